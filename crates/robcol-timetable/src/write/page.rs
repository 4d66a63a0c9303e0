//! An outcome as one page that prints well, with no scripts and nothing to fetch. It names students
//! only where something is wrong, so a valid timetable's page can be handed out.

use std::collections::BTreeSet;

use robcol_report::escaped;

use super::facts::{self, capitalized};
use super::picture;
use super::summary::SHOWN_STUDENTS;
use crate::finding::Finding;
use crate::outcome::{Answer, Assessment, Changes, Outcome};
use crate::student_load::days_in_turn;
use crate::term::{Minutes, Slot, Term, clock};

const STYLE: &str = include_str!("page.css");
/// A grid with more columns would not fit on paper, so a day then takes several rows.
const MOST_COLUMNS: usize = 5;
/// Slots without days stand this many in a row.
const COLUMNS_WITHOUT_DAYS: usize = 3;
/// From this many exams on, the grid has smaller type, and leaves the titles to the index.
const CROWDED_EXAMS: usize = 150;
/// Names up to this long can stand side by side.
const SHORT_NAME: usize = 9;

pub(super) fn of(outcome: &Outcome) -> String {
    let term = &outcome.term;
    let title = format!("{}: timetable", term.name);
    let body = match &outcome.answer {
        Answer::Timetable(assessment) => sections(outcome, assessment),
        Answer::Conflict(conflict) => format!(
            "<h2>There is no timetable</h2>\n<p>{}</p>\n{}",
            facts::conflict_lead(conflict.is_minimal),
            findings(term, &conflict.findings, SHOWN_STUDENTS)
        ),
        Answer::Unknown => about(outcome),
    };

    robcol_office::page(&title, &facts::size(outcome), STYLE, &body)
}

fn sections(outcome: &Outcome, assessment: &Assessment) -> String {
    let term = &outcome.term;
    let words = outcome.words();
    let mut page = String::new();
    if !assessment.faults.is_empty() {
        page += "<h2>This timetable has faults</h2>\n";
        page += &findings(term, &assessment.faults, usize::MAX);
    }
    if let Some(changes) = assessment
        .changes()
        .filter(|changes| !changes.moves.is_empty())
    {
        page += &moves(outcome, changes);
    }

    page += &Grid::new(term, assessment).table();
    page += &format!("<h2>The {}s' load</h2>\n", words.student);
    page += &picture::figure(term, &assessment.load, words);
    page += &about(outcome);
    page += &format!("<h2>{}s by name</h2>\n", capitalized(words.exam));
    page + &index(term, assessment)
}

fn findings(term: &Term, all: &[Finding], most_students: usize) -> String {
    let item = |finding| {
        format!(
            "<li>{}</li>\n",
            escaped(&facts::finding(term, finding, most_students))
        )
    };
    format!(
        "<ul class=\"faults\">\n{}</ul>\n",
        all.iter().map(item).collect::<String>()
    )
}

fn about(outcome: &Outcome) -> String {
    let row = |fact: facts::Fact| {
        format!(
            "<tr><th scope=\"row\">{}</th><td>{}</td></tr>\n",
            capitalized(fact.label),
            escaped(&capitalized(&fact.text))
        )
    };
    let for_readers = facts::all(outcome)
        .into_iter()
        .filter(|fact| fact.label != facts::MORE_TIME);
    let rows: String = for_readers.map(row).collect();
    format!(
        "<h2>About this timetable</h2>\n<table class=\"plain\">\n{rows}</table>\n<p class=\"note\">Rooms are not assigned here.</p>\n"
    )
}

/// The slot as a student would look for it.
fn time_of(term: &Term, slot: &Slot) -> String {
    match (term.has_stated_days, slot.start) {
        (true, Some(_)) => slot.when(),
        (true, None)
            if slot
                .date()
                .is_some_and(|date| !slot.name.starts_with(&date.to_string())) =>
        {
            format!("{}, {}", slot.when(), slot.name)
        }
        _ => slot.name.clone(),
    }
}

fn moves(outcome: &Outcome, changes: &Changes) -> String {
    let term = &outcome.term;
    let mut rows = String::new();
    for moved in &changes.moves {
        let from = match moved.from.slot() {
            Some(slot) => time_of(term, &term.slots[slot]),
            None => facts::old_slot(term, &moved.from),
        };
        let cells = [
            term.exams[moved.exam].with_title(),
            from,
            time_of(term, &term.slots[moved.to]),
        ];
        rows += &format!(
            "<tr>{}</tr>\n",
            cells
                .map(|cell| format!("<td>{}</td>", escaped(&cell)))
                .concat()
        );
    }

    let exam = capitalized(outcome.words().exam);
    format!(
        "<h2>Changes</h2>\n<table class=\"plain\">\n<thead><tr><th>{exam}</th><th>Was</th><th>Is now</th></tr></thead>\n{rows}</table>\n<h2>All {}s</h2>\n",
        outcome.words().exam
    )
}

fn exam_label(term: &Term, exam: usize) -> String {
    let exam = &term.exams[exam];
    format!(
        "<span class=\"exam\">{}</span> {}",
        escaped(&exam.name),
        escaped(&exam.title)
    )
    .trim_end()
    .into()
}

fn index(term: &Term, assessment: &Assessment) -> String {
    let item = |exam: usize| {
        let when = assessment.placed[exam]
            .map_or("no slot".into(), |slot| time_of(term, &term.slots[slot]));
        format!(
            "<li><span>{}</span><span class=\"when\">{}</span></li>\n",
            exam_label(term, exam),
            escaped(&when)
        )
    };
    format!(
        "<ul class=\"index\">\n{}</ul>\n",
        term.exams_by_name()
            .into_iter()
            .map(item)
            .collect::<String>()
    )
}

/// A row for each day, and a cell for each slot.
struct Grid<'a> {
    term: &'a Term,
    exams: Vec<Vec<usize>>,
    seats: Vec<Option<u64>>,
    moved: BTreeSet<usize>,
    /// The columns, if the slots have few enough different starts.
    starts: Vec<Minutes>,
}

impl<'a> Grid<'a> {
    fn new(term: &'a Term, assessment: &Assessment) -> Self {
        let mut starts: BTreeSet<_> = term.slots.iter().filter_map(|slot| slot.start).collect();
        let is_each_placed = term.slots.array_windows().all(|[a, b]| {
            a.start.is_some() && b.start.is_some() && (&a.day, a.start) != (&b.day, b.start)
        });
        if starts.len() > MOST_COLUMNS || !term.has_days() || !is_each_placed {
            starts.clear();
        }

        let moves = assessment
            .changes()
            .into_iter()
            .flat_map(|changes| &changes.moves);
        Self {
            term,
            exams: term.exams_by_slot(&assessment.placed),
            seats: term.seats(),
            moved: moves.map(|moved| moved.exam).collect(),
            starts: starts.into_iter().collect(),
        }
    }

    fn is_crowded(&self) -> bool {
        self.term.exams.len() >= CROWDED_EXAMS
    }

    /// Each row's slots.
    fn rows(&self) -> Vec<Vec<usize>> {
        let slots: Vec<_> = (0..self.term.slots.len()).collect();
        if !self.term.has_days() {
            return slots.chunks(COLUMNS_WITHOUT_DAYS).map(Vec::from).collect();
        }
        let day_of = days_in_turn(self.term);
        let days = slots.chunk_by(|&a, &b| day_of[a] == day_of[b]);
        days.flat_map(|day| day.chunks(MOST_COLUMNS))
            .map(Vec::from)
            .collect()
    }

    fn table(&self) -> String {
        let crowded = if self.is_crowded() { " crowded" } else { "" };
        let mut table = format!("<table class=\"grid{crowded}\">\n");
        if !self.starts.is_empty() {
            let heading = |&start: &Minutes| format!("<th scope=\"col\">{}</th>", clock(start));
            let headings: String = self.starts.iter().map(heading).collect();
            table += &format!(
                "<thead><tr><th class=\"day\" scope=\"col\">Day</th>{headings}</tr></thead>\n"
            );
        }

        let rows = self.rows();
        let width = rows
            .iter()
            .map(Vec::len)
            .max()
            .unwrap_or(0)
            .max(self.starts.len());
        for row in &rows {
            table += "<tr>";
            if let Some(day) = &self.term.slots[row[0]].day {
                table += &format!(
                    "<th class=\"day\" scope=\"row\">{}</th>",
                    escaped(&day.label)
                );
            }
            for column in 0..width {
                let slot = match self.starts.get(column) {
                    Some(&start) => row
                        .iter()
                        .find(|&&slot| self.term.slots[slot].start == Some(start)),
                    None => row.get(column),
                };
                table += &format!(
                    "<td>{}</td>",
                    slot.map(|&slot| self.cell(slot)).unwrap_or_default()
                );
            }
            table += "</tr>\n";
        }
        table + "</table>\n"
    }

    fn cell(&self, at: usize) -> String {
        let term = self.term;
        let slot = &term.slots[at];
        let exams = &self.exams[at];

        // A name that only repeats the day and the time is left out.
        let mut about = Vec::new();
        if slot.start.is_none()
            || slot
                .date()
                .is_none_or(|date| !slot.name.starts_with(&date.to_string()))
        {
            about.push(escaped(&slot.name));
        }
        match (slot.start, slot.length) {
            (Some(start), Some(length)) => {
                about.push(format!("{}–{}", clock(start), clock(start + length)))
            }
            (Some(start), None) if self.starts.is_empty() => about.push(clock(start)),
            _ => {}
        }

        let item = |&exam: &usize| {
            let class = if self.moved.contains(&exam) {
                " class=\"changed\""
            } else {
                ""
            };
            let label = if self.is_crowded() {
                escaped(&term.exams[exam].name)
            } else {
                exam_label(term, exam)
            };
            format!("<li{class}>{label}</li>")
        };
        let is_short = |&exam: &usize| {
            let exam = &term.exams[exam];
            (self.is_crowded() || exam.title.is_empty()) && exam.name.chars().count() <= SHORT_NAME
        };
        format!(
            "<div class=\"slot\"><span>{}</span><span>{}</span></div><ul{}>{}</ul>",
            about.join(", "),
            facts::seats(term.size_of(exams), self.seats[at]),
            if exams.iter().all(is_short) {
                " class=\"codes\""
            } else {
                ""
            },
            exams.iter().map(item).collect::<String>()
        )
    }
}
