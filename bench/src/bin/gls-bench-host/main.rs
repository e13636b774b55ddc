// SPDX-License-Identifier: MIT OR GPL-2.0

//! The core against `encoding_rs`, and `glscnv` against `iconv`.
//!
//! Speeds are MB of the text, counted as UTF-8, per second of CPU time, which a busy machine
//! disturbs less than it does the clock. Each pair must also give the same bytes.

mod filter;
mod library;

use anyhow::Result;
use encoding_rs::{Encoding, KOI8_R, SHIFT_JIS};
use gls_bench::figure::{take_turns, Figure};
use gls_bench::{text, Language};

const MB: usize = 1_000_000;

type Set = (&'static str, &'static Encoding, Language);

/// A code set, and the same text in it and in UTF-8.
struct Sample {
    name: &'static str,
    encoding: &'static Encoding,
    utf8: String,
    legacy: Vec<u8>,
}

/// Does some work, and returns the seconds that it took.
type Timed<'a> = &'a mut dyn FnMut() -> Result<f64>;

impl Sample {
    fn new((name, encoding, language): Set, size: usize) -> Sample {
        let utf8 = text(language, size);
        let legacy = encoding.encode(&utf8).0.into_owned();
        Sample {
            name,
            encoding,
            utf8,
            legacy,
        }
    }

    fn compare(&self, direction: &str, rounds: usize, mut both: [Timed; 2]) -> Result<()> {
        let seconds = take_turns(rounds, &mut both, |timed| timed())?;
        let (ours, theirs) = (&seconds[0], &seconds[1]);
        let speed = |seconds: &[f64]| {
            self.utf8.len() as f64 / MB as f64 / Figure::of(seconds.to_vec()).median
        };
        let load = format!("{} {direction}", self.name);
        println!(
            "{load:<24}{:>9.0}{:>13.0}    {}",
            speed(ours),
            speed(theirs),
            Figure::ratio(theirs, ours)
        );
        Ok(())
    }
}

fn heading(ours: &str, theirs: &str) {
    println!("\n{:<24}{ours:>9}{theirs:>13}{:>9}", "MB/s", "ratio");
}

fn main() -> Result<()> {
    let sets = [
        ("koi8-r", KOI8_R, Language::Russian),
        ("shift_jis", SHIFT_JIS, Language::Japanese),
    ];
    heading("core", "encoding_rs");
    for set in sets {
        library::compare(&Sample::new(set, 4 * MB))?;
    }
    heading("glscnv", "iconv");
    for set in sets {
        filter::compare(&Sample::new(set, 64 * MB))?;
    }
    println!(
        "\n{:<24}{:>9}{:>13}",
        "glscnv's peak, KiB", "64 MB", "640 MB"
    );
    filter::measure_memory(&Sample::new(sets[0], MB))
}
