// SPDX-License-Identifier: MIT OR GPL-2.0

//! The commands, and what all of them do alike: arguments, completions, errors and the exit status.

pub mod codesio;
pub mod eucset;
pub mod glsattach;
pub mod glscnv;
pub mod glsport;
pub mod glsrun;
pub mod glsstty;

mod ldattach;
mod locale;
mod machine;
mod options;

use std::env;
use std::process::{ExitCode, Termination};

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{value_parser, Arg, Command, Parser};
use clap_complete::Shell;
use gls_tables::catalog;

use crate::printing::{self, print, printable};
use crate::tty::signals;

/// Parses the arguments and runs `work`. The status is 0, 1 for a failure or 2 for bad usage.
pub(crate) fn run<A: Parser, T: Termination>(work: impl FnOnce(A) -> Result<T>) -> ExitCode {
    // Rust ignores SIGPIPE, but a filter should end quietly when its reader does.
    signals::set_default(libc::SIGPIPE);

    let completions = Arg::new("completions")
        .long("completions")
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
    printing::COMMAND.get_or_init(|| command.get_name().into());
    let matches = command.try_get_matches_from_mut(env::args_os());
    let matches = matches.unwrap_or_else(|error| {
        // clap quotes the words that it refuses as they are, so let it refuse printable ones.
        let words = env::args_os().map(|it| printable(it.as_encoded_bytes()));
        let again = command.try_get_matches_from_mut(words);
        again.err().unwrap_or(error).exit()
    });
    let outcome = match matches.get_one::<Shell>("completions") {
        Some(&shell) => print(completion_script(command, shell)).map(|()| ExitCode::SUCCESS),
        None => work(A::from_arg_matches(&matches).unwrap_or_else(|it| it.exit())).map(T::report),
    };
    outcome.unwrap_or_else(|error| printing::note_all([error]))
}

/// The script for `shell`, in which a TABLE or a SET completes to the built-in names.
fn completion_script(command: Command, shell: Shell) -> String {
    let mut command = command.mut_args(|arg| {
        let keywords: &[&str] = match arg.get_value_names().unwrap_or_default() {
            [name] if name == "TABLE|on|off" => &["on", "off"],
            [name] if name == "TABLE" || name == "SET" => &[],
            _ => return arg,
        };
        let names = catalog::names().into_iter().map(|it| it.name.to_string());
        let words = names.chain(keywords.iter().map(|&word| word.into()));
        arg.value_parser(PossibleValuesParser::new(words))
    });
    let name = command.get_name().to_owned();
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, name, &mut script);
    String::from_utf8_lossy(&script).into()
}
