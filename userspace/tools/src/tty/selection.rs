// SPDX-License-Identifier: MIT OR GPL-2.0

//! Getting a table into the registry and onto a line.
//!
//! Other processes use the registry at the same time, so each step looks at it afresh and a lost
//! race is tried again.

use std::path::Path;

use anyhow::{anyhow, bail, Result};
use gls_core::registry::{BUDGET, MAX_TABLES};
use gls_core::table::Name;
use rustix::io::Errno;

use crate::device::{Description, Device, Reach};
use crate::printing::{label, shell_words};
use crate::tty::{Loaded, Tty};

/// Enough for every table to be unloaded in turn, and for as many lost races.
const ATTEMPTS: usize = 2 * MAX_TABLES;
const CONTENDED: &str = "other programs keep changing the loaded tables; try again";

/// Attaches gls to `line`, which is `device` or standard input, and runs `work`. It is an error if
/// the change ends with this process, as it does on a port that nothing else has open.
pub fn change(
    line: Tty,
    device: Option<&Path>,
    work: impl FnOnce(&Tty) -> Result<()>,
) -> Result<()> {
    let is_new = !line.is_attached();
    line.attach_for(|| work(&line))?;
    drop(line);
    match device.filter(|_| is_new).map(Tty::open_raw) {
        Some(Ok(line)) if !line.is_attached() => bail!(
            "nothing holds {line} open, so it lost gls again at once; \
             use `glsattach {line} TABLE`, which stays to hold it"
        ),
        _ => Ok(()),
    }
}

/// Attaches gls, loads the device's table and selects it, each if need be. The line gets the
/// device's options, and the timeout and size that the table suggests.
pub fn select(line: &Tty, device: &Device) -> Result<()> {
    line.attach_for(|| {
        for _ in 0..ATTEMPTS {
            match line.select(&load(line, device, &[])?, device.compiled.table().timeout()) {
                Err(Errno::NXIO) => continue,
                outcome => outcome.map_err(|errno| line.failure("select a table on", errno))?,
            }
            line.fill_in_size(device.compiled.model().device.size);
            return line.choose(&device.choices(line.has_rtscts()));
        }
        bail!(CONTENDED)
    })
}

/// Makes sure that an up-to-date copy of its table is loaded, and returns its name. To make room it
/// may unload tables that no line but `line` has selected, and that are not for `kept`. The module
/// would make room too, but knows nothing of those.
pub fn load(line: &Tty, device: &Device, kept: &[&Device]) -> Result<Name> {
    let (compiled, size) = (&device.compiled, device.compiled.bytes().len());
    for _ in 0..ATTEMPTS {
        let (tables, own) = (line.loaded()?, line.current().ok().flatten());
        if let Some(copy) = tables.iter().find(|it| compiled.is_copy(&it.name)) {
            return Ok(copy.name);
        }
        let is_own = |it: &Loaded| own.is_some_and(|name| name.codeid() == it.name.codeid());
        let is_kept = |it: &Loaded| kept.iter().any(|other| other.compiled.is_copy(&it.name));
        let is_spare = |it: &Loaded| it.lines <= is_own(it).into() && !is_kept(it);
        let (spare, pinned): (Vec<_>, Vec<_>) = tables.iter().copied().partition(is_spare);
        // Nothing is to be unloaded in vain.
        if let Some(cause) = lack_of_room(size, &pinned) {
            bail!(
                "no room for {}: {cause}; see `glsstty --loaded`, and free one with `glsstty -F DEVICE off` or `glsstty --force --unload TABLE`",
                label(&compiled.name())
            );
        }
        let is_stale = |it: &Loaded| it.name.codeid() == compiled.name().codeid();
        // Lines that use the old version keep it, and the new one goes in beside it.
        let beside = pinned.iter().any(is_stale).then(|| compiled.as_revision());
        let beside = beside.transpose()?;
        let candidate = beside.as_ref().unwrap_or(compiled);

        let must_go = |it: &&Loaded| {
            let staying = [&pinned[..], &[**it]].concat();
            is_stale(it) || is_own(it) && lack_of_room(size, &staying).is_some()
        };
        // After those, the least recently used, and the line's own last.
        let oldest = lack_of_room(size, &tables).and(spare.iter().min_by_key(|it| it.lines));
        let outcome = match spare.iter().find(must_go).or(oldest) {
            Some(table) => line.unload(&table.name).map(|()| None),
            None => line.load(candidate).map(|()| Some(candidate.name())),
        };
        match outcome {
            Ok(Some(name)) => return Ok(name),
            Ok(None) | Err(Errno::NXIO | Errno::BUSY | Errno::EXIST | Errno::NOSPC) => (),
            Err(errno) => return Err(refusal(line, device, &tables, errno)),
        }
    }
    bail!(CONTENDED)
}

/// Returns why a table of that `size` does not fit beside `others`, unless it does.
fn lack_of_room(size: usize, others: &[Loaded]) -> Option<String> {
    const WANTED: &str = "selected on other lines or named with it";
    let free = BUDGET.saturating_sub(others.iter().map(|table| table.size).sum());
    if others.len() >= MAX_TABLES {
        return Some(format!("all {MAX_TABLES} loaded tables are {WANTED}"));
    }
    (size > free).then(|| {
        format!("it takes {size} bytes, and the tables that are {WANTED} leave {free} of the {BUDGET}-byte budget")
    })
}

/// Returns the command that loads the device's table.
fn load_command(Device { description, .. }: &Device) -> String {
    let making = Description {
        table: description.table.clone(),
        system: description.system.clone(),
        terminal: description.terminal.clone(),
        no_keyboard: description.no_keyboard,
        ..Description::default()
    };
    let making = making.clone().with_absolute_paths().unwrap_or(making);
    let mut words = making.words(Reach::Line);
    words.insert(words.len() - 1, "--load".into());
    format!("glsstty {}", shell_words(&words))
}

fn refusal(line: &Tty, device: &Device, tables: &[Loaded], errno: Errno) -> anyhow::Error {
    let name = device.compiled.name();
    let table = label(&name);
    let state = match tables.iter().any(|it| it.name.codeid() == name.codeid()) {
        true => "loaded in a version that is out of date",
        false => "not loaded",
    };
    match errno {
        Errno::PERM => anyhow!(
            "{table} is {state}, and only root has permission to load tables; \
             ask an administrator to run `{}`",
            load_command(device),
        ),
        Errno::NOEXEC => {
            let [offset, code] = line.enquire().unwrap_or_default();
            anyhow!(
                "the module refuses {table} with load error {code} at offset {offset}; \
                 check that it is of the same release as these commands"
            )
        }
        _ => line.failure(&format!("load {table} through"), errno),
    }
}
