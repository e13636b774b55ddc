// SPDX-License-Identifier: MIT OR GPL-2.0

//! Which terminal is meant, and which of the command's streams lead to it.

use std::fs::File;
use std::io::IsTerminal;
use std::os::fd::OwnedFd;
use std::path::Path;

use anyhow::{ensure, Context, Result};
use rustix::fs::OFlags;
use rustix::{process, stdio, termios};

use crate::device::Framing;
use crate::tty::claim::Role;
use crate::tty::{processes, Tty};

pub struct Terminal {
    pub line: Tty,
    /// Whether standard input, output and error are to be the terminal. The others stay as they are.
    pub streams: [bool; 3],
    /// It was named with `-F`, and is not this process's controlling terminal.
    pub is_elsewhere: bool,
    /// The settings from before [`Self::set_up`], which come back when this is dropped.
    before: Option<termios::Termios>,
    _claim: Option<OwnedFd>,
}

impl Terminal {
    /// Finds the terminal, and waits until this process may change it. Signals still have their
    /// usual effect then, so they end the wait.
    pub fn take(device: Option<&Path>) -> Result<Option<Self>> {
        let standard = [stdio::stdin(), stdio::stdout(), stdio::stderr()];
        let number = |fd| rustix::fs::fstat(fd).map(|stat| stat.st_rdev);
        let (line, streams) = match (device, standard.into_iter().find(|it| it.is_terminal())) {
            (Some(device), _) => (Tty::open(device)?, [true; 3]),
            (None, Some(it)) => (
                Tty::of_stream(it)?,
                standard.map(|fd| number(fd) == number(it)),
            ),
            (None, None) => return Ok(None),
        };
        // An emulated terminal is a terminal like any other, and its relay's table is the real one's.
        let is_emulated = line.is_pty() && Role::Emulated.is_claimed(&line);
        let mut line = if is_emulated { line } else { line.or_relay()? };
        let is_elsewhere =
            device.is_some() && termios::tcgetsid(&line).ok() != process::getsid(None).ok();
        // An orphan's change to the terminal fails later, with a message.
        let _ = line.await_foreground();
        let mut claim = Role::Run.claim(&line, false).ok();
        // On its own terminal another glsrun may be this one's parent, and no user may keep a login waiting.
        if is_elsewhere && claim.is_none() && Role::Run.is_claimed(&line) {
            ensure!(
                !processes::is_under_glsrun_on(&line.path()),
                "this runs under the glsrun that has {line}; leave out -F"
            );
            note!("waiting for another glsrun to finish with {line}");
            let turn = Role::Run.claim(&line, true);
            claim = Some(turn.with_context(|| format!("cannot wait for {line}"))?);
            line = line.renewed()?;
        }
        Ok(Some(Self {
            line,
            streams,
            is_elsewhere,
            before: None,
            _claim: claim,
        }))
    }

    /// Does [`Tty::set_up`], for as long as this lasts.
    pub fn set_up(&mut self, framing: &Framing, has_keyboard: bool) -> Result<()> {
        // A printer would put the command's complaints on paper.
        self.streams[2] &= has_keyboard || !self.is_elsewhere;
        self.before = self.line.set_up(framing, has_keyboard)?;
        Ok(())
    }

    /// Returns a file for a command's streams.
    pub fn for_command(&self) -> Result<File> {
        let file = self.line.reopen();
        let file = file.with_context(|| format!("cannot open {}", self.line))?;
        rustix::fs::fcntl_setfl(&file, OFlags::empty())?;
        Ok(file.into())
    }

    /// Whether a shell could stop and continue this process on it.
    pub fn has_job_control(&self) -> bool {
        termios::tcgetsid(&self.line)
            .is_ok_and(|leader| Ok(leader) == process::getsid(None) && leader != process::getpid())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.before.take().map(|it| self.line.renewed()?.apply(&it));
    }
}
