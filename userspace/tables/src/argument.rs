// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a TABLE argument stands for: a built-in name, a compiled table or a source.

use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{bail, Context, Result};
use gls_core::table::{Header, Name, MAX_SIZE};

pub use crate::catalog::translit::without_translit;
use crate::compiled::Compiled;
use crate::{catalog, source};

/// Where System V keeps compiled tables, by language and terminal.
const CODESET_DIRECTORY: &str = "/usr/lib/codeset";

/// Returns whether `argument` is a file's name rather than a code set's.
pub fn is_file(argument: &Path) -> bool {
    let name = argument.to_string_lossy();
    // A few of iconv's names have a slash.
    match catalog::listing(&name).is_some() {
        true => shadows_name(argument),
        false => {
            name.contains('/')
                || fs::metadata(argument).is_ok_and(|it| it.is_file() || it.file_type().is_fifo())
        }
    }
}

/// Whether the programs' code set `name` is a file's, and no code set's.
pub fn is_system_file(name: &str) -> bool {
    catalog::canonical(name).is_err() && is_file(Path::new(name))
}

/// Reads a byte more than `most` at most. Anything but a regular file could keep us waiting, and
/// opening a serial port raises its DTR.
pub(crate) fn read_file(path: &Path, most: usize) -> Result<Vec<u8>> {
    let name = path.display();
    let failure = || format!("cannot read the table {name}");
    let kind = match fs::metadata(path).with_context(failure)?.file_type() {
        kind if kind.is_file() => return source::read_file(path, most).with_context(failure),
        kind if kind.is_dir() => "a directory",
        kind if kind.is_fifo() => "a pipe; save what it gives in a file",
        kind if kind.is_socket() => "a socket",
        _ => "a device",
    };
    bail!("a table is a name or a regular file, and {name} is {kind}")
}

/// Whatever is not text is taken for a compiled table, so that a damaged one gets its load error.
pub(crate) fn is_source(file: &[u8]) -> bool {
    let has_magic = (file.get(Name::SIZE..)).is_some_and(|it| it.starts_with(&Header::MAGIC));
    let is_text = || source::decode(file).is_ok_and(|text| !text.is_empty());
    !has_magic && (file.starts_with(source::GZIP) || file.len() > source::MAX_SIZE || is_text())
}

/// Whether `argument` names a device, such as a serial port. No table is one.
pub fn is_device(argument: &Path) -> bool {
    fs::metadata(argument).is_ok_and(|it| it.file_type().is_char_device())
}

/// Whether a file in the current directory is meant, even if a built-in table has its name. Another
/// user's is not: a table left in /tmp would decide what root's shell reads.
fn shadows_name(file: &Path) -> bool {
    let trusted = [0, rustix::process::geteuid().as_raw()];
    fs::symlink_metadata(file).is_ok_and(|entry| trusted.contains(&entry.uid()))
        && read_file(file, MAX_SIZE).is_ok_and(|bytes| Compiled::new(bytes, "").is_ok())
}

/// The table for `$LANG` and `$TERM`.
pub fn default_table() -> Result<PathBuf> {
    let variable = |name| env::var(name).ok().filter(|it| !it.is_empty());
    let language = variable("LANG").unwrap_or_else(|| "C".into());
    let Some(terminal) = variable("TERM") else {
        bail!("TERM is not set; set it, or name a table (`glsstty --list` has the names)");
    };
    // A remote login chooses these two.
    if language.starts_with('.') || language.contains('/') || terminal.contains('/') {
        bail!("LANG and TERM must be plain names, not {language:?} and {terminal:?}");
    }
    let candidates = default_paths(&language, &terminal);
    if let Some(path) = candidates.iter().find(|path| path.exists()) {
        return Ok(path.clone());
    }
    let tried = Vec::from_iter(candidates.iter().map(|it| it.to_string_lossy())).join(", ");
    bail!(
        "no table for this LANG and TERM (tried {tried}); compile one there with codesio, \
         or name a table (`glsstty --list` has the names)"
    )
}

/// Where to look, the most specific first. A locale is `language[_TERRITORY][.charset][@modifier]`.
fn default_paths(locale: &str, terminal: &str) -> Vec<PathBuf> {
    let before = |separators: &[char]| locale.split(separators).next().unwrap_or(locale);
    let modifier = locale.find('@').map_or("", |at| &locale[at..]);
    let territory = before(&['.', '@']);
    let languages = [
        locale,
        &format!("{territory}{modifier}"),
        before(&['@']),
        territory,
        before(&['_', '.', '@']),
    ];
    let mut paths = Vec::new();
    for language in languages {
        let path = Path::new(CODESET_DIRECTORY).join(language).join(terminal);
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
    paths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_locale_is_tried_with_less_and_less_of_its_name() {
        for (locale, languages) in [
            ("C", "C"),
            ("ru_RU.UTF-8", "ru_RU.UTF-8 ru_RU ru"),
            ("en_US.ISO_8859-1", "en_US.ISO_8859-1 en_US en"),
            (
                "sr_RS.UTF-8@latin",
                "sr_RS.UTF-8@latin sr_RS@latin sr_RS.UTF-8 sr_RS sr",
            ),
        ] {
            let paths = languages
                .split(' ')
                .map(|language| format!("/usr/lib/codeset/{language}/vt220"));
            assert_eq!(
                default_paths(locale, "vt220"),
                paths.map(PathBuf::from).collect::<Vec<_>>()
            );
        }
    }
}
