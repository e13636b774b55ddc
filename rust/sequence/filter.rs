// SPDX-License-Identifier: MIT OR GPL-2.0

//! Keeps from a device the sequences that it would print, or take for others.

use super::attributes::Selection;
use super::parser::Form::{self, Control, Escape};
use super::parser::{self, List};
use super::rendition::{self, Parameters};
use super::{motions, Attributes, Parsed};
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

    /// Returns what reviews an SGR in one pass, if that would go to [`Attributes::select`].
    #[inline]
    pub(crate) fn monochrome(self, header: &Header) -> Option<Monochrome> {
        let applies = self.color(header) == Color::Mono && self.escapes(header) != Escapes::None;
        applies.then(|| Monochrome::of(header))
    }

    /// Puts what the device is sent for a whole `sequence`, which may be nothing.
    #[inline]
    pub(crate) fn review(
        self,
        view: View<'_>,
        sequence: Parsed<'_>,
        attributes: &mut Attributes,
        sink: &mut Sink<'_>,
    ) {
        let header = view.header();
        let escapes = self.escapes(header);
        let is_mono = self.color(header) == Color::Mono;
        let is_own = |last| view.device().has_final(last);
        let is_kept = match sequence.form {
            // A terminal that is not ANSI may have a few.
            Control(.., last)
                if escapes == Escapes::None && (header.escapes() != escapes || !is_own(last)) =>
            {
                false
            }
            // The hardware ignores a marker that it does not know, and obeys the rest.
            Control(Some(_), ..) => escapes == Escapes::All || is_decs(sequence.form),
            Control(_, list, [], b'm') if is_mono && !list.ends_in_marker() => {
                let Monochrome { has_off } = Monochrome::of(header);
                let selection =
                    Parameters(list.split(b';')).fold(Selection::default(), Selection::then);
                return attributes.select(selection, sequence.introducer(), list, has_off, sink);
            }
            Control(_, list, [], b'm') if escapes != Escapes::All && !list.ends_in_marker() => {
                return rendition::trim(sequence.introducer(), list, sink);
            }
            Control(_, list, [], last @ (b'E'..=b'G' | b'`'..=b'e' | b's' | b'u'))
                if self.heeds(header, Header::FEW_MOTIONS)
                    && !is_own(last)
                    && !(last == b's' && attributes.has_side_margins()) =>
            {
                let is_restated = motions::restate(sequence.introducer(), list, last, sink);
                if is_restated {
                    attributes.follow(sequence.form);
                }
                !is_restated
            }
            Control(..) => true,
            Escape([], b'P') => matches!(escapes, Escapes::All | Escapes::Vt220),
            Escape([], b'X' | b']'..=b'_') => escapes == Escapes::All,
            _ => escapes != Escapes::None,
        };
        if is_kept {
            sink.put(sequence.text);
            attributes.follow(sequence.form);
        }
    }
}

/// The filter's work on the commonest sequence by far.
#[derive(Clone, Copy)]
pub(crate) struct Monochrome {
    has_off: bool,
}

impl Monochrome {
    #[inline]
    fn of(header: &Header) -> Self {
        let has_off = !header.has(Header::RESET_ONLY);
        Self { has_off }
    }

    /// Does as [`Filter::review`] does if `text` starts with a plain SGR, and returns its length.
    #[inline(always)]
    pub(crate) fn review(
        self,
        text: &[u8],
        attributes: &mut Attributes,
        sink: &mut Sink<'_>,
    ) -> Option<usize> {
        let mut parameters = Parameters(parser::open(text)?);
        let mut selection = Selection::default();
        while let Some(parameter) = parameters.next_inline() {
            selection = selection.then(parameter);
        }
        let len = parameters.0.end(b'm')?;
        attributes.select(
            selection,
            b"\x1b[",
            List(text.get(2..)?),
            self.has_off,
            sink,
        );
        Some(len)
    }
}

impl Form<'_> {
    /// Returns whether it turns the terminal's printer on or off, if it does either. DEC's private
    /// forms do not count: they only copy what the screen shows.
    pub(crate) fn turns_printer(self) -> Option<bool> {
        match self {
            Control(None, List(&[digit @ (b'4' | b'5')]), [], b'i') => Some(digit == b'5'),
            _ => None,
        }
    }
}

/// DEC's private sequences: modes, selective erasing, reports, the printer, tab stops and identity.
fn is_decs(form: Form<'_>) -> bool {
    matches!(
        form,
        Control(
            Some(b'?'),
            ..,
            b'h' | b'l' | b'J' | b'K' | b'n' | b'i' | b'W'
        ) | Control(Some(b'?'), _, [.., b'$'], b'p')
            | Control(Some(b'>' | b'='), List([] | b"0"), [], b'c')
    )
}
