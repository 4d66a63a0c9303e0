//! Colorings in files: a result's JSON, or a table of names and colors.

use std::collections::HashMap;
use std::io::{self, Read, Write};

use robcol_core::{Coloring, Instance};

use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::json::Json;
use crate::table::{Table, csv_writer, restored, spreadsheet_text};
use crate::text::folded;
use crate::workbook::is_workbook;
use crate::{MAX_BYTES, decode, read_bytes};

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
}

/// Writes `name,color` as Excel opens it properly.
pub fn write_coloring_csv(
    out: impl Write,
    instance: &Instance,
    coloring: Option<&Coloring>,
) -> io::Result<()> {
    let mut out = csv_writer(out)?;
    out.write_record(["name", "color"])?;
    for (v, color) in coloring.map_or(&[][..], Coloring::colors).iter().enumerate() {
        out.write_record([&*spreadsheet_text(&instance.label(v)), &(color + 1).to_string()])?;
    }
    out.flush()
}

/// Reads a result or a table of colors for the instance.
pub fn read_result(source: impl Read, instance: &Instance) -> Result<StatedResult> {
    let bytes = read_bytes(source, MAX_BYTES)?;
    if is_workbook(&bytes) {
        return from_table(&Table::from_workbook(&bytes, None)?, instance);
    }
    let text = decode(bytes, &mut Vec::new())?;
    if text.trim_start().starts_with('{') {
        from_json(&text, instance)
    } else {
        from_table(&Table::from_text(&text)?, instance)
    }
}

fn from_json(text: &str, instance: &Instance) -> Result<StatedResult> {
    let root = Json::parse(text)?.object("a result")?;
    root.check_version()?;
    if root.0.iter().all(|(key, _)| key != "coloring") {
        return Err(invalid("the key \"coloring\" is missing: this is not a result"));
    }
    let mut coloring = None;
    if let Some(colors) = root.get("coloring") {
        let mut assignment = Assignment::new(instance);
        for (name, color) in colors.object("an object with a color for each vertex")?.0 {
            let number = color.whole("a color: a whole number")?;
            assignment.set(&name, number.to_string()).map_err(|error| color.locate(error))?;
        }
        coloring = Some(assignment.finish()?);
    }
    let number = |key| {
        root.get(key)
            .map(|value| value.text.parse().map_err(|_| value.expected("a number")))
            .transpose()
    };
    let status = root.get("status").map(|status| status.label().into_owned());
    Ok(StatedResult {
        coloring,
        status,
        rigidity: number("rigidity")?,
        lower_bound: number("lower_bound")?,
    })
}

fn from_table(table: &Table, instance: &Instance) -> Result<StatedResult> {
    let titles: [&[&str]; 2] =
        [&["name", "vertex", "exam"], &["color", "colour", "slot", "class", "cluster"]];
    let (header, [name, color], rows) = table.under_header(titles).ok_or_else(|| {
        invalid("expected a result in JSON, or a table with the columns name and color")
    })?;
    let mut assignment = Assignment::new(instance);
    for row in rows
        .iter()
        .filter(|row| row.cells != header.cells && (row.cell(name), row.cell(color)) != ("", ""))
    {
        let label = row.cell(color).to_lowercase();
        let label =
            label.replace(',', ".").parse::<f64>().map_or(label, |number| number.to_string());
        let set = table
            .check_width(header, row)
            .and_then(|()| assignment.set(restored(row.cell(name)), label));
        set.map_err(|error| error.on_line(row.line))?;
    }
    let coloring = (!rows.is_empty()).then(|| assignment.finish()).transpose()?;
    Ok(StatedResult { coloring, ..StatedResult::default() })
}

struct Assignment<'a> {
    instance: &'a Instance,
    exact: HashMap<String, usize>,
    /// By the name as a spreadsheet may have changed it, where that is still one vertex.
    loose: HashMap<String, Option<usize>>,
    colors: Vec<Option<String>>,
}

fn loosened(name: &str) -> String {
    let name = folded(name);
    name.parse::<u64>().map_or(name, |number| number.to_string())
}

impl<'a> Assignment<'a> {
    fn new(instance: &'a Instance) -> Self {
        let n = instance.vertex_count();
        let mut loose = HashMap::new();
        for v in 0..n {
            loose
                .entry(loosened(&instance.label(v)))
                .and_modify(|only| *only = None)
                .or_insert(Some(v));
        }
        Self {
            instance,
            exact: (0..n).map(|v| (instance.label(v).into(), v)).collect(),
            loose,
            colors: vec![None; n],
        }
    }

    fn set(&mut self, name: &str, color: String) -> Result<()> {
        let wrong = |cause: &str| {
            invalid(format!("vertex {} {cause}", quoted(name))).of_kind(ErrorKind::OtherVertices)
        };
        let v = self.exact.get(name).copied().or_else(|| *self.loose.get(&loosened(name))?);
        let v = v.ok_or_else(|| wrong("is not in the instance"))?;
        if color.is_empty() {
            return Err(wrong("has no color"));
        }
        if *self.colors[v].get_or_insert_with(|| color.clone()) == color {
            Ok(())
        } else {
            Err(wrong("has two colors"))
        }
    }

    fn finish(self) -> Result<Coloring> {
        if let Some(v) = self.colors.iter().position(Option::is_none) {
            let count = self.colors.iter().filter(|color| color.is_none()).count();
            let cause = format!(
                "vertex {} has no color (vertices like this: {count})",
                quoted(&self.instance.label(v))
            );
            return Err(invalid(cause).of_kind(ErrorKind::OtherVertices));
        }
        let mut first_use = HashMap::new();
        Ok(Coloring::new(
            self.colors.iter().enumerate().map(|(v, color)| *first_use.entry(color).or_insert(v)),
        ))
    }
}
