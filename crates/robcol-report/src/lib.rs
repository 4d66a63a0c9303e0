//! robcol's results as people read them: summaries, JSON, tables, pictures and pages. Everything is
//! returned as text, in which users' names stay text.
//!
//! ```
//! use robcol::{Problem, Settings, formats::Gnp};
//! use robcol_report::{Report, ResultFormat};
//!
//! let problem = Problem::from(Gnp::new(12, 5).generate()?);
//! let outcome = robcol::solve(&problem.instance, &Settings::default())?;
//! let mut page = Vec::new();
//! Report::new(&problem, &outcome).write(&mut page, ResultFormat::Html)?;
//! assert!(page.starts_with(b"<!DOCTYPE html>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

pub mod bounds;
mod facts;
pub mod findings;
mod origin;
mod pictures;
mod result;
pub mod sweep;
mod table;
mod text;
pub mod work;

pub use pictures::{Plot, Series, escaped, sharing};
pub use result::{Report, ResultFormat, claim, versions};
pub use table::{Style, Table, cell};
pub use text::{percent, printable};
