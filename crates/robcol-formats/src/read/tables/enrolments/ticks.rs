//! A table of ticks: a row for each student and a column for each exam, or the other way round.

use foldhash::HashSet;

use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::read::draft::Draft;
use crate::read::enrolments::Sittings;
use crate::read::reading::Context;
use crate::read::relations::tick;
use crate::read::tables::body::Body;
use crate::read::tables::headings::Heading;
use crate::read::tables::status;
use crate::read::{Format, Role};
use crate::table::Row;
use crate::text::{folded, letters};

/// Columns that stand beside ticks, and can look like them.
const NO_TICKS: [&str; 15] = [
    "total", "totals", "sum", "count", "all", "notes", "note", "comment", "comments", "remarks",
    "year", "level", "semester", "term", "resit",
];

/// The column that names the rows, and what they are.
fn owner(body: &Body) -> Option<(Role, usize)> {
    let is_tick_column =
        |column: usize| body.values(column).all(|text| tick(text).is_some()) && body.rows.len() > 1;
    let all = [Role::Student, Role::Exam]
        .into_iter()
        .flat_map(|role| body.roles.all(role));
    let named = all.filter(|&(column, heading)| !heading.is_numbered && !is_tick_column(column));
    let best = named.min_by_key(|(_, heading)| {
        let is_bare = heading.role == Role::Student && heading.doubt > 1;
        (
            !body.roles.is_stated(heading.role),
            is_bare,
            heading.role != Role::Student,
            heading.form,
            heading.doubt,
        )
    });
    best.map(|(column, heading)| (heading.role, column))
}

/// The columns that hold nothing but ticks. One that holds mostly ticks is refused at its odd cell.
pub(in super::super) fn tick_columns(body: &Body, owner: usize) -> Result<Vec<usize>> {
    let Some(header) = body.header else {
        return Ok(Vec::new());
    };
    let mut columns = Vec::new();
    let mut odd = None;
    for column in header.filled_columns().filter(|&column| column != owner) {
        let first_odd = body
            .rows
            .iter()
            .find(|row| tick(row.text(column)).is_none());
        if NO_TICKS.contains(&&*letters(header.text(column))) {
            continue;
        }
        let Some(row) = first_odd else {
            columns.push(column);
            continue;
        };

        let ticks = body
            .values(column)
            .filter(|text| tick(text).is_some())
            .count();
        let is_among_ticks = columns.last().is_some_and(|last| last + 1 == column)
            && column + 1 < header.width()
            && ticks > 0;
        if 2 * ticks > body.values(column).count() || is_among_ticks {
            odd = odd.or(Some((*row, column)));
        }
    }

    match odd {
        Some((row, column)) if !columns.is_empty() => Err(row.locate(invalid(format!(
            "expected a tick such as 1, x or yes, or 0 or nothing, under {}, but found {}",
            quoted(header.text(column)),
            quoted(row.value(column)?.text)
        )))),
        _ => Ok(columns),
    }
}

/// The columns of ticks: those that the caller names for the other role, or else all.
fn chosen(body: &Body, (role, owner): (Role, usize)) -> Result<Vec<usize>> {
    let other = opposite(role);
    if !body.roles.is_stated(other) {
        return tick_columns(body, owner);
    }
    let stated: Vec<_> = body.roles.all(other).map(|(column, _)| column).collect();
    let are_ticks = stated
        .iter()
        .all(|&column| body.values(column).all(|text| tick(text).is_some()));
    Ok(if are_ticks && body.header.is_some() {
        stated
    } else {
        Vec::new()
    })
}

pub(in super::super) fn has_ticks(body: &Body) -> bool {
    let Some((role, owner)) = owner(body) else {
        return false;
    };
    // With a column of exams beside the students, ticks are only remarks on each row.
    let names_others = |(column, heading): (usize, Heading)| {
        // A `Name` beside an exam, or the `Class` of a student who has one row, is a remark itself.
        let is_remark = match heading.role {
            Role::Student => heading.doubt > 1,
            _ => {
                heading.doubt > 2
                    && !heading.is_plural
                    && !heading.is_numbered
                    && body.is_unique(owner)
            }
        };
        !is_remark && body.values(column).any(|text| tick(text).is_none())
    };
    if body.roles.all(opposite(role)).any(names_others) {
        return false;
    }
    let is_ticked = |&column: &usize| body.values(column).any(|text| tick(text) == Some(true));
    chosen(body, (role, owner))
        .ok()
        .is_none_or(|columns| columns.len() > 1 && columns.iter().any(is_ticked))
}

fn opposite(role: Role) -> Role {
    if role == Role::Student {
        Role::Exam
    } else {
        Role::Student
    }
}

pub(super) fn read(body: &Body, context: &mut Context) -> Result<Draft> {
    let spelling = context.options.spelling;
    let Some(((role, owner), header)) = owner(body).zip(body.header) else {
        return Err(invalid("a table of ticks needs headings"));
    };
    let columns = chosen(body, (role, owner))?;
    let other = opposite(role);
    if columns
        .iter()
        .map(|&column| folded(header.text(column)))
        .eq(body.values(owner).map(folded))
    {
        let cause = format!(
            "the rows and the columns of these ticks have the same names: if a tick is a \
             clash, give {from_adjacency}",
            from_adjacency = spelling.with("from", "adjacency")
        );
        return Err(invalid(cause).of_kind(ErrorKind::Ambiguous));
    }

    context.read_as(Format::Enrolments, "a table of ticks");
    let used: Vec<_> = [(role, owner)]
        .into_iter()
        .chain(columns.iter().map(|&column| (other, column)))
        .collect();
    body.report(&used, context)?;
    let read: Vec<_> = used.iter().map(|&(_, column)| column).collect();
    status::warn_of_any(body, &read, &[owner], context);
    let is_sure = |(column, heading): (usize, Heading)| {
        column == owner && (heading.doubt < 2 || role == Role::Exam)
    };
    if !body.roles.all(role).any(is_sure) {
        context.warn(format!(
            "the rows are read as students, and the columns as exams; if it is the other way \
             round, give {}",
            body.spelling.with("column", format!("exam={}", owner + 1))
        ));
    }

    let mut sittings = Sittings::new(context);
    let mut heads = Vec::new();
    for &column in &columns {
        let names = if other == Role::Exam {
            &mut sittings.exams
        } else {
            &mut sittings.students
        };
        heads.push(names.number(header.name(column)?)?);
    }

    for row in &body.rows {
        let name = row.name(owner)?;
        if name.is_empty() {
            return Err(row.locate(invalid(format!("the {} is missing", role.name()))));
        }
        let names = if role == Role::Exam {
            &mut sittings.exams
        } else {
            &mut sittings.students
        };
        let own = names.number(name)?;
        for (&column, &head) in columns.iter().zip(&heads) {
            if tick(row.text(column)) == Some(true) {
                let (student, exam) = if role == Role::Student {
                    (own, head)
                } else {
                    (head, own)
                };
                sittings.add(student, exam)?;
            }
        }
    }
    sittings.into_draft(context)
}

/// The exams' columns, if they hold nothing but ticks and the table lacks headings or students. As
/// names, `0` and `1` would be its only two exams.
pub(super) fn bare_columns(body: &Body) -> Option<Vec<usize>> {
    let columns: Vec<_> = if body.roles.is_stated(Role::Exam) {
        body.roles
            .all(Role::Exam)
            .map(|(column, _)| column)
            .collect()
    } else if body.roles.has(Role::Exam) {
        return None;
    } else {
        (0..body.width)
            .filter(|&column| body.roles.one(Role::Student) != Some(column))
            .collect()
    };

    // A student can take the exams 0 and 1, but none twice.
    let repeats_a_tick = |row: &Row| {
        let marks = columns
            .iter()
            .map(|&column| row.text(column))
            .filter(|text| !text.is_empty());
        marks.clone().count() > marks.collect::<HashSet<_>>().len()
    };
    let are_ticks = columns
        .iter()
        .all(|&column| body.values(column).all(|text| tick(text).is_some()));
    (are_ticks && body.rows.iter().any(repeats_a_tick)).then_some(columns)
}

/// Exams without headings are numbered from 1, and each row without a name is one student.
pub(super) fn read_bare(body: &Body, columns: &[usize], context: &mut Context) -> Result<Draft> {
    context.read_as(Format::Enrolments, "a table of ticks");
    let owner = body.roles.one(Role::Student);
    let mut used: Vec<_> = owner
        .map(|column| (Role::Student, column))
        .into_iter()
        .collect();
    used.extend(columns.iter().map(|&column| (Role::Exam, column)));
    body.report(&used, context)?;

    let mut sittings = Sittings::new(context);
    let mut exams = Vec::new();
    for (&column, number) in columns.iter().zip(1usize..) {
        let name = if body.header.is_some() {
            body.heading(column)
        } else {
            number.to_string()
        };
        exams.push(sittings.exams.number(name)?);
    }

    for (at, row) in body.rows.iter().enumerate() {
        let student = match owner {
            Some(column) => sittings.students.number(row.name(column)?)?,
            None => at,
        };
        for (&column, &exam) in columns.iter().zip(&exams) {
            if tick(row.text(column)) == Some(true) {
                sittings.add(student, exam)?;
            }
        }
    }
    sittings.into_draft(context)
}
