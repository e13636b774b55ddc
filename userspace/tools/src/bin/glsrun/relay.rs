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
mod settings;

use std::convert::Infallible;
use std::ops::Range;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use anyhow::Result;
use gls_core::ldterm::{Ldterm, Port, Session, Termios};
use gls_core::translate::{Codec, Options, EMPTY_INDEX};
use gls_tools::catalog::image::Image;
use rustix::event::PollFlags;

use crate::ending::{self, Loss};
use crate::events;
use crate::job::{Event, Job, Launcher, Place};
use crate::terminal::Terminal;
use device::Device;
use editing::Editing;
use pty::{Packet, Pty};

const BLOCK: usize = 4096;
/// A read of this much may end where a long write was cut.
const LONG_READ: usize = 1024;
/// The most bytes that pass for one key.
const KEY: usize = 4;
/// More than a pty can hold. What comes after the command's end and this is someone else's.
const LAST_OUTPUT: usize = 256 * 1024;

type Line = Ldterm<Vec<u8>>;

fn new_line(codec: Option<Codec<'_>>, options: Options, port: &mut impl Port) -> Line {
    let Ok(mut line) = Ldterm::new(Termios::default(), |len| Ok::<_, Infallible>(vec![0; len]));
    line.session(port, codec).enter_table();
    let mut modes = line.modes();
    modes.options = options;
    line.session(port, codec).set_modes(modes);
    line
}

struct Relay<'a> {
    codec: Codec<'a>,
    keyboard: Line,
    screen: Line,
    device: Device<'a>,
    pty: Pty,
    editing: Editing<'a>,
    /// Device bytes, and those of them that the line has yet to take.
    keys: Vec<u8>,
    untaken: Range<usize>,
    /// The device has just sent one key, and not a stream.
    expects_echo: bool,
    /// Text for the pty, and from it.
    to_command: Vec<u8>,
    from_command: Vec<u8>,
    /// A letter at the end of a long read, whose marks the pty may still hold.
    last_letter: Vec<u8>,
    /// How long a prefix waits for the rest of its sequence, and until when this one does.
    timeout: Option<Duration>,
    deadline: Option<Instant>,
    /// The start of the clock that output delays go by, and the end of the present one.
    started: Instant,
    paused_until: Option<Instant>,
    /// Why some output has not reached the device.
    loss: Option<Loss>,
}

/// Runs the command, and returns its status.
pub fn run(terminal: Option<&Terminal>, image: &Image, launcher: &Launcher) -> Result<u8> {
    let mut index = Box::new(EMPTY_INDEX);
    let codec = image.codec(&mut index);
    let mut device = Device::open(terminal)?;
    let mut pty = Pty::open(device.settings(), codec.system_is_utf8())?;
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
    let ticks = image.table().timeout();
    let mut relay = Relay {
        codec,
        keyboard: new_line(Some(codec), image.options(), &mut device),
        screen: new_line(Some(codec), image.options(), &mut device),
        device,
        pty,
        editing: Editing::new(codec, image.options()),
        keys: vec![0; BLOCK],
        untaken: 0..0,
        expects_echo: false,
        to_command: Vec::new(),
        from_command: Vec::new(),
        last_letter: Vec::new(),
        timeout: (ticks > 0).then(|| Duration::from_millis(10) * ticks),
        deadline: None,
        started: Instant::now(),
        paused_until: None,
        loss: None,
    };
    relay.take_device()?;
    relay.serve(&job, launcher, has_job_control)
}

impl<'a> Relay<'a> {
    fn keyboard(&mut self) -> Session<'_, Vec<u8>, Device<'a>> {
        self.keyboard.session(&mut self.device, Some(self.codec))
    }

    fn screen(&mut self) -> Session<'_, Vec<u8>, Device<'a>> {
        self.screen.session(&mut self.device, Some(self.codec))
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
            match job.handle(launcher.signals.wait()?)? {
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
        !self.from_command.is_empty() || self.screen.owes_output() || self.device.is_sending()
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
                .filter(|_| {
                    self.device.is_sending() || self.is_sending() && self.paused_until.is_none()
                })
                .map(|fd| (fd, PollFlags::OUT)),
            self.pty.master().filter(|_| is_running).map(|fd| {
                let read = when(self.from_command.is_empty(), PollFlags::IN);
                (
                    fd,
                    PollFlags::PRI | read | when(!self.to_command.is_empty(), PollFlags::OUT),
                )
            }),
        ];
        // The rest of a sequence may be among the keys that there is no room for.
        let deadline = self.deadline.filter(|_| wants_keys);
        let first = deadline
            .into_iter()
            .chain(self.paused_until)
            .chain(until)
            .min();
        let [signals, keys, room, pty] =
            events::wait(wanted, first, std::mem::take(&mut self.expects_echo))?;

        // Output comes first, since it may be the prompt that these keys answer.
        if pty.intersects(PollFlags::IN | PollFlags::PRI) {
            self.read_command();
        }
        if !(room | pty).is_empty() || self.paused_until.is_some() {
            self.send_output();
        }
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
        let for_keys = settings::for_keys(&termios);
        if for_keys != *self.keyboard.termios() {
            self.keyboard().set_termios(for_keys);
        }
        let character_time = self.device.settings().map_or(0, settings::character_time);
        let for_output = settings::for_output(&termios, character_time);
        if for_output != *self.screen.termios() {
            self.screen().set_termios(for_output);
        }
        if self.device.wants_flow(flow, termios.ixany) {
            let wire = self.keyboard().wire_flow();
            self.device.set_flow(flow, termios.ixany, wire);
        }
        termios
    }

    fn read_device(&mut self) {
        match self.device.read(&mut self.keys) {
            Some(len) => (self.untaken, self.expects_echo) = (0..len, (1..=KEY).contains(&len)),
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
            && (!self.untaken.is_empty() || self.keyboard.has_input())
        {
            let termios = self.follow_settings();
            let mut session = self.keyboard.session(&mut self.device, Some(self.codec));
            self.untaken.start += session.receive(&self.keys[self.untaken.clone()]);
            session.end_input();
            let timeout = self.timeout.filter(|_| self.keyboard.awaits_input());
            self.deadline = timeout.map(|timeout| Instant::now() + timeout);

            let mut text = [0; BLOCK];
            let len = self.keyboard.read(&mut text).len;
            self.keyboard.read_more(&mut []);
            self.keyboard.take_refill();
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
                self.follow_settings();
                self.pass_output(text);
                return Some(text.len());
            }
            Packet::Status(status) => {
                if status.output_flushed {
                    self.from_command.clear();
                    self.last_letter.clear();
                    self.screen.output_discarded();
                    self.paused_until = None;
                    self.device.discard();
                }
                if status.input_flushed {
                    self.editing.forget_line();
                }
                if status.by_signal {
                    self.device.restart();
                }
                self.follow_settings();
            }
        }
        Some(0)
    }

    fn pass_output(&mut self, text: &[u8]) {
        let cut = match self.codec.safe_cut(text) {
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

    fn send_output(&mut self) {
        loop {
            let mut session = self.screen.session(&mut self.device, Some(self.codec));
            session.catch_up();
            let taken = session.write(&self.from_command);
            self.from_command.drain(..taken);
            let is_flushed = self.device.flush();
            if self.screen.keeps_time() {
                let now = self.started.elapsed().as_millis() as u64;
                let left = self.screen().keep_time(now);
                self.paused_until =
                    left.map(|left| Instant::now() + Duration::from_millis(left.into()));
            }
            if !is_flushed || !self.is_sending() || self.paused_until.is_some() {
                return;
            }
        }
    }
}
