// SPDX-License-Identifier: MIT OR GPL-2.0

//! The arrays of a table while they grow.
//!
//! Numbers are cut to the format's 16 bits as they are handed out. That loses nothing in a table
//! within the budget, and any other is only measured.

use std::collections::HashMap;

use gls_core::table::{Entry, Header, Layer, Name, Output};

use super::{CompileError, BUDGET};

/// What a string costs beyond its bytes: its index and its length.
pub(super) const STRING_OVERHEAD: usize = 4;

#[derive(Default)]
pub(super) struct Arrays {
    pub(super) layers: Vec<Layer>,
    pub(super) entries: Vec<Entry>,
    strings: Vec<Vec<u8>>,
    shared: HashMap<Vec<u8>, u16>,
}

impl Arrays {
    pub(super) fn add_string(&mut self, string: Vec<u8>) -> u16 {
        self.strings.push(string);
        (self.strings.len() - 1) as u16
    }

    /// Adds a text, unless it is there already. Lists may not be shared like this.
    pub(super) fn share_string(&mut self, string: Vec<u8>) -> u16 {
        if let Some(&number) = self.shared.get(&string) {
            return number;
        }
        let number = self.add_string(string.clone());
        self.shared.insert(string, number);
        number
    }

    /// Adds the string that lists a layer's output-only mappings, if it has any.
    pub(super) fn add_outputs<'a>(
        &mut self,
        outputs: impl Iterator<Item = (&'a String, &'a Vec<u8>)>,
    ) -> Option<u16> {
        let mut list = Vec::new();
        for (text, bytes) in outputs {
            let mut rest = text.chars();
            list.extend(&u32::from(rest.next()?).to_le_bytes()[..3]);
            match rest.as_str().len() {
                0 => list.push(bytes.len() as u8),
                len => list.extend([bytes.len() as u8 | Output::JOINED, len as u8]),
            }
            list.extend(rest.as_str().bytes());
            list.extend(bytes);
        }
        (!list.is_empty()).then(|| self.add_string(list))
    }

    /// Lays the table out, with the counts filled into `header` and a blank name.
    pub(super) fn finish(self, header: Header) -> Result<Vec<u8>, CompileError> {
        let (mut indexes, mut strings) = (Vec::new(), Vec::new());
        for string in &self.strings {
            indexes.extend((strings.len() as u16).to_le_bytes());
            strings.extend((string.len() as u16).to_le_bytes());
            strings.extend(string);
        }
        let header = Header {
            layers: self.layers.len() as u8,
            entries: self.entries.len() as u16,
            strings: self.strings.len() as u16,
            string_bytes: strings.len() as u16,
            ..header
        };
        let mut bytes = header.to_bytes(&Name::NONE).to_vec();
        bytes.extend(self.layers.iter().flat_map(Layer::to_bytes));
        let size = bytes.len() + self.entries.len() * Entry::SIZE + indexes.len() + strings.len();
        if size > BUDGET {
            return Err(CompileError::OverBudget(size));
        }
        bytes.extend(self.entries.iter().flat_map(Entry::to_bytes));
        bytes.extend(indexes);
        bytes.extend(strings);
        Ok(bytes)
    }
}
