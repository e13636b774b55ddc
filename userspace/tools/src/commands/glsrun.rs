// SPDX-License-Identifier: MIT OR GPL-2.0

//! `glsrun`: runs a command on a translated terminal, through the module or else a relay.

mod emulation;
mod ending;
mod environment;
mod job;
mod module;
mod relay;
mod terminal;

use std::env;
use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{anyhow, bail, ensure, Result};
use clap::Parser;
pub(super) use emulation::Emulation;
use job::Launcher;
use module::Selection;
use terminal::Terminal;

use crate::commands::ldattach;
use crate::commands::options::{Options, SESSION};
use crate::device::{Description, Device};
use gls_tables::argument;

const EXAMPLES: &str = "\
Examples:
  glsrun                                      a shell, on the terminal that TERM names
  glsrun koi8-r                               a shell, on a KOI8-R terminal
  glsrun --system shift_jis utf-8 -- ./game   a Shift_JIS program, on a UTF-8 terminal
  glsrun -F /dev/ttyUSB0 -s 9600 vt220        a shell, on the terminal at that port
  glsrun --as xterm vt52 -- nvim              a program that knows only xterm, on a VT52
  glsrun --as wy60 -- ssh erp                 a program for a Wyse 60, on this terminal

It needs neither root nor the module. `glsstty --list` names the tables.";

/// Run a command on a translated terminal
#[derive(Parser)]
#[command(name = "glsrun", after_help = EXAMPLES)]
struct Arguments {
    /// Say whether the module or the relay translates, and why
    #[arg(short, long)]
    verbose: bool,
    /// Use the relay even if the module would do
    #[arg(long)]
    relay: bool,
    /// Use the terminal at DEVICE instead of this one
    #[arg(short = 'F', long = "file")]
    device: Option<PathBuf>,
    /// Wait only so long for the device to take the last output [default: for ever]
    #[arg(long, value_name = "SECONDS")]
    linger: Option<u32>,
    #[command(flatten)]
    options: Options<SESSION>,
    /// The device: a code set, a type of terminal, or a table or mapping file [default: $TERM]
    table: Option<PathBuf>,
    /// The command and its arguments [default: $SHELL]
    #[arg(trailing_var_arg = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    flags: ldattach::Flags,
}

impl Arguments {
    /// Returns the command. What follows `--` is that, though clap has taken its first word for the table.
    fn take_command(&mut self) -> Vec<OsString> {
        let before = env::args_os().rev().nth(self.command.len() + 1);
        let first = self
            .table
            .take_if(|_| before.is_some_and(|word| word == "--"));
        let mut words = Vec::from_iter(first.map(OsString::from));
        words.append(&mut self.command);
        if words.is_empty() {
            let shell = env::var_os("SHELL").filter(|shell| !shell.is_empty());
            words.push(shell.unwrap_or("/bin/sh".into()));
        }
        words
    }

    fn names_nothing(&self) -> bool {
        let given = &self.options.0;
        self.table.is_none()
            && given.terminal.is_none()
            && given.system.is_none()
            && given.dialect.is_none()
    }

    fn device(&self) -> Result<Device> {
        let mut description = Description {
            table: self.table.clone(),
            port: self.flags.framing(),
            ..self.options.0.clone()
        };
        ensure!(
            self.device.is_some()
                || description.dialect.is_some()
                || !description.framing().is_for_port(),
            "a speed, framing and RTS/CTS are for a port; name it with -F DEVICE"
        );
        let Some(table) = &self.table else {
            if description.terminal.is_none() {
                ensure!(
                    self.device.is_none(),
                    "name the device that is at the port, such as vt220 or koi8-r"
                );
                environment::describe_terminal(&mut description);
            }
            return description.complete();
        };
        let name = table.display();
        if argument::is_device(table) {
            bail!("{name} is a device, not a table; run `glsrun -F {name} TABLE`");
        }
        let path = env::var_os("PATH").unwrap_or_default();
        let is_program =
            !argument::is_file(table) && env::split_paths(&path).any(|it| it.join(table).is_file());
        description.complete().map_err(|error| match is_program {
            true => anyhow!(
                "{name} is a command, not a table; put `--` before it, as in `glsrun -- {name}`"
            ),
            false => error,
        })
    }
}

pub fn main() -> ExitCode {
    super::run(|mut arguments: Arguments| -> Result<_> {
        let (command, mut device) = (arguments.take_command(), arguments.device()?);
        let mut terminal = Terminal::take(arguments.device.as_deref())?;
        let is_elsewhere = terminal.as_ref().is_some_and(|it| it.is_elsewhere);
        let is_translated = |it: &Terminal| matches!(it.line.current(), Ok(Some(_)));
        if arguments.names_nothing() && terminal.as_ref().is_some_and(is_translated) {
            // The line's table is better than any that TERM suggests.
            ensure!(
                arguments.options.0.choices().is_empty(),
                "this terminal is translated already; name its table too, or give the options to glsstty"
            );
            let error = Command::new(&command[0]).args(&command[1..]).exec();
            return Ok(job::failure(&command, &error).into());
        }
        if device.description.dialect.is_some() && device.kind().is_none() {
            device.description.term = Some(environment::real_type(&device, is_elsewhere));
            device = device.description.complete()?;
        }
        let emulation = Emulation::on(&device, terminal.as_ref())?;
        let dialect = emulation.as_ref().map(|it| &it.dialect);
        environment::prepare(&device, dialect, is_elsewhere);
        let launcher = Launcher::new(command, arguments.linger)?;
        if let Some(terminal) = &mut terminal {
            // Without -F a speed is only the screen's pace.
            let framing = arguments
                .device
                .as_ref()
                .map(|_| device.description.framing());
            let has_keyboard = device.compiled.has_keyboard();
            terminal.set_up(&framing.unwrap_or_default(), has_keyboard)?;
        }

        let selection = match &terminal {
            _ if emulation.is_some() => Err(anyhow!("--as draws the screen there")),
            _ if arguments.relay => Err(anyhow!("--relay asks for it")),
            Some(terminal) => Selection::new(terminal, &device),
            None => Err(anyhow!(
                "there is no terminal, only standard input and output"
            )),
        };
        let say = |message: String| {
            if arguments.verbose {
                note!("{message}");
            }
        };
        let status = match selection {
            Ok(selection) => {
                say(
                    match terminal.as_ref().is_some_and(|it| it.line.is_relayed()) {
                        true => "through the relay that this terminal has already".into(),
                        false => format!(
                            "through the module, which has {} loaded",
                            device.compiled.origin()
                        ),
                    },
                );
                selection.run(&launcher)
            }
            Err(cause) => {
                say(format!("through the relay: {cause:#}"));
                relay::run(terminal.as_ref(), &device, emulation, &launcher)
            }
        };
        status.map(ExitCode::from)
    })
}
