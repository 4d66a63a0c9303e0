//! The tuned search for colorings: reach a valid one, anneal it, and even out products.

use rand::SeedableRng;
use robcol_core::{Cost, Incumbent, Instance};

use crate::Random;
use crate::anneal::Annealer;
use crate::feasible::{Crossover, Ejection, FirstColoring, Packing, dsatur};
use crate::rebalance::rebalance;
use crate::table::MoveTable;

/// A seeded search that can be run again and again with more effort.
#[derive(Debug)]
pub struct LocalSearch {
    seed: u64,
    rng: Random,
    /// They go on from run to run, until there is a valid coloring.
    first_searches: Vec<Box<dyn FirstColoring>>,
    rebalanced_classes: usize,
    last_result: Option<Cost>,
}

impl LocalSearch {
    /// A search whose every choice follows from `seed`.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            rng: Random::seed_from_u64(seed),
            first_searches: Vec::new(),
            rebalanced_classes: 3,
            last_result: None,
        }
    }

    /// The bytes that one run's tables take.
    pub fn memory(instance: &Instance) -> usize {
        instance.vertex_count() * instance.usable_colors() * 20
    }

    /// An effort that gives a fair coloring: a millisecond's worth on 30 vertices.
    pub fn quick_effort(instance: &Instance) -> u64 {
        (instance.vertex_count() * instance.usable_colors()) as u64 * 150 + 1_000
    }

    /// The least rigidity that the last annealing run met on its own.
    pub(crate) fn last_result(&self) -> Option<Cost> {
        self.last_result
    }

    /// Spends about `effort` moves on a better coloring, and returns the moves evaluated.
    pub fn improve(&mut self, incumbent: &Incumbent, effort: u64) -> u64 {
        if incumbent.is_done() {
            return 0;
        }
        let mut spent =
            if incumbent.rigidity().is_none() { self.reach_valid(incumbent, effort) } else { 0 };
        let Some(start) = incumbent.coloring().filter(|_| !incumbent.is_done()) else {
            return spent;
        };
        let instance = incumbent.instance();
        let Some(mut table) = MoveTable::loaded(instance, start.colors(), incumbent.stop()) else {
            return spent;
        };
        let (result, moves) = Annealer::new(&mut table, &mut self.rng).run(incumbent, effort);
        self.last_result = Some(result);
        spent += moves;
        if instance.product().0 > 0 && !instance.has_listed_penalties() {
            // The annealer's last coloring is new ground, and the best one is nearest the goal.
            for start in [None, incumbent.coloring()] {
                if incumbent.stop().is_raised() {
                    break;
                }
                start.inspect(|start| table.load(start.colors()));
                spent += rebalance(
                    &mut table,
                    incumbent,
                    &mut self.rebalanced_classes,
                    effort,
                    &mut self.rng,
                );
            }
        }
        spent
    }

    /// Spends about `effort` moves on any valid coloring, and returns the moves evaluated.
    pub fn reach_valid(&mut self, incumbent: &Incumbent, effort: u64) -> u64 {
        let (instance, stop) = (incumbent.instance(), incumbent.stop());
        let mut table = MoveTable::new(instance);
        dsatur(&mut table, false, &mut self.rng, stop);
        if stop.is_raised() || incumbent.offer(table.coloring()) {
            return (table.n * table.k) as u64;
        }
        drop(table);
        if self.first_searches.is_empty() {
            let seed = self.seed;
            self.first_searches = match instance.class_limit() {
                Some(_) => vec![Box::new(Packing::new(seed))],
                None => vec![Box::new(Crossover::new(seed)), Box::new(Ejection::new(seed))],
            };
        }
        let (share, mut spent) = (effort / self.first_searches.len() as u64, 0);
        let found = self.first_searches.iter_mut().find_map(|search| {
            let (moves, found) = search.search(instance, share.max(1), stop);
            spent += moves;
            found
        });
        if let Some(coloring) = found {
            incumbent.offer(coloring);
            self.first_searches.clear();
        }
        spent
    }
}
