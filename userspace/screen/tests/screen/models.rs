// SPDX-License-Identifier: MIT OR GPL-2.0

//! Terminals, as far as it takes to say what they show. Each fails on what its manual lacks.

use alacritty_terminal::event::VoidListener;
use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::{Column, Line};
use alacritty_terminal::term::cell::Flags;
use alacritty_terminal::term::{test::TermSize, Config, Term};
use alacritty_terminal::vte::ansi::Processor;

/// Each cell's character, and whether it is in reverse video.
pub type Cells = Vec<Vec<(char, bool)>>;

pub trait Model {
    fn feed(&mut self, bytes: &[u8]);
    fn cells(&self) -> Cells;
    fn cursor(&self) -> [usize; 2];
    /// Returns the text of the rows that have scrolled off.
    fn scrollback(&self) -> Vec<String>;

    fn rows(&self) -> Vec<String> {
        let text = |row: &Vec<(char, bool)>| {
            row.iter()
                .map(|it| it.0)
                .collect::<String>()
                .trim_end()
                .into()
        };
        self.cells().iter().map(text).collect()
    }
}

/// An ECMA-48 terminal that reads UTF-8.
pub struct Ansi(pub Term<VoidListener>, Processor);

impl Ansi {
    pub fn new([rows, columns]: [u16; 2]) -> Self {
        let size = TermSize::new(columns.into(), rows.into());
        Self(
            Term::new(
                Config {
                    scrolling_history: 100_000,
                    ..Config::default()
                },
                &size,
                VoidListener,
            ),
            Processor::new(),
        )
    }
}

impl Ansi {
    /// Returns a letter for each attribute at the start of a word on the screen.
    pub fn look(&self, word: &str) -> String {
        let rows = self.rows();
        let row = rows.iter().position(|it| it.contains(word));
        let row = row.unwrap_or_else(|| panic!("no {word} in {rows:#?}"));
        let column = rows[row].split(word).next().unwrap().chars().count();
        let flags = self.0.grid()[Line(row as i32)][Column(column)].flags;
        let all = [Flags::INVERSE, Flags::UNDERLINE, Flags::BOLD, Flags::DIM];
        let letters = all.into_iter().zip("rubd".chars());
        letters
            .filter(|it| flags.contains(it.0))
            .map(|it| it.1)
            .collect()
    }
}

impl Model for Ansi {
    fn feed(&mut self, bytes: &[u8]) {
        self.1.advance(&mut self.0, bytes);
    }

    fn cells(&self) -> Cells {
        let cell = |row: usize, column| {
            let cell = &self.0.grid()[Line(row as i32)][Column(column)];
            let is_own = !cell.flags.contains(Flags::WIDE_CHAR_SPACER);
            (
                if cell.c == '\t' { ' ' } else { cell.c },
                is_own && cell.flags.contains(Flags::INVERSE),
            )
        };
        (0..self.0.screen_lines())
            .map(|row| {
                (0..self.0.columns())
                    .map(|column| cell(row, column))
                    .collect()
            })
            .collect()
    }

    fn cursor(&self) -> [usize; 2] {
        let point = self.0.grid().cursor.point;
        [point.line.0 as usize, point.column.0]
    }

    fn scrollback(&self) -> Vec<String> {
        let text = |back: usize| {
            let cells = self.0.grid()[Line(-(back as i32))].into_iter();
            cells
                .map(|it| it.c)
                .collect::<String>()
                .replace('\t', " ")
                .trim_end()
                .into()
        };
        (1..=self.0.history_size()).rev().map(text).collect()
    }
}

/// A VT52, an ADM-3A or a Wyse 60.
pub struct Glass {
    name: &'static str,
    cells: Cells,
    row: usize,
    column: usize,
    /// The start of a command.
    held: Vec<u8>,
    is_reverse: bool,
    is_drawing: bool,
    is_inserting: bool,
    wraps: bool,
    gone: Vec<String>,
}

const BLANK: (char, bool) = (' ', false);

impl Glass {
    pub fn new(name: &'static str, [rows, columns]: [u16; 2]) -> Self {
        Self {
            cells: vec![vec![('#', false); columns.into()]; rows.into()],
            row: 1,
            column: 1,
            held: Vec::new(),
            is_reverse: false,
            is_drawing: false,
            is_inserting: false,
            wraps: name != "vt52",
            gone: Vec::new(),
            name,
        }
    }

    fn index(&mut self) {
        match self.row + 1 == self.cells.len() {
            true => {
                self.gone.push(self.rows().swap_remove(0));
                self.delete_row(0)
            }
            false => self.row += 1,
        }
    }

    fn delete_row(&mut self, row: usize) {
        self.cells[row].fill(BLANK);
        self.cells[row..].rotate_left(1);
    }

    fn insert_row(&mut self) {
        self.cells[self.row..].rotate_right(1);
        self.cells[self.row].fill(BLANK);
    }

    fn clear(&mut self, rows: usize) {
        self.cells[self.row][self.column..].fill(BLANK);
        self.cells
            .iter_mut()
            .skip(self.row + 1)
            .take(rows)
            .for_each(|it| it.fill(BLANK));
    }

    fn print(&mut self, byte: u8) {
        let row = &mut self.cells[self.row];
        if self.is_inserting {
            row[self.column..].rotate_right(1);
        }
        let drawn = if self.is_drawing {
            [(if self.name == "vt52" { b'p' } else { b'D' }, '─')]
                .into_iter()
                .find(|it| it.0 == byte)
        } else {
            None
        };
        assert!(
            !self.is_drawing
                || drawn.is_some()
                || byte == b' '
                || self.name == "vt52" && byte < b'^',
            "{byte:#x} while drawing"
        );
        row[self.column] = (drawn.map_or(byte.into(), |it| it.1), self.is_reverse);
        if self.column + 1 < row.len() {
            self.column += 1;
        } else if self.wraps {
            self.column = 0;
            self.index();
        }
    }

    /// Obeys a command, and returns whether it was whole.
    fn obey(&mut self, command: &[u8]) -> bool {
        let (height, width) = (self.cells.len(), self.cells[0].len());
        match (self.name, command) {
            (_, &[byte @ b' '..=b'~']) => self.print(byte),
            (_, b"\0" | b"\x07") => (),
            (_, b"\r") => self.column = 0,
            (_, b"\n") => self.index(),
            ("vt52", b"\x1bD") | (_, b"\x08") => self.column -= 1,
            ("vt52", b"\x1bA") | ("adm3a" | "wy60", b"\x0b") => self.row -= 1,
            ("vt52", b"\x1bB") => self.row += 1,
            ("vt52", b"\x1bC") | ("adm3a" | "wy60", b"\x0c") => self.column += 1,
            ("vt52", b"\t") => {
                self.column = if self.column < 72 {
                    self.column / 8 * 8 + 8
                } else {
                    self.column + 1
                }
            }
            ("vt52", b"\x1bH") | ("adm3a", b"\x1e") | ("wy60", b"\x1b{") => {
                (self.row, self.column) = (0, 0)
            }
            ("vt52", &[0x1b, b'Y', row, column])
            | ("adm3a" | "wy60", &[0x1b, b'=', row, column]) => {
                (self.row, self.column) = (usize::from(row - 32), usize::from(column - 32));
            }
            ("vt52", b"\x1bK") | ("wy60", b"\x1bT") => self.clear(0),
            ("vt52", b"\x1bJ") | ("wy60", b"\x1bY") => self.clear(height),
            ("adm3a", b"\x1a") | ("wy60", b"\x1b+") => {
                (self.row, self.column) = (0, 0);
                self.clear(height);
            }
            ("vt52", b"\x1bI") | ("wy60", b"\x1bj") if self.row == 0 => self.insert_row(),
            ("wy60", b"\x1bE") => self.insert_row(),
            ("wy60", b"\x1bR") => self.delete_row(self.row),
            ("wy60", b"\x1bW") => {
                self.cells[self.row][self.column] = BLANK;
                self.cells[self.row][self.column..].rotate_left(1);
            }
            ("wy60", b"\x1bq" | b"\x1br") => self.is_inserting = command[1] == b'q',
            ("wy60", b"\x1bd/" | b"\x1bd.") => self.wraps = command[2] == b'/',
            ("vt52", b"\x1bF" | b"\x1bG") | ("wy60", b"\x1bcE" | b"\x1bcD") => {
                self.is_drawing = matches!(command, b"\x1bF" | b"\x1bcE")
            }
            ("wy60", &[0x1b, b'G', code]) => self.is_reverse = code & 4 != 0,
            ("wy60", b"\x1b(" | b"\x1bH\x03" | b"\x1b`0" | b"\x1b`1") => (),
            (_, b"\x1b") | ("vt52", [0x1b, b'Y', ..]) | ("adm3a" | "wy60", [0x1b, b'=', ..]) => {
                return false
            }
            ("wy60", [0x1b, b'G' | b'H' | b'`' | b'c' | b'd']) => return false,
            _ => panic!("a {} has no {}", self.name, command.escape_ascii()),
        }
        assert!(
            self.row < height && self.column < width,
            "the cursor has left the screen"
        );
        true
    }
}

impl Model for Glass {
    fn feed(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let command = [&std::mem::take(&mut self.held)[..], &[byte]].concat();
            if !self.obey(&command) {
                self.held = command;
            }
        }
    }

    fn cells(&self) -> Cells {
        self.cells.clone()
    }

    fn cursor(&self) -> [usize; 2] {
        [self.row, self.column]
    }

    fn scrollback(&self) -> Vec<String> {
        self.gone.clone()
    }
}
