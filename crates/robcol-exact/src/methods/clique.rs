//! A clique of more than k vertices: the plainest proof that k colors are too few.

use robcol_check::{Part, Rule};
use robcol_core::{Instance, Stop, VertexSet};
use robcol_heuristics::LocalSearch;
use robcol_model::ModelError;

use super::{Findings, Method, Question, Request, Setting, State, Turn, restart_effort};
use crate::proof::Proof;

pub(super) const NAME: &str = "clique";

/// Most graphs with too few colors have such a clique, and it is found early or not at all.
const GUESS: f64 = 0.5;

struct Clique {
    first_effort: u64,
    spent: u64,
    outcome: Outcome,
}

#[derive(Debug, PartialEq)]
enum Outcome {
    Found(Vec<usize>),
    Absent,
    Unfinished,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let first_effort = LocalSearch::quick_effort(setting.instance);
    let method = Clique { first_effort, spent: 0, outcome: Outcome::Unfinished };
    (setting.question == Question::Colorable).then(|| Box::new(method) as Box<dyn Method>)
}

impl Method for Clique {
    fn state(&self) -> State {
        if self.outcome != Outcome::Unfinished {
            return State::Finished;
        }
        let least_effort = restart_effort(self.spent, self.first_effort);
        State::Ready(Request { guess: GUESS, least_effort, threads: 1 })
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let incumbent = turn.incumbent;
        self.outcome = oversized_clique(incumbent.instance(), turn.effort, incumbent.stop());
        if let Outcome::Found(_) = self.outcome {
            incumbent.raise_bound(1);
        }
        self.spent += turn.effort;
        Ok(turn.effort)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        let Outcome::Found(vertices) = self.outcome else { return Findings::default() };
        let parts = vec![Part { vertices, bound: 1, rule: Rule::Clique }];
        Findings { proof: Proof { bound: 1, parts }, ..Findings::default() }
    }
}

/// Searches for k + 1 mutually adjacent vertices within `effort`, and returns them in order.
fn oversized_clique(instance: &Instance, effort: u64, stop: &Stop) -> Outcome {
    let k = instance.colors();
    let mut order: Vec<_> = (0..instance.vertex_count()).collect();
    order.sort_by_key(|&v| std::cmp::Reverse(instance.neighbors(v).len()));
    // Each vertex is tried with its neighbors of higher degree, so the densest part comes first.
    let mut position = vec![None; instance.vertex_count()];
    let mut search =
        Search { adjacency: Vec::new(), chosen: Vec::new(), left: effort as i64, stop };
    for (at, &v) in order.iter().enumerate() {
        position[v] = Some(at);
        let mut earlier: Vec<_> =
            instance.neighbors(v).filter(|&u| position[u].is_some()).collect();
        if earlier.len() < k {
            continue;
        } else if search.left < 0 || stop.is_raised() {
            return Outcome::Unfinished;
        }
        earlier.sort_by_key(|&u| position[u]);
        let around = instance.induced(&earlier);
        search.left -= around.edge_count() as i64;
        search.adjacency = around.adjacency();
        if search.extend(VertexSet::of(earlier.len(), 0..earlier.len()), k) {
            let mut clique: Vec<_> =
                search.chosen.iter().map(|&at| earlier[at]).chain([v]).collect();
            clique.sort_unstable();
            return Outcome::Found(clique);
        }
    }
    if search.left < 0 || stop.is_raised() { Outcome::Unfinished } else { Outcome::Absent }
}

struct Search<'a> {
    adjacency: Vec<VertexSet>,
    chosen: Vec<usize>,
    left: i64,
    stop: &'a Stop,
}

impl Search<'_> {
    /// Tomita's bound: vertices that `missing` − 1 greedy colors cover hold no such clique.
    fn extend(&mut self, mut candidates: VertexSet, missing: usize) -> bool {
        if missing == 0 {
            return true;
        }
        let mut uncolored = candidates.clone();
        for _ in 1..missing {
            let mut open = uncolored.clone();
            while let Some(v) = open.first() {
                open.remove(v);
                open.subtract(&self.adjacency[v]);
                uncolored.remove(v);
                self.left -= 1;
            }
        }
        for v in uncolored.iter().take_while(|_| !self.stop.is_raised()) {
            let mut common = candidates.clone();
            common.intersect(&self.adjacency[v]);
            self.chosen.push(v);
            if self.left >= 0 && self.extend(common, missing - 1) {
                return true;
            }
            self.chosen.pop();
            candidates.remove(v);
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clique_is_found_exactly_when_trying_every_subset_finds_one() {
        for instance in robcol_testing::small_instances(300, 11) {
            let (n, k) = (instance.vertex_count(), instance.colors());
            let is_clique = |set: &[usize]| {
                set.iter().all(|&u| set.iter().all(|&v| u == v || instance.is_edge(u, v)))
            };
            let subsets = (0u32..1 << n).filter(|bits| bits.count_ones() as usize == k + 1);
            let mut subsets =
                subsets.map(|bits| (0..n).filter(|v| bits >> v & 1 == 1).collect::<Vec<_>>());
            match oversized_clique(&instance, 1 << 30, &Stop::new()) {
                Outcome::Found(set) => assert!(set.len() == k + 1 && is_clique(&set)),
                Outcome::Absent => assert!(!subsets.any(|set| is_clique(&set))),
                Outcome::Unfinished => panic!("the effort is ample"),
            }
        }
    }
}
