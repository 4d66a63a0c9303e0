//! The searches for a first coloring, each with an independent run on each thread.

use robcol_core::Instance;
use robcol_heuristics::{Crossover, Ejection, FirstColoring, LocalSearch, Packing};
use robcol_model::ModelError;

use super::{Findings, Method, Question, Request, Setting, State, Turn};
use crate::workers::{Job, Padded, run_all};

pub(super) const CROSSOVER: &str = "crossover";
pub(super) const EJECTION: &str = "ejection";
pub(super) const PACKING: &str = "packing";

struct Runs<Search> {
    /// One for each thread whose tables fit in memory.
    searches: Vec<Padded<Search>>,
    moves: u64,
}

pub(super) fn start_crossover(setting: &Setting) -> Option<Box<dyn Method>> {
    start(setting, Crossover::new).filter(|_| setting.instance.class_limit().is_none())
}

pub(super) fn start_ejection(setting: &Setting) -> Option<Box<dyn Method>> {
    start(setting, Ejection::new).filter(|_| setting.instance.class_limit().is_none())
}

pub(super) fn start_packing(setting: &Setting) -> Option<Box<dyn Method>> {
    setting.instance.class_limit().and_then(|_| start(setting, Packing::new))
}

fn start<Search: FirstColoring + 'static>(
    setting: &Setting,
    new: fn(u64) -> Search,
) -> Option<Box<dyn Method>> {
    if !setting.options.heuristics || setting.question != Question::Colorable {
        return None;
    }
    let seeds = setting.options.seeds(LocalSearch::memory(setting.instance));
    Some(Box::new(Runs { searches: seeds.map(|seed| Padded(new(seed))).collect(), moves: 0 }))
}

impl<Search: FirstColoring> Method for Runs<Search> {
    fn state(&self) -> State {
        match self.searches.len() {
            0 => State::OutOfMemory,
            threads => State::Ready(Request { guess: 1.0, least_effort: 0, threads }),
        }
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let (incumbent, length) = (turn.incumbent, turn.effort / turn.threads as u64);
        let mut moves = vec![0; turn.threads];
        let jobs = self.searches.iter_mut().zip(&mut moves).map(|(Padded(search), moves)| {
            Box::new(move || {
                let (spent, found) = search.search(incumbent.instance(), length, incumbent.stop());
                *moves = spent;
                if let Some(coloring) = found {
                    incumbent.offer(coloring);
                }
            }) as Job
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
