// SPDX-License-Identifier: MIT OR GPL-2.0

//! What translates a port: the module if it can, else the relay.

use std::fmt::Display;
use std::process::Command;

use anyhow::{bail, Result};

use super::config::{self, PortFile};
use super::port::Port;
use super::records::TRANSLATION;
use super::systemd;
use crate::device::{Description, Device, Flow, Reach};
use crate::printing::{note, printable, shell_words};
use crate::tty::{selection, Tty};

/// Has the module translate the port, which something holds open.
pub fn select(port: &Port, device: &Device) -> Result<()> {
    selection::select(&Tty::open(&port.device())?, device)
}

/// Returns the relay, up to its command. It is tried first, since a crash would leave no prompt at all.
fn relay(device: &Device, reach: Reach) -> Result<Command> {
    // The port is set up already.
    let settings = Description {
        speed: None,
        framing: None,
        flow: device.description.flow.filter(|&it| it != Flow::RtsCts),
        ..device.description.clone()
    };
    let path = systemd::own_path()?.with_file_name("glsrun");
    let command = |reach| {
        let mut glsrun = Command::new(&path);
        // A user who leaves the terminal stopped must not keep the next prompt away.
        glsrun
            .args(["--relay", "--linger=5"])
            .args(settings.words(reach))
            .arg("--");
        glsrun
    };
    systemd::run(command(Reach::Line).arg("true"), "glsrun")?;
    Ok(command(reach))
}

/// Fails if the port needs the module and cannot have it. Asking for it loads the module, if that is installed.
pub fn check(port: &Port, Device { description, .. }: &Device) -> Result<()> {
    if description.term.is_some() || Tty::private().is_ok() {
        return Ok(());
    }
    bail!(
        "{port} has no login, so it needs the gls module, which is not loaded; \
         `glsstty --check` says how to get it. Meanwhile run each program that uses the port \
         under glsrun, as in `glsrun -F {} {} -- cat FILE`",
        shell_words(&[port.to_string()]),
        shell_words(&description.words(Reach::Line)),
    )
}

/// Gives a login the best translation that it can have now. If that is the relay's, this returns
/// the relay up to its command, and the type of terminal that it emulates.
pub fn for_login(port: &Port, file: &PortFile) -> Option<(Command, Option<String>)> {
    let device = file
        .device()
        .map_err(|cause| record_failure(port, cause))
        .ok()?;
    if device.description.dialect.is_some() {
        match config::check_screen(&device)
            .and_then(|term| Ok((relay(&device, Reach::Session)?, term)))
        {
            Ok(both) => {
                let story = format!("the login on {port} has its screen drawn by glsrun");
                record(port, "screen", story);
                return Some(both);
            }
            Err(cause) => note(cause),
        }
    }
    let cause = select(port, &device).map(|()| record_module(port)).err()?;
    let give_up = |second| record_failure(port, format!("{cause:#}; {second:#}"));
    let relay = relay(&device, Reach::Line).map_err(give_up).ok()?;
    let story = format!(
        "the login on {port} is translated by glsrun's relay, until the kernel module can take over: {cause:#}"
    );
    record(port, "relay", story);
    Some((relay, None))
}

/// Tells the journal, and `glsport`.
fn record(port: &Port, way: &str, story: String) {
    note(&story);
    TRANSLATION.write(port, &format!("{way}\n{}", printable(story)));
}

pub fn record_module(port: &Port) {
    let story = format!("{port} is translated by the kernel module");
    record(port, "module", story);
}

pub fn record_failure(port: &Port, cause: impl Display) {
    let story = format!("the login on {port} cannot be translated: {cause:#}");
    record(port, "untranslated", story);
}

/// Returns the name of what translates the port, and what was said of that.
pub fn recorded(port: &Port) -> Option<(String, String)> {
    let text = TRANSLATION.read(port)?;
    let (name, story) = text.split_once('\n').unwrap_or((&text, ""));
    Some((name.into(), story.into()))
}
