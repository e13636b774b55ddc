// SPDX-License-Identifier: MIT OR GPL-2.0

//! The code sets that glibc's iconv has. They are built in, so any C library will do.

use super::probe::{Codes, Outputs};
use crate::compile::{Codeset, Layer};
use crate::source::with_defaults;

/// Its first lines describe it.
const DATA: &str = include_str!("../../tables/iconv.txt");

/// Why a set has no table.
pub const TOO_LARGE: &str =
    "its multibyte codes exceed the 8,192 bytes for tables, and gls has no map of them";

/// Sets for which there is more to say, and the reason.
const REASONS: &[(&str, &str)] = &[
    ("johab", "its Hangul codes are in none of the built-in maps and exceed the 8,192 bytes for tables"),
    ("euc-jisx0213 shift_jisx0213 iso-2022-jp-3", "JIS X 0213 is in none of the built-in maps; euc-jp, shift_jis and iso-2022-jp have its JIS X 0208 part"),
    ("euc-jp-ms ibm932 ibm943", "it is a vendor's variant that gls has no map of; cp932, shift_jis or euc-jp is close"),
    ("iso-2022-jp-2 iso-2022-cn iso-2022-cn-ext", "it switches between several double-byte sets, and a table can refer to one"),
    ("iso-2022-kr", "it is a format for mail, with a header that terminals do not send; they use euc-kr"),
    ("ibm930 ibm933 ibm935 ibm937 ibm939 ibm1364 ibm1371 ibm1388 ibm1390 ibm1399", "double-byte EBCDIC is in none of the built-in maps and exceeds the 8,192 bytes for tables"),
    ("tscii", "it stores Tamil vowel signs in another order than Unicode, and a table cannot reorder"),
    ("ucs-4 unicode utf-16 utf-16be utf-16le utf-32 utf-32be utf-32le utf-7 utf-7-imap", "the only form of Unicode that a table can refer to is utf-8"),
];

/// Lists every set by name: its names, and its fields.
pub fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = DATA.lines().filter(|it| !it.starts_with('#'));
    lines.map(|line| line.split_once('\t').unwrap_or((line, "")))
}

/// Returns why no table can hold the set, if none can.
pub fn refusal(own: &str, fields: &str) -> Option<&'static str> {
    let special = (REASONS.iter()).find(|it| it.0.split(' ').any(|name| name == own));
    (special.map(|it| it.1)).or(fields.is_empty().then_some(TOO_LARGE))
}

fn number(digits: &str) -> u32 {
    u32::from_str_radix(digits, 16).expect("the generator writes hexadecimal")
}

fn bytes(code: u32) -> Vec<u8> {
    let zeros = (code.leading_zeros() as usize / 8).min(3);
    code.to_be_bytes()[zeros..].into()
}

pub fn parse(fields: &str) -> (Codes, Outputs) {
    let (inputs, outputs) = fields.split_once('\t').unwrap_or((fields, ""));
    let (mut codes, mut code) = (Vec::new(), 0);
    for word in inputs.split_ascii_whitespace() {
        if let Some(start) = word.strip_prefix('@') {
            code = number(start);
            continue;
        }
        let (first, last) = word.split_once('-').unwrap_or((word, word));
        for c in (number(first)..=number(last)).filter_map(char::from_u32) {
            codes.push((bytes(code), c));
            code += 1;
        }
    }
    let output = |word: &str| {
        let (c, code) = word.split_once(':')?;
        Some((char::from_u32(number(c))?, bytes(number(code))))
    };
    (codes, outputs.split(' ').filter_map(output).collect())
}

pub fn family(fields: &str) -> &'static str {
    match parse(fields).0 {
        codes if codes.iter().any(|it| it.0.len() > 1) => "8 bits with accent prefixes",
        codes if codes.contains(&(vec![0x40], ' ')) => "EBCDIC",
        codes if codes.iter().all(|(bytes, _)| bytes.is_ascii()) => "7 bits",
        _ => "8 bits",
    }
}

pub fn codeset((codes, outputs): (Codes, Outputs)) -> Codeset {
    let mut layer = Layer::default();
    layer.outputs = outputs.into_iter().map(|it| (it.0.into(), it.1)).collect();
    for (bytes, c) in codes {
        layer.map(&bytes, c);
    }
    with_defaults(Codeset::stateless(layer), None, None)
}
