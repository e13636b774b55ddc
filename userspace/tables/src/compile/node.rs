// SPDX-License-Identifier: MIT OR GPL-2.0

//! Turns input sequences into headers, pointers and values.
//!
//! The bytes that end a sequence in one header can be cut into ranges and lists in many ways.
//! There are at most 256 of them, so the cheapest way is found by dynamic programming.

use gls_core::table::{Action, Entry, Kind};

use super::arrays::{Arrays, STRING_OVERHEAD};
use super::{Layer, Meaning};

/// A byte that ends a sequence.
#[derive(Clone, Copy)]
struct Ending<'a> {
    byte: u8,
    meaning: &'a Meaning,
    is_reversible: bool,
}

/// Adds the inputs of `layer`, and returns their root header.
pub(super) fn add_tree(arrays: &mut Arrays, layer: &Layer) -> Option<u16> {
    let sequences = Vec::from_iter(layer.inputs.keys());
    (!sequences.is_empty()).then(|| add_header(arrays, layer, &sequences, 0))
}

/// Adds the header for byte `depth` of sorted sequences that agree up to there.
fn add_header(arrays: &mut Arrays, layer: &Layer, sequences: &[&Vec<u8>], depth: usize) -> u16 {
    let mut endings = Vec::new();
    let mut longer = Vec::new();
    for mut group in sequences.chunk_by(|a, b| a[depth] == b[depth]) {
        let bytes = group[0];
        if bytes.len() == depth + 1 {
            endings.push(Ending {
                byte: bytes[depth],
                meaning: &layer.inputs[bytes],
                is_reversible: layer.is_reversible(bytes),
            });
            group = &group[1..];
        }
        if !group.is_empty() {
            longer.push((bytes[depth], group));
        }
    }

    let header = arrays.entries.len();
    let runs = cheapest_runs(&endings);
    let pointers = header + 1 + runs.len();
    arrays.entries.push(Entry {
        status: Kind::Header as u8,
        pointer: (header + 1) as i16,
        value: (pointers + longer.len()) as u16,
        ..Entry::default()
    });
    for (kind, run) in runs {
        let entry = value_entry(arrays, kind, run);
        arrays.entries.push(entry);
    }
    arrays.entries.extend(longer.iter().map(|&(byte, _)| Entry {
        status: Kind::Pointer as u8,
        low: byte,
        high: byte,
        ..Entry::default()
    }));
    for (place, (_, group)) in (pointers..).zip(longer) {
        arrays.entries[place].pointer = add_header(arrays, layer, group, depth + 1) as i16;
    }
    header as u16
}

fn code_point(ending: &Ending<'_>) -> Option<u32> {
    match *ending.meaning {
        Meaning::Char(c) => Some(c.into()),
        _ => None,
    }
}

/// Cuts `endings` into the runs, one for each entry, that take the fewest bytes.
fn cheapest_runs<'e, 'a>(endings: &'e [Ending<'a>]) -> Vec<(Kind, &'e [Ending<'a>])> {
    // For each start: the cost of all from there on, and the kind and length of the first run.
    let mut best = vec![(0, Kind::Undefined, 0); endings.len() + 1];
    for start in (0..endings.len()).rev() {
        let options = (1..).zip(runs_from(&endings[start..]));
        let totals = options.map(|(len, (kind, cost))| (cost + best[start + len].0, kind, len));
        best[start] = totals
            .min_by_key(|option| option.0)
            .expect("one ending is a run");
    }
    let mut runs = Vec::new();
    let mut start = 0;
    while start < endings.len() {
        let (_, kind, len) = best[start];
        runs.push((kind, &endings[start..start + len]));
        start += len;
    }
    runs
}

/// Gives the kind and cost of one entry for the first ending, the first two, and so on for as
/// long as one entry can hold them.
fn runs_from<'e>(endings: &'e [Ending<'_>]) -> impl Iterator<Item = (Kind, usize)> + 'e {
    let first = endings[0];
    let (mut least, mut most, mut consecutive) = (u32::MAX, 0, true);
    endings
        .iter()
        .enumerate()
        .map_while(move |(place, ending)| {
            let span = usize::from(ending.byte - first.byte) + 1;
            let gapless = span == place + 1;
            let Meaning::Char(base) = *first.meaning else {
                let kind = match first.meaning {
                    Meaning::Text(_, Action::NONE) => Kind::Text,
                    Meaning::Text(..) => Kind::Action,
                    _ => Kind::Undefined,
                };
                return (gapless && ending.meaning == first.meaning).then_some((kind, Entry::SIZE));
            };
            let c = code_point(ending).filter(|_| ending.is_reversible == first.is_reversible)?;
            (least, most) = (least.min(c), most.max(c));
            consecutive &= gapless && c == u32::from(base) + place as u32;
            match most - least {
                _ if consecutive => Some((Kind::Range, Entry::SIZE)),
                ..0xff => Some((Kind::List8, Entry::SIZE + STRING_OVERHEAD + span)),
                0xff..0xffff => Some((Kind::List16, Entry::SIZE + STRING_OVERHEAD + 2 * span)),
                _ => None,
            }
        })
}

fn value_entry(arrays: &mut Arrays, kind: Kind, run: &[Ending<'_>]) -> Entry {
    let (first, low, high) = (run[0], run[0].byte, run[run.len() - 1].byte);
    let base = run.iter().filter_map(code_point).min().unwrap_or(0);
    let pointer = match (kind, first.meaning) {
        (Kind::List8 | Kind::List16, _) => {
            let size = if kind == Kind::List8 { 1 } else { 2 };
            let mut list = vec![0xff; (usize::from(high - low) + 1) * size];
            for ending in run {
                let offset = code_point(ending).unwrap_or(base) - base;
                let at = usize::from(ending.byte - low) * size;
                list[at..at + size].copy_from_slice(&offset.to_le_bytes()[..size]);
            }
            arrays.add_string(list)
        }
        (Kind::Text, Meaning::Text(text, _)) => arrays.share_string(text.clone().into()),
        (_, Meaning::Text(text, Action { keep, flip })) => arrays
            .share_string([&keep.to_le_bytes(), &flip.to_le_bytes(), text.as_bytes()].concat()),
        _ => 0,
    };
    Entry {
        status: kind as u8 | (u8::from(first.is_reversible) * Entry::REVERSIBLE),
        low,
        high,
        plane: (base >> 16) as u8,
        pointer: pointer as i16,
        value: base as u16,
    }
}
