// SPDX-License-Identifier: MIT OR GPL-2.0

//! The tables to load at boot: `/etc/gls/tables`.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail, ensure, Context, Result};

use super::at;
use crate::device::{Description, Device};
use gls_tables::source;

/// Only 16 can be loaded, and each takes time to make.
const MAX_LISTED: usize = 64;

/// Returns each device, or the fault in its place. That does not keep the others from loading.
pub fn read_tables(path: &Path) -> Result<Vec<Result<Device>>> {
    let mut listed = Vec::new();
    for (text, line) in super::decode(path, &super::read(path)?)?.lines().zip(1..) {
        match split(text) {
            Ok(tables) => listed.extend(tables.into_iter().map(|it| (line, Ok(it)))),
            Err(fault) => listed.push((line, Err(fault))),
        }
    }
    ensure!(
        listed.iter().filter(|it| it.1.is_ok()).count() <= MAX_LISTED,
        "{} names over {MAX_LISTED} tables, and only 16 can be loaded",
        path.display()
    );
    let devices = listed.into_iter().map(|(line, description)| {
        let device = description.and_then(|it| it.complete());
        device.map_err(|error| anyhow!(at(path, line, error)))
    });
    Ok(devices.collect())
}

/// Returns the tables of `[--system SET] [--terminal TYPE] TABLE...`.
fn split(line: &str) -> Result<Vec<Description>> {
    let line = line.split('#').next().unwrap_or_default();
    let (mut words, mut given, mut names) =
        (line.split_whitespace(), Description::default(), Vec::new());
    while let Some(word) = words.next() {
        let (option, joined) = word.split_once('=').unwrap_or((word, ""));
        let option = option.to_ascii_lowercase();
        let mut value = |what| {
            let mut values = [joined].into_iter().chain(&mut words);
            let value = values.find(|it| !["", "="].contains(it)).map(String::from);
            value.with_context(|| format!("{option} needs {what}, and then a table"))
        };
        match &*option {
            "--system" => given.system = Some(value("a code set")?),
            "--terminal" => given.terminal = Some(value("a type")?),
            _ if word.starts_with('-') => {
                let word = word.escape_debug();
                bail!("{word} is not an option; did you mean --system?");
            }
            _ => names.push(file_name(word)),
        }
    }
    Ok(names.iter().map(|it| given.with_table(it)).collect())
}

/// A file's name need not be UTF-8.
fn file_name(word: &str) -> PathBuf {
    let bytes = |c: char| source::raw_byte(c).map_or_else(|| c.to_string().into(), |it| vec![it]);
    OsString::from_vec(word.chars().flat_map(bytes).collect()).into()
}
