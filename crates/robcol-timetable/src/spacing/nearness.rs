//! What one student pays for exams in two slots.

use super::SpacingCost;
use crate::goal::{DayWeights, SettledGoal, Spacing, WEIGHT_DECIMALS};
use crate::term::{Slot, Term};

/// Carter, Laporte and Lee's cost, at one to five slots apart.
const CARTER: [SpacingCost; 5] = [16, 8, 4, 2, 1];

pub(crate) struct Nearness {
    /// For each two slots. A slot with itself costs nothing: that is a clash, which is counted
    /// elsewhere.
    pub(super) costs: Vec<Vec<SpacingCost>>,
    /// One cost is 10 to this power.
    pub(super) exponent: i32,
}

impl Nearness {
    pub(crate) fn new(slots: &[Slot], goal: &SettledGoal) -> Self {
        let (weights, exponent) = match goal.spacing {
            Spacing::Carter => (goal.day_weights, 0),
            Spacing::Days => in_coarsest_unit(goal.day_weights),
        };

        let cost = |a: usize, b: usize| {
            let slots_apart = a.abs_diff(b);
            let days = slots[a].day_number().zip(slots[b].day_number());
            match (goal.spacing, days.map(|(a, b)| a.abs_diff(b))) {
                _ if a == b => 0,
                (Spacing::Carter, _) => CARTER.get(slots_apart - 1).copied().unwrap_or(0),
                (Spacing::Days, Some(0)) if slots_apart == 1 => weights.back_to_back,
                (Spacing::Days, Some(0)) => weights.same_day,
                (Spacing::Days, Some(1)) => weights.next_day,
                (Spacing::Days, _) => 0,
            }
        };
        let row = |a| (0..slots.len()).map(|b| cost(a, b)).collect();
        Self {
            costs: (0..slots.len()).map(row).collect(),
            exponent,
        }
    }

    /// The cost of the exams that have a slot.
    pub(crate) fn total(
        &self,
        term: &Term,
        slot_of: impl Fn(usize) -> Option<usize>,
    ) -> SpacingCost {
        let mut total = 0;
        for overlap in &term.overlaps {
            let (u, v) = overlap.exams;
            if let Some((a, b)) = slot_of(u).zip(slot_of(v)) {
                total += overlap.students * self.costs[a][b];
            }
        }
        total
    }

    /// A total as it is shown: in the weights' own numbers, and divided by the students.
    pub(crate) fn per_student(&self, total: SpacingCost, term: &Term) -> f64 {
        total as f64 / (term.students.len() as f64 * 10f64.powi(-self.exponent))
    }
}

/// The weights without the zeros that all end in, and the power of ten that they then count.
fn in_coarsest_unit(weights: DayWeights) -> (DayWeights, i32) {
    let mut all = [weights.back_to_back, weights.same_day, weights.next_day];
    let mut exponent = -WEIGHT_DECIMALS;
    while exponent < 0 && all.iter().all(|weight| weight % 10 == 0) {
        all = all.map(|weight| weight / 10);
        exponent += 1;
    }

    let [back_to_back, same_day, next_day] = all;
    (
        DayWeights {
            back_to_back,
            same_day,
            next_day,
        },
        exponent,
    )
}
