// SPDX-License-Identifier: MIT OR GPL-2.0

//! The other way: the command gets a pty, and this process translates between that and the device.
//!
//! `gls_relay` decides what moves. This is the loop that waits for it, and reads and writes.

mod device;
mod pty;
mod settings;

use std::os::fd::AsFd;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use device::Device;
use gls_core::request::GLS_SELECT;
use gls_relay::{Flush, Relay, Request, BLOCK};
use gls_tables::compile::Indexed;
use pty::{Packet, Pty};
use rustix::event::PollFlags;
use rustix::io::Errno;

use super::emulation::Emulation;
use super::ending::{self, Loss};
use super::job::{Event, Job, Launcher, Place};
use super::terminal::Terminal;
use crate::device as described;
use crate::tty::events;
use crate::tty::remote::Call;

/// How often a driver that is draining is looked at, since nothing tells when it is empty.
const DRAINING: Duration = Duration::from_millis(50);

struct Loop<'a> {
    relay: Relay<Call>,
    device: Device<'a>,
    pty: Pty,
    launcher: &'a Launcher,
    started: Instant,
    /// The size that the pty was given for the screen, if there is one.
    size: Option<[u16; 2]>,
    /// Why some output has not reached the device.
    loss: Option<Loss>,
}

/// Runs the command, and returns its status.
pub fn run(
    terminal: Option<&Terminal>,
    described: &described::Device,
    emulation: Option<Emulation>,
    launcher: &Launcher,
) -> Result<u8> {
    let compiled = &described.compiled;
    let device = Device::open(terminal, compiled.model().device.size)?;
    let mut pty = Pty::open(device.settings())?;
    let mut line = device.line;
    if let Some(emulation) = &emulation {
        pty.emulate(&emulation.dialect);
        line.character_time = emulation.line.character_time;
    }
    let screen = emulation
        .map(|it| it.screen(device.size(None)))
        .transpose()?;
    let modes = described.modes(terminal.is_some_and(|it| it.line.has_rtscts()));
    let mut this = Loop {
        relay: Relay::new(line, Indexed::new(compiled.table().clone()), modes, screen),
        device,
        pty,
        launcher,
        started: Instant::now(),
        size: None,
        loss: None,
    };
    this.relay
        .serves_utf8()
        .inspect(|&it| this.pty.set_utf8(it));
    this.pass_size();
    this.follow_settings();

    let streams = terminal.map_or([true; 3], |terminal| terminal.streams);
    let has_job_control = terminal.is_some_and(Terminal::has_job_control);
    let place = match has_job_control {
        true => Place::Foreground(this.pty.for_command()?, streams),
        false => Place::Leading(this.pty.for_command()?, streams),
    };
    match launcher.start(place, || this.pty.hang_up()) {
        Ok(job) => this.serve(&job, has_job_control),
        Err(status) => Ok(status),
    }
}

fn when(is_wanted: bool, events: PollFlags) -> PollFlags {
    match is_wanted {
        true => events,
        false => PollFlags::empty(),
    }
}

impl Loop<'_> {
    fn serve(&mut self, job: &Job, has_job_control: bool) -> Result<u8> {
        self.take_device()?;
        loop {
            self.follow_hangup();
            if !self.turn(None)? {
                continue;
            }
            match job.handle(self.launcher.next_signal()?)? {
                Event::Ended(status) => {
                    self.finish()?;
                    return Ok(ending::status(status, self.loss));
                }
                Event::Stopped if has_job_control => {
                    self.finish()?;
                    self.device.restore();
                    self.device.tty().inspect(|tty| job.stop_too(tty));
                    self.take_device()?;
                    job.resume();
                }
                Event::Resized => {
                    self.pass_size();
                    self.write();
                }
                _ => (),
            }
        }
    }

    fn take_device(&mut self) -> Result<()> {
        self.device.make_raw()?;
        self.pass_size();
        self.relay.set_time(self.started.elapsed());
        self.relay.resume();
        self.follow_settings();
        self.write();
        Ok(())
    }

    fn pass_size(&mut self) {
        let size = self.device.size(None);
        self.relay.resize(size, size);
        self.tell_size();
        if self.size.is_none() {
            self.device.pass_size_to(&self.pty);
        }
    }

    /// Gives the pty the screen's size, which a program's own commands can change too.
    fn tell_size(&mut self) {
        if let Some(size) = self.relay.size().filter(|&it| Some(it) != self.size) {
            self.size = Some(size);
            self.pty.resize(size);
        }
    }

    fn follow_settings(&mut self) {
        (self.relay).follow(self.pty.settings(self.relay.takes_commands()));
        if let Some(flow) = self.relay.take_flow() {
            self.relay.obey_flow(self.device.set_flow(&flow));
        }
    }

    /// Passes the device's hangup on.
    fn follow_hangup(&mut self) {
        if self.device.has_hung_up {
            if self.relay.is_sending() || self.pty.has_text() {
                self.loss = Some(Loss::Hangup);
            }
            self.pty.hang_up();
        }
    }

    /// Waits until the device has had the last of the output, or that is lost.
    fn finish(&mut self) -> Result<()> {
        let (deadline, signals) = (self.launcher.deadline(), &self.launcher.signals);
        let mut loss = None;
        if !self.device.has_hung_up {
            self.relay.end();
            self.write();
        }
        while !self.device.has_hung_up && loss.is_none() {
            // While the driver drains, a caller may want to release it.
            let is_draining = self.relay.has_ended();
            if is_draining && !self.device.has_unsent() {
                if let Some(tty) = self.device.tty() {
                    loss = ending::drain(tty.as_fd(), signals, deadline)?;
                    // The port has to keep its speed until the adapter has sent what it holds.
                    let each = Duration::from_micros(self.device.line.character_time.into());
                    thread::sleep((each * self.relay.window().into()).min(Duration::from_secs(1)));
                }
                break;
            }
            let look = is_draining.then(|| Instant::now() + DRAINING);
            loss = match self.turn(look.into_iter().chain(deadline).min())? {
                _ if is_draining && self.device.has_hung_up => Some(Loss::Hangup),
                // Only a wait for the device can be given up.
                _ if !self.relay.is_sending() && !is_draining => None,
                true => Loss::by_signal(signals)?,
                false => deadline
                    .filter(|&it| it <= Instant::now())
                    .map(|_| Loss::Timeout),
            };
        }
        self.follow_hangup();
        if loss.is_some() {
            let flush = Flush {
                output: true,
                ..Flush::default()
            };
            self.relay.pty_flushed(flush);
            self.device.flush(flush);
            self.loss = loss;
        }
        Ok(())
    }

    /// Waits until something can move, and moves it. Returns whether a signal is pending.
    fn turn(&mut self, until: Option<Instant>) -> Result<bool> {
        let relay = &mut self.relay;
        let is_behind = relay.is_sending() || self.pty.is_held() && self.pty.has_text();
        self.pty.hold(is_behind && relay.holds_command());
        let deadline = relay
            .deadline(self.pty.is_held())
            .map(|it| self.started + it);
        let (wants_keys, wants_text) = (relay.wants_keys(), relay.wants_text());
        let wanted = [
            Some((self.launcher.signals.as_fd(), PollFlags::IN)),
            // A terminal's hangup is always news. A pipe's end can wait until its last bytes are taken.
            (self.device.input())
                .filter(|_| wants_keys || self.device.line.is_terminal)
                .map(|fd| (fd, when(wants_keys, PollFlags::IN))),
            (self.device.output())
                .filter(|_| !relay.for_device().is_empty())
                .map(|fd| (fd, PollFlags::OUT)),
            self.pty.master().zip(wants_text).map(|(fd, room)| {
                let write = when(!relay.for_command().is_empty(), PollFlags::OUT);
                (fd, PollFlags::PRI | when(room > 0, PollFlags::IN) | write)
            }),
            self.pty.listener().map(|fd| (fd, PollFlags::IN)),
        ];
        let first = deadline.into_iter().chain(until).min();
        let [signals, keys, _, pty, caller] = events::wait(wanted, first)?;

        relay.set_time(self.started.elapsed());
        relay.withdraw(Call::is_abandoned);
        // Output comes first, since it may be the prompt that these keys answer.
        if pty.intersects(PollFlags::IN | PollFlags::PRI) {
            self.read_command(wants_text.unwrap_or(0));
        }
        if wants_keys && !keys.is_empty() {
            self.read_device();
        } else if !keys.is_empty() {
            self.device.has_hung_up = true;
        }
        if let Some(mut call) = (!caller.is_empty()).then(|| self.pty.accept()).flatten() {
            let request = Request {
                number: call.request,
                argument: std::mem::take(&mut call.argument),
            };
            self.relay.ask(call, request);
        }
        self.relay.expire();
        self.write();
        Ok(!signals.is_empty())
    }

    fn read_device(&mut self) {
        let mut buffer = [0; BLOCK];
        let len = self.device.read(&mut buffer);
        self.follow_settings();
        match len {
            Some(len) => self.relay.device_sent(&buffer[..len]),
            None => self.relay.device_ended(),
        }
    }

    /// Takes one packet from the pty. With no `room` for text, a flush is still news.
    fn read_command(&mut self, room: usize) {
        let mut buffer = [0; BLOCK + 1];
        let packet = self.pty.read(&mut buffer[..=room]);
        if matches!(packet, Some(Packet::Text(text)) if self.pty.has_added_returns(text)) {
            self.loss = Some(Loss::Returns);
        }
        self.follow_settings();
        match packet {
            Some(Packet::Text(text)) => {
                // The command would fill the room that a long read has made.
                if 4 * text.len() >= BLOCK {
                    self.pty.hold(self.relay.holds_command());
                }
                // Nothing tells of `stty rows`, so it is looked for before any text.
                let said = self.size.and_then(|_| self.pty.size());
                if let Some(said) = said.filter(|&it| Some(it) != self.size) {
                    self.relay.resize(self.device.size(Some(said)), said);
                    self.size = Some(said);
                }
                self.relay.command_wrote(text, || self.pty.has_text());
            }
            Some(Packet::Flush(flush)) => self.device.flush(self.relay.pty_flushed(flush)),
            None => (),
        }
    }

    /// Writes all that needs no wait.
    fn write(&mut self) {
        self.tell_size();
        if self.relay.awaits_empty_pty() && !self.pty.has_text() {
            self.relay.pty_is_empty();
        }
        loop {
            self.relay.set_time(self.started.elapsed());
            if let len @ 1.. = self.device.write(self.relay.for_device()) {
                self.relay.device_took(len);
            } else if let len @ 1.. = self.pty.write(self.relay.for_command()) {
                if self.relay.has_more_keys() {
                    self.follow_settings();
                }
                self.relay.command_took(len);
            } else if let Some((call, answer)) = self.relay.take_answer() {
                // The caller's next output must find the pty set for the change.
                let is_utf8 = self
                    .relay
                    .serves_utf8()
                    .filter(|_| call.request == GLS_SELECT);
                is_utf8.inspect(|&it| self.pty.set_utf8(it));
                self.follow_settings();
                self.relay.expire();
                call.answer(answer.map_err(Errno::from_raw_os_error));
            } else {
                return;
            }
        }
    }
}
