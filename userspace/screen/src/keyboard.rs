// SPDX-License-Identifier: MIT OR GPL-2.0

//! The terminal's keys, as terminfo has them, and those that follow ^].

use std::mem::take;

use gls_terminfo::Terminfo;

/// ^], after which a key stands for one that the terminal may lack.
const PREFIX: u8 = 0x1d;
const BACKSPACE: u8 = 0x08;
const ESC: u8 = 0x1b;
/// No key's sequence is longer.
const MAX_SEQUENCE: usize = 32;

/// Where two keys send the same, the earlier wins. The function keys come next, and then all others.
const FIRST: [&str; 13] = [
    "kcuu1", "kcud1", "kcuf1", "kcub1", "khome", "kend", "kich1", "kdch1", "kpp", "knp", "kcbt",
    "kent", "kbs",
];
/// Keys that are where a PC has others.
const ALIASES: [(&str, &str); 3] = [("kfnd", "khome"), ("kslt", "kend"), ("kll", "kend")];

/// What the keys are that send one control character, as a Wyse's arrows do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keys {
    /// They are arrows, even ^H.
    Arrows,
    /// They are those characters, and ^H is Backspace.
    Controls,
}

pub(crate) enum Press {
    Text(char),
    /// A byte that is no UTF-8.
    Byte(u8),
    /// A key, by terminfo's name for it on an xterm.
    Key(String),
    /// A sequence of an ANSI terminal that names no key of those.
    Sequence(Vec<u8>),
    Repaint,
    LookBack,
    Help,
    /// What the user has just chosen, in words.
    Choice(&'static str),
}

pub(crate) struct Keyboard {
    codes: Vec<(Vec<u8>, String)>,
    is_ansi: bool,
    /// Until the user has chosen they are arrows, but for one that terminfo calls Backspace too.
    pub(crate) keys: Option<Keys>,
    is_backspace_left: bool,
    has_backspace: bool,
    /// The start of a longer key.
    held: Vec<u8>,
    follows_prefix: bool,
}

/// Returns all the keys of a type, by an xterm's names: a shifted F1 is its F13.
pub(crate) fn keys_of(entry: &Terminfo) -> Vec<(String, Vec<u8>)> {
    let mut keys = entry.named_keys();
    let number = |name: &str, start| name.strip_prefix(start)?.parse::<usize>().ok();
    keys.sort_by_key(|(name, _)| {
        let first = FIRST.iter().position(|it| it == name);
        first
            .or(number(name, "kf").map(|it| it + FIRST.len()))
            .unwrap_or(usize::MAX)
    });
    if entry.string("kf1") == b"\x01@\r" {
        // Wyse's and TeleVideo's have shifted ones, which not all of their entries list.
        if !keys.iter().any(|it| it.0 == "kF1") {
            keys.extend((1..=16).map(|it| (format!("kF{it}"), vec![1, b'_' + it, b'\r'])));
        }
        // No entry lists all of their keys for clearing and inserting either.
        keys.extend(b"TtYyqr".map(|it| ("kother".into(), vec![ESC, it])));
    }
    let has_shifted = keys.iter().any(|it| it.0 == "kF1");
    for (name, _) in &mut keys {
        let alias = ALIASES
            .iter()
            .find(|it| it.0 == name && entry.template(it.1).is_none());
        *name = match (number(name, "kF"), number(name, "kf"), alias) {
            (Some(shifted @ ..=12), ..) => format!("kf{}", shifted + 12),
            (Some(shifted), ..) => format!("kf{}", shifted + 24),
            // Then those after F12 are F1 and the rest with Ctrl.
            (_, Some(plain @ 13..=24), _) if has_shifted => format!("kf{}", plain + 12),
            (.., Some(alias)) => alias.1.into(),
            _ => continue,
        };
    }
    keys
}

impl Keyboard {
    pub(crate) fn new(entry: &Terminfo) -> Self {
        let mut codes = Vec::new();
        for (name, code) in keys_of(entry) {
            // The table has made 8-bit controls 7-bit ones, and terminfo has 0x80 for NUL.
            let code = match code[..] {
                [0x80, ref rest @ ..] => [&[0], rest].concat(),
                [control @ 0x81..0xa0, ref rest @ ..] => [&[ESC, control - 0x40], rest].concat(),
                _ => code,
            };
            let is_cursor = FIRST[..6].contains(&&*name);
            match code[..] {
                // A terminal sends ESC O or ESC [ by a mode that the painter leaves alone.
                [ESC, b'O' | b'[', last] if is_cursor => {
                    codes.extend([b'O', b'['].map(|it| (vec![ESC, it, last], name.clone())))
                }
                // Programs need these as they are. Any other control stands for a key only if that
                // is a cursor key or Backspace.
                [b'\t' | b'\r' | ESC | 0x03 | PREFIX | BACKSPACE] => (),
                [..b' '] if is_cursor || name == "kbs" => codes.push((code, name)),
                [..b' ', _, ..] if name != "kmous" => codes.push((code, name)),
                _ => (),
            }
        }
        codes.push((vec![0x7f], "kbs".into()));
        Self {
            codes,
            is_ansi: entry.is_ansi(),
            keys: None,
            is_backspace_left: entry.string("kcub1") == [BACKSPACE],
            has_backspace: entry.string("kbs") == [BACKSPACE],
            held: Vec::new(),
            follows_prefix: false,
        }
    }

    pub(crate) fn is_waiting(&self) -> bool {
        !self.held.is_empty()
    }

    pub(crate) fn type_in(&mut self, bytes: &[u8], reads_lines: bool) -> Vec<Press> {
        self.held.extend(bytes);
        self.settle(false, reads_lines)
    }

    pub(crate) fn expire(&mut self) -> Vec<Press> {
        self.settle(true, false)
    }

    fn settle(&mut self, is_over: bool, reads_lines: bool) -> Vec<Press> {
        let (held, mut presses) = (take(&mut self.held), Vec::new());
        let mut rest = &held[..];
        while let Some((len, press)) = self.next(rest, is_over, reads_lines) {
            match (take(&mut self.follows_prefix), &rest[..len]) {
                (false, [PREFIX]) => self.follows_prefix = true,
                (true, &[byte]) if byte.is_ascii() => presses.push(self.after_prefix(byte)),
                _ => presses.push(press),
            }
            rest = &rest[len..];
        }
        self.held = rest.into();
        presses
    }

    /// Returns the key that `bytes` start with, and its length, unless there may be more to it.
    fn next(&self, bytes: &[u8], is_over: bool, reads_lines: bool) -> Option<(usize, Press)> {
        let first = *bytes.first()?;
        let text = bytes[..bytes.len().min(4)].utf8_chunks().next()?;
        let text = text.valid().chars().next();
        let codes = self.codes.iter().filter(|it| it.0[0] == first);
        let sequence = match bytes {
            [ESC, b'[' | b'O', rest @ ..] if self.is_ansi => {
                let mut rest = rest.iter().take(MAX_SEQUENCE);
                Some(
                    rest.position(|it| !matches!(it, 0x20..0x40))
                        .map(|at| at + 3),
                )
            }
            _ => None,
        };
        let is_unfinished = text.is_none() && bytes.len() < 4
            || sequence == Some(None) && bytes.len() < MAX_SEQUENCE
            || (codes.clone()).any(|it| it.0.len() > bytes.len() && it.0.starts_with(bytes));
        if is_unfinished && !is_over {
            return None;
        }

        let has_arrows = !reads_lines && self.keys != Some(Keys::Controls);
        let is_wanted = |it: &&(Vec<u8>, String)| it.0.len() > 1 || it.1 == "kbs" || has_arrows;
        let known = codes.rev().filter(|it| bytes.starts_with(&it.0));
        let known = known.filter(is_wanted).max_by_key(|it| it.0.len());
        let sequence = (sequence.flatten()).filter(|&len| bytes[len - 1].is_ascii_graphic());
        Some(match (known, sequence, text) {
            (Some((_, name)), Some(len), _) if !is_portable(name) => {
                (len, Press::Sequence(bytes[..len].into()))
            }
            (Some((code, name)), ..) => (code.len(), Press::Key(name.clone())),
            (_, Some(len), _) => (len, Press::Sequence(bytes[..len].into())),
            _ if first == BACKSPACE => {
                let is_chosen = self.keys == Some(Keys::Arrows) || !self.has_backspace;
                let is_left = self.is_backspace_left && has_arrows && is_chosen;
                (1, Press::Key(if is_left { "kcub1" } else { "kbs" }.into()))
            }
            (.., Some(c)) => (c.len_utf8(), Press::Text(c)),
            _ => (1, Press::Byte(first)),
        })
    }

    fn after_prefix(&mut self, byte: u8) -> Press {
        let key = |name: &str| Press::Key(name.into());
        match byte.to_ascii_lowercase() {
            b'r' => Press::Repaint,
            b'b' => Press::LookBack,
            b'?' => Press::Help,
            b'w' => self.change_keys(),
            b's' => Press::Text('\x13'),
            b'q' => Press::Text('\x11'),
            b'h' | BACKSPACE => key("kcub1"),
            b'j' => key("kcud1"),
            b'k' => key("kcuu1"),
            b'l' => key("kcuf1"),
            b'a' => key("khome"),
            b'e' => key("kend"),
            b'p' => key("kpp"),
            b'n' => key("knp"),
            b'1'..=b'9' => key(&format!("kf{}", byte - b'0')),
            b'0' => key("kf10"),
            _ => Press::Text(byte.into()),
        }
    }

    fn change_keys(&mut self) -> Press {
        let is_shared = self.is_backspace_left && self.has_backspace;
        let text;
        (self.keys, text) = match self.keys {
            Some(Keys::Arrows) if is_shared => (None, "Keys: arrows, but ^H erases"),
            Some(Keys::Controls) => (Some(Keys::Arrows), "Keys: arrows"),
            _ => (Some(Keys::Controls), "Keys: controls"),
        };
        Press::Choice(text)
    }
}

/// Returns whether a key means the same on any terminal that has one of that name.
fn is_portable(name: &str) -> bool {
    let number = name.strip_prefix("kf").and_then(|it| it.parse().ok());
    FIRST.contains(&name) || matches!(number, Some(1..=48u8))
}
