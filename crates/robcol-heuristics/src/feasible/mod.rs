//! Reaching a valid coloring, whatever it costs. Greed is usually enough. Where k is tight there are
//! two searches, which suit different graphs, and a third is for capacities.

mod crossover;
mod ejection;
mod greedy;
mod leveling;
mod packing;

pub use crossover::Crossover;
pub use ejection::Ejection;
pub(crate) use greedy::dsatur;
pub use greedy::first_fit;
pub use packing::Packing;
use robcol_core::{Coloring, Instance, Stop};

/// A search for a valid coloring that can be paused. It does not look at penalties.
pub trait FirstColoring: Send + std::fmt::Debug {
    /// Searches on for about `effort` moves, on the same instance as before. Returns the moves
    /// evaluated, and the coloring if it has found one.
    fn search(&mut self, instance: &Instance, effort: u64, stop: &Stop) -> (u64, Option<Coloring>);
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use robcol_core::InstanceBuilder;

    use super::*;

    /// A random graph that has a hidden coloring with k colors, which greed does not find.
    fn planted(n: usize, k: usize, seed: u64) -> Instance {
        let mut rng = robcol_testing::rng(seed);
        let hidden: Vec<_> = (0..n).map(|_| rng.random_range(0..k)).collect();
        let mut builder = InstanceBuilder::new(n).unwrap();
        for (u, v) in (0..n).flat_map(|v| (0..v).map(move |u| (u, v))) {
            if hidden[u] != hidden[v] && rng.random_bool(0.4) {
                builder.edge(u, v).unwrap();
            }
        }
        builder.build(k).unwrap().0
    }

    #[test]
    fn both_searches_find_a_hidden_coloring_over_many_short_turns() {
        for seed in 0..5 {
            let instance = planted(120, 8, seed);
            let searches: [Box<dyn FirstColoring>; 2] =
                [Box::new(Crossover::new(seed)), Box::new(Ejection::new(seed))];
            for mut search in searches {
                let found =
                    (0..5_000).find_map(|_| search.search(&instance, 2_000, &Stop::new()).1);
                assert_eq!(instance.rigidity(&found.unwrap()).ok(), Some(0));
            }
        }
    }
}
