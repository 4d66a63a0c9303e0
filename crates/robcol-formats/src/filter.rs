//! Reading only some rows of a table.

use std::fmt;
use std::str::FromStr;

use crate::Spelling;
use crate::columns::{find_headed, stated_columns};
use crate::error::{FormatError, Result, invalid, quoted};
use crate::table::{Row, Table};
use crate::text::loosened;

/// A message shows this many of a column's values.
const SHOWN_VALUES: usize = 6;

/// A condition on a table's rows, as in `Status=Enrolled` or `Status!=Dropped`. A row must have one
/// of the values that are wanted in a column, and none that is not. Case and spacing make no
/// difference.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filter {
    /// The column's heading, or its number from 1.
    pub heading: String,
    /// The cell, which may be empty.
    pub value: String,
    /// Whether such rows are read, or left out.
    pub is_wanted: bool,
}

impl FromStr for Filter {
    type Err = FormatError;

    fn from_str(text: &str) -> Result<Self> {
        let expected =
            || invalid("expected HEADING=VALUE or HEADING!=VALUE, such as Status=Enrolled");
        let (left, value) = text.split_once('=').ok_or_else(expected)?;
        let heading = left.strip_suffix('!').unwrap_or(left).trim();
        if heading.is_empty() {
            return Err(expected());
        }
        Ok(Self {
            heading: heading.into(),
            value: value.trim().into(),
            is_wanted: !left.ends_with('!'),
        })
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relation = if self.is_wanted { "=" } else { "!=" };
        write!(f, "{}{relation}{}", self.heading, self.value)
    }
}

/// What filters leave of a table.
pub(crate) struct Filtered {
    pub(crate) table: Table,
    /// The filters whose column the table has.
    pub(crate) applied: Vec<Filter>,
    pub(crate) rows_left_out: usize,
}

/// A filter, with the column that it is about.
struct Test<'a> {
    filter: &'a Filter,
    column: usize,
    value: String,
}

impl Test<'_> {
    fn matches(&self, row: Row) -> bool {
        loosened(row.text(self.column)) == self.value
    }
}

/// `first_data_row` is asked only if the filters name no heading, which would show where the data
/// begin.
pub(crate) fn apply(
    table: Table,
    filters: &[Filter],
    spelling: Spelling,
    first_data_row: impl FnOnce(&[Row]) -> usize,
    warnings: &mut Vec<String>,
) -> Result<Filtered> {
    let rows = if filters.is_empty() {
        Vec::new()
    } else {
        table.rows()
    };
    let width = rows.iter().map(|row| row.width()).max().unwrap_or(0);

    let mut tests = Vec::new();
    let mut header = None;
    for filter in filters {
        let mut columns = stated_columns(&filter.heading, None, width);
        if columns.is_none()
            && let Some((at, found)) = find_headed(&rows, &filter.heading, width)
        {
            header = header.max(Some(at));
            columns = Some(found);
        }
        if let Some(&column) = columns.unwrap_or_default().first() {
            tests.push(Test {
                filter,
                column,
                value: loosened(&filter.value).into_owned(),
            });
        }
    }
    if tests.is_empty() {
        return Ok(Filtered {
            table,
            applied: Vec::new(),
            rows_left_out: 0,
        });
    }

    let start = header.map_or_else(|| first_data_row(&rows), |at| at + 1);
    let (top, data) = rows.split_at(start);
    let kept: Vec<_> = data
        .iter()
        .copied()
        .filter(|&row| passes(row, &tests))
        .collect();
    let mut unmet = tests
        .iter()
        .filter(|test| !data.iter().any(|&row| test.matches(row)));
    if kept.is_empty() {
        let detail = unmet
            .next()
            .map(|test| format!(": {}", no_such_row(test, data)));
        return Err(invalid(format!(
            "{where_option} leaves no row{}",
            detail.unwrap_or_default(),
            where_option = spelling.name("where")
        )));
    }
    warnings.extend(unmet.map(|test| no_such_row(test, data)));

    let mut filtered = Table::new(table.separator);
    for &row in top.iter().chain(&kept) {
        filtered.push(row.line(), row.cells())?;
    }
    Ok(Filtered {
        table: filtered,
        applied: tests.iter().map(|test| test.filter.clone()).collect(),
        rows_left_out: data.len() - kept.len(),
    })
}

fn passes(row: Row, tests: &[Test]) -> bool {
    let has_a_wanted_value = |column: usize| {
        tests
            .iter()
            .any(|test| test.column == column && test.filter.is_wanted && test.matches(row))
    };
    tests.iter().all(|test| {
        if test.filter.is_wanted {
            has_a_wanted_value(test.column)
        } else {
            !test.matches(row)
        }
    })
}

/// A value that no row has is likely a slip.
fn no_such_row(test: &Test, rows: &[Row]) -> String {
    let mut values = Vec::new();
    for text in rows.iter().map(|row| row.text(test.column)) {
        if values.len() < SHOWN_VALUES && !values.contains(&text) {
            values.push(text);
        }
    }
    let values: Vec<_> = values.into_iter().map(quoted).collect();
    format!(
        "no row has {} under {}, which has values such as {}",
        quoted(&test.filter.value),
        quoted(&test.filter.heading),
        values.join(", ")
    )
}
