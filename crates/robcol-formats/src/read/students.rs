//! Enrolments with their students, of whom an instance keeps nothing.

use super::draft::Found;
use super::reading::Context;
use super::{ReadOptions, Reading, check_filters_applied, enrolments, tables};
use crate::error::{Result, invalid};
use crate::table::Table;

/// Who sits which exam.
#[doc(hidden)]
pub struct Enrolments {
    pub exams: Vec<String>,
    /// Each with the positions of their exams, in order.
    pub students: Vec<(String, Vec<usize>)>,
    pub reading: Reading,
    pub warnings: Vec<String>,
}

impl Enrolments {
    pub(crate) fn of_table(table: Table, extension: &str, options: &ReadOptions) -> Result<Self> {
        Self::read(options, |context| tables::read(table, extension, context))
    }

    pub(crate) fn of_competition_file(text: &str, options: &ReadOptions) -> Result<Self> {
        Self::read(options, |context| {
            Ok(enrolments::read_competition_file(text, context)?.into())
        })
    }

    fn read(
        options: &ReadOptions,
        reader: impl FnOnce(&mut Context) -> Result<Found>,
    ) -> Result<Self> {
        let mut context = Context::new(options);
        context.students = Some(Vec::new());
        let found = reader(&mut context)?;
        check_filters_applied(&context)?;

        let students = context.students.unwrap_or_default();
        match found {
            Found::Instance(draft) if !students.is_empty() => Ok(Self {
                exams: draft.builder.labels(),
                students,
                reading: context.reading,
                warnings: context.warnings,
            }),
            _ => Err(invalid(format!(
                "there are no students in it (it is read as {}): enrolments are needed, such as a \
                 column of students and one of exams",
                context.reading.format.name()
            ))),
        }
    }
}
