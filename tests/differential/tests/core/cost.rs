// SPDX-License-Identifier: MIT OR GPL-2.0

//! What keys and output cost, counted in the core's steps and not in time.

use crate::{assert_bytes, bytes, utf8_line};
use gls_core::euc::Widths;
use gls_core::ldterm::Termios;
use gls_core::work;
use gls_differential::cost;
use gls_differential::mock::{sane, Line};

/// Lines of each kind of set, with what the device sends for a character that is costly there.
fn lines() -> Vec<(Line, Vec<u8>)> {
    let system = |set, text: &str| (Line::with_table(sane(), "utf-8", Some(set)), text.into());
    let table = |name, code: &[u8]| (Line::with_table(sane(), name, None), code.into());
    let euc = |eucioc, code: &[u8]| {
        let mut line = Line::new(sane());
        line.session()
            .set_widths(Widths::from_bytes(eucioc).unwrap());
        (line, code.into())
    };
    vec![
        system("tis-620", "\u{e48}"),
        system("cp1256", "\u{64e}"),
        system("cp1258", "\u{301}"),
        system("koi8-r", "д"),
        system("shift_jis", "亜"),
        system("euc-jp", "あ"),
        system("gb18030", "\u{301}"),
        system("gb18030", "1"),
        table("tis-620", b"\xe8"),
        table("iso-2022-jp", b"\x1b$BF|\x1b(Ba"),
        euc([1, 2, 1, 2, 1, 2, 1, 2], b"\xa4\xa2"),
        euc([1, 1, 1, 1, 1, 4, 4, 4], b"\xa4"),
        euc([1, 4, 4, 4, 1, 0, 0, 0], b"\x8e\xa1\xa1\xa1\xa1"),
        euc([1, 0, 3, 0, 1, 0, 1, 0], b"\xa4"),
        euc([1, 2, 0, 0, 1, 2, 0, 0], b"7"),
        (utf8_line(), "\u{301}".into()),
        (utf8_line(), b"\x80".into()),
        (utf8_line(), b"\t".into()),
        (Line::new(sane()), b"\x01".into()),
    ]
}

/// Types `unit` until the line is nearly full.
fn fill(line: &mut Line, unit: &[u8]) {
    line.flush_input();
    line.type_in(b"-");
    while line.ldterm.open_line().len() < 4000 {
        line.type_in(&unit.repeat(8));
    }
}

fn steps(action: impl FnOnce()) -> usize {
    work::take();
    action();
    work::take()
}

#[test]
fn no_key_costs_more_than_a_few_passes_over_the_line() {
    let settings: [fn(&mut Line); 4] = [
        |_| (),
        |line| line.stty(|it| it.echoprt = true),
        |line| line.driver.stopped = true,
        |line| line.stty(|it| *it = Termios { echo: false, ..*it }),
    ];
    for (mut line, unit) in lines() {
        for (number, change) in settings.iter().enumerate() {
            change(&mut line);
            for keys in ["a\x17\x17", "\x7f", "\t\x7f\x12\x15", "\x12\r"] {
                fill(&mut line, &unit);
                for key in keys.bytes() {
                    let spent = steps(|| line.type_in(&[key]));
                    let case = (unit.escape_ascii().to_string(), number, key);
                    assert!(
                        (1..cost::of_keys(1, 0)).contains(&spent),
                        "{case:?}: {spent}"
                    );
                }
            }
        }
    }
}

#[test]
fn erasing_a_line_key_by_key_costs_no_more_than_that() {
    for (mut line, unit) in lines() {
        fill(&mut line, &unit);
        let spent = steps(|| line.type_in(&[0x7f; 4096]));
        assert_bytes(line.ldterm.open_line(), "");
        assert!(
            spent < cost::of_keys(1, 0),
            "{}: {spent}",
            unit.escape_ascii()
        );
    }
}

#[test]
fn a_flood_of_costly_keys_is_taken_a_little_at_a_time() {
    for keys in ["\x12", "a\x17", "\t\x7f"] {
        let mut line = Line::with_table(sane(), "utf-8", Some("tis-620"));
        fill(&mut line, "\u{e48}".as_bytes());
        let (before, flood) = (line.ldterm.open_line().to_vec(), keys.repeat(200));
        let mut rest = flood.as_bytes();
        while !rest.is_empty() {
            let taken = line.receive(rest);
            assert!((1..40).contains(&taken), "{keys:?}: {taken}");
            rest = &rest[taken..];
        }
        assert_bytes(line.ldterm.open_line(), before);

        line.driver.offers_again = false;
        assert_eq!(line.receive(flood.as_bytes()), flood.len());
    }
}

#[test]
fn output_costs_in_proportion_to_its_length() {
    let units = [
        "e\u{301}", "\u{301}", "\x1b[", "\x1b]", "\x1b[1m", "1;", "\t", "─",
    ];
    let units = units.iter().map(|unit| unit.as_bytes());
    for table in ["vt220", "iso-8859-1", "shift_jis", "ita2"] {
        for unit in units.clone().chain([&b"\x80"[..]]) {
            let mut line = Line::with_table(sane(), table, None);
            let text = bytes!["\x1b[", unit.repeat(60_000 / unit.len())];
            let spent = steps(|| assert_eq!(line.write(&text), text.len()));
            let case = (table, unit.escape_ascii().to_string());
            assert!(spent < cost::of_write(text.len(), 0), "{case:?}: {spent}");
        }
    }
}

#[test]
fn characters_are_found_afresh_when_the_line_or_its_set_has_changed() {
    let mut line = Line::new(sane());
    let set_width = |line: &mut Line, bytes| {
        let widths = Widths::from_bytes([1, bytes, 0, 0, 1, 1, 0, 0]);
        line.session().set_widths(widths.unwrap());
    };
    set_width(&mut line, 2);
    line.type_in(&bytes![[0xa1; 14], "\x7f"]);
    set_width(&mut line, 3);
    line.type_in(b"\x7f");
    assert_bytes(line.ldterm.open_line(), [0xa1; 9]);
    line.type_in(&bytes!["\rx", [0xa1; 10], "\x7f\x7f"]);
    assert_bytes(line.ldterm.open_line(), bytes!["x", [0xa1; 6]]);
    line.type_in(&bytes!["\x15xy", [0xa1; 9], "\x7f"]);
    assert_bytes(line.ldterm.open_line(), bytes!["xy", [0xa1; 6]]);
}
