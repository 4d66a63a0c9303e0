//! Colorings in files: our results, and the tables and JSON that other programs write.

mod assignment;
mod choice;
mod grid;
mod json;
mod placements;
mod table;

use std::fmt;
use std::io::{self, Read, Write};

use robcol_core::{Coloring, Instance};

use self::assignment::Assignment;
use crate::error::{ErrorKind, FormatError, Result, invalid, quoted};
use crate::listing;
use crate::read::write_choices;
use crate::table::{RowWriter, Table, spreadsheet_text};
use crate::workbook::{Sheet, is_workbook};
use crate::{Column, Filter, MAX_BYTES, Role, Spelling, decode, read_bytes};

/// What a file says about an instance. None of it is checked, except that the coloring gives each
/// vertex one color.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StatedResult {
    /// The coloring, if there is one.
    pub coloring: Option<Coloring>,
    /// The status.
    pub status: Option<String>,
    /// The rigidity.
    pub rigidity: Option<f64>,
    /// The lower bound.
    pub lower_bound: Option<f64>,
    /// The number of colors that the graph is said to need.
    pub needed_colors: Option<usize>,
    /// For distances: the threshold that the result is for.
    pub threshold: Option<f64>,
    /// Whether that threshold is said to be the least that k colors allow.
    pub threshold_is_critical: bool,
    /// How the coloring was read, if it came from a table.
    pub reading: Option<ColoringReading>,
}

impl PartialEq for StatedResult {
    /// Two files can state the same in different layouts.
    fn eq(&self, other: &Self) -> bool {
        self.coloring == other.coloring
            && self.status == other.status
            && self.rigidity == other.rigidity
            && self.lower_bound == other.lower_bound
            && self.needed_colors == other.needed_colors
            && self.threshold == other.threshold
            && self.threshold_is_critical == other.threshold_is_critical
    }
}

/// How a table of colors was read, so that a user can see whether that is what was meant.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColoringReading {
    /// Its layout, in words.
    pub layout: &'static str,
    /// A workbook's sheet.
    pub sheet: Option<String>,
    /// The columns that were used, each by its heading, or else as `column 3`.
    pub columns: Vec<(Role, String)>,
    /// Those that have values and were not used.
    pub ignored_columns: Vec<String>,
    /// The filters that chose its rows.
    pub filters: Vec<Filter>,
    /// What was guessed, and what could change the coloring.
    pub warnings: Vec<String>,
}

impl fmt::Display for ColoringReading {
    /// One line.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.layout)?;
        write_choices(
            f,
            self.sheet.as_deref(),
            &self.columns,
            &self.ignored_columns,
            &self.filters,
        )
    }
}

/// Writes `name,color` as Excel opens it properly. If vertices have sizes, there are also columns
/// for the size, and for the load and the capacity of the color.
pub fn write_coloring_csv(
    out: impl Write,
    instance: &Instance,
    coloring: Option<&Coloring>,
) -> io::Result<()> {
    let mut out = RowWriter::new(out)?;
    let rules = instance.rules();
    let width = if rules.has_loads() { 5 } else { 2 };
    out.row(&["name", "color", "size", "load", "capacity"][..width])?;

    let classes = coloring.map(Coloring::classes).unwrap_or_default();
    let loads: Vec<_> = classes.iter().map(|class| rules.load(class)).collect();
    for (v, &color) in coloring
        .map_or(&[][..], Coloring::colors)
        .iter()
        .enumerate()
    {
        let cells = [
            spreadsheet_text(&instance.label(v)).into_owned(),
            spreadsheet_text(&rules.color_label(color)).into_owned(),
            rules.size(v).to_string(),
            loads[color].to_string(),
            rules
                .capacity_of(color)
                .map(|capacity| capacity.to_string())
                .unwrap_or_default(),
        ];
        out.row(&cells[..width])?;
    }
    out.finish()
}

/// What a file of colors may leave open.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ResultOptions {
    /// The columns with the roles `vertex` and `color`. Others are passed over.
    pub columns: Vec<Column>,
    /// A workbook's sheet, by name or by number from 1. By default it is the one that has a
    /// coloring.
    pub sheet: Option<String>,
    /// Which rows of a table are read. A filter whose column the table lacks is passed over.
    pub filters: Vec<Filter>,
    /// Other names by which the file may know the vertices, as in [`crate::Reading::ids`].
    pub ids: Vec<String>,
    /// How errors name these options.
    pub spelling: Spelling,
}

/// Reads a result or a coloring for the instance.
pub fn read_result(source: impl Read, instance: &Instance) -> Result<StatedResult> {
    read_result_with(source, instance, &ResultOptions::default())
}

/// [`read_result`], with options.
pub fn read_result_with(
    source: impl Read,
    instance: &Instance,
    options: &ResultOptions,
) -> Result<StatedResult> {
    let bytes = read_bytes(source, MAX_BYTES)?;
    if is_workbook(&bytes) {
        return from_workbook(&bytes, instance, options);
    }

    let assignment = Assignment::new(instance, &options.ids);
    let text = decode(bytes, &mut Vec::new())?;
    let is_list = text.trim_start().starts_with('[') && text.trim_end().ends_with(']');
    if text.trim_start().starts_with('{') || is_list {
        return json::read(&text, assignment);
    }

    let is_vertex = |name: &str| assignment.knows(name);
    let has_only_vertices = |cell: &str| {
        let items = listing::items(cell, is_vertex);
        !items.is_empty() && items.into_iter().all(is_vertex)
    };
    let table = Table::from_text_knowing(&text, &has_only_vertices)?;
    table::read(table, assignment, options)
}

/// The sheet that is named, or else the one that has a coloring.
fn from_workbook(
    bytes: &[u8],
    instance: &Instance,
    options: &ResultOptions,
) -> Result<StatedResult> {
    let from_sheet = |wanted: Option<&str>| {
        let mut warnings = Vec::new();
        let sheet = Sheet::read(bytes, wanted, options.spelling, &mut warnings)?;
        let mut stated = table::read(
            sheet.table,
            Assignment::new(instance, &options.ids),
            options,
        )?;
        if let Some(reading) = &mut stated.reading {
            reading.sheet = Some(sheet.name);
            reading.warnings.extend(warnings);
        }
        Ok(stated)
    };
    if options.sheet.is_some() {
        return from_sheet(options.sheet.as_deref());
    }
    let names = Sheet::names(bytes)?;
    if names.len() < 2 {
        return from_sheet(None);
    }

    // A sheet that raises a question, or lacks a vertex, may be the one that is meant.
    let mut found: Vec<(&String, Result<StatedResult>)> = Vec::new();
    for name in &names {
        match from_sheet(Some(name)) {
            Ok(stated) if stated.coloring.is_none() => {}
            Ok(stated) if found.iter().any(|(_, other)| other.as_ref() == Ok(&stated)) => {}
            Err(FormatError {
                kind: ErrorKind::Invalid,
                ..
            }) => {}
            Err(error) if error.cause.ends_with(assignment::TWO_COLORS) => {}
            other => found.push((name, other)),
        }
    }
    if found.len() == 1 {
        let (name, read) = found.remove(0);
        return read.map_err(|mut error| {
            error.cause = format!("in the sheet {}, {}", quoted(name), error.cause);
            error
        });
    }

    let (count, shown) = match found.len() {
        0 => ("no sheet seems to", names.iter().collect::<Vec<_>>()),
        _ => (
            "several sheets could",
            found.iter().map(|(name, _)| *name).collect(),
        ),
    };
    let options: Vec<_> = shown
        .iter()
        .map(|name| options.spelling.with("coloring_sheet", name))
        .collect();
    let cause = format!("{count} have the coloring: give {}", options.join(" or "));
    Err(invalid(cause).of_kind(ErrorKind::Ambiguous))
}
