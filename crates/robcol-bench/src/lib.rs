//! What `robcol bench` does. A *suite* stands for [runs](Run): one method on one case with one
//! seed. Each run is a process of its own, and leaves a [`Record`]. Tables and plots are made from
//! the records alone.
//!
//! `docs/benchmarks.md` describes the files. This crate serves the command, and is no promised
//! interface.

#![forbid(unsafe_code)]

mod attempt;
mod cases;
mod contradictions;
mod measures;
mod process;
mod process_group;
mod records;
mod report;
mod suite;

use std::io;
use std::path::PathBuf;

pub use attempt::Runner;
pub use contradictions::marked;
pub use records::{Record, Records};
pub use report::{report_files, summary};
pub use suite::{Run, runs_of_suite};

/// Why a bench cannot go on. A run that fails is no error: its record says so.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages say it")]
pub enum Error {
    #[error("{}: cannot be read", .0.display())]
    Unreadable(PathBuf, #[source] io::Error),
    #[error("{}: cannot be written", .0.display())]
    Unwritable(PathBuf, #[source] io::Error),
    #[error("{}: another bench is using it; give each shard its own --records", .0.display())]
    InUse(PathBuf),
    #[error("{}, line {line}: {cause}", .path.display())]
    AtLine {
        path: PathBuf,
        line: usize,
        cause: String,
    },
    #[error("{}, family {family:?}: {cause}", .path.display())]
    InFamily {
        path: PathBuf,
        family: String,
        cause: String,
    },
    #[error("{}: there is no such instance{hint}", .path.display())]
    NoInstance { path: PathBuf, hint: &'static str },
}
