//! Tabu search with partition crossover, on the penalties. Where few pairs are penalized, the cheap
//! colorings lie far apart, as valid ones do when k is tight, and annealing often misses them.

use robcol_core::{Coloring, Incumbent, Instance};

use crate::population::{Penalties, Population, random_colors};

/// A seeded search that can be paused. It sees listed penalties only, and no product rule.
#[derive(Debug)]
pub struct Evolution {
    population: Population,
    /// Made in the first run.
    ties: Option<Penalties>,
}

impl Evolution {
    /// A search whose every choice follows from `seed`.
    pub fn new(seed: u64) -> Self {
        Self { population: Population::new(seed), ties: None }
    }

    /// The bytes that its tables take.
    pub fn memory(instance: &Instance) -> usize {
        instance.vertex_count() * instance.usable_colors() * 8 + instance.related_count() * 16
    }

    /// Searches on for about `effort` moves, on the same instance as before, and returns the moves.
    pub fn improve(&mut self, incumbent: &Incumbent, effort: u64) -> u64 {
        let (instance, stop) = (incumbent.instance(), incumbent.stop());
        let (n, k) = (instance.vertex_count(), instance.usable_colors());
        let ties = self.ties.get_or_insert_with(|| Penalties::new(instance));
        let founder = |rng: &mut _| random_colors(n, k, rng);
        let mut spent = 0;
        while spent < effort && !incumbent.is_done() {
            let (moves, record) =
                self.population.evolve(instance, ties, founder, effort - spent, stop);
            spent += moves;
            if let Some(colors) = record {
                incumbent.offer(Coloring::new(colors));
            }
        }
        spent
    }
}
