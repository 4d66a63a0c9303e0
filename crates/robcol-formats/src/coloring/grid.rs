//! Timetables as people draw them: a grid with exams in its cells, or a list of exams for each
//! slot. They are known by where the vertices' names stand, and are rewritten with one row for each
//! vertex.
//!
//! The rewritten table keeps the columns of labels in their places. After them come columns for
//! what a cell's position says: the `headings` above it, and else its `line`.

use std::collections::BTreeSet;

use super::assignment::Assignment;
use super::choice::{Chooser, Meaning, Trial, meaning};
use super::placements::Placements;
use crate::error::{Result, quoted};
use crate::numbers::{is_missing, is_number};
use crate::table::{Cell, MAX_TITLE_ROWS, Row, Separator, Table, restored};
use crate::{Spelling, listing};

/// In a grid, no more than one name in this many is there twice. More is a table with remarks.
const REPEATED_FRACTION: usize = 5;
/// The titles of the columns for two rows of headings, such as the days and their sessions.
const HEADINGS: [&str; 2] = ["headings", "top headings"];
/// The title of the column that tells apart blocks with the same headings, such as weeks.
const BLOCK: &str = "block";
const LINE: &str = "line";

/// A vertex's name, and where it stands.
#[derive(Clone, Copy)]
struct Mention<'a> {
    /// Its row's position among all.
    row: usize,
    column: usize,
    name: &'a str,
}

pub(super) struct Grid<'a, 'b> {
    rows: &'b [Row<'a>],
    /// In the order of their rows.
    mentions: Vec<Mention<'a>>,
    /// The columns that have any.
    filled: BTreeSet<usize>,
    /// What else stands among them.
    strays: Vec<Mention<'a>>,
}

/// The rows of headings that stand over a row.
#[derive(Clone, Copy, Default)]
struct Heads<'a> {
    /// The nearest first.
    rows: [Option<Row<'a>>; 2],
    block: usize,
}

impl<'a, 'b> Grid<'a, 'b> {
    /// The grid, if its cells name more vertices than the `in_one_column` that any one column does.
    pub(super) fn find(
        rows: &'b [Row<'a>],
        assignment: &Assignment,
        in_one_column: usize,
    ) -> Option<Self> {
        let are_numbers = is_number(&assignment.instance().label(0));
        // Numbers that label the slots look like vertices, so the first column and row are also
        // tried as labels.
        let margins: &[_] = if are_numbers {
            &[(0, 0), (0, 1), (1, 0), (1, 1)]
        } else {
            &[(0, 0)]
        };
        margins.iter().find_map(|&(top, left)| {
            let grid = Self::within(rows, top, left, assignment);
            let covered = assignment.coverage(grid.mentions.iter().map(|mention| mention.name));
            let repeated = grid.mentions.len() - covered;
            let tolerated = if are_numbers {
                0
            } else {
                covered / REPEATED_FRACTION
            };
            (covered > in_one_column && repeated <= tolerated).then_some(grid)
        })
    }

    /// All mentions below and beside this many rows and columns.
    pub(super) fn within(
        rows: &'b [Row<'a>],
        top: usize,
        left: usize,
        assignment: &Assignment,
    ) -> Self {
        let mut mentions = Vec::new();
        let mut strays = Vec::new();
        for (at, row) in rows.iter().enumerate().skip(top) {
            let mut unknown = Vec::new();
            let before = mentions.len();
            for column in row.filled_columns().filter(|&column| column >= left) {
                for name in
                    listing::items(restored(row.text(column)), |name| assignment.knows(name))
                {
                    let list = if assignment.knows(name) {
                        &mut mentions
                    } else {
                        &mut unknown
                    };
                    list.push(Mention {
                        row: at,
                        column,
                        name,
                    });
                }
            }
            if mentions.len() > before {
                strays.extend(unknown);
            }
        }

        let filled: BTreeSet<_> = mentions.iter().map(|mention| mention.column).collect();
        let is_filler = |name: &str| is_missing(name) || !name.contains(char::is_alphanumeric);
        strays.retain(|stray| filled.contains(&stray.column) && !is_filler(stray.name));
        Self {
            rows,
            mentions,
            filled,
            strays,
        }
    }

    pub(super) fn layout(&self) -> &'static str {
        if self.filled.len() > 1 {
            "a grid"
        } else {
            "a list for each color"
        }
    }

    fn width(&self) -> usize {
        self.rows.iter().map(|row| row.width()).max().unwrap_or(0)
    }

    pub(super) fn warning(&self) -> Option<String> {
        let stray = self.strays.first()?;
        Some(format!(
            "some entries are no vertices and are left out ({}), such as {} on line {}",
            self.strays.len(),
            quoted(stray.name),
            self.rows[stray.row].line()
        ))
    }

    /// Whether a row without vertices heads the columns below it. A title has only one cell, and a
    /// break says the same in every column.
    fn is_header(&self, row: Row) -> bool {
        let over_vertices: BTreeSet<_> =
            self.filled.iter().map(|&column| row.text(column)).collect();
        if self.filled.len() == 1 {
            return !over_vertices.contains("");
        }
        over_vertices.iter().filter(|text| !text.is_empty()).count() > 1
    }

    /// The heading over a column. One may span several, and is then written only over the first.
    fn heading(&self, header: Option<Row<'a>>, column: usize) -> String {
        let Some(header) = header else {
            return String::new();
        };
        if self.filled.len() == 1 && header.separator() == Separator::Spaces {
            return header.texts().collect::<Vec<_>>().join(" ");
        }
        let leftwards = self
            .filled
            .range(..=column)
            .rev()
            .map(|&column| header.text(column));
        leftwards
            .into_iter()
            .find(|text| !text.is_empty())
            .unwrap_or_default()
            .into()
    }

    /// The table with one row for each mention, under a header. The vertices are in its last
    /// column.
    pub(super) fn rewritten(&self) -> Result<Table> {
        let width = self.width();
        let labels = |row: Row<'a>| {
            (0..width).map(move |column| {
                if self.filled.contains(&column) {
                    "".into()
                } else {
                    row.cell(column)
                }
            })
        };

        let mut table = Table::new(Separator::Workbook);
        let first = self.mentions.first().map_or(0, |mention| mention.row);
        let above = self.rows[first.saturating_sub(MAX_TITLE_ROWS)..first]
            .iter()
            .rev();
        let header = above.copied().find(|row| row.filled().count() > 1);
        let titles = (0..width).map(|column| match header.map(|header| header.text(column)) {
            _ if self.filled.contains(&column) => String::new(),
            None | Some("") => format!("column {}", column + 1),
            Some(text) => text.into(),
        });
        let titles: Vec<_> = titles.collect();
        let made = [HEADINGS[1], HEADINGS[0], BLOCK, LINE, "cells"];
        table.push(0, titles.iter().map(String::as_str).chain(made))?;

        let mut heads = Heads::default();
        let mut mentions = self.mentions.iter().peekable();
        let mut was_header = false;
        for (at, &row) in self.rows.iter().enumerate() {
            let has_mentions = mentions.peek().is_some_and(|mention| mention.row == at);
            let is_header = !has_mentions && self.is_header(row);
            if is_header {
                let top = if was_header && self.filled.len() > 1 {
                    heads.rows[0]
                } else {
                    None
                };
                heads = Heads {
                    rows: [Some(row), top],
                    block: heads.block + usize::from(!was_header),
                };
            }
            was_header = is_header;

            while let Some(mention) = mentions.next_if(|mention| mention.row == at) {
                let [near, top] = heads
                    .rows
                    .map(|header| self.heading(header, mention.column));
                let made = [
                    top,
                    near,
                    heads.block.to_string(),
                    row.line().to_string(),
                    mention.name.into(),
                ];
                let mut cells: Vec<Cell> = labels(row).collect();
                cells.extend(made.iter().map(|text| Cell::from(&**text)));
                table.push(row.line(), cells.into_iter())?;
            }
        }
        Ok(table)
    }

    /// The rewritten table's rows.
    pub(super) fn placements<'t>(&self, table: &'t Table, spelling: Spelling) -> Placements<'t> {
        let rows = table.rows();
        let first = self.filled.first().copied().unwrap_or(0);
        Placements {
            header: rows.first().copied(),
            rows: rows[1..].to_vec(),
            vertex: self.width() + 4,
            grouping_columns: (0..first).collect(),
            spelling,
        }
    }

    /// The columns of the rewritten table that have labels.
    pub(super) fn label_columns(&self, placements: &Placements) -> Vec<usize> {
        let mut columns = placements.other_columns();
        columns.retain(|&column| column < self.width());
        columns
    }

    /// The columns of the rewritten table that have the colors.
    pub(super) fn choose(&self, chooser: &mut Chooser) -> Result<Vec<usize>> {
        let placements = chooser.placements;
        let [top, near, block, line] = [0, 1, 2, 3].map(|at| self.width() + at);
        let varies = |column: &usize| placements.count(&[*column]) > 1;
        let labels = self.label_columns(placements);

        let mut above: Vec<_> = [top, near].into_iter().filter(varies).collect();
        let has_repeated_headers =
            placements.count(&[top, near, block]) > placements.count(&[top, near]);
        let beside: Vec<_> = labels
            .iter()
            .copied()
            .filter(|column| placements.grouping_columns.contains(column))
            .collect();
        if has_repeated_headers
            && !above.is_empty()
            && chooser.fits(&[&beside[..], &above, &[block]].concat())
        {
            above.push(block);
        }

        if above.is_empty() {
            return if labels.is_empty() {
                Ok(vec![line])
            } else {
                chooser.choose(labels)
            };
        }
        if beside.is_empty() {
            return Ok(above);
        }

        // Each cell is a slot, unless that makes too many. Then the rows or the columns are rooms,
        // or just count.
        let both = [&beside[..], &above].concat();
        let are_cells_shared = placements.count(&both) < placements.placed();
        let is_k_telling = chooser.assignment.instance().colors() < placements.placed();
        if chooser.fits(&both) && (are_cells_shared || is_k_telling) {
            return Ok(both);
        }
        let is_color = |&column: &usize| {
            meaning(&placements.heading(column)).is_some_and(|own| own.1 != Meaning::Grouping)
        };
        if !are_cells_shared && beside.iter().any(is_color) && chooser.fits(&beside) {
            return Ok(beside);
        }
        if are_cells_shared {
            return Ok(both);
        }
        Self::choose_direction(chooser, beside, above)
    }

    /// Whether the rows or the columns are the colors. Where both would fit, it is the better
    /// coloring.
    fn choose_direction(
        chooser: &mut Chooser,
        rows: Vec<usize>,
        columns: Vec<usize>,
    ) -> Result<Vec<usize>> {
        let mut fitting = Vec::new();
        for reading in [&rows, &columns] {
            if chooser.fits(reading) {
                fitting.extend(chooser.tried(reading));
            }
        }

        // A timetable seldom leaves slots empty, so one that uses all k goes first among equals.
        let k = chooser.assignment.instance().colors();
        let uses_all = |trial: &Trial| trial.coloring.class_count() == k;
        fitting.sort_by_key(|trial| (trial.clashes, !uses_all(trial)));

        let best = match &fitting[..] {
            [] => return Ok([rows, columns].concat()),
            [only] => only,
            [best, other, ..] if best.clashes == 0 && other.clashes > 0 => best,
            [best, other, ..] if uses_all(best) && !uses_all(other) => best,
            _ => return Err(chooser.question(String::new(), &[rows, columns].concat())),
        };
        chooser.warn_of_guess(&best.columns);
        Ok(best.columns.clone())
    }
}
