// SPDX-License-Identifier: MIT OR GPL-2.0

//! Types of terminal: their entries in terminfo, and what gls knows of them besides.
//!
//! Each string of a [`Terminfo`] is parsed once, into a [`Template`]. That gives the bytes for some
//! parameters, and the shapes that it can have for any.
//!
//! This serves gls's other crates, and is no interface for other programs.

#![forbid(unsafe_code)]
#![warn(missing_docs, unreachable_pub)]

pub mod commands;
mod entry;
mod extended;
pub mod models;
mod parse;
mod template;

pub use entry::{Terminfo, Unreadable};
pub use parse::Delay;
pub use template::{Expansion, Template, Token};
