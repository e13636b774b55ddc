// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a layer makes of some bytes or of a character. Nothing here has state.

use super::double_byte::DoubleByte;
use super::{index, Codec};
use crate::table::{Form, Layer, Sequence, Target, MAX_INPUT_LEN, MAX_SYSTEM_LEN};
use crate::utf8::{read_utf8, Code, Read};

/// What a search finds at the start of some bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Found<'a> {
    /// The longest match, and its length.
    pub(super) longest: Option<(Target<'a>, usize)>,
    /// How many of the bytes are the start of some longer sequence.
    pub(super) promising: usize,
    /// Whether more bytes could make a longer match.
    pub(super) open: bool,
}

/// The bytes for a character.
pub(super) enum CodeBytes<'a> {
    Stored(&'a [u8]),
    Reversed(Sequence),
    Computed(Code),
}

impl CodeBytes<'_> {
    #[inline]
    pub(super) fn as_slice(&self) -> &[u8] {
        match self {
            CodeBytes::Stored(bytes) => bytes,
            CodeBytes::Reversed(sequence) => sequence,
            CodeBytes::Computed(code) => code.as_slice(),
        }
    }
}

impl<'a> Codec<'a> {
    #[inline]
    pub(super) fn double_byte(&self, form: Form) -> Option<DoubleByte<'a>> {
        DoubleByte::new(form, self.view.header().nls?, self.charset?)
    }

    /// Searches a layer's own entries.
    fn read_entries(&self, layer: &Layer, bytes: &[u8]) -> Found<'a> {
        let mut found = Found::default();
        let mut next = layer.root;
        for len in 1..MAX_INPUT_LEN + 1 {
            let (Some(header), Some(&byte)) = (next, bytes.get(len - 1)) else {
                break;
            };
            if let Some(target) = self.view.ending(header, byte) {
                found.longest = Some((target, len));
            }
            next = self.view.continuation(header, byte);
            if next.is_some() {
                found.promising = len;
            }
        }
        found.open = next.is_some();
        found
    }

    /// Searches a layer's entries and then its form.
    pub(super) fn read_layer(&self, layer: &Layer, bytes: &[u8]) -> Found<'a> {
        let mut found = self.read_entries(layer, bytes);
        let undefined = match found.longest {
            None => false,
            Some((Target::Undefined, _)) => true,
            Some(_) => return found,
        };
        // Even where an entry rules a code out, it is the form that knows where the code ends.
        let read = layer
            .input_form
            .and_then(|form| self.read_form(form, bytes, undefined));
        found.open |= read == Some(Read::Incomplete);
        found.longest = match read {
            None => found.longest,
            Some(Read::Char(c, len)) => Some((Target::Char(c), len)),
            Some(Read::Invalid(len)) => Some((Target::Undefined, len)),
            Some(Read::Incomplete) => Some((Target::Undefined, bytes.len())),
        };
        found
    }

    fn read_form(&self, form: Form, bytes: &[u8], undefined: bool) -> Option<Read> {
        let read = match form {
            Form::Utf8 => read_utf8(bytes),
            _ => self.double_byte(form)?.read(bytes)?,
        };
        Some(match read {
            Read::Char(_, len) if undefined => Read::Invalid(len),
            read => read,
        })
    }

    /// Returns a layer's bytes for `c`: from its output-only list, its entries or its form.
    pub(super) fn write_layer(&self, layer: &Layer, c: char) -> Option<CodeBytes<'a>> {
        if !index::is_unlisted(self.index, c.into()) {
            if let Some((_, bytes)) = self.view.outputs(layer).find(|output| output.0 == c) {
                return Some(CodeBytes::Stored(bytes));
            }
            let mut walk = self.view.walk(layer);
            let mut reversible = walk.by_ref().filter(|(_, entry)| entry.is_reversible());
            if let Some(byte) = reversible.find_map(|(_, entry)| self.view.byte_for(&entry, c)) {
                return Some(CodeBytes::Reversed(walk.path().with(byte)));
            }
        }
        let code = match layer.output_form? {
            Form::Utf8 => Code::utf8(c),
            form => self.double_byte(form)?.write(c)?,
        };
        match self.read_entries(layer, code.as_slice()).longest {
            Some((Target::Undefined, _)) => None,
            _ => Some(CodeBytes::Computed(code)),
        }
    }

    /// Reads one character of the system's code set. It is never held back for a longer match,
    /// and at most the last byte that was looked at is left over.
    pub(super) fn read_system(&self, bytes: &[u8]) -> Read {
        let Some(layer) = self.view.system_layer() else {
            return read_utf8(bytes);
        };
        for len in 1..=MAX_SYSTEM_LEN {
            let Some(start) = bytes.get(..len) else {
                return Read::Incomplete;
            };
            let found = self.read_layer(&layer, start);
            match found.longest {
                Some((Target::Char(c), matched)) if matched == len => return Read::Char(c, len),
                _ if found.open => {}
                Some((_, matched)) if matched == len => return Read::Invalid(len),
                _ => return Read::Invalid((len - 1).max(1)),
            }
        }
        Read::Invalid(MAX_SYSTEM_LEN)
    }

    /// Returns the system's bytes for `c`.
    pub(super) fn write_system(&self, c: char) -> Option<CodeBytes<'a>> {
        match self.view.system_layer() {
            None => Some(CodeBytes::Computed(Code::utf8(c))),
            Some(layer) => self.write_layer(&layer, c),
        }
    }
}
