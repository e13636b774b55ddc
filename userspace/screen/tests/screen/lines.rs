// SPDX-License-Identifier: MIT OR GPL-2.0

//! Lines that scroll off: sent in order, or else said to be skipped, and kept to look back at.

use fastrand::Rng;
use gls_screen::Dialect;

use crate::models::{Ansi, Glass, Model};
use crate::{line, Bench};

const SIZE: [u16; 2] = [8, 40];

struct Session {
    bench: Bench,
    model: Box<dyn Model>,
    sent: usize,
}

impl Session {
    fn new(term: &'static str, size: [u16; 2], character_time: u32) -> Self {
        Self {
            bench: Bench::new(term, term, Dialect::xterm(), size, line(character_time)),
            model: match term {
                "vt220" => Box::new(Ansi::new(size)),
                _ => Box::new(Glass::new(term, size)),
            },
            sent: 0,
        }
    }

    fn stroke(&mut self, budget: usize) {
        let bytes = self.bench.paint(budget);
        self.sent += bytes.len();
        self.model.feed(&bytes);
    }

    fn write(&mut self, text: &str) {
        let mut rest = text.as_bytes();
        while !rest.is_empty() {
            rest = &rest[self.bench.screen.write(rest)..];
            self.stroke(12 * usize::from(!rest.is_empty()));
        }
    }

    /// Paints all, and returns what has scrolled off the terminal and what it shows.
    fn settle(&mut self) -> Vec<String> {
        while !self.bench.screen.is_painted() {
            self.stroke(12);
        }
        [self.model.scrollback(), self.model.rows()].concat()
    }

    fn press(&mut self, keys: &str) -> Vec<String> {
        assert_eq!(self.bench.typed(keys), "");
        self.sent = 0;
        self.settle();
        self.model.rows()
    }
}

fn numbered(count: usize) -> String {
    Vec::from_iter((0..count).map(|it| format!("line {it}\r\n"))).concat()
}

/// Each line is there in its turn, or else a notice has counted it.
fn check_accounts(term: &'static str) {
    let mut notices = 0;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let character_time = [0, 1042, 8333][seed as usize % 3];
        let (mut session, mut lines) = (Session::new(term, SIZE, character_time), Vec::new());
        for _ in 0..30 {
            for _ in 0..rng.choice([1, 1, 3, 9, 30, 300]).unwrap() {
                let mut text = format!("{}.", lines.len());
                let len = rng.choice([8, 39, 40]).unwrap();
                text.extend((text.len()..len).map(|_| rng.lowercase()));
                session.write(&format!("{text}\r\n"));
                lines.push(text);
            }
            session.bench.screen.hurry(rng.u8(..8) == 0);
            (0..rng.usize(..60)).for_each(|_| session.stroke(12));
        }
        let seen = session.settle();
        let mut wanted = lines.iter();
        for row in seen.iter().filter(|it| !it.is_empty()) {
            match row.strip_prefix('[').and_then(|it| it.split(' ').next()) {
                Some(count) => {
                    assert!(character_time > 0 && row.ends_with("skipped; ^] b looks back]"));
                    wanted.nth(count.parse::<usize>().unwrap() - 1);
                    notices += 1;
                }
                None => assert_eq!(Some(row), wanted.next(), "{term}, seed {seed}"),
            }
        }
        assert_eq!(wanted.next(), None, "{term}, seed {seed}");
    }
    assert!(notices > 40, "{notices}");
}

#[test]
fn every_line_is_sent_in_order_or_counted_as_skipped() {
    check_accounts("vt52");
    check_accounts("vt220");
}

#[test]
#[ignore = "needs ncurses-term"]
fn the_same_holds_where_a_full_row_wraps_at_once() {
    check_accounts("adm3a");
    check_accounts("wy60");
}

#[test]
fn up_to_five_seconds_of_lines_are_sent_at_the_cost_of_their_text() {
    for (count, skips) in [(400, false), (600, true)] {
        let mut session = Session::new("vt52", [24, 80], 1042);
        session.write(&numbered(count));
        let seen = session.settle();
        assert_eq!(seen.iter().any(|it| it.contains("skipped")), skips);
        assert!(session.sent < numbered(count).len() + 10);
    }
}

#[test]
fn after_an_interrupt_the_prompt_comes_within_half_a_second() {
    let (mut session, mut rng) = (Session::new("vt52", [24, 80], 1042), Rng::with_seed(1));
    for _ in 0..70 {
        session.write(&((0..70).map(|_| rng.lowercase()).collect::<String>() + "\r\n"));
    }
    (0..50).for_each(|_| session.stroke(12));
    session.bench.screen.hurry(true);
    session.write("^C\r\nprompt$");
    session.sent = 0;
    while session.model.rows()[23] != "prompt$" {
        session.stroke(12);
    }
    assert!(session.sent < 200, "{}", session.sent);
}

#[test]
fn the_last_ten_thousand_lines_can_be_looked_at() {
    let mut session = Session::new("vt220", [24, 80], 1042);
    session.write(&(numbered(12_023) + "$"));
    session.settle();
    assert_eq!(session.press("\x1db")[0], "line 11977");
    assert!(session.bench.screen.is_full(), "the program has to wait");
    assert_eq!(session.press("\x1b[A")[0], "line 11976");
    assert!(session.sent < 50, "{}", session.sent);
    assert_eq!(session.press("b")[0], "line 11953");
    assert_eq!(session.press("gk")[0], "line 2000");
    assert_eq!(session.press(" j")[0], "line 2024");
    assert_eq!(session.press("G ")[22], "$");
    assert_eq!(session.press("q")[22..], ["line 12022", "$"]);
}

#[test]
fn an_emulators_scrollback_gets_nothing_from_a_repaint_or_a_pager() {
    let mut bench = Bench::of("xterm", "utf-8");
    let mut wire = bench.wire(format!("\x1b[?1049h{}", numbered(23)));
    wire.extend(bench.wire("line 23\r\n"));
    bench.screen.repaint();
    wire.extend(bench.wire(""));
    let text = String::from_utf8(wire).unwrap();
    assert!(
        text.contains("\x1b[H\x1b[M") && !text.contains("[2J") && !text.contains("[H\x1b[J"),
        "{text:?}"
    );
}

#[test]
fn only_what_leaves_the_top_of_the_main_screen_is_kept() {
    let mut session = Session::new("vt220", SIZE, 0);
    session.write(&format!("\x1b[?1049h{}\x1b[?1049l", numbered(30)));
    session.write(&format!("\x1b[2;8r{}\x1b[2J", numbered(30)));
    session.write(&format!("\x1b[8Hbar\x1b[1;7r{}", numbered(9)));
    let mut seen = session.settle();
    seen.retain(|it| !it.is_empty());
    assert_eq!(seen.join("\r\n"), numbered(9) + "bar");
}
