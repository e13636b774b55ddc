// SPDX-License-Identifier: MIT OR GPL-2.0

//! Programs for older terminals, on an xterm.

use fastrand::Rng;
use gls_screen::{Dialect, Line};

use crate::models::{Ansi, Model};
use crate::wyse::Wyse;
use crate::{table, Bench};

pub struct Window {
    pub bench: Bench,
    pub model: Ansi,
}

impl Window {
    pub fn new(dialect: Dialect, size: [u16; 2]) -> Self {
        Self {
            bench: Bench::new("xterm-256color", "utf-8", dialect, size, Line::default()),
            model: Ansi::new(size),
        }
    }

    fn of(name: &str, code_set: Option<&str>) -> Self {
        Self::new(Dialect::of(name, code_set, table).unwrap(), [30, 140])
    }

    /// Returns the rows that are not empty, each after its number. A write may be cut anywhere.
    fn shows(&mut self, bytes: &[u8]) -> String {
        bytes
            .iter()
            .for_each(|&it| _ = self.bench.screen.write(&[it]));
        self.model.feed(&self.bench.wire(""));
        let rows = self.model.rows().into_iter().enumerate();
        let rows = rows
            .filter(|it| !it.1.is_empty())
            .map(|(at, row)| format!("{at}:{row}"));
        rows.collect::<Vec<_>>().join("|")
    }
}

#[test]
fn scos_console_has_its_fonts_its_margins_its_reports_and_its_keys() {
    for (bytes, wanted) in [
        (
            &b"gone\x0c\x1b[12mZD?\x1b[11m\x03\x1b[10m\x82\x1b[=1g\x1b[=27g"[..],
            "0:┌─┐♥é☺←",
        ),
        (b"T\x1b[45;5b\x1b[196;2b!", "0:T-----──!"),
        (b"\x1b[80Gx\x08y", &format!("0:{:>80}|1:y", "x")),
        (b"old\x1b[2;3;3;5rabcd\x1b[=rz", "0:old|1:  abc|2:  dz"),
        (b"old\x1b[=2;3m\x1b[=0;2m\x1b[=lx", "1:  x"),
        (b"\x1bQ0\"hello\"\x9b2C!", "0:  !"),
    ] {
        assert_eq!(Window::of("scoansi", None).shows(bytes), wanted);
    }
    let mut window = Window::of("scoansi", None);
    window.shows(b"\x1bQ2/a^-/\x1b[=14F\x1b[=1G\x1b[=0M\x1b[3;4H\x1b[n\x1b[o");
    assert_eq!(window.bench.input(), r"14 1\n3 4\n1 25 1 80\n");
    assert!(window.bench.sends("\x1b[mz").ends_with("^[93m^[44mz"));
    assert_eq!(
        window
            .bench
            .typed("\x1bOP\x1b[1;2P\x1b[6~\x1b[3~\x7fé\x1bOA\x1bOR\x1b[1;5C"),
        r"^[M^[Y^[G\x7f\x08\x82^[Aa\r"
    );
}

#[test]
#[ignore = "needs ncurses-term"]
fn what_programs_use_beyond_terminfo_is_obeyed_or_kept_from_showing() {
    for (name, bytes, wanted) in [
        (
            "wy60",
            &b"\x1ba3R5Cx\x1b-0! y\x1b=\x7f z"[..],
            "1:y|2:    x|23:z",
        ),
        (
            "wy60",
            b"\x1bH2\x1bH\x02:3\x1bH\x03:\x1bcEI\x1bcD",
            "0:┌─┐:╔",
        ),
        (
            "wy60",
            b"\x1bz0Help\r\x1bz@F1\x7f\x1bFbusy\rmenu",
            "0:menu|24:busy|25:Help",
        ),
        (
            "wy60",
            b"\x1bc81230\x1bA11\x1be1\x1bB\x1bx0\x1b[31ma\x1b\x07\x02b",
            "0:ab",
        ),
        (
            "wy60",
            b"\x1b`;\x1ba1R132Cxy",
            &format!("0:{:>132}|1:y", "x"),
        ),
        (
            "wy60",
            b"\x1b)a\x1b(1\x1b)b\x1b(\x1b&\x1e\tx\x1ey",
            "0:aybx",
        ),
        ("wy50", b"a\x1bG4b\x1bG0c", "0:a b c"),
        (
            "tvi950",
            b"\x1b$FK\x1b%K\x1b.2\x1b|11hi\x19\x1bfnote\r",
            "0:┌─K|24:note",
        ),
        (
            "kaypro",
            b"\x1bB0a\x1bC0\x1bB6\x1bL !\"#\x1b=! b\x1bC6c\x08d",
            "0:ad|1:b",
        ),
        (
            "h19",
            b"one\r\ntwo\x1bL\x1bFfa\x1bG\x1bj\x1bx1\x1bY8 \x1bpbar\x1bk!",
            "0:one|1:┌─!|2:two|24:bar",
        ),
        (
            "st52",
            b"old\x1bE\x1bb2\x1bc1\x1bfnew\x1bD\x1bD\x1bo",
            "0:  w",
        ),
        ("vt52", b"\x1bY! \x1bY~\"a\x1bFf\x1bGf", "1:  a°f"),
        (
            "ansi.sys",
            b"old\x1b[2Jnew\x1b[MFT120CDE\x0e\x1b[0;59;\"dir\"p\x03",
            "0:new♥",
        ),
        (
            "ansi.sys",
            b"\x1b[=255ha\x1b[\"q\";\"dir\";13pb\r\n\x1b[MName:",
            "0:ab|1:Name:",
        ),
        (
            "wy60",
            b"\x1ba one\r\n\x1bzAtwo\r\nthree",
            "0: one|1:Atwo|2:three",
        ),
        ("wy60", b"top\x1bN\x1b=7 \n\x1bO\x0c\x0c\x0c!", "0:top!"),
        ("h19", b"\x1bY8 bar\x1bY! text", "1:text|24:bar"),
        ("linux", b"\x1b]Ra\x1b]P1ff0000b", "0:ab"),
        ("vt220", b"\x901;1|17/41\x9ctext", "0:text"),
        ("vt220", b"\xe9\x9b2C\x1b)0\x0eq\x0f", "0:é  ─"),
    ] {
        assert_eq!(Window::of(name, None).shows(bytes), wanted, "{name}");
    }
}

#[test]
#[ignore = "needs ncurses-term"]
fn an_attribute_that_takes_a_cell_lasts_until_the_next() {
    let mut window = Window::of("wy50", None);
    window.shows(b"one two\r\nthree four\x1b=!%\x1bG0\x1b= #\x1bG4");
    let looks = |window: &Window| ["one", "two", "three", "four"].map(|it| window.model.look(it));
    assert_eq!(looks(&window), ["", "r", "r", ""]);
    window.shows(b"\x1b= # \x1b=!&\x1b)four");
    assert_eq!(looks(&window), ["", "", "", "d"]);
}

#[test]
#[ignore = "needs ncurses-term"]
fn questions_get_the_types_own_answers_and_keys_are_its_own() {
    for (name, bytes, keys, read) in [
        (
            "wy60",
            &b"\x1b=!\"\x1b?\x1bb\x1b "[..],
            "",
            r#"!\"\r2R3C60\r"#,
        ),
        (
            "wy60",
            b"",
            "\x1bOP\x1b[1;2P\x1b[A\x7f\x1b[6~\x1b[1;5A",
            r"\x01@\r\x01`\r\x0b\x08^K",
        ),
        (
            "wy60",
            b"\x1bZ1@go\r\x7f\x1bZ1`up\x7f",
            "\x1bOP\x1b[1;2P",
            r"go\rup",
        ),
        (
            "wy50",
            b"\x1bzAx\x7f\x1bzBy\x7f\x1bzB\x7f",
            "\x1bOQ\x1bOR",
            r"x\x01B\r",
        ),
        (
            "tvi950",
            b"\x1b|11hi\x19",
            "\x1bOP\x1b[1;2Q\x1b[B",
            r"hi\x01a\r\x16",
        ),
        ("h19", b"\x1bZ\x1bn", "\x1bOP", "^/K^Y  ^S"),
        ("adm3a", b"", "\x1b[D\x1bOP\x1b[5~a", r"\x08a"),
        ("vt100", b"", "\x1bOA\x1b[5~", "^[A"),
        (
            "ansi.sys",
            b"\x1b[99B\x1b[6n",
            "\x1b[Aé",
            r"^[25;1R\x00H\x82",
        ),
    ] {
        let mut window = Window::of(name, None);
        window.shows(bytes);
        assert_eq!(window.bench.typed(keys), read, "{name}");
    }
    assert_eq!(
        Window::of("ansi.sys", Some("cp437-bbs"))
            .bench
            .typed("\x1bOA"),
        "^[A"
    );
}

#[test]
fn text_and_keys_go_through_the_programs_code_set() {
    let mut window = Window::of("vt52", Some("koi8-r"));
    assert_eq!(window.shows(b"\x1bY!!\xc4\xc1"), "1: да");
    assert_eq!(window.bench.typed("да"), r"\xc4\xc1");
    assert_eq!(
        Window::of("vt100", Some("shift_jis")).shows(b"\x83\x5c\x83\rx"),
        "0:x \u{fffd}"
    );
}

#[test]
fn a_program_has_its_types_size_as_far_as_the_terminal_does() {
    let mut window = Window::of("vt52", None);
    let lines = Vec::from_iter((0..40).map(|it| format!("{it}\r\n"))).concat();
    window.shows(lines.as_bytes());
    assert_eq!(window.bench.screen.size(), [24, 80]);
    assert_eq!(
        (window.model.scrollback().len(), &*window.model.rows()[0]),
        (17, "17")
    );

    let mut window = Window::new(Dialect::of("vt52", None, table).unwrap(), [20, 60]);
    assert!(window.shows(b"text").starts_with("0:vt52 needs 24 rows"));
    window.bench.screen.expire_note();
    assert_eq!(
        (&*window.shows(b""), window.bench.screen.size()),
        ("0:text", [20, 60])
    );
}

#[test]
fn a_type_that_cannot_be_decoded_is_refused_with_the_cause() {
    for (name, cause) in [("dumb", "cannot address"), ("nothing", "does not know")] {
        assert!(Dialect::of(name, None, table).is_err_and(|it| it.contains(cause)));
    }
}

#[test]
#[ignore = "needs ncurses-term"]
fn random_forms_look_as_on_a_model_of_a_wyse() {
    for seed in 0..200 {
        let (mut rng, name) = (Rng::with_seed(seed), ["wy50", "wy60"][seed as usize % 2]);
        let mut window = Window::new(Dialect::of(name, None, table).unwrap(), [24, 80]);
        let mut wyse = Wyse::new(name == "wy50");
        let bytes: Vec<_> = (0..150)
            .flat_map(|_| wyse.obey_something(&mut rng))
            .collect();
        window.shows(&bytes);
        let (shown, wanted) = (window.model.cells(), wyse.cells());
        for row in 0..24 {
            assert_eq!(
                shown[row],
                wanted[row],
                "seed {seed}, row {row}: {}",
                bytes.escape_ascii()
            );
        }
        assert_eq!(window.model.cursor(), wyse.cursor(), "seed {seed}");
    }
}
