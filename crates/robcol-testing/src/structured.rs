//! Small instances whose penalties have structure.

use rand::RngExt;
use robcol_core::{Instance, InstanceBuilder};

use crate::rng;

/// What the penalties follow from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    /// Two to four kinds of vertex, with an edge or a penalty for each pair of kinds.
    Kinds,
    /// Three traits, each with a penalty for sharing it; and a few edges.
    Traits,
    /// Ten times those penalties, with a little noise.
    NoisyTraits,
    /// Products of weights, each changed by up to 10%; and a few edges.
    NoisyProducts,
}

/// An instance of this structure.
pub fn structured_instance(n: usize, k: usize, structure: Structure, seed: u64) -> Instance {
    let mut rng = rng(seed);
    let mut builder = InstanceBuilder::new(n).unwrap();
    builder.name(format!("{structure:?}-{n}-{k}-{seed}"));

    let kind_count = rng.random_range(2..=4);
    let kinds: Vec<usize> = (0..n).map(|_| rng.random_range(0..kind_count)).collect();
    // `None` is an edge.
    let between: [[Option<u64>; 4]; 4] = std::array::from_fn(|_| {
        std::array::from_fn(|_| rng.random_bool(0.9).then(|| rng.random_range(0..20)))
    });
    let traits: Vec<_> = (0..n)
        .map(|_| [2, 3, 4].map(|values| rng.random_range(0..values)))
        .collect();
    let of_traits: [u64; 3] = std::array::from_fn(|_| rng.random_range(1..4));
    let weights: Vec<u64> = (0..n).map(|_| rng.random_range(10..200)).collect();

    for (u, v) in (0..n).flat_map(|v| (0..v).map(move |u| (u, v))) {
        let shared = (0..3).filter(|&at| traits[u][at] == traits[v][at]);
        let for_shared: u64 = shared.map(|at| of_traits[at]).sum();

        let penalty = match structure {
            Structure::Kinds => between[kinds[u].min(kinds[v])][kinds[u].max(kinds[v])],
            _ if rng.random_bool(0.05) => None,
            Structure::Traits => Some(for_shared),
            Structure::NoisyTraits => Some(10 * for_shared + rng.random_range(0..3)),
            Structure::NoisyProducts => {
                Some(weights[u] * weights[v] * rng.random_range(90..=110) / 100)
            }
        };
        match penalty {
            Some(penalty) => builder.penalty(u, v, penalty.into()).unwrap(),
            None => builder.edge(u, v).unwrap(),
        }
    }
    builder.build(k).unwrap().0
}

/// `count` instances of `n` vertices and two to four colors. They cycle through every structure.
pub fn structured_instances(count: u64, n: usize) -> impl Iterator<Item = Instance> {
    use Structure::*;
    let structures = [Kinds, Traits, NoisyTraits, NoisyProducts]
        .into_iter()
        .cycle();
    (0..count).zip(structures).map(move |(seed, structure)| {
        structured_instance(n, 2 + seed as usize % 3, structure, seed)
    })
}
