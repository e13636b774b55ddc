// SPDX-License-Identifier: MIT OR GPL-2.0

//! The reader's own side of a line.
//!
//! The tty core asks for a read in small pieces, and does not say how many it wants. So the
//! reader gets a copy of what is queued, serves itself from that without the line or its lock, and
//! then says how much it took. Until then the bytes stay queued, and nothing has to be put back.

use super::queue::CAPACITY;
use super::safe_slice::SafeSlice;
use super::{Buffer, Chunk, Ldterm};

/// The size of each piece of a read, except the last.
pub const READ_PIECE: usize = 64;

/// A copy of the input that a read is about to deliver. It is empty between reads.
pub struct Batch<B> {
    bytes: B,
    len: usize,
    delivered: usize,
}

impl<B: Buffer> Batch<B> {
    /// Creates an empty batch. `allocate` returns that many zero bytes.
    pub fn new<E>(allocate: impl FnOnce(usize) -> Result<B, E>) -> Result<Self, E> {
        Ok(Self {
            bytes: allocate(CAPACITY)?,
            len: 0,
            delivered: 0,
        })
    }

    /// Continues a read, unless that may end it. Then it takes [`Ldterm::read_more_with`].
    #[inline]
    pub fn read_more(&mut self, buffer: &mut [u8]) -> Option<Chunk> {
        let left = self.bytes.up_to(self.len).after(self.delivered);
        (1..left.len()).contains(&buffer.len()).then(|| {
            let len = buffer.fill_from(left);
            self.delivered = self.delivered.saturating_add(len);
            Chunk { len, more: true }
        })
    }
}

impl<B: Buffer> Ldterm<B> {
    /// Like [`Self::read_more`], and fills `batch` for the pieces that follow.
    ///
    /// A flush or a change of mode since the last call counts as having come after what the batch
    /// delivered. N_TTY makes both wait for the read.
    pub fn read_more_with(&mut self, batch: &mut Batch<B>, buffer: &mut [u8]) -> Chunk {
        if core::mem::take(&mut self.is_in_batch) {
            self.input.consume(batch.delivered, false);
        }
        let chunk = self.read_more(buffer);
        // Lines are short, and a password must have no second copy.
        self.is_in_batch = chunk.more && !self.termios.icanon && buffer.len() >= READ_PIECE;
        batch.delivered = 0;
        batch.len = match self.is_in_batch {
            true => batch.bytes.fill_from(self.input.unread()),
            false => 0,
        };
        chunk
    }
}
