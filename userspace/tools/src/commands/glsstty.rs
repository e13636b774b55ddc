// SPDX-License-Identifier: MIT OR GPL-2.0

//! `glsstty`: selects and shows a line's translation, and looks after the loaded tables.

mod identify;
pub(super) mod registry;
mod report;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{bail, ensure, Result};
use clap::{ArgGroup, Parser};
use gls_tables::{argument, chart};

use crate::commands::options::{Options, LINE};
use crate::commands::{locale, machine};
use crate::device::{Description, Framing};
use crate::printing::print;
use crate::tty::{selection, Tty};

const EXAMPLES: &str = "\
Examples:
  glsstty koi8-r                     this terminal is a KOI8-R one
  glsstty -F /dev/ttyS1 dec-mcs      so is a port that something holds open
  glsstty --system koi8-r utf-8      run a KOI8-R program on a UTF-8 terminal
  glsstty --escapes none cp866       a display that would show colours as text
  glsstty --terminal wy60 cp866      a Wyse 60 with a Cyrillic font
  glsstty off                        stop translating
  glsstty --chart cp437              compare a table with the device's manual
  glsstty --check                    can this machine have the module?
  sudo glsstty --load koi8-r gbk     let ordinary users select these";

/// Select or show the translation table of a terminal
#[derive(Parser)]
#[command(name = "glsstty", after_help = EXAMPLES, group = ArgGroup::new("action"))]
#[command(group = ArgGroup::new("output").args(["ESCAPES", "NARROW", "COLOR", "SPEED", "FRAMING", "FLOW", "OUTPUT_DELAY", "OUTPUT_LINE_DELAY"]).multiple(true)
    .conflicts_with_all(["suspend", "resume", "detach", "check", "list", "chart", "loaded", "load", "unload", "identify"]))]
#[command(group = ArgGroup::new("making").args(["SYSTEM", "TERMINAL", "NO_KEYBOARD"]).multiple(true).requires("action")
    .conflicts_with_all(["suspend", "resume", "detach", "check", "list", "loaded", "identify"]))]
struct Arguments {
    /// The device: a code set, a type of terminal, a table or mapping file, `on` for
    /// /usr/lib/codeset/$LANG/$TERM, or `off`. Without it, show the line's state
    #[arg(value_name = "TABLE|on|off", group = "action")]
    table: Option<PathBuf>,
    /// Use DEVICE instead of standard input
    #[arg(short = 'F', long = "file")]
    device: Option<PathBuf>,
    #[command(flatten)]
    options: Options<LINE>,
    /// Pass all bytes unchanged until --resume, as a file transfer needs
    #[arg(long, group = "action")]
    suspend: bool,
    /// Translate again after --suspend
    #[arg(long, group = "action")]
    resume: bool,
    /// Go back to the standard line discipline
    #[arg(long, group = "action")]
    detach: bool,
    /// Say whether this machine can have the module, and how to get it
    #[arg(long, group = "action", conflicts_with = "device")]
    check: bool,
    /// Ask the terminal what it is, find its speed and parity, and print the commands to use
    #[arg(long, group = "action")]
    identify: bool,
    /// List the built-in tables, or the tables and terminals with WORD in a name or the description
    #[arg(long, value_name = "WORD", group = "action")]
    list: Option<Option<String>>,
    /// Print a table as a code chart
    #[arg(long, value_name = "TABLE", group = "action")]
    chart: Option<PathBuf>,
    /// List the loaded tables and what is left of their budget
    #[arg(long, group = "action")]
    loaded: bool,
    /// Load tables, so that anyone can select them (needs root)
    #[arg(long, value_name = "TABLE", num_args = 1.., group = "action")]
    load: Vec<PathBuf>,
    /// Unload tables (needs root)
    #[arg(long, value_name = "TABLE", num_args = 1.., group = "action")]
    unload: Vec<PathBuf>,
    /// With --unload, take the tables from users' lines too
    #[arg(long, requires = "unload")]
    force: bool,
}

pub fn main() -> ExitCode {
    super::run(|arguments: Arguments| -> Result<_> {
        let (device, options) = (arguments.device.as_deref(), &arguments.options.0);
        if let Some(table) = &arguments.table {
            select(device, table, options)?;
        } else if changes_line(options) {
            set_options(&open(device)?, options)?;
        } else if let Some(table) = &arguments.chart {
            print(chart::render(
                &options.with_table(table).complete()?.compiled,
            )?)?;
        } else if !arguments.load.is_empty() {
            return registry::load(device, &arguments.load, options);
        } else if !arguments.unload.is_empty() {
            return registry::unload(device, &arguments.unload, options, arguments.force);
        } else if arguments.identify {
            print(identify::run(&open(device)?, device)?)?;
        } else if arguments.loaded {
            print(report::loaded(&registry::open(device)?.loaded()?))?;
        } else if arguments.check {
            let facts = machine::Facts::gather();
            print(machine::report(&facts))?;
            let has_module = facts.is_loaded || facts.is_installed;
            return Ok(ExitCode::from(u8::from(!has_module)));
        } else if let Some(word) = &arguments.list {
            print(match word {
                None if !io::stdout().is_terminal() => report::names(),
                word => report::sets(word.as_deref().unwrap_or_default())?,
            })?;
        } else if arguments.suspend || arguments.resume {
            switch(&open(device)?, arguments.resume)?;
        } else if arguments.detach {
            open(device)?.detach()?;
        } else {
            print(report::state(&open(device)?)?)?;
        }
        Ok(ExitCode::SUCCESS)
    })
}

fn open(device: Option<&Path>) -> Result<Tty> {
    Tty::open_or_stdin(device)?.or_relay()
}

fn switch(line: &Tty, is_on: bool) -> Result<()> {
    // That is no failure, so a script can do this on any terminal.
    if !line.is_attached() {
        let verb = if is_on { "resume" } else { "suspend" };
        note!("gls does not translate {line}, so there is nothing to {verb}");
        if std::env::var_os("SSH_TTY").is_some() {
            note!("this is the far side of ssh; {verb} on the machine that the terminal is plugged into");
        }
        return Ok(());
    }
    let outcome = if is_on { line.resume() } else { line.suspend() };
    outcome.map_err(|errno| line.failure("switch the modes of", errno))
}

fn changes_line(options: &Description) -> bool {
    !options.choices().is_empty() || options.framing() != Framing::default()
}

fn set_options(line: &Tty, options: &Description) -> Result<()> {
    ensure!(
        line.is_attached() && line.current() != Ok(None),
        "{line} has no table; name one after the options, such as utf-8 or ascii"
    );
    with_framing(line, options, || line.choose(&options.choices()))
}

/// Gives the port its framing and makes `change`, or else leaves it at the speed that it had.
fn with_framing(
    line: &Tty,
    options: &Description,
    change: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let framing = options.framing();
    ensure!(
        !line.is_relayed() || !framing.is_for_port(),
        "{line} is a relay's pty; give the port's speed, framing or RTS/CTS to glsrun or glsport"
    );
    let before = line.set_up(&framing, true)?;
    change().inspect_err(|_| _ = before.map(|it| line.apply(&it)))?;
    line.warn_of_flow();
    Ok(())
}

fn select(port: Option<&Path>, table: &Path, options: &Description) -> Result<()> {
    ensure!(
        !argument::is_device(table),
        "{0} is a device, not a table; `glsstty -F {0}` shows its state, and `glsstty -F {0} TABLE` sets it",
        table.display()
    );
    let has_options =
        changes_line(options) || options.terminal.is_some() || options.no_keyboard.is_some();
    let table = match table.to_string_lossy().to_ascii_lowercase().as_str() {
        "off" if has_options => bail!("the options need a table, such as utf-8 or ascii"),
        "off" => return selection::change(open(port)?, port, Tty::deselect),
        "on" => argument::default_table()?,
        _ => table.into(),
    };
    let device = options.with_table(table).complete()?;
    selection::change(open(port)?, port, |line| {
        with_framing(line, options, || selection::select(line, &device))?;
        // Only a shell on this terminal has this environment.
        if rustix::termios::tcgetsid(line).is_ok() {
            locale::warning(&device.system()).inspect(|it| note!("warning: {it}"));
        }
        Ok(())
    })
}
