//! Weighted pairs, as max-cut benchmarks and networkx write them: one `u v weight` a line. The
//! weights are penalties, and there are no edges. A line `n m` of counts, or a header, may come first.

use robcol_core::InstanceBuilder;

use super::Draft;
use super::relations::{Relation, Relations};
use crate::DecimalMark;
use crate::error::{FormatError, Result, invalid, quoted};
use crate::numbers::{Numbers, is_number};
use crate::table::{Row, Table, restored};

const WEIGHT: &[&str] = &["weight", "weights", "w", "penalty", "cost", "value"];

pub(super) fn read(
    table: &Table,
    mark: Option<DecimalMark>,
    warnings: &mut Vec<String>,
) -> Result<Draft<'static>> {
    let mut rows: Vec<_> = table.rows.iter().filter(|row| !is_comment(row)).collect();
    let Some(&first) = rows.first() else { return Err(invalid("the file has only comments")) };
    let counts: Option<Vec<usize>> = first.cells.iter().map(|cell| cell.parse().ok()).collect();
    let counts = counts.and_then(|counts| <[usize; 2]>::try_from(counts).ok());
    let heading =
        first.column(WEIGHT).filter(|_| first.cells.len() == 3 && !is_number(first.cell(2)));
    if counts.is_some() || heading.is_some() {
        rows.remove(0);
    }
    let columns = match heading {
        Some(0) => [1, 2, 0],
        Some(1) => [0, 2, 1],
        _ => [0, 1, 2],
    };
    if let Some(row) = rows.iter().find(|row| row.filled().count() != 3 || row.cells.len() != 3) {
        let found = quoted(&row.cells.join(" "));
        return Err(invalid(format!("expected two vertices and a weight, but found {found}"))
            .on_line(row.line));
    }
    let numbers = Numbers::of(mark, rows.iter().map(|row| row.cell(columns[2])));
    if let Some([vertices, pairs]) = counts {
        if pairs != rows.len() && pairs.saturating_mul(2) != rows.len() {
            let listed = rows.len();
            warnings.push(format!(
                "the first line announces {pairs} pairs, but the file lists {listed}: is it cut off?"
            ));
        }
        let builder =
            InstanceBuilder::new(vertices).map_err(|error| invalid(error).on_line(first.line))?;
        return numbered(builder, &rows, numbers);
    }
    let mut relations = Relations::new();
    for row in rows {
        let [a, b, weight] = columns.map(|column| row.cell(column));
        relations
            .add((restored(a), restored(b)), Relation::Penalty(weight), numbers, row.line)
            .map_err(|error| error.on_line(row.line))?;
    }
    relations.into_draft(|line, error: FormatError| error.on_line(line), warnings)
}

/// A vertex may be called `#1`, so a row that reads as a weighted pair is no comment.
fn is_comment(row: &Row) -> bool {
    let is_marked = row.cell(0).starts_with(['#', '%']);
    let is_pair = row.cells.len() == 3 && row.cell(0).len() > 1 && is_number(row.cell(2));
    is_marked && !is_pair
}

/// With a line of counts, vertices are numbers: from 1, or from 0 if there is a vertex 0.
fn numbered(
    mut builder: InstanceBuilder,
    rows: &[&Row],
    numbers: Numbers,
) -> Result<Draft<'static>> {
    let count = builder.vertex_count();
    let first = usize::from(!rows.iter().any(|row| row.cell(0) == "0" || row.cell(1) == "0"));
    if first == 0 {
        builder = InstanceBuilder::with_names((0..count).map(|v| v.to_string()).collect())?;
    }
    let vertex = |cell: &str| {
        let v = cell.parse::<usize>().ok().and_then(|number| number.checked_sub(first));
        v.filter(|&v| v < count).ok_or_else(|| {
            let (cell, last) = (quoted(cell), count - 1 + first);
            invalid(format!("vertex {cell} is out of range: the vertices are {first} to {last}"))
        })
    };
    for row in rows {
        let [a, b, weight] = [0, 1, 2].map(|column| row.cell(column));
        let mut add = || {
            let weight = numbers.parse(weight, || format!("the penalty of {a} and {b}"))?;
            Result::Ok(builder.penalty(vertex(a)?, vertex(b)?, weight)?)
        };
        add().map_err(|error| error.on_line(row.line))?;
    }
    let lines: Vec<_> = rows.iter().map(|row| row.line).collect();
    let locate = Box::new(move |entry: usize, error: FormatError| error.on_line(lines[entry]));
    Ok(Draft { locate, ..Draft::new(builder) })
}
