// SPDX-License-Identifier: MIT OR GPL-2.0

//! Why a model cannot become a table.

use gls_core::table::{LoadError, MAX_STEP};

use super::BUDGET;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CompileError {
    #[error("the table needs {0} bytes, which is {over} over the budget of {BUDGET}", over = .0 - BUDGET)]
    OverBudget(usize),
    /// The format has no place for something, as this says.
    #[error("{0}")]
    Unfit(String),
    #[error(
        "the length of the longest input sequence times that of the longest text, or of the longest \
         raw prefix times that of the longest output, exceeds {MAX_STEP} bytes; shorten one of them"
    )]
    Expands,
    #[error("this cannot be the system's code set: {0}")]
    System(String),
    #[error("the table would be refused with {0}")]
    Invalid(LoadError),
}
