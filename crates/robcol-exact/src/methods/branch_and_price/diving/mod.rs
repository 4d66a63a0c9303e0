//! Colorings from the set-partitioning LP. Its duals pick out a pool of promising classes, and each dive
//! builds a coloring from those. With small classes that is far better than what annealing finds.

mod beliefs;
mod dive;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::Instance;
use robcol_model::ModelError;

use self::dive::Diver;
use super::groups::Groups;
use super::pool::Pool;
use super::pricing::Allowance;
use super::scale::Scale;
use super::{MAX_VERTICES, POOL_EFFORT, guessed_duals, stable_set_bits, suits_pool};
use crate::Selection;
use crate::methods::{Findings, Method, Question, Request, Setting, State, Turn};
use crate::workers::{Job, Padded, run_all};

pub(in crate::methods) const NAME: &str = "diving";

/// Dives need only rough duals: the last temperature of their pools, as a share of the reach.
const COLDEST: f64 = 0.04;
/// Dives begin after this many centered rounds, or this many in all.
const ROUNDS: (usize, usize) = (3, 12);
/// With fewer colors, the exact step would be the whole dive.
const LEAST_COLORS: usize = 4;
/// From this many vertices on, no proof is near, and dives have their full weight.
const MANY_VERTICES: f64 = 400.0;
/// With up to 2 to this power stable sets of a class's size, a pool is filled in seconds.
const POOL_BITS: f64 = 34.0;
/// A turn is worth starting from this effort on.
const DIVE_EFFORT: u64 = 4_000_000;

struct Diving {
    /// One for each thread.
    divers: Vec<Padded<Diver>>,
    stage: Stage,
    guess: f64,
    first_effort: u64,
}

enum Stage {
    Unstarted,
    Filling(Box<Groups>, Pool, Scale),
    Diving(Pool, Scale),
}

pub(in crate::methods) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let (instance, options, solver) = (setting.instance, setting.options, setting.solver?);
    let n = instance.vertex_count();
    let is_selected = options.heuristics && options.selection != Selection::Semidefinite;
    let applies = n <= MAX_VERTICES && instance.usable_colors() >= LEAST_COLORS;
    if !is_selected || setting.question != Question::Least || !applies || !suits_pool(instance, 0) {
        return None;
    }
    let diver = |thread: u64| {
        let seed = options.seed.wrapping_add(thread << 40).rotate_left(17);
        Padded(Diver::new(solver, Xoshiro256PlusPlus::seed_from_u64(seed)))
    };
    let beyond = (stable_set_bits(instance) - POOL_BITS).max(0.0);
    Some(Box::new(Diving {
        divers: (0..options.threads as u64).map(diver).collect(),
        stage: Stage::Unstarted,
        guess: (n as f64 / MANY_VERTICES).powi(2).min(1.0) * (-beyond / 2.0).exp2(),
        first_effort: DIVE_EFFORT.max(POOL_EFFORT * n.pow(2) as u64),
    }))
}

impl Method for Diving {
    fn state(&self) -> State {
        let least_effort = match self.stage {
            Stage::Unstarted => self.first_effort,
            Stage::Filling(..) => 0,
            Stage::Diving(..) => 2 * self.first_effort,
        };
        State::Ready(Request { guess: self.guess, least_effort, threads: self.divers.len() })
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let incumbent = turn.incumbent;
        let mut spent = 0;
        while spent < turn.effort && !incumbent.is_done() {
            let effort = turn.effort - spent;
            match &mut self.stage {
                Stage::Unstarted => self.stage = Stage::first(turn),
                Stage::Filling(groups, pool, _) => {
                    let allowance =
                        Allowance { effort, threads: turn.threads, stop: incumbent.stop() };
                    spent += pool.fill(groups, allowance) + pool.cool(COLDEST, allowance);
                    self.stage = std::mem::replace(&mut self.stage, Stage::Unstarted).next();
                }
                Stage::Diving(pool, scale) => {
                    let divers = &mut self.divers[..turn.threads];
                    return Ok(spent + dive(divers, &Turn { effort, ..*turn }, pool, *scale)?);
                }
            }
        }
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        Findings::default()
    }
}

impl Stage {
    fn first(turn: &Turn) -> Self {
        let (incumbent, instance) = (turn.incumbent, turn.incumbent.instance());
        let scale = Scale::new(incumbent.target(), instance.vertex_count());
        let classes = incumbent.coloring().map(|coloring| coloring.classes()).unwrap_or_default();
        let guess = guessed_duals(incumbent, &classes, scale);
        let groups = Box::new(Groups::new(instance, scale, &[]));
        let pool = Pool::new(&groups, &guess, instance.usable_colors());
        Self::Filling(groups, pool, scale)
    }

    fn next(self) -> Self {
        match self {
            Self::Filling(_, pool, scale)
                if pool.centered >= ROUNDS.0 || pool.rounds >= ROUNDS.1 =>
            {
                Self::Diving(pool, scale)
            }
            same => same,
        }
    }
}

/// Dives side by side for the turn's effort, and returns the work.
fn dive(
    divers: &mut [Padded<Diver>],
    turn: &Turn,
    pool: &Pool,
    scale: Scale,
) -> Result<u64, ModelError> {
    let (incumbent, length) = (turn.incumbent, turn.effort.div_ceil(turn.threads as u64));
    let mut results = vec![Ok(0); divers.len()];
    let jobs = divers.iter_mut().zip(&mut results).map(|(Padded(diver), result)| {
        let mut run = move || {
            let before = diver.work;
            while diver.work - before < length && !incumbent.is_done() {
                diver.dive(incumbent, pool, scale)?;
            }
            Ok(diver.work - before)
        };
        Box::new(move || *result = run()) as Job
    });
    run_all(jobs.collect(), turn.threads);
    results.into_iter().sum()
}
