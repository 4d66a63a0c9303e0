//! Telling titles, headings, comments and footers from data, where no heading is a known one.

use super::super::{Format, ReadOptions};
use super::headings::{Heading, series};
use crate::error::quoted;
use crate::numbers::is_number;
use crate::table::{MAX_TITLE_ROWS, Row, Separator};

/// Looks are judged from this many rows.
const SAMPLE_ROWS: usize = 500;
/// A footer has no more rows.
const FOOTER_ROWS: usize = 4;
const FOOTER_WORDS: [&str; 20] = [
    "all",
    "total",
    "totals",
    "grand",
    "sum",
    "count",
    "exported",
    "generated",
    "printed",
    "created",
    "downloaded",
    "page",
    "note",
    "notes",
    "end",
    "report",
    "records",
    "rows",
    "updated",
    "source",
];

/// The kinds of character in a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in super::super) struct Look {
    pub(in super::super) has_digit: bool,
    pub(in super::super) has_letter: bool,
    pub(in super::super) has_lowercase: bool,
}

impl Look {
    pub(in super::super) fn of(text: &str) -> Self {
        Self {
            has_digit: text.contains(|character: char| character.is_ascii_digit()),
            has_letter: text.contains(char::is_alphabetic),
            has_lowercase: text.contains(char::is_lowercase),
        }
    }
}

/// A vertex may be called `#1`, so the mark must stand alone or before a word.
pub(super) fn is_comment(row: Row) -> bool {
    let rest = row.text(0).strip_prefix(['#', '%']);
    rest.is_some_and(|rest| {
        !rest.starts_with(char::is_alphanumeric) || row.width() == 1 || row.width() > 3
    })
}

/// Whether the first row's cell in this column occurs again, in a row that is no copy of it.
fn recurs(rows: &[Row], column: usize) -> bool {
    let (first, text) = (rows[0], rows[0].text(column));
    rows[1..]
        .iter()
        .any(|row| row.texts().any(|other| other == text) && !row.texts().eq(first.texts()))
}

/// Whether a first row such as `a b` is an edge between two vertices of those names.
pub(super) fn is_pair_of_names(rows: &[Row]) -> bool {
    let first = rows[0];
    let is_short = |column| first.text(column).chars().count() <= 2 && first.text(column) != "to";
    let has_no_heading_beside = first.texts().skip(2).all(is_number);
    is_short(0)
        && is_short(1)
        && has_no_heading_beside
        && (recurs(rows, 0) || recurs(rows, 1) || first.width() > 2)
}

/// Whether a first row such as `v1 v2` or `student1 exam1` is data like the rows below it.
pub(super) fn is_row_of_codes(rows: &[Row]) -> bool {
    let stem = |text: &str| series(text).map(|(stem, _)| stem);
    let below = &rows[1..rows.len().min(MAX_TITLE_ROWS)];
    let is_like_those_below = |column: usize| {
        let (text, own) = (rows[0].text(column), stem(rows[0].text(column)));
        own.is_some()
            && below.iter().any(|row| row.text(column) != text && stem(row.text(column)) == own)
    };
    let is_word = |text: &str| series(text).is_none() && Heading::of(text).is_some();
    !rows[0].texts().any(is_word)
        && rows[0].filled_columns().take(MAX_TITLE_ROWS).any(is_like_those_below)
}

pub(super) fn doubt(row: Row, is_header: bool) -> String {
    let (line, cells) = (row.line(), row.shown());
    if is_header {
        format!("line {line} ({cells}) is taken for headings; if it is data, give --header none")
    } else {
        format!(
            "line {line} ({cells}) is taken for data; if it has the headings, give --header {line}"
        )
    }
}

/// The first row that is no title, and whether it is a header.
pub(super) fn start(
    rows: &[Row],
    options: &ReadOptions,
    doubts: &mut Vec<String>,
) -> (usize, bool) {
    let sample = &rows[..rows.len().min(SAMPLE_ROWS)];
    let filled = |row: &Row| row.filled().count();
    let typical = sample.get(sample.len() / 2).map_or(0, filled);
    let is_ragged = options.columns.iter().any(|column| column.heading.ends_with(".."));
    let is_title = |at: usize| {
        let row = rows[at];
        let is_sentence = !is_ragged
            && row.separator() == Separator::Spaces
            && filled(&row) > typical
            && !row.filled().all(is_number);
        let is_lone = filled(&row) == 1 && !is_number(row.text(row.width() - 1));
        is_lone && typical > 1
            || is_sentence
                && sample[at + 1..].iter().filter(|row| filled(row) != typical).count() <= 2
    };
    let top = rows.len().saturating_sub(1).min(MAX_TITLE_ROWS);
    let start = (0..top).take_while(|&at| is_comment(rows[at]) || is_title(at)).count();
    let is_header = match shows_header(&rows[start..]) {
        Some(is_header) => is_header,
        None => {
            // A row of data whose names are all new is odd only if the others' names recur.
            let others = &sample[(start + 1).min(sample.len())..];
            let shared = (0..others.len().min(20))
                .filter(|&at| recurs(&others[at..], 0) || recurs(&others[at..], 1))
                .count();
            let is_header = !options.columns.is_empty() || 4 * shared > others.len().min(20);
            if is_header || options.format == Some(Format::Enrolments) || others.len() > 1 {
                doubts.push(doubt(rows[start], is_header));
            }
            is_header
        }
    };
    if let Some(title) = rows[..start].iter().find(|&&row| !is_comment(row) && !is_header) {
        doubts.push(format!(
            "line {} ({}) is taken for a title; if it is data, give --header none",
            title.line(),
            title.shown()
        ));
    }
    (start, is_header)
}

/// Whether the first row is a header, if its looks say.
fn shows_header(rows: &[Row]) -> Option<bool> {
    let (&first, others) = rows.split_first()?;
    let others = &others[..others.len().min(SAMPLE_ROWS)];
    let is_known = |text: &str| {
        text.len() > 2 && Heading::of(text).is_some_and(|heading| !heading.is_numbered)
    };
    let stands_out = |column: usize| {
        let own = Look::of(first.text(column));
        let mut looks = others
            .iter()
            .map(|row| row.text(column))
            .filter(|text| !text.is_empty())
            .map(|text| (is_number(text), Look::of(text)));
        let is_word = own.has_letter && !is_number(first.text(column));
        is_word
            && looks.clone().count() > 1
            && (looks.clone().all(|(is_number, _)| is_number)
                || !own.has_digit && looks.clone().all(|(_, look)| look.has_digit)
                || own.has_lowercase && looks.all(|(_, look)| !look.has_lowercase))
    };
    let mut columns = first.filled_columns().take(SAMPLE_ROWS);
    let sample = &rows[..=others.len()];
    if first.texts().all(is_number)
        || first.width() <= 3 && columns.clone().any(|column| recurs(rows, column))
    {
        Some(false)
    } else if first.texts().any(is_known)
        || columns.clone().any(stands_out)
        || first.text(0).is_empty() && others.iter().any(|row| !row.text(0).is_empty())
    {
        Some(true)
    } else if columns.any(|column| is_number(first.text(column)) || recurs(sample, column)) {
        Some(false)
    } else {
        None
    }
}

/// Takes a footer off the end, where it is plainly one, and warns of a row that may be one.
pub(super) fn drop_footer(rows: &mut Vec<Row>, has_header: bool, doubts: &mut Vec<String>) {
    let tail = rows.len().saturating_sub(FOOTER_ROWS).max(1);
    let has_gap = |at: usize| rows[at].line() > rows[at - 1].line() + 1;
    let set_apart = (tail..rows.len())
        .find(|&at| has_gap(at))
        .filter(|_| !(1..tail.min(SAMPLE_ROWS)).any(has_gap));
    let first_cell = |at: usize| rows[at].filled().next().unwrap_or_default();
    let is_new = |at: usize| {
        let mut others = rows[..at].iter().chain(&rows[at + 1..]);
        !others.any(|row| row.texts().any(|other| other == first_cell(at)))
    };
    let is_worded = |at: usize| {
        let text = first_cell(at).to_lowercase();
        let mut words = text
            .split(|character: char| !character.is_alphabetic())
            .filter(|word| !word.is_empty());
        words.next().is_some_and(|word| FOOTER_WORDS.contains(&word)) && is_new(at)
    };
    let is_apart = |at: usize| set_apart.is_some_and(|first| first <= at);
    let is_lone = |at: usize| rows[at].filled().count() == 1;
    let is_total = |at: usize| {
        let is_word = ["total", "totals", "grand total", "all"]
            .contains(&first_cell(at).to_lowercase().trim_end_matches(':'));
        // pandas calls its row of totals `All`, which could be a name in a short row.
        let is_wide = rows[at].filled().count() > 3 || !first_cell(at).eq_ignore_ascii_case("all");
        has_header && is_word && is_wide && rows[at].filled().skip(1).all(is_number)
    };
    let is_footer = |&at: &usize| {
        is_worded(at)
            && (is_total(at)
                || is_apart(at) && (is_lone(at) || rows[at].separator() == Separator::Spaces))
    };
    let end = (tail..rows.len()).rev().take_while(is_footer).last().unwrap_or(rows.len());
    let has_spaces = |row: &Row| row.texts().any(|text| text.contains(' '));
    let is_sentence =
        |at: usize| first_cell(at).contains(' ') && !rows[..tail].iter().any(has_spaces);
    let is_doubtful = |&at: &usize| {
        is_lone(at) && (is_apart(at) || is_sentence(at)) && is_new(at)
            || is_worded(at)
                && (is_apart(at)
                    || is_lone(at)
                    || at + 1 == end && first_cell(at).contains([' ', ':']))
    };
    if let Some(at) = (tail..end).find(is_doubtful) {
        let (line, text) = (rows[at].line(), quoted(first_cell(at)));
        doubts.push(format!(
            "line {line} ({text}) looks like a footer, but is read as data: delete it if it is one"
        ));
    }
    for row in rows.drain(end..) {
        doubts.push(format!(
            "line {} ({}) is taken for a footer, and left out",
            row.line(),
            row.shown()
        ));
    }
}
