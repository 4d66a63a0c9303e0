//! Enrolments without headings. A `.stu` file has the exams of one student on each line, or a
//! student and then one exam.

use foldhash::HashSet;

use super::lists::Splitter;
use crate::error::{ErrorKind, Result, invalid};
use crate::read::draft::Draft;
use crate::read::enrolments::Sittings;
use crate::read::reading::Context;
use crate::read::tables::looks::Look;
use crate::read::{Format, Role};
use crate::table::Row;

/// With fewer lines, a pattern in the first column can be chance.
const TELLING_LINES: usize = 4;

/// Whether each line starts with its student.
fn starts_with_student(rows: &[Row], context: &mut Context) -> Result<bool> {
    let spelling = context.options.spelling;
    let as_students = spelling.columns(&[(Role::Student, "1"), (Role::Exam, "2..")]);
    let by_exam = spelling.columns(&[(Role::Exam, "1"), (Role::Student, "2..")]);
    let as_exams = spelling.columns(&[(Role::Exam, "1..")]);

    let firsts: HashSet<_> = rows.iter().filter_map(|row| row.filled().next()).collect();
    let others: HashSet<_> = rows.iter().flat_map(|row| row.filled().skip(1)).collect();
    let are_pairs = rows.iter().all(|row| row.filled().count() == 2);
    let is_apart = firsts.is_disjoint(&others) && !others.is_empty();

    // Codes of one kind have the same letters before their digits, and about the same length.
    let kind = |text: &str| {
        let look = Look::of(text);
        let stem = text.trim_end_matches(|last: char| last.is_ascii_digit());
        (
            look.has_digit,
            look.has_letter,
            look.has_digit.then(|| stem.to_owned()),
        )
    };
    let first_kinds: HashSet<_> = firsts.iter().map(|text| kind(text)).collect();
    let shortest = firsts.iter().map(|text| text.len()).min().unwrap_or(0);
    let is_other_kind =
        |text: &str| !first_kinds.contains(&kind(text)) || text.len() + 2 <= shortest;
    let stands_out = first_kinds.len() == 1 && others.iter().all(|text| is_other_kind(text));
    if is_apart
        && stands_out
        && firsts.len() > 1
        && (are_pairs || firsts.len() == rows.len())
        && firsts.iter().all(|text| Look::of(text).has_digit)
    {
        if rows.len() < TELLING_LINES || !are_pairs || firsts.len() < others.len() {
            context.warn(format!(
                "each line is read as a student and then exams; if all are exams, give {as_exams}"
            ));
        }
        return Ok(true);
    }

    if rows.len() < TELLING_LINES {
        return Ok(false);
    }

    let is_grouped = rows.chunk_by(|a, b| a.text(0) == b.text(0)).count() == firsts.len();
    if are_pairs
        && (is_grouped || is_apart)
        && firsts.len() < rows.len()
        && firsts.len() > others.len()
    {
        let cause = format!(
            "each line has two names: give {as_students} if they are a student and an exam, or \
             {as_exams} if they are one student's two exams"
        );
        return Err(invalid(cause).of_kind(ErrorKind::Ambiguous));
    }
    if is_apart
        && firsts.len() == rows.len()
        && others.len() < rows.iter().map(|row| row.filled().count() - 1).sum()
        && !are_pairs
    {
        let cause = format!(
            "each line starts with a name that is nowhere else: give {as_students} if it is a \
             student, \
             {by_exam} if it is an exam with its students, or {as_exams} if all are exams"
        );
        return Err(invalid(cause).of_kind(ErrorKind::Ambiguous));
    }

    if are_pairs && (is_grouped || is_apart) || is_apart && firsts.len() == rows.len() {
        context.warn(format!(
            "each line is read as the exams of one student; if it starts with the student, give \
             {as_students}, and if with an exam that its students follow, {by_exam}"
        ));
    }
    Ok(false)
}

pub(super) fn read(rows: &[Row], context: &mut Context) -> Result<Draft> {
    let rows: Vec<_> = rows
        .iter()
        .copied()
        .filter(|row| !row.text(0).starts_with('#'))
        .collect();
    if let Some((first, others)) = rows.split_first()
        && others.len() >= TELLING_LINES
        && first.filled().eq([others.len().to_string().as_str()])
    {
        context.warn(format!(
            "line {} ({}) is read as an exam, though it is the number of the other lines: \
             delete it if it is a count",
            first.line(),
            first.shown()
        ));
    }

    let is_named = starts_with_student(&rows, context)?;
    let layout = if is_named {
        "a student and then exams on each line"
    } else {
        "one student's exams on each line"
    };
    context.read_as(Format::Enrolments, layout);
    context.count("rows", rows.len());

    // With no heading to go by, a cell is a list only if the user says so.
    let splitter = context.options.list.map_or(Splitter::Whole, Splitter::At);
    let mut sittings = Sittings::new(context);
    for (at, row) in rows.iter().enumerate() {
        let mut columns = row.filled_columns();
        let student = if is_named && let Some(column) = columns.next() {
            sittings.students.number(row.name(column)?)?
        } else {
            at
        };
        for column in columns {
            for name in splitter.split(row.value(column)?) {
                let exam = sittings.exams.number(name)?;
                sittings.add(student, exam)?;
            }
        }
    }
    sittings.into_draft(context)
}
