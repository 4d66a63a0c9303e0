//! Tabu search with partition crossover, on the penalties. Where k is tight, the valid colorings
//! lie far apart, and annealing seldom gets from one to another.

use robcol_core::Coloring;
use robcol_core::search::{Effort, Incumbent, Kernel};

use crate::population::{Penalties, Population, random_colors};

/// What the tabu search takes for a vertex and a color, and what the ties take for a pair.
const SLOT_BYTES: usize = 8;
const PAIR_BYTES: usize = 16;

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
        Self {
            population: Population::new(seed),
            ties: None,
        }
    }

    /// The bytes that its tables take.
    pub fn memory(kernel: &Kernel) -> usize {
        let slots = kernel.vertex_count() * kernel.usable_colors();
        slots * SLOT_BYTES + kernel.related_count() * PAIR_BYTES
    }

    /// Searches on for about this much effort, on the same kernel as before, and returns what it
    /// spent.
    pub fn improve(&mut self, incumbent: &Incumbent, effort: Effort) -> Effort {
        let kernel = incumbent.kernel();
        let ties = self.ties.get_or_insert_with(|| Penalties::new(kernel));
        let founder =
            |rng: &mut _| random_colors(kernel.vertex_count(), kernel.usable_colors(), rng);

        let mut spent = 0;
        while spent < effort && !incumbent.is_done() {
            let (more, record) =
                self.population
                    .evolve(kernel, ties, founder, effort - spent, incumbent.stop());
            spent += more;
            if let Some(colors) = record {
                incumbent.offer(Coloring::new(colors));
            }
        }
        spent
    }
}
