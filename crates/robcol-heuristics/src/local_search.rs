//! The tuned search for colorings: reach a valid one, anneal it, and even out products.

use rand::SeedableRng;
use robcol_core::Cost;
use robcol_core::search::{Effort, Incumbent, Kernel};

use crate::Random;
use crate::anneal::Annealer;
use crate::feasible::{Crossover, Ejection, FirstColoring, Packing, Preference, dsatur};
use crate::rebalance::Rebalancer;
use crate::table::MoveTable;

/// What the tables take for a vertex and a color.
const SLOT_BYTES: usize = 20;
/// A quick run tries each vertex in each color this many times,
const QUICK_SWEEPS: u64 = 150;
/// and has this much more, which the smallest kernels need.
const QUICK_EXTRA: Effort = 1_000;

/// A seeded search that can be run again and again with more effort.
#[derive(Debug)]
pub struct LocalSearch {
    seed: u64,
    rng: Random,
    /// They go on from run to run, until there is a valid coloring.
    first_searches: Vec<Box<dyn FirstColoring>>,
    rebalancer: Rebalancer,
    last_result: Option<Cost>,
}

impl LocalSearch {
    /// A search whose every choice follows from `seed`.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            rng: Random::seed_from_u64(seed),
            first_searches: Vec::new(),
            rebalancer: Rebalancer::new(),
            last_result: None,
        }
    }

    /// The bytes that one run's tables take.
    pub fn memory(kernel: &Kernel) -> usize {
        kernel.vertex_count() * kernel.usable_colors() * SLOT_BYTES
    }

    /// An effort that gives a fair coloring: a millisecond's worth on 30 vertices.
    pub fn quick_effort(kernel: &Kernel) -> Effort {
        (kernel.vertex_count() * kernel.usable_colors()) as u64 * QUICK_SWEEPS + QUICK_EXTRA
    }

    /// The least rigidity that the last annealing run met on its own.
    pub(crate) fn last_result(&self) -> Option<Cost> {
        self.last_result
    }

    /// Spends about this much effort on a better coloring, and returns what it spent.
    pub fn improve(&mut self, incumbent: &Incumbent, effort: Effort) -> Effort {
        let mut spent = 0;
        if !incumbent.is_done() && incumbent.rigidity().is_none() {
            spent += self.reach_valid(incumbent, effort);
        }
        if incumbent.is_done() {
            return spent;
        }

        let kernel = incumbent.kernel();
        let stop = incumbent.stop();
        let Some(start) = incumbent.coloring() else {
            return spent;
        };
        let Some(mut table) = MoveTable::loaded(kernel, start.colors(), stop) else {
            return spent;
        };
        let annealed = Annealer::new(&mut table, &mut self.rng).run(incumbent, effort);
        self.last_result = Some(annealed.rigidity);
        spent += annealed.spent;

        if kernel.has_unlisted_penalties() && !kernel.has_listed_penalties() {
            // The annealer's last coloring is new ground, and the best one is nearest the goal.
            let best = incumbent.coloring();
            spent += self
                .rebalancer
                .run(&mut table, incumbent, effort, &mut self.rng);
            if let Some(best) = best
                && !stop.is_raised()
            {
                table.load(best.colors());
                spent += self
                    .rebalancer
                    .run(&mut table, incumbent, effort, &mut self.rng);
            }
        }
        spent
    }

    /// Spends about this much effort on any valid coloring, and returns what it spent.
    pub fn reach_valid(&mut self, incumbent: &Incumbent, effort: Effort) -> Effort {
        let kernel = incumbent.kernel();
        let stop = incumbent.stop();

        let mut table = MoveTable::new(kernel);
        dsatur(&mut table, Preference::Cheapest, &mut self.rng, stop);
        if stop.is_raised() || incumbent.offer(table.coloring()) {
            return (table.n * table.k) as Effort;
        }
        drop(table);

        if self.first_searches.is_empty() {
            let seed = self.seed;
            self.first_searches = if kernel.is_limited() {
                vec![Box::new(Packing::new(seed))]
            } else {
                vec![
                    Box::new(Crossover::new(seed)),
                    Box::new(Ejection::new(seed)),
                ]
            };
        }

        let share = (effort / self.first_searches.len() as u64).max(1);
        let mut spent = 0;
        for search in &mut self.first_searches {
            let (more, found) = search.search(kernel, share, stop);
            spent += more;
            if let Some(coloring) = found {
                incumbent.offer(coloring);
                self.first_searches.clear();
                break;
            }
        }
        spent
    }
}
