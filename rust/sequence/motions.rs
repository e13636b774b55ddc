// SPDX-License-Identifier: MIT OR GPL-2.0

//! Later terminals' cursor motions, in terms of a VT100's.

use super::{number, put_number, ESC};
use crate::sink::Sink;

/// Puts the equivalent of a control sequence that ends in `last`, and returns whether it has one.
pub(super) fn restate(introducer: &[u8], list: &[u8], last: u8, sink: &mut Sink<'_>) -> bool {
    let (count, []) = number(list) else {
        return false;
    };
    let step = |count: u8, direction: u8, sink: &mut Sink<'_>| {
        if count > 0 {
            sink.put(introducer);
            if count > 1 {
                put_number(count, sink);
            }
            sink.put(&[direction]);
        }
    };
    match last {
        // CHA and HPA.
        b'G' | b'`' => {
            sink.put(b"\r");
            step(count.saturating_sub(1), b'C', sink);
        }
        // VPA. Moving up stops at the top, and keeps the column.
        b'd' => {
            step(u8::MAX, b'A', sink);
            step(count.saturating_sub(1), b'B', sink);
        }
        // CNL and CPL.
        b'E' | b'F' => {
            sink.put(b"\r");
            step(count.max(1), if last == b'E' { b'B' } else { b'A' }, sink);
        }
        // HPR and VPR.
        b'a' => step(count.max(1), b'C', sink),
        b'e' => step(count.max(1), b'B', sink),
        // The PC's save and restore.
        b's' if list.is_empty() => sink.put(&[ESC, b'7']),
        b'u' if list.is_empty() => sink.put(&[ESC, b'8']),
        _ => return false,
    }
    true
}
