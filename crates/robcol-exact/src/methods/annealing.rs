//! Simulated annealing, with an independent run on each thread.

use robcol_core::Instance;
use robcol_heuristics::{LocalSearch, first_fit};
use robcol_model::ModelError;

use super::{Findings, Method, Question, Request, Setting, State, Turn, restart_effort};
use crate::workers::{Job, Padded, run_all};

pub(super) const NAME: &str = "annealing";

/// Up to this many vertices the best coloring is found early, and the proof is the hard part.
const EASY_VERTICES: f64 = 100.0;
/// The guess at that size, and the most that it rises to.
const GUESS: (f64, f64) = (0.03, 0.5);
/// The opening turn gives this fraction of its effort to a valid coloring. There may be none, and
/// then other methods should soon have their turns.
const VALID_FRACTION: u64 = 16;

struct Annealing {
    /// One for each thread whose table fits in memory.
    searches: Vec<Padded<LocalSearch>>,
    guess: f64,
    quick_effort: u64,
    /// The efforts of the turns so far, for one thread.
    lengths: u64,
    moves: u64,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let (instance, options) = (setting.instance, setting.options);
    if !options.heuristics || setting.question == Question::Colorable {
        return None;
    }
    let seeds = options.seeds(LocalSearch::memory(instance));
    // Without listed penalties the bound comes at once, and the coloring is the hard part.
    let guess = if !instance.has_listed_penalties() {
        1.0
    } else {
        (GUESS.0 * (instance.vertex_count() as f64 / EASY_VERTICES).powi(2)).clamp(GUESS.0, GUESS.1)
    };
    Some(Box::new(Annealing {
        searches: seeds.map(|seed| Padded(LocalSearch::new(seed))).collect(),
        guess,
        quick_effort: LocalSearch::quick_effort(instance),
        lengths: 0,
        moves: 0,
    }))
}

impl Method for Annealing {
    fn state(&self) -> State {
        // The opening turn gives a first coloring even where no table fits.
        if self.searches.is_empty() && self.lengths > 0 {
            return State::OutOfMemory;
        }
        State::Ready(Request {
            guess: self.guess,
            least_effort: restart_effort(self.lengths, self.quick_effort),
            threads: self.searches.len().max(1),
        })
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let incumbent = turn.incumbent;
        let length = turn.effort / turn.threads as u64;
        if self.lengths == 0 && incumbent.rigidity().is_none() {
            incumbent.offer(first_fit(incumbent.instance()));
        }
        if let Some(Padded(search)) = self.searches.first_mut()
            && incumbent.rigidity().is_none()
        {
            let moves = search.reach_valid(incumbent, length / VALID_FRACTION);
            self.moves += moves;
            if incumbent.rigidity().is_none() {
                self.lengths += length;
                return Ok(moves);
            }
        }
        let mut moves = vec![0; turn.threads];
        let runs = self.searches.iter_mut().zip(&mut moves);
        let jobs = runs.map(|(Padded(search), moves)| {
            Box::new(move || *moves = search.improve(incumbent, length)) as Job
        });
        run_all(jobs.collect(), turn.threads);
        let moves: u64 = moves.iter().sum();
        self.lengths += length;
        self.moves += moves;
        Ok(moves.max(turn.effort))
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        Findings { moves: self.moves, ..Findings::default() }
    }
}
