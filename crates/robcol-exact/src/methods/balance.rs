//! The balance bound. If p(u, v) ≥ r·w(u)·w(v) on all non-edges, a coloring costs at least r·(Σ W²
//! − Σ w²)/2 for the most even class weights W. A vertex heavier than the rest's even share stands
//! alone, and a vertex with very few non-neighbors cannot fill its class. Nor can the anchor of a
//! color with a small capacity.

use robcol_check::Rule;
use robcol_core::search::{Effort, Kernel};
use robcol_core::{ClassLimit, Cost, Stop, VertexSet};
use robcol_model::ModelError;

use super::{Method, MethodReport, Request, Setup, State, Turn};
use crate::products::{Weights, candidates};
use crate::proof::{Proof, rounded_up};

/// The most non-neighbors of a confined vertex: all their stable subsets are tried.
const MAX_COMPANIONS: usize = 12;
/// Its turn counts this much for each vertex, and 1 for each listed penalty.
const VERTEX_EFFORT: Effort = 10;

/// It has one turn, in which it finds this proof.
struct Balance(Option<Proof>);

pub(super) fn start(_: &Setup) -> Option<Box<dyn Method>> {
    Some(Box::new(Balance(None)))
}

impl Method for Balance {
    fn state(&self) -> State {
        match self.0 {
            Some(_) => State::Finished,
            None => State::Ready(Request {
                prior: 1.0,
                least_effort: 0,
                threads: 1,
            }),
        }
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let kernel = turn.incumbent.kernel();
        let proof = self
            .0
            .insert(balance(kernel, turn.incumbent.stop()).unwrap_or_default());
        turn.incumbent.raise_bound(proof.bound);
        Ok((0..kernel.vertex_count())
            .map(|v| VERTEX_EFFORT + kernel.listed(v).len() as u64)
            .sum())
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        MethodReport::of_proof(self.0.unwrap_or_default())
    }
}

/// The balance bound, with weights found from the penalties; 0 if there are no such weights.
pub fn balance_bound(kernel: &Kernel, stop: &Stop) -> Cost {
    balance(kernel, stop).map_or(0, |proof| proof.bound)
}

/// The best bound over the weights that can be found, if it is positive.
fn balance(kernel: &Kernel, stop: &Stop) -> Option<Proof> {
    let proofs = candidates(kernel, stop)
        .into_iter()
        .filter_map(|weights| with_weights(kernel, weights));
    proofs
        .filter(|proof| proof.bound > 0)
        .max_by_key(|proof| proof.bound)
}

fn with_weights(kernel: &Kernel, fitted: Weights) -> Option<Proof> {
    let Weights {
        weights,
        numerator,
        denominator,
    } = fitted;
    let confined = confined_clique(kernel, &weights);
    let total = weights.iter().map(|&weight| i128::from(weight)).sum();
    let k = kernel.usable_colors() as i128;
    let squares = Squares {
        weights: &weights,
        confined: &confined,
        total,
        k,
    };

    // With confined vertices the sum can have two peaks, so the best level without them is tried
    // too.
    let levels = [
        Squares {
            confined: &[],
            ..squares
        }
        .best_level(),
        squares.best_level(),
    ];
    let level = levels.into_iter().max_by_key(|&level| squares.at(level))?;

    // The checker's own product is twice as large at one point, and must fit too.
    let own_squares: i128 = weights
        .iter()
        .map(|&weight| i128::from(weight).pow(2))
        .sum();
    let value = (squares.at(level) - own_squares).checked_mul(2 * i128::from(numerator))? / 2;
    let bound = rounded_up(value, 2 * i128::from(denominator));

    let light = confined.iter().filter(|own| i128::from(own.cap) <= level);
    let confined = light.map(|own| own.vertex).collect();
    let level = level.try_into().ok()?;
    Some(Proof::new(
        kernel,
        bound,
        Rule::Balance {
            weights,
            numerator,
            denominator,
            level,
            confined,
        },
    ))
}

/// A vertex whose class can weigh no more than its cap.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Confined {
    cap: Cost,
    vertex: usize,
}

/// Lower bounds on Σ W², by the identity that the checker explains. Each level gives one.
#[derive(Clone, Copy)]
struct Squares<'a> {
    weights: &'a [Cost],
    confined: &'a [Confined],
    total: i128,
    k: i128,
}

impl Squares<'_> {
    fn at(self, level: i128) -> i128 {
        let heavy = self
            .weights
            .iter()
            .map(|&own| i128::from(own))
            .filter(|&own| own > level);
        let light = self
            .confined
            .iter()
            .map(|own| i128::from(own.cap))
            .filter(|&cap| cap <= level);
        let excess: i128 = heavy
            .chain(light)
            .map(|weight| (weight - level) * (weight - level - 1))
            .sum();
        (2 * level + 1) * self.total - self.k * level * (level + 1) + excess
    }

    /// A level from which the bound no longer rises, found by halving.
    fn best_level(self) -> i128 {
        let mut low = 0;
        let mut high = self.total;
        while low < high {
            let middle = (low + high) / 2;
            if self.at(middle + 1) > self.at(middle) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }
}

/// Confined vertices that are mutually adjacent, lightest first. They leave at least one class
/// free.
fn confined_clique(kernel: &Kernel, weights: &[Cost]) -> Vec<Confined> {
    let n = kernel.vertex_count();
    let mut candidates = Vec::new();
    for v in (0..n).filter(|&v| n - 1 - kernel.neighbors(v).len() <= MAX_COMPANIONS) {
        let companions: Vec<_> = (0..n)
            .filter(|&u| u != v && !kernel.is_edge(u, v))
            .collect();
        let cap = weights[v] + heaviest(kernel, weights, &companions);
        candidates.push(Confined { cap, vertex: v });
    }
    if let Some(limit) = kernel.class_limits().next() {
        candidates.extend(confined_by_room(kernel, limit, weights));
    }
    candidates.sort_unstable();

    let mut clique = Vec::new();
    let mut adjacent_members = vec![0; n];
    for candidate in candidates {
        let is_adjacent_to_all = adjacent_members[candidate.vertex] == clique.len();
        if is_adjacent_to_all && clique.len() + 1 < kernel.usable_colors() {
            clique.push(candidate);
            for u in kernel.neighbors(candidate.vertex) {
                adjacent_members[u] += 1;
            }
        }
    }
    clique
}

/// For the vertices that take room and weigh nothing, as anchors do: the most that fits beside
/// each, if the last vertex could be taken in part.
fn confined_by_room(kernel: &Kernel, limit: ClassLimit, weights: &[Cost]) -> Vec<Confined> {
    let ClassLimit {
        sizes, capacity, ..
    } = limit;
    let (weightless, mut by_density): (Vec<_>, Vec<_>) =
        (0..sizes.len()).partition(|&v| weights[v] == 0);
    let product = |u: usize, v: usize| i128::from(weights[u]) * i128::from(sizes[v]);
    by_density.sort_by(|&u, &v| product(v, u).cmp(&product(u, v)));

    let cap = |v: usize| {
        let mut room = capacity.saturating_sub(sizes[v]);
        let mut total = 0;
        let barred = VertexSet::of(sizes.len(), kernel.neighbors(v));
        for &u in by_density.iter().filter(|&&u| !barred.contains(u)) {
            if sizes[u] > room {
                let part = i128::from(weights[u]) * i128::from(room) / i128::from(sizes[u]);
                return total + part as Cost;
            }
            room -= sizes[u];
            total += weights[u];
        }
        total
    };

    let anchors = weightless
        .into_iter()
        .rev()
        .filter(|&v| sizes[v] > 0)
        .take(kernel.usable_colors());
    anchors
        .map(|v| Confined {
            cap: cap(v),
            vertex: v,
        })
        .collect()
}

/// The greatest weight of a stable set among `vertices`.
fn heaviest(kernel: &Kernel, weights: &[Cost], vertices: &[usize]) -> Cost {
    let starting_at = |(at, &v): (usize, &usize)| {
        let later: Vec<_> = vertices[at + 1..]
            .iter()
            .copied()
            .filter(|&u| !kernel.is_edge(u, v))
            .collect();
        weights[v] + heaviest(kernel, weights, &later)
    };
    vertices
        .iter()
        .enumerate()
        .map(starting_at)
        .max()
        .unwrap_or(0)
}
