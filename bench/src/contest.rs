// SPDX-License-Identifier: MIT OR GPL-2.0

//! Measures subjects against each other on ptys.
//!
//! A round gives every subject a short turn at a load. The machine's speed drifts within a second,
//! so many short turns make a steadier ratio than a few long ones.

use crate::figure::{take_turns, Figure};
use crate::load::{Load, Task};
use crate::subject::{Link, Subject};
use anyhow::{ensure, Context, Result};

const DEFAULT_ROUNDS: usize = 101;
/// How long one turn should take.
const TURN_SECONDS: f64 = 0.04;
/// The rounds that do not count, which warm the emulator up and size the turns.
const TRIALS: usize = 4;

struct Contender<'a> {
    name: &'static str,
    task: Task<'a>,
    /// How many make a turn.
    passages: usize,
}

/// Returns each subject's result in each round.
fn measure(
    load: Load,
    subjects: &[Subject],
    links: &[Link],
    rounds: usize,
) -> Result<Vec<Vec<f64>>> {
    let mut contenders = Vec::new();
    for (subject, link) in subjects.iter().zip(links) {
        contenders.push(Contender {
            name: subject.name,
            task: load.prepare(subject, link)?,
            passages: 1,
        });
    }
    let rate = |it: &mut Contender| {
        let seconds = it.task.time(it.passages);
        let seconds = seconds.with_context(|| format!("{}, {}", it.name, load.name()))?;
        anyhow::Ok(it.passages as f64 / seconds)
    };
    take_turns(TRIALS, &mut contenders, |it| {
        rate(it).inspect(|rate| it.passages = (rate * TURN_SECONDS).ceil() as usize)
    })?;
    take_turns(rounds, &mut contenders, |it| {
        rate(it).map(|rate| it.task.measure(rate))
    })
}

fn print_row(title: &str, cells: impl Iterator<Item = impl ToString>) {
    let cells: Vec<_> = cells.map(|cell| cell.to_string()).collect();
    println!("| {title} | {} |", cells.join(" | "));
}

fn print_heading(title: &str, loads: &[Load]) {
    println!();
    print_row(title, loads.iter().map(|load| load.name()));
    print_row("---", loads.iter().map(|_| "---"));
}

/// Returns those of `all` that one of `words` begins the name of, or all if there are none such.
fn choose<T: Copy>(all: &[T], name: impl Fn(&T) -> &str, words: &[String]) -> Vec<T> {
    let is_named = |item: &T| words.iter().any(|word| name(item).starts_with(word));
    let takes_all = !all.iter().any(is_named);
    let chosen = all.iter().filter(|item| takes_all || is_named(item));
    chosen.copied().collect()
}

/// Prints the speeds of the subjects in `pairs`, and each pair's ratio.
///
/// The program's arguments are the number of rounds, and then the loads and subjects to keep to.
pub fn run(pairs: &[[&'static str; 2]]) -> Result<()> {
    let rounds = std::env::args().nth(1).map(|rounds| rounds.parse());
    let rounds = rounds.transpose()?.unwrap_or(DEFAULT_ROUNDS);
    ensure!(rounds > 0, "it takes at least one round");
    let words: Vec<_> = std::env::args().skip(2).collect();
    let known = [&Load::ALL.map(Load::name), pairs.as_flattened()].concat();
    for word in &words {
        let is_known = known.iter().any(|name| name.starts_with(word));
        ensure!(
            is_known,
            "no load or subject has a name that starts with {word:?}"
        );
    }
    let loads = choose(&Load::ALL, |load| load.name(), &words);
    let mut names = Vec::new();
    for name in choose(pairs.as_flattened(), |name| name, &words) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let subjects = names.iter().copied().map(Subject::named);
    let subjects: Vec<_> = subjects.collect::<Result<_>>()?;
    let links: Vec<_> = subjects.iter().map(Subject::open).collect::<Result<_>>()?;
    let mut results = Vec::new();
    for &load in &loads {
        eprintln!("measuring: {}", load.name());
        results.push(measure(load, &subjects, &links, rounds)?);
    }

    print_heading(&format!("MB/s, or µs: median of {rounds}"), &loads);
    for (n, name) in names.iter().enumerate() {
        print_row(name, results.iter().map(|load| Figure::of(load[n].clone())));
    }
    print_heading("Ratio", &loads);
    for pair in pairs {
        let number = |wanted| names.iter().position(|&name| name == wanted);
        if let [Some(n), Some(base)] = pair.map(number) {
            let cell = |load: &Vec<Vec<f64>>| Figure::ratio(&load[n], &load[base]);
            print_row(&pair.join(" to "), results.iter().map(cell));
        }
    }
    Ok(())
}
