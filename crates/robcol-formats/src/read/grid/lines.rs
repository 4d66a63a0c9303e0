//! The ways to take a table's rows apart into names and numbers. The likeliest comes first, and
//! [`super::shape`] says whether it makes a square or a triangle.

use super::totals::has_total_column;
use crate::columns::stated_columns;
use crate::error::{Result, invalid};
use crate::numbers::{is_missing, is_number};
use crate::read::options::row_on;
use crate::read::relations::tick;
use crate::read::{Format, Header, ReadOptions, Role};
use crate::table::{Cell, Row, Separator, restored};

/// One entity's numbers.
pub(super) struct Line<'a> {
    pub(super) row: Row<'a>,
    pub(super) label: Option<String>,
    pub(super) cells: Vec<Cell<'a>>,
}

pub(super) struct Parts<'a> {
    pub(super) header: Option<Vec<&'a str>>,
    pub(super) lines: Vec<Line<'a>>,
    /// The number of entities, if a line before the others gives it.
    pub(super) count: Option<usize>,
    pub(super) titles: usize,
    /// The columns of notes after the numbers.
    pub(super) notes: Vec<String>,
}

/// What people put on a diagonal.
pub(super) fn is_dash(cell: &str) -> bool {
    ["*", "-", "\u{2013}", "\u{2014}"].contains(&cell)
}

/// How one table is taken apart.
#[derive(Clone, Copy)]
pub(super) struct Split {
    /// The first row of numbers.
    start: usize,
    header: Option<usize>,
    pub(super) is_labelled: bool,
    count: Option<usize>,
    /// An empty cell between the others is a missing number, and does not shift them.
    keeps_blanks: bool,
    /// Nothing but the shape suggests it, so its diagonal has to bear it out.
    pub(super) is_a_guess: bool,
}

pub(super) struct Splitter<'a, 'b> {
    pub(super) rows: &'b [Row<'a>],
    pub(super) options: &'b ReadOptions,
}

impl<'a> Splitter<'a, '_> {
    fn is_value(&self, cell: &str) -> bool {
        is_dash(cell)
            || is_number(cell)
            || is_missing(cell)
            || self.options.format == Some(Format::Adjacency) && tick(cell).is_some()
    }

    /// A row that is mostly numbers is data even if a cell is wrong, which must not pass for a
    /// title.
    pub(super) fn is_data(&self, row: Row) -> bool {
        let numbers = row
            .filled()
            .filter(|cell| is_dash(cell) || is_number(cell))
            .count();
        let values = row.filled().filter(|cell| self.is_value(cell)).count();
        let cells = row.filled().count();
        let is_comment = row.text(0).starts_with('#');
        let is_named_numbers = numbers > 1 && numbers + 1 == cells;
        is_named_numbers || !is_comment && (2 * numbers >= cells || 2 * values > cells)
    }

    fn firsts(&self, start: usize) -> Vec<&'a str> {
        self.rows[start..]
            .iter()
            .filter_map(|row| row.filled().next())
            .collect()
    }

    pub(super) fn splits(&self) -> Result<Vec<Split>> {
        let spelling = self.options.spelling;
        let usual = match self.options.header {
            Some(Header::Absent) => self.split(0, None),
            Some(Header::Line(line)) => {
                let header = row_on(self.rows, line, spelling)?;
                self.split(header + 1, Some(header))
            }
            None => self.usual(),
        };

        // The first row may be a count, or numbers that head the columns; the first column may be
        // names.
        let guess = |split: Split| Split {
            is_a_guess: true,
            ..split
        };
        let mut all = vec![usual];
        if let Some(counted) = self.counted(usual) {
            all.splice(
                ..0,
                [
                    counted,
                    guess(Split {
                        is_labelled: true,
                        ..counted
                    }),
                ],
            );
        }
        if usual.header.is_none()
            && self.options.header.is_none()
            && usual.start + 1 < self.rows.len()
        {
            let under_numbers = self.split(usual.start + 1, Some(usual.start));
            all.extend(
                [
                    under_numbers,
                    Split {
                        is_labelled: true,
                        ..under_numbers
                    },
                ]
                .map(guess),
            );
        }
        all.push(guess(Split {
            is_labelled: true,
            ..usual
        }));

        if self.rows[0].separator() != Separator::Spaces {
            // Among edges or weights a blank is a 0, and may leave the look of a triangle by
            // chance.
            let is_blank_zero = matches!(
                self.options.format,
                Some(Format::Adjacency | Format::Weights)
            );
            let is_first = is_blank_zero && usual.header.is_some();
            let rectangle = self.rectangle().unwrap_or(usual);
            all.insert(
                if is_first { 0 } else { all.len() },
                Split {
                    keeps_blanks: true,
                    is_a_guess: !is_first,
                    ..rectangle
                },
            );
        }

        if let Some(name) = self.options.stated(Role::Name).next() {
            let header = usual.header.map(|at| self.rows[at]);
            let columns = stated_columns(name, header, self.rows[0].width().max(2))
                .filter(|columns| columns.len() < 2);
            let is_labelled = !columns
                .ok_or_else(|| {
                    invalid(format!(
                        "a matrix has its names in its first column: give {column_name_1}",
                        column_name_1 = spelling.with("column", "name=1")
                    ))
                })?
                .is_empty();
            for split in &mut all {
                split.is_labelled = is_labelled;
            }
        }
        Ok(all)
    }

    fn split(&self, start: usize, header: Option<usize>) -> Split {
        let firsts = self.firsts(start);
        // `NA` can be a name, but not that of two rows.
        let are_words = firsts.iter().all(|first| {
            !is_dash(first) && !is_number(first) && (is_missing(first) || !self.is_value(first))
        }) && firsts.iter().filter(|first| is_missing(first)).count() < 2;
        let head_the_columns = header.is_some_and(|at| {
            self.rows[at]
                .filled()
                .collect::<Vec<_>>()
                .ends_with(&firsts)
        });
        Split {
            start,
            header,
            is_labelled: are_words || head_the_columns,
            count: None,
            keeps_blanks: false,
            is_a_guess: false,
        }
    }

    /// Titles, a row of names if there is one, and then numbers.
    fn usual(&self) -> Split {
        let rows = self.rows;
        let start = rows
            .iter()
            .position(|&row| self.is_data(row))
            .unwrap_or(rows.len());
        // Numbers that head the columns, and the rows in the same order, are names.
        if let Some(top) = rows.get(start) {
            let heads: Vec<_> = top.filled().collect();
            let labels = self.firsts(start + 1);
            if heads == labels && heads.len() > 1
                || heads[1..] == labels && !self.is_value(heads[0]) && !labels.is_empty()
            {
                return self.split(start + 1, Some(start));
            }
        }

        let header = rows[..start]
            .iter()
            .rposition(|row| row.filled().count() > 1);
        // A lower triangle's first row is only a name.
        let is_bare_name = start > 0
            && rows[start - 1].filled().count() == 1
            && match header {
                Some(at) => {
                    at + 2 == start
                        && rows[at]
                            .filled()
                            .any(|name| rows[start - 1].filled().eq([name]))
                }
                None => rows.get(start).is_some_and(|row| {
                    row.filled().count() == 2
                        && !self.is_value(row.text(0))
                        && row
                            .filled()
                            .next_back()
                            .is_some_and(|last| last.parse() != Ok(0.0) && !is_dash(last))
                }),
            };
        self.split(start - usize::from(is_bare_name), header)
    }

    /// The last row of names that has as many rows under it, which all start with those names.
    fn rectangle(&self) -> Option<Split> {
        let heads_rows = |&at: &usize| {
            self.rows[at]
                .filled()
                .collect::<Vec<_>>()
                .ends_with(&self.firsts(at + 1))
        };
        let at = (0..self
            .rows
            .len()
            .saturating_sub(2)
            .min(crate::table::MAX_TITLE_ROWS))
            .find(heads_rows)?;
        Some(self.split(at + 1, Some(at)))
    }

    /// A count on a line of its own, as PHYLIP has it. A lower triangle starts with one number too,
    /// but goes on with two.
    fn counted(&self, usual: Split) -> Option<Split> {
        let (row, below) = self.rows.get(usual.start..)?.split_first()?;
        // A spreadsheet that has saved a merged cell may have the count twice.
        let is_repeated = row.filled().count() == 2
            && row.text(0) == row.text(1)
            && below.len() > 2
            && below[0].filled().count() > 2;
        if row.filled().count() != 1 && !is_repeated {
            return None;
        }
        let count: usize = row.text(row.width() - 1).parse().ok()?;

        let is_triangle = below.iter().zip(2..).all(|(row, length)| {
            row.filled().count() == length && row.filled().all(|cell| self.is_value(cell))
        });
        if is_triangle || count == 0 || usual.header.is_some() && self.options.header.is_some() {
            return None;
        }

        let has_header = below.len() == count + 1
            && below[0].filled().count() >= count
            && !self.is_data(below[0]);
        let start = usual.start + 1 + usize::from(has_header);
        let is_labelled = self.rows.get(start).is_some_and(|row| {
            row.filled()
                .next()
                .is_some_and(|first| !self.is_value(first))
        });
        Some(Split {
            count: Some(count),
            is_labelled,
            ..self.split(start, has_header.then_some(start - 1))
        })
    }

    pub(super) fn parts(&self, split: Split) -> Result<Parts<'a>> {
        let rows = &self.rows[split.start..];
        let note_count = self.note_count(split);
        let mut header: Option<Vec<_>> = split.header.map(|at| self.rows[at].filled().collect());
        let notes = match &mut header {
            Some(header) => header
                .split_off(header.len().saturating_sub(note_count))
                .into_iter()
                .map(String::from)
                .collect(),
            None => (0..note_count)
                .map(|back| format!("column {}", rows[0].width() - note_count + back + 1))
                .collect(),
        };

        let left = rows
            .iter()
            .filter_map(|row| row.filled_columns().next())
            .min()
            .unwrap_or(0);
        let is_wrapped = split.count.is_some_and(|count| rows.len() > count);
        let mut lines: Vec<Line> = Vec::new();
        for &row in rows {
            let mut columns: Vec<_> = row.filled_columns().collect();
            columns.truncate(columns.len() - note_count);
            if split.keeps_blanks {
                let end = left + rows.len() + usize::from(split.is_labelled);
                columns = (left..end.max(columns.last().map_or(0, |last| last + 1))).collect();
            }
            let mut cells = columns
                .into_iter()
                .map(|column| row.value(column))
                .collect::<Result<Vec<_>>>()?;

            // PHYLIP breaks a long row over several lines.
            if let Some(last) = lines.last_mut()
                && is_wrapped
                && self.is_value(cells[0].text)
            {
                last.cells.extend(cells);
                continue;
            }

            let label = split.is_labelled.then(|| {
                let may_have_spaces = row.separator() == Separator::Spaces && header.is_none();
                let more = cells[1..].iter().take_while(|cell| {
                    may_have_spaces
                        && cell.text.starts_with(char::is_alphabetic)
                        && !self.is_value(cell.text)
                });
                let words = 1 + more.count();
                cells
                    .drain(..words)
                    .map(|cell| restored(cell.text))
                    .collect::<Vec<_>>()
                    .join(" ")
            });
            lines.push(Line { row, label, cells });
        }

        let titles =
            split.start - usize::from(split.header.is_some()) - usize::from(split.count.is_some());
        Ok(Parts {
            header,
            lines,
            count: split.count,
            titles,
            notes,
        })
    }

    /// The columns of notes or totals that follow the numbers in every row.
    fn note_count(&self, split: Split) -> usize {
        let rows = &self.rows[split.start..];
        let trailing_text = |row: &Row| {
            row.filled()
                .skip(1)
                .fold(0, |run, cell| if self.is_value(cell) { 0 } else { run + 1 })
        };
        let of_text = if rows.len() > 1 {
            rows.iter().map(trailing_text).min().unwrap_or(0)
        } else {
            0
        };
        let has_totals = split
            .header
            .is_some_and(|at| has_total_column(self.rows[at], rows));
        of_text.max(usize::from(has_totals))
    }
}
