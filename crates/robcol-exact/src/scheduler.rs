//! Shares effort between the methods on one block. It knows none of them by name.
//!
//! Each method has a [`weight`], and the next turn goes to the one that would then have had the
//! least for its weight. Threads that it cannot use go to the next ones. Only counted effort enters
//! into this, never time, so one thread and one seed give one result.

use std::time::Instant;

use robcol_core::{Cost, Incumbent, MethodWork};
use robcol_model::ModelError;

use crate::methods::{Findings, Listing, Method, Role, Setting, State, Turn};
use crate::weight::{self, History};
use crate::workers::{Job, run_all};

/// A turn adds about this fraction to what a method has had, so that plans are revised often.
const TURN_FRACTION: u64 = 4;
/// The effort of a turn for each thread, unless the method needs more: from 0.1 ms to a fifth of a second.
const TURN_EFFORT: (u64, u64) = (5_000, 8_000_000);
/// Turns with less effort than this are not worth starting threads for.
const PARALLEL_EFFORT: u64 = 50_000;

pub(crate) struct Scheduler {
    entrants: Vec<Entrant>,
    threads: usize,
    heuristics_factor: f64,
    /// The heuristic that last found a better coloring.
    finder: Option<usize>,
}

struct Entrant {
    listing: &'static Listing,
    method: Box<dyn Method>,
    work: MethodWork,
    /// Of its own bound, or of the rigidity that it saved.
    history: History,
    /// The effort that counts against its share. It leaves out turns on threads that were spare.
    charged: u64,
}

/// One method's part in a turn.
#[derive(Clone, Copy)]
struct Grant {
    effort: u64,
    threads: usize,
}

impl Scheduler {
    pub(crate) fn new(listings: &'static [Listing], setting: &Setting) -> Self {
        let entrant = |listing: &'static Listing| {
            let method = (listing.start)(setting)?;
            let work = MethodWork::new(listing.name);
            Some(Entrant { listing, method, work, history: History::default(), charged: 0 })
        };
        Self {
            entrants: listings.iter().filter_map(entrant).collect(),
            threads: setting.options.threads,
            heuristics_factor: setting.options.heuristics_factor,
            finder: None,
        }
    }

    pub(crate) fn spent(&self) -> u64 {
        self.entrants.iter().map(|entrant| entrant.work.effort).sum()
    }

    /// Whether the search cannot usefully go on: a method has run out of memory, and no other one
    /// has a better bound.
    pub(crate) fn is_out_of_memory(&self, incumbent: &Incumbent) -> bool {
        self.entrants.iter().any(|Entrant { method, .. }| {
            matches!(method.state(), State::OutOfMemory)
                && method.bound().is_none_or(|own| own >= incumbent.bound())
        })
    }

    /// Gives each method that opens its one turn of at most `limit`, unless `is_done` first.
    pub(crate) fn open(
        &mut self,
        incumbent: &Incumbent,
        limit: u64,
        is_done: impl Fn() -> bool,
    ) -> Result<(), ModelError> {
        for at in 0..self.entrants.len() {
            let entrant = &self.entrants[at];
            if let State::Ready(request) = entrant.method.state()
                && entrant.listing.opens
                && !is_done()
            {
                let effort = request.least_effort.min(limit).max(1);
                self.run(incumbent, &[(at, Grant { effort, threads: 1 })])?;
            }
        }
        Ok(())
    }

    /// Gives one turn of at most `limit`. Tells whether any method could use one.
    pub(crate) fn turn(&mut self, incumbent: &Incumbent, limit: u64) -> Result<bool, ModelError> {
        let grants = self.plan(incumbent, limit);
        self.run(incumbent, &grants)?;
        Ok(!grants.is_empty())
    }

    fn plan(&self, incumbent: &Incumbent, limit: u64) -> Vec<(usize, Grant)> {
        let finders_guess = match self.finder.map(|at| self.entrants[at].method.state()) {
            Some(State::Ready(request)) => request.guess,
            _ => f64::MIN,
        };
        let mut queue = Vec::new();
        for (at, entrant) in self.entrants.iter().enumerate() {
            if let State::Ready(request) = entrant.method.state()
                && request.least_effort <= limit
            {
                let threads = request.threads.min(self.threads) as u64;
                let least = request.least_effort.max(TURN_EFFORT.0).saturating_mul(threads);
                let after = entrant.charged.saturating_add(least);
                let outdone = self.finder != Some(at) && request.guess <= finders_guess;
                let mut weight = entrant.weight(request.guess, outdone, incumbent);
                if entrant.listing.role == Role::Colorings && incumbent.rigidity().is_some() {
                    weight *= self.heuristics_factor;
                }
                queue.push((after as f64 / weight, at, request));
            }
        }
        queue.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, first, request)) = queue.first() else { return Vec::new() };
        let usual = self.entrants[*first].work.effort / TURN_FRACTION / self.threads as u64;
        let length = usual.clamp(TURN_EFFORT.0, TURN_EFFORT.1).max(request.least_effort).min(limit);
        let mut spare = if length < PARALLEL_EFFORT { 1 } else { self.threads };
        let mut grants = Vec::new();
        for (_, at, request) in queue.iter().filter(|(.., request)| request.least_effort <= length)
        {
            let threads = request.threads.min(spare);
            if threads > 0 {
                grants
                    .push((*at, Grant { effort: length.saturating_mul(threads as u64), threads }));
                spare -= threads;
            }
        }
        grants
    }

    /// Runs the granted turns side by side, and books what they spent and gained.
    fn run(&mut self, incumbent: &Incumbent, grants: &[(usize, Grant)]) -> Result<(), ModelError> {
        let (mut bound, mut rigidity) = (incumbent.bound(), incumbent.rigidity());
        let mut results = vec![Ok(0); self.entrants.len()];
        let mut jobs: Vec<Job> = Vec::new();
        for (at, (entrant, result)) in self.entrants.iter_mut().zip(&mut results).enumerate() {
            if let Some(&(_, grant)) = grants.iter().find(|grant| grant.0 == at) {
                jobs.push(Box::new(move || *result = entrant.take_turn(incumbent, grant)));
            }
        }
        run_all(jobs, grants.len());
        // The incumbent does not say who improved it. Side by side, a heuristic is the likely one.
        let is_heuristic = |at: &usize| self.entrants[*at].listing.role == Role::Colorings;
        let granted = || grants.iter().map(|&(at, _)| at);
        let finder = granted().find(is_heuristic).or(granted().next());
        let prover = granted().filter(|at| !is_heuristic(at)).max_by_key(|&at| {
            let own = self.entrants[at].method.bound();
            (own == Some(incumbent.bound()), own.is_none(), std::cmp::Reverse(at))
        });
        for (rank, at) in granted().enumerate() {
            let entrant = &mut self.entrants[at];
            let spent = results[at].clone()?;
            entrant.charged += if rank == 0 { spent } else { spent / 2 };
            if Some(at) == prover {
                entrant.work.bound_gain +=
                    incumbent.bound() - std::mem::replace(&mut bound, incumbent.bound());
            }
            if Some(at) == finder {
                let before = std::mem::replace(&mut rigidity, incumbent.rigidity());
                let gain = before.zip(rigidity).map_or(0, |(before, now)| before - now);
                entrant.work.rigidity_gain += gain;
                if gain > 0 && entrant.listing.role == Role::Colorings {
                    self.finder = Some(at);
                }
            }
            entrant.note_progress();
        }
        Ok(())
    }

    /// What each method was given, and what it hands in. Only the best proof is kept.
    pub(crate) fn finish(self, incumbent: &Incumbent) -> Vec<(MethodWork, Findings)> {
        let finish = |entrant: Entrant| (entrant.work, entrant.method.finish(incumbent.instance()));
        let mut all: Vec<_> = self.entrants.into_iter().map(finish).collect();
        let bounds: Vec<Cost> = all.iter().map(|(_, findings)| findings.proof.bound).collect();
        let best = bounds.iter().position(|bound| Some(bound) == bounds.iter().max());
        for (at, (_, findings)) in all.iter_mut().enumerate() {
            if Some(at) != best {
                findings.proof = Default::default();
            }
        }
        all
    }
}

impl Entrant {
    fn weight(&self, guess: f64, outdone: bool, incumbent: &Incumbent) -> f64 {
        let (spent, best) = (self.work.effort, incumbent.bound());
        let Some(target) = incumbent.rigidity().map(|_| incumbent.target()) else {
            return weight::of_guess(guess, spent);
        };
        match (self.listing.role, self.method.bound()) {
            (Role::Colorings, _) => {
                weight::of_colorings((guess, outdone), &self.history, spent, target - best)
            }
            (Role::Bounds, Some(_)) => weight::of_bounds(guess, &self.history, spent, best, target),
            (Role::Bounds, None) => weight::of_guess(guess, spent),
        }
    }

    fn take_turn(
        &mut self,
        incumbent: &Incumbent,
        Grant { effort, threads }: Grant,
    ) -> Result<u64, ModelError> {
        let started = Instant::now();
        // Even a turn in which nothing could be done counts, so that the next goes to another.
        let spent = self.method.work(&Turn { incumbent, effort, threads })?.max(1 + effort / 100);
        self.work.turns += 1;
        self.work.effort += spent;
        self.work.seconds += started.elapsed().as_secs_f64() * threads as f64;
        Ok(spent)
    }

    fn note_progress(&mut self) {
        let value = match self.listing.role {
            Role::Colorings => Some(self.work.rigidity_gain),
            Role::Bounds => self.method.bound(),
        };
        if let Some(value) = value {
            self.history.note(self.work.effort, value);
        }
    }
}

#[cfg(test)]
mod tests;
