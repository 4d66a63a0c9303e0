//! An outcome as the files that people hand on. Users' text stays text in all of them.

mod facts;
mod json;
mod page;
mod pictures;
mod summary;
mod tables;

use std::io::{self, Write};

pub(crate) use self::tables::{GROUPS_SHEET, SUMMARY_SHEET, is_our_heading};
use crate::outcome::Outcome;

/// A format for an outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The user's table with a column for the group, a list of the groups, and a summary.
    Workbook,
    /// The user's table with a column for the group.
    Csv,
    /// A page with the groups, the balance of each trait, and what was missed.
    Page,
    /// All values, for programs.
    Json,
}

impl Format {
    /// Each with the extension that stands for it.
    pub const EXTENSIONS: &[(&str, Self)] = &[
        ("xlsx", Self::Workbook),
        ("csv", Self::Csv),
        ("html", Self::Page),
        ("json", Self::Json),
    ];

    /// Whether it can also say why there is no grouping.
    pub fn needs_grouping(self) -> bool {
        matches!(self, Self::Workbook | Self::Csv)
    }
}

impl Outcome {
    /// Writes it. An error that is not the writer's own has the kind `Other`.
    pub fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        match (format, self.grouping()) {
            (Format::Json, _) => writeln!(out, "{:#}", json::of(self)),
            (Format::Page, _) => out.write_all(page::of(self).as_bytes()),
            (_, None) => Err(io::Error::other("there is no grouping")),
            (Format::Workbook, Some(grouping)) => {
                out.write_all(&robcol_office::workbook(&tables::all(self, grouping))?)
            }
            (Format::Csv, Some(grouping)) => tables::people(&self.problem, grouping).write_csv(out),
        }
    }

    /// The facts and the groups, for a terminal.
    pub fn summary(&self) -> String {
        summary::of(self)
    }
}
