//! The exams of a file from the 2007 International Timetabling Competition. Under `[Exams:n]`, each
//! line has an exam's duration and then its students. The competition numbers the exams from 0.

use super::Sittings;
use crate::error::{Result, invalid, quoted};
use crate::read::Format;
use crate::read::draft::Draft;
use crate::read::reading::Context;

pub(crate) fn is_competition_file(text: &str) -> bool {
    text.get(..7)
        .is_some_and(|start| start.eq_ignore_ascii_case("[Exams:"))
}

pub(in super::super) fn read_competition_file(text: &str, context: &mut Context) -> Result<Draft> {
    context.read_as(Format::Enrolments, "ITC 2007");
    let mut lines = text
        .lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty());
    let (heading, line) = lines.next().unwrap_or_default();
    let announced = heading
        .split_once(':')
        .and_then(|(_, rest)| rest.strip_suffix(']')?.trim().parse::<usize>().ok());
    let announced = announced.ok_or_else(|| {
        invalid(format!(
            "expected [Exams:COUNT], but found {}",
            quoted(heading)
        ))
        .on_line(line)
    })?;

    let mut sittings = Sittings::new(context);
    for (statement, line) in lines.take_while(|(line, _)| !line.starts_with('[')) {
        let exam = sittings.exams.declare(sittings.exams.len().to_string())?;
        for (at, number) in statement
            .split(',')
            .map(str::trim)
            .filter(|word| !word.is_empty())
            .enumerate()
        {
            if number.parse::<u64>().is_err() {
                let cause = format!(
                    "expected a duration and students' numbers, but found {}",
                    quoted(number)
                );
                return Err(invalid(cause).on_line(line));
            }
            if at > 0 {
                let student = sittings.students.number(number)?;
                sittings.add(student, exam)?;
            }
        }
    }

    let listed = sittings.exams.len();
    if listed != announced {
        context.warn(format!(
            "the header announces {announced} exams, but the file lists {listed}: is it cut off?"
        ));
    }
    context.warn(
        "only the exams and their students are read: durations, periods, rooms and \
        constraints are not",
    );
    sittings.into_draft(context)
}
