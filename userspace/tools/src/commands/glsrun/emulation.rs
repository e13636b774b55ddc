// SPDX-License-Identifier: MIT OR GPL-2.0

//! `--as`: the terminal that programs see, and the one that it is drawn on.

use anyhow::{anyhow, ensure, Context, Result};
use gls_core::translate::Codec;
use gls_screen::{Dialect, Keys, Line, Screen};
use gls_tables::compile::Indexed;
use gls_tables::{catalog, Recipe};
use gls_terminfo::Terminfo;

use super::terminal::Terminal;
use crate::device::{Controls, Device, Flow, Framing};

/// The speed that a pty has unless someone has given it another.
const PTY_SPEED: u32 = 38400;

pub struct Emulation {
    pub dialect: Dialect,
    pub line: Line,
    entry: Terminfo,
    keys: Option<Keys>,
}

/// Returns what translates a code set. A process needs one or two, until it ends.
fn code_set(name: &str) -> Result<Codec<'static>, String> {
    let compiled = Recipe::of(name.as_ref()).make();
    let table = compiled.map_err(|it| format!("{it:#}"))?.table().clone();
    Ok(Box::leak(Box::new(Indexed::new(table))).codec())
}

impl Emulation {
    /// Returns the device's, with no limit on its pace. It is an error if no screen can be drawn.
    pub fn of(device: &Device) -> Result<Option<Self>> {
        let description = &device.description;
        let Some(seen) = &description.dialect else {
            ensure!(description.keys.is_none(), "--keys is for --as; add that");
            return Ok(None);
        };
        ensure!(
            device.serves_utf8(),
            "--as needs a table for programs in UTF-8; compile it without --system, and give that to this command"
        );
        ensure!(
            device.compiled.has_keyboard(),
            "--as is for a terminal, and this device has no keyboard"
        );
        let name = device.kind().unwrap_or_default();
        let entry = Terminfo::read(&name)?.with_context(|| {
            format!("--as needs the terminal's type, and terminfo does not know {name:?}; name one with --terminal")
        })?;
        let system = description.system.as_ref();
        let system = system.map(|it| catalog::canonical(it).unwrap_or(it.clone()));
        let dialect = Dialect::of(seen, system.as_deref(), code_set);
        let emulation = Self {
            dialect: dialect.map_err(|cause| anyhow!("--as {seen}: {cause}"))?,
            line: Line::default(),
            entry,
            keys: description.keys.map(|it| match it {
                Controls::Arrows => Keys::Arrows,
                Controls::Themselves => Keys::Controls,
            }),
        };
        Screen::new(&emulation.entry, emulation.line, Dialect::xterm(), [24, 80])
            .map_err(|cause| anyhow!("a {name} {cause}, so it cannot have --as"))?;
        Ok(Some(emulation))
    }

    /// The same, at the speed that is given or else at the terminal's own.
    pub(super) fn on(device: &Device, terminal: Option<&Terminal>) -> Result<Option<Self>> {
        let Some(mut emulation) = Self::of(device)? else {
            return Ok(None);
        };
        let terminal =
            terminal.context("--as needs a terminal to draw on; name one with -F DEVICE")?;
        let (tty, given) = (&terminal.line, device.description.framing());
        let mut settings = tty.settings()?;
        // ssh gives its pty the speed of the terminal's port, and so does a relay. An emulator's means nothing.
        let is_told = tty.is_relayed() || !emulation.entry.is_emulator();
        let is_paced = given.speed.is_some()
            || !tty.is_pty()
            || is_told && settings.output_speed() != PTY_SPEED;
        given.edit(&mut settings)?;
        let has_rtscts = Framing::of(&settings).has_rtscts == Some(true);
        emulation.line.character_time = u32::from(is_paced) * Framing::character_time(&settings);
        emulation.line.has_flow_control = has_rtscts || device.flow(false) == Flow::XonXoff;
        Ok(Some(emulation))
    }

    pub(super) fn screen(self, size: [u16; 2]) -> Result<Screen> {
        let screen = Screen::new(&self.entry, self.line, self.dialect, size);
        let mut screen = screen.map_err(anyhow::Error::msg)?;
        self.keys.inspect(|&it| screen.set_keys(it));
        Ok(screen)
    }
}
