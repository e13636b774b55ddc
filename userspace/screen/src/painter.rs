// SPDX-License-Identifier: MIT OR GPL-2.0

//! Bringing the picture shown nearer to the picture wanted, a few bytes at a time.
//!
//! First the lines that have scrolled off pass through the screen. Next comes whatever moves or
//! clears many rows. Then each row is swept once from left to right, the cursor's taking turns with
//! the others, so that a key shows soon and no row is starved.

mod mending;
mod outflow;
mod signals;

use std::mem::take;

use gls_core::translate::Codec;

use self::mending::{difference, mend};
pub(crate) use self::outflow::Outflow;
use self::signals::Bells;
use crate::cursor::{Cursor, State};
use crate::glyphs::Glyphs;
use crate::moves::{cost, cost_afresh, Scroll};
use crate::pen::Pen;
use crate::picture::{Cell, Picture, Row};
use crate::terminal::{Margin, Terminal};
use crate::xterm::Signals;

/// A change of at most so many bytes is over too soon for its order to matter, so the cursor's row
/// does not go first.
const BRIEF: usize = 160;

pub(crate) struct Painter {
    pub(crate) terminal: Terminal,
    pub(crate) outflow: Outflow,
    canvas: Canvas,
    bells: Bells,
    state: State,
}

#[derive(Default)]
struct Canvas {
    wanted: Picture,
    /// Empty until the terminal has been made ready.
    shown: Vec<Row>,
    /// The terminal may show something else.
    is_distrusted: bool,
    hides_cursor: bool,
    /// All that the terminal shows is the painter's work, and so is no loss.
    is_own: bool,
    /// The picture wanted has yet to be searched for rows that have moved.
    is_new: bool,
    has_flowed: bool,
    is_done: bool,
    /// What is left of a scroll that goes a row at a time, each written as it comes in.
    roll: Option<Scroll>,
    /// The row that is being swept, and how far that has got.
    sweep: Option<[usize; 2]>,
    /// Where to look for the next row to sweep.
    next_row: usize,
    /// The last row swept was the cursor's, out of turn.
    has_served_cursor: bool,
    is_brief: bool,
}

impl Painter {
    pub(crate) fn new(terminal: Terminal) -> Self {
        Self {
            terminal,
            outflow: Outflow::default(),
            canvas: Canvas::default(),
            bells: Bells::default(),
            state: State::default(),
        }
    }

    pub(crate) fn forget(&mut self) {
        let Canvas {
            hides_cursor,
            is_own,
            ..
        } = self.canvas;
        (self.canvas, self.state) = (
            Canvas {
                hides_cursor,
                is_own,
                ..Canvas::default()
            },
            self.state.with_only_shift(),
        );
    }

    /// Has it start afresh, once the lines that are leaving have left.
    pub(crate) fn distrust(&mut self) {
        (self.canvas.is_distrusted, self.canvas.is_done) = (true, false);
    }

    pub(crate) fn is_done(&self) -> bool {
        self.canvas.is_done || !self.has_picture()
    }

    pub(crate) fn has_picture(&self) -> bool {
        !self.canvas.wanted.rows.is_empty()
    }

    /// Counts the rows at the start of the outflow that the terminal shows already.
    pub(crate) fn rows_shown(&self) -> usize {
        let both = self.outflow.rows.iter().zip(&self.canvas.shown);
        both.take_while(|it| it.0 == it.1).count()
    }

    pub(crate) fn want(&mut self, mut picture: Picture) {
        let (canvas, width) = (&mut self.canvas, self.terminal.size[1]);
        if let Some(last) = picture
            .rows
            .last_mut()
            .filter(|_| self.terminal.margin == Margin::Wraps)
        {
            // The last cell is written by pushing a character into it, or with the wrap turned off.
            let can_push =
                self.terminal.insertion(1).is_some() && !last[width - 2..].contains(&Cell::TAIL);
            if !(can_push || self.terminal.has("rmam") && self.terminal.has("smam")) {
                let start = width - 1 - usize::from(last[width - 1] == Cell::TAIL);
                last[start..].fill(Cell::BLANK);
            }
        }
        canvas.is_new |= picture.rows != canvas.wanted.rows;
        (canvas.wanted, canvas.is_done) = (picture, false);
    }

    /// Adds to `bytes` until they reach `budget`, or the outflow `has_more` and needs it.
    pub(crate) fn paint(
        &mut self,
        glyphs: &Glyphs,
        codec: &Codec<'_>,
        signals: &mut Signals,
        has_more: bool,
        budget: usize,
        bytes: &mut Vec<u8>,
    ) {
        let mut cursor = Cursor::new(&self.terminal, glyphs, codec, self.state, take(bytes));
        let (canvas, outflow, bells) = (&mut self.canvas, &mut self.outflow, &mut self.bells);
        let least = self.terminal.size[0] * usize::from(has_more);
        canvas.is_done &= outflow.rows.is_empty() && signals.job.is_empty();
        bells.follow(signals, &mut cursor);
        while !canvas.is_done && cursor.bytes.len() < budget && outflow.rows.len() >= least {
            if canvas.shown.is_empty() {
                canvas.begin(&mut cursor);
            } else if !outflow.rows.is_empty() {
                outflow.step(canvas, &mut cursor, budget);
            } else if !canvas.step(&mut cursor, budget) {
                signals::print(signals, &mut cursor, budget);
                canvas.is_done = signals.job.is_empty();
            }
        }
        (self.state, *bytes) = (cursor.state, cursor.bytes);
    }

    /// Adds what undoes all that the painter has set.
    pub(crate) fn leave(&mut self, glyphs: &Glyphs, codec: &Codec<'_>, bytes: &mut Vec<u8>) {
        let mut cursor = Cursor::new(&self.terminal, glyphs, codec, self.state, take(bytes));
        self.bells.follow(&mut Signals::default(), &mut cursor);
        if !self.canvas.shown.is_empty() {
            cursor.set_region(None);
            cursor.take_pen(Pen::PLAIN);
            self.canvas.wanted.shows_cursor = true;
            self.canvas.park(&mut cursor);
            needs_keypad(cursor.terminal).then(|| cursor.send_named("rmkx"));
        }
        cursor.send_unshift();
        (self.state, *bytes) = (cursor.state, cursor.bytes);
        self.canvas.is_own = false;
        self.forget();
    }
}

/// Returns whether the arrows work only after `smkx`. DEC's work without it, and with it the keypad
/// would send no digits.
fn needs_keypad(terminal: &Terminal) -> bool {
    terminal
        .string("smkx", &[])
        .is_some_and(|it| !terminal.is_ansi && !it.windows(2).any(|it| it == b"\x1b="))
}

/// The very last cell may have no way to be written, so such a row waits until it has moved up.
fn would_wrap(row: &[Cell], terminal: &Terminal) -> bool {
    terminal.margin == Margin::Wraps && row.last() != Some(&Cell::BLANK)
}

impl Canvas {
    /// Does one thing, and returns whether there may be more to do.
    fn step(&mut self, cursor: &mut Cursor<'_>, budget: usize) -> bool {
        if self.is_distrusted {
            self.begin(cursor);
        } else if take(&mut self.is_new) {
            self.move_rows(cursor, budget);
        } else if let Some(roll) = self.roll {
            self.roll_on(cursor, roll, budget);
        } else if let Some([row, column]) = self
            .sweep
            .or_else(|| Some([self.choose_row(cursor.terminal)?, 0]))
        {
            let (shown, wanted) = (&mut self.shown[row], &self.wanted.rows[row]);
            self.sweep = mend(cursor, row, shown, wanted, column, budget).map(|it| [row, it]);
        } else {
            self.park(cursor);
            (self.next_row, self.has_served_cursor) = (0, false);
            return false;
        }
        true
    }

    fn begin(&mut self, cursor: &mut Cursor<'_>) {
        let (terminal, [height, width]) = (cursor.terminal, cursor.terminal.size);
        self.shown = vec![vec![Cell::UNKNOWN; width]; height];
        (self.is_distrusted, self.roll, self.sweep) = (false, None, None);
        cursor.send_unshift();
        cursor.state = State::default();
        // An earlier program may have left a region, no wrapping or line drawing.
        cursor.send(terminal.string("csr", &[0, height - 1]));
        (terminal.margin == Margin::Wraps).then(|| cursor.send_named("smam"));
        needs_keypad(terminal).then(|| cursor.send_named("smkx"));
        cursor.send_named("rmacs");
        self.hides_cursor.then(|| cursor.send_named("civis"));
        self.clear_from(cursor, 0);
        (self.is_new, self.is_own) = (true, true);
    }

    /// Returns the way to clear all from `row` on.
    fn clearing<'a>(&self, cursor: &Cursor<'a>, row: usize) -> Option<Cursor<'a>> {
        let (terminal, lines) = (cursor.terminal, self.shown.len() - row);
        // A clearing from the very top might copy the screen into the scrollback.
        if row == 0
            && self.is_own
            && terminal.has_scrollback
            && terminal.has("ed")
            && terminal.has("el")
        {
            let mut plan = self.clearing(cursor, 1)?;
            plan.go(0, 0, &[]);
            return plan.send_named("el").map(|()| plan);
        }
        let whole = cursor.trying(|it| {
            it.prepare_to_erase(Cell::BLANK);
            it.prepare_to_jump();
            it.arrive(Some([0, 0]));
            it.send(terminal.affecting("clear", &[], lines).filter(|_| row == 0))
        });
        let rest = cursor.trying(|it| {
            it.go(row, 0, &[]);
            it.prepare_to_erase(Cell::BLANK);
            it.send(terminal.affecting("ed", &[], lines))
        });
        [whole, rest]
            .into_iter()
            .flatten()
            .min_by_key(|it| it.bytes.len())
    }

    fn clear_from(&mut self, cursor: &mut Cursor<'_>, row: usize) {
        if let Some(plan) = self.clearing(cursor, row) {
            cursor.adopt(plan);
            self.shown[row..]
                .iter_mut()
                .for_each(|it| it.fill(Cell::BLANK));
        }
    }

    /// Scrolls and clears, where that is cheaper than writing.
    fn move_rows(&mut self, cursor: &mut Cursor<'_>, budget: usize) {
        let (terminal, height) = (cursor.terminal, self.shown.len());
        self.roll = None;
        // Each scroll saves bytes only by an estimate, so they might go on for ever.
        // And after lines have left, it might send the terminal's scrollback some of them again.
        for _ in 0..if take(&mut self.has_flowed) { 0 } else { 4 } {
            let Some(scroll) = Scroll::best(cursor, &self.shown, &self.wanted.rows) else {
                break;
            };
            self.sweep = None;
            let coming: usize = self.wanted.rows[scroll.bottom + 1 - scroll.count..=scroll.bottom]
                .iter()
                .map(|it| cost_afresh(it))
                .sum();
            let one_by_one = || {
                Scroll { count: 1, ..scroll }
                    .plan(cursor, &self.shown)
                    .is_some_and(|it| it.bytes.ends_with(b"\n"))
            };
            if scroll.is_up
                && (coming <= BRIEF.max(budget)
                    || self.wanted.cursor[0] == scroll.bottom && scroll.count < 4)
                && one_by_one()
            {
                (self.roll, self.is_brief) = (Some(scroll), true);
                return;
            }
            self.scroll(cursor, scroll);
        }
        let (mut gain, mut total, mut best) = (0, 0, (0, height));
        for row in (0..height).rev() {
            let (shown, wanted) = (&self.shown[row], &self.wanted.rows[row]);
            let mending = cost(shown, wanted, terminal.has("el"));
            (gain, total) = (
                gain + mending as isize - cost_afresh(wanted) as isize,
                total + mending,
            );
            // No clearing is cheaper than its motion.
            let clearing = (gain > best.0 + 2).then(|| self.clearing(cursor, row));
            let net = clearing.flatten().map(|it| gain - it.bytes.len() as isize);
            best = best.max(net.filter(|&it| it > 0).map_or(best, |it| (it, row)));
        }
        if best.0 > 0 {
            self.clear_from(cursor, best.1);
            self.sweep = None;
        }
        self.is_brief = total - best.0 as usize <= BRIEF.max(budget);
    }

    fn scroll(&mut self, cursor: &mut Cursor<'_>, scroll: Scroll) {
        if let Some(plan) = scroll.plan(cursor, &self.shown) {
            cursor.adopt(plan);
            scroll.apply(&mut self.shown, cursor.terminal);
        }
    }

    /// Writes into the bottom row what is wanted where that will end up, and then scrolls by one.
    fn roll_on(&mut self, cursor: &mut Cursor<'_>, roll: Scroll, budget: usize) {
        let column = self.sweep.map_or(0, |it| it[1]);
        let (shown, wanted) = (
            &mut self.shown[roll.bottom],
            &self.wanted.rows[roll.bottom - roll.count],
        );
        let next = (!would_wrap(wanted, cursor.terminal))
            .then(|| mend(cursor, roll.bottom, shown, wanted, column, budget));
        self.sweep = next.flatten().map(|column| [roll.bottom, column]);
        if self.sweep.is_none() {
            self.scroll(cursor, Scroll { count: 1, ..roll });
            self.roll = Some(Scroll {
                count: roll.count - 1,
                ..roll
            })
            .filter(|it| it.count > 0);
            // The cursor is on the last row that came in.
            self.sweep = self.roll.is_none().then_some([roll.bottom, 0]);
        }
    }

    fn choose_row(&mut self, terminal: &Terminal) -> Option<usize> {
        let (height, own) = (self.shown.len(), self.wanted.cursor[0]);
        let differs = |&row: &usize| {
            difference(terminal, row, &self.shown[row], &self.wanted.rows[row], 0).is_some()
        };
        let is_cursors_turn = !self.has_served_cursor && !self.is_brief && differs(&own);
        let in_turn = || {
            (0..height)
                .map(|it| (self.next_row + it) % height)
                .find(differs)
        };
        let row = if is_cursors_turn { own } else { in_turn()? };
        self.has_served_cursor = is_cursors_turn;
        if !is_cursors_turn {
            self.next_row = row + 1;
        }
        Some(row)
    }

    /// Leaves the cursor where the program has it.
    fn park(&mut self, cursor: &mut Cursor<'_>) {
        let terminal = cursor.terminal;
        let hides = !self.wanted.shows_cursor && terminal.has("civis") && terminal.has("cnorm");
        let [row, column] = self.wanted.cursor;
        if !hides {
            cursor.go(row, column, &self.shown[row]);
        }
        if std::mem::replace(&mut self.hides_cursor, hides) != hides {
            cursor.send_named(if hides { "civis" } else { "cnorm" });
        }
    }
}
