//! Growing dense subgraphs, greedily from one vertex.

use std::collections::HashMap;

use robcol_core::Stop;
use robcol_core::search::Kernel;

/// The typical penalty is the mean over about this many vertices.
const SAMPLE_VERTICES: usize = 200;

pub(super) struct Grower<'a> {
    kernel: &'a Kernel,
    stop: &'a Stop,
    /// The subgraphs that each vertex is in, increasing.
    subgraphs_of: Vec<Vec<usize>>,
    /// The number of subgraphs that have been claimed.
    claimed: usize,
    typical_penalty: f64,
}

impl<'a> Grower<'a> {
    pub(super) fn new(kernel: &'a Kernel, stop: &'a Stop) -> Self {
        let n = kernel.vertex_count();
        let mut total = 0.0;
        let mut count = 0usize;
        for v in (0..n)
            .step_by(n / SAMPLE_VERTICES + 1)
            .take_while(|_| !stop.is_raised())
        {
            for (_, penalty) in kernel.penalized(v) {
                total += penalty as f64;
                count += 1;
            }
        }

        let typical_penalty = total / count.max(1) as f64;
        Self {
            kernel,
            stop,
            subgraphs_of: vec![Vec::new(); n],
            claimed: 0,
            typical_penalty,
        }
    }

    /// The vertices, from the most tied to the least.
    pub(super) fn seeds(&self) -> Vec<usize> {
        let ties = |v| self.kernel.neighbors(v).len() * 2 + self.kernel.listed(v).len();
        let mut seeds: Vec<_> = (0..self.kernel.vertex_count()).collect();
        seeds.sort_by_cached_key(|&v| std::cmp::Reverse(ties(v)));
        seeds
    }

    /// Keeps the penalized pairs among these vertices out of later subgraphs.
    pub(super) fn claim(&mut self, vertices: &[usize]) {
        for &v in vertices {
            self.subgraphs_of[v].push(self.claimed);
        }
        self.claimed += 1;
    }

    /// Adds the most strongly tied vertex that brings no claimed pair, until `size` is reached.
    /// The seed is a member even after a stop, since no kernel is empty.
    pub(super) fn grow(&self, seed: usize, size: usize, spent: &mut u64) -> Vec<usize> {
        // Members, and those that may not join, are tied at minus infinity.
        let mut ties = HashMap::from([(seed, 1.0)]);
        let mut members = Vec::new();

        while members.is_empty() || members.len() < size && !self.stop.is_raised() {
            let open = ties.iter().filter(|(_, tie)| **tie > 0.0);
            let Some((&v, _)) = open.max_by(|a, b| f64::total_cmp(a.1, b.1).then(a.0.cmp(b.0)))
            else {
                break;
            };
            members.push(v);
            ties.insert(v, f64::NEG_INFINITY);

            for u in self.kernel.neighbors(v) {
                *ties.entry(u).or_default() += 1.0;
            }
            for (u, penalty) in self.kernel.penalized(v) {
                let is_claimed = self.subgraphs_of[u]
                    .iter()
                    .any(|own| self.subgraphs_of[v].contains(own));
                // Any penalty is half a tie, since it takes away a free color.
                let tie =
                    1.0 - 0.5 * self.typical_penalty / (self.typical_penalty + penalty as f64);
                *ties.entry(u).or_default() += if is_claimed { f64::NEG_INFINITY } else { tie };
            }
            *spent += ties.len() as u64;
        }

        members.sort_unstable();
        members
    }
}
