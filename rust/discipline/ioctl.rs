// SPDX-License-Identifier: GPL-2.0

//! Sorts requests, unwraps `I_STR`, and answers the ones that every terminal has.
//!
//! The headers in `uapi/` define the numbers and layouts.

mod euc;
mod gls;
mod nlio;
mod scancode;

use super::{owners::Author, port::TtyPort, state::State, Line};
use crate::{
    ldterm::{SoftFlow, WireFlow},
    modes::Modes,
    tty::{
        ioctl::{TCFLSH, TCIFLUSH, TCIOFF, TCIOFLUSH, TCION, TCOFLUSH, TCXONC, TIOCINQ, TIOCOUTQ},
        Abi, Ioctl,
    },
};
use core::cell::Cell;
use kernel::{
    prelude::*,
    uaccess::{UserSlice, UserSliceReader, UserSliceWriter},
};

const I_STR: u32 = 0x5308;
/// The offset of `ic_len` in `struct strioctl`.
const IC_LEN: usize = 2 * size_of::<c_int>();

/// One request, and the way to its argument.
struct Request<'a> {
    line: &'a Line,
    tty: &'a Ioctl<'a>,
    address: UserPtr,
    /// `ic_len`, if the request came in `I_STR`. A reply changes it.
    ic_len: Cell<Option<c_int>>,
}

pub(super) fn dispatch(line: &Line, tty: &Ioctl<'_>) -> Result<c_int> {
    let (cmd, arg) = (tty.cmd, tty.arg);
    let request = Request {
        line,
        tty,
        address: tty.abi.pointer(arg),
        ic_len: Cell::new(None),
    };
    if line.state.lock().owners.uses_revoked_table() {
        line.run(tty, |_, _| ());
        tty.review_termios();
    }
    match cmd {
        nlio::FIRST..=nlio::LAST => return request.nlio(cmd),
        scancode::TCGETSC => request.get_scancode_modes(),
        scancode::TCSETSC => request.set_scancode_modes(),
        euc::FIRST..=euc::LAST => request.euc(cmd),
        _ if gls::is_request(cmd) => request.gls(cmd),
        I_STR => request.unwrap_strioctl(),
        TIOCINQ => {
            let readable = line.state.lock().ldterm.readable_len() as u32;
            request.reply(&readable.to_ne_bytes())
        }
        TIOCOUTQ => request.reply(&tty.queued_output().to_ne_bytes()),
        TCFLSH if arg == TCOFLUSH as usize => request.flush_output(),
        TCFLSH if arg == TCIOFLUSH as usize => tty
            .common(TCFLSH, TCIFLUSH as usize)
            .and_then(|()| request.flush_output()),
        TCXONC if arg == TCION as usize || arg == TCIOFF as usize => request.send_flow_byte(),
        _ => tty.common(cmd, arg),
    }?;
    Ok(0)
}

impl Request<'_> {
    fn streams_request(&self, cmd: u32) -> Result {
        match cmd {
            euc::FIRST..=euc::LAST => self.euc(cmd),
            _ => self.gls(cmd),
        }
    }

    fn unwrap_strioctl(&self) -> Result {
        // Three `int`s, and then a pointer at its natural alignment.
        let mut strioctl = self.reader(size_of::<([c_int; 3], c_long)>());
        let [cmd, _timeout, ic_len] = strioctl.read::<[c_int; 3]>()?;
        if self.long_size() > size_of::<c_int>() {
            strioctl.skip(size_of::<c_int>())?;
        }
        let inner = Request {
            address: self
                .tty
                .abi
                .pointer(self.read_long(&mut strioctl)? as usize),
            ic_len: Cell::new(Some(ic_len)),
            ..*self
        };
        inner.streams_request(cmd as u32)?;
        match inner.ic_len.get().filter(|&returned| returned != ic_len) {
            Some(returned) => {
                let field = self.address.wrapping_byte_add(IC_LEN);
                let mut field = UserSlice::new(field, size_of::<c_int>()).writer();
                field.write(&returned)
            }
            None => Ok(()),
        }
    }

    /// Drops the driver's output. The core would not tell us, and a shift may go with it.
    fn flush_output(&self) -> Result {
        self.tty.check_change()?;
        // A master's flush takes its slave's flip buffer lock, which comes before the line's.
        let is_master = self.tty.is_pty_master();
        if is_master {
            self.tty.discard_output();
        }
        let mut state = self.line.state.lock();
        if !is_master {
            self.tty.discard_output();
        }
        state.ldterm.output_discarded();
        Ok(())
    }

    /// Pauses or resumes the device, in its own bytes. One that has none is sent nothing.
    fn send_flow_byte(&self) -> Result {
        let (wire, _, told) = self.wire_flow();
        if told.is_none() {
            return self.tty.common(TCXONC, self.tty.arg);
        }
        self.tty.check_change()?;
        let [start, stop] = wire.sent.unwrap_or_default();
        match if self.tty.arg == TCION as usize {
            start
        } else {
            stop
        } {
            0 => Ok(()),
            byte => self.tty.send_urgently(byte),
        }
    }

    /// Returns the device's bytes, the flow control in force, and the driver's if that is not
    /// what programs have asked for.
    fn wire_flow(&self) -> (WireFlow, SoftFlow, Option<SoftFlow>) {
        self.line.run(self.tty, |state, port| {
            let asked = state.flow;
            let session = state.session(port);
            let in_force = session.flow_in_force(asked);
            (
                session.wire_flow(),
                in_force,
                session.flow_for_driver(asked),
            )
        })
    }

    /// Runs `change` on the line, if job control allows.
    fn change<R>(
        &self,
        change: impl FnOnce(&mut State, &mut TtyPort<'_>, Author) -> Result<R>,
    ) -> Result<R> {
        self.tty.check_change()?;
        let author = Author::current();
        let result = self
            .line
            .run(self.tty, |state, port| change(state, port, author));
        // The device may have other bytes for flow control now.
        self.tty.review_termios();
        result
    }

    #[inline(never)]
    fn change_modes(&self, change: impl Fn(&mut Modes)) -> Result {
        self.change(|state, port, by| {
            state.change_modes(port, by, change);
            Ok(())
        })
    }

    /// Fails with `EINVAL` if the request came with any other `ic_len`.
    fn expect_len(&self, len: usize) -> Result {
        match self.ic_len.get() {
            Some(ic_len) if usize::try_from(ic_len) != Ok(len) => Err(EINVAL),
            _ => Ok(()),
        }
    }

    /// Returns the size of the caller's `long`, and of its pointers.
    fn long_size(&self) -> usize {
        match self.tty.abi {
            Abi::Native => size_of::<c_long>(),
            Abi::Compat => size_of::<i32>(),
        }
    }

    fn read_long(&self, from: &mut UserSliceReader) -> Result<c_long> {
        match self.tty.abi {
            Abi::Native => from.read(),
            Abi::Compat => Ok(from.read::<i32>()? as c_long),
        }
    }

    fn reader(&self, len: usize) -> UserSliceReader {
        UserSlice::new(self.address, len).reader()
    }

    /// Returns an argument that will be overlaid, having made sure now that it can be.
    fn exchanged<const N: usize>(&self) -> Result<[u8; N]> {
        self.expect_len(N)?;
        let bytes: [u8; N] = self.reader(N).read()?;
        self.reply(&bytes)?;
        Ok(bytes)
    }

    /// Begins a reply of `len` bytes. Replies are made of bytes and integers, so no padding leaks.
    fn writer(&self, len: usize) -> UserSliceWriter {
        self.ic_len.set(self.ic_len.get().and(Some(len as c_int)));
        UserSlice::new(self.address, len).writer()
    }

    #[inline(never)]
    fn reply(&self, bytes: &[u8]) -> Result {
        self.writer(bytes.len()).write_slice(bytes)
    }
}
