// SPDX-License-Identifier: MIT OR GPL-2.0

//! Prints tables/iconv.txt, from what glibc's iconv does. Run it through `make maps`.

mod gconv;
mod probe;

use std::env;
use std::path::Path;

use anyhow::{Context, Result};

use probe::Probe;

const HEADER: &str = "\
# SPDX-License-Identifier: MIT OR GPL-2.0
# Made by `make maps` from the conversions of glibc's iconv. Do not edit.
#
# A line has a code set's names, what its codes are read as, and what else is sent, between tabs.
# `@CODE` says where the characters after it begin, `FIRST-LAST` is a run, and `CHARACTER:CODE` is
# an output. All numbers are hexadecimal. A set that no table can hold has only its names.";

fn number(code: &[u8]) -> u32 {
    code.iter()
        .fold(0, |all, &byte| (all << 8) | u32::from(byte))
}

fn inputs(codes: &[(Vec<u8>, char)]) -> Vec<String> {
    let pairs: Vec<_> = codes
        .iter()
        .map(|(code, c)| (number(code), u32::from(*c)))
        .collect();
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

fn main() -> Result<()> {
    let directory = env::args()
        .nth(1)
        .context("usage: iconv-sets GCONV-DIRECTORY")?;
    println!("{HEADER}");
    for set in gconv::charsets(Path::new(&directory))? {
        let mut fields = vec![set.names().collect::<Vec<_>>().join(" ")];
        if let Some(mut probe) = Probe::new(&set) {
            let outputs = probe.other_outputs().into_iter();
            let outputs =
                outputs.map(|(c, code)| format!("{:x}:{:x}", u32::from(c), number(&code)));
            fields.extend([inputs(&probe.codes), outputs.collect()].map(|words| words.join(" ")));
        }
        println!("{}", fields.join("\t").trim_end());
    }
    Ok(())
}
