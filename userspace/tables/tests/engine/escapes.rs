// SPDX-License-Identifier: MIT OR GPL-2.0

//! The escape filter, and bytes that are not text.

use crate::invariants::Line;
use crate::samples::{self, hex, line};
use fastrand::Rng;
use gls_core::translate::{Decoder, Encoder, Escapes};
use gls_tables::compile::{Codeset, Layer};

fn latin_1() -> Line {
    let mut layer = Layer::default();
    (0..=0xff).for_each(|byte| layer.map(&[byte], byte.into()));
    line(Codeset::stateless(layer), None)
}

/// Returns what is sent, having checked that no cut changes that.
fn sent(line: &mut Line, escapes: Escapes, text: &str) -> String {
    line.options.escapes = Some(escapes);
    let bytes =
        line.check_direction::<Encoder>(line.options, text.as_bytes(), &mut Rng::with_seed(1));
    bytes.into_iter().map(char::from).collect()
}

#[test]
fn each_level_keeps_what_its_terminals_know() {
    const KEPT: Option<&str> = None;
    const GONE: Option<&str> = Some("");
    let mut line = latin_1();
    // What a VT220 and a VT100 are sent. `none` drops them all, and `all` keeps them.
    for (sequence, vt220, vt100) in [
        ("\x1b[2;10H", KEPT, KEPT),
        ("\x1b[m", KEPT, KEPT),
        ("\x1b[0;1;31;97m", KEPT, KEPT),
        ("\u{9b}K", KEPT, KEPT),
        ("\x1b[?25l", KEPT, KEPT),
        ("\x1b[?2J", KEPT, KEPT),
        ("\x1b[>c", KEPT, KEPT),
        ("\x1b[!p", KEPT, KEPT),
        ("\x1b[38;5;1H", KEPT, KEPT),
        ("\x1b(0", KEPT, KEPT),
        ("\x1b7", KEPT, KEPT),
        ("\x1bY%[", KEPT, KEPT),
        ("\x1bP1;1{ @??~\x1b\\", KEPT, GONE),
        ("\u{90}$qm\u{9c}", KEPT, GONE),
        ("\x1b]0;büro\x07", GONE, GONE),
        ("\x1b]8;;file:///a\x1b\\", GONE, GONE),
        ("\u{9d}0;a\tb\u{9c}", GONE, GONE),
        ("\x1b_Ga=q\x1b\\", GONE, GONE),
        ("\x1b^private\x18", GONE, GONE),
        ("\x1bXstring\x1a", GONE, GONE),
        ("\x1b[>4;1m", GONE, GONE),
        ("\x1b[?4m", GONE, GONE),
        ("\x1b[?u", GONE, GONE),
        ("\x1b[<u", GONE, GONE),
        ("\x1b[=1;1u", GONE, GONE),
        ("\x1b[>0q", GONE, GONE),
        ("\x1b[?1001r", GONE, GONE),
        ("\x1b[38;5;1m", GONE, GONE),
        ("\x1b[038;2;1;4;5;48:2::7:7:7;58:5:1m", GONE, GONE),
        ("\x1b[48;5m", GONE, GONE),
        ("\x1b[1;38;2;5;7;4;4m", Some("\x1b[1;4m"), Some("\x1b[1;4m")),
        ("\u{9b}38:5:7;7m", Some("\u{9b}7m"), Some("\u{9b}7m")),
        ("\x1b[;38;5;1m", Some("\x1b[m"), Some("\x1b[m")),
        (
            "\x1b[4:3;1;4:0m",
            Some("\x1b[4;1;24m"),
            Some("\x1b[4;1;24m"),
        ),
    ] {
        for (escapes, wanted) in Escapes::ALL.into_iter().zip([KEPT, vt220, vt100, GONE]) {
            let wanted = format!("a{}b", wanted.unwrap_or(sequence));
            assert_eq!(
                sent(&mut line, escapes, &format!("a{sequence}b")),
                wanted,
                "{escapes:?}"
            );
        }
    }
}

#[test]
fn what_never_ends_costs_a_line_at_most() {
    let mut line = latin_1();
    let long = "1;".repeat(50_000);
    for (text, wanted) in [
        ("a\x1b]stray\r\nb".into(), "a\r\nb"),
        ("a\x1b]one\rtwo\nb".into(), "a\nb"),
        ("a\x1b\nb".into(), "a\nb"),
        ("a\x1b[1é".into(), "aé"),
        ("a\x1b[1\x1b[2Jb".into(), "a\x1b[2Jb"),
        (format!("a\x1b]52;{long}\x07b"), "ab"),
        (format!("a\x1b[{long}mb"), "ab"),
    ] {
        assert_eq!(sent(&mut line, Escapes::Vt220, &text), wanted);
    }
}

#[test]
fn a_sequence_is_sent_in_the_devices_own_codes_or_not_at_all() {
    assert_eq!(
        sent(
            &mut line(samples::german(), None),
            Escapes::Vt220,
            "\x1b[1;38;5;1mÄ"
        ),
        "\x1b[1m["
    );
    assert_eq!(
        sent(
            &mut line(samples::teletype(), None),
            Escapes::Vt220,
            "\x1b[1mQ"
        ),
        "\x17"
    );
}

#[test]
fn no_text_and_no_cut_gets_a_banned_sequence_through() {
    const PIECES: [&str; 24] = [
        "\x1b",
        "\x1b[",
        "\x1b]",
        "\x1bP",
        "\x1b\\",
        "\u{9b}",
        "\u{9d}",
        "\u{9c}",
        "[",
        "]",
        "38;5;",
        "48:2:",
        "1",
        ";",
        "m",
        "?",
        ">",
        "\x07",
        "\x18",
        "\r",
        "\n",
        "é─",
        "some plain words",
        " ",
    ];
    let (lines, mut rng) = (
        [latin_1(), line(samples::line_drawing(), None)],
        Rng::with_seed(4),
    );
    for _ in 0..3000 {
        let text: String = (0..rng.usize(..16))
            .map(|_| rng.choice(PIECES).unwrap())
            .collect();
        // The second sends shifts of its own, which are sequences.
        let (line, levels) = if rng.bool() {
            (&lines[0], 4)
        } else {
            (&lines[1], 3)
        };
        line.check_filter(Escapes::ALL[rng.usize(..levels)], text.as_bytes(), &mut rng);
        line.check(text.as_bytes(), &mut rng);
    }
}

#[test]
fn the_bytes_after_a_prefix_are_not_text() {
    let mut printer = line(samples::printer(), None);
    for escapes in Escapes::ALL {
        printer.options.escapes = Some(escapes);
        for (text, wire) in [
            ("1b70 00 5b fa 5b", "1b70 00 5b fa 28"),
            ("1d 7e 7e", "1d 7e 3f"),
            ("1d286b 1b 5d 7e", "1d286b 1b 5d 3f"),
            ("1d28 7e", "1d28 3f"),
        ] {
            let sent = printer.check_direction::<Encoder>(
                printer.options,
                &hex(text),
                &mut Rng::with_seed(1),
            );
            assert_eq!(sent, hex(wire), "{escapes:?} {text}");
        }
    }
    assert_eq!(
        printer.whole::<Decoder>(b"\x01[[\x1d[").0,
        "\x01[Ä\x1dÄ".as_bytes()
    );
}
