// SPDX-License-Identifier: MIT OR GPL-2.0

//! The better way: the module translates on the line itself. So does an outer `glsrun`'s relay.

use std::os::fd::AsFd;

use anyhow::Result;
use gls_core::request::Choice;
use gls_core::table::Name;
use rustix::termios::{tcsetwinsize, Termios, Winsize};

use super::ending;
use super::job::{Event, Launcher, Place};
use super::terminal::Terminal;
use crate::device::Device;
use crate::printing::note;
use crate::tty::{selection, signals, Tty};

struct Translation {
    table: Name,
    timeout: u32,
    choices: Vec<(Choice, i32)>,
}

impl Translation {
    fn of(line: &Tty) -> rustix::io::Result<Self> {
        Ok(Self {
            table: line.current()?.unwrap_or(Name::NONE),
            timeout: line.status()?.timeout,
            choices: line.choices()?,
        })
    }
}

/// A table that is selected until the value is dropped.
pub struct Selection<'a> {
    terminal: &'a Terminal,
    device: &'a Device,
    /// What the line had, if gls was attached.
    before: Option<Translation>,
    termios: Termios,
    /// Its size, if that was 0 by 0.
    no_size: Option<Winsize>,
}

impl<'a> Selection<'a> {
    /// Selects the device's table, or says why that cannot be. The line is then as it was.
    pub fn new(terminal: &'a Terminal, device: &'a Device) -> Result<Self> {
        let line = &terminal.line;
        let before = line.is_attached().then(|| Translation::of(line));
        let before = before
            .transpose()
            .map_err(|errno| line.failure("read the state of", errno))?;
        // Attaching drops what has been typed ahead, so first see that it will be of use.
        if before.is_none() {
            selection::load(&Tty::private()?, device, &[])?;
        }
        let termios = line.settings()?;
        let no_size =
            (line.missing_size()).filter(|_| device.compiled.model().device.size != [0, 0]);
        selection::select(line, device).map(|()| Self {
            terminal,
            device,
            before,
            termios,
            no_size,
        })
    }

    pub fn run(&self, launcher: &Launcher) -> Result<u8> {
        let (terminal, line) = (self.terminal, &self.terminal.line);
        line.warn_of_flow();
        let place = match terminal.is_elsewhere {
            true => Place::OnPort(terminal.for_command()?, terminal.streams),
            false => Place::Here,
        };
        let job = match launcher.start(place, || ()) {
            Ok(job) => job,
            Err(status) => return Ok(status),
        };
        loop {
            match job.handle(launcher.next_signal()?)? {
                // A port's leader has waited for it.
                Event::Ended(status) if terminal.is_elsewhere => return Ok(status),
                Event::Ended(status) => {
                    let loss = ending::drain(line.as_fd(), &launcher.signals, launcher.deadline())?;
                    return Ok(ending::status(status, loss));
                }
                Event::Stopped if terminal.has_job_control() => {
                    let own_settings = line.settings()?;
                    self.restore();
                    job.stop_too(line);
                    selection::select(line, self.device)?;
                    line.apply(&own_settings)?;
                    job.resume();
                }
                _ => (),
            }
        }
    }

    fn restore(&self) {
        let renewed = self.terminal.line.renewed();
        let line = renewed.as_ref().unwrap_or(&self.terminal.line);
        // A shell that was killed has not given the foreground back.
        signals::set_blocked(&[libc::SIGTTOU], true);
        let outcome = match &self.before {
            // It has hung up, and there is nothing to restore.
            _ if line.settings().is_err() => Ok(()),
            None => line.detach(),
            Some(before) => line.attach_for(|| {
                line.select(&before.table, before.timeout)
                    .map_err(|errno| line.failure("put the earlier table back on", errno))?;
                line.choose(&before.choices)
            }),
        };
        let _ = line.apply(&self.termios);
        let _ = self.no_size.map(|size| tcsetwinsize(line, size));
        signals::set_blocked(&[libc::SIGTTOU], false);
        outcome.unwrap_or_else(note);
    }
}

impl Drop for Selection<'_> {
    fn drop(&mut self) {
        self.restore();
    }
}
