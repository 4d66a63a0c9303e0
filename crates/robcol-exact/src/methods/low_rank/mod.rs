//! The semidefinite bound for large sparse kernels. Its relaxation has constraints only on related
//! pairs, so its dual is a sparse matrix. Short vectors solve it without any eigendecomposition,
//! and one exact factoring of that matrix proves the bound.

mod factor;
mod matrix;
mod vectors;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_core::{Cost, Stop};
use robcol_model::ModelError;

use self::factor::Order;
use self::matrix::Pattern;
use self::vectors::Vectors;
use super::{Method, MethodReport, Request, Setup, State, Turn};
use crate::budget::Loan;
use crate::proof::Proof;
use crate::{Computed, Options};

/// The first round has this many sweeps, and each later one as many as all before it.
const FIRST_SWEEPS: u64 = 100;
/// It ends after this many sweeps,
const MAX_SWEEPS: u64 = 25_600;
/// or once its bound is within this share of the relaxation's value.
const TOLERANCE: f64 = 3e-4;
/// Lanczos falls short of the true eigenvalue. The diagonal is raised by this many times what it
/// found,
const MARGIN_FACTOR: f64 = 1.05;
/// and by this share more.
const LEAST_MARGIN: f64 = 2e-5;
/// The margin grows this many times whenever it was too small.
const CAUTION_FACTOR: f64 = 4.0;
/// Factoring waits until it takes at most this many times what the sweeps have.
const FACTORING_PER_SWEEPS: u64 = 4;
/// The relaxation's value settles within this many sweeps, long before its dual does.
const SETTLING_SWEEPS: u64 = 400;
/// The pairs, and the factor too, may each take this fraction of the memory that is free.
const MEMORY_FRACTION: usize = 2;
/// From this many vertices on it has its full weight. Below, branch-and-cut soon has a better
/// bound.
const MANY_VERTICES: f64 = 300.0;
/// What a related pair takes, in the pattern, the matrix and the proof.
const PAIR_BYTES: usize = 128;

struct LowRank {
    /// Made in the first turn.
    descent: Option<Box<Descent>>,
    is_finished: bool,
    prior: f64,
    first_effort: Effort,
    rng: Xoshiro256PlusPlus,
    loan: Loan,
    proof: Proof,
}

struct Descent {
    pattern: Pattern,
    order: Order,
    vectors: Vectors,
    sweeps: u64,
    /// The number of sweeps at which the round in hand ends.
    round_end: u64,
    /// The margin is this many times the usual one.
    caution: f64,
}

pub(super) fn applies(kernel: &Kernel) -> bool {
    kernel.has_listed_penalties() && !kernel.has_unlisted_penalties() && kernel.usable_colors() > 1
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    if !applies(setup.kernel) {
        return None;
    }
    let method = LowRank::new(setup.kernel, setup.options);
    if setup.kernel.related_count() * PAIR_BYTES > method.loan.room() / MEMORY_FRACTION {
        return None;
    }
    Some(Box::new(method))
}

impl LowRank {
    fn new(kernel: &Kernel, options: &Options) -> Self {
        let n = kernel.vertex_count() as f64;
        let k = kernel.usable_colors() as f64;
        // On a random graph, the bound is 0 up to a degree of 4(k − 1)². Others have denser spots.
        let degree = 2.0 * kernel.related_count() as f64 / n;
        let suits = (degree / (k - 1.0).powi(2) / 4.0).min(1.0).powi(2);
        Self {
            descent: None,
            is_finished: false,
            prior: suits * (n / MANY_VERTICES).min(1.0).powi(4),
            first_effort: FIRST_SWEEPS
                * (kernel.related_count() + 2 * kernel.vertex_count()) as u64,
            rng: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            loan: options.budget.lend_for_keeping(),
            proof: Proof::default(),
        }
    }

    fn new_descent(&mut self, kernel: &Kernel) -> Option<Box<Descent>> {
        let pattern = Pattern::new(kernel);
        let order = Order::new(&pattern)?;
        let bytes = order.bytes + kernel.related_count() * PAIR_BYTES;
        if order.bytes > self.loan.room() / MEMORY_FRACTION || !self.loan.try_resize(bytes) {
            return None;
        }

        let vectors = Vectors::new(&pattern, kernel.usable_colors(), &mut self.rng);
        Some(Box::new(Descent {
            pattern,
            order,
            vectors,
            sweeps: 0,
            round_end: FIRST_SWEEPS,
            caution: 1.0,
        }))
    }

    /// Ends a round: proves what the vectors have reached, if that is worth it. Returns what it
    /// spent.
    fn conclude(&mut self, descent: &mut Descent, incumbent: &Incumbent) -> Effort {
        let kernel = incumbent.kernel();
        let stop = incumbent.stop();
        let colors = kernel.usable_colors();
        let pattern = &descent.pattern;

        let matrix = descent.vectors.dual(pattern);
        let deficit = matrix.deficit(pattern, &mut self.rng, stop);
        let mut spent = pattern.lanczos_effort();
        let margin = LEAST_MARGIN + (MARGIN_FACTOR - 1.0) * deficit;
        let raise = MARGIN_FACTOR * deficit + descent.caution * margin;

        let ideal = matrix.value(colors, 0.0);
        let promised = matrix.value(colors, raise);
        let is_converged = ideal - matrix.value(colors, deficit) <= TOLERANCE * ideal.abs();
        let is_last = is_converged || descent.sweeps >= MAX_SWEEPS;

        // Factoring may take far longer than the sweeps, and then waits for more of them.
        let swept = descent.sweeps * Vectors::sweep_effort(pattern);
        let is_due = is_last || FACTORING_PER_SWEEPS * swept >= descent.order.effort;
        self.is_finished = is_last;
        if is_due && promised.ceil() > incumbent.bound() as f64 {
            spent += descent.order.effort;
            match descent.order.prove(pattern, &matrix, colors, raise, stop) {
                Some((bound, rule)) if bound > self.proof.bound => {
                    self.proof = Proof::new(kernel, bound, rule);
                    incumbent.raise_bound(bound);
                }
                Some(_) => {}
                None => {
                    descent.caution *= CAUTION_FACTOR;
                    self.is_finished = descent.sweeps >= MAX_SWEEPS;
                }
            }
        }

        // It can no longer beat the bound that others have.
        self.is_finished |= descent.sweeps >= SETTLING_SWEEPS && ideal < incumbent.bound() as f64;
        descent.round_end = 2 * descent.sweeps;
        spent
    }
}

impl Method for LowRank {
    fn state(&self) -> State {
        if self.is_finished {
            return State::Finished;
        }
        let least_effort = match &self.descent {
            None => self.first_effort,
            // Factoring cannot be paused.
            Some(descent) if descent.sweeps == descent.round_end => descent.order.effort,
            Some(_) => 0,
        };
        State::Ready(Request {
            prior: self.prior,
            least_effort,
            threads: 1,
        })
    }

    fn bound(&self) -> Option<Cost> {
        Some(self.proof.bound).filter(|&bound| bound > 0)
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        let Some(mut descent) = self
            .descent
            .take()
            .or_else(|| self.new_descent(incumbent.kernel()))
        else {
            self.is_finished = true;
            return Ok(self.first_effort);
        };

        let mut spent = 0;
        while spent < turn.effort && !self.is_finished && !incumbent.is_done() {
            if descent.sweeps < descent.round_end {
                descent.vectors.sweep(&descent.pattern);
                descent.sweeps += 1;
                spent += Vectors::sweep_effort(&descent.pattern);
            } else if spent == 0 || descent.order.effort <= turn.effort {
                spent += self.conclude(&mut descent, incumbent);
            } else {
                break;
            }
        }

        if self.is_finished {
            self.loan.record(0);
        } else {
            self.descent = Some(descent);
        }
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        MethodReport::of_proof(self.proof)
    }
}

/// The bound on its own.
pub(super) fn bound(kernel: &Kernel, stop: &Stop) -> Computed {
    let incumbent = Incumbent::on(kernel, stop.clone(), 0.0);
    let mut method = LowRank::new(kernel, &Options::default());
    let Some(descent) = method.new_descent(kernel) else {
        return Computed::Unavailable("its factor would not fit in memory".into());
    };
    method.descent = Some(descent);
    match method.work(&Turn {
        incumbent: &incumbent,
        effort: Effort::MAX,
        threads: 1,
    }) {
        Ok(_) => Computed::unless_stopped(incumbent.bound() as f64, stop),
        Err(error) => Computed::Unavailable(error.to_string()),
    }
}
