//! Reaching a valid coloring, whatever it costs. Greed is usually enough. Where k is tight there
//! are two searches, which suit different graphs, and a third is for capacities.

mod crossover;
mod ejection;
mod greedy;
mod leveling;
mod packing;

pub use crossover::Crossover;
pub use ejection::Ejection;
pub use greedy::first_fit;
pub(crate) use greedy::{Preference, dsatur};
pub use packing::Packing;
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Coloring, Stop};

/// A search for a valid coloring that can be paused. It does not look at penalties.
pub trait FirstColoring: Send + std::fmt::Debug {
    /// Searches on for about this much effort, on the same kernel as before. Returns what it spent,
    /// and the coloring if it has found one.
    fn search(
        &mut self,
        kernel: &Kernel,
        effort: Effort,
        stop: &Stop,
    ) -> (Effort, Option<Coloring>);
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use robcol_core::InstanceBuilder;

    use super::*;

    /// A random graph that has a hidden coloring with k colors, which greed does not find.
    fn planted(n: usize, k: usize, seed: u64) -> Kernel {
        let mut rng = robcol_testing::rng(seed);
        let hidden: Vec<_> = (0..n).map(|_| rng.random_range(0..k)).collect();
        let mut builder = InstanceBuilder::new(n).unwrap();
        for (u, v) in (0..n).flat_map(|v| (0..v).map(move |u| (u, v))) {
            if hidden[u] != hidden[v] && rng.random_bool(0.4) {
                builder.edge(u, v).unwrap();
            }
        }
        Kernel::relaxation_of(&builder.build(k).unwrap().0)
    }

    #[test]
    fn both_searches_find_a_hidden_coloring_over_many_short_turns() {
        for seed in 0..5 {
            let kernel = planted(120, 8, seed);
            let searches: [Box<dyn FirstColoring>; 2] = [
                Box::new(Crossover::new(seed)),
                Box::new(Ejection::new(seed)),
            ];
            for mut search in searches {
                let found = (0..5_000).find_map(|_| search.search(&kernel, 2_000, &Stop::new()).1);
                assert_eq!(kernel.rigidity(&found.unwrap()), Some(0));
            }
        }
    }
}
