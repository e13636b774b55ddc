// SPDX-License-Identifier: MIT OR GPL-2.0

//! Every type in terminfo that can address its cursor.

use std::collections::HashSet;

use fastrand::Rng;
use gls_screen::{Dialect, Line, Screen};
use gls_terminfo::Terminfo;

use crate::dialects::Window;
use crate::models::{Ansi, Model};
use crate::painting::scribble;
use crate::{table, Bench};

const SIZE: [u16; 2] = [6, 20];
const COUNTED: &str = "cub cud cuf cuu dch dl ech hpa ich il indn rin setab setaf vpa";

/// Returns all that the entry's strings can be on this screen.
fn vocabulary(entry: &Terminfo) -> HashSet<Vec<u8>> {
    let mut all = HashSet::new();
    for name in entry
        .string_names()
        .into_iter()
        .filter(|it| !it.starts_with('k'))
    {
        let lists: Vec<Vec<usize>> = match name {
            "cup" | "csr" => (0..6 * 20).map(|it| vec![it / 20, it % 20]).collect(),
            "sgr" => (0..64)
                .map(|it| (0..9).map(|bit| (it >> bit) & 1).collect())
                .collect(),
            "rep" => (0..3 * 20)
                .map(|it| vec![b" =0"[it / 20].into(), it % 20])
                .collect(),
            _ if COUNTED.split(' ').any(|it| it == name) => (0..20).map(|it| vec![it]).collect(),
            _ => vec![Vec::new()],
        };
        let template = entry.template(name).unwrap();
        all.extend(lists.iter().map(|it| template.unpadded(it)));
    }
    all
}

#[test]
#[ignore = "needs ncurses-term"]
fn each_is_sent_only_its_own_strings_and_text() {
    let codec = table("ascii").unwrap();
    let (mut drawn, mut faults) = (0, Vec::new());
    for entry in Terminfo::all() {
        let Ok(mut screen) = Screen::new(&entry, Line::default(), Dialect::xterm(), SIZE) else {
            let is_unfit = ["hc", "gn", "os"].iter().any(|it| entry.has(it));
            assert!(
                is_unfit || entry.template("cup").is_none(),
                "{:?}",
                entry.name()
            );
            continue;
        };
        let (mut rng, mut wire) = (Rng::with_seed(drawn), Vec::new());
        for _ in 0..8 {
            screen.write(scribble(&mut rng, SIZE, &["the ", "=========", "    ", "0"]).as_bytes());
            wire.extend(screen.paint(&codec, 10_000));
            assert!(screen.is_painted(), "{:?}", entry.name());
        }
        wire.extend(screen.leave(&codec));

        let mut words = vocabulary(&entry);
        words.extend(b"the =0nd".map(|it| vec![it]));
        let longest = words.iter().map(Vec::len).max().unwrap();
        let mut is_boundary = vec![true];
        for end in 1..=wire.len() {
            is_boundary.push(
                (end.saturating_sub(longest)..end)
                    .rev()
                    .any(|at| is_boundary[at] && words.contains(&wire[at..end])),
            );
        }
        if let Some(at) = is_boundary
            .iter()
            .rposition(|&it| it)
            .filter(|&at| at < wire.len())
        {
            faults.push(format!(
                "{}: {}",
                entry.name(),
                wire[at..wire.len().min(at + 20)].escape_ascii()
            ));
        }
        drawn += 1;
    }
    println!("{drawn} types");
    assert!(
        drawn > 1400 && faults.is_empty(),
        "{drawn} types, {} faults: {:#?}",
        faults.len(),
        &faults[..faults.len().min(30)]
    );
}

/// Paints seeded screens for a type, decodes them as that type, and returns what differs.
fn round_trip(entry: &Terminfo) -> Result<(), String> {
    let name = entry.name();
    let dialect = || Dialect::of(name, None, table);
    let size = Window::new(dialect()?, [250, 500]).bench.screen.size();
    let own = if table(name).is_ok() { name } else { "ascii" };
    let mut painter = Bench::new(name, own, Dialect::xterm(), size, Line::default());
    let (mut window, mut wanted) = (Window::new(dialect()?, size), Ansi::new(size));
    let mut show = |text: &str| {
        window.model.feed(&window.bench.wire(painter.wire(text)));
        wanted.feed(text.as_bytes());
        (window.model.cells(), wanted.cells())
    };
    // What the painter does without on this type is not asked of it.
    let mut plain = Bench::new(name, own, Dialect::xterm(), size, Line::default());
    let has_reverse = plain.wire("\x1b[7ma")
        != Bench::new(name, own, Dialect::xterm(), size, Line::default()).wire("a");
    let is_reverse = has_reverse
        && ["rev", "smso"]
            .iter()
            .any(|it| entry.template(it).is_some());
    let mut rng = Rng::with_seed(1);
    for round in 0..8 {
        let mut text = scribble(&mut rng, size, &["the ", "=========", "    ", "0", "Fox,"]);
        for other in ["\x1b[1m", "\x1b[4m", "\x1b[32m"] {
            text = text.replace(other, "\x1b[7m");
        }
        let (mut shown, mut cells) = show(&text);
        for screen in [&mut shown, &mut cells] {
            screen
                .iter_mut()
                .flatten()
                .for_each(|it| it.1 &= is_reverse);
            screen.last_mut().unwrap().pop();
        }
        if let Some(row) = (0..cells.len()).find(|&row| shown[row] != cells[row]) {
            let is_text = shown[row]
                .iter()
                .zip(&cells[row])
                .any(|it| it.0 .0 != it.1 .0);
            let what = if is_text { "text" } else { "reverse video" };
            return Err(format!("{what} differs in round {round}, row {row}"));
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs ncurses-term"]
fn nearly_each_decodes_what_is_painted_for_it() {
    let mut types = Terminfo::all();
    // A + marks a part of other entries.
    types.retain(|it| !it.name().contains('+'));
    types.retain(|it| Screen::new(it, Line::default(), Dialect::xterm(), SIZE).is_ok());
    let fault = |it: &Terminfo| Some(format!("{}: {}", it.name(), round_trip(it).err()?));
    let faults: Vec<_> = types.iter().filter_map(fault).collect();
    println!(
        "{} of {} fail:\n{}",
        faults.len(),
        types.len(),
        faults.join("\n")
    );
    assert!(types.len() > 1300 && faults.len() * 20 < types.len());
}
