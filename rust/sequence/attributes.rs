// SPDX-License-Identifier: MIT OR GPL-2.0

//! SGR, the sequence that selects attributes and colours.

use super::number;
use crate::sink::Sink;

/// A list of parameters, in which an extended colour and its numbers count as one.
struct Parameters<'a>(Option<&'a [u8]>);

enum Parameter<'a> {
    Plain(&'a [u8]),
    Extended,
}

impl<'a> Parameters<'a> {
    #[inline]
    fn field(&mut self, separator: u8) -> Option<&'a [u8]> {
        let rest = self.0?;
        let len = rest.iter().take_while(|&&byte| byte != separator).count();
        let (field, after) = rest.split_at_checked(len)?;
        self.0 = after.get(1..);
        Some(field)
    }

    fn skip_colour(&mut self) {
        let numbers = match self.field(b';').map(|kind| number(kind).0) {
            Some(5) => 1,
            Some(2 | 3) => 3,
            Some(4) => 4,
            _ => 0,
        };
        for _ in 0..numbers {
            self.field(b';');
        }
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = Parameter<'a>;

    #[inline]
    fn next(&mut self) -> Option<Parameter<'a>> {
        let field = self.field(b';')?;
        Some(match number(field) {
            (38 | 48 | 58, details) => {
                if details.is_empty() {
                    self.skip_colour();
                }
                Parameter::Extended
            }
            // A curly or dotted underline is an underline.
            (4, [b':', style @ ..]) => match !style.is_empty() && number(style).0 == 0 {
                true => Parameter::Plain(b"24"),
                false => Parameter::Plain(b"4"),
            },
            _ => Parameter::Plain(field),
        })
    }
}

/// Puts an SGR without its extended colours, unless nothing is left of it.
#[inline]
pub(super) fn trim(introducer: &[u8], parameters: &[u8], sink: &mut Sink<'_>) {
    let mut before = introducer;
    for parameter in Parameters(Some(parameters)) {
        if let Parameter::Plain(text) = parameter {
            sink.put(core::mem::replace(&mut before, b";"));
            sink.put(text);
        }
    }
    if before == b";" {
        sink.put(b"m");
    }
}
