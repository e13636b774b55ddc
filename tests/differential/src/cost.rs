// SPDX-License-Identifier: MIT OR GPL-2.0

//! The most work that the core may do, in the steps that `gls_core::work` counts.

/// The most bytes in a line, or in a block of output.
const LINE: usize = 4096;
/// A few passes. The dearest is the kill key's, which rubs out up to four columns for one byte.
const STEPS_PER_BYTE: usize = 64;

/// Returns the bound for keys that arrive together. A driver that took their echo in so many
/// `pieces` may have had each printed afresh.
pub fn of_keys(keys: usize, pieces: usize) -> usize {
    (keys.max(1) + pieces) * LINE * STEPS_PER_BYTE
}

/// Returns the bound for a write, which the driver took in so many `pieces`.
pub fn of_write(len: usize, pieces: usize) -> usize {
    // Echo that waits goes first.
    (len + LINE) * (1 + pieces) * STEPS_PER_BYTE
}
