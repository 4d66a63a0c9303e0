//! Improves a coloring by solving a few of its classes again, exactly. Where classes are small,
//! branch-and-price does dozens of them in milliseconds, and finds what annealing does not.

use std::cmp::Reverse;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::Coloring;
use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_model::ModelError;

use super::{Method, MethodReport, Request, Setup, Solver, State, Turn};
use super::{branch_and_price, restart_effort};
use crate::Options;
use crate::workers::in_parallel;

/// A turn makes at least about this many attempts on each thread.
const ATTEMPTS: u64 = 8;
/// It pays only once a turn can afford a few dozen classes at a time.
const FIRST_EFFORT: Effort = 8_000_000;
/// Besides its search, an attempt takes this much for each vertex of the whole,
const VERTEX_EFFORT: Effort = 20;
/// and this much for each pair of those that it takes.
const PAIR_EFFORT: Effort = 2;
/// It suits kernels with up to this many vertices a color, and at least this many colors.
const SMALL_CLASSES: usize = 9;
const MANY_COLORS: usize = 12;
/// The prior where it suits.
const PRIOR: f64 = 0.1;
/// A class's random rank is rounded to this many steps for each unit, so that it can be a key.
const RANK_STEPS: f64 = 1e3;

struct Neighborhoods {
    /// One for each thread.
    runs: Vec<Run>,
    prior: f64,
    /// The efforts of the turns so far, for one thread.
    granted: Effort,
}

struct Run {
    solver: Solver,
    options: Options,
    rng: Xoshiro256PlusPlus,
    /// The number of classes taken. It grows while attempts end within their effort.
    width: usize,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let solver = setup.solver?;
    let kernel = setup.kernel;
    let k = kernel.usable_colors();
    // Any two classes would be the whole.
    if k < 3 {
        return None;
    }

    let run = |seed: u64| Run {
        solver,
        options: Options {
            heuristics: false,
            ..setup.options.for_small_kernel()
        },
        rng: Xoshiro256PlusPlus::seed_from_u64(!seed),
        width: MANY_COLORS,
    };
    let has_many_small_classes = kernel.vertex_count() <= SMALL_CLASSES * k && k >= MANY_COLORS;
    Some(Box::new(Neighborhoods {
        runs: setup.options.seeds().map(run).collect(),
        prior: if has_many_small_classes && kernel.has_listed_penalties() {
            PRIOR
        } else {
            0.0
        },
        granted: 0,
    }))
}

impl Method for Neighborhoods {
    fn state(&self) -> State {
        let least_effort = restart_effort(self.granted, FIRST_EFFORT);
        State::Ready(Request {
            prior: self.prior,
            least_effort,
            threads: self.runs.len(),
        })
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let effort = turn.effort_per_thread();
        self.granted += effort;

        let runs = &mut self.runs[..turn.threads];
        let results = in_parallel(runs, turn.threads, |run| {
            run.improve(turn.incumbent, effort)
        });
        results.into_iter().collect::<Result<(), _>>()?;
        Ok(turn.effort)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        MethodReport::default()
    }
}

impl Run {
    fn improve(&mut self, incumbent: &Incumbent, effort: Effort) -> Result<(), ModelError> {
        let mut spent = 0;
        while spent < effort
            && !incumbent.is_done()
            && let Some(more) = self.attempt(incumbent, effort / ATTEMPTS)?
        {
            spent += more;
        }
        Ok(())
    }

    /// Colors some classes anew. Returns what it spent, unless those were empty or too large.
    fn attempt(
        &mut self,
        incumbent: &Incumbent,
        effort: Effort,
    ) -> Result<Option<Effort>, ModelError> {
        let kernel = incumbent.kernel();
        let Some(coloring) = incumbent.coloring() else {
            return Ok(None);
        };

        // At least a quarter of the classes stay.
        let width = self.width.min(kernel.usable_colors() * 3 / 4).max(2);
        let classes = self.shuffled_classes(kernel, &coloring);
        let vertices = classes[..width.min(classes.len())].concat();
        if vertices.is_empty() || vertices.len() > branch_and_price::MAX_VERTICES {
            self.width = width - 1;
            return Ok(None);
        }

        let subgraph = kernel.of_classes(&vertices, width);
        let local = incumbent.nested(&subgraph);
        local.offer(coloring.restricted(&vertices));
        let (_, spent) = (self.solver)(&local, &self.options, effort)?;
        let was_easy = local.is_settled() && spent < effort / 2;
        self.width = if was_easy { width + 1 } else { width - 1 };

        if let Some(recolored) = local.coloring() {
            let mut colors = coloring.colors().to_vec();
            for (&v, color) in vertices.iter().zip(recolored.colors()) {
                colors[v] = classes.len() + color;
            }
            incumbent.offer(Coloring::new(colors));
        }

        let overhead = VERTEX_EFFORT * kernel.vertex_count() as u64
            + PAIR_EFFORT * vertices.len().pow(2) as u64;
        Ok(Some(spent + overhead))
    }

    /// All k classes in a random order, in which dear classes tend to come first.
    fn shuffled_classes(&mut self, kernel: &Kernel, coloring: &Coloring) -> Vec<Vec<usize>> {
        let mut classes = coloring.classes();
        classes.resize(kernel.usable_colors(), Vec::new());
        classes.shuffle(&mut self.rng);
        classes.sort_by_cached_key(|class| {
            let weight = (kernel.class_cost(class) as f64 + 1.0).sqrt();
            Reverse((weight * RANK_STEPS * self.rng.random::<f64>()) as u64)
        });
        classes
    }
}
