//! An outcome as the files that people hand on. Users' text stays text in all of them.

mod calendar;
mod facts;
mod json;
mod page;
mod picture;
mod summary;
mod tables;
mod template;

use std::io::{self, Write};

use robcol::ModelFormat;

pub(crate) use self::json::JSON_VERSION;
pub use self::template::template;
use crate::error::{Result, wrong};
use crate::outcome::{Outcome, Task};
use crate::spacing::write_model;
use crate::term::Term;

/// A format for an outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The timetable in time order, each student's exams, the slots, a summary and any moves.
    Workbook,
    /// The timetable in time order.
    Csv,
    /// An iCalendar file with an event for each exam.
    Calendar,
    /// A page to print.
    Page,
    /// All values, for programs.
    Json,
    /// The problem of spacing, for another solver.
    Model(ModelFormat),
}

impl Format {
    /// Each with the extension that stands for it.
    pub const EXTENSIONS: &[(&str, Self)] = &[
        ("xlsx", Self::Workbook),
        ("csv", Self::Csv),
        ("ics", Self::Calendar),
        ("html", Self::Page),
        ("json", Self::Json),
        ("lp", Self::Model(ModelFormat::Lp)),
        ("mps", Self::Model(ModelFormat::Mps)),
    ];

    /// Whether a timetable of this term could be written so. Ask before a search, and not after.
    pub fn check(self, term: &Term) -> Result<()> {
        if self == Self::Calendar && !term.has_dates() {
            return Err(wrong(
                "a calendar needs slots with dates, such as 2031-06-02",
            ));
        }
        Ok(())
    }

    /// Whether it can also say why there is no timetable.
    pub fn needs_timetable(self) -> bool {
        !matches!(self, Self::Json | Self::Page)
    }
}

impl Outcome {
    /// Writes it. An error that is not the writer's own has the kind `Other`.
    pub fn write(&self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        format.check(&self.term).map_err(io::Error::other)?;
        match (format, self.assessment()) {
            (Format::Json, _) => writeln!(out, "{:#}", json::of(self)),
            (Format::Page, _) => out.write_all(page::of(self).as_bytes()),
            (_, None) => Err(io::Error::other("there is no timetable")),
            (Format::Workbook, Some(assessment)) => {
                out.write_all(&robcol_office::workbook(&tables::all(self, assessment))?)
            }
            (Format::Csv, Some(assessment)) => tables::timetable(self, assessment).write_csv(out),
            (Format::Calendar, Some(assessment)) => {
                calendar::write(out, &self.term, &assessment.placed)
            }
            (Format::Model(format), Some(assessment)) => match &assessment.made_by {
                Task::Plan { limits, .. } | Task::Repair { limits, .. } => {
                    write_model(out, format, &self.term, &self.goal, limits)
                        .map_err(io::Error::other)
                }
                Task::Check => Err(io::Error::other("a check has no model")),
            },
        }
    }

    /// The facts and the timetable, for a terminal.
    pub fn summary(&self) -> String {
        summary::of(self)
    }
}
