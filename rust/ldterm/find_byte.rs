// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finds the next byte that needs attention, a machine word at a time.

use super::safe_slice::SafeSlice;
use crate::work;

const WORD: usize = size_of::<usize>();
/// A one in every byte.
const ONES: usize = usize::MAX / 0xff;

/// Sets the top bit of the lowest byte that is below `limit`, and of no byte before it.
///
/// `limit` is at most 0x80. A borrow can mark later bytes wrongly, but only the first one counts.
fn below(word: usize, limit: u8) -> usize {
    word.wrapping_sub(ONES * usize::from(limit)) & !word & (ONES << 7)
}

/// Like [`below`], for the lowest byte that equals `byte`.
fn equal(word: usize, byte: u8) -> usize {
    below(word ^ (ONES * usize::from(byte)), 1)
}

/// Returns how many bytes of `text` come before the first one that `mark` marks.
#[inline(always)]
fn span(text: &[u8], mark: impl Fn(usize) -> usize) -> usize {
    let is_marked = |&byte: &u8| mark(usize::from(byte)) & 0x80 != 0;
    let mut rest = text;
    let unmarked = loop {
        let Some((word, after)) = rest.split_first_chunk::<WORD>() else {
            break rest.iter().position(is_marked).unwrap_or(rest.len());
        };
        match mark(usize::from_le_bytes(*word)) {
            0 => rest = after,
            marks => break marks.trailing_zeros() as usize / 8,
        }
    };
    let len = text.len_before(rest.after(unmarked));
    work::count_words(len);
    len
}

/// Counts the bytes before the first ASCII control character.
pub(super) fn until_control(text: &[u8]) -> usize {
    span(text, |word| below(word, 0x20) | equal(word, 0x7f))
}

/// Counts the bytes before the first one up to CR, which takes in all that move the cursor.
pub(super) fn until_format_effector(text: &[u8]) -> usize {
    span(text, |word| below(word, b'\r' + 1))
}

/// Counts the bytes before the first `one` or `other`.
pub(super) fn until_either(text: &[u8], one: u8, other: u8) -> usize {
    span(text, |word| equal(word, one) | equal(word, other))
}

/// Counts the bytes before the first `byte`.
pub(super) fn until(text: &[u8], byte: u8) -> usize {
    span(text, |word| equal(word, byte))
}
