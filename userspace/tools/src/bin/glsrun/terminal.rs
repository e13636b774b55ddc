// SPDX-License-Identifier: MIT OR GPL-2.0

//! Which terminal is meant, and which of the command's streams lead to it.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use gls_tools::cli::Framing;
use gls_tools::line::Line;
use rustix::fs::{Mode, OFlags};
use rustix::termios::{self, OptionalActions, Termios};
use rustix::{process, stdio};

pub struct Terminal {
    pub line: Line,
    /// Whether standard input, output and error are to be the terminal. The others stay as they are.
    pub streams: [bool; 3],
    /// It was named with `-F`, and is not this process's controlling terminal.
    pub is_elsewhere: bool,
    path: PathBuf,
    /// Its settings from before it was given another speed or framing.
    unframed: Option<Termios>,
}

fn standard_streams() -> [BorrowedFd<'static>; 3] {
    [stdio::stdin(), stdio::stdout(), stdio::stderr()]
}

impl Terminal {
    /// Opens `device`, or finds the terminal among the standard streams, if there is one.
    pub fn find(device: Option<&Path>) -> Result<Option<Self>> {
        if let Some(device) = device {
            let line = Line::open(device)?.or_relay();
            return Ok(Some(Self {
                is_elsewhere: termios::tcgetsid(&line).ok() != process::getsid(None).ok(),
                line,
                streams: [true; 3],
                path: device.into(),
                unframed: None,
            }));
        }
        let Some(first) = standard_streams().into_iter().find(IsTerminal::is_terminal) else {
            return Ok(None);
        };
        let device = |fd| rustix::fs::fstat(fd).map(|stat| stat.st_rdev);
        let name = termios::ttyname(first, Vec::new()).map_or("the terminal".into(), |name| {
            name.to_string_lossy().into_owned()
        });
        Ok(Some(Self {
            line: Line::from_fd(first.try_clone_to_owned()?, name).or_relay(),
            streams: standard_streams().map(|fd| device(fd) == device(first)),
            is_elsewhere: false,
            path: format!("/proc/self/fd/{}", first.as_raw_fd()).into(),
            unframed: None,
        }))
    }

    /// Gives it a speed and framing, until the value is dropped.
    pub fn frame(&mut self, framing: &Framing) -> Result<()> {
        let before = termios::tcgetattr(&self.line)?;
        self.unframed = Some(before.clone());
        framing.apply("glsrun", &self.line, before)
    }

    /// Opens the terminal afresh, for reading and writing without waiting.
    pub fn reopen(&self) -> io::Result<OwnedFd> {
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        Ok(rustix::fs::open(&self.path, flags, Mode::empty())?)
    }

    /// Returns a file for a command's streams.
    pub fn for_command(&self) -> Result<File> {
        let file = self
            .reopen()
            .with_context(|| format!("cannot open {}", self.line))?;
        rustix::fs::fcntl_setfl(&file, OFlags::empty())?;
        Ok(file.into())
    }

    /// Whether a shell could stop and continue this process on it.
    pub fn has_job_control(&self) -> bool {
        let session = termios::tcgetsid(self.line.as_fd());
        session
            .is_ok_and(|leader| Ok(leader) == process::getsid(None) && leader != process::getpid())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // The end of a session on a serial port hangs it up, and our descriptor with it.
        if let Some((before, Ok(port))) = self.unframed.take().map(|it| (it, self.reopen())) {
            let _ = termios::tcsetattr(port, OptionalActions::Now, &before);
        }
    }
}
