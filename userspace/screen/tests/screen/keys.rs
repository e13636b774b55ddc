// SPDX-License-Identifier: MIT OR GPL-2.0

//! What programs read for the terminal's keys, and what follows ^].

use gls_screen::{Dialect, Keys, Line, Screen};
use gls_terminfo::Terminfo;

use crate::Bench;

#[test]
#[ignore = "needs ncurses-term"]
fn a_wyses_keys_become_xterms() {
    let mut wyse = Bench::of("wy60", "wy60");
    assert_eq!(
        wyse.typed("\x0b\n\x0c\x08\x01@\r\x01D\r\x1bKя"),
        r"^[A^[B^[C\x7f^OP^[15~^[6~\xd1\x8f"
    );
    assert_eq!(
        wyse.typed("\x1d\x0c\x1d\x08\x1d\x1d\x1d0\x01x"),
        r"\x0c^[D\x1d^[21~\x01x"
    );
    wyse.screen.type_in(b"\x0b\n\x08", true);
    assert_eq!(wyse.input(), r"\x0b\n\x7f");
}

#[test]
fn keys_are_xterms_in_the_mode_that_the_program_has_set() {
    let mut dec = Bench::of("vt220", "vt220");
    dec.sends("\x1b[?1h");
    assert_eq!(
        dec.typed("\x1b[A\x1bOB\x1b[1~\x1b[1;5C\x1b"),
        "^OA^OB^OH^[1;5C"
    );
    assert!(dec.screen.awaits_key());
    dec.screen.expire_key();
    assert_eq!(dec.input(), "^");
}

#[test]
fn a_key_repaints() {
    let mut bench = Bench::of("vt52", "ascii");
    bench.sends("text");
    assert_eq!(bench.typed("\x1dr"), "");
    assert!(bench.sends("").ends_with("^H^Jtext"));
}

#[test]
fn the_flow_controls_can_be_typed_and_the_keys_are_listed() {
    let mut bench = Bench::of("vt52", "ascii");
    bench.sends("text");
    assert_eq!(bench.typed("\x1ds\x1dq\x1d?"), r"\x13\x11");
    assert!(bench.sends("").contains("look back at earlier lines"));
    assert_eq!(bench.typed("xy"), "y");
    assert!(bench.sends("").contains("text"));
}

#[test]
#[ignore = "needs ncurses-term"]
fn controls_are_arrows_as_far_as_terminfo_or_the_user_says() {
    let mut adm = Bench::of("adm3a", "ascii");
    assert_eq!(adm.typed("\x08\x7f\x0b"), r"^[D\x7f^[A");
    assert_eq!(adm.typed("\x1dw\x08\x0b\x1dw\x08"), r"\x7f\x0b^[D");

    let mut wyse = Bench::of("wy60", "wy60");
    for (said, read) in [
        ("Keys: controls", r"\x7f\x0b"),
        ("Keys: arrows", "^[D^[A"),
        ("but ^H erases", r"\x7f^[A"),
    ] {
        wyse.typed("\x1dw");
        wyse.screen.repaint();
        assert!(wyse.sends("").contains(said));
        assert_eq!(wyse.typed("\x08\x0b"), read);
    }
    wyse.screen.set_keys(Keys::Controls);
    assert_eq!(wyse.typed("\x0c\x01a\r\x1bT\x1b{"), r"\x0c^[1;2Q^[1;2H");
}

#[test]
#[ignore = "needs ncurses-term"]
fn no_key_of_any_type_arrives_as_text() {
    let mut count = 0;
    for entry in Terminfo::all().iter().filter(|it| !it.is_ansi()) {
        let Ok(mut screen) = Screen::new(entry, Line::default(), Dialect::xterm(), [2, 2]) else {
            continue;
        };
        // Others cannot be told from typing, or are the table's to translate.
        let is_sequence =
            |it: &[u8]| it.len() > 1 && it[0] < b' ' && it[0] != 0x1d && it.is_ascii();
        for (name, code) in entry
            .named_keys()
            .iter()
            .filter(|it| is_sequence(&it.1) && it.0 != "kmous")
        {
            screen.type_in(code, false);
            screen.expire_key();
            let read = screen.take_input();
            let is_one_key = match &read[..] {
                [0x1b, b'[' | b'O', parameters @ .., _] => parameters.iter().all(|&it| it < 0x40),
                other => matches!(other, [] | [0x7f] | b"\r"),
            };
            assert!(
                is_one_key,
                "{} of {}: {}",
                name,
                entry.name(),
                read.escape_ascii()
            );
            count += 1;
        }
    }
    assert!(count > 10_000, "{count}");
}
