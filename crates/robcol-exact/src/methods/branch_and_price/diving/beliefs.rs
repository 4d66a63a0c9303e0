//! Belief propagation on a pool. At a temperature T, a coloring has the weight exp(−cost / T), and
//! a set's *belief* estimates the chance that it is a class. Unlike the LP's value, that counts in
//! how many cheap ways the rest could then be colored.
//!
//! Each set sends each of its vertices a *claim*: the odds that it would be a class, if that vertex
//! were free. A vertex answers with the sum of the other sets' claims, which lowers the set's odds.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::Effort;

use super::super::groups::Index;
use super::super::pool::{Column, Prices};

/// Leaving a vertex out costs this many temperatures. It ends up in the last, exact step.
const FEE: f64 = 12.0;
/// A claim keeps this share of its old value.
const DAMPING: f64 = 0.5;
/// Weights are cut off at e to this power, either way.
const HIGHEST_POWER: f64 = 40.0;
/// Odds and the activity stay within this factor of 1, and claims below the next, so that products
/// are finite.
const MAX_ODDS: f64 = 1e30;
const MAX_CLAIM: f64 = 1e9;
/// The activity follows this power of the error in the sets' mean size.
const STEERING: i32 = 3;
/// What it takes to weigh a set.
const SET_EFFORT: Effort = 4;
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
    /// The numbers of vertices and of colors that are left.
    pub(super) vertices: usize,
    pub(super) colors: usize,
    pub(super) spent: Effort,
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
        temperature: f64,
        noise: f64,
        rng: &mut Xoshiro256PlusPlus,
    ) -> Self {
        columns.shuffle(rng);
        let mut sets = Vec::new();
        let mut claims = Vec::new();
        for column in columns {
            let power = noise * rng.random::<f64>() - prices.height(column) / temperature;
            let weight = power.clamp(-HIGHEST_POWER, HIGHEST_POWER).exp();
            sets.push(Set {
                size: column.members.len(),
                weight,
                belief: 0.0,
            });
            claims.extend(column.members.iter().map(|&v| (v, weight)));
        }

        let vertices = prices.duals.len();
        Self {
            spent: SET_EFFORT * sets.len() as u64,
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

        // The expected numbers of classes, and of vertices in them.
        let mut classes = 0.0;
        let mut covered = 0.0;
        let mut rest = &mut self.claims[..];
        for set in &mut self.sets {
            let own;
            (own, rest) = rest.split_at_mut(set.size);

            let others = |total: f64, claim: f64| (total - claim).max(left_out);
            let resistance: f64 = own
                .iter()
                .map(|&(v, claim)| others(self.totals[usize::from(v)], claim))
                .product();
            let odds = (set.weight * self.activity / resistance).min(MAX_ODDS);
            set.belief = odds / (1.0 + odds);
            classes += set.belief;
            covered += set.belief * set.size as f64;

            for (v, claim) in own {
                let total = &mut self.totals[usize::from(*v)];
                let fresh = (odds * others(*total, *claim)).min(MAX_CLAIM);
                let change = (1.0 - DAMPING) * (fresh - *claim);
                *total += change;
                *claim += change;
            }
        }

        if classes > 0.0 {
            let ratio = covered / classes * self.colors as f64 / self.vertices as f64;
            self.activity = (self.activity * ratio.powi(STEERING)).clamp(1.0 / MAX_ODDS, MAX_ODDS);
        }
        self.spent += 1 + self.claims.len() as u64 / CLAIMS_PER_MOVE;
    }

    /// Makes the likeliest set a class, and drops those that meet it.
    pub(super) fn take_likeliest(&mut self) -> Option<Vec<Index>> {
        let (at, best) = self
            .sets
            .iter()
            .enumerate()
            .max_by(|a, b| a.1.belief.total_cmp(&b.1.belief))?;
        let first: usize = self.sets[..at].iter().map(|set| set.size).sum();
        let class: Vec<_> = self.claims[first..][..best.size]
            .iter()
            .map(|claim| claim.0)
            .collect();

        for &v in &class {
            self.is_taken[usize::from(v)] = true;
        }
        self.vertices -= class.len();
        self.colors -= 1;
        self.drop_taken();
        Some(class)
    }

    fn drop_taken(&mut self) {
        let mut read = 0;
        let mut written = 0;
        self.sets.retain(|set| {
            let own = read..read + set.size;
            read = own.end;
            let is_free = self.claims[own.clone()]
                .iter()
                .all(|c| !self.is_taken[usize::from(c.0)]);
            if is_free {
                self.claims.copy_within(own, written);
                written += set.size;
            }
            is_free
        });
        self.claims.truncate(written);
        self.spent += self.sets.len() as u64 / 2;
    }
}
