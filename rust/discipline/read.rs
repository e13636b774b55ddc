// SPDX-License-Identifier: GPL-2.0

//! `read`: waiting for input.

use super::{state::State, Line};
use crate::{
    ldterm::{Batch, Chunk, ReadRule},
    tty::{FileCall, Queue, ReadPiece},
};
use kernel::{
    prelude::*,
    sync::MutexGuard,
    time::{msecs_to_jiffies, Jiffies},
};

/// The first byte of a packet-mode read that brings data: `TIOCPKT_DATA`.
const PACKET_DATA: u8 = 0;

fn jiffies(tenths: u8) -> Jiffies {
    msecs_to_jiffies(u32::from(tenths) * 100)
}

/// Returns how a read that finds nothing ends while the other end is open, unless it waits.
fn ending(call: &FileCall<'_>, timeout: Option<Jiffies>) -> Option<Result> {
    if call.is_revoked() || call.is_hanging_up() || timeout == Some(0) {
        Some(Ok(()))
    } else if call.must_not_block() {
        Some(Err(EAGAIN))
    } else {
        current!().signal_pending().then_some(Err(ERESTARTSYS))
    }
}

impl Line {
    pub(super) fn begin_read(&self, call: &FileCall<'_>, buffer: &mut [u8]) -> Result<ReadPiece> {
        let is_packet = call.is_in_packet_mode();
        let state = self.state.lock();
        let rule = state.ldterm.read_rule();
        // A read that cannot have to wait needs no place in the queue, and no second lock.
        if state.ldterm.has_input() && rule.minimum <= 1 && !is_packet && !buffer.is_empty() {
            let Chunk { len, more } = self.take_input(call, state, rule, buffer);
            return Ok(ReadPiece { len, more });
        }
        drop(state);

        let mut timeout = rule.first_wait.map(jiffies);
        let mut len = 0;

        let more = call.wait_in(Queue::Read, |waiter| {
            // Set once input has been given time to arrive: had the other end closed before that?
            let mut closed_earlier = None;
            while let Some(room @ [_, ..]) = buffer.get_mut(len..) {
                if is_packet && call.has_packet_status() {
                    if let (0, [status, ..]) = (len, room) {
                        (*status, len) = (call.take_packet_status(), 1);
                    }
                    break;
                }
                let state = self.state.lock();
                if state.ldterm.has_input() {
                    let room = match room {
                        [header, data @ ..]
                            if is_packet && len == 0 && !state.ldterm.reads_lines() =>
                        {
                            (*header, len) = (PACKET_DATA, 1);
                            data
                        }
                        room => room,
                    };
                    let chunk = self.take_input(call, state, rule, room);
                    len = len.saturating_add(chunk.len);
                    if len >= rule.minimum {
                        return Ok(chunk.more);
                    }
                    timeout = rule.next_wait.map(jiffies).or(timeout);
                    closed_earlier = None;
                    continue;
                }
                self.let_input_in(call, state, false);
                let is_closed = call.other_end_closed();
                match (closed_earlier.take(), ending(call, timeout)) {
                    // The worker will wake us, and sooner than if we waited for all of its work.
                    (None, None) if timeout.is_none() && !is_closed => waiter.sleep(&mut None),
                    (None, _) => {
                        closed_earlier = Some(is_closed);
                        call.finish_input();
                    }
                    (Some(true), _) => return Err(EIO),
                    (Some(false), _) if is_closed => (),
                    (Some(false), Some(ending)) => return ending.map(|()| false),
                    (Some(false), None) => waiter.sleep(&mut timeout),
                }
            }
            Ok(false)
        });

        // Bytes that have left the queue are delivered, whatever ended the read.
        let more = if len > 0 { more == Ok(true) } else { more? };
        Ok(ReadPiece { len, more })
    }

    #[inline]
    pub(super) fn continue_read(
        &self,
        call: &FileCall<'_>,
        batch: &mut Batch<KVec<u8>>,
        buffer: &mut [u8],
    ) -> ReadPiece {
        let Chunk { len, more } = batch.read_more(buffer).unwrap_or_else(|| {
            let mut state = self.state.lock();
            let chunk = state.ldterm.read_more_with(batch, buffer);
            if !chunk.more {
                self.let_input_in(call, state, true);
            }
            chunk
        });
        ReadPiece { len, more }
    }

    pub(super) fn polls_readable(&self, call: &FileCall<'_>) -> bool {
        let state = self.state.lock();
        let is_readable = state.ldterm.polls_readable();
        if is_readable && !state.owes_refill {
            return true;
        }
        // A flush leaves the device paused, and a program that polls would never read.
        self.let_input_in(call, state, false);
        if is_readable {
            return true;
        }
        call.finish_input();
        self.state.lock().ldterm.polls_readable()
    }

    /// Moves input, which there is, to `buffer`.
    fn take_input(
        &self,
        call: &FileCall<'_>,
        mut state: MutexGuard<'_, State>,
        rule: ReadRule,
        buffer: &mut [u8],
    ) -> Chunk {
        let chunk = state.ldterm.read(buffer);
        // Where a later piece will follow, that one can see to it.
        if !(chunk.more && chunk.len >= rule.minimum) {
            self.let_input_in(call, state, true);
        }
        chunk
    }
}
