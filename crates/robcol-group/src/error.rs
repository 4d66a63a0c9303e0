//! The crate's error.

use std::fmt::Display;

use robcol::{InstanceError, RulesError};

/// Why there is no outcome.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or an option is wrong. The message says where, and how to mend it.
    #[error("{0}")]
    Input(String),
    /// The solver refused, or failed.
    #[error(transparent)]
    Solver(#[from] robcol::Error),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

pub(crate) fn wrong(cause: impl Display) -> Error {
    Error::Input(cause.to_string())
}

impl From<InstanceError> for Error {
    fn from(error: InstanceError) -> Self {
        Self::Solver(error.into())
    }
}

impl From<RulesError> for Error {
    fn from(error: RulesError) -> Self {
        Self::Solver(error.into())
    }
}
