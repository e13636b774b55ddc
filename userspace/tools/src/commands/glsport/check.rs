// SPDX-License-Identifier: MIT OR GPL-2.0

//! `--check`: what the files mean, and what is wrong with them.

use std::env;
use std::path::{self, Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};

use super::config::{self, PortFile};
use super::port::Port;
use crate::device::Reach;
use crate::printing::{note, print, printable};

pub fn run(mut files: Vec<PathBuf>) -> Result<ExitCode> {
    if files.is_empty() {
        files.extend(config::ports()?.iter().map(Port::file));
        files.extend(Some(config::tables_path()).filter(|path| path.exists()));
        if files.is_empty() {
            note!("{} has no file to check", config::directory().display());
        }
    }
    let files: Vec<_> = files.iter().map(path::absolute).collect::<Result<_, _>>()?;
    // The services run there, so a table's file is found only if they would find it.
    env::set_current_dir("/")?;

    let mut status = ExitCode::SUCCESS;
    for file in &files {
        if files.len() > 1 {
            print(format!("# {}\n", printable(&*file.to_string_lossy())))?;
        }
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let faults = match name.starts_with("tables") && !name.ends_with(".conf") {
            true => check_tables(file),
            false => check_port(file),
        };
        for fault in faults.unwrap_or_else(|error| vec![format!("{error:#}")]) {
            note(fault);
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}

fn check_port(path: &Path) -> Result<Vec<String>> {
    let file = PortFile::read(path);
    if !file.faults.is_empty() {
        return Ok(file.complaints().cloned().collect());
    }
    print(file.meaning().join("\n") + "\n")?;
    file.remarks.iter().for_each(note);
    let outcome = file.device().and_then(|device| {
        config::warning(&device).inspect(|it| note!("{}: warning: {it}", path.display()));
        config::check_screen(&device).with_context(|| path.display().to_string())
    });
    let fault = outcome.err().map(|error| format!("{error:#}"));
    Ok(file.mistakes.into_iter().chain(fault).collect())
}

fn check_tables(path: &Path) -> Result<Vec<String>> {
    let devices = config::read_tables(path)?;
    for device in devices.iter().flatten() {
        print(device.description.words(Reach::Text).join(" ") + "\n")?;
    }
    let faults = devices.into_iter().filter_map(Result::err);
    Ok(faults.map(|it| it.to_string()).collect())
}
