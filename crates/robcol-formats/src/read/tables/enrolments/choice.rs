//! Which columns have the students and the exams, where several headings could.

use super::merged::are_word_and_number;
use crate::error::{ErrorKind, FormatError, Result, invalid, quoted};
use crate::read::Role;
use crate::read::reading::Context;
use crate::read::tables::body::Body;
use crate::read::tables::headings::{DOUBT_OF_SECTIONS, Form, Heading};
use crate::text::letters;

/// Of exam columns that say the same, the first of these names the vertices.
const NAMING_ORDER: [&str; 5] = ["exam", "examid", "exams", "course", "courseid"];

type Candidate = (usize, Heading);

/// The columns of the students, and those of the exams.
pub(super) fn columns(body: &Body, context: &mut Context) -> Result<(Vec<usize>, Vec<usize>)> {
    let students = students(body);
    let student = match students[..] {
        [only] => Some(only),
        _ => None,
    };
    let exams = exams(body, student, context)?;
    Ok((students, exams))
}

/// The candidates that have values, or else all.
fn candidates(body: &Body, role: Role) -> Vec<Candidate> {
    let all = body.roles.all(role);
    let filled: Vec<_> = all
        .clone()
        .filter(|&(column, _)| body.values(column).next().is_some())
        .collect();
    if filled.is_empty() {
        all.collect()
    } else {
        filled
    }
}

/// The column, with the others of its series: `Exam 1` and `Exam 2`, or `Exam` twice.
fn with_series(body: &Body, all: &[Candidate], (column, best): Candidate) -> Vec<usize> {
    let is_alike = |&&(other, heading): &&Candidate| {
        let is_same_kind = (heading.doubt, heading.form) == (best.doubt, best.form);
        is_same_kind && (heading.is_numbered || best.is_numbered)
            || letters(&body.heading(other)) == letters(&body.heading(column))
    };
    all.iter()
        .filter(is_alike)
        .map(|&(column, _)| column)
        .collect()
}

fn students(body: &Body) -> Vec<usize> {
    if body.roles.is_stated(Role::Student) {
        return body
            .roles
            .all(Role::Student)
            .map(|(column, _)| column)
            .collect();
    }
    let mut all = candidates(body, Role::Student);
    if all.len() > 1 {
        // `ID` or `Enrolment No` numbers the rows, if another column's students recur and its own
        // do not.
        let uniques: Vec<_> = all
            .iter()
            .map(|&(column, _)| body.is_unique(column))
            .collect();
        let has_one_exam = body
            .roles
            .all(Role::Exam)
            .all(|(_, heading)| !heading.is_numbered && !heading.is_plural);
        if uniques.contains(&false) && has_one_exam {
            let mut uniques = uniques.into_iter();
            all.retain(|(_, heading)| !(uniques.next() == Some(true) && heading.doubt > 0));
        }
    }

    // An identifier that some rows lack is no use.
    let gaps = |column: usize| body.values(column).count() < body.rows.len();
    let rank = |&&(column, heading): &&Candidate| {
        (
            !heading.is_numbered && gaps(column),
            heading.form == Form::Name,
            heading.doubt,
            heading.form,
        )
    };
    all.iter()
        .min_by_key(rank)
        .map_or_else(Vec::new, |&best| with_series(body, &all, best))
}

fn exams(body: &Body, student: Option<usize>, context: &mut Context) -> Result<Vec<usize>> {
    if body.roles.is_stated(Role::Exam) {
        return Ok(body
            .roles
            .all(Role::Exam)
            .map(|(column, _)| column)
            .collect());
    }
    let mut all = candidates(body, Role::Exam);
    let rank = |(_, heading): &Candidate| (heading.doubt, heading.form);
    all.sort_by_key(rank);
    if let Some(&best) = all
        .iter()
        .find(|&&candidate| with_series(body, &all, candidate).len() > 1)
    {
        let mut series = with_series(body, &all, best);
        series.sort_unstable();
        return Ok(series);
    }

    // A column in which no student has two values is the programme or the form, if another has
    // more.
    if let Some(student) = student
        && all.len() > 1
    {
        let has_lists = |column| super::lists::has_lists(body, column) && body.is_unique(student);
        let varies =
            |&(column, _): &Candidate| !body.determines(student, column) || has_lists(column);
        let varying: Vec<_> = all.iter().copied().filter(varies).collect();
        if !varying.is_empty() {
            all = varying;
        }
    }

    let Some(&(best, heading)) = all.first() else {
        return Ok(Vec::new());
    };
    let is_same = |column: usize| {
        column == best || body.determines(best, column) && body.determines(column, best)
    };
    let (same, others): (Vec<_>, Vec<_>) = all
        .iter()
        .copied()
        .partition(|&(column, _)| is_same(column));
    // An identifier can tell apart two exams of one name, and that is no second reading.
    let is_rival = |&&(column, other): &&Candidate| {
        other.form != Form::Name
            && other.doubt < DOUBT_OF_SECTIONS
            && !(other.doubt == heading.doubt && body.determines(best, column))
    };
    if let Some(&rival) = others.iter().find(is_rival) {
        return between_rivals(body, (best, heading), rival, context);
    }

    let place = |&(column, heading): &Candidate| {
        let place = NAMING_ORDER
            .iter()
            .position(|title| *title == letters(&body.heading(column)));
        (place.unwrap_or(NAMING_ORDER.len()), heading.form)
    };
    Ok(same
        .into_iter()
        .min_by_key(place)
        .map(|(column, _)| column)
        .into_iter()
        .collect())
}

/// The exams' columns, where two that say different things could have them.
fn between_rivals(
    body: &Body,
    (best, heading): Candidate,
    (rival, other): Candidate,
    context: &mut Context,
) -> Result<Vec<usize>> {
    // `GEO` and `101` are one name, which [`super::rows`] puts together.
    let is_halved =
        |word, number| are_word_and_number(body, word, number) && !body.determines(number, word);
    if is_halved(best, rival) || is_halved(rival, best) {
        return Ok(vec![best.min(rival), best.max(rival)]);
    }

    let is_familiar = |column: usize| NAMING_ORDER.contains(&&*letters(&body.heading(column)));
    let option = |column| body.option(Role::Exam, &[column]);
    let (chosen, unchosen) = match (is_familiar(best), is_familiar(rival)) {
        (true, _) => (best, rival),
        (_, true) if other.form <= heading.form => (rival, best),
        _ if heading.form < other.form => (best, rival),
        _ => {
            let [a, b] = [best, rival].map(|column| quoted(&body.heading(column)));
            let cause = format!(
                "both {a} and {b} could have the exams: give {} or {}",
                option(best),
                option(rival)
            );
            return Err(invalid(cause).of_kind(ErrorKind::Ambiguous));
        }
    };

    context.warn(format!(
        "the exams are read from {}; if they are in {}, give {}",
        quoted(&body.heading(chosen)),
        quoted(&body.heading(unchosen)),
        option(unchosen)
    ));
    Ok(vec![chosen])
}

/// A column such as `Students` that only counts them, with its role.
pub(super) fn counts_column(
    body: &Body,
    students: &[usize],
    exams: &[usize],
) -> Option<(Role, usize)> {
    let counts = |role: Role, columns: &[usize], owners: &[usize]| {
        let [column] = columns[..] else { return None };
        let is_plural = body.roles.all(role).any(|(own, heading)| {
            // `Enrolment` can be a count too.
            own == column
                && (heading.is_plural || role == Role::Student && heading.doubt == 1)
                && heading.form == Form::Plain
        });

        let mut values = body.values(column).peekable();
        let is_counted = values.peek().is_some() && values.all(|text| text.parse::<u32>().is_ok());
        let is_once_each = match owners {
            [owner] => body.is_unique(*owner),
            _ => owners.len() == 2 && body.roles.ends().is_some(),
        };
        (is_plural && is_counted && is_once_each).then_some((role, column))
    };
    counts(Role::Student, students, exams).or_else(|| counts(Role::Exam, exams, students))
}

pub(in super::super) fn head_counts_error(
    body: &Body,
    (role, column): (Role, usize),
) -> FormatError {
    let what = if role == Role::Student {
        "head counts"
    } else {
        "numbers of exams"
    };
    let cause = format!(
        "the column {} seems to hold {what}, not {}s, and those do not say which exams share a \
         student: \
         export one row for each student and exam. If its numbers do name {}s, give {}",
        quoted(&body.heading(column)),
        role.name(),
        role.name(),
        body.option(role, &[column])
    );
    invalid(cause).of_kind(ErrorKind::Ambiguous)
}
