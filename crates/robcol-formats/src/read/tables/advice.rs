//! What to say about a table that shows no format, or two: what was seen, and the options for each
//! reading. Every reading is tried first, so the advice works.

use super::body::Body;
use super::{enrolments, read_as};
use crate::error::{ErrorKind, FormatError, invalid, quoted};
use crate::numbers::is_number;
use crate::read::reading::Context;
use crate::read::{Column, Format, ReadOptions, Role};
use crate::table::Row;

/// One way to read the table.
struct Candidate {
    meaning: String,
    format: Format,
    columns: Vec<Column>,
}

impl Candidate {
    fn new(meaning: impl Into<String>, format: Format) -> Self {
        Self { meaning: meaning.into(), format, columns: Vec::new() }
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

    fn options(&self) -> String {
        let columns = self
            .columns
            .iter()
            .map(|column| format!(" {}", column_option(column.role, &column.heading)));
        format!("⟦from {}⟧{}", self.format.name(), columns.collect::<String>())
    }
}

pub(super) fn column_option(role: Role, heading: &str) -> String {
    format!("⟦column {}={heading}⟧", role.name())
}

/// What names the column in an option: its heading if that is plain and its own, or its number.
pub(super) fn selector(body: &Body, column: usize) -> String {
    let heading = body.header.map_or("", |header| header.text(column));
    let is_plain = !heading.is_empty() && !heading.contains(['\n', '\'', '"']);
    if is_plain && super::stated_columns(heading, body.header, body.width) == Some(vec![column]) {
        heading.into()
    } else {
        (column + 1).to_string()
    }
}

/// The table's shape and its first row.
pub(super) fn seen(body: &Body) -> String {
    let (rows, columns) = (body.rows.len(), body.width);
    let is_ragged = body.rows.iter().any(|row| row.width() != columns);
    let counted =
        |count: usize, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    let most = if is_ragged { "up to " } else { "" };
    let shape = format!("it has {} of {most}{}", counted(rows, "row"), counted(columns, "column"));
    match (body.header, body.rows.first()) {
        (Some(header), _) => format!("{shape}, under the headings {}", header.shown()),
        (None, Some(first)) => {
            format!("{shape} and no headings, and starts with {}", first.shown())
        }
        (None, None) => shape,
    }
}

fn candidates(body: &Body) -> Vec<Candidate> {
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
    let named = columns
        .iter()
        .filter(|&&column| body.header.is_none_or(|header| !header.text(column).is_empty()));
    let named: Vec<_> = named.copied().collect();
    if has_ends
        || named.len() == 2
        || named.len() == 3 && named.iter().any(|&column| is_numeric(column))
    {
        all.push(Candidate::new("a list of edges", Format::Edges));
        if named.len() > 2 {
            all.push(Candidate::new("pairs whose numbers are penalties", Format::Weights));
            all.push(Candidate::new("distances, one pair a row", Format::Distances));
        }
    }
    if !has_ends {
        all.extend(enrolment_candidates(body, &columns));
    }
    all
}

fn enrolment_candidates(body: &Body, columns: &[usize]) -> Vec<Candidate> {
    let [first, second, ..] = columns[..] else { return Vec::new() };
    let holding = |role: Role, column: usize| {
        let meaning =
            format!("enrolments with the {}s in {}", role.name(), quoted(&body.heading(column)));
        Candidate::new(meaning, Format::Enrolments).with(role, selector(body, column))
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
            let unknown = columns.iter().filter(|&&column| column != known).take(4);
            if known == first && columns.len() > 2 {
                all.push(wide(role, other));
            }
            all.extend(
                unknown.map(|&column| holding(other, column).with(role, selector(body, known))),
            );
        } else if !body.roles.has(other) && columns.len() == 2 {
            all.push(holding(role, first).with(other, selector(body, second)));
        } else if !body.roles.has(other) {
            all.push(wide(role, other));
        }
    }
    if body.header.is_none() {
        let meaning = "enrolments with the exams of one student in each row";
        all.push(Candidate::new(meaning, Format::Enrolments).with(Role::Exam, "1..".into()));
    } else if body.roles.one(Role::Student).or(body.roles.one(Role::Exam)).is_none() {
        let meaning = "enrolments with each exam's students under its heading";
        all.push(Candidate::new(meaning, Format::Enrolments).with(Role::Student, "1..".into()));
    }
    all
}

fn working_advice(body: &Body, rows: &[Row], options: &ReadOptions) -> Vec<String> {
    let working = candidates(body).into_iter().filter(|candidate| candidate.works(rows, options));
    working
        .map(|candidate| format!("for {}, give {}", candidate.meaning, candidate.options()))
        .collect()
}

/// Adds to a matrix's error why the table was taken for one, and what else it could be.
pub(super) fn as_no_matrix(
    mut error: FormatError,
    body: &Body,
    rows: &[Row],
    options: &ReadOptions,
) -> FormatError {
    if error.kind == ErrorKind::Invalid && body.header.is_none() {
        error.cause +=
            &format!(". It is taken for a matrix since it is mostly numbers, and {}", seen(body));
        let advice = working_advice(body, rows, options);
        if !advice.is_empty() {
            error.cause += &format!(". If it is none: {}", advice.join("; "));
        }
    }
    error
}

pub(super) fn unrecognized(body: &Body, rows: &[Row], options: &ReadOptions) -> FormatError {
    if let (Some(column), true) =
        (body.roles.one(Role::Shared), body.roles.has(Role::Exam) && body.width == 2)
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
        advice.push("⟦column⟧ names the columns of any other table, by role and heading".into());
    }
    let cause = format!(
        "the table does not show what it holds: {}. Say which: {}",
        seen(body),
        advice.join("; ")
    );
    invalid(cause).of_kind(ErrorKind::Ambiguous)
}
