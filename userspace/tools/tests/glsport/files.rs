// SPDX-License-Identifier: MIT OR GPL-2.0

//! Files as people save and mistype them.

use std::fs;

use tempfile::TempDir;

use crate::{check, run, Outcome};

const PORT: &str = "TABLE=minitel\nSPEED=1200\nFRAMING=7E1\nFLOW=rtscts\nTERM=vt100\n";
const TABLES: &str = "koi8-r cp866\n--system koi8-r utf-8\n";

fn savings(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t# why\n\n").into(),
        text.trim_end().into(),
        [b"# caf\xe9\n", text.as_bytes(), b"\x1a"].concat(),
    ]
}

fn assert_same_meaning(name: &str, plain: &str, typings: &[String]) -> String {
    let expected = check(name, plain).stdout;
    for bytes in savings(plain)
        .into_iter()
        .chain(typings.iter().map(|it| it.clone().into()))
    {
        let outcome = check(name, &bytes);
        let actual = (outcome.status, &*outcome.stderr, &outcome.stdout);
        assert_eq!(actual, (0, "", &expected), "{}", bytes.escape_ascii());
    }
    expected
}

#[test]
fn a_ports_file_is_read_however_it_was_saved() {
    let typings = [
        PORT.replace('=', " = "),
        PORT.replace('=', "\u{a0}=\t"),
        PORT.to_lowercase(),
        PORT.replace("minitel", "'mi'\"n\\\ni\" t\\\nel"),
        PORT.replace("rtscts", "RTSCTS"),
        PORT.replace('=', "=\"").replace('\n', "\" # why\n"),
        format!("export {}", PORT.trim_end().replace('\n', "\nexport ")),
    ];
    let meaning = assert_same_meaning("a.conf", PORT, &typings);
    assert!(
        PORT.lines()
            .all(|line| meaning.replace('\'', "").contains(line)),
        "{meaning}"
    );
}

#[test]
fn the_list_of_tables_is_read_however_it_was_saved() {
    let typings = [
        TABLES.replace("m ", "m="),
        TABLES.replace("--system", "--SYSTEM ="),
    ];
    let meaning = assert_same_meaning("tables", TABLES, &typings);
    assert_eq!(meaning, "koi8-r\ncp866\n--system koi8-r utf-8\n");
}

#[test]
fn the_terminals_settings_are_read_however_they_were_saved() {
    let port = "TABLE=koi8-r\nTERMINAL=vt52\nCOLOR=mono\nFLOW=xonxoff\n";
    let meaning = assert_same_meaning("a.conf", port, &[port.to_lowercase()]);
    assert!(
        port.lines().skip(1).all(|line| meaning.contains(line)),
        "{meaning}"
    );
    let tables = "--terminal vt52 koi8-r\n";
    assert_eq!(assert_same_meaning("tables", tables, &[]), tables);
}

#[test]
fn a_fault_has_its_file_line_and_cause() {
    let in_a_port = [
        (
            "TABLE=cp437\n\nSPEDE=300",
            ":3: SPEDE is not a setting; did you mean SPEED?",
        ),
        (
            "tabel=cp437",
            ":1: tabel is not a setting; did you mean TABLE?",
        ),
        (
            "TABLE=cp437\r\nbaud_rate=300",
            ":2: baud_rate is not a setting; did you mean SPEED?",
        ),
        (
            "TABLE=cp437\nTERM: vt220",
            ":2: `TERM: vt220` has no `=`; did you mean TERM=...?",
        ),
        (
            "TABLE=cp437\nSPEED=9,600",
            ":2: SPEED=9,600 is not a number",
        ),
        ("A='\n'\nFRAMING=8-N-1", ":3: FRAMING=8-N-1 is not like 8N1"),
        ("TABLE=cp437\nFLOW=xon", ":2: FLOW=xon is not none"),
        (
            "TABLE='cp437\nSPEED=300\n",
            ":1: the quote after TABLE= is never closed",
        ),
        ("\nTABLE=cp4377", ":2: "),
        ("", " names no TABLE"),
        ("TABLE=cp437\n\0\nx", ":2: the line has a NUL byte"),
    ];
    let in_tables = [
        (
            "cp437\n--sytem koi8-r utf-8",
            ":2: --sytem is not an option; did you mean --system?",
        ),
        ("--system", ":1: --system needs a code set"),
    ];
    for (name, faults) in [("a.conf", &in_a_port[..]), ("tables", &in_tables)] {
        for (text, message) in faults {
            let Outcome { status, stderr, .. } = check(name, text);
            assert_eq!(status, 1, "{text}");
            assert!(stderr.contains(&format!("/{name}{message}")), "{stderr}");
        }
    }
}

#[test]
fn a_bad_table_leaves_the_others_on_its_line() {
    let outcome = check("tables", "cp437 nonsense cp866\n");
    assert_eq!((outcome.status, &*outcome.stdout), (1, "cp437\ncp866\n"));
}

#[test]
fn a_tables_path_may_hold_what_looks_like_syntax() {
    let scratch = TempDir::new().unwrap();
    let directory = scratch.path();
    fs::write(directory.join("source"), "german\nU+00C4 \"[\" \"[\"\n").unwrap();
    let codesio = ["-f", "source", "-c", "german", "-l", "de", "-t", "table"];
    assert_eq!(
        run(env!("CARGO_BIN_EXE_codesio"), directory, &codesio).status,
        0
    );
    let path = directory.join("it's \"no\" #2 $(touch ran) `touch ran` \\");
    fs::rename(directory.join("table"), &path).unwrap();

    let typed = check(
        "a.conf",
        format!("TABLE={}\n", path.display()).replace('\\', r"\\"),
    );
    assert_eq!((typed.status, &*typed.stderr), (0, ""));
    // That is the form in which glsport writes a file.
    let written = check("a.conf", &typed.stdout);
    assert_eq!((written.status, &written.stdout), (0, &typed.stdout));
    let script = format!("{}printf %s \"$TABLE\"", typed.stdout);
    assert_eq!(
        run("/bin/sh", directory, &["-c", &script]).stdout,
        path.to_str().unwrap()
    );
}

#[test]
fn a_file_implies_what_the_command_line_does() {
    for (given, wanted) in [
        ("TERM=vt220", "TABLE='vt220' FLOW=xonxoff"),
        ("TERM=vt52", "TABLE='vt52' FLOW=xonxoff"),
        ("TERM=dumb", "TABLE='dumb' FLOW=none"),
        ("TERM=xterm", "TABLE='xterm' FLOW=none"),
        ("TABLE=vt220", "FLOW=xonxoff TERM="),
        ("TABLE=vt520", "FLOW=xonxoff"),
        ("TABLE=koi8-r", "FLOW=none"),
        ("TABLE=tty33", "OUTPUT_LINE_DELAY=100"),
        ("TABLE=tty33 OUTPUT_LINE_DELAY=0", "OUTPUT_LINE_DELAY=0"),
        ("TERM=vt220 TABLE=koi8-r", "TERMINAL=vt220 FLOW=xonxoff"),
        ("TERM=vt220 FLOW=rtscts", "FLOW=rtscts"),
        ("TERM=vt220 FLOW=none", "FLOW=none"),
        (
            "TERM=vt220 TABLE=koi8-r TERMINAL=vt102",
            "TERMINAL=vt102 TERM=vt220",
        ),
        ("TERM=vt100 TABLE=petscii", "TERMINAL=vt100 FLOW=none"),
        ("TERM=homemade TABLE=cp437", "FLOW=none"),
    ] {
        let meaning = check("a.conf", given.replace(' ', "\n")).stdout;
        let has = |line| meaning.lines().any(|it| it == line);
        assert!(wanted.split(' ').all(has), "{given}: {meaning}");
    }
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let endless = run(crate::GLSPORT, "/".as_ref(), &["--check", "/dev/zero"]);
    for (outcome, cause) in [
        (endless, "the limit is 64 KiB"),
        (check("tables", "#\n".repeat(40_000)), "the limit is 64 KiB"),
        (check("tables", "gbk\n".repeat(10_000)), "over 64 tables"),
    ] {
        assert_eq!(outcome.status, 1);
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}
