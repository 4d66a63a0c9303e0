//! Students and their exams: one student a line, or a table `student,exam`. Exams that share a
//! student are edges.

use std::collections::HashMap;

use robcol_core::{InstanceBuilder, InstanceError, MAX_PAIRS, VertexSet};

use super::relations::Names;
use super::{Draft, PenaltyRule};
use crate::error::{Result, invalid};
use crate::numbers::penalty_of_probability;
use crate::table::{Table, restored};

/// A million students with forty exams each stay under this.
const MAX_CLASHES: u64 = 1_000_000_000;

const STUDENT: &[&str] = &["student", "studentid", "students", "studentname"];
const EXAM: &[&str] = &["exam", "examid", "exams", "course", "courseid"];

pub(super) fn has_header(table: &Table) -> bool {
    table.under_header([STUDENT, EXAM]).is_some()
}

pub(super) fn read(table: &Table, warnings: &mut Vec<String>) -> Result<Draft<'static>> {
    let (mut exams, mut students) = (Names::default(), Vec::<Vec<usize>>::new());
    if let Some((header, [student, exam], rows)) = table.under_header([STUDENT, EXAM]) {
        let mut numbers = HashMap::new();
        for row in rows.iter().filter(|row| row.cells != header.cells) {
            table.check_width(header, row).map_err(|error| error.on_line(row.line))?;
            match (row.cell(student), restored(row.cell(exam))) {
                ("", "") => {}
                ("", _) | (_, "") => {
                    return Err(invalid("the student or the exam is missing").on_line(row.line));
                }
                (student, exam) => {
                    let number = *numbers.entry(student.to_lowercase()).or_insert(students.len());
                    students.resize(students.len().max(number + 1), Vec::new());
                    students[number].push(exams.number(exam)?);
                }
            }
        }
    } else {
        if table.comma_separated {
            warnings.push(
                "there is no header student,exam, so each line is read as the exams of one student"
                    .into(),
            );
        }
        for row in table.rows.iter().filter(|row| !row.cell(0).starts_with('#')) {
            students.push(row.filled().map(|exam| exams.number(exam)).collect::<Result<_>>()?);
        }
    }
    let (mut builder, vertices) = exams.into_builder(warnings)?;
    let n = vertices.len();
    let (mut head_counts, mut sitters) = (vec![0; n], vec![Vec::new(); n]);
    for (student, own) in students.iter_mut().enumerate() {
        own.iter_mut().for_each(|exam| *exam = vertices[*exam]);
        own.sort_unstable();
        own.dedup();
        for &exam in own.iter() {
            head_counts[exam] += 1;
            sitters[exam].push(student);
        }
    }
    if students.iter().map(|own| (own.len() as u64).pow(2) / 2).sum::<u64>() > MAX_CLASHES {
        return Err(invalid(format!(
            "the students have more than {MAX_CLASHES} pairs of exams between them, which is the limit"
        )));
    }
    for (v, sitters) in sitters.iter().enumerate() {
        let earlier = sitters
            .iter()
            .flat_map(|&student| students[student].iter().copied().take_while(|&u| u < v));
        VertexSet::of(v, earlier).iter().try_for_each(|u| builder.edge(u, v))?;
    }
    Ok(Draft {
        default_rule: Some(PenaltyRule::Probability),
        head_counts: Some(head_counts),
        ..Draft::new(builder)
    })
}

/// Section 2.1 of Yáñez and Ramírez: the chance that a pair becomes an edge is its share of the
/// products of head counts over all non-edges.
pub(super) fn add_probabilities(
    builder: &mut InstanceBuilder,
    head_counts: &[u32],
    warnings: &mut Vec<String>,
) -> Result<()> {
    let n = head_counts.len();
    if n * (n - 1) / 2 > MAX_PAIRS {
        return Err(invalid(format!(
            "{}: use --penalty product, which lists no pairs",
            InstanceError::TooManyPairs
        )));
    }
    let adjacency = builder.clone().build(1)?.0.adjacency();
    let non_edges = || {
        (0..n)
            .flat_map(|u| (u + 1..n).map(move |v| (u, v)))
            .filter(|&(u, v)| !adjacency[u].contains(v))
    };
    let product = |(u, v): (usize, usize)| f64::from(head_counts[u]) * f64::from(head_counts[v]);
    let total: f64 = non_edges().map(product).sum();
    for (u, v) in non_edges() {
        if product((u, v)) < total {
            builder.penalty(u, v, penalty_of_probability(product((u, v)) / total))?;
        } else {
            warnings.push("only one pair of exams shares no student, so it has probability 1 and counts as an edge".into());
            builder.edge(u, v)?;
        }
    }
    Ok(())
}
