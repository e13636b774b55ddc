// SPDX-License-Identifier: MIT OR GPL-2.0

//! A layer in the making. It remembers where each mapping came from, to name both sides of a
//! conflict.

use std::collections::BTreeMap;

use super::{Entry, Error, Place, Result, MAX_MAPPINGS};
use crate::compile::{
    input_fault, output_fault, show, show_output, Codeset, Layer, Meaning, BUDGET,
};

const ESC: u8 = 0x1b;
/// Long enough for the next byte of an escape sequence at 110 baud, in 1/100 s.
pub const ESCAPE_TIMEOUT: u16 = 20;
/// Long enough for a person to find the key that follows a dead key.
const DEAD_KEY_TIMEOUT: u16 = 100;

#[derive(Default)]
pub(super) struct Draft {
    pub(super) layer: Layer,
    input_lines: BTreeMap<Vec<u8>, usize>,
    output_lines: BTreeMap<String, usize>,
}

/// Refuses an entry that has reached `count` mappings, if those are too many.
pub(super) fn check_count(count: usize, place: Place) -> Result<()> {
    match count <= MAX_MAPPINGS {
        true => Ok(()),
        false => Err(place.error(format!(
            "more than {MAX_MAPPINGS} mappings or lines, which is the limit; a table has {BUDGET} bytes"
        ))),
    }
}

impl Draft {
    pub(super) fn read(&mut self, bytes: Vec<u8>, meaning: Meaning, place: Place) -> Result<()> {
        input_fault(&bytes, &meaning).map_or(Ok(()), |it| Err(place.error(it)))?;
        check_count(self.layer.inputs.len(), place)?;
        let line = *self.input_lines.entry(bytes.clone()).or_insert(place.line);
        match self.layer.inputs.insert(bytes.clone(), meaning.clone()) {
            Some(old) if old != meaning => {
                let both = [&meaning, &old].map(|it| show(&bytes, "->", it));
                Err(conflict(place, both, line))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn send(&mut self, text: &str, bytes: Vec<u8>, place: Place) -> Result<()> {
        output_fault(text, &bytes).map_or(Ok(()), |it| Err(place.error(it)))?;
        check_count(self.layer.outputs.len(), place)?;
        let line = *self.output_lines.entry(text.into()).or_insert(place.line);
        match self.layer.outputs.insert(text.into(), bytes.clone()) {
            Some(old) if old != bytes => {
                let both = [&bytes, &old].map(|it| show_output(text, it));
                Err(conflict(place, both, line))
            }
            _ => Ok(()),
        }
    }

    /// Removes from `base` what this layer does not leave open.
    ///
    /// A character loses its code when the layer gives that code to another in both directions:
    /// where `[` is typed and shown as `Ä`, the device has no bracket.
    pub(super) fn trim(&self, base: &mut Layer) {
        let (inputs, outputs) = (&self.layer.inputs, &self.layer.outputs);
        let is_taken = |bytes: &Vec<u8>| {
            let is_sent_so = |it: &Meaning| outputs.get(&it.text()) == Some(bytes);
            (inputs.get(bytes)).is_some_and(|it| !it.is_defined() || is_sent_so(it))
        };
        base.inputs.retain(|bytes, _| !inputs.contains_key(bytes));
        (base.outputs).retain(|text, bytes| !outputs.contains_key(text) && !is_taken(bytes));
    }

    /// Finishes the layer, with `base` for all that it does not mention.
    pub(super) fn over(mut self, mut base: Layer) -> Layer {
        self.trim(&mut base);
        self.layer.fill_from(base);
        self.layer
    }
}

fn conflict(place: Place, [later, earlier]: [String; 2], line: usize) -> Error {
    place.error(format!(
        "`{later}` conflicts with `{earlier}` on line {line}"
    ))
}

/// Finishes a file of a format that holds one code set.
pub(super) fn whole_file(set: Codeset, pass_controls: Option<bool>, warnings: Vec<Error>) -> Entry {
    Entry {
        codeset: with_defaults(set, pass_controls, None),
        place: Place::START,
        warnings,
    }
}

/// Settles whether control sequences pass and how long input waits, unless the source has.
///
/// They pass if the device has ASCII's ESC and translation could otherwise damage them. Input needs
/// a timeout only if something that is complete can also be the start of something longer.
pub fn with_defaults(mut set: Codeset, pass: Option<bool>, timeout: Option<u16>) -> Codeset {
    let plain = |byte: u8| {
        let is_read = |it: &Layer| it.char_of(byte) == Some(byte.into());
        let is_sent = |it: &Layer| it.code_of(byte.into()) == Some(&[byte]);
        set.layers.iter().any(is_read) && set.layers.iter().any(is_sent)
    };
    let at_risk = set.shifts.len() > 1 || !(b' '..=b'~').all(plain);
    let pass_controls = pass.unwrap_or(plain(ESC) && at_risk);

    let prefixes = prefixes(&set);
    let has_raw_input = set.raw.iter().any(|rule| rule.direction.has_input());
    let timeout = timeout.unwrap_or(if prefixes.iter().any(|short| !short.starts_with(&[ESC])) {
        DEAD_KEY_TIMEOUT
    } else if pass_controls || !prefixes.is_empty() || has_raw_input {
        ESCAPE_TIMEOUT
    } else {
        0
    });
    (set.pass_controls, set.timeout) = (pass_controls, timeout);
    set
}

/// The input sequences that are the start of a longer one which can be read in the same state.
fn prefixes(set: &Codeset) -> Vec<&[u8]> {
    let mut sequences = Vec::new();
    for layer in &set.layers {
        sequences.extend(layer.defined().iter().map(|it| (&it.0[..], layer.when)));
    }
    sequences.sort_by_key(|&(bytes, _)| bytes);
    let prefixes = sequences.iter().enumerate().filter(|&(at, (short, a))| {
        let mut later = (sequences[at..].iter()).take_while(|it| it.0.starts_with(short));
        later.any(|(long, b)| long != short && (a.value ^ b.value) & a.mask & b.mask == 0)
    });
    prefixes.map(|(_, &(short, _))| short).collect()
}
