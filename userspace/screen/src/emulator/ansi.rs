// SPDX-License-Identifier: MIT OR GPL-2.0

//! ECMA-48's sequences and strings. The parser is given only those, so it can swallow no text.

use gls_terminfo::commands::Family;
use vte::{Params, Parser, Perform};

use super::{Machine, ESC};
use crate::xterm::Sequence;

/// The most of a sequence or a string that is kept.
const MAX_LEN: usize = 1024;
const BEL: u8 = 0x07;
const CAN: u8 = 0x18;
const SUB: u8 = 0x1a;
/// The kind of a control sequence while it is within quotes.
const QUOTED: u8 = 0xff;

#[derive(Default)]
pub(super) struct Ansi {
    parser: Parser,
    /// How many bytes have come since ESC, and the first of them.
    open: Option<(usize, u8)>,
}

struct Listener<'a> {
    machine: &'a mut Machine,
    has_ended: bool,
}

impl Ansi {
    #[inline]
    pub(super) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub(super) fn open(&mut self, machine: &mut Machine) {
        self.pass(&[ESC], machine);
        self.open = Some((0, 0));
    }

    /// Takes the control sequence that `bytes` start with, if all of it is there, and returns its length.
    #[inline]
    pub(super) fn take_whole(&mut self, bytes: &[u8], machine: &mut Machine) -> Option<usize> {
        let body = bytes.strip_prefix(b"\x1b[")?;
        let end = body.iter().position(|it| !matches!(it, 0x20..0x40))?;
        matches!(body[end], 0x40..0x7f).then(|| {
            self.pass(&bytes[..end + 3], machine);
            end + 3
        })
    }

    /// Takes a byte of a sequence that is open, unless it returns that the sequence has ended before it.
    #[inline]
    pub(super) fn advance(&mut self, byte: u8, machine: &mut Machine) -> bool {
        let (len, kind) = self.open.unwrap_or_default();
        let is_string = matches!(kind, b'P' | b'X' | b']'..=b'_' | QUOTED);
        match byte {
            ESC => self.open(machine),
            // A stray string costs a line at most, and a stray ESC no letter of another alphabet.
            b'\n' | 0x80.. if is_string == (byte == b'\n') => return self.cancel(machine),
            CAN | SUB => _ = self.cancel(machine),
            BEL if is_string && kind != b']' => _ = self.cancel(machine),
            0x7f.. => (),
            // ANSI.SYS takes a quoted text among the parameters.
            b'"' if kind == b'[' && machine.dialect.family == Some(Family::AnsiSys) => {
                self.open = Some((len, QUOTED))
            }
            _ if kind == QUOTED => self.open = Some((len, if byte == b'"' { b'[' } else { kind })),
            0x20.. if is_string && len >= MAX_LEN => (),
            _ => {
                // The parser does not tell when a malformed sequence ends.
                let is_last = kind == b'[' && matches!(byte, 0x40..0x7f);
                let kind = if kind == 0 && byte >= b' ' {
                    byte
                } else {
                    kind
                };
                let has_ended = self.pass(&[byte], machine) || is_last;
                self.open = (!has_ended).then_some((len.saturating_add(1), kind));
            }
        }
        true
    }

    fn cancel(&mut self, machine: &mut Machine) -> bool {
        self.pass(&[CAN], machine);
        self.open = None;
        false
    }

    #[inline]
    fn pass(&mut self, bytes: &[u8], machine: &mut Machine) -> bool {
        let has_ended = false;
        let mut listener = Listener { machine, has_ended };
        self.parser.advance(&mut listener, bytes);
        listener.has_ended
    }
}

impl Perform for Listener<'_> {
    fn execute(&mut self, byte: u8) {
        self.machine.xterm.execute(byte);
    }

    fn csi_dispatch(&mut self, parameters: &Params, marks: &[u8], is_too_long: bool, last: char) {
        let last = last as u8;
        if !is_too_long {
            self.machine.control(Sequence {
                parameters,
                marks,
                last,
            });
        }
    }

    fn esc_dispatch(&mut self, intermediates: &[u8], is_too_long: bool, last: u8) {
        self.has_ended = true;
        match (intermediates, last) {
            _ if is_too_long => (),
            ([], b'c') => self.machine.reset(),
            _ => self.machine.xterm.escape(intermediates, last),
        }
    }

    fn osc_dispatch(&mut self, fields: &[&[u8]], ends_in_bell: bool) {
        self.has_ended = ends_in_bell;
        self.machine.xterm.system_command(fields, ends_in_bell);
    }

    fn hook(&mut self, parameters: &Params, marks: &[u8], _: bool, last: char) {
        let last = last as u8;
        (self.machine.xterm).device_string(Sequence {
            parameters,
            marks,
            last,
        });
    }
}
