//! Square and triangular tables of numbers: the matrix H, and dissimilarities. The shape is told
//! from how many numbers each row has, so empty rows and columns do not matter.

use robcol_core::Decimal;

use super::Draft;
use super::relations::builder_for;
use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::numbers::{Numbers, is_number};
use crate::table::{Row, Table, restored};
use crate::text::folded;
use crate::{DecimalMark, Distances};

pub(super) struct Grid {
    names: Vec<String>,
    /// Square. A triangle is mirrored.
    values: Vec<Vec<Decimal>>,
    /// The line of each row of a full table; `None` for a triangle.
    lines: Option<Vec<usize>>,
}

/// What people put on a diagonal.
fn is_filler(cell: &str) -> bool {
    ["*", "-", "\u{2013}", "\u{2014}"].contains(&cell)
}

fn is_value(cell: &str) -> bool {
    is_filler(cell) || is_number(cell)
}

/// Splits off the titles and the row of names, if there is one.
fn split_header(rows: &[Row]) -> (Option<Vec<&str>>, &[Row]) {
    // A row that is mostly numbers is data even if a cell is wrong, which must not pass for a title.
    let is_data = |row: &Row| {
        let values = row.filled().filter(|cell| is_value(cell)).count();
        2 * values >= row.filled().count()
    };
    let first_data = rows.iter().position(is_data);
    let start = first_data.unwrap_or(rows.len());
    // Numbers that head the columns, and the rows in the same order, are names.
    if let Some((top, below)) = rows[start..].split_first() {
        let (heads, labels) = (
            top.filled().collect::<Vec<_>>(),
            below.iter().filter_map(|row| row.filled().next()).collect::<Vec<_>>(),
        );
        let cornerless = heads == labels && heads.len() > 1;
        let cornered = heads[1..] == labels && !is_value(heads[0]);
        if cornerless || cornered {
            return (Some(labels), below);
        }
    }
    let text = &rows[..start];
    let header = text.iter().rposition(|row| row.filled().count() > 1);
    // A lower triangle's first row is only a name, which the header has too.
    let bare_name = text.last().is_some_and(|row| {
        header.is_some_and(|at| {
            at + 2 == start && text[at].filled().any(|name| row.filled().eq([name]))
        })
    });
    (header.map(|at| text[at].filled().collect()), &rows[start - usize::from(bare_name)..])
}

impl Grid {
    pub(super) fn read(table: &Table, mark: Option<DecimalMark>) -> Result<Self> {
        let (header, rows) = split_header(&table.rows);
        let firsts: Vec<_> = rows.iter().filter_map(|row| row.filled().next()).collect();
        let labelled = firsts.iter().all(|first| !is_value(first))
            || header.as_ref().is_some_and(|header| header.ends_with(&firsts));
        // Columns of notes may follow the numbers in every row.
        let trailing_text = |row: &Row| {
            row.filled().skip(1).fold(0, |run, cell| if is_value(cell) { 0 } else { run + 1 })
        };
        let notes = rows.iter().map(trailing_text).min().filter(|_| rows.len() > 1).unwrap_or(0);
        let header = header.map(|header| header[..header.len().saturating_sub(notes)].to_vec());
        let cells = |row| Row::filled(row).take(row.filled().count() - notes).skip(labelled.into());
        let numbers = Numbers::of(mark, rows.iter().flat_map(cells));
        let mut values = Vec::new();
        for row in rows {
            let parse = |cell| {
                if is_filler(cell) {
                    Ok(Decimal::default())
                } else {
                    numbers.parse(cell, || "an entry".into())
                }
            };
            values.push(
                cells(row)
                    .map(parse)
                    .collect::<Result<Vec<_>>>()
                    .map_err(|error| error.on_line(row.line))?,
            );
        }
        if values.is_empty() {
            return Err(invalid("there are no rows of numbers"));
        }
        let full = values.iter().all(|row| row.len() == values.len());
        let values = if full { values } else { mirrored(values, rows)? };
        let n = values.len();
        let header = header
            .filter(|header| header.len() == n || header.len() == n + 1)
            .map(|header| header[header.len() - n..].to_vec());
        let names = match (header, Some(firsts).filter(|firsts| labelled && firsts.len() == n)) {
            (Some(header), Some(labels))
                if header.iter().zip(&labels).any(|(a, b)| folded(a) != folded(b)) =>
            {
                return Err(invalid(
                    "the rows and the columns must have the same names, in the same order",
                )
                .on_line(rows[0].line));
            }
            (_, Some(names)) | (Some(names), None) => {
                names.into_iter().map(|name| restored(name).into()).collect()
            }
            (None, None) if labelled => {
                return Err(invalid(
                    "a triangle without its diagonal needs a row of all the names above it",
                ));
            }
            (None, None) => (1..=n).map(|number| number.to_string()).collect(),
        };
        Ok(Self { names, values, lines: full.then(|| rows.iter().map(|row| row.line).collect()) })
    }

    fn lower_pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.values.len()).flat_map(|u| (0..u).map(move |v| (u, v)))
    }

    fn asymmetry(&self) -> Option<(usize, usize)> {
        self.lower_pairs().find(|&(u, v)| self.values[u][v] != self.values[v][u])
    }

    fn not_adjacency(&self) -> Option<(usize, usize)> {
        self.lower_pairs()
            .find(|&(u, v)| !self.values[u][v].is_zero() && self.values[u][v] != 1.into())
    }

    /// Distances are symmetric, and H has only 0 and 1 below its diagonal.
    pub(super) fn holds_distances(&self) -> Result<bool> {
        // One triangle of zeros could as well be distances with the other half filled in.
        let half_filled = self.lower_pairs().all(|(u, v)| self.values[u][v].is_zero());
        match (self.lines.is_none() || self.asymmetry().is_none() || half_filled, self.lines.is_some() && self.not_adjacency().is_none()) {
            (true, true) => Err(invalid("this table could be the matrix H or distances: give --from matrix or --from distances").of_kind(ErrorKind::Ambiguous)),
            (_, could_be_h) => Ok(!could_be_h),
        }
    }

    fn line(&self, row: usize) -> usize {
        self.lines.as_ref().map_or(1, |lines| lines[row])
    }

    pub(super) fn into_matrix(self) -> Result<Draft<'static>> {
        if self.lines.is_none() {
            return Err(invalid("the matrix H must be square, with a number in every cell"));
        } else if let Some((u, v)) = self.not_adjacency() {
            let cause = format!(
                "the entry for {} and {} is {}, but below the diagonal H has only 0 and 1",
                self.names[u], self.names[v], self.values[u][v]
            );
            return Err(invalid(cause).on_line(self.line(u)));
        }
        let mut builder = builder_for(self.names.clone())?;
        for (u, v) in self.lower_pairs() {
            if !self.values[u][v].is_zero() {
                builder.edge(u, v)?;
            }
            if !self.values[v][u].is_zero() {
                builder.penalty(u, v, self.values[v][u])?;
            }
        }
        Ok(Draft::new(builder))
    }

    pub(super) fn into_distances(self, name: &str) -> Result<Distances> {
        let is_blank = |upper: bool| {
            self.lower_pairs()
                .all(|(u, v)| if upper { self.values[v][u] } else { self.values[u][v] }.is_zero())
        };
        let (upper_only, lower_only) = (is_blank(false), is_blank(true));
        if let Some((u, v)) = self.asymmetry().filter(|_| !upper_only && !lower_only) {
            let (a, b) = (quoted(&self.names[u]), quoted(&self.names[v]));
            let cause = format!(
                "the distance of {a} and {b} is {} one way and {} the other",
                self.values[u][v], self.values[v][u]
            );
            return Err(invalid(cause).on_line(self.line(u)));
        } else if let Some(v) = (0..self.values.len()).find(|&v| !self.values[v][v].is_zero()) {
            let cause = format!(
                "the distance of {} to itself is not 0: are these similarities?",
                quoted(&self.names[v])
            );
            return Err(invalid(cause).on_line(self.line(v)));
        }
        let pairs = self
            .lower_pairs()
            .map(|(u, v)| (v, u, if upper_only { self.values[v][u] } else { self.values[u][v] }))
            .collect();
        let mut vertices = builder_for(self.names)?;
        vertices.name(name);
        Ok(Distances::new(vertices, pairs))
    }
}

/// The square that a triangle stands for, with or without its diagonal.
fn mirrored(mut values: Vec<Vec<Decimal>>, rows: &[Row]) -> Result<Vec<Vec<Decimal>>> {
    let lower = values.len() > 1 && values[0].len() < values[1].len();
    let (count, first) = (values.len(), values[0].len());
    let triangular = values
        .iter()
        .zip(values.iter().skip(1))
        .next()
        .is_none_or(|(a, b)| a.len().abs_diff(b.len()) == 1)
        && (lower && first <= 1 || !lower && count.abs_diff(first) <= 1);
    let expected = |at: usize| {
        if !triangular {
            count
        } else if lower {
            first + at
        } else {
            first.saturating_sub(at)
        }
    };
    if let Some(at) = (0..count)
        .find(|&at| values[at].len() != expected(at))
        .or((!lower && first > count).then_some(0))
    {
        let cause = format!(
            "this row has {} numbers, which fits neither a square nor a triangle of {count} rows",
            values[at].len()
        );
        return Err(invalid(cause).on_line(rows[at].line));
    }
    if !lower {
        values.reverse();
        values.iter_mut().for_each(|row| row.reverse());
    }
    if !values[0].is_empty() {
        if values.iter().all(|row| row.last().is_some_and(|last| last.is_zero())) {
            values.iter_mut().for_each(|row| row.truncate(row.len() - 1));
        } else {
            values.insert(0, Vec::new());
        }
    }
    let n = values.len();
    let place = |v: usize| if lower { v } else { n - 1 - v };
    let entry = |u: usize, v: usize| values[u.max(v)].get(u.min(v)).copied().unwrap_or_default();
    Ok((0..n).map(|u| (0..n).map(|v| entry(place(u), place(v))).collect()).collect())
}
