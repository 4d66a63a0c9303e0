//! A coloring as a table. The column of the vertices is known by its names, whatever its heading.

use super::assignment::Assignment;
use super::{ResultOptions, StatedResult};
use crate::Role;
use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::read::{letters, stated_columns};
use crate::table::{Kind, MAX_TITLE_ROWS, Row, Separator, Table, restored};

/// The earlier of two headings counts.
const VERTEX_HEADINGS: [&str; 3] = ["name", "vertex", "exam"];
const COLOR_HEADINGS: [&str; 11] = [
    "color",
    "colour",
    "slot",
    "class",
    "cluster",
    "timeslot",
    "period",
    "session",
    "group",
    "label",
    "assignment",
];
/// The vertices are looked for in this many columns.
const MAX_COLUMNS: usize = 50;

struct Columns {
    /// The first row of data.
    start: usize,
    vertex: usize,
    color: usize,
}

pub(super) fn read(
    table: &Table,
    mut assignment: Assignment,
    options: &ResultOptions,
) -> Result<StatedResult> {
    let rows = table.rows();
    if let Some(colors) = colors_alone(&rows, &assignment) {
        for (v, color) in colors.into_iter().enumerate() {
            assignment.set_vertex(v, color)?;
        }
        return Ok(StatedResult {
            coloring: Some(assignment.finish()?),
            ..StatedResult::default()
        });
    }
    let Columns { start, vertex, color } = columns(&rows, &mut assignment, options)?;
    let header = start.checked_sub(1).map(|at| rows[at]);
    let is_header = |row: &Row| header.is_some_and(|header| row.repeats(header));
    let is_blank = |row: &Row| row.text(vertex).is_empty() && row.text(color).is_empty();
    for &row in rows[start..].iter().filter(|row| !is_header(row) && !is_blank(row)) {
        let mut set = || {
            let headed = header.map_or(usize::MAX, Row::width).max(vertex.max(color) + 1);
            if row.width() > headed && row.separator() == Separator::Character(b',') {
                let cell = quoted(row.text(row.width() - 1));
                return Err(invalid(format!(
                    "{cell} is under no heading: put quotes around a name that has a comma in it"
                )));
            }
            // A date is as good a color as any, and so are the words of `Mon am`.
            let own = if row.cell(color).kind == Kind::Date {
                row.cell(color)
            } else {
                row.value(color)?
            };
            let is_last = row.separator() == Separator::Spaces
                && color > vertex
                && (header.is_none() || color + 1 == headed);
            let words = if is_last {
                row.texts().skip(color).collect::<Vec<_>>().join(" ")
            } else {
                restored(own.text).into()
            };
            assignment.set(row.name(vertex)?, &words)
        };
        set().map_err(|error| row.locate(error))?;
    }
    let coloring = (start < rows.len()).then(|| assignment.finish()).transpose()?;
    Ok(StatedResult { coloring, ..StatedResult::default() })
}

/// One row or column that has a number for each vertex, in their order, perhaps under a heading.
fn colors_alone<'a>(rows: &[Row<'a>], assignment: &Assignment) -> Option<Vec<&'a str>> {
    let is_one_line =
        rows.len() == 1 && rows[0].width() > 2 || rows.iter().all(|row| row.width() == 1);
    let cells = rows.iter().flat_map(|row| row.filled()).filter(|_| is_one_line);
    let mut cells: Vec<_> = cells.collect();
    if cells.first().is_some_and(|first| COLOR_HEADINGS.contains(&&*letters(first))) {
        cells.remove(0);
    } else if !cells.iter().all(|cell| cell.parse::<f64>().is_ok()) {
        return None;
    }
    (cells.len() == assignment.vertex_count()).then_some(cells)
}

fn headed(row: Row, headings: &[&str]) -> Option<usize> {
    headings.iter().find_map(|heading| row.texts().position(|text| letters(text) == *heading))
}

fn columns(rows: &[Row], assignment: &mut Assignment, options: &ResultOptions) -> Result<Columns> {
    let top = &rows[..rows.len().min(MAX_TITLE_ROWS)];
    let width = rows.iter().map(|row| row.width()).max().unwrap_or(0);
    let stated = |role: Role| {
        let Some(column) = options.columns.iter().find(|column| column.role == role) else {
            return Ok(None);
        };
        let found = top
            .iter()
            .find_map(|&row| stated_columns(&column.heading, Some(row), width)?.first().copied());
        found
            .map(Some)
            .ok_or_else(|| invalid(format!("there is no column {}", quoted(&column.heading))))
    };
    let (stated_vertex, stated_color) = (stated(Role::Vertex)?, stated(Role::Color)?);
    let names = |column: usize| rows.iter().map(move |row| restored(row.text(column)));
    let by_headings = top.iter().enumerate().find_map(|(at, &row)| {
        let vertex = stated_vertex.or(headed(row, &VERTEX_HEADINGS))?;
        Some(Columns {
            start: at + 1,
            vertex,
            color: headed(row, &COLOR_HEADINGS[..5]).filter(|_| stated_color.is_none())?,
        })
    });
    // A column without a heading is a frame's index, which counts the rows.
    let is_index = |column: usize| width > 2 && rows[0].text(column).is_empty();
    let candidates = (0..width.min(MAX_COLUMNS)).filter(|&column| Some(column) != stated_color);
    let is_color =
        |column: usize| top.iter().any(|&row| headed(row, &COLOR_HEADINGS[..5]) == Some(column));
    let fit = |&column: &usize| {
        (
            assignment.coverage(names(column)),
            !is_index(column),
            !is_color(column),
            std::cmp::Reverse(column),
        )
    };
    let by_names =
        candidates.max_by_key(fit).filter(|&column| assignment.coverage(names(column)) > 0);
    if let Some(columns) = by_headings
        .filter(|columns| by_names.is_none() || assignment.coverage(names(columns.vertex)) > 0)
    {
        assignment.expect(names(columns.vertex));
        return Ok(columns);
    }
    let Some(vertex) = stated_vertex.or(by_names).filter(|_| width > 1) else {
        let seen = rows
            .first()
            .map(|row| format!(", but this starts with {}", row.shown()))
            .unwrap_or_default();
        return Err(invalid(format!(
            "expected a result in JSON, or a table with the instance's vertices in one column and their colors in another{seen}"
        )));
    };
    assignment.expect(names(vertex));
    let mut start = names(vertex).position(|name| assignment.knows(name)).unwrap_or(0);
    // A heading can be a vertex's name too: pandas heads unnamed columns 0 and 1.
    if names(vertex).skip(start + 1).any(|name| name == rows[start].text(vertex))
        && rows.len() - start > assignment.vertex_count()
    {
        start += 1;
    }
    // Rows of numbers above the first known vertex are no titles, but vertices that the instance lacks.
    let is_data =
        |row: Row| row.filled().count() > 1 && row.filled().all(|text| text.parse::<f64>().is_ok());
    if assignment.coverage(names(vertex).skip(start)) < assignment.vertex_count() || start > 1 {
        start -= rows[..start].iter().rev().take_while(|&&row| is_data(row)).count();
    }
    let header = start.checked_sub(1).map(|at| rows[at]);
    let color = stated_color.map_or_else(|| color_column(&rows[start..], header, vertex), Ok)?;
    Ok(Columns { start, vertex, color })
}

/// The only other column that differs from row to row, or else the one that a color heads.
fn color_column(rows: &[Row], header: Option<Row>, vertex: usize) -> Result<usize> {
    let width = rows.iter().map(|row| row.width()).max().unwrap_or(0);
    let mut others: Vec<_> = (0..width)
        .filter(|&column| column != vertex && rows.iter().any(|row| !row.text(column).is_empty()))
        .collect();
    if rows.first().is_some_and(|row| row.separator() == Separator::Spaces)
        && header.is_none_or(|header| header.width() == vertex + 2)
        && others.contains(&(vertex + 1))
    {
        return Ok(vertex + 1);
    }
    if others.len() > 1 {
        others.retain(|&column| header.is_none_or(|header| !header.text(column).is_empty()));
    }
    let by_heading = header
        .and_then(|header| headed(header, &COLOR_HEADINGS))
        .filter(|column| others.contains(column));
    match (&others[..], by_heading) {
        (&[only], _) | (_, Some(only)) => Ok(only),
        ([], _) => Err(invalid("the table has a column of vertices, but none of colors")),
        _ => {
            let describe = |&column: &usize| {
                let example = header.unwrap_or(rows[0]).text(column);
                format!("⟦column color={}⟧ ({})", column + 1, quoted(example))
            };
            let flags: Vec<_> = others.iter().take(8).map(describe).collect();
            let cause =
                format!("several columns could have the colors: give one of {}", flags.join(", "));
            Err(invalid(cause).of_kind(ErrorKind::Ambiguous))
        }
    }
}
