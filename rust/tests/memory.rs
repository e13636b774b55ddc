// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a line costs the kernel's stack and its allocator.

use gls_core::ldterm::{Ldterm, Termios};

#[test]
fn a_line_is_small_enough_for_the_stack() {
    let size = size_of::<Ldterm<Vec<u8>>>();
    assert!(size <= 832, "{size}");
}

#[test]
fn no_allocation_is_rounded_up() {
    let line = Ldterm::new(Termios::default(), |len| match len.is_power_of_two() {
        true => Ok(vec![0; len]),
        false => Err(len),
    });
    assert_eq!(line.err(), None);
}
