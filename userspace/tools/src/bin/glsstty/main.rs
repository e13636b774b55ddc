// SPDX-License-Identifier: MIT OR GPL-2.0

//! `glsstty`: selects and shows a line's translation, and looks after the loaded tables.

mod registry;
mod report;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{bail, ensure, Result};
use clap::{ArgGroup, Parser};
use gls_core::translate::Options;
use gls_tools::catalog::argument;
use gls_tools::catalog::chart;
use gls_tools::cli::{self, OutputOptions};
use gls_tools::line::selection;
use gls_tools::line::Line;
use gls_tools::machine;

const EXAMPLES: &str = "\
Examples:
  glsstty koi8-r                     this terminal is a KOI8-R one
  glsstty -F /dev/ttyS1 dec-mcs      so is a port that something holds open
  glsstty --system koi8-r utf-8      run a KOI8-R program on a UTF-8 terminal
  glsstty --escapes none cp866       a printer, which would print the colours
  glsstty off                        stop translating
  glsstty --chart cp437              compare a table with the device's manual
  glsstty --check                    can this machine have the module?
  sudo glsstty --load koi8-r gbk     let ordinary users select these";

/// Select or show the translation table of a terminal
#[derive(Parser)]
#[command(name = "glsstty", after_help = EXAMPLES, group = ArgGroup::new("action"))]
#[command(group = ArgGroup::new("output").args(["escapes", "narrow"]).multiple(true)
    .conflicts_with_all(["suspend", "resume", "detach", "check", "list", "chart", "loaded", "load", "unload"]))]
struct Arguments {
    /// The device's code set: a name, a table or mapping file, `on` for
    /// /usr/lib/codeset/$LANG/$TERM, or `off`. Without it, show the line's state
    #[arg(value_name = "TABLE|on|off", group = "action")]
    table: Option<PathBuf>,
    /// Use DEVICE instead of standard input
    #[arg(short = 'F', long = "file")]
    device: Option<PathBuf>,
    /// The programs' code set [default: utf-8]
    #[arg(long, value_name = "SET", requires = "action", conflicts_with_all = ["suspend", "resume", "detach", "list", "loaded"])]
    system: Option<String>,
    #[command(flatten)]
    options: OutputOptions,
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
    #[arg(long, group = "action", conflicts_with_all = ["device", "system"])]
    check: bool,
    /// List the built-in tables
    #[arg(long, group = "action")]
    list: bool,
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

fn main() -> ExitCode {
    cli::run(|arguments: Arguments| -> Result<_> {
        let (device, system) = (arguments.device.as_deref(), arguments.system.as_deref());
        let options = arguments.options.into();
        if let Some(table) = &arguments.table {
            select(device, table, system, options)?;
        } else if options != Options::default() {
            let line = Line::open_or_stdin(device)?;
            let has_table = line.is_attached() && line.current().is_ok_and(|it| it.is_some());
            ensure!(
                has_table,
                "{line} has no table; name one after the options, such as utf-8 or ascii"
            );
            selection::set_options(&line, options)?;
        } else if let Some(table) = &arguments.chart {
            cli::print(chart::render(&argument::table(table, system)?)?)?;
        } else if !arguments.load.is_empty() {
            return registry::load(device, &arguments.load, system);
        } else if !arguments.unload.is_empty() {
            return registry::unload(device, &arguments.unload, system, arguments.force);
        } else if arguments.loaded {
            cli::print(report::loaded(&registry::list(device)?))?;
        } else if arguments.check {
            let report = machine::Report::new(&machine::Facts::of_this_machine());
            cli::print(report.to_string())?;
            return Ok(ExitCode::from(u8::from(!report.has_module)));
        } else if arguments.list {
            cli::print(report::names())?;
        } else if arguments.suspend || arguments.resume {
            let line = Line::open_or_stdin(device)?;
            let request = if arguments.suspend {
                Line::suspend
            } else {
                Line::resume
            };
            // Without gls there is nothing to suspend, so a script can do this on any terminal.
            if line.is_attached() {
                request(&line).map_err(|errno| line.failure("switch the modes of", errno))?;
            }
        } else if arguments.detach {
            Line::open_or_stdin(device)?.detach()?;
        } else {
            cli::print(report::state(&Line::open_or_stdin(device)?)?)?;
        }
        Ok(ExitCode::SUCCESS)
    })
}

fn select(
    device: Option<&Path>,
    table: &Path,
    system: Option<&str>,
    options: Options,
) -> Result<()> {
    ensure!(
        !argument::is_device(table),
        "{0} is a device, not a table; `glsstty -F {0}` shows its state, and `glsstty -F {0} TABLE` sets it",
        table.display()
    );
    let image = match table.to_string_lossy().to_ascii_lowercase().as_str() {
        "off" if options != Options::default() => {
            bail!("--escapes and --narrow need a table, such as utf-8 or ascii")
        }
        "off" => return selection::change(device, Line::deselect),
        "on" => argument::default_table(system)?,
        _ => argument::table(table, system)?,
    }
    .with(options);
    selection::change(device, |line| {
        selection::select(line, &image)?;
        if let Some(warning) = line.flow_warning() {
            cli::note("glsstty", warning);
        }
        Ok(())
    })
}
