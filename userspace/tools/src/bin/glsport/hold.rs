// SPDX-License-Identifier: MIT OR GPL-2.0

//! What gls@PORT.service runs: it sets the port up and keeps it open.

use std::os::unix::process::CommandExt;

use anyhow::{Context, Result};
use gls_tools::cli::service::announce_ready;
use gls_tools::cli::signals::Signals;
use gls_tools::line::{Held, Line};

use crate::config::{self, PortFile};
use crate::port::Port;
use crate::systemd::{property, systemctl};
use crate::way::{self, Way};
use crate::{carrier, getty, login, note};

pub fn run(port: &Port) -> Result<()> {
    let file = PortFile::salvage(&config::port_path(port));
    file.remarks.iter().for_each(note);
    match file.has_login {
        true => hold_for_login(port, &file),
        false => become_glsattach(port),
    }
}

/// A crash of ours is no reason to end a session, nor to take its settings for the port's own.
fn has_crashed(port: &Port) -> bool {
    property(&port.unit(), "NRestarts").is_some_and(|count| count != "0")
}

/// A getty that is there already has the old settings.
fn renew_getty(port: &Port) {
    let restart = systemctl(&["try-restart", "--no-block", &port.getty_unit()]);
    restart.err().inspect(|error| note(error));
}

fn become_glsattach(port: &Port) -> Result<()> {
    let file = PortFile::read(&config::port_path(port))?;
    file.mistakes.iter().for_each(note);
    file.check_table()?;
    way::check(port, &file.settings, false)?;
    Way::Module.record(port);
    if !has_crashed(port) {
        renew_getty(port);
    }
    let mut glsattach = way::sibling("glsattach")?;
    glsattach
        .arg("--foreground")
        .args(file.settings.framing().glsattach_options())
        .arg(port.device())
        .args(file.settings.translation());
    Err(glsattach.exec()).context("cannot run glsattach")
}

/// Whatever the file says and whichever way is open, this stays. A later prompt may find the module.
fn hold_for_login(port: &Port, file: &PortFile) -> Result<()> {
    file.mistakes.iter().chain(&file.faults).for_each(note);
    let _claim = getty::claim(port)?;
    let line = Line::open(&port.device())?;
    login::frame(&line, file);
    Way::for_login(port, file).record(port);

    let is_fresh = !has_crashed(port);
    if is_fresh {
        carrier::note(port, &line);
    }
    carrier::stop_waiting(port, &line);
    let mut held = Held::new(&port.device(), line).leaving_termios();
    if is_fresh {
        renew_getty(port);
    }
    let stop = Signals::catch(&[libc::SIGTERM, libc::SIGINT]).context("cannot catch signals")?;
    announce_ready().context("cannot write to NOTIFY_SOCKET")?;
    while let Some(line) = held.next(&stop)? {
        carrier::stop_waiting(port, line);
    }
    held.detach().map(drop)
}
