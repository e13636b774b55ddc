// SPDX-License-Identifier: MIT OR GPL-2.0

//! What every command does alike: arguments, completions, errors and the exit status.

mod framing;
pub mod locale;
mod options;
pub mod printing;
pub mod service;
pub mod signals;

pub use framing::Framing;
pub use options::{OutputOptions, TableOptions};

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use clap::{value_parser, Arg, Command, Parser};
use clap_complete::Shell;

use crate::catalog;

/// Parses the arguments and runs `work`. The status is 0, 1 for a failure or 2 for bad usage.
pub fn run<A: Parser>(work: impl FnOnce(A) -> Result<ExitCode>) -> ExitCode {
    // Rust ignores SIGPIPE, but a filter should end quietly when its reader does.
    // SAFETY: the default action runs no code of ours.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };

    let completions = Arg::new("completions")
        .long("completions")
        // Abbreviations that are older than --color.
        .alias("co")
        .value_name("SHELL")
        .value_parser(value_parser!(Shell))
        .hide_possible_values(true)
        .exclusive(true)
        .help_heading(None)
        .help("Print completions for bash, zsh or fish");
    let mut command = A::command()
        .version(env!("CARGO_PKG_VERSION"))
        .args_override_self(true)
        .arg(completions);
    let name = command.get_name().to_owned();
    let matches = command.get_matches_mut();
    let outcome = match matches.get_one::<Shell>("completions") {
        Some(&shell) => print(completion_script(command, shell)).map(|()| ExitCode::SUCCESS),
        None => work(A::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())),
    };
    outcome.unwrap_or_else(|error| {
        note(&name, format_args!("{error:#}"));
        ExitCode::FAILURE
    })
}

/// Writes to standard output; unlike `print!`, it reports a full disk without a panic.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref())
        .and_then(|()| out.flush())
        .context("cannot write to standard output")
}

/// Writes a line to standard error in the name of `command`.
pub fn note(command: &str, message: impl std::fmt::Display) {
    // There is nowhere left to report that standard error has failed.
    let _ = writeln!(io::stderr(), "{command}: {message}");
}

/// The script for `shell`, in which a TABLE or a SET completes to the built-in names.
fn completion_script(command: Command, shell: Shell) -> Vec<u8> {
    let mut command = command.mut_args(|arg| {
        let keywords: &[&str] = match arg
            .get_value_names()
            .and_then(<[_]>::first)
            .map(|name| name.as_str())
        {
            Some("TABLE|on|off") => &["on", "off"],
            Some("TABLE" | "SET") => &[],
            _ => return arg,
        };
        let names = catalog::names()
            .into_iter()
            .map(|entry| entry.name.to_string());
        arg.value_parser(PossibleValuesParser::new(
            names.chain(keywords.iter().map(|&word| word.into())),
        ))
    });
    let name = command.get_name().to_owned();
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, name, &mut script);
    script
}
