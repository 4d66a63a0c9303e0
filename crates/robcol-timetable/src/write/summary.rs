//! An outcome for a terminal.

use robcol_core::words::counted;
use robcol_report::printable;

use super::facts;
use crate::conflict::Conflict;
use crate::outcome::{Answer, Assessment, Changes, Outcome, Task};
use crate::term::Term;

const LABEL_WIDTH: usize = 10;
/// A conflict shows no more clashes, and no more students of each. Its JSON has them all.
const SHOWN_CLASHES: usize = 30;
pub(super) const SHOWN_STUDENTS: usize = 5;
/// A timetable with more exams is no use on a screen.
const SHOWN_EXAMS: usize = 200;

pub(super) fn of(outcome: &Outcome) -> String {
    let term = &outcome.term;
    let mut lines = Vec::new();
    let mut fact = |label: &str, text: &str| lines.push(format!("{label:LABEL_WIDTH$} {text}"));

    fact("term", &format!("{}: {}", term.name, facts::size(outcome)));
    for reading in &term.readings {
        fact("read as", reading);
    }
    for stated in facts::all(outcome) {
        fact(stated.label, &stated.text);
    }
    fact("time", &format!("{:.3} s", outcome.seconds));

    let details = match &outcome.answer {
        Answer::Timetable(assessment) => details(outcome, assessment),
        Answer::Conflict(found) => conflict(term, found),
        Answer::Unknown => Vec::new(),
    };
    if !details.is_empty() {
        lines.push(String::new());
        lines.extend(details);
    }
    lines
        .iter()
        .map(|line| printable(line.trim_end()) + "\n")
        .collect()
}

fn details(outcome: &Outcome, assessment: &Assessment) -> Vec<String> {
    let term = &outcome.term;
    match &assessment.made_by {
        Task::Check => assessment
            .faults
            .iter()
            .map(|fault| facts::finding(term, fault, usize::MAX))
            .collect(),
        Task::Repair { changes, .. } => moves(term, changes, assessment),
        Task::Plan { .. } if term.exams.len() > SHOWN_EXAMS => Vec::new(),
        Task::Plan { .. } => timetable(term, assessment),
    }
}

fn timetable(term: &Term, assessment: &Assessment) -> Vec<String> {
    let mut rows = Vec::new();
    for ((slot, exams), seats) in term
        .slots
        .iter()
        .zip(term.exams_by_slot(&assessment.placed))
        .zip(term.seats())
    {
        let names: Vec<_> = exams
            .iter()
            .map(|&exam| &term.exams[exam].name[..])
            .collect();
        let when = if term.has_stated_days {
            slot.when()
        } else {
            String::new()
        };
        rows.push([
            when,
            slot.name.clone(),
            facts::seats(term.size_of(&exams), seats),
            names.join(", "),
        ]);
    }
    in_columns(&rows)
}

fn moves(term: &Term, changes: &Changes, assessment: &Assessment) -> Vec<String> {
    let mut rows = Vec::new();
    for moved in &changes.moves {
        let from = format!("from {}", facts::old_slot(term, &moved.from));
        rows.push([
            term.exams[moved.exam].with_title(),
            from,
            format!("to {}", term.slots[moved.to].name),
        ]);
    }
    for &exam in &changes.added {
        let slot = assessment.placed[exam].map_or("", |slot| &term.slots[slot].name);
        rows.push([
            term.exams[exam].with_title(),
            "is new".into(),
            format!("in {slot}"),
        ]);
    }
    in_columns(&rows)
}

fn conflict(term: &Term, conflict: &Conflict) -> Vec<String> {
    let mut lines = vec![facts::conflict_lead(conflict.is_minimal).into()];
    let (clashes, others): (Vec<_>, Vec<_>) = conflict
        .findings
        .iter()
        .partition(|finding| finding.kind == "clash");
    for finding in others.iter().chain(clashes.iter().take(SHOWN_CLASHES)) {
        lines.push(format!(
            "  {}",
            facts::finding(term, finding, SHOWN_STUDENTS)
        ));
    }
    if clashes.len() > SHOWN_CLASHES {
        lines.push(format!(
            "  and {}, which the JSON lists",
            counted(clashes.len() - SHOWN_CLASHES, "further pair")
        ));
    }
    lines
}

/// Each row as a line, with two spaces between columns that are not empty.
fn in_columns<const N: usize>(rows: &[[String; N]]) -> Vec<String> {
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).filter(|&(_, width)| width > 0);
        cells
            .map(|(cell, width)| format!("{cell:width$}  "))
            .collect()
    };
    rows.iter().map(line).collect()
}
