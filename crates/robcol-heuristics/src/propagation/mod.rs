//! Belief propagation on the penalties, for large instances with few colors. Annealing freezes there before
//! it has found the best outline of a coloring. Beliefs find that outline, and a short annealing the details.

mod messages;
mod polish;

use rand::{RngExt, SeedableRng};
use robcol_core::{Coloring, Incumbent, Instance};

use self::messages::{Messages, RUNS};
use self::polish::{Scored, polish};
use crate::Random;
use crate::population::Penalties;

/// The temperature of the beliefs, as a share of the critical one. Each attempt draws its own.
const TEMPERATURE: std::ops::Range<f32> = 0.55..0.85;
/// The reinforcement rises from 0 to a value in this range.
const REINFORCEMENT: std::ops::Range<f32> = 0.2..0.5;
/// The sweeps of the beliefs, of the quench that tells which run is best, and of the shortest annealing.
const SWEEPS: (usize, usize, usize) = (250, 40, 2_000);
/// Annealing starts at this share of the beliefs' temperature, and ends at this share of a typical tie.
const ANNEALING: (f32, f32) = (0.6, 0.15);
/// Where annealing gains one part in this many, the beliefs were of little use, as on a graph with many
/// triangles. The next annealing is then longer, up to this many doublings.
const TELLING_GAIN: i64 = 100;
const MAX_DOUBLINGS: u32 = 6;
/// One attempt in this many is not drawn to the best coloring.
const FRESH: u32 = 4;
/// Such an attempt has this many times the sweeps, unless it is the first.
const FRESH_LENGTH: usize = 3;
/// The pull of the best coloring on a mean vertex, in temperatures.
const PULL: std::ops::Range<f32> = 0.03..0.14;
/// Working on this many messages, each for one color, takes about as long as one annealing move.
const MESSAGES_PER_MOVE: usize = 9;

/// A seeded search that can be run again and again. It sees listed penalties only, and no product rule.
#[derive(Debug)]
pub struct Propagation {
    rng: Random,
    /// Made in the first run.
    state: Option<State>,
    attempts: u32,
    /// Annealing has been made twice as long this many times.
    doublings: u32,
}

#[derive(Debug)]
struct State {
    ties: Penalties,
    messages: Messages,
    critical: f32,
    typical: f32,
}

impl Propagation {
    /// A search whose every choice follows from `seed`.
    pub fn new(seed: u64) -> Self {
        Self { rng: Random::seed_from_u64(seed), state: None, attempts: 0, doublings: 0 }
    }

    /// The bytes that its tables take.
    pub fn memory(instance: &Instance) -> usize {
        let (pairs, n) = (instance.related_count(), instance.vertex_count());
        (pairs + 3 * n) * instance.usable_colors() * RUNS * size_of::<f32>() + 32 * pairs
    }

    /// What the beliefs of one attempt take.
    pub fn least_effort(instance: &Instance) -> u64 {
        let messages = 2 * instance.related_count() + 4 * instance.vertex_count();
        (SWEEPS.0 * messages * (instance.usable_colors() + 1) / MESSAGES_PER_MOVE) as u64
    }

    /// Makes attempts for about `effort` moves, on the same instance as before, and returns the moves.
    pub fn improve(&mut self, incumbent: &Incumbent, effort: u64) -> u64 {
        let mut spent = 0;
        while spent < effort && !incumbent.is_done() {
            spent += self.attempt(incumbent);
        }
        spent
    }

    fn attempt(&mut self, incumbent: &Incumbent) -> u64 {
        let (instance, stop, rng) = (incumbent.instance(), incumbent.stop(), &mut self.rng);
        let k = instance.usable_colors();
        let State { ties, messages, critical, typical } = self.state.get_or_insert_with(|| {
            let ties = Penalties::new(instance);
            let messages = Messages::new(&ties, instance.vertex_count(), k);
            let (critical, typical) = (messages.critical_temperature(), messages.typical_weight());
            State { ties, messages, critical, typical }
        });
        let temperature = *critical * rng.random_range(TEMPERATURE);
        messages.restart(temperature, rng);
        let fresh = self.attempts.is_multiple_of(FRESH);
        if let Some(best) = incumbent.coloring().filter(|_| !fresh) {
            draw_towards(&best, messages, rng);
        }
        let sweeps = SWEEPS.0 * if fresh && self.attempts > 0 { FRESH_LENGTH } else { 1 };
        self.attempts += 1;
        let last = rng.random_range(REINFORCEMENT);
        for sweep in (0..sweeps).take_while(|_| !stop.is_raised()) {
            messages.sweep(last * sweep as f32 / sweeps as f32);
        }
        let mut work = Self::least_effort(instance) * sweeps as u64 / SWEEPS.0 as u64;
        let hot = ANNEALING.0 * temperature;
        let cold = (ANNEALING.1 * *typical).min(hot / 2.0);
        let mut cool = |colors, schedule| {
            let (scored, spent) = polish((ties, k), colors, schedule, rng, stop);
            work += spent;
            scored
        };
        let runs = (0..RUNS).map(|run| cool(messages.coloring(run), ((hot / 2.0, cold), SWEEPS.1)));
        if let Some(Scored { colors, weight }) = runs.min_by_key(|scored| scored.weight) {
            // Lengths go 1, 2, 1, 4, 1, 2, 1, 8, …, so each gets the same share of the effort.
            let sweeps =
                SWEEPS.2 << (self.doublings + self.attempts.trailing_zeros()).min(MAX_DOUBLINGS);
            let done = cool(colors, ((hot, cold), sweeps));
            self.doublings = match weight - done.weight > weight / TELLING_GAIN {
                true => (self.doublings + 1).min(MAX_DOUBLINGS - 1),
                false => self.doublings.saturating_sub(1),
            };
            incumbent.offer(Coloring::new(done.colors));
        }
        work
    }
}

/// Each run feels the coloring in its own way: weakly on all vertices, or strongly on a few.
fn draw_towards(coloring: &Coloring, messages: &mut Messages, rng: &mut Random) {
    for run in 0..RUNS {
        let share = 0.5f32.powi(rng.random_range(0..5));
        let odds = (rng.random_range(PULL) / share).exp();
        for (v, &color) in coloring.colors().iter().enumerate() {
            if rng.random::<f32>() < share {
                messages.favor(run, v, color, odds);
            }
        }
    }
}
