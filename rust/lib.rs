// SPDX-License-Identifier: MIT OR GPL-2.0

//! The portable core of gls.
//!
//! This is Cargo's root for the files that Kbuild also compiles into the module, through
//! `gls_ldisc.rs`. They use `core` alone: no allocation, no clock and no locks.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs, unreachable_pub)]

pub mod charset;
pub mod equivalent;
pub mod euc;
pub mod ldterm;
pub mod lookalike;
pub mod registry;
pub mod table;
pub mod translate;
pub mod width;
pub mod work;

mod sequence;
mod sink;
mod utf8;
