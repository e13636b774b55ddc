// SPDX-License-Identifier: MIT OR GPL-2.0

//! The lines that have scrolled off the main screen: those still to be sent, and those to look back at.

use std::collections::VecDeque;

use crate::style::{Cell, Style};

pub(crate) const MAX_LINES: usize = 10_000;
/// Lines of 500 columns, each with many changes of colour, reach this first.
const MAX_BYTES: usize = 12 << 20;

/// A row in about as many bytes as its text has.
pub(crate) struct Line {
    text: Box<str>,
    /// Each change of style, with its column.
    changes: Box<[(u16, Style)]>,
}

impl Line {
    pub(crate) fn new(cells: &[Cell]) -> Self {
        let unusual = |it: &Cell| {
            it.style
                .words()
                .into_iter()
                .fold(u32::from(it.c) >> 7, |x, y| x | y)
        };
        if cells.iter().fold(0, |all, it| all | unusual(it)) == 0 {
            let text = String::from_utf8(cells.iter().map(|it| it.c as u8).collect());
            return Self {
                text: text.unwrap_or_default().into(),
                changes: Box::default(),
            };
        }
        let len = cells.iter().map(|it| it.c.len_utf8()).sum();
        let (mut text, mut changes) = (String::with_capacity(len), Vec::new());
        let mut style = Style::PLAIN;
        for (column, cell) in (0..).zip(cells) {
            text.push(cell.c);
            if cell.style != style {
                style = cell.style;
                changes.push((column, style));
            }
        }
        Self {
            text: text.into(),
            changes: changes.into(),
        }
    }

    /// Returns its text, if that is ASCII with no style, as most is.
    pub(crate) fn plain(&self) -> Option<&[u8]> {
        (self.changes.is_empty() && self.text.is_ascii()).then_some(self.text.as_bytes())
    }

    pub(crate) fn cells(&self) -> Vec<Cell> {
        let mut cells = Vec::with_capacity(self.text.len());
        cells.extend(self.text.chars().map(|c| Cell { c, ..Cell::BLANK }));
        let mut rest = &mut cells[..];
        for &(column, style) in self.changes.iter().rev() {
            let run;
            (rest, run) = rest.split_at_mut(column.into());
            run.iter_mut().for_each(|it| it.style = style);
        }
        cells
    }

    fn memory(&self) -> usize {
        self.text.len() + size_of_val(&*self.changes)
    }

    /// Returns about how many bytes it takes to send.
    fn cost(&self) -> usize {
        self.text.trim_end().len() + self.changes.len() + 2
    }
}

#[derive(Default)]
pub(crate) struct History {
    lines: VecDeque<Line>,
    memory: usize,
    /// How many lines there have ever been.
    pub(crate) total: usize,
    /// How many of the last are still to be sent, and about how many bytes that takes.
    pub(crate) unsent: usize,
    pub(crate) backlog: usize,
}

impl History {
    pub(crate) fn len(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn line(&self, at: usize) -> &Line {
        &self.lines[at]
    }

    pub(crate) fn push(&mut self, cells: &[Cell]) {
        let line = Line::new(cells);
        self.memory += line.memory();
        self.backlog += line.cost();
        (self.total, self.unsent) = (self.total.wrapping_add(1), self.unsent + 1);
        self.lines.push_back(line);
        while (self.len() > MAX_LINES || self.memory > MAX_BYTES) && self.forget_oldest() {}
    }

    /// Forgets all the lines that have been sent.
    pub(crate) fn clear(&mut self) {
        while self.forget_oldest() {}
    }

    fn forget_oldest(&mut self) -> bool {
        let is_sent = self.len() > self.unsent;
        let oldest = is_sent.then(|| self.lines.pop_front()).flatten();
        oldest.inspect(|it| self.memory -= it.memory()).is_some()
    }

    pub(crate) fn count_sent(&mut self, count: usize) {
        let sent = self.lines.range(self.len() - self.unsent..).take(count);
        self.backlog -= sent.map(Line::cost).sum::<usize>();
        self.unsent -= count;
    }

    /// Gives up sending the lines that wait, and counts them.
    pub(crate) fn skip(&mut self) -> usize {
        self.backlog = 0;
        std::mem::take(&mut self.unsent)
    }
}
