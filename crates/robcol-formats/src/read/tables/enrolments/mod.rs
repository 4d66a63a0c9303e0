//! Tables of enrolments: which layout one has.

mod cells;
mod choice;
mod lines;
mod lists;
mod merged;
mod rows;
mod ticks;
mod titles;

pub(super) use choice::head_counts_error;
pub(super) use lists::{Splitter, has_lists};
pub(super) use merged::has_repeated_pairs;
pub(super) use ticks::{has_ticks, tick_columns};

use self::rows::Layout;
use super::advice::{seen, unrecognized};
use super::body::Body;
use super::edges;
use crate::error::{ErrorKind, Result, invalid};
use crate::read::draft::Draft;
use crate::read::enrolments::Sittings;
use crate::read::reading::Context;
use crate::read::{Format, Role};
use crate::table::Row;

/// A question offers no more columns.
const MAX_OFFERS: usize = 6;

pub(super) fn read(
    body: &Body,
    rows: &[Row],
    extension: &str,
    context: &mut Context,
) -> Result<Draft> {
    let roles = &body.roles;
    let is_stated = roles.is_stated(Role::Student) || roles.is_stated(Role::Exam);
    // An exam can be called `Test` or `Exam1`, so a `.stu` file has headings only if it plainly
    // says so.
    let names_students = roles
        .all(Role::Student)
        .any(|(_, heading)| heading.doubt == 0 && !heading.is_numbered);
    if extension == "stu" && !is_stated && !(names_students && roles.has(Role::Exam)) {
        return lines::read(rows, context);
    }

    if has_ticks(body) {
        return ticks::read(body, context);
    }
    if let Some(columns) = ticks::bare_columns(body) {
        return ticks::read_bare(body, &columns, context);
    }

    if !is_stated && roles.format() == Some(Format::Edges) {
        return edges::read(body, Format::Edges, context);
    }
    if !is_stated && roles.format() != Some(Format::Enrolments) {
        let has_heading = roles.has(Role::Student) || roles.has(Role::Exam);
        if body.has_sure_header() || has_heading {
            // Each reading that the advice tries names its columns, and so does not come here
            // again.
            return Err(unrecognized(body, rows, context.options));
        }
        return lines::read(rows, context);
    }

    let (students, exams) = choice::columns(body, context)?;
    if !is_stated && let Some(counts) = choice::counts_column(body, &students, &exams) {
        if roles.ends().is_some() {
            return edges::read(body, Format::Edges, context);
        }
        return Err(head_counts_error(body, counts));
    }

    match (&students[..], &exams[..]) {
        ([_, _, ..], []) if body.header.is_some() => by_heading(body, &students, context),
        ([], [only])
            if roles.is_stated(Role::Student)
                || body.width == 1
                || lists::has_lists(body, *only) =>
        {
            Layout { students, exams }.read(body, context)
        }
        ([known], []) => Err(missing_column(body, *known, Role::Exam)),
        ([], [known]) => Err(missing_column(body, *known, Role::Student)),
        (_, []) => Err(invalid(format!("no column has the exams: {}", seen(body)))),
        _ => Layout { students, exams }.read(body, context),
    }
}

fn missing_column(body: &Body, known: usize, role: Role) -> crate::FormatError {
    let others = body
        .data_columns()
        .into_iter()
        .filter(|&column| column != known)
        .take(MAX_OFFERS);
    let flags: Vec<_> = others.map(|column| body.option(role, &[column])).collect();
    let advice = if flags.is_empty() {
        String::new()
    } else {
        format!(". Add one of: {}", flags.join(", "))
    };
    invalid(format!(
        "no column is known to have the {}s: {}{advice}",
        role.name(),
        seen(body)
    ))
    .of_kind(ErrorKind::Ambiguous)
}

/// Each column lists the students of the exam that heads it.
fn by_heading(body: &Body, columns: &[usize], context: &mut Context) -> Result<Draft> {
    context.read_as(Format::Enrolments, "each exam's students under its heading");
    body.report(
        &columns
            .iter()
            .map(|&column| (Role::Student, column))
            .collect::<Vec<_>>(),
        context,
    )?;
    let mut sittings = Sittings::new(context);
    for &column in columns {
        let exam = sittings.exams.number(body.heading(column))?;
        for row in body.rows.iter().filter(|row| !row.text(column).is_empty()) {
            let student = sittings.students.number(row.name(column)?)?;
            sittings.add(student, exam)?;
        }
    }
    sittings.into_draft(context)
}
