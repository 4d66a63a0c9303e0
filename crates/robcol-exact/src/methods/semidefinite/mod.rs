//! Semidefinite branch-and-cut, for few colors and large classes.

mod cuts;
mod eigen;
pub(super) mod equal_classes;
mod node;
mod relaxation;
mod rounding;
mod rows;
mod square;
mod tree;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Cost, Stop};
use robcol_model::ModelError;

use self::node::ROUND_STEPS;
use self::relaxation::{Iterate, Relaxation};
use self::rounding::exact_bound;
use self::tree::Tree;
use super::{FoundTerms, Method, MethodReport, Request, Setup, State, Turn, low_rank};
use crate::Computed;

/// One step takes n³ operations and cannot be interrupted, so larger sizes would stop late.
pub(super) const MAX_VERTICES: usize = 800;

/// The bound says little about the method until it has had this many rounds.
const TELLING_ROUNDS: u64 = 10;
/// From this many vertices a class, the relaxation is likely to give the best bound in reach.
const LARGE_CLASS: f64 = 20.0;
/// Beyond this many vertices it is also the first to give a bound on classes of middling size.
const MANY_VERTICES: usize = 200;
/// A bound on its own ends after this many rounds. Later ones add under a tenth of a percent.
const MAX_ROUNDS: usize = 400;
/// With cuts, it also ends once this many rounds
const STALL_ROUNDS: usize = 20;
/// have added less than this share.
const STALL_RISE: f64 = 5e-5;
/// The prior is this much lower where all penalties follow one rule, which the balance bound suits
/// better.
const PRIOR_WITH_TIES: f64 = 0.1;
/// A kernel is sparse if it has less than n² over this many related pairs.
const SPARSE_FRACTION: usize = 8;

struct BranchAndCut {
    tree: Tree,
    terms: FoundTerms,
    prior: f64,
    round_effort: Effort,
    spent: Effort,
    bound: Cost,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    let n = kernel.vertex_count();
    let k = kernel.usable_colors();
    if n > MAX_VERTICES {
        return None;
    }

    let few_colors = (2.0 / k as f64).powi(2);
    let class_size = n as f64 / k as f64 / LARGE_CLASS;
    let large_classes = if n > MANY_VERTICES {
        class_size.powi(2)
    } else {
        class_size.powi(3) / 2.0
    };
    let suits = if kernel.has_listed_penalties() {
        1.0
    } else {
        PRIOR_WITH_TIES
    };

    // On a large sparse kernel the low-rank bound is nearly as good, long before the first cut.
    let is_sparse = low_rank::applies(kernel) && SPARSE_FRACTION * kernel.related_count() < n * n;
    let in_time = if is_sparse {
        (MANY_VERTICES as f64 / n as f64).min(1.0).powi(2)
    } else {
        1.0
    };

    Some(Box::new(BranchAndCut {
        tree: Tree::new(setup.options),
        terms: setup.terms.clone(),
        prior: suits * in_time * few_colors.max(large_classes).min(1.0),
        round_effort: ROUND_STEPS as u64 * Relaxation::step_effort(n),
        spent: 0,
        bound: 0,
    }))
}

impl Method for BranchAndCut {
    fn state(&self) -> State {
        if self.tree.open_nodes() == 0 {
            return State::Finished;
        }
        if self.tree.is_out_of_memory() {
            return State::OutOfMemory;
        }
        let threads = if self.tree.nodes() > 1 { usize::MAX } else { 1 };
        State::Ready(Request {
            prior: self.prior,
            least_effort: self.round_effort,
            threads,
        })
    }

    fn bound(&self) -> Option<Cost> {
        (self.spent >= TELLING_ROUNDS * self.round_effort).then_some(self.bound)
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let spent = self.tree.search(turn, &self.terms.get());
        self.spent += spent;
        self.bound = self
            .tree
            .bound()
            .min(turn.incumbent.target())
            .max(self.bound);
        turn.incumbent.raise_bound(self.bound);
        Ok(spent)
    }

    fn finish(self: Box<Self>, kernel: &Kernel) -> MethodReport {
        MethodReport {
            nodes: if self.spent > 0 {
                self.tree.nodes() as u64
            } else {
                0
            },
            root_bound: Some(self.tree.root_bound()),
            proof: self.tree.into_proof(kernel, self.bound),
            ..MethodReport::default()
        }
    }
}

/// The bound of the semidefinite relaxation.
pub fn semidefinite_bound(kernel: &Kernel, stop: &Stop) -> Computed {
    relaxation_bound(kernel, false, stop)
}

/// The bound of the semidefinite relaxation, with the cuts that can be found.
pub fn semidefinite_cuts_bound(kernel: &Kernel, stop: &Stop) -> Computed {
    relaxation_bound(kernel, true, stop)
}

fn relaxation_bound(kernel: &Kernel, with_cuts: bool, stop: &Stop) -> Computed {
    if kernel.vertex_count() > MAX_VERTICES {
        if !with_cuts && low_rank::applies(kernel) {
            return low_rank::bound(kernel, stop);
        }
        return Computed::Unavailable(format!("it is limited to {MAX_VERTICES} vertices"));
    }

    let start = Iterate::cold(kernel, Cost::MAX);
    let mut relaxation = Relaxation::new(kernel.clone(), start, Cost::MAX);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut best = 0;

    // Cuts come only once the plain relaxation is roughly solved.
    let phases: &[bool] = if with_cuts { &[false, true] } else { &[false] };
    for &has_cuts in phases {
        let mut values = vec![f64::MIN];
        for round in 0..MAX_ROUNDS {
            if has_cuts {
                relaxation.renew_cuts(Vec::new(), &mut rng);
            }
            if relaxation.advance(ROUND_STEPS, stop) == 0 || stop.is_raised() {
                break;
            }

            let Some(exact) = exact_bound(&relaxation, Cost::MAX) else {
                break;
            };
            best = exact.bound.max(best);
            let value = exact.value.max(values[round]);
            values.push(value);

            let has_stalled = round >= STALL_ROUNDS
                && value - values[round + 1 - STALL_ROUNDS] <= STALL_RISE * value.abs();
            if with_cuts && has_stalled {
                break;
            }
        }
    }
    Computed::unless_stopped(best as f64, stop)
}
