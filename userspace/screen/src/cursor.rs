// SPDX-License-Identifier: MIT OR GPL-2.0

//! The terminal's cursor: where it is and what it writes with, and the cheapest ways to change that.

use gls_core::translate::{Codec, Encoder};

use crate::glyphs::{encode, Glyphs};
use crate::page::TAB_STOP;
use crate::pen::Pen;
use crate::picture::Cell;
use crate::terminal::{Margin, Terminal};

/// What is known of the terminal's state. It is cheap to copy, so that a plan can be tried.
#[derive(Clone, Copy, Default)]
pub(crate) struct State {
    row: Option<usize>,
    column: Option<usize>,
    pen: Option<Pen>,
    /// The first and the last row that scroll, if those are not all.
    pub(crate) region: Option<[usize; 2]>,
    encoder: Encoder,
    /// The table has left the device in another shift than its first.
    is_shifted: bool,
}

impl State {
    /// Forgets all but the shift, which only the table's encoder can undo.
    pub(crate) fn with_only_shift(self) -> Self {
        Self {
            encoder: self.encoder,
            is_shifted: self.is_shifted,
            ..Self::default()
        }
    }
}

/// A state, and the bytes that have led to it.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    pub(crate) terminal: &'a Terminal,
    pub(crate) glyphs: &'a Glyphs,
    pub(crate) codec: &'a Codec<'a>,
    pub(crate) state: State,
    pub(crate) bytes: Vec<u8>,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(
        terminal: &'a Terminal,
        glyphs: &'a Glyphs,
        codec: &'a Codec<'a>,
        state: State,
        bytes: Vec<u8>,
    ) -> Self {
        Self {
            terminal,
            glyphs,
            codec,
            state,
            bytes,
        }
    }

    /// Returns where `plan` would lead, with only its own bytes, if the terminal can follow it.
    pub(crate) fn trying(&self, plan: impl FnOnce(&mut Self) -> Option<()>) -> Option<Self> {
        let mut trial = Self {
            bytes: Vec::new(),
            ..*self
        };
        plan(&mut trial).map(|()| trial)
    }

    pub(crate) fn adopt(&mut self, trial: Self) {
        self.state = trial.state;
        self.bytes.extend(trial.bytes);
    }

    pub(crate) fn send(&mut self, bytes: Option<Vec<u8>>) -> Option<()> {
        bytes.map(|it| self.bytes.extend(it))
    }

    pub(crate) fn send_named(&mut self, name: &str) -> Option<()> {
        self.send(self.terminal.string(name, &[]))
    }

    /// Notes where a string has left the cursor, if that is known.
    pub(crate) fn arrive(&mut self, place: Option<[usize; 2]>) {
        (self.state.row, self.state.column) = (place.map(|it| it[0]), place.map(|it| it[1]));
    }

    pub(crate) fn column_in(&self, row: usize) -> Option<usize> {
        self.state.column.filter(|_| self.state.row == Some(row))
    }

    /// Goes to a place. `cells` are what its row shows, since typing them again is one way to move.
    pub(crate) fn go(&mut self, row: usize, column: usize, cells: &[Cell]) {
        if self.column_in(row) == Some(column) {
            return;
        }
        let is_marking = self.state.pen.is_none_or(|it| it.attributes != 0);
        let must_unmark = is_marking && !self.terminal.moves_marking;
        let gap = self.column_in(row).and_then(|from| cells.get(from..column));
        // Passing over so few cells is cheaper than any other way.
        let gap = gap.filter(|it| it.len() <= if must_unmark { 8 } else { 1 });
        if let Some(gap) = gap.filter(|it| self.can_retype(it)) {
            self.retype(gap);
            return self.arrive(Some([row, column]));
        } else if must_unmark {
            self.take_pen(Pen::PLAIN);
        }
        self.prepare_to_jump();
        let (terminal, State { region, .. }) = (self.terminal, self.state);
        let from = [self.state.row, self.state.column];
        let mut best = (terminal.route(from, [row, column], region), column);
        for start in [from[1].unwrap_or(0), 0, column - column % TAB_STOP] {
            let cost = best.0.len() + column - best.1;
            let gap = cells
                .get(start..column)
                .filter(|it| !it.is_empty() && it.len() < cost);
            if gap.is_some_and(|it| self.can_retype(it)) {
                let route = terminal.route(from, [row, start], region);
                if route.len() + column - start < cost {
                    best = (route, start);
                }
            }
        }
        self.bytes.extend_from_slice(&best.0);
        self.retype(cells.get(best.1..column).unwrap_or_default());
        self.arrive(Some([row, column]));
    }

    /// Returns whether writing `cells` again, to pass over them, takes one byte for each.
    fn can_retype(&self, cells: &[Cell]) -> bool {
        !self.state.is_shifted
            && cells
                .iter()
                .all(|&it| it.byte().is_some() && self.suits(it))
    }

    fn retype(&mut self, cells: &[Cell]) {
        self.bytes.extend(cells.iter().filter_map(|it| it.byte()));
    }

    /// Returns the pen, if it is known and a byte of ASCII would be itself.
    pub(crate) fn typing_pen(&self) -> Option<Pen> {
        self.state.pen.filter(|_| !self.state.is_shifted)
    }

    /// Where a move is not safe with attributes, it may end a shift too, as a Minitel's address does.
    pub(crate) fn prepare_to_jump(&mut self) {
        if !self.terminal.moves_marking {
            self.send_unshift();
        }
    }

    #[inline]
    fn suits(&self, cell: Cell) -> bool {
        self.state
            .pen
            .is_some_and(|pen| cell.pen == if cell.is_space() { pen.on_blank() } else { pen })
    }

    /// Returns what takes the device back to the table's first shift.
    pub(crate) fn unshift(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        encode(&mut self.state.encoder, self.codec, "", &mut bytes);
        self.state.is_shifted = false;
        bytes
    }

    pub(crate) fn send_unshift(&mut self) {
        if self.state.is_shifted {
            let bytes = self.unshift();
            self.bytes.extend(bytes);
        }
    }

    pub(crate) fn take_pen(&mut self, to: Pen) {
        let (terminal, from) = (self.terminal, self.state.pen.replace(to));
        if from == Some(to) || terminal.attributes == 0 && terminal.colours == 0 {
            return;
        }
        let best = terminal.pen_change(from, to);
        // A reset may end the line drawing too. To be sure of the shift, end it first, unless the
        // reset has those very bytes in it.
        let may_unshift = || {
            !terminal.is_ansi
                || best.iter().any(|it| b"(\x0f".contains(it))
                || terminal
                    .string("rmacs", &[])
                    .is_some_and(|it| it.ends_with(b"m"))
        };
        if self.state.is_shifted && may_unshift() {
            let unshift = self.unshift();
            let is_included = best.windows(unshift.len().max(1)).any(|it| it == unshift);
            self.send(Some(unshift).filter(|_| !is_included));
        }
        self.bytes.extend_from_slice(&best);
    }

    /// Sees to it that what the terminal erases next looks like `blank`.
    pub(crate) fn prepare_to_erase(&mut self, blank: Cell) {
        if !(self.terminal.is_ansi && self.suits(blank)) {
            self.take_pen(blank.pen);
        }
    }

    /// Writes a character of so many `columns` where the cursor is.
    pub(crate) fn put(&mut self, cell: Cell, columns: usize) {
        if !self.suits(cell) {
            self.take_pen(cell.pen);
        }
        match (
            self.state.is_shifted,
            cell.byte(),
            self.glyphs.code(cell.glyph),
        ) {
            (false, Some(byte), _) => self.bytes.push(byte),
            (false, _, Some(code)) => self.bytes.extend(code),
            _ => {
                encode(
                    &mut self.state.encoder,
                    self.codec,
                    &self.glyphs.text(cell.glyph),
                    &mut self.bytes,
                );
                self.state.is_shifted = self
                    .trying(|it| (!it.unshift().is_empty()).then_some(()))
                    .is_some();
            }
        }
        self.advance(columns);
    }

    /// Notes that so many columns have been written.
    pub(crate) fn advance(&mut self, columns: usize) {
        let ([height, width], State { row, column, .. }) = (self.terminal.size, self.state);
        (self.state.row, self.state.column) =
            match (column.map(|it| it + columns), self.terminal.margin) {
                (Some(next), _) if next < width => (row, Some(next)),
                (_, Margin::Wraps) => (row.map(|it| it + 1).filter(|&it| it < height), Some(0)),
                // The column is in doubt, since the terminal may be set to wrap, whatever its entry says.
                (_, Margin::Stays) => (row, None),
                (_, Margin::Waits) => (row.filter(|_| self.terminal.is_ansi), None),
            };
    }
}
