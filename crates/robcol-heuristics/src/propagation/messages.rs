//! Reinforced belief propagation. Each vertex tells each related one how likely its colors would be
//! without that one, at a temperature. A vertex also listens more and more to its own last belief,
//! so the beliefs harden into a coloring. Several runs go side by side, one in each lane of a
//! vector.

use multiversion::multiversion;
use rand::RngExt;

use crate::Random;
use crate::population::{Penalties, Ties};

pub(super) const RUNS: usize = 8;
/// No pair is quite forbidden, so that no message is 0.
const MAX_REPULSION: f32 = 0.98;
/// A product of this many messages cannot underflow, if it starts from at least `LEAST_BELIEF`.
const SAFE_PRODUCT: usize = 12;
const LEAST_BELIEF: f32 = 1e-9;

/// The search for the critical temperature starts at this share of a typical weight. A graph that
/// is too sparse to have one keeps that.
const LOWEST_TEMPERATURE: f32 = 0.4;
/// It then rises by each of these factors in turn, for as long as it stays below.
const TEMPERATURE_STEPS: [f32; 3] = [4.0, 1.4, 1.04];
/// First messages fall short of 1 by up to 255 times this, which breaks the symmetry of the colors.
const FIRST_NOISE: f32 = 2e-5;

type Lanes = [f32; RUNS];

#[derive(Debug)]
pub(super) struct Messages {
    colors: usize,
    /// For each vertex, the numbers of its pairs.
    pairs_of: Vec<Vec<u32>>,
    weights: Vec<f32>,
    /// For each pair, 1 − exp(−weight / temperature).
    repulsions: Vec<f32>,
    /// For each pair and color. The two ends take turns, so each overwrites what the other has
    /// said.
    messages: Vec<Lanes>,
    /// These two are for each vertex and color. A *field* is a lasting bias.
    beliefs: Vec<Lanes>,
    fields: Vec<Lanes>,
}

fn repulsion(weight: f32, temperature: f32) -> f32 {
    (1.0 - (-weight / temperature).exp()).min(MAX_REPULSION)
}

impl Messages {
    pub(super) fn new(ties: &Penalties, n: usize, colors: usize) -> Self {
        let mut pairs_of = vec![Vec::new(); n];
        let mut weights = Vec::new();
        for v in 0..n {
            for (u, weight) in ties.of(v).filter(|&(u, _)| u > v) {
                pairs_of[v].push(weights.len() as u32);
                pairs_of[u].push(weights.len() as u32);
                weights.push(weight as f32);
            }
        }

        Self {
            colors,
            pairs_of,
            repulsions: Vec::new(),
            messages: vec![[1.0; RUNS]; weights.len() * colors],
            beliefs: vec![[1.0; RUNS]; n * colors],
            fields: vec![[1.0; RUNS]; n * colors],
            weights,
        }
    }

    pub(super) fn typical_weight(&self) -> f32 {
        let mut weights = self.weights.clone();
        weights.sort_by(f32::total_cmp);
        weights.get(weights.len() / 2).copied().unwrap_or(1.0)
    }

    /// The temperature below which a small bias grows as it spreads (the Kesten–Stigum threshold).
    pub(super) fn critical_temperature(&self) -> f32 {
        let growth = |temperature: f32| {
            let passed = |&weight: &f32| {
                let repulsion = repulsion(weight, temperature);
                f64::from(repulsion / (self.colors as f32 - repulsion)).powi(2)
            };
            2.0 * self.weights.iter().map(passed).sum::<f64>() / self.pairs_of.len() as f64
        };

        let mut temperature = LOWEST_TEMPERATURE * self.typical_weight();
        for factor in TEMPERATURE_STEPS {
            while growth(temperature * factor) > 1.0 {
                temperature *= factor;
            }
        }
        temperature
    }

    /// Forgets all beliefs and fields.
    pub(super) fn restart(&mut self, temperature: f32, rng: &mut Random) {
        self.repulsions = self
            .weights
            .iter()
            .map(|&weight| repulsion(weight, temperature))
            .collect();
        self.fields.fill([1.0; RUNS]);
        for message in &mut self.messages {
            *message = rng
                .random::<[u8; RUNS]>()
                .map(|draw| 1.0 - f32::from(draw) * FIRST_NOISE);
        }
        self.beliefs.fill([1.0; RUNS]);
    }

    pub(super) fn favor(&mut self, run: usize, v: usize, color: usize, odds: f32) {
        self.fields[v * self.colors + color][run] = odds;
    }

    /// Updates every vertex once. Its last belief counts to the power `reinforcement`.
    pub(super) fn sweep(&mut self, reinforcement: f32) {
        sweep(self, reinforcement);
    }

    /// Each vertex's likeliest color in one run.
    pub(super) fn coloring(&self, run: usize) -> Vec<usize> {
        let likeliest = |beliefs: &[Lanes]| {
            (0..self.colors).max_by(|&a, &b| beliefs[a][run].total_cmp(&beliefs[b][run]))
        };
        self.beliefs
            .chunks(self.colors)
            .filter_map(likeliest)
            .collect()
    }
}

#[inline(always)]
fn each(a: Lanes, b: Lanes, apply: impl Fn(f32, f32) -> f32) -> Lanes {
    std::array::from_fn(|run| apply(a[run], b[run]))
}

/// Within a percent, for a positive base. A float's bits are nearly its logarithm, and a parabola
/// mends the rest.
#[inline(always)]
fn power(base: f32, exponent: f32) -> f32 {
    // What the lowest bit of the exponent counts, and the height of the parabola.
    const ONE: f32 = (1 << 23) as f32;
    const BOW: f32 = 0.345;
    let bow = |bits: i32| {
        let fraction = (bits & 0x7F_FFFF) as f32 / ONE;
        BOW * ONE * fraction * (1.0 - fraction)
    };

    let one = 1f32.to_bits() as i32;
    let bits = base.to_bits() as i32;
    let logarithm = (bits.wrapping_sub(one) as f32 + bow(bits)) * exponent;
    let bits = one.wrapping_add(logarithm as i32);
    f32::from_bits(bits.wrapping_sub(bow(bits) as i32) as u32)
}

/// Scales the beliefs to a sum of 1.
#[inline(always)]
fn normalize(beliefs: &mut [Lanes]) {
    let total = beliefs.iter().fold([0.0; RUNS], |total, &belief| {
        each(total, belief, |a, b| a + b)
    });
    for belief in beliefs {
        *belief = each(*belief, total, |belief, total| {
            belief / total + LEAST_BELIEF
        });
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn sweep(state: &mut Messages, reinforcement: f32) {
    // With k a constant, the compiler unrolls the loops over the colors, and keeps their values in
    // registers.
    match state.colors {
        2 => sweep_with(state, reinforcement, &mut [[0.0; RUNS]; 2 * 2]),
        3 => sweep_with(state, reinforcement, &mut [[0.0; RUNS]; 2 * 3]),
        4 => sweep_with(state, reinforcement, &mut [[0.0; RUNS]; 2 * 4]),
        5 => sweep_with(state, reinforcement, &mut [[0.0; RUNS]; 2 * 5]),
        k => sweep_with(state, reinforcement, &mut vec![[0.0; RUNS]; 2 * k]),
    }
}

/// `room` has two places for each color.
#[inline(always)]
fn sweep_with(state: &mut Messages, reinforcement: f32, room: &mut [Lanes]) {
    let k = room.len() / 2;
    let (beliefs, without) = room.split_at_mut(k);
    let vertices = state
        .beliefs
        .chunks_mut(k)
        .zip(state.fields.chunks(k))
        .zip(&state.pairs_of);

    for ((stored, fields), pairs) in vertices {
        // The belief is the field, times the reinforcement, times all messages.
        beliefs.copy_from_slice(stored);
        for (belief, &field) in beliefs.iter_mut().zip(&fields[..k]) {
            *belief = each(*belief, field, |belief, field| {
                field * power(belief, reinforcement)
            });
        }
        for some in pairs.chunks(SAFE_PRODUCT) {
            for &pair in some {
                for (belief, &message) in beliefs
                    .iter_mut()
                    .zip(&state.messages[pair as usize * k..][..k])
                {
                    *belief = each(*belief, message, |a, b| a * b);
                }
            }
            normalize(beliefs);
        }
        stored.copy_from_slice(beliefs);

        // Each related vertex hears the belief without its own message.
        for &pair in pairs {
            let messages = &mut state.messages[pair as usize * k..][..k];
            let mut total = [0.0; RUNS];
            for ((odds, &belief), &message) in without.iter_mut().zip(&*beliefs).zip(&*messages) {
                *odds = each(belief, message, |a, b| a / b);
                total = each(total, *odds, |a, b| a + b);
            }
            let factor = each([state.repulsions[pair as usize]; RUNS], total, |a, b| a / b);
            for (message, &odds) in messages.iter_mut().zip(&*without) {
                *message = each(odds, factor, |odds, factor| 1.0 - odds * factor);
            }
        }
    }
}
