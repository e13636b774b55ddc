// SPDX-License-Identifier: MIT OR GPL-2.0

//! Giving a login's port its CLOCAL back, which no setting gives and a user can take away.
//!
//! The getty's unit does that with the rest of the termios, but systemd first opens the port and so
//! waits for a carrier. Where there is none the holder does it, and the two never race.

use std::fs;

use gls_tools::line::Line;

use crate::getty::{record, write};
use crate::port::Port;

/// Has a file for each port that ignored the carrier when its service started.
const LOCAL: &str = "/run/gls/local";

/// Notes whether the port has CLOCAL.
pub fn note(port: &Port, line: &Line) {
    // Without the record the port only keeps what it has.
    let _ = match line.ignores_carrier() {
        true => write(&record(LOCAL, port), ""),
        false => fs::remove_file(record(LOCAL, port)),
    };
}

/// Sets CLOCAL if the port has lost it, and returns whether it did.
pub fn restore(port: &Port, line: &Line) -> bool {
    record(LOCAL, port).exists() && !line.ignores_carrier() && line.ignore_carrier().is_ok()
}

/// Lets the getty open a port that has lost CLOCAL and has no carrier.
pub fn stop_waiting(port: &Port, line: &Line) {
    if line.has_carrier() == Ok(false) && restore(port, line) {
        // An open that already waits looks at CLOCAL again only after a hangup.
        let _ = line.hang_up();
    }
}
