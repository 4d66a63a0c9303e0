//! A small workbook to start from. Its term is made up, and its students are just numbers.

use chrono::{Days, NaiveDate};

use robcol_office::{Cell, workbook};

use super::tables::table;
use crate::error::{Result, wrong};
use crate::term::Minutes;

/// Each with its code, its title and its minutes.
const EXAMS: [(&str, &str, u64); 12] = [
    ("MAT101", "Algebra", 120),
    ("MAT102", "Statistics", 120),
    ("PHY101", "Mechanics", 180),
    ("CHE101", "Chemistry", 120),
    ("BIO101", "Cell Biology", 120),
    ("CSC101", "Programming", 120),
    ("ECO101", "Economics", 120),
    ("HIS101", "Modern History", 180),
    ("LAW101", "Contract Law", 120),
    ("FRE101", "French", 90),
    ("SPA101", "Spanish", 90),
    ("MUS101", "Music Theory", 90),
];

/// So many students sit each of these sets of exams.
const CHOICES: [(usize, &[usize]); 10] = [
    (12, &[0, 2, 5]),
    (8, &[0, 1, 5, 6]),
    (9, &[2, 3, 0]),
    (10, &[3, 4, 1]),
    (7, &[6, 8, 7]),
    (6, &[7, 9, 11]),
    (5, &[7, 10, 8]),
    (4, &[6, 1, 10]),
    (3, &[4, 9]),
    (2, &[11, 5, 2]),
];

/// From Monday, 2 June 2031, each day has these slots: a name, a start, an end and the seats.
const DAYS: [&str; 4] = ["Mon", "Tue", "Wed", "Thu"];
const SLOTS: [(&str, Minutes, Minutes, u64); 2] =
    [("am", 9 * 60, 12 * 60, 60), ("pm", 14 * 60, 16 * 60, 40)];

const RULES: [[&str; 5]; 6] = [
    ["fixed", "MAT101", "Mon am", "", "Already announced"],
    [
        "allowed",
        "CHE101",
        "Tue am; Wed am; Thu am",
        "",
        "The laboratory is free in the mornings",
    ],
    [
        "not",
        "LAW101",
        "Mon am; Mon pm",
        "",
        "The examiner is away",
    ],
    ["preferred", "HIS101", "Tue am", "", "Long scripts to mark"],
    ["together", "FRE101", "", "SPA101", "They share a paper"],
    ["apart", "MUS101", "", "ECO101", "One invigilator"],
];

const NOTES: [[&str; 2]; 6] = [
    [
        "Enrolments",
        "One row for each student and exam. Further columns do no harm.",
    ],
    [
        "Exams",
        "Optional. Titles are printed, and an exam gets no slot that is shorter than it is.",
    ],
    [
        "Slots",
        "In any order. End and Seats may be left empty. Seats are those of all rooms together, \
         since rooms are not assigned.",
    ],
    [
        "Rules",
        "Optional. fixed, allowed, not and preferred take an exam and slots, or a date for all \
         slots of that day. together and apart take exams. A cell can list several, with ; \
         between them.",
    ],
    [
        "To solve it",
        "robcol timetable THIS.xlsx -o timetable.xlsx -o timetable.html",
    ],
    [
        "After changes",
        "robcol timetable THIS.xlsx --keep timetable.xlsx -o repaired.xlsx",
    ],
];

/// The bytes of an xlsx workbook that solves as it is.
pub fn template() -> Result<Vec<u8>> {
    let exam =
        |&(code, title, minutes)| vec![Cell::text(code), Cell::text(title), Cell::Count(minutes)];
    let tables = [
        table("enrolments", &["student", "exam"], enrolments()),
        table(
            "exams",
            &["exam", "title", "minutes"],
            EXAMS.iter().map(exam).collect(),
        ),
        table("slots", &["slot", "date", "start", "end", "seats"], slots()),
        table(
            "rules",
            &["rule", "exam", "slots", "other exams", "note"],
            texts(RULES),
        ),
        table("notes", &["about", "how"], texts(NOTES)),
    ];
    workbook(&tables).map_err(wrong)
}

fn texts<const N: usize>(
    rows: impl IntoIterator<Item = [&'static str; N]>,
) -> Vec<Vec<Cell<'static>>> {
    rows.into_iter()
        .map(|row| row.map(Cell::text).into())
        .collect()
}

fn enrolments() -> Vec<Vec<Cell<'static>>> {
    let students = CHOICES
        .into_iter()
        .flat_map(|(count, exams)| std::iter::repeat_n(exams, count));
    let mut rows = Vec::new();
    for (exams, number) in students.zip(1..) {
        for &exam in exams {
            rows.push(vec![
                Cell::text(format!("S{number:03}")),
                Cell::text(EXAMS[exam].0),
            ]);
        }
    }
    rows
}

fn slots() -> Vec<Vec<Cell<'static>>> {
    let monday = NaiveDate::from_ymd_opt(2031, 6, 2).unwrap_or_default();
    let mut rows = Vec::new();
    for (day, after) in DAYS.into_iter().zip(0..) {
        for (part, start, end, seats) in SLOTS {
            let date = Cell::Date(monday + Days::new(after));
            rows.push(vec![
                Cell::text(format!("{day} {part}")),
                date,
                Cell::Time(start),
                Cell::Time(end),
                Cell::Count(seats),
            ]);
        }
    }
    rows
}
