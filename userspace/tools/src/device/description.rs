// SPDX-License-Identifier: MIT OR GPL-2.0

//! All that can be said of a device. Each setting is declared once, here, and that makes its field,
//! its option, its help and its key in a port's file.

use std::path::PathBuf;

use gls_core::translate::{Color, Escapes};

use super::values::{self, Controls, Flow};
use super::Framing;

/// How much of a device a command deals with. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Reach {
    Text,
    Line,
    Session,
    Login,
}

pub struct Setting {
    /// Its name in a port's file.
    pub key: &'static str,
    /// Its option as the help shows it, such as `-s --speed SPEED`. An operand has none.
    pub usage: &'static str,
    pub help: &'static str,
    pub reach: Reach,
    /// Lists its values, if they are few.
    pub names: fn() -> Vec<&'static str>,
    /// An empty text asks for the default. The error is the rest of a sentence that starts with the text.
    pub set: fn(&mut Description, &str) -> Result<(), String>,
    pub get: fn(&Description) -> Option<String>,
}

macro_rules! settings {
    ($(#[doc = $help:literal] $field:ident: $type:ty = $kind:expr, $key:literal, $usage:literal, $reach:ident;)*) => {
        /// What has been said of a device.
        #[derive(Clone, Default)]
        pub struct Description {
            $(#[doc = $help] pub $field: Option<$type>,)*
            /// What the port gets where no setting says otherwise.
            pub port: Framing,
        }

        /// Every setting, in the order of a port's file.
        pub const SETTINGS: &[Setting] = &[$(Setting {
            key: $key,
            usage: $usage,
            help: $help,
            reach: Reach::$reach,
            names: || $kind.names(),
            set: |all, text| {
                all.$field = if text.is_empty() { None } else { $kind.parse(text)? };
                Ok(())
            },
            get: |all| all.$field.as_ref().map(|it| $kind.show(it)),
        }),*];
    };
}

settings! {
    /// The device: a code set, a type of terminal, or a table or mapping file
    table: PathBuf = values::TABLE, "TABLE", "", Text;
    /// The programs' code set: a name, or a table or mapping file [default: utf-8]
    system: String = values::NAME, "SYSTEM", "--system SET", Text;
    /// The type of terminal that has TABLE's code set, as terminfo names it
    terminal: String = values::TYPE, "TERMINAL", "--terminal TYPE", Text;
    /// The device is a printer or the like: what it sends is neither keys nor text
    no_keyboard: () = values::SWITCH, "NO_KEYBOARD", "--no-keyboard", Line;
    /// The escape sequences that the device is sent [default: as the table suggests]
    escapes: Escapes = values::ESCAPES, "ESCAPES", "--escapes WHICH", Text;
    /// Send one-column look-alikes for what a double-byte terminal would show in two
    narrow: () = values::SWITCH, "NARROW", "--narrow", Text;
    /// With mono, light backgrounds are reverse video and no colour is sent [default: as the table suggests]
    color: Color = values::COLOR, "COLOR", "--color HOW", Text;
    /// Bits per second
    speed: u32 = values::SPEED, "SPEED", "-s --speed SPEED", Line;
    /// Data bits, parity (N, E or O) and stop bits, such as 7E1
    framing: String = values::FRAMING, "FRAMING", "-f --framing FRAMING", Line;
    /// Flow control; programs cannot turn xonxoff off [default: xonxoff for hardware that relies on it]
    flow: Flow = values::FLOW, "FLOW", "--flow HOW", Line;
    /// Pause for so many milliseconds after each byte, for a device with no flow control
    output_delay: u16 = values::DELAY, "OUTPUT_DELAY", "--output-delay MS", Line;
    /// Pause for so many milliseconds after each line
    output_line_delay: u16 = values::DELAY, "OUTPUT_LINE_DELAY", "--output-line-delay MS", Line;
    /// Offer a login on this type of terminal
    term: String = values::TYPE, "TERM", "-l --login TERM", Login;
    /// Have programs see this type of terminal, and draw its screen on the real one
    dialect: String = values::TYPE, "AS", "--as TYPE", Session;
    /// Under --as, what keys such as ^K and ^H are on a Wyse or an ADM-3A; `^] w` changes it
    keys: Controls = values::CONTROLS, "KEYS", "--keys WHICH", Session;
}

impl Setting {
    /// Returns its short option, its long one and the name of its value, of those that it has.
    pub fn spelling(&self) -> (Option<char>, Option<&'static str>, Option<&'static str>) {
        let words = || self.usage.split_whitespace();
        (
            words().find_map(|it| it.strip_prefix('-')?.parse().ok()),
            words().find_map(|it| it.strip_prefix("--")),
            words().find(|it| !it.starts_with('-')),
        )
    }
}

impl Description {
    /// Returns the options, as far as `reach`, and then the table that say the same to another command.
    pub fn words(&self, reach: Reach) -> Vec<String> {
        let mut words = Vec::new();
        // Under `--as` the programs' code set is the screen's.
        let is_screens = |it: &Setting| it.key == "SYSTEM" && self.dialect.is_some();
        let reach_of = |it: &Setting| {
            if is_screens(it) {
                Reach::Session
            } else {
                it.reach
            }
        };
        for setting in SETTINGS.iter().filter(|it| reach_of(it) <= reach) {
            if let ((_, Some(long), name), Some(value)) = (setting.spelling(), (setting.get)(self))
            {
                words.push(format!("--{long}"));
                words.extend(name.map(|_| value));
            }
        }
        // `--` would be the start of glsrun's command, so it cannot protect a file's name.
        if let Some(table) = self.table.as_ref().map(|it| it.to_string_lossy()) {
            let guard = if table.starts_with('-') { "./" } else { "" };
            words.push(format!("{guard}{table}"));
        }
        words
    }
}
