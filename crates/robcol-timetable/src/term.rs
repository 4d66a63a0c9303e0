//! A term: its exams, students, slots and rules. All are known by their positions.

use chrono::NaiveDate;
use robcol::formats::Spelling;

use crate::rules::{Demand, Rule};

/// The search for spacing has tables of exams by slots, for each thread.
pub(crate) const MAX_EXAMS: usize = 10_000;
pub(crate) const MAX_SLOTS: usize = 1_000;

/// A length of time, or a time of day counted from midnight.
pub(crate) type Minutes = u32;

/// Exams, the students who sit them, the slots, and the rules.
#[derive(Clone, Debug)]
pub struct Term {
    pub(crate) name: String,
    pub(crate) exams: Vec<Exam>,
    pub(crate) students: Vec<Student>,
    /// In time order. All have a day, or none has.
    pub(crate) slots: Vec<Slot>,
    pub(crate) rules: Vec<Rule>,
    /// Every two exams that have students in common, in order.
    pub(crate) overlaps: Vec<Overlap>,
    /// The headings speak of students or exams, so this is no conference.
    pub(crate) is_of_students: bool,
    /// The days are stated, and not just guessed from names such as `Mon am`.
    pub(crate) has_stated_days: bool,
    /// How each table was read, in one line.
    pub(crate) readings: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) spelling: Spelling,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Exam {
    pub(crate) name: String,
    /// Empty if it has none.
    pub(crate) title: String,
    /// As a column beside the enrolments lists them.
    pub(crate) speakers: String,
    pub(crate) length: Option<Minutes>,
    /// In order.
    pub(crate) students: Vec<usize>,
    /// The seats that it needs: one for each student, unless a rule says otherwise.
    pub(crate) size: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Student {
    pub(crate) name: String,
    /// Empty, unless `name` is a number and another column has this.
    pub(crate) full_name: String,
    /// In order.
    pub(crate) exams: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Slot {
    pub(crate) name: String,
    pub(crate) day: Option<Day>,
    pub(crate) start: Option<Minutes>,
    pub(crate) length: Option<Minutes>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Day {
    /// The next day has the next number.
    pub(crate) number: i32,
    pub(crate) label: String,
    /// `Monday` and `2 June` are days, but no dates.
    pub(crate) date: Option<NaiveDate>,
}

/// Two exams, the earlier in the list first, and the number of students who sit both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlap {
    pub(crate) exams: (usize, usize),
    pub(crate) students: u64,
}

impl Term {
    /// What was guessed or ignored while it was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether its slots have dates, which a calendar needs.
    pub fn has_dates(&self) -> bool {
        self.slots.iter().all(|slot| slot.date().is_some())
    }

    pub(crate) fn has_days(&self) -> bool {
        self.slots.iter().all(|slot| slot.day.is_some())
    }

    /// The number of students who sit both of two different exams.
    pub(crate) fn shared(&self, u: usize, v: usize) -> u64 {
        let pair = (u.min(v), u.max(v));
        let found = self
            .overlaps
            .binary_search_by_key(&pair, |overlap| overlap.exams);
        found.map_or(0, |at| self.overlaps[at].students)
    }

    pub(crate) fn students_of_both(&self, u: usize, v: usize) -> Vec<usize> {
        let sits_v = |student: &usize| self.exams[v].students.binary_search(student).is_ok();
        self.exams[u]
            .students
            .iter()
            .copied()
            .filter(sits_v)
            .collect()
    }

    /// Each slot's seats, where a rule limits them.
    pub(crate) fn seats(&self) -> Vec<Option<u64>> {
        seats_under(&self.rules, self.slots.len())
    }

    /// The exams of each slot, in the order of their names.
    pub(crate) fn exams_by_slot(&self, placed: &[Option<usize>]) -> Vec<Vec<usize>> {
        let mut by_slot = vec![Vec::new(); self.slots.len()];
        for exam in self.exams_by_name() {
            if let Some(slot) = placed[exam] {
                by_slot[slot].push(exam);
            }
        }
        by_slot
    }

    /// As an index lists them, with 9 before 10.
    pub(crate) fn exams_by_name(&self) -> Vec<usize> {
        let mut exams: Vec<_> = (0..self.exams.len()).collect();
        exams.sort_by_cached_key(|&exam| natural_order(&self.exams[exam].name));
        exams
    }

    /// The seats that the exams need together.
    pub(crate) fn size_of(&self, exams: &[usize]) -> u64 {
        exams.iter().map(|&exam| self.exams[exam].size).sum()
    }

    /// When the exam ends if it is in the slot, as far as that is known.
    pub(crate) fn end(&self, exam: usize, slot: usize) -> Option<Minutes> {
        let slot = &self.slots[slot];
        Some(slot.start? + self.exams[exam].length.or(slot.length)?)
    }
}

impl Exam {
    pub(crate) fn head_count(&self) -> u64 {
        self.students.len() as u64
    }

    /// Its name, and then any title.
    pub(crate) fn with_title(&self) -> String {
        format!("{} {}", self.name, self.title).trim_end().into()
    }
}

impl Slot {
    pub(crate) fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub(crate) fn date(&self) -> Option<NaiveDate> {
        self.day.as_ref()?.date
    }

    pub(crate) fn day_number(&self) -> Option<i32> {
        Some(self.day.as_ref()?.number)
    }

    /// Such as `Mon 2 Jun 2031 09:00`, or as much of that as is known.
    pub(crate) fn when(&self) -> String {
        let day = self.day.iter().map(|day| day.label.clone());
        day.chain(self.start.map(clock))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

/// Such as `09:00`.
pub(crate) fn clock(time: Minutes) -> String {
    format!("{:02}:{:02}", time / 60 % 24, time % 60)
}

/// Each slot's seats under these rules.
pub(crate) fn seats_under<'a>(
    rules: impl IntoIterator<Item = &'a Rule>,
    slot_count: usize,
) -> Vec<Option<u64>> {
    let mut all = vec![None; slot_count];
    for rule in rules {
        if let Demand::Seats(slots, seats) = &rule.demand {
            for &slot in slots {
                all[slot] = Some(all[slot].map_or(*seats, |known: u64| known.min(*seats)));
            }
        }
    }
    all
}

/// A key by which a name's last number sorts as a number.
pub(crate) fn natural_order(name: &str) -> (String, usize, String) {
    let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
    let digits = name[stem.len()..].trim_start_matches('0');
    (stem.to_lowercase(), digits.len(), digits.into())
}

/// The overlaps of exams whose students are listed.
pub(crate) fn overlaps(exams: &[Exam], students: &[Student]) -> Vec<Overlap> {
    let mut all = Vec::new();
    let mut counts = vec![0; exams.len()];
    for (u, exam) in exams.iter().enumerate() {
        for &student in &exam.students {
            for &v in students[student].exams.iter().filter(|&&v| v > u) {
                counts[v] += 1;
            }
        }

        for (v, count) in counts
            .iter_mut()
            .enumerate()
            .filter(|(_, count)| **count > 0)
        {
            all.push(Overlap {
                exams: (u, v),
                students: std::mem::take(count),
            });
        }
    }
    all
}
