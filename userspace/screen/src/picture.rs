// SPDX-License-Identifier: MIT OR GPL-2.0

//! A screen as this terminal can show it. Two cells that would look alike on it are equal, so
//! nothing is sent for a change that nobody could see.

use crate::pen::Pen;

#[derive(Clone, Copy, Debug, Eq)]
#[repr(C)]
pub(crate) struct Cell {
    /// An ASCII code, or a place among the glyphs after those.
    pub(crate) glyph: u16,
    pub(crate) pen: Pen,
}

/// Most of the painter's time goes on this, so it is one comparison.
impl PartialEq for Cell {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.word() == other.word()
    }
}

impl Cell {
    pub(crate) const BLANK: Self = Self::plain(b' ' as u16);
    /// The second column of a wide character.
    pub(crate) const TAIL: Self = Self::plain(0);
    /// The terminal may show anything there.
    pub(crate) const UNKNOWN: Self = Self::plain(1);

    const fn plain(glyph: u16) -> Self {
        Self {
            glyph,
            pen: Pen::PLAIN,
        }
    }

    #[inline]
    pub(crate) fn word(self) -> u64 {
        u64::from(self.glyph) | (self.pen.word() << 16)
    }

    pub(crate) fn is_space(self) -> bool {
        self.glyph == Self::BLANK.glyph
    }

    /// Returns its byte, if it is ASCII on the wire too.
    pub(crate) fn byte(self) -> Option<u8> {
        matches!(self.glyph, 0x20..0x7f).then_some(self.glyph as u8)
    }
}

pub(crate) type Row = Vec<Cell>;

#[derive(Default)]
pub(crate) struct Picture {
    pub(crate) rows: Vec<Row>,
    pub(crate) cursor: [usize; 2],
    pub(crate) shows_cursor: bool,
}
