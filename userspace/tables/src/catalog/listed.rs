// SPDX-License-Identifier: MIT OR GPL-2.0

//! The names of the built-in code sets and of iconv's.

use std::sync::LazyLock;

use anyhow::{bail, Result};
use gls_terminfo::Terminfo;

use super::{builtin, probe, spelling, standard};

/// A named code set.
pub struct Listing {
    /// Its own name, in lower case, which its tables bear.
    pub name: &'static str,
    /// Its other names.
    pub aliases: Vec<&'static str>,
    /// The C library knows it too, so that a locale can have it.
    pub is_standard: bool,
    pub(super) definition: Definition,
}

pub(super) enum Definition {
    /// A source that has an entry of the set's name, and what the entry's header says of it.
    Source(&'static str, &'static str),
    /// The set's fields in `tables/iconv.txt`.
    Iconv(&'static str),
    /// Why no table can hold it.
    Refused(&'static str),
}

impl Listing {
    /// What it is, in a few words, or why it has no table.
    pub fn description(&self) -> String {
        match self.definition {
            Definition::Source(_, words) | Definition::Refused(words) => words.into(),
            Definition::Iconv(fields) => format!("{}, from iconv", standard::family(fields)),
        }
    }

    fn names(&self) -> impl Iterator<Item = &'static str> + '_ {
        [self.name].into_iter().chain(self.aliases.iter().copied())
    }

    fn has_name(&self, name: &str) -> bool {
        self.names().any(|it| it == name)
    }

    fn is_refused(&self) -> bool {
        matches!(self.definition, Definition::Refused(_))
    }
}

/// Each set once. A built-in table stands in for iconv's set of its name, and has its aliases.
static ALL: LazyLock<Vec<Listing>> = LazyLock::new(|| {
    let (mut all, mut others) = (builtin::listings(), Vec::new());
    for set in standard::listings() {
        let Some(own) = all.iter_mut().find(|it| set.has_name(it.name)) else {
            others.push(set);
            continue;
        };
        own.is_standard = true;
        own.aliases.extend(set.names().filter(|it| *it != own.name));
        own.aliases.sort_unstable();
        own.aliases.dedup();
    }
    all.extend(others);
    all
});

/// Lists every code set that has a table.
pub fn names() -> Vec<&'static Listing> {
    ALL.iter().filter(|it| !it.is_refused()).collect()
}

/// Lists the code sets that iconv has and no table can hold.
pub fn refused() -> Vec<&'static Listing> {
    ALL.iter().filter(|it| it.is_refused()).collect()
}

/// Finds a set by a name as it is listed, in any letter case.
pub fn listing(name: &str) -> Option<&'static Listing> {
    let name = lower_case(name);
    ALL.iter().find(|set| set.has_name(&name))
}

fn lower_case(name: &str) -> String {
    // `iconv -l` ends each name with slashes.
    name.trim_end_matches('/').to_ascii_lowercase()
}

/// Returns the own name of the code set that is meant. Only this machine's iconv may have it.
pub fn canonical(given: &str) -> Result<String> {
    let name = lower_case(given);
    let loosely = || {
        let known = ALL.iter().flat_map(Listing::names);
        let mut meant = spelling::respellings(&name, known).filter_map(listing);
        let first = meant.next()?;
        meant.all(|it| it.name == first.name).then_some(first)
    };
    if let Some(set) = listing(&name).or_else(loosely) {
        return Ok(set.name.into());
    }
    // A terminal's name wins.
    if probe::knows(&name) && Terminfo::find(&name).is_none() {
        return Ok(name);
    }
    let hint = match spelling::near(&name, names().into_iter().map(Listing::names)) {
        near if near.is_empty() => String::new(),
        near => format!("did you mean {}? ", near.join(", ")),
    };
    bail!("unknown code set or terminal {given:?}; {hint}`glsstty --list` has the names, and the package ncurses-term more terminals")
}
