// SPDX-License-Identifier: MIT OR GPL-2.0

//! Counts the core's work, so that tests can hold it to a bound without a clock.
//!
//! Each loop over text reports its steps, which are a byte, a character or a machine word. Without
//! the `count-work` feature, as in the module and the commands, that compiles to nothing.

#[cfg(feature = "count-work")]
extern crate std;

#[cfg(feature = "count-work")]
std::thread_local! {
    static STEPS: core::cell::Cell<usize> = const { core::cell::Cell::new(0) };
}

#[inline(always)]
pub(crate) fn count(_steps: usize) {
    #[cfg(feature = "count-work")]
    STEPS.set(STEPS.get().saturating_add(_steps));
}

/// Counts a pass that takes a machine word at a time.
#[inline(always)]
pub(crate) fn count_words(bytes: usize) {
    count(bytes.div_ceil(size_of::<usize>()));
}

/// Returns the steps that this thread has taken since the last call.
#[cfg(feature = "count-work")]
pub fn take() -> usize {
    STEPS.take()
}
