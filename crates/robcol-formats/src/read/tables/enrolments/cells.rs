//! From rows to who sits what, once it is known what their columns hold. All a row's students take
//! all its exams.

use std::borrow::Cow;

use super::lists::Splitter;
use super::titles::Titles;
use crate::error::{Result, invalid};
use crate::read::enrolments::Sittings;
use crate::read::reading::Context;
use crate::read::tables::body::Body;
use crate::table::Row;

/// What a frame writes into the columns that a student does not fill.
const FILLERS: [&str; 7] = ["-", "NA", "N/A", "nan", "NaN", "NULL", "None"];

/// What one row stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrangement {
    Pairs,
    ExamsInColumns,
    ExamsInACell,
    ByExam,
}

impl Arrangement {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Pairs => "one row for each student and exam",
            Self::ExamsInColumns => "each student's exams in columns",
            Self::ExamsInACell => "each student's exams listed in a cell",
            Self::ByExam => "students listed for each exam",
        }
    }
}

/// Where a row has its students, or its exams.
pub(super) struct Side<'a, 'b> {
    pub(super) columns: &'b [usize],
    pub(super) splitter: Splitter,
    pub(super) titles: Titles<'a>,
    /// The cells together are one name.
    pub(super) is_one_name: bool,
}

impl<'a> Side<'a, '_> {
    fn names(&self, row: Row<'a>) -> Result<Vec<Cow<'a, str>>> {
        let mut names = Vec::new();
        for &column in self.columns.iter().filter(|&&column| column < row.width()) {
            names.extend(self.titles.mended(self.splitter.split(row.value(column)?)));
        }
        if self.columns.len() > 1 {
            names.retain(|name| !FILLERS.contains(&&**name));
        }
        Ok(if self.is_one_name && names.len() > 1 {
            vec![names.join(" ").into()]
        } else {
            names
        })
    }
}

/// With no column of students, each row is one.
pub(super) fn sittings<'a>(
    body: &Body<'a>,
    students: &Side<'a, '_>,
    exams: &Side<'a, '_>,
    arrangement: Arrangement,
    context: &mut Context,
) -> Result<Sittings<'a>> {
    let mut sittings = Sittings::new(context);
    let mut without_exam = Vec::new();
    for &row in &body.rows {
        let mut add = || {
            let mut taken = Vec::new();
            for name in exams.names(row)? {
                taken.push(sittings.exams.number(name)?);
            }
            let mut names = students.names(row)?;
            if students.columns.is_empty() {
                names.push(row.line().to_string().into());
            }

            let is_by_exam = arrangement == Arrangement::ByExam;
            match (names.is_empty(), taken.is_empty()) {
                (true, false) if !is_by_exam => return Err(missing("student")),
                (false, true) if is_by_exam => return Err(invalid("the exam is missing")),
                (false, true) => without_exam.push(row),
                _ => {}
            }

            for name in names {
                let student = sittings.students.number(name)?;
                for &exam in &taken {
                    sittings.add(student, exam)?;
                }
            }
            Ok(())
        };
        add().map_err(|error| row.locate(error))?;
    }

    if let Some(first) = without_exam.first() {
        // In a report that is grouped by exam, a blank stands for the exam above.
        let are_many = without_exam.len() > 1 && 4 * without_exam.len() > body.rows.len();
        if are_many && exams.columns.len() == 1 && !exams.splitter.is_list() {
            return Err(first.locate(missing("exam")));
        }
        context.warn(format!(
            "rows with a student and no exam are left out ({}), such as line {}",
            without_exam.len(),
            first.line()
        ));
    }
    Ok(sittings)
}

fn missing(what: &str) -> crate::FormatError {
    invalid(format!(
        "the {what} is missing: every row needs one, also where it is that of the row above"
    ))
}
