// SPDX-License-Identifier: MIT OR GPL-2.0

//! `--identify`: asking a terminal what it is.

use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{bail, Context, Result};
use gls_tools::catalog::Terminfo;
use gls_tools::cli::printing::{escape, shell_word};
use gls_tools::cli::signals;
use gls_tools::line::{Line, Status};
use rustix::event::{poll, PollFd, PollFlags, Timespec};
use rustix::fs::{Mode, OFlags};
use rustix::termios::{self, ControlModes, OptionalActions, QueueSelector, Termios};

/// DEC's older question comes first, since a VT52 takes `ESC [` for a command. A Wyse takes that
/// question for the start of a definition, which DEL ends, and has one of its own.
const QUESTIONS: [&[u8]; 3] = [b"\x1bZ", b"\x7f\x1b[c", b"\x1b \x18"];
/// How long a terminal has to begin its answer, and to go on with it.
const PATIENCE: Duration = Duration::from_millis(700);
const MAX_ANSWER: usize = 128;

/// Returns the type that `answer` ends in the report of, and whether that claims colours.
fn interpret(answer: &[u8]) -> Option<(String, bool)> {
    let text: String = answer.iter().map(|&byte| char::from(byte)).collect();
    let text = text
        .replace('\u{9b}', "\x1b[")
        .replace(['\x11', '\x13'], "");
    if let Some(model) = text
        .strip_suffix('\r')
        .filter(|it| it.parse::<u16>().is_ok())
    {
        return Terminfo::find(&format!("wy{model}")).map(|it| (it.name().into(), false));
    }
    let report = text.rsplit_once('\x1b')?.1;
    if let [b'/', b'A'..=b'Z'] = report.as_bytes() {
        return Some(("vt52".into(), false));
    }
    let mut numbers = report.strip_prefix("[?")?.strip_suffix('c')?.split(';');
    let model = match numbers.next()?.parse::<u8>().ok()? {
        6 | 7 => "vt102",
        62 => "vt220",
        63 => "vt320",
        64 => "vt420",
        65.. => "vt520",
        _ => "vt100",
    };
    Some((model.into(), numbers.any(|it| it == "22")))
}

fn ask(terminal: &OwnedFd, question: &[u8], speed: u32) -> Result<Vec<u8>> {
    // A terminal that is stopped gets no question, and so gives no answer.
    let _ = rustix::io::write(terminal, question);
    let patience = PATIENCE + Duration::from_secs(60) / speed.max(50);
    let (mut answer, mut deadline) = (Vec::new(), Instant::now() + patience);
    while interpret(&answer).is_none() && answer.len() < MAX_ANSWER {
        let left = Timespec::try_from(deadline.saturating_duration_since(Instant::now()))?;
        let mut byte = [0];
        if poll(&mut [PollFd::new(terminal, PollFlags::IN)], Some(&left))? == 0
            || rustix::io::read(terminal, &mut byte) != Ok(1)
        {
            break;
        }
        answer.extend(byte);
        // Someone's typing must not keep this waiting.
        if answer.iter().any(|it| matches!(it, 0x1b | 0x9b)) {
            deadline = deadline.max(Instant::now() + patience / 4);
        }
    }
    Ok(answer)
}

/// Asks until there is an answer that makes sense, and returns the last that there was.
fn interview(line: &Line, before: &Termios) -> Result<Vec<u8>> {
    let path = format!("/proc/self/fd/{}", line.as_fd().as_raw_fd());
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    // After su, the terminal is open but cannot be opened.
    let terminal =
        rustix::fs::open(path, flags, Mode::empty()).or_else(|_| rustix::io::dup(line))?;
    let mut raw = before.clone();
    raw.make_raw();
    raw.control_modes = before.control_modes | ControlModes::CREAD;
    termios::tcsetattr(line, OptionalActions::Now, &raw)?;
    termios::tcflush(line, QueueSelector::IFlush)?;
    let mut last = Vec::new();
    for question in QUESTIONS {
        let answer = ask(&terminal, question, before.output_speed())?;
        last = if answer.is_empty() { last } else { answer };
        if interpret(&last).is_some() {
            return Ok(last);
        }
    }
    // Closing would wait for the questions to go out.
    termios::tcflush(line, QueueSelector::IOFlush)?;
    Ok(last)
}

/// Returns what to tell the user. `device` is the line's name, unless it is the user's own.
pub fn run(line: &Line, device: Option<&Path>) -> Result<String> {
    let before =
        termios::tcgetattr(line).map_err(|errno| line.failure("read the settings of", errno))?;
    let endings = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT];
    signals::set_blocked(&endings, true);
    let is_suspended = line.is_attached()
        && line.status().is_ok_and(|it| it.modes & Status::SAVED == 0)
        && line.suspend().is_ok();
    let answer = interview(line, &before);
    // If these fail the line has hung up, which the answer says already.
    let _ = termios::tcsetattr(line, OptionalActions::Now, &before);
    let _ = is_suspended.then(|| line.resume());
    signals::set_blocked(&endings, false);

    let (answer, speed) = (
        answer.with_context(|| format!("cannot ask {line}"))?,
        before.output_speed(),
    );
    let port = shell_word(&line.to_string());
    let Some((model, has_colors)) = interpret(&answer) else {
        let framing = format!("{speed} bit/s and the framing that `stty -F {port}` shows");
        if !answer.is_empty() {
            bail!("{line} answered `{}`, which no known terminal does; check that it is set to {framing}", escape(&answer));
        }
        bail!(
            "nothing answered on {line}. Check that the terminal is on line, that the cable is a \
             null modem, that no getty reads the port, and that the terminal is set to {framing}. \
             Printers and most terminals that are not DEC's never answer: look theirs up in `toe -a`"
        );
    };
    let is_serial = !port.starts_with("/dev/pts/") && port.starts_with("/dev/");
    let speed = if is_serial {
        format!("-s {speed} ")
    } else {
        String::new()
    };
    let shell = match device {
        Some(_) => format!("glsrun -F {port} {speed}{model}"),
        None => format!("TERM={model} glsrun {model}"),
    };
    let port = if is_serial || device.is_some() {
        &port
    } else {
        "PORT"
    };
    let colors = if has_colors {
        "It claims colours; to have them, add --color keep.\n"
    } else {
        ""
    };
    Ok(format!(
        "{line} answers as a {model}.\nFor a shell on it:\n  {shell}\n\
         For a login, from now on:\n  sudo glsport {speed}--login {model} {port}\n{colors}"
    ))
}
