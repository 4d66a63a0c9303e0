//! Shares effort between the methods on one block. It knows none of them by name.
//!
//! Each method has a [`weight`], and the next turn goes to the one that would then have had the
//! least for its weight. Threads that it cannot use go to the next ones. Only counted effort enters
//! into this, never time, so one thread and one seed give one result.

#[cfg(test)]
mod tests;

use std::time::Instant;

use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_core::{Cost, MethodWork};
use robcol_model::ModelError;

use crate::methods::{Listing, Method, MethodReport, Request, Role, Setup, State, Turn};
use crate::proof::Proof;
use crate::weight::{self, History};
use crate::workers::in_parallel;

/// A turn adds about this fraction to what a method has had, so that plans are revised often.
const TURN_FRACTION: u64 = 4;
/// For each thread, about 0.1 ms: a shorter turn costs more to plan than to run.
const SHORTEST_TURN: Effort = 5_000;
/// About 0.2 s, unless the method needs more.
const LONGEST_TURN: Effort = 8_000_000;
/// Turns with less effort than this are not worth starting threads for.
const PARALLEL_EFFORT: Effort = 50_000;
/// Even a turn in which nothing could be done counts for this fraction of its effort, so that the
/// next goes to another method.
const IDLE_FRACTION: u64 = 100;

pub(crate) struct Scheduler {
    entrants: Vec<Entrant>,
    threads: usize,
    heuristics_factor: f64,
    /// The heuristic that last found a better coloring.
    finder: Option<usize>,
}

/// A method, and its record.
struct Entrant {
    listing: &'static Listing,
    method: Box<dyn Method>,
    work: MethodWork,
    /// Of its own bound, or of the rigidity that it saved.
    history: History,
    /// The effort that counts against its share. Turns on threads that were spare count half.
    charged: Effort,
}

/// A method that could use a turn.
struct Bid {
    entrant: usize,
    request: Request,
    /// What it would have had for its weight after its shortest turn. The least goes first.
    share: f64,
}

/// One method's part in a turn.
#[derive(Clone, Copy)]
struct Grant {
    entrant: usize,
    effort: Effort,
    threads: usize,
}

impl Scheduler {
    pub(crate) fn new(listings: &'static [Listing], setup: &Setup) -> Self {
        let entrant = |listing: &'static Listing| {
            Some(Entrant {
                listing,
                method: listing.start_if_it_applies(setup)?,
                work: MethodWork::new(listing.name),
                history: History::default(),
                charged: 0,
            })
        };
        Self {
            entrants: listings.iter().filter_map(entrant).collect(),
            threads: setup.options.threads,
            heuristics_factor: setup.options.heuristics_factor,
            finder: None,
        }
    }

    pub(crate) fn spent(&self) -> Effort {
        self.entrants
            .iter()
            .map(|entrant| entrant.work.effort)
            .sum()
    }

    /// Whether the search cannot usefully go on: a method has run out of memory, and its own bound
    /// is not below the best.
    pub(crate) fn is_out_of_memory(&self, best_bound: Cost) -> bool {
        self.entrants.iter().any(|Entrant { method, .. }| {
            matches!(method.state(), State::OutOfMemory)
                && method.bound().is_none_or(|own| own >= best_bound)
        })
    }

    /// Gives each method that opens its one turn of at most `limit`, unless `is_done` first.
    pub(crate) fn open(
        &mut self,
        incumbent: &Incumbent,
        limit: Effort,
        is_done: impl Fn() -> bool,
    ) -> Result<(), ModelError> {
        for at in 0..self.entrants.len() {
            let entrant = &self.entrants[at];
            if let State::Ready(request) = entrant.method.state()
                && entrant.listing.opens
                && !is_done()
            {
                let effort = request.least_effort.min(limit).max(1);
                self.run(
                    incumbent,
                    &[Grant {
                        entrant: at,
                        effort,
                        threads: 1,
                    }],
                )?;
            }
        }
        Ok(())
    }

    /// Gives one turn of at most `limit`. Tells whether any method could use one.
    pub(crate) fn turn(
        &mut self,
        incumbent: &Incumbent,
        limit: Effort,
    ) -> Result<bool, ModelError> {
        let grants = self.plan(&self.bids(incumbent, limit), limit);
        self.run(incumbent, &grants)?;
        Ok(!grants.is_empty())
    }

    /// The methods that could use a turn of at most `limit`, in the order in which they are due.
    fn bids(&self, incumbent: &Incumbent, limit: Effort) -> Vec<Bid> {
        let finders_prior = match self.finder.map(|at| self.entrants[at].method.state()) {
            Some(State::Ready(request)) => request.prior,
            _ => f64::MIN,
        };

        let leading = self.leading_weight(incumbent);

        let mut bids = Vec::new();
        for (at, entrant) in self.entrants.iter().enumerate() {
            let State::Ready(request) = entrant.method.state() else {
                continue;
            };
            if request.least_effort > limit {
                continue;
            }

            let is_outdone = self.finder != Some(at) && request.prior <= finders_prior;
            let own = entrant.weight(request.prior, is_outdone, incumbent);
            let mut weight = weight::beside_leader(own, leading);
            if entrant.is_heuristic() && incumbent.rigidity().is_some() {
                weight *= self.heuristics_factor;
            }

            let threads = request.threads.min(self.threads) as u64;
            let shortest = request
                .least_effort
                .max(SHORTEST_TURN)
                .saturating_mul(threads);
            let share = entrant.charged.saturating_add(shortest) as f64 / weight;
            bids.push(Bid {
                entrant: at,
                request,
                share,
            });
        }

        bids.sort_by(|a, b| a.share.total_cmp(&b.share));
        bids
    }

    /// The weight of the method that has the best bound, and 0 if none that goes on has it.
    fn leading_weight(&self, incumbent: &Incumbent) -> f64 {
        if incumbent.rigidity().is_none() {
            return 0.0;
        }

        let mut leading = 0f64;
        for entrant in &self.entrants {
            if let State::Ready(request) = entrant.method.state()
                && entrant.method.bound() == Some(incumbent.bound())
            {
                leading = leading.max(entrant.weight(request.prior, false, incumbent));
            }
        }
        leading
    }

    /// The first bid sets the effort for each thread. The others get the threads that it leaves.
    fn plan(&self, bids: &[Bid], limit: Effort) -> Vec<Grant> {
        let Some(first) = bids.first() else {
            return Vec::new();
        };
        let usual = self.entrants[first.entrant].work.effort / TURN_FRACTION / self.threads as u64;
        let effort_each = usual
            .clamp(SHORTEST_TURN, LONGEST_TURN)
            .max(first.request.least_effort)
            .min(limit);

        let mut spare = if effort_each < PARALLEL_EFFORT {
            1
        } else {
            self.threads
        };
        let mut grants = Vec::new();
        for bid in bids
            .iter()
            .filter(|bid| bid.request.least_effort <= effort_each)
        {
            let threads = bid.request.threads.min(spare);
            if threads > 0 {
                let effort = effort_each.saturating_mul(threads as u64);
                grants.push(Grant {
                    entrant: bid.entrant,
                    effort,
                    threads,
                });
                spare -= threads;
            }
        }
        grants
    }

    /// Runs the granted turns side by side, and books what they spent and gained.
    fn run(&mut self, incumbent: &Incumbent, grants: &[Grant]) -> Result<(), ModelError> {
        let bound_before = incumbent.bound();
        let rigidity_before = incumbent.rigidity();

        let granted = self
            .entrants
            .iter_mut()
            .enumerate()
            .filter_map(|(at, entrant)| {
                let rank = grants.iter().position(|grant| grant.entrant == at)?;
                Some((entrant, rank))
            });
        let results = in_parallel(granted, grants.len(), |(entrant, rank)| {
            let spent = entrant.take_turn(incumbent, grants[rank])?;
            entrant.charged += if rank == 0 { spent } else { spent / 2 };
            Ok(())
        });
        results.into_iter().collect::<Result<(), ModelError>>()?;

        self.credit_bound(grants, bound_before, incumbent.bound());
        if let (Some(before), Some(now)) = (rigidity_before, incumbent.rigidity()) {
            self.credit_saving(grants, before - now);
        }
        for grant in grants {
            self.entrants[grant.entrant].note_progress();
        }
        Ok(())
    }

    /// The incumbent does not say who raised it. Credit goes to the method that holds the new
    /// bound, or else to one that does not report its own.
    fn credit_bound(&mut self, grants: &[Grant], before: Cost, now: Cost) {
        let mut provers: Vec<_> = grants.iter().map(|grant| grant.entrant).collect();
        provers.retain(|&at| !self.entrants[at].is_heuristic());
        provers.sort_unstable();

        let first_with = |bound| {
            provers
                .iter()
                .copied()
                .find(|&at: &usize| self.entrants[at].method.bound() == bound)
        };
        let prover = first_with(Some(now))
            .or_else(|| first_with(None))
            .or(provers.first().copied());
        if let Some(prover) = prover {
            self.entrants[prover].work.bound_gain += now - before;
        }
    }

    /// Side by side, a heuristic is the likely finder of a better coloring.
    fn credit_saving(&mut self, grants: &[Grant], saving: Cost) {
        let heuristic = grants
            .iter()
            .find(|grant| self.entrants[grant.entrant].is_heuristic());
        if let Some(finder) = heuristic.or(grants.first()) {
            self.entrants[finder.entrant].work.rigidity_gain += saving;
        }
        if let Some(finder) = heuristic
            && saving > 0
        {
            self.finder = Some(finder.entrant);
        }
    }

    /// What each method was given, and what it hands in. Only the first of the best proofs is kept.
    pub(crate) fn finish(self, kernel: &Kernel) -> Vec<(MethodWork, MethodReport)> {
        let finish = |entrant: Entrant| (entrant.work, entrant.method.finish(kernel));
        let mut all: Vec<_> = self.entrants.into_iter().map(finish).collect();

        let best = all.iter().map(|(_, report)| report.proof.bound).max();
        let first_best = all
            .iter()
            .position(|(_, report)| Some(report.proof.bound) == best);
        for (at, (_, report)) in all.iter_mut().enumerate() {
            if Some(at) != first_best {
                report.proof = Proof::default();
            }
        }
        all
    }
}

impl Entrant {
    fn is_heuristic(&self) -> bool {
        self.listing.role == Role::Colorings
    }

    fn weight(&self, prior: f64, is_outdone: bool, incumbent: &Incumbent) -> f64 {
        let spent = self.work.effort;
        if incumbent.rigidity().is_none() {
            return weight::of_prior(prior, spent);
        }

        let best = incumbent.bound();
        let target = incumbent.target();
        if self.is_heuristic() {
            weight::of_colorings(prior, is_outdone, &self.history, spent, target - best)
        } else if self.method.bound().is_some() {
            weight::of_bounds(prior, &self.history, spent, best, target)
        } else {
            weight::of_prior(prior, spent)
        }
    }

    fn take_turn(&mut self, incumbent: &Incumbent, grant: Grant) -> Result<Effort, ModelError> {
        let Grant {
            effort, threads, ..
        } = grant;
        let started = Instant::now();
        let spent = self.method.work(&Turn {
            incumbent,
            effort,
            threads,
        })?;
        let spent = spent.max(1 + effort / IDLE_FRACTION);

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
