//! Bounds from sums of products. People's penalties are often Σ y·b(u)·b(v) over a few vectors b:
//! one for each trait that two people can share, or for each power of a head count. The balance
//! bound holds for each such *term*, and they add up.
//!
//! The terms are found from the penalties alone, in three ways, and [`sum`] makes an exact bound
//! of whatever those find.

mod cliques;
mod differences;
mod fit;
mod found;
mod powers;
mod residual;
mod strangers;
mod sum;

use robcol_core::search::{Effort, Kernel};
use robcol_core::{Cost, Stop};
use robcol_model::ModelError;

use self::cliques::Peeling;
use self::fit::Fit;
pub(crate) use self::found::FoundTerms;
use self::residual::Residual;
use self::sum::Sum;
pub(crate) use self::sum::Term;
use super::{Method, MethodReport, Request, Setup, State, Turn, edge_density};
use crate::budget::Loan;
use crate::proof::Proof;

/// The fit keeps n² numbers.
const MAX_FIT_VERTICES: usize = 6_000;
/// Beyond this many vertices, it is only for kernels with this share of their pairs related.
const FEW_VERTICES: usize = 300;
const FIT_DENSITY: f64 = 0.03;
/// Cliques are looked for up to this share.
const CLIQUE_DENSITY: f64 = 0.25;
/// A fit that leaves less than this share of the variance is worth a bound. If it ends with some
/// left, it is tried again from the start,
const PROMISING: f64 = 0.3;
/// up to this many times in all.
const MAX_FITS: usize = 8;
/// That is only worth it once the bound is this share of the target.
const NEAR: f64 = 0.85;
/// Penalties that have terms show them within about this many rounds. The prior then fades.
const TELLING_ROUNDS: f64 = 6.0;

/// Finding the powers takes about this much for each listed penalty.
const POWERS_EFFORT: Effort = 2;

/// A way to find terms, and how far it has come.
enum Stage {
    Powers,
    Cliques(Option<Peeling>),
    Fit {
        attempt: usize,
        fit: Option<Box<Fit>>,
    },
}

struct Terms {
    /// The last is in hand.
    stages: Vec<Stage>,
    /// Before it fades.
    prior: f64,
    /// Those of all fits.
    rounds: u32,
    seed: u64,
    loan: Loan,
    proof: Proof,
    found: FoundTerms,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    // The kernel of a nested search is small enough for the other methods.
    if !kernel.has_listed_penalties() || setup.solver.is_none() {
        return None;
    }
    let n = kernel.vertex_count();
    let density = 2.0 * kernel.related_count() as f64 / (n * n) as f64;

    let mut stages = Vec::new();
    if n <= FEW_VERTICES || n <= MAX_FIT_VERTICES && density >= FIT_DENSITY {
        stages.push(Stage::Fit {
            attempt: 0,
            fit: None,
        });
    }
    if density <= CLIQUE_DENSITY && !kernel.has_unlisted_penalties() {
        stages.push(Stage::Cliques(None));
    } else {
        stages.push(Stage::Powers);
    }

    // Edges hide the terms, and force costs that no term knows of.
    let prior = (1.0 - edge_density(kernel)).powi(4);
    Some(Box::new(Terms {
        stages,
        prior,
        rounds: 0,
        seed: setup.options.seed,
        loan: setup.options.budget.lend_for_keeping(),
        proof: Proof::default(),
        found: setup.terms.clone(),
    }))
}

impl Method for Terms {
    fn state(&self) -> State {
        if self.stages.is_empty() {
            return State::Finished;
        }
        let fading = 1.0 + f64::from(self.rounds) / TELLING_ROUNDS;
        State::Ready(Request {
            prior: self.prior / fading.powi(3),
            least_effort: 0,
            threads: 1,
        })
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let kernel = turn.incumbent.kernel();
        let stop = turn.incumbent.stop();

        let spent = match self.stages.pop() {
            Some(Stage::Powers) => self.try_powers(kernel, stop),
            Some(Stage::Cliques(peeling)) => self.peel(peeling, turn),
            Some(Stage::Fit { attempt, fit }) => self.fit(attempt, fit, turn),
            None => 0,
        };
        if self.stages.is_empty() {
            self.loan.record(0);
        }

        turn.incumbent.raise_bound(self.proof.bound);
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        MethodReport::of_proof(self.proof)
    }
}

/// Each of these returns what it spent, and puts its stage back if that has not ended.
impl Terms {
    fn try_powers(&mut self, kernel: &Kernel, stop: &Stop) -> Effort {
        let Some((terms, fraction_bits)) = powers::terms(kernel, stop) else {
            return kernel.vertex_count() as Effort;
        };

        // No other terms would fit better.
        self.stages.clear();
        let spent = self.keep_if_best(Sum::new(kernel, terms, fraction_bits), stop);
        spent + POWERS_EFFORT * kernel.listed_count() as Effort
    }

    fn peel(&mut self, peeling: Option<Peeling>, turn: &Turn) -> Effort {
        let kernel = turn.incumbent.kernel();
        let stop = turn.incumbent.stop();
        if !self.loan.try_resize(Peeling::bytes(kernel)) {
            return 0;
        }

        let mut peeling = peeling.unwrap_or_else(|| Peeling::new(kernel));
        let spent = peeling.advance(kernel.usable_colors(), turn.effort, stop);
        if !peeling.has_ended() {
            self.stages.push(Stage::Cliques(Some(peeling)));
            return spent;
        }
        spent + self.keep_if_best(Sum::new(kernel, peeling.terms, 0), stop)
    }

    /// One round.
    fn fit(&mut self, attempt: usize, fit: Option<Box<Fit>>, turn: &Turn) -> Effort {
        let kernel = turn.incumbent.kernel();
        let stop = turn.incumbent.stop();
        if !self.loan.try_resize(Residual::bytes(kernel.vertex_count())) {
            return 0;
        }

        let mut fit = fit.unwrap_or_else(|| Box::new(Fit::new(kernel, self.seed, attempt, stop)));
        let mut spent = fit.round(kernel, stop);
        self.rounds += 1;

        let is_promising = fit.unexplained() < PROMISING;
        if is_promising {
            let mut sum = Sum::new(kernel, fit.terms(), 0);
            if !fit.is_exact() {
                sum.tighten(stop);
            }
            spent += self.keep_if_best(sum, stop);
        }

        let is_near = self.proof.bound as f64 >= NEAR * turn.incumbent.target() as f64;
        if !fit.has_ended() {
            self.stages.push(Stage::Fit {
                attempt,
                fit: Some(fit),
            });
        } else if is_promising && is_near && !fit.is_exact() && attempt + 1 < MAX_FITS {
            self.stages.push(Stage::Fit {
                attempt: attempt + 1,
                fit: None,
            });
        }
        spent
    }

    fn keep_if_best(&mut self, mut sum: Sum, stop: &Stop) -> Effort {
        let bound: Cost = sum.bound(stop).unwrap_or(0);
        if bound > self.proof.bound {
            self.proof = sum.proof(bound);
            self.found.replace(sum.terms());
        }
        sum.spent()
    }
}
