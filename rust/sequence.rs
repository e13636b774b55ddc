// SPDX-License-Identifier: MIT OR GPL-2.0

//! ECMA-48's escape sequences, control sequences and strings.
//!
//! One [`Parser`] finds where they begin and end, and knows no meanings. The other files each take
//! a whole sequence, and know one kind of meaning.

mod attributes;
mod filter;
mod graphics;
mod motions;
mod parser;
mod rendition;

pub(crate) use attributes::Attributes;
pub(crate) use filter::{Filter, MAX_SEQUENCE};
pub(crate) use graphics::{Graphics, DESIGNATE_ASCII, SI, SO};
pub(crate) use parser::{opens, Parser, Role, Source};

const ESC: u8 = 0x1b;
const CSI: u8 = 0x9b;

/// Puts `value` in decimal.
fn put_number(value: u8, sink: &mut crate::sink::Sink<'_>) {
    let digits = [value / 100, value / 10 % 10, value % 10].map(|digit| digit | b'0');
    let skipped = usize::from(value < 100) + usize::from(value < 10);
    sink.put(digits.get(skipped..).unwrap_or_default());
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
