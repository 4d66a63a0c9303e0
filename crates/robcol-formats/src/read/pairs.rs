//! A table with one pair a row: `a,b,penalty` or `a,b,probability`.

use super::Draft;
use super::relations::{Relation, Relations, is_yes};
use crate::DecimalMark;
use crate::error::{ErrorKind, FormatError, Result, invalid, quoted};
use crate::numbers::Numbers;
use crate::table::{Row, Table, restored};

const FIRST: &[&str] = &["a", "source", "from", "u", "vertex1"];
const SECOND: &[&str] = &["b", "target", "to", "v", "vertex2"];
const PENALTY: &[&str] = &["penalty", "penalties"];
const PROBABILITY: &[&str] = &["probability", "probabilities"];
const VALUE: &[&str] = &["penalty", "penalties", "probability", "probabilities"];

pub(super) fn has_header(table: &Table) -> bool {
    table.under_header([FIRST, SECOND, VALUE]).is_some()
}

pub(super) fn read(
    table: &Table,
    mark: Option<DecimalMark>,
    warnings: &mut Vec<String>,
) -> Result<Draft<'static>> {
    let (header, [first, second, value], rows) =
        table.under_header([FIRST, SECOND, VALUE]).ok_or_else(|| {
            invalid("there is no header with the columns a, b, and penalty or probability")
        })?;
    let probabilities = header.column(PROBABILITY).is_some();
    if probabilities && header.column(PENALTY).is_some() {
        let cause =
            "there are columns for both penalty and probability: rename the one that is not meant";
        return Err(invalid(cause).of_kind(ErrorKind::Ambiguous).on_line(header.line));
    }
    let (conflict, in_percent) = (header.column(&["conflict"]), header.cell(value).contains('%'));
    let numbers = Numbers::of(mark, rows.iter().map(|row| row.cell(value)));
    let mut relations = Relations::new();
    let mut read_row = |row: &Row| {
        table.check_width(header, row)?;
        let (a, b, mut cell) =
            (restored(row.cell(first)), restored(row.cell(second)), row.cell(value));
        let percentage;
        if in_percent && cell.ends_with(|last: char| last.is_ascii_digit()) {
            percentage = format!("{cell}%");
            cell = &percentage;
        }
        let relation = match cell {
            _ if conflict.map_or(Ok(false), |column| is_yes(row.cell(column)))? => {
                Some(Relation::Edge)
            }
            "" => None,
            _ if probabilities => Some(Relation::Probability(cell)),
            _ => Some(Relation::Penalty(cell)),
        };
        match (a, b, relation) {
            ("", "", None) => Ok(()),
            (_, "", None) => relations.names.declare(a).map(drop),
            ("", ..) | (_, "", _) => Err(invalid("a pair needs two vertices, but one is missing")),
            (.., Some(relation)) => relations.add((a, b), relation, numbers, row.line),
            _ => Err(invalid(format!(
                "the pair {} and {} has no value: write a number or `conflict`",
                quoted(a),
                quoted(b)
            ))),
        }
    };
    // Tables that were pasted together repeat their header.
    for row in rows.iter().filter(|row| row.cells != header.cells) {
        read_row(row).map_err(|error| error.on_line(row.line))?;
    }
    relations.into_draft(|line, error: FormatError| error.on_line(line), warnings)
}
