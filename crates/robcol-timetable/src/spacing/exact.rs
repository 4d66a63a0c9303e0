//! The best spacing of a small term, by Russian doll search.
//!
//! Groups are put in order, the heaviest first. The last one, the last two, and so on are each
//! solved exactly. While some first groups have slots, the rest must then pay their own known
//! optimum among themselves, and each at least its cheapest slot towards those that are placed.

use robcol::Stop;

use super::problem::Load;
use super::{Problem, Solution, SpacingCost};
use crate::penalties::Rigidity;

/// With more groups the search does not end in any time that people wait.
pub(super) const MAX_GROUPS: usize = 30;
const NODES_BETWEEN_LOOKS: u64 = 1024;

/// What two groups add, or a group in a slot given those that are placed.
#[derive(Clone, Copy, Default)]
struct Tie {
    /// For two groups: their students in common.
    spacing: SpacingCost,
    risk: Rigidity,
    opponents: u32,
}

/// Of the groups that are placed.
#[derive(Clone, Copy, Default)]
struct Totals {
    spacing: SpacingCost,
    risk: Rigidity,
    charges: i64,
}

/// Groups are known by their places in `order`.
struct Dolls<'a> {
    problem: &'a Problem<'a>,
    stop: &'a Stop,
    order: Vec<usize>,
    between: Vec<Vec<Tie>>,
    /// By group and slot.
    in_slot: Vec<Vec<Tie>>,
    loads: Vec<Load>,
    slots: Vec<usize>,
    /// For each group, the least that it and all later ones cost among themselves.
    optima: Vec<SpacingCost>,
    /// The least cost so far of the doll that is being solved, and its slots.
    least: SpacingCost,
    best_slots: Vec<usize>,
    nodes: u64,
    is_stopped: bool,
}

/// Improves `best` as far as it can, and returns a lower bound. That is its cost, unless the stop
/// came first.
pub(super) fn search(problem: &Problem, best: &mut Solution, stop: &Stop) -> SpacingCost {
    let mut dolls = Dolls::new(problem, stop);
    let known: Vec<_> = dolls.order.iter().map(|&group| best.slots[group]).collect();

    for first in (0..known.len()).rev() {
        dolls.least = dolls.cost_from(first, &known);
        dolls.best_slots.clone_from(&known);
        dolls.extend(first, Totals::default());

        if first == 0 {
            let mut slots = best.slots.clone();
            for (&group, &slot) in dolls.order.iter().zip(&dolls.best_slots) {
                slots[group] = slot;
            }
            *best = problem.solution(slots);
        }
        if dolls.is_stopped {
            return dolls.optima[first + 1];
        }
        dolls.optima[first] = dolls.least;
    }
    dolls.optima[0]
}

impl<'a> Dolls<'a> {
    fn new(problem: &'a Problem, stop: &'a Stop) -> Self {
        let groups = &problem.groups;
        let penalties = problem.penalties;
        let mut order: Vec<_> = (0..groups.len()).collect();
        order.sort_by(|&a, &b| {
            groups[b]
                .shared_students()
                .total_cmp(&groups[a].shared_students())
        });

        let between = |a: usize, b: usize| {
            let link = groups[a].link_to(b);
            let with = |&u: &usize| {
                groups[b]
                    .exams
                    .iter()
                    .map(|&v| penalties.of_pair(u, v))
                    .sum::<Rigidity>()
            };
            Tie {
                spacing: link.map_or(0, |link| link.students as SpacingCost),
                risk: groups[a].exams.iter().map(with).sum(),
                opponents: link.is_some_and(|link| link.is_opposed).into(),
            }
        };
        let alone = |group: usize, slot: usize| {
            let exams = &groups[group].exams;
            let for_slot: Rigidity = exams
                .iter()
                .map(|&exam| penalties.slot_cost(exam, slot))
                .sum();
            Tie {
                risk: penalties.within(exams) + for_slot,
                ..Tie::default()
            }
        };

        let slots = 0..problem.slot_count();
        Self {
            problem,
            stop,
            between: order
                .iter()
                .map(|&a| order.iter().map(|&b| between(a, b)).collect())
                .collect(),
            in_slot: order
                .iter()
                .map(|&group| slots.clone().map(|slot| alone(group, slot)).collect())
                .collect(),
            loads: vec![Load::default(); slots.len()],
            slots: vec![0; order.len()],
            optima: vec![0; order.len() + 1],
            least: 0,
            best_slots: Vec::new(),
            nodes: 0,
            is_stopped: false,
            order,
        }
    }

    /// What the groups from `first` on cost among themselves, in these slots.
    fn cost_from(&self, first: usize, slots: &[usize]) -> SpacingCost {
        let mut cost = 0;
        for a in first..slots.len() {
            for b in first..a {
                cost +=
                    self.between[a][b].spacing * self.problem.nearness.costs[slots[a]][slots[b]];
            }
        }
        cost
    }

    /// The totals with the group in the slot, if it may go there.
    fn with(&self, totals: Totals, group: usize, slot: usize) -> Option<Totals> {
        let tie = &self.in_slot[group][slot];
        if tie.opponents > 0 {
            return None;
        }

        let problem = self.problem;
        let own = &problem.groups[self.order[group]];
        let totals = Totals {
            spacing: totals.spacing + tie.spacing,
            risk: totals.risk + tie.risk,
            charges: totals.charges + own.price(slot).charge,
        };
        let is_allowed = totals.charges <= problem.limits.most_charged as i64
            && problem
                .limits
                .most_risk
                .is_none_or(|most| totals.risk <= most)
            && problem.fits(slot, &self.loads[slot].plus(1, &own.load));
        is_allowed.then_some(totals)
    }

    /// The least that the groups from `next` on add to the spacing, unless they cannot keep to the
    /// limits.
    fn least_to_come(&self, next: usize, totals: Totals) -> Option<SpacingCost> {
        let mut spacing = self.optima[next];
        let mut risk = totals.risk;
        for group in next..self.order.len() {
            let mut least_spacing = SpacingCost::MAX;
            let mut least_risk = Rigidity::MAX;
            for slot in 0..self.loads.len() {
                if let Some(with) = self.with(totals, group, slot) {
                    least_spacing = least_spacing.min(with.spacing - totals.spacing);
                    least_risk = least_risk.min(with.risk - totals.risk);
                }
            }

            let has_no_slot = least_spacing == SpacingCost::MAX;
            if has_no_slot {
                return None;
            }

            spacing += least_spacing;
            risk += least_risk;
            if totals.spacing + spacing >= self.least {
                return None;
            }
        }
        self.problem
            .limits
            .most_risk
            .is_none_or(|most| risk <= most)
            .then_some(spacing)
    }

    /// Tries every way to give slots to the groups from `next` on.
    fn extend(&mut self, next: usize, totals: Totals) {
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_BETWEEN_LOOKS) && self.stop.is_raised() {
            self.is_stopped = true;
        }
        if self.is_stopped || totals.spacing >= self.least {
            return;
        }

        if next == self.order.len() {
            self.least = totals.spacing;
            self.best_slots.clone_from(&self.slots);
            return;
        }
        if self.least_to_come(next, totals).is_none() {
            return;
        }

        for slot in 0..self.loads.len() {
            if let Some(with) = self.with(totals, next, slot)
                && with.spacing + self.optima[next + 1] < self.least
            {
                self.slots[next] = slot;
                self.count(next, slot, 1);
                self.extend(next + 1, with);
                self.count(next, slot, -1);
            }
        }
    }

    /// Adds what the group means to the later ones in this slot, or with a `sign` of −1 takes it
    /// away.
    fn count(&mut self, group: usize, slot: usize, sign: i64) {
        let own = &self.problem.groups[self.order[group]];
        self.loads[slot] = self.loads[slot].plus(sign, &own.load);

        let nearness = &self.problem.nearness.costs[slot];
        for (between, row) in self.between[group]
            .iter()
            .zip(&mut self.in_slot)
            .skip(group + 1)
        {
            if between.spacing > 0 {
                for (tie, &near) in row.iter_mut().zip(nearness) {
                    tie.spacing = tie
                        .spacing
                        .wrapping_add_signed(sign * (between.spacing * near) as i64);
                }
            }

            let tie = &mut row[slot];
            tie.risk = tie
                .risk
                .wrapping_add_signed(i128::from(sign) * between.risk as i128);
            tie.opponents = tie
                .opponents
                .wrapping_add_signed(sign as i32 * between.opponents as i32);
        }
    }
}
