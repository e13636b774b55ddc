// SPDX-License-Identifier: MIT OR GPL-2.0

//! The one reader of /etc/gls.

mod assignments;
mod port_file;
mod settings;
mod tables;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::{anyhow, ensure, Context, Result};
pub use port_file::PortFile;
pub use settings::{check_screen, complete, names_device, text, warning};
pub use tables::read_tables;

use super::port::Port;
use gls_tables::source;

/// Far more than any port's file or list of tables has to say.
const MAX_SIZE: usize = 64 * 1024;

pub fn directory() -> PathBuf {
    env::var_os("GLSPORT_DIRECTORY").map_or("/etc/gls".into(), PathBuf::from)
}

pub fn tables_path() -> PathBuf {
    directory().join("tables")
}

/// The ports that have a file, in order.
pub fn ports() -> Result<Vec<Port>> {
    let directory = directory();
    let entries = match fs::read_dir(&directory) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.with_context(|| format!("cannot list {}", directory.display()))?,
    };
    let port = |entry: io::Result<fs::DirEntry>| {
        let path = entry.ok()?.path();
        let instance = path.file_name()?.to_str()?.strip_suffix(".conf")?;
        // Editors leave hidden files behind.
        (path.is_file() && !instance.starts_with('.')).then(|| Port::of_instance(instance))
    };
    let mut ports: Vec<_> = entries.filter_map(port).collect();
    ports.sort();
    Ok(ports)
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let name = path.display();
    let bytes = source::read_file(path, MAX_SIZE).with_context(|| format!("cannot read {name}"))?;
    ensure!(
        bytes.len() <= MAX_SIZE,
        "{name} is too large: the limit is {} KiB",
        MAX_SIZE / 1024
    );
    Ok(bytes)
}

/// A file's text, however it was saved.
fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    let text =
        source::decode(bytes).map_err(|error| anyhow!(at(path, error.place.line, error.cause)))?;
    // It may have been compressed.
    ensure!(
        text.chars().count() <= MAX_SIZE,
        "{} is too large once it is unpacked",
        path.display()
    );
    Ok(text)
}

/// A message about a line, in the form that editors follow.
pub fn at(path: &Path, line: usize, message: impl Display) -> String {
    format!("{}:{line}: {message:#}", path.display())
}
