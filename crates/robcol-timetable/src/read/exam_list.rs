//! A list with a row for each exam: its title, length and speakers, and columns such as `Fixed
//! slot`.

use std::collections::HashSet;

use robcol::formats::sheets::quoted;
use robcol_core::words::counted;

use super::cells;
use super::headings::{Heading, Kind};
use super::names::{ExamNames, Names};
use super::rule_book::RuleBook;
use super::table::Table;
use crate::error::Result;
use crate::term::{Exam, Term};

pub(super) fn is_in(table: &Table, exams: &ExamNames) -> bool {
    let Some(column) = table.exam_column(exams) else {
        return false;
    };

    // Further enrolments would name an exam again for each student.
    let distinct: HashSet<_> = table.values(column).collect();
    let is_of_students =
        table.has(Heading::Student) && distinct.len() < table.values(column).count();
    !is_of_students
        && used_columns(table, column).len() > usize::from(slot_column(table, column).is_some())
}

fn title_column(table: &Table, exam_column: usize) -> Option<usize> {
    let mut columns = [Heading::Title, Heading::Name, Heading::Exam]
        .into_iter()
        .flat_map(|heading| table.columns(heading));
    columns.find(|&column| column != exam_column)
}

/// One that gives the exams slots, without saying that they are fixed.
fn slot_column(table: &Table, exam_column: usize) -> Option<usize> {
    let columns = [Heading::Slot, Heading::Date]
        .into_iter()
        .filter_map(|heading| table.column(heading));
    columns.into_iter().find(|&column| column != exam_column)
}

fn rule_columns(table: &Table) -> impl Iterator<Item = (usize, Kind)> {
    table
        .headings
        .iter()
        .enumerate()
        .filter_map(|(column, heading)| match heading {
            Heading::Rule(kind) => Some((column, *kind)),
            Heading::Speaker => Some((column, Kind::Speaker)),
            _ => None,
        })
}

fn used_columns(table: &Table, exam_column: usize) -> Vec<usize> {
    let single = [
        Some(exam_column),
        title_column(table, exam_column),
        table.column(Heading::Length),
    ];
    single
        .into_iter()
        .flatten()
        .chain(rule_columns(table).map(|(column, _)| column))
        .collect()
}

/// Adds titles and lengths, and the exams that nobody is enrolled in.
pub(super) fn add_exams(term: &mut Term, table: &Table) -> Result<()> {
    let mut names = ExamNames::new(&term.exams);
    let Some(exam_column) = table.exam_column(&names) else {
        return Ok(());
    };
    term.readings
        .push(table.reading("exams", &used_columns(table, exam_column)));

    let with_slots = slot_column(table, exam_column);
    if let Some(column) = with_slots {
        term.warnings.push(format!(
            "{}: the column {} is not read; to keep the exams there, head it \"Fixed slot\"",
            table.place,
            quoted(table.title(column))
        ));
    }

    // An old timetable, or a list of rules, brings no exams of its own.
    let title_column = title_column(table, exam_column);
    let is_catalog = with_slots.is_none()
        && (title_column.is_some() || rule_columns(table).all(|(_, kind)| kind == Kind::Speaker));
    if is_catalog && add_unknown_exams(term, table, exam_column, &names) {
        names = ExamNames::new(&term.exams);
    }

    let length_column = table.column(Heading::Length);
    for &row in &table.rows {
        let Some(exam) = names.find(table.value(row, exam_column)?) else {
            continue;
        };
        let exam = &mut term.exams[exam];
        if let Some(title) = table.filled(row, title_column)? {
            exam.title = title.into();
        }
        if let Some(length) = table
            .filled(row, length_column)?
            .filter(|text| !cells::is_placeholder(text))
        {
            exam.length = Some(cells::length(length).map_err(|cause| table.error(row, cause))?);
        }
    }
    Ok(())
}

/// Tells whether there were any.
fn add_unknown_exams(
    term: &mut Term,
    table: &Table,
    exam_column: usize,
    names: &ExamNames,
) -> bool {
    let mut seen = HashSet::new();
    let is_new = |name: &&str| names.all_in(name).is_err() && seen.insert(name.to_lowercase());
    let unknown: Vec<_> = table.values(exam_column).filter(is_new).collect();
    let Some(first) = unknown.first() else {
        return false;
    };

    term.warnings.push(format!(
        "{}: nobody is enrolled in {} of it, such as {}; they get slots all the same",
        table.place,
        counted(unknown.len(), "exam"),
        quoted(first)
    ));
    term.exams.extend(unknown.iter().map(|&name| Exam {
        name: name.into(),
        ..Exam::default()
    }));
    true
}

pub(super) fn add_rules(book: &mut RuleBook, table: &Table, names: &Names) -> Result<()> {
    let Some(exam_column) = table.exam_column(&names.exams) else {
        return Ok(());
    };
    for (column, kind) in rule_columns(table) {
        // Such a column has either other exams, or a label that a group's exams share.
        let is_exam = |text| names.exams.all_in(text).is_ok();
        let has_exams = table.values(column).any(is_exam);

        for &row in &table.rows {
            let text = table.value(row, column)?;
            if text.is_empty() || cells::is_placeholder(text) {
                continue;
            }

            let place = table.place.at(row.number());
            let located = |cause| table.error(row, cause);
            let exams = names
                .exams
                .read(table.value(row, exam_column)?)
                .map_err(located)?;
            match kind {
                Kind::Speaker => book.add_speakers(text, &exams, Some(place)),
                Kind::Together | Kind::Apart if has_exams => {
                    let others = names.exams.read(text).map_err(located)?;
                    book.add_pairs(kind, &exams, &others, place);
                }
                Kind::Together | Kind::Apart => book.add_to_group(kind, text, &exams, Some(place)),
                _ => book.add_slots(
                    kind,
                    &exams,
                    &names.slots.read(text).map_err(located)?,
                    place,
                ),
            }
        }
    }
    Ok(())
}
