//! An ignored column that tells apart what was read as one: two exams called `101` or `Seminar`, or
//! two students called `Ann Lee`. A mark or the time of enrolment also differs from row to row, so
//! each test here looks for something that those lack.

use foldhash::{HashMap, HashSet};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::error::quoted;
use crate::numbers::is_number;
use crate::read::Role;
use crate::read::reading::Context;
use crate::read::tables::body::Body;
use crate::read::tables::headings::DOUBT_OF_SECTIONS;
use crate::read::tables::looks::Look;
use crate::read::tables::status::{self, Kinds};
use crate::table::Row;
use crate::text::is_date;

/// Tests of how values are spread look at this many rows.
const SAMPLE_ROWS: usize = 20_000;
/// No more columns are tested,
const MAX_COLUMNS: usize = 40;
/// and no more get a warning.
const MAX_WARNINGS: usize = 3;
/// A column goes with the exams if the two make no more than this share of the pairs that chance
/// would.
const SHARE_OF_CHANCE: f64 = 0.8;
/// Chance is the mean of this many shuffles, since one says little in a short table.
const SHUFFLES: usize = 8;
/// A column describes the students if it stays the same within this share of them,
const STEADY_SHARE: f64 = 0.75;
/// among at least this many.
const TELLING_STUDENTS: usize = 4;

/// The columns of a table with one row for each student and exam.
#[derive(Clone, Copy)]
pub(super) struct Enrolments<'a, 'b> {
    pub(super) body: &'b Body<'a>,
    pub(super) student: usize,
    pub(super) exam: usize,
}

/// Whether one column has bare numbers and the other has words, as `101` and `GEO`.
pub(super) fn are_word_and_number(body: &Body, word: usize, number: usize) -> bool {
    body.values(number).all(is_number) && body.values(word).all(|text| !Look::of(text).has_digit)
}

impl Enrolments<'_, '_> {
    /// A column of codes, if the exams' own has titles and a few of those have two codes. Sections
    /// look the same, but most courses have several.
    pub(super) fn code_column(self) -> Option<usize> {
        let body = self.body;
        let has_digit = |text: &&str| Look::of(text).has_digit;
        let sample = body.sample(SAMPLE_ROWS);
        if 2 * sample.values(self.exam).filter(has_digit).count() > sample.rows.len() {
            return None;
        }

        let is_of_sections = |column: usize| {
            body.roles
                .all(Role::Exam)
                .any(|(own, heading)| own == column && heading.doubt == DOUBT_OF_SECTIONS)
        };
        let is_code = |&column: &usize| {
            !is_of_sections(column)
                && sample
                    .rows
                    .iter()
                    .all(|row| has_digit(&row.text(column)) && !is_date(row.text(column)))
                && !sample.is_unique(column)
                && body.determines(column, self.exam)
                && !body.determines(self.exam, column)
                && 2 * body.distinct(column).len() <= 3 * body.distinct(self.exam).len()
        };
        sample
            .other_columns(&[self.student, self.exam])
            .into_iter()
            .take(MAX_COLUMNS)
            .find(is_code)
    }

    /// Warns of each ignored column that could change who takes what.
    pub(super) fn warn(self, context: &mut Context) {
        let names = [self.student, self.exam];
        let ignored = self.body.other_columns(&names);
        if ignored.is_empty() {
            return;
        }
        let has_repeats = has_repeated_pairs(self.body, names);

        let mut warnings = 0;
        for column in ignored.into_iter().take(MAX_COLUMNS) {
            if warnings == MAX_WARNINGS || status::is_filtered(self.body, column, context) {
                continue;
            }
            let question = self.question(column, has_repeats);
            if let Some(question) = question {
                context.warn(question);
                warnings += 1;
            } else if status::warn(self.body, column, &names, context) {
                warnings += 1;
            }
        }
    }

    fn question(self, column: usize, has_repeats: bool) -> Option<String> {
        let body = self.body;
        let sample = body.sample(SAMPLE_ROWS);
        let numbers_the_rows = 3 * sample.distinct(column).len() > 2 * sample.rows.len();
        if numbers_the_rows {
            return None;
        }
        let of_one_exam = body.told_apart(&[self.exam], column)?;
        let of_one_student = body.told_apart(&[self.student], column);
        let is_like_a_status = Kinds::of(body, column).is_some_and(|kinds| kinds.has_usual_value());

        // A student may well take the courses of one department only.
        let is_department = column + 1 == self.exam
            && are_word_and_number(&sample, column, self.exam)
            && !sample.determines(column, self.student);
        let is_steady = of_one_student.is_none() || is_steady(&sample, self.student, column);
        if is_department || !is_steady && !is_like_a_status && goes_with(&sample, self.exam, column)
        {
            return Some(told_apart(body, Role::Exam, self.exam, column, of_one_exam));
        }

        if is_like_a_status {
            return None;
        }
        let of_one_student = of_one_student?;
        if is_steady {
            return Some(told_apart(
                body,
                Role::Student,
                self.student,
                column,
                of_one_student,
            ));
        }
        let repeated =
            has_repeats.then(|| body.told_apart(&[self.student, self.exam], column))??;
        Some(format!(
            "{}; and if they are two students, {}",
            told_apart(body, Role::Exam, self.exam, column, repeated),
            body.option(Role::Student, &in_order(self.student, column))
        ))
    }
}

/// Warns of an ignored column that could change who takes what, where each student or each exam
/// should have one row. `owners` are the columns that name it.
pub(super) fn warn_of_rows(
    body: &Body,
    role: Role,
    owners: &[usize],
    read: &[usize],
    context: &mut Context,
) {
    let ignored = body.other_columns(read);
    if let &[owner] = owners
        && !ignored.is_empty()
        && !body.is_unique(owner)
        && 2 * body.distinct(owner).len() > body.rows.len()
    {
        // A later date only shows that a form was sent twice.
        let tells_apart = |&column: &usize| {
            let rows = body
                .told_apart(&[owner], column)
                .filter(|rows| !is_date(rows[0].text(column)))?;
            Some(told_apart(body, role, owner, column, rows))
        };
        context
            .warnings
            .extend(ignored.iter().take(MAX_COLUMNS).find_map(tells_apart));
    }

    // Every column describes its row's owner. Each determines itself, and so counts as a trait.
    status::warn_of_any(body, read, &ignored, context);
}

fn in_order(first: usize, second: usize) -> [usize; 2] {
    [first.min(second), first.max(second)]
}

/// `named` is the column that has the role, and `rows` differ in `column` though not in that.
fn told_apart(body: &Body, role: Role, named: usize, column: usize, rows: [Row; 2]) -> String {
    let both = in_order(named, column);
    let enough = if body.determines(column, named) {
        &[column][..]
    } else {
        &both
    };
    format!(
        "the column {} is ignored, but tells apart rows that are read as one {what}: {} has {} \
         on line {} and \
         {} on line {}. If they are two {what}s, give {}",
        quoted(&body.heading(column)),
        quoted(rows[0].text(named)),
        quoted(rows[0].text(column)),
        rows[0].line(),
        quoted(rows[1].text(column)),
        rows[1].line(),
        body.option(role, enough),
        what = role.name()
    )
}

/// Whether two rows are the same in both columns.
pub(in super::super) fn has_repeated_pairs(body: &Body, [first, second]: [usize; 2]) -> bool {
    // Hashes take far less room than the names, and one that collides only costs a closer look.
    let hasher = foldhash::fast::FixedState::default();
    let hash =
        |row: &Row| std::hash::BuildHasher::hash_one(&hasher, (row.text(first), row.text(second)));
    let mut hashes: Vec<u64> = body.rows.iter().map(hash).collect();
    hashes.sort_unstable();
    hashes.array_windows().any(|[a, b]| a == b)
}

/// Whether the two columns make clearly fewer different pairs than they would if they were
/// independent.
fn goes_with(body: &Body, first: usize, second: usize) -> bool {
    let pairs_with = |seconds: &[&str]| {
        let firsts = body.rows.iter().map(|row| row.text(first));
        firsts.zip(seconds).collect::<HashSet<_>>().len() as f64
    };
    let mut seconds: Vec<_> = body.rows.iter().map(|row| row.text(second)).collect();
    let actual = pairs_with(&seconds);

    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut by_chance = 0.0;
    for _ in 0..SHUFFLES {
        seconds.shuffle(&mut rng);
        by_chance += pairs_with(&seconds) / SHUFFLES as f64;
    }
    actual <= SHARE_OF_CHANCE * by_chance
}

/// Whether the column stays the same within most students, or within most runs of one student's
/// rows. The second shows roll numbers that start again in each class.
fn is_steady(body: &Body, student: usize, column: usize) -> bool {
    let is_mostly_steady = |groups: &mut dyn Iterator<Item = &[Row]>| {
        let is_same = |rows: &[Row]| {
            rows.iter()
                .all(|row| row.text(column) == rows[0].text(column))
        };
        let verdicts: Vec<_> = groups.filter(|rows| rows.len() > 1).map(is_same).collect();
        let steady = verdicts.iter().filter(|&&is_same| is_same).count();
        verdicts.len() >= TELLING_STUDENTS && steady as f64 >= STEADY_SHARE * verdicts.len() as f64
    };

    let mut by_student: HashMap<&str, Vec<Row>> = HashMap::default();
    for &row in &body.rows {
        by_student.entry(row.text(student)).or_default().push(row);
    }
    is_mostly_steady(&mut by_student.values().map(Vec::as_slice))
        || is_mostly_steady(
            &mut body
                .rows
                .chunk_by(|a, b| a.text(student) == b.text(student)),
        )
}
