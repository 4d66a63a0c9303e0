//! Finds the sets of vertices that share something, from sparse penalties. There such a set stands
//! out as a clique of related pairs, and each that is found takes its least penalty off them all.

use std::cmp::Reverse;

use robcol_core::search::{Effort, Kernel};
use robcol_core::{Cost, Stop};

use super::sum::{Term, shared_by};

/// What an edge has left, whatever is taken off.
const EDGE: Cost = Cost::MAX;
/// A vertex's turn ends once this many of its pairs have led to no clique of more than k.
const FAILURES: usize = 3;
/// Going through this many entries of a list is one unit of effort.
const ENTRIES_PER_EFFORT: usize = 8;

pub(super) struct Peeling {
    /// For each vertex, in order, the related ones and what is left of their penalty.
    left: Vec<Vec<(u32, Cost)>>,
    /// The vertices that are still to have their turn. The last has the most related ones.
    waiting: Vec<usize>,
    /// All 0 between cliques.
    marks: Vec<usize>,
    pub(super) terms: Vec<Term>,
    entries_seen: usize,
}

impl Peeling {
    pub(super) fn bytes(kernel: &Kernel) -> usize {
        4 * size_of::<(u32, Cost)>() * kernel.related_count()
    }

    /// For a kernel without unlisted penalties.
    pub(super) fn new(kernel: &Kernel) -> Self {
        let n = kernel.vertex_count();
        let related = |v: usize| {
            let all = kernel
                .listed(v)
                .chain(kernel.neighbors(v).map(|u| (u, EDGE)));
            let mut row: Vec<_> = all.map(|(u, penalty)| (u as u32, penalty)).collect();
            row.sort_unstable();
            row
        };
        let left: Vec<_> = (0..n).map(related).collect();

        let mut waiting: Vec<_> = (0..n).collect();
        waiting.sort_by_key(|&v| left[v].len());
        Self {
            left,
            waiting,
            marks: vec![0; n],
            terms: Vec::new(),
            entries_seen: 2 * kernel.related_count(),
        }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Works for about this much effort, and returns what it spent.
    pub(super) fn advance(&mut self, colors: usize, effort: Effort, stop: &Stop) -> Effort {
        let spent = |entries: usize| (entries / ENTRIES_PER_EFFORT) as Effort;
        while spent(self.entries_seen) < effort
            && !stop.is_raised()
            && let Some(v) = self.waiting.pop()
        {
            self.peel_around(v, colors);
        }
        spent(std::mem::take(&mut self.entries_seen))
    }

    fn peel_around(&mut self, v: usize, colors: usize) {
        let mut failures = 0;
        while failures < FAILURES && self.left[v].len() >= colors {
            // After a failure, another part of the list is tried.
            let from = failures * self.left[v].len() / FAILURES;
            let penalized = self.left[v][from..].iter().find(|&&(_, left)| left != EDGE);
            let Some(&(u, _)) = penalized else {
                return;
            };

            let clique = self.clique_with(v, u as usize);
            if clique.len() > colors {
                self.peel(clique);
            } else {
                failures += 1;
            }
        }
    }

    /// Adds `amount` to the marks of the vertices that are related to `v`.
    fn mark_related(&mut self, v: usize, amount: isize) {
        for &(u, _) in &self.left[v] {
            self.marks[u as usize] = self.marks[u as usize].wrapping_add_signed(amount);
        }
        self.entries_seen += self.left[v].len();
    }

    /// A large clique that has both. A vertex's mark is the number of members that it is related to.
    fn clique_with(&mut self, v: usize, u: usize) -> Vec<usize> {
        let mut clique = vec![v, u];
        self.mark_related(v, 1);
        self.mark_related(u, 1);

        // Those go first that are related to the most other candidates.
        let candidates = |w: usize| {
            let related = self.left[w].iter().map(|&(other, _)| other as usize);
            related.filter(|&other| self.marks[other] == 2)
        };
        let mut order: Vec<_> = candidates(v).collect();
        order.sort_by_cached_key(|&w| Reverse(candidates(w).count()));

        for w in order {
            self.entries_seen += self.left[w].len();
            if self.marks[w] == clique.len() {
                clique.push(w);
                self.mark_related(w, 1);
            }
        }
        for &w in &clique {
            self.mark_related(w, -1);
        }
        clique
    }

    fn peel(&mut self, mut clique: Vec<usize>) {
        for &v in &clique {
            self.marks[v] = 1;
        }
        let is_inside = |u: u32| self.marks[u as usize] == 1;

        let pairs = clique.iter().flat_map(|&v| &self.left[v]);
        let inside = pairs.filter(|&&(u, _)| is_inside(u));
        let multiplier = inside.map(|&(_, left)| left).min().unwrap_or(0);
        for &v in &clique {
            self.entries_seen += 2 * self.left[v].len();
            self.left[v].retain_mut(|(u, left)| {
                if is_inside(*u) && *left != EDGE {
                    *left -= multiplier;
                }
                *left > 0
            });
        }

        for &v in &clique {
            self.marks[v] = 0;
        }
        clique.sort_unstable();
        self.terms.push(shared_by(clique, multiplier));
    }
}
