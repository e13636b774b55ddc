// SPDX-License-Identifier: MIT OR GPL-2.0

//! Hands queued input to readers, and says when the driver should pause or resume.

use super::queue::{CAPACITY, EOF_MARK, TRANSLATED_CAPACITY};
use super::safe_slice::SafeSlice;
use super::{Buffer, Ldterm};

/// The driver is throttled with less room than this, and released with no more than this unread.
const THROTTLE_MARGIN: usize = 128;
/// A reader that has more than this left, in lines or in bytes, is busy for longer than it takes to
/// wake the input worker.
const AMPLE_LINES: usize = CAPACITY / 4;
const AMPLE_BYTES: usize = TRANSLATED_CAPACITY - CAPACITY;

/// One piece of a read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chunk {
    /// How many bytes were copied.
    pub len: usize,
    /// Whether [`Ldterm::read_more`] could add to them.
    pub more: bool,
}

/// When a read ends: the cases of POSIX's "Non-Canonical Mode Input Processing".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReadRule {
    /// The read ends once it has this many bytes. With none, any line will do, even an empty one.
    pub minimum: usize,
    /// How long to wait for the first byte, in tenths of a second, if not for ever.
    pub first_wait: Option<u8>,
    /// Likewise for each later byte.
    pub next_wait: Option<u8>,
}

impl<B: Buffer> Ldterm<B> {
    /// Returns when a read that starts now ends.
    pub fn read_rule(&self) -> ReadRule {
        let cc = &self.termios.cc;
        let (minimum, first_wait, next_wait) = match (cc.min, cc.time) {
            _ if self.termios.icanon => (0, None, None),
            (0, time) => (1, Some(time), None),
            (min, 0) => (min, None, None),
            (min, time) => (min, None, Some(time)),
        };
        ReadRule {
            minimum: minimum.into(),
            first_wait,
            next_wait,
        }
    }

    /// Returns whether reads deliver lines.
    pub fn reads_lines(&self) -> bool {
        self.termios.reads_lines()
    }

    /// Returns whether [`Self::read`] has something to deliver, if only an end of file.
    pub fn has_input(&self) -> bool {
        self.deliverable() > 0
    }

    /// Returns whether `poll` reports input: where a read waits for `VMIN` bytes, so does this.
    pub fn polls_readable(&self) -> bool {
        let cc = &self.termios.cc;
        let waits_for_min = !self.reads_lines() && cc.time == 0;
        self.deliverable() >= usize::from(if waits_for_min { cc.min.max(1) } else { 1 })
    }

    /// Returns how many bytes reads could deliver now, for `FIONREAD`.
    pub fn readable_len(&self) -> usize {
        let deliverable = self.deliverable();
        // N_TTY counts the `VEOF` marks of a queue that is full to the last byte.
        if deliverable == CAPACITY && !self.rules.translates {
            return deliverable;
        }
        let (mut from, mut readable) = (0, deliverable);
        while let Some(end) = self.input.line_end(from, deliverable) {
            if self.reads_lines() && self.input.unread().up_to(end).last() == Some(&EOF_MARK) {
                readable = readable.saturating_sub(1);
            }
            from = end;
        }
        readable
    }

    /// Moves input to `buffer`: what there is or, in canonical mode, no more than one line.
    pub fn read(&mut self, buffer: &mut [u8]) -> Chunk {
        let chunk = if self.reads_lines() {
            self.read_line(buffer)
        } else {
            self.read_bytes(buffer)
        };
        self.reading = chunk.more;
        chunk
    }

    /// Continues a read whose last chunk had more. `buffer` is empty if the reader's is full.
    pub fn read_more(&mut self, buffer: &mut [u8]) -> Chunk {
        if !core::mem::take(&mut self.reading) {
            return Chunk::default();
        }
        if !buffer.is_empty() {
            return self.read(buffer);
        }
        // The `VEOF` that pushed this line out must not turn into an end of file for the next read.
        let at_delimiter = self.reads_lines() && self.input.line_end(0, 1).is_some();
        if at_delimiter && self.input.unread().first() == Some(&EOF_MARK) {
            self.input.consume(1, false);
        }
        Chunk::default()
    }

    /// Returns, once, whether the driver should offer again the input that there was no room for.
    pub fn take_refill(&mut self) -> bool {
        // Each refill is a wake-up. N_TTY makes one after every read, which programs can see.
        let due = self.stalled && !(self.rules.translates && self.has_ample_input());
        self.stalled &= !due;
        due
    }

    /// Returns whether a refill is due only because N_TTY would make one. No reader needs it yet.
    pub fn refill_can_wait(&self) -> bool {
        self.stalled && !self.rules.translates && self.has_ample_input()
    }

    fn has_ample_input(&self) -> bool {
        match self.reads_lines() {
            true => self.deliverable() > AMPLE_LINES,
            false => self.deliverable() > AMPLE_BYTES,
        }
    }

    /// Returns whether the device should be asked to pause. Never in mid-line: it would not resume.
    pub fn is_nearly_full(&self) -> bool {
        self.input.len() > CAPACITY - THROTTLE_MARGIN && !self.only_has_open_line()
    }

    /// Returns whether a device that paused should resume.
    pub fn is_nearly_empty(&self) -> bool {
        self.deliverable() <= THROTTLE_MARGIN
    }

    /// Returns whether no read can make room until more keys arrive.
    pub(super) fn only_has_open_line(&self) -> bool {
        self.reads_lines() && self.input.is_one_open_line()
    }

    fn deliverable(&self) -> usize {
        if self.reads_lines() {
            self.input.finished_len()
        } else {
            self.input.len()
        }
    }

    fn read_line(&mut self, buffer: &mut [u8]) -> Chunk {
        let limit = buffer.len().min(self.input.finished_len());
        let end = self.input.line_end(0, limit);
        let consumed = end.unwrap_or(limit);
        let len = buffer.fill_from(match self.input.unread().up_to(consumed) {
            [text @ .., EOF_MARK] if end.is_some() => text,
            text => text,
        });
        self.consume(consumed);
        let more = end.is_none() && len > 0 && self.has_input();
        Chunk { len, more }
    }

    fn read_bytes(&mut self, buffer: &mut [u8]) -> Chunk {
        let unread = self.input.unread();
        let len = buffer.len().min(unread.len());
        // Under `EXTPROC` the other end sends `VEOF` by itself to mean an end of file.
        let is_eof = self.termios.icanon && unread == [self.termios.cc.eof];
        let copied = if is_eof { 0 } else { buffer.fill_from(unread) };
        self.consume(len);
        Chunk {
            len: copied,
            more: len > 0 && self.has_input(),
        }
    }

    fn consume(&mut self, len: usize) {
        let may_be_password = self.termios.icanon && !self.termios.echo;
        self.input.consume(len, may_be_password);
    }
}
