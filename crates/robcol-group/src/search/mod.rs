//! From a problem to its outcome, in two solves.
//!
//! The first keeps the rules with the fewest misses. The second finds the best diversity among such
//! groupings. Where nothing need be missed, wishes and earlier partners become rules for it.
//! Otherwise a miss costs more than all that the diversity could still gain.

mod bounds;
mod conflict;
mod descent;
mod instance;
mod scale;

use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol::{Cost, Settings, Snapshot, Status, StopReason};

use self::instance::Model;
use self::scale::Scale;
use crate::error::Result;
use crate::outcome::{Answer, Grouping, Outcome, gap};
use crate::problem::Problem;
use crate::rules::Demand;

/// This leaves time to write the files within ten seconds.
pub const DEFAULT_TIME_LIMIT: Duration = Duration::from_millis(9_200);
/// The first solve ends after this share of the time, once it has a grouping.
const FIRST_SHARE: f64 = 0.35;
/// The second ends this long before the limit for each pair of people, and so leaves time for the
/// last exchanges. With few large groups, those and the solver's stopping can take over half of that.
/// The second solve has at least the given share of what is left.
const RESERVE_PER_PAIR: Duration = Duration::from_nanos(240);
const LEAST_SECOND_SHARE: f64 = 0.6;
/// The solver is asked to close the gap to this. Its costs are rounded, and may be far larger than
/// the diversity, so the claim is a weaker one.
const ASKED_GAP: f64 = 1e-7;
const OPTIMAL_GAP: f64 = 1e-6;
/// The solver proves a problem of this many people at once. One thread then always gives one grouping.
const ONE_THREAD_PEOPLE: usize = 24;

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Time since the start.
    pub seconds: f64,
    /// How far the bound is from the best diversity so far, as a share of that.
    pub gap: f64,
}

/// A grouping that keeps the rules, and a bound on the misses of any.
struct Start {
    labels: Vec<usize>,
    least_misses: usize,
}

struct Search<'a> {
    problem: &'a Problem,
    /// Their stop has the deadline.
    settings: Settings,
    started: Instant,
}

/// Finds the best grouping that it can. Of the settings it takes the limits and the seed, and with no
/// limit on time it has [`DEFAULT_TIME_LIMIT`].
pub fn form(
    problem: Problem,
    settings: &Settings,
    mut progress: impl FnMut(&Progress),
) -> Result<Outcome> {
    let search = Search::new(&problem, settings)?;
    let answer = match search.start()? {
        Ok(start) => Answer::Grouping(search.improve(start, &mut progress)?),
        Err(Status::Infeasible) => Answer::Conflict(conflict::find(&problem, &search.settings)?),
        Err(_) => Answer::Unknown,
    };

    Ok(Outcome {
        seconds: search.started.elapsed().as_secs_f64(),
        problem,
        answer,
    })
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, given: &Settings) -> Result<Self> {
        given.validate()?;
        let mut settings = Settings::default();
        settings.stop = given.stop.after(given.time_limit);
        if given.time_limit.is_none() && settings.stop.remaining().is_none() {
            settings.stop = settings.stop.after(Some(DEFAULT_TIME_LIMIT));
        }

        settings.threads = given.threads;
        if problem.people() <= ONE_THREAD_PEOPLE {
            settings.threads = given.threads.or(Some(1));
        }
        settings.seed = given.seed;
        settings.memory_limit = given.memory_limit;
        settings.process_memory_limit = given.process_memory_limit;

        Ok(Self {
            problem,
            settings,
            started: Instant::now(),
        })
    }

    /// The first solve, or its status if that has no grouping.
    fn start(&self) -> Result<std::result::Result<Start, Status>> {
        let problem = self.problem;
        let dealt = self.dealt();
        if problem.rules.is_empty() && problem.preferences.misses(&dealt) == 0 {
            return Ok(Ok(Start {
                labels: dealt,
                least_misses: 0,
            }));
        }

        let model = Model::of_misses(problem)?;
        let mut settings = self.settings.clone();
        settings.start = model.valid_coloring(&dealt);

        // The solver cannot know that no grouping does better than to meet every wish.
        let wishes = problem.preferences.wishes.len() as Cost;
        let has_distances = problem
            .distances
            .all()
            .iter()
            .any(|&distance| distance > 0.0);
        let share = if has_distances { FIRST_SHARE } else { 1.0 };
        let patience = settings
            .stop
            .remaining()
            .map(|left| share * left.as_secs_f64());
        let watch = |snapshot: &Snapshot| {
            let progress = snapshot.progress;
            let is_late = patience.is_some_and(|seconds| progress.seconds > seconds);
            if progress
                .rigidity
                .is_some_and(|rigidity| rigidity == -wishes || is_late)
            {
                snapshot.stop();
            }
        };
        let outcome = robcol::solve_with_progress(&model.instance, &settings, watch)?;

        let Some(coloring) = &outcome.coloring else {
            return Ok(Err(outcome.status));
        };
        Ok(Ok(Start {
            labels: model.labels(coloring),
            least_misses: (outcome.lower_bound + wishes).max(0) as usize,
        }))
    }

    /// The people in a random order, dealt out to the groups in turn.
    fn dealt(&self) -> Vec<usize> {
        let groups = self.problem.sizes.groups;
        let mut labels: Vec<_> = (0..self.problem.people()).map(|at| at % groups).collect();
        labels.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(self.settings.seed));
        labels
    }

    /// The second solve, and the last exchanges. Values are diversities times the problem's sign, so
    /// that less is better.
    fn improve(&self, start: Start, progress: &mut dyn FnMut(&Progress)) -> Result<Grouping> {
        let problem = self.problem;
        let Start {
            mut labels,
            least_misses,
        } = start;
        let mut bound = bounds::plain(problem);

        let mut is_closed = problem.sizes.groups == 1 || self.value(&labels) <= bound;
        if !is_closed && !self.settings.stop.is_raised() {
            let solved = self.solve(labels, bound, progress)?;
            labels = solved.labels;
            bound = bound.max(solved.bound);
            is_closed = solved.is_closed;
        }
        descent::descend(problem, &mut labels, &self.settings.stop);

        let diversity = problem.diversity(&labels);
        let value = problem.sign() * diversity;
        if problem.sizes.groups == 1 {
            bound = value;
        }
        let bound = bound.min(value).abs();
        let has_fewest_misses = problem.preferences.misses(&labels) == least_misses;
        Ok(Grouping {
            labels: self.renumbered(labels),
            diversity,
            bound,
            least_misses,
            is_optimal: has_fewest_misses && is_closed && gap(diversity, bound) <= OPTIMAL_GAP,
        })
    }

    fn value(&self, labels: &[usize]) -> f64 {
        self.problem.sign() * self.problem.diversity(labels)
    }

    /// Has the solver improve a grouping. `bound` holds for the values of all.
    fn solve(
        &self,
        mut labels: Vec<usize>,
        bound: f64,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Solved> {
        let problem = self.problem;
        let preferences = &problem.preferences;
        let misses = preferences.misses(&labels);

        // A lower price for a miss is easier on the solver, so the start is first made a good one.
        let mut miss_price = None;
        if misses > 0 {
            descent::descend(problem, &mut labels, &self.settings.stop);
            miss_price = Some(self.value(&labels) - bound);
        }
        let scale = Scale::new(problem, miss_price.unwrap_or(0.0));
        let miss_cost = miss_price.map(|price| scale.miss_cost(price));
        let model = Model::of_distances(problem, scale, miss_cost)?;

        // What a grouping with these misses costs besides its value.
        let besides = |misses: usize| {
            miss_cost.unwrap_or(0) * (misses as Cost - preferences.wishes.len() as Cost)
        };
        let own = scale.cost(self.value(&labels)).abs() as f64;
        let mut settings = self.settings.clone();
        settings.start = model.valid_coloring(&labels);
        settings.time_limit = self.second_limit();
        settings.gap = ASKED_GAP * own / (own + besides(misses).abs() as f64).max(1.0);

        let watch = |snapshot: &Snapshot| {
            let value = |cost: Cost| scale.value(cost - besides(misses));
            if let Some(best) = snapshot.progress.rigidity.map(value) {
                progress(&Progress {
                    seconds: self.started.elapsed().as_secs_f64(),
                    gap: gap(
                        best.abs(),
                        value(snapshot.progress.lower_bound).max(bound).abs(),
                    ),
                });
            }
        };
        let outcome = robcol::solve_with_progress(&model.instance, &settings, watch)?;

        if let Some(found) = outcome
            .coloring
            .as_ref()
            .map(|coloring| model.labels(coloring))
            && preferences.misses(&found) <= misses
        {
            labels = found;
        }
        Ok(Solved {
            bound: scale.value(outcome.lower_bound - besides(preferences.misses(&labels))),
            is_closed: matches!(
                outcome.stopped,
                StopReason::Proved | StopReason::GapLimit | StopReason::Finished
            ),
            labels,
        })
    }

    fn second_limit(&self) -> Option<Duration> {
        let left = self.settings.stop.remaining()?;
        let pairs = self.problem.people().pow(2) / 2;
        let reserved = left.saturating_sub(RESERVE_PER_PAIR * pairs as u32);
        Some(reserved.max(left.mul_f64(LEAST_SECOND_SHARE)))
    }

    /// Groups that no rule tells apart are numbered as they first occur.
    fn renumbered(&self, labels: Vec<usize>) -> Vec<usize> {
        let mut demands = self.problem.rules.iter().map(|rule| &rule.demand);
        if demands.any(|demand| matches!(demand, Demand::Within(..))) {
            return labels;
        }
        robcol::Coloring::new(labels).colors().to_vec()
    }
}

/// What the second solve came to.
struct Solved {
    labels: Vec<usize>,
    /// On the values of the groupings that have no more misses than this one.
    bound: f64,
    /// It ended by itself.
    is_closed: bool,
}
