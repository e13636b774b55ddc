// SPDX-License-Identifier: MIT OR GPL-2.0

//! A device on a port that is set up for good, and its settings as the port's file has them.

use anyhow::{ensure, Result};
use gls_terminfo::Terminfo;

use crate::commands::glsrun::Emulation;
use crate::device::{Description, Device, SETTINGS};

/// The keys that are written even without a value, to show that they exist.
const ALWAYS: [&str; 2] = ["SYSTEM", "TERM"];
/// Those whose values may hold any character.
const QUOTED: [&str; 2] = ["TABLE", "SYSTEM"];

pub fn names_device(settings: &Description) -> bool {
    settings.table.is_some() || settings.terminal.is_some() || settings.term.is_some()
}

/// Adds the framing that was left out. Such a port keeps nothing of what it happened to have.
pub fn with_framing(mut settings: Description) -> Description {
    settings.speed.get_or_insert(9600);
    settings.framing.get_or_insert("8N1".into());
    settings.port.has_rtscts = Some(false);
    settings
}

pub fn complete(settings: Description) -> Result<Device> {
    let mut device = with_framing(settings).complete()?;
    device.description.flow = Some(device.flow(false));
    Ok(device)
}

/// Returns the type that programs see, if it asks for a screen. Fails if the terminal cannot have that.
pub fn check_screen(device: &Device) -> Result<Option<String>> {
    let Description { dialect, term, .. } = &device.description;
    ensure!(
        dialect.is_none() || term.is_some(),
        "--as is for a login; add --login TYPE"
    );
    Ok(Emulation::of(device)?.map(|it| it.dialect.term().into()))
}

/// What to say if the login's type of terminal has had no effect on the table.
pub fn warning(device: &Device) -> Option<String> {
    let term = device.description.term.as_ref()?;
    match (Terminfo::read(term), &device.misfit) {
        (Ok(Some(_)), misfit) => Some(format!("only the code set is used: {:#}", misfit.as_ref()?)),
        (Ok(None), _) => Some(unknown_type(term)),
        (Err(error), _) => Some(error.to_string()),
    }
}

pub fn unknown_type(term: &str) -> String {
    format!("terminfo does not know {term}; `toe -a` lists the terminals that are installed")
}

/// Returns the lines of a port's file. systemd and a shell read them as we do.
pub fn text(settings: &Description) -> Vec<String> {
    let lines = SETTINGS.iter().filter_map(|it| {
        let value = (it.get)(settings).or(ALWAYS.contains(&it.key).then(String::new))?;
        Some(match QUOTED.contains(&it.key) {
            true => format!("{}='{}'", it.key, value.replace('\'', r#"'"'"'"#)),
            false => format!("{}={value}", it.key),
        })
    });
    lines.collect()
}
