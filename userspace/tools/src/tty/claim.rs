// SPDX-License-Identifier: MIT OR GPL-2.0

//! The one way in which gls's commands find each other on a terminal, and keep out of each other's way.
//!
//! A claim is a lock on one byte of a file. So it ends with its process, and shows across users and
//! namespaces. `glsrun` locks the device itself. A holder stays for ever, and its lock would be in
//! the way of programs that take the port with `lockf`. So it locks a byte of `/dev` that stands for
//! the device, and since anyone could do that, it counts only while it has the device open.

use std::ffi::c_int;
use std::fs::{self, File};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;

use nix::fcntl::{fcntl, FcntlArg};
use procfs::process::Process;
use rustix::process::{getpid, Pid};

use super::events::wait_until;
use super::{processes, Tty};

/// What a process does with a terminal. The order decides the bytes, which running commands go by.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It runs a command there, and will put the settings back. Another waits for its turn.
    Run,
    /// It is the relay behind this pty.
    Relayed,
    /// It holds the port open with a table. A later one takes over.
    Attached,
    /// It holds the port open for a getty. A later one is refused.
    Login,
    /// It is about to hold the port with a table. Another waits until it does.
    SettingUp,
    /// It is the terminal that programs see on this pty, under `--as`.
    Emulated,
}

fn lock(kind: c_int, byte: u64) -> libc::flock {
    libc::flock {
        l_type: kind as _,
        l_whence: libc::SEEK_SET as _,
        l_start: byte as _,
        l_len: 1,
        l_pid: 0,
    }
}

impl Role {
    /// Which byte of `/dev` a holder locks.
    fn byte(self, device: &Path) -> io::Result<u64> {
        Ok((fs::metadata(device)?.rdev() * 4 + self as u64) & i32::MAX as u64)
    }

    /// Claims `line` until the result is closed. Where only one can, this `waits` for another, or
    /// else fails.
    pub fn claim(self, line: &Tty, waits: bool) -> io::Result<OwnedFd> {
        let (file, lock) = if matches!(self, Self::Attached | Self::Login) {
            let byte = self.byte(&line.path())?;
            (File::open("/dev")?.into(), lock(libc::F_RDLCK, byte))
        } else {
            (line.reopen()?, lock(libc::F_WRLCK, self as u64))
        };
        match waits {
            true => fcntl(&file, FcntlArg::F_OFD_SETLKW(&lock))?,
            false => fcntl(&file, FcntlArg::F_OFD_SETLK(&lock))?,
        };
        Ok(file)
    }

    /// Claims `line` once no other has it in this role, unless that takes too long.
    pub fn take_turn(self, line: &Tty, patience: Duration) -> Option<OwnedFd> {
        let mut claim = None;
        wait_until(patience, || {
            claim = self.claim(line, false).ok();
            claim.is_some() || !self.is_claimed(line)
        });
        claim.or_else(|| self.claim(line, false).ok())
    }

    /// Returns whether a command has `line` in this role, whoever's it is.
    pub fn is_claimed(self, line: &Tty) -> bool {
        let mut found = lock(libc::F_WRLCK, self as u64);
        let is_known = fcntl(line, FcntlArg::F_OFD_GETLK(&mut found)).is_ok();
        // A program's lock on the whole device is no claim.
        is_known && c_int::from(found.l_type) != libc::F_UNLCK && found.l_len > 0
    }

    fn is_held_by(self, process: &Process, device: &Path) -> bool {
        let mut files = processes::entries(format!("/proc/{}/fdinfo", process.pid));
        self.byte(device).is_ok_and(|byte| {
            let range = format!(" {byte} {byte}");
            let is_claim = |line: &str| line.starts_with("lock:") && line.ends_with(&range);
            files.any(|it| fs::read_to_string(it).is_ok_and(|it| it.lines().any(is_claim)))
        })
    }

    /// Lists those that hold `device` in this role and that this user can see, the earliest first.
    pub fn holders(self, device: &Path) -> Vec<Pid> {
        // No user may keep a login's holder away, not even with a set-user-ID program.
        let is_roots = |it: &Process| {
            let program = it.exe().unwrap_or_default();
            let name = program.file_name().unwrap_or_default().to_string_lossy();
            name.starts_with("glsport") && it.uid().is_ok_and(|uid| uid == 0)
        };
        processes::on(device, |it| {
            (self != Self::Login || is_roots(it)) && self.is_held_by(it, device)
        })
    }

    /// Returns whether all of `pids` have let go of `device` in time.
    pub fn await_end(self, device: &Path, pids: &[Pid], patience: Duration) -> bool {
        let have_ended = || !self.holders(device).iter().any(|pid| pids.contains(pid));
        pids.is_empty() || wait_until(patience, have_ended)
    }
}

/// Returns whether `device` is open in any program but those that only hold it.
pub(super) fn is_in_use(device: &Path) -> bool {
    let holds =
        |it: &_| Role::Attached.is_held_by(it, device) || Role::Login.is_held_by(it, device);
    let users = processes::on(device, |it| !holds(it));
    users.iter().any(|&pid| pid != getpid())
}
