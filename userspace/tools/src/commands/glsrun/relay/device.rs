// SPDX-License-Identifier: MIT OR GPL-2.0

//! The device's side: a terminal made raw, or else standard input and output.
//!
//! XON and XOFF are left to the terminal's own driver, if that can stop. Otherwise N_TTY would
//! swallow them to no effect, so the relay reads and obeys them itself. It does so on a paced port
//! too, or output would pile up in the stopped driver and leave in one burst.

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use anyhow::{Context, Result};
use gls_core::ldterm::SoftFlow;
use gls_relay::{Flow, Flush, Line};
use rustix::event::PollFlags;
use rustix::fs::{fcntl_getfl, fcntl_setfl, OFlags};
use rustix::io::{self, Errno};
use rustix::stdio;
use rustix::termios::{
    self, Action, InputModes, OptionalActions, QueueSelector, SpecialCodeIndex, Termios,
};

use super::pty::{self, Pty};
use crate::commands::glsrun::terminal::Terminal;
use crate::device::Framing;
use crate::tty::{events, signals, Tty};

/// A descriptor that does not block, for as long as that is wanted.
struct Stream {
    fd: OwnedFd,
    /// Its flags from before, if it shares them with other processes.
    shared_flags: Option<OFlags>,
}

impl Stream {
    fn share(fd: BorrowedFd<'_>) -> Result<Self> {
        Ok(Self {
            fd: fd.try_clone_to_owned()?,
            shared_flags: Some(fcntl_getfl(fd)?),
        })
    }

    /// Gives a shared one its flags from before, and `more`.
    fn set_flags(&self, more: OFlags) {
        if let Some(flags) = self.shared_flags {
            // It only fails for a descriptor that is not open.
            let _ = fcntl_setfl(&self.fd, flags | more);
        }
    }
}

pub struct Device<'a> {
    /// The terminal, and its settings from before.
    terminal: Option<(&'a Terminal, Termios)>,
    input: Stream,
    output: Stream,
    pub line: Line,
    is_raw: bool,
    /// The module was translating, and has been told to stop.
    is_suspended: bool,
    /// The rows and columns to go by if it has none.
    size: [u16; 2],
    has_ended: bool,
    pub has_hung_up: bool,
}

impl<'a> Device<'a> {
    pub fn open(terminal: Option<&'a Terminal>, size: [u16; 2]) -> Result<Self> {
        let stream = |standard| match terminal.map(|it| (it.line.reopen(), it.line.as_fd())) {
            Some((Ok(fd), _)) => Ok(Stream {
                fd,
                shared_flags: None,
            }),
            // After su, the terminal is open but cannot be opened.
            Some((Err(_), fd)) => Stream::share(fd),
            None => Stream::share(standard),
        };
        let (input, output) = (stream(stdio::stdin())?, stream(stdio::stdout())?);
        let settings = terminal.map(|it| it.line.settings()).transpose()?;
        let terminal = terminal.zip(settings);
        let port = terminal.as_ref().filter(|it| !it.0.line.is_pty());
        let line = Line {
            is_terminal: terminal.is_some(),
            speed: port.map(|it| it.1.output_speed()),
            character_time: terminal
                .as_ref()
                .map_or(0, |it| Framing::character_time(&it.1)),
            window: port.map_or(0, |it| it.0.line.needed_window()),
        };
        Ok(Self {
            terminal,
            input,
            output,
            line,
            is_raw: false,
            is_suspended: false,
            size,
            has_ended: false,
            has_hung_up: false,
        })
    }

    pub fn tty(&self) -> Option<&'a Tty> {
        self.terminal.as_ref().map(|(terminal, _)| &terminal.line)
    }

    pub fn has_unsent(&self) -> bool {
        (self.tty()).is_some_and(|tty| tty.unsent().is_ok_and(|len| len > 0))
    }

    pub fn settings(&self) -> Option<&Termios> {
        self.terminal.as_ref().map(|(_, settings)| settings)
    }

    /// The settings from before, less all that the pty does. Framing and parity stay.
    fn raw_settings(&self) -> Option<Termios> {
        let before = self.settings()?;
        let mut raw = before.clone();
        raw.make_raw();
        raw.control_modes = before.control_modes;
        let kept = InputModes::INPCK | InputModes::IGNPAR | InputModes::IGNBRK;
        raw.input_modes = before.input_modes & (kept | InputModes::IXON | InputModes::IXOFF);
        Some(raw)
    }

    pub fn make_raw(&mut self) -> Result<()> {
        if let (Some((terminal, _)), Some(raw)) = (&self.terminal, self.raw_settings()) {
            let line = &terminal.line;
            termios::tcsetattr(line, OptionalActions::Now, &raw)
                .with_context(|| format!("cannot change the settings of {line}"))?;
            self.is_suspended = line.suspend_if_converting();
        }
        self.input.set_flags(OFlags::NONBLOCK);
        self.output.set_flags(OFlags::NONBLOCK);
        self.is_raw = true;
        Ok(())
    }

    /// Puts everything back. Nothing can be done about a failure: the terminal has hung up.
    pub fn restore(&mut self) {
        if !std::mem::take(&mut self.is_raw) {
            return;
        }
        self.input.set_flags(OFlags::empty());
        self.output.set_flags(OFlags::empty());
        if let Some((terminal, before)) = &self.terminal {
            signals::set_blocked(&[libc::SIGTTOU], true);
            let _ = termios::tcsetattr(&terminal.line, OptionalActions::Now, before);
            if self.is_suspended {
                let _ = terminal.line.resume();
            }
            signals::set_blocked(&[libc::SIGTTOU], false);
        }
    }

    pub fn pass_size_to(&self, pty: &Pty) {
        let own = termios::tcgetwinsize(&self.output.fd).ok();
        pty.set_size(own, self.size);
    }

    /// Returns its rows and its columns. Only an emulator's window is sure of them, and otherwise
    /// the user may have `said` what they are.
    pub fn size(&self, said: Option<[u16; 2]>) -> [u16; 2] {
        let own = pty::size_of(self.output.fd.as_fd());
        let usual = Some(self.size).filter(|it| !it.contains(&0));
        match (said, own) {
            (Some(said), Some(own)) if self.line.speed.is_none() => {
                [0, 1].map(|at| said[at].max(own[at]))
            }
            _ => said.or(own).or(usual).unwrap_or([24, 80]),
        }
    }

    /// Has the terminal's driver do the flow control. Returns whether that is left to the relay.
    pub fn set_flow(&self, flow: &Flow) -> bool {
        let Flow {
            wanted: asked,
            wire,
            is_held,
            ixany,
        } = *flow;
        let Some(mut raw) = self.raw_settings().filter(|_| self.is_raw) else {
            return false;
        };
        // Nothing else would obey the device, so where the two pairs differ it is IXON that stays.
        let ixoff = asked.ixoff && (!asked.ixon || wire.sent == wire.received);
        let told = wire
            .for_driver(SoftFlow { ixoff, ..asked })
            .unwrap_or(asked);
        raw.input_modes.set(InputModes::IXOFF, told.ixoff);
        raw.input_modes.set(InputModes::IXANY, ixany);
        raw.special_codes[SpecialCodeIndex::VSTART] = told.start;
        raw.special_codes[SpecialCodeIndex::VSTOP] = told.stop;
        let is_paced = is_held && self.line.window > 0;
        let stops = told.ixon && !is_paced && self.tty().is_some_and(Tty::can_stop);
        raw.input_modes.set(InputModes::IXON, stops);
        let _ = termios::tcsetattr(&self.output.fd, OptionalActions::Now, &raw);
        // The driver of a CP210x that cannot stop takes the flag off again.
        let has_ixon = termios::tcgetattr(&self.output.fd)
            .is_ok_and(|it| it.input_modes.contains(InputModes::IXON));
        asked.ixon && !has_ixon
    }

    pub fn input(&self) -> Option<BorrowedFd<'_>> {
        (!self.has_ended && !self.has_hung_up).then(|| self.input.fd.as_fd())
    }

    pub fn output(&self) -> Option<BorrowedFd<'_>> {
        (!self.has_hung_up).then(|| self.output.fd.as_fd())
    }

    /// Returns how many bytes there were, or nothing at the end of input.
    pub fn read(&mut self, buffer: &mut [u8]) -> Option<usize> {
        match io::read(&self.input.fd, buffer) {
            Ok(len @ 1..) => Some(len),
            Err(Errno::AGAIN | Errno::INTR) => Some(0),
            _ => {
                self.has_ended = true;
                self.has_hung_up |= self.line.is_terminal;
                None
            }
        }
    }

    /// Writes what it can of `bytes`, and returns how many that was.
    pub fn write(&mut self, bytes: &[u8]) -> usize {
        // A driver would take thousands of bytes, but `poll` waits until it has only a few.
        let is_ready =
            |fd: &BorrowedFd<'_>| !self.line.is_slow() || events::is_ready(*fd, PollFlags::OUT);
        let output = self.output().filter(|fd| !bytes.is_empty() && is_ready(fd));
        let outcome = output.map_or(Ok(0), |fd| io::write(fd, bytes));
        self.has_hung_up |= !matches!(outcome, Ok(_) | Err(Errno::AGAIN | Errno::INTR));
        outcome.unwrap_or(0)
    }

    /// It can only fail on a pipe, or after a hangup.
    pub fn flush(&self, flush: Flush) {
        if flush.output {
            let _ = termios::tcflush(&self.output.fd, QueueSelector::OFlush);
        }
        if flush.input {
            let _ = termios::tcflush(&self.input.fd, QueueSelector::IFlush);
        }
        if flush.by_signal {
            // This undoes an XOFF.
            let _ = [Action::OOff, Action::OOn].map(|it| termios::tcflow(&self.output.fd, it));
        }
    }
}

impl Drop for Device<'_> {
    fn drop(&mut self) {
        self.restore();
    }
}
