//! Semidefinite branch-and-cut, for few colors and large classes.

mod cuts;
mod node;
mod relaxation;
mod rounding;
mod tree;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{Cost, Instance, Stop};
use robcol_model::ModelError;

use self::node::ROUND_STEPS;
use self::relaxation::{Iterate, Relaxation};
use self::rounding::exact_bound;
use self::tree::Tree;
use super::{Findings, Method, Question, Request, Setting, State, Turn, low_rank};
use crate::{Computed, Selection};

pub(super) const NAME: &str = "semidefinite";
/// One step takes n³ operations and cannot be interrupted, so larger sizes would stop late.
pub(super) const MAX_VERTICES: usize = 800;

/// The bound says little about the method until it has had this many rounds.
const TELLING_ROUNDS: u64 = 10;
/// From this many vertices a class, the relaxation is likely to give the best bound in reach.
const LARGE_CLASS: f64 = 20.0;
/// Beyond this many vertices it is also the first to give a bound on classes of middling size.
const MANY_VERTICES: usize = 200;
/// A bound on its own ends after this many rounds. Later ones add under a tenth of a percent.
const MAX_ROUNDS: usize = 400;
/// With cuts, it also ends once this many rounds have added less than this share.
const STALL: (usize, f64) = (20, 5e-5);

struct BranchAndCut {
    tree: Tree,
    guess: f64,
    round_effort: u64,
    work: u64,
    bound: Cost,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let instance = setting.instance;
    let (n, k) = (instance.vertex_count(), instance.usable_colors());
    let is_selected = setting.options.selection != Selection::BranchAndPrice;
    if n > MAX_VERTICES || !is_selected || setting.question == Question::Colorable {
        return None;
    }
    let few_colors = (2.0 / k as f64).powi(2);
    let class_size = n as f64 / k as f64 / LARGE_CLASS;
    let large_classes =
        if n > MANY_VERTICES { class_size.powi(2) } else { class_size.powi(3) / 2.0 };
    let suits = if instance.has_listed_penalties() { 1.0 } else { 0.1 };
    // On a large sparse instance the low-rank bound is nearly as good, long before the first cut.
    let is_sparse = low_rank::applies(instance) && 8 * instance.related_count() < n * n;
    let in_time = if is_sparse { (MANY_VERTICES as f64 / n as f64).min(1.0).powi(2) } else { 1.0 };
    Some(Box::new(BranchAndCut {
        tree: Tree::new(setting.options),
        guess: suits * in_time * few_colors.max(large_classes).min(1.0),
        round_effort: ROUND_STEPS as u64 * Relaxation::step_effort(n),
        work: 0,
        bound: 0,
    }))
}

impl Method for BranchAndCut {
    fn state(&self) -> State {
        match self.tree.open_nodes() {
            0 => State::Finished,
            _ if self.tree.is_out_of_memory() => State::OutOfMemory,
            _ => State::Ready(Request {
                guess: self.guess,
                least_effort: self.round_effort,
                threads: if self.tree.nodes() > 1 { usize::MAX } else { 1 },
            }),
        }
    }

    fn bound(&self) -> Option<Cost> {
        (self.work >= TELLING_ROUNDS * self.round_effort).then_some(self.bound)
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let work = self.tree.search(turn);
        self.work += work;
        self.bound = self.tree.bound().min(turn.incumbent.target()).max(self.bound);
        turn.incumbent.raise_bound(self.bound);
        Ok(work)
    }

    fn finish(self: Box<Self>, instance: &Instance) -> Findings {
        Findings {
            nodes: if self.work > 0 { self.tree.nodes() as u64 } else { 0 },
            root_bound: Some(self.tree.root_bound()),
            proof: self.tree.into_proof(instance, self.bound),
            ..Findings::default()
        }
    }
}

/// The bound of the semidefinite relaxation.
pub fn semidefinite_bound(instance: &Instance, stop: &Stop) -> Computed {
    relaxation_bound(instance, false, stop)
}

/// The bound of the semidefinite relaxation, with the cuts that can be found.
pub fn semidefinite_cuts_bound(instance: &Instance, stop: &Stop) -> Computed {
    relaxation_bound(instance, true, stop)
}

fn relaxation_bound(instance: &Instance, with_cuts: bool, stop: &Stop) -> Computed {
    if instance.vertex_count() > MAX_VERTICES && !with_cuts && low_rank::applies(instance) {
        return low_rank::bound(instance, stop);
    } else if instance.vertex_count() > MAX_VERTICES {
        return Computed::Unavailable(format!("it is limited to {MAX_VERTICES} vertices"));
    }
    let start = Iterate::cold(instance, Cost::MAX);
    let mut relaxation = Relaxation::new(instance.clone(), start, Cost::MAX);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut best = 0;
    for has_cuts in [false, true].into_iter().filter(|&has_cuts| with_cuts || !has_cuts) {
        let mut values = vec![f64::MIN];
        for round in 0..MAX_ROUNDS {
            if has_cuts {
                relaxation.renew_cuts(&mut rng);
            }
            if relaxation.advance(ROUND_STEPS, stop) == 0 || stop.is_raised() {
                break;
            }
            let Some(exact) = exact_bound(instance, &relaxation.dual(), Cost::MAX) else { break };
            best = exact.bound.max(best);
            let value = exact.value.max(values[round]);
            values.push(value);
            let (rounds, share) = STALL;
            if with_cuts
                && round >= rounds
                && value - values[round + 1 - rounds] <= share * value.abs()
            {
                break;
            }
        }
    }
    Computed::unless_stopped(best as f64, stop)
}
