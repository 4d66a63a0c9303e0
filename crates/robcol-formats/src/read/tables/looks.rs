//! Telling titles, headings and comments from data, where no heading is a known one.

use super::headings::{Heading, series};
use crate::Spelling;
use crate::numbers::is_number;
use crate::read::ReadOptions;
use crate::table::{MAX_TITLE_ROWS, Row, Separator};

/// Looks are judged from this many rows.
const SAMPLE_ROWS: usize = 500;
/// Whether names recur is judged from this many.
const RECURRING_ROWS: usize = 20;

/// The kinds of character in a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Look {
    pub(super) has_digit: bool,
    pub(super) has_letter: bool,
    pub(super) has_lowercase: bool,
}

impl Look {
    pub(super) fn of(text: &str) -> Self {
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
    let first = rows[0];
    let text = first.text(column);
    rows[1..]
        .iter()
        .any(|row| row.texts().any(|other| other == text) && !row.repeats(first))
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
        let text = rows[0].text(column);
        let own = stem(text);
        own.is_some()
            && below
                .iter()
                .any(|row| row.text(column) != text && stem(row.text(column)) == own)
    };
    let is_word = |text: &str| series(text).is_none() && Heading::of(text).is_some();
    !rows[0].texts().any(is_word)
        && rows[0]
            .filled_columns()
            .take(MAX_TITLE_ROWS)
            .any(is_like_those_below)
}

pub(super) fn doubt(row: Row, is_header: bool, spelling: Spelling) -> String {
    let line = row.line();
    let cells = row.shown();
    if is_header {
        format!(
            "line {line} ({cells}) is taken for headings; if it is data, give {header_none}",
            header_none = spelling.with("header", "none")
        )
    } else {
        format!(
            "line {line} ({cells}) is taken for data; if it has the headings, give {header_option}",
            header_option = spelling.with("header", line)
        )
    }
}

/// The first row that is no title, and whether it is a header.
pub(super) fn start(
    rows: &[Row],
    options: &ReadOptions,
    doubts: &mut Vec<String>,
) -> (usize, bool) {
    let spelling = options.spelling;
    let sample = &rows[..rows.len().min(SAMPLE_ROWS)];
    let filled = |row: &Row| row.filled().count();
    let typical = sample.get(sample.len() / 2).map_or(0, filled);
    let is_ragged = options
        .columns
        .iter()
        .any(|column| column.heading.ends_with(".."));
    let is_title = |at: usize| {
        let row = rows[at];
        let is_sentence = !is_ragged
            && row.separator() == Separator::Spaces
            && filled(&row) > typical
            && !row.filled().all(is_number);
        let is_lone = filled(&row) == 1 && !is_number(row.text(row.width() - 1));
        is_lone && typical > 1
            || is_sentence
                && sample[at + 1..]
                    .iter()
                    .filter(|row| filled(row) != typical)
                    .count()
                    <= 2
    };

    let top = rows.len().saturating_sub(1).min(MAX_TITLE_ROWS);
    let start = (0..top)
        .take_while(|&at| is_comment(rows[at]) || is_title(at))
        .count();

    let others = &sample[(start + 1).min(sample.len())..];
    let (is_header, is_sure) = match first_row(&rows[start..]) {
        FirstRow::Data => (false, true),
        FirstRow::Header => (true, true),
        FirstRow::LikelyHeader => (true, false),
        FirstRow::Unclear => {
            // A row of data whose names are all new is odd only if the others' names recur.
            let looked_at = others.len().min(RECURRING_ROWS);
            let recurs_later = |&at: &usize| recurs(&others[at..], 0) || recurs(&others[at..], 1);
            let recurring = (0..looked_at).filter(recurs_later).count();
            let is_header = !options.columns.is_empty() || 4 * recurring > looked_at;
            (is_header, !is_header && others.len() < 2)
        }
    };

    if !is_sure {
        doubts.push(doubt(rows[start], is_header, options.spelling));
    }
    if let Some(title) = rows[..start]
        .iter()
        .find(|&&row| !is_comment(row) && !is_header)
    {
        doubts.push(format!(
            "line {} ({}) is taken for a title; if it is data, give {header_none}",
            title.line(),
            title.shown(),
            header_none = spelling.with("header", "none")
        ));
    }
    (start, is_header)
}

enum FirstRow {
    Data,
    Header,
    /// Some of its cells are known headings, which could be names too.
    LikelyHeader,
    Unclear,
}

fn first_row(rows: &[Row]) -> FirstRow {
    let Some((&first, others)) = rows.split_first() else {
        return FirstRow::Data;
    };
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
    let is_short_and_recurs =
        first.width() <= 3 && columns.clone().any(|column| recurs(rows, column));
    let has_empty_corner =
        first.text(0).is_empty() && others.iter().any(|row| !row.text(0).is_empty());

    if first.texts().all(is_number) || is_short_and_recurs {
        FirstRow::Data
    } else if first.filled().all(is_known) || columns.clone().any(stands_out) || has_empty_corner {
        FirstRow::Header
    } else if first.texts().any(is_known) {
        if first.width() > 2 {
            FirstRow::Header
        } else {
            FirstRow::LikelyHeader
        }
    } else if columns.any(|column| is_number(first.text(column)) || recurs(sample, column)) {
        FirstRow::Data
    } else {
        FirstRow::Unclear
    }
}
