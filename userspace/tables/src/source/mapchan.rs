// SPDX-License-Identifier: MIT OR GPL-2.0

//! SCO's mapchan(F) files.
//!
//! They map the device's bytes to an internal 8-bit set, which is the system's if that is not UTF-8,
//! and otherwise ISO 8859-1. A byte that is not mentioned maps straight through.

use std::collections::BTreeMap;

use gls_core::table::MAX_PREFIX_LEN;

use super::cursor::{number, Cursor, Quoted};
use super::draft::{check_count, whole_file, Draft};
use super::{raw_byte, statements, system_char, Entry, Error, Place, Result};
use crate::compile::{Codeset, Direction, Meaning, Raw};

/// How many faulty lines of a control section are each told of.
const MAX_WARNINGS: usize = 100;

enum Section {
    Input,
    Output,
    Dead(u8),
    Compose(u8),
}

pub(super) fn recognise(text: &str) -> bool {
    statements(text).next().is_some_and(|mut line| {
        (line.eat_word("beep") && line.at_end())
            || matches!(section(&mut line), Ok(Some(_)) if line.at_end())
    })
}

pub(super) fn read(text: &str, system: Option<&Codeset>) -> Result<Entry> {
    let character = |byte: u8, place: Place| {
        let missing = || format!("the system's code set has no character {byte:#04x}");
        system_char(byte.into(), system).ok_or_else(|| place.error(missing()))
    };
    let mut draft = Draft::default();
    let mut input_map = BTreeMap::new();
    let mut sequences = Vec::new();
    let mut current = None;
    let mut pass_controls = None;
    let mut lines = statements(text);
    for mut line in lines.by_ref() {
        let place = line.place;
        if line.eat_word("control") {
            pass_controls = Some(true);
            break;
        } else if let Some(next) = section(&mut line)? {
            current = Some(next);
        } else if !line.eat_word("beep") {
            let Some(section) = &current else {
                return Err(line.expected("input, output, dead or compose"));
            };
            let first = byte(&mut line)?;
            match *section {
                Section::Input => {
                    let internal = byte(&mut line)?;
                    draft.read(
                        vec![first],
                        Meaning::Char(character(internal, place)?),
                        place,
                    )?;
                    input_map.insert(first, internal);
                }
                Section::Output => {
                    let mut bytes = vec![byte(&mut line)?];
                    while !line.at_end() {
                        bytes.push(byte(&mut line)?);
                    }
                    draft.send(&character(first, place)?.to_string(), bytes, place)?;
                }
                Section::Dead(key) => sequences.push((vec![key, first], byte(&mut line)?, place)),
                Section::Compose(key) => {
                    sequences.push((vec![key, first, byte(&mut line)?], byte(&mut line)?, place))
                }
            }
        }
        check_count(sequences.len(), place)?;
        line.finish()?;
    }
    let (keys, mut count) = (keys(&input_map), 0);
    for (sequence, result, place) in sequences {
        for bytes in ways_to_type(&sequence, &keys, place)? {
            count += 1;
            check_count(count, place)?;
            draft.read(bytes, Meaning::Char(character(result, place)?), place)?;
        }
    }
    for byte in 0..=u8::MAX {
        if let Some(c) = system_char(byte.into(), system) {
            draft.layer.map(&[byte], c);
        }
    }
    let (raw, warnings) = control_section(lines)?;
    let set = Codeset {
        raw,
        ..Codeset::stateless(draft.layer)
    };
    Ok(whole_file(set, pass_controls, warnings))
}

/// Reads lines such as `\E= 2`: a sequence, and how many bytes after it are left alone too.
fn control_section<'a>(lines: impl Iterator<Item = Cursor<'a>>) -> Result<(Vec<Raw>, Vec<Error>)> {
    const WAYS: [(&str, Direction); 2] =
        [("input", Direction::Input), ("output", Direction::Output)];
    let (mut rules, mut warnings) = (Vec::new(), Vec::new());
    let mut direction = Direction::Both;
    for mut line in lines {
        let place = line.place;
        if let Some(way) = line.eat_any(&WAYS) {
            direction = way;
            continue;
        }
        check_count(rules.len(), place)?;
        let prefix = sequence(line.take_while(|c| !c.is_whitespace()));
        line.skip_blanks();
        let count = number(line.word()).and_then(|count| u8::try_from(count).ok());
        match (prefix, count) {
            // A table knows ECMA-48's sequences by their form, whatever their length.
            (Some(prefix), _) if matches!(prefix[..], [0x1b] | [0x1b, b'[', ..] | [0x9b, ..]) => (),
            (Some(prefix), Some(count))
                if prefix.len() <= MAX_PREFIX_LEN && prefix.first().is_some_and(u8::is_ascii) =>
            {
                rules.push(Raw {
                    prefix,
                    count,
                    direction,
                });
            }
            _ if warnings.len() > MAX_WARNINGS => (),
            _ if warnings.len() == MAX_WARNINGS => {
                warnings.push(place.error("this line is left out too, as is any more of its kind"))
            }
            _ => warnings.push(place.error(format!(
                "this line is left out: expected up to {MAX_PREFIX_LEN} bytes such as \\E= or ^A, \
                 of which the first is ASCII, and a count"
            ))),
        }
    }
    Ok((rules, warnings))
}

/// Reads a sequence in termcap's notation.
fn sequence(word: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut rest) = (Vec::new(), word);
    while let Some((first, after)) = rest.split_at_checked(1) {
        let octal = after.chars().take(3).take_while(|c| c.is_digit(8)).count();
        let (byte, len) = match (first, after.bytes().next()) {
            ("\\", _) if octal > 0 => (u8::from_str_radix(&after[..octal], 8).ok()?, octal),
            ("\\", Some(b'E' | b'e')) => (0x1b, 1),
            ("\\", Some(b'b')) => (0x08, 1),
            ("\\", Some(b'f')) => (0x0c, 1),
            ("\\", Some(b'l' | b'n')) => (b'\n', 1),
            ("\\", Some(b'r')) => (b'\r', 1),
            ("\\", Some(b's')) => (b' ', 1),
            ("\\", Some(b't')) => (b'\t', 1),
            ("\\", Some(byte)) => (byte, 1),
            ("^", Some(b'?')) => (0x7f, 1),
            ("^", Some(byte)) => (byte & 0x1f, 1),
            _ => (first.as_bytes()[0], 0),
        };
        bytes.push(byte);
        rest = after.get(len..)?;
    }
    rest.is_empty().then_some(bytes)
}

/// Dead and compose keys come after the input map, so each may be any byte that maps to it. One that
/// no byte maps to can only mean the device's own byte.
fn keys(input_map: &BTreeMap<u8, u8>) -> [Vec<u8>; 256] {
    let read = |byte: u8| *input_map.get(&byte).unwrap_or(&byte);
    let read_as = |key: u8| Vec::from_iter((0..=u8::MAX).filter(|&byte| read(byte) == key));
    std::array::from_fn(|key| match read_as(key as u8) {
        bytes if bytes.is_empty() => read_as(read(key as u8)),
        bytes => bytes,
    })
}

fn ways_to_type(sequence: &[u8], keys: &[Vec<u8>; 256], place: Place) -> Result<Vec<Vec<u8>>> {
    let mut ways = vec![Vec::new()];
    for bytes in sequence.iter().map(|&key| &keys[usize::from(key)]) {
        check_count(ways.len() * bytes.len(), place)?;
        let longer = |way: Vec<u8>| bytes.iter().map(move |&byte| [&way[..], &[byte]].concat());
        ways = ways.into_iter().flat_map(longer).collect();
    }
    Ok(ways)
}

fn section(line: &mut Cursor<'_>) -> Result<Option<Section>> {
    Ok(Some(if line.eat_word("input") {
        Section::Input
    } else if line.eat_word("output") {
        Section::Output
    } else if line.eat_word("dead") {
        Section::Dead(byte(line)?)
    } else if line.eat_word("compose") {
        Section::Compose(byte(line)?)
    } else {
        return Ok(None);
    }))
}

fn byte(line: &mut Cursor<'_>) -> Result<u8> {
    const WANTED: &str = "one byte, such as 'a', '\\033', 0x61, 0141 or 97";
    let start = *line;
    let from_char = |c: char| raw_byte(c).or(u8::try_from(c).ok());
    // The quote and the backslash are often written bare.
    let found = if line.eat("'''") {
        Some(b'\'')
    } else if !line.rest.starts_with("'\\''") && line.eat("'\\'") {
        Some(b'\\')
    } else if line.at_quote() {
        let bytes: Vec<_> = line.quoted(|_, part| match part {
            Quoted::Escaped(byte) => Ok(byte),
            Quoted::Plain(c) => from_char(c).ok_or_else(|| start.expected(WANTED)),
        })?;
        bytes.first().copied().filter(|_| bytes.len() == 1)
    } else {
        let word = line.word();
        (number(word).map(|value| u8::try_from(value).ok()))
            .unwrap_or_else(|| from_char(word.parse().ok()?))
    };
    line.skip_blanks();
    found.ok_or_else(|| start.expected(WANTED))
}
