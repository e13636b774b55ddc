// SPDX-License-Identifier: MIT OR GPL-2.0

//! An input is what a program writes and a user types, in one of several dialects and on one of
//! several terminals. Painting comes to an end, and what was written never reaches the wire as a control.

#![no_main]

use std::collections::HashMap;
use std::sync::LazyLock;

use gls_core::translate::Codec;
use gls_screen::{Dialect, Line, Screen};
use gls_tables::compile::{load, Indexed};
use gls_terminfo::Terminfo;

/// Each type, and its table.
const TYPES: [[&str; 2]; 5] = [
    ["adm3a", "ascii"],
    ["vt52", "vt52"],
    ["wy60", "wy60"],
    ["vt220", "shift_jis"],
    ["xterm-256color", "utf-8"],
];
const DIALECTS: [&str; 10] = [
    "xterm", "scoansi", "wy60", "wy50", "tvi950", "h19", "kaypro", "ansi.sys", "vt220", "hp2392",
];
/// The bytes from 0xe0 on stand for these, which the fuzzer would be slow to find.
const PIECES: [&str; 16] = [
    "\x1b[",
    "\x1b[?",
    "\x1b[7m",
    "\x1b[44m",
    "\r\n",
    "日",
    "─",
    "\u{301}",
    "2026h",
    "2026l",
    "1049h",
    "\x1b]",
    "\x1bP",
    ";",
    "a long run of text",
    "\x1b[99;99H",
];

static TABLES: LazyLock<HashMap<&str, Indexed>> = LazyLock::new(|| {
    let names = TYPES.iter().map(|it| it[1]);
    let table = |name| Indexed::new(load(gls_tables::build(name, None).unwrap()).unwrap());
    (names
        .chain(["cp437", "cp437-bbs", "dec-mcs"])
        .map(|it| (it, table(it))))
    .collect()
});

fn table(name: &str) -> Result<Codec<'static>, String> {
    Ok(TABLES[name].codec())
}

thread_local! {
    static ENTRIES: [Terminfo; 5] = TYPES.map(|it| Terminfo::find(it[0]).unwrap());
    static READY: [Dialect; 10] = DIALECTS.map(|it| Dialect::of(it, None, table).unwrap());
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, seen, script @ ..] = &data[..data.len().min(600)] else {
        return;
    };
    let (at, mut line) = (usize::from(kind % 5), Line::default());
    // So slow that a few lines are too many.
    line.character_time = 100_000 * u32::from(kind >> 7);
    line.has_flow_control = true;
    let codec = table(TYPES[at][1]).unwrap();
    let dialect = READY.with(|it| it[usize::from(seen % 10)].clone());
    let mut screen = ENTRIES.with(|it| Screen::new(&it[at], line, dialect, [5, 12]).unwrap());
    let mut wire = Vec::new();
    for piece in script.split(|&it| it == 0xff) {
        match *piece {
            [0xfe, rows, columns, ..] => {
                let size =
                    |shift: u8| [(rows >> shift) % 8, (columns >> shift) % 24].map(u16::from);
                screen.resize(size(0), size(3));
            }
            [0xfd, ref keys @ ..] => screen.type_in(keys, keys.len() % 2 == 0),
            [0xfc, ..] => screen.hurry(piece.len() % 2 == 0),
            [0xfb, ..] => screen.mend(),
            _ => {
                screen.close_view();
                for byte in piece {
                    let spelt = byte
                        .checked_sub(0xe0)
                        .and_then(|at| PIECES.get(usize::from(at)));
                    screen.write(spelt.map_or(std::slice::from_ref(byte), |it| it.as_bytes()));
                }
            }
        }
        wire.extend(screen.paint(&codec, piece.len()));
    }
    screen.expire_update();
    screen.close_view();
    wire.extend(screen.paint(&codec, 1_000_000));
    assert!(screen.is_painted() && !screen.is_full() && screen.take_input().len() < 100_000);
    if at == 0 {
        let is_own = |at: usize| {
            b"\0\x07\x08\n\x0b\x0c\r\x1a\x1e".contains(&wire[at])
                || wire[at..].starts_with(b"\x1b=")
        };
        assert!((0..wire.len()).all(|at| (b' '..=b'~').contains(&wire[at]) || is_own(at)));
    }
});
