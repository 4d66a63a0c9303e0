//! Tabu search with partition crossover on the penalties, with an independent run on each thread.

use robcol_core::Instance;
use robcol_heuristics::Evolution;
use robcol_model::ModelError;

use super::{Findings, Method, Question, Request, Setting, State, Turn};
use crate::workers::{Job, Padded, run_all};

pub(super) const NAME: &str = "evolution";

/// The guess where each vertex is related to few others.
const SPARSE_GUESS: f64 = 0.1;
/// The guess halves where a vertex is related to this many others for each color,
const MANY_TIES: f64 = 8.0;
/// and at this many vertices, since every step looks at nearly all.
const MANY_VERTICES: f64 = 500.0;
/// A turn has about this many moves for each pair of vertices, which is one child's worth.
const MOVES_PER_PAIR: u64 = 4;

struct Runs {
    /// One for each thread whose tables fit in memory.
    searches: Vec<Padded<Evolution>>,
    guess: f64,
    least_effort: u64,
    moves: u64,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let (instance, options) = (setting.instance, setting.options);
    let is_all_listed = instance.has_listed_penalties() && instance.product().0 == 0;
    let suits = is_all_listed && instance.class_limit().is_none();
    if !options.heuristics || setting.question != Question::Least || !suits {
        return None;
    }
    let (n, k) = (instance.vertex_count() as f64, instance.usable_colors() as f64);
    let ties = 2.0 * instance.related_count() as f64 / (n * k);
    let free = 1.0 - 2.0 * instance.related_count() as f64 / (n * n);
    // Annealing's tables, of about the same size, have half the memory.
    let seeds = options.seeds(2 * Evolution::memory(instance));
    Some(Box::new(Runs {
        searches: seeds.map(|seed| Padded(Evolution::new(seed))).collect(),
        guess: SPARSE_GUESS * free.max(0.1) / (1.0 + ties / MANY_TIES) / (1.0 + n / MANY_VERTICES),
        least_effort: MOVES_PER_PAIR * (n * n.min(MANY_VERTICES)) as u64,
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
