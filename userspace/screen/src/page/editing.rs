// SPDX-License-Identifier: MIT OR GPL-2.0

//! Erasing, inserting, deleting and scrolling.

use std::ops::Range;
use std::rc::Rc;

use super::Page;
use crate::style::{Cell, Style, PROTECTED};

/// Which part of a row, or of the screen. Each has the cursor's cell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Rest,
    Start,
    All,
}

impl Page {
    /// Returns what erasing leaves.
    fn blank(&self) -> Cell {
        let style = Style {
            background: self.style.background,
            ..Style::PLAIN
        };
        match self.erases_in_colour {
            true => Cell { c: ' ', style },
            false => Cell::BLANK,
        }
    }

    fn erase(&mut self, row: usize, columns: Range<usize>, is_selective: bool) {
        let (blank, len) = (self.blank(), self.rows[row].len());
        if is_selective {
            let cells = self.cells(row, columns).iter_mut();
            (cells.filter(|it| !it.style.has(PROTECTED))).for_each(|it| *it = blank);
        } else if blank != Cell::BLANK || columns.end < len {
            self.cells(row, columns).fill(blank);
        } else if columns.start < len {
            Rc::make_mut(&mut self.rows[row]).truncate(columns.start);
        }
    }

    pub(crate) fn erase_cells(&mut self, count: usize) {
        let end = self.width.min(self.column + count);
        self.erase(self.row, self.column..end, false);
        self.is_wrap_due = false;
    }

    /// Selective erasing spares protected cells.
    pub(crate) fn erase_row(&mut self, part: Part, is_selective: bool) {
        let columns = match part {
            Part::Rest => self.column..self.width,
            Part::Start => 0..self.column + 1,
            Part::All => 0..self.width,
        };
        self.erase(self.row, columns, is_selective);
        self.is_wrap_due = false;
    }

    pub(crate) fn erase_screen(&mut self, part: Part, is_selective: bool) {
        let rows = match part {
            Part::Rest => self.row + 1..self.rows.len(),
            Part::Start => 0..self.row,
            Part::All => 0..self.rows.len(),
        };
        rows.for_each(|row| self.erase(row, 0..self.width, is_selective));
        self.erase_row(part, is_selective);
        let is_home = (self.row, self.column) == (0, 0);
        self.was_cleared |= !is_selective && (part == Part::All || part == Part::Rest && is_home);
    }

    /// Erases all, and goes home.
    pub(crate) fn clear(&mut self) {
        self.erase_screen(Part::All, false);
        self.address(0, 0);
    }

    /// Writes `c` in every cell.
    pub(crate) fn fill(&mut self, c: char, is_selective: bool) {
        let style = self.style;
        for row in 0..self.rows.len() {
            let cells = self.cells(row, 0..self.width).iter_mut();
            (cells.filter(|it| !(is_selective && it.style.has(PROTECTED))))
                .for_each(|it| *it = Cell { c, style });
        }
    }

    pub(crate) fn insert_cells(&mut self, count: usize) {
        self.slide(count, true);
    }

    pub(crate) fn delete_cells(&mut self, count: usize) {
        self.slide(count, false);
    }

    fn slide(&mut self, count: usize, is_insertion: bool) {
        let is_within = self.region[1].contains(&self.column);
        self.is_wrap_due &= !is_within && !is_insertion;
        if !is_within {
            return;
        }
        let blank = self.blank();
        let cells = self.cells(self.row, self.column..self.region[1].end);
        let count = count.min(cells.len());
        if is_insertion {
            cells.rotate_right(count);
            cells[..count].fill(blank);
        } else {
            cells[..count].fill(blank);
            cells.rotate_left(count);
        }
    }

    /// What leaves the top of the main screen is kept.
    pub(crate) fn scroll_up(&mut self, count: usize) {
        let rows = self.region[0].clone();
        if rows.start == 0 && self.region[1].len() == self.width && !self.is_alternate {
            for row in &self.rows[..count.min(rows.end)] {
                self.history.push(row);
            }
        }
        self.move_rows(rows, count, true);
    }

    pub(crate) fn scroll_down(&mut self, count: usize) {
        self.move_rows(self.region[0].clone(), count, false);
    }

    pub(crate) fn insert_rows(&mut self, count: usize) {
        self.move_rows_below(count, false);
    }

    pub(crate) fn delete_rows(&mut self, count: usize) {
        self.move_rows_below(count, true);
    }

    fn move_rows_below(&mut self, count: usize, is_up: bool) {
        if self.region[0].contains(&self.row) && self.region[1].contains(&self.column) {
            self.move_rows(self.row..self.region[0].end, count, is_up);
            self.carriage_return();
        }
    }

    /// Moves what these rows have within the side margins.
    fn move_rows(&mut self, rows: Range<usize>, count: usize, is_up: bool) {
        let (columns, count) = (self.region[1].clone(), count.min(rows.len()));
        let kept = rows.len() - count;
        // Moving down is moving up, upside down.
        let row = |at: usize| match is_up {
            true => rows.start + at,
            false => rows.end - 1 - at,
        };
        if columns.len() == self.width {
            self.rows[rows.clone()].rotate_left(if is_up { count } else { kept });
        } else {
            for at in 0..kept {
                let moved = self.cells(row(at + count), columns.clone()).to_vec();
                self.cells(row(at), columns.clone()).copy_from_slice(&moved);
            }
        }
        (kept..rows.len()).for_each(|at| self.erase(row(at), columns.clone(), false));
    }
}
