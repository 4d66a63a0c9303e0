//! The search for stable sets that bounds a branch by its weight.
//!
//! With p(u, v) ≥ b(u)·b(v), vertices of total weight W pay each other at least (W² − Σ b²)/2. For
//! any level λ, W² ≥ 2λW − λ². So twice what they add to a set is at least −λ² plus the sum of their
//! *charges*, 2·price − b² + 2λb.
//!
//! The search rounds prices and penalties down to 64 bits, so it can find too much, but never too
//! little. What it finds is scored again.

use robcol_core::search::Kernel;

use super::groups::{Found, Groups, Wanted};
use crate::exact::{Exact, exact, power_of_two};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure};

/// Within these limits, every cost and every sum of charges is below 2⁶².
const MAX_GROUPS: usize = 500;
const MAX_WEIGHT: i64 = 1 << 24;
const MAX_PENALTY: i128 = 1 << 48;
const MAX_PRICE: i128 = 1 << 50;
const MAX_THRESHOLD: i128 = 1 << 58;
const NO_SET_BELOW: i128 = -(1 << 59);
const MAX_LEVEL: i64 = 1 << 28;
/// Stands for the penalty of two groups that cannot share a class.
const APART: i64 = -1;

pub(super) struct Weights<'a> {
    of_vertices: &'a [i64],
    /// A product of 1, on the tree's scale.
    unit: i128,
}

#[derive(Clone, Copy)]
struct Candidate {
    price: i64,
    weight: i64,
    group: usize,
}

pub(super) struct WeightSearch<'a> {
    groups: &'a Groups<'a>,
    unit: i128,
    /// From the lightest.
    candidates: Vec<Candidate>,
    between: Vec<Vec<i64>>,
}

/// One thread's way through the sets.
struct Walk<'a> {
    search: &'a WeightSearch<'a>,
    only_saving: bool,
    /// The highest reduced cost that is wanted, exactly and rounded down.
    most: i128,
    rounded_most: i64,
    chosen: Vec<usize>,
    found: Found<'a>,
    run: &'a Run<'a>,
}

impl<'a> Weights<'a> {
    pub(super) fn checked(
        kernel: &Kernel,
        weights: &'a [i64],
        exponent: i32,
        run: &Run,
    ) -> Verdict<Self> {
        let is_complete = weights.len() == kernel.vertex_count();
        ensure(
            is_complete && weights.iter().all(|&weight| weight >= 0),
            || "it needs one weight a vertex, and no negative one".into(),
        )?;

        let (unit, scale) = power_of_two(exponent);
        for v in 0..weights.len() {
            run.poll()?;
            for (u, &penalty) in kernel.penalty_row(v).iter().enumerate().take(v) {
                let surplus = scale * penalty - unit * weights[u] * weights[v];
                ensure(surplus.get()? >= 0 || kernel.is_edge(u, v), || {
                    format!("the penalty at positions {u} and {v} is below their weights' product")
                })?;
            }
        }
        Ok(Self {
            of_vertices: weights,
            unit: unit.get()?,
        })
    }

    /// `None` if the numbers are out of the search's range.
    pub(super) fn at_node<'b>(
        &self,
        groups: &'b Groups<'b>,
        wanted: Wanted,
    ) -> Verdict<Option<WeightSearch<'b>>> {
        let count = groups.members.len();
        let rounded = |value: i128| exact(value).floor_div(self.unit).get();
        if count > MAX_GROUPS || rounded(wanted.most)? > MAX_THRESHOLD {
            return Ok(None);
        }

        let mut candidates = Vec::new();
        let mut between = vec![vec![APART; count]; count];
        for (group, members) in groups.members.iter().enumerate() {
            let price = rounded(groups.prices[group])?;
            if price < -MAX_PRICE {
                return Ok(None);
            }
            let weight = Exact::sum(members.iter().map(|&v| self.of_vertices[v].into()));
            candidates.push(Candidate {
                price: price.min(MAX_PRICE) as i64,
                weight: weight.min(MAX_WEIGHT).get()? as i64,
                group,
            });

            for (other, entry) in between[group].iter_mut().enumerate() {
                if let Some(penalty) = groups.between(group, other) {
                    *entry = rounded(penalty)?.min(MAX_PENALTY) as i64;
                }
            }
        }

        candidates.sort_by_key(|candidate| candidate.weight);
        Ok(Some(WeightSearch {
            groups,
            unit: self.unit,
            candidates,
            between,
        }))
    }
}

impl WeightSearch<'_> {
    /// Calls `found` on the wanted sets.
    pub(super) fn through(&self, wanted: Wanted, found: Found, run: &Run) -> Verdict {
        let rounded_most = exact(wanted.most).floor_div(self.unit).get()?;
        run.all(self.candidates.len(), |last| {
            let mut walk = Walk {
                search: self,
                only_saving: wanted.only_saving,
                most: wanted.most,
                // No set's reduced cost is as low as this.
                rounded_most: rounded_most.max(NO_SET_BELOW) as i64,
                chosen: Vec::new(),
                found,
                run,
            };
            walk.take(self.candidates[last], &self.candidates[..last], 0)
        })
    }
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "the limits above keep every value in range"
)]
impl Walk<'_> {
    /// Visits the sets that add `next` to the chosen one, of reduced cost `cost`, and any lighter ones.
    fn take(&mut self, next: Candidate, lighter: &[Candidate], cost: i64) -> Verdict {
        let groups = self.search.groups;
        let cost = cost + next.price;
        self.chosen.push(next.group);
        if cost <= self.rounded_most {
            let exactly = groups.reduced_cost(&self.chosen)?;
            if exactly <= self.most {
                (self.found)(&self.chosen, exactly)?;
            }
        }

        let room = groups.room(self.chosen.iter().copied());
        let row = &self.search.between[next.group];
        let mut candidates = Vec::with_capacity(lighter.len());
        for &candidate in lighter {
            let price = candidate.price + row[candidate.group];
            let can_join =
                row[candidate.group] != APART && groups.loads[candidate.group].fits(room);
            if can_join && (price < 0 || !self.only_saving) {
                candidates.push(Candidate { price, ..candidate });
            }
        }

        let savings: i64 = candidates.iter().map(|own| own.price.min(0)).sum();
        if !candidates.is_empty() && cost + savings <= self.rounded_most {
            self.extend(candidates, cost)?;
        }
        self.chosen.pop();
        Ok(())
    }

    fn extend(&mut self, mut candidates: Vec<Candidate>, cost: i64) -> Verdict {
        self.run.poll()?;
        let level = best_level(&candidates);
        let charge = |own: &Candidate| 2 * own.price + own.weight * (2 * level - own.weight);

        // Twice what a set may still add, beyond the least that the charges allow.
        let savings: i64 = candidates.iter().map(|own| charge(own).min(0)).sum();
        let mut slack = 2 * (self.rounded_most - cost) + level * level - savings;
        candidates.retain(|own| charge(own) <= slack);

        while slack >= 0
            && let Some(next) = candidates.pop()
        {
            if charge(&next) <= slack {
                self.take(next, &candidates, cost)?;
            }
            slack += charge(&next).min(0);
        }
        Ok(())
    }
}

/// Any level gives a bound. At the best, the candidates whose charges are negative weigh just that
/// much together.
#[expect(
    clippy::arithmetic_side_effects,
    reason = "the limits above keep every value in range"
)]
fn best_level(candidates: &[Candidate]) -> i64 {
    // The level at which each one's charge is 0.
    let turn = |own: &Candidate| {
        (
            (own.weight * own.weight - 2 * own.price) / (2 * own.weight),
            own.weight,
        )
    };
    let mut turns: Vec<_> = candidates
        .iter()
        .filter(|own| own.weight > 0)
        .map(turn)
        .collect();
    turns.sort_unstable();

    let mut total = 0;
    for &(turn, weight) in turns.iter().rev() {
        if total + weight >= turn {
            return total.max(turn).min(MAX_LEVEL);
        }
        total += weight;
    }
    total.min(MAX_LEVEL)
}
