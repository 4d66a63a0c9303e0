//! Simulated annealing. It also gives the first coloring.

use robcol_core::search::{Effort, Kernel};
use robcol_heuristics::{LocalSearch, first_fit};
use robcol_model::ModelError;

use super::runs::{Runs, Tables};
use super::{Method, MethodReport, Request, Setup, State, Turn, exchange, restart_effort};

/// Up to this many vertices the best coloring is found early, and the proof is the hard part.
const EASY_VERTICES: f64 = 100.0;
/// The prior at that size. It rises with the square of the size,
const EASY_PRIOR: f64 = 0.03;
/// up to this.
const MAX_PRIOR: f64 = 0.5;
/// The opening turn gives this fraction of its effort to a valid coloring. There may be none, and
/// then other methods should soon have their turns.
const VALID_FRACTION: u64 = 16;
/// Where the search by exchanges has this prior, it is far the faster one. The opening turn then
/// has no more than this effort, and the prior stays low.
const EXCHANGE_LEADS: f64 = 0.5;
const SHORT_OPENING: Effort = 1_000_000;

struct Annealing {
    runs: Runs<LocalSearch>,
    quick_effort: Effort,
    /// The efforts of the turns so far, for one thread.
    granted: Effort,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    let tables = Tables::ForTurn(LocalSearch::memory(kernel));
    let mut runs = Runs::new(setup, tables, LocalSearch::new, LocalSearch::improve);

    let quick_effort = LocalSearch::quick_effort(kernel);
    runs.least_effort = quick_effort;

    // Without listed penalties the bound comes at once, and the coloring is the hard part. The
    // prior then stays at 1.
    if exchange::prior(kernel).is_some_and(|prior| prior >= EXCHANGE_LEADS) {
        runs.prior = EASY_PRIOR;
        runs.least_effort = quick_effort.min(SHORT_OPENING);
    } else if kernel.has_listed_penalties() {
        let size = kernel.vertex_count() as f64 / EASY_VERTICES;
        runs.prior = (EASY_PRIOR * size.powi(2)).clamp(EASY_PRIOR, MAX_PRIOR);
    }

    Some(Box::new(Annealing {
        runs,
        quick_effort,
        granted: 0,
    }))
}

impl Method for Annealing {
    fn state(&self) -> State {
        // The opening turn gives a first coloring even where no table fits.
        match self.runs.state() {
            State::OutOfMemory if self.granted == 0 => State::Ready(Request {
                prior: self.runs.prior,
                least_effort: self.quick_effort,
                threads: 1,
            }),
            state => state,
        }
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        if self.granted == 0 && incumbent.rigidity().is_none() {
            incumbent.offer(first_fit(incumbent.kernel()));
        }
        self.granted += turn.effort_per_thread();
        self.runs.least_effort = restart_effort(self.granted, self.quick_effort);

        if incumbent.rigidity().is_none()
            && let Some(search) = self.runs.first()
        {
            let spent = search.reach_valid(incumbent, turn.effort_per_thread() / VALID_FRACTION);
            self.runs.moves += spent;
            if incumbent.rigidity().is_none() {
                return Ok(spent);
            }
        }
        Ok(self.runs.work(turn)?.max(turn.effort))
    }

    fn finish(self: Box<Self>, kernel: &Kernel) -> MethodReport {
        Box::new(self.runs).finish(kernel)
    }
}
