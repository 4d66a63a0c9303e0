//! A clique of more than k vertices: the plainest proof that k colors are too few.

use robcol_core::{Instance, Stop, VertexSet};

use crate::reduce::peel;

/// Searches for k + 1 mutually adjacent vertices within `effort`, and returns them in order.
pub(crate) fn oversized_clique(
    instance: &Instance,
    effort: u64,
    stop: &Stop,
) -> Option<Vec<usize>> {
    let k = instance.colors();
    let (_, mut order) = peel(instance.vertex_count(), k, |v| instance.neighbors(v));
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
            return None;
        }
        earlier.sort_by_key(|&u| position[u]);
        let around = instance.induced(&earlier);
        search.left -= around.edge_count() as i64;
        search.adjacency = around.adjacency();
        if search.extend(VertexSet::of(earlier.len(), 0..earlier.len()), k) {
            let mut clique: Vec<_> =
                search.chosen.iter().map(|&at| earlier[at]).chain([v]).collect();
            clique.sort_unstable();
            return Some(clique);
        }
    }
    None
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
            let found = oversized_clique(&instance, 1 << 30, &Stop::new());
            assert_eq!(found.is_some(), subsets.any(|set| is_clique(&set)));
            assert!(found.is_none_or(|set| set.len() == k + 1 && is_clique(&set)));
        }
    }
}
