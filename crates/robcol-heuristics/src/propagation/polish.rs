//! Plain annealing on weighted ties, a vertex at a time and in their order. With few colors that is
//! several times as fast as the annealer that keeps every coloring valid.

use rand::Rng;
use robcol_core::Stop;
use robcol_core::search::Effort;

use crate::Random;
use crate::draws::{below, next_state};
use crate::population::{Penalties, Ties};

/// The number of precomputed rises that a move may make.
const THRESHOLDS: usize = 2048;
/// The temperature changes this many times,
const STAGES: usize = 50;
/// unless a stage would then have fewer sweeps than this.
const LEAST_SWEEPS: usize = 4;
/// Making a move takes this many steps, besides the entries that it updates. So does making one
/// threshold.
const SLOW_STEPS: usize = 4;
/// Trying this many colors, or updating this many entries, takes about as long as one annealing
/// move.
const STEPS_PER_MOVE: u64 = 5;

/// A coloring, and the weight of the ties within its classes.
#[derive(Clone, Debug)]
pub(super) struct Scored {
    pub(super) weight: i64,
    pub(super) colors: Vec<usize>,
}

/// From which temperature to which, in how many sweeps over the vertices.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub(super) hot: f32,
    pub(super) cold: f32,
    pub(super) sweeps: usize,
}

/// A coloring, with the weight of each vertex's ties to each class.
struct Walk<'a> {
    ties: &'a Penalties,
    k: usize,
    current: Scored,
    table: Vec<i32>,
    steps: usize,
}

/// Anneals a coloring with k colors. Returns the best one that it met, and the effort.
pub(super) fn polish(
    ties: &Penalties,
    k: usize,
    colors: Vec<usize>,
    Schedule { hot, cold, sweeps }: Schedule,
    rng: &mut Random,
    stop: &Stop,
) -> (Scored, Effort) {
    let mut walk = Walk::new(ties, k, colors);
    let mut best = walk.current.clone();
    let draws: Vec<_> = (0..THRESHOLDS)
        .map(|at| -((at as f32 + 0.5) / THRESHOLDS as f32).ln())
        .collect();

    let stages = STAGES.min(sweeps.div_ceil(LEAST_SWEEPS));
    for stage in 1..=stages {
        let temperature = hot * (cold / hot).powf(stage as f32 / stages as f32);
        let allowed = std::array::from_fn(|at| (temperature * draws[at]) as i32);
        for _ in (0..sweeps / stages).take_while(|_| !stop.is_raised()) {
            walk.sweep(&allowed, rng.next_u64());
            if walk.current.weight < best.weight {
                best.weight = walk.current.weight;
                best.colors.copy_from_slice(&walk.current.colors);
            }
        }
    }

    let steps = walk.steps + (stages + SLOW_STEPS) * THRESHOLDS;
    (best, steps as u64 / STEPS_PER_MOVE)
}

impl<'a> Walk<'a> {
    fn new(ties: &'a Penalties, k: usize, colors: Vec<usize>) -> Self {
        let mut table = vec![0; colors.len() * k];
        let mut weight = 0;
        let mut steps = 0;
        for (v, &color) in colors.iter().enumerate() {
            weight += i64::from(table[v * k + color]);
            for (u, tie) in ties.of(v) {
                table[u * k + color] += tie;
            }
            steps += ties.of(v).len();
        }
        Self {
            ties,
            k,
            current: Scored { weight, colors },
            table,
            steps,
        }
    }

    /// Proposes one other color to each vertex. `allowed` has the rises to draw from.
    fn sweep(&mut self, allowed: &[i32; THRESHOLDS], mut state: u64) {
        let k = self.k;
        let table = &mut self.table[..];
        let mut weight = self.current.weight;
        let mut steps = self.current.colors.len();

        for (v, color) in self.current.colors.iter_mut().enumerate() {
            state = next_state(state);
            let other = below(state >> 32, k - 1);
            let old = *color;
            let new = other + usize::from(other >= old);

            let change = table[v * k + new] - table[v * k + old];
            if change <= allowed[(state >> 53) as usize % THRESHOLDS] {
                weight += i64::from(change);
                *color = new;
                for (u, tie) in self.ties.of(v) {
                    table[u * k + old] -= tie;
                    table[u * k + new] += tie;
                }
                steps += SLOW_STEPS + self.ties.of(v).len() / 2;
            }
        }

        self.current.weight = weight;
        self.steps += steps;
    }
}
