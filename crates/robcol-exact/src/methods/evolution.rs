//! Tabu search with partition crossover, on the listed penalties of a graph that has barely enough
//! colors.

use robcol_core::search::Effort;
use robcol_heuristics::Evolution;

use super::runs::{Runs, Tables};
use super::{Method, Setup, open_share};

/// It is for kernels whose edges leave a vertex fewer classes than this. Annealing then has hardly a
/// move. Elsewhere it finds nothing that annealing misses.
const FEW_OPEN_CLASSES: f64 = 1.0;
/// The prior on a small kernel.
const PRIOR: f64 = 0.05;
/// It halves at this many vertices, since every step looks at nearly all.
const MANY_VERTICES: f64 = 500.0;
/// A turn has about this much for each pair of vertices, which is one child's worth.
const EFFORT_PER_PAIR: Effort = 4;

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    if !kernel.has_listed_penalties() || kernel.has_unlisted_penalties() {
        return None;
    }

    if open_share(kernel) * kernel.usable_colors() as f64 >= FEW_OPEN_CLASSES {
        return None;
    }

    let n = kernel.vertex_count() as f64;
    let tables = Tables::Kept(Evolution::memory(kernel));
    let mut runs = Runs::new(setup, tables, Evolution::new, Evolution::improve);
    runs.prior = PRIOR / (1.0 + n / MANY_VERTICES);
    runs.least_effort = EFFORT_PER_PAIR * (n * n.min(MANY_VERTICES)) as u64;
    Some(Box::new(runs))
}
