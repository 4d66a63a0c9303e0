//! A coloring as a table. The column of the vertices is known by its names, whatever its heading.

use std::cmp::Reverse;

use robcol_core::Coloring;

use super::assignment::Assignment;
use super::choice::{Chooser, meaning, plainly_headed};
use super::grid::Grid;
use super::placements::Placements;
use super::{ColoringReading, ResultOptions, StatedResult};
use crate::columns::{Joint, find_headed};
use crate::error::{Result, invalid, quoted};
use crate::read::drop_footer;
use crate::table::{MAX_TITLE_ROWS, Row, Table, are_grouping_blanks, restored};
use crate::text::{letters, names_a_total};
use crate::{Role, filter};

/// The earlier of two headings counts.
const VERTEX_HEADINGS: [&str; 3] = ["name", "vertex", "exam"];
/// The vertices are looked for in this many columns.
const MAX_COLUMNS: usize = 50;

/// Reads one table.
struct Reader<'a, 'b> {
    assignment: Assignment<'a>,
    options: &'b ResultOptions,
    reading: ColoringReading,
}

pub(super) fn read(
    table: Table,
    assignment: Assignment,
    options: &ResultOptions,
) -> Result<StatedResult> {
    let mut reading = ColoringReading::default();
    // Filters that name no heading were meant for the instance's columns.
    let mut filters = options.filters.clone();
    filters.retain(|filter| filter.heading.parse::<usize>().is_err());
    let filtered = filter::apply(
        table,
        &filters,
        options.spelling,
        |_| 0,
        &mut reading.warnings,
    )?;
    reading.filters = filtered.applied;

    let of_vertices = options
        .columns
        .iter()
        .filter(|column| column.role == Role::Vertex);
    let table = crate::columns::join(filtered.table, &of_vertices.collect::<Vec<_>>())?;

    let mut reader = Reader {
        assignment,
        options,
        reading,
    };
    let coloring = reader.coloring(&table.rows())?;
    Ok(StatedResult {
        coloring,
        reading: Some(reader.reading),
        ..StatedResult::default()
    })
}

impl Reader<'_, '_> {
    /// `None` for a header alone.
    fn coloring(&mut self, rows: &[Row]) -> Result<Option<Coloring>> {
        if let Some(colors) = colors_alone(rows, &self.assignment) {
            self.reading.layout = "colors in the vertices' order";
            for (v, color) in colors.into_iter().enumerate() {
                self.assignment.set_vertex(v, color)?;
            }
            return self.assignment.finish().map(Some);
        }

        let stated_vertex = self.stated(Role::Vertex, rows)?.first().copied();
        // In a grid, the colors may be in columns that only its rewritten form has.
        let stated_colors = self.stated(Role::Color, rows).unwrap_or_default();
        let found = vertex_column(rows, stated_vertex, &stated_colors, &self.assignment);
        let covered = found.map_or(0, |(column, _)| {
            self.assignment.coverage(names(rows, column))
        });
        if covered < self.assignment.vertex_count()
            && stated_vertex.is_none()
            && let Some(grid) = Grid::find(rows, &self.assignment, covered)
        {
            return self.of_grid(&grid).map(Some);
        }

        let Some((vertex, header)) = found else {
            let seen = rows
                .first()
                .map(|row| format!(", but this starts with {}", row.shown()));
            return Err(invalid(format!(
                "expected a result in JSON, or a table with the instance's vertices in one \
                 column and their colors in another{}",
                seen.unwrap_or_default()
            )));
        };
        self.assignment.expect(names(rows, vertex));
        if self.has_sections(rows, vertex) {
            return self
                .of_grid(&Grid::within(rows, 0, 0, &self.assignment))
                .map(Some);
        }
        self.of_rows(rows, vertex, header)
    }

    /// Whether each vertex has a line to itself, under a line that names its color.
    fn has_sections(&self, rows: &[Row], vertex: usize) -> bool {
        let (placed, others): (Vec<Row>, Vec<Row>) = rows
            .iter()
            .partition(|row| self.assignment.knows(restored(row.text(vertex))));
        others.len() > 1 && !placed.is_empty() && placed.iter().all(|row| row.filled().count() == 1)
    }

    fn of_grid(&mut self, grid: &Grid) -> Result<Coloring> {
        let table = grid.rewritten()?;
        let placements = grid.placements(&table, self.options.spelling);
        self.reading.layout = grid.layout();
        self.reading.warnings.extend(grid.warning());

        let mut colors = self.stated(Role::Color, &table.rows())?;
        if colors.is_empty() {
            colors = grid.choose(&mut self.chooser(&placements))?;
        }
        self.finish(&placements, &colors, grid.label_columns(&placements))
    }

    /// `header` is its position, if headings have shown it.
    fn of_rows(
        &mut self,
        rows: &[Row],
        vertex: usize,
        header: Option<usize>,
    ) -> Result<Option<Coloring>> {
        self.reading.layout = "one row for each vertex";
        let start = header.map_or_else(
            || first_data_row(rows, vertex, &self.assignment),
            |at| at + 1,
        );
        let header = start.checked_sub(1).map(|at| rows[at]);
        let mut data = rows[start..].to_vec();
        data.retain(|&row| header.is_none_or(|header| !row.repeats(header)));
        if data.is_empty() {
            return Ok(None);
        }
        self.drop_footer(&mut data, vertex);

        let mut placements = Placements {
            header,
            rows: data,
            vertex,
            grouping_columns: Vec::new(),
            spelling: self.options.spelling,
        };
        self.find_grouping_columns(&mut placements);

        let others = placements.other_columns();
        let mut colors = self.stated(Role::Color, rows)?;
        if colors.is_empty() {
            colors = match header
                .and_then(plainly_headed)
                .filter(|&column| column != vertex)
            {
                // The error then names a vertex that has no color.
                Some(column) if !others.contains(&column) => vec![column],
                _ => self.chooser(&placements).choose(others.clone())?,
            };
        }
        self.reading
            .columns
            .push((Role::Vertex, placements.heading(vertex)));
        self.finish(&placements, &colors, others).map(Some)
    }

    /// Takes off a total or a note at the end, which would be a vertex that the instance lacks.
    fn drop_footer(&mut self, rows: &mut Vec<Row>, vertex: usize) {
        let is_total = |row: &mut Row| {
            names_a_total(row.text(vertex)) && !self.assignment.knows(row.text(vertex))
        };
        if let Some(total) = rows.pop_if(is_total) {
            let warning = format!(
                "line {} ({}) is taken for a footer, and left out",
                total.line(),
                total.shown()
            );
            self.reading.warnings.push(warning);
        }

        let mut kept = rows.clone();
        let mut doubts = Vec::new();
        drop_footer(&mut kept, true, &mut doubts);

        let footer = &rows[kept.len()..];
        if !footer.is_empty()
            && !footer
                .iter()
                .any(|row| self.assignment.knows(restored(row.text(vertex))))
        {
            self.reading
                .warnings
                .extend(doubts.split_off(doubts.len() - footer.len()));
            *rows = kept;
        }
    }

    /// A timetable in order of time may name each day or slot once, to the left of its first exam.
    fn find_grouping_columns(&mut self, placements: &mut Placements) {
        let rows = &placements.rows;
        for column in 0..placements.vertex {
            let blanks = rows
                .iter()
                .filter(|row| row.text(column).is_empty())
                .count();
            let is_first_filled = rows.first().is_some_and(|row| !row.text(column).is_empty());
            if is_first_filled && are_grouping_blanks(blanks, rows.len()) {
                let heading = quoted(&placements.heading(column));
                self.reading.warnings.push(format!(
                    "a blank under {heading} is read as the value above it"
                ));
                placements.grouping_columns.push(column);
            }
        }
    }

    fn finish(
        &mut self,
        placements: &Placements,
        colors: &[usize],
        mut others: Vec<usize>,
    ) -> Result<Coloring> {
        others.retain(|column| !colors.contains(column));
        let headings: Vec<_> = colors
            .iter()
            .map(|&column| placements.heading(column))
            .collect();
        self.reading.columns.push((Role::Color, headings.join("+")));
        self.reading.ignored_columns = others
            .into_iter()
            .map(|column| placements.heading(column))
            .collect();
        placements.coloring(colors, &mut self.assignment)
    }

    /// The columns that the caller gives the role. Several colors' columns are one name, however
    /// they are given.
    fn stated(&self, role: Role, rows: &[Row]) -> Result<Vec<usize>> {
        let width = rows.iter().map(|row| row.width()).max().unwrap_or(0);
        let mut columns = Vec::new();
        for stated in self
            .options
            .columns
            .iter()
            .filter(|column| column.role == role)
        {
            let text = &*stated.heading;
            match Joint::of(text, rows, width)? {
                Some(joint) if role == Role::Color => columns.extend(joint.columns),
                _ => {
                    let missing = || invalid(format!("there is no column {}", quoted(text)));
                    columns.extend(find_headed(rows, text, width).ok_or_else(missing)?.1);
                }
            }
        }
        Ok(columns)
    }
}

impl<'c> Reader<'c, '_> {
    fn chooser<'a, 'b>(&'b mut self, placements: &'b Placements<'a>) -> Chooser<'a, 'b, 'c> {
        Chooser {
            placements,
            assignment: &mut self.assignment,
            warnings: &mut self.reading.warnings,
        }
    }
}

fn names<'a>(rows: &[Row<'a>], column: usize) -> impl Iterator<Item = &'a str> + Clone {
    rows.iter().map(move |row| restored(row.text(column)))
}

/// One row or column that has a number for each vertex, in their order, perhaps under a heading.
fn colors_alone<'a>(rows: &[Row<'a>], assignment: &Assignment) -> Option<Vec<&'a str>> {
    let is_one_line =
        rows.len() == 1 && rows[0].width() > 2 || rows.iter().all(|row| row.width() == 1);
    if !is_one_line {
        return None;
    }

    let mut cells: Vec<_> = rows.iter().flat_map(|row| row.filled()).collect();
    if cells.first().is_some_and(|first| meaning(first).is_some()) {
        cells.remove(0);
    } else if !cells.iter().all(|cell| cell.parse::<f64>().is_ok()) {
        return None;
    }
    (cells.len() == assignment.vertex_count()).then_some(cells)
}

/// The column of the vertices, and the position of the header if its headings show it.
fn vertex_column(
    rows: &[Row],
    stated: Option<usize>,
    colors: &[usize],
    assignment: &Assignment,
) -> Option<(usize, Option<usize>)> {
    let top = &rows[..rows.len().min(MAX_TITLE_ROWS)];
    let width = rows.iter().map(|row| row.width()).max().unwrap_or(0);
    let coverage = |column: usize| assignment.coverage(names(rows, column));

    // Numbered vertices can be in a frame's index or among the colors too.
    let is_index = |column: usize| width > 2 && rows[0].text(column).is_empty();
    let is_color = |column: usize| top.iter().any(|&row| plainly_headed(row) == Some(column));
    let fit = |&column: &usize| {
        (
            coverage(column),
            !is_index(column),
            !is_color(column),
            Reverse(column),
        )
    };
    let candidates = (0..width.min(MAX_COLUMNS)).filter(|column| !colors.contains(column));
    let by_names = candidates
        .max_by_key(fit)
        .filter(|&column| coverage(column) > 0);

    let by_headings = top.iter().enumerate().find_map(|(at, &row)| {
        plainly_headed(row)?;
        let headed = |word: &&str| row.texts().position(|text| letters(text) == *word);
        Some((
            stated.or_else(|| VERTEX_HEADINGS.iter().find_map(headed))?,
            Some(at),
        ))
    });
    match by_headings {
        Some((column, _)) if by_names.is_none() || coverage(column) > 0 => by_headings,
        _ => Some((stated.or(by_names)?, None)),
    }
}

/// The position of the first row below the titles and the header, where no heading is a known one.
fn first_data_row(rows: &[Row], vertex: usize, assignment: &Assignment) -> usize {
    let mut start = names(rows, vertex)
        .position(|name| assignment.knows(name))
        .unwrap_or(0);

    // A heading can be a vertex's name too: pandas heads unnamed columns 0 and 1.
    let recurs = names(rows, vertex)
        .skip(start + 1)
        .any(|name| name == rows[start].text(vertex));
    if recurs && rows.len() - start > assignment.vertex_count() {
        start += 1;
    }

    // Rows of numbers above the first known vertex are no titles, but vertices that the instance
    // lacks.
    let is_data =
        |row: Row| row.filled().count() > 1 && row.filled().all(|text| text.parse::<f64>().is_ok());
    if assignment.coverage(names(rows, vertex).skip(start)) < assignment.vertex_count() || start > 1
    {
        start -= rows[..start]
            .iter()
            .rev()
            .take_while(|&&row| is_data(row))
            .count();
    }
    start
}
