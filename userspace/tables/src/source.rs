// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads the description of a code set, in any of the formats that `codesio` takes.

mod charmap;
mod chart;
mod columns;
mod cursor;
mod draft;
mod enc;
mod encoding;
mod language;
mod mapchan;
mod sheet;

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use cursor::Cursor;
pub(crate) use draft::{with_defaults, ESCAPE_TIMEOUT};
pub(crate) use encoding::GZIP;
pub use encoding::{decode, raw_byte};
pub(crate) use language::headers;

use crate::compile::Codeset;

/// The most bytes in a source, before and after decompression.
pub const MAX_SIZE: usize = 8 << 20;
/// How deep includes may nest.
pub const MAX_INCLUDE_DEPTH: usize = 16;
/// The most mappings in an entry, once its ranges and includes are spelt out.
const MAX_MAPPINGS: usize = 100_000;

/// A position in a source. Both numbers start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

impl Place {
    /// Where a fault of the whole file is reported.
    const START: Place = Place::line(1);

    const fn line(line: usize) -> Place {
        Place { line, column: 1 }
    }

    /// Returns the start of the line in which `text` ends.
    fn after(text: &[u8]) -> Place {
        Place::line(1 + text.iter().filter(|&&byte| byte == b'\n').count())
    }

    fn error(self, cause: impl ToString) -> Error {
        let cause = cause.to_string();
        Error { place: self, cause }
    }
}

/// What is wrong with a source, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct Error {
    pub place: Place,
    pub cause: String,
}

type Result<T> = std::result::Result<T, Error>;

/// A code set that has been read.
#[derive(Clone, Debug)]
pub struct Entry {
    pub codeset: Codeset,
    /// Where its description starts.
    pub place: Place,
    /// What was left out, or may not be what was meant.
    pub warnings: Vec<Error>,
}

/// Which of a source's entries to read. Formats that hold one code set ignore this.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// The one of this name.
    Named(&'a str),
    /// That one, or else the only one that no other includes.
    Main(&'a str),
}

/// Finds a table that a source builds on, or says why it cannot.
type Lookup<'a> = &'a dyn Fn(&str) -> anyhow::Result<Codeset>;

/// Reads an entry.
///
/// `system` is the programs' code set, or `None` for UTF-8. It gives the meaning of characters that
/// the source writes as plain numbers.
pub(crate) fn read(
    source: &[u8],
    wanted: Wanted<'_>,
    system: Option<&Codeset>,
    lookup: Lookup,
) -> Result<Entry> {
    let text = &decode(source)?;
    let is_mapchan = mapchan::recognise(text);
    if statements(text).next().is_none() {
        Err(Place::START.error("the source is empty, or all comments"))
    } else if enc::recognise(text) {
        enc::read(text)
    } else if let Some(delimiter) = sheet::delimiter(text).filter(|_| !is_mapchan) {
        // A file of two columns is a sheet with tabs too, but has comments of its own.
        columns::read(text).or_else(|_| sheet::read(text, delimiter))
    } else if columns::is_most_of(text) && !is_mapchan {
        columns::read(text)
    } else if language::recognise(text) {
        language::read(text, wanted, system, lookup)
    } else if charmap::recognise(text) {
        charmap::read(text)
    } else if columns::recognise(text) {
        columns::read(text)
    } else if is_mapchan {
        mapchan::read(text, system)
    } else {
        language::read(text, wanted, system, lookup)
    }
}

/// The character that has `code` on the system's side.
fn system_char(code: u32, system: Option<&Codeset>) -> Option<char> {
    let Some(system) = system else {
        return char::from_u32(code);
    };
    let byte = u8::try_from(code).ok()?;
    system.layers.iter().find_map(|layer| layer.char_of(byte))
}

/// The lines that hold more than a `#` comment.
fn statements(text: &str) -> impl Iterator<Item = Cursor<'_>> + Clone {
    cursor::lines(text).filter(|line| !line.at_end())
}

/// Reads a byte more than `most` at most, which is enough to tell that a file is too large.
pub fn read_file(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(most as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}
