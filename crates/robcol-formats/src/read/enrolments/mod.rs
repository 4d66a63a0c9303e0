//! Students and their exams, however a file lists them. Exams that share a student are edges.

mod competition;

pub(crate) use competition::is_competition_file;
pub(super) use competition::read_competition_file;
use robcol_core::{InstanceBuilder, InstanceError, MAX_PAIRS, VertexSet};

use super::PenaltyRule;
use super::draft::Draft;
use super::names::Names;
use super::reading::Context;
use crate::error::{Result, invalid, quoted};
use crate::numbers::penalty_of_probability;

/// A million students with forty exams each stay under this.
const MAX_CLASHES: u64 = 1_000_000_000;
/// Lists in cells could otherwise multiply out to more than memory holds.
const MAX_SITTINGS: usize = 100_000_000;

/// A real student may take all exams, if they are fewer than this.
const TELLING_EXAMS: usize = 5;
/// No real student takes this many exams,
const IMPLAUSIBLE_EXAMS: usize = 15;
/// and also this many times as many as the usual student.
const IMPLAUSIBLE_FACTOR: usize = 5;

/// Who sits which exam.
pub(super) struct Sittings<'a> {
    pub(super) students: Names<'a>,
    pub(super) exams: Names<'a>,
    /// Each a student and an exam.
    pairs: Vec<(u32, u32)>,
}

impl Sittings<'_> {
    pub(super) fn new(context: &Context) -> Self {
        Self {
            students: Names::unlimited(context),
            exams: Names::of_vertices(context),
            pairs: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, student: usize, exam: usize) -> Result<()> {
        if self.pairs.len() >= MAX_SITTINGS {
            return Err(invalid(format!(
                "there are more than {MAX_SITTINGS} enrolments, which is the limit"
            )));
        }
        self.pairs.push((student as u32, exam as u32));
        Ok(())
    }

    pub(super) fn into_draft(self, context: &mut Context) -> Result<Draft> {
        let spelling = context.options.spelling;
        let Self {
            students,
            exams,
            mut pairs,
        } = self;
        students.warn_of_merged("student", context);
        let are_numbers = students.len() > 1
            && (0..students.len()).all(|at| students.name(at).parse::<u16>().is_ok());

        pairs.sort_unstable();
        pairs.dedup();
        warn_of_placeholder(&students, exams.len(), &pairs, context);

        warn_of_empty_exams(&exams, &pairs, context);

        // From here on exams are vertices, and each student's are in order.
        let (mut builder, vertices) = exams.into_builder(context)?;
        for (_, exam) in &mut pairs {
            *exam = vertices[*exam as usize] as u32;
        }
        for own in pairs.chunk_by_mut(|a, b| a.0 == b.0) {
            own.sort_unstable();
        }
        if let Some(kept) = &mut context.students {
            *kept = with_their_exams(&students, &pairs);
        }
        drop(students);

        let students: Vec<_> = pairs.chunk_by(|a, b| a.0 == b.0).collect();
        if students
            .iter()
            .map(|own| (own.len() as u64).pow(2) / 2)
            .sum::<u64>()
            > MAX_CLASHES
        {
            return Err(invalid(format!(
                "the students have more than {MAX_CLASHES} pairs of exams between them, which \
                 is the limit"
            )));
        }

        let mut sitters = vec![Vec::new(); vertices.len()];
        for (student, own) in students.iter().enumerate() {
            for &(_, exam) in *own {
                sitters[exam as usize].push(student as u32);
            }
        }

        let has_shared_counts = context.options.penalty == Some(PenaltyRule::Clashes);
        for (v, sitters) in sitters.iter().enumerate() {
            let exams = |&student: &u32| {
                students[student as usize]
                    .iter()
                    .map(|&(_, exam)| exam as usize)
            };
            let earlier = sitters
                .iter()
                .flat_map(|student| exams(student).take_while(|&u| u < v));
            if has_shared_counts {
                add_shared_counts(&mut builder, v, earlier)?;
            } else {
                for u in VertexSet::of(v, earlier).iter() {
                    builder.edge(u, v)?;
                }
            }
        }

        context.count("students", students.len());
        context.count("exams", vertices.len());
        context.count("enrolments", pairs.len());
        if students.len() == pairs.len() && vertices.len() > 1 {
            context.warn(format!(
                "no student has two exams, so nothing clashes: check the columns that \
                    were \
                 read, which {column_option} can name, and whether cells hold lists, which \
                 {list_option} can split",
                column_option = spelling.name("column"),
                list_option = spelling.name("list")
            ));
        }
        if pairs.len() == vertices.len()
            && students.len() < pairs.len()
            && are_numbers
            && vertices.len() > 2
        {
            context.warn(
                "no exam has two students: check that the students' column does not \
                hold head counts",
            );
        }

        Ok(Draft {
            default_rule: Some(PenaltyRule::Probability),
            has_shared_counts,
            head_counts: Some(sitters.iter().map(|sitters| sitters.len() as u32).collect()),
            ..Draft::new(builder)
        })
    }
}

/// `earlier` has an exam before `v` once for each student that the two share.
fn add_shared_counts(
    builder: &mut InstanceBuilder,
    v: usize,
    earlier: impl Iterator<Item = usize>,
) -> Result<()> {
    let mut shared = foldhash::HashMap::<usize, u64>::default();
    for u in earlier {
        *shared.entry(u).or_default() += 1;
    }
    for (u, count) in shared {
        builder.penalty(u, v, count.into())?;
    }
    Ok(())
}

/// Warns of a student with so many exams that the name may stand for many people, as `anonymous`
/// does. `pairs` are in order.
fn warn_of_placeholder(
    students: &Names,
    exams: usize,
    pairs: &[(u32, u32)],
    context: &mut Context,
) {
    let spelling = context.options.spelling;
    let mut loads: Vec<_> = pairs
        .chunk_by(|a, b| a.0 == b.0)
        .map(|own| (own.len(), own[0].0 as usize))
        .collect();
    loads.sort_unstable();
    let Some((most, student)) = loads.pop().filter(|&(_, student)| student < students.len()) else {
        return;
    };

    let usual = loads.get(loads.len() / 2).map_or(0, |load| load.0);
    let next = loads.last().map_or(0, |load| load.0);

    // Four exams in five, and clearly more than anyone else.
    let takes_nearly_all =
        most >= TELLING_EXAMS && 5 * most >= 4 * exams && most >= 2 * usual && most > next + 1;
    if takes_nearly_all || most >= IMPLAUSIBLE_EXAMS.max(IMPLAUSIBLE_FACTOR * usual) {
        context.warn(format!(
            "the student {} takes {most} of the {exams} exams, so those all clash. If that \
             name stands for \
             several people, give a column that tells them apart with {column_option}, or \
             {column_student_none} if \
             each row is one; {where_option} can leave its rows out",
            quoted(students.name(student)),
            column_option = spelling.name("column"),
            column_student_none = spelling.with("column", "student=none"),
            where_option = spelling.name("where")
        ));
    }
}

fn warn_of_empty_exams(exams: &Names, pairs: &[(u32, u32)], context: &mut Context) {
    let mut is_empty = vec![true; exams.len()];
    for &(_, exam) in pairs {
        is_empty[exam as usize] = false;
    }
    if let Some(first) = is_empty.iter().position(|&is_empty| is_empty) {
        let count = is_empty.iter().filter(|&&is_empty| is_empty).count();
        context.warn(format!(
            "some exams have no student ({count}), such as {}",
            quoted(exams.name(first))
        ));
    }
}

/// Section 2.1 of Yáñez and Ramírez: the chance that a pair becomes an edge is its share of the
/// products of head counts over all non-edges.
pub(super) fn add_probabilities(
    builder: &mut InstanceBuilder,
    head_counts: &[u32],
    context: &mut Context,
) -> Result<()> {
    let spelling = context.options.spelling;
    let n = head_counts.len();
    if n * (n - 1) / 2 > MAX_PAIRS {
        return Err(invalid(format!(
            "{}: use {penalty_product}, which lists no pairs",
            InstanceError::TooManyPairs,
            penalty_product = spelling.with("penalty", "product")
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
        if product((u, v)) == 0.0 {
            continue;
        }
        if product((u, v)) < total {
            builder.penalty(u, v, penalty_of_probability(product((u, v)) / total))?;
        } else {
            context.warn(
                "only one pair of exams shares no student, so it has probability 1 \
                and counts as an edge",
            );
            builder.edge(u, v)?;
        }
    }
    Ok(())
}

/// Each student's name and exams. Students without names get their numbers from 1.
fn with_their_exams(names: &Names, pairs: &[(u32, u32)]) -> Vec<(String, Vec<usize>)> {
    let mut students = Vec::new();
    for own in pairs.chunk_by(|a, b| a.0 == b.0) {
        let number = own[0].0 as usize;
        let name = if number < names.len() {
            names.name(number).to_owned()
        } else {
            (number + 1).to_string()
        };
        students.push((name, own.iter().map(|&(_, exam)| exam as usize).collect()));
    }
    students
}
