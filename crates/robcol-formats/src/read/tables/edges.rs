//! Lists of edges, of clashes between exams, and of weighted pairs. A header may come first, or a
//! line of counts.

use foldhash::HashSet;

use super::advice::seen;
use super::body::Body;
use super::counts::{declare_counted, split_counts};
use super::pairs::PairColumns;
use super::{ends, neighbors};
use crate::error::{Result, invalid};
use crate::numbers::is_number;
use crate::read::draft::Draft;
use crate::read::reading::Context;
use crate::read::relations::Relations;
use crate::read::{Format, PenaltyRule, Role};
use crate::table::Row;
use crate::text::{letters, without_zero_fraction};

/// In a list of edges, neither column has this many times the names of the other, unless it is a
/// star.
const LOPSIDED: usize = 3;
/// Nor is one row in this many a loop.
const LOOP_ROWS: usize = 50;

/// The columns beside the ends that hold numbers, which could be weights or distances.
fn number_columns(body: &Body, ends: [usize; 2]) -> Vec<usize> {
    let is_index = |column| {
        body.header.is_some_and(|header| {
            ["", "id", "key", "index"].contains(&&*letters(header.text(column)))
        })
    };
    let is_number_or_edge = |text: &str| is_number(text) || text.eq_ignore_ascii_case("conflict");
    let mut columns = body.data_columns();
    columns.retain(|&column| {
        !ends.contains(&column) && !is_index(column) && body.values(column).all(is_number_or_edge)
    });
    columns.retain(|&column| Some(column) != body.roles.one(Role::Conflict));
    columns
}

fn are_exams(body: &Body, ends: [usize; 2]) -> bool {
    body.roles
        .all(Role::Exam)
        .any(|(column, _)| ends.contains(&column))
}

/// The column that counts the students in a clash.
fn shared_column(body: &Body, ends: [usize; 2]) -> Option<usize> {
    let is_of_students = |&column: &usize| {
        let heading = letters(&body.heading(column));
        ["student", "clash", "common", "shared"]
            .iter()
            .any(|word| heading.contains(word))
    };
    let counted = || {
        body.roles
            .one(Role::Shared)
            .or_else(|| number_columns(body, ends).into_iter().find(is_of_students))
    };
    if body.roles.is_stated(Role::Shared) || are_exams(body, ends) {
        counted()
    } else {
        None
    }
}

/// Whether the pairs come with numbers, and nothing says what those are; or are points in a plane.
pub(super) fn is_doubtful(body: &Body) -> bool {
    if body.roles.is_stated(Role::A) {
        return false;
    }
    let Some(ends) = body.roles.ends() else {
        return false;
    };
    let has_open_value =
        shared_column(body, ends).is_none() && !number_columns(body, ends).is_empty();
    has_open_value || are_measurements(&body.rows, ends)
}

fn are_measurements(rows: &[Row], ends: [usize; 2]) -> bool {
    let cells = || {
        rows.iter()
            .flat_map(|row| ends.map(|column| row.text(column)))
    };
    cells().all(is_number)
        && cells().any(|text| without_zero_fraction(text).contains(['.', ',', '-']))
}

/// Whether a table without headings has two names a row, of one kind: students and exams would not
/// mix.
pub(super) fn is_plain_list(body: &Body, extension: &str) -> bool {
    let (counts, rows) = split_counts(body, Format::Edges, None);
    let Some([first, second]) = <[usize; 2]>::try_from(filled_columns(rows)).ok() else {
        return false;
    };
    if ["edges", "edgelist", "el"].contains(&extension)
        || counts.is_some_and(|counts| counts.is_sure)
    {
        return true;
    }

    let names = |column| {
        rows.iter()
            .map(|row| row.text(column))
            .filter(|text| !text.is_empty())
            .collect::<HashSet<_>>()
    };
    let left = names(first);
    let right = names(second);
    let fewer = left.len().min(right.len());
    let more = left.len().max(right.len());
    let loops = rows
        .iter()
        .filter(|row| row.text(first) == row.text(second))
        .count();
    let lone: Vec<_> = rows
        .iter()
        .filter(|row| row.text(second).is_empty())
        .collect();

    let is_mixed = LOPSIDED * left.intersection(&right).count() >= fewer;
    // Numbered students who take numbered exams give loops by chance, and many more students than
    // exams. And only a vertex without edges needs a line of its own.
    let is_even = more <= LOPSIDED * fewer || left.len() < right.len() && loops == 0;
    is_mixed
        && is_even
        && LOOP_ROWS * loops < rows.len()
        && 2 * lone.len() < rows.len()
        && !lone.iter().any(|row| right.contains(row.text(first)))
        && !are_measurements(rows, [first, second])
}

/// The columns that have values, but for one that only joins two names, as in `1 -- 2`.
fn filled_columns(rows: &[Row]) -> Vec<usize> {
    let columns: std::collections::BTreeSet<_> =
        rows.iter().flat_map(|row| row.filled_columns()).collect();
    let joins = |&column: &usize| {
        rows.iter()
            .all(|row| ["-", "--", "->", "<->"].contains(&row.text(column)))
    };
    columns
        .into_iter()
        .filter(|column| !joins(column))
        .collect()
}

pub(super) fn read(body: &Body, format: Format, context: &mut Context) -> Result<Draft> {
    let spelling = context.options.spelling;
    if format == Format::Edges
        && let Some(lists) = neighbors::Lists::find(body, context.options)
    {
        return lists.read(body, context);
    }

    let (counts, rows) = split_counts(body, format, context.options.header);
    let mut columns = columns(body, rows, format, context)?;
    columns.counts_clashes = context.options.penalty == Some(PenaltyRule::Clashes)
        && matches!(columns.value, Some((Role::Shared, _)));

    let is_clash_list = format == Format::Edges && are_exams(body, columns.ends);
    context.read_as(format, is_clash_list.then_some("clashes between exams"));
    if is_clash_list && context.options.penalty == Some(PenaltyRule::Product) {
        context.warn(format!(
            "a list of clashes has no head counts, so {penalty_product} multiplies the exams' \
             positions in it",
            penalty_product = spelling.with("penalty", "product")
        ));
    }
    let is_lone = |row: &&Row| body.header.is_none() && row.text(columns.ends[1]).is_empty();
    if let Some(row) = rows.iter().find(is_lone) {
        context.warn(format!(
            "line {} has only {}, which is read as a vertex",
            row.line(),
            row.shown()
        ));
    }

    let mut relations = Relations::new(context);
    let mut draft = match counts {
        Some(counts) => {
            declare_counted(counts, rows, columns.ends, &mut relations, context)?;
            columns.read(&body.headless(rows), relations, context)?
        }
        None => columns.read(body, relations, context)?,
    };
    draft.has_shared_counts = columns.counts_clashes;
    if format == Format::Weights {
        draft.default_rule = None;
    }
    Ok(draft)
}

fn columns(
    body: &Body,
    rows: &[Row],
    format: Format,
    context: &mut Context,
) -> Result<PairColumns> {
    let spelling = context.options.spelling;
    let roles = &body.roles;
    let stated_value = [Role::Weight, Role::Penalty]
        .into_iter()
        .find_map(|role| Some((role, roles.one(role)?)));
    let mut others = filled_columns(rows);
    let is_index = |column: usize| {
        body.header
            .is_some_and(|header| header.text(column).is_empty() && column < header.width())
    };
    others.retain(|&column| {
        !is_index(column) && stated_value.is_none_or(|(_, value)| value != column)
    });
    if rows.is_empty() {
        others = vec![0, 1, 2];
    }

    let lacks = |what: &str| invalid(format!("expected {what} in each row, but {}", seen(body)));
    let ends = roles
        .ends()
        .or_else(|| others.first_chunk().copied())
        .ok_or_else(|| lacks("two vertices"))?;
    let ends = ends::checked(body, ends, context);
    let conflict = roles.one(Role::Conflict);
    if format == Format::Edges {
        return Ok(PairColumns {
            ends,
            value: shared_column(body, ends).map(|column| (Role::Shared, column)),
            conflict,
            counts_clashes: false,
        });
    }

    others.retain(|column| !ends.contains(column));
    let unnamed = match (&others[..], body.header) {
        (&[only], _) => Some(only),
        (&[third, ..], None) => Some(third),
        _ => <[usize; 1]>::try_from(number_columns(body, ends))
            .ok()
            .map(|[only]| only),
    };
    let value = stated_value.or(unnamed.map(|column| (Role::Weight, column)));
    let value = value.ok_or_else(|| {
        lacks(&format!(
            "two vertices and one weight, whose column {column_weight_number} can name,",
            column_weight_number = spelling.with("column", "weight=NUMBER")
        ))
    })?;
    Ok(PairColumns {
        ends,
        value: Some(value),
        conflict,
        counts_clashes: false,
    })
}
