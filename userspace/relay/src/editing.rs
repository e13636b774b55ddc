// SPDX-License-Identifier: MIT OR GPL-2.0

//! Makes the pty's N_TTY erase as the module does: whole characters, and the columns that they took.
//!
//! N_TTY takes one byte, or one UTF-8 character, and one column. So two of the core's lines follow
//! what is typed: one as the module would edit it, and one as N_TTY does. At an editing key the pty
//! gets as many erase keys as it takes to agree with the first, and their echo, which the second
//! foretells, is swapped for the first's.
//!
//! `EXTPROC` would let the core do all of the editing. But `script`, `screen` and `su` copy it to
//! ptys of their own, which then have no echo and no signals.

use std::collections::VecDeque;
use std::mem::take;
use std::rc::Rc;

use gls_core::ldterm::{unescape_case, Port, Termios};
use gls_core::modes::Modes;
use gls_tables::compile::Indexed;

use crate::converter::Converter;
use crate::BLOCK;

const BACKSPACE: u8 = 0x08;

/// The most erasures whose echo is awaited.
const MAX_SWAPS: usize = 256;
/// The most of a prompt that is kept, for the column at which a line begins.
const MAX_PROMPT: usize = 512;

/// Collects a line's echo.
#[derive(Default)]
struct Echo(Vec<u8>);

impl Port for Echo {
    fn room(&mut self) -> usize {
        usize::MAX
    }

    fn is_drained(&mut self) -> bool {
        true
    }

    fn send(&mut self, bytes: &[u8]) -> usize {
        self.0.extend(bytes);
        bytes.len()
    }
}

/// A line that follows the typing, and whose input nobody reads.
struct Follower(Converter);

impl Follower {
    fn open_line(&self) -> &[u8] {
        self.0.state.open_line()
    }

    /// Gives it `modes`, but for the echo, which is translated later with the rest of the output.
    fn set_modes(&mut self, mut modes: Modes) {
        modes.conversion.output = false;
        self.0
            .change_modes(&mut Echo::default(), |own| *own = modes);
    }

    fn show_prompt(&mut self, prompt: &[u8]) {
        // Its columns depend on the filter and on the device's widths.
        let (port, modes) = (&mut Echo::default(), self.0.state.modes());
        self.0
            .change_modes(port, |own| own.conversion.output = own.conversion.input);
        self.0.session(port).write(&[b"\r", prompt].concat());
        self.set_modes(modes);
    }

    /// Returns the echo.
    fn type_in(&mut self, mut text: &[u8]) -> Vec<u8> {
        let mut echo = Echo::default();
        while !text.is_empty() {
            let mut session = self.0.session(&mut echo);
            text = &text[session.receive_text(text)..];
            session.end_input();
            let mut finished = [0; BLOCK];
            while self.0.state.has_input() {
                self.0.state.read(&mut finished);
            }
            self.0.state.take_refill();
        }
        echo.0
    }
}

/// Returns ASCII that N_TTY would edit and echo as it does `text`.
fn as_n_tty_counts(text: &[u8], termios: &Termios) -> Vec<u8> {
    let is_counted = |byte: &&u8| !(termios.iutf8 && (0x80..0xc0).contains(*byte));
    let unit = |&byte: &u8| if byte.is_ascii() { byte } else { b'x' };
    text.iter().filter(is_counted).map(unit).collect()
}

pub(crate) struct Editing {
    ours: Follower,
    n_tty: Follower,
    /// The output since the cursor was last at the margin.
    prompt: Vec<u8>,
    /// Each echo that the pty will give, and the one that the device should get.
    swaps: VecDeque<(Vec<u8>, Vec<u8>)>,
    /// How much of the first has come.
    matched: usize,
    /// `XCASE`'s backslash was the last key, and the pty has not been given it.
    is_escaping: bool,
}

impl Editing {
    pub(crate) fn new() -> Self {
        Self {
            ours: Follower(Converter::new()),
            n_tty: Follower(Converter::new()),
            prompt: Vec::new(),
            swaps: VecDeque::new(),
            matched: 0,
            is_escaping: false,
        }
    }

    pub(crate) fn select(&mut self, translation: Option<Rc<Indexed>>) {
        self.ours.0.select(&mut Echo::default(), translation);
    }

    pub(crate) fn serves_utf8(&self) -> Option<bool> {
        self.ours.0.codec().map(|it| it.system_is_utf8())
    }

    pub(crate) fn set_modes(&mut self, modes: Modes) {
        self.ours.set_modes(modes);
    }

    pub(crate) fn forget_line(&mut self) {
        self.ours.0.state.reset();
        self.n_tty.0.state.reset();
    }

    /// Returns the keys that end the line, if one is open, and then the input.
    pub(crate) fn end_of_file(&self, termios: &Termios) -> Vec<u8> {
        let is_open = !self.ours.open_line().is_empty();
        vec![termios.cc.eof; usize::from(termios.icanon) * (1 + usize::from(is_open))]
    }

    /// Adds what the pty is to get for `text` to `keys`.
    pub(crate) fn pass_keys(&mut self, text: &[u8], termios: &Termios, keys: &mut Vec<u8>) {
        if !(termios.xcase && termios.icanon) {
            return self.pass_text(text, termios, keys);
        }
        for &key in text {
            let escaped = take(&mut self.is_escaping).then(|| unescape_case(key));
            match escaped {
                Some(Some(byte)) => self.pass_text(&[byte], termios, keys),
                Some(None) => self.pass_text(&[b'\\', key], termios, keys),
                None if key == b'\\' => self.is_escaping = true,
                None if termios.iuclc => self.pass_text(&[key.to_ascii_lowercase()], termios, keys),
                None => self.pass_text(&[key], termios, keys),
            }
        }
    }

    fn pass_text(&mut self, text: &[u8], termios: &Termios, keys: &mut Vec<u8>) {
        if !termios.icanon || termios.extproc || termios.cc.erase == 0 {
            if !self.ours.open_line().is_empty() {
                self.forget_line();
            }
            // An echo that has not begun by now will not come.
            self.swaps.truncate(self.matched.min(1));
            return keys.extend(text);
        }
        let cc = termios.cc;
        let codec = self
            .ours
            .0
            .codec()
            .filter(|_| self.ours.0.state.modes().conversion.input);
        let is_utf8 = codec.map_or(termios.iutf8, |it| it.system_is_utf8());
        let others = [
            cc.intr, cc.quit, cc.susp, cc.eof, cc.eol, cc.eol2, cc.lnext, cc.reprint,
        ];
        let has_backspace =
            codec.is_some_and(|it| it.has_backspace()) && !others.contains(&BACKSPACE);
        let plain = Termios {
            istrip: false,
            iuclc: false,
            olcuc: false,
            delays: Default::default(),
            iutf8: is_utf8,
            ..*termios
        };
        self.ours.0.set_termios(&mut Echo::default(), plain);
        self.n_tty.0.set_termios(&mut Echo::default(), plain);

        let is_editing = |key: &u8| {
            *key != 0 && [cc.erase, cc.werase, cc.kill].contains(key)
                || has_backspace && *key == BACKSPACE
        };
        for piece in text.split_inclusive(is_editing) {
            let (run, key) = match piece {
                [run @ .., key] if is_editing(key) => (run, Some(*key)),
                run => (run, None),
            };
            keys.extend(run);
            self.follow(run, termios);
            if let Some(key) = key {
                self.edit(key, termios, keys);
            }
        }
    }

    fn follow(&mut self, mut run: &[u8], termios: &Termios) {
        // Finished lines cannot be edited, and a paste is mostly those.
        let enter = if termios.icrnl && !termios.igncr {
            b'\r'
        } else {
            b'\n'
        };
        let ends_line =
            |pair: &[u8]| pair[0] != termios.cc.lnext && pair[1] == enter && !termios.inlcr;
        if let Some(last) = run.windows(2).rposition(ends_line) {
            run = &run[last + 2..];
            self.forget_line();
            self.prompt.clear();
        }
        if self.ours.open_line().is_empty() && !run.is_empty() {
            self.ours.show_prompt(&self.prompt);
            self.n_tty
                .show_prompt(&as_n_tty_counts(&self.prompt, termios));
        }
        self.ours.type_in(run);
        self.n_tty.type_in(&as_n_tty_counts(run, termios));
    }

    fn edit(&mut self, key: u8, termios: &Termios, keys: &mut Vec<u8>) {
        let before = self.ours.open_line().to_vec();
        let wanted = self.ours.type_in(&[key]);
        let sent = match before.get(self.ours.open_line().len()..) {
            Some(erased @ [_, ..]) if key != termios.cc.kill && !before.is_ascii() => {
                vec![termios.cc.erase; as_n_tty_counts(erased, termios).len()]
            }
            // N_TTY has only one erase key.
            Some(_) if ![termios.cc.werase, termios.cc.kill].contains(&key) => {
                vec![termios.cc.erase]
            }
            _ => vec![key],
        };
        let coming = self.n_tty.type_in(&sent);
        keys.extend(sent);
        // ECHOPRT lists the characters themselves, and N_TTY does that well enough.
        let is_foretold = !coming.is_empty() && !termios.echoprt;
        // An echo that is right still keeps its place, so that it is not taken for a later one.
        if is_foretold
            && self.swaps.len() < MAX_SWAPS
            && (coming != wanted || !self.swaps.is_empty() || !before.is_ascii())
        {
            self.swaps.push_back((coming, wanted));
        }
    }

    /// Adds what the device is to get for the pty's `text` to `output`.
    pub(crate) fn pass_output(&mut self, mut text: &[u8], output: &mut Vec<u8>) {
        let margin = memchr::memrchr(b'\r', text);
        if margin.is_some() {
            self.prompt.clear();
        }
        let tail = &text[margin.map_or(0, |at| at + 1)..];
        self.prompt
            .extend(&tail[..tail.len().min(MAX_PROMPT - self.prompt.len())]);

        while let (Some((coming, wanted)), [byte, rest @ ..]) = (self.swaps.front(), text) {
            if *byte == coming[self.matched] {
                self.matched += 1;
            } else if self.matched > 0 {
                // That was the command's own output, or the pty's line is not what we took it for.
                output.extend(&coming[..take(&mut self.matched)]);
                self.swaps.clear();
                break;
            } else {
                output.push(*byte);
            }
            if self.matched == coming.len() {
                output.extend(wanted);
                self.matched = 0;
                self.swaps.pop_front();
            }
            text = rest;
        }
        output.extend(text);
    }
}
