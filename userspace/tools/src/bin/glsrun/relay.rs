// SPDX-License-Identifier: MIT OR GPL-2.0

//! The other way: the command gets a pty, and this process translates between that and the device.
//!
//! The pty's own N_TTY does the editing, the signals and `OPOST`, so its termios is the command's
//! alone. The core sits below it, as a line for each direction that does what N_TTY cannot. Each
//! direction has buffers of fixed size, and stops reading while they are full, so neither holds up
//! the other.

mod device;
mod editing;
mod pty;
mod requests;
mod settings;
mod translation;

use std::ops::Range;
use std::os::fd::AsFd;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::Result;
use gls_core::ldterm::{Session, Termios};
use gls_tools::catalog::image::Image;
use gls_tools::line::remote::Call;
use rustix::event::PollFlags;

use crate::ending::{self, Loss};
use crate::events;
use crate::job::{Event, Job, Launcher, Place};
use crate::terminal::Terminal;
use device::Device;
use editing::Editing;
use pty::{Packet, Pty};
use translation::{Line, Translation};

const BLOCK: usize = 4096;
/// A read of this much may end where a long write was cut.
const LONG_READ: usize = 1024;
/// More than a pty can hold. What comes after this much is someone else's, and is not waited for.
const LAST_OUTPUT: usize = 256 * 1024;

struct Relay<'a> {
    /// The tables that can be selected, the latest first.
    tables: Vec<Rc<Translation>>,
    keyboard: Line,
    screen: Line,
    device: Device<'a>,
    pty: Pty,
    editing: Editing,
    /// A request that waits for the output before it, and how much more of that there may be.
    call: Option<(Call, usize)>,
    /// Device bytes, and those of them that the line has yet to take.
    keys: Vec<u8>,
    untaken: Range<usize>,
    /// Text for the pty, and from it.
    to_command: Vec<u8>,
    from_command: Vec<u8>,
    /// The pty has put a CR before each LF of that.
    has_added_returns: bool,
    /// The end of a long read, if it belongs with what the pty still holds: a letter, or a CR.
    last_letter: Vec<u8>,
    /// How many ticks a prefix waits for the rest of its sequence, and until when this one does.
    timeout: u32,
    deadline: Option<Instant>,
    /// The start of the clock that output delays go by, and when to look at it next.
    started: Instant,
    next_tick: Option<Instant>,
    /// Why some output has not reached the device.
    loss: Option<Loss>,
}

/// Runs the command, and returns its status.
pub fn run(terminal: Option<&Terminal>, image: &Image, launcher: &Launcher) -> Result<u8> {
    let translation = Translation::new(image.table().clone());
    let device = Device::open(terminal, image.profile().size)?;
    let mut pty = Pty::open(device.settings())?;
    pty.set_utf8(translation.codec().system_is_utf8());
    device.pass_size_to(&pty);
    let streams = terminal.map_or([true; 3], |terminal| terminal.streams);
    let has_job_control = terminal.is_some_and(Terminal::has_job_control);
    let place = match has_job_control {
        true => Place::Foreground(pty.for_command()?, streams),
        false => Place::Leading(pty.for_command()?, streams),
    };
    let job = match launcher.start(place, || pty.hang_up()) {
        Ok(job) => job,
        Err(status) => return Ok(status),
    };
    let mut relay = Relay {
        tables: vec![translation.clone()],
        keyboard: Line::new(),
        screen: Line::new(),
        device,
        pty,
        editing: Editing::new(),
        call: None,
        keys: vec![0; BLOCK],
        untaken: 0..0,
        to_command: Vec::new(),
        from_command: Vec::new(),
        has_added_returns: false,
        last_letter: Vec::new(),
        timeout: image.table().timeout(),
        deadline: None,
        started: Instant::now(),
        next_tick: None,
        loss: None,
    };
    relay.select(Some(translation));
    relay.change_modes(|modes| {
        (modes.options, modes.handling) = (image.options(), image.handling())
    });
    relay.take_device()?;
    relay.serve(&job, launcher, has_job_control)
}

impl<'a> Relay<'a> {
    fn keyboard(&mut self) -> Session<'_, Vec<u8>, Device<'a>> {
        self.keyboard.session(&mut self.device)
    }

    fn screen(&mut self) -> Session<'_, Vec<u8>, Device<'a>> {
        self.screen.session(&mut self.device)
    }

    fn take_device(&mut self) -> Result<()> {
        self.device.make_raw()?;
        self.follow_settings();
        self.device.pass_size_to(&self.pty);
        Ok(())
    }

    fn serve(&mut self, job: &Job, launcher: &Launcher, has_job_control: bool) -> Result<u8> {
        loop {
            self.follow_hangup();
            if !self.wait(launcher, true, None)? {
                continue;
            }
            match job.handle(launcher.next_signal()?)? {
                Event::Ended(status) => {
                    self.finish(launcher)?;
                    return Ok(ending::status(status, self.loss));
                }
                Event::Stopped if has_job_control => {
                    self.finish(launcher)?;
                    self.device.restore();
                    job.stop_too();
                    self.take_device()?;
                    job.resume();
                }
                Event::Resized => self.device.pass_size_to(&self.pty),
                _ => (),
            }
        }
    }

    /// Passes the device's hangup on.
    fn follow_hangup(&mut self) {
        if self.device.has_hung_up() {
            if self.is_sending() || self.pty.has_text() {
                self.loss = Some(Loss::Hangup);
            }
            self.pty.hang_up();
        }
    }

    /// Waits until the device has had the last of the output, or that is lost.
    fn finish(&mut self, launcher: &Launcher) -> Result<()> {
        let deadline = launcher.deadline();
        let (mut allowance, mut has_left_table, mut loss) = (LAST_OUTPUT, false, None);
        while !self.device.has_hung_up() && loss.is_none() {
            if self.is_sending() {
                loss = match self.wait(launcher, false, deadline)? {
                    true => Loss::by_signal(&launcher.signals)?,
                    false => deadline
                        .filter(|&it| it <= Instant::now())
                        .map(|_| Loss::Timeout),
                };
            } else if has_left_table {
                if let Some(output) = self.device.output().filter(|_| self.device.is_terminal()) {
                    loss = ending::drain(output, &launcher.signals, deadline)?;
                }
                break;
            } else if let (1.., Some(len)) = (allowance, self.read_command()) {
                allowance = allowance.saturating_sub(len.max(1));
                self.send_output();
            } else {
                self.screen().leave_table();
                has_left_table = true;
            }
        }
        self.follow_hangup();
        if loss.is_some() {
            self.device.discard();
            self.loss = loss;
        }
        Ok(())
    }

    fn is_sending(&self) -> bool {
        !self.from_command.is_empty() || self.screen.state.owes_output() || self.device.is_sending()
    }

    fn is_pausing(&self) -> bool {
        self.next_tick.is_some() && self.screen.state.owes_output()
    }

    /// Answers a request, once the output that came before it has been translated.
    fn follow_call(&mut self) {
        let is_due = |(_, allowance): &mut (Call, usize)| {
            self.from_command.is_empty() && (*allowance == 0 || !self.pty.has_text())
        };
        if let Some((call, _)) = self.call.take_if(is_due) {
            let outcome = self.answer(call.request, &call.argument);
            call.answer(outcome);
        }
    }

    /// Waits until something can move, and moves it. Returns whether a signal is pending.
    fn wait(
        &mut self,
        launcher: &Launcher,
        is_running: bool,
        until: Option<Instant>,
    ) -> Result<bool> {
        let when = |is_wanted, events| {
            if is_wanted {
                events
            } else {
                PollFlags::empty()
            }
        };
        let wants_keys = is_running && self.untaken.is_empty() && self.to_command.is_empty();
        // A terminal's hangup is always news. A pipe's end can wait until its last bytes are taken.
        let input = self
            .device
            .input()
            .filter(|_| wants_keys || self.device.is_terminal());
        let wanted = [
            Some((launcher.signals.as_fd(), PollFlags::IN)),
            input.map(|fd| (fd, when(wants_keys, PollFlags::IN))),
            self.device
                .output()
                .filter(|_| self.device.is_sending() || self.is_sending() && !self.is_pausing())
                .map(|fd| (fd, PollFlags::OUT)),
            self.pty.master().filter(|_| is_running).map(|fd| {
                let read = when(self.from_command.is_empty(), PollFlags::IN);
                (
                    fd,
                    PollFlags::PRI | read | when(!self.to_command.is_empty(), PollFlags::OUT),
                )
            }),
            (self.pty.listener())
                .filter(|_| is_running && self.call.is_none())
                .map(|fd| (fd, PollFlags::IN)),
        ];
        // The rest of a sequence may be among the keys that there is no room for.
        let deadline = self.deadline.filter(|_| wants_keys);
        let first = deadline
            .into_iter()
            .chain(self.next_tick)
            .chain(until)
            .min();
        let [signals, keys, room, pty, caller] = events::wait(wanted, first)?;
        // Output comes first, since it may be the prompt that these keys answer.
        if pty.intersects(PollFlags::IN | PollFlags::PRI) {
            self.read_command();
        }
        if !(room | pty).is_empty() || self.next_tick.is_some() {
            self.send_output();
        }
        if !caller.is_empty() {
            self.call = self.pty.accept().map(|call| (call, LAST_OUTPUT));
        }
        self.follow_call();
        if wants_keys && !keys.is_empty() {
            self.read_device();
        } else if !keys.is_empty() {
            self.device.note_hangup();
        } else if deadline.is_some_and(|it| it <= Instant::now()) {
            self.deadline = None;
            self.keyboard().expire();
        }
        if is_running {
            self.deliver_keys();
        }
        Ok(!signals.is_empty())
    }

    /// Takes up what the pty leaves undone of the command's termios, and returns that.
    fn follow_settings(&mut self) -> Termios {
        let (termios, flow) = self.pty.settings();
        self.keyboard
            .set_termios(&mut self.device, settings::for_keys(&termios));
        let character_time = self.device.settings().map_or(0, settings::character_time);
        self.screen.set_termios(
            &mut self.device,
            settings::for_output(&termios, character_time),
        );
        if self.device.wants_flow(flow, termios.ixany) {
            let session = self.keyboard();
            let (in_force, wire) = (session.flow_in_force(flow), session.wire_flow());
            let is_held = session.flow_in_force(Default::default()).ixon;
            self.device
                .set_flow((flow, termios.ixany), in_force, is_held, wire);
        }
        termios
    }

    fn read_device(&mut self) {
        match self.device.read(&mut self.keys) {
            Some(len) => self.untaken = 0..len,
            None => {
                self.keyboard().expire();
                self.deliver_keys();
                // A command that reads a pipe's lines has to learn that they have ended.
                let termios = self.pty.settings().0;
                self.to_command.extend(self.editing.end_of_file(&termios));
            }
        }
    }

    /// Translates what the device has sent, for as long as the pty takes it.
    fn deliver_keys(&mut self) {
        while self.pty.write(&mut self.to_command)
            && (!self.untaken.is_empty() || self.keyboard.state.has_input())
        {
            let termios = self.follow_settings();
            let mut session = self.keyboard.session(&mut self.device);
            self.untaken.start += session.receive(&self.keys[self.untaken.clone()]);
            session.end_input();
            let is_timed = self.timeout > 0 && self.keyboard.state.awaits_input();
            self.deadline =
                is_timed.then(|| Instant::now() + Duration::from_millis(10) * self.timeout);
            let mut text = [0; BLOCK];
            let len = self.keyboard.state.read(&mut text).len;
            self.keyboard.state.read_more(&mut []);
            self.keyboard.state.take_refill();
            let text = &text[..len];
            self.pty.prepare_for(text, &termios);
            self.editing.pass_keys(text, &termios, &mut self.to_command);
        }
    }

    /// Takes one packet from the pty, and returns how much text it had.
    fn read_command(&mut self) -> Option<usize> {
        let mut buffer = [0; BLOCK + 1];
        // With no room for text, a status is still news.
        let room = if self.from_command.is_empty() {
            BLOCK + 1
        } else {
            1
        };
        match self.pty.read(&mut buffer[..room])? {
            Packet::Text(text) => {
                // Nothing tells of a change to the delays.
                let termios = self.follow_settings();
                self.has_added_returns = termios.opost && termios.onlcr;
                self.pass_output(text);
                if let Some((_, allowance)) = &mut self.call {
                    *allowance = allowance.saturating_sub(text.len());
                }
                return Some(text.len());
            }
            Packet::Status(status) => {
                if status.output_flushed {
                    self.from_command.clear();
                    self.last_letter.clear();
                    self.screen.state.output_discarded();
                    self.next_tick = None;
                    self.device.discard();
                }
                if status.input_flushed {
                    self.discard_keys();
                }
                if status.by_signal {
                    self.device.restart();
                }
                self.follow_settings();
            }
        }
        Some(0)
    }

    /// Drops what was typed ahead, as a program has asked. What a pipe brings was not typed.
    fn discard_keys(&mut self) {
        self.editing.forget_line();
        if self.device.is_terminal() {
            self.device.discard_input();
            self.keyboard().discard_input();
            self.to_command.clear();
            self.untaken = 0..0;
        }
    }

    fn pass_output(&mut self, text: &[u8]) {
        let safe = text
            .strip_suffix(b"\r")
            .map_or_else(|| self.screen().safe_cut(text), <[u8]>::len);
        let cut = match safe {
            cut if text.len() >= LONG_READ && cut < text.len() && self.pty.has_text() => cut,
            _ => text.len(),
        };
        if cut > 0 {
            let earlier = std::mem::replace(&mut self.last_letter, text[cut..].to_vec());
            for piece in [&earlier, &text[..cut]] {
                self.editing.pass_output(piece, &mut self.from_command);
            }
        }
    }

    /// Gives the line as much of the command's output as it takes, and returns how much that was.
    fn translate_output(&mut self) -> usize {
        let has_raw = |it: &Translation| it.table.view().has_raw_output();
        let may_drop =
            self.has_added_returns && self.screen.translation.as_deref().is_some_and(has_raw);
        let (mut session, text) = (
            self.screen.session(&mut self.device),
            &self.from_command[..],
        );
        let mut taken = 0;
        while taken < text.len() {
            // A command's arguments are no text, but the pty could not know that.
            if may_drop && text[taken..].starts_with(b"\r\n") && session.takes_raw(b'\n') {
                taken += 1;
            }
            let is_end = |at: &usize| text[*at..].starts_with(b"\r\n");
            let end = may_drop
                .then(|| (taken + 1..text.len()).find(is_end))
                .flatten();
            let end = end.unwrap_or(text.len());
            taken += session.write_before(&text[taken..end], &text[end..]);
            if taken < end {
                break;
            }
        }
        taken
    }

    fn send_output(&mut self) {
        loop {
            self.screen().catch_up();
            let taken = self.translate_output();
            self.from_command.drain(..taken);
            let is_flushed = self.device.flush();
            self.next_tick = None;
            if self.screen.state.keeps_time() {
                let now = self.started.elapsed().as_millis() as u64;
                let left = self.screen().keep_time(now);
                self.next_tick =
                    left.map(|left| Instant::now() + Duration::from_millis(left.into()));
            }
            if !is_flushed || !self.is_sending() || self.is_pausing() {
                return;
            }
        }
    }
}
