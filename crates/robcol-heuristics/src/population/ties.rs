//! What tabu search minimizes: the total weight of the *ties* that lie within a class.

use robcol_core::Cost;
use robcol_core::search::Kernel;

/// Weights are scaled down until they add up to no more than this, so that no sum overflows.
const MAX_TOTAL: f64 = (1 << 28) as f64;

pub(crate) trait Ties {
    /// A vertex may not go back to its color for this many steps for every ten vertices in
    /// conflict.
    const TENURE_PER_TEN: u32;

    /// The other end and the positive weight of each tie of a vertex.
    fn of(&self, v: usize) -> impl ExactSizeIterator<Item = (usize, i32)>;
}

/// The edges, each of weight 1.
pub(crate) struct Edges<'a>(pub(crate) &'a Kernel);

impl Ties for Edges<'_> {
    // Galinier and Hao's value.
    const TENURE_PER_TEN: u32 = 6;

    fn of(&self, v: usize) -> impl ExactSizeIterator<Item = (usize, i32)> {
        self.0.neighbors(v).map(|u| (u, 1))
    }
}

/// The listed penalties, and the edges at a weight that is rarely worth paying.
#[derive(Debug)]
pub(crate) struct Penalties(Vec<Vec<(u32, i32)>>);

impl Penalties {
    pub(crate) fn new(kernel: &Kernel) -> Self {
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
}

impl Ties for Penalties {
    // Most vertices pay something, so a tenure like that of edges would forbid most moves.
    const TENURE_PER_TEN: u32 = 2;

    fn of(&self, v: usize) -> impl ExactSizeIterator<Item = (usize, i32)> {
        self.0[v].iter().map(|&(u, weight)| (u as usize, weight))
    }
}
