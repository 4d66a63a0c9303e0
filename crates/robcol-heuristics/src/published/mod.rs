//! The heuristics that users can choose, most of them as the papers give them.

mod annealing;
mod genetic;
mod grasp;
mod parameters;
mod scatter;
mod tabu;
mod walk;

use std::time::Instant;

use rand::RngExt;
use robcol_core::search::{Effort, Incumbent};

pub use self::parameters::{Field, Parameter, Parameters};
use self::walk::Walk;
use crate::LocalSearch;
use crate::backtrack::{self, Mode};

/// A method that looks for good colorings and proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// Simulated annealing: ours, or with [`Parameters::published`] that of the 2011 paper.
    Anneal,
    /// Tabu search over swaps.
    Tabu,
    /// Random greedy colorings, each improved by single moves.
    Grasp,
    /// Scatter search.
    Scatter,
    /// Yáñez and Ramírez's genetic algorithm.
    Genetic,
    /// Backtracking that may pass over the cheapest color only a few times.
    PartialEnumeration,
}

impl Heuristic {
    /// Its name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Anneal => "anneal",
            Self::Tabu => "tabu",
            Self::Grasp => "grasp",
            Self::Scatter => "scatter",
            Self::Genetic => "genetic",
            Self::PartialEnumeration => "partial-enumeration",
        }
    }
}

/// Without a time limit, our annealer and the enumeration get this many times the quick effort,
const QUICK_EFFORTS: u64 = 128;
/// and at most about half a minute's worth.
const MAX_EFFORT: Effort = 1 << 30;
/// Our annealer ends early once this many runs in a row, each twice as long, find the same best.
const AGREEING_RUNS: u32 = 7;
/// Its last run is planned for this share of the time that is left, and for at least this much
/// effort.
const LAST_RUN_SHARE: f64 = 0.95;
const SHORTEST_RUN: Effort = 1_000;

/// Runs the heuristic, and returns the moves that it evaluated.
pub fn run(heuristic: Heuristic, parameters: &Parameters, incumbent: &Incumbent, seed: u64) -> u64 {
    let mut walk = Walk::new(incumbent, seed);
    for _ in 0..parameters.restarts.unwrap_or(1) {
        if incumbent.is_done() {
            break;
        }
        match heuristic {
            Heuristic::Anneal if parameters.published => annealing::run(&mut walk, parameters),
            Heuristic::Anneal => walk.moves += anneal(incumbent, parameters, walk.rng.random()),
            Heuristic::Tabu => tabu::run(&mut walk, parameters),
            Heuristic::Grasp => grasp::run(&mut walk, parameters),
            Heuristic::Scatter => scatter::run(&mut walk, parameters),
            Heuristic::Genetic => genetic::run(&mut walk, parameters),
            Heuristic::PartialEnumeration => return enumerate(incumbent, parameters),
        }
    }
    walk.moves
}

fn total_effort(incumbent: &Incumbent, parameters: &Parameters) -> Effort {
    if let Some(effort) = parameters.iterations {
        return effort;
    }
    if incumbent.stop().remaining().is_some() {
        return Effort::MAX;
    }
    (QUICK_EFFORTS * LocalSearch::quick_effort(incumbent.kernel())).min(MAX_EFFORT)
}

/// Our own annealer, in runs that double in length.
fn anneal(incumbent: &Incumbent, parameters: &Parameters, seed: u64) -> Effort {
    let total = total_effort(incumbent, parameters);
    let started = Instant::now();
    let mut search = LocalSearch::new(seed);
    let mut effort = LocalSearch::quick_effort(incumbent.kernel());
    let mut spent = 0;
    let mut agreeing = 0;

    while spent < total && agreeing < AGREEING_RUNS && !incumbent.is_done() {
        let before = incumbent.rigidity();
        spent += search.improve(incumbent, effort.min(total - spent));
        let agrees =
            before.is_some() && before == incumbent.rigidity() && before == search.last_result();
        agreeing = if agrees { agreeing + 1 } else { 0 };
        effort = effort.saturating_mul(2);

        // A run that the time limit cuts off while still hot is wasted. So if there is no time for
        // the next run and one of twice its length, the next is fitted to what is left.
        if let Some(left) = incumbent.stop().remaining()
            && parameters.iterations.is_none()
        {
            let ratio = left.div_duration_f64(started.elapsed());
            let affordable = (LAST_RUN_SHARE * spent as f64 * ratio) as Effort;
            if affordable < effort.saturating_mul(3) {
                effort = affordable.max(SHORTEST_RUN);
            }
        }
    }
    spent
}

/// Limited discrepancy search, with ever more discrepancies.
fn enumerate(incumbent: &Incumbent, parameters: &Parameters) -> Effort {
    let total = total_effort(incumbent, parameters);
    let mut spent = 0;
    for allowed in 0..=parameters.discrepancies.unwrap_or(usize::MAX / 2) {
        let result = backtrack::search(incumbent, total - spent, Mode::Discrepancies(allowed));
        spent += result.spent;
        if result.exhausted || spent >= total || incumbent.is_done() {
            break;
        }
    }
    spent
}
