// SPDX-License-Identifier: MIT OR GPL-2.0

//! Rewrites the measured part of docs/code-sets.md, which is all that follows its marker.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::{env, fs};

use gls_tables::catalog;

const MARKER: &str = "<!-- `make code-sets` writes the rest of this page. -->\n";

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args().nth(1).ok_or("usage: code-sets PAGE")?;
    let page = fs::read_to_string(&path)?;
    let (prose, _) = page.split_once(MARKER).ok_or("the page has no marker")?;
    fs::write(path, [prose, MARKER, &refusals()?, &sizes()?].concat())?;
    Ok(())
}

fn refusals() -> Result<String, Box<dyn Error>> {
    let mut by_reason: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for set in catalog::refused() {
        by_reason
            .entry(set.description())
            .or_default()
            .push(format!("`{}`", set.name));
    }
    let mut text = "\n## Refused sets\n\n| Name | Reason |\n|---|---|\n".to_owned();
    for (reason, names) in by_reason {
        writeln!(text, "| {} | {reason} |", names.join(", "))?;
    }
    Ok(text)
}

fn sizes() -> Result<String, Box<dyn Error>> {
    let mut rows = String::new();
    let mut single_byte = Vec::new();
    for set in catalog::names() {
        let size = gls_tables::build(set.name, None)?.len();
        if set.description().contains("iconv") && !set.description().contains("prefixes") {
            single_byte.push(size);
        }
        writeln!(rows, "| `{}` | {size} | {} |", set.name, set.description())?;
    }
    single_byte.sort_unstable();
    let count = single_byte.len();
    let largest = single_byte.last().ok_or("iconv has no single-byte sets")?;
    let median = single_byte[count / 2];
    Ok(format!(
        "\n## Sizes\n\n\
         Bytes of the compiled table for UTF-8 programs, by `make code-sets` with Debian 13's iconv.\n\
         The median of its {count} single-byte sets is {median} bytes, and the largest takes {largest}.\n\n\
         | Name | Bytes | What it is |\n|---|--:|---|\n{rows}"
    ))
}
