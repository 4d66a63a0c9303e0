//! A walk through colorings that may have conflicts, valued as the papers do: rigidity plus μ for
//! each edge inside a class. Values are in multiples of the largest penalty, which is 1 there.

use rand::{RngExt, SeedableRng};
use robcol_core::search::Incumbent;
use robcol_core::{Cost, Stop};

use crate::Random;
use crate::table::{Change, MoveTable};

pub(super) struct Walk<'a, 'b> {
    pub(super) incumbent: &'b Incumbent<'a>,
    pub(super) table: MoveTable<'a>,
    pub(super) rng: Random,
    /// The value of one unit of cost.
    per_cost: f64,
    /// μ.
    pub(super) conflict_weight: f64,
    /// Those evaluated so far.
    pub(super) moves: u64,
}

impl<'a, 'b> Walk<'a, 'b> {
    pub(super) fn new(incumbent: &'b Incumbent<'a>, seed: u64) -> Self {
        let kernel = incumbent.kernel();
        let (factor, weights) = kernel.product();
        let largest_product = weights
            .iter()
            .max()
            .map_or(0, |weight| factor * weight * weight);
        let listed = (0..kernel.vertex_count()).flat_map(|v| kernel.listed(v));
        let largest = listed
            .map(|(_, penalty)| penalty)
            .fold(largest_product.max(1), Cost::max);

        Self {
            incumbent,
            table: MoveTable::new(kernel),
            rng: Random::seed_from_u64(seed),
            per_cost: 1.0 / largest as f64,
            conflict_weight: 1.0,
            moves: 0,
        }
    }

    /// A walk that it cuts short may leave vertices uncolored.
    pub(super) fn stop(&self) -> &'b Stop {
        self.incumbent.stop()
    }

    pub(super) fn weigh(&self, change: Change) -> f64 {
        change.rigidity as f64 * self.per_cost + change.conflicts as f64 * self.conflict_weight
    }

    pub(super) fn value(&self) -> f64 {
        self.weigh(Change {
            rigidity: self.table.rigidity(),
            conflicts: self.table.conflicts(),
        })
    }

    /// Offers the current coloring, if it is valid and the best so far.
    pub(super) fn offer(&self) {
        let is_better = self
            .incumbent
            .rigidity()
            .is_none_or(|best| self.table.rigidity() < best);
        if is_better && self.table.conflicts() == 0 {
            self.incumbent.offer(self.table.coloring());
        }
    }

    /// A random vertex, and a random color other than its own if there is one.
    pub(super) fn random_move(&mut self) -> (usize, usize) {
        let k = self.table.k;
        let v = self.rng.random_range(0..self.table.n);
        let color = (self.table.colors()[v] + self.rng.random_range(1..k.max(2))) % k;
        (v, color)
    }
}
