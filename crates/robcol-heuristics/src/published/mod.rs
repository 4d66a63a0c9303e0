//! The heuristics that users can choose, most of them as the papers give them.

mod annealing;
mod genetic;
mod grasp;
mod scatter;
mod tabu;

use rand::{RngExt, SeedableRng};
use robcol_core::{Cost, Incumbent, Stop};

use crate::table::MoveTable;
use crate::{LocalSearch, Random, backtrack};

/// A method that looks for good colorings and proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// Simulated annealing: ours, or with [`Parameters::published`] that of the 2011 paper.
    Anneal,
    /// Tabu search over swaps.
    Tabu,
    /// Random greedy colorings, each improved by single moves.
    Grasp,
    /// Scatter search.
    Scatter,
    /// Yáñez and Ramírez's genetic algorithm.
    Genetic,
    /// Backtracking that may pass over the cheapest color only a few times.
    PartialEnumeration,
}

impl Heuristic {
    /// Its name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Anneal => "anneal",
            Self::Tabu => "tabu",
            Self::Grasp => "grasp",
            Self::Scatter => "scatter",
            Self::Genetic => "genetic",
            Self::PartialEnumeration => "partial-enumeration",
        }
    }
}

/// The heuristics' parameters. What is `None` takes the value that the papers use.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// Anneal by the published schedule.
    pub published: bool,
    /// Independent runs, of which the best counts.
    pub restarts: Option<u64>,
    /// Tabu iterations, generations, or the moves of our annealer or of the enumeration.
    pub iterations: Option<u64>,
    /// μ: what an edge inside a class costs, in multiples of the largest penalty.
    pub conflict_weight: Option<f64>,
    /// The published annealer's factor from one temperature to the next, in (0, 1).
    pub cooling: Option<f64>,
    /// The published annealer's factor from one stage's length to the next, from 1.
    pub growth: Option<f64>,
    /// The iterations for which a vertex may not return to a color.
    pub tenure: Option<u64>,
    /// The colorings of GRASP, of scatter search's first pool, or of a generation.
    pub population: Option<usize>,
    /// The size of scatter search's reference set.
    pub reference_set: Option<usize>,
    /// The colorings that scatter search takes on the way from one parent to another.
    pub path_steps: Option<usize>,
    /// Decode an order with the lowest-numbered open colors, and not the cheapest.
    pub first_fit: bool,
    /// The probability that a couple is crossed.
    pub crossover: Option<f64>,
    /// The probability that an individual mutates.
    pub mutation: Option<f64>,
    /// The most times that partial enumeration passes over the cheapest color on a path.
    pub discrepancies: Option<usize>,
}

/// Without a time limit, our annealer and the enumeration get this many times the quick effort.
const DEFAULT_EFFORT: u64 = 128;
/// Our annealer ends early once this many runs in a row, each twice as long, find the same best.
const AGREEING_RUNS: u32 = 7;

/// Runs the heuristic, and returns the moves that it evaluated.
pub fn run(heuristic: Heuristic, parameters: &Parameters, incumbent: &Incumbent, seed: u64) -> u64 {
    let mut walk = Walk::new(incumbent, seed);
    for _ in 0..parameters.restarts.unwrap_or(1) {
        if incumbent.is_done() {
            break;
        }
        match heuristic {
            Heuristic::Anneal if parameters.published => annealing::run(&mut walk, parameters),
            Heuristic::Anneal => walk.moves += anneal(incumbent, parameters, walk.rng.random()),
            Heuristic::Tabu => tabu::run(&mut walk, parameters),
            Heuristic::Grasp => grasp::run(&mut walk, parameters),
            Heuristic::Scatter => scatter::run(&mut walk, parameters),
            Heuristic::Genetic => genetic::run(&mut walk, parameters),
            Heuristic::PartialEnumeration => return enumerate(incumbent, parameters),
        }
    }
    walk.moves
}

fn total_effort(incumbent: &Incumbent, parameters: &Parameters) -> u64 {
    parameters.iterations.unwrap_or(match incumbent.stop().remaining() {
        Some(_) => u64::MAX,
        None => (DEFAULT_EFFORT * LocalSearch::quick_effort(incumbent.instance())).min(1 << 30),
    })
}

fn anneal(incumbent: &Incumbent, parameters: &Parameters, seed: u64) -> u64 {
    let (total, started) = (total_effort(incumbent, parameters), std::time::Instant::now());
    let mut search = LocalSearch::new(seed);
    let (mut effort, mut spent, mut agreeing) =
        (LocalSearch::quick_effort(incumbent.instance()), 0, 0);
    while spent < total && agreeing < AGREEING_RUNS && !incumbent.is_done() {
        let before = incumbent.rigidity();
        spent += search.improve(incumbent, effort.min(total - spent));
        let agrees =
            before.is_some() && before == incumbent.rigidity() && before == search.last_result();
        agreeing = if agrees { agreeing + 1 } else { 0 };
        effort = effort.saturating_mul(2);
        // A run that the time limit cuts off while still hot is wasted, so the last one is fitted.
        if let (Some(left), None) = (incumbent.stop().remaining(), parameters.iterations) {
            let affordable =
                (0.95 * spent as f64 * left.div_duration_f64(started.elapsed())) as u64;
            if affordable < effort.saturating_mul(3) {
                effort = affordable.max(1_000);
            }
        }
    }
    spent
}

fn enumerate(incumbent: &Incumbent, parameters: &Parameters) -> u64 {
    let (total, mut spent) = (total_effort(incumbent, parameters), 0);
    for allowed in 0..=parameters.discrepancies.unwrap_or(usize::MAX / 2) {
        let result = backtrack::search(incumbent, total - spent, Some(allowed), None);
        spent += result.work;
        if result.exhausted || spent >= total || incumbent.is_done() {
            break;
        }
    }
    spent
}

/// A walk through colorings that may have conflicts, valued as the papers do: rigidity plus μ for
/// each edge inside a class. Values are in multiples of the largest penalty, which is 1 there.
struct Walk<'a, 'b> {
    incumbent: &'b Incumbent<'a>,
    table: MoveTable<'a>,
    rng: Random,
    per_cost: f64,
    conflict_weight: f64,
    moves: u64,
}

impl<'a, 'b> Walk<'a, 'b> {
    fn new(incumbent: &'b Incumbent<'a>, seed: u64) -> Self {
        let instance = incumbent.instance();
        let listed = (0..instance.vertex_count()).flat_map(|v| instance.listed(v)).map(|(_, p)| p);
        let (factor, weights) = instance.product();
        let heaviest = weights.iter().max().map_or(0, |weight| factor * weight * weight);
        let per_cost = 1.0 / listed.fold(heaviest.max(1), Cost::max) as f64;
        let (table, rng) = (MoveTable::new(instance), Random::seed_from_u64(seed));
        Self { incumbent, table, rng, per_cost, conflict_weight: 1.0, moves: 0 }
    }

    /// A walk that it cuts short may leave vertices uncolored.
    fn stop(&self) -> &'b Stop {
        self.incumbent.stop()
    }

    fn weigh(&self, (rigidity, conflicts): (Cost, i64)) -> f64 {
        rigidity as f64 * self.per_cost + conflicts as f64 * self.conflict_weight
    }

    fn value(&self) -> f64 {
        self.weigh((self.table.rigidity(), self.table.conflicts()))
    }

    /// Offers the current coloring, if it is valid and the best so far.
    fn offer(&self) {
        let better = self.incumbent.rigidity().is_none_or(|best| self.table.rigidity() < best);
        if better && self.table.conflicts() == 0 {
            self.incumbent.offer(self.table.coloring());
        }
    }

    /// A random vertex, and a random color other than its own if there is one.
    fn random_move(&mut self) -> (usize, usize) {
        let (v, k) = (self.rng.random_range(0..self.table.n), self.table.k);
        (v, (self.table.colors()[v] + self.rng.random_range(1..k.max(2))) % k)
    }
}
