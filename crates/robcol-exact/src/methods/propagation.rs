//! Belief propagation on the penalties, with an independent run on each thread.

use robcol_core::Instance;
use robcol_heuristics::Propagation;
use robcol_model::ModelError;

use super::{Findings, Method, Question, Request, Setting, State, Turn};
use crate::workers::{Job, Padded, run_all};

pub(super) const NAME: &str = "propagation";

/// From this many vertices on it has its full weight. Below, other searches soon have the optimum.
const MANY_VERTICES: f64 = 600.0;
/// Its weight falls from this many colors on, since every message has a number for each.
const FEW_COLORS: f64 = 6.0;

struct Runs {
    /// One for each thread whose tables fit in memory.
    searches: Vec<Padded<Propagation>>,
    guess: f64,
    least_effort: u64,
    moves: u64,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let (instance, options) = (setting.instance, setting.options);
    let is_all_listed = instance.has_listed_penalties() && instance.product().0 == 0;
    let suits = is_all_listed && instance.class_limit().is_none() && instance.usable_colors() > 1;
    if !options.heuristics || setting.question != Question::Least || !suits {
        return None;
    }
    let (n, k) = (instance.vertex_count() as f64, instance.usable_colors() as f64);
    let free = 1.0 - 2.0 * instance.related_count() as f64 / (n * n);
    // Annealing's tables have half the memory.
    let seeds = options.seeds(4 * Propagation::memory(instance));
    Some(Box::new(Runs {
        searches: seeds.map(|seed| Padded(Propagation::new(seed))).collect(),
        guess: (n / MANY_VERTICES).min(1.0).powi(2) * (FEW_COLORS / k).min(1.0).powi(3) * free,
        least_effort: Propagation::least_effort(instance),
        moves: 0,
    }))
}

impl Method for Runs {
    fn state(&self) -> State {
        match self.searches.len() {
            0 => State::Finished,
            threads => State::Ready(Request {
                guess: self.guess,
                least_effort: self.least_effort,
                threads,
            }),
        }
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let (incumbent, length) = (turn.incumbent, turn.effort / turn.threads as u64);
        let mut moves = vec![0; turn.threads];
        let jobs = self.searches.iter_mut().zip(&mut moves).map(|(Padded(search), moves)| {
            Box::new(move || *moves = search.improve(incumbent, length)) as Job
        });
        run_all(jobs.collect(), turn.threads);
        let moves = moves.iter().sum();
        self.moves += moves;
        Ok(moves)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        Findings { moves: self.moves, ..Findings::default() }
    }
}
