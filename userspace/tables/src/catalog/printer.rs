// SPDX-License-Identifier: MIT OR GPL-2.0

//! `PRINTER+SET+...`: a printer that has more code sets than its table gives it.

use anyhow::{anyhow, bail, Context, Result};
use gls_core::table::MAX_PAGES;

use super::{canonical, codeset};
use crate::compile::trial::Trial;
use crate::compile::{Codeset, Command, Condition, Direction, Effect, Layer, Meaning, Step};

/// How a family of printers is told to use a code page.
pub(super) struct Family {
    /// The table that pages are added to.
    name: &'static str,
    maker: &'static str,
    /// The command that selects a page, as far as its number.
    select: &'static [u8],
    /// The bytes in that number, of which the lowest comes first.
    number_len: usize,
    numbers: &'static [(&'static str, u16)],
    /// The set that an added page takes the place of in the printer, and that must be put back.
    displaced: Option<&'static str>,
    /// Makes a code from 0x80 to 0x9F a character. A page's own command has no room for it.
    enable_c1: &'static [u8],
    /// The sets of which a model may have one, for its Kanji mode.
    double_byte: &'static [&'static str],
}

const FAMILIES: [Family; 3] = [
    Family {
        name: "escpos",
        maker: "Epson",
        select: b"\x1bt",
        number_len: 1,
        numbers: ESCPOS_NUMBERS,
        displaced: None,
        enable_c1: b"",
        double_byte: &ESCPOS_DOUBLE_BYTE,
    },
    Family {
        name: "star",
        maker: "Star",
        select: b"\x1b\x1dt",
        number_len: 1,
        numbers: STAR_NUMBERS,
        displaced: None,
        enable_c1: b"",
        double_byte: &[],
    },
    Family {
        name: "escp",
        maker: "Epson",
        select: b"\x1b(t\x03\x00\x01",
        number_len: 2,
        numbers: ESCP_NUMBERS,
        displaced: Some("cp437"),
        enable_c1: b"\x1b6",
        double_byte: &[],
    },
];

/// The `n` of `ESC t n`, on which escpos-printer-db and ReceiptPrinterEncoder agree. Only the first
/// names a set for page 21.
#[rustfmt::skip]
const ESCPOS_NUMBERS: &[(&str, u16)] = &[
    ("cp437", 0), ("cp850", 2), ("cp860", 3), ("cp863", 4), ("cp865", 5), ("cp851", 11),
    ("cp857", 13), ("cp737", 14), ("iso-8859-7", 15), ("cp1252", 16), ("cp866", 17), ("cp852", 18),
    ("cp858", 19), ("cp874", 21), ("tis-620", 21), ("cp720", 32), ("cp775", 33), ("cp855", 34),
    ("cp861", 35), ("cp862", 36), ("cp864", 37), ("cp869", 38), ("iso-8859-2", 39),
    ("iso-8859-15", 40), ("cp774", 42), ("cp772", 43), ("cp1125", 44), ("cp1250", 45),
    ("cp1251", 46), ("cp1253", 47), ("cp1254", 48), ("cp1255", 49), ("cp1256", 50), ("cp1257", 51),
    ("cp1258", 52), ("rk1048", 53),
];

/// The `n` of `ESC GS t n`, from the STAR Line Mode Command Specifications.
#[rustfmt::skip]
const STAR_NUMBERS: &[(&str, u16)] = &[
    ("cp437", 1), ("cp858", 4), ("cp852", 5), ("cp860", 6), ("cp861", 7), ("cp863", 8),
    ("cp865", 9), ("cp866", 10), ("cp855", 11), ("cp857", 12), ("cp862", 13), ("cp864", 14),
    ("cp737", 15), ("cp851", 16), ("cp869", 17), ("cp772", 19), ("cp774", 20), ("cp874", 21),
    ("tis-620", 21), ("cp1252", 32), ("cp1250", 33), ("cp1251", 34),
];

/// The `d2` and `d3` of `ESC ( t`, from EscaPy.
#[rustfmt::skip]
const ESCP_NUMBERS: &[(&str, u16)] = &[
    ("cp437", 1), ("cp737", 1 + 256 * 16), ("cp850", 3), ("cp851", 4), ("cp855", 6), ("cp860", 7),
    ("cp863", 8), ("cp865", 9), ("cp852", 10), ("cp857", 11), ("cp862", 12), ("cp864", 13),
    ("cp866", 14), ("cp869", 15), ("cp861", 24), ("iso-8859-7", 29 + 256 * 7),
    ("iso-8859-1", 29 + 256 * 16), ("iso-8859-9", 31), ("hp-roman8", 35), ("cp774", 36),
    ("cp720", 42), ("iso-8859-2", 127 + 256 * 2),
];

/// The page of the half-width kana.
const KATAKANA: u16 = 1;

/// The first two are Japanese. The Chinese and Korean models wake in their Kanji mode.
const ESCPOS_DOUBLE_BYTE: [&str; 9] = [
    "shift_jis",
    "cp932",
    "gbk",
    "gb2312",
    "gb18030",
    "big5",
    "big5-hkscs",
    "euc-kr",
    "cp949",
];
const SELECT_KANJI: &[u8] = b"\x1c&";
const SELECT_SHIFT_JIS: &[u8] = b"\x1cC\x01";
const SELECT_JIS: &[u8] = b"\x1cC\x00";

impl Family {
    /// Splits a name of the form `PRINTER+SETS`.
    pub(super) fn of(name: &str) -> Option<(&'static Self, &str)> {
        let (printer, sets) = name.split_once('+')?;
        let family = (FAMILIES.iter()).find(|it| printer.eq_ignore_ascii_case(it.name))?;
        Some((family, sets))
    }

    /// Makes the printer that has `sets` too, and its own name. An error is the reason why none can.
    pub(super) fn with(&self, sets: &str) -> Result<(String, Codeset)> {
        let (mut own, mut printer) = (self.name.to_owned(), codeset(self.name)?);
        let (room, mut double_byte) = (MAX_PAGES - printer.shifts.len(), None);
        if let Some(name) = self.displaced.map(canonical).transpose()? {
            // Both the state that the printer wakes in and the table's one page are that set.
            printer.shifts.fill(self.selector(self.number_of(&name)?));
            self.add_single_byte(&mut printer, &name, None)?;
        }
        for addition in sets.split('+') {
            let (name, number) = self.parse(addition)?;
            own += &format!("+{name}");
            own.extend(number.map(|it| format!("={it}")));
            if !self.double_byte.contains(&&*name) {
                self.add_single_byte(&mut printer, &name, number)?;
            } else if number.is_some() {
                bail!("{name} is printed in Kanji mode, which has no number; leave that out");
            } else if let Some(first) = double_byte.replace(name.clone()) {
                bail!("a printer has one double-byte set; leave out {first} or {name}");
            }
        }
        if let Some(name) = double_byte {
            self.add_double_byte(&mut printer, &name)?;
        }
        if printer.shifts.len() > MAX_PAGES {
            let japanese =
                (self.double_byte.first()).map_or("", |_| ", of which Japanese takes two");
            bail!("a table has room for {room} more pages{japanese}; leave a set out");
        }
        for (number, layer) in (0..).zip(&mut printer.layers[..printer.shifts.len()]) {
            layer.when = Condition::state(number);
        }
        Ok((own, printer))
    }

    /// Reads `SET` or `SET=N`, and returns the set's own name.
    fn parse(&self, addition: &str) -> Result<(String, Option<u16>)> {
        let (name, number) =
            (addition.split_once('=')).map_or((addition, None), |it| (it.0, Some(it.1)));
        if name.is_empty() {
            bail!("a code set must follow each +, as in {}+cp857", self.name);
        }
        let most = u16::MAX >> (16 - 8 * self.number_len);
        let wrong = || anyhow!("the page's number in {addition} is not one from 0 to {most}");
        let read = |number: &str| number.parse().ok().filter(|&it| it <= most);
        let number = number.map(|it| read(it).ok_or_else(wrong)).transpose()?;
        Ok((canonical(name)?, number))
    }

    fn number_of(&self, name: &str) -> Result<u16> {
        let is_named = |it: &&(&str, u16)| canonical(it.0).is_ok_and(|own| own == name);
        let maker = self.maker;
        (self.numbers.iter().find(is_named).map(|it| it.1)).with_context(|| {
            format!("gls knows no page of {maker}'s for {name}; find its number in the printer's manual or self-test, and write {name}=NUMBER")
        })
    }

    fn selector(&self, number: u16) -> Vec<u8> {
        [self.select, &number.to_le_bytes()[..self.number_len]].concat()
    }

    fn add_single_byte(&self, to: &mut Codeset, name: &str, number: Option<u16>) -> Result<()> {
        let mut layer = codeset(name)?.upper_half().unwrap_or_default();
        if layer.inputs.is_empty() {
            let others = match self.double_byte {
                [] => String::new(),
                sets => format!(", or one of {}", sets.join(", ")),
            };
            bail!("{name} is no code page of this printer; name an 8-bit set{others}");
        }
        let number = number.map_or_else(|| self.number_of(name), Ok)?;
        for code in layer.outputs.values_mut().filter(|it| it[0] < 0xa0) {
            *code = [self.enable_c1, code].concat();
        }
        add_page(to, self.selector(number), layer);
        Ok(())
    }

    fn add_double_byte(&self, to: &mut Codeset, name: &str) -> Result<()> {
        let set = codeset(name)?;
        let codes = Trial::new(&set)?;
        // The first page is how programs expect to find the printer.
        let (mut select, mut restore) = (SELECT_KANJI, SELECT_KANJI);
        if self.double_byte[..2].contains(&name) {
            (select, restore) = (SELECT_SHIFT_JIS, SELECT_JIS);
            let mut kana = Layer::default();
            ((0xa1..=0xdf).zip('｡'..)).for_each(|(code, c)| kana.map(&[code], c));
            add_page(to, self.selector(KATAKANA), kana);
            let cancel = Command::new(SELECT_JIS, [Step::Effect(Effect::SingleByte)]);
            to.commands.insert(0, cancel);
        }
        // What a page has in one column must not come out in two, and shift the prices.
        let narrow = to.outputs().map(|it| codes.send(it.0.as_bytes()));
        let narrow = narrow.filter(|(code, is_exact)| *is_exact && !code.is_ascii());
        let mut layer = set.layers.into_iter().next().unwrap_or_default();
        layer.inputs.retain(|_, it| !it.is_defined());
        (layer.inputs).extend(narrow.map(|it| (it.0, Meaning::Undefined)));
        layer.outputs.retain(|text, code| {
            let is_private = matches!(text.parse(), Ok('\u{e000}'..='\u{f8ff}'));
            code.len() > 1 && !layer.inputs.contains_key(code) && !is_private
        });
        layer.builtin_direction = Direction::Output;
        add_page(to, select.into(), layer);
        to.shifts[0].extend(restore);
        Ok(())
    }
}

/// The page takes the place of any that has its number or its set.
fn add_page(Codeset { shifts, layers, .. }: &mut Codeset, selector: Vec<u8>, layer: Layer) {
    let same_as = |other: &Layer| {
        layer.builtin.is_none()
            && (layer.inputs.iter()).all(|(code, it)| other.inputs.get(code) == Some(it))
            && (layer.outputs.iter()).all(|(text, it)| other.outputs.get(text) == Some(it))
    };
    // The first page is the state that the printer wakes in.
    for at in (1..shifts.len()).rev() {
        if shifts[at] == selector || same_as(&layers[at]) {
            drop((shifts.remove(at), layers.remove(at)));
        }
    }
    layers.insert(shifts.len(), layer);
    shifts.push(selector);
}
