//! The library's errors, as the package's exceptions.

use pyo3::{PyErr, import_exception};
use robcol::{CheckError, Error};

import_exception!(robcol._errors, InputError);
import_exception!(robcol._errors, LimitError);
import_exception!(robcol._errors, SolverError);

pub fn raised(error: impl Into<Error>) -> PyErr {
    match error.into() {
        error @ Error::Check(CheckError::OutOfMemory) => {
            LimitError::new_err(format!("{error}: raise memory_limit"))
        }
        error if error.is_at_limit() => LimitError::new_err(error.to_string()),
        error if error.is_failure() => SolverError::new_err(error.to_string()),
        error => bad_input(error),
    }
}

pub fn bad_input(cause: impl ToString) -> PyErr {
    InputError::new_err(cause.to_string())
}
