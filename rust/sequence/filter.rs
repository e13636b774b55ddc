// SPDX-License-Identifier: MIT OR GPL-2.0

//! Keeps from a device the sequences that it would print, or take for others.

use super::{motions, rendition, Attributes, CSI, ESC};
use crate::sink::Sink;
use crate::table::{Color, Escapes, Header, View};

/// A longer sequence is dropped. Three true colours and all the attributes take less.
pub(crate) const MAX_SEQUENCE: usize = 80;

/// What a line has asked for. Where it has not, the table decides.
#[derive(Clone, Copy, Default)]
pub(crate) struct Filter {
    pub(crate) escapes: Option<Escapes>,
    pub(crate) color: Option<Color>,
}

impl Filter {
    #[inline]
    pub(crate) fn escapes(self, header: &Header) -> Escapes {
        self.escapes.unwrap_or(header.escapes())
    }

    /// Returns whether the table has any of `flags`, and the line does not want all sent as it is.
    #[inline]
    fn heeds(self, header: &Header, flags: u16) -> bool {
        header.has(flags) && self.escapes != Some(Escapes::All)
    }

    #[inline]
    pub(crate) fn color(self, header: &Header) -> Color {
        match self.color {
            Some(color) => color,
            None if self.heeds(header, Header::MONO) => Color::Mono,
            None => Color::Keep,
        }
    }

    /// Returns whether any sequence could be changed, so that each is held until it is whole.
    #[inline]
    pub(crate) fn is_active(self, header: &Header) -> bool {
        self.escapes(header) != Escapes::All
            || self.color(header) == Color::Mono
            || self.heeds(header, Header::FEW_MOTIONS)
    }

    /// Puts what the device is sent for a whole `sequence`, which may be nothing.
    #[inline]
    pub(crate) fn review(
        self,
        view: View<'_>,
        sequence: &[u8],
        attributes: &mut Attributes,
        sink: &mut Sink<'_>,
    ) {
        let header = view.header();
        let escapes = self.escapes(header);
        let is_mono = self.color(header) == Color::Mono;
        let is_kept = match *sequence {
            [ESC, b'[', ref list @ .., last] | [CSI, ref list @ .., last] => {
                let introducer: &[u8] = if sequence.starts_with(&[CSI]) {
                    &[CSI]
                } else {
                    b"\x1b["
                };
                let is_own = || view.device().has_final(last);
                match (list, last) {
                    // A terminal that is not ANSI may have a few.
                    _ if escapes == Escapes::None && (header.escapes() != escapes || !is_own()) => {
                        false
                    }
                    // The hardware ignores a marker that it does not know, and obeys the rest.
                    ([b'<'..=b'?', ..], _) => escapes == Escapes::All || is_decs(list, last),
                    ([] | [.., b'0'..=b';'], b'm') if is_mono => {
                        let has_off = !header.has(Header::RESET_ONLY);
                        return attributes.select(introducer, list, has_off, sink);
                    }
                    ([] | [.., b'0'..=b';'], b'm') if escapes != Escapes::All => {
                        return rendition::trim(introducer, list, sink);
                    }
                    (_, b'E'..=b'G' | b'`'..=b'e' | b's' | b'u')
                        if self.heeds(header, Header::FEW_MOTIONS) && !is_own() =>
                    {
                        let is_restated = motions::restate(introducer, list, last, sink);
                        if is_restated && is_mono {
                            attributes.follow(sink.written().unwrap_or_default());
                        }
                        !is_restated
                    }
                    _ => true,
                }
            }
            [ESC, b'P'] | [0x90] => matches!(escapes, Escapes::All | Escapes::Vt220),
            [ESC, b'X' | b']'..=b'_'] | [0x98 | 0x9d..=0x9f] => escapes == Escapes::All,
            _ => escapes != Escapes::None,
        };
        if is_kept {
            sink.put(sequence);
            if is_mono {
                attributes.follow(sequence);
            }
        }
    }
}

/// DEC's private sequences: modes, selective erasing, reports, the printer, tab stops and identity.
fn is_decs(list: &[u8], last: u8) -> bool {
    matches!(
        (list, last),
        ([b'?', ..], b'h' | b'l' | b'J' | b'K' | b'n' | b'i' | b'W')
            | ([b'?', .., b'$'], b'p')
            | ([b'>' | b'='] | [b'>' | b'=', b'0'], b'c')
    )
}
