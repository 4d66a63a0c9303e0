//! Improves a coloring by solving a few of its classes again, exactly. Where classes are small,
//! branch-and-price does dozens of them in milliseconds, and finds what annealing does not.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{Coloring, Incumbent, Instance};
use robcol_model::ModelError;

use super::{Findings, Method, Question, Request, Setting, Solver, State, Turn};
use super::{branch_and_price, restart_effort};
use crate::workers::{Job, run_all};
use crate::{Options, Selection};

pub(super) const NAME: &str = "neighborhoods";

/// A turn makes at least about this many attempts on each thread.
const ATTEMPTS: u64 = 8;
/// It pays only once a turn can afford a few dozen classes at a time.
const FIRST_EFFORT: u64 = 8_000_000;
/// It suits instances with up to this many vertices a color, and at least this many colors.
const SMALL_CLASSES: usize = 9;
const MANY_COLORS: usize = 12;
/// The guess where it suits.
const GUESS: f64 = 0.1;

struct Neighborhoods {
    /// One for each thread.
    searches: Vec<Search>,
    guess: f64,
    /// The efforts of the turns so far, for one thread.
    lengths: u64,
}

struct Search {
    solver: Solver,
    rng: Xoshiro256PlusPlus,
    /// The number of classes taken. It grows while attempts end within their effort.
    width: usize,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let (instance, options, solver) = (setting.instance, setting.options, setting.solver?);
    let (n, k) = (instance.vertex_count(), instance.usable_colors());
    let is_selected = options.heuristics && options.selection != Selection::Semidefinite;
    if !is_selected || setting.question == Question::Colorable || k < 3 {
        return None;
    }
    let search = |thread: u64| {
        let rng = Xoshiro256PlusPlus::seed_from_u64(!options.seed.wrapping_add(thread << 40));
        Search { solver, rng, width: MANY_COLORS }
    };
    let suits = n <= SMALL_CLASSES * k && k >= MANY_COLORS && instance.has_listed_penalties();
    Some(Box::new(Neighborhoods {
        searches: (0..options.threads as u64).map(search).collect(),
        guess: if suits { GUESS } else { 0.0 },
        lengths: 0,
    }))
}

impl Method for Neighborhoods {
    fn state(&self) -> State {
        let least_effort = restart_effort(self.lengths, FIRST_EFFORT);
        State::Ready(Request { guess: self.guess, least_effort, threads: self.searches.len() })
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let length = turn.effort / turn.threads as u64;
        let mut results = vec![Ok(()); turn.threads];
        let jobs = self.searches.iter_mut().zip(&mut results).map(|(search, result)| {
            Box::new(move || *result = search.improve(turn.incumbent, length)) as Job
        });
        run_all(jobs.collect(), turn.threads);
        self.lengths += length;
        results.into_iter().collect::<Result<(), _>>()?;
        Ok(turn.effort)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        Findings::default()
    }
}

impl Search {
    fn improve(&mut self, incumbent: &Incumbent, effort: u64) -> Result<(), ModelError> {
        let instance = incumbent.instance();
        let options = Options {
            selection: Selection::BranchAndPrice,
            heuristics: false,
            ..Options::default()
        };
        let mut spent = 0;
        while let Some(coloring) =
            incumbent.coloring().filter(|_| spent < effort && !incumbent.is_done())
        {
            let width = self.width.min(instance.usable_colors() * 3 / 4).max(2);
            let classes = self.shuffled_classes(instance, &coloring);
            let vertices: Vec<_> = classes[..width.min(classes.len())].concat();
            if vertices.is_empty() || vertices.len() > branch_and_price::MAX_VERTICES {
                self.width = width - 1;
                break;
            }
            let part = instance.induced(&vertices).with_colors(width);
            let local = Incumbent::new(&part, incumbent.stop().clone(), 0.0);
            local.offer(coloring.restricted(&vertices));
            let (_, work) = (self.solver)(&local, &options, effort / ATTEMPTS)?;
            spent += work + 20 * instance.vertex_count() as u64 + 2 * vertices.len().pow(2) as u64;
            let was_easy = local.is_settled() && work < effort / ATTEMPTS / 2;
            self.width = if was_easy { width + 1 } else { width - 1 };
            let mut colors = coloring.colors().to_vec();
            for (&v, color) in
                vertices.iter().zip(local.coloring().iter().flat_map(Coloring::colors))
            {
                colors[v] = classes.len() + color;
            }
            incumbent.offer(Coloring::new(colors));
        }
        Ok(())
    }

    /// All k classes in a random order, in which dear classes tend to come first.
    fn shuffled_classes(&mut self, instance: &Instance, coloring: &Coloring) -> Vec<Vec<usize>> {
        let mut classes = coloring.classes();
        classes.resize(instance.usable_colors(), Vec::new());
        classes.shuffle(&mut self.rng);
        classes.sort_by_cached_key(|class| {
            std::cmp::Reverse(
                ((instance.class_cost(class) as f64 + 1.0).sqrt() * 1e3 * self.rng.random::<f64>())
                    as u64,
            )
        });
        classes
    }
}
