// SPDX-License-Identifier: MIT OR GPL-2.0

//! The xterm that programs see. tests/host/test_xterm.py holds it against a real one.

use gls_screen::{Dialect, Line};

use crate::models::{Ansi, Model};
use crate::Bench;

fn rows(text: impl AsRef<[u8]>) -> Vec<String> {
    let mut model = Ansi::new([24, 80]);
    model.feed(&Bench::of("xterm", "utf-8").wire(text));
    let mut rows = model.rows();
    rows.truncate(
        rows.iter()
            .rposition(|it| !it.is_empty())
            .map_or(0, |at| at + 1),
    );
    rows
}

#[test]
fn questions_are_answered_truly_and_reach_no_terminal() {
    let mut bench = Bench::of("vt100", "vt100");
    for (question, answer) in [
        ("\x1bP+q544e\x1b\\", r"^P0+r^\\"),
        ("\x1b[c\x1b[6n\x1b[18t", "^[?62;2;6;22c^[1;1R^[8;24;80t"),
        ("\x1b]11;?\x07", r"^]11;rgb:0000/0000/0000\x07"),
        ("\x1b]4;1;?\x1b\\", r"^]4;1;rgb:cdcd/0000/0000^\\"),
        (
            "\x1b]4;1;rgb:1/23/456;1;?\x07",
            r"^]4;1;rgb:1111/2323/4545\x07",
        ),
        (
            "\x1b]104\x07\x1b]4;1;?\x07",
            r"^]4;1;rgb:cdcd/0000/0000\x07",
        ),
        ("\x1b[?69$p\x1b[?69h\x1b[?69$p", "^[?69;2$y^[?69;1$y"),
        ("\x1b[?2026$p\x1b[4$p", "^[?2026;2$y^[4;2$y"),
        ("\x1b[?1000h\x1b[?1000$p", "^[?1000;0$y"),
    ] {
        assert_eq!(
            (bench.sends(question), bench.input()),
            (String::new(), answer.into())
        );
    }
    bench.sends("\x1b[5n".repeat(10_000));
    assert_eq!(bench.screen.take_input().len(), 40_000);
}

#[test]
fn endless_strings_marks_and_questions_are_cut_short() {
    let mut bench = Bench::of("xterm", "utf-8");
    let (title, marks) = ("x".repeat(100_000), "\u{20d7}".repeat(1000));
    let wire = bench.wire(format!(
        "\x1b]0;{title}\x07a{marks}b{}",
        "\x1b[c".repeat(100_000)
    ));
    assert_eq!(wire, "a\u{20d7}\u{20d7}\u{20d7}b".as_bytes());
    assert!(bench.screen.take_input().len() < 300_000);
}

#[test]
fn only_a_string_swallows_text_and_a_stray_one_only_its_line() {
    for start in ["\x1b]", "\x1bP", "\x1bP1:$", "\x1bX", "\x1b^", "\x1b_"] {
        assert_eq!(rows(format!("a{start}lost é\r\n\rb")), ["a", "b"]);
    }
    assert_eq!(rows("\x1bда\x1b[нет\x1b[1?2x\x1b\x7f[m."), ["данет."]);
    assert_eq!(
        rows([&[0; 2000][..], b"\x80\xe6\x97a\xe6\x1b[Cb"].concat()),
        ["\u{fffd}\u{fffd}a\u{fffd} b"]
    );
}

#[test]
fn a_write_may_be_cut_anywhere() {
    let text = "é日\x1b[7;32ma\x1b]0;é\x07e\u{301}\x1b[5ijob\x1b[4\x1b[4i\x1b(0q\x1b[3b".as_bytes();
    let whole = Bench::of("xterm", "utf-8").sends(text);
    for cut in 1..text.len() {
        let mut bench = Bench::of("xterm", "utf-8");
        bench.screen.write(&text[..cut]);
        assert_eq!(bench.sends(&text[cut..]), whole, "{cut}");
    }
    assert!(whole.ends_with("^[5ijob^[4^[4i"), "{whole}");
}

#[test]
fn a_long_repetition_fills_rows_and_no_count_goes_beyond_the_screen() {
    assert_eq!(rows("x\x1b[99b"), ["x".repeat(80), "x".repeat(20)]);
    assert_eq!(rows("x\x1b[65535b")[23], "x".repeat(65536 % 80));
    for last in "@ABCDEFILMPSTXZ".chars() {
        let [most, more] =
            [80, 65535].map(|count| rows(format!("\r\nabc\x1b[2D\x1b[{count}{last}!")));
        assert_eq!(most, more, "{last}");
    }
}

#[test]
fn bells_and_blinking_reach_a_terminal_that_has_them() {
    let mut dec = Bench::of("vt220", "vt220");
    assert_eq!(dec.sends("\x1b[5ma"), "^[5ma");
    assert!(dec.sends("\x1b[?5h").starts_with("^[?5h"));
    assert!(dec.sends("\x1b[?5l").starts_with("^[?5l"));
    assert!(dec.sends("\x1b[?5h\x1b[?5l").starts_with("^[?5h^[?5l"));
    assert!(Bench::of("vt52", "vt52")
        .sends("\x1b[?5h\x1b[?5l")
        .starts_with(r"\x07"));
}

#[test]
#[ignore = "needs ncurses-term"]
fn a_wyse_is_not_left_dark_and_no_job_ends_early() {
    let mut wyse = Bench::of("wy60", "wy60");
    assert!(wyse.sends("\x1b[?5h").starts_with("^`8^`9"));
    assert_eq!(wyse.sends("\x1b[5ia\x14b\x1b[4i"), r"^d#a\x14^d#b\x14");
}

#[test]
fn more_characters_than_are_kept_are_painted_even_within_an_update() {
    let mut bench = Bench::new(
        "xterm",
        "utf-8",
        Dialect::xterm(),
        [160, 400],
        Line::default(),
    );
    let text: String = ('\u{20000}'..).take(31_000).collect();
    assert!(bench.wire(text + "\x1b[?2026h").len() > 120_000);
    bench.screen.repaint();
    let strokes = (0..1000).take_while(|_| !bench.paint(1000).is_empty());
    assert!((100..200).contains(&strokes.count()));
}

#[test]
fn a_job_for_a_printer_that_is_not_there_is_said_to_be_dropped() {
    let sent = Bench::of("vt52", "vt52").sends("\x1b[5isecret\x1b[4ia");
    assert!(
        sent.contains("no printer") && !sent.contains("secret"),
        "{sent}"
    );
}

#[test]
fn a_clearing_mends_the_terminal_after_the_lines_before_it() {
    let mut bench = Bench::of("vt52", "vt52");
    assert!(!bench.screen.take_clearing());
    bench
        .screen
        .write(format!("first{}\x1b[H\x1b[2J$", "\n".repeat(24)).as_bytes());
    assert!(bench.screen.take_clearing());
    bench.screen.mend();
    let sent = bench.sends("");
    assert!(
        sent.starts_with("first") && sent.ends_with("^H^J$"),
        "{sent}"
    );
}

#[test]
#[ignore = "needs ncurses-term"]
fn a_minitel_is_shifted_again_after_an_address() {
    let sent = Bench::of("minitel1", "minitel").sends("▌\x1b[9;20H▌");
    assert_eq!(sent, r"\x0e5\x0f\x1fIT\x0e5");
}

#[test]
fn a_repaint_begins_in_the_first_shift() {
    let mut bench = Bench::of("vt100", "iso-2022-jp");
    assert_eq!(bench.sends("a日"), "a^$BF|");
    bench.screen.repaint();
    assert!(bench.sends("").starts_with("^(B"));
}

#[test]
fn deleting_more_than_is_left_of_a_row_spares_its_start() {
    let mut bench = Bench::of("vt52", "ascii");
    assert_eq!(bench.sends("keep, drop\x1b[5G\x1b[999P"), "keep");
}
