//! Tabu search with partition crossover, on the listed penalties.

use robcol_core::search::Effort;
use robcol_heuristics::Evolution;

use super::runs::{Runs, Tables};
use super::{Method, Setup};

/// The prior where each vertex is related to few others.
const SPARSE_PRIOR: f64 = 0.1;
/// It falls with the share of the pairs that are free, down to this.
const LEAST_FREE_SHARE: f64 = 0.1;
/// It halves where a vertex is related to this many others for each color,
const MANY_TIES: f64 = 8.0;
/// and at this many vertices, since every step looks at nearly all.
const MANY_VERTICES: f64 = 500.0;
/// A turn has about this much for each pair of vertices, which is one child's worth.
const EFFORT_PER_PAIR: Effort = 4;

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    if !kernel.has_listed_penalties() || kernel.has_unlisted_penalties() {
        return None;
    }

    let n = kernel.vertex_count() as f64;
    let k = kernel.usable_colors() as f64;
    let ties = 2.0 * kernel.related_count() as f64 / (n * k);
    let free_share = (1.0 - 2.0 * kernel.related_count() as f64 / (n * n)).max(LEAST_FREE_SHARE);

    let tables = Tables::Kept(Evolution::memory(kernel));
    let mut runs = Runs::new(setup, tables, Evolution::new, Evolution::improve);
    runs.prior = SPARSE_PRIOR * free_share / (1.0 + ties / MANY_TIES) / (1.0 + n / MANY_VERTICES);
    runs.least_effort = EFFORT_PER_PAIR * (n * n.min(MANY_VERTICES)) as u64;
    Some(Box::new(runs))
}
