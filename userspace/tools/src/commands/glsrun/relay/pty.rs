// SPDX-License-Identifier: MIT OR GPL-2.0

//! The command's pty, in packet mode, which tells of flushes and of changes to flow control.

use std::ffi::c_int;
use std::fs::File;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use anyhow::{Context, Result};
use gls_core::ldterm::Termios;
use gls_relay::{Flush, Settings};
use gls_screen::Dialect;
use rustix::event::PollFlags;
use rustix::fs::OFlags;
use rustix::io::{self, Errno};
use rustix::pty::{ioctl_tiocgptpeer, openpt, unlockpt, OpenptFlags};
use rustix::termios::{
    self, Action, InputModes, LocalModes, OptionalActions, OutputModes, SpecialCodeIndex, Winsize,
};

use super::settings::{self, REWRITING};
use crate::tty::claim::Role;
use crate::tty::remote::{Call, Listener};
use crate::tty::{events, Tty};

const FLAGS: OpenptFlags = OpenptFlags::RDWR
    .union(OpenptFlags::NOCTTY)
    .union(OpenptFlags::CLOEXEC);
const TIOCPKT_FLUSHREAD: u8 = 1;
const TIOCPKT_FLUSHWRITE: u8 = 2;

pub enum Packet<'a> {
    Text(&'a [u8]),
    Flush(Flush),
}

pub struct Pty {
    /// The master, and a slave that keeps it from reporting a hangup whenever login reopens its own.
    ends: Option<(Tty, OwnedFd)>,
    listener: Option<Listener>,
    /// The claim that tells an inner `glsrun` of `--as`.
    emulation: Option<OwnedFd>,
    /// The settings when they were last read.
    known: Termios,
    /// `ISTRIP` was taken off the pty, and is applied to the device's bytes.
    strips: bool,
    /// `IUCLC` and `OLCUC` were taken off it, since `XCASE` has to tell capitals from small letters.
    case_flags: [bool; 2],
    /// Those of [`REWRITING`] that were taken off it, since it cannot tell commands from text.
    rewriting: OutputModes,
    /// A signal key is on its way, and this much output was waiting before it.
    doomed: Option<usize>,
    /// That much has yet to be dropped. A pty's flush spares what the master could already read.
    stale: usize,
    /// The slave through which the command's writes have been made to wait.
    hold: Option<OwnedFd>,
}

pub fn size_of(tty: BorrowedFd<'_>) -> Option<[u16; 2]> {
    let size = termios::tcgetwinsize(tty).ok()?;
    Some([size.ws_row, size.ws_col]).filter(|it| !it.contains(&0))
}

impl Pty {
    /// Makes a pty with the device's settings, if it has any.
    pub fn open(like: Option<&termios::Termios>) -> Result<Self> {
        let master = openpt(FLAGS).context("cannot make a pty")?;
        unlockpt(&master)?;
        let slave = ioctl_tiocgptpeer(&master, FLAGS).context("cannot open a pty")?;
        let slave = Tty::from_fd(slave, String::new());
        let slave = Role::Relayed
            .claim(&slave, false)
            .unwrap_or(slave.as_fd().try_clone_to_owned()?);
        let mut settings = like
            .cloned()
            .map_or_else(|| termios::tcgetattr(&slave), Ok)?;
        settings.local_modes -= LocalModes::EXTPROC;
        settings.line_discipline = 0;
        termios::tcsetattr(&slave, OptionalActions::Now, &settings)?;
        rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
        // SAFETY: the request takes an int.
        if unsafe { libc::ioctl(master.as_raw_fd(), libc::TIOCPKT, &(1 as c_int)) } < 0 {
            return Err(std::io::Error::last_os_error()).context("cannot put a pty in packet mode");
        }
        let master = Tty::from_fd(master, "the relay's pty".into());
        let listener = Listener::new(&master).inspect_err(|errno| {
            note!("glsstty will not reach the relay: {errno}");
        });
        Ok(Self {
            listener: listener.ok(),
            emulation: None,
            ends: Some((master, slave)),
            known: Termios::default(),
            strips: false,
            case_flags: [false; 2],
            rewriting: OutputModes::empty(),
            doomed: None,
            stale: 0,
            hold: None,
        })
    }

    pub fn master(&self) -> Option<BorrowedFd<'_>> {
        self.ends.as_ref().map(|(master, _)| master.as_fd())
    }

    pub fn for_command(&self) -> Result<File> {
        Ok(ioctl_tiocgptpeer(self.master().context("the pty is closed")?, FLAGS)?.into())
    }

    pub fn hang_up(&mut self) {
        (self.ends, self.listener, self.hold, self.emulation) = Default::default();
    }

    pub fn listener(&self) -> Option<BorrowedFd<'_>> {
        self.listener.as_ref().map(AsFd::as_fd)
    }

    pub fn accept(&self) -> Option<Call> {
        self.listener.as_ref()?.accept(&self.ends.as_ref()?.0)
    }

    pub fn is_held(&self) -> bool {
        self.hold.is_some()
    }

    /// Has the command's writes wait, so that they do not fill the pty, or go on.
    pub fn hold(&mut self, is_held: bool) {
        let Some(master) = self.master().filter(|_| is_held != self.is_held()) else {
            return;
        };
        // A login's hangup spoils each slave that is open.
        let open = || ioctl_tiocgptpeer(master, FLAGS).ok();
        let release = |slave: &OwnedFd| {
            termios::tcflow(slave, Action::OOn)?;
            rustix::fs::fcntl_setfl(slave, OFlags::NONBLOCK)?;
            // Echo that has waited goes out only with a write.
            let _ = io::write(slave, &[]);
            Ok::<_, Errno>(())
        };
        self.hold = match &self.hold {
            None => open().filter(|slave| termios::tcflow(slave, Action::OOff).is_ok()),
            Some(slave)
                if release(slave).is_ok() || open().is_some_and(|it| release(&it).is_ok()) =>
            {
                None
            }
            Some(_) => return,
        };
    }

    /// Gives it the device's `own` size, or else the `usual` one.
    pub fn set_size(&self, own: Option<Winsize>, usual: [u16; 2]) {
        if let Some((master, _)) = &self.ends {
            let _ = own.map(|size| termios::tcsetwinsize(master, size));
            master.fill_in_size(usual);
        }
    }

    /// Returns the rows and the columns, if it has any.
    pub fn size(&self) -> Option<[u16; 2]> {
        size_of(self.master()?)
    }

    pub fn resize(&self, [ws_row, ws_col]: [u16; 2]) {
        self.set_size(
            Some(Winsize {
                ws_row,
                ws_col,
                ws_xpixel: 0,
                ws_ypixel: 0,
            }),
            [0; 2],
        );
    }

    /// Gives it the settings of the terminal that programs see. The device's own delays and case are not that one's.
    pub fn emulate(&mut self, dialect: &Dialect) {
        let slave = self
            .for_command()
            .map(|it| Tty::from_fd(it.into(), String::new()));
        self.emulation = slave
            .ok()
            .and_then(|it| Role::Emulated.claim(&it, false).ok());
        self.set_utf8(dialect.is_utf8());
        if let (Some(master), Some(mut own)) = (self.master(), self.termios()) {
            own.special_codes[SpecialCodeIndex::VERASE] = dialect.erase();
            own.output_modes = OutputModes::OPOST | OutputModes::ONLCR;
            let _ = termios::tcsetattr(master, OptionalActions::Now, &own);
        }
    }

    pub fn set_utf8(&self, is_utf8: bool) {
        let is_other =
            |it: &termios::Termios| it.input_modes.contains(InputModes::IUTF8) != is_utf8;
        if let (Some(master), Some(mut own)) = (self.master(), self.termios().filter(is_other)) {
            own.input_modes.toggle(InputModes::IUTF8);
            let _ = termios::tcsetattr(master, OptionalActions::Now, &own);
        }
    }

    fn termios(&self) -> Option<termios::Termios> {
        termios::tcgetattr(self.master()?).ok()
    }

    /// Returns the command's settings, and takes off the pty what has to be done below it.
    pub fn settings(&mut self, must_change_no_byte: bool) -> Settings {
        let (Some(master), Some(mut own)) = (self.master(), self.termios()) else {
            return Settings::default();
        };
        let (before, xcase) = (
            (own.input_modes, own.output_modes),
            own.local_modes.contains(LocalModes::XCASE),
        );
        let has = [
            before.0.contains(InputModes::IUCLC),
            before.1.contains(OutputModes::OLCUC),
        ];
        let mut case_flags = self.case_flags.map(|flag| flag && xcase);
        if xcase && has.contains(&true) {
            own.input_modes -= InputModes::IUCLC;
            own.output_modes -= OutputModes::OLCUC;
            case_flags = has;
        }
        own.output_modes |= self.rewriting;
        let rewriting = match must_change_no_byte {
            true => own.output_modes & REWRITING,
            false => OutputModes::empty(),
        };
        own.output_modes -= rewriting;
        if (own.input_modes, own.output_modes) != before {
            let _ = termios::tcsetattr(master, OptionalActions::Now, &own);
        }
        let (mut termios, flow) = settings::convert(&own);
        [termios.iuclc, termios.olcuc] = case_flags;
        (self.known, self.case_flags, self.rewriting) = (termios, case_flags, rewriting);
        termios.istrip |= self.strips;
        Settings {
            termios,
            flow,
            left_undone: settings::rewriting(rewriting),
        }
    }

    /// Returns whether the command has put `ONLCR` back, and so may have spoilt a command in `text`.
    pub fn has_added_returns(&self, text: &[u8]) -> bool {
        let has_command =
            || text.contains(&b'\n') && text.iter().any(|it| matches!(it, 0x1b..0x20));
        let adds = |it: termios::Termios| {
            it.output_modes
                .contains(OutputModes::OPOST | OutputModes::ONLCR)
        };
        self.rewriting.contains(OutputModes::ONLCR)
            && has_command()
            && self.termios().is_some_and(adds)
    }

    /// Writes what it can of `keys`, and returns how much of them is done with.
    pub fn write(&mut self, keys: &[u8]) -> usize {
        let Some(master) = self.master().filter(|_| !keys.is_empty()) else {
            return keys.len();
        };
        let Termios {
            isig,
            noflsh,
            istrip,
            cc,
            ..
        } = self.known;
        let is_signal = |key: &u8| *key != 0 && [cc.intr, cc.quit, cc.susp].contains(key);
        let flushes = isig && !noflsh && keys.iter().any(is_signal);
        let waiting = flushes.then(|| io::ioctl_fionread(master).unwrap_or(0) as usize);
        let stripping = (istrip && !keys.is_ascii())
            .then(|| self.termios())
            .flatten();
        let strips = stripping.is_some_and(|mut own| {
            own.input_modes -= InputModes::ISTRIP;
            termios::tcsetattr(master, OptionalActions::Now, &own).is_ok()
        });
        let len = match io::write(master, keys) {
            Err(Errno::AGAIN | Errno::INTR) => 0,
            outcome => outcome.unwrap_or(keys.len()),
        };
        (self.doomed, self.strips) = (waiting.or(self.doomed), self.strips || strips);
        len
    }

    /// Returns whether text waits that no flush has doomed.
    pub fn has_text(&self) -> bool {
        let waiting = self.master().and_then(|master| {
            // Unlike FIONREAD, this waits for the kernel's input worker.
            events::is_ready(master, PollFlags::IN);
            io::ioctl_fionread(master).ok()
        });
        waiting.is_some_and(|waiting| waiting as usize > self.stale)
    }

    /// Returns the next packet, if there is one.
    pub fn read<'a>(&mut self, buffer: &'a mut [u8]) -> Option<Packet<'a>> {
        let len = io::read(self.master()?, &mut *buffer).ok()?;
        match buffer[..len].split_first()? {
            (0, text) => {
                self.doomed = self.doomed.map(|doomed| doomed.saturating_sub(text.len()));
                let stale = self.stale.min(text.len());
                self.stale -= stale;
                Some(Packet::Text(&text[stale..]))
            }
            (status, _) => {
                let output_flushed = status & TIOCPKT_FLUSHWRITE != 0;
                let input_flushed = status & TIOCPKT_FLUSHREAD != 0;
                let by_signal = self.doomed.is_some();
                if let Some(doomed) = self.doomed.as_mut().filter(|_| output_flushed) {
                    self.stale = self.stale.max(std::mem::take(doomed));
                }
                // A signal's flush of the input comes last.
                self.doomed = self.doomed.filter(|_| !input_flushed);
                Some(Packet::Flush(Flush {
                    output: output_flushed,
                    input: input_flushed && !by_signal,
                    by_signal: by_signal && input_flushed,
                }))
            }
        }
    }
}
