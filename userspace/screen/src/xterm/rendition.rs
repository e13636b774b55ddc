// SPDX-License-Identifier: MIT OR GPL-2.0

//! SGR, the sequence that selects attributes and colours.

use vte::Params;

use crate::style::*;

/// The attribute that each of SGR 1 to 9 turns on, and each of 21 to 29 off.
const ATTRIBUTES: [u16; 9] = [
    BOLD, DIM, ITALIC, UNDERLINE, BLINK, BLINK, REVERSE, HIDDEN, STRUCK,
];

pub(super) fn select(style: &mut Style, parameters: &Params) {
    let mut parameters = parameters.iter();
    while let Some(parameter) = parameters.next() {
        match *parameter {
            [layer @ (38 | 48 | 58), ref details @ ..] => {
                let colour = match *details {
                    [] => colour(parameters.by_ref().map(|it| it[0])),
                    // With colons, the number of a colour space may come first.
                    [2, _, red, green, blue, ..] => colour([2, red, green, blue].into_iter()),
                    _ => colour(details.iter().copied()),
                };
                match (layer, colour) {
                    (38, Some(colour)) => style.foreground = colour,
                    (48, Some(colour)) => style.background = colour,
                    _ => (),
                }
            }
            [4, kind] => style.set(UNDERLINE, kind != 0),
            _ => style.select(parameter[0]),
        }
    }
}

fn colour(mut numbers: impl Iterator<Item = u16>) -> Option<Colour> {
    let mut next = || numbers.next().map(|it| it.min(255) as u8);
    match next()? {
        5 => next().map(Colour::indexed),
        2 => Some(Colour::direct([next()?, next()?, next()?])),
        _ => None,
    }
}

impl Style {
    /// Obeys a parameter that stands alone.
    pub(crate) fn select(&mut self, number: u16) {
        let colour = |first: u8| Colour::indexed(first + (number % 10) as u8);
        match number {
            0 => {
                *self = Self {
                    attributes: self.attributes & PROTECTED,
                    ..Self::PLAIN
                }
            }
            1..=9 => self.set(ATTRIBUTES[usize::from(number) - 1], true),
            21 => self.set(UNDERLINE, true),
            22 => self.set(BOLD | DIM, false),
            23..=25 | 27..=29 => self.set(ATTRIBUTES[usize::from(number) - 21], false),
            30..=37 => self.foreground = colour(0),
            40..=47 => self.background = colour(0),
            90..=97 => self.foreground = colour(8),
            100..=107 => self.background = colour(8),
            39 => self.foreground = Colour::DEFAULT,
            49 => self.background = Colour::DEFAULT,
            _ => (),
        }
    }
}
