// SPDX-License-Identifier: MIT OR GPL-2.0

//! Keeps from a device the sequences that it would print, or take for others.

use super::{attributes, CSI, ESC};
use crate::sink::Sink;
use crate::table::Escapes;

/// A longer sequence is dropped. Three true colours and all the attributes take less.
pub(crate) const MAX_SEQUENCE: usize = 80;

/// Puts what the device is sent for a whole `sequence`, which may be nothing.
#[inline]
pub(crate) fn review(sequence: &[u8], escapes: Escapes, sink: &mut Sink<'_>) {
    let (introducer, body): (&[u8], _) = match (escapes, sequence) {
        (Escapes::None, _) => return,
        (Escapes::All, _) => return sink.put(sequence),
        (_, [ESC, b'[', body @ ..]) => (b"\x1b[", body),
        (_, [CSI, body @ ..]) => (&[CSI], body),
        (Escapes::Vt100, [ESC, b'P'] | [0x90]) => return,
        (_, [ESC, b'X' | b']'..=b'_'] | [0x98 | 0x9d..=0x9f]) => return,
        _ => return sink.put(sequence),
    };
    match body {
        // The hardware ignores a marker that it does not know, and obeys the rest.
        [b'<'..=b'?', ..] if !is_decs(body) => (),
        [parameters @ .., b'm'] if matches!(parameters, [] | [.., b'0'..=b';']) => {
            attributes::trim(introducer, parameters, sink);
        }
        _ => sink.put(sequence),
    }
}

/// DEC's private sequences: modes, selective erasing, reports, the printer, tab stops and identity.
fn is_decs(body: &[u8]) -> bool {
    matches!(
        body,
        [b'?', .., b'h' | b'l' | b'J' | b'K' | b'n' | b'i' | b'W']
            | [b'?', .., b'$', b'p']
            | [b'>' | b'=', b'c']
            | [b'>' | b'=', b'0', b'c']
    )
}
