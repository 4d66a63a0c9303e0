//! Square and triangular tables of numbers: distances, weights, adjacency matrices, and the matrix
//! H.

mod lines;
mod meaning;
mod noise;
mod shape;
mod totals;
mod weights;

pub(super) use noise::Noise;

use self::lines::{Line, Parts, Split, Splitter, is_dash};
use self::shape::Shape;
use super::reading::Context;
use super::{Format, ReadOptions, Role};
use crate::Spelling;
use crate::error::{Result, invalid, quoted};
use crate::numbers::{Numbers, is_missing, is_number};
use crate::table::{Cell, MAX_TITLE_ROWS, Row};

pub(super) struct Grid<'a> {
    parts: Parts<'a>,
    shape: Shape,
    names: Vec<String>,
    is_header_used: bool,
    numbers: Numbers,
    noise: Noise,
    /// What was guessed about the first column.
    doubt: Option<String>,
    spelling: Spelling,
}

impl<'a> Grid<'a> {
    /// Whether the table is mostly numbers, in about as many rows as columns.
    pub(super) fn is_meant(rows: &[Row]) -> bool {
        let splitter = Splitter {
            rows,
            options: &ReadOptions::default(),
        };
        let data = || rows.iter().filter(|&&row| splitter.is_data(row));
        let widest = data().map(|row| row.filled().count()).max().unwrap_or(0);
        let is_list = widest <= 3 && data().all(|row| row.filled().count() == widest);
        let starts_with_zero = data()
            .next()
            .is_some_and(|row| row.filled().take(2).any(|cell| cell.parse() == Ok(0.0)));
        let count = data().count();
        let uneven = data().filter(|row| row.filled().count() != widest).count();

        // A row or a column of names can make the two differ.
        let is_about_square =
            widest > 2 && count.abs_diff(widest) <= if widest > 3 { 2 } else { 1 };
        is_about_square && (starts_with_zero || !is_list && (uneven > 1 || count == widest))
    }

    pub(super) fn read(rows: &[Row<'a>], context: &Context) -> Result<Self> {
        let options = context.options;
        if let Some(grid) = Self::condensed(rows, options)? {
            return Ok(grid);
        }

        let widest = rows.iter().map(|row| row.width()).max().unwrap_or(0);
        let has_count = rows
            .iter()
            .take(MAX_TITLE_ROWS)
            .any(|row| row.width() == 1 && is_number(row.text(0)));
        if rows.len() > widest + 2 * MAX_TITLE_ROWS && !(has_count && widest > 3) {
            return Err(invalid(format!(
                "a table of {} rows and {widest} columns is no square or triangle",
                rows.len()
            )));
        }

        if let Some((total, others)) = rows.split_last()
            && totals::has_total_row(rows)
            && let Ok(grid) = Self::of_rows(others, options)
        {
            let doubt = format!("line {} has the totals, and is left out", total.line());
            return Ok(Self {
                doubt: Some(doubt),
                ..grid
            });
        }
        Self::of_rows(rows, options)
    }

    fn of_rows(rows: &[Row<'a>], options: &ReadOptions) -> Result<Self> {
        let splitter = Splitter { rows, options };
        let mut first_error = None;
        for split in splitter.splits()? {
            match Self::with_split(&splitter, split) {
                Ok(grid) if split.is_a_guess && !grid.bears_out_guess() => {}
                Ok(grid) => return Ok(grid.minding_ids(&splitter, split)),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        Err(first_error.unwrap_or_else(|| invalid("the table is no square or triangle")))
    }

    fn with_split(splitter: &Splitter<'a, '_>, split: Split) -> Result<Self> {
        let parts = splitter.parts(split)?;
        let (numbers, noise) = survey(&parts.lines, splitter.options)?;
        let is_zero = |cell: Cell| {
            let size = Cell {
                text: cell.text.strip_prefix('-').unwrap_or(cell.text),
                ..cell
            };
            is_dash(cell.text)
                || is_missing(cell.text)
                || numbers
                    .parse(size, String::new)
                    .is_ok_and(|value| noise.is_zero(value))
        };

        let (shape, n) = Shape::of(&parts.lines, is_zero)?;
        if let Some(count) = parts.count.filter(|&count| count != n) {
            return Err(invalid(format!(
                "the first line announces {count} rows, but the numbers are for {n}"
            )));
        }
        let (names, is_header_used) = shape::names(&parts, shape, n)?;
        Ok(Self {
            parts,
            shape,
            names,
            is_header_used,
            numbers,
            noise,
            doubt: None,
            spelling: splitter.options.spelling,
        })
    }

    /// One row or column of n(n − 1)/2 numbers. Too many things look like that for it to be
    /// guessed.
    fn condensed(rows: &[Row<'a>], options: &ReadOptions) -> Result<Option<Self>> {
        let is_one_line = rows.len() == 1 || rows.iter().all(|row| row.filled().count() == 1);
        if options.format != Some(Format::Distances) || !is_one_line {
            return Ok(None);
        }

        let titles = usize::from(rows.len() > 1 && !rows[0].filled().all(is_number));
        let cells = rows[titles..]
            .iter()
            .flat_map(|row| row.filled_columns().map(|column| row.value(column)));
        let cells: Vec<_> = cells.collect::<Result<_>>()?;
        let n = (2 * cells.len()).isqrt() + 1;
        if cells.len() == 1 {
            return Ok(None);
        }
        if n * (n - 1) != 2 * cells.len() {
            return Err(invalid(format!(
                "{} numbers are not the distances of all pairs of any number of things",
                cells.len()
            )));
        }

        let lines = vec![Line {
            row: rows[titles],
            label: None,
            cells,
        }];
        let (numbers, noise) = survey(&lines, options)?;
        let parts = Parts {
            header: None,
            lines,
            count: None,
            titles,
            notes: Vec::new(),
        };
        let names = (1..=n).map(|number| number.to_string()).collect();
        Ok(Some(Self {
            parts,
            shape: Shape::Condensed,
            names,
            is_header_used: false,
            numbers,
            noise,
            doubt: None,
            spelling: options.spelling,
        }))
    }

    /// A lower triangle's first column can be numbers that name its rows.
    fn minding_ids(mut self, splitter: &Splitter<'a, '_>, split: Split) -> Self {
        let spelling = self.spelling;
        let lines = &self.parts.lines;
        let is_open = !split.is_labelled
            && splitter.options.stated(Role::Name).next().is_none()
            && self.parts.header.is_none();
        let ids: Option<Vec<u64>> = lines
            .iter()
            .map(|line| line.cells.first()?.text.parse().ok())
            .collect();
        let is_lower = matches!(self.shape, Shape::Lower { diagonal: false });
        let Some(ids) = ids
            .filter(|ids| is_open && is_lower && ids.len() > 2 && ids.is_sorted_by(|a, b| a < b))
        else {
            return self;
        };

        // They are names if they count up, and differ from the other numbers in size or in form.
        let others = lines.iter().flat_map(|line| &line.cells[1..]);
        let largest = others
            .filter_map(|&cell| self.numbers.parse(cell, String::new).ok())
            .max();
        let is_count = ids.len() > 3 && ids[ids.len() - 1] - ids[0] == ids.len() as u64 - 1;
        let others_have_marks = lines
            .iter()
            .flat_map(|line| &line.cells[1..])
            .all(|cell| cell.text.contains(['.', ',']));
        let are_ids = is_count
            && (largest < Some(ids[0].into()) || others_have_marks && ids[0] <= 1 && ids.len() > 4);

        let mut labelled = split;
        labelled.is_labelled = true;
        if are_ids && let Ok(grid) = Self::with_split(splitter, labelled) {
            let doubt = format!(
                "the first column is read as the rows' names; if it has distances, give \
                 {column_name_none}",
                column_name_none = spelling.with("column", "name=none")
            );
            return Self {
                doubt: Some(doubt),
                ..grid
            };
        }
        self.doubt = Some(format!(
            "the first column is read as distances; if it names the rows, give {column_name_1}",
            column_name_1 = spelling.with("column", "name=1")
        ));
        self
    }

    fn size(&self) -> usize {
        self.names.len()
    }

    /// The entry in row `u` and column `v`, and its row of the table, if it is written.
    fn entry(&self, u: usize, v: usize) -> Option<(Cell<'a>, Row<'a>)> {
        let (line, at) = self
            .shape
            .place(self.size(), self.parts.lines.len(), u, v)?;
        let line = &self.parts.lines[line];
        Some((line.cells[at], line.row)).filter(|(cell, _)| !is_missing(cell.text))
    }

    fn has_zero_diagonal(&self) -> bool {
        (0..self.size())
            .filter_map(|v| self.entry(v, v))
            .all(|(cell, _)| {
                let value = self.noise.clone().parse(cell, self.numbers, String::new);
                is_dash(cell.text) || value.is_ok_and(|value| self.noise.is_zero(value))
            })
    }

    fn bears_out_guess(&self) -> bool {
        let mut names: Vec<_> = self.names.iter().collect();
        names.sort_unstable();
        names.dedup();
        let is_named_twice = self.is_header_used && self.parts.lines[0].label.is_some();
        let has_diagonal =
            (self.shape == Shape::Square || self.entry(0, 0).is_some()) && self.has_zero_diagonal();
        names.len() == self.size()
            && self.size() > 2
            && (is_named_twice || has_diagonal || self.parts.count.is_some())
            && (self.is_header_used || self.parts.header.is_none())
    }

    /// Whether it is a matrix whatever its names say: they head its columns, and its diagonal is 0.
    pub(super) fn is_certain(&self) -> bool {
        let is_named_twice = self.parts.lines[0].label.is_some();
        self.is_header_used
            && !self.is_a_remnant()
            && (is_named_twice
                || self.has_zero_diagonal() && (self.size() > 2 || self.format().is_ok()))
    }

    /// Whether it is more likely a matrix than a short list of pairs.
    pub(super) fn is_plausible(&self) -> bool {
        let diagonal = || (0..self.size()).map(|v| self.entry(v, v).map(|(cell, _)| cell.text));
        let has_ones = self.size() > 2 && diagonal().all(|text| text == Some("1"));
        !self.is_a_remnant() && (self.size() > 3 || self.has_zero_diagonal() || has_ones)
    }

    /// Whether it is only the end of a list, whose other rows have passed for titles.
    fn is_a_remnant(&self) -> bool {
        self.size() < 3 && self.parts.titles > 1
    }

    fn report(&self, format: Format, context: &mut Context) {
        context.read_as(format, self.shape.name());
        context
            .reading
            .ignored_columns
            .clone_from(&self.parts.notes);
        context.warnings.extend(self.doubt.clone());
        if let Some(header) = self
            .parts
            .header
            .as_ref()
            .filter(|header| !self.is_header_used && header.len() + 2 > self.size())
        {
            context.warn(format!(
                "the row that starts with {} has {} cells for {} rows, so it is taken for a \
                 title and not for names",
                quoted(header.first().unwrap_or(&"")),
                header.len(),
                self.size()
            ));
        }
        if self.parts.titles > 0 {
            context.count("title rows", self.parts.titles);
        }
        context.count("size", self.size());
    }
}

/// How the numbers are written, and how large they are. A cell that is no number is refused.
fn survey(lines: &[Line], options: &ReadOptions) -> Result<(Numbers, Noise)> {
    let numbers = Numbers::of(
        options,
        lines.iter().flat_map(|line| line.cells.iter().copied()),
    );
    let is_tick =
        |text| options.format == Some(Format::Adjacency) && super::relations::tick(text).is_some();

    let mut largest = Vec::new();
    for line in lines {
        let mut most = None;
        for &cell in &line.cells {
            match numbers.parse(cell, || "an entry".into()) {
                Ok(value) => most = most.max(Some(value)),
                // A negative number is judged once it is known what the table is.
                Err(_)
                    if is_dash(cell.text)
                        || is_missing(cell.text)
                        || is_tick(cell.text)
                        || cell.text.starts_with('-') && is_number(cell.text) => {}
                Err(error) => return Err(line.row.locate(error)),
            }
        }
        largest.extend(most);
    }
    Ok((numbers, Noise::of(largest.into_iter())))
}
