//! An order of elimination. When a vertex goes, the vertices that it was tied to become tied to
//! each other. The next to go is one that adds the fewest ties, with random choices among equals.

use std::collections::BTreeSet;

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Cost, Stop};

use super::partitions::{MAX_SCOPE, Partitions};

/// The effort of one entry of a table.
pub(super) const ENTRY_EFFORT: Effort = 2;
/// A look at one tie is this much less than a unit of effort.
const STEPS_PER_EFFORT: u64 = 12;
/// Queueing a vertex takes as long as this many looks, and adding a tie as long as this many.
const QUEUE_STEPS: u64 = 60;
const INSERT_STEPS: u64 = 8;
/// A vertex with more ties is a hub, which has far more than are asked about.
const HUB_TIES: usize = 4 * MAX_SCOPE;

pub(super) struct Plan {
    /// Each vertex with its scope, in the order in which they go.
    pub(super) steps: Vec<(usize, Vec<usize>)>,
    entries: u64,
}

impl Plan {
    pub(super) fn effort(&self) -> Effort {
        ENTRY_EFFORT * self.entries
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Cost>() * self.entries as usize
    }

    /// An order whose tables have at most `max_entries` together, if this draw finds one; and the
    /// effort.
    pub(super) fn draw(
        kernel: &Kernel,
        partitions: &Partitions,
        max_entries: u64,
        rng: &mut Xoshiro256PlusPlus,
        stop: &Stop,
    ) -> (Option<Self>, Effort) {
        let n = kernel.vertex_count();
        let sorted = |v| {
            kernel
                .related(v)
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect()
        };
        let mut graph = Ties {
            ties: (0..n).map(sorted).collect(),
            marks: vec![0; n],
            steps: 0,
        };

        let mut key = |graph: &mut Ties, v: usize| (graph.missing_ties(v), rng.random::<u16>(), v);
        let mut keys: Vec<_> = (0..n).map(|v| key(&mut graph, v)).collect();
        let mut queue: BTreeSet<_> = keys.iter().copied().collect();

        let mut plan = Self {
            steps: Vec::new(),
            entries: 0,
        };
        while let Some((.., v)) = queue.pop_first() {
            plan.entries = plan
                .entries
                .saturating_add(partitions.count(graph.ties[v].len()));
            if plan.entries > max_entries || stop.is_raised() {
                return (None, graph.steps / STEPS_PER_EFFORT);
            }
            let scope = graph.remove(v);
            for &u in &scope {
                queue.remove(&keys[u]);
                keys[u] = key(&mut graph, u);
                queue.insert(keys[u]);
            }
            plan.steps.push((v, scope));
        }
        (Some(plan), graph.steps / STEPS_PER_EFFORT)
    }
}

struct Ties {
    /// In increasing order.
    ties: Vec<Vec<usize>>,
    /// A vertex is marked if this is the current `steps`, which only rises.
    marks: Vec<u64>,
    steps: u64,
}

impl Ties {
    /// The ties that `v` would add by going.
    fn missing_ties(&mut self, v: usize) -> usize {
        let own = &self.ties[v];
        self.steps += QUEUE_STEPS;
        if own.len() > MAX_SCOPE {
            return usize::MAX;
        }

        let mark = self.steps;
        for &u in own {
            self.marks[u] = mark;
        }
        let mut present = 0;
        for &u in own {
            let theirs = &self.ties[u];

            present += if theirs.len() > HUB_TIES {
                own.iter()
                    .filter(|w| theirs.binary_search(w).is_ok())
                    .count()
            } else {
                theirs.iter().filter(|&&w| self.marks[w] == mark).count()
            };
            self.steps += theirs.len().min(HUB_TIES) as u64;
        }
        (own.len() * own.len().saturating_sub(1) - present) / 2
    }

    /// Returns the scope of `v`.
    fn remove(&mut self, v: usize) -> Vec<usize> {
        let scope = std::mem::take(&mut self.ties[v]);
        for &u in &scope {
            let ties = &mut self.ties[u];
            if let Ok(at) = ties.binary_search(&v) {
                ties.remove(at);
            }
            for &w in scope.iter().filter(|&&w| w != u) {
                if let Err(at) = ties.binary_search(&w) {
                    ties.insert(at, w);
                }
            }
            self.steps += INSERT_STEPS * scope.len() as u64;
        }
        scope
    }
}
