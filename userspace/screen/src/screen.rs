// SPDX-License-Identifier: MIT OR GPL-2.0

//! One program's screen, on one terminal.

use std::mem::take;

use gls_core::translate::Codec;
use gls_terminfo::Terminfo;

use crate::backlog::Backlog;
use crate::camera::{Camera, Lens};
use crate::emulator::Emulator;
use crate::keyboard::{Keyboard, Keys, Press};
use crate::painter::Painter;
use crate::terminal::{Line, Terminal};
use crate::view::{Note, View};
use crate::Dialect;

/// The most rows and columns. A larger terminal has only its corner used.
const MAX_SIZE: [u16; 2] = [250, 500];
/// The most that waits for the terminal's printer.
const MAX_JOB: usize = 4096;

/// One program's screen, on one terminal.
pub struct Screen {
    emulator: Emulator,
    keyboard: Keyboard,
    camera: Camera,
    painter: Painter,
    backlog: Backlog,
    view: View,
    note: Option<Note>,
    /// The picture wanted is out of date.
    has_changed: bool,
    /// What the program is to read, after any answers.
    typed: Vec<u8>,
}

fn bounded(size: [u16; 2]) -> [usize; 2] {
    [0, 1].map(|at| size[at].clamp(2, MAX_SIZE[at]).into())
}

impl Screen {
    /// Makes a blank screen for a terminal of so many rows and columns, or says why this type of
    /// terminal can have none.
    pub fn new(
        entry: &Terminfo,
        line: Line,
        dialect: Dialect,
        size: [u16; 2],
    ) -> Result<Self, &'static str> {
        let mut screen = Self {
            painter: Painter::new(Terminal::new(entry, line, bounded(size))?),
            emulator: Emulator::new(dialect, bounded(size)),
            keyboard: Keyboard::new(entry),
            camera: Camera::default(),
            backlog: Backlog::new(line.character_time),
            view: View::Live,
            note: None,
            has_changed: true,
            typed: Vec::new(),
        };
        screen.fit(bounded(size));
        Ok(screen)
    }

    /// Says what the keys are that send one control character.
    pub fn set_keys(&mut self, keys: Keys) {
        self.keyboard.keys = Some(keys);
    }

    /// Returns the rows and the columns that programs are to be told.
    pub fn size(&self) -> [u16; 2] {
        self.emulator.xterm().page.size().map(|it| it as u16)
    }

    /// Takes the terminal's size, and the size that programs get unless their type has its own.
    pub fn resize(&mut self, terminal: [u16; 2], given: [u16; 2]) {
        if bounded(terminal) != self.painter.terminal.size {
            self.painter.terminal.resize(bounded(terminal));
            self.view = View::Live;
            self.repaint();
        }
        self.fit(bounded(given));
    }

    fn fit(&mut self, room: [usize; 2]) {
        self.emulator.machine.fit(room);
        self.has_changed = true;
        self.take_note();
    }

    fn take_note(&mut self) {
        if let Some(note) = self.emulator.machine.note.take() {
            (self.note, self.has_changed) = (Some(note), true);
        }
    }

    /// Forgets what the terminal shows, as after another table or another program has had it.
    pub fn repaint(&mut self) {
        let history = &mut self.emulator.xterm_mut().page.history;
        self.backlog.withdraw(history, &mut self.painter);
        self.camera.glyphs = Default::default();
        self.painter.forget();
        self.has_changed = true;
    }

    /// Returns, once, whether the program has cleared its screen.
    pub fn take_clearing(&mut self) -> bool {
        take(&mut self.emulator.xterm_mut().page.was_cleared)
    }

    /// Has the next picture drawn on a terminal that has been cleared, whatever it may show.
    pub fn mend(&mut self) {
        self.painter.distrust();
    }

    /// Takes what the program has written, until it [is full](Self::is_full). Returns how much.
    pub fn write(&mut self, bytes: &[u8]) -> usize {
        let mut taken = 0;
        while taken < bytes.len() && !self.is_full() {
            taken += self.emulator.write(&bytes[taken..], self.backlog.limit());
            (self.backlog).follow(&mut self.emulator.xterm_mut().page.history);
            self.has_changed = true;
        }
        self.take_note();
        taken
    }

    /// Returns whether the program has to wait, for [`Self::paint`] or for its user.
    pub fn is_full(&self) -> bool {
        let xterm = self.emulator.xterm();
        self.backlog.is_full(&xterm.page.history)
            || xterm.signals.job.len() > MAX_JOB
            || self.view != View::Live
    }

    /// While the user wants a prompt back, a slow line skips all but a few lines.
    pub fn hurry(&mut self, is_hurried: bool) {
        self.backlog.is_hurried = is_hurried;
        // A print job that was interrupted would never end.
        self.emulator.xterm_mut().signals.is_printing &= !is_hurried;
    }

    /// Takes what the terminal has sent, as UTF-8. Some terminals' arrows send one control character;
    /// a program that `reads_lines` has no use for arrows, and gets that character.
    pub fn type_in(&mut self, keys: &[u8], reads_lines: bool) {
        let presses = (self.keyboard).type_in(keys, reads_lines && self.view == View::Live);
        presses.into_iter().for_each(|it| self.press(it));
    }

    /// Returns whether what was typed may be the start of a longer key.
    pub fn awaits_key(&self) -> bool {
        self.keyboard.is_waiting()
    }

    /// Stops waiting for the rest of a key, so that a lone ESC reaches the program.
    pub fn expire_key(&mut self) {
        let presses = self.keyboard.expire();
        presses.into_iter().for_each(|it| self.press(it));
    }

    fn press(&mut self, press: Press) {
        self.expire_note();
        let (page, rows) = (&self.emulator.xterm().page, self.painter.terminal.size[0]);
        match press {
            Press::Repaint => self.repaint(),
            Press::Choice(text) => self.note = Some(Note::beside(text)),
            Press::Help => self.view = View::Help,
            Press::LookBack => self.view = self.view.after(&press, page, rows),
            Press::Text('\x03') => {
                self.close_view();
                return self.emulator.type_in(&press, &mut self.typed);
            }
            _ if self.view != View::Live => self.view = self.view.after(&press, page, rows),
            _ => return self.emulator.type_in(&press, &mut self.typed),
        }
        self.has_changed = true;
    }

    /// Goes back to the program's screen, if the user is looking at something else.
    pub fn close_view(&mut self) {
        self.expire_note();
        self.has_changed |= take(&mut self.view) != View::Live;
    }

    /// Returns, once, the answers and the keys that the program is to read.
    pub fn take_input(&mut self) -> Vec<u8> {
        let mut input = take(&mut self.emulator.xterm_mut().answers);
        input.append(&mut self.typed);
        input
    }

    /// Returns whether a message for the user is on the screen.
    pub fn has_note(&self) -> bool {
        self.note.is_some()
    }

    /// Takes that away.
    pub fn expire_note(&mut self) {
        self.has_changed |= self.note.take().is_some();
    }

    /// Returns whether the program has asked that its screen be left as it was until it has drawn all.
    pub fn awaits_update(&self) -> bool {
        self.emulator.xterm().update.is_some()
    }

    /// Stops waiting for the program to finish drawing.
    pub fn expire_update(&mut self) {
        self.has_changed |= self.emulator.xterm_mut().update.take().is_some();
    }

    fn has_news(&self) -> bool {
        match &self.emulator.xterm().update {
            Some(frame) if !self.is_full() => frame.is_some(),
            _ => self.has_changed,
        }
    }

    /// Returns whether [`Self::paint`] has nothing to do.
    pub fn is_painted(&self) -> bool {
        let is_behind = self.is_full() && self.shows_program();
        self.painter.is_done() && !self.has_news() && !is_behind
    }

    fn shows_program(&self) -> bool {
        self.view == View::Live && !self.note.as_ref().is_some_and(|it| it.is_alone)
    }

    /// Returns the next bytes for the terminal. It stops as soon as it has `budget` of them. `codec`
    /// stays the same until the next [`Self::repaint`].
    pub fn paint(&mut self, codec: &Codec<'_>, budget: usize) -> Vec<u8> {
        if self.camera.glyphs.is_full() {
            self.repaint();
        }
        if !self.painter.has_picture() {
            self.look(codec);
            self.camera.glyphs.keep();
        } else if self.has_news() {
            self.look(codec);
        }
        let signals = &mut self.emulator.xterm_mut().signals;
        if !signals.job.is_empty() && !self.painter.terminal.has("mc5") {
            signals.job.clear();
            self.note = Some(Note::beside("This terminal has no printer for that job"));
            self.look(codec);
        }
        let mut bytes = Vec::new();
        loop {
            let has_more = self.shows_program() && self.supply_lines(codec);
            let (xterm, glyphs) = (self.emulator.xterm_mut(), &self.camera.glyphs);
            let (signals, history) = (&mut xterm.signals, &mut xterm.page.history);
            let waiting = self.painter.outflow.rows.len();
            (self.painter).paint(glyphs, codec, signals, has_more, budget, &mut bytes);
            (self.backlog).count_sent(waiting - self.painter.outflow.rows.len(), history);
            if !has_more || bytes.len() >= budget {
                return bytes;
            }
        }
    }

    /// Gives the painter the latest picture that is whole.
    fn look(&mut self, codec: &Codec<'_>) {
        let (is_full, shows_program) = (self.is_full(), self.shows_program());
        let xterm = self.emulator.xterm_mut();
        let finished = xterm.update.as_mut().and_then(Option::take);
        let frame = finished
            .filter(|_| !is_full)
            .unwrap_or_else(|| xterm.page.frame());
        // What an unfinished update has drawn is news once it ends.
        self.has_changed = xterm.update.is_some() && !is_full;
        self.backlog.scrolled = frame.scrolled;
        if !shows_program {
            (self.backlog).withdraw(&mut xterm.page.history, &mut self.painter);
        }
        let (machine, terminal) = (&self.emulator.machine, &self.painter.terminal);
        let mut frame = self.view.frame(frame, &machine.xterm.page, terminal.size);
        machine.dress(&mut frame.rows);
        if self.view == View::Live {
            frame.rows.extend(machine.lines_below());
        }
        if let Some(note) = &self.note {
            note.put_on(&mut frame, terminal.size);
        }
        let lens = Lens::new(&machine.xterm.page, terminal, codec);
        let picture = self.camera.picture(&frame, &lens);
        self.painter.want(picture);
    }

    /// Gives the painter the next lines that have scrolled off, and returns whether there are more.
    fn supply_lines(&mut self, codec: &Codec<'_>) -> bool {
        let machine = &self.emulator.machine;
        let (page, painter) = (&machine.xterm.page, &mut self.painter);
        let lens = Lens::new(page, &painter.terminal, codec);
        let height = painter.terminal.size[0];
        let has_more = self
            .backlog
            .supply(&page.history, &mut painter.outflow, height, |line| {
                if let Some(text) = line.plain() {
                    return self.camera.plain_row(text, &lens);
                }
                let mut rows = [line.cells().into()];
                machine.dress(&mut rows);
                self.camera.row(&rows[0], &lens)
            });
        painter.outflow.is_hurried = self.backlog.is_hurried || page.is_alternate;
        let history = &mut self.emulator.xterm_mut().page.history;
        match self.backlog.skip(history, painter) {
            true => self.supply_lines(codec),
            false => has_more,
        }
    }

    /// Returns all that is left to paint, and what leaves the terminal fit for another program.
    pub fn leave(&mut self, codec: &Codec<'_>) -> Vec<u8> {
        self.expire_update();
        self.close_view();
        let mut bytes = self.paint(codec, usize::MAX);
        self.painter.leave(&self.camera.glyphs, codec, &mut bytes);
        bytes
    }
}
