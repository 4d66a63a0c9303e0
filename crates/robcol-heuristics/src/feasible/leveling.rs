//! Even loads are the likeliest to fit. They are also what a product penalty asks for, with the sizes as
//! weights, so the annealer looks for them on that instance, which has no capacity in its way.

use robcol_core::{ClassLimit, Coloring, Incumbent, Instance, InstanceBuilder, Stop};

use crate::LocalSearch;

/// Sizes are divided until they add up to at most this, which any product penalty can hold.
const MAX_TOTAL: u64 = 1_000_000_000;

#[derive(Debug)]
pub(super) struct Leveling {
    product: Instance,
    search: LocalSearch,
    best: Option<Coloring>,
    /// A run cannot be paused, so effort is saved up until it pays for the next one.
    saved: u64,
    next_length: u64,
}

impl Leveling {
    pub(super) fn new(instance: &Instance, limit: ClassLimit, seed: u64) -> Option<Self> {
        let divisor = limit.sizes.iter().sum::<u64>().div_ceil(MAX_TOTAL).max(1);
        let weights: Vec<_> = limit.sizes.iter().map(|size| (size / divisor) as u32).collect();
        let mut builder = InstanceBuilder::new(instance.vertex_count()).ok()?;
        builder.product_penalty(&weights).ok()?;
        for (u, v) in instance.edges() {
            builder.edge(u, v).ok()?;
        }
        let (product, _) = builder.build(instance.colors()).ok()?;
        let next_length = LocalSearch::quick_effort(&product) / 4;
        Some(Self { product, search: LocalSearch::new(seed), best: None, saved: 0, next_length })
    }

    /// Returns the moves evaluated, and a coloring without conflicts if it is the most even so far.
    pub(super) fn advance(&mut self, effort: u64, stop: &Stop) -> (u64, Option<Coloring>) {
        self.saved = self.saved.saturating_add(effort);
        if self.saved < self.next_length {
            return (0, None);
        }
        let length = std::mem::take(&mut self.saved);
        self.next_length = self.next_length.saturating_add(self.next_length / 2);
        let incumbent = Incumbent::new(&self.product, stop.clone(), 0.0);
        if let Some(best) = &self.best {
            incumbent.offer(best.clone());
        }
        let before = incumbent.rigidity();
        let moves = self.search.improve(&incumbent, length);
        self.best = incumbent.coloring();
        (moves, self.best.clone().filter(|_| incumbent.rigidity() != before))
    }
}
