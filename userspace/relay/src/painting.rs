// SPDX-License-Identifier: MIT OR GPL-2.0

//! Output under `--as`: the screen, and the waits that it has no clock for.

use std::mem::{replace, take};
use std::time::Duration;

use gls_core::modes::Modes;
use gls_core::translate::{Codec, Options};
use gls_screen::Screen;

/// How long a program has to write the rest of what it has begun. Half a picture would waste bytes.
const SETTLING: Duration = Duration::from_millis(6);
/// The same, for a program that has said that more is coming.
const UPDATE_PATIENCE: Duration = Duration::from_secs(1);
/// How long the next byte of a key may take, besides the line's time. An adapter can add 16 ms.
const KEY_PATIENCE: Duration = Duration::from_millis(25);
/// How long a message for the user stays.
const READING: Duration = Duration::from_secs(2);
/// How long after ^C output may still come that the user has no use for.
const HURRY: Duration = Duration::from_secs(1);
const INTERRUPT: u8 = 0x03;
/// A program that clears its screen sooner than this after the last time is only animating it: with
/// no key since, and with one.
const CLEARINGS: [Duration; 2] = [Duration::from_secs(5), Duration::from_millis(500)];
/// The bytes that are painted at a time, and that may be ahead of the wire, on a slow line.
const STROKE: u32 = 12;
/// On a fast one it is as many as take this many microseconds.
const STROKE_TIME: u32 = 5000;

pub(crate) struct Painting {
    pub(crate) screen: Screen,
    character_time: u32,
    /// Those that the user has chosen.
    modes: Modes,
    /// What the screen has had no room for.
    pub(crate) unread: Vec<u8>,
    /// When the program last cleared its screen, and whether a key has come since.
    cleared: Option<Duration>,
    has_typed: bool,
    /// When each wait ends.
    settled: Option<Duration>,
    update_ends: Option<Duration>,
    key_ends: Option<Duration>,
    note_ends: Option<Duration>,
    hurry_ends: Option<Duration>,
}

impl Painting {
    pub(crate) fn new(screen: Screen, character_time: u32) -> Self {
        Self {
            screen,
            character_time,
            modes: Modes::new(false),
            unread: Vec::new(),
            cleared: None,
            has_typed: false,
            settled: None,
            update_ends: None,
            key_ends: None,
            note_ends: None,
            hurry_ends: None,
        }
    }

    fn stroke(&self) -> Option<u32> {
        Some(STROKE.max(STROKE_TIME.checked_div(self.character_time)?))
    }

    /// Paints under `modes` from now on. Returns those for the line that sends what has been painted,
    /// which only keeps the pace.
    pub(crate) fn begin(&mut self, mut modes: Modes) -> Modes {
        if replace(&mut self.modes, modes) != modes {
            self.screen.repaint();
        }
        modes.conversion.output = false;
        let is_paced = modes.handling.holds_flow && modes.handling.window > 0;
        if let Some(stroke) = self.stroke().filter(|_| !is_paced) {
            modes.handling.holds_flow = true;
            modes.handling.window = 2 * stroke.min(2048) as u16;
        }
        modes
    }

    pub(crate) fn write(&mut self, text: &[u8], now: Duration) {
        self.unread.extend(text);
        self.feed(now);
    }

    /// Gives the screen what it has room for, and returns whether that was anything.
    fn feed(&mut self, now: Duration) -> bool {
        if self.unread.is_empty() || self.screen.is_full() {
            return false;
        } else if self.screen.is_painted() {
            self.settled = Some(now + SETTLING);
        }
        self.unread.drain(..self.screen.write(&self.unread));
        if self.screen.take_clearing() {
            let least = CLEARINGS[usize::from(take(&mut self.has_typed))];
            if self.cleared.replace(now).is_none_or(|it| now - it > least) {
                self.screen.mend();
            }
        }
        // A program that begins one update after another has finished each of them.
        let is_stuck = self.screen.awaits_update() && self.screen.is_painted();
        self.update_ends = self.update_ends.filter(|_| is_stuck);
        if self.screen.awaits_update() {
            self.update_ends.get_or_insert(now + UPDATE_PATIENCE);
        }
        true
    }

    pub(crate) fn type_in(&mut self, keys: &[u8], reads_lines: bool, now: Duration) {
        // Behind ssh the key is all that tells of an interruption.
        if keys.contains(&INTERRUPT) {
            self.hurry(now);
        }
        self.screen.type_in(keys, reads_lines);
        let patience = KEY_PATIENCE + Duration::from_micros(self.character_time.into()) * 3;
        self.key_ends = self.screen.awaits_key().then_some(now + patience);
        (self.has_typed, self.note_ends) = (true, None);
    }

    pub(crate) fn hurry(&mut self, now: Duration) {
        self.screen.hurry(true);
        self.hurry_ends = Some(now + HURRY);
    }

    /// Returns when a wait ends. An idle screen has none.
    pub(crate) fn deadline(&mut self, now: Duration) -> Option<Duration> {
        let note_ends = self.note_ends.unwrap_or(now + READING);
        self.note_ends = self.screen.has_note().then_some(note_ends);
        let all = [
            self.settled,
            self.update_ends,
            self.key_ends,
            self.note_ends,
            self.hurry_ends,
        ];
        all.into_iter().flatten().min()
    }

    /// Ends the waits that are over.
    pub(crate) fn expire(&mut self, now: Duration) {
        let is_over = |end: &mut Option<Duration>| end.take_if(|it| *it <= now).is_some();
        is_over(&mut self.settled);
        is_over(&mut self.update_ends).then(|| self.screen.expire_update());
        is_over(&mut self.key_ends).then(|| self.screen.expire_key());
        is_over(&mut self.note_ends).then(|| self.screen.expire_note());
        is_over(&mut self.hurry_ends).then(|| self.screen.hurry(false));
    }

    /// Each character has to keep to its columns.
    fn narrow<'a>(&self, codec: Codec<'a>) -> Codec<'a> {
        let options = Options {
            narrow: true,
            ..self.modes.options
        };
        codec.with(options).handled(self.modes.handling)
    }

    /// Returns the next stroke, if one is due. While something `awaits_end` of the output, only
    /// what holds up the program is.
    pub(crate) fn paint(&mut self, codec: Codec<'_>, awaits_end: bool, now: Duration) -> Vec<u8> {
        if awaits_end {
            self.screen.close_view();
        }
        let budget = self.stroke().map_or(usize::MAX, |it| it as usize);
        loop {
            let is_due = self.screen.is_full() || self.settled.is_none() && !awaits_end;
            let stroke = match is_due && !self.screen.is_painted() {
                true => self.screen.paint(&self.narrow(codec), budget),
                false => Vec::new(),
            };
            if !self.feed(now) || !stroke.is_empty() {
                return stroke;
            }
        }
    }

    /// Returns the rest of the picture, and what hands the terminal over to someone else.
    pub(crate) fn leave(&mut self, codec: Codec<'_>) -> Vec<u8> {
        self.screen.leave(&self.narrow(codec))
    }
}
