// SPDX-License-Identifier: MIT OR GPL-2.0

//! Moving the cursor. It stops at a margin unless it is beyond that already.

use super::Page;
use crate::style::PROTECTED;

impl Page {
    /// Goes to a place on the screen, or to the nearest.
    pub(crate) fn place(&mut self, row: usize, column: usize) {
        (self.row, self.column) = (row.min(self.rows.len() - 1), column.min(self.width - 1));
        self.is_wrap_due = false;
    }

    /// The same, for a place as programs count it.
    pub(crate) fn address(&mut self, row: usize, column: usize) {
        let within = |at: usize, axis: usize| match (&self.region[axis], self.has_origin) {
            (range, true) => (range.start + at).min(range.end - 1),
            _ => at,
        };
        self.place(within(row, 0), within(column, 1));
    }

    /// Returns the cursor's place as programs count it.
    pub(crate) fn position(&self) -> [usize; 2] {
        let origin = |axis: usize| self.region[axis].start * usize::from(self.has_origin);
        [
            self.row.saturating_sub(origin(0)),
            self.column.saturating_sub(origin(1)),
        ]
    }

    pub(crate) fn address_row(&mut self, row: usize) {
        self.address(row, self.position()[1]);
    }

    pub(crate) fn address_column(&mut self, column: usize) {
        self.address(self.position()[0], column);
    }

    /// Sets the first and the last row (on `axis` 0) or column within the margins, if they enclose
    /// two or more, and goes home.
    pub(crate) fn set_margins(&mut self, axis: usize, first: usize, last: usize) {
        let last = last.min(self.size()[axis] - 1);
        if first < last {
            self.region[axis] = first..last + 1;
            self.address(0, 0);
        }
    }

    pub(crate) fn remove_margins(&mut self) {
        self.region = self.size().map(|it| 0..it);
    }

    /// Returns the first row or column that the cursor can reach from `at`.
    fn near_edge(&self, axis: usize, at: usize) -> usize {
        let margin = self.region[axis].start;
        margin * usize::from(at >= margin)
    }

    /// Returns the one after the last.
    #[inline]
    fn far_edge(&self, axis: usize, at: usize) -> usize {
        match at < self.region[axis].end {
            true => self.region[axis].end,
            false => self.size()[axis],
        }
    }

    #[inline]
    pub(super) fn right_edge(&self) -> usize {
        self.far_edge(1, self.column)
    }

    pub(crate) fn up(&mut self, count: usize) {
        let row = self.row.saturating_sub(count);
        self.place(row.max(self.near_edge(0, self.row)), self.column);
    }

    pub(crate) fn down(&mut self, count: usize) {
        let last = self.far_edge(0, self.row) - 1;
        self.place(last.min(self.row + count), self.column);
    }

    pub(crate) fn left(&mut self, count: usize) {
        let column = self.column.saturating_sub(count);
        self.place(self.row, column.max(self.near_edge(1, self.column)));
    }

    pub(crate) fn right(&mut self, count: usize) {
        self.place(self.row, (self.column + count).min(self.right_edge() - 1));
    }

    pub(crate) fn carriage_return(&mut self) {
        let column = match self.has_origin {
            true => self.region[1].start,
            false => self.near_edge(1, self.column),
        };
        self.place(self.row, column);
    }

    /// Goes down, or scrolls at the bottom margin.
    pub(crate) fn index(&mut self) {
        if self.row + 1 != self.region[0].end || !self.region[1].contains(&self.column) {
            self.down(1);
        } else if self.scrolls {
            self.scroll_up(1);
            self.is_wrap_due = false;
        } else {
            self.place(self.region[0].start, self.column);
        }
    }

    pub(crate) fn reverse_index(&mut self) {
        if self.row == self.region[0].start && self.region[1].contains(&self.column) {
            self.scroll_down(1);
        }
        self.up(1);
    }

    pub(crate) fn new_line(&mut self) {
        self.index();
        self.carriage_return();
    }

    /// Goes on, and round, to the first cell that is not protected. To find the `next` field it
    /// first leaves this one.
    pub(crate) fn seek(&mut self, next: bool) {
        let (width, area) = (self.width, self.rows.len() * self.width);
        let is_open = |at: &usize| {
            let cell = self.rows[at / width].get(at % width);
            cell.is_none_or(|it| !it.style.has(PROTECTED))
        };
        let start = self.row * width + self.column;
        let places = (start..area).chain(0..start);
        let found = places.skip_while(|it| next && is_open(it)).find(is_open);
        if let Some(at) = found.filter(|&it| it != start) {
            self.place(at / width, at % width);
        }
    }

    /// A tab leaves a wrap due, and stops at the right margin even from beyond it.
    pub(crate) fn tab(&mut self, count: usize) {
        let last = self.region[1].end - 1;
        let mut stops = (self.column + 1..last).filter(|&it| self.tabs[it]);
        self.column = stops.nth(count - 1).unwrap_or(last);
    }

    pub(crate) fn tab_back(&mut self, count: usize) {
        let first = self.region[1].start * usize::from(self.has_origin);
        let mut stops = (first..self.column).rev().filter(|&it| self.tabs[it]);
        self.column = stops.nth(count - 1).unwrap_or(first);
    }
}
