//! Columns as a caller names them: by heading, number or range, or several as one, as in
//! `Dept+Number`.

use crate::Column;
use crate::error::{Result, invalid, quoted};
use crate::table::{Cell, Kind, MAX_TITLE_ROWS, Row, Table, restored};
use crate::text::{folded, letters};

/// The columns that a heading, a number or a range stands for. `None` if there is no such heading.
pub(crate) fn stated_columns(text: &str, header: Option<Row>, width: usize) -> Option<Vec<usize>> {
    if text == "none" {
        return Some(Vec::new());
    }

    let number = |text: &str| {
        text.trim()
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
            .filter(|&at| at < width)
    };
    // Columns that are joined by their numbers have become the last of them.
    if let Some(mut numbers) = text.split('+').map(number).collect::<Option<Vec<_>>>() {
        return Some(numbers.split_off(numbers.len() - 1));
    }

    let range = || match text.split_once("..")? {
        (first, "") => Some((number(first)?..width).collect()),
        (first, last) => Some((number(first)?..=number(last)?).collect()),
    };
    let by_heading = |simplified: fn(&str) -> String| {
        let header = header?;
        let wanted = simplified(text);
        let columns: Vec<_> = header
            .filled_columns()
            .filter(|&at| simplified(header.text(at)) == wanted)
            .collect();
        (!columns.is_empty() && !wanted.is_empty()).then_some(columns)
    };
    range()
        .or_else(|| by_heading(folded))
        .or_else(|| by_heading(letters))
}

/// The first of the top rows under which `text` names columns, and those columns.
pub(crate) fn find_headed(rows: &[Row], text: &str, width: usize) -> Option<(usize, Vec<usize>)> {
    let mut top = rows.iter().take(MAX_TITLE_ROWS).enumerate();
    top.find_map(|(at, &row)| Some((at, stated_columns(text, Some(row), width)?)))
}

/// What names the column in an option: its heading if that is plain and its own, or its number.
pub(crate) fn selector(header: Option<Row>, width: usize, column: usize) -> String {
    let heading = header.map_or("", |header| header.text(column));
    let is_plain = !heading.is_empty() && !heading.contains(['\n', '\'', '"', '+', '=', '!']);
    if is_plain && stated_columns(heading, header, width) == Some(vec![column]) {
        heading.into()
    } else {
        (column + 1).to_string()
    }
}

/// The column's heading, or else its number.
pub(crate) fn heading(header: Option<Row>, column: usize) -> String {
    let heading = header
        .map(|header| header.text(column))
        .filter(|text| !text.is_empty());
    heading.map_or_else(|| format!("column {}", column + 1), String::from)
}

/// Columns that together have one role.
pub(crate) struct Joint<'a> {
    /// As the caller wrote it.
    text: &'a str,
    pub(crate) columns: Vec<usize>,
    /// The position of the row that has their headings, unless they are given by number.
    header: Option<usize>,
}

impl<'a> Joint<'a> {
    /// `None` if the text names no several columns. A heading such as `C++` is one.
    pub(crate) fn of(text: &'a str, rows: &[Row], width: usize) -> Result<Option<Self>> {
        let top = &rows[..rows.len().min(MAX_TITLE_ROWS)];
        let is_a_heading = top
            .iter()
            .flat_map(|row| row.texts())
            .any(|own| folded(own) == folded(text));
        if !text.contains('+') || is_a_heading {
            return Ok(None);
        }

        let under = |header: Option<Row>| -> Option<Vec<usize>> {
            let one = |part: &str| stated_columns(part.trim(), header, width)?.first().copied();
            text.split('+').map(one).collect()
        };
        if let Some(columns) = under(None) {
            return Ok(Some(Self {
                text,
                columns,
                header: None,
            }));
        }
        for (at, &row) in top.iter().enumerate() {
            if let Some(columns) = under(Some(row)) {
                return Ok(Some(Self {
                    text,
                    columns,
                    header: Some(at),
                }));
            }
        }
        if find_headed(rows, text, width).is_some() {
            return Ok(None);
        }
        let seen = top.first().map(|row| row.shown()).unwrap_or_default();
        Err(invalid(format!(
            "the table does not have every column of {}: it has {width}, and starts with {seen}",
            quoted(text)
        )))
    }

    /// The row's cells with spaces between them. One that holds no value spoils the whole.
    fn cell(&self, row: Row) -> (String, Kind) {
        if let Some(&column) = self
            .columns
            .iter()
            .find(|&&column| row.label(column).is_err())
        {
            return (row.text(column).into(), row.cell(column).kind);
        }
        let parts = self
            .columns
            .iter()
            .map(|&column| restored(row.text(column)));
        (
            parts
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join(" "),
            Kind::Text,
        )
    }
}

/// The table with the columns of each role such as `exam=Dept+Number` made one. That takes the
/// place of the last of them, and the others become empty, so all columns keep their numbers.
pub(crate) fn join(table: Table, stated: &[&Column]) -> Result<Table> {
    if !stated.iter().any(|column| column.heading.contains('+')) {
        return Ok(table);
    }
    let rows = table.rows();
    let width = rows.iter().map(|row| row.width()).max().unwrap_or(0);

    let mut joints = Vec::new();
    let mut used_alone = Vec::new();
    for column in stated {
        match Joint::of(&column.heading, &rows, width)? {
            Some(joint) => joints.push(joint),
            None => used_alone.extend(
                find_headed(&rows, &column.heading, width)
                    .unwrap_or_default()
                    .1,
            ),
        }
    }

    let mut places = used_alone.clone();
    for joint in &joints {
        let place = joint.columns[joint.columns.len() - 1];
        if places.contains(&place) {
            let text = quoted(joint.text);
            return Err(invalid(format!(
                "the last column of {text} has another role too: put it first"
            )));
        }
        places.push(place);
    }

    let mut joined = Table::new(table.separator);
    for (at, &row) in rows.iter().enumerate() {
        let is_header = |joint: &Joint| {
            joint
                .header
                .is_some_and(|header| at >= header && row.repeats(rows[header]))
        };
        let joint_cell = |joint: &Joint| {
            if is_header(joint) {
                (joint.text.into(), Kind::Text)
            } else {
                joint.cell(row)
            }
        };
        let made: Vec<_> = joints.iter().map(joint_cell).collect();

        let mut cells: Vec<_> = (0..width).map(|column| row.cell(column)).collect();
        for &column in joints.iter().flat_map(|joint| &joint.columns) {
            if !used_alone.contains(&column) {
                cells[column] = "".into();
            }
        }
        for (&place, (text, kind)) in places[used_alone.len()..].iter().zip(&made) {
            cells[place] = Cell { text, kind: *kind };
        }
        joined.push(row.line(), cells.into_iter())?;
    }
    Ok(joined)
}
