//! Belief propagation on the penalties, for large kernels with few colors. Annealing freezes there
//! before it has found the best outline of a coloring. Beliefs find that outline, and a short
//! annealing the details.

mod messages;
mod polish;

use rand::{RngExt, SeedableRng};
use robcol_core::Coloring;
use robcol_core::search::{Effort, Incumbent, Kernel};

use self::messages::{Messages, RUNS};
use self::polish::{Schedule, polish};
use crate::Random;
use crate::population::Penalties;

/// The temperature of the beliefs, as a share of the critical one. Each attempt draws its own.
const TEMPERATURE: std::ops::Range<f32> = 0.55..0.85;
/// The reinforcement rises from 0 to a value in this range.
const REINFORCEMENT: std::ops::Range<f32> = 0.2..0.5;
/// The sweeps of the beliefs,
const BELIEF_SWEEPS: usize = 250;
/// of the quench that tells which run is best,
const QUENCH_SWEEPS: usize = 40;
/// and of the shortest annealing.
const ANNEALING_SWEEPS: usize = 2_000;
/// Annealing starts at this share of the beliefs' temperature,
const HOT: f32 = 0.6;
/// and ends at this share of a typical tie.
const COLD: f32 = 0.15;
/// Where annealing gains one part in this many, the beliefs were of little use, as on a graph with
/// many triangles. The next annealing is then longer, up to this many doublings.
const TELLING_GAIN: i64 = 100;
const MAX_DOUBLINGS: u32 = 6;
/// One attempt in this many is not drawn to the best coloring.
const FRESH: u32 = 4;
/// Such an attempt has this many times the sweeps, unless it is the first.
const FRESH_LENGTH: usize = 3;
/// The pull of the best coloring on a mean vertex, in temperatures.
const PULL: std::ops::Range<f32> = 0.03..0.14;
/// It acts on a share of the vertices that is 1, halved fewer than this many times.
const PULL_HALVINGS: i32 = 5;
/// What the ties and the lists take for a pair, besides its messages.
const PAIR_BYTES: usize = 32;
/// Working on this many messages, each for one color, takes about as long as one annealing move.
const MESSAGES_PER_MOVE: usize = 9;

/// A seeded search that can be run again and again. It sees listed penalties only, and no product
/// rule.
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
        Self {
            rng: Random::seed_from_u64(seed),
            state: None,
            attempts: 0,
            doublings: 0,
        }
    }

    /// The bytes that its tables take.
    pub fn memory(kernel: &Kernel) -> usize {
        // A message for each pair, and for each vertex a belief, a field, and the tables of
        // annealing.
        let rows = kernel.related_count() + 3 * kernel.vertex_count();
        let row_bytes = kernel.usable_colors() * RUNS * size_of::<f32>();
        rows * row_bytes + PAIR_BYTES * kernel.related_count()
    }

    /// What the beliefs of one attempt take.
    pub fn least_effort(kernel: &Kernel) -> Effort {
        // A pair is worked on from both ends, and a vertex's own belief takes as long as four
        // messages.
        let messages = 2 * kernel.related_count() + 4 * kernel.vertex_count();
        (BELIEF_SWEEPS * messages * (kernel.usable_colors() + 1) / MESSAGES_PER_MOVE) as u64
    }

    /// Makes attempts for about this much effort, on the same kernel as before, and returns what it
    /// spent.
    pub fn improve(&mut self, incumbent: &Incumbent, effort: Effort) -> Effort {
        let mut spent = 0;
        while spent < effort && !incumbent.is_done() {
            spent += self.attempt(incumbent);
        }
        spent
    }

    fn attempt(&mut self, incumbent: &Incumbent) -> Effort {
        let kernel = incumbent.kernel();
        let stop = incumbent.stop();
        let k = kernel.usable_colors();
        let rng = &mut self.rng;
        let State {
            ties,
            messages,
            critical,
            typical,
        } = self.state.get_or_insert_with(|| State::new(kernel));

        // Most attempts lean towards the best coloring.
        let temperature = *critical * rng.random_range(TEMPERATURE);
        messages.restart(temperature, rng);
        let is_fresh = self.attempts.is_multiple_of(FRESH);
        if !is_fresh && let Some(best) = incumbent.coloring() {
            draw_towards(&best, messages, rng);
        }

        // Let the beliefs harden.
        let length = if is_fresh && self.attempts > 0 {
            FRESH_LENGTH
        } else {
            1
        };
        let sweeps = BELIEF_SWEEPS * length;
        let last_reinforcement = rng.random_range(REINFORCEMENT);
        for sweep in (0..sweeps).take_while(|_| !stop.is_raised()) {
            messages.sweep(last_reinforcement * sweep as f32 / sweeps as f32);
        }
        let mut spent = Self::least_effort(kernel) * length as u64;
        self.attempts += 1;

        // Quench each run, to see which is best.
        let hot = HOT * temperature;
        let cold = (COLD * *typical).min(hot / 2.0);
        let mut cool = |colors, schedule| {
            let (scored, more) = polish(ties, k, colors, schedule, rng, stop);
            spent += more;
            scored
        };
        let quench = Schedule {
            hot: hot / 2.0,
            cold,
            sweeps: QUENCH_SWEEPS,
        };
        let runs = (0..RUNS).map(|run| cool(messages.coloring(run), quench));
        let Some(quenched) = runs.min_by_key(|scored| scored.weight) else {
            return spent;
        };

        // Anneal that one. Lengths go 1, 2, 1, 4, 1, 2, 1, 8, …, so each gets the same share of the
        // effort.
        let doublings = (self.doublings + self.attempts.trailing_zeros()).min(MAX_DOUBLINGS);
        let annealed = cool(
            quenched.colors,
            Schedule {
                hot,
                cold,
                sweeps: ANNEALING_SWEEPS << doublings,
            },
        );
        self.doublings = if quenched.weight - annealed.weight > quenched.weight / TELLING_GAIN {
            (self.doublings + 1).min(MAX_DOUBLINGS - 1)
        } else {
            self.doublings.saturating_sub(1)
        };

        incumbent.offer(Coloring::new(annealed.colors));
        spent
    }
}

impl State {
    fn new(kernel: &Kernel) -> Self {
        let ties = Penalties::new(kernel);
        let messages = Messages::new(&ties, kernel.vertex_count(), kernel.usable_colors());
        Self {
            critical: messages.critical_temperature(),
            typical: messages.typical_weight(),
            ties,
            messages,
        }
    }
}

/// Each run feels the coloring in its own way: weakly on all vertices, or strongly on a few.
fn draw_towards(coloring: &Coloring, messages: &mut Messages, rng: &mut Random) {
    for run in 0..RUNS {
        let share = 0.5f32.powi(rng.random_range(0..PULL_HALVINGS));
        let odds = (rng.random_range(PULL) / share).exp();
        for (v, &color) in coloring.colors().iter().enumerate() {
            if rng.random::<f32>() < share {
                messages.favor(run, v, color, odds);
            }
        }
    }
}
