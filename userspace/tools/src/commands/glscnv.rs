// SPDX-License-Identifier: MIT OR GPL-2.0

//! `glscnv`: the module's translation as a filter.

mod damage;
mod pipeline;
mod slips;
mod stage;
mod trace;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use damage::Harm;
use gls_tables::argument;
use gls_tables::compile::Indexed;
use pipeline::Pipeline;
use stage::{Direction, Stage};
use trace::Trace;

use crate::commands::options::{Options, TEXT};

const BLOCK: usize = 64 * 1024;

const EXAMPLES: &str = "\
Examples:
  glscnv -f koi8-r <old.txt >new.txt       from the device's code set to UTF-8
  echo café | glscnv -o -v -f minitel      the bytes that the device would get
  glscnv -i -o -f ./vt220 <keys            what the device would see echoed
  glscnv -f ./vt220 -t trace.txt <keys     why it came out that way";

/// Translate text as the gls line discipline would
#[derive(Parser)]
#[command(name = "glscnv", after_help = EXAMPLES)]
struct Arguments {
    /// Translate from the device's code set to the system's (the default)
    #[arg(short, long)]
    input: bool,
    /// Translate from the system's code set to the device's; with -i, there and back
    #[arg(short, long)]
    output: bool,
    /// Write bytes other than printable ASCII and newline as \xNN
    #[arg(short, long)]
    visible: bool,
    /// A name, or a table or mapping file [default: /usr/lib/codeset/$LANG/$TERM]
    #[arg(short = 'f', long)]
    table: Option<PathBuf>,
    #[command(flatten)]
    options: Options<TEXT>,
    /// Write a dump of the table and each step of the translation to TRACEFILE
    #[arg(short, long, value_name = "TRACEFILE")]
    trace: Option<PathBuf>,
    /// Exit with status 1 after a look-alike too, as after a character that is lost
    #[arg(long)]
    strict: bool,
    /// Accept lost characters and look-alikes, with no message and status 0
    #[arg(long, conflicts_with = "strict")]
    lossy: bool,
    /// Read these in turn, as one stream [default: standard input]
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<PathBuf>,
}

pub fn main() -> ExitCode {
    super::run(|arguments: Arguments| -> Result<_> {
        slips::check_trace(&arguments)?;
        let table = arguments.table.map_or_else(argument::default_table, Ok)?;
        let device = arguments.options.0.with_table(table).complete()?;
        let mut stages = Vec::new();
        if arguments.input || !arguments.output {
            stages.push(Stage::new(Direction::Input(Default::default())));
        }
        if arguments.output {
            stages.push(Stage::new(Direction::Output(Default::default())));
        }
        let table = Indexed::new(device.compiled.table().clone());
        let modes = device.modes(false);
        let codec = table.codec().with(modes.options).handled(modes.handling);
        let trace = (arguments.trace).map(|it| Trace::create(&it, &device.compiled));
        let mut pipeline = Pipeline::new(codec, stages, trace.transpose()?, arguments.visible)?;

        let outcome = arguments.files.iter().try_for_each(|it| pipeline.read(it));
        // What was read before an error still ends in the initial shift state.
        let damage = outcome.and(pipeline.finish())?;
        let Some(message) = damage.message().filter(|_| !arguments.lossy) else {
            return Ok(ExitCode::SUCCESS);
        };
        note!("{message}");
        let has_failed = arguments.strict || damage.worst() == Some(Harm::Loss);
        Ok(ExitCode::from(u8::from(has_failed)))
    })
}
