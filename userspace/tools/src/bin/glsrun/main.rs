// SPDX-License-Identifier: MIT OR GPL-2.0

//! `glsrun`: runs a command on a translated terminal, through the module or else a relay.

mod ending;
mod events;
mod job;
mod module;
mod relay;
mod terminal;

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{anyhow, bail, Result};
use clap::Parser;
use gls_tools::catalog::argument;
use gls_tools::cli::{self, OutputOptions};

use job::Launcher;
use module::Selection;
use terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  glsrun koi8-r                               a shell, on a KOI8-R terminal
  glsrun --system shift_jis utf-8 -- ./game   a Shift_JIS program, on a UTF-8 terminal
  glsrun -F /dev/ttyUSB0 vt220                a shell, on the terminal at that port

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
    /// The programs' code set [default: utf-8]
    #[arg(long, value_name = "SET")]
    system: Option<String>,
    #[command(flatten)]
    options: OutputOptions,
    /// The device's code set: a name, or a table or mapping file
    table: PathBuf,
    /// The command and its arguments [default: $SHELL]
    #[arg(trailing_var_arg = true)]
    command: Vec<OsString>,
}

fn main() -> ExitCode {
    cli::run(|mut arguments: Arguments| -> Result<_> {
        let table = &arguments.table;
        if argument::is_device(table) {
            bail!(
                "{0} is a device, not a table; run `glsrun -F {0} TABLE`",
                table.display()
            );
        }
        let image = argument::table(table, arguments.system.as_deref())?.with(arguments.options);
        if arguments.command.is_empty() {
            let shell = env::var_os("SHELL").filter(|shell| !shell.is_empty());
            arguments.command.push(shell.unwrap_or("/bin/sh".into()));
        }
        let terminal = Terminal::find(arguments.device.as_deref())?;
        let launcher = Launcher::new(arguments.command, arguments.linger)?;
        let selection = match &terminal {
            _ if arguments.relay => Err(anyhow!("--relay asks for it")),
            Some(terminal) => Selection::new(terminal, &image),
            None => Err(anyhow!(
                "there is no terminal, only standard input and output"
            )),
        };
        let say = |message: String| {
            if arguments.verbose {
                cli::note("glsrun", message);
            }
        };
        let status = match selection {
            Ok(selection) => {
                say(format!(
                    "through the module, which has {} loaded",
                    image.origin()
                ));
                selection.run(&launcher)
            }
            Err(cause) => {
                say(format!("through the relay: {cause:#}"));
                relay::run(terminal.as_ref(), &image, &launcher)
            }
        };
        Ok(status?.into())
    })
}
