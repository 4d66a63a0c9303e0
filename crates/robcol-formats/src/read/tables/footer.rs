//! Rows at the end of a table that are no data: a total, or a note on the export.

use crate::error::quoted;
use crate::numbers::is_number;
use crate::table::{Row, Separator};
use crate::text::names_a_total;

/// An empty line sets a footer apart only if there is none among this many first rows.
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

/// The last rows of a table.
struct End<'a, 'b> {
    rows: &'b [Row<'a>],
    has_header: bool,
    /// The first row that could be in a footer.
    first: usize,
    /// The first of those that comes after an empty line.
    set_apart: Option<usize>,
}

/// Takes a footer off the end, where it is plainly one, and warns of a row that may be one.
pub(crate) fn drop_footer(rows: &mut Vec<Row>, has_header: bool, doubts: &mut Vec<String>) {
    let first = rows.len().saturating_sub(FOOTER_ROWS).max(1);
    let has_gap = |at: usize| rows[at].line() > rows[at - 1].line() + 1;
    let is_spaced = (1..first.min(SAMPLE_ROWS)).any(has_gap);
    let set_apart = (first..rows.len()).find(|&at| has_gap(at) && !is_spaced);
    let end = End {
        rows,
        has_header,
        first,
        set_apart,
    };

    let footer = (first..rows.len())
        .rev()
        .take_while(|&at| end.is_footer(at));
    let kept = footer.last().unwrap_or(rows.len());
    if let Some(at) = (first..kept).find(|&at| end.may_be_footer(at, at + 1 == kept)) {
        let line = rows[at].line();
        let text = quoted(end.first_cell(at));
        doubts.push(format!(
            "line {line} ({text}) looks like a footer, but is read as data: delete it if it is one"
        ));
    }

    for row in rows.drain(kept..) {
        doubts.push(format!(
            "line {} ({}) is taken for a footer, and left out",
            row.line(),
            row.shown()
        ));
    }
}

impl End<'_, '_> {
    fn first_cell(&self, at: usize) -> &str {
        self.rows[at].filled().next().unwrap_or_default()
    }

    /// Whether the row's first cell is in no other row.
    fn is_new(&self, at: usize) -> bool {
        let mut others = self.rows[..at].iter().chain(&self.rows[at + 1..]);
        let own = self.first_cell(at);
        !others.any(|row| row.texts().any(|other| other == own))
    }

    fn has_footer_word(&self, at: usize) -> bool {
        let text = self.first_cell(at).to_lowercase();
        let mut words = text.split(|character: char| !character.is_alphabetic());
        words
            .find(|word| !word.is_empty())
            .is_some_and(|word| FOOTER_WORDS.contains(&word))
    }

    fn is_apart(&self, at: usize) -> bool {
        self.set_apart.is_some_and(|first| first <= at)
    }

    fn is_lone(&self, at: usize) -> bool {
        self.rows[at].filled().count() == 1
    }

    fn is_total(&self, at: usize) -> bool {
        let first = self.first_cell(at);
        // pandas calls its row of totals `All`, which could be a name in a short row.
        let is_all = first.trim_end_matches(':').eq_ignore_ascii_case("all");
        let is_named = names_a_total(first) || is_all && self.rows[at].filled().count() > 3;
        self.has_header && is_named && self.rows[at].filled().skip(1).all(is_number)
    }

    fn is_footer(&self, at: usize) -> bool {
        let is_one_text = self.is_lone(at) || self.rows[at].separator() == Separator::Spaces;
        let is_note = self.is_apart(at) && is_one_text && self.has_footer_word(at);
        (self.is_total(at) || is_note) && self.is_new(at)
    }

    fn may_be_footer(&self, at: usize, is_last: bool) -> bool {
        let text = self.first_cell(at);
        let has_spaces = |row: &Row| row.texts().any(|text| text.contains(' '));
        let is_sentence = || text.contains(' ') && !self.rows[..self.first].iter().any(has_spaces);
        let stands_out = if self.has_footer_word(at) {
            self.is_apart(at) || self.is_lone(at) || is_last && text.contains([' ', ':'])
        } else {
            self.is_lone(at) && (self.is_apart(at) || is_sentence())
        };
        stands_out && self.is_new(at)
    }
}
