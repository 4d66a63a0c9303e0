//! Vertex elimination, for thin graphs. Vertices go one at a time. Each leaves a table of the least
//! that it and those before it cost, for every way to color the later vertices that they are tied
//! to, its *scope*. Colors are interchangeable, so a table has one entry for each partition of its
//! scope.

mod order;
mod partitions;
mod tables;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_check::Rule;
use robcol_core::Cost;
use robcol_core::search::{Effort, Kernel};
use robcol_model::ModelError;

use self::order::Plan;
use self::partitions::{MAX_SCOPE, Partitions};
use self::tables::Tables;
use super::{Method, MethodReport, Request, Setup, State, Turn, target};
use crate::budget::Loan;
use crate::proof::Proof;

/// The tables may take this fraction of the memory that is free,
const MEMORY_FRACTION: usize = 2;
/// and never more than this.
const MAX_BYTES: usize = 600 << 20;
/// Orders are drawn until the best one's effort is at most this many times that of drawing them.
const EFFORT_PER_PLANNING: u64 = 20;
/// No more orders are drawn than this,
const MAX_ATTEMPTS: u32 = 200;
/// or than this while none fits.
const MAX_FAILED_ATTEMPTS: u32 = 12;
/// The prior before there is an order, where a vertex is tied to few others and where to many.
const SPARSE_PRIOR: f64 = 0.3;
const DENSE_PRIOR: f64 = 0.02;
/// Few is up to this many, on average.
const FEW_TIES: usize = 14;

struct Elimination {
    partitions: Partitions,
    rng: Xoshiro256PlusPlus,
    prior: f64,
    /// For the tables.
    loan: Loan,
    spent_on_planning: Effort,
    attempts: u32,
    stage: Stage,
}

enum Stage {
    /// With the best order so far.
    Planning(Option<Plan>),
    Filling(Tables),
    Done(Proof),
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let Setup {
        kernel, options, ..
    } = setup;
    let n = kernel.vertex_count();
    let ties = 2 * kernel.related_count();
    // With more ties than this, every order has a scope that is too large.
    if ties > 2 * MAX_SCOPE * n {
        return None;
    }

    Some(Box::new(Elimination {
        partitions: Partitions::new(kernel.usable_colors()),
        rng: Xoshiro256PlusPlus::seed_from_u64(options.seed),
        prior: if ties <= FEW_TIES * n {
            SPARSE_PRIOR
        } else {
            DENSE_PRIOR
        },
        loan: options.budget.lend_for_keeping(),
        spent_on_planning: 0,
        attempts: 0,
        stage: Stage::Planning(None),
    }))
}

impl Method for Elimination {
    fn state(&self) -> State {
        let (prior, threads) = match &self.stage {
            Stage::Planning(None) => (self.prior, 1),
            Stage::Planning(Some(_)) => (1.0, 1),
            Stage::Filling(_) => (1.0, usize::MAX),
            Stage::Done(_) => return State::Finished,
        };
        State::Ready(Request {
            prior,
            least_effort: 0,
            threads,
        })
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        let kernel = incumbent.kernel();
        let Stage::Filling(tables) = &mut self.stage else {
            return Ok(self.plan(turn));
        };

        let spent = tables.fill(&self.partitions, turn);
        if tables.is_complete() {
            let bound = match tables.solution(&self.partitions) {
                Some((rigidity, coloring)) => {
                    incumbent.offer(coloring);
                    rigidity
                }
                None => target(incumbent),
            };
            let rule = Rule::Elimination {
                order: tables.order(),
            };
            self.stage = Stage::Done(Proof::new(kernel, bound, rule));
            self.loan.record(0);
            incumbent.raise_bound(bound);
        }
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        match self.stage {
            Stage::Done(proof) if proof.bound > 0 => MethodReport::of_proof(proof),
            _ => MethodReport::default(),
        }
    }
}

impl Elimination {
    /// Draws one more order, and goes on to the tables once more would not pay. Returns what it
    /// spent.
    fn plan(&mut self, turn: &Turn) -> Effort {
        let Stage::Planning(best) = &mut self.stage else {
            return 0;
        };
        let kernel = turn.incumbent.kernel();
        let stop = turn.incumbent.stop();

        let bytes = (self.loan.room() / MEMORY_FRACTION).min(MAX_BYTES);
        let max_entries = (bytes / size_of::<Cost>()) as u64;
        let (plan, spent) = Plan::draw(kernel, &self.partitions, max_entries, &mut self.rng, stop);
        self.spent_on_planning += spent;
        self.attempts += 1;
        *best = best.take().into_iter().chain(plan).min_by_key(Plan::effort);

        let is_good = |plan: &mut Plan| {
            plan.effort() <= EFFORT_PER_PLANNING * self.spent_on_planning
                || self.attempts >= MAX_ATTEMPTS
        };
        if let Some(plan) = best.take_if(is_good) {
            self.loan.record(plan.bytes());
            self.stage = Stage::Filling(Tables::new(kernel, plan));
        } else if best.is_none() && self.attempts >= MAX_FAILED_ATTEMPTS {
            self.stage = Stage::Done(Proof::default());
        }
        spent
    }
}
