//! A large clique, found greedily.

use std::cmp::Reverse;

use robcol_core::Stop;
use robcol_core::search::Kernel;

/// Seeds are tried until they have looked at each edge this many times,
const LOOKS_PER_EDGE: usize = 200;
/// or for about a tenth of a second.
const MAX_LOOKS: usize = 20_000_000;

/// The largest clique that grows from a vertex of high degree, and among equals the one with most
/// edges to the rest. In increasing order, and not empty.
pub fn greedy_clique(kernel: &Kernel, stop: &Stop) -> Vec<usize> {
    let degree = |v: usize| kernel.neighbors(v).len();
    let merit = |clique: &[usize]| {
        (
            clique.len(),
            clique.iter().map(|&v| degree(v)).sum::<usize>(),
        )
    };

    let mut seeds: Vec<_> = (0..kernel.vertex_count()).collect();
    seeds.sort_by_cached_key(|&v| Reverse((degree(v), kernel.listed(v).len())));

    let mut grower = Grower {
        kernel,
        inner: vec![None; seeds.len()],
        looks: 0,
    };
    let most = (LOOKS_PER_EDGE * kernel.edge_count()).min(MAX_LOOKS);
    let mut best = vec![seeds[0]];
    for seed in seeds {
        if grower.looks >= most || degree(seed) < best.len() || stop.is_raised() {
            break;
        }
        let clique = grower.grow(seed);
        if merit(&clique) > merit(&best) {
            best = clique;
        }
    }

    best.sort_unstable();
    best
}

struct Grower<'a> {
    kernel: &'a Kernel,
    /// For each candidate, its neighbors among the candidates.
    inner: Vec<Option<usize>>,
    looks: usize,
}

impl Grower<'_> {
    /// Adds each time the candidate that leaves the most candidates.
    fn grow(&mut self, seed: usize) -> Vec<usize> {
        let kernel = self.kernel;
        let mut candidates: Vec<_> = kernel.neighbors(seed).collect();
        for &v in &candidates {
            self.inner[v] = Some(0);
        }
        for &v in &candidates {
            self.inner[v] = Some(
                kernel
                    .neighbors(v)
                    .filter(|&u| self.inner[u].is_some())
                    .count(),
            );
            self.looks += 2 * kernel.neighbors(v).len();
        }

        let mut clique = vec![seed];
        while let Some(&v) = candidates
            .iter()
            .max_by_key(|&&v| (self.inner[v], kernel.neighbors(v).len()))
        {
            clique.push(v);
            self.looks += candidates.len();
            for dropped in candidates.extract_if(.., |&mut u| !kernel.is_edge(v, u)) {
                self.inner[dropped] = None;
                for u in kernel.neighbors(dropped) {
                    self.inner[u] = self.inner[u].map(|count| count - 1);
                }
            }
        }
        clique
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_clique_that_no_vertex_can_join() {
        for instance in robcol_testing::small_instances(200, 30) {
            let clique = greedy_clique(&Kernel::relaxation_of(&instance), &Stop::new());
            let fits = |&v: &usize| clique.iter().all(|&u| u == v || instance.is_edge(u, v));
            assert_eq!(
                Vec::from_iter((0..instance.vertex_count()).filter(fits)),
                clique
            );
        }
    }
}
