// SPDX-License-Identifier: MIT OR GPL-2.0

//! The cheapest strings from one pen to another.

use std::rc::Rc;

use super::{shortest, Question, Terminal};
use crate::pen::{Pen, ATTRIBUTES};
use crate::style::{ITALIC, REVERSE, UNDERLINE};

impl Terminal {
    #[inline]
    pub(crate) fn pen_change(&self, from: Option<Pen>, to: Pen) -> Rc<[u8]> {
        let question = Question::Pen(from.map_or(u64::MAX, Pen::word), to.word());
        self.recall(question, || self.find_pen_change(from, to))
    }

    fn find_pen_change(&self, from: Option<Pen>, to: Pen) -> Option<Vec<u8>> {
        let after =
            |start: Option<Vec<u8>>, pen: Pen| Some([start?, self.additions(pen, to)?].concat());
        let by_sgr = || {
            let (mut parameters, attributes) = ([0; 9], to.attributes & !ITALIC);
            for &(_, _, place) in ATTRIBUTES.iter().filter(|it| attributes & it.0 != 0) {
                parameters[if place == 2 && self.reverses_by_standout {
                    0
                } else {
                    place
                }] = 1;
            }
            after(
                self.string("sgr", &parameters).filter(|_| self.has_sgr),
                Pen {
                    attributes,
                    ..Pen::PLAIN
                },
            )
        };
        // Which strings end only their own attribute, terminfo does not say. These do, by ECMA-48.
        let by_removal = |from: Pen| {
            let (name, own): (_, &[u8]) = match from.attributes & !to.attributes {
                0 => return self.additions(from, to),
                REVERSE => ("rmso", b"\x1b[27m"),
                UNDERLINE => ("rmul", b"\x1b[24m"),
                _ => return None,
            };
            let string = self.string(name, &[])?;
            // Where the attribute is all that there is, a string that ends everything will do too.
            let is_alone = from.attributes.is_power_of_two() && !from.has_colour();
            let is_its_own = name == "rmul"
                || self.reverses_by_standout
                || self.string("smso", &[]) == self.string("rev", &[]);
            let rest = Pen {
                attributes: from.attributes & to.attributes,
                ..from
            };
            after(
                (string.starts_with(own) || is_alone && is_its_own).then_some(string),
                rest,
            )
        };
        let reset = self
            .string("sgr0", &[])
            .or_else(|| self.string("rmso", &[]).filter(|_| !self.has_sgr));
        shortest([
            from.and_then(by_removal),
            after(reset, Pen::PLAIN),
            by_sgr(),
        ])
    }

    /// Returns what adds to `from` all that `to` has besides.
    fn additions(&self, from: Pen, to: Pen) -> Option<Vec<u8>> {
        let added = ATTRIBUTES
            .iter()
            .filter(|it| to.attributes & !from.attributes & it.0 != 0);
        let name = |it: &(u16, &'static str, usize)| {
            if it.0 == REVERSE && self.reverses_by_standout {
                "smso"
            } else {
                it.1
            }
        };
        let mut strings: Vec<_> = added.map(|it| self.string(name(it), &[])).collect();
        if !self.is_ansi && strings.len() > usize::from(from.attributes == 0) {
            return None;
        }
        for (name, old, new) in [
            ("setaf", from.foreground, to.foreground),
            ("setab", from.background, to.background),
        ] {
            strings.extend((old != new).then(|| self.string(name, &[new.checked_sub(1)?.into()])));
        }
        Some(strings.into_iter().collect::<Option<Vec<_>>>()?.concat())
    }
}
