// SPDX-License-Identifier: MIT OR GPL-2.0

//! A Wyse 50 or 60 as one array of cells, which owes nothing to terminfo. It follows the WY-50's
//! reference card, Kermit 95's account of the manuals, and MAME's model of the video hardware.

use fastrand::Rng;

use crate::models::Cells;

const WIDTH: usize = 80;
const AREA: usize = 24 * WIDTH;

#[derive(Clone, Copy)]
struct Cell {
    c: char,
    is_reverse: bool,
    is_protected: bool,
    is_attribute: bool,
}

const BLANK: Cell = Cell {
    c: ' ',
    is_reverse: false,
    is_protected: false,
    is_attribute: false,
};

pub struct Wyse {
    is_50: bool,
    memory: Vec<Cell>,
    at: usize,
    /// What text is written with.
    pen: Cell,
    protects: bool,
}

impl Wyse {
    pub fn new(is_50: bool) -> Self {
        Self {
            is_50,
            memory: vec![BLANK; AREA],
            at: 0,
            pen: BLANK,
            protects: false,
        }
    }

    /// Goes on by so many cells, and out of any protected field. Protect mode does not scroll.
    fn advance(&mut self, count: usize) {
        self.at += count;
        if self.at >= AREA && !self.protects {
            self.memory.drain(..WIDTH);
            self.memory.extend([BLANK; WIDTH]);
            self.at -= WIDTH;
        }
        let mut places = (self.at..self.at + AREA).map(|it| it % AREA);
        let open = places.find(|&it| !(self.protects && self.memory[it].is_protected));
        self.at = open.unwrap_or(self.at % AREA);
    }

    fn write(&mut self, cell: Cell) {
        self.memory[self.at] = cell;
        self.advance(1);
    }

    fn erase(&mut self, start: usize, end: usize) {
        let cells = self.memory[start..end].iter_mut();
        (cells.filter(|it| !(self.protects && it.is_protected))).for_each(|it| *it = BLANK);
    }

    /// Chooses a command, obeys it, and returns its bytes.
    pub fn obey_something(&mut self, rng: &mut Rng) -> Vec<u8> {
        let (row, column, start) = (rng.u8(..24), rng.u8(..80), self.at - self.at % WIDTH);
        let place = usize::from(row) * WIDTH + usize::from(column);
        let (is_on, end) = (rng.bool(), start + WIDTH);
        let bytes = match rng.u8(..40) {
            0..12 => {
                let text: String = (0..rng.usize(1..60)).map(|_| rng.alphanumeric()).collect();
                text.chars()
                    .for_each(|c| self.write(Cell { c, ..self.pen }));
                text.into()
            }
            12..18 => {
                self.at = place;
                match is_on {
                    true => vec![0x1b, b'=', row + 32, column + 32],
                    false => format!("\x1ba{}R{}C", row + 1, column + 1).into(),
                }
            }
            18..21 => {
                let (is_reverse, is_attribute) = (is_on, true);
                match self.is_50 {
                    true => self.write(Cell {
                        c: ' ',
                        is_reverse,
                        is_attribute,
                        ..self.pen
                    }),
                    false => self.pen.is_reverse = is_on,
                }
                vec![0x1b, b'G', b'0' + 4 * u8::from(is_on)]
            }
            21..25 => {
                self.pen.is_protected = is_on;
                vec![0x1b, b'(' + u8::from(is_on)]
            }
            25..28 => {
                self.protects = is_on;
                vec![0x1b, b'\'' - u8::from(is_on)]
            }
            28 => {
                self.erase(self.at, end);
                b"\x1bT".into()
            }
            29 if is_on => {
                self.erase(self.at, AREA);
                b"\x1bY".into()
            }
            29 => {
                self.erase(0, AREA);
                self.at = 0;
                b"\x1b;".into()
            }
            30 | 31 => {
                self.at = start;
                self.advance(WIDTH);
                b"\x1f".into()
            }
            32 => {
                self.at = (self.at + AREA - WIDTH) % AREA;
                b"\x0b".into()
            }
            33 => {
                self.write(Cell {
                    c: '┼', ..self.pen
                });
                b"\x1bH8".into()
            }
            // The sources differ on what editing does to a protected form.
            _ if self.protects => Vec::new(),
            34 => {
                self.memory.splice(start..start, [BLANK; WIDTH]);
                self.memory.truncate(AREA);
                self.at = start;
                b"\x1bE".into()
            }
            35 => {
                self.memory.drain(start..end);
                self.memory.extend([BLANK; WIDTH]);
                self.at = start;
                b"\x1bR".into()
            }
            36 => {
                self.memory.remove(self.at);
                self.memory.insert(end - 1, BLANK);
                b"\x1bW".into()
            }
            37 => {
                self.memory.remove(end - 1);
                self.memory.insert(self.at, BLANK);
                b"\x1bQ".into()
            }
            _ => {
                self.at = self.at.saturating_sub(1);
                b"\x08".into()
            }
        };
        self.advance(0);
        bytes
    }

    pub fn cells(&self) -> Cells {
        let mut is_reverse = false;
        let cells = self.memory.iter().map(|cell| match cell.is_attribute {
            true => {
                is_reverse = cell.is_reverse;
                (' ', false)
            }
            false => (cell.c, is_reverse || cell.is_reverse),
        });
        cells
            .collect::<Vec<_>>()
            .chunks(WIDTH)
            .map(Vec::from)
            .collect()
    }

    pub fn cursor(&self) -> [usize; 2] {
        [self.at / WIDTH, self.at % WIDTH]
    }
}
