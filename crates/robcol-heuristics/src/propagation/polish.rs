//! Plain annealing on weighted ties, a vertex at a time and in their order. With few colors that is several
//! times as fast as the annealer that keeps every coloring valid.

use rand::Rng;
use robcol_core::Stop;

use crate::Random;
use crate::population::{Penalties, Ties};

/// The number of precomputed rises that a move may make.
const THRESHOLDS: usize = 2048;
/// The temperature changes this many times, or with every fourth sweep if those are fewer.
const STAGES: usize = 50;
/// Trying this many colors, or updating this many entries, takes about as long as one annealing move.
const STEPS_PER_MOVE: u64 = 5;

/// A coloring, and the weight of the ties within its classes.
#[derive(Clone, Debug)]
pub(super) struct Scored {
    pub(super) weight: i64,
    pub(super) colors: Vec<usize>,
}

/// Cools from the first temperature to the second. Returns the best coloring, and the work.
pub(super) fn polish(
    (ties, k): (&Penalties, usize),
    mut colors: Vec<usize>,
    ((hot, cold), sweeps): ((f32, f32), usize),
    rng: &mut Random,
    stop: &Stop,
) -> (Scored, u64) {
    let (mut table, mut weight, mut steps) = (vec![0; colors.len() * k], 0, 0);
    for (v, &color) in colors.iter().enumerate() {
        weight += i64::from(table[v * k + color]);
        for (u, tie) in ties.of(v) {
            table[u * k + color] += tie;
        }
        steps += ties.of(v).len();
    }
    let mut best = Scored { weight, colors: colors.clone() };
    let draws: Vec<_> =
        (0..THRESHOLDS).map(|at| -((at as f32 + 0.5) / THRESHOLDS as f32).ln()).collect();
    let stages = STAGES.min(sweeps.div_ceil(4));
    for stage in 1..=stages {
        let temperature = hot * (cold / hot).powf(stage as f32 / stages as f32);
        let allowed: [i32; THRESHOLDS] = std::array::from_fn(|at| (temperature * draws[at]) as i32);
        for _ in (0..sweeps / stages).take_while(|_| !stop.is_raised()) {
            let mut state = rng.next_u64();
            for (v, color) in colors.iter_mut().enumerate() {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                let other = (((state >> 32 & 0xF_FFFF) * (k as u64 - 1)) >> 20) as usize;
                let (old, new) = (*color, other + usize::from(other >= *color));
                let change = table[v * k + new] - table[v * k + old];
                if change <= allowed[(state >> 53) as usize % THRESHOLDS] {
                    weight += i64::from(change);
                    *color = new;
                    for (u, tie) in ties.of(v) {
                        table[u * k + old] -= tie;
                        table[u * k + new] += tie;
                    }
                    steps += 4 + ties.of(v).len() / 2;
                }
            }
            steps += colors.len();
            if weight < best.weight {
                best.weight = weight;
                best.colors.copy_from_slice(&colors);
            }
        }
    }
    (best, (steps + (stages + 4) * THRESHOLDS) as u64 / STEPS_PER_MOVE)
}
