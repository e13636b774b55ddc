// SPDX-License-Identifier: MIT OR GPL-2.0

//! Fitting a code set to a type of terminal, by what terminfo says of that.

mod commands;
mod lines;
mod pieces;

use gls_core::table::{Header, MAX_PREFIX_LEN};
use gls_terminfo::models::{C1_KEYS, COLORS, PICTURES};
use gls_terminfo::{Terminfo, Token};

use self::pieces::{pieces, renditions, sample, samples, sent, Piece, ESC, ESSENTIAL};
use super::refusal;
use crate::compile::trial::Trial;
use crate::compile::{
    compile, Codeset, Command, CompileError, Direction, Escapes, Meaning, Model, Raw,
};
use crate::source::ESCAPE_TIMEOUT;

/// Makes `model` that of this type of terminal.
pub fn fit(model: &mut Model, entry: &Terminfo) -> anyhow::Result<()> {
    let refused = |reason: String| refusal(entry.name(), reason);
    let failed = |error: CompileError| refused(error.to_string());
    let bare = Codeset {
        escapes: Escapes::All,
        traits: model.device.traits & Header::PAGES,
        finals: Vec::new(),
        ..model.device.clone()
    };
    let codes = Trial::new(&bare).map_err(failed)?;
    // EBCDIC, a teletype's code and the like have none of the bytes that terminfo speaks of.
    let is_ascii = codes.passes(b"\x1b09AZaz");

    let (pieces, set) = (pieces(entry), &mut model.device);
    let is_ansi = entry.is_ansi();
    set.term = entry.name().into();
    set.size = ["lines", "cols"].map(|it| entry.number(it).try_into().unwrap_or(0));
    // Only a teleprinter that has no automatic margins needs its width known.
    let columns = u8::try_from(entry.number("cols")).unwrap_or(0);
    set.margin = columns * u8::from(entry.has("hc") && !entry.has("am"));
    set.traits = (set.traits & (Header::PAGES | Header::NO_KEYBOARD)) | traits(entry, &pieces);
    let controls = pieces.iter().filter(|it| !is_ansi || !it.has_marker());
    set.finals = controls.filter_map(Piece::final_byte).collect();
    if entry.string("sc") != b"\x1b7" && is_ansi {
        set.finals.extend(b"su");
    }
    if set.escapes != Escapes::None && (is_ascii || is_ansi) {
        set.escapes = level(entry, &pieces);
    }
    if set.escapes == Escapes::All {
        set.traits &= !Header::FEW_MOTIONS;
    }
    if !is_ascii {
        set.finals.retain(|_| set.escapes != Escapes::None);
        return Ok(());
    }
    protect_keys(set, entry, &codes);
    lines::add(set, entry, &codes);
    if set.escapes == Escapes::Vt220 && entry.model().is_none_or(|it| it.has(C1_KEYS)) {
        set.traits |= take_controls(set);
    }

    if model.system.is_none() {
        set.commands.extend(stray_bytes(entry, &pieces));
    }
    let before = model.device.commands.clone();
    // The more that one character can become, the shorter a prefix has to be.
    for longest in [6, 4, 3, 2] {
        model.device.commands = [
            before.clone(),
            commands::printer(entry, longest),
            commands::derive(&pieces, model.device.escapes, longest),
        ]
        .concat();
        if compile(model) != Err(CompileError::Expands) {
            break;
        }
    }
    // The colour filter would say the same in other bytes.
    let mut unfiltered = model.device.clone();
    unfiltered.traits &= !Header::MONO;
    let trial = Trial::new(&unfiltered).map_err(failed)?;
    let is_lost = |name: &&str| !samples(entry, name).all(|it| trial.passes(&it));
    let lost = ESSENTIAL.into_iter().find(is_lost);
    lost.map_or(Ok(()), |name| Err(refused(reason(entry, name))))
}

/// Says why a `capability` cannot arrive whole.
fn reason(entry: &Terminfo, capability: &str) -> String {
    if entry.string(capability).is_ascii() {
        return format!("its `{capability}` cannot be told from text");
    }
    // The advice is the type with the longest part of this one's name whose strings are ASCII.
    let name = entry.name();
    let plain = name.replace("-8bit", "").replace("-8", "");
    let shorter = name.rmatch_indices(['-', '+']).map(|(at, _)| &name[..at]);
    let is_ascii = |it: Terminfo| ESSENTIAL.iter().all(|name| it.string(name).is_ascii());
    let mut siblings = [&plain[..]].into_iter().chain(shorter);
    let sibling = siblings.find(|it| Terminfo::find(it).is_some_and(is_ascii));
    let advice = sibling.map_or(String::new(), |name| {
        format!("; set the terminal to 7-bit controls, and use {name}")
    });
    format!("its `{capability}` has 8-bit controls, which are not UTF-8{advice}")
}

/// Lets through the bytes of its strings that are part of no UTF-8 character. The commonest is 0x80,
/// terminfo's NUL. Essential 8-bit controls are left out, since the filter would miss them.
fn stray_bytes(entry: &Terminfo, pieces: &[Piece]) -> Vec<Command> {
    let is_essential = |byte| ESSENTIAL.iter().any(|it| entry.string(it).contains(&byte));
    let is_used = |byte| (pieces.iter()).any(|it| it.tokens.contains(&Token::Literal(byte)));
    let strays = (0x80..=0xc1).chain(0xf5..=0xff);
    let strays = strays.filter(|&it| is_used(it) && (it == 0x80 || !is_essential(it)));
    strays.map(|byte| Command::new([byte], [])).collect()
}

fn traits(entry: &Terminfo, pieces: &[Piece]) -> u16 {
    let turns_off =
        |it: &Piece| renditions(&sample(&it.tokens)).any(|it| matches!(it, 22 | 24 | 27));
    // On some screens without colours, a colour's number selects an attribute.
    let needs_colors = (ESSENTIAL.into_iter().chain(["bold"]))
        .any(|name| renditions(&sent(entry, name)).any(|it| matches!(it, 30..=49 | 90..=107)));
    let moves = |name, last| samples(entry, name).any(|it| it == [ESC, b'[', b'1', b'2', last]);
    let has_steps = moves("cuu", b'A') && moves("cud", b'B') && moves("cuf", b'C');
    let has_colors = entry.number("colors") >= 2 || entry.model().is_some_and(|it| it.has(COLORS));
    [
        (!has_colors && !needs_colors, Header::MONO),
        (entry.string("kbs") == b"\x08", Header::BACKSPACE),
        (entry.is_ansi() && has_steps, Header::FEW_MOTIONS),
        (!pieces.iter().any(turns_off), Header::RESET_ONLY),
    ]
    .iter()
    .filter_map(|&(holds, flag)| holds.then_some(flag))
    .sum()
}

fn level(entry: &Terminfo, pieces: &[Piece]) -> Escapes {
    let opens = |letter| {
        let start = [ESC, letter].map(Token::Literal);
        pieces.iter().any(|it| it.tokens.starts_with(&start))
    };
    let takes_strings = match entry.model() {
        _ if !entry.is_ansi() => return Escapes::None,
        Some(model) if !entry.is_emulator() => model.has(PICTURES),
        // An emulator skips what it does not know.
        _ if entry.number("colors") >= 16 || opens(b']') => return Escapes::All,
        Some(model) => model.has(PICTURES),
        // Of other makers' types only the entry tells. One that has ECH is a VT220's peer.
        None => opens(b'P') || !entry.string("ech").is_empty(),
    };
    match takes_strings {
        true => Escapes::Vt220,
        false => Escapes::Vt100,
    }
}

/// Sees to it that programs read the keys as terminfo has them.
fn protect_keys(set: &mut Codeset, entry: &Terminfo, codes: &Trial) {
    let is_mapped = |key: &[u8]| set.codes().any(|it| it.len() > 1 && it[0] == key[0]);
    let altered = entry.keys().into_iter().filter(|key| {
        let is_sequence = (2..=MAX_PREFIX_LEN).contains(&key.len()) && key[0] < b' ';
        is_sequence && codes.read(key).0 != *key && !is_mapped(key)
    });
    let rules = altered.map(|prefix| Raw {
        prefix: prefix.into(),
        count: 0,
        direction: Direction::Input,
    });
    let rules: Vec<_> = rules.collect();
    if !rules.is_empty() && set.timeout == 0 {
        set.timeout = ESCAPE_TIMEOUT;
    }
    set.raw.extend(rules);
}

/// Has a terminal that is set to 8-bit controls send keys that programs know, where the code set
/// has no other use for those bytes. Returns the trait for that.
fn take_controls(set: &mut Codeset) -> u16 {
    let own = Vec::from_iter(set.inputs().filter(|it| (0x80..0xa0).contains(&it.0[0])));
    let has_letters = (own.iter()).any(|(bytes, it)| it.single_char() != Some(bytes[0].into()));
    if has_letters || set.layers.iter().any(|it| it.builtin.is_some()) {
        return 0;
    }
    if let (true, Some(layer)) = (own.is_empty(), set.layers.first_mut()) {
        for byte in 0x80..0xa0 {
            let control = Meaning::Char(byte.into());
            layer.inputs.entry(vec![byte]).or_insert(control);
        }
    }
    Header::C1_KEYS
}
