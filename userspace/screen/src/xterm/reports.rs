// SPDX-License-Identifier: MIT OR GPL-2.0

//! Questions, and the strings that set colours. None reaches the real terminal.

use super::{Sequence, Xterm};
use crate::style::Rgb;

/// The default foreground, the background and the cursor. Light on dark is what old terminals show.
const DYNAMIC: [Rgb; 3] = [[255; 3], [0; 3], [255; 3]];

fn number<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    std::str::from_utf8(text).ok()?.parse().ok()
}

/// Reads `rgb:R/G/B` or `#RGB`, with one to four digits for each.
fn rgb(text: &[u8]) -> Option<Rgb> {
    let parts: Vec<_> = match (text.strip_prefix(b"rgb:"), text.strip_prefix(b"#")) {
        (Some(list), _) => list.split(|&it| it == b'/').collect(),
        (_, digits) => digits?.chunks((text.len() / 3).max(1)).collect(),
    };
    let level = |digits: &[u8]| {
        let text = std::str::from_utf8(digits).ok()?.repeat(2);
        u8::from_str_radix(text.get(..2)?, 16).ok()
    };
    let levels: Option<Vec<_>> = parts.into_iter().map(level).collect();
    levels?.try_into().ok()
}

impl Xterm {
    /// A VT220 with a printer, selective erasing and colours.
    pub(super) fn identify(&mut self) {
        self.answer("\x1b[?62;2;6;22c");
    }

    pub(super) fn report(&mut self, sequence: Sequence<'_>) {
        let ([row, column], [height, width]) = (self.page.position(), self.page.size());
        let first = sequence.number(0);
        let private = if sequence.marks.starts_with(b"?") {
            "?"
        } else {
            ""
        };
        let answer = match (sequence.marks, sequence.last, first) {
            ([], b'c', 0) => return self.identify(),
            (b">", b'c', 0) => "\x1b[>1;10;0c".into(),
            (b">", b'q', 0) => "\x1bP>|gls\x1b\\".into(),
            ([], b'n', 5) => "\x1b[0n".into(),
            ([] | b"?", b'n', 6) => format!("\x1b[{private}{};{}R", row + 1, column + 1),
            ([], b't', 14) => "\x1b[4;0;0t".into(),
            ([], b't', 18) => format!("\x1b[8;{height};{width}t"),
            (b"$" | b"?$", b'p', _) => {
                let mode = self.mode(!private.is_empty(), first as u16);
                let state = mode.map_or(0, |is_on| 2 - u8::from(is_on));
                format!("\x1b[{private}{first};{state}$y")
            }
            _ => return,
        };
        self.answer(answer);
    }

    /// A question about a setting or about terminfo gets xterm's "I do not know".
    pub(crate) fn device_string(&mut self, sequence: Sequence<'_>) {
        if let (&[kind @ (b'$' | b'+')], b'q') = (sequence.marks, sequence.last) {
            self.answer(format!("\x1bP0{}r\x1b\\", char::from(kind)));
        }
    }

    /// Titles, links and the clipboard have no place on such a terminal, so only colours are left.
    pub(crate) fn system_command(&mut self, fields: &[&[u8]], ends_in_bell: bool) {
        let end = if ends_in_bell { "\x07" } else { "\x1b\\" };
        let answer = |name: String, rgb: Rgb| {
            let [red, green, blue] = rgb.map(|it| u16::from(it) * 0x101);
            format!("\x1b]{name};rgb:{red:04x}/{green:04x}/{blue:04x}{end}")
        };
        let Some((command, rest)) = fields.split_first() else {
            return;
        };
        match number::<usize>(command) {
            Some(4) => {
                for pair in rest.chunks_exact(2) {
                    match (number::<u8>(pair[0]), pair[1], rgb(pair[1])) {
                        (Some(at), b"?", _) => {
                            self.answer(answer(format!("4;{at}"), self.page.palette.rgb(at)))
                        }
                        (Some(at), _, new @ Some(_)) => self.page.palette.0[usize::from(at)] = new,
                        _ => (),
                    }
                }
            }
            Some(104) if rest.concat().is_empty() => self.page.palette = Default::default(),
            Some(104) => (rest.iter().filter_map(|it| number::<u8>(it)))
                .for_each(|at| self.page.palette.0[usize::from(at)] = None),
            Some(first @ 10..=12) => {
                for (at, field) in (first - 10..3).zip(rest) {
                    self.dynamic[at] = rgb(field).or(self.dynamic[at]);
                    if field == b"?" {
                        let colour = self.dynamic[at].unwrap_or(DYNAMIC[at]);
                        self.answer(answer((10 + at).to_string(), colour));
                    }
                }
            }
            Some(command @ 110..=112) => self.dynamic[command - 110] = None,
            _ => (),
        }
    }
}
