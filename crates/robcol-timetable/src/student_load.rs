//! What a timetable means for its students.

use crate::term::Term;

/// The numbers of late enrolments for which a chance is given.
pub(crate) const LATE_ENROLMENTS: [i32; 3] = [1, 5, 30];

#[derive(Clone, Debug, Default)]
pub(crate) struct StudentLoad {
    /// The students with exams in two slots that follow each other, on one day if there are days.
    pub(crate) back_to_back: usize,
    /// The students with two or more exams on some day, and those with three or more.
    pub(crate) same_day: usize,
    pub(crate) three_in_a_day: usize,
    /// For each day in turn, its students with one, with two, and with more exams. Without days,
    /// each slot counts as one.
    pub(crate) by_day: Vec<[usize; 3]>,
    /// All but one of each student's exams in each slot.
    pub(crate) missed: usize,
    pub(crate) students_who_miss: usize,
    /// The chance that one more enrolment causes no clash.
    pub(crate) chance_of_no_clash: f64,
}

impl StudentLoad {
    pub(crate) fn of(term: &Term, placed: &[Option<usize>]) -> Self {
        let day_of = days_in_turn(term);
        let has_days = term.has_days();
        let mut load = Self {
            by_day: vec![[0; 3]; day_of.last().map_or(0, |last| last + 1)],
            chance_of_no_clash: chance_of_no_clash(term, placed),
            ..Self::default()
        };

        for student in &term.students {
            let mut slots: Vec<_> = student
                .exams
                .iter()
                .filter_map(|&exam| placed[exam])
                .collect();
            slots.sort_unstable();

            let mut most_in_a_day = 0;
            for on_one_day in slots.chunk_by(|&a, &b| day_of[a] == day_of[b]) {
                load.by_day[day_of[on_one_day[0]]][on_one_day.len().min(3) - 1] += 1;
                most_in_a_day = most_in_a_day.max(on_one_day.len());
            }
            load.same_day += usize::from(most_in_a_day >= 2);
            load.three_in_a_day += usize::from(most_in_a_day >= 3);

            let follow = |&[a, b]: &[usize; 2]| b == a + 1 && (!has_days || day_of[a] == day_of[b]);
            load.back_to_back += usize::from(slots.array_windows().any(follow));

            let missed = slots.array_windows().filter(|[a, b]| a == b).count();
            load.missed += missed;
            load.students_who_miss += usize::from(missed > 0);
        }
        load
    }
}

/// For each slot, how many days with slots come before its own.
pub(crate) fn days_in_turn(term: &Term) -> Vec<usize> {
    let mut days = vec![0];
    for [before, slot] in term.slots.array_windows() {
        let is_same_day = slot.day.is_some() && slot.day_number() == before.day_number();
        days.push(days[days.len() - 1] + usize::from(!is_same_day));
    }
    days
}

/// Any student is as likely as another to add an exam, and chooses it in proportion to the head
/// counts.
fn chance_of_no_clash(term: &Term, placed: &[Option<usize>]) -> f64 {
    let mut in_slot = vec![0; term.slots.len()];
    for (exam, slot) in term.exams.iter().zip(placed) {
        if let Some(slot) = *slot {
            in_slot[slot] += exam.head_count();
        }
    }
    let total: u64 = in_slot.iter().sum();

    let mut chances = Vec::new();
    for student in &term.students {
        let exams = student.exams.iter().filter(|&&exam| placed[exam].is_some());
        let own: u64 = exams.map(|&exam| term.exams[exam].head_count()).sum();

        let mut slots: Vec<_> = student
            .exams
            .iter()
            .filter_map(|&exam| placed[exam])
            .collect();
        slots.sort_unstable();
        slots.dedup();
        let in_own_slots: u64 = slots.iter().map(|&slot| in_slot[slot]).sum();

        if own < total {
            chances.push((total - in_own_slots) as f64 / (total - own) as f64);
        }
    }

    if chances.is_empty() {
        return 1.0;
    }
    chances.iter().sum::<f64>() / chances.len() as f64
}
