// SPDX-License-Identifier: MIT OR GPL-2.0

//! X11's font encoding files, which luit reads: `0x80 0x20AC` after `STARTMAPPING unicode`.

use std::collections::BTreeMap;

use super::chart::Chart;
use super::cursor::{number, Cursor};
use super::draft::check_count;
use super::{statements, Entry, Place, Result};
use crate::compile::{Direction, Meaning};

const MALFORMED: &str = "expected a code and its character, or the ends of a range and its first";

/// The character of each code that is mentioned, or `None` if it is undefined.
type Codes = BTreeMap<u16, (Option<char>, Place)>;

pub(super) fn recognise(text: &str) -> bool {
    (statements(text).next()).is_some_and(|mut line| line.eat_word("STARTENCODING"))
}

pub(super) fn read(text: &str) -> Result<Entry> {
    // Up to its size, a set of single bytes is Latin-1 wherever the file is silent.
    let mut size = 0x100;
    let mut lines = statements(text);
    while let Some(mut line) = lines.next() {
        if line.eat_word("SIZE") {
            size = line.parse("a size", number)?;
            size *= u32::from(line.at_end() && size <= 0x100);
        } else if line.eat_word("STARTMAPPING") && line.eat_word("unicode") {
            return chart(&mapping(lines, line.place)?, size as u16);
        }
    }
    Err(Place::START.error(
        "there is no STARTMAPPING unicode, so the file does not say what its characters are",
    ))
}

fn mapping<'a>(lines: impl Iterator<Item = Cursor<'a>>, start: Place) -> Result<Codes> {
    let (mut codes, mut count) = (Codes::new(), 0);
    for mut line in lines {
        let place = line.place;
        if line.eat_word("ENDMAPPING") {
            return Ok(codes);
        }
        let is_undefined = line.eat_word("UNDEFINE");
        let mut numbers = Vec::new();
        while !line.at_end() {
            numbers.push(line.parse("a number such as 0xA4", number)?);
        }
        let (first, last, value) = match (is_undefined, &numbers[..]) {
            (_, &[code]) => (code, code, 0),
            (true, &[first, last]) => (first, last, 0),
            (false, &[code, value]) => (code, code, value),
            (false, &[first, last, value]) => (first, last, value),
            _ => return Err(place.error(MALFORMED)),
        };
        if first > last || last > 0xffff {
            return Err(place.error("codes go up to 0xFFFF, and a range upwards"));
        }
        let (first, last) = (first as u16, last as u16);
        // A file for two bytes starts by undefining them all.
        count += usize::from(last - first) / if value == 0 { 16 } else { 1 };
        check_count(count, place)?;
        if value == 0 {
            while let Some((&code, _)) = codes.range(first.max(0x100).min(last)..=last).next() {
                codes.remove(&code);
            }
            codes.extend((first..=last.min(0xff)).map(|code| (code, (None, place))));
            continue;
        }
        for code in first..=last {
            let c = char::from_u32(value.saturating_add((code - first).into()));
            let c = c.ok_or_else(|| place.error("the value is not a Unicode character"))?;
            codes.insert(code, (Some(c), place));
        }
    }
    Err(start.error("STARTMAPPING has no ENDMAPPING; is the file cut short?"))
}

fn chart(codes: &Codes, size: u16) -> Result<Entry> {
    let unmentioned = (0..size).filter(|code| !codes.contains_key(code));
    let latin1 = unmentioned.map(|code| (code, (Some(char::from(code as u8)), Place::START)));
    let mut chart = Chart::default();
    let all = codes.clone().into_iter().chain(latin1);
    // A font may have pictures at the control codes, but a terminal obeys them.
    let all = all.filter(|(code, _)| !matches!(code, 0..=0x20 | 0x7f));
    let (ascii, others): (Vec<_>, Vec<_>) =
        all.partition(|&(code, (c, _))| c == char::from_u32(code.into()) && code < 0x80);
    for (code, (c, place)) in ascii.into_iter().chain(others) {
        let bytes = code.to_be_bytes()[usize::from(code <= 0xff)..].to_vec();
        match c {
            Some(c) => chart.add(bytes, c.into(), Direction::Both, place)?,
            None if size > 0 => chart.draft.read(bytes, Meaning::Undefined, place)?,
            None => (),
        }
    }
    chart.finish()
}
