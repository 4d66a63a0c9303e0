//! Which columns are the two ends of an edge. Ends have their names in common, where a region's
//! code and its name have none, and always come together.

use super::body::Body;
use crate::error::quoted;
use crate::numbers::is_number;
use crate::read::reading::Context;
use crate::read::{Column, Format, Role};

/// Columns are compared in this many rows,
const SAMPLE_ROWS: usize = 5_000;
/// and no more columns than this.
const MAX_COLUMNS: usize = 20;
/// Two columns hold the same kind of name if one in this many of the shorter one's is in the other
/// too,
const SHARED_FRACTION: usize = 3;
/// and they have this many names between them.
const TELLING_NAMES: usize = 4;

/// Groups of columns that hold the same kind of name, from left to right.
pub(super) fn alike_columns(body: &Body) -> Vec<Vec<usize>> {
    let sample = body.sample(SAMPLE_ROWS);
    let columns = sample.data_columns().into_iter().take(MAX_COLUMNS);
    let named: Vec<_> = columns
        .map(|column| (column, sample.distinct(column)))
        .collect();
    let are_alike = |a: usize, b: usize| {
        let (first, left) = &named[a];
        let (second, right) = &named[b];
        let shared = left.intersection(right).count();
        SHARED_FRACTION * shared >= left.len().min(right.len())
            && left.len().min(right.len()) > 1
            && left.len() + right.len() - shared >= TELLING_NAMES
            && sample
                .rows
                .iter()
                .any(|row| row.text(*first) != row.text(*second))
    };

    let mut groups: Vec<Vec<usize>> = Vec::new();
    for at in 0..named.len() {
        match groups
            .iter_mut()
            .find(|group| group.iter().any(|&other| are_alike(other, at)))
        {
            Some(group) => group.push(at),
            None => groups.push(vec![at]),
        }
    }
    groups.retain(|group| group.len() > 1);
    groups
        .into_iter()
        .map(|group| group.into_iter().map(|at| named[at].0).collect())
        .collect()
}

/// The ends to read in place of these, which headings or the order of the columns suggest.
pub(super) fn checked(body: &Body, ends: [usize; 2], context: &mut Context) -> [usize; 2] {
    let [a, b] = ends;
    let sample = body.sample(SAMPLE_ROWS);
    if body.roles.are_ends_numbered() && context.options.format != Some(Format::Edges) {
        warn_of_choices(&sample, ends, context);
    }

    // A column that numbers the rows determines every other one too.
    let are_dependent = sample.told_apart(&[a], b).is_none();
    if !are_dependent || !sample.distinct(a).is_disjoint(&sample.distinct(b)) {
        return ends;
    }
    let is_code_and_name = sample.told_apart(&[b], a).is_none();
    let is_better = |group: &&Vec<usize>| {
        if is_code_and_name {
            group.len() == 2
        } else {
            sample.is_unique(a) && !group.contains(&a)
        }
    };
    let groups = alike_columns(body);
    let better = groups
        .iter()
        .find(is_better)
        .map(|group| [group[0], group[1]]);

    let headings = |[a, b]: [usize; 2]| {
        format!(
            "{} and {}",
            quoted(&body.heading(a)),
            quoted(&body.heading(b))
        )
    };
    let options = |ends| body.options([Role::A, Role::B], ends);

    match better {
        Some(better) if body.roles.ends().is_none() => {
            context.warn(format!(
                "the ends are read from {}, since {} have no name in common; {} confirms that",
                headings(better),
                headings(ends),
                options(better)
            ));
            return better;
        }
        _ if is_code_and_name
            && (better.is_some() || !sample.is_unique(a) && sample.distinct(a).len() > 1) =>
        {
            let advice = better.map_or(
                format!("{} can name others", body.spelling.name("column")),
                |own| format!("for others, give {}", options(own)),
            );
            context.warn(format!(
                "{} are read as the ends of an edge, though they look like the code and the \
                 name of one thing; {advice}",
                headings(ends)
            ));
        }
        _ => {}
    }
    ends
}

/// `Choice 1` and `Choice 2` beside a column of people are enrolments, whose head counts edges
/// lack.
fn warn_of_choices(sample: &Body, ends: [usize; 2], context: &mut Context) {
    let spelling = sample.spelling;
    // Three rows in four have a name of their own.
    let names_rows = |&column: &usize| {
        4 * sample.distinct(column).len() >= 3 * sample.rows.len()
            && !sample.values(column).all(is_number)
    };
    if let Some(column) = sample.other_columns(&ends).into_iter().find(names_rows) {
        let mut as_choices = vec![Column::new(Role::Student, "none")];
        as_choices.extend(ends.map(|end| Column::new(Role::Exam, sample.selector(end))));
        context.warn(format!(
            "each row is read as an edge, which {from_edges} confirms, and the column {} is \
             ignored; if a row \
             has the choices of one student, give {}",
            quoted(&sample.heading(column)),
            sample
                .spelling
                .reading(Some(Format::Enrolments), &as_choices),
            from_edges = spelling.with("from", "edges")
        ));
    }
}
