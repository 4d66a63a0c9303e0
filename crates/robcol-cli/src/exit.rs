//! Exit codes, and which errors earn which.

use robcol::{Error, ModelError, Status};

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

/// Prints the error, and returns its exit code.
pub fn report(error: &anyhow::Error) -> Exit {
    crate::output::tell(format_args!("error: {error:#}"));
    let library = error.downcast_ref::<Error>();
    match (library, error.downcast_ref::<ModelError>()) {
        (Some(Error::Internal(_) | Error::Model(ModelError::Highs(_))), _) => Exit::SolverFailed,
        (_, Some(ModelError::Stopped)) => Exit::Unknown,
        _ => Exit::BadInput,
    }
}
