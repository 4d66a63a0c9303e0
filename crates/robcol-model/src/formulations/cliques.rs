//! Greedy cliques for the strong formulations. Nothing is random, so a model never changes.

use std::cmp::Reverse;

use robcol_core::{Instance, VertexSet};

use crate::ModelError;
use crate::program::Program;

/// The order's first clique is the largest that grows from one of this many vertices.
const SEEDS: usize = 64;

/// A large clique and then the other vertices by falling degree.
pub(super) fn clique_first_order(instance: &Instance) -> Vec<usize> {
    let mut order = super::file_order(instance);
    order.sort_by_key(|&v| Reverse(instance.neighbors(v).len()));

    // A member of the first seed's clique would only grow into that again.
    let first = grown_clique(instance, order[0], &order);
    let grow = |&seed: &usize| {
        if first.contains(&seed) {
            first.clone()
        } else {
            grown_clique(instance, seed, &order)
        }
    };
    let cliques = order.iter().take(SEEDS).map(grow);
    let clique = cliques.max_by_key(Vec::len).unwrap_or_default();

    let members = VertexSet::of(order.len(), clique.iter().copied());
    order.sort_by_key(|&v| !members.contains(v));
    order
}

/// How many of the first vertices are a clique.
pub(super) fn leading_clique(instance: &Instance, order: &[usize]) -> usize {
    let joins = |&at: &usize| order[..at].iter().all(|&u| instance.is_edge(u, order[at]));
    (0..order.len()).take_while(joins).count()
}

/// The seed, and each vertex of `order` that is adjacent to all that are taken before it.
fn grown_clique(instance: &Instance, seed: usize, order: &[usize]) -> Vec<usize> {
    let mut clique = Vec::new();
    let mut adjacent_members = vec![0; order.len()];
    for &v in [seed].iter().chain(order) {
        if adjacent_members[v] == clique.len() {
            clique.push(v);
            for u in instance.neighbors(v) {
                adjacent_members[u] += 1;
            }
        }
    }
    clique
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
