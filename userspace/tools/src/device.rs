// SPDX-License-Identifier: MIT OR GPL-2.0

//! A device: what its owner says of it, and all that follows from that.
//!
//! A command line or a port's file fills in a [`Description`]. [`Description::complete`] is the one
//! place that decides what was left unsaid.

mod description;
mod framing;
mod values;

use std::path::{Path, PathBuf};

use anyhow::{bail, ensure, Result};
pub use description::{Description, Reach, Setting, SETTINGS};
pub use framing::Framing;
use gls_core::modes::Modes;
use gls_core::request::Choice;
use gls_tables::compile::maps;
use gls_tables::Compiled;
use gls_tables::{argument, catalog, Recipe};
use gls_terminfo::models::{Known, VT220, XON};
use gls_terminfo::Terminfo;
pub use values::{Controls, Flow};

/// Milliseconds, as under `stty cr2`.
const CARRIAGE_RETURN: u16 = 100;

/// A description with nothing left to decide, and the table that it stands for.
pub struct Device {
    pub description: Description,
    pub compiled: Compiled,
    /// Why the table is not fitted to the type that programs are told.
    pub misfit: Option<anyhow::Error>,
    relies_on_xon: bool,
}

impl Description {
    pub fn with_table(&self, table: impl Into<PathBuf>) -> Self {
        Self {
            table: Some(table.into()),
            ..self.clone()
        }
    }

    /// Works out the rest. Of two possible defaults it takes the one that cannot lose anything.
    pub fn complete(&self) -> Result<Device> {
        let mut description = self.clone();
        let table = match (&self.table, self.terminal.as_ref().or(self.term.as_ref())) {
            (Some(table), _) => table.clone(),
            (None, Some(name)) => table_of_type(name)?,
            (None, None) => argument::default_table()?,
        };
        let recipe = Recipe {
            table: &table,
            // Under `--as` the programs' code set ends at the screen.
            system: self.system.as_deref().filter(|_| self.dialect.is_none()),
            terminal: self.terminal.as_deref(),
            no_keyboard: self.no_keyboard.is_some(),
        };
        let mut compiled = recipe.make()?;
        #[cfg(feature = "commands")]
        for warning in &compiled.warnings {
            note!("warning: {warning}");
        }

        let mut misfit = None;
        let told = self.term.as_deref().and_then(Terminfo::find);
        let is_news =
            |it: &Terminfo| self.terminal.is_none() && it.name() != compiled.model().device.term;
        if let Some(entry) = told.filter(is_news) {
            let terminal = Some(entry.name());
            match (Recipe { terminal, ..recipe }).make() {
                Ok(fitted) => {
                    (compiled, description.terminal) = (fitted, Some(entry.name().into()))
                }
                Err(cause) => misfit = Some(cause),
            }
        }
        description.table = Some(table);

        let has_xon = compiled.has_xon_and_xoff();
        ensure!(
            has_xon || self.flow != Some(Flow::XonXoff),
            "{} has no XON and XOFF, so it cannot have --flow xonxoff",
            compiled.origin()
        );
        let mut device = Device {
            description,
            compiled,
            misfit,
            relies_on_xon: false,
        };
        device.relies_on_xon = has_xon && device.kind().is_some_and(|it| relies_on_xon(&it));
        // A teleprinter prints on while its carriage returns, and its `xon` may be only the tape's.
        if device.compiled.model().device.margin > 0 {
            device.description.output_line_delay = self.output_line_delay.or(Some(CARRIAGE_RETURN));
        }
        Ok(device)
    }

    /// Has the files that it names be found from any directory.
    pub fn with_absolute_paths(mut self) -> Result<Self> {
        if let Some(table) = &self.table {
            let (file, spells_out) = argument::without_translit(table);
            if argument::is_file(file) {
                let mut path = file.canonicalize()?.into_os_string();
                path.push(if spells_out { "//translit" } else { "" });
                self.table = Some(path.into());
            }
        }
        let is_file = |it: &&mut String| argument::is_system_file(it);
        if let Some(system) = self.system.as_mut().filter(is_file) {
            *system = Path::new(system).canonicalize()?.to_string_lossy().into();
        }
        Ok(self)
    }

    /// Returns the port's settings, as far as they are given.
    pub fn framing(&self) -> Framing {
        let port = self.port.clone();
        Framing {
            speed: self.speed.or(port.speed),
            character: self.framing.clone().unwrap_or(port.character),
            has_rtscts: match self.flow {
                Some(Flow::RtsCts) => Some(true),
                Some(Flow::None) => port.has_rtscts.or(Some(false)),
                _ => port.has_rtscts,
            },
            ..port
        }
    }

    /// Returns those that are given, of the options that a line keeps apart from its table.
    pub fn choices(&self) -> Vec<(Choice, i32)> {
        let all = [
            (Choice::Escapes, self.escapes.map(|it| it as i32)),
            (Choice::Narrow, self.narrow.map(|()| 1)),
            (Choice::Color, self.color.map(|it| it as i32)),
            (Choice::ByteDelay, self.output_delay.map(i32::from)),
            (Choice::LineDelay, self.output_line_delay.map(i32::from)),
            (
                Choice::Flow,
                self.flow.map(|it| (it == Flow::XonXoff).into()),
            ),
        ];
        all.into_iter()
            .filter_map(|(choice, value)| Some((choice, value?)))
            .collect()
    }
}

/// A built-in table may be for a type that this machine's terminfo lacks.
fn relies_on_xon(kind: &str) -> bool {
    let by_model = || Known::find(kind).is_some_and(|it| it.has(XON));
    Terminfo::find(kind).map_or_else(by_model, |it| it.relies_on_xon())
}

/// Whether a type of terminal is ANSI, and has a VT220's editing.
pub fn is_like_vt220(kind: &str) -> bool {
    Known::find(kind).is_some_and(|it| it.has(VT220))
}

/// Returns the table for a type of terminal.
fn table_of_type(name: &str) -> Result<PathBuf> {
    let known = match catalog::canonical(name) {
        Ok(own) => Some(own),
        Err(_) => Terminfo::read(name)?.map(|it| it.name().into()),
    };
    match known.or_else(|| catalog::canonical(family(name)).ok()) {
        Some(table) => Ok(table.into()),
        None => bail!("no table is called {name}, and terminfo does not know it; `toe -a` lists the terminals, and the package ncurses-term has more"),
    }
}

/// Returns a type without the suffixes that mark its modes, as in vt220-w.
pub fn family(name: &str) -> &str {
    name.split(['-', '+']).next().unwrap_or(name)
}

impl Device {
    /// Returns its type of terminal, if it has one.
    pub fn kind(&self) -> Option<String> {
        let told = self.description.term.clone();
        let fitted = Some(self.compiled.model().device.term.clone()).filter(|it| !it.is_empty());
        match self.misfit {
            Some(_) => told,
            None => fitted.or(told),
        }
    }

    /// Returns its flow control, on a port that `has_rtscts` or not.
    pub fn flow(&self, has_rtscts: bool) -> Flow {
        self.description.flow.unwrap_or(match has_rtscts {
            true => Flow::RtsCts,
            false if self.relies_on_xon => Flow::XonXoff,
            false => Flow::None,
        })
    }

    /// Returns what a line is given once it has selected the table.
    pub fn choices(&self, has_rtscts: bool) -> Vec<(Choice, i32)> {
        let settled = Description {
            flow: Some(self.flow(has_rtscts)),
            ..self.description.clone()
        };
        settled.choices()
    }

    /// Returns the modes that those choices give a line.
    pub fn modes(&self, has_rtscts: bool) -> Modes {
        let mut modes = Modes::new(self.compiled.table().is_scancode());
        for (choice, value) in self.choices(has_rtscts) {
            choice.set(&mut modes, value);
        }
        modes
    }

    /// Returns the value that is in force on such a line.
    pub fn chosen(&self, choice: Choice) -> i32 {
        let codec = maps::without_index(self.compiled.table());
        choice.get(&self.modes(false), Some(codec))
    }

    /// Returns the name of the programs' code set. A compiled table has only its language to tell that.
    pub fn system(&self) -> String {
        match &self.description.system {
            _ if self.serves_utf8() => "utf-8".into(),
            Some(name) => name.clone(),
            None => String::from_utf8_lossy(self.compiled.name().language()).into(),
        }
    }

    /// Whether programs use UTF-8.
    pub fn serves_utf8(&self) -> bool {
        self.compiled.table().view().system_layer().is_none()
    }
}
