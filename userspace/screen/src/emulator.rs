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
pub(crate) use self::text::decoded;
use self::text::Text;
use crate::keyboard::Press;
use crate::xterm::Xterm;
use crate::Dialect;

const ESC: u8 = 0x1b;

pub(crate) struct Emulator {
    decoder: Decoder,
    ansi: Ansi,
    /// Which bytes can be nothing else, after other text.
    is_only_text: [bool; 256],
    text: Text,
    /// What may be the start of the string that ends a print job.
    held: Vec<u8>,
    pub(crate) machine: Machine,
}

impl Emulator {
    pub(crate) fn new(dialect: Dialect, size: [usize; 2]) -> Self {
        let is_other = |byte| dialect.rules.may_start(byte) || dialect.c1_controls.contains(&byte);
        Self {
            is_only_text: std::array::from_fn(|it| is_text(it as u8) && !is_other(it as u8)),
            decoder: Decoder::new(dialect.rules.clone()),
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

    /// Takes bytes until the lines that wait to be sent are more than `backlog`. Returns how many.
    pub(crate) fn write(&mut self, bytes: &[u8], backlog: usize) -> usize {
        let mut taken = 0;
        while taken < bytes.len() && self.xterm().page.history.backlog <= backlog {
            taken += self.take(bytes[taken], &bytes[taken..]);
        }
        taken
    }

    /// Takes the `first` of some bytes, or more, and returns how many.
    #[inline]
    fn take(&mut self, first: u8, bytes: &[u8]) -> usize {
        let (machine, is_pending) = (&mut self.machine, self.text.is_pending());
        if machine.xterm.signals.is_printing {
            self.print(first);
        } else if machine.is_c1(first) && !is_pending {
            self.write(&[ESC, first - 0x40], usize::MAX);
        } else if self.ansi.is_open() && self.ansi.advance(first, machine) {
            // It was part of that sequence.
        } else if self.decoder.takes(first) && !(is_pending && is_text(first)) {
            self.text.finish(machine);
            let Unknown { first, rest } = self.decoder.advance(first, machine);
            first.inspect(|&it| _ = self.take_plainly(&[it]));
            self.write(&rest, usize::MAX);
        } else {
            return self.take_plainly(bytes);
        }
        1
    }

    /// The same, for what begins none of the type's own commands.
    #[inline]
    fn take_plainly(&mut self, bytes: &[u8]) -> usize {
        let machine = &mut self.machine;
        if is_text(bytes[0]) {
            let more = bytes[1..]
                .iter()
                .take_while(|&&it| self.is_only_text[usize::from(it)]);
            let len = 1 + more.count();
            self.text.show(&bytes[..len], machine);
            return len;
        }
        self.text.finish(machine);
        match bytes[0] {
            ESC if machine.dialect.is_ansi => match self.ansi.take_whole(bytes, machine) {
                Some(len) => return len,
                None => self.ansi.open(machine),
            },
            control if machine.execute(control) => (),
            // The code set may have a picture for it.
            control => self.text.show(&[control], machine),
        }
        1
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
