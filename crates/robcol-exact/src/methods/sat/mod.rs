//! Satisfiability, by CaDiCaL. It finds a coloring, or proves that there is none, by learning from
//! its dead ends. With penalties it first tries to avoid them all, and raises the bound by each
//! *core*: a set of pairs of which one has to share a color. That suits graphs that are nearly
//! k-colorable, where every relaxation has a bound near 0.

mod cores;
mod encoding;
mod solver;
mod trace;

use robcol_check::Rule;
use robcol_core::{Cost, Instance};
use robcol_model::ModelError;

use self::cores::{Cores, Progress};
use self::encoding::Encoding;
use self::solver::{CLAUSE_EFFORT, Solver};
use super::{Findings, Method, Question, Request, Setting, State, Turn, target};
use crate::proof::Proof;
use crate::{Options, Selection};

pub(super) const NAME: &str = "sat";

/// What a clause takes in CaDiCaL and in the trace, with the copies that simplification makes.
const CLAUSE_BYTES: usize = 200;
/// The clauses may take this fraction of the memory, and the trace of a proof the second one.
const MEMORY_FRACTIONS: (usize, usize) = (4, 12);
/// With more clauses, CaDiCaL spends seconds at a time in steps that cannot be stopped.
const MAX_CLAUSES: usize = 5_000_000;
/// The guess halves at this many clauses.
const MANY_CLAUSES: f64 = 1e6;
/// Cores are small and easy with up to this many colors, and each further color halves the guess.
const FEW_COLORS: usize = 4;
/// The guess for cores, where a vertex is related to few others and where to many.
const CORES_GUESS: (f64, f64) = (0.3, 0.02);
/// Few is up to this many for each color, on average.
const FEW_TIES: usize = 6;
/// Each call of CaDiCaL starts its schedules afresh, so a turn adds this fraction of all before it.
const TURN_FRACTION: u64 = 4;

struct Sat {
    options: Options,
    guess: f64,
    first_effort: u64,
    spent: u64,
    /// Made in the first turn.
    cores: Option<Cores>,
    bound: Cost,
    is_finished: bool,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let (instance, options) = (setting.instance, setting.options);
    let (n, k, ties) =
        (instance.vertex_count(), instance.usable_colors(), instance.related_count());
    let clauses = ties.saturating_mul(k);
    let most = (options.memory / MEMORY_FRACTIONS.0 / CLAUSE_BYTES).min(MAX_CLAUSES);
    if options.selection != Selection::All || clauses > most {
        return None;
    }
    let suits = match setting.question {
        Question::Colorable => 1.0,
        Question::Least => {
            let guess = if 2 * ties <= FEW_TIES * k * n { CORES_GUESS.0 } else { CORES_GUESS.1 };
            guess * 0.5f64.powf(k.saturating_sub(FEW_COLORS) as f64)
        }
    };
    Some(Box::new(Sat {
        options: options.clone(),
        guess: suits / (1.0 + clauses as f64 / MANY_CLAUSES),
        first_effort: 2 * CLAUSE_EFFORT * clauses as u64,
        spent: 0,
        cores: None,
        bound: 0,
        is_finished: false,
    }))
}

impl Method for Sat {
    fn state(&self) -> State {
        if self.is_finished {
            return State::Finished;
        }
        let least_effort = self.first_effort.max(self.spent / TURN_FRACTION);
        State::Ready(Request { guess: self.guess, least_effort, threads: 1 })
    }

    fn bound(&self) -> Option<Cost> {
        (self.bound > 0).then_some(self.bound)
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let incumbent = turn.incumbent;
        let cores = match &mut self.cores {
            Some(cores) => cores,
            none => {
                let trace_bytes = self.options.memory / MEMORY_FRACTIONS.1;
                let trace_bytes = self.options.certify.then_some(trace_bytes);
                let solver = Solver::new(self.options.seed, trace_bytes, incumbent.stop());
                let encoding = Encoding::new(incumbent.instance(), solver, incumbent.stop());
                none.insert(Cores::new(encoding))
            }
        };
        let end = self.spent.saturating_add(turn.effort);
        while cores.work() < end && !self.is_finished && !incumbent.is_done() {
            match cores.advance(end - cores.work()) {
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
        let before = std::mem::replace(&mut self.spent, cores.work());
        if self.is_finished && self.bound == 0 {
            self.cores = None;
        }
        Ok(self.spent - before)
    }

    fn finish(self: Box<Self>, instance: &Instance) -> Findings {
        let Some(cores) = self.cores.filter(|_| self.bound > 0) else { return Findings::default() };
        let rule = Rule::Clauses(Box::new(cores.into_proof()));
        Findings { proof: Proof::new(instance, self.bound, rule), ..Findings::default() }
    }
}
