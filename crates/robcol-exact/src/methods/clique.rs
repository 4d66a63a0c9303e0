//! A clique of more than k vertices: the plainest proof that k colors are too few.

use robcol_check::{Part, Rule};
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Stop, VertexSet};
use robcol_heuristics::LocalSearch;
use robcol_model::ModelError;

use super::{Method, MethodReport, Request, Setup, State, Turn, restart_effort};
use crate::proof::{NO_COLORING, Proof};

/// Most graphs with too few colors have such a clique, and it is found early or not at all.
const PRIOR: f64 = 0.5;

struct Clique {
    first_effort: Effort,
    spent: Effort,
    answer: Answer,
}

#[derive(Debug, PartialEq)]
enum Answer {
    Found(Vec<usize>),
    Absent,
    Unfinished,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let first_effort = LocalSearch::quick_effort(setup.kernel);
    Some(Box::new(Clique {
        first_effort,
        spent: 0,
        answer: Answer::Unfinished,
    }))
}

impl Method for Clique {
    fn state(&self) -> State {
        if self.answer != Answer::Unfinished {
            return State::Finished;
        }
        let least_effort = restart_effort(self.spent, self.first_effort);
        State::Ready(Request {
            prior: PRIOR,
            least_effort,
            threads: 1,
        })
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        self.answer = oversized_clique(incumbent.kernel(), turn.effort, incumbent.stop());
        if let Answer::Found(_) = self.answer {
            incumbent.raise_bound(NO_COLORING);
        }
        self.spent += turn.effort;
        Ok(turn.effort)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        let Answer::Found(vertices) = self.answer else {
            return MethodReport::default();
        };
        let parts = vec![Part {
            vertices,
            bound: NO_COLORING,
            rule: Rule::Clique,
        }];
        MethodReport::of_proof(Proof {
            bound: NO_COLORING,
            parts,
        })
    }
}

/// Searches for k + 1 mutually adjacent vertices within `effort`, and returns them in order.
fn oversized_clique(kernel: &Kernel, effort: Effort, stop: &Stop) -> Answer {
    let k = kernel.colors();
    let mut order: Vec<_> = (0..kernel.vertex_count()).collect();
    order.sort_by_key(|&v| std::cmp::Reverse(kernel.neighbors(v).len()));

    // Each vertex is tried with its neighbors of higher degree, so the densest part comes first.
    let mut position = vec![None; kernel.vertex_count()];
    let mut search = CliqueSearch {
        adjacency: Vec::new(),
        chosen: Vec::new(),
        left: effort as i64,
        stop,
    };
    for (at, &v) in order.iter().enumerate() {
        position[v] = Some(at);
        let mut earlier: Vec<_> = kernel
            .neighbors(v)
            .filter(|&u| position[u].is_some())
            .collect();
        if earlier.len() < k {
            continue;
        }
        if search.left < 0 || stop.is_raised() {
            return Answer::Unfinished;
        }

        earlier.sort_by_key(|&u| position[u]);
        let around = kernel.induced(&earlier);
        search.left -= around.edge_count() as i64;
        search.adjacency = around.adjacency();
        if search.extend(VertexSet::of(earlier.len(), 0..earlier.len()), k) {
            let mut clique: Vec<_> = search
                .chosen
                .iter()
                .map(|&at| earlier[at])
                .chain([v])
                .collect();
            clique.sort_unstable();
            return Answer::Found(clique);
        }
    }

    if search.left < 0 || stop.is_raised() {
        Answer::Unfinished
    } else {
        Answer::Absent
    }
}

struct CliqueSearch<'a> {
    adjacency: Vec<VertexSet>,
    chosen: Vec<usize>,
    /// The effort that is left. It may fall below 0.
    left: i64,
    stop: &'a Stop,
}

impl CliqueSearch<'_> {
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

        // So the clique has one of the others.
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
            let n = instance.vertex_count();
            let k = instance.colors();
            let is_clique = |set: &[usize]| {
                set.iter()
                    .all(|&u| set.iter().all(|&v| u == v || instance.is_edge(u, v)))
            };
            let subsets = (0u32..1 << n).filter(|bits| bits.count_ones() as usize == k + 1);
            let mut subsets =
                subsets.map(|bits| (0..n).filter(|v| bits >> v & 1 == 1).collect::<Vec<_>>());

            match oversized_clique(&Kernel::relaxation_of(&instance), 1 << 30, &Stop::new()) {
                Answer::Found(set) => assert!(set.len() == k + 1 && is_clique(&set)),
                Answer::Absent => assert!(!subsets.any(|set| is_clique(&set))),
                Answer::Unfinished => panic!("the effort is ample"),
            }
        }
    }
}
