// SPDX-License-Identifier: MIT OR GPL-2.0

//! The programs' code set: UTF-8, or a table's.

use gls_core::translate::{Codec, Decoder, Encoder, MAX_STEP};
use unicode_width::UnicodeWidthChar;
use utf8parse::{Parser, Receiver};

use super::Machine;
use crate::glyphs::encode;

pub(super) struct Text {
    table: Option<Codec<'static>>,
    decoder: Decoder,
    utf8: Parser,
    is_pending: bool,
    /// Room for a run of characters.
    run: Vec<char>,
}

/// What the last byte has finished, if anything: a character, or else a sequence that is none.
struct Finished(Option<Option<char>>);

impl Receiver for Finished {
    fn codepoint(&mut self, c: char) {
        self.0 = Some(Some(c));
    }

    fn invalid_sequence(&mut self) {
        self.0 = Some(None);
    }
}

/// Returns a short text that is in a table's code set, or else in UTF-8.
pub(crate) fn decoded(table: Option<Codec<'_>>, bytes: &[u8]) -> String {
    let Some(table) = table else {
        return String::from_utf8_lossy(bytes).into();
    };
    let mut room = vec![0; 4 * bytes.len() + MAX_STEP];
    let len = Decoder::default().decode(&table, bytes, &mut room).written;
    String::from_utf8_lossy(&room[..len]).into()
}

impl Text {
    pub(super) fn new(table: Option<Codec<'static>>) -> Self {
        Self {
            table,
            decoder: Decoder::default(),
            utf8: Parser::new(),
            is_pending: false,
            run: Vec::new(),
        }
    }

    /// Returns whether a character has begun.
    pub(super) fn is_pending(&self) -> bool {
        self.is_pending
    }

    #[inline]
    pub(super) fn show(&mut self, mut bytes: &[u8], machine: &mut Machine) {
        if self.table.is_none()
            && !self.is_pending
            && machine.is_plain()
            && super::is_text(bytes[0])
        {
            if bytes.is_ascii() {
                return machine.xterm.print_narrow(bytes);
            }
            let text = std::str::from_utf8(bytes).unwrap_or_default();
            let (mut rest, mut len) = (text.chars(), 0);
            self.run.clear();
            while let Some(c) = rest.next().filter(|c| c.width() == Some(1)) {
                self.run.push(c);
                len += c.len_utf8();
            }
            bytes = &bytes[len..];
            machine.xterm.print_narrow(&self.run);
        }
        for &byte in bytes {
            match (!self.is_pending).then(|| machine.graphic(byte)).flatten() {
                Some(c) => machine.print(c),
                None => self.decode(Some(byte), machine),
            }
        }
    }

    /// Ends a character that has begun.
    #[inline]
    pub(super) fn finish(&mut self, machine: &mut Machine) {
        if self.is_pending {
            self.decode(None, machine);
        }
    }

    fn decode(&mut self, byte: Option<u8>, machine: &mut Machine) {
        if let Some(table) = &self.table {
            let mut room = [0; 4 * MAX_STEP];
            let progress = match byte {
                Some(byte) => self.decoder.decode(table, &[byte], &mut room),
                None => self.decoder.finish(table, &mut room),
            };
            self.is_pending = self.decoder.is_pending();
            let text = String::from_utf8_lossy(&room[..progress.written]);
            return text.chars().for_each(|c| machine.print(c));
        }
        let (mut finished, was_pending) = (Finished(None), self.is_pending);
        self.utf8.advance(&mut finished, byte.unwrap_or(0));
        self.is_pending = finished.0.is_none();
        if let Some(c) = finished.0 {
            machine.print(c.unwrap_or(char::REPLACEMENT_CHARACTER));
            // A byte that cannot continue a character starts afresh.
            if c.is_none() && was_pending && byte.is_some() {
                self.decode(byte, machine);
            }
        }
    }

    pub(super) fn encode(&self, c: char, bytes: &mut Vec<u8>) {
        let mut room = [0; 4];
        let text = c.encode_utf8(&mut room);
        match self.table.filter(|_| !c.is_ascii_control()) {
            Some(table) => encode(&mut Encoder::default(), &table, text, bytes),
            None => bytes.extend(text.bytes()),
        }
    }
}
