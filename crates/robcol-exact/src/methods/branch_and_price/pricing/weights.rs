//! The exact search for penalties that are nearly products, which bounds a branch by its weight.
//!
//! With p(u, v) ≥ b(u)·b(v), vertices of total weight W pay each other at least (W² − Σ b²)/2. For
//! any *level* λ, W² ≥ 2λW − λ². So twice what they add to a set is at least −λ² plus the sum of
//! their *charges*, 2·price − b² + 2λb. The heaviest are decided first: they leave the light ones
//! little choice, and what the bound leaves out is least among those.

use robcol_core::Stop;
use robcol_core::search::{Effort, Kernel};

use super::super::groups::{Groups, Index};
use super::super::scale::Scale;
use super::Pricing;
use super::cliques::Branch;
use crate::products::nearest;

/// With these limits, every sum of charges stays within 63 bits.
const MAX_GROUPS: usize = 500;
const MAX_WEIGHT: i64 = 1 << 24;
const MAX_LEVEL: i64 = 1 << 28;
/// It suits if products explain this share of the penalties' variance,
const LEAST_EXPLAINED: f64 = 0.9;
/// and those that stay under the penalties are this share of them.
const LEAST_SHARE: f64 = 0.6;

/// What it takes to start on a branch, and to add a member.
const BRANCH_EFFORT: Effort = 10;
const MEMBER_EFFORT: Effort = 1;
/// Pricing this many candidates, or charging this many, takes one unit of effort.
const PRICES_PER_EFFORT: u64 = 10;
const CHARGES_PER_EFFORT: u64 = 3;

/// A weight b for each vertex, in working units, if this search suits the penalties. `groups`
/// are the single vertices.
pub(super) fn of_vertices(
    kernel: &Kernel,
    groups: &Groups,
    scale: Scale,
    stop: &Stop,
) -> Option<Vec<i64>> {
    if groups.count() > MAX_GROUPS || product_share(groups) < LEAST_EXPLAINED {
        return None;
    }
    let (fitted, share) = nearest(kernel, stop)?;
    if share < LEAST_SHARE {
        return None;
    }

    // Rounding each weight down keeps the products under the penalties, which are rounded down too.
    let ratio = fitted.numerator as f64 / fitted.denominator as f64;
    let root = (ratio * f64::from(-scale.exponent).exp2()).sqrt() * (1.0 - 8.0 * f64::EPSILON);
    let weight = |&own: &i64| MAX_WEIGHT.min((own as f64 * root) as i64);
    Some(fitted.weights.iter().map(weight).collect())
}

/// The share of the penalties' variance that products of the vertices' mean penalties explain.
pub(super) fn product_share(groups: &Groups) -> f64 {
    let penalties = || {
        groups
            .compatible_pairs()
            .map(|(g, h)| (g, h, groups.row(g)[h] as f64))
    };
    let mut sums = vec![0.0; groups.count()];
    let mut counts = vec![0.0; groups.count()];
    for (g, h, penalty) in penalties() {
        for end in [g, h] {
            sums[end] += penalty;
            counts[end] += 1.0;
        }
    }

    let mean = penalties().map(|pair| pair.2).sum::<f64>() / penalties().count() as f64;
    let own = |g: usize| sums[g] / counts[g];
    let mut variance = 0.0;
    let mut unexplained = 0.0;
    for (g, h, penalty) in penalties() {
        variance += (penalty - mean).powi(2);
        unexplained += (penalty - own(g) * own(h) / mean).powi(2);
    }
    if variance > 0.0 {
        1.0 - unexplained / variance
    } else {
        0.0
    }
}

/// A group weighs what its vertices do together.
pub(super) fn of_groups(of_vertices: &[i64], groups: &Groups) -> Vec<i64> {
    let total = |members: &Vec<Index>| members.iter().map(|&v| of_vertices[usize::from(v)]).sum();
    groups
        .members
        .iter()
        .map(|members| MAX_WEIGHT.min(total(members)))
        .collect()
}

#[derive(Clone, Copy)]
struct Candidate {
    price: i64,
    weight: i64,
    group: Index,
}

impl Candidate {
    #[inline]
    fn charge(self, level: i64) -> i64 {
        2 * self.price + self.weight * (2 * level - self.weight)
    }
}

struct WeightSearch<'a> {
    groups: &'a Groups,
    found: &'a mut dyn FnMut(&[Index], i64) -> i64,
    /// Sets with a reduced cost up to this are wanted.
    most: i64,
    /// No candidate has a higher price.
    dearest: i64,
    effort: Effort,
    spent: Effort,
    chosen: Vec<Index>,
    /// The candidates of every depth, one depth after another, each from the lightest.
    candidates: Vec<Candidate>,
    /// For [`WeightSearch::best_level`]: the level at which a candidate's charge is 0, and its weight.
    turns: Vec<(f64, f64)>,
    /// What there was no effort for, deepest first.
    left: Vec<Branch>,
}

/// As [`super::cliques::search`], with a weight for each group.
pub(super) fn search(
    Pricing {
        groups,
        duals,
        wanted,
    }: Pricing,
    weights: &[i64],
    Branch { chosen, open }: Branch,
    only_saving: bool,
    effort: Effort,
    found: &mut dyn FnMut(&[Index], i64) -> i64,
) -> (Effort, Vec<Branch>) {
    let candidate = |&group: &Index| Candidate {
        price: groups.price(group, &chosen, duals),
        weight: weights[usize::from(group)],
        group,
    };
    let dearest = if only_saving { -1 } else { i64::MAX };
    let mut candidates: Vec<_> = open.iter().map(candidate).collect();
    candidates.retain(|candidate| candidate.price <= dearest);
    candidates.sort_by_key(|candidate| candidate.weight);

    let cost = groups.reduced_cost(&chosen, duals);
    let mut search = WeightSearch {
        groups,
        found,
        most: wanted,
        dearest,
        // Charging the first candidates must leave effort for at least one of them.
        effort: effort + open.len() as u64,
        spent: 0,
        chosen,
        candidates,
        turns: Vec::new(),
        left: Vec::new(),
    };
    search.branch(0, cost);
    search.left.reverse();
    (search.spent + BRANCH_EFFORT, search.left)
}

impl WeightSearch<'_> {
    /// Extends the chosen set, of reduced cost `cost`, with the candidates from `from` on.
    fn branch(&mut self, from: usize, cost: i64) {
        let level = self.best_level(from);
        let charges = self.candidates[from..]
            .iter()
            .map(|own| own.charge(level).min(0));
        self.spent += charges.len() as u64 / CHARGES_PER_EFFORT;

        // Twice the least reduced cost within the branch. A candidate's own charge may pass the limit.
        let mut bound = 2 * cost - level * level + charges.sum::<i64>();
        let mut kept = from;
        for at in from..self.candidates.len() {
            let candidate = self.candidates[at];
            self.candidates[kept] = candidate;
            kept += usize::from(bound + candidate.charge(level).max(0) <= 2 * self.most);
        }
        self.candidates.truncate(kept);

        while let Some(&next) = self.candidates[from..].last()
            && bound <= 2 * self.most
        {
            if self.spent > self.effort {
                let open = self.candidates[from..]
                    .iter()
                    .map(|own| own.group)
                    .collect();
                self.left.push(Branch {
                    chosen: self.chosen.clone(),
                    open,
                });
                break;
            }

            self.candidates.pop();
            if bound + next.charge(level).max(0) <= 2 * self.most {
                self.take(next, from, cost + next.price);
            }
            bound -= next.charge(level).min(0);
        }
        self.candidates.truncate(from);
    }

    /// Visits the sets that add `next` to the chosen one, and any candidates from `from` on.
    fn take(&mut self, next: Candidate, from: usize, cost: i64) {
        self.chosen.push(next.group);
        if cost <= self.most {
            self.most = (self.found)(&self.chosen, cost);
        }

        let groups = self.groups;
        let row = groups.row(next.group.into());
        let conflicts = &groups.conflicts[usize::from(next.group)];
        let room = groups
            .is_limited()
            .then(|| groups.room(&self.chosen).unwrap_or_default());
        let end = self.candidates.len();
        let mut savings = 0;
        for at in from..end {
            let mut candidate = self.candidates[at];
            let g = usize::from(candidate.group);
            candidate.price += row[g];

            let fits = room.is_none_or(|room| groups.loads[g].fits(room));
            if candidate.price <= self.dearest && !conflicts.contains(g) && fits {
                savings += candidate.price.min(0);
                self.candidates.push(candidate);
            }
        }
        self.spent += MEMBER_EFFORT + (end - from) as u64 / PRICES_PER_EFFORT;

        if self.candidates.len() > end && cost + savings <= self.most {
            self.branch(end, cost);
        }
        self.candidates.truncate(end);
        self.chosen.pop();
    }

    /// The level that gives the best bound. The candidates whose charges are negative there weigh
    /// just that much together.
    fn best_level(&mut self, from: usize) -> i64 {
        self.turns.clear();
        for candidate in self.candidates[from..].iter().filter(|own| own.weight > 0) {
            let weight = candidate.weight as f64;
            self.turns
                .push((weight / 2.0 - candidate.price as f64 / weight, weight));
        }

        // It is at least `low`. The candidates that are known to turn above it weigh `heavier`.
        let mut low = 0f64;
        let mut heavier = 0.0;
        while let Some(&(pivot, _)) = self.turns.get(self.turns.len() / 2) {
            let above = self
                .turns
                .iter()
                .map(|&(turn, weight)| if turn >= pivot { weight } else { 0.0 });
            let total = heavier + above.sum::<f64>();
            if total >= pivot {
                low = low.max(pivot);
                self.turns.retain(|&(turn, _)| turn > pivot);
            } else {
                heavier = total;
                self.turns.retain(|&(turn, _)| turn < pivot);
            }
        }
        MAX_LEVEL.min(heavier.max(low) as i64)
    }
}
