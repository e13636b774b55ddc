// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a table means, free of how it is stored.
//!
//! Translation goes through Unicode, so a code set is described once, whichever side it is on.
//! Nothing is implied: ASCII maps to itself only where a layer says so.

use gls_core::table::Header;
pub use gls_core::table::{Action, CodeId, Condition, Escapes, Nls};

use super::{Command, Layer, Meaning};

/// The traits that sources and charts name.
pub const TRAITS: &[(&str, u16)] = &[
    ("mono", Header::MONO),
    ("backspace", Header::BACKSPACE),
    ("few-motions", Header::FEW_MOTIONS),
    ("reset-only", Header::RESET_ONLY),
    ("c1-keys", Header::C1_KEYS),
    ("no-keyboard", Header::NO_KEYBOARD),
];

/// A whole table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// What identifies the table to the registry.
    pub codeid: CodeId,
    /// At most 31 bytes.
    pub language: String,
    /// At most 39 bytes.
    pub terminal: String,
    pub device: Codeset,
    /// The programs' code set, or `None` for UTF-8. It must be stateless, with one character for
    /// each sequence of at most four bytes, and no sequence that starts another.
    pub system: Option<Codeset>,
}

/// One code set, in terms of Unicode, and what is known of the device that has it. The fields from
/// `scancode` on mean nothing on the system's side, and their defaults take no room in a table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Codeset {
    /// Most sets have one layer. On input the longest match in any layer that applies wins, and
    /// the earlier layer wins a tie. On output the first code that needs no shift is sent, or
    /// failing that the first code.
    pub layers: Vec<Layer>,
    /// For each output shift state, the bytes that enter it from any other. Output starts in
    /// state 0. A set without shifts leaves this empty. Input has a state of its own, which
    /// only the [`Action`]s of mappings change.
    pub shifts: Vec<Vec<u8>>,
    /// ECMA-48 control sequences are in ASCII and pass untranslated. Such a set should have a
    /// timeout, which ends the sequence that a lone ESC seems to start.
    pub pass_controls: bool,
    /// The suggested wait for the rest of a sequence, in 1/100 s; 0 is for ever.
    pub timeout: u16,
    /// The device sends PC scancodes.
    pub scancode: bool,
    /// The sequences that the device is sent, unless the line says otherwise.
    pub escapes: Escapes,
    /// What the device sends or is sent that is not text.
    pub raw: Vec<Raw>,
    /// Its own sequences. The longest prefix wins, and then the earliest.
    pub commands: Vec<Command>,
    /// The bytes in which its control sequences end.
    pub finals: Vec<u8>,
    /// [`Header::MONO`] and the later flags. With [`Header::PAGES`], no layer names its shifts.
    pub traits: u16,
    /// Its name in terminfo, or nothing.
    pub term: String,
    /// The rows and the columns, or zeros.
    pub size: [u16; 2],
    /// The columns after which it must be sent a new line, or zero.
    pub margin: u8,
}

/// A prefix and its arguments, which pass as they are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Raw {
    /// 1 to 8 bytes, of which the first is ASCII.
    pub prefix: Vec<u8>,
    /// How many bytes follow it.
    pub count: u8,
    pub direction: Direction,
}

impl Codeset {
    pub fn stateless(layer: Layer) -> Codeset {
        Codeset {
            layers: vec![layer],
            ..Codeset::default()
        }
    }

    /// Returns whether any of `traits` holds.
    pub(crate) fn has(&self, traits: u16) -> bool {
        self.traits & traits != 0
    }

    /// Lists the inputs that its layers define.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = (&Vec<u8>, &Meaning)> {
        self.layers.iter().flat_map(Layer::defined)
    }

    /// Lists the outputs of its layers.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = (&String, &Vec<u8>)> {
        self.layers.iter().flat_map(|layer| &layer.outputs)
    }

    /// Lists every sequence that is read or sent.
    pub(crate) fn codes(&self) -> impl Iterator<Item = &Vec<u8>> {
        (self.inputs().map(|it| it.0)).chain(self.outputs().map(|it| it.1))
    }

    /// Returns the codes above ASCII that a printer's code page takes from a single-byte set.
    pub(crate) fn upper_half(self) -> Option<Layer> {
        let [mut layer] = <[Layer; 1]>::try_from(self.layers).ok()?;
        let is_upper = |bytes: &[u8]| matches!(bytes, [0x80..=0xff]);
        (layer.inputs).retain(|bytes, meaning| is_upper(bytes) && meaning.is_defined());
        // Another page may have what this one only has a stand-in for.
        let read = Vec::from_iter(layer.inputs.values().map(Meaning::text));
        (layer.outputs).retain(|text, bytes| is_upper(bytes) && read.contains(text));
        layer.builtin.is_none().then_some(layer)
    }
}

/// A code set too large for a table. Only UTF-8 includes ASCII.
///
/// A table can refer to one charset, though [`Nls::Cp932`] and [`Nls::EucJp`] may be mixed. A
/// character is sent only if the charset decodes its code back to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Utf8,
    /// The charset's own codes: Shift_JIS, EUC-JP, GBK, CP949 or Big5.
    Native(Nls),
    /// The EUC codes among them: EUC-JP, GB2312 or EUC-KR.
    Euc(Nls),
    /// The two-byte EUC codes without their high bits, as in ISO-2022-JP.
    SevenBit(Nls),
}

/// Which way a mapping works, seen from the system as if the set were the device's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    Both,
    /// From bytes to text.
    Input,
    /// From text to bytes.
    Output,
}

impl Direction {
    /// Returns whether bytes become text.
    pub fn has_input(self) -> bool {
        self != Direction::Output
    }

    /// Returns whether text becomes bytes.
    pub fn has_output(self) -> bool {
        self != Direction::Input
    }
}
