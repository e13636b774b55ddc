// SPDX-License-Identifier: MIT OR GPL-2.0

//! `--job`: what the systemd units run.

use std::process::ExitCode;

use anyhow::{Context, Result};
use gls_tools::line::{Line, WITHOUT_MODULE};

use crate::config::{self, TablesFile};
use crate::port::Port;
use crate::way::sibling;
use crate::{getty, hold, login, misused, note, systemd};

pub fn run(words: &[String]) -> Result<ExitCode> {
    let words: Vec<_> = words.iter().map(String::as_str).collect();
    let port = Port::of_instance;
    match words[..] {
        ["tables"] => return load_tables(),
        ["hold", instance] => hold::run(&port(instance))?,
        ["release", instance] => getty::release(&port(instance)),
        ["restore", instance] => login::restore(&port(instance))?,
        ["getty", instance, program, ref arguments @ ..] => {
            login::getty(&port(instance), program, arguments)?
        }
        ["steps", ref steps @ ..] => systemd::take_steps(steps)?,
        _ => misused(
            "--job takes `tables`, `hold PORT`, `release PORT`, `restore PORT` or `getty PORT COMMAND...`",
        ),
    }
    Ok(ExitCode::SUCCESS)
}

fn load_tables() -> Result<ExitCode> {
    let file = TablesFile::read(&config::tables_path())?;
    file.faults.iter().for_each(note);
    let mut is_sound = file.faults.is_empty();
    if !file.tables.is_empty() && Line::private().is_err() {
        // That is no failure: the relay needs no loaded table.
        note(format_args!(
            "no table is loaded, as the gls module is not; {WITHOUT_MODULE}"
        ));
    } else {
        for listed in file.tables {
            let mut glsstty = sibling("glsstty")?;
            glsstty.args(
                listed
                    .options
                    .iter()
                    .map(|(name, value)| format!("{name}={value}")),
            );
            let status = glsstty.arg("--load").arg(listed.table).status();
            is_sound &= status.context("cannot run glsstty")?.success();
        }
    }
    Ok(ExitCode::from(u8::from(!is_sound)))
}
