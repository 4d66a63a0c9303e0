//! An outcome as tables of typed cells, for a workbook or for CSV.

use robcol_office::{Cell, Table};

use super::facts::{self, capitalized};
use crate::outcome::{Assessment, Changes, Outcome};
use crate::term::{Term, natural_order};

/// Columns that no row fills are left out.
pub(super) fn table<'a>(name: &str, headings: &[&str], mut rows: Vec<Vec<Cell<'a>>>) -> Table<'a> {
    let is_used =
        |column: usize| rows.is_empty() || rows.iter().any(|row| row[column] != Cell::Empty);
    let used: Vec<_> = (0..headings.len()).map(is_used).collect();
    for row in &mut rows {
        let mut used = used.iter();
        row.retain(|_| used.next() == Some(&true));
    }

    let headings = headings.iter().zip(used).filter(|(_, is_used)| *is_used);
    Table {
        name: capitalized(name),
        headings: headings.map(|(heading, _)| capitalized(heading)).collect(),
        rows,
    }
}

/// The sheets of a workbook.
pub(super) fn all<'a>(outcome: &'a Outcome, assessment: &'a Assessment) -> Vec<Table<'a>> {
    let mut tables = vec![
        timetable(outcome, assessment),
        students(outcome, assessment),
        slots(outcome, assessment),
    ];
    tables.extend(assessment.changes().map(|changes| moves(outcome, changes)));
    tables.push(summary(outcome, assessment));
    tables
}

/// The headings of [`when`].
const WHEN: [&str; 5] = ["slot", "date", "day", "start", "end"];

/// When a slot is, or an exam in it. A day is named only where it has no date.
fn when(term: &Term, slot: Option<usize>, exam: Option<usize>) -> [Cell<'_>; 5] {
    let Some(at) = slot else {
        return [const { Cell::Empty }; 5];
    };
    let slot = &term.slots[at];
    let day = slot
        .day
        .as_ref()
        .filter(|day| term.has_stated_days && day.date.is_none());
    let end = match exam {
        Some(exam) => term.end(exam, at),
        None => slot
            .start
            .zip(slot.length)
            .map(|(start, length)| start + length),
    };
    [
        Cell::text(&slot.name),
        slot.date().map_or(Cell::Empty, Cell::Date),
        day.map_or(Cell::Empty, |day| Cell::text(&day.label)),
        slot.start.map_or(Cell::Empty, Cell::Time),
        end.map_or(Cell::Empty, Cell::Time),
    ]
}

fn named(term: &Term, exam: usize) -> [Cell<'_>; 2] {
    let exam = &term.exams[exam];
    [Cell::text(&exam.name), Cell::text(&exam.title)]
}

/// In time order, with any exams that have no slot last.
pub(super) fn timetable<'a>(outcome: &'a Outcome, assessment: &Assessment) -> Table<'a> {
    let term = &outcome.term;
    let words = outcome.words();
    let mut exams = term.exams_by_name();
    exams.sort_by_key(|&exam| assessment.placed[exam].unwrap_or(usize::MAX));

    let row = |exam: usize| {
        let head_count = [Cell::Count(term.exams[exam].head_count())];
        [
            &named(term, exam)[..],
            &when(term, assessment.placed[exam], Some(exam)),
            &head_count,
        ]
        .concat()
    };
    let students = format!("{}s", words.student);
    let headings = [&[words.exam, "title"], &WHEN[..], &[&students]].concat();
    table("timetable", &headings, exams.into_iter().map(row).collect())
}

/// A row for each student and exam, which can be filtered or merged into letters.
fn students<'a>(outcome: &'a Outcome, assessment: &Assessment) -> Table<'a> {
    let term = &outcome.term;
    let words = outcome.words();
    let mut students: Vec<_> = term.students.iter().collect();
    students.sort_by_cached_key(|student| natural_order(&student.name));

    let mut rows = Vec::new();
    for student in students {
        let mut exams = student.exams.clone();
        exams.sort_by_key(|&exam| assessment.placed[exam].unwrap_or(usize::MAX));
        let who = [Cell::text(&student.name), Cell::text(&student.full_name)];
        for exam in exams {
            rows.push(
                [
                    &who[..],
                    &named(term, exam),
                    &when(term, assessment.placed[exam], Some(exam)),
                ]
                .concat(),
            );
        }
    }

    let headings = [&[words.student, "name", words.exam, "title"], &WHEN[..]].concat();
    table(&format!("{}s", words.student), &headings, rows)
}

fn slots<'a>(outcome: &'a Outcome, assessment: &Assessment) -> Table<'a> {
    let term = &outcome.term;
    let mut rows = Vec::new();
    for (slot, (exams, seats)) in term
        .exams_by_slot(&assessment.placed)
        .iter()
        .zip(term.seats())
        .enumerate()
    {
        let counts = [
            Cell::Count(exams.len() as u64),
            Cell::Count(term.size_of(exams)),
            seats.map_or(Cell::Empty, Cell::Count),
        ];
        rows.push([&when(term, Some(slot), None)[..], &counts].concat());
    }

    let exams = format!("{}s", outcome.words().exam);
    table(
        "slots",
        &[&WHEN[..], &[&exams, "taken", "seats"]].concat(),
        rows,
    )
}

fn moves<'a>(outcome: &'a Outcome, changes: &Changes) -> Table<'a> {
    let term = &outcome.term;
    let mut rows = Vec::new();
    for moved in &changes.moves {
        let from = [Cell::text(facts::old_slot(term, &moved.from))];
        rows.push(
            [
                &named(term, moved.exam)[..],
                &from,
                &when(term, Some(moved.to), Some(moved.exam)),
            ]
            .concat(),
        );
    }
    table(
        "moves",
        &[&[outcome.words().exam, "title", "from", "to"], &WHEN[1..]].concat(),
        rows,
    )
}

fn summary<'a>(outcome: &Outcome, assessment: &Assessment) -> Table<'a> {
    let row = |label: &str, text: String| vec![Cell::text(capitalized(label)), Cell::text(text)];
    let mut rows = vec![row("term", facts::size(outcome))];
    rows.extend(
        facts::all(outcome)
            .into_iter()
            .map(|fact| row(fact.label, fact.text)),
    );

    let faults = assessment.faults.iter();
    rows.extend(faults.map(|fault| row("fault", facts::finding(&outcome.term, fault, usize::MAX))));
    table("summary", &["about", "this timetable"], rows)
}
