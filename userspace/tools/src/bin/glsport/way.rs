// SPDX-License-Identifier: MIT OR GPL-2.0

//! The ways to translate a port, and the record of which one it has.

use std::fs;
use std::process::{Command, Stdio};

use anyhow::{ensure, Context, Result};
use gls_tools::cli::printing::shell_word;
use gls_tools::line::Line;

use crate::config::PortFile;
use crate::port::Port;
use crate::settings::Settings;
use crate::{getty, note, systemd};

const RECORDS: &str = "/run/gls";

/// How a port is translated, and why no better way would do.
pub enum Way {
    Module,
    Relay(anyhow::Error),
    Untranslated(anyhow::Error),
}

/// Another gls command, from the same installation.
pub fn sibling(name: &str) -> Result<Command> {
    Ok(Command::new(systemd::own_path()?.with_file_name(name)))
}

/// The error is what the command has said.
fn attempt(command: &mut Command) -> Result<()> {
    let done = command.stdin(Stdio::null()).output();
    let done = done.with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let complaint = String::from_utf8_lossy(&done.stderr);
    let failed = format!("{:?} ended with {}", command.get_program(), done.status);
    let cause = Some(complaint.trim_end()).filter(|it| !it.is_empty());
    ensure!(done.status.success(), "{}", cause.unwrap_or(&failed));
    Ok(())
}

/// Has the module translate the port, which something holds open.
pub fn select(port: &Port, settings: &Settings) -> Result<()> {
    let mut glsstty = sibling("glsstty")?;
    attempt(
        glsstty
            .arg("-F")
            .arg(port.device())
            .args(settings.translation()),
    )
}

/// Returns the relay, up to its command.
pub fn relay(settings: &Settings) -> Result<Command> {
    let mut glsrun = sibling("glsrun")?;
    // A user who leaves the terminal stopped must not keep the next prompt away.
    glsrun.args(["--relay", "--linger=5"]);
    glsrun.args(settings.translation()).arg("--");
    Ok(glsrun)
}

/// Fails if the port needs the module and cannot have it. Asking loads that if it is installed.
pub fn check(port: &Port, settings: &Settings, has_login: bool) -> Result<()> {
    let device = shell_word(&port.to_string());
    let translation: Vec<_> = settings
        .translation()
        .iter()
        .map(|it| shell_word(it))
        .collect();
    ensure!(
        has_login || Line::private().is_ok(),
        "{port} has no login, so it needs the gls module, which is not loaded; \
         `glsstty --check` says how to get it.\n\
         Meanwhile run each program that uses the port under glsrun. To print a FILE:\n  \
         stty -F {device} {}\n  glsrun -F {device} {} -- cat FILE",
        settings.framing().stty_operands(),
        translation.join(" "),
    );
    Ok(())
}

impl Way {
    /// Returns the best that a login can have now. If that is the module, it has been set up.
    pub fn for_login(port: &Port, file: &PortFile) -> Self {
        if let Err(cause) = file.check_table() {
            return Self::Untranslated(cause);
        }
        let Err(cause) = select(port, &file.settings) else {
            return Self::Module;
        };
        // A relay that cannot start would leave no prompt at all.
        match relay(&file.settings).and_then(|mut it| attempt(it.arg("true"))) {
            Ok(()) => Self::Relay(cause),
            Err(second) => Self::Untranslated(anyhow::anyhow!("{cause:#}\n{second:#}")),
        }
    }

    /// Tells the journal, and `glsport`, whose user may not be allowed to open the port.
    pub fn record(&self, port: &Port) {
        let (name, story) = match self {
            Self::Module => (
                "module",
                format!("{port} is translated by the kernel module"),
            ),
            Self::Relay(cause) => (
                "relay",
                format!(
                    "the login on {port} is translated by glsrun's relay, until the kernel module \
                     can take over:\n{cause:#}"
                ),
            ),
            Self::Untranslated(cause) => (
                "untranslated",
                format!("the login on {port} cannot be translated:\n{cause:#}"),
            ),
        };
        note(&story);
        let text = format!("{name}\n{story}");
        if let Err(error) = getty::write(&getty::record(RECORDS, port), &text) {
            note(format_args!("cannot write to {RECORDS}: {error}"));
        }
    }
}

/// Returns the name of the port's way, and what was said of it.
pub fn recorded(port: &Port) -> Option<(String, String)> {
    let text = fs::read_to_string(getty::record(RECORDS, port)).ok()?;
    let (name, story) = text.split_once('\n').unwrap_or((&text, ""));
    Some((name.into(), story.into()))
}
