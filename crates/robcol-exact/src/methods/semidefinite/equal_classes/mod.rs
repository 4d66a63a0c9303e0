//! A semidefinite bound for classes of equal sizes.
//!
//! There each vertex has a known number of classmates, so the rows of X have a known sum. That makes
//! the relaxation far stronger where some vertices pay much with all others, as the outliers of a
//! table do. It has no cuts and no tree, and a few dozen steps of ADMM give nearly all its bound.

mod relaxation;
mod rounding;

use robcol_core::Cost;
use robcol_core::search::{Effort, Kernel};
use robcol_model::ModelError;

use self::relaxation::Relaxation;
use crate::budget::Loan;
use crate::methods::{Method, MethodReport, Request, Setup, State, Turn};
use crate::proof::Proof;

/// One step cannot be interrupted, and takes about 0.15 s at this size.
const MAX_VERTICES: usize = 1_000;
/// From this many vertices on it has its full prior. Below, a proof by other means is near.
const MANY_VERTICES: f64 = 150.0;
/// The first round has this many steps, and each further one adds this fraction of all before it.
const FIRST_STEPS: u64 = 6;
const ROUND_FRACTION: u64 = 2;
/// It ends after a round that closes less than this share of the gap, but not before so many steps.
const STALL: f64 = 0.02;
const PATIENT_STEPS: u64 = 40;
/// Making a bound exact takes about as long as this many steps.
const ROUNDING_STEPS: u64 = 2;
/// The matrices, and the vectors of a proof.
const PAIR_BYTES: usize = 80;

struct EqualClasses {
    /// It is made in the first turn, and dropped after the last.
    relaxation: Option<Relaxation>,
    loan: Loan,
    prior: f64,
    step_effort: Effort,
    steps: u64,
    /// The number of steps at which the round in hand ends.
    round_end: u64,
    proof: Proof,
    is_finished: bool,
}

pub(in crate::methods) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    let n = kernel.vertex_count();
    let has_equal_classes = kernel.least_size() > 0 && kernel.spare_places() <= 1;
    if !has_equal_classes || n > MAX_VERTICES || n <= kernel.colors() {
        return None;
    }

    Some(Box::new(EqualClasses {
        relaxation: None,
        loan: setup.options.budget.lend_for_keeping(),
        prior: (n as f64 / MANY_VERTICES).min(1.0).powi(2),
        step_effort: super::Relaxation::step_effort(n),
        steps: 0,
        round_end: FIRST_STEPS,
        proof: Proof::default(),
        is_finished: false,
    }))
}

impl Method for EqualClasses {
    fn state(&self) -> State {
        if self.is_finished {
            return State::Finished;
        }
        State::Ready(Request {
            prior: self.prior,
            least_effort: self.step_effort,
            threads: 1,
        })
    }

    fn bound(&self) -> Option<Cost> {
        (self.steps >= FIRST_STEPS).then_some(self.proof.bound)
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        let kernel = incumbent.kernel();
        if !self
            .loan
            .try_resize(PAIR_BYTES * kernel.vertex_count().pow(2))
        {
            self.is_finished = true;
        }

        let mut spent = 0;
        while spent < turn.effort && !self.is_finished && !incumbent.is_done() {
            let relaxation = self
                .relaxation
                .get_or_insert_with(|| Relaxation::new(kernel));
            self.is_finished = !relaxation.step();
            self.steps += 1;
            spent += self.step_effort;
            if self.steps < self.round_end || self.is_finished || incumbent.is_done() {
                continue;
            }

            let before = self.proof.bound;
            if let Some((bound, rule)) = rounding::exact_bound(kernel, &relaxation.dual())
                && bound > before
            {
                self.proof = Proof::new(kernel, bound, rule);
                incumbent.raise_bound(bound);
            }
            spent += ROUNDING_STEPS * self.step_effort;

            let gain = (self.proof.bound - before) as f64;
            let gap = (incumbent.target() - before) as f64;
            self.is_finished = self.steps >= PATIENT_STEPS && gain <= STALL * gap;
            self.round_end += self.steps / ROUND_FRACTION;
        }

        if self.is_finished {
            self.relaxation = None;
            self.loan.record(0);
        }
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        MethodReport::of_proof(self.proof)
    }
}
