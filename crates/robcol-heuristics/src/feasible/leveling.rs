//! Even loads are the likeliest to fit. They are also what a product penalty asks for, with the
//! sizes as weights, so the annealer looks for them on that kernel, which has no capacity in its
//! way.

use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_core::{ClassLimit, Coloring, InstanceBuilder, Stop};

use crate::LocalSearch;

/// Sizes are divided until they add up to at most this, which any product penalty can hold.
const MAX_TOTAL: u64 = 1_000_000_000;

/// The first run gets this fraction of the quick effort, and each further one half as much again.
const FIRST_FRACTION: u64 = 4;

#[derive(Debug)]
pub(super) struct Leveling {
    product: Kernel,
    search: LocalSearch,
    best: Option<Coloring>,
    /// A run cannot be paused, so effort is saved up until it pays for the next one.
    saved: Effort,
    next_effort: Effort,
}

impl Leveling {
    pub(super) fn new(kernel: &Kernel, limit: ClassLimit, seed: u64) -> Option<Self> {
        let divisor = limit.sizes.iter().sum::<u64>().div_ceil(MAX_TOTAL).max(1);
        let weights: Vec<_> = limit
            .sizes
            .iter()
            .map(|size| (size / divisor) as u32)
            .collect();

        let mut builder = InstanceBuilder::new(kernel.vertex_count()).ok()?;
        builder.product_penalty(&weights).ok()?;
        for (u, v) in kernel.edges() {
            builder.edge(u, v).ok()?;
        }
        let (instance, _) = builder.build(kernel.colors()).ok()?;
        let product = Kernel::relaxation_of(&instance);

        let next_effort = LocalSearch::quick_effort(&product) / FIRST_FRACTION;
        Some(Self {
            product,
            search: LocalSearch::new(seed),
            best: None,
            saved: 0,
            next_effort,
        })
    }

    /// Returns what it spent, and a coloring without conflicts if it is the most even so far.
    pub(super) fn advance(&mut self, effort: Effort, stop: &Stop) -> (Effort, Option<Coloring>) {
        self.saved = self.saved.saturating_add(effort);
        if self.saved < self.next_effort {
            return (0, None);
        }
        self.next_effort = self.next_effort.saturating_add(self.next_effort / 2);

        let incumbent = Incumbent::on(&self.product, stop.clone(), 0.0);
        if let Some(best) = &self.best {
            incumbent.offer(best.clone());
        }
        let before = incumbent.rigidity();
        let spent = self
            .search
            .improve(&incumbent, std::mem::take(&mut self.saved));
        if incumbent.rigidity() == before {
            return (spent, None);
        }

        self.best = incumbent.coloring();
        (spent, self.best.clone())
    }
}
