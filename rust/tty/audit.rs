// SPDX-License-Identifier: GPL-2.0

//! `AUDIT_TTY` records of what an audited process reads.
//!
//! The core's own buffer for them is not exported, and a module hears nothing of a process's exit.
//! So nothing waits: each read has its record before it returns.
//!
//! C header: [`include/linux/audit.h`](srctree/include/linux/audit.h)

use super::{bindings, Tty};
use core::ptr::NonNull;
use kernel::{
    fmt::{self, Write},
    prelude::*, //
};

/// The most bytes in a record, as for N_TTY. With twice as many digits it still fits a message.
const MAX_DATA: usize = 4096;
const DIGITS: &[u8; 16] = b"0123456789ABCDEF";

/// A record that is being written.
///
/// # Invariants
///
/// The buffer came from `audit_log_start`, and has not been ended.
struct Record(NonNull<bindings::audit_buffer>);

impl Record {
    /// Begins a record for the current process, unless auditing is off or cannot keep up.
    fn begin(tty: &Tty) -> Option<Self> {
        // SAFETY: This is process context.
        // INVARIANT: The buffer is new.
        let mut record = Self(NonNull::new(unsafe { bindings::gls_audit_tty_start() })?);
        let mut name = [0; bindings::TASK_COMM_LEN as usize];
        // SAFETY: These read the current task and the valid tty. `name` has room for any name.
        let (uid, auid, session, device) = unsafe {
            bindings::gls_get_current_comm(name.as_mut_ptr());
            (
                bindings::gls_current_uid(),
                bindings::gls_current_loginuid(),
                bindings::gls_current_sessionid(),
                bindings::tty_devnum(tty.as_raw()),
            )
        };
        let (major, minor) = (device >> bindings::MINORBITS, device & bindings::MINORMASK);
        let pid = current!().pid();
        // `write_str` cannot fail.
        let _ = record.write_fmt(fmt!(
            "tty pid={pid} uid={uid} auid={auid} ses={session} major={major} minor={minor} comm="
        ));
        record.untrusted(name.split(|&byte| byte == 0).next().unwrap_or_default());
        record.text(b" data=");
        Some(record)
    }

    fn text(&mut self, text: &[u8]) {
        // SAFETY: The buffer is open, and the helper reads no more than `text`.
        unsafe { bindings::gls_audit_append(self.0.as_ptr(), text.as_ptr(), text.len() as c_int) };
    }

    fn hex(&mut self, bytes: &[u8]) {
        const STEP: usize = 32;
        for piece in bytes.chunks(STEP) {
            let mut digits = [[0; 2]; STEP];
            for (pair, byte) in digits.iter_mut().zip(piece) {
                *pair = [byte >> 4, byte & 0xf].map(|digit| DIGITS[usize::from(digit)]);
            }
            self.text(digits.get(..piece.len()).unwrap_or_default().as_flattened());
        }
    }

    /// Adds a string that its owner may have chosen to look like further fields.
    fn untrusted(&mut self, text: &[u8]) {
        if text.iter().all(|&it| it.is_ascii_graphic() && it != b'"') {
            [b"\"", text, b"\""]
                .into_iter()
                .for_each(|part| self.text(part));
        } else {
            self.hex(text);
        }
    }
}

impl Write for Record {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.text(text.as_bytes());
        Ok(())
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        // SAFETY: The buffer is open, by the type's invariants.
        unsafe { bindings::gls_audit_end(self.0.as_ptr()) };
    }
}

/// The auditing of the read that is under way.
#[derive(Default)]
pub(super) struct Trail {
    /// The reader's `audit_tty` flags.
    wanted: c_uint,
    /// The open record, and the room that it has left.
    record: Option<(Record, usize)>,
}

impl Trail {
    /// Begins a read by the current process.
    #[inline]
    pub(super) fn begin(&mut self) {
        // SAFETY: This only reads a field of the current task.
        self.wanted = unsafe { bindings::gls_current_audit_tty() };
    }

    /// Adds a piece of the read, if that is audited. This may sleep.
    #[inline]
    pub(super) fn add(&mut self, tty: &Tty, piece: &[u8]) {
        if self.wanted & bindings::GLS_AUDIT_TTY_ENABLE != 0 && !piece.is_empty() {
            self.log(
                tty,
                piece,
                self.wanted & bindings::GLS_AUDIT_TTY_LOG_PASSWD != 0,
            );
        }
    }

    #[cold]
    fn log(&mut self, tty: &Tty, piece: &[u8], logs_passwords: bool) {
        let is_password =
            tty.local_flags() & (bindings::ICANON | bindings::ECHO) == bindings::ICANON;
        // What a master reads is output.
        if tty.is_pty_master() || is_password && !logs_passwords {
            return;
        }
        let open = self.record.take().filter(|&(_, room)| room >= piece.len());
        if let Some((mut record, room)) = open.or_else(|| Some((Record::begin(tty)?, MAX_DATA))) {
            record.hex(piece);
            self.record = Some((record, room.saturating_sub(piece.len())));
        }
    }

    /// Ends the read.
    #[inline]
    pub(super) fn end(&mut self) {
        self.record = None;
    }
}
