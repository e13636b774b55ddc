// SPDX-License-Identifier: MIT OR GPL-2.0

//! Holds gls against N_TTY.
//!
//! A seed becomes a [`script::Script`], which is played on a real pty under N_TTY and on a subject:
//! the core on a pretend pty, or the module on a real one. All that a program or a device could
//! see after each step must be the same.

pub mod compare;
pub mod cost;
mod deliberate;
pub mod generate;
pub mod mock;
pub mod model;
pub mod pty;
mod referee;
pub mod script;
pub mod settings;
