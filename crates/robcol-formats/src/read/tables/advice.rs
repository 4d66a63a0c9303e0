//! What to say about a table that shows no format, or two: what was seen, and the options for each
//! reading. Every reading is tried first, so the advice works.

use foldhash::HashSet;
use robcol_core::words::counted;

use super::body::Body;
use super::{ends, enrolments, neighbors, read_as};
use crate::Spelling;
use crate::error::{ErrorKind, FormatError, invalid, quoted};
use crate::numbers::is_number;
use crate::read::grid::Grid;
use crate::read::reading::Context;
use crate::read::{Column, Format, ReadOptions, Role};
use crate::table::Row;

/// Readings are suggested by this many rows,
const SAMPLE_ROWS: usize = 5_000;
/// and by no more columns than this.
const MAX_COLUMNS: usize = 20;
/// Advice has no more readings that differ only in their columns.
const MAX_OF_A_KIND: usize = 2;
/// Where one of the students and the exams is known, this many columns are offered for the other.
const MAX_UNKNOWN_COLUMNS: usize = 4;

/// One way to read the table.
struct Candidate {
    meaning: String,
    format: Format,
    columns: Vec<Column>,
}

impl Candidate {
    fn new(meaning: impl Into<String>, format: Format) -> Self {
        Self {
            meaning: meaning.into(),
            format,
            columns: Vec::new(),
        }
    }

    fn with(mut self, role: Role, heading: String) -> Self {
        self.columns.push(Column::new(role, heading));
        self
    }

    fn works(&self, rows: &[Row], options: &ReadOptions) -> bool {
        let mut options = options.clone();
        options.format = Some(self.format);
        options.columns.extend(self.columns.iter().cloned());
        read_as(self.format, rows, "", &mut Context::new(&options)).is_ok()
    }

    fn advice(&self, spelling: Spelling) -> String {
        format!(
            "for {}, give {}",
            self.meaning,
            spelling.reading(Some(self.format), &self.columns)
        )
    }
}

/// The table's shape and its first row.
pub(super) fn seen(body: &Body) -> String {
    let rows = body.rows.len();
    let columns = body.width;
    let is_ragged = body.rows.iter().any(|row| row.width() != columns);

    let most = if is_ragged { "up to " } else { "" };
    let shape = format!(
        "it has {} of {most}{}",
        counted(rows, "row"),
        counted(columns, "column")
    );
    match (body.header, body.rows.first()) {
        (Some(header), _) => format!("{shape}, under the headings {}", header.shown()),
        (None, Some(first)) => {
            format!("{shape} and no headings, and starts with {}", first.shown())
        }
        (None, None) => shape,
    }
}

fn candidates(body: &Body, options: &ReadOptions) -> Vec<Candidate> {
    let columns = body.data_columns();
    let is_numeric = |column: usize| body.values(column).all(is_number);
    let has_ends = body.roles.ends().is_some();
    let mut all = Vec::new();
    if columns.len() == 1 || body.rows.len() == 1 {
        all.push(Candidate::new(
            "condensed distances, as SciPy's pdist gives them",
            Format::Distances,
        ));
    }

    let named = columns.iter().filter(|&&column| {
        body.header
            .is_none_or(|header| !header.text(column).is_empty())
    });
    let named: Vec<_> = named.copied().collect();
    if neighbors::Lists::find(body, options).is_some() {
        all.push(Candidate::new(
            "regions with lists of their neighbors",
            Format::Edges,
        ));
    } else if has_ends
        || named.len() == 2
        || named.len() == 3 && named.iter().any(|&column| is_numeric(column))
    {
        all.push(Candidate::new("a list of edges", Format::Edges));
        if named.len() > 2 {
            all.push(Candidate::new(
                "pairs whose numbers are penalties",
                Format::Weights,
            ));
            all.push(Candidate::new(
                "distances, one pair a row",
                Format::Distances,
            ));
        }
    }

    if columns.len() > 2 {
        all.extend(candidates_of_alike_columns(
            body,
            named.len() > 3 && !has_ends,
        ));
    }
    if !has_ends {
        all.extend(enrolment_candidates(body, &columns));
    }
    if !has_ends && columns.len() > 2 {
        all.extend(candidates_among_many_columns(body, &columns));
    }

    let mut seen = HashSet::default();
    all.retain(|candidate| {
        seen.insert(
            options
                .spelling
                .reading(Some(candidate.format), &candidate.columns),
        )
    });
    all
}

/// Columns with the same kind of name are the ends of a pair, or a student's choices.
fn candidates_of_alike_columns(body: &Body, with_pairs: bool) -> Vec<Candidate> {
    let mut all = Vec::new();
    for group in ends::alike_columns(body).into_iter().take(MAX_OF_A_KIND) {
        let headings: Vec<_> = group
            .iter()
            .take(MAX_OF_A_KIND)
            .map(|&column| quoted(&body.heading(column)))
            .collect();
        let headings = headings.join(" and ");

        if with_pairs && let [a, b] = group[..] {
            let pairs = |meaning: String, format| {
                Candidate::new(meaning, format)
                    .with(Role::A, body.selector(a))
                    .with(Role::B, body.selector(b))
            };
            all.push(pairs(format!("edges between {headings}"), Format::Edges));

            let mut numeric = body
                .other_columns(&group)
                .into_iter()
                .filter(|&column| body.values(column).all(is_number));
            if let Some(value) = numeric.next_back() {
                let heading = quoted(&body.heading(value));
                let selector = body.selector(value);
                let penalties = pairs(
                    format!("those pairs with penalties in {heading}"),
                    Format::Weights,
                );
                all.push(penalties.with(Role::Weight, selector.clone()));
                all.push(
                    pairs("their distances".into(), Format::Distances)
                        .with(Role::Distance, selector),
                );
            }
        }

        // Without other columns, the candidate with all columns as exams says the same.
        if body.header.is_some() && !body.other_columns(&group).is_empty() {
            let meaning = format!("one student a row, with exams in columns such as {headings}");
            let students =
                Candidate::new(meaning, Format::Enrolments).with(Role::Student, "none".into());
            all.push(group.iter().fold(students, |own, &column| {
                own.with(Role::Exam, body.selector(column))
            }));
        }
    }
    all
}

/// Enrolments in one or two columns of a wider table, as forms and registrars write them.
fn candidates_among_many_columns(body: &Body, columns: &[usize]) -> Vec<Candidate> {
    let sample = body.sample(SAMPLE_ROWS);
    let columns = &columns[..columns.len().min(MAX_COLUMNS)];
    let heading = |column: usize| quoted(&body.heading(column));

    let mut all = Vec::new();
    for &column in columns
        .iter()
        .filter(|&&column| enrolments::has_lists(&sample, column))
        .take(MAX_OF_A_KIND)
    {
        let meaning = format!(
            "one student a row, with a list of exams in {}",
            heading(column)
        );
        let students =
            Candidate::new(meaning, Format::Enrolments).with(Role::Student, "none".into());
        all.push(students.with(Role::Exam, body.selector(column)));
    }
    if body.header.is_none() || body.roles.has(Role::Student) || body.roles.has(Role::Exam) {
        return all;
    }

    // Students outnumber exams, each has several of the other, and no row has the same two as
    // another.
    let counts: Vec<_> = columns
        .iter()
        .map(|&column| (column, sample.distinct(column).len()))
        .collect();
    let mut found = 0;
    for &(student, students) in &counts {
        for &(exam, exams) in &counts {
            let fits = found < MAX_OF_A_KIND
                && students > exams
                && !sample.determines(student, exam)
                && !sample.determines(exam, student)
                && !enrolments::has_repeated_pairs(&sample, [student, exam]);
            if fits {
                let meaning = format!(
                    "enrolments with the students in {} and the exams in {}",
                    heading(student),
                    heading(exam)
                );
                let students = Candidate::new(meaning, Format::Enrolments)
                    .with(Role::Student, body.selector(student));
                all.push(students.with(Role::Exam, body.selector(exam)));
                found += 1;
            }
        }
    }
    all
}

/// The readings of a matrix that take any numbers.
fn matrix_advice(rows: &[Row], options: &ReadOptions) -> Vec<String> {
    let all = [
        Candidate::new("a matrix of weights", Format::Weights),
        Candidate::new(
            "a matrix in which every entry that is not 0 is a clash",
            Format::Adjacency,
        ),
    ];
    let working = all
        .iter()
        .filter(|candidate| candidate.works(rows, options));
    working
        .map(|candidate| candidate.advice(options.spelling))
        .collect()
}

/// Adds to the error of a matrix that was taken for distances or for H what else it could be.
pub(super) fn as_other_matrix(
    mut error: FormatError,
    rows: &[Row],
    options: &ReadOptions,
) -> FormatError {
    let advice = matrix_advice(rows, options);
    if !advice.is_empty() {
        let stop = if error.cause.ends_with('?') { "" } else { "." };
        error.cause += &format!("{stop} Otherwise: {}", advice.join("; "));
    }
    error
}

fn enrolment_candidates(body: &Body, columns: &[usize]) -> Vec<Candidate> {
    let [first, second, ..] = columns[..] else {
        return Vec::new();
    };
    let holding = |role: Role, column: usize| {
        let meaning = format!(
            "enrolments with the {}s in {}",
            role.name(),
            quoted(&body.heading(column))
        );
        Candidate::new(meaning, Format::Enrolments).with(role, body.selector(column))
    };
    let wide = |role: Role, other: Role| {
        let mut wide = holding(role, first).with(other, format!("{}..", second + 1));
        wide.meaning += &format!(" and their {}s in all the other columns", other.name());
        wide
    };

    let mut all = Vec::new();
    for (role, other) in [(Role::Student, Role::Exam), (Role::Exam, Role::Student)] {
        if enrolments::tick_columns(body, first).is_ok_and(|ticks| ticks.len() > 1) {
            all.push(holding(role, first));
        } else if let Some(known) = body.roles.one(role) {
            let unknown = columns
                .iter()
                .filter(|&&column| column != known)
                .take(MAX_UNKNOWN_COLUMNS);
            if known == first && columns.len() > 2 {
                all.push(wide(role, other));
            }
            all.extend(
                unknown.map(|&column| holding(other, column).with(role, body.selector(known))),
            );
        } else if !body.roles.has(other) && columns.len() == 2 {
            all.push(holding(role, first).with(other, body.selector(second)));
        } else if !body.roles.has(other) {
            all.push(wide(role, other));
        }
    }

    if body.header.is_none() {
        let meaning = "enrolments with the exams of one student in each row";
        all.push(Candidate::new(meaning, Format::Enrolments).with(Role::Exam, "1..".into()));
    } else if body
        .roles
        .one(Role::Student)
        .or(body.roles.one(Role::Exam))
        .is_none()
    {
        let meaning = "enrolments with each exam's students under its heading";
        all.push(Candidate::new(meaning, Format::Enrolments).with(Role::Student, "1..".into()));
    }
    all
}

fn working_advice(body: &Body, rows: &[Row], options: &ReadOptions) -> Vec<String> {
    let working = candidates(body, options)
        .into_iter()
        .filter(|candidate| candidate.works(rows, options));
    let mut advice: Vec<_> = working
        .map(|candidate| candidate.advice(options.spelling))
        .collect();

    // Blanks or ticks keep a matrix from being known as one, unless it is read as of edges.
    let as_adjacency = ReadOptions {
        format: Some(Format::Adjacency),
        ..options.clone()
    };
    if Grid::read(rows, &Context::new(&as_adjacency)).is_ok_and(|grid| grid.is_certain()) {
        advice.splice(..0, matrix_advice(rows, options));
    }
    advice
}

/// Adds to a matrix's error why the table was taken for one, and what else it could be.
pub(super) fn as_no_matrix(
    mut error: FormatError,
    body: &Body,
    rows: &[Row],
    options: &ReadOptions,
) -> FormatError {
    if error.kind == ErrorKind::Invalid && body.header.is_none() {
        error.cause += &format!(
            ". It is taken for a matrix since it is mostly numbers, and {}",
            seen(body)
        );
        let advice = working_advice(body, rows, options);
        if !advice.is_empty() {
            error.cause += &format!(". If it is none: {}", advice.join("; "));
        }
    }
    error
}

/// Whether several columns have numbers with fractions, which are seldom names.
fn has_measurements(body: &Body) -> bool {
    let is_measured = |&column: &usize| {
        body.values(column).all(is_number)
            && body.values(column).any(|value| value.contains(['.', ',']))
    };
    body.data_columns().into_iter().filter(is_measured).count() > 1
}

pub(super) fn unrecognized(body: &Body, rows: &[Row], options: &ReadOptions) -> FormatError {
    let spelling = options.spelling;
    if let Some(column) = body.roles.one(Role::Shared)
        && body.roles.has(Role::Exam)
        && body.width == 2
    {
        return enrolments::head_counts_error(body, (Role::Student, column));
    }

    let mut advice = working_advice(body, rows, options);
    if advice.is_empty() {
        advice.push(
            "robcol reads lists of pairs or enrolments, and square or triangular matrices".into(),
        );
    }
    if body.width > 3 || body.header.is_some() && advice.len() == 1 {
        advice.push(format!(
            "{column_option} names the columns of any other table, by role and heading",
            column_option = spelling.name("column")
        ));
    }
    if has_measurements(body) {
        advice.push("if each row is a point or a person, group divides the rows".into());
    }

    let cause = format!(
        "the table does not show what it holds: {}. Say which: {}",
        seen(body),
        advice.join("; ")
    );
    invalid(cause).of_kind(ErrorKind::Ambiguous)
}
