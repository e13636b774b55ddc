// SPDX-License-Identifier: MIT OR GPL-2.0

//! Races every operation on a few gls lines. The kernel's own checks are the judge; this program
//! adds that no call stays stuck, that the budget returns to zero and that nothing leaks.

mod lines;
mod module;
mod operations;
mod storm;
mod sys;
mod tables;
mod tally;
mod traffic;

use std::time::{Duration, Instant};

use anyhow::{ensure, Result};
use clap::Parser;
use fastrand::Rng;

use lines::Lines;
use storm::Weather;
use tables::Tables;
use tally::{Event, Place, Tally};

const LONGEST_STORM: Duration = Duration::from_secs(15);
/// How much longer a run may take to see every event.
const OVERTIME: Duration = Duration::from_secs(240);

/// Races every operation on gls lines. Run it with `make stress`.
#[derive(Parser)]
struct Options {
    /// How long to run.
    #[arg(long, default_value_t = 10)]
    seconds: u64,
    /// Decides what each thread does, though not how the threads interleave.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many threads race.
    #[arg(long, default_value_t = 12)]
    threads: usize,
    /// End with a search for leaks. The kernel must have been booted with kmemleak=on.
    #[arg(long)]
    kmemleak: bool,
}

/// What the threads share.
struct World {
    lines: Lines,
    tables: Tables,
    tally: Tally,
}

/// Starts and ends with an empty registry, and closed lines.
fn round(world: &World, rng: &mut Rng, threads: usize, length: Duration) -> Result<()> {
    let tally = &world.tally;
    let net_loads = || tally.total(Event::Load) - tally.total(Event::Unload);
    let before = net_loads();
    storm::run(world, rng, threads, |_| {
        std::thread::sleep(length);
        Ok(())
    })?;
    world.lines.close_all();
    let remaining = tables::empty_the_registry()?;
    tally.add(
        Event::Evict,
        Place::Module,
        net_loads() - before - remaining,
    );

    storm::run(world, rng, threads, |weather: &Weather| {
        module::remove_during(weather, tally, length)
    })?;
    world.lines.close_all();
    tables::empty_the_registry().map(drop)
}

fn main() -> Result<()> {
    let options = Options::parse();
    ensure!(
        std::env::var_os("GLS_KERNEL").is_some(),
        "this hangs up a serial port and removes a module, so it only runs under qemu/run"
    );
    let world = World {
        lines: Lines::new()?,
        tables: Tables::build()?,
        tally: Tally::default(),
    };
    tables::empty_the_registry()?;

    let mut rng = Rng::with_seed(options.seed);
    let duration = Duration::from_secs(options.seconds);
    let mut length = (duration / 4).min(LONGEST_STORM);
    let start = Instant::now();
    let mut rounds = 0;
    while start.elapsed() < duration
        || !world.tally.missing().is_empty() && start.elapsed() < duration + OVERTIME
    {
        round(&world, &mut rng, options.threads, length)?;
        rounds += 1;
        // On a busy host no short storm loads enough tables to evict one.
        if start.elapsed() >= duration {
            length = (length * 2).min(LONGEST_STORM);
        }
    }

    print!("{}", world.tally);
    let missing = world.tally.missing();
    ensure!(missing.is_empty(), "never happened: {missing:?}");
    println!(
        "seed {}, {} threads, {} s: no call stuck, and the budget returned to zero in each of \
         {rounds} rounds",
        options.seed,
        options.threads,
        start.elapsed().as_secs()
    );
    if options.kmemleak {
        module::check_for_leaks()?;
        println!("kmemleak found nothing");
    }
    Ok(())
}
