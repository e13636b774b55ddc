// SPDX-License-Identifier: MIT OR GPL-2.0

//! A table as a code chart, laid out as terminals' manuals do: the high nibble picks the column.

use std::collections::BTreeMap;

use anyhow::Result;
use gls_core::table::Header;
use gls_core::width::width;

use crate::compile::trial::Trial;
use crate::compile::{
    show, show_output, Action, Builtin, Codeset, Condition, Direction, Escapes, Layer, Meaning,
    Model, TRAITS,
};
use crate::compiled::Compiled;
use crate::printing::{hex, label};

const CELL: usize = 4;
const C0: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI \
                  DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP";
const C1: &str = "DEL PAD HOP BPH NBH IND NEL SSA ESA HTS HTJ VTS PLD PLU RI SS2 SS3 \
                  DCS PU1 PU2 STS CCH MW SPA EPA SOS SGC SCI CSI ST OSC PM APC NBS";
/// The cell of a code that is not simply one character.
const LISTED: &str = "...";

/// The chart of the device's code set, and of the system's unless that is UTF-8.
pub fn render(compiled: &Compiled) -> Result<String> {
    let model = compiled.model();
    let mut text = format!(
        "{}, {} bytes\n",
        label(&compiled.name()),
        compiled.bytes().len()
    );
    for (side, set) in sides(model) {
        for (number, layer) in set.layers.iter().enumerate() {
            text += &format!("\n{side} codes{}\n", conditions(set, number));
            text += &layer_chart(layer)?;
        }
    }
    let remarks = remarks(&model.device);
    Ok(text + if remarks.is_empty() { "" } else { "\n" } + &remarks)
}

/// What the table says of the device's own sequences, a line for each thing.
fn remarks(set: &Codeset) -> String {
    let mut text = String::new();
    if set.escapes != Escapes::All {
        text += &format!("Suggests --escapes {}\n", set.escapes.name());
    }
    if !set.term.is_empty() {
        let [rows, columns] = set.size;
        text += &format!("Terminal {}, {rows} rows of {columns}\n", set.term);
    }
    let traits = Vec::from_iter(TRAITS.iter().filter(|it| set.has(it.1)).map(|it| it.0));
    if !traits.is_empty() {
        text += &format!("Traits: {}\n", traits.join(", "));
    }
    if set.margin > 0 {
        text += &format!("A new line after {} columns\n", set.margin);
    }
    for rule in &set.raw {
        let way = match rule.direction {
            Direction::Both => "both ways",
            Direction::Input => "on input",
            Direction::Output => "on output",
        };
        let (prefix, count) = (hex(&rule.prefix), rule.count);
        text += &format!("{prefix} and {count} more bytes pass as they are, {way}\n");
    }
    text.extend(set.commands.iter().map(|it| format!("Command {it}\n")));
    text
}

/// All that the table says, with a line for each mapping.
pub fn dump(compiled: &Compiled) -> String {
    let model = compiled.model();
    let mut text = format!(
        "# {}, {} bytes, codeid {:x}:{:x}, timeout {}/100 s\n",
        label(&compiled.name()),
        compiled.bytes().len(),
        model.codeid.device,
        model.codeid.inode,
        model.device.timeout
    );
    text.extend(remarks(&model.device).lines().map(|it| format!("# {it}\n")));
    for (side, set) in sides(model) {
        if set.pass_controls {
            text += &format!("# {side} control sequences pass untranslated\n");
        }
        for (number, layer) in set.layers.iter().enumerate() {
            text += &format!("# {side} codes{}\n", conditions(set, number));
            text.extend(layer.inputs.keys().map(|it| show_input(layer, it) + "\n"));
            text.extend(layer.output_only().map(|it| show_output(it.0, it.1) + "\n"));
            if let Some(builtin) = layer.builtin {
                text += &format!("# The rest is built in: {builtin:?}\n");
            }
        }
    }
    text
}

fn sides(model: &Model) -> impl Iterator<Item = (&str, &Codeset)> {
    let system = model.system.iter().map(|set| ("System", set));
    [("Device", &model.device)].into_iter().chain(system)
}

fn show_input(layer: &Layer, bytes: &[u8]) -> String {
    let arrow = if layer.is_reversible(bytes) {
        "<->"
    } else {
        "->"
    };
    show(bytes, arrow, &layer.inputs[bytes])
}

fn layer_chart(layer: &Layer) -> Result<String> {
    let builtin = builtin_codes(layer)?;
    let mut cells = BTreeMap::new();
    for (bytes, meaning) in builtin.iter().chain(layer.defined()) {
        match (&bytes[..], meaning) {
            (&[byte], &Meaning::Char(c)) => _ = cells.insert(byte, glyph(c)),
            _ => _ = cells.entry(bytes[0]).or_insert_with(|| LISTED.into()),
        }
    }
    let (mut ignored, mut sequences) = (Vec::new(), String::new());
    for (bytes, meaning) in layer.defined() {
        match meaning {
            Meaning::Char(_) if bytes.len() == 1 || builtin.contains_key(bytes) => (),
            Meaning::Text(text, Action::NONE) if text.is_empty() => ignored.push(&bytes[..]),
            _ => sequences += &item(&meaning.text(), show_input(layer, bytes)),
        }
    }
    let output = |(text, bytes): (&String, &Vec<u8>)| item(text, show_output(text, bytes));
    let outputs = layer.output_only().map(output).collect();

    let mut text = grid(&cells) + &double_byte_rows(&builtin);
    for (title, items) in [("Sequences and keys", sequences), ("Output only", outputs)] {
        if !items.is_empty() {
            text += &format!("\n{title}:\n{items}");
        }
    }
    if !ignored.is_empty() {
        text += &format!("\nIgnored on input: {}\n", ranges(&ignored));
    }
    if layer.builtin == Some(Builtin::Utf8) {
        text += "\nAll of UTF-8.\n";
    } else if layer.builtin.is_some() && !layer.builtin_direction.has_input() {
        text += "\nOutput only: a built-in double-byte map.\n";
    }
    Ok(text)
}

/// The `codes`, with each run as `13 49 to 13 7e`.
fn ranges(codes: &[&[u8]]) -> String {
    let runs = codes.chunk_by(|a, b| {
        let ends = a.split_last().zip(b.split_last());
        ends.is_some_and(|(a, b)| a.1 == b.1 && a.0.checked_add(1) == Some(*b.0))
    });
    let runs = runs.map(|run| match run {
        [first, .., last] => format!("{} to {}", hex(first), hex(last)),
        _ => hex(run[0]),
    });
    runs.collect::<Vec<_>>().join(", ")
}

/// When a layer applies, for a set that has more than one.
fn conditions(set: &Codeset, number: usize) -> String {
    let layer = &set.layers[number];
    if set.layers.len() == 1 {
        return String::new();
    }
    if set.has(Header::PAGES) {
        return match set.shifts.get(number) {
            Some(enter) if enter.is_empty() => format!(", page {number}, as the device wakes"),
            Some(enter) => format!(", page {number}, sent after {}", hex(enter)),
            None => ", in every page".into(),
        };
    }
    let mut text = format!(", part {} of {}", number + 1, set.layers.len());
    if layer.when != Condition::ALWAYS {
        text += &format!(", read {}", when(layer.when));
    }
    let is_sent = !layer.outputs.is_empty() || layer.builtin.is_some();
    let states = (0..set.shifts.len()).filter(|state| (layer.shifts >> state) & 1 != 0);
    let shifts: Vec<_> = states.map(|state| hex(&set.shifts[state])).collect();
    if is_sent && (1..set.shifts.len()).contains(&shifts.len()) {
        text += &format!(", sent after {}", shifts.join(" or "));
    }
    text
}

fn when(condition: Condition) -> String {
    let Condition { mask, value, any } = condition;
    let fixed = match mask {
        0 => None,
        u16::MAX => Some(format!("is {value}")),
        _ => Some(format!("& {mask:#x} is {value:#x}")),
    };
    let mut tests = Vec::from_iter(fixed);
    tests.extend((any != 0).then(|| format!("has a bit of {any:#x}")));
    format!("when the state {}", tests.join(" and "))
}

/// `c`, or something visible in its place.
fn glyph(c: char) -> String {
    let name = |names: &str, nth| names.split(' ').nth(nth).unwrap_or("?").to_owned();
    match c {
        '\0'..=' ' => name(C0, c as usize),
        '\x7f'..='\u{a0}' => name(C1, c as usize - 0x7f),
        '\u{ad}' => "SHY".into(),
        // These would reorder the chart, or not show.
        '\u{200b}'..='\u{200f}'
        | '\u{2028}'..='\u{202e}'
        | '\u{2060}'..='\u{206f}'
        | '\u{feff}' => format!("{:04X}", u32::from(c)),
        _ if width(c) == 0 => format!("\u{25cc}{c}"),
        _ => c.into(),
    }
}

fn pad(text: &str, columns: usize) -> String {
    let taken: usize = text.chars().map(width).sum();
    format!("{text}{}", " ".repeat(columns.saturating_sub(taken)))
}

fn row(title: &str, cells: impl Iterator<Item = String>) -> String {
    let cells: String = cells.map(|cell| pad(&cell, CELL)).collect();
    format!("{title}  {cells}").trim_end_matches(' ').to_owned() + "\n"
}

fn grid(cells: &BTreeMap<u8, String>) -> String {
    let (Some(first), Some(last)) = (cells.keys().next(), cells.keys().next_back()) else {
        return String::new();
    };
    let columns = || (first >> 4)..=(last >> 4);
    let mut text = "\n".to_owned() + &row("  ", columns().map(|high| format!("{high:x}_")));
    for low in 0..16 {
        let cell = |high: u8| cells.get(&((high << 4) | low)).cloned().unwrap_or_default();
        text += &row(&format!("_{low:x}"), columns().map(cell));
    }
    text
}

/// A line of a list: the text as it shows, and then its `mapping`.
fn item(text: &str, mapping: String) -> String {
    let glyphs: Vec<_> = text.chars().map(glyph).collect();
    format!("  {} {mapping}\n", pad(&glyphs.join(" "), 12))
}

fn double_byte_rows(codes: &BTreeMap<Vec<u8>, Meaning>) -> String {
    let mut rows: BTreeMap<_, [String; 16]> = BTreeMap::new();
    for (bytes, meaning) in codes {
        if let (&[lead, trail], &Meaning::Char(c)) = (&bytes[..], meaning) {
            rows.entry((lead, trail >> 4)).or_default()[usize::from(trail & 15)] = glyph(c);
        }
    }
    let mut text = String::new();
    if !rows.is_empty() {
        text = "\n".to_owned() + &row("     ", (0..16).map(|low| format!("_{low:x}")));
    }
    for ((lead, high), cells) in rows {
        text += &row(&format!("{lead:02x} {high:x}_"), cells.into_iter());
    }
    text
}

/// The codes of one or two bytes in a layer that refers to a double-byte charset. The table does
/// not list them, so a table of that layer alone is asked for each.
fn builtin_codes(layer: &Layer) -> Result<BTreeMap<Vec<u8>, Meaning>> {
    if matches!(layer.builtin, None | Some(Builtin::Utf8)) {
        return Ok(BTreeMap::new());
    }
    let alone = Layer {
        when: Condition::ALWAYS,
        shifts: 1,
        ..layer.clone()
    };
    let trial = Trial::new(&Codeset::stateless(alone))?;
    let decode = |bytes: &[u8]| {
        let (text, is_exact) = trial.read(bytes);
        let c = String::from_utf8(text).ok()?.parse().ok()?;
        is_exact.then(|| (bytes.to_vec(), Meaning::Char(c)))
    };
    let codes = (0..=255).flat_map(|lead| match decode(&[lead]) {
        Some(single) => vec![single],
        None => Vec::from_iter((0..=255).filter_map(|trail| decode(&[lead, trail]))),
    });
    Ok(codes.collect())
}
