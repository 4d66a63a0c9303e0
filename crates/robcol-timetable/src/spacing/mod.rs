//! Spacing: what each student's exams cost by how near their slots are.
//!
//! That is no sum over slots, so the solver's methods do not apply. It is lowered from the solver's
//! timetable, within [`Limits`] that keep what that timetable has achieved. Annealing finds the
//! timetables, and on a small term an exact search proves the best.

mod annealer;
mod bound;
mod exact;
mod layout;
mod limits;
mod model;
mod nearness;
mod problem;
mod risk;
mod rounds;
#[cfg(test)]
mod tests;
mod waiting;

pub(crate) use bound::bound_by_students;
pub(crate) use limits::Limits;
pub(crate) use model::write_model;
pub(crate) use nearness::Nearness;
pub(crate) use problem::Problem;
pub(crate) use rounds::{Thoroughness, Trend};

use crate::Timetable;

use crate::search::Search;

/// A sum over all students, in the unit of their [`Nearness`].
pub(crate) type SpacingCost = u64;

/// The exact search may take this share of the time, and in a brief search this.
const EXACT_SHARE: f64 = 0.2;
const BRIEF_EXACT_SHARE: f64 = 0.02;

pub(crate) struct Spaced {
    pub(crate) timetable: Timetable,
    pub(crate) cost: SpacingCost,
    /// It holds for every timetable within the limits.
    pub(crate) lower_bound: SpacingCost,
    pub(crate) trend: Trend,
}

/// Each group's slot, and what that costs.
#[derive(Clone)]
struct Solution {
    slots: Vec<usize>,
    cost: SpacingCost,
}

/// `start` is valid, and within the problem's limits.
pub(crate) fn improve(
    problem: &Problem,
    start: &[usize],
    thoroughness: Thoroughness,
    search: &mut Search,
) -> Spaced {
    let mut lower_bound =
        bound_by_students(problem.term(), problem.nearness, problem.allows_clashes());
    let start = problem.solution(problem.slots_in(start));
    let (mut best, trend) = rounds::anneal(problem, start, lower_bound, thoroughness, search);

    if best.cost > lower_bound && problem.groups.len() <= exact::MAX_GROUPS {
        let share = match thoroughness {
            Thoroughness::Full => EXACT_SHARE,
            Thoroughness::Brief => BRIEF_EXACT_SHARE,
        };
        lower_bound = lower_bound.max(exact::search(problem, &mut best, &search.stop_after(share)));
    }

    Spaced {
        timetable: problem.timetable(&best.slots),
        cost: best.cost,
        lower_bound,
        trend,
    }
}
