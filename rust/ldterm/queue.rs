// SPDX-License-Identifier: MIT OR GPL-2.0

//! Input that waits to be read.
//!
//! The bytes lie in one piece, so that a line is a plain slice for the editor and the decoder can
//! write in place. The buffer is twice the capacity, which makes sliding them back rare.

use super::bitmap::Bitmap;
use super::safe_slice::SafeSlice;
use super::termios::DISABLED;
use super::Buffer;
use crate::translate::MAX_STEP;

/// How many unread bytes a line takes in. A line is typed up to this many, with its delimiter.
pub(super) const CAPACITY: usize = 4096;
const BUFFER_SIZE: usize = 2 * CAPACITY;
/// A line with a table need not be as N_TTY is. It takes in this many, so that the decoder can work
/// ahead of the reader. The rest is for what the last byte and an expiring prefix can become, both
/// doubled by `PARMRK`, and for what sliding back leaves at the front.
pub(super) const TRANSLATED_CAPACITY: usize = BUFFER_SIZE - 4 * MAX_STEP - 8;

/// The delimiter that `VEOF` leaves, which ends a read without being read.
pub(super) const EOF_MARK: u8 = DISABLED;

/// # Invariants
///
/// `start <= end <= BUFFER_SIZE`, and `delimiters` has no bit set outside `start..end`.
pub(super) struct InputQueue<B> {
    bytes: B,
    /// Set where a line ends: `VLNEXT` makes the values ambiguous.
    delimiters: Bitmap<B>,
    start: usize,
    end: usize,
    /// The bytes queued since the last delimiter. Reads that ignore lines leave it alone.
    line_len: usize,
    /// See [`Self::take_unchanged`].
    unchanged: usize,
}

impl<B: Buffer> InputQueue<B> {
    pub(super) fn new<E>(mut allocate: impl FnMut(usize) -> Result<B, E>) -> Result<Self, E> {
        // Each size is a power of two. As one allocation they would be rounded up to the next.
        Ok(Self {
            bytes: allocate(BUFFER_SIZE)?,
            delimiters: Bitmap::new(BUFFER_SIZE, allocate)?,
            start: 0,
            end: 0,
            line_len: 0,
            unchanged: 0,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.end.saturating_sub(self.start)
    }

    pub(super) fn unread(&self) -> &[u8] {
        self.bytes.up_to(self.end).after(self.start)
    }

    /// Returns how many bytes belong to finished lines.
    pub(super) fn finished_len(&self) -> usize {
        self.len().saturating_sub(self.line_len)
    }

    /// Returns whether the line being typed is all that there is.
    pub(super) fn is_one_open_line(&self) -> bool {
        self.len() == self.line_len
    }

    pub(super) fn at_line_start(&self) -> bool {
        self.line_len == 0
    }

    /// Returns the line being typed.
    pub(super) fn line(&self) -> &[u8] {
        self.unread().after(self.finished_len())
    }

    /// Shortens the line being typed to `len` bytes.
    pub(super) fn truncate_line(&mut self, len: usize) {
        let excess = self.line().len().saturating_sub(len);
        self.end = self.end.saturating_sub(excess);
        self.line_len = self.line_len.saturating_sub(excess);
        self.unchanged = self.unchanged.min(len);
    }

    /// Returns how much of the line being typed is as it was at the last call.
    pub(super) fn take_unchanged(&mut self) -> usize {
        core::mem::replace(&mut self.unchanged, self.line_len)
    }

    /// Takes note that the same bytes may be other characters now.
    pub(super) fn change_meaning(&mut self) {
        self.unchanged = 0;
    }

    /// Returns up to `len` bytes of free space, for [`Self::commit`].
    pub(super) fn spare(&mut self, len: usize) -> &mut [u8] {
        if len > self.bytes.after(self.end).len() {
            self.slide_back();
        }
        self.bytes.after_mut(self.end).up_to_mut(len)
    }

    /// Queues the first `len` bytes of what [`Self::spare`] returned.
    pub(super) fn commit(&mut self, len: usize) {
        self.end = self.end.saturating_add(len);
        self.line_len = self.line_len.saturating_add(len);
    }

    pub(super) fn push(&mut self, text: &[u8]) {
        let len = self.spare(text.len()).fill_from(text);
        self.commit(len);
    }

    /// Makes the last byte the end of a line.
    pub(super) fn end_line(&mut self) {
        if self.end > self.start {
            self.delimiters.set(self.end - 1, true);
        }
        (self.line_len, self.unchanged) = (0, 0);
    }

    /// Forgets where lines end, as a change of mode does. With `as_line`, all becomes one line.
    pub(super) fn regroup(&mut self, as_line: bool) {
        self.delimiters.clear();
        (self.line_len, self.unchanged) = (self.len(), 0);
        if as_line {
            self.end_line();
        }
    }

    pub(super) fn clear(&mut self) {
        self.delimiters.clear();
        (self.start, self.end, self.line_len, self.unchanged) = (0, 0, 0, 0);
    }

    /// Returns the offset just past the first delimiter among the unread bytes `from..to`.
    pub(super) fn line_end(&self, from: usize, to: usize) -> Option<usize> {
        let [from, to] = [from, to].map(|offset| self.start.saturating_add(offset));
        let delimiter = self.delimiters.find(from, to.min(self.end))?;
        (delimiter + 1).checked_sub(self.start)
    }

    /// Removes the first `len` bytes, of which only the last may be a delimiter. A `secret` is wiped.
    pub(super) fn consume(&mut self, len: usize, secret: bool) {
        let start = self.start.saturating_add(len);
        if start <= self.start {
            return;
        }
        if secret {
            self.bytes.up_to_mut(start).after_mut(self.start).fill(0);
        }
        self.delimiters.set(start - 1, false);
        self.start = start;
        if self.start >= self.end {
            (self.start, self.end) = (0, 0);
        }
    }

    /// Moves the bytes towards the front by whole bytes of `delimiters`.
    #[cold]
    fn slide_back(&mut self) {
        let distance = self.start / 8 * 8;
        // Leave no second copy of a password.
        self.bytes.up_to_mut(self.end).slide(distance).fill(0);
        self.delimiters.slide(distance);
        self.start %= 8;
        self.end = self.end.saturating_sub(distance);
    }
}
