//! The groups that have no slot yet in a staged run.
//!
//! At a high temperature a small exam goes anywhere at no cost, and yet it joins the chains of the
//! large ones and holds them in place. So each group waits until the temperature has fallen to
//! where its own students matter.

use super::layout::Layout;
use super::problem::{Load, Problem};

/// A group joins at this fraction of its [pull](pulls).
const JOINING_TEMPERATURE: f64 = 0.3;

pub(super) struct Waiting<'a> {
    problem: &'a Problem<'a>,
    pulls: Vec<f64>,
    /// The next to join is last.
    early: Vec<usize>,
    /// Their time has come, but no slot was free.
    blocked: Vec<usize>,
    /// That of them all.
    pub(super) load: Load,
}

/// For each group, what its students would cost it in a random timetable.
pub(super) fn pulls(problem: &Problem) -> Vec<f64> {
    let total: u64 = problem.nearness.costs.iter().flatten().sum();
    let mean = total as f64 / problem.slot_count().pow(2) as f64;
    problem
        .groups
        .iter()
        .map(|group| group.shared_students() * mean)
        .collect()
}

impl<'a> Waiting<'a> {
    /// Those that are to wait at this temperature. With none, nothing waits.
    pub(super) fn new(problem: &'a Problem, temperature: Option<f64>) -> Self {
        let pulls = pulls(problem);
        let is_early = |&group: &usize| {
            // One with rules of its own might find its few slots taken.
            problem.groups[group].prices.is_empty()
                && temperature
                    .is_some_and(|temperature| JOINING_TEMPERATURE * pulls[group] < temperature)
        };
        let mut early: Vec<_> = (0..pulls.len()).filter(is_early).collect();
        early.sort_by(|&a, &b| pulls[a].total_cmp(&pulls[b]));

        let add = |sum: Load, &group: &usize| sum.plus(1, &problem.groups[group].load);
        let load = early.iter().fold(Load::default(), add);
        Self {
            problem,
            pulls,
            early,
            blocked: Vec::new(),
            load,
        }
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = usize> + '_ {
        self.early.iter().chain(&self.blocked).copied()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.early.is_empty() && self.blocked.is_empty()
    }

    /// Gives the best free slot to each group whose time has come. `risk_price` is the spacing that
    /// one unit of risk is worth.
    pub(super) fn admit(&mut self, layout: &mut Layout, temperature: f64, risk_price: f64) {
        while let Some(group) = self
            .early
            .pop_if(|group| JOINING_TEMPERATURE * self.pulls[*group] >= temperature)
        {
            self.blocked.push(group);
        }

        for group in std::mem::take(&mut self.blocked) {
            match self.best_free_slot(layout, group, risk_price) {
                Some(slot) => {
                    layout.place(group, slot);
                    self.load = self.load.plus(-1, &self.problem.groups[group].load);
                }
                None => self.blocked.push(group),
            }
        }
    }

    fn best_free_slot(&self, layout: &Layout, group: usize, risk_price: f64) -> Option<usize> {
        let is_free = |&slot: &usize| !layout.has_opponents_in(group, slot);
        let with_cost = |slot| {
            let effect = layout.placing(group, slot)?;
            Some((slot, effect.spacing + risk_price * effect.risk))
        };
        let free = (0..self.problem.slot_count()).filter(is_free);
        let (slot, _) = free
            .filter_map(with_cost)
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(slot)
    }
}
