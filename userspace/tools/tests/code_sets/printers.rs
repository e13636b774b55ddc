// SPDX-License-Identifier: MIT OR GPL-2.0

//! `escpos`, and the statements that describe a printer.

use fastrand::Rng;
use gls_core::translate::{Encoder, MAX_STEP};
use gls_tools::source::{self, Wanted};

use crate::support::Converter;

const PAGES: [(u8, &str); 9] = [
    (0, "cp437"),
    (2, "cp850"),
    (3, "cp860"),
    (4, "cp863"),
    (5, "cp865"),
    (16, "cp1252"),
    (17, "cp866"),
    (18, "cp852"),
    (19, "cp858"),
];

/// Returns what is sent for `text` in pieces of the lengths that `cut` gives, without the ending.
fn sent(printer: &Converter, mut text: &[u8], mut cut: impl FnMut() -> usize) -> Vec<u8> {
    let (mut encoder, mut all) = (Encoder::default(), Vec::new());
    while !text.is_empty() {
        let (piece, mut room) = (&text[..cut().clamp(1, text.len())], [0; 4 * MAX_STEP]);
        let progress = encoder.encode(&printer.codec(), piece, &mut room);
        all.extend(&room[..progress.written]);
        text = &text[progress.read..];
    }
    all
}

#[test]
fn any_text_is_printed_as_it_is_with_the_fewest_changes_of_page() {
    let (printer, mut rng) = (Converter::named("escpos"), Rng::with_seed(1));
    let pages = PAGES.map(|(number, name)| (number, Converter::named(name)));
    let letters: Vec<char> = "a é€Дž─ãœøıő½ÈÔ₧".chars().collect();
    let print = |wire: &[u8]| {
        let (mut page, mut text, mut changes, mut bytes) = (0, String::new(), 0, wire.iter());
        while let Some(&byte) = bytes.next() {
            match byte {
                0x1b => (page, changes) = (*bytes.nth(1).unwrap(), changes + 1),
                _ => {
                    text += &pages
                        .iter()
                        .find(|it| it.0 == page)
                        .unwrap()
                        .1
                        .read(&[byte])
                }
            }
        }
        (text, changes)
    };
    for _ in 0..300 {
        let text: String = (0..rng.usize(..12))
            .map(|_| rng.choice(&letters).unwrap())
            .collect();
        // The fewest changes with which the text so far ends in each page.
        let mut least = PAGES.map(|it| usize::from(it.0 != 0));
        for c in text.chars() {
            let best = least.into_iter().min().unwrap();
            for (least, (_, page)) in least.iter_mut().zip(&pages) {
                let has = page
                    .code(c)
                    .is_some_and(|code| page.character(&code) == Some(c));
                *least = if has {
                    (*least).min(best + 1)
                } else {
                    usize::MAX
                };
            }
        }
        let whole = sent(&printer, text.as_bytes(), || usize::MAX);
        assert_eq!(
            print(&whole),
            (text.clone(), least.into_iter().min().unwrap())
        );
        assert_eq!(
            print(&sent(&printer, text.as_bytes(), || rng.usize(..5))).0,
            text
        );
    }
}

#[test]
fn a_programs_own_choice_of_page_is_followed() {
    let printer = Converter::named("escpos");
    for (text, wire) in [
        ("\x1bt\x11Д", &b"\x1bt\x11\x84"[..]),
        ("\x1bt\x05ø\x1bE\x01ø", b"\x1bt\x05\x9b\x1bE\x01\x9b"),
        ("Д\x1b@éД", b"\x1bt\x11\x84\x1b@\x82\x1bt\x11\x84"),
        ("\x1bt(aé", b"\x1bt(a\x1bt\x00\x82"),
        ("\x1b[1;31mД\x1b[mД\x1b]0;t\x07", b"\x1bt\x11\x84\x84"),
    ] {
        assert_eq!(
            sent(&printer, text.as_bytes(), || usize::MAX),
            wire,
            "{text:?}"
        );
    }
    assert_eq!(printer.write("Д"), b"\x1bt\x11\x84\x1bt\x00");
}

#[test]
fn a_command_passes_whole_wherever_it_is_cut_and_no_further() {
    let (printer, mut rng) = (Converter::named("escpos"), Rng::with_seed(2));
    // How each begins, how much data it then has, and what comes after that.
    let commands: [(&[u8], usize, &[u8]); 13] = [
        (b"\x1dv0\x00\x03\x00\x01\x01", 3 * 257, b""),
        (b"\x1dv0\x00\x00\x00\x05\x00", 0, b""),
        (b"\x1b*\x21\x05\x00", 15, b""),
        (b"\x1b*\x00\x05\x00", 5, b""),
        (b"\x1d(k\x02\x01", 258, b""),
        (b"\x1d8L\x09\x00\x00\x00", 9, b""),
        (b"\x1d*\x02\x03", 48, b""),
        (b"\x1dk\x04\xc3\xa9\x1b[\x00", 0, b""),
        (b"\x1dkI\x06", 6, b""),
        (b"\x1dVB", 1, b""),
        (
            b"\x1cq\x02\x01\x00\x01\x00",
            8,
            b"\x01\x00\x01\x00\xff\xff\xff\xff\xff\xff\xff\xff",
        ),
        (b"\x1b&\x03AB\x02", 6, b"\x01\xff\xff\xff"),
        (b"\x1cq\x00", 0, b""),
    ];
    for (start, len, end) in commands.into_iter().cycle().take(200) {
        let data: Vec<u8> = (0..len)
            .map(|_| rng.choice(*b"\x1b\n\xc3\xa9\0[t").unwrap())
            .collect();
        let command = [start, &data, end].concat();
        let text = [&command, "é".as_bytes()].concat();
        assert_eq!(
            sent(&printer, &text, || rng.usize(..9)),
            [&command, &b"\x82"[..]].concat()
        );
    }
}

#[test]
fn a_bad_statement_is_refused_with_its_place_and_cause() {
    for (lines, wanted) in [
        (".command 0x80", "2:10: a prefix has 1 to 8 bytes"),
        (".command 0x7f..0x80", "2:10: a prefix has 1 to 8 bytes"),
        (
            ".command 0x1d length 5",
            "2:22: expected how many bytes the length has",
        ),
        (
            ".command 0x1d data 0",
            "2:20: expected how many bytes each unit",
        ),
        (".command 0x1d repeat count", "expected the steps to repeat"),
        (
            ".command 0x1d until \"ab\"",
            "2:21: a command ends at one byte",
        ),
        (".command 0x1d page nine", "2:1: no .page line"),
        (
            ".command 0x1c..0x1d 1\n.command 0x1d 2",
            "3:1: `1d, 2 more` conflicts with `1c to 1d, 1 more`",
        ),
        (".page a 0x01 \"cp437\"", "2:1: pages are two or more"),
        (
            ".page a 0x01\n.page b 0x02 \"gbk\"",
            "3:1: a page's code set has one byte",
        ),
        (".traits colour", "2:9: expected mono"),
        (".finals \"1\"", "2:9: a control sequence ends in"),
        (".terminal \"a\" 24", "expected the columns"),
    ] {
        let text = format!("printer\n{lines}\n");
        let error = source::read_device(text.as_bytes(), Wanted::Named("printer"), None).err();
        let error = error.map(|it| it.to_string()).unwrap_or_default();
        assert!(error.contains(wanted), "{lines}: {error}");
    }
}

#[test]
fn a_range_of_every_code_repeats_256_times() {
    let job = [&b"\x1b&\x02\x00\xff"[..], &b"\x01\xff\xff".repeat(256)].concat();
    assert_eq!(Converter::named("escpos").output(&job), (job, 0));
}
