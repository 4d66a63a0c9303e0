//! Colorings in files: our results, and the tables and JSON that other programs write.

mod assignment;
mod json;
mod table;

use std::io::{self, Read, Write};

use robcol_core::{Coloring, Instance};

use self::assignment::Assignment;
use crate::error::Result;
use crate::table::{RowWriter, Table, spreadsheet_text};
use crate::workbook::{Sheet, is_workbook};
use crate::{Column, MAX_BYTES, Spelling, decode, read_bytes};

/// What a file says about an instance. None of it is checked, except that the coloring gives each
/// vertex one color.
#[derive(Clone, Debug, Default, PartialEq)]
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
}

/// Writes `name,color` as Excel opens it properly. If vertices have sizes, there are also columns for
/// the size, and for the load and the capacity of the color.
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
    for (v, &color) in coloring.map_or(&[][..], Coloring::colors).iter().enumerate() {
        let cells = [
            spreadsheet_text(&instance.label(v)).into_owned(),
            spreadsheet_text(&rules.color_label(color)).into_owned(),
            rules.size(v).to_string(),
            loads[color].to_string(),
            rules.capacity_of(color).map(|capacity| capacity.to_string()).unwrap_or_default(),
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
    load(source, instance, options).map_err(|error| options.spelling.error(error))
}

fn load(source: impl Read, instance: &Instance, options: &ResultOptions) -> Result<StatedResult> {
    let bytes = read_bytes(source, MAX_BYTES)?;
    let assignment = Assignment::new(instance, &options.ids);
    if is_workbook(&bytes) {
        let sheet = Sheet::read(&bytes, None, &mut Vec::new())?;
        return table::read(&sheet.table, assignment, options);
    }
    let text = decode(bytes, &mut Vec::new())?;
    let is_list = text.trim_start().starts_with('[') && text.trim_end().ends_with(']');
    if text.trim_start().starts_with('{') || is_list {
        return json::read(&text, assignment);
    }
    table::read(&Table::from_text(&text)?, assignment, options)
}
