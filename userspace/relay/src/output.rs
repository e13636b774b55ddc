// SPDX-License-Identifier: MIT OR GPL-2.0

//! From the command's text to the wire, by passing it on or by painting its picture.

use std::mem::replace;
use std::time::Duration;

use gls_core::modes::Modes;
use gls_screen::Screen;

use crate::converter::Converter;
use crate::painting::Painting;
use crate::passing::Passing;
use crate::settings::Settings;
use crate::wire::Wire;

enum Kind {
    /// With the painting that bytes pass around, while there is no table or conversion is off.
    Passing(Passing, Option<Box<Painting>>),
    Painting(Box<Painting>),
}

pub(crate) struct Output {
    pub(crate) converter: Converter,
    kind: Kind,
    /// What the line has yet to take.
    ready: Vec<u8>,
    /// When the line has to be told the time.
    next_tick: Option<Duration>,
}

impl Output {
    pub(crate) fn new(screen: Option<Screen>, character_time: u32) -> Self {
        let painting = screen.map(|it| Box::new(Painting::new(it, character_time)));
        Self {
            converter: Converter::new(),
            kind: Kind::Passing(Passing::default(), painting),
            ready: Vec::new(),
            next_tick: None,
        }
    }

    /// Returns the screen that programs see, if they have one of ours.
    pub(crate) fn screen(&mut self) -> Option<&mut Screen> {
        match &mut self.kind {
            Kind::Passing(_, painting) => painting.as_mut().map(|it| &mut it.screen),
            Kind::Painting(painting) => Some(&mut painting.screen),
        }
    }

    pub(crate) fn follow(&mut self, settings: &Settings, wire: &mut Wire) {
        let table = self.converter.translation.as_deref();
        let has_margin = table.is_some_and(|it| it.table.view().margin() > 0);
        // The device's own delays and case are not those of the terminal that is emulated.
        let settings = match self.screen() {
            Some(_) => &Settings::default(),
            None => settings,
        };
        let termios = settings.for_output(wire.line.character_time, has_margin);
        self.converter.set_termios(wire, termios);
    }

    /// Takes up `modes`, and paints if they allow that.
    pub(crate) fn set_modes(&mut self, mut modes: Modes, wire: &mut Wire) {
        let may_paint = modes.conversion.output && self.converter.translation.is_some();
        match &mut self.kind {
            Kind::Painting(painting) if may_paint => modes = painting.begin(modes),
            Kind::Painting(_) => self.stop_painting(),
            Kind::Passing(_, painting) => {
                if let Some(mut painting) = painting.take_if(|_| may_paint) {
                    modes = painting.begin(modes);
                    self.kind = Kind::Painting(painting);
                }
            }
        }
        self.converter.change_modes(wire, |own| *own = modes);
    }

    /// Queues the rest of the picture, and passes what comes after it.
    pub(crate) fn stop_painting(&mut self) {
        self.kind = match replace(&mut self.kind, Kind::Passing(Passing::default(), None)) {
            Kind::Painting(mut painting) => {
                let rest = self.converter.codec().map(|it| painting.leave(it));
                self.ready.extend(rest.unwrap_or_default());
                // Others have the terminal until the next stroke.
                painting.screen.repaint();
                Kind::Passing(Passing::default(), Some(painting))
            }
            passing => passing,
        };
    }

    pub(crate) fn is_painting(&self) -> bool {
        matches!(self.kind, Kind::Painting(_))
    }

    /// A picture does not wait for the wire, unless that `is_held`.
    pub(crate) fn wants_text(&self, is_held: bool) -> bool {
        match &self.kind {
            Kind::Passing(..) => self.ready.is_empty(),
            Kind::Painting(it) => !is_held && it.unread.is_empty() && !it.screen.is_full(),
        }
    }

    pub(crate) fn is_sending(&self) -> bool {
        !self.ready.is_empty() || self.converter.state.owes_output()
    }

    pub(crate) fn write(
        &mut self,
        text: &[u8],
        has_more: impl FnOnce() -> bool,
        wire: &mut Wire,
        now: Duration,
    ) {
        match &mut self.kind {
            Kind::Passing(passing, _) => {
                let session = self.converter.session(wire);
                (self.ready).extend(passing.write(text, |it| session.safe_cut(it), has_more, now));
            }
            Kind::Painting(painting) => painting.write(text, now),
        }
    }

    /// Returns the keys that are for the command as they are. A screen keeps them, to change them.
    pub(crate) fn type_in(&mut self, keys: Vec<u8>, reads_lines: bool, now: Duration) -> Vec<u8> {
        let Kind::Painting(painting) = &mut self.kind else {
            return keys;
        };
        painting.type_in(&keys, reads_lines, now);
        Vec::new()
    }

    /// Queues the text that waits for more, and returns whether the line has taken everything.
    pub(crate) fn release(&mut self) -> bool {
        match &mut self.kind {
            Kind::Passing(passing, _) => self.ready.extend(passing.release()),
            Kind::Painting(painting) if !painting.unread.is_empty() => return false,
            Kind::Painting(_) => (),
        }
        self.ready.is_empty()
    }

    /// Drops what waits, and returns whether it could. Half of a painted sequence would leave the
    /// picture unknown.
    pub(crate) fn discard(&mut self, now: Duration) -> bool {
        let passing = match &mut self.kind {
            Kind::Passing(passing, _) => passing,
            Kind::Painting(painting) => {
                painting.hurry(now);
                return false;
            }
        };
        (*passing, self.ready) = Default::default();
        self.converter.state.output_discarded();
        true
    }

    pub(crate) fn deadline(&mut self, command_may_write: bool, now: Duration) -> Option<Duration> {
        let own = match &mut self.kind {
            Kind::Passing(passing, _) => {
                passing.time_quiet(command_may_write, now);
                passing.deadline()
            }
            Kind::Painting(painting) => painting.deadline(now),
        };
        own.into_iter().chain(self.next_tick).min()
    }

    pub(crate) fn expire(&mut self, now: Duration) {
        match &mut self.kind {
            Kind::Passing(passing, _) if passing.deadline().is_some_and(|it| it <= now) => {
                self.ready.extend(passing.release());
            }
            Kind::Passing(..) => (),
            Kind::Painting(painting) => painting.expire(now),
        }
    }

    /// Gives the wire as much as it and the pace allow.
    pub(crate) fn send(&mut self, awaits_end: bool, wire: &mut Wire, now: Duration) {
        loop {
            let ahead = match (&mut self.kind, self.converter.codec()) {
                (Kind::Passing(passing, _), _) => &passing.unfinished[..],
                // A stroke that waited behind others would be stale.
                (Kind::Painting(painting), Some(codec))
                    if self.ready.is_empty() && wire.queue.is_empty() =>
                {
                    self.ready = painting.paint(codec, awaits_end, now);
                    &[]
                }
                _ => &[],
            };
            let mut session = self.converter.session(wire);
            session.catch_up();
            let taken = session.write_before(&self.ready, ahead);
            self.ready.drain(..taken);

            let was_owing = self.converter.state.owes_output();
            let keeps_time = self.converter.state.keeps_time();
            let mut session = self.converter.session(wire);
            let left = keeps_time.then(|| session.tick(now.as_micros() as u64));
            self.next_tick = left
                .flatten()
                .map(|it| now + Duration::from_micros(it.into()));
            // The time may have ended a pause.
            if taken == 0 && was_owing == self.converter.state.owes_output() {
                return;
            }
        }
    }
}
