//! Vertex elimination, for thin graphs. Vertices go one at a time. Each leaves a table of the least
//! that it and those before it cost, for every way to color the later vertices that they are tied
//! to, its *scope*. Colors are interchangeable, so a table has one entry for each partition of its scope.

mod order;
mod partitions;
mod tables;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_check::Rule;
use robcol_core::{Cost, Instance};
use robcol_model::ModelError;

use self::order::Plan;
use self::partitions::{MAX_SCOPE, Partitions};
use self::tables::Tables;
use super::{Findings, Method, Request, Setting, State, Turn, target};
use crate::Selection;
use crate::proof::Proof;

pub(super) const NAME: &str = "elimination";

/// The tables may take this fraction of the memory, and never more than these bytes.
const MEMORY_FRACTION: usize = 4;
const MAX_BYTES: usize = 600 << 20;
/// Orders are drawn until the best one's work is at most this many times that of drawing them.
const WORK_PER_PLANNING: u64 = 20;
/// No more orders are drawn than this, or than the second number while none fits.
const ATTEMPTS: (u32, u32) = (200, 12);
/// The guess before there is an order, where a vertex is tied to few others and where to many.
const GUESS: (f64, f64) = (0.3, 0.02);
/// Few is up to this many, on average.
const FEW_TIES: usize = 14;

struct Elimination {
    partitions: Partitions,
    rng: Xoshiro256PlusPlus,
    guess: f64,
    max_entries: u64,
    planning_work: u64,
    attempts: u32,
    stage: Stage,
}

enum Stage {
    /// With the best order so far.
    Planning(Option<Plan>),
    Filling(Tables),
    Done(Proof),
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let (instance, options) = (setting.instance, setting.options);
    let n = instance.vertex_count();
    let ties = 2 * instance.related_count();
    // With more ties than this, every order has a scope that is too large.
    if options.selection != Selection::All || ties > 2 * MAX_SCOPE * n {
        return None;
    }
    let bytes = (options.memory / MEMORY_FRACTION).min(MAX_BYTES);
    Some(Box::new(Elimination {
        partitions: Partitions::new(instance.usable_colors()),
        rng: Xoshiro256PlusPlus::seed_from_u64(options.seed),
        guess: if ties <= FEW_TIES * n { GUESS.0 } else { GUESS.1 },
        max_entries: (bytes / size_of::<Cost>()) as u64,
        planning_work: 0,
        attempts: 0,
        stage: Stage::Planning(None),
    }))
}

impl Method for Elimination {
    fn state(&self) -> State {
        let (guess, threads) = match &self.stage {
            Stage::Planning(None) => (self.guess, 1),
            Stage::Planning(Some(_)) => (1.0, 1),
            Stage::Filling(_) => (1.0, usize::MAX),
            Stage::Done(_) => return State::Finished,
        };
        State::Ready(Request { guess, least_effort: 0, threads })
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let incumbent = turn.incumbent;
        let instance = incumbent.instance();
        let Stage::Filling(tables) = &mut self.stage else { return Ok(self.plan(turn)) };
        let work = tables.fill(&self.partitions, turn);
        if tables.is_complete() {
            let bound = match tables.solution(&self.partitions) {
                Some((rigidity, coloring)) => {
                    incumbent.offer(coloring);
                    rigidity
                }
                None => target(incumbent),
            };
            let rule = Rule::Elimination { order: tables.order() };
            self.stage = Stage::Done(Proof::new(instance, bound, rule));
            incumbent.raise_bound(bound);
        }
        Ok(work)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        match self.stage {
            Stage::Done(proof) if proof.bound > 0 => Findings { proof, ..Findings::default() },
            _ => Findings::default(),
        }
    }
}

impl Elimination {
    /// Draws one more order, and goes on to the tables once more would not pay. Returns the work.
    fn plan(&mut self, turn: &Turn) -> u64 {
        let Stage::Planning(best) = &mut self.stage else { return 0 };
        let (instance, stop) = (turn.incumbent.instance(), turn.incumbent.stop());
        let (plan, work) =
            Plan::draw(instance, &self.partitions, self.max_entries, &mut self.rng, stop);
        self.planning_work += work;
        self.attempts += 1;
        *best = best.take().into_iter().chain(plan).min_by_key(Plan::work);
        let is_good = |plan: &mut Plan| {
            plan.work() <= WORK_PER_PLANNING * self.planning_work || self.attempts >= ATTEMPTS.0
        };
        if let Some(plan) = best.take_if(is_good) {
            self.stage = Stage::Filling(Tables::new(instance, plan));
        } else if best.is_none() && self.attempts >= ATTEMPTS.1 {
            self.stage = Stage::Done(Proof::default());
        }
        work
    }
}
