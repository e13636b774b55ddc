// SPDX-License-Identifier: MIT OR GPL-2.0

//! Slicing that stops at the end of the slice, because a panic in the kernel is a `BUG()`.
//!
//! Counts come from drivers, tables and queues, and the compiler cannot know that they fit.

use crate::work;

pub(super) trait SafeSlice {
    /// Returns the first `len` bytes, or all that there are.
    fn up_to(&self, len: usize) -> &Self;
    fn up_to_mut(&mut self, len: usize) -> &mut Self;
    /// Returns what follows the first `len` bytes, which may be nothing.
    fn after(&self, len: usize) -> &Self;
    fn after_mut(&mut self, len: usize) -> &mut Self;
    /// Returns how many bytes come before `rest`, which is the end of this slice.
    fn len_before(&self, rest: &Self) -> usize;
    /// Copies as much of `source` as fits, and returns how much that was.
    fn fill_from(&mut self, source: &Self) -> usize;
    /// Moves all but the first `len` bytes to the front, and returns the space that this frees.
    fn slide(&mut self, len: usize) -> &mut Self;
}

impl SafeSlice for [u8] {
    #[inline]
    fn up_to(&self, len: usize) -> &Self {
        &self[..len.min(self.len())]
    }

    #[inline]
    fn up_to_mut(&mut self, len: usize) -> &mut Self {
        let len = len.min(self.len());
        &mut self[..len]
    }

    #[inline]
    fn after(&self, len: usize) -> &Self {
        &self[len.min(self.len())..]
    }

    #[inline]
    fn after_mut(&mut self, len: usize) -> &mut Self {
        let len = len.min(self.len());
        &mut self[len..]
    }

    #[inline]
    fn len_before(&self, rest: &Self) -> usize {
        self.len().saturating_sub(rest.len())
    }

    #[inline]
    fn fill_from(&mut self, source: &Self) -> usize {
        let len = source.len().min(self.len());
        work::count_words(len);
        self[..len].copy_from_slice(&source[..len]);
        len
    }

    #[inline]
    fn slide(&mut self, len: usize) -> &mut Self {
        let Some(kept) = self.len().checked_sub(len) else {
            return self;
        };
        work::count_words(kept);
        self.copy_within(len.., 0);
        self.after_mut(kept)
    }
}
