// SPDX-License-Identifier: MIT OR GPL-2.0

//! `codesio`: compiles a translation table.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::printing::{print, printable};
use gls_tables::codesio;
use gls_tables::compile::BUDGET;

const EXAMPLES: &str = "\
Examples:
  codesio -f german.gls -c umlauts -l de_DE -t vt220    write the table ./vt220
  glsstty --chart ./vt220                               look at it
  glsstty ./vt220                                       use it
  codesio -f /usr/share/i18n/charmaps/KOI8-U.gz -c KOI8-U -l uk -t /usr/lib/codeset/uk/vt220

`man 5 codesio` describes the source language.";

/// Compile a translation table for gls
#[derive(Parser)]
#[command(name = "codesio", after_help = EXAMPLES)]
struct Arguments {
    /// Print nothing; the exit status tells the result
    #[arg(short, long)]
    silent: bool,
    /// A codesio source, or a charmap, .ucm, .enc, Unicode.org, WHATWG or mapchan file
    #[arg(short = 'f', long = "file")]
    source: PathBuf,
    /// The entry of SOURCE to compile
    #[arg(short, long)]
    codeset: String,
    /// The language name to record in the table
    #[arg(short, long)]
    language: String,
    /// The file to write; its last component is the table's terminal name
    #[arg(short, long)]
    terminal: PathBuf,
    /// The programs' code set [default: utf-8]
    #[arg(long, value_name = "SET")]
    system: Option<String>,
}

pub fn main() -> ExitCode {
    super::run(|arguments: Arguments| -> Result<_> {
        let (source, output) = (&arguments.source, &arguments.terminal);
        let (entry, system) = (&arguments.codeset, arguments.system.as_deref());
        let outcome = codesio::run(source, entry, system, &arguments.language, output);
        if arguments.silent {
            return Ok(ExitCode::from(u8::from(outcome.is_err())));
        }
        let compiled = outcome?;
        for warning in &compiled.warnings {
            note!("warning: {warning}");
        }
        let (output, size) = (output.display(), compiled.bytes().len());
        let summary = format!("{output}: {size} bytes, of the {BUDGET} that loaded tables share");
        print(printable(summary) + "\n")?;
        Ok(ExitCode::SUCCESS)
    })
}
