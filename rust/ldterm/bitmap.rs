// SPDX-License-Identifier: MIT OR GPL-2.0

//! One bit for each byte of some text.

use super::safe_slice::SafeSlice;
use super::Buffer;
use crate::work;

const WORD: usize = size_of::<usize>();
const BITS: usize = usize::BITS as usize;

pub(super) struct Bitmap<B>(B);

impl<B: Buffer> Bitmap<B> {
    pub(super) fn new<E>(
        bits: usize,
        allocate: impl FnOnce(usize) -> Result<B, E>,
    ) -> Result<Self, E> {
        allocate(bits / 8).map(Self)
    }

    pub(super) fn set(&mut self, at: usize, value: bool) {
        if let Some(bits) = self.0.get_mut(at / 8) {
            *bits = (*bits & !(1 << (at % 8))) | (u8::from(value) << (at % 8));
        }
    }

    pub(super) fn clear(&mut self) {
        work::count_words(self.0.len());
        self.0.fill(0);
    }

    /// Drops the first `distance` bits, which are a multiple of 8.
    pub(super) fn slide(&mut self, distance: usize) {
        self.0.slide(distance / 8).fill(0);
    }

    /// Returns the word that holds bit `at`.
    fn word(&self, at: usize) -> Option<usize> {
        work::count(1);
        let bytes = self.0.get(at / BITS * WORD..)?.first_chunk()?;
        Some(usize::from_le_bytes(*bytes))
    }

    /// Returns the first bit that is set in `at..end`.
    pub(super) fn find(&self, mut at: usize, end: usize) -> Option<usize> {
        while at < end {
            match self.word(at)? >> (at % BITS) {
                0 => at = (at | (BITS - 1)).checked_add(1)?,
                later => {
                    let found = at.checked_add(later.trailing_zeros() as usize)?;
                    return (found < end).then_some(found);
                }
            }
        }
        None
    }

    /// Returns the last bit that is set before `end`.
    pub(super) fn find_before(&self, mut end: usize) -> Option<usize> {
        loop {
            let at = end.checked_sub(1)?;
            match self.word(at)? << (BITS - 1 - at % BITS) {
                0 => end = at & !(BITS - 1),
                earlier => return at.checked_sub(earlier.leading_zeros() as usize),
            }
        }
    }
}
