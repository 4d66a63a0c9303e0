//! Rows that each place one vertex. Every layout of a table is brought into this form.

use foldhash::{HashMap, HashSet};
use robcol_core::Coloring;

use super::assignment::Assignment;
use crate::error::{Result, invalid, quoted};
use crate::table::{Row, Separator};
use crate::text::loosened;
use crate::{Spelling, columns};

pub(super) struct Placements<'a> {
    pub(super) header: Option<Row<'a>>,
    pub(super) rows: Vec<Row<'a>>,
    /// The column of the vertices.
    pub(super) vertex: usize,
    /// The columns in which a blank stands for the value above.
    pub(super) grouping_columns: Vec<usize>,
    pub(super) spelling: Spelling,
}

impl<'a> Placements<'a> {
    pub(super) fn width(&self) -> usize {
        self.rows
            .iter()
            .chain(&self.header)
            .map(|row| row.width())
            .max()
            .unwrap_or(0)
    }

    /// The columns that have values, but for the vertices'.
    pub(super) fn other_columns(&self) -> Vec<usize> {
        let is_filled = |column| self.rows.iter().any(|row| !row.text(column).is_empty());
        (0..self.width())
            .filter(|&column| column != self.vertex && is_filled(column))
            .collect()
    }

    pub(super) fn heading(&self, column: usize) -> String {
        columns::heading(self.header, column)
    }

    /// Such as `"Day" and "Slot"`.
    pub(super) fn headings(&self, columns: &[usize]) -> String {
        columns
            .iter()
            .map(|&column| quoted(&self.heading(column)))
            .collect::<Vec<_>>()
            .join(" and ")
    }

    /// The option that reads the colors from these columns.
    pub(super) fn option(&self, columns: &[usize]) -> String {
        let selector = |&column: &usize| columns::selector(self.header, self.width(), column);
        let selectors: Vec<_> = columns.iter().map(selector).collect();
        self.spelling
            .with("column", format!("color={}", selectors.join("+")))
    }

    /// For each row, the one that has its value in the column.
    fn sources(&self, column: usize) -> impl Iterator<Item = Row<'a>> {
        let is_grouping = self.grouping_columns.contains(&column);
        let mut above = None;
        self.rows.iter().map(move |&row| {
            if !is_grouping || !row.text(column).is_empty() {
                above = Some(row);
            }
            above.unwrap_or(row)
        })
    }

    /// The column's value for each row that has a vertex.
    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &'a str> {
        let placed = self
            .sources(column)
            .zip(&self.rows)
            .filter(|(_, row)| !row.text(self.vertex).is_empty());
        placed.map(move |(source, _)| source.text(column))
    }

    /// The number of rows that have a vertex.
    pub(super) fn placed(&self) -> usize {
        self.values(self.vertex).count()
    }

    /// The number of different values that the columns have together.
    pub(super) fn count(&self, columns: &[usize]) -> usize {
        let mut classes = vec![0; self.placed()];
        for &column in columns {
            let mut numbers = HashMap::default();
            for (class, text) in classes.iter_mut().zip(self.values(column)) {
                let next = numbers.len();
                *class = *numbers.entry((*class, loosened(text))).or_insert(next);
            }
        }
        classes.into_iter().collect::<HashSet<_>>().len()
    }

    /// The coloring in which a vertex's color is its values in these columns together.
    pub(super) fn coloring(
        &self,
        columns: &[usize],
        assignment: &mut Assignment,
    ) -> Result<Coloring> {
        let mut sources: Vec<_> = columns.iter().map(|&column| self.sources(column)).collect();
        assignment.clear();
        for &row in &self.rows {
            let mut place = || {
                let mut words = Vec::new();
                for (&column, source) in columns.iter().zip(&mut sources) {
                    words.push(source.next().unwrap_or(row).label(column)?);
                }
                // A row without a vertex is a remark, or a slot that stays empty.
                if row.text(self.vertex).is_empty() {
                    return Ok(());
                }
                self.check_width(row, columns)?;
                if let &[column] = columns
                    && self.runs_to_the_end(row, column)
                {
                    words.extend(row.texts().skip(column + 1));
                }
                assignment.set(row.name(self.vertex)?, words.join(" ").trim())
            };
            place().map_err(|error| row.locate(error))?;
        }
        assignment.finish()
    }

    /// Where spaces separate the cells, the last one takes the rest of the line, as in `Mon am`.
    fn runs_to_the_end(&self, row: Row, column: usize) -> bool {
        row.separator() == Separator::Spaces
            && column > self.vertex
            && self
                .header
                .is_none_or(|header| column + 1 >= header.width())
    }

    fn check_width(&self, row: Row, columns: &[usize]) -> Result<()> {
        let Some(header) = self.header else {
            return Ok(());
        };
        let used = columns
            .iter()
            .fold(self.vertex, |last, &column| last.max(column))
            + 1;
        if row.width() > header.width().max(used) && row.separator() == Separator::Character(b',') {
            let cell = quoted(row.text(row.width() - 1));
            return Err(invalid(format!(
                "{cell} is under no heading: put quotes around a name that has a comma in it"
            )));
        }
        Ok(())
    }
}
