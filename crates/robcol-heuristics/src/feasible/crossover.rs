//! Tabu search with partition crossover, on the edges alone.

use robcol_core::search::{Effort, Kernel};
use robcol_core::{Coloring, Stop};

use super::FirstColoring;
use super::greedy::thrifty_colors;
use crate::population::{Edges, Population};

/// The search. It suits random graphs, whose good colorings have large classes in common.
#[derive(Debug)]
pub struct Crossover(Population);

impl Crossover {
    /// A search whose every choice follows from `seed`.
    pub fn new(seed: u64) -> Self {
        Self(Population::new(seed))
    }
}

impl FirstColoring for Crossover {
    fn search(
        &mut self,
        kernel: &Kernel,
        effort: Effort,
        stop: &Stop,
    ) -> (Effort, Option<Coloring>) {
        let founder = |rng: &mut _| thrifty_colors(kernel, rng, stop);
        let mut spent = 0;
        while spent < effort && !stop.is_raised() {
            let (more, record) =
                self.0
                    .evolve(kernel, &Edges(kernel), founder, effort - spent, stop);
            spent += more;
            if let Some(colors) = record
                && self.0.is_perfect()
            {
                return (spent, Some(Coloring::new(colors)));
            }
        }
        (spent, None)
    }
}
