// SPDX-License-Identifier: MIT OR GPL-2.0

//! Echo that waits for the driver.
//!
//! It is queued as system bytes and translated only when it is sent. Program output may get in
//! first, and both the column and the shift state depend on what really went before.

use super::action::{item_len, Action, ESCAPE};
use super::output::Origin;
use super::safe_slice::SafeSlice;
use super::{find_byte, Buffer, Port, Session};
use crate::work;

pub(super) const BUFFER_SIZE: usize = 4096;
/// Echo within one batch of input is sent in steps of this many bytes.
const STEP: usize = 256;
/// While the driver takes nothing, less than this is kept: the newest.
const BACKLOG: usize = BUFFER_SIZE - STEP - 32;

/// # Invariants
///
/// `bytes[..len]` holds whole actions, and text without [`ESCAPE`].
pub(super) struct EchoQueue<B> {
    bytes: B,
    len: usize,
    /// Something was added since the last attempt to send.
    fresh: bool,
    /// How much that attempt left.
    left: usize,
}

impl<B: Buffer> EchoQueue<B> {
    pub(super) fn new(bytes: B) -> Self {
        Self {
            bytes,
            len: 0,
            fresh: false,
            left: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.remove(self.len);
    }

    /// Returns whether a step is complete once the queue holds `len` bytes.
    fn is_due_at(&self, len: usize) -> bool {
        len >= STEP && len % STEP <= self.left % STEP
    }

    /// Removes the `sent` bytes, and then the oldest of too long a backlog.
    fn remove(&mut self, sent: usize) {
        let queued = self.bytes.up_to_mut(self.len);
        let mut kept = queued.after(sent);
        while kept.len() >= BACKLOG {
            work::count(1);
            kept = kept.after(item_len(kept));
        }
        self.len = kept.len();
        queued.slide(queued.len_before(kept));
        self.left = self.len;
        self.fresh = false;
    }
}

impl<B: Buffer, P: Port> Session<'_, B, P> {
    /// Sends as much of the queued echo as the driver takes.
    pub(super) fn send_echo(&mut self) {
        if self.line.echo.len > 0 {
            let style = self.style();
            let line = &mut *self.line;
            let queued = line.echo.bytes.up_to(line.echo.len);
            let sent = line.output.send(self.port, &style, Origin::Echo, queued);
            line.echo.remove(sent);
        }
    }

    /// Sends the queued echo, if keys have added to it since the last attempt.
    pub(super) fn send_fresh_echo(&mut self) {
        if self.line.echo.fresh {
            self.send_echo();
        }
    }

    /// Follows each key's echo. An XOFF or a signal later in the batch holds back what is not sent
    /// by then, so the steps are N_TTY's.
    pub(super) fn pace_echo(&mut self) {
        if self.line.echo.is_due_at(self.line.echo.len) {
            self.send_echo();
        }
    }

    /// Queues up to [`STEP`] bytes as they are: one action, or text without [`ESCAPE`].
    pub(super) fn echo_plain(&mut self, bytes: &[u8]) {
        if bytes.len() > BUFFER_SIZE.saturating_sub(self.line.echo.len) {
            self.send_echo();
        }
        work::count(1);
        let echo = &mut self.line.echo;
        let free = echo.bytes.after_mut(echo.len);
        // A send leaves more than a step free. Half an action would be worse than none.
        if let Some(place) = free.get_mut(..bytes.len()) {
            place.copy_from_slice(bytes);
            echo.len = echo.len.saturating_add(bytes.len());
        }
        echo.fresh = true;
    }

    pub(super) fn echo_action(&mut self, action: Action) {
        let (bytes, len) = action.encode();
        self.echo_plain(&bytes[..len]);
    }

    /// Echoes any byte, a control character as `^X` under `ECHOCTL`.
    pub(super) fn echo_visibly(&mut self, byte: u8) {
        if byte == ESCAPE {
            self.echo_action(Action::Literal(ESCAPE));
        } else if self.line.termios.echoctl && byte.is_ascii_control() && byte != b'\t' {
            self.echo_action(Action::Caret(byte));
        } else {
            self.echo_plain(&[byte]);
        }
    }

    /// Echoes typed text that has no control characters.
    pub(super) fn echo_run(&mut self, run: &[u8]) {
        let mut rest = run;
        while !rest.is_empty() {
            let echo = &self.line.echo;
            let until_due = match echo.is_due_at(echo.len.saturating_add(1)) {
                true => 1,
                false => STEP - echo.len % STEP,
            };
            let step = rest.up_to(until_due);
            let plain = find_byte::until(step, ESCAPE);
            if plain == 0 {
                self.echo_action(Action::Literal(ESCAPE));
            } else {
                self.echo_plain(step.up_to(plain));
            }
            self.pace_echo();
            rest = rest.after(plain.max(1));
        }
    }
}
