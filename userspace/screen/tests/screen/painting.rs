// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the terminal is sent, and what it then shows.

use fastrand::Rng;
use gls_screen::{Dialect, Line};

use crate::models::{Ansi, Glass, Model};
use crate::{line, Bench};

/// Returns a few things that a program might do to a screen of that size.
pub fn scribble(rng: &mut Rng, [rows, columns]: [u16; 2], words: &[&str]) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(1..8) {
        let (row, column, count) = (rng.u16(1..=rows), rng.u16(1..=columns), rng.u16(1..4));
        let line: String = (0..rng.usize(..usize::from(columns) / 3))
            .map(|_| words[rng.usize(..words.len())])
            .collect();
        text += &match rng.u8(..16) {
            0..4 => line + "\r\n",
            4..7 => format!("\x1b[{row};{column}H{line}"),
            7 => format!("\x1b[{rows};{}Hend", columns - 2),
            8 => format!(
                "\x1b[{row};{}r\x1b[{count}{}\x1b[r",
                rng.u16(row..=rows),
                ['S', 'T'][rng.usize(..2)]
            ),
            9 => format!("\x1b[{row}H\x1b[{count}{}", ['L', 'M'][rng.usize(..2)]),
            10 if words.iter().all(|it| !it.contains('日')) => format!(
                "\x1b[{row};{}H\x1b[{count}{}",
                column.min(9),
                ['@', 'P'][rng.usize(..2)]
            ),
            11 => format!("\x1b[{row}H\x1b[{}", ["K", "J", "2K"][rng.usize(..3)]),
            12 => format!("\x1b[{rows}H\n{line}"),
            _ => format!(
                "\x1b[{}m",
                ["0", "0", "7", "1", "4", "27", "32"][rng.usize(..7)]
            ),
        };
    }
    text
}

#[test]
fn random_screens_in_random_budgets_end_as_wanted() {
    paint_random_screens(&[
        ("vt52", "vt52", "─"),
        ("vt100", "utf-8", "─"),
        ("vt220", "utf-8", "日本"),
        ("xterm-256color", "utf-8", "ж"),
    ]);
}

#[test]
#[ignore = "needs ncurses-term"]
fn random_screens_end_as_wanted_on_terminals_that_wrap_at_once() {
    paint_random_screens(&[("adm3a", "adm3a", "-"), ("wy60", "wy60", "──")]);
}

/// Takes types, each with its table and a word that is not plain text.
fn paint_random_screens(types: &[(&'static str, &str, &str)]) {
    const ASCII: &[&str] = &["the ", "quick", "    ", "=========", "é", "0", "fox, ", "~"];
    for &(term, table, own) in types {
        for seed in 0..60 {
            let mut rng = Rng::with_seed(seed);
            let size = [[24, 80], [6, 20]][seed as usize % 2];
            let line = line(rng.u32(..2) * 1042);
            let mut bench = Bench::new(term, table, Dialect::xterm(), size, line);
            let mut model: Box<dyn Model> = match table {
                "utf-8" => Box::new(Ansi::new(size)),
                _ => Box::new(Glass::new(term, size)),
            };
            let mut wanted = Ansi::new(size);
            for round in 0..40 {
                let mut text = String::new();
                for c in scribble(&mut rng, size, &[ASCII, &[own]].concat()).chars() {
                    // Alacritty erases a last cell that a wide character skips, and xterm does not.
                    let skips = c > '\u{3000}' && wanted.cursor()[1] + 1 == usize::from(size[1]);
                    let piece = format!("{}{c}", if skips { "\r\n" } else { "" });
                    wanted.feed(piece.as_bytes());
                    text += &piece;
                }
                let mut rest = text.as_bytes();
                while !rest.is_empty() {
                    rest = &rest[bench.screen.write(rest)..];
                    model.feed(&bench.paint(usize::from(!rest.is_empty())));
                }
                let is_last = round % 4 == 3;
                for calls in 0..if is_last { usize::MAX } else { rng.usize(..6) } {
                    assert!(calls < 10_000, "{term}, seed {seed}: it never ends");
                    model.feed(&bench.paint(rng.usize(1..40) << (rng.usize(..2) * 6)));
                    if bench.screen.is_painted() {
                        break;
                    }
                }
                if is_last {
                    let mut cells = wanted.cells();
                    for cell in cells.iter_mut().flatten() {
                        cell.0 = if cell.0 == 'é' && table != "utf-8" {
                            'e'
                        } else {
                            cell.0
                        };
                        cell.1 &= !["vt52", "adm3a"].contains(&term);
                    }
                    if term == "adm3a" {
                        // It has no way to write its last cell.
                        let [row, column] = size.map(|it| usize::from(it) - 1);
                        cells[row][column] = model.cells()[row][column];
                    }
                    let (shown, place) =
                        (model.cells(), format!("{term}, seed {seed}, round {round}"));
                    let wrong = (0..cells.len()).find(|&row| shown[row] != cells[row]);
                    assert_eq!(
                        wrong.map(|it| &shown[it]),
                        wrong.map(|it| &cells[it]),
                        "{place}, row {wrong:?}"
                    );
                    assert_eq!(model.cursor(), wanted.cursor(), "{place}");
                }
            }
        }
    }
}

fn page(first: usize) -> String {
    let row = |number: usize| {
        format!(
            "{number:03} {}\x1b[K\r\n",
            format!("{} ", number * 7919).repeat(6)
        )
    };
    format!(
        "\x1b[H{}status",
        (first..first + 23).map(row).collect::<String>()
    )
}

fn assert_scrolling_costs_a_line(term: &str) {
    let mut bench = Bench::of(term, term);
    bench.sends(page(100));
    for first in [101, 102, 101] {
        bench.screen.write(page(first).as_bytes());
        let sent = bench.paint(usize::MAX);
        assert!(sent.len() <= 46 + 24, "{term}: {}", sent.escape_ascii());
    }
}

#[test]
fn a_program_that_repaints_all_to_scroll_costs_a_line() {
    for term in ["vt100", "vt220", "vt52"] {
        assert_scrolling_costs_a_line(term);
    }
}

#[test]
#[ignore = "needs ncurses-term"]
fn scrolling_costs_a_line_on_a_wyse_too() {
    assert_scrolling_costs_a_line("wy60");
}

#[test]
fn the_cursors_row_comes_first_and_no_row_is_starved() {
    let (mut bench, mut model, mut rng) = (
        Bench::of("vt52", "vt52"),
        Glass::new("vt52", [24, 80]),
        Rng::with_seed(1),
    );
    model.feed(b"\x1bH\x1bJ");
    for stroke in 0..400 {
        let rows = (0..24).map(|row| {
            format!("\x1b[{}H", row + 1) + &(0..70).map(|_| rng.lowercase()).collect::<String>()
        });
        bench
            .screen
            .write((rows.collect::<String>() + "\x1b[12H").as_bytes());
        model.feed(&bench.paint(12));
        if stroke == 5 {
            assert_eq!(model.rows().iter().position(|it| !it.is_empty()), Some(11));
        }
    }
    assert!(
        model.rows().iter().all(|it| it.len() == 70),
        "{:#?}",
        model.rows()
    );
}

#[test]
fn what_looks_the_same_costs_nothing() {
    let mut bench = Bench::of("vt100", "vt100");
    assert_eq!(bench.sends("‘x’"), "\\'x\\'");
    assert_eq!(
        bench.sends("\r\x1b]0;title\x07\x1b[37;40m'x'\x1b[?1000h"),
        ""
    );
    assert!(bench.screen.is_painted());
}

#[test]
fn colours_become_the_terminals_own_or_attributes() {
    let text = "\x1b[38;2;255;0;0ma\x1b[0;44mb\x1b[0;37mc";
    assert_eq!(
        Bench::of("vt220", "vt220").sends(text),
        "^[1ma^[0;7m^(Bb^[27mc"
    );
    assert_eq!(Bench::of("vt52", "ascii").sends(text), "abc");
    assert!(Bench::of("linux", "utf-8")
        .sends(text)
        .starts_with("^[31ma"));
    assert!(Bench::of("xterm-256color", "utf-8")
        .sends(text)
        .starts_with("^[38;5;196ma"));
}

#[test]
fn characters_go_through_the_table_each_in_its_columns() {
    assert_eq!(
        Bench::of("vt220", "vt220").sends("e\u{301}──x日"),
        "\\xe9^(0qq^(Bx??"
    );
    assert_eq!(Bench::of("vt100", "koi8-r").sends("да"), "\\xc4\\xc1");
    assert_eq!(
        Bench::of("vt100", "shift_jis").sends("日─x"),
        "\\x93\\xfa-x"
    );
    assert_eq!(Bench::of("vt100", "nrcs-german").sends("Ä["), "[(");
}

#[test]
fn a_synchronised_update_is_shown_whole() {
    let mut bench = Bench::of("vt100", "vt100");
    assert_eq!(bench.sends("a\x1b[?2026hb"), "a");
    assert_eq!(
        (bench.sends("c"), bench.screen.awaits_update()),
        (String::new(), true)
    );
    assert_eq!(bench.sends("\x1b[?2026l\x1b[?2026hd"), "bc");
    bench.screen.expire_update();
    assert_eq!(bench.sends(""), "d");
}

#[test]
fn padding_is_sent_only_without_flow_control() {
    for (has_flow_control, wanted) in [(false, "\\r^[K\\x00\\x00\\x00"), (true, "\\r^[K")] {
        let mut line = Line::default();
        (line.character_time, line.has_flow_control) = (1042, has_flow_control);
        let mut bench = Bench::new("vt100", "vt100", Dialect::xterm(), [24, 80], line);
        bench.sends("\nbelow\x1b[Hsomething long");
        assert_eq!(bench.sends("\r\x1b[K"), wanted);
    }
}

#[test]
#[ignore = "needs ncurses-term"]
fn no_address_has_a_byte_that_a_line_would_swallow() {
    // Its row and column are bytes, from zero.
    let mut bench = Bench::of("dg6053", "ascii");
    for (row, column) in [(18, 20), (10, 11), (20, 1), (5, 18)] {
        bench.screen.write(b"\x1b[24;70H");
        bench.paint(usize::MAX);
        bench
            .screen
            .write(format!("\x1b[{row};{column}H").as_bytes());
        let sent = bench.paint(usize::MAX);
        let address = sent.strip_prefix(b"\x10").map_or(&[][..], |it| &it[..2]);
        assert!(
            !sent.is_empty() && address.iter().all(|it| !b"\0\x80\t\n\x11\x13".contains(it)),
            "{sent:?}"
        );
    }
}

#[test]
#[ignore = "needs ncurses-term"]
fn a_terminal_with_magic_cookies_gets_no_attribute() {
    assert_eq!(Bench::of("tvi925", "ascii").sends("\x1b[7ma\x1b[mb"), "ab");
}

#[test]
#[ignore = "needs ncurses-term"]
fn the_codes_for_variables_in_a_reset_are_not_sent() {
    let mut bench = Bench::new("ctrm", "ascii", Dialect::xterm(), [24, 80], Line::default());
    let sent = bench.sends("\x1b[7ma\x1b[mb");
    assert!(sent.contains("^&dBa") && !sent.contains('%'), "{sent}");
    // With its variable unset, this one's `rmul` would expand to its `smul`.
    let sent = Bench::of("icl6404", "ascii").sends("\x1b[4ma\x1b[mb");
    assert_eq!(sent, "^[8ZZa^[0ZZb");
}
