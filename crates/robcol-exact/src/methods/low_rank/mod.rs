//! The semidefinite bound for large sparse instances. Its relaxation has constraints only on related pairs,
//! so its dual is a sparse matrix. Short vectors solve it without any eigendecomposition, and one exact
//! factoring of that matrix proves the bound.

mod factor;
mod matrix;
mod vectors;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{Cost, Incumbent, Instance, Stop};
use robcol_model::ModelError;

use self::factor::Order;
use self::matrix::Pattern;
use self::vectors::Vectors;
use super::{Findings, Method, Question, Request, Setting, State, Turn};
use crate::proof::Proof;
use crate::{Computed, Options, Selection};

pub(super) const NAME: &str = "low-rank";

/// The first round has this many sweeps, and each later one as many as all before it.
const FIRST_SWEEPS: u64 = 100;
/// It ends after this many sweeps,
const MAX_SWEEPS: u64 = 25_600;
/// or once its bound is within this share of the relaxation's value.
const TOLERANCE: f64 = 3e-4;
/// Lanczos falls short of the true eigenvalue. The diagonal is raised by this many times what it found, and
/// by this share more.
const MARGIN: (f64, f64) = (1.05, 2e-5);
/// From this many vertices on it has its full weight. Below, branch-and-cut soon has a better bound.
const MANY_VERTICES: f64 = 300.0;
/// What a related pair takes, in the pattern, the matrix and the proof.
const PAIR_BYTES: usize = 128;

struct LowRank {
    /// Made in the first turn.
    solver: Option<Box<Solver>>,
    is_finished: bool,
    guess: f64,
    first_effort: u64,
    rng: Xoshiro256PlusPlus,
    memory: usize,
    proof: Proof,
}

struct Solver {
    pattern: Pattern,
    order: Order,
    vectors: Vectors,
    sweeps: u64,
    /// The number of sweeps at which the round in hand ends.
    round_end: u64,
    /// The margin is this many times the usual one. It doubles whenever it was too small.
    caution: f64,
}

pub(super) fn applies(instance: &Instance) -> bool {
    instance.has_listed_penalties() && instance.product().0 == 0 && instance.usable_colors() > 1
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let (instance, options) = (setting.instance, setting.options);
    let is_selected = options.selection != Selection::BranchAndPrice;
    let fits = instance.related_count() * PAIR_BYTES <= options.memory / 4;
    let is_wanted = is_selected && fits && setting.question == Question::Least && applies(instance);
    is_wanted.then(|| Box::new(LowRank::new(instance, options)) as Box<dyn Method>)
}

impl LowRank {
    fn new(instance: &Instance, options: &Options) -> Self {
        let (n, k) = (instance.vertex_count() as f64, instance.usable_colors() as f64);
        // On a random graph, the bound is 0 up to a degree of 4(k − 1)². Others have denser spots.
        let degree = 2.0 * instance.related_count() as f64 / n;
        let suits = (degree / (k - 1.0).powi(2) / 4.0).min(1.0).powi(2);
        Self {
            solver: None,
            is_finished: false,
            guess: suits * (n / MANY_VERTICES).min(1.0).powi(4),
            first_effort: FIRST_SWEEPS
                * (instance.related_count() + 2 * instance.vertex_count()) as u64,
            rng: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            memory: options.memory,
            proof: Proof::default(),
        }
    }

    fn new_solver(&mut self, instance: &Instance) -> Option<Box<Solver>> {
        let pattern = Pattern::new(instance);
        let order = Order::new(&pattern).filter(|order| order.bytes <= self.memory / 4)?;
        let vectors = Vectors::new(&pattern, instance.usable_colors(), &mut self.rng);
        Some(Box::new(Solver {
            pattern,
            order,
            vectors,
            sweeps: 0,
            round_end: FIRST_SWEEPS,
            caution: 1.0,
        }))
    }

    /// Ends a round: proves what the vectors have reached, if that is worth it. Returns the work.
    fn conclude(&mut self, solver: &mut Solver, incumbent: &Incumbent) -> u64 {
        let (instance, stop) = (incumbent.instance(), incumbent.stop());
        let (pattern, colors) = (&solver.pattern, instance.usable_colors());
        let matrix = solver.vectors.dual(pattern);
        let deficit = matrix.deficit(pattern, &mut self.rng, stop);
        let raise = MARGIN.0 * deficit + solver.caution * (MARGIN.1 + (MARGIN.0 - 1.0) * deficit);
        let (ideal, promised) = (matrix.value(colors, 0.0), matrix.value(colors, raise));
        let is_converged = ideal - matrix.value(colors, deficit) <= TOLERANCE * ideal.abs();
        let is_last = is_converged || solver.sweeps >= MAX_SWEEPS;
        let mut work = pattern.lanczos_effort();
        // Factoring may take far longer than the sweeps, and then waits for more of them.
        let is_due =
            is_last || 4 * solver.sweeps * Vectors::sweep_effort(pattern) >= solver.order.effort;
        self.is_finished = is_last;
        if is_due && promised.ceil() > incumbent.bound() as f64 {
            work += solver.order.effort;
            match solver.order.prove((pattern, &matrix), (colors, raise), stop) {
                Some((bound, rule)) if bound > self.proof.bound => {
                    self.proof = Proof::new(instance, bound, rule);
                    incumbent.raise_bound(bound);
                }
                Some(_) => {}
                None => {
                    solver.caution *= 4.0;
                    self.is_finished = solver.sweeps >= MAX_SWEEPS;
                }
            }
        }
        // The relaxation's value settles long before its dual does.
        self.is_finished |= solver.sweeps >= 4 * FIRST_SWEEPS && ideal < incumbent.bound() as f64;
        solver.round_end = 2 * solver.sweeps;
        work
    }
}

impl Method for LowRank {
    fn state(&self) -> State {
        let least_effort = match &self.solver {
            _ if self.is_finished => return State::Finished,
            None => self.first_effort,
            // Factoring cannot be paused.
            Some(solver) if solver.sweeps == solver.round_end => solver.order.effort,
            Some(_) => 0,
        };
        State::Ready(Request { guess: self.guess, least_effort, threads: 1 })
    }

    fn bound(&self) -> Option<Cost> {
        Some(self.proof.bound).filter(|&bound| bound > 0)
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let incumbent = turn.incumbent;
        let Some(mut solver) = self.solver.take().or_else(|| self.new_solver(incumbent.instance()))
        else {
            self.is_finished = true;
            return Ok(self.first_effort);
        };
        let mut spent = 0;
        while spent < turn.effort && !self.is_finished && !incumbent.is_done() {
            if solver.sweeps < solver.round_end {
                solver.vectors.sweep(&solver.pattern);
                solver.sweeps += 1;
                spent += Vectors::sweep_effort(&solver.pattern);
            } else if spent == 0 || solver.order.effort <= turn.effort {
                spent += self.conclude(&mut solver, incumbent);
            } else {
                break;
            }
        }
        self.solver = Some(solver).filter(|_| !self.is_finished);
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        Findings { proof: self.proof, ..Findings::default() }
    }
}

/// The bound on its own.
pub(super) fn bound(instance: &Instance, stop: &Stop) -> Computed {
    let incumbent = Incumbent::new(instance, stop.clone(), 0.0);
    let mut method = LowRank::new(instance, &Options::default());
    let Some(solver) = method.new_solver(instance) else {
        return Computed::Unavailable("its factor would not fit in memory".into());
    };
    method.solver = Some(solver);
    match method.work(&Turn { incumbent: &incumbent, effort: u64::MAX, threads: 1 }) {
        Ok(_) => Computed::unless_stopped(incumbent.bound() as f64, stop),
        Err(error) => Computed::Unavailable(error.to_string()),
    }
}
