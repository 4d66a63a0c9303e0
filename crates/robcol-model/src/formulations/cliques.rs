//! Greedy cliques for the strong formulations. Nothing is random, so a model never changes.

use std::cmp::Reverse;

use robcol_core::{Instance, VertexSet};

use crate::ModelError;
use crate::model::Program;

/// The order's first clique is the largest that grows from one of this many vertices.
const SEEDS: usize = 64;

/// A large clique and then the other vertices by falling degree, with the size of the clique.
pub(super) fn clique_first_order(instance: &Instance) -> (Vec<usize>, usize) {
    let mut order = super::file_order(instance);
    order.sort_by_key(|&v| Reverse(instance.neighbors(v).len()));
    let grow = |&seed: &usize| {
        let mut clique = vec![seed];
        for &v in &order {
            if clique.iter().all(|&u| instance.is_edge(u, v)) {
                clique.push(v);
            }
        }
        clique
    };
    let clique = order
        .iter()
        .take(SEEDS)
        .map(grow)
        .max_by_key(Vec::len)
        .unwrap_or_default();

    let members = VertexSet::of(order.len(), clique.iter().copied());
    order.sort_by_key(|&v| !members.contains(v));
    (order, clique.len())
}

/// Maximal cliques within `vertices` that between them hold every vertex and every edge there.
pub(super) fn edge_cover(
    adjacency: &[VertexSet],
    vertices: &[usize],
    program: &Program,
) -> Result<Vec<Vec<usize>>, ModelError> {
    let n = adjacency.len();
    let within = VertexSet::of(n, vertices.iter().copied());
    let mut uncovered = adjacency.to_vec();
    for set in &mut uncovered {
        set.intersect(&within);
    }

    let mut cliques = Vec::new();
    for &seed in vertices {
        if adjacency[seed].common(&within) == 0 {
            cliques.push(vec![seed]);
        }
        while uncovered[seed].first().is_some() {
            program.poll()?;
            // Each next member covers the most new edges, and then leaves the most candidates.
            let mut members = VertexSet::of(n, []);
            let mut candidates = within.clone();
            let mut next = Some(seed);
            while let Some(v) = next {
                members.insert(v);
                candidates.intersect(&adjacency[v]);
                next = candidates.iter().max_by_key(|&u| {
                    (
                        uncovered[u].common(&members),
                        adjacency[u].common(&candidates),
                    )
                });
            }

            for v in members.iter() {
                uncovered[v].subtract(&members);
            }
            cliques.push(members.iter().collect());
        }
    }
    Ok(cliques)
}
