// SPDX-License-Identifier: MIT OR GPL-2.0

//! `TABLE//translit`: spelling out what a device lacks, mostly in AnyAscii's words.

use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use any_ascii::any_ascii_char;
use gls_core::equivalent::equivalents;
use gls_core::lookalike::lookalike;
use gls_core::table::Header;

use crate::compile::trial::Trial;
use crate::compile::{Codeset, CompileError, Layer};

pub const TRANSLIT: &str = "//translit";

/// Europe's letters and common signs. All of Unicode would not fit the budget.
const SPELT_OUT: &[RangeInclusive<char>] = &[
    '"'..='"',
    '¡'..='ſ',
    'Ά'..='ώ',
    'Ѐ'..='џ',
    'Ґ'..='ӹ',
    'ẞ'..='ẞ',
    '‐'..='⁄',
    '⁰'..='ⁱ',
    '⁴'..='₎',
    '₠'..='₿',
    '℃'..='℃',
    '℉'..='℉',
    '№'..='№',
    '™'..='™',
    '\u{2126}'..='\u{2126}',
    '⅓'..='⅞',
    '←'..='←',
    '→'..='→',
    '↔'..='↔',
    '⇐'..='⇐',
    '⇒'..='⇒',
    '≠'..='≠',
    '≤'..='≥',
    '①'..='⑨',
    'ﬀ'..='ﬆ',
];
/// A longer word would leave no room for a device's longest prefixes.
const MAX_WORD: usize = 5;

/// Returns what comes before `//translit`, and whether that was there.
pub fn without_translit(table: &Path) -> (&Path, bool) {
    let bytes = table.as_os_str().as_bytes();
    let (start, end) = bytes.split_at(bytes.len().saturating_sub(TRANSLIT.len()));
    match end.eq_ignore_ascii_case(TRANSLIT.as_bytes()) {
        true => (Path::new(OsStr::from_bytes(start)), true),
        false => (table, false),
    }
}

/// Returns AnyAscii's word for `c`, unless that could change a number or a sense. It may be empty.
fn spelling(c: char) -> String {
    let word = any_ascii_char(c);
    let spelt = match c {
        '¼'..='¾' | '⅓'..='⅞' => &format!(" {word} "),
        '²' | '³' | '¹' | '⁰'..='ⁿ' => &format!("^{word}"),
        '₀'..='₎' => &format!("_{word}"),
        '①'..='⑨' => &format!("({word})"),
        '"' => "''",
        '‰' => " o/oo",
        '≠' => "!=",
        '←' => "<--",
        '→' => "->",
        '↔' => "<->",
        '⇐' => "<==",
        '⇒' => "=>",
        // These letters are units too: 5 μg is not 5 mg, and 10Ω must not look like 100.
        'μ' => "mu",
        'Ω' | '\u{2126}' => "Oh",
        // These would be a dollar, a comma, a plus, a percentage, or a multiplier as in 5K.
        '¤' | '¸' | '†' | '‡' | '‱' | '₥' | '₭' | '₮' | '₲' | '₸' | '₻' => "",
        _ => word,
    };
    spelt.into()
}

/// Gives `set` a word for each character that it lacks, where that is more than the look-alike.
pub fn spell_out(set: &mut Codeset) -> Result<(), CompileError> {
    let trial = Trial::new(set)?;
    let has_letter = |c: char| trial.has(c) || trial.has(c.to_ascii_uppercase());
    let word_for = |c: char| {
        let word = spelling(c);
        let has_better = match lookalike(c) {
            // The spelling of an equivalent would come first: `µ` would get that of `μ`.
            Some(_) if c == 'µ' => false,
            // A letter is spelt by its sound: Cyrillic `р` is `r`, though it looks like `p`.
            Some(alike) if c.is_alphabetic() => alike == word.as_bytes(),
            Some(alike) => word.len() <= 1 || alike.is_empty(),
            None => false,
        };
        let is_lacking = !trial.has(c) && !equivalents(c).any(|it| !it.is_ascii() && trial.has(it));
        let is_usable = (1..=MAX_WORD).contains(&word.len()) && word.chars().all(has_letter);
        (is_lacking && is_usable && !has_better).then(|| (c.into(), trial.send(word.as_bytes()).0))
    };
    let words = Vec::from_iter(SPELT_OUT.iter().cloned().flatten().filter_map(word_for));
    if set.layers.len() > 1 && !set.has(Header::PAGES) || set.layers.is_empty() {
        set.layers.push(Layer::default());
    }
    let last = set.layers.len() - 1;
    set.layers[last].outputs.extend(words);
    Ok(())
}
