// SPDX-License-Identifier: MIT OR GPL-2.0

//! The mappings of a code set: what each sequence is read as, and what each text is sent as.

use std::collections::BTreeMap;

use gls_core::table::{MAX_INPUT_LEN, MAX_JOINED, MAX_OUTPUT_LEN, MAX_STEP};

use super::{Action, Builtin, Condition, Direction};
use crate::printing::hex;

/// Mappings that apply together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layer {
    /// The input states in which the layer applies. Input starts in state 0.
    pub when: Condition,
    /// Bit N is set if the layer's codes may be sent in output shift state N.
    pub shifts: u8,
    /// An ASCII character to put before any text that a later layer yields, as Alt puts ESC.
    pub prefix: Option<u8>,
    /// What each sequence of 1 to 16 bytes is read as.
    pub inputs: BTreeMap<Vec<u8>, Meaning>,
    /// The 0 to 32 bytes that are sent for one to four characters, which must come in one write.
    pub outputs: BTreeMap<String, Vec<u8>>,
    /// What deals with the sequences and characters that those two leave out.
    pub builtin: Option<Builtin>,
    /// The directions in which `builtin` does so.
    pub builtin_direction: Direction,
}

impl Default for Layer {
    /// Makes an empty layer for every input state and the first shift state.
    fn default() -> Layer {
        Layer {
            when: Condition::ALWAYS,
            shifts: 1,
            prefix: None,
            inputs: BTreeMap::new(),
            outputs: BTreeMap::new(),
            builtin: None,
            builtin_direction: Direction::Both,
        }
    }
}

impl Layer {
    /// Makes a layer that has `builtin` and nothing else yet.
    pub fn over(builtin: Builtin) -> Layer {
        Layer {
            builtin: Some(builtin),
            ..Layer::default()
        }
    }

    /// Maps `bytes` to `c` and back, in each direction that is still open.
    pub fn map(&mut self, bytes: &[u8], c: char) {
        self.inputs.entry(bytes.into()).or_insert(Meaning::Char(c));
        self.outputs.entry(c.into()).or_insert(bytes.into());
    }

    /// Maps ASCII to itself.
    pub fn with_ascii(mut self) -> Layer {
        (0..=0x7f).for_each(|byte| self.map(&[byte], byte.into()));
        self
    }

    /// Takes the mappings of `other` for what this one does not mention.
    pub(crate) fn fill_from(&mut self, other: Layer) {
        for (bytes, meaning) in other.inputs {
            self.inputs.entry(bytes).or_insert(meaning);
        }
        for (text, bytes) in other.outputs {
            self.outputs.entry(text).or_insert(bytes);
        }
    }

    /// Returns the character that `byte` is read as.
    pub(crate) fn char_of(&self, byte: u8) -> Option<char> {
        self.inputs.get(&[byte][..])?.single_char()
    }

    /// Returns what `c` is sent as.
    pub(crate) fn code_of(&self, c: char) -> Option<&[u8]> {
        Some(self.outputs.get(&c.to_string())?)
    }

    /// Lists the inputs that are defined as a table has them: those that differ only in their last
    /// byte are together, and single bytes come first.
    pub fn defined(&self) -> Vec<(&Vec<u8>, &Meaning)> {
        let mut inputs = Vec::from_iter(self.inputs.iter().filter(|it| it.1.is_defined()));
        inputs.sort_by_key(|(bytes, _)| bytes.split_last().map(|(_, start)| start));
        inputs
    }

    /// Returns whether `bytes` are read as a character that is also sent as them.
    pub(crate) fn is_reversible(&self, bytes: &[u8]) -> bool {
        matches!(self.inputs.get(bytes), Some(&Meaning::Char(c)) if self.code_of(c) == Some(bytes))
    }

    /// Lists the outputs that are not the reverse of an input.
    pub(crate) fn output_only(&self) -> impl Iterator<Item = (&String, &Vec<u8>)> {
        self.outputs.iter().filter(|(text, bytes)| {
            !matches!(self.inputs.get(*bytes), Some(&Meaning::Char(c)) if text.parse() == Ok(c))
        })
    }
}

/// What an input sequence stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// It is invalid, whatever the layer's `builtin` or a later layer says. A lead byte stands for
    /// all of its codes, and `builtin` never sends them.
    Undefined,
    Char(char),
    /// Any other text, or any that comes with a change to the input state.
    Text(String, Action),
}

impl Meaning {
    pub fn new(text: &str, action: Action) -> Meaning {
        match (text.parse(), action) {
            (Ok(c), Action::NONE) => Meaning::Char(c),
            _ => Meaning::Text(text.into(), action),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Meaning::Undefined => String::new(),
            Meaning::Char(c) => c.to_string(),
            Meaning::Text(text, _) => text.clone(),
        }
    }

    pub(crate) fn is_defined(&self) -> bool {
        *self != Meaning::Undefined
    }

    /// Returns the text if it is one character.
    pub fn single_char(&self) -> Option<char> {
        self.text().parse().ok()
    }
}

/// Says why no table can hold this input, if none can.
pub(crate) fn input_fault(bytes: &[u8], meaning: &Meaning) -> Option<String> {
    let len = bytes.len();
    if meaning.text().len() > MAX_STEP {
        return Some(format!("a value has at most {MAX_STEP} bytes"));
    }
    (!(1..=MAX_INPUT_LEN).contains(&len))
        .then(|| format!("an input sequence has 1 to {MAX_INPUT_LEN} bytes, not {len}"))
}

/// Says why no table can hold this output, if none can.
pub(crate) fn output_fault(text: &str, bytes: &[u8]) -> Option<String> {
    if !(1..=MAX_JOINED).contains(&text.chars().count()) {
        return Some(format!(
            "an output is for 1 to {MAX_JOINED} characters; write - for the output string"
        ));
    }
    (bytes.len() > MAX_OUTPUT_LEN)
        .then(|| format!("an output sequence has at most {MAX_OUTPUT_LEN} bytes"))
}

/// Writes a mapping as, for example, `19 42 65 <-> U+00E9`.
pub(crate) fn show(bytes: &[u8], arrow: &str, meaning: &Meaning) -> String {
    let value = |c: char| format!(" U+{:04X}", u32::from(c));
    let text = String::from_iter(meaning.text().chars().map(value));
    let change = match *meaning {
        Meaning::Undefined => return format!("{} undefined", hex(bytes)),
        Meaning::Text(_, Action::NONE) if text.is_empty() => " nothing",
        Meaning::Char(_) | Meaning::Text(_, Action::NONE) => "",
        Meaning::Text(_, Action { keep: 0, flip }) => &format!(" state {flip}"),
        Meaning::Text(_, Action { keep, flip }) => &format!(" state & {keep:#06x} ^ {flip:#06x}"),
    };
    let line = format!("{} {arrow}{text}{change}", hex(bytes));
    line.trim_start().into()
}

pub(crate) fn show_output(text: &str, bytes: &[u8]) -> String {
    show(bytes, "<-", &Meaning::new(text, Action::NONE))
}
