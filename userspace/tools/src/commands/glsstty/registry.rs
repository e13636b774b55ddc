// SPDX-License-Identifier: MIT OR GPL-2.0

//! `--load`, `--unload` and `--loaded`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{anyhow, bail, Result};
use rustix::io::Errno;

use super::report;
use crate::device::{Description, Device};
use crate::printing::{label, note_all};
use crate::tty::{processes, selection, Loaded, Tty};

/// A line through which to reach the registry: `device` if it has gls, else a private one.
pub fn open(device: Option<&Path>) -> Result<Tty> {
    let line = device.map(Tty::open).transpose()?;
    line.filter(Tty::is_attached).map_or_else(Tty::private, Ok)
}

pub fn load(device: Option<&Path>, tables: &[PathBuf], options: &Description) -> Result<ExitCode> {
    // Loading can displace the table of the line that it goes through.
    let line = Tty::private().or_else(|error| open(device).map_err(|_| error))?;
    let devices = tables.iter().map(|it| options.with_table(it).complete());
    Ok(load_all(&line, &Vec::from_iter(devices)))
}

/// Loads the table of each sound one of `devices`, and none in place of another of them.
pub fn load_all(line: &Tty, devices: &[Result<Device>]) -> ExitCode {
    let sound = Vec::from_iter(devices.iter().flatten());
    let load = |device: &&Device| load_one(line, device, &sound).err();
    let refusals = Vec::from_iter(sound.iter().filter_map(load));
    let faults = devices.iter().filter_map(|it| it.as_ref().err());
    note_all(faults.chain(&refusals))
}

/// Loads a table, and says which others had to go for it.
fn load_one(line: &Tty, device: &Device, kept: &[&Device]) -> Result<()> {
    let before = line.loaded()?;
    selection::load(line, device, kept)?;
    let after: Vec<_> = line.loaded()?.iter().map(|it| it.name.codeid()).collect();
    let is_gone = |it: &&Loaded| !after.contains(&it.name.codeid());
    for old in before.iter().filter(is_gone) {
        let (old, new) = (label(&old.name), label(&device.compiled.name()));
        note!("unloaded {old} to make room for {new}");
    }
    Ok(())
}

pub fn unload(
    device: Option<&Path>,
    tables: &[PathBuf],
    options: &Description,
    by_force: bool,
) -> Result<ExitCode> {
    let line = match Tty::open_or_stdin(device) {
        // The caller's own line may give up its table; it is not touched otherwise.
        Ok(own) if own.is_attached() && !is_background(&own) => own,
        _ => open(device)?,
    };
    let unload = |table: &PathBuf| {
        let versions = versions(&line, table, options)?.into_iter();
        let outcomes = versions.map(|it| unload_one(&line, &it, by_force));
        outcomes.fold(Ok(()), Result::and)
    };
    Ok(note_all(tables.iter().map(unload).filter_map(Result::err)))
}

/// Whether a request that changes `line` would stop this process with SIGTTOU.
fn is_background(line: &Tty) -> bool {
    rustix::termios::tcgetpgrp(line).is_ok_and(|group| group != rustix::process::getpgrp())
}

/// Every loaded version of `table`. A name as `--loaded` shows it will do, as the file may be gone.
fn versions(line: &Tty, table: &Path, options: &Description) -> Result<Vec<Loaded>> {
    let (mut found, device) = (line.loaded()?, options.with_table(table).complete());
    let is_version = |it: &Loaded| {
        device
            .as_ref()
            .is_ok_and(|own| own.compiled.is_version(&it.name))
    };
    let name = match table.is_file() {
        true => table.as_os_str().as_encoded_bytes(),
        false => table.file_name().unwrap_or_default().as_encoded_bytes(),
    };
    if found.iter().any(is_version) || options.system.is_some() || options.terminal.is_some() {
        found.retain(is_version);
    } else {
        found.retain(|it| it.name.terminal().eq_ignore_ascii_case(name));
    }
    let table = table.display();
    if found.is_empty() {
        bail!("{table} is not loaded; `glsstty --loaded` shows what is");
    }
    Ok(found)
}

fn unload_one(line: &Tty, table: &Loaded, by_force: bool) -> Result<()> {
    let name = label(&table.name);
    match line.unload(&table.name) {
        Err(Errno::BUSY) if by_force => {
            let selected = processes::lines_with_tables();
            let mut ports = selected.iter().filter(|it| it.is_port && it.table == table.name.codeid());
            // A login may depend on it.
            if let Some(port) = ports.next().map(|it| &it.line) {
                bail!("{name} is the table of the port {port}; run `glsstty -F {port} off` first");
            }
            let say = |()| note!("took {name} from: {}", report::lines_of(table, &selected));
            line.revoke(&table.name).map(say)
        }
        outcome => outcome,
    }
    .map_err(|errno| match errno {
        Errno::PERM => anyhow!("only root has permission to unload {name}; run this with sudo"),
        Errno::BUSY => anyhow!(
            "{name} is in use by another line; run `glsstty -F DEVICE off` first, or add --force. It is selected on: {}",
            report::lines_of(table, &processes::lines_with_tables())
        ),
        _ => anyhow!(errno).context(format!("cannot unload {name}")),
    })
}
