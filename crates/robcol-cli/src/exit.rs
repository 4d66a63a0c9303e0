//! Exit codes, and which errors earn which.

use std::fmt;

use robcol::{CheckError, Error, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    Wrong = 1,
    BadInput = 2,
    Infeasible = 3,
    Unknown = 4,
    SolverFailed = 5,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal | Status::Feasible => Self::Done,
            Status::Infeasible => Self::Infeasible,
            Status::Unknown => Self::Unknown,
        }
    }
}

/// The rules plainly leave no coloring, for this reason, and so there is nothing to work on.
#[derive(Debug)]
pub struct NoColoring(pub String);

impl fmt::Display for NoColoring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no coloring, and nothing to split: {}", self.0)
    }
}

impl std::error::Error for NoColoring {}

/// Prints the error, and returns its exit code.
pub fn report(error: &anyhow::Error) -> Exit {
    let library = error.downcast_ref::<Error>();
    let needs_memory = library == Some(&Error::Check(CheckError::OutOfMemory));
    let advice = if needs_memory {
        ": raise --memory-limit"
    } else {
        ""
    };
    crate::streams::tell(format_args!("error: {error:#}{advice}"));
    match library {
        Some(error) if error.is_failure() => Exit::SolverFailed,
        Some(error) if error.is_at_limit() => Exit::Unknown,
        _ if error.is::<NoColoring>() => Exit::Infeasible,
        _ => Exit::BadInput,
    }
}
