// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a port's getty unit runs. This may be the only terminal from which a fault can be mended,
//! so no fault ends either job.

use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::{Context, Result};

use super::config::PortFile;
use super::port::Port;
use super::records::LOCAL;
use super::translation;
use crate::printing::{note, shell_words};
use crate::tty::Tty;

/// The speeds that every agetty has names for. It refuses any other.
const AGETTY_SPEEDS: [u32; 30] = [
    50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400, 57600,
    115_200, 230_400, 460_800, 500_000, 576_000, 921_600, 1_000_000, 1_152_000, 1_500_000,
    2_000_000, 2_500_000, 3_000_000, 3_500_000, 4_000_000,
];

/// Returns the argument that has agetty keep to the speed which the port has now. `--keep-baud` is
/// the last resort, as a break then changes to 9600.
fn speed_argument(port: &Port) -> String {
    let settings = Tty::open_raw(&port.device()).and_then(rustix::termios::tcgetattr);
    match settings.map(|it| it.output_speed()) {
        Ok(speed) if AGETTY_SPEEDS.contains(&speed) => speed.to_string(),
        _ => "--keep-baud".into(),
    }
}

/// Gives the line the file's speed and framing. If those are in doubt, it keeps what it has.
pub fn frame(line: &Tty, file: &PortFile) {
    if file.has_sound_framing {
        line.frame(&file.settings.framing()).unwrap_or_else(note);
    }
}

/// Undoes what the last user did to the port. It is apart from [`getty`] so that it still happens
/// where an administrator has replaced the unit's ExecStart.
pub fn restore(port: &Port) -> Result<()> {
    let file = PortFile::of(port);
    let line = Tty::open(&port.device())?;
    line.reset_after_hangup();
    // stty fails on a port whose speed it has no name for, and the rest is still worth doing.
    let _ = Command::new("stty")
        .arg("-F")
        .arg(port.device())
        .args(["-drain", "sane"])
        .output();
    frame(&line, &file);
    // The holder gives CLOCAL back too, but may be late.
    let _ = LOCAL.read(port).map(|_| line.ignore_carrier());
    // The getty tries again, and says why if that fails too.
    let _ = file.device().and_then(|it| translation::select(port, &it));
    Ok(())
}

/// Becomes the getty, or the relay in front of it. Each prompt chooses afresh.
pub fn getty(port: &Port, program: &str, arguments: &[&str]) -> Result<()> {
    let file = PortFile::of(port);
    let speed = speed_argument(port);
    let exec = |command: &mut Command, term: Option<&str>| {
        // The getty's last argument is the type that the login gets.
        let word = |it| match (it, term) {
            ("{speed}", _) => &speed,
            (_, Some(term)) if Some(it) == file.settings.term.as_deref() => term,
            _ => it,
        };
        // PAM sets the machine's locale over the port's, so a profile script puts that back.
        let is_locale = |name: &str| name.starts_with("LANG") || name.starts_with("LC_");
        let locale = file.environment.iter().filter(|it| is_locale(&it.0));
        let locale: Vec<_> = locale
            .map(|(name, value)| format!("{name}={}", shell_words(&[value])))
            .collect();
        command.envs((!locale.is_empty()).then(|| ("GLS_LOCALE", locale.join(" "))));
        command
            .envs(file.environment.clone())
            .args(arguments.iter().copied().map(word))
            .exec()
    };
    file.faults.iter().for_each(note);
    if let Some((mut relay, term)) = translation::for_login(port, &file) {
        translation::record_failure(port, exec(relay.arg(program), term.as_deref()));
    }
    Err(exec(&mut Command::new(program), None)).with_context(|| format!("cannot run {program}"))
}
