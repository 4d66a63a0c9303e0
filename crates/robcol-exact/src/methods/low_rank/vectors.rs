//! The relaxation in low rank. Each vertex has a short unit vector, and two vertices count as
//! sharing X = (1 + (k − 1)·⟨u, v⟩)/k of a color. A sweep turns each vector away from the weighted
//! sum of its related ones (Wang, Chang and Kolter's mixing method).
//!
//! X may not be negative on a penalized pair, and is 0 on an edge. An augmented Lagrangian sees to
//! that: a pair's weight starts as its penalty, and follows X down, or for an edge either way.

use multiversion::multiversion;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::Effort;

use super::matrix::{Matrix, Pattern};

/// The length of the vectors. Longer ones raise no bound noticeably.
const RANK: usize = 32;
/// A weight moves by this many typical penalties for each unit of X.
const STIFFNESS: f32 = 1.0;
/// A vector is held back by this share of the stiffness of its pairs whose weights are moving.
const INERTIA: f32 = 0.25;
/// Steps go this much further than to the best direction, which converges several times faster.
const OVERSHOOT: f32 = 0.7;

/// A weight starts at no more than this many typical penalties. One far above the rest acts as an
/// edge does, and would drown the others.
const HEAVY: f32 = 4.0;
/// A diagonal entry is at least this share of its row's weights, and at least the second number.
const LEAST_DIAGONAL_SHARE: f64 = 1e-3;
const LEAST_DIAGONAL: f64 = 1e-9;

type Vector = [f32; RANK];

/// A pair's weight and the most that this may be, in typical penalties.
#[derive(Clone, Copy)]
struct Weight {
    value: f32,
    most: f32,
}

pub(super) struct Vectors {
    vectors: Vec<Vector>,
    /// One for each pair.
    weights: Vec<Weight>,
    /// The penalty that two in three are below.
    typical: f64,
    colors: usize,
    /// With two colors and no edges, X is never out of range.
    has_constraints: bool,
}

#[inline(always)]
fn dot(a: &Vector, b: &Vector) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        sums = std::array::from_fn(|at| sums[at] + a[at] * b[at]);
    }
    let halves: [f32; 4] = std::array::from_fn(|at| sums[at] + sums[at + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

#[inline(always)]
fn unit(vector: Vector) -> Option<Vector> {
    let factor = dot(&vector, &vector).sqrt().recip();
    factor.is_normal().then(|| vector.map(|x| x * factor))
}

impl Vectors {
    pub(super) fn new(pattern: &Pattern, colors: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        let mut penalties: Vec<_> = pattern.penalties.iter().flatten().copied().collect();
        let has_edges = penalties.len() < pattern.penalties.len();
        penalties.sort_unstable();
        let typical = penalties
            .get(penalties.len() * 2 / 3)
            .map_or(1.0, |&p| p.max(1) as f64);

        let weight = |penalty: &Option<_>| {
            let most = penalty.map_or(f32::INFINITY, |penalty| (penalty as f64 / typical) as f32);
            Weight {
                value: most.min(HEAVY),
                most,
            }
        };
        let random =
            |_| unit(std::array::from_fn(|_| rng.random_range(-1.0..1.0))).unwrap_or([0.0; RANK]);
        let has_heavy = penalties.last() > Some(&(HEAVY as i64 * typical as i64));
        Self {
            vectors: (0..pattern.rows.len()).map(random).collect(),
            weights: pattern.penalties.iter().map(weight).collect(),
            typical,
            colors,
            has_constraints: colors > 2 || has_edges || has_heavy,
        }
    }

    pub(super) fn sweep_effort(pattern: &Pattern) -> Effort {
        (pattern.penalties.len() + 2 * pattern.rows.len()) as u64
    }

    pub(super) fn sweep(&mut self, pattern: &Pattern) {
        sweep(self, pattern);
    }

    /// The dual that goes with the vectors, were they optimal.
    pub(super) fn dual(&self, pattern: &Pattern) -> Matrix {
        let pull = |(row, own): (&Vec<(u32, u32)>, &Vector)| {
            let terms = row.iter().map(|&(u, pair)| {
                (
                    f64::from(self.weights[pair as usize].value),
                    dot(own, &self.vectors[u as usize]),
                )
            });
            let along: f64 = terms
                .clone()
                .map(|(weight, inner)| -weight * f64::from(inner))
                .sum();
            let total: f64 = terms.map(|(weight, _)| weight.abs()).sum();
            along.max(LEAST_DIAGONAL_SHARE * total).max(LEAST_DIAGONAL) * self.typical
        };
        Matrix {
            diagonal: pattern.rows.iter().zip(&self.vectors).map(pull).collect(),
            entries: self
                .weights
                .iter()
                .map(|weight| f64::from(weight.value) * self.typical)
                .collect(),
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn sweep(state: &mut Vectors, pattern: &Pattern) {
    let even = 1.0 / state.colors as f32;
    for (v, row) in pattern.rows.iter().enumerate() {
        let own = state.vectors[v];
        let mut pull = [0.0; RANK];
        let mut moving = 0.0;
        for &(u, pair) in row {
            let other = &state.vectors[u as usize];
            let Weight {
                value: stored,
                most,
            } = &mut state.weights[pair as usize];
            let mut weight = *stored;
            if state.has_constraints {
                let change = STIFFNESS * (even + (1.0 - even) * dot(&own, other));
                // The later end of a pair updates its weight.
                if (u as usize) < v {
                    *stored = (*stored + change).min(*most);
                }
                weight = (*stored + change).min(*most);
                moving += if weight < *most { 1.0 } else { 0.0 };
            }
            pull = std::array::from_fn(|at| pull[at] - weight * other[at]);
        }

        let held = INERTIA * STIFFNESS * moving;
        let Some(best) = unit(std::array::from_fn(|at| pull[at] + held * own[at])) else {
            continue;
        };
        let overshoot = if moving > 0.0 {
            OVERSHOOT / 2.0
        } else {
            OVERSHOOT
        };
        let beyond = std::array::from_fn(|at| best[at] + overshoot * (best[at] - own[at]));
        state.vectors[v] = unit(beyond).unwrap_or(best);
    }
}
