// SPDX-License-Identifier: MIT OR GPL-2.0

//! A relay between a model of a command and one of a device, where a seed chooses what happens next.
//!
//! The clock moves only when nothing else can. So a wait that the relay did not need shows as text
//! that is left somewhere, and a deadlock as a wait with no deadline.

use std::collections::VecDeque;
use std::time::Duration;

use fastrand::Rng;
use gls_core::modes::Modes;
use gls_core::request::{Choice, EUC_MREST, EUC_MSAVE, GLS_LOAD, GLS_SELECT, GLS_STATUS};
use gls_core::translate::{Encoder, MAX_STEP};
use gls_relay::{Line, Relay, Request, Settings, BLOCK};
use gls_screen::{Dialect, Screen};
use gls_tables::compile::{load, Indexed};
use gls_terminfo::Terminfo;

const XON: u8 = 0x11;
const XOFF: u8 = 0x13;
/// What a pty holds, in each direction.
const PTY: usize = 4096;
/// They differ in the letter ґ, and agree on the keys.
const TABLES: [&str; 2] = ["koi8-r", "koi8-u"];

fn indexed(table: &[u8]) -> Indexed {
    Indexed::new(load(table.to_vec()).unwrap())
}

/// What the command does next.
enum Act {
    Write(Vec<u8>),
    /// It waits for the answer.
    Ask(u32, Vec<u8>),
}

/// Returns what a command does, and what a relay that passes its output on must send.
fn script(tables: &[Vec<u8>], rng: &mut Rng) -> (VecDeque<Act>, Vec<u8>) {
    let mut acts = VecDeque::from([Act::Ask(GLS_LOAD, tables[1].clone())]);
    let (mut wire, mut table) = (Vec::new(), indexed(&tables[0]));
    for _ in 0..rng.usize(..6) {
        let words = ["ґ", "и\u{306}", "да", "word ", "\r\n"];
        let most = rng.choice([5, 5000]).unwrap();
        let text: String = (0..rng.usize(1..most))
            .map(|_| rng.choice(words).unwrap())
            .collect();
        if rng.u8(..4) == 0 {
            wire.extend(text.bytes());
            let (suspend, resume) = (Act::Ask(EUC_MSAVE, vec![]), Act::Ask(EUC_MREST, vec![]));
            acts.extend([suspend, Act::Write(text.into()), resume]);
            continue;
        }
        let mut room = vec![0; text.len() + MAX_STEP];
        let len = Encoder::default()
            .encode(&table.codec(), text.as_bytes(), &mut room)
            .written;
        wire.extend(&room[..len]);
        acts.push_back(Act::Write(text.into()));
        if rng.bool() {
            table = indexed(rng.choice(tables).unwrap());
            acts.push_back(Act::Ask(GLS_SELECT, table.table.name().as_bytes().into()));
        }
    }
    acts.push_back(Act::Write(b"\r\nfinis".into()));
    (acts, [&wire[..], b"\r\nfinis"].concat())
}

/// All that is outside the relay. Its callers are `true` for the command, and `false` for others.
struct World {
    relay: Relay<bool>,
    rng: Rng,
    acts: VecDeque<Act>,
    is_asking: bool,
    has_ended: bool,
    /// What the pty holds of the command's output, and of its input.
    written: VecDeque<u8>,
    typed: VecDeque<u8>,
    read: Vec<u8>,
    /// What the device has yet to send, and how many keys that and the rest come to.
    keys: VecDeque<u8>,
    key_count: usize,
    /// The relay has read an XOFF.
    is_stopped: bool,
    wire: Vec<u8>,
}

/// Returns how much a short read or write moves, of at most so much.
fn some(rng: &mut Rng, most: usize) -> usize {
    match rng.u8(..4) {
        0 => 1,
        1 => rng.usize(1..=most),
        _ => most,
    }
}

/// Each does one thing, and returns whether that could happen.
impl World {
    fn command_writes(&mut self) -> bool {
        let room = PTY - self.written.len();
        match self.acts.front_mut().filter(|_| !self.is_asking) {
            Some(Act::Write(text)) if room > 0 => {
                // The kernel cuts a write where the pty is full, and into pieces of 2,048 bytes.
                self.written
                    .extend(text.drain(..text.len().min(room).min(2048)));
                if text.is_empty() {
                    self.acts.pop_front();
                }
            }
            Some(Act::Ask(number, argument)) => {
                let (number, argument) = (*number, argument.clone());
                self.relay.ask(true, Request { number, argument });
                self.is_asking = self.acts.pop_front().is_some();
            }
            _ => return false,
        }
        true
    }

    fn command_reads(&mut self) -> bool {
        let can = !self.typed.is_empty();
        if can {
            let len = some(&mut self.rng, self.typed.len());
            self.read.extend(self.typed.drain(..len));
        }
        can
    }

    fn command_ends(&mut self) -> bool {
        let is_done = self.acts.is_empty() && !self.is_asking && self.read.len() >= self.key_count;
        let can = is_done && !self.has_ended;
        if can {
            self.has_ended = true;
            self.relay.end();
        }
        can
    }

    fn pty_is_read(&mut self) -> bool {
        let most = self.relay.wants_text().unwrap_or(0).min(self.written.len());
        if most > 0 {
            let len = some(&mut self.rng, most);
            let text: Vec<u8> = self.written.drain(..len).collect();
            self.relay.command_wrote(&text, || !self.written.is_empty());
        }
        most > 0
    }

    fn pty_is_found_empty(&mut self) -> bool {
        let can = self.relay.awaits_empty_pty() && self.written.is_empty();
        if can {
            self.relay.pty_is_empty();
        }
        can
    }

    fn pty_is_written(&mut self) -> bool {
        let most = self.relay.for_command().len().min(PTY - self.typed.len());
        if most > 0 {
            let len = some(&mut self.rng, most);
            self.typed.extend(&self.relay.for_command()[..len]);
            self.relay.command_took(len);
        }
        most > 0
    }

    fn device_is_read(&mut self) -> bool {
        let can = self.relay.wants_keys() && !self.keys.is_empty();
        if can {
            let len = some(&mut self.rng, self.keys.len().min(BLOCK));
            let bytes: Vec<u8> = self.keys.drain(..len).collect();
            let last = bytes.iter().rfind(|it| [XON, XOFF].contains(it));
            self.is_stopped = last.map_or(self.is_stopped, |&it| it == XOFF);
            self.relay.device_sent(&bytes);
        }
        can
    }

    fn device_is_written(&mut self) -> bool {
        let most = self.relay.for_device().len();
        if most > 0 {
            assert!(!self.is_stopped, "it sends after an XOFF");
            let len = some(&mut self.rng, most);
            self.wire.extend(&self.relay.for_device()[..len]);
            self.relay.device_took(len);
        }
        most > 0
    }

    fn caller_is_answered(&mut self) -> bool {
        let Some((is_command, answer)) = self.relay.take_answer() else {
            return false;
        };
        assert!(answer.is_ok());
        self.is_asking &= !is_command;
        true
    }

    /// Someone else's request, which must change nothing that is compared.
    fn interrupt(&mut self) {
        let (number, argument) = match self.rng.bool() {
            true => (GLS_STATUS, Vec::new()),
            false => (Choice::LineDelay as u32, 0i32.to_ne_bytes().into()),
        };
        self.relay.ask(false, Request { number, argument });
    }

    fn run(&mut self, is_paced: bool) {
        let mut moves: [fn(&mut Self) -> bool; 9] = [
            Self::command_writes,
            Self::command_reads,
            Self::command_ends,
            Self::pty_is_read,
            Self::pty_is_found_empty,
            Self::pty_is_written,
            Self::device_is_read,
            Self::device_is_written,
            Self::caller_is_answered,
        ];
        let mut now = Duration::ZERO;
        while !self.relay.has_ended() {
            // An order lasts a while, so that one side can fall far behind.
            if self.rng.u8(..16) == 0 {
                self.rng.shuffle(&mut moves);
            }
            if self.rng.u16(..500) == 0 {
                self.interrupt();
            }
            if moves.iter().any(|it| it(self)) {
                continue;
            }
            assert!(self.keys.is_empty(), "it waits, with keys unread");
            assert_eq!(
                self.read.len(),
                self.key_count,
                "it waits, with keys kept back"
            );
            assert!(
                is_paced || !self.relay.is_sending() && self.written.is_empty(),
                "it waits, with output"
            );
            now = now.max(self.relay.deadline(false).expect("it waits for ever"));
            assert!(now < Duration::from_secs(600), "it wakes for ever");
            self.relay.set_time(now);
            self.relay.expire();
        }
    }
}

/// Returns what the device was sent, and what it would be if the output were passed on.
fn play(seed: u64, tables: &[Vec<u8>], entry: Option<&Terminfo>) -> (Vec<u8>, Vec<u8>) {
    let mut rng = Rng::with_seed(seed);
    let (obeys_flow, is_paced) = (rng.bool(), rng.u8(..4) == 0);
    let line = Line {
        is_terminal: true,
        speed: rng.bool().then_some(9600),
        character_time: u32::from(is_paced) * 100,
        window: 0,
    };
    let screen =
        entry.map(|it| Screen::new(it, Default::default(), Dialect::xterm(), [24, 80]).unwrap());
    let mut modes = Modes::new(false);
    (modes.handling.holds_flow, modes.handling.window) = (is_paced, 64);
    let mut relay = Relay::new(line, indexed(&tables[0]), modes, screen);
    let mut settings = Settings::default();
    (
        settings.termios.ixon,
        settings.termios.cc.start,
        settings.termios.cc.stop,
    ) = (true, XON, XOFF);
    relay.follow(settings);
    relay.obey_flow(obeys_flow);

    // A letter of two bytes lets the text outgrow the keys, but is as it comes while they are suspended.
    let (acts, wanted) = script(tables, &mut rng);
    let is_suspended = acts.iter().any(|it| matches!(it, Act::Ask(EUC_MSAVE, _)));
    let (mut keys, mut text) = (VecDeque::new(), String::new());
    for _ in 0..rng.choice([0, 20, 12_000]).unwrap() {
        let (byte, letter) = match rng.bool() && !is_suspended {
            true => (0xc4, 'д'),
            false => rng.choice([(b'a', 'a'), (b'b', 'b')]).unwrap(),
        };
        let pause = (obeys_flow && rng.u8(..20) == 0).then(|| rng.choice([XON, XOFF]).unwrap());
        keys.extend(pause.into_iter().chain([byte]));
        text.push(letter);
    }
    keys.extend(obeys_flow.then_some(XON));
    let mut world = World {
        relay,
        rng,
        acts,
        is_asking: false,
        has_ended: false,
        written: VecDeque::new(),
        typed: VecDeque::new(),
        read: Vec::new(),
        keys,
        key_count: text.len(),
        is_stopped: false,
        wire: Vec::new(),
    };
    world.run(is_paced);
    assert!(world.read == text.as_bytes(), "the keys differ");
    (world.wire, wanted)
}

fn for_each_seed(count: u64, check: impl Fn(u64, &[Vec<u8>])) {
    let tables = TABLES.map(|name| gls_tables::build(name, None).unwrap());
    for seed in 0..count {
        // A failure shows what was printed.
        println!("seed {seed}");
        check(seed, &tables);
    }
}

#[test]
fn in_any_schedule_all_is_passed_on_in_order_with_no_needless_wait() {
    for_each_seed(400, |seed, tables| {
        let (sent, wanted) = play(seed, tables, None);
        assert!(sent == wanted, "the output differs");
    });
}

#[test]
fn in_any_schedule_the_keys_arrive_and_the_last_picture_is_painted() {
    let entry = Terminfo::find("vt100").unwrap();
    for_each_seed(100, |seed, tables| {
        let sent = play(seed, tables, Some(&entry)).0;
        let last = sent.windows(5).rposition(|it| it == b"finis");
        assert!(last.is_some(), "the last word is missing");
    });
}

#[test]
fn only_the_last_letter_of_a_long_run_waits() {
    let table = indexed(&gls_tables::build("koi8-r", None).unwrap());
    let mut relay = Relay::<()>::new(Line::default(), table, Modes::new(false), None);
    let long = "x".repeat(2000);
    for (now, text, sent) in [
        (0, &long[..], 1999),
        (1, "y", 1),
        (30, "z", 2),
        (31, &format!("{long}\x1b[1;2H"), 2006),
    ] {
        relay.set_time(Duration::from_millis(now));
        relay.command_wrote(text.as_bytes(), || false);
        assert_eq!(relay.for_device().len(), sent, "at {now}");
        relay.device_took(sent);
        relay.deadline(false);
    }
}
