//! Finds the sets of vertices that share something, such as a trait, from dense penalties.
//!
//! It fits a sum of terms by least squares. A round moves each term's vertices to suit the others,
//! adds terms for what is left, and solves for all multipliers together. A set that is nearly right
//! becomes right once the others hide it no longer, and one that is wrong loses its multiplier.

use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Stop, VertexSet};

use super::differences::shown_sets;
use super::residual::{Residual, Shared};
use super::strangers::Strangers;
use super::sum::{Term, shared_by};

/// A round adds up to this many terms, or half as many as there are if that is more.
const NEW_TERMS: usize = 4;
/// There are no more terms than this, nor than this many for each vertex.
const MAX_TERMS: usize = 600;
const TERMS_PER_VERTEX: usize = 2;
/// A new term is the best from this many starts.
const STARTS: usize = 6;
/// A start has a vertex, and those with which it has a share in this range of its greatest residual.
const START_SHARE: std::ops::Range<f32> = 0.3..0.9;
/// Successive attempts merge sets that overlap this much. True sets can overlap too, where one trait
/// nearly follows from another.
const SIMILAR: [f64; 3] = [0.75, 1.0, 0.6];
/// The start from a difference of rows has the vertices where that is this share of its greatest.
const DIFFERENCE_SHARE: f32 = 0.3;
/// The fit ends after this many rounds that have not taken this share off the variance.
const IDLE_ROUNDS: usize = 2;
const PROGRESS: f64 = 0.05;
/// It is exact once this share of the first variance is left, which is near the matrix's precision.
const EXACT: f64 = 1e-10;
/// Solving for the multipliers takes at most this many passes, and ends once none moves by this
/// share of the greatest.
const SOLVING_PASSES: usize = 3_000;
const SOLVED: f64 = 1e-13;
/// A multiplier below this share of the greatest is rounding error.
const NEGLIGIBLE: f64 = 1e-7;
/// This many steps of a plain loop are one unit of effort.
const STEPS_PER_EFFORT: usize = 25;

pub(super) struct Fit {
    /// The first has every vertex, and stays.
    terms: Vec<Shared>,
    residual: Residual,
    adjacency: Vec<VertexSet>,
    strangers: Strangers,
    /// That of the penalties about their mean, once it is known.
    first_variance: Option<f64>,
    rounds: usize,
    idle_rounds: usize,
    /// Two sets are merged if both have this share of the vertices that either has.
    similar: f64,
    rng: Xoshiro256PlusPlus,
}

impl Fit {
    pub(super) fn new(kernel: &Kernel, seed: u64, attempt: usize, stop: &Stop) -> Self {
        let n = kernel.vertex_count();
        let constant = Shared {
            members: VertexSet::of(n, 0..n),
            multiplier: 0.0,
        };
        Self {
            terms: vec![constant],
            residual: Residual::new(n),
            adjacency: kernel.adjacency(),
            strangers: Strangers::new(kernel, stop),
            first_variance: None,
            rounds: 0,
            idle_rounds: 0,
            similar: SIMILAR[attempt % SIMILAR.len()],
            rng: Xoshiro256PlusPlus::seed_from_u64(seed.wrapping_add(attempt as u64)),
        }
    }

    /// The share of the penalties' variance that the terms do not explain.
    pub(super) fn unexplained(&self) -> f64 {
        match self.first_variance {
            None => 1.0,
            Some(first) if first > 0.0 => self.residual.variance / first,
            Some(_) => 0.0,
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.unexplained() < EXACT
    }

    pub(super) fn has_ended(&self) -> bool {
        self.is_exact() || self.idle_rounds >= IDLE_ROUNDS
    }

    /// The terms, with whole multipliers.
    pub(super) fn terms(&self) -> Vec<Term> {
        let rounded =
            |term: &Shared| shared_by(term.members.iter(), term.multiplier.round() as i64);
        self.terms.iter().map(rounded).collect()
    }

    /// Returns what it spent.
    pub(super) fn round(&mut self, kernel: &Kernel, stop: &Stop) -> Effort {
        let before = self.residual.variance;
        let mut steps = 0;
        if self.rounds == 1 {
            let (sets, more) = shown_sets(kernel, &mut self.rng, stop);
            steps += more;
            steps += self.add_mended(&sets, stop);
            for members in sets {
                self.add_set(members);
            }
        } else if self.rounds > 1 {
            self.move_vertices(kernel, stop);
            self.add_terms(kernel, stop);
            let sets: Vec<_> = self.terms[1..]
                .iter()
                .map(|term| term.members.clone())
                .collect();
            self.merge_similar_terms();
            steps += self.add_mended(&sets, stop);
        }
        self.rounds += 1;

        steps += self.solve_for_multipliers(kernel, stop);
        self.residual.compute(kernel, &self.terms, stop);

        let variance = self.residual.variance;
        if self.first_variance.is_none() {
            self.first_variance = Some(variance);
        } else if self.rounds > 2 && variance > (1.0 - PROGRESS) * before {
            self.idle_rounds += 1;
        }
        self.residual.take_spent() + (steps / STEPS_PER_EFFORT) as Effort
    }

    /// Adds each set once it is mended, with no multiplier yet. Returns its steps.
    fn add_mended(&mut self, sets: &[VertexSet], stop: &Stop) -> usize {
        for set in stop.during(sets) {
            self.add_set(self.strangers.mended(set));
        }
        let n = self.adjacency.len();
        sets.len() * n * (n / 8 + 20)
    }

    fn add_set(&mut self, members: VertexSet) {
        if self.terms.len() < 2 * MAX_TERMS && self.terms.iter().all(|term| term.members != members)
        {
            self.terms.push(Shared {
                members,
                multiplier: 0.0,
            });
        }
    }

    fn add_terms(&mut self, kernel: &Kernel, stop: &Stop) {
        let n = kernel.vertex_count();
        let room = MAX_TERMS
            .min(TERMS_PER_VERTEX * n)
            .saturating_sub(self.terms.len());

        for _ in stop.during(0..NEW_TERMS.max(self.terms.len() / 2).min(room)) {
            let mut best = None;
            let mut best_gain = 0.0;
            for _ in 0..STARTS {
                let start = self.random_start(n);
                let (term, gain) = self.residual.settle(kernel, &start, stop);

                // The best of all sets of its size would gain about twice this from mere noise.
                let by_chance =
                    self.residual.variance * log_subsets(n, term.members.iter().count());
                if gain > by_chance.max(best_gain) {
                    best = Some(term);
                    best_gain = gain;
                }
            }

            if let Some(term) = best {
                self.residual
                    .add(kernel, &term.members, -term.multiplier, stop);
                self.terms.push(term);
            }
        }
    }

    /// The vertices that have much left with a random one. Those mix all its traits, so mostly it
    /// takes the ones that have more left with it than with one of them, which mix fewer.
    fn random_start(&mut self, n: usize) -> VertexSet {
        let v = self.rng.random_range(0..n);
        let near = highest(self.residual.row(v), v, self.rng.random_range(START_SHARE));
        if self.rng.random_ratio(1, 4) {
            return near;
        }

        let u = near.iter().choose(&mut self.rng).unwrap_or(v);
        let pairs = self.residual.row(v).iter().zip(self.residual.row(u));
        let mut differences: Vec<_> = pairs.map(|(own, other)| own - other).collect();
        differences[u] = 0.0;
        highest(&differences, v, DIFFERENCE_SHARE)
    }

    fn move_vertices(&mut self, kernel: &Kernel, stop: &Stop) {
        for term in stop.during(&mut self.terms[1..]) {
            self.residual
                .add(kernel, &term.members, term.multiplier, stop);
            (*term, _) = self.residual.settle(kernel, &term.members, stop);
            self.residual
                .add(kernel, &term.members, -term.multiplier, stop);
        }
    }

    /// Least squares with no negative multiplier, by Gauss and Seidel's iteration. Terms that are
    /// left with none are dropped. Returns its steps.
    fn solve_for_multipliers(&mut self, kernel: &Kernel, stop: &Stop) -> usize {
        let count = self.terms.len();
        let (overlaps, mut steps) = self.overlaps(kernel, stop);

        // For each term, the sum over its pairs of what all terms leave of the penalties.
        let mut left = vec![0.0; count];
        for v in stop.during(0..kernel.vertex_count()) {
            let row = kernel.penalty_row(v);
            for (sum, term) in left.iter_mut().zip(&self.terms) {
                if term.members.contains(v) {
                    let earlier = term.members.iter().take_while(|&u| u < v);
                    *sum += earlier.map(|u| row[u]).sum::<i64>() as f64;
                }
            }
            steps += 3 * row.len() + count;
        }
        for (term, overlaps) in self.terms.iter().zip(overlaps.chunks(count)) {
            subtract(&mut left, term.multiplier, overlaps);
        }

        for _ in stop.during(0..SOLVING_PASSES) {
            let mut longest_step = 0f64;
            for (at, overlaps) in overlaps.chunks(count).enumerate() {
                let multiplier = &mut self.terms[at].multiplier;
                let step = (left[at] / overlaps[at].max(1.0)).max(-*multiplier);
                *multiplier += step;
                subtract(&mut left, step, overlaps);
                longest_step = longest_step.max(step.abs());
            }
            steps += count * (count / 2 + 8);
            if longest_step <= SOLVED * self.greatest_multiplier() {
                break;
            }
        }

        let least = NEGLIGIBLE * self.greatest_multiplier();
        let kept = self.terms.split_off(1).into_iter();
        self.terms
            .extend(kept.filter(|term| term.multiplier > least));
        steps
    }

    fn greatest_multiplier(&self) -> f64 {
        self.terms
            .iter()
            .map(|term| term.multiplier)
            .fold(0.0, f64::max)
    }

    /// Several sets that are nearly right can make up for each other's faults, and then none of them
    /// would be mended. The one of the greatest multiplier stands for them all.
    fn merge_similar_terms(&mut self) {
        let mut others = self.terms.split_off(1);
        others.sort_by(|a, b| b.multiplier.total_cmp(&a.multiplier));

        for term in others {
            let size = term.members.common(&term.members);
            let is_similar = |kept: &&mut Shared| {
                let both = kept.members.common(&term.members);
                let either = kept.members.common(&kept.members) + size - both;
                both as f64 >= self.similar * either as f64
            };
            match self.terms[1..].iter_mut().find(is_similar) {
                Some(kept) => kept.multiplier += term.multiplier,
                None => self.terms.push(term),
            }
        }
    }

    /// For each two terms, row by row, the number of non-edges that both have; and the steps.
    fn overlaps(&self, kernel: &Kernel, stop: &Stop) -> (Vec<f64>, usize) {
        let count = self.terms.len();
        let has_edges = kernel.edge_count() > 0;
        let mut overlaps = vec![0.0; count * count];
        let mut both = self.terms[0].members.clone();
        let mut passes = 0;

        for (a, first) in stop.during(&self.terms).enumerate() {
            for (b, second) in self.terms[..=a].iter().enumerate() {
                let size = first.members.common(&second.members);
                let mut entries = size * size - size;
                if has_edges {
                    both.assign(&first.members);
                    both.intersect(&second.members);
                    entries -= both
                        .iter()
                        .map(|v| self.adjacency[v].common(&both))
                        .sum::<usize>();
                    passes += size;
                }
                overlaps[a * count + b] = (entries / 2) as f64;
                overlaps[b * count + a] = (entries / 2) as f64;
                passes += 1;
            }
        }
        (overlaps, passes * (kernel.vertex_count() / 64 + 4))
    }
}

fn subtract(sums: &mut [f64], factor: f64, row: &[f64]) {
    for (sum, entry) in sums.iter_mut().zip(row) {
        *sum -= factor * entry;
    }
}

/// `v`, and the vertices whose values are above a share of the greatest.
fn highest(values: &[f32], v: usize, share: f32) -> VertexSet {
    let least = share * values.iter().copied().fold(0.0, f32::max);
    let n = values.len();
    VertexSet::of(n, (0..n).filter(|&u| u == v || values[u] > least))
}

/// The natural logarithm of the number of ways to choose `size` of `n`.
fn log_subsets(n: usize, size: usize) -> f64 {
    (0..size)
        .map(|i| ((n - i) as f64 / (i + 1) as f64).ln())
        .sum()
}
