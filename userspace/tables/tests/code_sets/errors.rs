// SPDX-License-Identifier: MIT OR GPL-2.0

//! A fault in a source is reported with its line, its column and its cause.

use gls_tables::source::{MAX_INCLUDE_DEPTH, MAX_SIZE};

use crate::formats::gzip;
use crate::support::read_source;

#[track_caller]
fn assert_fault(source: impl AsRef<[u8]>, place: &str, cause: &str) {
    let error = read_source(source.as_ref(), "t", None)
        .unwrap_err()
        .to_string();
    assert!(
        error.starts_with(&format!("{place}: ")) && error.contains(cause),
        "{error}"
    );
}

#[test]
fn faults_in_a_line() {
    for (line, column, cause) in [
        (
            r#"U+00G4 "a" "a""#,
            1,
            "expected a value such as U+00E9, not `U+00G4`",
        ),
        (r#"U+D800 "a" "a""#, 1, "surrogate"),
        (r#"U+110000 "a" "a""#, 1, "U+10FFFF"),
        (r#"Auml "a" "a""#, 1, "expected a value"),
        (r#"U+00C4 "a"#, 8, "no closing quote"),
        (r#"U+00C4 "a""#, 11, "expected an output string"),
        (r#"U+00C4 [ ["#, 8, "expected bytes"),
        (r#"U+00C4 "a\q" "a""#, 10, "unknown escape"),
        (r#"U+00C4 "\777" "a""#, 9, "\\377"),
        (r#"U+00C4 "é" "a""#, 9, "\\xNN"),
        (r#"U+00C4 "a" "a" "a""#, 16, "the end of the line"),
        (r#"U+00C4 "" "a""#, 1, "1 to 16 bytes"),
        (r#"U+00C4 - -"#, 8, "neither"),
        (r#""abcde" "a" ="#, 1, "1 to 4 characters"),
        (r#".raw 0x9b 1"#, 6, "the first is ASCII"),
        (r#".raw "\e=" 256"#, 12, "up to 255"),
        (r#".escapes vt52"#, 10, "all, vt220, vt100 or none"),
        (r#""ab" 0x80..0x82 ="#, 1, "2 characters for a range of 3"),
        (r#"U+0042..U+0041 0x80 -"#, 1, "backwards"),
        (r#"U+0041 0x8140..0x8240 -"#, 8, "last byte"),
        (r#""" 0x80 - set shift"#, 1, "no .flags line"),
        (
            r#"include "other""#,
            1,
            "no entry `other`; the file has `t`",
        ),
        (r#"include other"#, 9, "in quotes"),
        (r#"inculde "t""#, 1, "expected include"),
        (r#"timeout 10"#, 1, "write .timeout"),
        (r#".timeout 70000"#, 10, "65535"),
        (r#".shift x"#, 2, "unknown directive"),
        (r#".state x"#, 1, "needs an input or output shift"),
        (r#".base "kio8-r""#, 1, "did you mean koi8-r"),
        (".base \"vt100\"\n.when", 1, "can have no .state"),
        (r#"; a comment"#, 1, "expected an entry's name"),
        (r#"T again"#, 1, "already on line 1"),
    ] {
        assert_fault(format!("t\n\n{line}\n"), &format!("3:{column}"), cause);
    }
    assert_fault(b"t\n\"\xe9\" 0x82 =", "2:2", "not UTF-8");
    assert_fault("U+00C4 \"[\" \"[\"", "1:1", "in no entry");
    assert_fault("", "1:1", "empty");
}

#[test]
fn conflicts_name_both_lines() {
    assert_fault(
        "t\nU+00C4 \"[\" =\nU+00C6 \"[\" =",
        "3:1",
        "`5b -> U+00C6` conflicts with `5b -> U+00C4` on line 2",
    );
    assert_fault(
        "a\nU+00C4 \"[\" =\nt\ninclude \"a\"\n  U+00C4 \"]\" =",
        "5:3",
        "on line 2",
    );
    assert_fault(
        "t\n.undefined 0x80\nU+00C4 0x80 =",
        "3:1",
        "`80 undefined` on line 2",
    );
    assert_fault("t\n.timeout 1\n.timeout 2", "3:1", "conflicts");
    assert_fault("0x80\n0x80 0x20AD", "2:1", "on line 1");
    assert_fault("input\n'a' 'b'\n'a' 'c'", "3:1", "on line 2");
}

#[test]
fn faults_in_the_other_formats() {
    assert_fault(
        "CHARMAP\n<U0041> /xZZ\nEND CHARMAP",
        "2:9",
        "expected a code",
    );
    assert_fault("CHARMAP\n<A> /x41\nEND CHARMAP", "2:1", "Unicode name");
    assert_fault(
        "CHARMAP\n<U0100>..<U0300> /x41\nEND CHARMAP",
        "2:1",
        "past 255",
    );
    assert_fault("\nCHARMAP\n<U0041> /x41\n", "2:1", "cut short");
    assert_fault("0x80 0x20AC\n0x81 20AD", "2:6", "expected a Unicode value");
    assert_fault("0x8140 0x2121 0x3000", "1:15", "third column");
    assert_fault("0x80 #UNDEFINED", "1:1", "no characters");
    assert_fault("input\n'a' 256", "2:5", "one byte");
    assert_fault("input\ncompose 'x'\n'a' 'b'", "3:8", "the line ends");
}

#[test]
fn files_that_are_not_sources() {
    assert_fault(
        gls_tables::build("koi8-r", None).unwrap(),
        "1:1",
        "not a text file",
    );
    assert_fault(&gzip(b"t\nU+00C4 0x80 =\n")[..20], "1:1", "damaged");
    assert_fault(b"\xff\xfet\0\n", "1:1", "UTF-16");
}

#[test]
fn include_cycles_and_depth() {
    assert_fault("t\ninclude \"t\"", "2:1", "cycle: `t` includes `t`");
    assert_fault(
        "t\ninclude \"a\"\na\ninclude \"b\"\nb\ninclude \"A\"",
        "6:1",
        "cycle: `a` includes `b` includes `a`",
    );
    // Each entry includes the next many times over, which must not multiply the work.
    let chain = |depth: usize| {
        let links = (1..=depth)
            .map(|next| format!("include \"e{next}\"\n").repeat(20) + &format!("e{next}\n"));
        links.fold("t\n".to_owned(), |source, link| source + &link)
    };
    assert!(read_source(chain(MAX_INCLUDE_DEPTH).as_bytes(), "t", None).is_ok());
    assert_fault(
        chain(MAX_INCLUDE_DEPTH + 1),
        "338:1",
        "the limit on depth is 16",
    );
}

#[test]
fn limits_on_size() {
    let huge = vec![b'#'; MAX_SIZE + 1];
    assert_fault(gzip(&huge), "1:1", "the limit is 8 MiB");
    assert_fault(huge, "1:1", "the limit is 8 MiB");
    assert_fault(
        "t\nU+0080..U+10FFFF - \"?\"",
        "2:1",
        "more than 100000 mappings",
    );
    assert_fault(
        format!("t\n{}", ".when\n".repeat(40)),
        "34:1",
        "too many layers",
    );
}
