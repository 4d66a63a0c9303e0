//! Rounds of annealing, with one run for each thread. Runs grow longer from round to round, so a
//! stop at any time finds a cooled timetable, and the strategy that does worst drops out. It ends
//! once nothing has improved for long, or with one run that takes the rest of the time.

use std::time::{Duration, Instant};

use robcol_exact::in_parallel;

use super::annealer::{self, Run, Strategy};
use super::{Problem, Solution, SpacingCost};

use crate::search::Search;

const FIRST_SWEEPS: u64 = 300;
const GROWTH: u64 = 3;
/// From this many sweeps for each group on, several runs find more than one long one.
const LONGEST_SWEEPS: u64 = 4_000;
/// Where little is free to move, as in a repair, this many are enough.
const BRIEF_SWEEPS: u64 = 2_700;
/// Shorter runs say little about which strategy suits long ones.
const TELLING_SWEEPS: u64 = 20_000;
/// Runs differ by chance as much as strategies do, so the second best stays too.
const KEPT_STRATEGIES: usize = 2;
/// It ends after this many of the longest rounds without a gain, or as many as came before them.
const IDLE_ROUNDS: u64 = 8;
/// A smaller fraction of the cost does not count as a gain.
const LEAST_GAIN: f64 = 0.000_5;
/// The last run leaves this fraction of the time that is left, so that it ends by itself.
const TIME_MARGIN: f64 = 0.01;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Thoroughness {
    Full,
    Brief,
}

/// How the search was going when it ended.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Trend {
    /// Nothing had improved for long.
    Settled,
    /// The run was stopped before its first round.
    NotBegun,
    /// Its time ran out. The last two thirds of it had gained this fraction of the cost.
    CutShort { gain: f64 },
}

/// The best solution, which is no worse than `start`.
pub(super) fn anneal(
    problem: &Problem,
    start: Solution,
    lower_bound: SpacingCost,
    thoroughness: Thoroughness,
    search: &mut Search,
) -> (Solution, Trend) {
    let stop = search.settings().stop.clone();
    let threads = search.settings().thread_count();
    let mut rounds = Rounds::new(problem, thoroughness, threads, search.settings().seed);
    let mut best = start;
    let mut history = vec![(search.seconds(), best.cost)];

    while best.cost > lower_bound && !rounds.is_settled() {
        if rounds.has_had_last || stop.is_raised() {
            return (best, cut_short(&history, search.seconds()));
        }

        let runs = rounds.next_runs(stop.remaining().unwrap_or(Duration::MAX));
        let started = Instant::now();
        let results = in_parallel(&runs, threads, |&run| {
            annealer::anneal(problem, &best, run, &stop)
        });
        rounds.learn(&runs, &results, best.cost, started.elapsed());

        for result in results.into_iter().flatten() {
            if result.cost < best.cost {
                best = result;
            }
        }
        history.push((search.seconds(), best.cost));
        search.tell(problem.nearness.per_student(best.cost, problem.term()));
    }
    (best, Trend::Settled)
}

/// A factor on a strategy's cost, for how it fares in runs that are longer than those so far.
fn handicap(strategy: Strategy) -> f64 {
    match strategy {
        Strategy::Staged => 0.98,
        Strategy::Whole => 1.0,
        Strategy::Strict => 1.02,
    }
}

/// `history` has the best cost at some times, from the start on.
fn cut_short(history: &[(f64, SpacingCost)], now: f64) -> Trend {
    if history.len() == 1 {
        return Trend::NotBegun;
    }

    let early = history
        .iter()
        .rfind(|(seconds, _)| *seconds <= now / 3.0)
        .unwrap_or(&history[0]);
    let last = history[history.len() - 1];
    Trend::CutShort {
        gain: 1.0 - last.1 as f64 / early.1 as f64,
    }
}

/// What decides the next round's runs.
struct Rounds {
    strategies: Vec<Strategy>,
    threads: usize,
    seed: u64,
    sweeps: u64,
    longest: u64,
    /// The sweeps that may pass without a gain, at the least.
    patience: u64,
    /// The sweeps of one run of each round so far, and of those up to the last gain.
    spent: u64,
    spent_at_gain: u64,
    seconds_per_sweep: f64,
    has_had_last: bool,
}

impl Rounds {
    fn new(problem: &Problem, thoroughness: Thoroughness, threads: usize, seed: u64) -> Self {
        let mut strategies = vec![Strategy::Staged, Strategy::Whole];
        if problem.limits.most_risk.is_some() {
            strategies.push(Strategy::Strict);
        }

        let (longest, patience) = match thoroughness {
            Thoroughness::Full => {
                let longest = LONGEST_SWEEPS * problem.groups.len() as u64;
                (longest, IDLE_ROUNDS * longest)
            }
            Thoroughness::Brief => (BRIEF_SWEEPS, BRIEF_SWEEPS),
        };
        Self {
            strategies,
            threads,
            seed,
            sweeps: FIRST_SWEEPS,
            longest,
            patience,
            spent: 0,
            spent_at_gain: 0,
            seconds_per_sweep: 0.0,
            has_had_last: false,
        }
    }

    fn is_settled(&self) -> bool {
        self.spent - self.spent_at_gain >= self.patience.max(self.spent_at_gain)
    }

    fn next_runs(&mut self, time_left: Duration) -> Vec<Run> {
        let seconds_left = time_left.as_secs_f64() * (1.0 - TIME_MARGIN);
        let batches = self.strategies.len().div_ceil(self.threads);
        let following = (GROWTH * self.sweeps).min(self.longest);
        let needed = (batches as u64 * self.sweeps + following) as f64 * self.seconds_per_sweep;

        // If this round would leave too little for the next, the two become one.
        let mut time = None;
        if needed > seconds_left {
            self.has_had_last = true;
            self.strategies.truncate(self.threads);
            self.sweeps = (seconds_left / self.seconds_per_sweep) as u64 + 1;
            time = Some(Duration::from_secs_f64(seconds_left));
        }

        let count = self.strategies.len().next_multiple_of(self.threads);
        let mut runs = Vec::new();
        for &strategy in self.strategies.iter().cycle().take(count) {
            self.seed = self.seed.wrapping_add(1 << 32);
            runs.push(Run {
                strategy,
                sweeps: self.sweeps,
                time,
                seed: self.seed,
            });
        }
        runs
    }

    fn learn(
        &mut self,
        runs: &[Run],
        results: &[Option<Solution>],
        best_before: SpacingCost,
        time: Duration,
    ) {
        let cost_of = |strategy: Strategy| {
            let own = runs
                .iter()
                .zip(results)
                .filter(|(run, _)| run.strategy == strategy);
            let costs = own.filter_map(|(_, result)| Some(result.as_ref()?.cost));
            costs.min().unwrap_or(SpacingCost::MAX)
        };
        let handicapped = |&strategy: &Strategy| cost_of(strategy) as f64 * handicap(strategy);
        self.strategies
            .sort_by(|a, b| handicapped(a).total_cmp(&handicapped(b)));
        if self.sweeps >= TELLING_SWEEPS {
            self.strategies.truncate(KEPT_STRATEGIES);
        }

        let costs = results.iter().flatten().map(|result| result.cost);
        let least = costs.min().unwrap_or(SpacingCost::MAX);

        self.spent += self.sweeps;
        if (least as f64) < best_before as f64 * (1.0 - LEAST_GAIN) {
            self.spent_at_gain = self.spent;
        }

        let batches = runs.len().div_ceil(self.threads) as u64;
        self.seconds_per_sweep = time.as_secs_f64() / (batches * self.sweeps) as f64;
        self.sweeps = (GROWTH * self.sweeps).min(self.longest);
    }
}
