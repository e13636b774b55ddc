// SPDX-License-Identifier: MIT OR GPL-2.0

//! The screen of `--as`, on models of terminals and with no clock. The ignored tests need more
//! types than Debian's ncurses-base has.

mod all_types;
mod dialects;
mod keys;
mod lines;
mod models;
mod painting;
mod programs;
mod selections;
mod wyse;

use std::collections::BTreeMap;
use std::sync::Mutex;

use gls_core::translate::{Codec, Options};
use gls_screen::{Dialect, Line, Screen};
use gls_tables::compile::{load, Indexed};
use gls_terminfo::Terminfo;

fn table(name: &str) -> Result<Codec<'static>, String> {
    static TABLES: Mutex<BTreeMap<String, &Indexed>> = Mutex::new(BTreeMap::new());
    let known = TABLES.lock().unwrap().get(name).copied();
    let indexed = match known {
        Some(indexed) => indexed,
        None => {
            let bytes = gls_tables::build(name, None).map_err(|it| it.to_string())?;
            Box::leak(Box::new(Indexed::new(load(bytes).unwrap())))
        }
    };
    TABLES.lock().unwrap().insert(name.into(), indexed);
    Ok(indexed.codec())
}

fn line(character_time: u32) -> Line {
    let mut line = Line::default();
    line.character_time = character_time;
    line
}

fn spelt(bytes: &[u8]) -> String {
    bytes.escape_ascii().to_string().replace("\\x1b", "^")
}

/// A screen, and the table that it is drawn through.
struct Bench {
    screen: Screen,
    codec: Codec<'static>,
}

impl Bench {
    fn new(term: &str, name: &str, dialect: Dialect, size: [u16; 2], line: Line) -> Self {
        let options = Options {
            narrow: true,
            escapes: None,
        };
        Self {
            screen: Screen::new(&Terminfo::find(term).unwrap(), line, dialect, size).unwrap(),
            codec: table(name).unwrap().with(options),
        }
    }

    /// Returns one of the usual size, with its first clearing done.
    fn of(term: &str, table: &str) -> Self {
        let mut bench = Self::new(term, table, Dialect::xterm(), [24, 80], Line::default());
        bench.paint(usize::MAX);
        bench
    }

    fn paint(&mut self, budget: usize) -> Vec<u8> {
        self.screen.paint(&self.codec, budget)
    }

    /// Returns what the terminal is sent for `text`.
    fn wire(&mut self, text: impl AsRef<[u8]>) -> Vec<u8> {
        let (mut rest, mut wire) = (text.as_ref(), Vec::new());
        loop {
            rest = &rest[self.screen.write(rest)..];
            wire.extend(self.paint(usize::MAX));
            if rest.is_empty() {
                return wire;
            }
        }
    }

    /// The same, with its escapes spelt out.
    fn sends(&mut self, text: impl AsRef<[u8]>) -> String {
        spelt(&self.wire(text))
    }

    fn input(&mut self) -> String {
        spelt(&self.screen.take_input())
    }

    /// Returns what the program reads for some keys, which may be cut anywhere.
    fn typed(&mut self, keys: &str) -> String {
        (keys.bytes()).for_each(|byte| self.screen.type_in(&[byte], false));
        self.input()
    }
}
