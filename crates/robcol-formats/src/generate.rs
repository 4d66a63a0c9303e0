//! The papers' random instances, and renumbered copies of any instance.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{Decimal, Instance, InstanceBuilder, InstanceError, MAX_PAIRS};

/// How the non-edges of a random graph are penalized.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RandomPenalty {
    /// Uniformly in [0, 1], with four decimals.
    Uniform,
    /// By 1.
    Unit,
}

/// The random graph G(n, p).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gnp {
    /// n.
    pub vertices: usize,
    /// k.
    pub colors: usize,
    /// p, the chance of each edge.
    pub density: f64,
    /// The penalties.
    pub penalty: RandomPenalty,
    /// The share of the non-edges that get a uniform penalty; the others are free.
    pub penalized: f64,
    /// The same seed gives the same instance, on every platform.
    pub seed: u64,
}

impl Gnp {
    /// The papers' family: p = 0.5 and uniform penalties, with seed 0.
    pub fn new(vertices: usize, colors: usize) -> Self {
        Self {
            vertices,
            colors,
            density: 0.5,
            penalty: RandomPenalty::Uniform,
            penalized: 1.0,
            seed: 0,
        }
    }

    /// Draws the instance. The edges do not depend on k or on the penalties.
    pub fn generate(&self) -> Result<Instance, InstanceError> {
        let n = self.vertices;
        let uniform = self.penalty == RandomPenalty::Uniform;
        let mut builder = InstanceBuilder::shown_from_one(n)?;
        let share = self.density
            + if uniform {
                (1.0 - self.density) * self.penalized
            } else {
                0.0
            };
        if share * (n * (n - 1) / 2) as f64 > MAX_PAIRS as f64 {
            return Err(InstanceError::TooManyPairs);
        }
        builder.name(format!("gnp-{n}-k{}-s{}", self.colors, self.seed));
        builder.default_penalty(u64::from(!uniform).into());

        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        for (u, v) in (0..n).flat_map(|u| (u + 1..n).map(move |v| (u, v))) {
            // Raw bits, so that no change to a library's sampling can change an instance.
            let bits = rng.next_u64();
            let draw = (bits >> 32) as f64 / (1u64 << 32) as f64;
            if draw < self.density {
                builder.edge(u, v)?;
            } else if draw < share {
                builder.penalty(
                    u,
                    v,
                    Decimal::new(((bits & 0xFFFF_FFFF) * 10_001) >> 32, -4),
                )?;
            }
        }
        Ok(builder.build(self.colors)?.0)
    }
}

/// The same problem with its vertices in a random order, and without names.
pub fn renumbered(instance: &Instance, seed: u64) -> Instance {
    let mut order: Vec<_> = (0..instance.vertex_count()).collect();
    order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
    instance.induced(&order)
}
