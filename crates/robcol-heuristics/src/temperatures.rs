//! The temperatures between which the annealer cools. They follow from the *typical rise*: the
//! median of what a vertex pays, at the least, to leave a local optimum.

use std::ops::Range;

use rand::RngExt;
use robcol_core::{Cost, Stop};

use crate::Random;
use crate::table::MoveTable;

/// The first temperature, in typical rises. Instances differ in what suits them, so each run draws.
const HOT: Range<f64> = 0.2..0.5;
/// The last temperature, in typical rises.
const COLD: f64 = 0.04;
/// Products are settled by exchanges worth one factor, far below any single move. In factors, this
/// is the least first temperature for them,
const PRODUCT_HOT: f64 = 0.3;
/// and this is the last.
const PRODUCT_COLD: f64 = 0.15;
/// Where swaps cost this many times less than moves, the classes must stay balanced, and the
/// temperatures are set by the swaps.
const FINE_SWAPS: f64 = 8.0;
/// Swaps are measured among this many vertices.
const SWAP_SAMPLE: usize = 64;

#[derive(Clone, Copy)]
pub(crate) struct Temperatures {
    hot: f64,
    cold: f64,
}

impl Temperatures {
    /// For a table that holds a local optimum.
    pub(crate) fn new(table: &MoveTable, rng: &mut Random, stop: &Stop) -> Self {
        let rises = stop
            .during(0..table.n)
            .filter_map(|v| cheapest_move(table, v));
        let typical = median(rises).unwrap_or(1.0);

        let (factor, _) = table.kernel.product();
        if factor > 0 && !table.kernel.has_listed_penalties() {
            let hot = (typical * HOT.end).max(factor as f64 * PRODUCT_HOT);
            return Self {
                hot,
                cold: factor as f64 * PRODUCT_COLD,
            };
        }

        // Where vertices pay far less than a move costs, the last gains are of that smaller size.
        let paid = median((0..table.n).map(|v| table.paid(v)).filter(|&paid| paid > 0));
        let low = paid.map_or(typical, |paid| typical.min(2.0 * paid));

        let hot = rng.random_range(HOT);
        match typical_swap(table) {
            Some(swap) if swap * FINE_SWAPS < low => Self {
                hot: swap * FINE_SWAPS * hot,
                cold: swap * COLD,
            },
            _ => Self {
                hot: typical * hot,
                cold: low * COLD,
            },
        }
    }

    /// The temperature when this share of the run is over. It falls geometrically.
    pub(crate) fn at(self, share: f64) -> f64 {
        self.hot * (self.cold / self.hot).powf(share)
    }
}

/// The least rise by a move of `v` to an open color, or else to any.
fn cheapest_move(table: &MoveTable, v: usize) -> Option<Cost> {
    let others = (0..table.k).filter(|&color| color != table.colors()[v]);
    let open = others
        .clone()
        .filter(|&color| table.slot(v, color).blockers == 0);
    let rise = |color| Some(table.move_change(v, color).rigidity).filter(|&change| change > 0);
    open.filter_map(rise)
        .min()
        .or_else(|| others.filter_map(rise).min())
}

/// The median, over some vertices, of the least rise by a swap with one of some others.
fn typical_swap(table: &MoveTable) -> Option<f64> {
    let sample = || (0..table.n).step_by(table.n.div_ceil(SWAP_SAMPLE));
    let cheapest_swap = |v: usize| {
        let others = sample().filter(|&u| table.colors()[u] != table.colors()[v]);
        let partners = others.filter(|&u| table.can_replace(u, v) && table.can_replace(v, u));
        partners
            .map(|u| table.swap_change(u, v))
            .filter(|&change| change > 0)
            .min()
    };
    median(sample().filter_map(cheapest_swap))
}

fn median(costs: impl Iterator<Item = Cost>) -> Option<f64> {
    let mut costs: Vec<_> = costs.collect();
    costs.sort_unstable();
    costs.get(costs.len() / 2).map(|&cost| cost as f64)
}
