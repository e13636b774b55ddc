// SPDX-License-Identifier: MIT OR GPL-2.0

//! The terminal that programs see. Each byte is text, or part of one of its type's own commands, or
//! part of one of xterm's.

mod ansi;
mod console;
mod decoder;
mod machine;
mod meanings;
mod rules;
mod text;

use self::ansi::Ansi;
use self::decoder::{Decoder, Unknown};
pub(crate) use self::machine::Machine;
pub(crate) use self::rules::Rules;
pub(crate) use self::text::character;
use self::text::Text;
use crate::keyboard::Press;
use crate::xterm::Xterm;
use crate::Dialect;

const ESC: u8 = 0x1b;

pub(crate) struct Emulator {
    decoder: Decoder,
    ansi: Ansi,
    text: Text,
    /// What may be the start of the string that ends a print job.
    held: Vec<u8>,
    pub(crate) machine: Machine,
}

impl Emulator {
    pub(crate) fn new(mut dialect: Dialect, size: [usize; 2]) -> Self {
        Self {
            decoder: Decoder::new(std::mem::take(&mut dialect.rules)),
            ansi: Ansi::default(),
            text: Text::new(dialect.code_set),
            held: Vec::new(),
            machine: Machine::new(dialect, size),
        }
    }

    pub(crate) fn xterm(&self) -> &Xterm {
        &self.machine.xterm
    }

    pub(crate) fn xterm_mut(&mut self) -> &mut Xterm {
        &mut self.machine.xterm
    }

    pub(crate) fn write(&mut self, mut bytes: &[u8]) {
        while let [first, rest @ ..] = bytes {
            if self.machine.xterm.signals.is_printing {
                self.print(*first);
            } else if self.ansi.is_open() && self.ansi.advance(*first, &mut self.machine) {
            } else if self.machine.is_c1(*first) && !self.text.is_pending() {
                self.write(&[ESC, first - 0x40]);
            } else if self.decoder.takes(*first) && !self.continues_character(*first) {
                self.text.finish(&mut self.machine);
                let Unknown { first, rest } = self.decoder.advance(*first, &mut self.machine);
                first.inspect(|&it| self.write_plainly(&[it]));
                self.write(&rest);
            } else {
                let is_text = |it: &&u8| {
                    is_text(**it) && !self.decoder.takes(**it) && !self.machine.is_c1(**it)
                };
                let more = rest.iter().take_while(is_text).count() * usize::from(is_text(&first));
                self.write_plainly(&bytes[..=more]);
                bytes = &rest[more..];
                continue;
            }
            bytes = rest;
        }
    }

    fn continues_character(&self, byte: u8) -> bool {
        is_text(byte) && self.text.is_pending()
    }

    /// Takes some text, or else one control that begins none of the type's own commands.
    #[inline]
    fn write_plainly(&mut self, bytes: &[u8]) {
        let machine = &mut self.machine;
        if is_text(bytes[0]) {
            return self.text.show(bytes, machine);
        }
        self.text.finish(machine);
        match bytes[0] {
            ESC if machine.dialect.is_ansi => self.ansi.open(machine),
            control if machine.execute(control) => (),
            // The code set may have a picture for it.
            _ => self.text.show(bytes, machine),
        }
    }

    fn print(&mut self, byte: u8) {
        let (signals, end) = (
            &mut self.machine.xterm.signals,
            &self.machine.dialect.job_end,
        );
        self.held.push(byte);
        while !end.starts_with(&self.held) {
            signals.job.push(self.held.remove(0));
        }
        if self.held == *end {
            (signals.is_printing, self.held) = (false, Vec::new());
        }
    }

    /// Adds what the program is to read for a key.
    pub(crate) fn type_in(&self, press: &Press, input: &mut Vec<u8>) {
        match press {
            Press::Text(c) => self.text.encode(*c, input),
            Press::Byte(byte) => input.push(*byte),
            Press::Key(name) => input.extend(self.machine.key(name)),
            Press::Sequence(bytes) if self.machine.dialect.is_xterm() => input.extend(bytes),
            _ => (),
        }
    }
}

fn is_text(byte: u8) -> bool {
    byte >= b' ' && byte != 0x7f
}
