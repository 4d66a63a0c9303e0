//! Satisfiability, by CaDiCaL. It finds a coloring, or proves that there is none, by learning from
//! its dead ends. With penalties it first tries to avoid them all, and raises the bound by each
//! *core*: a set of pairs of which one has to share a color. That suits graphs that are nearly
//! k-colorable, where every relaxation has a bound near 0.

mod cores;
mod encoding;
mod solver;
mod trace;

use robcol_check::Rule;
use robcol_core::Cost;
use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_model::ModelError;

use self::cores::{Cores, Progress};
use self::encoding::Encoding;
use self::solver::{CLAUSE_EFFORT, Solver};
use super::{Method, MethodReport, Question, Request, Setup, State, Turn, target};
use crate::Options;
use crate::budget::Loan;
use crate::proof::Proof;

/// What a clause takes in CaDiCaL and in the trace, with the copies that simplification makes.
const CLAUSE_BYTES: usize = 200;
/// The clauses may take this fraction of the memory that is free,
const CLAUSES_FRACTION: usize = 2;
/// and the trace of a proof this one.
const TRACE_FRACTION: usize = 6;
/// With more clauses, CaDiCaL spends seconds at a time in steps that cannot be stopped.
const MAX_CLAUSES: usize = 5_000_000;
/// The prior halves at this many clauses.
const MANY_CLAUSES: f64 = 1e6;
/// Cores are small and easy with up to this many colors, and each further color halves the prior.
const FEW_COLORS: usize = 4;
/// The prior for cores, where a vertex is related to few others and where to many.
const SPARSE_PRIOR: f64 = 0.3;
const DENSE_PRIOR: f64 = 0.02;
/// Few is up to this many for each color, on average.
const FEW_TIES: usize = 6;
/// Each call of CaDiCaL starts its schedules afresh, so a turn adds this fraction of all before it.
const TURN_FRACTION: u64 = 4;

struct Sat {
    options: Options,
    prior: f64,
    clauses: usize,
    loan: Loan,
    spent: Effort,
    /// Made in the first turn.
    cores: Option<Cores>,
    bound: Cost,
    is_finished: bool,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    let n = kernel.vertex_count();
    let k = kernel.usable_colors();
    let ties = kernel.related_count();
    let clauses = ties.saturating_mul(k);
    let loan = setup.options.budget.lend_for_keeping();
    if clauses > MAX_CLAUSES || !has_room(&loan, clauses) {
        return None;
    }

    let suits = match setup.question {
        Question::Colorable => 1.0,
        Question::Least => {
            let prior = if 2 * ties <= FEW_TIES * k * n {
                SPARSE_PRIOR
            } else {
                DENSE_PRIOR
            };
            prior * 0.5f64.powf(k.saturating_sub(FEW_COLORS) as f64)
        }
    };
    Some(Box::new(Sat {
        options: setup.options.clone(),
        prior: suits / (1.0 + clauses as f64 / MANY_CLAUSES),
        clauses,
        loan,
        spent: 0,
        cores: None,
        bound: 0,
        is_finished: false,
    }))
}

fn has_room(loan: &Loan, clauses: usize) -> bool {
    clauses * CLAUSE_BYTES <= loan.room() / CLAUSES_FRACTION
}

impl Sat {
    /// `None` if other methods have taken the memory by now.
    fn encode(&mut self, incumbent: &Incumbent) -> Option<Cores> {
        if !has_room(&self.loan, self.clauses) {
            return None;
        }
        let trace_bytes = self
            .options
            .certify
            .then(|| self.loan.room() / TRACE_FRACTION);
        self.loan.record(self.clauses * CLAUSE_BYTES);

        let solver = Solver::new(self.options.seed, trace_bytes, incumbent.stop());
        Some(Cores::new(Encoding::new(
            incumbent.kernel(),
            solver,
            incumbent.stop(),
        )))
    }
}

impl Method for Sat {
    fn state(&self) -> State {
        if self.is_finished {
            return State::Finished;
        }
        // The first turn must leave as much for the search as the clauses take.
        let first_effort = 2 * CLAUSE_EFFORT * self.clauses as u64;
        let least_effort = first_effort.max(self.spent / TURN_FRACTION);
        State::Ready(Request {
            prior: self.prior,
            least_effort,
            threads: 1,
        })
    }

    fn bound(&self) -> Option<Cost> {
        (self.bound > 0).then_some(self.bound)
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        let Some(mut cores) = self.cores.take().or_else(|| self.encode(incumbent)) else {
            self.is_finished = true;
            return Ok(0);
        };

        let end = self.spent.saturating_add(turn.effort);
        while cores.spent() < end && !self.is_finished && !incumbent.is_done() {
            match cores.advance(end - cores.spent()) {
                Progress::Unanswered => {}
                Progress::Coloring(coloring) => drop(incumbent.offer(coloring)),
                Progress::Bound(bound) => self.bound = bound,
                Progress::NoColoring => {
                    self.bound = target(incumbent);
                    self.is_finished = true;
                }
                Progress::Ended => self.is_finished = true,
            }
            incumbent.raise_bound(self.bound);
        }

        let before = std::mem::replace(&mut self.spent, cores.spent());
        if self.is_finished && self.bound == 0 {
            self.loan.record(0);
        } else {
            self.loan
                .record(self.clauses * CLAUSE_BYTES + cores.trace_bytes());
            self.cores = Some(cores);
        }
        Ok(self.spent - before)
    }

    fn finish(self: Box<Self>, kernel: &Kernel) -> MethodReport {
        match self.cores {
            Some(cores) if self.bound > 0 => {
                let rule = Rule::Clauses(Box::new(cores.into_proof()));
                MethodReport::of_proof(Proof::new(kernel, self.bound, rule))
            }
            _ => MethodReport::default(),
        }
    }
}
