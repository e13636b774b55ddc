// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the command has to be told of its terminal: the locale, the type, and that it has no colours.

use std::env;

use gls_core::request::Choice;
use gls_core::translate::{Color, Escapes};
use gls_screen::Dialect;
use gls_terminfo::models::Known;
use gls_terminfo::Terminfo;

use crate::commands::locale;
use crate::device::{family, is_like_vt220, Description, Device};

/// How the variables start that tell a program of the terminal that it was started from.
const CALLERS: &str = "LINES= COLUMNS= COLORTERM= COLORFGBG= TERMCAP= TERM_PROGRAM TERM_SESSION_ID= \
    TERMINAL_EMULATOR= LC_TERMINAL WINDOWID= XTERM_ VTE_ KONSOLE_ KITTY_ ALACRITTY_ WEZTERM_ GHOSTTY_ \
    ITERM_ WT_ TMUX= TMUX_PANE= STY=";

fn own_type() -> String {
    env::var("TERM").unwrap_or_default()
}

/// Fills in what the environment says of this process's own terminal.
pub fn describe_terminal(description: &mut Description) {
    let own = own_type();
    let entry = Terminfo::find(&own);
    // A type that terminfo lacks is an emulator that is newer than it, unless it is a known model.
    let model = Known::find(&own).is_some().then_some(own);
    if entry
        .as_ref()
        .map_or(model.is_none(), Terminfo::is_emulator)
    {
        description.table = Some(locale::code_set().into());
    }
    description.term = entry.map(|it| it.name().into()).or(model);
}

/// Returns the `TERM` for the real terminal. One that `is_elsewhere` is not the one that the
/// environment was made for.
pub fn real_type(device: &Device, is_elsewhere: bool) -> String {
    let own = own_type();
    let entry = Terminfo::find(&own);
    match device.kind() {
        // The user knows best which of its modes the terminal is in.
        Some(kind) if !is_elsewhere && kind == family(&own) && entry.is_some() => own,
        // Programs would not start under a type that terminfo lacks, and this one is always there.
        Some(kind) if Terminfo::find(&kind).is_none() && is_like_vt220(&kind) => "vt220".into(),
        Some(kind) => kind,
        None if is_dumb(device) && entry.as_ref().is_none_or(Terminfo::is_ansi) => "dumb".into(),
        // A type of hardware was set for the port, and not by an emulator.
        None if !is_elsewhere || entry.is_some_and(|it| !it.is_emulator()) => own,
        None => "vt100".into(),
    }
}

fn is_dumb(device: &Device) -> bool {
    device.chosen(Choice::Escapes) == Escapes::None as i32
}

/// Changes this process's environment, for the command to inherit.
pub fn prepare(device: &Device, dialect: Option<&Dialect>, is_elsewhere: bool) {
    let (term, system) = match dialect {
        Some(dialect) => {
            let own = if dialect.is_utf8() { "utf-8" } else { "ascii" };
            let named = device.description.system.as_deref();
            (dialect.term().into(), named.unwrap_or(own).into())
        }
        None => (real_type(device, is_elsewhere), device.system()),
    };
    locale::mend(&system);

    let is_emulated = dialect.is_some();
    if is_elsewhere || is_emulated || term != own_type() {
        for (name, _) in env::vars_os() {
            let start = format!("{}=", name.to_string_lossy());
            if CALLERS.split(' ').any(|it| start.starts_with(it)) {
                env::remove_var(name);
            }
        }
        env::set_var("TERM", term);
    }
    let is_mono = device.chosen(Choice::Color) == Color::Mono as i32;
    if !is_emulated && (is_mono || is_dumb(device) && device.description.color.is_none()) {
        env::set_var("NO_COLOR", "1");
    }
}
