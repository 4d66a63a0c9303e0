//! What robcol's applications hand on: tables as CSV or as a workbook, and pages to print. Users' text
//! stays text in all of them.
//!
//! This crate serves our own. Its interface is no promise.

#![forbid(unsafe_code)]

mod page;
mod table;
mod workbook;

pub use page::page;
pub use table::{Cell, Table};
pub use workbook::workbook;
