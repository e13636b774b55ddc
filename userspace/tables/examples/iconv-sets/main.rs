// SPDX-License-Identifier: MIT OR GPL-2.0

//! Prints tables/iconv.txt, from what glibc's iconv does. Run it through `make maps`.

mod gconv;

use std::env;
use std::path::Path;

use anyhow::{Context, Result};

use gls_tables::catalog::probe;

const HEADER: &str = "\
# SPDX-License-Identifier: MIT OR GPL-2.0
# Made by `make maps` from the conversions of glibc's iconv. Do not edit.
#
# A line has a code set's names, what its codes are read as, and what else is sent, between tabs.
# `@CODE` says where the characters after it begin, `FIRST-LAST` is a run, and `CHARACTER:CODE` is
# an output. All numbers are hexadecimal. A set that no table can hold has only its names.";

fn main() -> Result<()> {
    let directory = env::args()
        .nth(1)
        .context("usage: iconv-sets GCONV-DIRECTORY")?;
    println!("{HEADER}");
    for set in gconv::charsets(Path::new(&directory))? {
        let names = set.names().collect::<Vec<_>>().join(" ");
        let name = set.names().find(|name| !name.contains('/'));
        let fields = fields(name.unwrap_or(&set.name)).unwrap_or_default();
        println!("{}", format!("{names}\t{fields}").trim_end());
    }
    Ok(())
}

/// Returns what follows a code set's names, or nothing if no table can hold it.
fn fields(name: &str) -> Option<String> {
    let layer = probe::ask(name)?;
    let codes = layer.defined().into_iter();
    let codes = Vec::from_iter(codes.filter_map(|it| Some((it.0.clone(), it.1.single_char()?))));
    // A character is sent as the first code that is read as it, unless the line says otherwise.
    let output = |(text, code): (&String, &Vec<u8>)| {
        let c: char = text.parse().ok()?;
        let first = codes.iter().find(|it| it.1 == c).map(|it| &it.0);
        (first != Some(code)).then(|| format!("{:x}:{:x}", u32::from(c), number(code)))
    };
    let fields = [
        inputs(&codes),
        layer.outputs.iter().filter_map(output).collect(),
    ];
    Some(fields.map(|words| words.join(" ")).join("\t"))
}

fn number(code: &[u8]) -> u32 {
    code.iter()
        .fold(0, |all, &byte| (all << 8) | u32::from(byte))
}

fn inputs(codes: &[(Vec<u8>, char)]) -> Vec<String> {
    let pairs = Vec::from_iter(codes.iter().map(|it| (number(&it.0), u32::from(it.1))));
    let (mut words, mut next) = (Vec::new(), 0);
    for run in pairs.chunk_by(|one, other| (one.0 + 1, one.1 + 1) == *other) {
        let ((code, first), (end, last)) = (run[0], run[run.len() - 1]);
        words.extend((code != next).then(|| format!("@{code:x}")));
        words.push(match first == last {
            true => format!("{first:x}"),
            false => format!("{first:x}-{last:x}"),
        });
        next = end + 1;
    }
    words
}
