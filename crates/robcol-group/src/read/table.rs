//! The headings and the rows of a sheet.

use robcol::formats::Header;
use robcol::formats::sheets::{Line, Sheet, loosened, quoted, without_footer};

use super::file::Place;
use super::headings::{Hint, hint};
use crate::error::Result;

/// The headings come after at most this many lines of titles.
const MOST_TITLES: usize = 30;
/// What people and programs write for a value that is missing.
const MISSING: [&str; 11] = [
    "", "na", "n/a", "<na>", "nan", "nat", "null", "#n/a", "-", "–", "?",
];

pub(super) struct Table<'a> {
    /// One for each column. They are empty if the table has none.
    pub(super) headings: Vec<String>,
    pub(super) has_header: bool,
    pub(super) rows: Vec<Line<'a>>,
    pub(super) place: Place,
    /// Whether a column may be given by its number. A program's own headings may be numbers from 0.
    has_numbered_columns: bool,
}

impl<'a> Table<'a> {
    /// A table as people lay it out, perhaps with titles, units and totals.
    pub(super) fn new(
        sheet: &'a Sheet,
        stated: Option<Header>,
        place: Place,
        doubts: &mut Vec<String>,
    ) -> Result<Self> {
        let lines = sheet.lines();
        let (first, has_header) = match stated {
            Some(Header::Line(number)) => {
                let first = lines.iter().position(|line| line.number() == number);
                (
                    first.ok_or_else(|| place.error(format!("no row starts on line {number}")))?,
                    true,
                )
            }
            Some(_) => (0, false),
            None => {
                let first = titles(&lines);
                (first, is_header(&lines[first..]))
            }
        };

        let mut header = None;
        let mut rows = &lines[first..];
        if has_header && let [headings, rest @ ..] = rows {
            header = Some(*headings);
            rows = rest;
        }
        if has_header
            && let [units, rest @ ..] = rows
            && has_units(*units, rest)
        {
            doubts.push(format!(
                "line {} is taken for units, and left out",
                units.number()
            ));
            rows = rest;
        }
        Ok(Self::of_lines(
            sheet,
            header,
            without_footer(rows, has_header, doubts),
            place,
        ))
    }

    /// A table that a program wrote: the first line has the headings, and every other is a row.
    pub(super) fn plain(sheet: &'a Sheet, place: Place) -> Self {
        let mut lines = sheet.lines().into_iter();
        let header = lines.next();
        Self {
            has_numbered_columns: false,
            ..Self::of_lines(sheet, header, lines.collect(), place)
        }
    }

    fn of_lines(sheet: &Sheet, header: Option<Line>, rows: Vec<Line<'a>>, place: Place) -> Self {
        let width = rows
            .iter()
            .chain(&header)
            .map(|line| line.width())
            .max()
            .unwrap_or(0);
        let mut headings = vec![String::new(); width];
        if let Some(header) = header {
            // R writes no heading over the rows' names.
            let is_shifted =
                sheet.name.is_none() && rows.iter().all(|row| row.width() == header.width() + 1);
            let headed = &mut headings[usize::from(is_shifted && !rows.is_empty())..];
            for (column, heading) in headed.iter_mut().enumerate() {
                *heading = header.text(column).into();
            }
        }

        Self {
            headings,
            has_header: header.is_some(),
            rows,
            place,
            has_numbered_columns: true,
        }
    }

    /// What messages call the column.
    pub(super) fn title(&self, column: usize) -> String {
        match self.headings[column].as_str() {
            "" => format!("column {}", column + 1),
            heading => heading.into(),
        }
    }

    pub(super) fn texts(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows.iter().map(move |row| row.text(column))
    }

    /// The column with this heading, or else with this number from 1.
    pub(super) fn find(&self, wanted: &str) -> Option<usize> {
        let position =
            |matches: &dyn Fn(&str) -> bool| self.headings.iter().position(|own| matches(own));
        let numbered = wanted
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_sub(1));
        position(&|own| own == wanted)
            .or_else(|| position(&|own| loosened(own) == loosened(wanted)))
            .or(numbered
                .filter(|&column| self.has_numbered_columns && column < self.headings.len()))
    }

    /// [`Table::find`], with an error that lists the headings.
    pub(super) fn column(&self, wanted: &str) -> Result<usize> {
        const MOST_SHOWN: usize = 20;
        self.find(wanted).ok_or_else(|| {
            let shown = 0..self.headings.len().min(MOST_SHOWN);
            let titles: Vec<_> = shown.map(|column| quoted(&self.title(column))).collect();
            self.place.error(format!(
                "no column is headed {}; there are {}",
                quoted(wanted),
                titles.join(", ")
            ))
        })
    }
}

pub(super) fn is_missing(text: &str) -> bool {
    MISSING.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// The number of lines above the table. They fill at most half as many cells as its rows do.
fn titles(lines: &[Line]) -> usize {
    let mut counts: Vec<_> = lines
        .iter()
        .map(|line| line.filled_columns().count())
        .collect();
    let first = counts[..lines.len().min(MOST_TITLES)].to_vec();
    counts.sort_unstable();
    let usual = counts.get(counts.len() / 2).copied().unwrap_or(0);

    first
        .iter()
        .position(|&count| 2 * count > usual)
        .unwrap_or(0)
}

fn has_numbers(rows: &[Line], column: usize) -> bool {
    2 * rows.iter().filter(|row| row.has_number(column)).count() > rows.len()
}

/// Whether the line has nothing but text over the numbers of these rows.
fn has_units(line: Line, rows: &[Line]) -> bool {
    let is_unit = |column: usize| !line.has_number(column) && has_numbers(rows, column);
    let has_text = line
        .filled_columns()
        .any(|column| !is_missing(line.text(column)));
    let lacks_name = line.text(0).is_empty() && !has_numbers(rows, 0);
    line.filled_columns().all(is_unit) && (has_text || lacks_name)
}

/// Whether the first line has headings, and is no row like the others.
fn is_header(lines: &[Line]) -> bool {
    let Some((&first, rows)) = lines.split_first() else {
        return false;
    };
    let is_known = |column: usize| {
        // A name such as `Sample 1` has a heading's word in it.
        let text = first.text(column);
        let is_plain =
            !text.contains(|character: char| character.is_ascii_digit() || character == '@');
        is_plain && hint(text).is_some_and(|own| own != Hint::Round)
    };
    let (numeric, other): (Vec<_>, Vec<_>) = first
        .filled_columns()
        .partition(|&column| has_numbers(rows, column));

    let heads_numbers =
        |&column: &usize| !first.has_number(column) && !is_missing(first.text(column));
    if first.filled_columns().any(is_known) || numeric.iter().any(heads_numbers) {
        return true;
    }
    if !numeric.is_empty() {
        // pandas numbers the columns that have no headings from 0.
        let is_count = |(at, &column): (usize, &usize)| first.text(column) == at.to_string();
        let lacks_corner =
            first.text(0).is_empty() && rows.iter().all(|row| !row.text(0).is_empty());
        return lacks_corner
            || other.is_empty() && numeric.len() > 1 && numeric.iter().enumerate().all(is_count);
    }

    let recurs = |&column: &usize| {
        rows.iter()
            .any(|row| row.text(column) == first.text(column))
    };
    other.len() > 1 && !other.iter().any(recurs)
}
