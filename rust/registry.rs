// SPDX-License-Identifier: MIT OR GPL-2.0

//! The tables that are loaded: at most 16, in 8,192 bytes.

use crate::table::CodeId;

/// The most tables that can be loaded at once.
pub const MAX_TABLES: usize = 16;
/// The most bytes that the loaded tables can take together.
pub const BUDGET: usize = 8192;

/// What the registry needs to know of a table. Neither answer may change while it is loaded.
pub trait Entry {
    /// Returns the table's identity.
    fn codeid(&self) -> CodeId;
    /// Returns the bytes of the budget that the table takes.
    fn size(&self) -> usize;
}

/// Why the registry refused a request. A refusal changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// A table with that codeid is loaded already.
    Duplicate,
    /// [`MAX_TABLES`] are loaded.
    Full,
    /// The table would not fit even if all unselected tables went.
    OverBudget,
    /// No table with that codeid is loaded.
    NotLoaded,
    /// Another line has the table selected.
    Selected,
}

/// A loaded table.
pub struct Slot<T> {
    /// The table.
    pub table: T,
    /// How many lines have it selected.
    pub lines: u32,
}

/// The loaded tables.
///
/// # Invariants
///
/// The used slots come first, the least recently used in front. Their codeids differ, and their
/// sizes add up to no more than [`BUDGET`].
pub struct Registry<T> {
    slots: [Option<Slot<T>>; MAX_TABLES],
}

impl<T> Default for Registry<T> {
    fn default() -> Self {
        Self {
            slots: [const { None }; MAX_TABLES],
        }
    }
}

impl<T: Entry> Registry<T> {
    /// Returns the loaded tables, the least recently used first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Slot<T>> {
        self.slots.iter().flatten()
    }

    /// Returns the bytes of the budget that are in use.
    pub fn used(&self) -> usize {
        total_size(self.iter())
    }

    /// Adds `table`, evicting unselected tables if, and only if, that makes it fit.
    pub fn load(&mut self, table: T) -> Result<(), Refusal> {
        if self.position(table.codeid()).is_ok() {
            return Err(Refusal::Duplicate);
        }
        if self.slots.iter().all(Option::is_some) {
            return Err(Refusal::Full);
        }
        let selected = self.iter().filter(|slot| slot.lines > 0);
        if table.size() > BUDGET.saturating_sub(total_size(selected)) {
            return Err(Refusal::OverBudget);
        }
        while table.size() > BUDGET.saturating_sub(self.used()) {
            let unselected = self.find(|slot| slot.lines == 0);
            self.remove(unselected.ok_or(Refusal::OverBudget)?);
        }
        self.append(Slot { table, lines: 0 })?;
        Ok(())
    }

    /// Removes a table that no line but, if `by_selector`, the caller's has selected.
    pub fn unload(&mut self, codeid: CodeId, by_selector: bool) -> Result<(), Refusal> {
        let position = self.position(codeid)?;
        match self.slots.get(position) {
            Some(Some(slot)) if slot.lines > u32::from(by_selector) => Err(Refusal::Selected),
            _ => {
                self.remove(position);
                Ok(())
            }
        }
    }

    /// Removes a table whoever has it selected, and returns it so that they can be told.
    pub fn revoke(&mut self, codeid: CodeId) -> Result<T, Refusal> {
        let slot = self.remove(self.position(codeid)?);
        slot.map(|slot| slot.table).ok_or(Refusal::NotLoaded)
    }

    /// Counts one more line as using a table, which cannot be evicted until [`Self::deselect`].
    pub fn select(&mut self, codeid: CodeId) -> Result<&T, Refusal> {
        let slot = self.touch(codeid)?;
        slot.lines = slot.lines.saturating_add(1);
        Ok(&slot.table)
    }

    /// Undoes one [`Self::select`].
    pub fn deselect(&mut self, codeid: CodeId) {
        if let Ok(slot) = self.touch(codeid) {
            slot.lines = slot.lines.saturating_sub(1);
        }
    }

    fn find(&self, wanted: impl Fn(&Slot<T>) -> bool) -> Option<usize> {
        (0..MAX_TABLES).find(|&position| self.slots[position].as_ref().is_some_and(&wanted))
    }

    fn position(&self, codeid: CodeId) -> Result<usize, Refusal> {
        self.find(|slot| slot.table.codeid() == codeid)
            .ok_or(Refusal::NotLoaded)
    }

    /// Makes a table the most recently used.
    fn touch(&mut self, codeid: CodeId) -> Result<&mut Slot<T>, Refusal> {
        let slot = self.remove(self.position(codeid)?);
        self.append(slot.ok_or(Refusal::NotLoaded)?)
    }

    fn append(&mut self, slot: Slot<T>) -> Result<&mut Slot<T>, Refusal> {
        let free = self.slots.iter_mut().find(|place| place.is_none());
        Ok(free.ok_or(Refusal::Full)?.insert(slot))
    }

    /// Takes a table out, and moves each later one forward.
    fn remove(&mut self, position: usize) -> Option<Slot<T>> {
        let places = self.slots.get_mut(position..)?.iter_mut();
        places.rfold(None, |later, place| core::mem::replace(place, later))
    }
}

fn total_size<'a, T: Entry + 'a>(slots: impl Iterator<Item = &'a Slot<T>>) -> usize {
    slots.fold(0, |total, slot| total.saturating_add(slot.table.size()))
}
