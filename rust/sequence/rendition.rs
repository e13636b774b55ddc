// SPDX-License-Identifier: MIT OR GPL-2.0

//! The parameters of SGR, the sequence that selects attributes and colours.

use super::parser::{Fields, List};
use crate::sink::Sink;

/// From here on, one of a colour's red, green and blue makes it light or vivid.
const LIGHT: u8 = 128;

/// A list of parameters, in which an extended colour and its numbers count as one.
#[derive(Clone)]
pub(super) struct Parameters<'a>(pub(super) Fields<'a>);

pub(super) enum Parameter<'a> {
    /// Its value, and how it is written.
    Plain(u8, &'a [u8]),
    /// An extended colour for the text or its underline.
    Foreground,
    /// One for the background, and whether it is light or vivid.
    Background(bool),
}

/// Returns whether one of xterm's 256 colours is light or vivid.
fn is_light(colour: u8) -> bool {
    match colour {
        ..16 => colour % 8 != 0,
        // A cube of six steps, of which the third is 135.
        16..232 => [36, 6, 1].iter().any(|unit| (colour - 16) / unit % 6 >= 2),
        // Greys from 8, in steps of 10.
        232.. => colour >= 244,
    }
}

/// Takes the kind and the numbers of a colour, and returns whether it is light or vivid.
#[inline(always)]
fn colour(fields: &mut Fields<'_>, has_colons: bool) -> bool {
    let kind = fields.next().map_or(0, |field| field.value);
    let count = match kind {
        // With colons, the number of a colour space may come first.
        2 => 3 + u8::from(has_colons),
        3 | 4 => kind,
        _ => (kind == 5).into(),
    };
    let mut most = 0;
    for _ in 0..count {
        most = most.max(fields.next().map_or(0, |field| field.value));
    }
    kind == 2 && most >= LIGHT || kind == 5 && is_light(most)
}

impl<'a> Iterator for Parameters<'a> {
    type Item = Parameter<'a>;

    #[inline(never)]
    fn next(&mut self) -> Option<Parameter<'a>> {
        self.next_inline()
    }
}

impl<'a> Parameters<'a> {
    /// Returns the next one, for the fast path.
    #[inline(always)]
    pub(super) fn next_inline(&mut self) -> Option<Parameter<'a>> {
        let field = self.0.next()?;
        Some(match (field.value, field.details) {
            (layer @ (38 | 48 | 58), details) => {
                let mut own = details.map(|(_, list)| list.split(b':'));
                let is_light = colour(own.as_mut().unwrap_or(&mut self.0), details.is_some());
                match layer {
                    48 => Parameter::Background(is_light),
                    _ => Parameter::Foreground,
                }
            }
            // A curly or dotted underline is an underline.
            (4, Some((b':', style))) if style.starts_with_zero() => Parameter::Plain(24, b"24"),
            (4, Some((b':', _))) => Parameter::Plain(4, b"4"),
            (value, _) => Parameter::Plain(value, field.text),
        })
    }
}

/// Puts an SGR without its extended colours, unless nothing is left of it.
#[inline]
pub(super) fn trim(introducer: &[u8], list: List<'_>, sink: &mut Sink<'_>) {
    let mut before = introducer;
    for parameter in Parameters(list.split(b';')) {
        if let Parameter::Plain(_, text) = parameter {
            sink.put(core::mem::replace(&mut before, b";"));
            sink.put(text);
        }
    }
    if before == b";" {
        sink.put(b"m");
    }
}
