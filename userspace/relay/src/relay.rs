// SPDX-License-Identifier: MIT OR GPL-2.0

//! The events that the relay is told of, and what it wants next.

use std::mem::take;
use std::rc::Rc;
use std::time::Duration;

use gls_core::ldterm::{SoftFlow, WireFlow};
use gls_core::modes::Modes;
use gls_screen::Screen;
use gls_tables::compile::Indexed;

use crate::editing::Editing;
use crate::keys::Keys;
use crate::output::Output;
use crate::passing::LONG_RUN;
use crate::requests::{Answer, Change, Request, Requests, Tables};
use crate::settings::Settings;
use crate::wire::{Line, Wire};
use crate::BLOCK;

mod answers;

/// What has been flushed, or is to be.
#[derive(Clone, Copy, Default)]
pub struct Flush {
    /// The output.
    pub output: bool,
    /// The input, by a program. A signal key's flush is no news to whoever sent the key.
    pub input: bool,
    /// It was for a signal key, which also restarts stopped output.
    pub by_signal: bool,
}

/// The flow control that the device's driver is to do, if it can.
pub struct Flow {
    /// What is in force.
    pub wanted: SoftFlow,
    /// The device's bytes for that.
    pub wire: WireFlow,
    /// Only the device's XON restarts output, whatever the command asks for.
    pub is_held: bool,
    /// Any key does.
    pub ixany: bool,
}

#[derive(PartialEq)]
enum Stage {
    Running,
    /// The command has ended or stopped, and the pty may have more of its output.
    Ending,
    /// The last of that is on its way.
    Leaving,
    Ended,
}

/// One command's translated terminal. A `C` stands for whoever makes a request.
pub struct Relay<C> {
    keys: Keys,
    editing: Editing,
    /// Unless this has something, no key is waiting anywhere.
    for_command: Vec<u8>,
    /// The device's input has ended, and the command has yet to be told.
    owes_end_of_file: bool,
    output: Output,
    wire: Wire,
    tables: Tables,
    requests: Requests<C>,
    settings: Settings,
    has_new_flow: bool,
    stage: Stage,
    now: Duration,
}

impl<C> Relay<C> {
    /// Starts at time zero. With a `screen` it paints, and otherwise it passes the output on.
    pub fn new(line: Line, table: Indexed, modes: Modes, screen: Option<Screen>) -> Self {
        let table = Rc::new(table);
        let mut relay = Self {
            keys: Keys::new(table.table.timeout()),
            editing: Editing::new(),
            for_command: Vec::new(),
            owes_end_of_file: false,
            output: Output::new(screen, line.character_time),
            wire: Wire::new(line),
            tables: Tables::default(),
            requests: Requests::default(),
            settings: Settings::default(),
            has_new_flow: true,
            stage: Stage::Running,
            now: Duration::ZERO,
        };
        relay.tables.keep(table.clone());
        relay.select(Some(table), Some(modes));
        relay
    }

    /// Returns whether to read the device.
    pub fn wants_keys(&self) -> bool {
        self.takes_keys() || self.keys.looks_ahead(&self.wire)
    }

    fn takes_keys(&self) -> bool {
        self.stage == Stage::Running && self.for_command.is_empty()
    }

    /// Returns how much text to read from the pty, or `None` if not even a flush is news.
    pub fn wants_text(&self) -> Option<usize> {
        let most = if self.wire.line.is_slow() {
            LONG_RUN
        } else {
            BLOCK
        };
        let is_read = matches!(self.stage, Stage::Running | Stage::Ending);
        is_read.then(|| most * usize::from(self.output.wants_text(self.wire.is_held(self.now))))
    }

    /// Returns whether to say when [the pty is empty](Self::pty_is_empty).
    pub fn awaits_empty_pty(&self) -> bool {
        self.requests.awaits_output()
    }

    /// Returns whether the command's writes should wait while the device is behind. Nothing flushes
    /// a raw program's output at ^C, so that must not pile up in two ptys.
    pub fn holds_command(&self) -> bool {
        !self.settings.termios.isig
            && self
                .output
                .converter
                .codec()
                .is_none_or(|it| it.has_keyboard())
            && !self.output.is_painting()
            && self.wire.line.is_terminal
            && !self.wire.is_fast(self.now)
    }

    /// Returns whether the pty must change no byte, since in a printer's command 10 is no new line.
    pub fn takes_commands(&self) -> bool {
        let is_printer =
            |it: &Indexed| it.table.view().has_raw_output() && !it.codec().has_keyboard();
        let converter = &self.output.converter;
        converter.state.modes().conversion.output
            && converter.translation.as_deref().is_some_and(is_printer)
    }

    /// Returns whether the table is for programs that use UTF-8, if the pty goes by the table.
    pub fn serves_utf8(&self) -> Option<bool> {
        self.editing.serves_utf8()
    }

    /// Returns the bytes to write to the device.
    pub fn for_device(&self) -> &[u8] {
        match self.wire.is_stopped {
            true => &[],
            false => &self.wire.queue,
        }
    }

    /// Returns the bytes to write to the pty.
    pub fn for_command(&self) -> &[u8] {
        match self.stage {
            Stage::Running => &self.for_command,
            _ => &[],
        }
    }

    /// Returns whether more keys wait behind those, which the settings of that time will apply to.
    pub fn has_more_keys(&self) -> bool {
        !self.keys.is_empty()
    }

    /// Returns when to call [`Self::expire`], unless something else happens first.
    pub fn deadline(&mut self, command_is_held: bool) -> Option<Duration> {
        let may_write = self.wants_text() > Some(0) && !command_is_held;
        self.keys.time_prefix(self.takes_keys(), self.now);
        let output = self.output.deadline(may_write, self.now);
        output.into_iter().chain(self.keys.deadline).min()
    }

    /// Returns whether some output has yet to reach the device.
    pub fn is_sending(&self) -> bool {
        self.output.is_sending() || !self.wire.queue.is_empty()
    }

    /// Returns whether the device has been given all that [`Self::end`] waits for.
    pub fn has_ended(&self) -> bool {
        self.stage == Stage::Ended && !self.is_sending()
    }

    /// Returns how many bytes an adapter may hold when its driver has none.
    pub fn window(&self) -> u16 {
        let handling = self.output.converter.state.modes().handling;
        handling.window * u16::from(handling.holds_flow)
    }

    /// Returns the flow control for the driver, if that has changed. [`Self::obey_flow`] follows.
    pub fn take_flow(&mut self) -> Option<Flow> {
        let session = self.keys.converter.session(&mut self.wire);
        take(&mut self.has_new_flow).then(|| {
            let is_held = session.flow_in_force(SoftFlow::default()).ixon;
            Flow {
                wanted: session.flow_in_force(self.settings.flow),
                wire: session.wire_flow(),
                is_held,
                ixany: self.settings.termios.ixany && !is_held,
            }
        })
    }

    /// Returns the next answer to send.
    pub fn take_answer(&mut self) -> Option<(C, Answer)> {
        self.requests.answers.pop_front()
    }

    /// Tells it the time, before the events of that moment.
    pub fn set_time(&mut self, now: Duration) {
        self.now = now;
    }

    /// Ends the waits that are over, once the device and the pty have been read.
    pub fn expire(&mut self) {
        if self.keys.deadline.take_if(|it| *it <= self.now).is_some() {
            self.keys.converter.session(&mut self.wire).expire();
        }
        self.output.expire(self.now);
        self.advance();
    }

    /// Takes up the pty's settings. Nothing tells of a change, so they are due before any text.
    pub fn follow(&mut self, settings: Settings) {
        let flow = |it: &Settings| (it.flow, it.termios.ixany);
        self.has_new_flow |= flow(&settings) != flow(&self.settings);
        self.settings = settings;
        self.output.follow(&settings, &mut self.wire);
        self.obey_flow(self.wire.obeys_flow);
    }

    /// Says whether the driver leaves the device's XON and XOFF to the relay.
    pub fn obey_flow(&mut self, obeys: bool) {
        self.wire.obeys_flow = obeys;
        self.wire.is_stopped &= obeys;
        let termios = self.settings.for_keys(obeys);
        self.keys.converter.set_termios(&mut self.wire, termios);
    }

    /// Takes what was read from the device.
    pub fn device_sent(&mut self, bytes: &[u8]) {
        self.keys.receive(bytes, &mut self.wire);
        self.advance();
    }

    /// Notes that the device has no more to send, which a command that reads a pipe has to learn.
    pub fn device_ended(&mut self) {
        self.keys.converter.session(&mut self.wire).expire();
        self.owes_end_of_file = true;
        self.advance();
    }

    /// Notes that so much of [`Self::for_device`] was written.
    pub fn device_took(&mut self, len: usize) {
        self.wire.took(len, self.now);
        self.advance();
    }

    /// Notes that so much of [`Self::for_command`] was written.
    pub fn command_took(&mut self, len: usize) {
        self.for_command.drain(..len);
        self.advance();
    }

    /// Takes what was read from the pty, which `has_more` or not.
    pub fn command_wrote(&mut self, text: &[u8], has_more: impl FnOnce() -> bool) {
        let mut edited = Vec::with_capacity(text.len());
        self.editing.pass_output(text, &mut edited);
        self.output
            .write(&edited, has_more, &mut self.wire, self.now);
        self.requests.count_output(text.len().max(1));
        self.advance();
    }

    /// Notes that all that the command has written so far has been read.
    pub fn pty_is_empty(&mut self) {
        self.requests.count_output(usize::MAX);
        self.advance();
    }

    /// Follows a flush of the pty, and returns the flush that the device is due.
    pub fn pty_flushed(&mut self, flush: Flush) -> Flush {
        let is_held = self.keys.converter.state.modes().handling.holds_flow;
        let due = Flush {
            output: flush.output && self.output.discard(self.now),
            // What a pipe brings was not typed ahead.
            input: flush.input && self.wire.line.is_terminal,
            by_signal: flush.by_signal && self.settings.flow.ixon && !is_held,
        };
        if due.output {
            self.wire.queue.clear();
        }
        if flush.input {
            self.editing.forget_line();
        }
        if due.input {
            self.keys.discard(&mut self.wire);
            self.for_command.clear();
        }
        self.wire.is_stopped &= !due.by_signal;
        self.advance();
        due
    }

    /// Gives the screen, if there is one, the terminal's size and the size that programs may have.
    pub fn resize(&mut self, terminal: [u16; 2], given: [u16; 2]) {
        if let Some(screen) = self.output.screen() {
            screen.resize(terminal, given);
            self.advance();
        }
    }

    /// Returns the size that programs are to be told, if they have a screen of ours.
    pub fn size(&mut self) -> Option<[u16; 2]> {
        self.output.screen().map(|it| it.size())
    }

    /// Takes a request. One that changes the translation waits for the output before it.
    pub fn ask(&mut self, caller: C, request: Request) {
        match request.follows_output() {
            true => self.requests.push(Change::Request(caller, request)),
            false => self.answer(caller, &request),
        }
        self.advance();
    }

    /// Forgets the waiting requests of callers that have gone.
    pub fn withdraw(&mut self, has_gone: impl Fn(&C) -> bool) {
        self.requests.withdraw(has_gone);
    }

    /// Notes that the command has ended or stopped. The device then gets the last of its output.
    pub fn end(&mut self) {
        self.stage = Stage::Ending;
        self.requests.push(Change::End);
    }

    /// Carries on after [`Self::end`], with a terminal that others have had meanwhile.
    pub fn resume(&mut self) {
        self.requests.cancel_end();
        (self.stage, self.wire.is_stopped) = (Stage::Running, false);
        self.change_modes(|_| ());
        self.advance();
    }

    /// Moves all that can move without the loop.
    fn advance(&mut self) {
        self.translate_keys();
        loop {
            // A change that waits for the output before it would never see the end of an animation.
            self.output
                .send(!self.requests.is_empty(), &mut self.wire, self.now);
            if self.stage == Stage::Leaving && !self.output.is_sending() {
                self.output.converter.session(&mut self.wire).leave_table();
                self.stage = Stage::Ended;
            } else if !self.requests.is_due() {
                return;
            } else if self.output.release() {
                self.make_change();
            } else if self.wire.is_stopped || !self.wire.queue.is_empty() || self.is_pausing() {
                return;
            }
        }
    }

    fn is_pausing(&self) -> bool {
        self.output.converter.state.owes_output()
    }

    fn make_change(&mut self) {
        match self.requests.pop() {
            Some(Change::Request(caller, request)) => self.answer(caller, &request),
            _ => {
                self.output.stop_painting();
                self.stage = Stage::Leaving;
            }
        }
    }

    /// Fills `for_command`, unless there is nothing to fill it with.
    fn translate_keys(&mut self) {
        let termios = self.settings.termios;
        while self.takes_keys() {
            let mut text = self
                .output
                .screen()
                .map_or_else(Vec::new, Screen::take_input);
            if text.is_empty() {
                let Some(keys) = self.keys.next_text(&mut self.wire) else {
                    let end = take(&mut self.owes_end_of_file)
                        .then(|| self.editing.end_of_file(&termios));
                    return self.for_command.extend(end.unwrap_or_default());
                };
                text = self.output.type_in(keys, termios.icanon, self.now);
            }
            self.editing
                .pass_keys(&text, &termios, &mut self.for_command);
        }
    }
}
