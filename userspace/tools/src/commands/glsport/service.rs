// SPDX-License-Identifier: MIT OR GPL-2.0

//! `--job`: what the systemd units run.

use std::process::ExitCode;

use anyhow::{ensure, Result};

use super::config::{self, PortFile};
use super::port::Port;
use super::records::LOCAL;
use super::{getty, login, misused, systemd, translation};
use crate::commands::{glsattach, glsstty};
use crate::printing::{note, note_all};
use crate::tty::claim::Role;
use crate::tty::signals::{set_of, Signals};
use crate::tty::{Holder, Tty, WITHOUT_MODULE};

pub fn run(words: &[String]) -> Result<ExitCode> {
    let words: Vec<_> = words.iter().map(String::as_str).collect();
    let port = Port::of_instance;
    match words[..] {
        ["tables"] => return load_tables(),
        ["hold", instance] => hold(&port(instance))?,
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

/// Sets the port up and keeps it open.
fn hold(port: &Port) -> Result<()> {
    let file = PortFile::of(port);
    file.remarks.iter().for_each(note);
    // A crash of ours is no reason to end a session, nor to take its settings for the port's own.
    let is_fresh = systemd::property(&port.unit(), "NRestarts").is_none_or(|count| count == "0");
    // A getty that is there already has the old settings.
    let renew_getty = || {
        if is_fresh {
            let _ = systemd::systemctl(&["try-restart", "--no-block", &port.getty_unit()])
                .map_err(note);
        }
    };
    file.complaints().for_each(note);
    if !file.has_login {
        ensure!(
            file.faults.is_empty(),
            "{port} is not set up, since its file is faulty"
        );
        let device = file.device()?;
        translation::check(port, &device)?;
        translation::record_module(port);
        renew_getty();
        return glsattach::hold(&port.device(), &device, true);
    }

    // A login's port is held whatever its file says, since a later prompt may find the module.
    let mut holder = Holder::take(&port.device(), Role::Login)?;
    ensure!(
        holder.is_alone(),
        "{port} is set up under another of its names too; `glsport --remove` one of them"
    );
    getty::displace_others(port)?;
    // The end of another getty may have hung the port up.
    holder = Holder::take(&port.device(), Role::Login)?;
    login::frame(holder.line()?, &file);
    translation::for_login(port, &file);
    match (is_fresh, holder.is_local) {
        (true, true) => LOCAL.write(port, ""),
        (true, _) => _ = LOCAL.remove(port),
        (false, _) => holder.is_local = LOCAL.read(port).is_some(),
    }
    if holder.line()?.has_carrier() == Ok(false) {
        holder.restore_carrier(holder.line()?);
    }
    renew_getty();
    let stop = Signals::catch(set_of(&[libc::SIGTERM, libc::SIGINT]))?;
    glsattach::daemon::announce_ready()?;
    while holder.next(&stop)?.is_some() {}
    holder.release().map(drop)
}

fn load_tables() -> Result<ExitCode> {
    let devices = config::read_tables(&config::tables_path())?;
    match devices.iter().any(Result::is_ok).then(Tty::private) {
        Some(Ok(line)) => return Ok(glsstty::registry::load_all(&line, &devices)),
        // That is no failure: the relay needs no loaded table.
        Some(Err(_)) => note!("no table is loaded, as the gls module is not; {WITHOUT_MODULE}"),
        None => (),
    }
    Ok(note_all(devices.into_iter().filter_map(Result::err)))
}
