//! An ignored column that sorts the rows into a few kinds, as `Enrolled` and `Dropped` do. Some
//! kinds may not be meant to count. That shows in how its values are spread, in any language, and
//! only the user can say.

use super::body::Body;
use crate::error::quoted;
use crate::numbers::is_number;
use crate::read::reading::Context;
use crate::read::relations::tick;
use crate::text::is_date;

/// A status has no more values.
const MAX_KINDS: usize = 6;
/// With no more than this, as for two terms, they may be spread evenly.
const FEW_KINDS: usize = 3;
/// Otherwise the usual value has this share of the rows,
const USUAL_SHARE: f64 = 0.6;
/// or this, where the column may just describe the student or the exam.
const USUAL_SHARE_OF_A_TRAIT: f64 = 0.8;
/// Stands for all the dates in a column such as `Dropped on`.
const ANY_DATE: &str = "a date";

/// A column's values with their numbers of rows, the commonest first.
pub(super) struct Kinds<'a>(Vec<(&'a str, usize)>);

impl<'a> Kinds<'a> {
    /// `None` unless there are a few, and they are no measurements or remarks.
    pub(super) fn of(body: &Body<'a>, column: usize) -> Option<Self> {
        let mut kinds: Vec<(&str, usize)> = Vec::new();
        for text in body.rows.iter().map(|row| row.text(column)) {
            if let Some(kind) = kinds.iter_mut().find(|kind| kind.0 == text) {
                kind.1 += 1;
            } else if is_date(text)
                && let Some(kind) = kinds.iter_mut().find(|kind| kind.0 == ANY_DATE)
            {
                kind.1 += 1;
            } else if kinds.len() < MAX_KINDS {
                kinds.push((if is_date(text) { ANY_DATE } else { text }, 1));
            } else {
                return None;
            }
        }
        kinds.sort_by_key(|&(_, rows)| std::cmp::Reverse(rows));

        let usual = kinds.first()?.0;
        let is_measurement = |text: &str| is_number(text) && tick(text).is_none();
        let is_remark = |text: &str| usual.is_empty() && text != ANY_DATE && text.contains(' ');
        let is_odd = kinds
            .iter()
            .any(|&(text, _)| is_measurement(text) || is_remark(text));
        (kinds.len() > 1 && usual != ANY_DATE && !is_odd).then_some(Self(kinds))
    }

    fn usual_share(&self) -> f64 {
        self.0[0].1 as f64 / self.0.iter().map(|kind| kind.1).sum::<usize>() as f64
    }

    /// Whether one value is the rule, and the others are exceptions.
    pub(super) fn has_usual_value(&self) -> bool {
        self.usual_share() >= USUAL_SHARE
    }
}

/// Warns if the column may be a status, and tells whether it has. `names` are the columns that name
/// things.
pub(super) fn warn(body: &Body, column: usize, names: &[usize], context: &mut Context) -> bool {
    let Some(kinds) = Kinds::of(body, column) else {
        return false;
    };
    let is_trait = names.iter().any(|&name| body.determines(name, column));
    let is_status = if is_trait {
        kinds.usual_share() >= USUAL_SHARE_OF_A_TRAIT
    } else {
        kinds.has_usual_value() || kinds.0.len() <= FEW_KINDS
    };
    if !is_status || is_filtered(body, column, context) {
        return false;
    }

    let counted: Vec<_> = kinds
        .0
        .iter()
        .map(|(text, rows)| format!("{} ({rows})", quoted(text)))
        .collect();
    let selector = body.selector(column);
    let mut advice = body
        .spelling
        .with("where", format!("{selector}={}", kinds.0[0].0));
    if kinds.0[1].0 != ANY_DATE {
        advice += " or ";
        advice += &body
            .spelling
            .with("where", format!("{selector}!={}", kinds.0[1].0));
    }
    context.warn(format!(
        "the column {} is ignored, so its rows all count alike: {}. If only some should, give \
         such as {advice}",
        quoted(&body.heading(column)),
        counted.join(", ")
    ));
    true
}

/// [`warn`] for the first column that is not `used` and may be a status.
pub(super) fn warn_of_any(body: &Body, used: &[usize], names: &[usize], context: &mut Context) {
    for column in body.other_columns(used) {
        if warn(body, column, names, context) {
            break;
        }
    }
}

/// Whether the user has said which of its values count.
pub(super) fn is_filtered(body: &Body, column: usize, context: &Context) -> bool {
    context.options.filters.iter().any(|filter| {
        let columns = crate::columns::stated_columns(&filter.heading, body.header, body.width);
        columns.is_some_and(|columns| columns.contains(&column))
    })
}
