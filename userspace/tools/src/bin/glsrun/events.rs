// SPDX-License-Identifier: MIT OR GPL-2.0

//! Waiting on a few descriptors.

use std::os::fd::BorrowedFd;
use std::time::{Duration, Instant};

use anyhow::Result;
use rustix::event::{poll, PollFd, PollFlags, Timespec};
use rustix::io::Errno;

/// How long to look for what is imminent before sleeping, since waking takes longer than an echo.
const LOOKOUT: Duration = Duration::from_micros(200);

/// Waits for any of `wanted` or for `deadline`, and returns the events of each.
pub fn wait<const N: usize>(
    wanted: [Option<(BorrowedFd<'_>, PollFlags)>; N],
    deadline: Option<Instant>,
    is_imminent: bool,
) -> Result<[PollFlags; N]> {
    let entry = |&(fd, events)| PollFd::from_borrowed_fd(fd, events);
    let mut entries: Vec<_> = wanted.iter().flatten().map(entry).collect();
    let mut any_within = |time: Option<Duration>| -> Result<bool> {
        let time = time.map(Timespec::try_from).transpose()?;
        match poll(&mut entries, time.as_ref()) {
            Err(Errno::INTR) => Ok(false),
            count => Ok(count? > 0),
        }
    };
    let (start, mut has_found) = (Instant::now(), false);
    while is_imminent && !has_found && start.elapsed() < LOOKOUT {
        // Whoever is to answer may need this CPU.
        std::thread::yield_now();
        has_found = any_within(Some(Duration::ZERO))?;
    }
    if !has_found {
        any_within(deadline.map(|it| it.saturating_duration_since(Instant::now())))?;
    }
    let mut found = entries.iter().map(PollFd::revents);
    Ok(wanted.map(|it| it.and_then(|_| found.next()).unwrap_or(PollFlags::empty())))
}

/// Returns whether any of `events` holds now.
pub fn is_ready(fd: BorrowedFd<'_>, events: PollFlags) -> bool {
    wait([Some((fd, events))], Some(Instant::now()), false).is_ok_and(|[it]| it.intersects(events))
}
