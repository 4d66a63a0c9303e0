//! Colorings from the set-partitioning LP. Its duals pick out a pool of promising classes, and each
//! dive builds a coloring from those. With small classes that is far better than what annealing
//! finds.

mod beliefs;
mod dive;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::{Effort, Kernel};
use robcol_model::ModelError;

use self::dive::Diver;
use super::groups::Groups;
use super::pool::Pool;
use super::pricing::Allowance;
use super::scale::Scale;
use super::{MAX_VERTICES, POOL_EFFORT, estimated_duals, stable_set_bits, suits_pool};

use crate::methods::{Method, MethodReport, Request, Setup, State, Turn};
use crate::workers::{Padded, in_parallel};

/// Dives need only rough duals: the last temperature of their pools, as a share of the reach.
const COLDEST: f64 = 0.04;
/// Dives begin after this many centered rounds,
const CENTERED_ROUNDS: usize = 3;
/// or this many in all.
const MAX_ROUNDS: usize = 12;
/// With fewer colors, the exact step would be the whole dive.
const LEAST_COLORS: usize = 4;
/// From this many vertices on, no proof is near, and dives have their full weight.
const MANY_VERTICES: f64 = 400.0;
/// With up to 2 to this power stable sets of a class's size, a pool is filled in seconds.
const POOL_BITS: f64 = 34.0;
/// The prior halves with every so many bits beyond that.
const BITS_PER_HALVING: f64 = 2.0;
/// Seeds are rotated by this, so that dives do not draw the annealer's numbers.
const SEED_ROTATION: u32 = 17;
/// A turn is worth starting from this effort on.
const DIVE_EFFORT: Effort = 4_000_000;

struct Diving {
    /// One for each thread.
    divers: Vec<Padded<Diver>>,
    stage: Stage,
    prior: f64,
    first_effort: Effort,
}

enum Stage {
    Unstarted,
    Filling(Box<Groups>, Pool, Scale),
    Diving(Pool, Scale),
}

pub(in crate::methods) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let solver = setup.solver?;
    let kernel = setup.kernel;
    let n = kernel.vertex_count();
    if n > MAX_VERTICES || kernel.usable_colors() < LEAST_COLORS || !suits_pool(kernel) {
        return None;
    }

    let diver = |seed: u64| {
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed.rotate_left(SEED_ROTATION));
        Padded(Diver::new(solver, setup.options.for_small_kernel(), rng))
    };
    let beyond = (stable_set_bits(kernel) - POOL_BITS).max(0.0);
    let for_size = (n as f64 / MANY_VERTICES).powi(2).min(1.0);
    Some(Box::new(Diving {
        divers: setup.options.seeds().map(diver).collect(),
        stage: Stage::Unstarted,
        prior: for_size * (-beyond / BITS_PER_HALVING).exp2(),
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
        State::Ready(Request {
            prior: self.prior,
            least_effort,
            threads: self.divers.len(),
        })
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        let mut spent = 0;
        while spent < turn.effort && !incumbent.is_done() {
            let effort = turn.effort - spent;
            match &mut self.stage {
                Stage::Unstarted => self.stage = Stage::first(turn),
                Stage::Filling(groups, pool, _) => {
                    let allowance = Allowance {
                        effort,
                        threads: turn.threads,
                        stop: incumbent.stop(),
                    };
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

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        MethodReport::default()
    }
}

impl Stage {
    fn first(turn: &Turn) -> Self {
        let incumbent = turn.incumbent;
        let kernel = incumbent.kernel();
        let scale = Scale::new(incumbent.target(), kernel.vertex_count());
        let classes = incumbent
            .coloring()
            .map(|coloring| coloring.classes())
            .unwrap_or_default();
        let estimate = estimated_duals(incumbent, &classes, scale);
        let groups = Box::new(Groups::new(kernel, scale, &[]));
        let pool = Pool::new(&groups, &estimate, kernel.usable_colors());
        Self::Filling(groups, pool, scale)
    }

    fn next(self) -> Self {
        match self {
            Self::Filling(_, pool, scale)
                if pool.centered >= CENTERED_ROUNDS || pool.rounds >= MAX_ROUNDS =>
            {
                Self::Diving(pool, scale)
            }
            same => same,
        }
    }
}

/// Dives side by side for the turn's effort, and returns what it spent.
fn dive(
    divers: &mut [Padded<Diver>],
    turn: &Turn,
    pool: &Pool,
    scale: Scale,
) -> Result<Effort, ModelError> {
    let incumbent = turn.incumbent;
    let effort = turn.effort.div_ceil(turn.threads as u64);
    let spent = in_parallel(divers, turn.threads, |Padded(diver)| {
        let before = diver.spent;
        while diver.spent - before < effort && !incumbent.is_done() {
            diver.dive(incumbent, pool, scale)?;
        }
        Ok(diver.spent - before)
    });
    spent.into_iter().sum()
}
