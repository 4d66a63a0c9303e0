//! Rows that name students and exams: all a row's students take all its exams. One of the two is
//! usually single, and the other may fill several columns, or be listed in a cell.

use std::borrow::Cow;

use super::is_unique;
use super::lists::{self, Splitter};
use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::numbers::is_number;
use crate::read::draft::Draft;
use crate::read::enrolments::Sittings;
use crate::read::reading::Context;
use crate::read::tables::advice::{column_option, selector};
use crate::read::tables::body::Body;
use crate::read::tables::headings::is_name_part;
use crate::read::{Format, ListSeparator, Role};
use crate::table::{Row, Separator};

/// An ignored column is judged from this many rows.
const SAMPLE_ROWS: usize = 2_000;

/// The columns of the students and of the exams. With no students, each row is one.
pub(super) struct Layout {
    pub(super) students: Vec<usize>,
    pub(super) exams: Vec<usize>,
}

impl Layout {
    pub(super) fn read(mut self, body: &Body, context: &mut Context) -> Result<Draft> {
        // Several columns that are one student's name, such as a first and a last name.
        let are_name_parts =
            self.students.iter().any(|&column| is_name_part(&body.heading(column)));
        let is_one_student = self.students.len() > 1
            && (are_name_parts || self.exams.len() > 1 || !is_unique(body, self.exams[0]));
        let spilled = self.take_spilled(body, context)?;
        let (student_lists, exam_lists) =
            lists::splitters(body, &self.students, &self.exams, context)?;
        let by_exam = student_lists.is_list() || self.students.len() > 1 && !is_one_student;
        let layout = if by_exam {
            "students listed for each exam"
        } else if exam_lists.is_list() {
            "each student's exams listed in a cell"
        } else if self.exams.len() > 1 && !spilled {
            "each student's exams in columns"
        } else {
            "one row for each student and exam"
        };
        context.read_as(Format::Enrolments, layout);
        let roles = [(Role::Student, &self.students), (Role::Exam, &self.exams)];
        let used = roles
            .into_iter()
            .flat_map(|(role, columns)| columns.iter().map(move |&column| (role, column)));
        body.report(&used.collect::<Vec<_>>(), context)?;
        self.warn_of_more_exams(body, context);

        let mut sittings = Sittings::new(context);
        let mut without_exam = Vec::new();
        for &row in &body.rows {
            let mut add = || {
                let mut exams = Vec::new();
                for name in names(row, &self.exams, exam_lists, spilled)? {
                    exams.push(sittings.exams.number(name)?);
                }
                let mut students = names(row, &self.students, student_lists, is_one_student)?;
                if self.students.is_empty() {
                    students.push(row.line().to_string().into());
                }
                match (students.is_empty(), exams.is_empty()) {
                    (true, false) if !by_exam => {
                        return Err(invalid(
                            "the student is missing: every row needs one, also where it is that of the row above",
                        ));
                    }
                    (false, true) if by_exam => return Err(invalid("the exam is missing")),
                    (false, true) => without_exam.push(row),
                    _ => {}
                }
                for name in students {
                    let student = sittings.students.number(name)?;
                    exams.iter().try_for_each(|&exam| sittings.add(student, exam))?;
                }
                Ok(())
            };
            add().map_err(|error| row.locate(error))?;
        }
        if let Some(first) = without_exam.first() {
            // In a report that is grouped by exam, a blank stands for the exam above.
            if self.exams.len() == 1
                && !exam_lists.is_list()
                && without_exam.len() > 1
                && 4 * without_exam.len() > body.rows.len()
            {
                return Err(first.locate(invalid("the exam is missing: every row needs one, also where it is that of the row above")));
            }
            context.warn(format!(
                "rows with a student and no exam are left out ({}), such as line {}",
                without_exam.len(),
                first.line()
            ));
        }
        sittings.into_draft(context)
    }

    /// Warns of an ignored column that names other exams than its rows do.
    fn warn_of_more_exams(&self, body: &Body, context: &mut Context) {
        let (&[exam], Some(header)) = (&self.exams[..], body.header) else { return };
        let sample = &body.rows[..body.rows.len().min(SAMPLE_ROWS)];
        let known: foldhash::HashSet<_> = sample
            .iter()
            .map(|row| row.text(exam))
            .filter(|text| !is_number(text) && !text.is_empty())
            .collect();
        let names_others = |&column: &usize| {
            let is_other =
                |row: &&Row| row.text(column) != row.text(exam) && known.contains(row.text(column));
            let filled = sample.iter().filter(|row| !row.text(column).is_empty()).count();
            !self.students.contains(&column) && 2 * sample.iter().filter(is_other).count() > filled
        };
        if let Some(column) = header.filled_columns().find(names_others) {
            let [first, second] =
                [exam, column].map(|column| column_option(Role::Exam, &selector(body, column)));
            context.warn(format!("the column {} is ignored, but names exams too; to read both, give {first} {second}", quoted(&body.heading(column))));
        }
    }

    /// Cells past the last heading continue the last column, if that is a list. Tells whether they
    /// are instead the further words of one name.
    fn take_spilled(&mut self, body: &Body, context: &mut Context) -> Result<bool> {
        let headed = body.header.map_or(body.width, Row::width);
        let Some(row) = body.rows.iter().find(|row| row.width() > headed) else { return Ok(false) };
        let (last, extra) = (headed - 1, row.text(row.width() - 1));
        let (role, columns) = match (self.exams.last(), self.students.last()) {
            (Some(&column), _) if column == last => (Role::Exam, &mut self.exams),
            (_, Some(&column)) if column == last => (Role::Student, &mut self.students),
            _ => return Ok(false),
        };
        let is_plural = body.roles.all(role).any(|(_, heading)| heading.is_plural);
        let known: foldhash::HashSet<_> =
            columns.iter().flat_map(|&column| body.values(column)).collect();
        let mut spilled = body
            .rows
            .iter()
            .flat_map(|row| row.texts().skip(headed))
            .filter(|text| !text.is_empty());
        let are_codes =
            spilled.clone().chain(known.iter().copied()).all(|text| lists::is_like(text, extra));
        let recurs = spilled.any(|text| known.contains(text));
        let is_one_name = context.options.list == Some(ListSeparator::Nothing);
        let by_spaces = row.separator() == Separator::Spaces;
        // A space or a comma is often part of a name, so those need more evidence than other separators.
        let is_shown = match row.separator() {
            Separator::Spaces => are_codes && (is_plural || recurs),
            Separator::Character(b',') => is_plural || are_codes && recurs,
            _ => is_plural || recurs,
        };
        let is_list = is_shown || context.options.list.is_some() || columns.len() > 1;
        if !is_list && by_spaces && role == Role::Exam {
            let cause = format!(
                "{} is under no heading: give ⟦list none⟧ if names have spaces in them, or ⟦list space⟧ if a row can list several exams",
                quoted(extra)
            );
            return Err(row.locate(invalid(cause).of_kind(ErrorKind::Ambiguous)));
        }
        if !is_list || is_one_name && (!by_spaces || role == Role::Student) {
            return Ok(false);
        }
        if !is_plural && context.options.list.is_none() {
            context.warn(format!(
                "cells past the last heading, such as {} on line {}, are read as further {}s; ⟦list none⟧ leaves them out",
                quoted(extra),
                row.line(),
                role.name()
            ));
        }
        columns.extend(headed..body.width);
        Ok(is_one_name)
    }
}

/// The names in a row's columns. With `as_one`, the cells together are one name.
fn names<'a>(
    row: Row<'a>,
    columns: &[usize],
    splitter: Splitter,
    as_one: bool,
) -> Result<Vec<Cow<'a, str>>> {
    let mut names = Vec::new();
    for &column in columns.iter().filter(|&&column| column < row.width()) {
        names.extend(splitter.split(row.value(column)?).map(Cow::Borrowed));
    }
    // A frame writes NaN into the columns that a student does not fill.
    if columns.len() > 1 {
        names.retain(|name| !["-", "NA", "N/A", "nan", "NaN", "NULL", "None"].contains(&&**name));
    }
    Ok(if as_one && names.len() > 1 { vec![names.join(" ").into()] } else { names })
}
