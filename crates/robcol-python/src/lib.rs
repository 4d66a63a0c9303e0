//! `robcol._native`, the compiled part of the Python package.
//!
//! It knows vertices only by position and name, takes numbers as the text that Python prints, and
//! takes options as JSON. The package in `python/robcol` checks types and keeps the caller's own
//! objects. `python/robcol/_native.pyi` lists what is here.

#![forbid(unsafe_code)]

mod commands;
mod errors;
mod group;
mod model;
mod options;
mod solved;
mod source;
mod timetable;
mod waiting;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `robcol` command, and returns its exit code.
#[pyfunction]
fn command_line(py: Python, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| robcol_cli::run(program, arguments))
}

/// Whether a file with this extension is a table or a picture of a coloring.
#[pyfunction]
fn shows_coloring(extension: &str, file: &[u8]) -> bool {
    let mut formats = robcol_report::ResultFormat::EXTENSIONS.iter();
    formats.any(|(own, format)| *own == extension && format.shows_coloring(file))
}

#[pymodule]
#[pyo3(name = "_native")]
fn native(module: &Bound<PyModule>) -> PyResult<()> {
    robcol_cli::fit_address_space();
    module.add("VERSION", robcol::VERSION)?;
    module.add_class::<source::Source>()?;
    module.add_class::<solved::Solved>()?;
    module.add_class::<timetable::Planned>()?;
    module.add_class::<group::Grouped>()?;
    module.add_class::<model::Built>()?;
    module.add_class::<model::Relaxed>()?;
    module.add_function(wrap_pyfunction!(model::generate_columns, module)?)?;
    module.add_function(wrap_pyfunction!(group::group, module)?)?;
    module.add_function(wrap_pyfunction!(timetable::timetable, module)?)?;
    module.add_function(wrap_pyfunction!(timetable::timetable_template, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    module.add_function(wrap_pyfunction!(shows_coloring, module)?)?;
    module.add_function(wrap_pyfunction!(commands::solve, module)?)?;
    module.add_function(wrap_pyfunction!(commands::verify, module)?)?;
    module.add_function(wrap_pyfunction!(commands::bounds, module)?)?;
    module.add_function(wrap_pyfunction!(commands::sweep, module)?)
}
