//! The semidefinite bound. Any vectors w(v) prove that the rigidity is at least
//! (‖Σ w‖²/k − Σ ‖w‖²)/2 + Σ over non-edges of min(0, p(u, v) − w(u)·w(v)).
//!
//! Good vectors come from the dual of: minimize ⟨P, X⟩/2 with X − J/k ⪰ 0, 0 ≤ X ≤ 1, a diagonal
//! of 1 and zeros on the edges. ADMM solves that roughly, and the rounded vectors are then exact.

use faer::{Mat, Side};
use robcol_check::Rule;
use robcol_core::{Instance, Stop};

use crate::proof::{Proof, rounded_up};

/// Steps between looks at the bound and at the balance of the residuals.
const REVIEW_STEPS: usize = 10;
/// The method has converged when both residuals, per vertex, are below this.
const TOLERANCE: f64 = 2e-6;
/// Later steps add under a tenth of a percent.
const MAX_STEPS: usize = 3_000;
/// The largest rounded coordinate is about 2 to this power.
const COORDINATE_BITS: f64 = 18.0;

pub(crate) struct Semidefinite {
    /// The penalties divided by `scale`.
    penalties: Mat<f64>,
    scale: f64,
    /// The positive semidefinite iterate, X − J/k.
    primal: Mat<f64>,
    /// The scaled multiplier: −step × this is the dual matrix.
    multiplier: Mat<f64>,
    step: f64,
    steps: usize,
    finished: bool,
}

impl Semidefinite {
    /// One step takes n³ operations and cannot be interrupted, so larger sizes would stop late.
    pub(crate) const MAX_VERTICES: usize = 800;

    pub(crate) fn new(instance: &Instance) -> Self {
        let n = instance.vertex_count();
        let rows: Vec<_> = (0..n).map(|v| instance.penalty_row(v)).collect();
        let positive = rows.iter().flatten().filter(|&&penalty| penalty > 0);
        let scale = positive.clone().map(|&p| p as f64).sum::<f64>().max(1.0)
            / positive.count().max(1) as f64;
        let penalties = Mat::from_fn(n, n, |u, v| rows[u][v] as f64 / scale);
        let (primal, multiplier) = (Mat::zeros(n, n), Mat::zeros(n, n));
        Self { penalties, scale, primal, multiplier, step: 1.0, steps: 0, finished: false }
    }

    /// The effort of the fewest steps that give a bound.
    pub(crate) fn review_effort(n: usize) -> u64 {
        (REVIEW_STEPS * (n.pow(3) / 60 + 8 * n * n + 100)) as u64
    }

    /// Takes more steps, and returns the best bound among them.
    pub(crate) fn advance(
        &mut self,
        instance: &Instance,
        effort: u64,
        stop: &Stop,
    ) -> Option<Proof> {
        let mut best: Option<Proof> = None;
        let reviews = effort / Self::review_effort(instance.vertex_count());
        for _ in 0..reviews {
            if self.finished || stop.is_raised() {
                break;
            }
            let mut vectors = None;
            for _ in (0..REVIEW_STEPS).take_while(|_| !stop.is_raised()) {
                vectors = self.iterate(instance);
            }
            // Rounding takes as long as a step, which a stopped run does not have.
            let proof = vectors
                .filter(|_| !stop.is_raised())
                .and_then(|vectors| rounded(instance, &vectors));
            best = best.into_iter().chain(proof).max_by_key(|proof| proof.bound);
        }
        best
    }

    /// One step. Returns the dual's vectors, one a row, or `None` on a numerical failure.
    fn iterate(&mut self, instance: &Instance) -> Option<Mat<f64>> {
        let (n, share) = (instance.vertex_count(), 1.0 / instance.usable_colors() as f64);
        let mut boxed = Mat::from_fn(n, n, |u, v| {
            let free = self.primal[(u, v)] + share
                - self.multiplier[(u, v)]
                - self.penalties[(u, v)] / self.step;
            (if u == v { 1.0 } else { free.clamp(0.0, 1.0) }) - share
        });
        for (u, v) in instance.edges() {
            (boxed[(u, v)], boxed[(v, u)]) = (-share, -share);
        }
        let shifted = &boxed + &self.multiplier;
        let eigen =
            shifted.self_adjoint_eigen(Side::Lower).inspect_err(|_| self.finished = true).ok()?;
        let values = eigen.S().column_vector();
        let negative = (0..n).take_while(|&at| values[at] < 0.0).count();
        let roots = Mat::from_fn(n, negative, |v, at| eigen.U()[(v, at)] * (-values[at]).sqrt());
        self.multiplier = -(&roots * roots.transpose());
        let primal = shifted - &self.multiplier;
        let vectors = roots * (self.step * self.scale).sqrt();
        self.steps += 1;
        if self.steps.is_multiple_of(REVIEW_STEPS) {
            self.rebalance(
                (&boxed - &primal).norm_l2(),
                self.step * (&primal - &self.primal).norm_l2(),
            );
        }
        self.primal = primal;
        Some(vectors)
    }

    /// Keeps the two residuals within a factor of each other, as Boyd et al. advise.
    fn rebalance(&mut self, primal: f64, dual: f64) {
        self.finished =
            self.steps >= MAX_STEPS || primal.max(dual) < TOLERANCE * self.primal.nrows() as f64;
        let change = if primal > 2.0 * dual {
            1.5
        } else if dual > 2.0 * primal {
            1.0 / 1.5
        } else {
            1.0
        };
        self.step *= change;
        self.multiplier *= 1.0 / change;
    }
}

/// The bound that the vectors prove once they are rounded to whole numbers.
fn rounded(instance: &Instance, vectors: &Mat<f64>) -> Option<Proof> {
    let (n, k) = (instance.vertex_count(), instance.usable_colors() as i128);
    let shift = (COORDINATE_BITS - vectors.norm_max().log2()).floor().min(20.0);
    if !(-20.0..=20.0).contains(&shift) {
        return None;
    }
    let row = |v| {
        (0..vectors.ncols()).map(|at| (vectors[(v, at)] * shift.exp2()).round() as i64).collect()
    };
    let vectors: Vec<Vec<i64>> = (0..n).map(row).collect();
    let exponent = -2 * shift as i32;
    let (numerator, denominator) = (1i128 << exponent.max(0), 1i128 << (-exponent).max(0));
    let inner = |u: usize, v: usize| {
        numerator * i128::from(vectors[u].iter().zip(&vectors[v]).map(|(a, b)| a * b).sum::<i64>())
    };
    let (mut squares, mut pairs, mut shortfall) = (0, 0, 0);
    for v in 0..n {
        squares += inner(v, v);
        for (u, &penalty) in instance.penalty_row(v).iter().enumerate().take(v) {
            let product = inner(u, v);
            let excess = product - denominator * i128::from(penalty);
            pairs += product;
            shortfall += if excess > 0 && !instance.is_edge(u, v) { excess } else { 0 };
        }
    }
    let bound =
        rounded_up(squares + 2 * pairs - k * (squares + 2 * shortfall), 2 * k * denominator);
    (bound > 0).then(|| {
        Proof::new(instance, bound, "semidefinite", Rule::Semidefinite { vectors, exponent })
    })
}
