// SPDX-License-Identifier: GPL-2.0

//! The registry under its lock, and the tables in it.

use super::Shared;
use crate::{
    charset::{self, Charset},
    registry::{Entry, Refusal, Registry, MAX_TABLES},
    table::{CodeId, Name, Nls, Table},
    translate::{self, Codec, Index},
};
use core::ops::Deref;
use kernel::{
    new_mutex,
    prelude::*,
    sync::{
        atomic::{Atomic, Relaxed},
        Arc, Mutex,
    },
};

/// The bytes of a table, in the form that the core takes.
pub(super) struct TableBytes(pub(super) KVec<u8>);

impl AsRef<[u8]> for TableBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// An unpacked double-byte map, which all the tables that name it share.
type Map = Arc<KVVec<u32>>;

fn unpack(nls: Nls) -> Result<Map> {
    let mut words = KVVec::from_elem(0, charset::unpacked_len(nls), GFP_KERNEL)?;
    charset::unpack(nls, &mut words);
    Ok(Arc::new(words, GFP_KERNEL)?)
}

/// A valid table, with the map that it refers to.
pub(super) struct Loaded {
    table: Table<TableBytes>,
    map: Option<Map>,
    /// It has left the registry, and each line lets go of it when it is next used.
    is_revoked: Atomic<bool>,
}

impl Loaded {
    pub(super) fn name(&self) -> Name {
        self.table.name()
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        self.table.as_bytes()
    }

    pub(super) fn is_scancode(&self) -> bool {
        self.table.is_scancode()
    }

    pub(super) fn is_revoked(&self) -> bool {
        self.is_revoked.load(Relaxed)
    }

    pub(super) fn timeout(&self) -> u32 {
        self.table.timeout()
    }

    pub(super) fn build_index(&self, index: &mut Index) {
        translate::build_index(&self.table, self.charset(), index);
    }

    pub(super) fn codec<'a>(&'a self, index: &'a Index) -> Codec<'a> {
        Codec::new(&self.table, self.charset(), index)
    }

    fn charset(&self) -> Option<Charset<'_>> {
        self.map.as_ref().map(|words| Charset::new(words))
    }
}

impl Entry for Arc<Loaded> {
    fn codeid(&self) -> CodeId {
        self.name().codeid()
    }

    fn size(&self) -> usize {
        self.table.size()
    }
}

fn errno(refusal: Refusal) -> Error {
    match refusal {
        Refusal::Duplicate => EEXIST,
        Refusal::Full => ENOSPC,
        Refusal::OverBudget => ENOMEM,
        Refusal::NotLoaded => ENXIO,
        Refusal::Selected => EBUSY,
    }
}

/// The tables that all lines share.
#[pin_data]
pub(super) struct Tables {
    #[pin]
    registry: Mutex<Registry<Arc<Loaded>>>,
}

impl Tables {
    pub(super) fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            registry <- new_mutex!(Registry::default(), "gls registry"),
        })
    }

    /// Adds a table. Its map is unpacked under the lock, so that there is never a second copy.
    pub(super) fn load(&self, table: Table<TableBytes>) -> Result {
        let mut registry = self.registry.lock();
        let sibling = registry
            .iter()
            .find(|slot| slot.table.table.nls() == table.nls());
        let map = match sibling {
            Some(slot) => slot.table.map.clone(),
            None => table.nls().map(unpack).transpose()?,
        };
        let loaded = Loaded {
            table,
            map,
            is_revoked: Atomic::new(false),
        };
        registry.load(Arc::new(loaded, GFP_KERNEL)?).map_err(errno)
    }

    /// Removes a table. If `by_selector`, the caller's line has it, and lets go of it next.
    pub(super) fn unload(&self, codeid: CodeId, by_selector: bool) -> Result {
        let mut registry = self.registry.lock();
        registry.unload(codeid, by_selector).map_err(errno)
    }

    /// Removes a table, whichever lines have it.
    pub(super) fn revoke(&self, codeid: CodeId) -> Result {
        // Under the lock, so that no line's claim on it passes for one on its successor.
        let mut registry = self.registry.lock();
        let table = registry.revoke(codeid).map_err(errno)?;
        table.is_revoked.store(true, Relaxed);
        Ok(())
    }

    /// Returns the tables, the least recently used first, and how many lines have each.
    pub(super) fn list(&self) -> [Option<(Arc<Loaded>, u32)>; MAX_TABLES] {
        let registry = self.registry.lock();
        let mut slots = registry.iter();
        core::array::from_fn(|_| slots.next().map(|slot| (slot.table.clone(), slot.lines)))
    }
}

/// A line's claim on a table, which keeps that from being evicted.
pub(super) struct Selection {
    table: Arc<Loaded>,
    shared: Arc<Shared>,
}

impl Selection {
    /// Claims the most recently used table that `wanted` accepts, or fails with `ENXIO`.
    pub(super) fn find(shared: &Arc<Shared>, wanted: impl Fn(&Loaded) -> bool) -> Result<Self> {
        let mut registry = shared.tables.registry.lock();
        let found = registry.iter().rfind(|slot| wanted(&slot.table));
        let codeid = found.ok_or(ENXIO)?.table.codeid();
        Ok(Self {
            table: registry.select(codeid).map_err(errno)?.clone(),
            shared: shared.clone(),
        })
    }

    /// Claims the table with this codeid, or fails with `ENXIO`.
    pub(super) fn new(shared: &Arc<Shared>, codeid: CodeId) -> Result<Self> {
        Self::find(shared, |table| table.name().codeid() == codeid)
    }

    /// Returns the table without the claim.
    pub(super) fn share(&self) -> Arc<Loaded> {
        self.table.clone()
    }
}

impl Deref for Selection {
    type Target = Loaded;

    fn deref(&self) -> &Loaded {
        &self.table
    }
}

impl Drop for Selection {
    fn drop(&mut self) {
        let mut registry = self.shared.tables.registry.lock();
        // If the table has been unloaded, another may have taken its codeid already.
        if registry
            .iter()
            .any(|slot| Arc::ptr_eq(&slot.table, &self.table))
        {
            registry.deselect(self.table.codeid());
        }
    }
}
