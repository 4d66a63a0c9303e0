//! The balance bound. If p(u, v) ≥ r·w(u)·w(v) on all non-edges, a coloring costs at least
//! r·(Σ W² − Σ w²)/2 for the most even class weights W. A vertex heavier than the rest's even share
//! stands alone, and a vertex with very few non-neighbors cannot fill its class. Nor can the anchor of a
//! color with a small capacity.

mod weights;

use robcol_check::Rule;
use robcol_core::{ClassLimit, Cost, Instance, Stop, VertexSet};
use robcol_model::ModelError;
pub(crate) use weights::product_form;

use self::weights::{Weights, candidates};
use super::{Findings, Method, Question, Request, Setting, State, Turn};
use crate::Selection;
use crate::proof::{Proof, rounded_up};

pub(super) const NAME: &str = "balance";

/// The most non-neighbors of a confined vertex: all their stable subsets are tried.
const MAX_COMPANIONS: usize = 12;

/// It has one turn, in which it finds this proof.
struct Balance(Option<Proof>);

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let applies =
        setting.options.selection == Selection::All && setting.question == Question::Least;
    applies.then(|| Box::new(Balance(None)) as Box<dyn Method>)
}

impl Method for Balance {
    fn state(&self) -> State {
        match self.0 {
            Some(_) => State::Finished,
            None => State::Ready(Request { guess: 1.0, least_effort: 0, threads: 1 }),
        }
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let instance = turn.incumbent.instance();
        let proof = self.0.insert(balance(instance, turn.incumbent.stop()).unwrap_or_default());
        turn.incumbent.raise_bound(proof.bound);
        Ok((0..instance.vertex_count()).map(|v| 10 + instance.listed(v).len() as u64).sum())
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        Findings { proof: self.0.unwrap_or_default(), ..Findings::default() }
    }
}

/// The balance bound, with weights found from the penalties; 0 if there are no such weights.
pub fn balance_bound(instance: &Instance, stop: &Stop) -> Cost {
    balance(instance, stop).map_or(0, |proof| proof.bound)
}

/// The best bound over the weights that can be found, if it is positive.
fn balance(instance: &Instance, stop: &Stop) -> Option<Proof> {
    let proofs = candidates(instance, stop)
        .into_iter()
        .filter_map(|weights| with_weights(instance, weights));
    proofs.filter(|proof| proof.bound > 0).max_by_key(|proof| proof.bound)
}

fn with_weights(
    instance: &Instance,
    Weights { weights, numerator, denominator }: Weights,
) -> Option<Proof> {
    let k = instance.usable_colors() as i128;
    let total: i128 = weights.iter().map(|&weight| i128::from(weight)).sum();
    let caps = confined_clique(instance, &weights);
    // The least Σ W², by the identity that the checker explains.
    let squares = |level: i128, caps: &[(Cost, usize)]| {
        let heavy =
            weights.iter().map(|&weight| i128::from(weight)).filter(|&weight| weight > level);
        let light = caps.iter().map(|&(cap, _)| i128::from(cap)).filter(|&cap| cap <= level);
        let excess: i128 =
            heavy.chain(light).map(|weight| (weight - level) * (weight - level - 1)).sum();
        (2 * level + 1) * total - k * level * (level + 1) + excess
    };
    let best_level = |caps: &[(Cost, usize)]| {
        let (mut low, mut high) = (0, total);
        while low < high {
            let middle = (low + high) / 2;
            if squares(middle + 1, caps) > squares(middle, caps) {
                low = middle + 1
            } else {
                high = middle
            }
        }
        low
    };
    let level = [best_level(&[]), best_level(&caps)]
        .into_iter()
        .max_by_key(|&level| squares(level, &caps))?;
    let own: i128 = weights.iter().map(|&weight| i128::from(weight).pow(2)).sum();
    let value = (squares(level, &caps) - own).checked_mul(2 * i128::from(numerator))? / 2;
    let confined =
        caps.iter().filter(|&&(cap, _)| i128::from(cap) <= level).map(|&(_, v)| v).collect();
    let rule =
        Rule::Balance { weights, numerator, denominator, level: level.try_into().ok()?, confined };
    Some(Proof::new(instance, rounded_up(value, 2 * i128::from(denominator)), rule))
}

/// Mutually adjacent vertices, each with the most that its class can weigh, lightest first.
fn confined_clique(instance: &Instance, weights: &[Cost]) -> Vec<(Cost, usize)> {
    let n = instance.vertex_count();
    let cap = |v: usize| {
        let companions: Vec<_> = (0..n).filter(|&u| u != v && !instance.is_edge(u, v)).collect();
        (weights[v] + heaviest(instance, weights, &companions), v)
    };
    let mut caps: Vec<_> = (0..n)
        .filter(|&v| n - 1 - instance.neighbors(v).len() <= MAX_COMPANIONS)
        .map(cap)
        .collect();
    if let Some(limit) = instance.class_limit() {
        caps.extend(caps_by_room(instance, limit, weights));
    }
    caps.sort_unstable();

    let mut clique: Vec<(Cost, usize)> = Vec::new();
    let mut adjacent_members = vec![0; n];
    for (cap, v) in caps {
        if clique.len() + 1 < instance.usable_colors() && adjacent_members[v] == clique.len() {
            clique.push((cap, v));
            for u in instance.neighbors(v) {
                adjacent_members[u] += 1;
            }
        }
    }
    clique
}

/// For the vertices that take room and weigh nothing, as anchors do: the most that fits beside each,
/// if the last vertex could be taken in part.
fn caps_by_room(instance: &Instance, limit: ClassLimit, weights: &[Cost]) -> Vec<(Cost, usize)> {
    let ClassLimit { sizes, capacity, .. } = limit;
    let (weightless, mut by_density): (Vec<_>, Vec<_>) =
        (0..sizes.len()).partition(|&v| weights[v] == 0);
    let product = |u: usize, v: usize| i128::from(weights[u]) * i128::from(sizes[v]);
    by_density.sort_by(|&u, &v| product(v, u).cmp(&product(u, v)));
    let cap = |v: usize| {
        let (mut room, mut total) = (capacity.saturating_sub(sizes[v]), 0);
        let barred = VertexSet::of(sizes.len(), instance.neighbors(v));
        for &u in by_density.iter().filter(|&&u| !barred.contains(u)) {
            if sizes[u] > room {
                return total
                    + (i128::from(weights[u]) * i128::from(room) / i128::from(sizes[u])) as Cost;
            }
            room -= sizes[u];
            total += weights[u];
        }
        total
    };
    let anchors =
        weightless.into_iter().rev().filter(|&v| sizes[v] > 0).take(instance.usable_colors());
    anchors.map(|v| (cap(v), v)).collect()
}

/// The greatest weight of a stable set among `vertices`.
fn heaviest(instance: &Instance, weights: &[Cost], vertices: &[usize]) -> Cost {
    let starting_at = |(at, &v): (usize, &usize)| {
        let later: Vec<_> =
            vertices[at + 1..].iter().copied().filter(|&u| !instance.is_edge(u, v)).collect();
        weights[v] + heaviest(instance, weights, &later)
    };
    vertices.iter().enumerate().map(starting_at).max().unwrap_or(0)
}
