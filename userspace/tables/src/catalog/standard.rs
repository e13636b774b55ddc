// SPDX-License-Identifier: MIT OR GPL-2.0

//! The code sets that glibc's iconv has. They are built in, so any C library will do.

use super::listed::{Definition, Listing};
use crate::compile::Layer;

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

pub fn listings() -> impl Iterator<Item = Listing> {
    DATA.lines().filter(|it| !it.starts_with('#')).map(|line| {
        let (names, fields) = line.split_once('\t').unwrap_or((line, ""));
        let mut aliases = Vec::from_iter(names.split(' '));
        let name = aliases.remove(0);
        let special = (REASONS.iter()).find(|it| it.0.split(' ').any(|it| it == name));
        let reason = (special.map(|it| it.1)).or(fields.is_empty().then_some(TOO_LARGE));
        Listing {
            name,
            aliases,
            is_standard: true,
            definition: reason.map_or(Definition::Iconv(fields), Definition::Refused),
        }
    })
}

fn number(digits: &str) -> u32 {
    u32::from_str_radix(digits, 16).expect("the generator writes hexadecimal")
}

fn bytes(code: u32) -> Vec<u8> {
    let zeros = (code.leading_zeros() as usize / 8).min(3);
    code.to_be_bytes()[zeros..].into()
}

pub fn parse(fields: &str) -> Layer {
    let (inputs, outputs) = fields.split_once('\t').unwrap_or((fields, ""));
    let (mut layer, mut code) = (Layer::default(), 0);
    for word in inputs.split_ascii_whitespace() {
        if let Some(start) = word.strip_prefix('@') {
            code = number(start);
            continue;
        }
        let (first, last) = word.split_once('-').unwrap_or((word, word));
        for c in (number(first)..=number(last)).filter_map(char::from_u32) {
            layer.map(&bytes(code), c);
            code += 1;
        }
    }
    let output = |word: &str| {
        let (c, code) = word.split_once(':')?;
        Some((char::from_u32(number(c))?.into(), bytes(number(code))))
    };
    layer.outputs.extend(outputs.split(' ').filter_map(output));
    layer
}

pub fn family(fields: &str) -> &'static str {
    match parse(fields) {
        layer if layer.inputs.keys().any(|it| it.len() > 1) => "8 bits with accent prefixes",
        layer if layer.char_of(0x40) == Some(' ') => "EBCDIC",
        layer if layer.inputs.keys().all(|it| it.is_ascii()) => "7 bits",
        _ => "8 bits",
    }
}
