//! The library's error.

use robcol_check::CheckError;
use robcol_core::{ColoringError, InstanceError, RulesError};
use robcol_formats::FormatError;
use robcol_model::ModelError;

/// Why a call gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of its range.
    #[error("{0}")]
    Setting(&'static str),
    /// The start is not a valid coloring of the instance.
    #[error("the start is not valid: {0}")]
    Start(ColoringError),
    /// The method gives no certificate.
    #[error(
        "{method} gives no certificate, because {reason}; auto and branch-and-price give one, \
         as does semidefinite"
    )]
    NoCertificate {
        /// The method's name.
        method: &'static str,
        /// Why not.
        reason: &'static str,
    },
    /// An instance could not be made.
    #[error(transparent)]
    Instance(#[from] InstanceError),
    /// The rules do not suit the instance.
    #[error(transparent)]
    Rules(#[from] RulesError),
    /// A model was too large, or HiGHS failed.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The solver caught itself in a contradiction, and claims nothing. This is a bug.
    #[error("internal error: {0}")]
    Internal(String),
    /// A file could not be read.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// An option does not go with the input.
    #[error("{0}")]
    Input(String),
    /// A check said nothing either way.
    #[error(transparent)]
    Check(#[from] CheckError),
    /// A limit or a stop came first, in work that has no best so far to return.
    #[error("{0}")]
    Stopped(String),
}

impl Error {
    pub(crate) fn internal(cause: impl ToString) -> Self {
        Self::Internal(cause.to_string())
    }

    /// Whether a limit or a stop is the cause, so that more time or memory could help.
    pub fn is_at_limit(&self) -> bool {
        matches!(
            self,
            Self::Stopped(_)
                | Self::Model(ModelError::Stopped)
                | Self::Check(CheckError::Stopped | CheckError::OutOfMemory)
        )
    }

    /// Whether the solver has failed, and not the input.
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Internal(_) | Self::Model(ModelError::Highs(_)))
    }
}
