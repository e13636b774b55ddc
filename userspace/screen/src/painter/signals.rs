// SPDX-License-Identifier: MIT OR GPL-2.0

//! The terminal's bells and its printer.

use std::mem::{replace, take};

use crate::cursor::Cursor;
use crate::xterm::Signals;

/// So much of a print job goes at a time, however small the budget.
const PIECE: usize = 256;

#[derive(Default)]
pub(super) struct Bells {
    is_flashing: bool,
}

impl Bells {
    pub(super) fn follow(&mut self, signals: &mut Signals, cursor: &mut Cursor<'_>) {
        take(&mut signals.rings).then(|| cursor.send_named("bel"));
        let (flashes, is_on) = (take(&mut signals.flashes), signals.is_inverted);
        if !flashes && is_on == self.is_flashing {
            return;
        }
        // The program's own pause is as good as terminfo's, and needs no padding.
        let was_on = replace(&mut self.is_flashing, is_on);
        match cursor.terminal.flash() {
            Some([on, off]) if was_on != is_on => cursor.send(Some(if is_on { on } else { off })),
            Some(_) if is_on => None,
            _ if flashes => (cursor.send_named("flash")).or_else(|| cursor.send_named("bel")),
            _ => None,
        };
        cursor.arrive(None);
    }
}

/// Sends what is for the printer. Each piece of a job stands alone, so the screen can be drawn between two.
pub(super) fn print(signals: &mut Signals, cursor: &mut Cursor<'_>, budget: usize) {
    take(&mut signals.prints_screen).then(|| cursor.send_named("mc0"));
    if !signals.job.is_empty() {
        cursor.send_named("mc5");
        let piece = &signals.job[..signals.job.len().min(budget.max(PIECE))];
        // What would end the job is cut in two, or left out if it is one byte.
        let end = cursor
            .terminal
            .expansion("mc4", &[], 0)
            .unwrap_or_default()
            .bytes;
        let early = piece.windows(end.len().max(1)).position(|it| it == end);
        let len = early.map_or(piece.len(), |at| at + 1);
        cursor
            .bytes
            .extend(&piece[..len - usize::from(early.is_some() && end.len() == 1)]);
        signals.job.drain(..len);
        cursor.send_named("mc4");
    }
}
