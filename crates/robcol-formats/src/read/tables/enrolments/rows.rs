//! Rows that name students and exams: what their columns hold. One of the two is usually single,
//! and the other may fill several columns, or be listed in a cell.

use super::cells::{Arrangement, Side, sittings};
use super::lists;
use super::merged::{self, Enrolments, are_word_and_number};
use super::titles::Titles;
use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::numbers::is_number;
use crate::read::draft::Draft;
use crate::read::reading::Context;
use crate::read::tables::body::Body;
use crate::read::tables::headings::is_name_part;
use crate::read::tables::status;
use crate::read::{Format, ListSeparator, Role};
use crate::table::{Row, Separator};

/// An ignored column is judged from this many rows.
const SAMPLE_ROWS: usize = 2_000;
/// A name that is on every row stands for no one, if there are this many.
const ROWS_OF_NO_ONE: usize = 3;

/// The columns of the students and of the exams. With no students, each row is one.
pub(super) struct Layout {
    pub(super) students: Vec<usize>,
    pub(super) exams: Vec<usize>,
}

impl Layout {
    pub(super) fn read(mut self, body: &Body, context: &mut Context) -> Result<Draft> {
        // Several columns that are one student's name, such as a first and a last name.
        let are_name_parts = self
            .students
            .iter()
            .any(|&column| is_name_part(&body.heading(column)));
        let is_one_student = self.students.len() > 1
            && (are_name_parts || self.exams.len() > 1 || !body.is_unique(self.exams[0]));
        let is_one_exam = self.is_halved_name(body, context) || self.take_spilled(body, context)?;
        let (student_lists, exam_lists) =
            lists::splitters(body, &self.students, &self.exams, context)?;

        let arrangement = if student_lists.is_list() || self.students.len() > 1 && !is_one_student {
            Arrangement::ByExam
        } else if exam_lists.is_list() {
            Arrangement::ExamsInACell
        } else if self.exams.len() > 1 && !is_one_exam {
            Arrangement::ExamsInColumns
        } else {
            Arrangement::Pairs
        };
        match arrangement {
            Arrangement::Pairs => self.prefer_codes(body, context),
            Arrangement::ByExam => {}
            _ => self.drop_lone_student(body, context),
        }
        self.report(body, arrangement, context)?;

        let titles = match self.exams[..] {
            [column] => Titles::of(body, column, exam_lists, context),
            _ => Titles::default(),
        };
        let students = Side {
            columns: &self.students,
            splitter: student_lists,
            titles: Titles::default(),
            is_one_name: is_one_student,
        };
        let exams = Side {
            columns: &self.exams,
            splitter: exam_lists,
            titles,
            is_one_name: is_one_exam,
        };
        sittings(body, &students, &exams, arrangement, context)?.into_draft(context)
    }

    /// Says which columns are read, and which of the others could change the answer.
    fn report(&self, body: &Body, arrangement: Arrangement, context: &mut Context) -> Result<()> {
        context.read_as(Format::Enrolments, arrangement.name());
        let mut used: Vec<_> = self
            .students
            .iter()
            .map(|&column| (Role::Student, column))
            .collect();
        used.extend(self.exams.iter().map(|&column| (Role::Exam, column)));
        body.report(&used, context)?;

        if self.warn_of_more_exams(body, context) {
            return Ok(());
        }
        let read = [&self.students[..], &self.exams].concat();
        match (arrangement, &self.students[..], &self.exams[..]) {
            (Arrangement::Pairs, &[student], &[exam]) => Enrolments {
                body,
                student,
                exam,
            }
            .warn(context),
            (Arrangement::Pairs, ..) => status::warn_of_any(body, &read, &read, context),
            (Arrangement::ByExam, ..) => {
                merged::warn_of_rows(body, Role::Exam, &self.exams, &read, context)
            }
            _ => merged::warn_of_rows(body, Role::Student, &self.students, &read, context),
        }
        Ok(())
    }

    /// Whether two columns of exams are the halves of one name, as `GEO` and `101` are. Two of a
    /// student's exams would have values in common, and the student would need only one row.
    fn is_halved_name(&self, body: &Body, context: &mut Context) -> bool {
        let [student] = self.students[..] else {
            return false;
        };
        let [first, second] = self.exams[..] else {
            return false;
        };
        let are_filled = body
            .rows
            .iter()
            .all(|row| row.text(first).is_empty() == row.text(second).is_empty());
        if !are_filled
            || body.is_unique(student)
            || !body.distinct(first).is_disjoint(&body.distinct(second))
        {
            return false;
        }

        let headings = format!(
            "{} and {}",
            quoted(&body.heading(first)),
            quoted(&body.heading(second))
        );
        let both = body.option(Role::Exam, &[first, second]);
        let is_sure =
            are_word_and_number(body, first, second) || are_word_and_number(body, second, first);
        if is_sure {
            context.warn(format!(
                "{headings} are read together as the name of one exam, which {both} confirms"
            ));
        } else {
            context.warn(format!(
                "{headings} are read as two exams in each row; if together \
                they name one, give {both}"
            ));
        }
        is_sure
    }

    /// Two exams can have one title, so a column of codes takes the place of one of titles.
    fn prefer_codes(&mut self, body: &Body, context: &mut Context) {
        let [student] = self.students[..] else { return };
        let [exam] = self.exams[..] else { return };
        if body.roles.is_stated(Role::Exam) {
            return;
        }
        if let Some(codes) = (Enrolments {
            body,
            student,
            exam,
        })
        .code_column()
        {
            context.warn(format!(
                "the exams are read from {}, which {} confirms, since some of its codes share \
                 a title in {}; \
                 if each title is one exam, give {}",
                quoted(&body.heading(codes)),
                body.option(Role::Exam, &[codes]),
                quoted(&body.heading(exam)),
                body.option(Role::Exam, &[exam])
            ));
            self.exams = vec![codes];
        }
    }

    /// A form that asks for no names writes the same word in every row. Each row is then one
    /// student.
    fn drop_lone_student(&mut self, body: &Body, context: &mut Context) {
        let spelling = context.options.spelling;
        let &[column] = &self.students[..] else {
            return;
        };
        let Some(name) = body.values(column).next() else {
            return;
        };
        if body.rows.len() >= ROWS_OF_NO_ONE && body.values(column).all(|other| other == name) {
            context.warn(format!(
                "every row has {} under {}, so each is read as a student of its own, which \
                 {column_student_none} confirms",
                quoted(name),
                quoted(&body.heading(column)),
                column_student_none = spelling.with("column", "student=none")
            ));
            self.students.clear();
        }
    }

    /// Warns of an ignored column that names other exams than its rows do, and tells whether there
    /// is one.
    fn warn_of_more_exams(&self, body: &Body, context: &mut Context) -> bool {
        let [exam] = self.exams[..] else { return false };
        let Some(header) = body.header else {
            return false;
        };
        let sample = &body.rows[..body.rows.len().min(SAMPLE_ROWS)];
        let known: foldhash::HashSet<_> = sample
            .iter()
            .map(|row| row.text(exam))
            .filter(|text| !is_number(text) && !text.is_empty())
            .collect();
        let names_others = |&column: &usize| {
            let is_other =
                |row: &&Row| row.text(column) != row.text(exam) && known.contains(row.text(column));
            let filled = sample
                .iter()
                .filter(|row| !row.text(column).is_empty())
                .count();
            !self.students.contains(&column) && 2 * sample.iter().filter(is_other).count() > filled
        };

        let Some(column) = header.filled_columns().find(names_others) else {
            return false;
        };
        context.warn(format!(
            "the column {} is ignored, but names exams too; to read both, give {}",
            quoted(&body.heading(column)),
            body.options([Role::Exam; 2], [exam, column])
        ));
        true
    }

    /// Cells past the last heading continue the last column, if that is a list. Tells whether they
    /// are instead the further words of one name.
    fn take_spilled(&mut self, body: &Body, context: &mut Context) -> Result<bool> {
        let spelling = context.options.spelling;
        let headed = body.header.map_or(body.width, Row::width);
        let Some(row) = body.rows.iter().find(|row| row.width() > headed) else {
            return Ok(false);
        };
        let last = headed - 1;
        let extra = row.text(row.width() - 1);
        let (role, columns) = match (self.exams.last(), self.students.last()) {
            (Some(&column), _) if column == last => (Role::Exam, &mut self.exams),
            (_, Some(&column)) if column == last => (Role::Student, &mut self.students),
            _ => return Ok(false),
        };

        let is_plural = body.roles.all(role).any(|(_, heading)| heading.is_plural);
        let known: foldhash::HashSet<_> = columns
            .iter()
            .flat_map(|&column| body.values(column))
            .collect();
        let mut spilled = body
            .rows
            .iter()
            .flat_map(|row| row.texts().skip(headed))
            .filter(|text| !text.is_empty());
        let are_codes = spilled
            .clone()
            .chain(known.iter().copied())
            .all(|text| lists::is_like(text, extra));
        let recurs = spilled.any(|text| known.contains(text));
        let is_one_name = context.options.list == Some(ListSeparator::Nothing);
        let by_spaces = row.separator() == Separator::Spaces;

        // A space or a comma is often part of a name, so those need more evidence than other
        // separators.
        let is_shown = match row.separator() {
            Separator::Spaces => are_codes && (is_plural || recurs),
            Separator::Character(b',') => is_plural || are_codes && recurs,
            _ => is_plural || recurs,
        };
        let is_list = is_shown || context.options.list.is_some() || columns.len() > 1;

        if !is_list && by_spaces && role == Role::Exam {
            let cause = format!(
                "{} is under no heading: give {list_none} if names have spaces in them, or \
                 {list_space} if a row can list several exams",
                quoted(extra),
                list_none = spelling.with("list", "none"),
                list_space = spelling.with("list", "space")
            );
            return Err(row.locate(invalid(cause).of_kind(ErrorKind::Ambiguous)));
        }
        if !is_list || is_one_name && (!by_spaces || role == Role::Student) {
            return Ok(false);
        }

        if !is_plural && context.options.list.is_none() {
            context.warn(format!(
                "cells past the last heading, such as {} on line {}, are read as further {}s; \
                 {list_none} leaves them out",
                quoted(extra),
                row.line(),
                role.name(),
                list_none = spelling.with("list", "none")
            ));
        }
        columns.extend(headed..body.width);
        Ok(is_one_name)
    }
}
