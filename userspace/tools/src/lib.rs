// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the gls commands share.
//!
//! A table goes from a [`source`], through the [`compile`]r, into the [`catalog`], and onto a
//! [`line`].

pub mod catalog;
pub mod cli;
pub mod codesio;
pub mod compile;
pub mod line;
pub mod machine;
pub mod source;

// The paths that these had in release 0.1.0.
#[doc(hidden)]
pub use {
    catalog::{argument as lookup, chart, iconv, image},
    cli::{self as command, printing as text},
    compile::maps as nls,
    line::selection as setup,
};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/architecture.md")]
struct Architecture;
