// SPDX-License-Identifier: MIT OR GPL-2.0

//! An entry while its lines are added: the drafts of its layers, and its settings.

mod finish;

use gls_core::table::{MAX_LAYERS, MAX_PAGES, MAX_SHIFTS, MAX_SHIFT_LEN};

use super::fields::{Codes, Value};
use crate::compile::{Action, Codeset, Command, Escapes, Meaning};
use crate::source::cursor::quote;
use crate::source::draft::{check_count, Draft};
use crate::source::{system_char, Place, Result};

/// The low bits of the input state hold the shift state, and the rest are flags.
const STATE_MASK: u16 = MAX_SHIFTS as u16 - 1;
const MAX_FLAGS: usize = STATE_MASK.count_zeros() as usize;

/// The layer that lines go to.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Section {
    #[default]
    Common,
    State(usize),
    When(usize),
    Page(usize),
}

/// What an input does to a flag.
type Change = fn(u16) -> Action;

/// A line of mappings.
pub(super) struct Map<'a> {
    pub value: Value,
    /// The input and the output.
    pub codes: [Option<Codes>; 2],
    pub changes: Vec<(Change, &'a str)>,
}

/// A shift state or a code page.
#[derive(Default)]
struct Shift<'a> {
    name: &'a str,
    place: Place,
    /// What is sent to enter it.
    enter: Option<Vec<u8>>,
    /// The code set whose upper half a page starts with.
    codeset: Option<String>,
    draft: Draft,
}

#[derive(Default)]
pub(super) struct Builder<'a> {
    pub system: Option<&'a Codeset>,
    /// Where the line is that is being added.
    pub place: Place,
    pub section: Section,
    /// What lines add to, with no need to agree.
    pub set: Codeset,
    pub timeout: Option<u16>,
    pub pass_controls: Option<bool>,
    pub escapes: Option<Escapes>,
    pub terminal: Option<(String, [u16; 2])>,
    pub margin: Option<u8>,
    /// Each with the name of the page that it selects, which may be defined further down.
    pub commands: Vec<(Command, Option<&'a str>, Place)>,
    /// A named table, or `None` for nothing at all.
    base: Option<Option<String>>,
    base_place: Place,
    common: Draft,
    states: Vec<Shift<'a>>,
    pages: Vec<Shift<'a>>,
    conditional: Vec<Draft>,
    flags: Vec<&'a str>,
    /// Whether any input enters a state.
    input_shifts: bool,
    count: usize,
}

/// Sets what may be said twice, but not in two ways.
pub(super) fn settle<T: PartialEq>(
    at: Place,
    slot: &mut Option<T>,
    new: T,
    what: &str,
) -> Result<()> {
    if slot.as_ref().is_some_and(|earlier| *earlier != new) {
        return Err(at.error(format!("this conflicts with an earlier {what}")));
    }
    *slot = Some(new);
    Ok(())
}

fn room(at: Place, used: usize, most: usize, what: &str) -> Result<()> {
    let cause = || at.error(format!("too many {what}: the limit is {most}"));
    (used < most).then_some(()).ok_or_else(cause)
}

fn position(shifts: &[Shift<'_>], name: &str) -> Option<usize> {
    (shifts.iter()).position(|it| it.name.eq_ignore_ascii_case(name))
}

impl<'a> Builder<'a> {
    fn fail<T>(&self, cause: impl ToString) -> Result<T> {
        Err(self.place.error(cause))
    }

    pub fn spend(&mut self, mappings: usize) -> Result<()> {
        self.count += mappings;
        check_count(self.count, self.place)
    }

    pub fn draft(&mut self) -> &mut Draft {
        match self.section {
            Section::Common => &mut self.common,
            Section::State(index) => &mut self.states[index].draft,
            Section::When(index) => &mut self.conditional[index],
            Section::Page(index) => &mut self.pages[index].draft,
        }
    }

    pub fn base(&mut self, name: Option<String>) -> Result<()> {
        self.base_place = self.place;
        settle(self.place, &mut self.base, name, ".base")
    }

    pub fn undefine(&mut self, codes: &Codes) -> Result<()> {
        self.spend(codes.len())?;
        let (place, draft) = (self.place, self.draft());
        codes
            .all()
            .try_for_each(|it| draft.read(it, Meaning::Undefined, place))
    }

    pub fn map(&mut self, map: &Map<'_>) -> Result<()> {
        let mut action = Action::NONE;
        for (change, flag) in &map.changes {
            action = action.then(change(self.flag(flag)?));
        }
        let mut ranges = map.codes.iter().flatten().filter_map(|it| it.range);
        let values = self.values(&map.value, ranges.clone().next())?;
        let count = values.len();
        self.spend(count - 1)?;
        if let Some(codes) = ranges.find(|&codes| codes != count) {
            return self.fail(format!(
                "there are {count} characters for a range of {codes} codes"
            ));
        }
        let ([input, output], place, draft) = (&map.codes, self.place, self.draft());
        for (index, text) in values.iter().enumerate() {
            if let Some(codes) = input {
                draft.read(codes.get(index), Meaning::new(text, action), place)?;
            }
            if let Some(codes) = output {
                draft.send(text, codes.get(index), place)?;
            }
        }
        Ok(())
    }

    /// Spells out a value, for a line whose codes may be a `range`. Gives at least one text.
    fn values(&self, value: &Value, range: Option<usize>) -> Result<Vec<String>> {
        match (value, range) {
            (Value::Text(text), None) => Ok(vec![text.clone()]),
            (Value::Text(text), Some(codes)) if text.is_empty() => Ok(vec![String::new(); codes]),
            (Value::Text(text), Some(_)) => {
                check_count(text.chars().count(), self.place)?;
                Ok(text.chars().map(String::from).collect())
            }
            (&Value::Characters(first, last), _) => {
                check_count((first..=last).count(), self.place)?;
                Ok((first..=last).map(String::from).collect())
            }
            (&Value::Numbers(first, last), _) => {
                check_count((last - first) as usize, self.place)?;
                let character = |code| match system_char(code, self.system) {
                    Some(c) => Ok(c.into()),
                    None => self.fail(format!(
                        "{code:#x} is not a character of the system's; write U+XXXX"
                    )),
                };
                (first..=last).map(character).collect()
            }
        }
    }

    fn flag(&self, name: &str) -> Result<u16> {
        match (self.flags.iter()).position(|flag| flag.eq_ignore_ascii_case(name)) {
            Some(index) => Ok((STATE_MASK + 1) << index),
            None => self.fail(format!("no .flags line above has {}", quote(name))),
        }
    }

    pub fn declare_flag(&mut self, name: &'a str) -> Result<()> {
        if self.flag(name).is_err() {
            room(self.place, self.flags.len(), MAX_FLAGS, "flags")?;
            self.flags.push(name);
        }
        Ok(())
    }

    /// Opens a state, which these shifts enter.
    pub fn state(
        &mut self,
        name: &'a str,
        read: Option<Vec<u8>>,
        sent: Option<Vec<u8>>,
    ) -> Result<()> {
        let place = self.place;
        let index = position(&self.states, name).unwrap_or(self.states.len());
        if index == self.states.len() {
            if read.is_none() && sent.is_none() {
                let name = quote(name);
                return self.fail(format!(
                    "state {name} is new, so it needs an input or output shift"
                ));
            }
            room(place, index, MAX_SHIFTS, "states")?;
            self.states.push(Shift {
                name,
                ..Shift::default()
            });
        }
        if let Some(bytes) = read {
            self.input_shifts = true;
            let (keep, flip) = (!STATE_MASK, index as u16);
            (self.common).read(bytes, Meaning::new("", Action { keep, flip }), place)?;
        }
        if let Some(bytes) = sent {
            let before_last = bytes.len().saturating_sub(1);
            room(place, before_last, MAX_SHIFT_LEN, "bytes in a shift")?;
            settle(place, &mut self.states[index].enter, bytes, "output shift")?;
        }
        self.section = Section::State(index);
        Ok(())
    }

    pub fn page(&mut self, name: &'a str, enter: &[u8], codeset: Option<String>) -> Result<()> {
        if position(&self.pages, name).is_some() {
            return self.fail(format!("there is a page {} already", quote(name)));
        }
        if enter.is_empty() && !self.pages.is_empty() {
            return self.fail("only the first page can do without an output");
        }
        room(self.place, self.pages.len(), MAX_PAGES, "pages")?;
        self.section = Section::Page(self.pages.len());
        self.pages.push(Shift {
            name,
            place: self.place,
            enter: Some(enter.into()),
            codeset,
            draft: Draft::default(),
        });
        Ok(())
    }

    pub fn when(&mut self, terms: &[&str]) -> Result<()> {
        let mut draft = Draft::default();
        let when = &mut draft.layer.when;
        for term in terms {
            if let Some(name) = term.strip_prefix('!') {
                when.mask |= self.flag(name)?;
            } else if !term.contains('|') {
                when.mask |= self.flag(term)?;
                when.value |= self.flag(term)?;
            } else if when.any != 0 {
                return self.fail("a condition may have only one group of alternatives");
            } else {
                for name in term.split('|') {
                    when.any |= self.flag(name)?;
                }
            }
        }
        room(self.place, self.conditional.len(), MAX_LAYERS, "layers")?;
        self.section = Section::When(self.conditional.len());
        self.conditional.push(draft);
        Ok(())
    }
}
