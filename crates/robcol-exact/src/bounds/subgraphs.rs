//! A bound for large sparse graphs. A coloring of the whole colors every induced subgraph, so the
//! bounds of subgraphs add up as long as no penalized pair lies in two of them. This grows dense
//! subgraphs greedily, and bounds each with the methods for small instances.

use std::collections::HashMap;

use robcol_core::{Cost, Incumbent, Instance, Stop};

use crate::Options;
use crate::portfolio::Portfolio;
use crate::proof::Proof;
use crate::reduce::peel;

/// The sizes of subgraph that are tried, in multiples of k. Small ones are solved exactly; large
/// ones catch more of the cost, but only the semidefinite bound reaches them.
const SIZES: [f64; 8] = [1.3, 2.0, 3.0, 4.0, 6.0, 9.0, 14.0, 22.0];
/// Beyond this, a subgraph is no easier than the whole.
const MAX_VERTICES: usize = 250;
/// One subgraph gets at most this fraction of a packing's effort.
const PARTS: u64 = 6;

#[derive(Default)]
pub(crate) struct Packing {
    calls: usize,
    /// The best bound so far, and the index of the size that gave it.
    best: (Cost, usize),
}

impl Packing {
    /// Packs subgraphs of the best size so far and of another, and returns the better bound.
    pub(crate) fn advance(
        &mut self,
        instance: &Instance,
        effort: u64,
        options: &Options,
        stop: &Stop,
    ) -> Proof {
        let neighbor = if self.calls % 3 == 2 {
            self.best.1.saturating_sub(1)
        } else {
            self.best.1 + 1 + self.calls % 3
        };
        self.calls += 1;
        let mut best = Proof::default();
        for index in [self.best.1, neighbor.min(SIZES.len() - 1)] {
            let k = instance.usable_colors();
            let size = ((SIZES[index] * k as f64) as usize).min(MAX_VERTICES).max(k + 2);
            let proof = pack(instance, size, effort / 2, options, stop);
            self.best = self.best.max((proof.bound, index));
            best = std::cmp::max_by_key(best, proof, |proof| proof.bound);
        }
        best
    }
}

fn pack(instance: &Instance, size: usize, effort: u64, options: &Options, stop: &Stop) -> Proof {
    let n = instance.vertex_count();
    let mut total = Proof { source: "subgraphs", ..Proof::default() };
    let mut grower = Grower::new(instance);
    let mut seeds: Vec<_> = (0..n).collect();
    seeds.sort_by_cached_key(|&v| {
        std::cmp::Reverse(instance.neighbors(v).len() * 2 + instance.listed(v).len())
    });
    let (mut spent, mut visited) = (0, vec![false; n]);
    for seed in seeds {
        if spent >= effort || stop.is_raised() {
            break;
        } else if visited[seed] {
            continue;
        }
        let grown = grower.grow(seed, size, &mut spent);
        let around = instance.induced(&grown);
        let (_, core) = peel(grown.len(), instance.colors(), |v| around.related(v));
        let vertices: Vec<_> = core.iter().map(|&at| grown[at]).collect();
        if vertices.is_empty() {
            continue;
        }
        vertices.iter().for_each(|&v| visited[v] = true);
        let part = instance.induced(&vertices);
        let incumbent = Incumbent::new(&part, stop.clone(), 0.0);
        let mut portfolio = Portfolio::for_subgraph(&incumbent, options);
        spent += portfolio.run_within(effort / PARTS);
        if incumbent.rigidity().is_some() && portfolio.proof.bound > 0 {
            total.bound += portfolio.proof.bound;
            total.parts.extend(portfolio.proof.lifted(&vertices));
            grower.claim(&vertices);
        }
    }
    total
}

struct Grower<'a> {
    instance: &'a Instance,
    /// The subgraphs that each vertex is in, increasing.
    parts_of: Vec<Vec<usize>>,
    parts: usize,
    typical_penalty: f64,
}

impl<'a> Grower<'a> {
    fn new(instance: &'a Instance) -> Self {
        let n = instance.vertex_count();
        let sample: Vec<_> =
            (0..n).step_by(n / 200 + 1).flat_map(|v| instance.penalized(v)).collect();
        let typical_penalty =
            sample.iter().map(|&(_, p)| p as f64).sum::<f64>() / sample.len().max(1) as f64;
        Self { instance, parts_of: vec![Vec::new(); n], parts: 0, typical_penalty }
    }

    fn claim(&mut self, vertices: &[usize]) {
        vertices.iter().for_each(|&v| self.parts_of[v].push(self.parts));
        self.parts += 1;
    }

    /// Adds the most strongly tied vertex that brings no claimed pair, until `size` is reached.
    fn grow(&self, seed: usize, size: usize, spent: &mut u64) -> Vec<usize> {
        // Members, and those that may not join, are tied at minus infinity.
        let mut ties = HashMap::from([(seed, 1.0)]);
        let mut members = Vec::new();
        while members.len() < size {
            let open = ties.iter().filter(|(_, tie)| **tie > 0.0);
            let Some((&v, _)) = open.max_by(|a, b| f64::total_cmp(a.1, b.1).then(a.0.cmp(b.0)))
            else {
                break;
            };
            members.push(v);
            ties.insert(v, f64::NEG_INFINITY);
            for u in self.instance.neighbors(v) {
                *ties.entry(u).or_default() += 1.0;
            }
            for (u, penalty) in self.instance.penalized(v) {
                let claimed = self.parts_of[u].iter().any(|part| self.parts_of[v].contains(part));
                // Any penalty is half a tie, since it takes away a free color.
                let tie =
                    1.0 - 0.5 * self.typical_penalty / (self.typical_penalty + penalty as f64);
                *ties.entry(u).or_default() += if claimed { f64::NEG_INFINITY } else { tie };
            }
            *spent += ties.len() as u64;
        }
        members.sort_unstable();
        members
    }
}
