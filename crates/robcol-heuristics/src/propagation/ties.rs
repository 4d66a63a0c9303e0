//! What propagation minimizes: the total weight of the *ties* that lie within a class.

use robcol_core::Cost;
use robcol_core::search::Kernel;

/// Weights are scaled down until they add up to no more than this, so that no sum overflows.
const MAX_TOTAL: f64 = (1 << 28) as f64;

/// The listed penalties, and the edges at a weight that is rarely worth paying.
#[derive(Debug)]
pub(super) struct Ties(Vec<Vec<(u32, i32)>>);

impl Ties {
    pub(super) fn new(kernel: &Kernel) -> Self {
        let n = kernel.vertex_count();
        let loads: Vec<Cost> = (0..n)
            .map(|v| kernel.listed(v).map(|(_, p)| p).sum())
            .collect();
        // Some class holds at most a k-th of a vertex's penalties.
        let heaviest = loads.iter().copied().max().unwrap_or(0) as f64;
        let edge = 1.0 + 2.0 * heaviest / kernel.usable_colors() as f64;
        // All ties together are scaled to fit.
        let penalties: f64 = loads.iter().map(|&load| load as f64 / 2.0).sum();
        let scale = (MAX_TOTAL / (penalties + edge * kernel.edge_count() as f64)).min(1.0);

        let ties_of = |v| {
            let edges = kernel.neighbors(v).map(|u| (u, edge));
            let penalized = kernel.listed(v).map(|(u, penalty)| (u, penalty as f64));
            let scaled = edges
                .chain(penalized)
                .map(|(u, tie)| (u as u32, (tie * scale) as i32));
            scaled.filter(|&(_, weight)| weight > 0).collect()
        };
        Self((0..n).map(ties_of).collect())
    }

    /// The other end and the positive weight of each tie of a vertex.
    pub(super) fn of(&self, v: usize) -> impl ExactSizeIterator<Item = (usize, i32)> {
        self.0[v].iter().map(|&(u, weight)| (u as usize, weight))
    }
}
