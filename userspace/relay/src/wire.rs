// SPDX-License-Identifier: MIT OR GPL-2.0

//! The bytes that wait for the device, as the port of the core's lines.

use std::time::Duration;

use gls_core::ldterm::Port;

/// How many bytes may wait: the least, and the most. Each delays a ^C, so a port has only what it
/// sends in a quarter of a second.
const CAPACITY: [usize; 2] = [256, 4096];
/// A device that takes this many bytes in this time is too fast for anyone to wait for.
const FAST: (usize, Duration) = (64 * 1024, Duration::from_millis(250));
/// A driver that has taken nothing for this long is obeying an XOFF, or CTS.
const STALLED: Duration = Duration::from_millis(50);

/// What the device is connected by.
#[derive(Clone, Copy, Default)]
pub struct Line {
    /// It is not a pipe or a file, so what comes from it was typed.
    pub is_terminal: bool,
    /// The bits in a second, if it is a real port.
    pub speed: Option<u32>,
    /// The microseconds that a byte takes, or zero for no limit.
    pub character_time: u32,
    /// The most bytes that may be ahead of the wire under XON and XOFF, or zero for any number.
    pub window: u16,
}

impl Line {
    fn capacity(&self) -> usize {
        let quarter_second = self.speed.map_or(usize::MAX, |it| it as usize / 40);
        quarter_second.clamp(CAPACITY[0], CAPACITY[1])
    }

    /// Returns whether it is a port whose user would notice what waits for it.
    pub fn is_slow(&self) -> bool {
        self.capacity() < CAPACITY[1]
    }
}

#[derive(Default)]
pub(crate) struct Wire {
    pub(crate) line: Line,
    pub(crate) queue: Vec<u8>,
    /// The device's XON and XOFF are read, since its driver does not obey them.
    pub(crate) obeys_flow: bool,
    pub(crate) is_stopped: bool,
    /// How much the device has taken since when, and whether it took the lot before that fast.
    taken: (usize, Duration),
    was_fast: bool,
    last_taken: Duration,
}

impl Wire {
    pub(crate) fn new(line: Line) -> Self {
        Self {
            line,
            ..Self::default()
        }
    }

    /// Changes the line that writes. That sees no XOFF, so it must not undo one when it stops pacing.
    pub(crate) fn staying_stopped(&mut self, change: impl FnOnce(&mut Self)) {
        let was_stopped = self.is_stopped;
        change(self);
        self.is_stopped = was_stopped;
    }

    pub(crate) fn took(&mut self, len: usize, now: Duration) {
        self.queue.drain(..len);
        (self.taken.0, self.last_taken) = (self.taken.0 + len, now);
        if self.taken.0 >= FAST.0 {
            (self.was_fast, self.taken) = (now - self.taken.1 < FAST.1, (0, now));
        }
    }

    /// Returns whether the device has asked for a pause.
    pub(crate) fn is_held(&self, now: Duration) -> bool {
        self.is_stopped || !self.queue.is_empty() && now - self.last_taken > STALLED
    }

    /// Returns whether the device has just shown itself fast, as a terminal emulator is.
    pub(crate) fn is_fast(&self, now: Duration) -> bool {
        self.was_fast && now - self.taken.1 < FAST.1
    }
}

/// The lines below the pty are raw, so they only send, and obey XON and XOFF.
impl Port for Wire {
    fn room(&mut self) -> usize {
        (self.line.capacity() - self.queue.len()) * usize::from(!self.is_stopped)
    }

    fn stop(&mut self) {
        self.is_stopped = self.obeys_flow;
    }

    fn start(&mut self) {
        self.is_stopped = false;
    }

    fn is_stopped(&mut self) -> bool {
        self.is_stopped
    }

    fn outlives_writers(&mut self) -> bool {
        false
    }

    fn is_drained(&mut self) -> bool {
        self.queue.is_empty()
    }

    fn send(&mut self, bytes: &[u8]) -> usize {
        let len = bytes.len().min(self.room());
        self.queue.extend(&bytes[..len]);
        len
    }
}
