//! A sheet as rows under headings.

use std::fmt::Display;

use robcol::formats::sheets::{Line, Sheet, quoted};

use super::File;
use super::headings::{Heading, Kind};
use super::moments::Moment;
use super::names::ExamNames;
use crate::error::{Error, Result};
use crate::rules::Place;

/// The headings may come after this many rows of titles and notes.
pub(super) const MAX_TITLE_ROWS: usize = 30;

pub(super) struct Table<'a> {
    pub(super) place: Place,
    /// The sheet's name, or else the file's.
    pub(super) name: String,
    pub(super) header: Option<Line<'a>>,
    /// One for each column, also if there is no header.
    pub(super) headings: Vec<Heading>,
    /// Without titles, comments and totals.
    pub(super) rows: Vec<Line<'a>>,
    sheet: &'a Sheet,
}

impl<'a> Table<'a> {
    pub(super) fn new(file: &File, sheet: &'a Sheet, exams: &ExamNames) -> Self {
        let mut rows = sheet.lines();
        rows.retain(|&line| !is_remark(line, exams));
        let width = rows.iter().map(|line| line.width()).max().unwrap_or(0);

        let header = header_position(&rows, exams).and_then(|at| rows.drain(..=at).next_back());
        rows.retain(|line| {
            header.is_none_or(|header| {
                (0..width).any(|column| line.text(column) != header.text(column))
            })
        });
        let heading =
            |column| header.map_or(Heading::Unknown, |header| Heading::of(header.text(column)));
        Self {
            place: file.place(Some(sheet)),
            name: sheet
                .name
                .as_deref()
                .unwrap_or(file.stem_and_extension().0)
                .into(),
            header,
            headings: (0..width).map(heading).collect(),
            rows,
            sheet,
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        self.sheet
            .warnings
            .iter()
            .map(|warning| format!("{}: {warning}", self.place))
    }

    pub(super) fn columns(&self, heading: Heading) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.headings.len()).filter(move |&column| self.headings[column] == heading)
    }

    pub(super) fn column(&self, heading: Heading) -> Option<usize> {
        self.columns(heading)
            .find(|&column| self.values(column).next().is_some())
    }

    pub(super) fn has(&self, heading: Heading) -> bool {
        self.headings.contains(&heading)
    }

    /// What heads the column, which may be nothing.
    pub(super) fn title(&self, column: usize) -> &'a str {
        self.header.map_or("", |header| header.text(column))
    }

    /// The column's cells that are not empty.
    pub(super) fn values(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone + '_ {
        self.rows
            .iter()
            .map(move |row| row.text(column))
            .filter(|text| !text.is_empty())
    }

    /// A cell that is to be used.
    pub(super) fn value(&self, row: Line<'a>, column: usize) -> Result<&'a str> {
        row.value(column)
            .map_err(|error| self.error(row, error.cause))
    }

    /// The cell under a heading that the table may lack, unless it is empty.
    pub(super) fn filled(&self, row: Line<'a>, column: Option<usize>) -> Result<Option<&'a str>> {
        let value = column.map(|column| self.value(row, column)).transpose()?;
        Ok(value.filter(|text| !text.is_empty()))
    }

    pub(super) fn error(&self, row: Line, cause: impl Display) -> Error {
        self.place.at(row.number()).error(cause)
    }

    /// Of the columns that could have exams, the first that names the most.
    pub(super) fn exam_column(&self, exams: &ExamNames) -> Option<usize> {
        // Slots and exams can both be numbers, so a session is taken for a talk only by its name.
        let known = |column: usize| {
            let is_sure = self.headings[column] == Heading::Exam;
            let telling = self
                .values(column)
                .filter(|text| is_sure || !is_number(text));
            telling.filter(|text| exams.all_in(text).is_ok()).count()
        };

        let could = [
            Heading::Exam,
            Heading::Session,
            Heading::Name,
            Heading::Title,
        ];
        let columns = could.into_iter().flat_map(|heading| self.columns(heading));
        let counted = columns
            .map(|column| (column, known(column)))
            .filter(|&(_, count)| count > 0);
        counted
            .min_by_key(|&(_, count)| std::cmp::Reverse(count))
            .map(|(column, _)| column)
    }

    /// The column in which most rows say which rule they state.
    pub(super) fn kind_column(&self) -> Option<usize> {
        let first = (0..self.headings.len()).find(|&column| self.values(column).next().is_some());
        let unheaded = first.filter(|&column| self.title(column).is_empty());

        // `Seats` in a first column of numbers, or `Fixed` as an exam's type, would not be most
        // rows.
        let names_rules = |&column: &usize| {
            let known = self.values(column).filter(|text| Kind::of(text).is_some());
            2 * known.count() >= self.rows.len().max(1)
        };
        self.columns(Heading::Kind)
            .chain(unheaded)
            .find(names_rules)
    }

    /// Such as `slots in term.xlsx, sheet Slots; ignored: "Notes"`.
    pub(super) fn reading(&self, what: &str, used: &[usize]) -> String {
        let is_ignored =
            |column: &usize| !used.contains(column) && self.values(*column).next().is_some();
        let name = |column| match self.title(column) {
            "" => format!("column {}", column + 1),
            title => quoted(title),
        };

        let ignored: Vec<_> = (0..self.headings.len())
            .filter(is_ignored)
            .map(name)
            .collect();
        if ignored.is_empty() {
            format!("{what} in {}", self.place)
        } else {
            format!("{what} in {}; ignored: {}", self.place, ignored.join(", "))
        }
    }
}

pub(super) fn is_number(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit()) && text.parse::<f64>().is_ok()
}

fn cells(line: Line<'_>) -> impl Iterator<Item = &str> + Clone {
    line.filled_columns().map(move |column| line.text(column))
}

/// A comment, or a row of totals.
fn is_remark(line: Line, exams: &ExamNames) -> bool {
    let first = cells(line).next().unwrap_or_default();
    let is_total =
        ["total", "totals"].contains(&first.trim_end_matches(':').to_lowercase().as_str());
    let is_comment = first.starts_with('#')
        && first.len() > 1
        && !first.ends_with(['!', '?'])
        && first != "#N/A";
    (is_total || is_comment) && exams.find(first).is_none()
}

/// The row with the most known headings, among those above the first that plainly has data.
fn header_position(rows: &[Line], exams: &ExamNames) -> Option<usize> {
    let widest = rows.iter().map(|&row| cells(row).count()).max()?;
    let mut best = None;
    let mut most = 0;
    for (at, &row) in rows.iter().enumerate().take(MAX_TITLE_ROWS) {
        let filled = cells(row).count();
        let is_title = filled == 1 && widest > 1;
        if is_title {
            continue;
        }
        if states_a_rule(row) || cells(row).any(|text| exams.find(text).is_some()) {
            break;
        }

        // A narrower row with a number may be such as `Printed on, 2031-05-01`.
        let has_values = cells(row).any(|text| is_number(text) || Moment::of(text).is_some());
        let is_first_of_a_series = widest == 1 && is_followed_by_its_like(row, rows.get(at + 1));
        let known = known_headings(row);
        if known > most && !has_values && !is_first_of_a_series {
            best = Some(at);
            most = known;
        }
        if filled == widest {
            break;
        }
    }
    best
}

/// A row of data with a misspelt exam must not pass for a header, so one telling word is enough
/// only in the first cell.
fn known_headings(row: Line) -> usize {
    let is_known = |text: &str| !matches!(Heading::of(text), Heading::Unknown | Heading::Value);
    match cells(row).filter(|text| is_known(text)).count() {
        1 if !cells(row).next().is_some_and(is_known) => 0,
        count => count,
    }
}

/// Such as `fixed, Law, Slot 1` or `slots, Morning session, Evening session`, but not `Fixed slot,
/// Exam`.
fn states_a_rule(row: Line) -> bool {
    let mut cells = cells(row);
    let first = cells.next().unwrap_or_default();
    let further = cells.clone().count();
    let is_plural = first.ends_with(['s', 'S']);

    let unnumbered =
        cells.filter(|text| !text.contains(|character: char| character.is_ascii_digit()));
    let mut headings = unnumbered.map(Heading::of);
    match Kind::of(first) {
        None | Some(Kind::Seats | Kind::Speaker) => false,
        Some(Kind::Slots) => {
            let could_be_name = |heading| {
                matches!(
                    heading,
                    Heading::Unknown | Heading::Value | Heading::Slot | Heading::Session
                )
            };
            (further > 1 || further == 1 && is_plural) && headings.all(could_be_name)
        }
        Some(_) => !headings
            .any(|heading| matches!(heading, Heading::Exam | Heading::Name | Heading::Title)),
    }
}

/// As `Slot A` is by `Slot B`, but `Slot` is not.
fn is_followed_by_its_like(row: Line, next: Option<&Line>) -> bool {
    let own = cells(row).next().unwrap_or_default();
    let other = next
        .and_then(|&next| cells(next).next())
        .unwrap_or_default();
    Heading::of(own) == Heading::of(other) && !other.to_lowercase().starts_with(&own.to_lowercase())
}
