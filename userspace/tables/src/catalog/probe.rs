// SPDX-License-Identifier: MIT OR GPL-2.0

//! Learns a small code set by asking iconv about each of its codes.

use std::collections::{BTreeMap, VecDeque};

use gls_core::width::width;

use super::iconv::{Failure, Iconv};
use crate::compile::{Layer, Meaning};

/// ISO 6937 and its kin put one of 15 accents before a letter. More lead bytes mean a large set.
const MAX_LEADS: usize = 16;

/// Returns nothing if no table can hold the set.
pub fn ask(name: &str) -> Option<Layer> {
    let mut layer = codes(name)?;
    layer.outputs.extend(outputs(name, &layer)?);
    Some(layer)
}

/// Whether this machine's iconv has the set. `GCONV_PATH` or a newer C library may have added it.
pub(super) fn knows(name: &str) -> bool {
    // iconv would pass over other characters, and take no name at all for the locale's set.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.:".contains(c);
    !name.is_empty() && name.chars().all(is_plain) && Iconv::open("UTF-8", name).is_some()
}

fn codes(name: &str) -> Option<Layer> {
    let mut decoder = Iconv::open("UTF-8", name)?;
    let (mut layer, mut leads) = (Layer::default(), 0);
    let mut asked = VecDeque::from_iter((0..=u8::MAX).map(|byte| vec![byte]));
    while let Some(code) = asked.pop_front() {
        match decoder.convert(&code) {
            Ok(text) => layer.map(&code, String::from_utf8(text).ok()?.parse().ok()?),
            Err(Failure::Incomplete) if code.len() > 1 || leads == MAX_LEADS => return None,
            Err(Failure::Incomplete) => {
                leads += 1;
                asked.extend((0..=u8::MAX).map(|trail| vec![code[0], trail]));
            }
            Err(Failure::Invalid) => {}
        }
    }
    Some(layer)
}

fn outputs(name: &str, codes: &Layer) -> Option<Vec<(String, Vec<u8>)>> {
    let mut encoder = Iconv::open(name, "UTF-8")?;
    let mut encode = |c: char| Some((c, encoder.convert(c.to_string().as_bytes()).ok()?));
    // iconv also sends some characters that no code is read as. This skips those that it cannot.
    let mut sieve = Iconv::open(&format!("{name}//IGNORE"), "UTF-8")?;
    let mut outputs = BTreeMap::new();
    for first in (0..=0xffff).step_by(0x100) {
        let page = String::from_iter((first..first + 0x100).filter_map(char::from_u32));
        if !sieve.convert_some(page.as_bytes()).0.is_empty() {
            outputs.extend(page.chars().filter_map(&mut encode));
        }
    }
    outputs.retain(|&c, bytes| {
        let other = codes.inputs.get(bytes).and_then(Meaning::single_char);
        codes.code_of(c).is_some() || is_worth_sending(c, other)
    });
    if name == "cp1258" {
        // All the letters that iconv spells with a mark would take the table past 1,024 bytes.
        let vietnamese = |c| ('Ạ'..='ỹ').contains(&c) || "ÃãÌìĨĩÒòÕõŨũÝý".contains(c);
        outputs.retain(|&c, bytes| bytes.len() == 1 || vietnamese(c));
    }
    Some(outputs.into_iter().map(|it| (it.0.into(), it.1)).collect())
}

/// Whether to follow iconv in showing `c`, which has no code, as `other` or as a letter and marks.
fn is_worth_sending(c: char, other: Option<char>) -> bool {
    // Programs write Arabic as letters, and their every joining form would not fit in 1,024 bytes.
    let joining_form = matches!(c, '\u{fb50}'..='\u{feff}');
    // iconv would send a PC's arrow as ESC, and a full-width letter in half of its columns.
    !joining_form && other.is_none_or(|other| !other.is_control() && width(other) == width(c))
}
