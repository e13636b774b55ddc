// SPDX-License-Identifier: MIT OR GPL-2.0

//! The parameters of SGR, the sequence that selects attributes and colours.

use super::number;
use crate::sink::Sink;

/// From here on, one of a colour's red, green and blue makes it light or vivid.
const LIGHT: u8 = 128;

/// A list of parameters, in which an extended colour and its numbers count as one.
#[derive(Clone)]
pub(super) struct Parameters<'a>(Option<&'a [u8]>);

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

impl<'a> Parameters<'a> {
    #[inline]
    pub(super) fn new(list: &'a [u8]) -> Self {
        Self(Some(list))
    }

    #[inline]
    fn field(&mut self, separator: u8) -> Option<&'a [u8]> {
        let rest = self.0?;
        let len = rest.iter().take_while(|&&byte| byte != separator).count();
        let (field, after) = rest.split_at_checked(len)?;
        self.0 = after.get(1..);
        Some(field)
    }

    /// Takes the kind and the numbers of a colour, and returns whether it is light or vivid.
    fn colour(&mut self, separator: u8) -> bool {
        let mut numbers = core::iter::from_fn(|| Some(number(self.field(separator)?).0));
        let (count, is_additive) = match numbers.next() {
            Some(5) => return numbers.next().is_some_and(is_light),
            // With colons, the number of a colour space may come first.
            Some(2) => (3 + usize::from(separator == b':'), true),
            Some(3) => (3, false),
            Some(4) => (4, false),
            _ => return false,
        };
        numbers.take(count).max() >= Some(LIGHT) && is_additive
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = Parameter<'a>;

    #[inline]
    fn next(&mut self) -> Option<Parameter<'a>> {
        let field = self.field(b';')?;
        Some(match number(field) {
            (layer @ (38 | 48 | 58), details) => {
                let is_light = match details.get(1..) {
                    Some(details) => Parameters::new(details).colour(b':'),
                    None => self.colour(b';'),
                };
                match layer {
                    48 => Parameter::Background(is_light),
                    _ => Parameter::Foreground,
                }
            }
            // A curly or dotted underline is an underline.
            (4, [b':', style @ ..]) => match !style.is_empty() && number(style).0 == 0 {
                true => Parameter::Plain(24, b"24"),
                false => Parameter::Plain(4, b"4"),
            },
            (value, _) => Parameter::Plain(value, field),
        })
    }
}

/// Puts an SGR without its extended colours, unless nothing is left of it.
#[inline]
pub(super) fn trim(introducer: &[u8], parameters: &[u8], sink: &mut Sink<'_>) {
    let mut before = introducer;
    for parameter in Parameters::new(parameters) {
        if let Parameter::Plain(_, text) = parameter {
            sink.put(core::mem::replace(&mut before, b";"));
            sink.put(text);
        }
    }
    if before == b";" {
        sink.put(b"m");
    }
}
