//! Belief propagation on a pool. At a temperature T, a coloring has the weight exp(−cost / T), and a
//! set's *belief* estimates the chance that it is a class. Unlike the LP's value, that counts in how many
//! cheap ways the rest could then be colored.
//!
//! Each set sends each of its vertices a *claim*: the odds that it would be a class, if that vertex were
//! free. A vertex answers with the sum of the other sets' claims, which lowers the set's odds.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::super::groups::Index;
use super::super::pool::{Column, Prices};

/// Leaving a vertex out costs this many temperatures. It ends up in the last, exact step.
const FEE: f64 = 12.0;
/// A claim keeps this share of its old value.
const DAMPING: f64 = 0.5;
/// Weights are cut off at e to this power, either way.
const HIGHEST_POWER: f64 = 40.0;
/// Updating this many claims takes about as long as one annealing move.
const CLAIMS_PER_MOVE: u64 = 3;

pub(super) struct Beliefs {
    sets: Vec<Set>,
    /// The members of all sets, one set after another, each with the claim on it.
    claims: Vec<(Index, f64)>,
    /// The sum of the claims on each vertex.
    totals: Vec<f64>,
    /// A factor on every weight, which is steered so that the sets have the right mean size.
    activity: f64,
    pub(super) is_taken: Vec<bool>,
    pub(super) vertices: usize,
    pub(super) colors: usize,
    pub(super) work: u64,
}

#[derive(Clone, Copy)]
struct Set {
    size: usize,
    weight: f64,
    belief: f64,
}

impl Beliefs {
    /// `noise` is the most by which chance moves a set's cost, in temperatures.
    pub(super) fn new(
        mut columns: Vec<&Column>,
        prices: &Prices,
        (temperature, noise): (f64, f64),
        rng: &mut Xoshiro256PlusPlus,
    ) -> Self {
        columns.shuffle(rng);
        let (mut sets, mut claims) = (Vec::new(), Vec::new());
        for column in columns {
            let power = noise * rng.random::<f64>() - prices.height(column) / temperature;
            let weight = power.clamp(-HIGHEST_POWER, HIGHEST_POWER).exp();
            sets.push(Set { size: column.members.len(), weight, belief: 0.0 });
            claims.extend(column.members.iter().map(|&v| (v, weight)));
        }
        let vertices = prices.duals.len();
        Self {
            work: 4 * sets.len() as u64,
            sets,
            claims,
            totals: vec![0.0; vertices],
            activity: 1.0,
            is_taken: vec![false; vertices],
            vertices,
            colors: prices.colors,
        }
    }

    pub(super) fn sets_left(&self) -> usize {
        self.sets.len()
    }

    /// Updates every claim once.
    pub(super) fn pass(&mut self) {
        let left_out = (-FEE).exp();
        self.totals.fill(left_out);
        for &(v, claim) in &self.claims {
            self.totals[usize::from(v)] += claim;
        }
        let (mut classes, mut covered) = (0.0, 0.0);
        let mut rest = &mut self.claims[..];
        for set in &mut self.sets {
            let own;
            (own, rest) = rest.split_at_mut(set.size);
            let others = |total: f64, claim: f64| (total - claim).max(left_out);
            let resistance: f64 =
                own.iter().map(|&(v, claim)| others(self.totals[usize::from(v)], claim)).product();
            let odds = (set.weight * self.activity / resistance).min(1e30);
            set.belief = odds / (1.0 + odds);
            classes += set.belief;
            covered += set.belief * set.size as f64;
            for (v, claim) in own {
                let total = &mut self.totals[usize::from(*v)];
                let fresh = (odds * others(*total, *claim)).min(1e9);
                let change = (1.0 - DAMPING) * (fresh - *claim);
                *total += change;
                *claim += change;
            }
        }
        if classes > 0.0 {
            let ratio = covered / classes * self.colors as f64 / self.vertices as f64;
            self.activity = (self.activity * ratio.powi(3)).clamp(1e-30, 1e30);
        }
        self.work += 1 + self.claims.len() as u64 / CLAIMS_PER_MOVE;
    }

    /// Makes the likeliest set a class, and drops those that meet it.
    pub(super) fn take_likeliest(&mut self) -> Option<Vec<Index>> {
        let (at, best) =
            self.sets.iter().enumerate().max_by(|a, b| a.1.belief.total_cmp(&b.1.belief))?;
        let first: usize = self.sets[..at].iter().map(|set| set.size).sum();
        let class: Vec<_> = self.claims[first..][..best.size].iter().map(|claim| claim.0).collect();
        for &v in &class {
            self.is_taken[usize::from(v)] = true;
        }
        self.vertices -= class.len();
        self.colors -= 1;
        let (mut read, mut written) = (0, 0);
        self.sets.retain(|set| {
            let own = read..read + set.size;
            read = own.end;
            let is_free = self.claims[own.clone()].iter().all(|c| !self.is_taken[usize::from(c.0)]);
            if is_free {
                self.claims.copy_within(own, written);
                written += set.size;
            }
            is_free
        });
        self.claims.truncate(written);
        self.work += self.sets.len() as u64 / 2;
        Some(class)
    }
}
