// SPDX-License-Identifier: MIT OR GPL-2.0

//! Characters, as the table has the terminal show them.

use gls_core::translate::{Codec, Encoder, MAX_STEP};
use rustc_hash::FxHashMap;

use crate::terminal::Terminal;

/// More different characters than this start them afresh.
const MAX_GLYPHS: usize = 30_000;
/// No character below this is wide.
pub(crate) const ALPHABETS: char = '\u{1100}';

/// The characters that have been seen, by what the device is sent for them.
#[derive(Default)]
pub(crate) struct Glyphs {
    /// The text of each glyph from 0x80 on, and its code if that needs no shift.
    texts: Vec<(String, Option<Vec<u8>>)>,
    by_text: FxHashMap<(char, u16), u16>,
    by_code: FxHashMap<(Vec<u8>, usize), u16>,
    /// By character, or zero where that has yet to be looked up.
    letters: Vec<u16>,
    /// So many would be back at once, if they were started afresh.
    kept: usize,
}

/// Adds what the device is sent for `text` to `bytes`. With no text, that is the way back to its first shift.
pub(crate) fn encode(encoder: &mut Encoder, codec: &Codec<'_>, text: &str, bytes: &mut Vec<u8>) {
    let mut room = [0; 4 * MAX_STEP];
    let progress = match text {
        "" => encoder.finish(codec, &mut room),
        _ => encoder.encode(codec, text.as_bytes(), &mut room),
    };
    bytes.extend(&room[..progress.written]);
}

impl Glyphs {
    pub(crate) fn is_full(&self) -> bool {
        self.by_text.len() >= MAX_GLYPHS + self.kept
    }

    pub(crate) fn keep(&mut self) {
        self.kept = self.by_text.len() + 1;
    }

    /// Returns what the device is sent for `glyph`, if that leaves it in its first shift.
    #[inline]
    pub(crate) fn code(&self, glyph: u16) -> Option<&[u8]> {
        self.texts[usize::from(glyph).checked_sub(0x80)?]
            .1
            .as_deref()
    }

    /// Returns a text for which the table sends `glyph`. In a national set, that for `[` may be `Ä`.
    pub(crate) fn text(&self, glyph: u16) -> String {
        match usize::from(glyph).checked_sub(0x80) {
            Some(at) => self.texts[at].0.clone(),
            None => {
                let own = self.letters.get(usize::from(glyph)) == Some(&glyph);
                let stands_for = || {
                    self.by_text
                        .iter()
                        .find(|it| *it.1 == glyph)
                        .map(|it| it.0 .0)
                };
                (!own)
                    .then(stands_for)
                    .flatten()
                    .unwrap_or(char::from(glyph as u8))
                    .into()
            }
        }
    }

    #[inline]
    pub(crate) fn glyph(
        &mut self,
        c: char,
        (number, marks): (u16, &str),
        columns: usize,
        terminal: &Terminal,
        codec: &Codec<'_>,
    ) -> u16 {
        match self.by_text.get(&(c, number)) {
            Some(&glyph) => glyph,
            None => self.add(c, (number, marks), columns, terminal, codec),
        }
    }

    #[cold]
    fn add(
        &mut self,
        c: char,
        (number, marks): (u16, &str),
        columns: usize,
        terminal: &Terminal,
        codec: &Codec<'_>,
    ) -> u16 {
        if self.letters.is_empty() {
            // A look-alike's glyph has to be known as its own letter's first.
            self.letters.resize(ALPHABETS as usize, 0);
            (' '..='~').for_each(|c| _ = self.letter(c, terminal, codec));
        }
        if self.by_text.len() >= 2 * MAX_GLYPHS {
            return b'?'.into();
        }
        // A Hazeltine's commands begin with a tilde.
        let shown = if c == '~' && terminal.is("hz") {
            '`'
        } else {
            c
        };
        let (mut text, mut code) = (format!("{shown}{marks}"), Vec::new());
        let (mut encoder, mut unshift) = (Encoder::default(), Vec::new());
        encode(&mut encoder, codec, &text, &mut code);
        encode(&mut encoder, codec, "", &mut unshift);
        let is_ascii = code.iter().all(|it| (b' '..=b'~').contains(it));
        if is_ascii && code.len() != columns {
            // The table has spelt the character out or dropped it, but it must fill its columns.
            code.resize(columns, b' ');
            text = String::from_utf8_lossy(&code).into();
        }
        let glyph = match code[..] {
            [byte] if is_ascii => byte.into(),
            _ => *self
                .by_code
                .entry((code, columns))
                .or_insert_with_key(|(code, _)| {
                    self.texts
                        .push((text, unshift.is_empty().then(|| code.clone())));
                    0x7f + self.texts.len() as u16
                }),
        };
        self.by_text.insert((c, number), glyph);
        glyph
    }

    /// The same, quickly, for a character below [`ALPHABETS`] with no marks. A control's is a blank.
    #[inline]
    pub(crate) fn letter(&mut self, c: char, terminal: &Terminal, codec: &Codec<'_>) -> u16 {
        match self.letters.get(c as usize) {
            Some(&glyph @ 1..) => glyph,
            _ => self.add_letter(c, terminal, codec),
        }
    }

    #[cold]
    fn add_letter(&mut self, c: char, terminal: &Terminal, codec: &Codec<'_>) -> u16 {
        let glyph = self.glyph(
            if c.is_control() { ' ' } else { c },
            (0, ""),
            1,
            terminal,
            codec,
        );
        self.letters[c as usize] = glyph;
        glyph
    }
}
