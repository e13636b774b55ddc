// SPDX-License-Identifier: MIT OR GPL-2.0

//! The xterm: a page, the rest of a terminal's state, and what each of its sequences does.

mod modes;
mod rendition;
mod reports;
mod sequences;

use std::mem::take;

use crate::page::{Frame, Page};
use crate::style::{Rgb, Style};
pub(crate) use sequences::Sequence;

/// The most answers that wait for a program which does not read them.
const MAX_ANSWERS: usize = 256 << 10;
/// DEC's special graphics, from `_` on.
const GRAPHICS: [char; 32] = [
    ' ', '◆', '▒', '␉', '␌', '␍', '␊', '°', '±', '␤', '␋', '┘', '┐', '┌', '└', '┼', '⎺', '⎻', '─',
    '⎼', '⎽', '├', '┤', '┴', '┬', '│', '≤', '≥', 'π', '≠', '£', '·',
];

/// What the real terminal is to do besides showing the picture.
#[derive(Default)]
pub(crate) struct Signals {
    pub(crate) rings: bool,
    /// The whole screen is in reverse video, and has been put in it since this was last taken.
    pub(crate) is_inverted: bool,
    pub(crate) flashes: bool,
    pub(crate) prints_screen: bool,
    /// What is for the printer, and whether more may come.
    pub(crate) job: Vec<u8>,
    pub(crate) is_printing: bool,
}

/// Which of G0 to G3 have DEC's graphics, which is in use, and which for one character.
#[derive(Clone, Copy, Default)]
struct Sets {
    are_graphic: [bool; 4],
    locked: usize,
    single: Option<usize>,
}

/// What DECSC keeps.
#[derive(Clone, Copy, Default)]
struct Saved {
    place: [usize; 2],
    is_wrap_due: bool,
    has_origin: bool,
    style: Style,
    sets: Sets,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Modes {
    pub(crate) has_application_keys: bool,
    has_side_margins: bool,
    /// A line feed returns the carriage too.
    has_new_lines: bool,
}

pub(crate) struct Xterm {
    pub(crate) page: Page,
    pub(crate) modes: Modes,
    pub(crate) signals: Signals,
    pub(crate) answers: Vec<u8>,
    /// Set during a synchronised update. It holds the frame from before, until that is taken.
    pub(crate) update: Option<Option<Frame>>,
    sets: Sets,
    /// For the main screen and for the alternate one.
    saved: [Saved; 2],
    /// What REP repeats.
    last: Option<char>,
    /// The default foreground, the background and the cursor's colour, if programs have set them.
    dynamic: [Option<Rgb>; 3],
}

impl Xterm {
    pub(crate) fn new(size: [usize; 2]) -> Self {
        Self {
            page: Page::new(size),
            modes: Modes::default(),
            signals: Signals::default(),
            answers: Vec::new(),
            update: None,
            sets: Sets::default(),
            saved: Default::default(),
            last: None,
            dynamic: [None; 3],
        }
    }

    pub(crate) fn resize(&mut self, size: [usize; 2]) {
        let (gone, saved) = (self.page.resize(size), self.saved());
        saved.place[0] = saved.place[0].saturating_sub(gone);
        self.update = None;
    }

    pub(crate) fn answer(&mut self, text: impl AsRef<[u8]>) {
        if self.answers.len() < MAX_ANSWERS {
            self.answers.extend(text.as_ref());
        }
    }

    pub(crate) fn print(&mut self, c: char) {
        let set = take(&mut self.sets.single).unwrap_or(self.sets.locked);
        let c = match c {
            '_'..='~' if self.sets.are_graphic[set] => GRAPHICS[c as usize - '_' as usize],
            _ => c,
        };
        self.last = Some(c);
        self.page.print(c);
    }

    /// The same, for characters of one column each.
    #[inline]
    pub(crate) fn print_narrow(&mut self, text: &[impl Copy + Into<char>]) {
        if self.sets.single.is_some() || self.sets.are_graphic[self.sets.locked] {
            return text.iter().for_each(|&it| self.print(it.into()));
        }
        self.page.print_run(text.len(), |at| text[at].into());
        self.last = text.last().map(|&it| it.into()).or(self.last);
    }

    pub(crate) fn repeat(&mut self, count: usize) {
        self.last.inspect(|&c| self.page.repeat(c, count));
    }

    pub(crate) fn execute(&mut self, control: u8) {
        match control {
            0x07 => self.signals.rings = true,
            0x08 => self.page.left(1),
            b'\t' => self.page.tab(1),
            0x0a..=0x0c if self.modes.has_new_lines => self.page.new_line(),
            0x0a..=0x0c => self.page.index(),
            b'\r' => self.page.carriage_return(),
            0x0e => self.sets.locked = 1,
            0x0f => self.sets.locked = 0,
            _ => (),
        }
        self.last = None;
    }

    fn saved(&mut self) -> &mut Saved {
        &mut self.saved[usize::from(self.page.is_alternate)]
    }

    fn save_cursor(&mut self) {
        *self.saved() = Saved {
            place: [self.page.row, self.page.column],
            is_wrap_due: self.page.is_wrap_due,
            has_origin: self.page.has_origin,
            style: self.page.style,
            sets: self.sets,
        };
    }

    pub(crate) fn restore_cursor(&mut self) {
        let (saved, page) = (*self.saved(), &mut self.page);
        (page.has_origin, page.style, self.sets) = (saved.has_origin, saved.style, saved.sets);
        page.place(saved.place[0], saved.place[1]);
        let [row, column] = page.position();
        page.address(row, column);
        page.is_wrap_due = saved.is_wrap_due;
    }

    /// Does DECSTR, which leaves the text and the cursor's place.
    fn reset_softly(&mut self) {
        let page = &mut self.page;
        page.remove_margins();
        (page.shows_cursor, page.wraps, page.style) = (true, true, Style::PLAIN);
        (page.inserts, page.has_origin) = (false, false);
        page.palette = Default::default();
        (self.modes.has_application_keys, self.modes.has_side_margins) = (false, false);
        (self.sets, *self.saved()) = Default::default();
    }

    pub(crate) fn reset(&mut self) {
        self.page.reset();
        (self.modes, self.sets, self.saved) = Default::default();
        (self.update, self.signals.is_inverted) = (None, false);
    }
}
