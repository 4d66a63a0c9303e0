//! Annealing by exchanges, on dense penalties.

use robcol_core::search::{Effort, Kernel};
use robcol_heuristics::Exchange;

use super::runs::{Runs, Tables};
use super::{Method, Setup, open_share};

/// It is for kernels that have a penalty on at least this share of their pairs.
const LEAST_DENSITY: f64 = 0.2;
/// And edges must leave a vertex at least this share of the classes.
const LEAST_OPEN_SHARE: f64 = 0.2;
/// From this many vertices on it has its full prior. Below, the best coloring is found early.
const MANY_VERTICES: f64 = 150.0;
/// Its prior fades after this many times n³, which is 400 sweeps for each vertex.
const PATIENCE: Effort = 10;

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    let prior = prior(kernel)?;

    let tables = Tables::Kept(Exchange::memory(kernel));
    let mut runs = Runs::new(setup, tables, Exchange::new, Exchange::improve);
    runs.prior = prior;
    runs.patience = PATIENCE * (kernel.vertex_count() as Effort).pow(3);
    Some(Box::new(runs))
}

/// `None` if it does not suit the kernel at all.
pub(super) fn prior(kernel: &Kernel) -> Option<f64> {
    let n = kernel.vertex_count() as f64;
    if (kernel.listed_count() as f64) < LEAST_DENSITY * n * n / 2.0 {
        return None;
    }

    let open_share = open_share(kernel);
    if open_share < LEAST_OPEN_SHARE {
        return None;
    }

    Some((n / MANY_VERTICES).min(1.0).powi(4) * open_share)
}
