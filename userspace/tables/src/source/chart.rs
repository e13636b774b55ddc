// SPDX-License-Identifier: MIT OR GPL-2.0

//! A code chart in the making: what all the formats have in common that only list codes.

use gls_core::table::MAX_JOINED;

use super::draft::{whole_file, Draft};
use super::{Entry, Place, Result};
use crate::compile::{Action, Codeset, Direction, Layer, Meaning};

#[derive(Default)]
pub(super) struct Chart {
    pub(super) draft: Draft,
    /// The lines that would send a control code for a character that is none.
    harmful: Vec<Place>,
    /// The first line that reads DEL as another control, as IBM's PC sets do.
    moved_delete: Option<Place>,
}

impl Chart {
    /// Adds a line. Of several codes for a character the first is sent, and of several characters
    /// for a code the first is read.
    pub(super) fn add(
        &mut self,
        bytes: Vec<u8>,
        text: String,
        direction: Direction,
        place: Place,
    ) -> Result<()> {
        // A line that is only for sending must not have the device obey a character.
        let is_control = matches!(bytes[..], [..0x20 | 0x7f]);
        if direction == Direction::Output && is_control && !text.contains(char::is_control) {
            self.harmful.push(place);
            return Ok(());
        }
        let (inputs, outputs) = (&self.draft.layer.inputs, &self.draft.layer.outputs);
        let is_read = inputs.get(&bytes).is_some_and(Meaning::is_defined);
        let fits = text.chars().count() <= MAX_JOINED;
        if direction.has_output() && fits && !outputs.contains_key(&text) {
            self.draft.send(&text, bytes.clone(), place)?;
        }
        if direction.has_input() && !is_read {
            if bytes == [0x7f] && text.starts_with(|c| c < ' ') {
                self.moved_delete = Some(place);
            }
            (self.draft).read(bytes, Meaning::new(&text, Action::NONE), place)?;
        }
        Ok(())
    }

    /// A chart that has a line feed is taken to be whole; others rest on ASCII.
    pub(super) fn finish(self) -> Result<Entry> {
        if self.draft.layer.outputs.is_empty() {
            return Err(Place::START.error("the file maps no characters"));
        }
        let mut layer = match self.draft.layer.code_of('\n') {
            Some(_) => self.draft.layer,
            None => self.draft.over(Layer::default().with_ascii()),
        };
        // These mark unused codes and lead bytes, and a table takes both for granted.
        layer.inputs.retain(|_, it| it.is_defined());
        let count = self.harmful.len();
        let harm = format!("fallbacks to control codes are left out, since a terminal would obey them ({count} in all)");
        let mut warnings = Vec::from_iter(self.harmful.first().map(|first| first.error(harm)));
        let loss =
            "code 0x7F is read as another control, so a terminal's Delete key will not erase";
        warnings.extend(self.moved_delete.map(|place| place.error(loss)));
        Ok(whole_file(Codeset::stateless(layer), None, warnings))
    }
}
