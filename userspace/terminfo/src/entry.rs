// SPDX-License-Identifier: MIT OR GPL-2.0

//! A terminal's entry in terminfo.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::PathBuf;

use rustc_hash::FxHashMap;
use term::terminfo::parser::compiled::parse;
use term::terminfo::searcher::get_dbpath_for_term;
use term::terminfo::TermInfo;

use crate::models::{self, Known};
use crate::{extended, Template};

/// How `acsc` names each character, which is by its code on a VT100.
const LINES: (&str, &str) = (
    "+,-.0h`afgjklmnopqrstuvwxyz{|}~",
    "→←↑↓█░◆▒°±┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·",
);
/// The largest entry that ncurses reads.
const MAX_FILE: u64 = 32768;

/// Sees that the strings of a compiled entry lie within it, which the `term` crate takes on trust.
/// Returns where they end.
fn check_strings(file: &[u8]) -> Option<usize> {
    let number = |pair: &[u8]| i16::from_le_bytes([pair[0], pair[1]]);
    let header: Vec<_> = file.get(..12)?.chunks(2).map(number).collect();
    let [names, flags, numbers, strings, size] =
        [1, 2, 3, 4, 5].map(|at| header[at].max(0) as usize);
    let number_size = if header[0] == 0o432 { 2 } else { 4 };
    let start = 12 + (names + flags).next_multiple_of(2) + numbers * number_size;
    let (offsets, _) = file
        .get(start..start + 2 * strings + size)?
        .split_at(2 * strings);
    // The two below zero stand for an absent string and a cancelled one.
    let mut offsets = offsets.chunks(2).map(number);
    offsets
        .all(|it| (-2..size as i16).contains(&it))
        .then_some(start + 2 * strings + size)
}

/// A type whose file is there, and cannot be used.
#[derive(Debug)]
pub struct Unreadable {
    /// The type.
    pub name: String,
    /// What is wrong with which file.
    pub reason: String,
}

impl std::fmt::Display for Unreadable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} is not supported: {}", self.name, self.reason)
    }
}

impl std::error::Error for Unreadable {}

/// A type of terminal.
#[derive(Clone)]
pub struct Terminfo {
    /// Its names, flags and numbers.
    entry: TermInfo,
    strings: FxHashMap<&'static str, Template>,
    /// The keys that terminfo has no standard names for.
    other_keys: Vec<(String, Vec<u8>)>,
}

impl Terminfo {
    /// Finds a type where ncurses would, in its own letter case or in small letters.
    pub fn find(name: &str) -> Option<Self> {
        Self::read(name).ok().flatten()
    }

    /// The same, but a file that cannot be read is an error.
    pub fn read(name: &str) -> Result<Option<Self>, Unreadable> {
        let is_name = name.starts_with(|c: char| c.is_ascii_alphanumeric()) && !name.contains('/');
        let path = [name, &name.to_lowercase()]
            .into_iter()
            .filter(|_| is_name)
            .find_map(get_dbpath_for_term);
        let Some(path) = path.filter(|it| it.is_file()) else {
            return Ok(None);
        };
        let file = format!("its terminfo file {}", path.display());
        let refused = |fault: &str| Unreadable {
            name: name.into(),
            reason: format!("{file} {fault}"),
        };
        let mut bytes = Vec::new();
        let read = File::open(&path).and_then(|it| it.take(MAX_FILE).read_to_end(&mut bytes));
        read.map_err(|error| refused(&format!("cannot be read: {error}")))?;
        let damaged = || refused("is damaged; install it again, or remake it with tic");
        Self::parse(&bytes).map(Some).ok_or_else(damaged)
    }

    /// Returns the types that are installed in the usual places, by their first names.
    pub fn all() -> Vec<Self> {
        let within = |path: PathBuf| fs::read_dir(path).into_iter().flatten().flatten();
        let places = ["/etc/terminfo", "/lib/terminfo", "/usr/share/terminfo"];
        let files = places
            .into_iter()
            .flat_map(|it| within(it.into()))
            .flat_map(|it| within(it.path()));
        let names: BTreeSet<_> = files
            .filter_map(|it| it.file_name().into_string().ok())
            .collect();
        let found = |name: &String| Self::find(name).filter(|it| it.name() == name);
        names.iter().filter_map(found).collect()
    }

    fn parse(mut file: &[u8]) -> Option<Self> {
        let other_keys = extended::keys(file, check_strings(file)?).unwrap_or_default();
        let mut entry = parse(&mut file, false).ok()?;
        let is_named = entry.names.first()?.bytes().all(|it| it.is_ascii_graphic());
        // Strings that overlap could be hundreds of times as long as their file.
        let size: usize = entry.strings.values().map(Vec::len).sum();
        (is_named && size as u64 <= MAX_FILE).then_some(())?;
        let present = entry.strings.drain().filter(|it| !it.1.is_empty());
        let strings = present.map(|(name, text)| (name, Template::new(name, &text)));
        let strings = strings.collect();
        Some(Self {
            entry,
            strings,
            other_keys,
        })
    }

    /// Its first name.
    pub fn name(&self) -> &str {
        &self.entry.names[0]
    }

    /// Its last name, which says what it is.
    pub fn description(&self) -> &str {
        self.entry.names.last().map_or("", |it| it)
    }

    /// Returns whether it has that flag.
    pub fn has(&self, flag: &str) -> bool {
        self.entry.bools.get(flag) == Some(&true)
    }

    /// Returns what else is known of it.
    pub fn model(&self) -> Option<&'static Known> {
        Known::find(self.name())
    }

    /// Whether it is a program, such as xterm or a computer's console, rather than a device.
    pub fn is_emulator(&self) -> bool {
        models::is_emulator(self.name())
            || !self.string("kmous").is_empty()
            || self.description().to_lowercase().contains("console")
    }

    /// Whether it is a device that relies on XON and XOFF, and sends those codes for nothing else.
    pub fn relies_on_xon(&self) -> bool {
        // An emulator has `xon` only to be spared padding.
        let has_xon = self.has("xon") || self.model().is_some_and(|it| it.has(models::XON));
        let is_key = |code| self.keys().iter().any(|key| key.contains(code));
        // A terminal that sends scancodes has other codes for them.
        let has_own = !matches!(self.string("xoffc"), b"" | b"\x13");
        has_xon && !self.is_emulator() && !has_own && !b"\x11\x13".iter().any(is_key)
    }

    /// Whether it moves its cursor by ECMA-48's control sequences, of seven bits or of eight.
    pub fn is_ansi(&self) -> bool {
        let motions = ["cup", "clear", "cuu1"].map(|name| self.string(name));
        let first = motions.iter().find(|it| !it.is_empty());
        first.is_some_and(|it| it[0] == 0x9b || it.windows(2).any(|it| it == b"\x1b["))
    }

    /// Returns 0 for one that is absent or cancelled.
    pub fn number(&self, name: &str) -> u32 {
        let number = self.entry.numbers.get(name).copied();
        // Those are -1 and -2, in 16 bits or in 32.
        number.filter(|it| it & 0xffff < 0xfffe).unwrap_or(0)
    }

    /// Returns a string as the entry spells it, or an empty one.
    pub fn string(&self, name: &str) -> &[u8] {
        self.template(name).map_or(&[], |it| &it.text)
    }

    /// Returns a string, unless it is absent, cancelled or empty.
    pub fn template(&self, name: &str) -> Option<&Template> {
        self.strings.get(name)
    }

    /// Returns what a string is for these parameters, without its padding, unless that is nothing.
    pub fn expanded(&self, name: &str, parameters: &[usize]) -> Option<Vec<u8>> {
        let bytes = self.template(name)?.unpadded(parameters);
        (!bytes.is_empty()).then_some(bytes)
    }

    /// Returns each character that it can draw, with its name in `acsc` and its code.
    pub fn lines(&self) -> impl Iterator<Item = (char, u8, u8)> + '_ {
        LINES
            .0
            .bytes()
            .zip(LINES.1.chars())
            .filter_map(|(name, c)| {
                let pair = self
                    .string("acsc")
                    .chunks_exact(2)
                    .rfind(|it| it[0] == name)?;
                Some((c, name, pair[1]))
            })
    }

    /// Returns all its keys by name, those with no standard one too.
    pub fn named_keys(&self) -> Vec<(String, Vec<u8>)> {
        let names = self
            .string_names()
            .into_iter()
            .filter(|it| it.starts_with('k'));
        let standard = names.map(|name| (name.into(), self.string(name).into()));
        standard.chain(self.other_keys.iter().cloned()).collect()
    }

    /// Returns the names of its strings.
    pub fn string_names(&self) -> BTreeSet<&'static str> {
        self.strings.keys().copied().collect()
    }

    /// Returns what its keys send.
    pub fn keys(&self) -> BTreeSet<&[u8]> {
        let keys = self.strings.iter().filter(|it| it.0.starts_with('k'));
        keys.map(|it| &it.1.text[..]).collect()
    }
}
