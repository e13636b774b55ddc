// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a DEC terminal may be sent of one whole escape or control sequence.

use crate::table::Escapes;

/// A longer sequence is dropped. Three true colours and all the attributes take less.
pub(super) const MAX_SEQUENCE: usize = 80;

/// Rewrites `sequence` in place, and returns how much of it to send.
#[inline]
pub(super) fn review(sequence: &mut [u8], escapes: Escapes) -> usize {
    let len = sequence.len();
    let (start, body) = match (escapes, sequence) {
        (Escapes::None, _) => return 0,
        (Escapes::All, _) => return len,
        (_, [0x1b, b'[', body @ ..]) => (2, body),
        (_, [0x9b, body @ ..]) => (1, body),
        _ => return len,
    };
    match body {
        // DEC's own: modes, selective erasing, reports, the printer, tab stops and identity.
        [b'?', .., b'h' | b'l' | b'J' | b'K' | b'n' | b'i' | b'W'] | [b'?', .., b'$', b'p'] => len,
        [b'>' | b'=', b'c'] | [b'>' | b'=', b'0', b'c'] => len,
        // The hardware ignores a marker that it does not know, and obeys the rest.
        [b'<'..=b'?', ..] => 0,
        // All that is trimmed has a colon, or is 38, 48 or 58.
        _ if !body.iter().any(|byte| matches!(byte, b'8' | b':')) => len,
        [.., b'0'..=b';', b'm'] => match without_extended_colours(body) {
            0 => 0,
            kept => kept.saturating_add(start),
        },
        _ => len,
    }
}

/// Takes the parameters and the final byte of SGR. Returns their new length, or 0 if none is left.
#[inline]
fn without_extended_colours(body: &mut [u8]) -> usize {
    let (mut read, mut kept) = (0, 0usize);
    // How many more parameters belong to a colour, and whether the next one says so.
    let (mut numbers, mut wants_kind) = (0u8, false);
    while let Some(rest @ [_, ..]) = body.get(read..) {
        let mut tail = rest;
        while let [..=b':' | b'<'..=b'l' | b'n'..=0xff, after @ ..] = tail {
            tail = after;
        }
        let len = rest.len().wrapping_sub(tail.len());
        let parameter = rest.get(..len).unwrap_or_default();
        let (value, details) = number(parameter);
        let span = read..=read.saturating_add(len);
        read = span.end().saturating_add(1);

        let mut keep = |body: &mut [u8], byte: u8| {
            if let Some(place) = body.get_mut(kept) {
                *place = byte;
                kept += 1;
            }
        };
        match (value, details) {
            _ if core::mem::take(&mut wants_kind) => {
                numbers = match value {
                    5 => 1,
                    2 | 3 => 3,
                    4 => 4,
                    _ => 0,
                };
            }
            _ if numbers > 0 => numbers -= 1,
            (38 | 48 | 58, details) => wants_kind = details.is_empty(),
            // A curly or dotted underline is an underline.
            (4, [b':', style @ ..]) => {
                let is_off = !style.is_empty() && number(style).0 == 0;
                let plain: &[u8] = if is_off { b"24;" } else { b"4;" };
                plain.iter().for_each(|&byte| keep(body, byte));
            }
            _ => span.for_each(|at| keep(body, body.get(at).copied().unwrap_or(b';'))),
        }
    }
    if let Some([.., last]) = body.get_mut(..kept) {
        *last = b'm';
    }
    kept
}

/// Returns the number that `text` starts with, up to 255, and what follows it.
#[inline]
fn number(mut text: &[u8]) -> (u8, &[u8]) {
    let mut value = 0u8;
    while let [digit @ b'0'..=b'9', rest @ ..] = text {
        (value, text) = (value.saturating_mul(10).saturating_add(digit & 0xf), rest);
    }
    (value, text)
}
