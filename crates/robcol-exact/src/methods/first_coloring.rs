//! The searches for a first coloring.

use robcol_core::search::{Effort, Incumbent};
use robcol_heuristics::{Crossover, Ejection, FirstColoring, LocalSearch, Packing};

use super::runs::{Runs, Tables};
use super::{Method, Setup};

pub(super) fn start_crossover(setup: &Setup) -> Option<Box<dyn Method>> {
    Some(start(setup, Crossover::new))
}

pub(super) fn start_ejection(setup: &Setup) -> Option<Box<dyn Method>> {
    Some(start(setup, Ejection::new))
}

pub(super) fn start_packing(setup: &Setup) -> Option<Box<dyn Method>> {
    setup
        .kernel
        .is_limited()
        .then(|| start(setup, Packing::new))
}

fn start<Run: FirstColoring + 'static>(setup: &Setup, new: fn(u64) -> Run) -> Box<dyn Method> {
    // Each starts from a greedy coloring, which takes the annealer's table.
    let tables = Tables::ForTurn(LocalSearch::memory(setup.kernel));
    Box::new(Runs::new(setup, tables, new, advance))
}

fn advance(run: &mut impl FirstColoring, incumbent: &Incumbent, effort: Effort) -> Effort {
    let (spent, found) = run.search(incumbent.kernel(), effort, incumbent.stop());
    if let Some(coloring) = found {
        incumbent.offer(coloring);
    }
    spent
}
