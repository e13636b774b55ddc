// SPDX-License-Identifier: MIT OR GPL-2.0

//! A line's look-up cache: a fast path's table for each direction, and a filter that spares
//! searches.
//!
//! It is all optional. Zeros mean "ask the table", so [`EMPTY_INDEX`] gives the same results
//! with any table, only slowly.

/// What [`build_index`](super::build_index) derives from a table. It is part of a line's memory,
/// not of the budget.
pub type Index = [u8; 4096];

/// An index that holds nothing.
pub const EMPTY_INDEX: Index = [0; 4096];

/// A fast path for single bytes has four for each: up to three of output, and then their number.
///
/// A byte that leads the charset's two-byte codes has the lowest trail byte, the first and last
/// trail bytes that the table's own entries have, and a length of zero.
pub(super) const BYTES_SIZE: usize = 256 * 4;

/// A fast path for UTF-8 has the output byte, or zero, for each character below this.
const DIRECT: usize = 0x800;
/// It then has this many slots that hold a three-byte character and its output byte.
const TRIPLES: usize = 128;
pub(super) const UTF8_SIZE: usize = DIRECT + TRIPLES * 4;

// The parts of an index. At most one direction reads UTF-8, and it gets the large area.
pub(super) const LARGE: usize = 0;
pub(super) const SMALL: usize = LARGE + UTF8_SIZE;
pub(super) const UNLISTED: usize = SMALL + BYTES_SIZE;
pub(super) const UNLISTED_SIZE: usize = 256;
pub(super) const DECODE_PLAN: usize = UNLISTED + UNLISTED_SIZE;
pub(super) const ENCODE_PLAN: usize = DECODE_PLAN + 1;

/// What kind of fast path a direction has.
#[derive(Clone, Copy)]
pub(super) struct Plan(pub(super) u8);

impl Plan {
    pub(super) const BYTES: u8 = 1 << 0;
    pub(super) const UTF8: u8 = 1 << 1;
    /// ASCII translates to itself, while no sequences are filtered.
    pub(super) const ASCII: u8 = 1 << 2;
    /// ASCII does from the space on.
    pub(super) const PRINTABLE: u8 = 1 << 3;
    /// The fast path may use the form of the table's only layer. This implies [`Plan::ASCII`].
    pub(super) const DOUBLE_BYTE: u8 = 1 << 4;
    /// The table's own entries have no character for which [`is_east_asian`] holds.
    pub(super) const EAST_ASIAN: u8 = 1 << 5;
    /// A control sequence translates to itself, unless it is filtered.
    pub(super) const SEQUENCES: u8 = 1 << 6;

    #[inline]
    pub(super) fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }
}

/// Returns whether `c` is in the bulk of double-byte text: kana, ideographs and Hangul. All are
/// wide.
#[inline(always)]
pub(super) fn is_east_asian(c: u32) -> bool {
    matches!(c, 0x3041..=0x3096 | 0x30a1..=0x30fa | 0x4e00..=0x9fff | 0xac00..=0xd7a3)
}

/// Returns the offset of the slot for a character with these second and third bytes.
#[inline]
pub(super) fn triple_slot(second: u8, third: u8) -> usize {
    DIRECT + 4 * usize::from(((second & 1) << 6) | (third & 0x3f))
}

#[inline]
pub(super) fn filter_bit(c: u32) -> (usize, u8) {
    // Alphabets start at round numbers, so the low bits alone would collide.
    let bit = (c.wrapping_mul(0x9e37_79b1) >> 21) as usize % (UNLISTED_SIZE * 8);
    (UNLISTED + bit / 8, 1 << (bit % 8))
}

/// Returns whether a character is sure to have no output mapping in any layer, forms aside.
#[inline]
pub(super) fn is_unlisted(index: &Index, c: u32) -> bool {
    let (at, bit) = filter_bit(c);
    index[at] & bit != 0 && c >= 0x80
}
