// SPDX-License-Identifier: MIT OR GPL-2.0

//! Why a model cannot become a table.

use std::fmt;

use gls_core::table::{LoadError, MAX_STEP};

use super::BUDGET;

/// Why a model cannot become a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CompileError {
    /// The table would have this many bytes, which is more than [`BUDGET`].
    OverBudget(usize),
    /// The format has no place for something, as this says.
    Unfit(String),
    /// The longest input sequence and the longest text together could yield too much at once.
    Expands,
    /// The set cannot be the system's, for the reason given.
    System(String),
    /// The validator refuses the result.
    Invalid(LoadError),
}

impl fmt::Display for CompileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OverBudget(size) => write!(
                f,
                "the table needs {size} bytes, which is {} over the budget of {BUDGET}",
                size.saturating_sub(BUDGET)
            ),
            Self::Unfit(cause) => f.write_str(cause),
            Self::Expands => write!(
                f,
                "the length of the longest input sequence times that of the longest text, or of \
                 the longest raw prefix times that of the longest output, exceeds {MAX_STEP} \
                 bytes; shorten one of them"
            ),
            Self::System(reason) => write!(f, "this cannot be the system's code set: {reason}"),
            Self::Invalid(error) => write!(f, "the table would be refused with {error}"),
        }
    }
}

impl std::error::Error for CompileError {}
