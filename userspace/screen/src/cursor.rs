// SPDX-License-Identifier: MIT OR GPL-2.0

//! The terminal's cursor: where it is and what it writes with, and the cheapest ways to change that.

use gls_core::translate::{Codec, Encoder};

use crate::glyphs::{encode, Glyphs};
use crate::page::TAB_STOP;
use crate::pen::{Pen, ATTRIBUTES};
use crate::picture::Cell;
use crate::style::{ITALIC, REVERSE, UNDERLINE};
use crate::terminal::{shortest, Margin, Terminal};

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
        if let Some(retyped) = gap.and_then(|it| self.retyping(it)) {
            self.bytes.extend(retyped);
            return self.arrive(Some([row, column]));
        } else if must_unmark {
            self.take_pen(Pen::PLAIN);
        }
        self.prepare_to_jump();
        let (
            terminal,
            State {
                row: from_row,
                column: from_column,
                ..
            },
        ) = (self.terminal, self.state);
        let via = |start: Option<Vec<u8>>, from_row: usize, from_column: Option<usize>| {
            Some(
                [
                    start?,
                    self.vertically(from_row, row)?,
                    self.horizontally(from_column, column, cells)?,
                ]
                .concat(),
            )
        };
        let address = terminal.string("cup", &[row, column]);
        // An address with a byte that may not arrive is reached from a neighbour.
        let neighbours = (0..25).filter(|_| address.is_none()).map(|at| {
            let place = [
                (row + at / 5).checked_sub(2)?,
                (column + at % 5).checked_sub(2)?,
            ];
            let is_there = place[0] < terminal.size[0] && place[1] < terminal.size[1];
            via(
                terminal.string("cup", &place).filter(|_| is_there),
                place[0],
                Some(place[1]),
            )
        });
        let others = [
            from_row.and_then(|it| via(Some(Vec::new()), it, Some(from_column?))),
            from_row.and_then(|it| via(terminal.string("cr", &[]), it, Some(0))),
            via(terminal.string("home", &[]), 0, Some(0)),
            address.clone(),
        ];
        let best = shortest(others.into_iter().chain(neighbours));
        self.send(best.or_else(|| Some(terminal.expansion("cup", &[row, column], 1)?.bytes)));
        self.arrive(Some([row, column]));
    }

    fn vertically(&self, from: usize, to: usize) -> Option<Vec<u8>> {
        // The cursor stops, or scrolls, at the edge of a region.
        let is_free = |edge: usize| !(from.min(to)..from.max(to)).contains(&edge);
        let is_free = self
            .state
            .region
            .is_none_or(|[top, bottom]| is_free(bottom) && (top == 0 || is_free(top - 1)));
        let names = if to < from {
            ["cuu1", "cuu"]
        } else {
            ["cud1", "cud"]
        };
        // Above the last row, the line feed that would scroll only moves down.
        let by_feed = self
            .terminal
            .string("ind", &[])
            .filter(|it| to > from && it == b"\n" && !self.terminal.is_ansi);
        let steps = [
            self.terminal.times(names, from.abs_diff(to), 1),
            by_feed.map(|it| it.repeat(to - from)),
        ];
        shortest([
            shortest(steps).filter(|_| is_free),
            self.terminal.string("vpa", &[to]),
        ])
    }

    fn horizontally(&self, from: Option<usize>, to: usize, cells: &[Cell]) -> Option<Vec<u8>> {
        let steps = |from: usize| match from <= to {
            true => shortest([
                self.terminal.times(self.terminal.rightwards, to - from, 1),
                cells.get(from..to).and_then(|it| self.retyping(it)),
            ]),
            false => self.terminal.times(["cub1", "cub"], from - to, 1),
        };
        // Terminals differ in what a tab does near the margin.
        let by_tabs = |stop: usize| {
            let count = stop
                .checked_sub(from? / TAB_STOP)
                .filter(|&it| it > 0 && (stop + 1) * TAB_STOP <= self.terminal.size[1])?;
            Some(
                [
                    self.terminal
                        .string("ht", &[])
                        .filter(|_| self.terminal.has_tabs)?
                        .repeat(count),
                    steps(stop * TAB_STOP)?,
                ]
                .concat(),
            )
        };
        let stop = to / TAB_STOP;
        shortest([
            from.and_then(steps),
            by_tabs(stop),
            by_tabs(stop + 1),
            self.terminal.string("hpa", &[to]),
        ])
    }

    /// Returns the bytes that write `cells` again, and so pass over them, if each takes one.
    fn retyping(&self, cells: &[Cell]) -> Option<Vec<u8>> {
        cells.iter().map(|&it| self.typed(it)).collect()
    }

    /// Returns the byte that would write `cell` now, if one would.
    #[inline]
    pub(crate) fn typed(&self, cell: Cell) -> Option<u8> {
        cell.byte()
            .filter(|_| self.suits(cell) && !self.state.is_shifted)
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

    /// Returns what adds to `from` all that `to` has besides.
    fn additions(&self, from: Pen, to: Pen) -> Option<Vec<u8>> {
        let terminal = self.terminal;
        let added = ATTRIBUTES
            .iter()
            .filter(|it| to.attributes & !from.attributes & it.0 != 0);
        let name = |it: &(u16, &'static str, usize)| {
            if it.0 == REVERSE && terminal.reverses_by_standout {
                "smso"
            } else {
                it.1
            }
        };
        let mut strings: Vec<_> = added.map(|it| terminal.string(name(it), &[])).collect();
        if !terminal.is_ansi && strings.len() > usize::from(from.attributes == 0) {
            return None;
        }
        for (name, old, new) in [
            ("setaf", from.foreground, to.foreground),
            ("setab", from.background, to.background),
        ] {
            strings
                .extend((old != new).then(|| terminal.string(name, &[new.checked_sub(1)?.into()])));
        }
        Some(strings.into_iter().collect::<Option<Vec<_>>>()?.concat())
    }

    pub(crate) fn take_pen(&mut self, to: Pen) {
        let (terminal, from) = (self.terminal, self.state.pen.replace(to));
        if from == Some(to) || terminal.attributes == 0 && terminal.colours == 0 {
            return;
        }
        let after =
            |start: Option<Vec<u8>>, pen: Pen| Some([start?, self.additions(pen, to)?].concat());
        let by_sgr = || {
            let (mut parameters, attributes) = ([0; 9], to.attributes & !ITALIC);
            for &(_, _, place) in ATTRIBUTES.iter().filter(|it| attributes & it.0 != 0) {
                parameters[if place == 2 && terminal.reverses_by_standout {
                    0
                } else {
                    place
                }] = 1;
            }
            after(
                terminal
                    .string("sgr", &parameters)
                    .filter(|_| terminal.has_sgr),
                Pen {
                    attributes,
                    ..Pen::PLAIN
                },
            )
        };
        // Which strings end only their own attribute, terminfo does not say. These do, by ECMA-48.
        let by_removal = |from: Pen| {
            let (name, own): (_, &[u8]) = match from.attributes & !to.attributes {
                0 => return self.additions(from, to),
                REVERSE => ("rmso", b"\x1b[27m"),
                UNDERLINE => ("rmul", b"\x1b[24m"),
                _ => return None,
            };
            let string = terminal.string(name, &[])?;
            // Where the attribute is all that there is, a string that ends everything will do too.
            let is_alone = from.attributes.is_power_of_two() && !from.has_colour();
            let is_its_own = name == "rmul"
                || terminal.reverses_by_standout
                || terminal.string("smso", &[]) == terminal.string("rev", &[]);
            let rest = Pen {
                attributes: from.attributes & to.attributes,
                ..from
            };
            after(
                (string.starts_with(own) || is_alone && is_its_own).then_some(string),
                rest,
            )
        };
        let reset = terminal
            .string("sgr0", &[])
            .or_else(|| terminal.string("rmso", &[]).filter(|_| !terminal.has_sgr));
        let best = shortest([
            from.and_then(by_removal),
            after(reset, Pen::PLAIN),
            by_sgr(),
        ])
        .unwrap_or_default();
        // A reset may end the line drawing too. To be sure of the shift, end it first, unless the
        // reset has those very bytes in it.
        let may_unshift = !terminal.is_ansi
            || best.iter().any(|it| b"(\x0f".contains(it))
            || terminal
                .string("rmacs", &[])
                .is_some_and(|it| it.ends_with(b"m"));
        if self.state.is_shifted && may_unshift {
            let unshift = self.unshift();
            let is_included = best.windows(unshift.len().max(1)).any(|it| it == unshift);
            self.send(Some(unshift).filter(|_| !is_included));
        }
        self.bytes.extend(best);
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
        match cell.byte().filter(|_| !self.state.is_shifted) {
            Some(byte) => self.bytes.push(byte),
            None => {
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
