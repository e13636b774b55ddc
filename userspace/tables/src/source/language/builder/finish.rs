// SPDX-License-Identifier: MIT OR GPL-2.0

//! Puts an entry's drafts on top of its base, and in order.

use std::collections::HashMap;
use std::mem::take;

use gls_core::table::{Header, MAX_SHIFTS};

use super::{position, room, settle, Builder, STATE_MASK};
use crate::compile::{Codeset, Command, Condition, Effect, Layer, Step, BUDGET};
use crate::source::cursor::quote;
use crate::source::draft::with_defaults;
use crate::source::{Lookup, Result};

/// No table has room for more, as each takes three bytes or more.
const MAX_COMMANDS: usize = BUDGET / 3;

impl Builder<'_> {
    pub fn finish(mut self, lookup: Lookup) -> Result<Codeset> {
        self.place = self.base_place;
        let mut base = match &self.base {
            None => Codeset::stateless(Layer::default().with_ascii()),
            Some(None) => Codeset::stateless(Layer::default()),
            Some(Some(name)) => lookup(name).or_else(|error| self.fail(error))?,
        };
        let base_name = self.base.take().flatten();
        if let [layer] = &mut base.layers[..] {
            self.adopt(layer)?;
            self.over(take(layer));
        } else if self.states.len() + self.conditional.len() + self.pages.len() > 0 {
            let name = quote(&base_name.unwrap_or_default());
            return self.fail(format!(
                "{name} has states, so this entry can have no .state, .when or .page"
            ));
        } else {
            self.within(&mut base)?;
        }
        self.add_commands()?;
        self.add_pages(lookup)?;

        let mut set = self.set;
        (set.term, set.size) = self.terminal.unwrap_or_default();
        if set.term.is_empty() && base_name.is_some() {
            (set.term, set.size) = (base.term, base.size);
        }
        set.escapes = self.escapes.unwrap_or(base.escapes);
        set.margin = self.margin.unwrap_or(base.margin);
        set.scancode |= base.scancode;
        set.traits |= base.traits;
        set.raw.extend(base.raw);
        set.finals.extend(base.finals);
        set.commands.extend(base.commands);
        Ok(with_defaults(set, self.pass_controls, self.timeout))
    }

    /// Gives the first state the charset and the undefined codes of the base's `layer`.
    fn adopt(&mut self, layer: &Layer) -> Result<()> {
        let first = (self.states.first_mut()).map_or(&mut self.common, |it| &mut it.draft);
        if let Some(builtin) = layer.builtin {
            settle(self.place, &mut first.layer.builtin, builtin, ".charset")?;
        }
        for (bytes, undefined) in layer.inputs.iter().filter(|it| !it.1.is_defined()) {
            (first.layer.inputs.entry(bytes.clone())).or_insert(undefined.clone());
        }
        Ok(())
    }

    /// Takes the layers of a `base` that has several, with the entry's lines in the first state.
    fn within(&mut self, base: &mut Codeset) -> Result<()> {
        let is_first = |it: &Layer| it.when.value == 0 && it.when.any == 0;
        let sent = &self.common.layer.outputs;
        for layer in &mut base.layers {
            match is_first(layer) {
                true => self.common.trim(layer),
                // Another state keeps its inputs, but has no code for what the entry sends.
                false => layer.outputs.retain(|text, _| !sent.contains_key(text)),
            }
        }
        // A keyboard's plain keys come after those with modifiers.
        let mut firsts = base.layers.iter_mut().filter(|it| is_first(it));
        let first = match base.scancode {
            true => firsts.next_back(),
            false => firsts.next(),
        };
        if let Some(layer) = first {
            self.adopt(layer)?;
            (self.common.layer.when, self.common.layer.shifts) = (layer.when, layer.shifts);
            *layer = take(&mut self.common).over(take(layer));
        }
        (self.set.layers, self.set.shifts) = (take(&mut base.layers), take(&mut base.shifts));
        self.pass_controls.get_or_insert(base.pass_controls);
        Ok(())
    }

    /// Makes the entry's layers, with `base` for what the first state does not mention.
    fn over(&mut self, mut base: Layer) {
        let Codeset { layers, shifts, .. } = &mut self.set;
        let every_shift = u8::MAX >> (MAX_SHIFTS - self.states.len().max(1));
        for mut draft in take(&mut self.conditional) {
            draft.layer.shifts = every_shift;
            layers.push(draft.layer);
        }
        for (index, state) in (0..).zip(take(&mut self.states)) {
            // The base belongs to the first state, but its controls can be typed in any.
            let mut own = Layer::default();
            if index == 0 {
                self.common.trim(&mut base);
                own = take(&mut base);
            }
            for (bytes, meaning) in own.defined() {
                if self.input_shifts && matches!(bytes[..], [0..=0x20 | 0x7f]) {
                    base.inputs.insert(bytes.clone(), meaning.clone());
                }
            }

            let mut layer = state.draft.over(own);
            if self.input_shifts || index > 0 {
                (layer.when.mask, layer.when.value) = (STATE_MASK, index);
            }
            let is_reachable = index == 0 || state.enter.is_some();
            layer.shifts = u8::from(is_reachable) << index;
            layers.push(layer);
            shifts.push(state.enter.unwrap_or_default());
        }
        let mut common = take(&mut self.common).over(base);
        if common != Layer::default() || layers.is_empty() {
            common.shifts = every_shift;
            layers.push(common);
        }
    }

    /// Adds the commands that select the pages, and then the entry's own.
    fn add_commands(&mut self) -> Result<()> {
        let all = &mut self.set.commands;
        let own_text = [Step::Effect(Effect::OwnText)];
        let choices = self.commands.iter().map(|it| &it.0);
        let choices = choices.filter(|it| it.steps.starts_with(&own_text));
        for (number, page) in (0..).zip(&self.pages) {
            let enter = page.enter.as_deref().unwrap_or_default();
            if !enter.is_empty() && !choices.clone().any(|it| enter.starts_with(&it.prefix)) {
                all.push(Command::new(enter, [Step::Page(Some(number))]));
            }
        }
        // Where each command is that overlaps no earlier one, so that a repeat needs no search.
        let mut known = HashMap::new();
        for (mut command, page, place) in take(&mut self.commands) {
            if let Some(Step::Page(number)) = command.steps.first_mut() {
                *number = page.and_then(|name| Some(position(&self.pages, name)? as u8));
                if self.pages.is_empty() || page.is_some() != number.is_some() {
                    return Err(place.error("no .page line has this page"));
                }
            }
            let prefix = &command.prefix;
            if known.get(prefix).map(|&at| &all[at]) == Some(&command) {
                continue;
            }
            let overlaps = |other: &&Command| {
                let ends = prefix.split_last().zip(other.prefix.split_last());
                ends.is_some_and(|(a, b)| a.1 == b.1 && *a.0 <= other.last && *b.0 <= command.last)
            };
            match all.iter().find(overlaps) {
                Some(other) if *other == command => continue,
                // The earlier one wins, so this fills the gaps.
                Some(_) if command.steps.is_empty() && prefix.last() < Some(&command.last) => (),
                Some(it) => return Err(place.error(format!("`{command}` conflicts with `{it}`"))),
                None => _ = known.insert(prefix.clone(), all.len()),
            }
            room(place, all.len(), MAX_COMMANDS, "commands")?;
            all.push(command);
        }
        Ok(())
    }

    fn add_pages(&mut self, lookup: Lookup) -> Result<()> {
        let set = &mut self.set;
        if let Some(first) = self.pages.first() {
            if self.pages.len() < 2 || set.layers.len() > 1 || !set.shifts.is_empty() {
                return Err((first.place).error("pages are two or more, with no .state or .when"));
            }
            set.traits |= Header::PAGES;
        }
        for (number, mut page) in take(&mut self.pages).into_iter().enumerate() {
            let upper = match page.codeset.as_deref().map(lookup) {
                Some(set) => set.map_err(|error| page.place.error(error))?.upper_half(),
                None => Some(Layer::default()),
            };
            let cause = "a page's code set has one byte for each character";
            let upper = upper.ok_or(page.place.error(cause))?;
            page.draft.layer.when = Condition::state(number as u16);
            set.layers.insert(number, page.draft.over(upper));
            set.shifts.extend(page.enter);
        }
        Ok(())
    }
}
