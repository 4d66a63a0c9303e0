//! Belief propagation on the listed penalties.

use robcol_heuristics::Propagation;

use super::runs::{Runs, Tables};
use super::{Method, Setup};

/// From this many vertices on it has its full prior. Below, other searches soon have the optimum.
const MANY_VERTICES: f64 = 600.0;
/// Its prior falls from this many colors on, since every message has a number for each.
const FEW_COLORS: f64 = 6.0;

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    let is_all_listed = kernel.has_listed_penalties() && !kernel.has_unlisted_penalties();
    if !is_all_listed || kernel.usable_colors() < 2 {
        return None;
    }

    let n = kernel.vertex_count() as f64;
    let k = kernel.usable_colors() as f64;
    let free_share = 1.0 - 2.0 * kernel.related_count() as f64 / (n * n);

    let tables = Tables::Kept(Propagation::memory(kernel));
    let mut runs = Runs::new(setup, tables, Propagation::new, Propagation::improve);
    runs.prior =
        (n / MANY_VERTICES).min(1.0).powi(2) * (FEW_COLORS / k).min(1.0).powi(3) * free_share;
    runs.least_effort = Propagation::least_effort(kernel);
    Some(Box::new(runs))
}
