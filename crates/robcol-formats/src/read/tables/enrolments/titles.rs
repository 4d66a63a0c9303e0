//! Titles with commas, in lists that commas separate, as forms write them:
//! `Kilns, clay and glaze, Knots`. The pieces of one title always follow each other, and a later
//! piece often begins in lower case.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::lists::Splitter;
use crate::error::quoted;
use crate::read::ListSeparator;
use crate::read::reading::Context;
use crate::read::tables::body::Body;
use crate::read::tables::looks::Look;
use crate::text::folded;

/// Two exams can follow each other in fewer cells by chance.
const TELLING_CELLS: usize = 2;

/// The pairs of pieces between which a comma is part of a title.
#[derive(Default)]
pub(super) struct Titles<'a>(HashSet<(&'a str, &'a str)>);

/// What stands beside a piece in the cells. `None` is the start or the end of a cell.
#[derive(Default)]
struct Company<'a> {
    before: HashSet<Option<&'a str>>,
    after: HashSet<Option<&'a str>>,
    cells: usize,
}

impl<'a> Titles<'a> {
    pub(super) fn of(
        body: &Body<'a>,
        column: usize,
        splitter: Splitter,
        context: &mut Context,
    ) -> Self {
        if splitter != Splitter::At(ListSeparator::Comma) {
            return Self::default();
        }
        let pieces = company_of_pieces(body, column, splitter);
        let capitalized: HashSet<_> = pieces
            .iter()
            .filter(|(piece, _)| piece.starts_with(char::is_uppercase))
            .map(|(piece, _)| folded(piece))
            .collect();

        // A piece in lower case goes on with a title, unless it can stand first or is a slip for
        // another.
        let continuations: HashSet<_> = pieces
            .iter()
            .filter(|(piece, company)| {
                starts_in_lower_case(piece)
                    && !company.before.contains(&None)
                    && !capitalized.contains(&folded(piece))
            })
            .map(|(piece, _)| *piece)
            .collect();
        let is_capitalized_list = pieces.iter().all(|(piece, company)| {
            !company.before.contains(&None)
                || !starts_in_lower_case(piece)
                || capitalized.contains(&folded(piece))
        });
        let by_piece: HashMap<_, _> = pieces
            .iter()
            .map(|(piece, company)| (*piece, company))
            .collect();

        let mut sure = Vec::new();
        let mut likely = Vec::new();
        for (piece, company) in &pieces {
            let is_always_continued = company
                .after
                .iter()
                .all(|next| next.is_some_and(|next| continuations.contains(next)));
            if is_capitalized_list && is_always_continued {
                let mut nexts: Vec<_> = company.after.iter().flatten().collect();
                nexts.sort_unstable();
                sure.extend(nexts.into_iter().map(|next| (*piece, *next)));
            } else if let [Some(next)] = Vec::from_iter(company.after.iter().copied())[..]
                && by_piece[next].before.len() == 1
                && company.cells >= TELLING_CELLS
                && !(Look::of(piece).has_digit && Look::of(next).has_digit)
            {
                likely.push((*piece, next));
            }
        }

        // A caller who names the separator has asked for every comma to count.
        if context.options.list.is_some() {
            likely.splice(..0, sure.drain(..));
        }
        warn(sure.first(), likely.first(), context);
        Self(sure.into_iter().collect())
    }

    /// The pieces of one cell, with those of each title put together again.
    pub(super) fn mended(
        &self,
        pieces: impl Iterator<Item = &'a str>,
    ) -> impl Iterator<Item = Cow<'a, str>> {
        let mut pieces = pieces.peekable();
        std::iter::from_fn(move || {
            let mut last = pieces.next()?;
            let mut title = Cow::Borrowed(last);
            while let Some(next) = pieces.next_if(|next| self.0.contains(&(last, *next))) {
                title = format!("{title}, {next}").into();
                last = next;
            }
            Some(title)
        })
    }
}

/// `iOS` does not count.
fn starts_in_lower_case(piece: &str) -> bool {
    let word = piece.split(' ').next().unwrap_or_default();
    word.starts_with(char::is_lowercase)
        && !word.contains(|letter: char| letter.is_uppercase() || letter.is_numeric())
}

/// In order of first use.
fn company_of_pieces<'a>(
    body: &Body<'a>,
    column: usize,
    splitter: Splitter,
) -> Vec<(&'a str, Company<'a>)> {
    let mut positions = HashMap::default();
    let mut all: Vec<(&str, Company)> = Vec::new();
    for row in &body.rows {
        let mut pieces = splitter.split(row.cell(column)).peekable();
        let mut before = None;
        while let Some(piece) = pieces.next() {
            let at = *positions.entry(piece).or_insert(all.len());
            if at == all.len() {
                all.push((piece, Company::default()));
            }
            let company = &mut all[at].1;
            company.before.insert(before.replace(piece));
            company.after.insert(pieces.peek().copied());
            company.cells += 1;
        }
    }
    all
}

fn warn(joined: Option<&(&str, &str)>, apart: Option<&(&str, &str)>, context: &mut Context) {
    let spelling = context.options.spelling;
    if let Some((first, second)) = joined {
        context.warn(format!(
            "{} is read as one title with a comma in it, as are any others like it; \
             {list_comma} splits at every comma",
            quoted(&format!("{first}, {second}")),
            list_comma = spelling.with("list", "comma")
        ));
    }
    if let Some((first, second)) = apart {
        context.warn(format!(
            "{} and {} are read as two exams, though one always follows the other: if they are \
             one title that \
             is split at its comma, take that comma out of the file",
            quoted(first),
            quoted(second)
        ));
    }
}
