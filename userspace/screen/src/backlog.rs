// SPDX-License-Identifier: MIT OR GPL-2.0

//! Which of the lines that have scrolled off are sent.
//!
//! With no limit on the speed all are, and the program waits for them. A slow line that has fallen
//! behind skips them, and sends one line that says so. Until that one has left the terminal's screen
//! in its turn, it counts all that follow.

use crate::history::{History, Line};
use crate::painter::{Outflow, Painter};
use crate::picture::Row;
use crate::view::cells;

/// How far behind a slow line may be, in microseconds: as a rule, and after ^C.
const PATIENCE: [usize; 2] = [5_000_000, 200_000];
/// The most bytes that wait on a slow line, and on one with no limit.
const MAX_BYTES: [usize; 2] = [64 << 10, 16 << 10];

#[derive(Default)]
pub(crate) struct Backlog {
    character_time: usize,
    pub(crate) is_hurried: bool,
    /// How many lines had scrolled off by the time of the picture wanted.
    pub(crate) scrolled: usize,
    /// How many of the painter's first rows the history no longer counts as unsent.
    detached: usize,
    /// How many lines have been skipped, and how many the last of those rows tells of.
    skipped: usize,
    told: usize,
}

impl Backlog {
    pub(crate) fn new(character_time: u32) -> Self {
        Self {
            character_time: character_time as usize,
            ..Self::default()
        }
    }

    /// Returns how many bytes may wait.
    pub(crate) fn limit(&self) -> usize {
        let most = PATIENCE[usize::from(self.is_hurried)].checked_div(self.character_time);
        most.map_or(MAX_BYTES[1], |it| it.min(MAX_BYTES[0]))
    }

    pub(crate) fn is_full(&self, history: &History) -> bool {
        history.backlog > self.limit()
    }

    /// Takes account of new lines.
    pub(crate) fn follow(&mut self, history: &mut History) {
        if self.skipped > 0 {
            self.skipped += history.skip();
        }
    }

    /// Skips the lines that wait, if it is time to. Those that the terminal shows already cost nothing.
    pub(crate) fn skip(&mut self, history: &mut History, painter: &mut Painter) -> bool {
        let is_due = self.character_time > 0 && self.is_full(history);
        if is_due {
            let kept = painter.rows_shown().max(self.detached);
            painter.outflow.rows.truncate(kept);
            self.skipped += history.skip() - (kept - self.detached);
            self.detached = kept;
        }
        is_due
    }

    /// Adds to the painter's rows, of which it needs a screenful. Returns whether more wait.
    pub(crate) fn supply(
        &mut self,
        history: &History,
        outflow: &mut Outflow,
        height: usize,
        mut picture: impl FnMut(&Line) -> Row,
    ) -> bool {
        if self.skipped != self.told {
            outflow
                .rows
                .truncate(self.detached - usize::from(self.told > 0));
            let lines = if self.skipped == 1 { "line" } else { "lines" };
            let notice = format!("[{} {lines} skipped; ^] b looks back]", self.skipped);
            outflow.push(picture(&Line::new(&cells(&notice, 0))));
            (self.detached, self.told) = (outflow.rows.len(), self.skipped);
        }
        let ready = (history.unsent).saturating_sub(history.total.wrapping_sub(self.scrolled));
        let given = outflow.rows.len() - self.detached;
        for at in given..ready.min(2 * height) {
            outflow.push(picture(history.line(history.len() - history.unsent + at)));
        }
        ready > 2 * height
    }

    /// Notes that so many of the painter's rows have left the terminal's screen.
    pub(crate) fn count_sent(&mut self, count: usize, history: &mut History) {
        history.count_sent(count.saturating_sub(self.detached));
        self.detached = self.detached.saturating_sub(count);
        if self.detached == 0 && self.told > 0 {
            (self.skipped, self.told) = (0, 0);
        }
    }

    /// Takes the painter's rows back, since the terminal is to show something else.
    pub(crate) fn withdraw(&mut self, history: &mut History, painter: &mut Painter) {
        self.skipped += self.detached - usize::from(self.told > 0);
        (self.detached, self.told, painter.outflow) = Default::default();
        self.follow(history);
    }
}
