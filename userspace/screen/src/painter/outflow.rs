// SPDX-License-Identifier: MIT OR GPL-2.0

//! Taking the lines that have scrolled off through the terminal's screen, and out at its top.
//!
//! They and the picture wanted make one long page, of which the terminal shows the start. So each
//! line is written at the bottom, as a program would write it.

use std::collections::VecDeque;

use super::mending::mend;
use super::{would_wrap, Canvas};
use crate::cursor::Cursor;
use crate::moves::Scroll;
use crate::picture::Row;

#[derive(Default)]
pub(crate) struct Outflow {
    pub(crate) rows: VecDeque<Row>,
    /// The picture can wait until they have gone, when its cursor's row will come first.
    pub(crate) is_hurried: bool,
    /// How far down the screen has been made like the start of that page.
    swept: [usize; 2],
    /// How many rows it has had since one last came or left.
    known: usize,
}

impl Outflow {
    pub(crate) fn push(&mut self, row: Row) {
        // The picture's rows have moved on since. A row that only replaces the last is no such news.
        if self.rows.len() >= self.known {
            self.swept = self.swept.min([self.rows.len(), 0]);
        }
        self.rows.push_back(row);
        self.known = self.rows.len();
    }

    pub(super) fn step(&mut self, canvas: &mut Canvas, cursor: &mut Cursor<'_>, budget: usize) {
        let (height, count, [row, column]) = (canvas.shown.len(), self.rows.len(), self.swept);
        (canvas.is_new, canvas.has_flowed) = (true, true);
        (canvas.roll, canvas.sweep) = (None, None);
        let is_for_now = row < count || !self.is_hurried && !canvas.is_distrusted;
        let wanted = (row < height && is_for_now)
            .then(|| (self.rows.get(row)).unwrap_or_else(|| &canvas.wanted.rows[row - count]))
            .filter(|it| row + 1 < height || !would_wrap(it, cursor.terminal));
        if let Some(wanted) = wanted {
            let next = mend(cursor, row, &mut canvas.shown[row], wanted, column, budget);
            self.swept = next.map_or([row + 1, 0], |it| [row, it]);
            return;
        }
        // Whatever has changed meanwhile, the row that leaves is right.
        let mut next = Some(0);
        while let Some(column) = next {
            next = mend(
                cursor,
                0,
                &mut canvas.shown[0],
                &self.rows[0],
                column,
                usize::MAX,
            );
        }
        let scroll = Scroll {
            top: 0,
            bottom: height - 1,
            count: 1,
            is_up: true,
        };
        let scrolled = scroll.at_edge(cursor, &canvas.shown);
        let gone = match scrolled.or_else(|| scroll.by_lines(cursor).map(|it| cursor.adopt(it))) {
            Some(()) => {
                scroll.apply(&mut canvas.shown, cursor.terminal);
                1
            }
            // A terminal that cannot scroll is shown a screenful at a time.
            None => row.clamp(1, count),
        };
        self.rows.drain(..gone);
        (self.swept, self.known) = ([row.saturating_sub(gone), 0], self.rows.len());
    }
}
