// SPDX-License-Identifier: MIT OR GPL-2.0

//! The emulated screen, and what every dialect does to it. Where terminals differ, it is as xterm.
//!
//! No count costs more than the screen has cells.

mod editing;
mod motion;

use std::collections::HashMap;
use std::mem::swap;
use std::ops::Range;
use std::rc::Rc;

use unicode_width::UnicodeWidthChar;

pub(crate) use self::editing::Part;
use crate::history::History;
use crate::style::{Cell, Palette, Style};

/// The most combining marks on one character.
const MAX_MARKS: usize = 3;
pub(crate) const TAB_STOP: usize = 8;

/// The cells after its last are blank. A frame shares it until it changes.
pub(crate) type Row = Rc<Vec<Cell>>;

/// The screen at one moment.
pub(crate) struct Frame {
    pub(crate) rows: Vec<Row>,
    pub(crate) cursor: [usize; 2],
    pub(crate) shows_cursor: bool,
    /// How many lines had scrolled off by then.
    pub(crate) scrolled: usize,
}

/// Each sequence of combining marks that has been seen, numbered from 1.
#[derive(Default)]
pub(crate) struct Marks {
    texts: Vec<String>,
    numbers: HashMap<String, u16>,
}

impl Marks {
    pub(crate) fn text(&self, number: u16) -> &str {
        (usize::from(number).checked_sub(1)).map_or("", |at| &self.texts[at])
    }

    fn extended(&mut self, number: u16, mark: char) -> Option<u16> {
        let text = format!("{}{mark}", self.text(number));
        if !self.numbers.contains_key(&text) && text.chars().count() <= MAX_MARKS {
            let next = i16::try_from(self.texts.len() + 1).ok()?;
            self.texts.push(text.clone());
            self.numbers.insert(text.clone(), next as u16);
        }
        self.numbers.get(&text).copied()
    }
}

pub(crate) struct Page {
    pub(crate) rows: Vec<Row>,
    pub(crate) width: usize,
    /// The main screen while the alternate one is shown, and the other way round.
    hidden: Vec<Row>,
    pub(crate) is_alternate: bool,
    pub(crate) row: usize,
    pub(crate) column: usize,
    /// The last column has been written, and the next character goes on the next row.
    pub(crate) is_wrap_due: bool,
    pub(crate) style: Style,
    /// The rows and the columns within the margins.
    pub(crate) region: [Range<usize>; 2],
    pub(crate) tabs: Vec<bool>,
    pub(crate) wraps: bool,
    pub(crate) wraps_at_once: bool,
    /// If not, the row after the last is the first.
    pub(crate) scrolls: bool,
    pub(crate) erases_in_colour: bool,
    pub(crate) inserts: bool,
    /// Addresses count from the margins.
    pub(crate) has_origin: bool,
    pub(crate) shows_cursor: bool,
    /// All of it has been erased at once.
    pub(crate) was_cleared: bool,
    pub(crate) palette: Palette,
    pub(crate) marks: Marks,
    pub(crate) history: History,
}

impl Page {
    pub(crate) fn new([height, width]: [usize; 2]) -> Self {
        Self {
            rows: vec![Row::default(); height],
            width,
            hidden: vec![Row::default(); height],
            is_alternate: false,
            row: 0,
            column: 0,
            is_wrap_due: false,
            style: Style::PLAIN,
            region: [0..height, 0..width],
            tabs: (0..width).map(|it| it % TAB_STOP == 0).collect(),
            wraps: true,
            wraps_at_once: false,
            scrolls: true,
            erases_in_colour: true,
            inserts: false,
            has_origin: false,
            shows_cursor: true,
            was_cleared: false,
            palette: Palette::default(),
            marks: Marks::default(),
            history: History::default(),
        }
    }

    /// Makes it as new, but for the lines that have left it.
    pub(crate) fn reset(&mut self) {
        let mut new = Self::new(self.size());
        swap(&mut new.history, &mut self.history);
        swap(&mut new.marks, &mut self.marks);
        new.was_cleared = true;
        *self = new;
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        [self.rows.len(), self.width]
    }

    /// Rows leave at the top as far as it takes to keep the cursor's. Returns how many did.
    pub(crate) fn resize(&mut self, [height, width]: [usize; 2]) -> usize {
        let gone = (self.row + 1).saturating_sub(height);
        let used = |rows: &[Row]| rows.iter().rposition(|it| !it.is_empty()).unwrap_or(0) + 1;
        let gone_unseen = used(&self.hidden).saturating_sub(height);
        for (rows, gone, is_main) in [
            (&mut self.rows, gone, !self.is_alternate),
            (&mut self.hidden, gone_unseen, self.is_alternate),
        ] {
            for row in rows.drain(..gone).filter(|_| is_main) {
                self.history.push(&row);
            }
            rows.resize(height, Row::default());
            for row in rows.iter_mut().filter(|it| it.len() > width) {
                Rc::make_mut(row).truncate(width);
            }
        }
        self.tabs.truncate(width);
        (self.tabs).extend((self.width..width).map(|it| it % TAB_STOP == 0));
        (self.width, self.region) = (width, [0..height, 0..width]);
        self.place(self.row - gone, self.column);
        gone
    }

    pub(crate) fn use_alternate(&mut self, is_alternate: bool) {
        if std::mem::replace(&mut self.is_alternate, is_alternate) != is_alternate {
            swap(&mut self.rows, &mut self.hidden);
        }
    }

    pub(crate) fn main_rows(&self) -> &[Row] {
        match self.is_alternate {
            true => &self.hidden,
            false => &self.rows,
        }
    }

    pub(crate) fn frame(&self) -> Frame {
        Frame {
            rows: self.rows.clone(),
            cursor: [self.row, self.column],
            shows_cursor: self.shows_cursor,
            scrolled: self.history.total,
        }
    }

    /// Returns some cells of a row, to be changed.
    #[inline]
    fn cells(&mut self, row: usize, columns: Range<usize>) -> &mut [Cell] {
        let cells = Rc::make_mut(&mut self.rows[row]);
        if cells.len() < columns.end {
            cells.resize(columns.end, Cell::BLANK);
        }
        &mut cells[columns]
    }

    /// Writes a character at the cursor. A control is no character.
    pub(crate) fn print(&mut self, c: char) {
        match c.width() {
            None => (),
            Some(0) => self.add_mark(c),
            Some(1) => self.print_run(1, |_| c),
            Some(_) => {
                self.make_room(2);
                self.put(2, |at| [c, Cell::TAIL][at]);
            }
        }
    }

    /// Writes so many characters of one column each, which `text` gives by their places.
    #[inline]
    pub(crate) fn print_run(&mut self, count: usize, text: impl Fn(usize) -> char) {
        let mut done = 0;
        while done < count {
            // Insertion begins at the left margin, wherever a run does.
            let most = if self.inserts { 1 } else { count - done };
            let len = self.make_room(1).min(most);
            self.put(len, |at| text(done + at));
            done += len;
        }
    }

    /// Writes a character so many times. What a screenful more would scroll away is left out.
    pub(crate) fn repeat(&mut self, c: char, count: usize) {
        let across = self.region[1].len();
        let most = (self.rows.len() + 1) * across + self.width;
        let count = (count.checked_sub(most)).map_or(count, |more| most + more % across);
        match c.width() {
            Some(1) => self.print_run(count, |_| c),
            _ => (0..count).for_each(|_| self.print(c)),
        }
    }

    /// Wraps unless so many columns fit at the cursor, and returns how many then do.
    #[inline]
    fn make_room(&mut self, columns: usize) -> usize {
        if self.is_wrap_due || self.column + columns > self.right_edge() {
            match self.wraps {
                true => self.wrap(),
                false => self.column = self.column.min(self.right_edge() - columns),
            }
            self.is_wrap_due = false;
        }
        self.right_edge() - self.column
    }

    fn wrap(&mut self) {
        self.index();
        self.column = self.region[1].start;
    }

    #[inline]
    fn put(&mut self, len: usize, text: impl Fn(usize) -> char) {
        if self.inserts {
            self.insert_cells(len);
        }
        let (style, end, edge) = (self.style, self.column + len, self.right_edge());
        let new = (0..len).map(|at| Cell { c: text(at), style });
        if self.rows[self.row].len() == self.column {
            Rc::make_mut(&mut self.rows[self.row]).extend(new);
        } else {
            let cells = self.cells(self.row, self.column..end);
            cells
                .iter_mut()
                .zip(new)
                .for_each(|(cell, new)| *cell = new);
        }
        (self.column, self.is_wrap_due) = (end.min(edge - 1), end == edge);
        if self.is_wrap_due && self.wraps && self.wraps_at_once {
            self.wrap();
        }
    }

    fn add_mark(&mut self, mark: char) {
        let cells = &self.rows[self.row];
        let end = (self.column + usize::from(self.is_wrap_due)).min(cells.len());
        if let Some(at) = cells[..end].iter().rposition(|it| it.c != Cell::TAIL) {
            let is_wide = cells.get(at + 1).is_some_and(|it| it.c == Cell::TAIL);
            if let Some(marks) = self.marks.extended(cells[at].style.marks, mark) {
                let cells = self.cells(self.row, at..at + 1 + usize::from(is_wide));
                cells.iter_mut().for_each(|it| it.style.marks = marks);
            }
        }
    }
}
