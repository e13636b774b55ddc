// SPDX-License-Identifier: MIT OR GPL-2.0

//! Files with a code and its character on each line: Unicode.org's `0xA4 0x20AC # EURO SIGN`, and
//! the indexes of the WHATWG's Encoding Standard.
//!
//! Nothing in such a file says which column is which, so the whole of it is looked at first, and
//! one that could be read in two ways is refused.

use super::chart::Chart;
use super::cursor::{digits, hex_bytes, strip, Cursor};
use super::{statements, Entry, Result, MAX_MAPPINGS};
use crate::compile::{Direction, Meaning};

/// What the head of an index names.
const WHATWG: &str = "encoding.spec.whatwg.org";
/// The codes of a WHATWG index count from here.
const FIRST_POINTER: u32 = 0x80;

/// From here on, characters that single-byte sets have look like double-byte codes.
const PRESENTATION_FORMS: u32 = 0xfb00;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    CodeFirst,
    UnicodeFirst,
    DecimalFirst,
    Index,
}

/// A number as it is written.
#[derive(Clone, Copy)]
struct Number<'a> {
    /// `0x`, `U+` or nothing.
    mark: &'a str,
    digits: &'a str,
}

impl<'a> Number<'a> {
    fn parse(word: &'a str) -> Option<Self> {
        let marked = |mark| Some((mark, strip(word, mark)?));
        let (mark, digits) = marked("0x").or(marked("U+")).unwrap_or(("", word));
        let is_hex = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_hex.then_some(Self { mark, digits })
    }

    /// Its value, if it is hexadecimal.
    fn value(self) -> u32 {
        digits(self.digits, 16).unwrap_or(u32::MAX)
    }

    /// Whether some double-byte set could have it as a code.
    fn could_be_pair(self) -> bool {
        matches!(
            self.value().to_be_bytes(),
            [0, 0, 0x21..=0x7e, 0x21..=0x7e] | [0, 0, 0x81..=0xfe, _] | [_, 1..=0xff, _, _]
        )
    }
}

/// The first two numbers of a line, and what follows them.
fn numbers(mut line: Cursor<'_>) -> Option<(Number<'_>, Number<'_>, Cursor<'_>)> {
    let (left, right) = (Number::parse(line.word())?, Number::parse(line.word())?);
    Some((left, right, line))
}

/// An index shows each character, and then its name in brackets.
fn is_index_line(line: Cursor<'_>) -> bool {
    numbers(line).is_some_and(|(pointer, value, rest)| {
        let shown = rest.rest.trim();
        // A blank or a control may not show.
        let is_shown = |first| first == '(' || u32::from(first) == value.value();
        (pointer.mark, value.mark) == ("", "0x")
            && shown.starts_with(is_shown)
            && shown.ends_with(')')
    })
}

/// Whether it is one of the WHATWG's.
pub(super) fn is_index(text: &str) -> bool {
    text.contains(WHATWG) || statements(text).next().is_some_and(is_index_line)
}

/// Whether it starts as Unicode.org's files do.
pub(super) fn recognise(text: &str) -> bool {
    let first = statements(text).next();
    first.is_some_and(|mut line| strip(line.word(), "0x").is_some() && !line.at_quote())
}

/// Whether most lines are two numbers, which no line of codesio's language is.
pub(super) fn is_most_of(text: &str) -> bool {
    // An editor may have spoilt the characters that an index shows.
    let is_index = text.contains(WHATWG);
    let is_listed = |(pointer, value, rest): (Number<'_>, Number<'_>, Cursor<'_>)| {
        let has_marks = (pointer.mark, value.mark) == ("", "0x");
        rest.at_end() || is_index && has_marks && !rest.rest.trim_start().starts_with("0x")
    };
    let is_pair = |line: &Cursor<'_>| numbers(*line).is_some_and(is_listed) || is_index_line(*line);
    let lines = statements(text).take(MAX_MAPPINGS);
    2 * lines.clone().filter(is_pair).count() > lines.count()
}

fn layout<'a>(lines: impl Iterator<Item = Cursor<'a>>, is_index: bool) -> Result<Layout> {
    let row = |line| Some((line, numbers(line)?));
    let rows = Vec::from_iter(lines.take(MAX_MAPPINGS).filter_map(row));
    let Some(&(line, (left, right, _))) = rows.first() else {
        return Ok(Layout::CodeFirst);
    };
    let all =
        |test: &dyn Fn(Number<'_>, Number<'_>) -> bool| rows.iter().all(|(_, it)| test(it.0, it.1));
    let refuse = |cause: &str| {
        Err(line.error(format!(
            "{cause}; write each line as the device's code and then its Unicode value, as in 0xA4 0x20AC"
        )))
    };
    let is_byte = |number: Number<'_>| number.mark == "0x" && number.digits.len() <= 2;
    match (left.mark, right.mark) {
        (_, "") => refuse("the columns do not say whether they are hexadecimal, or which is Unicode"),
        ("", _) if is_index || is_index_line(line) => Ok(Layout::Index),
        ("", _) if !all(&|left, _| digits(left.digits, 10).is_some_and(|code| code <= 0xff)) => {
            refuse("the first column is neither decimal bytes nor marked with 0x")
        }
        ("", _) if all(&|left, _| digits(left.digits, 10) < Some(FIRST_POINTER)) => {
            refuse("the first column could be decimal or hexadecimal codes, or an index that counts from 0x80")
        }
        ("", _) if all(&|left, _| digits(left.digits, 8).is_some()) && !all(&|left, _| !left.digits.starts_with('0') || left.digits == "0") => {
            refuse("the first column could be octal or decimal")
        }
        ("", _) => Ok(Layout::DecimalFirst),
        ("U+", _) => Ok(Layout::UnicodeFirst),
        (_, "U+") => Ok(Layout::CodeFirst),
        _ if all(&|left, right| is_byte(left) && is_byte(right)) => {
            match all(&|left, right| left.value().min(right.value()) < 0x80 || left.value() == right.value()) {
                true => Ok(Layout::CodeFirst),
                false => refuse("both columns are bytes, as in a map from one 8-bit set to another"),
            }
        }
        _ if all(&|left, _| left.digits.len() >= 4) && !all(&|_, right| !is_byte(right)) && !all(&|left, _| left.could_be_pair()) => {
            Ok(Layout::UnicodeFirst)
        }
        _ if all(&|left, right| (PRESENTATION_FORMS..=0xffff).contains(&left.value()) && is_byte(right)) => {
            refuse("either column could be the Unicode one")
        }
        // No device has double-byte codes for Latin-1 alone, unless they start above ASCII.
        _ if !all(&|left, right| left.digits.len() >= 4 && right.value() <= 0xff) => Ok(Layout::CodeFirst),
        _ if all(&|left, _| left.value() >= 0x8000) => Ok(Layout::CodeFirst),
        _ if all(&|left, right| left.value() <= 0xff && !is_byte(right)) => {
            refuse("either column could be the Unicode one")
        }
        _ => Ok(Layout::UnicodeFirst),
    }
}

pub(super) fn read(text: &str) -> Result<Entry> {
    read_lines(statements(text), is_index(text))
}

pub(super) fn read_lines<'a>(
    lines: impl Iterator<Item = Cursor<'a>> + Clone,
    is_index: bool,
) -> Result<Entry> {
    const CODE: &str = "a code such as 0xA4";
    const POINTER: &str = "a pointer below 128, as a single-byte index has";
    const VALUE: &str = "a Unicode value such as 0x20AC";
    let layout = layout(lines.clone(), is_index)?;
    let mut chart = Chart::default();
    for mut line in lines {
        let place = line.place;
        let is_unicode_first = layout == Layout::UnicodeFirst;
        let text = is_unicode_first.then(|| line.parse(VALUE, characters));
        let text = text.transpose()?;
        let bytes = match layout {
            Layout::Index => line.parse(POINTER, |word| decimal(word, FIRST_POINTER))?,
            Layout::DecimalFirst => line.parse("a code up to 255", |word| decimal(word, 0))?,
            Layout::CodeFirst | Layout::UnicodeFirst => line.parse(CODE, code)?,
        };
        let text = match text {
            Some(text) => text,
            None if line.at_end() => {
                chart.draft.read(bytes, Meaning::Undefined, place)?;
                continue;
            }
            None => line.parse(VALUE, characters)?,
        };
        if layout != Layout::Index {
            if characters(line.peek_word()).is_some() {
                return Err(line.error(
                    "there is a third column; keep only the device's code and the Unicode value",
                ));
            }
            line.finish()?;
        }
        chart.add(bytes, text, Direction::Both, place)?;
    }
    chart.finish()
}

fn decimal(word: &str, first: u32) -> Option<Vec<u8>> {
    let code = digits(word, 10)?.checked_add(first)?;
    Some(vec![code.try_into().ok()?])
}

fn code(word: &str) -> Option<Vec<u8>> {
    let parts: Option<Vec<_>> = word.split('+').map(hex_bytes).collect();
    Some(match &parts?.concat()[..] {
        // Some files write every number with four digits.
        &[0, byte] => vec![byte],
        bytes => bytes.into(),
    })
}

/// Apple's files join characters with `+`, and put hints such as `<LR>` among them.
fn characters(word: &str) -> Option<String> {
    let character = |hex| char::from_u32(digits(hex, 16)?);
    if let Some(hex) = strip(word, "U+") {
        return character(hex).map(String::from);
    }
    let values = word.split('+').filter(|part| !part.starts_with('<'));
    let text: Option<String> = values.map(|it| character(strip(it, "0x")?)).collect();
    text.filter(|text| !text.is_empty())
}
