//! A lower bound on the spacing cost: what each student would pay if the timetable were made for
//! that student alone.

use super::{Nearness, SpacingCost};
use crate::term::Term;

/// The search remembers which of the last so many slots have an exam. Pairs that are farther apart
/// count as free, and so the result is still a bound.
const REMEMBERED_SLOTS: usize = 8;
/// A student with more exams pays at least as much as one with this many.
const MOST_EXAMS: usize = 64;

const UNREACHED: SpacingCost = SpacingCost::MAX;

/// It holds for every valid timetable.
pub(crate) fn bound_by_students(
    term: &Term,
    nearness: &Nearness,
    allows_clashes: bool,
) -> SpacingCost {
    // All of a student's exams could be in one slot.
    if allows_clashes {
        return 0;
    }

    let counts = || term.students.iter().map(|student| student.exams.len());
    let most = counts()
        .max()
        .unwrap_or(0)
        .min(MOST_EXAMS)
        .min(term.slots.len());
    let least = least_costs(nearness, most);
    counts().map(|count| least[count.min(most)]).sum()
}

/// For each number of exams up to `most`, the least that they cost in different slots.
fn least_costs(nearness: &Nearness, most: usize) -> Vec<SpacingCost> {
    const PATTERNS: usize = 1 << REMEMBERED_SLOTS;

    // By the number of exams so far, and the pattern whose lowest bit is the last slot.
    let mut least = vec![[UNREACHED; PATTERNS]; most + 1];
    least[0][0] = 0;

    for (slot, costs) in nearness.costs.iter().enumerate() {
        let mut next = vec![[UNREACHED; PATTERNS]; most + 1];
        for pattern in 0..PATTERNS {
            let used = (0..REMEMBERED_SLOTS.min(slot)).filter(|back| pattern >> back & 1 == 1);
            let added: SpacingCost = used.map(|back| costs[slot - 1 - back]).sum();
            let left_free = (pattern << 1) % PATTERNS;
            let taken = left_free + 1;

            for (count, by_pattern) in least.iter().enumerate() {
                let so_far = by_pattern[pattern];
                next[count][left_free] = next[count][left_free].min(so_far);
                if count < most {
                    next[count + 1][taken] =
                        next[count + 1][taken].min(so_far.saturating_add(added));
                }
            }
        }
        least = next;
    }

    let cheapest = |by_pattern: [SpacingCost; PATTERNS]| by_pattern.into_iter().min().unwrap_or(0);
    least.into_iter().map(cheapest).collect()
}
