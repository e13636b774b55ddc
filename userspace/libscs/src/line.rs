// SPDX-License-Identifier: MIT OR GPL-2.0

//! The layout of a gls line, found by typing every key in every state through the line's table.

use crate::keymap::{function, Accent, Action, Key, Layout, Modifier};
use crate::keymap::{ALT, CAPS_LOCK, NUM_LOCK, SHIFT};
use crate::us;
use crate::wire::Event;
use gls_core::charset::{self, Charset};
use gls_core::table::{scratch_size, Table, MAX_STEP};
use gls_core::translate::{build_index, Codec, Decoder, EMPTY_INDEX};
use std::collections::BTreeSet;

/// The keys by which the others are judged: these three are where a PC has them.
const LEFT_MODIFIERS: [(u8, Modifier); 3] = [
    (0x2a, Modifier::LeftShift),
    (0x1d, Modifier::LeftCtrl),
    (0x38, Modifier::LeftAlt),
];
const LOCKS: [(u8, u8); 2] = [(0x3a, CAPS_LOCK), (0x45, NUM_LOCK)];
const SPACE: u8 = 0x39;

/// Returns the layout of the table that `bytes` start with, if that reads scancodes.
///
/// `utf8` is set if the table itself types UTF-8 beyond ASCII.
pub fn layout(bytes: &[u8]) -> Option<Layout> {
    let bytes = bytes.get(..gls_core::table::declared_size(bytes.first_chunk()?))?;
    let table = Table::validate(bytes, &mut vec![0; scratch_size(bytes.len())]).ok()?;
    if !table.is_scancode() {
        return None;
    }
    let map = table.nls().map(|nls| {
        let mut words = vec![0; charset::unpacked_len(nls)];
        charset::unpack(nls, &mut words);
        words
    });
    let charset = map.as_deref().map(Charset::new);
    let mut index = Box::new(EMPTY_INDEX);
    build_index(&table, charset, &mut index);
    let idle = Typist {
        codec: Codec::new(&table, charset, &index),
        decoder: Decoder::default(),
    };
    let mut survey = Survey {
        layout: us::layout(),
        idle,
        strings_seen: BTreeSet::new(),
    };
    survey.run();
    Some(survey.layout)
}

/// The table, after some keys.
#[derive(Clone, Copy)]
struct Typist<'a> {
    codec: Codec<'a>,
    decoder: Decoder,
}

impl Typist<'_> {
    fn after(mut self, event: Event) -> (Self, Vec<u8>) {
        let mut text = [0; 4 * MAX_STEP];
        let done = (self.decoder).decode(&self.codec, &event.scancodes(), &mut text);
        // An undefined key types a replacement, which is not the key's character.
        let len = if done.replaced == 0 { done.written } else { 0 };
        (self, text[..len].to_vec())
    }

    fn holding(self, key: u8) -> Self {
        self.after(Event::press(key)).0
    }

    fn having_tapped(self, key: u8) -> Self {
        self.holding(key).after(Event::release(key)).0
    }

    fn text(self, key: u8) -> Vec<u8> {
        self.after(Event::press(key)).1
    }

    fn texts(self) -> Vec<Vec<u8>> {
        keys().map(|key| self.text(key)).collect()
    }

    /// Reads `text` as one character. Another code set's byte stands for itself.
    fn character(self, text: &[u8]) -> Option<char> {
        match *text {
            [byte] => Some(byte.into()),
            _ if self.codec.system_is_utf8() => std::str::from_utf8(text).ok()?.parse().ok(),
            _ => None,
        }
    }
}

fn keys() -> impl Iterator<Item = u8> {
    (1..=u8::MAX).filter(|key| key & 0x7f != 0)
}

struct Survey<'a> {
    layout: Layout,
    idle: Typist<'a>,
    /// The function keys whose strings are the table's by now.
    strings_seen: BTreeSet<u8>,
}

impl<'a> Survey<'a> {
    fn run(&mut self) {
        let modifiers: Vec<_> = keys()
            .filter_map(|key| Some((key, self.modifier(key)?)))
            .collect();
        let altgr = modifiers.iter().find(|found| found.1 == Modifier::AltGr);
        let altgr = altgr.map(|found| found.0);
        for key in keys() {
            let us = self.layout.keymap.keys[usize::from(key)];
            let modifier = modifiers.iter().find(|found| found.0 == key);
            let [plain, with_altgr] = match (modifier, us.get(0)) {
                (Some(&(_, modifier)), _) => [Key::new(0, |_| Action::Modifier(modifier)); 2],
                (None, Action::Lock(_)) if self.idle.text(key).is_empty() => continue,
                (None, _) if altgr.is_none() => [self.key(key, us, None); 2],
                (None, _) => [None, altgr].map(|held| self.key(key, us, held)),
            };
            self.layout.keymap.keys[usize::from(key)] = plain;
            self.layout.keymap.altgr[usize::from(key)] = with_altgr;
        }
    }

    /// Returns what `key` is, if it changes other keys only while it is down.
    fn modifier(&self, key: u8) -> Option<Modifier> {
        let held = self.idle.holding(key);
        if held.decoder == self.idle.decoder
            || self.idle.having_tapped(key).decoder != self.idle.decoder
        {
            return None;
        }
        let texts = held.texts();
        let mut twins = LEFT_MODIFIERS.into_iter();
        let twin = twins.find(|twin| self.idle.holding(twin.0).texts() == texts);
        let found = twin.map_or(Modifier::AltGr, |twin| twin.1);
        match self.layout.keymap.action(key, 0, 0) {
            Action::Modifier(us) if us.state() == found.state() => Some(us),
            _ => Some(found),
        }
    }

    fn in_state(&self, state: u8, altgr: Option<u8>) -> Typist<'a> {
        let held = LEFT_MODIFIERS.iter().filter(|m| state & m.1.state() != 0);
        let held = held.map(|modifier| modifier.0).chain(altgr);
        held.fold(self.idle, Typist::holding)
    }

    fn key(&mut self, key: u8, us: Key, altgr: Option<u8>) -> Key {
        let [plain, shifted] = [0, SHIFT].map(|state| self.in_state(state, altgr));
        let reverses_shift = |lock| {
            let locked = plain.having_tapped(lock).text(key);
            locked != plain.text(key) && locked == shifted.text(key)
        };
        let locks = LOCKS.iter().filter(|lock| reverses_shift(lock.0));
        let locks = locks.fold(0, |locks, lock| locks | lock.1);
        Key::new(locks, |state| self.action(key, us.get(state), state, altgr))
    }

    fn action(&mut self, key: u8, us: Action, state: u8, altgr: Option<u8>) -> Action {
        let typist = self.in_state(state, altgr);
        let text = typist.text(key);
        self.layout.utf8 |= !text.is_ascii() && typist.codec.system_is_utf8();
        let meta = text.strip_prefix(b"\x1b").filter(|_| state & ALT != 0);
        if let Some(c) = typist.character(&text) {
            Action::Char(c)
        } else if let Some(c) = meta.and_then(|rest| typist.character(rest)) {
            Action::Meta(c)
        } else if text.is_empty() {
            self.dead_key(key, state, altgr).unwrap_or(Action::Nothing)
        } else if text == b"\x1b[Z" {
            Action::BackTab
        } else {
            self.function_key(us, &text)
        }
    }

    /// Gives `text` the number that the US layout has here, or one that has it or is free.
    fn function_key(&mut self, us: Action, text: &[u8]) -> Action {
        let strings = &mut self.layout.strings;
        let own = match us {
            Action::Function(number) => Some(number),
            _ => None,
        };
        let with = |text| (1..=function::LAST).find(|&number| strings.get(number) == Some(text));
        let is_free = |number: &u8| strings.get(*number) == Some(b"");
        let number = own
            .filter(|number| !self.strings_seen.contains(number))
            .or(own.filter(|&number| strings.get(number) == Some(text)))
            .or(with(text))
            .or((function::DELETE..=function::LAST).find(is_free));
        let Some(number) = number.filter(|&number| strings.set(number, text)) else {
            return Action::Nothing;
        };
        self.strings_seen.insert(number);
        Action::Function(number)
    }

    /// A dead key changes what the next key types. Its accent is what it makes of a space.
    fn dead_key(&mut self, key: u8, state: u8, altgr: Option<u8>) -> Option<Action> {
        let held = LEFT_MODIFIERS.iter().map(|m| m.0).chain(altgr);
        let release = |typist: Typist<'a>, key| typist.after(Event::release(key)).0;
        let waiting = held.fold(self.in_state(state, altgr).having_tapped(key), release);
        let accent = waiting.character(&waiting.text(SPACE))?;
        if accent == ' ' {
            return None;
        }
        let shift = LEFT_MODIFIERS[0].0;
        for (plain, waiting) in [
            (self.idle, waiting),
            (self.idle.holding(shift), waiting.holding(shift)),
        ] {
            for key in keys() {
                let [base, result] = [plain, waiting].map(|t| t.character(&t.text(key)));
                let Some((base, result)) = base.zip(result).filter(|pair| pair.0 != pair.1) else {
                    continue;
                };
                self.layout.utf8 |= !result.is_ascii() && plain.codec.system_is_utf8();
                let entry = Accent {
                    accent: accent.into(),
                    base: base.into(),
                    result: result.into(),
                };
                if !self.layout.accents.contains(&entry) {
                    self.layout.accents.push(entry);
                }
            }
        }
        Some(Action::Dead(accent))
    }
}
