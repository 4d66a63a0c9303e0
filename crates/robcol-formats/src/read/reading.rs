//! How a file was read, so that a user can see whether that is what was meant.

use std::fmt;

use super::{Format, ReadOptions, Role};
use crate::Filter;
use crate::error::quoted;

/// A summary names no more columns than this, of each kind.
const SHOWN_COLUMNS: usize = 8;

/// How a file was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// Its format.
    pub format: Format,
    /// Its layout in words, where the format has several.
    pub layout: Option<&'static str>,
    /// A workbook's sheet.
    pub sheet: Option<String>,
    /// The columns or attributes that were used, each by its heading, or else as `column 3`.
    pub columns: Vec<(Role, String)>,
    /// Those that have values and were not used.
    pub ignored_columns: Vec<String>,
    /// The filters that chose its rows.
    pub filters: Vec<Filter>,
    /// What was counted, such as `rows` and `students`.
    pub counts: Vec<(&'static str, usize)>,
    /// A graph file's own id for each vertex, where the vertices were given other names.
    pub ids: Vec<String>,
    /// For enrolments, the number of students of each exam.
    pub head_counts: Vec<u32>,
}

impl fmt::Display for Reading {
    /// One line.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.format.name())?;
        if let Some(layout) = self.layout {
            write!(f, " ({layout})")?;
        }
        write_choices(
            f,
            self.sheet.as_deref(),
            &self.columns,
            &self.ignored_columns,
            &self.filters,
        )?;
        write_list(
            f,
            "; ",
            self.counts
                .iter()
                .map(|(what, count)| format!("{what}: {count}")),
        )
    }
}

/// Which sheet, columns and rows of a table were read.
pub(crate) fn write_choices(
    f: &mut fmt::Formatter<'_>,
    sheet: Option<&str>,
    columns: &[(Role, String)],
    ignored_columns: &[String],
    filters: &[Filter],
) -> fmt::Result {
    if let Some(sheet) = sheet {
        write!(f, "; sheet {}", quoted(sheet))?;
    }
    let used = columns
        .iter()
        .map(|(role, heading)| format!("{} = {}", role.name(), quoted(heading)));
    write_list(f, "; ", used)?;
    write_list(
        f,
        "; ignored: ",
        ignored_columns.iter().map(|heading| quoted(heading)),
    )?;
    write_list(f, "; where ", filters.iter().map(Filter::to_string))
}

fn write_list(
    f: &mut fmt::Formatter<'_>,
    lead: &str,
    items: impl ExactSizeIterator<Item = String>,
) -> fmt::Result {
    let more = items.len().saturating_sub(SHOWN_COLUMNS);
    for (at, item) in items.take(SHOWN_COLUMNS).enumerate() {
        write!(f, "{}{item}", if at == 0 { lead } else { ", " })?;
    }
    if more > 0 {
        write!(f, " and {more} more")
    } else {
        Ok(())
    }
}

/// What a reader is told, and what it tells back beside the instance.
pub(super) struct Context<'a> {
    pub(super) options: &'a ReadOptions,
    pub(super) reading: Reading,
    pub(super) warnings: Vec<String>,
    /// A reader of enrolments adds its students here, if the caller has put a list.
    pub(super) students: Option<Vec<(String, Vec<usize>)>>,
}

impl<'a> Context<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        let reading = Reading {
            format: Format::Json,
            layout: None,
            sheet: None,
            columns: Vec::new(),
            ignored_columns: Vec::new(),
            filters: Vec::new(),
            counts: Vec::new(),
            ids: Vec::new(),
            head_counts: Vec::new(),
        };
        Self {
            options,
            reading,
            warnings: Vec::new(),
            students: None,
        }
    }

    pub(super) fn read_as(&mut self, format: Format, layout: impl Into<Option<&'static str>>) {
        self.reading.format = format;
        self.reading.layout = layout.into();
    }

    pub(super) fn count(&mut self, what: &'static str, count: usize) {
        self.reading.counts.push((what, count));
    }

    pub(super) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    pub(super) fn warn_of_loops(&mut self, loops: usize) {
        if loops > 0 {
            self.warn(format!(
                "loops, which join a vertex to itself, are left out ({loops})"
            ));
        }
    }

    /// Files that list both directions count their pairs in either way.
    pub(super) fn check_announced(
        &mut self,
        announced: usize,
        listed: usize,
        distinct: impl FnOnce() -> usize,
    ) {
        if announced != listed && announced != distinct() {
            let question = if listed < announced {
                ": is it cut off?"
            } else {
                ""
            };
            self.warn(format!(
                "the header announces {announced} edges, but the file lists {listed}{question}"
            ));
        }
    }
}
