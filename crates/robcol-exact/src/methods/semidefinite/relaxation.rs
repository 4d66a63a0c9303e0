//! The semidefinite relaxation. X(u, v) is 1 where two vertices share a color. Minimize the penalty
//! of X with X − J/k ⪰ 0, 0 ≤ X ≤ 1, a diagonal of 1, zeros on the edges, and some cuts.
//!
//! ADMM solves that roughly. It projects in turn on the linear constraints, by a little coordinate
//! ascent on the cuts' multipliers, and on the cone, by an eigendecomposition. Its dual gives the
//! vectors and multipliers from which [`super::rounding`] makes an exact bound.

use faer::{Mat, Side};
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Cost, Stop};

use super::cuts::{Cut, Shares};

/// Steps between looks at the balance of the residuals.
const REVIEW_STEPS: usize = 10;
/// The method has converged when both residuals, per vertex, are below this.
const TOLERANCE: f64 = 1e-9;
/// The bound comes from the dual, so the primal residual counts for less in that balance.
const PRIMAL_WEIGHT: f64 = 0.35;
/// Over-relaxation, in the range that Boyd et al. advise.
const OVERSHOOT: f64 = 1.6;
/// Passes over the cuts in one step. Their multipliers carry over, so few are needed.
const CUT_PASSES: usize = 2;
/// A round adds up to this many cuts for each vertex.
const NEW_CUTS: usize = 8;
/// Once one residual is this many times the other, the step changes by the second factor.
const IMBALANCE: f64 = 2.0;
const STEP_FACTOR: f64 = 1.5;
/// About what a cut takes in memory.
const CUT_BYTES: usize = 72;
/// A step gets through this many terms of cuts in one unit of effort.
const TERMS_PER_EFFORT: u64 = 4;

/// What one relaxation hands to another that starts from it.
#[derive(Clone)]
pub(super) struct Iterate {
    /// The positive semidefinite side, X − J/k.
    primal: Mat<f64>,
    /// The scaled multiplier: −step × this is the dual matrix.
    multiplier: Mat<f64>,
    /// Each with its multiplier, divided by the step.
    cuts: Vec<(Cut, f64)>,
    step: f64,
    /// A typical penalty. All others are divided by it.
    scale: f64,
}

pub(super) struct Relaxation {
    pub(super) kernel: Kernel,
    iterate: Iterate,
    /// These three are indexed by pair: u·n + v for u < v.
    penalties: Vec<f64>,
    ceilings: Vec<f64>,
    shifted: Vec<f64>,
    rows: Vec<Row>,
    /// The pairs of all rows, one row after another, with their coefficients.
    terms: Vec<(u32, f64)>,
    /// The dual matrix is these times their transpose, and times the step.
    roots: Mat<f64>,
    steps: usize,
    /// The residuals are negligible, or the numbers have gone wrong.
    pub(super) converged: bool,
}

/// A cut as a linear constraint on the pairs that are not edges.
struct Row {
    terms: std::ops::Range<usize>,
    least: f64,
    squared_norm: f64,
}

/// A solution of the dual, in units of cost.
pub(super) struct Dual<'a> {
    /// One row for each vertex.
    pub(super) vectors: Mat<f64>,
    pub(super) cuts: Vec<(&'a Cut, f64)>,
}

impl Iterate {
    /// `ceiling` is as in [`Relaxation::new`].
    pub(super) fn cold(kernel: &Kernel, ceiling: Cost) -> Self {
        let n = kernel.vertex_count();
        let penalties = (0..n)
            .flat_map(|v| kernel.penalized(v))
            .map(|(_, penalty)| penalty.min(ceiling.max(1)) as f64);
        let (total, count) =
            penalties.fold((0.0, 0.0), |(total, count), p| (total + p, count + 1.0));
        let scale = if count > 0.0 { total / count } else { 1.0 };
        Self {
            primal: Mat::zeros(n, n),
            multiplier: Mat::zeros(n, n),
            cuts: Vec::new(),
            step: 1.0,
            scale,
        }
    }

    /// The start for the kernel in which `v` is merged into an earlier vertex `u`.
    pub(super) fn merged(&self, u: usize, v: usize) -> Self {
        let n = self.primal.nrows() - 1;
        let old = |w: usize| w + usize::from(w >= v);
        let sum = |matrix: &Mat<f64>, a: usize, b: usize| -> f64 {
            let sources = |w: usize| std::iter::once(old(w)).chain((w == u).then_some(v));
            sources(a)
                .flat_map(|a| sources(b).map(move |b| matrix[(a, b)]))
                .sum()
        };
        let half = |w: usize| if w == u { 0.5 } else { 1.0 };

        let renamed = |&(w, entry): &(u16, i16)| match usize::from(w) {
            w if w == v => (u as u16, entry),
            w => ((w - usize::from(w > v)) as u16, entry),
        };
        let cuts = self
            .cuts
            .iter()
            .map(|(cut, weight)| (Cut::new(cut.0.iter().map(renamed).collect()), *weight));

        Self {
            primal: Mat::from_fn(n, n, |a, b| sum(&self.primal, a, b) * half(a) * half(b)),
            multiplier: Mat::from_fn(n, n, |a, b| sum(&self.multiplier, a, b)),
            cuts: cuts.filter(|(cut, _)| cut.0.len() > 2).collect(),
            ..*self
        }
    }

    pub(super) fn bytes(&self) -> usize {
        2 * size_of::<f64>() * self.primal.nrows().pow(2) + CUT_BYTES * self.cuts.len()
    }
}

impl Relaxation {
    /// Penalties count as no more than `ceiling`: one that is above the target is as good as an
    /// edge, and would drown the others.
    pub(super) fn new(kernel: Kernel, iterate: Iterate, ceiling: Cost) -> Self {
        let n = kernel.vertex_count();
        let rows = (0..n).flat_map(|v| kernel.penalty_row(v));
        let penalties = rows
            .map(|penalty| penalty.min(ceiling) as f64 / iterate.scale)
            .collect();
        let mut ceilings = vec![1.0; n * n];
        for (u, v) in kernel.edges() {
            ceilings[u * n + v] = 0.0;
        }

        let mut relaxation = Self {
            kernel,
            iterate,
            penalties,
            ceilings,
            shifted: vec![0.0; n * n],
            rows: Vec::new(),
            terms: Vec::new(),
            roots: Mat::zeros(n, 0),
            steps: 0,
            converged: false,
        };
        relaxation.write_rows();
        relaxation
    }

    fn write_rows(&mut self) {
        let n = self.kernel.vertex_count();
        let k = self.kernel.usable_colors();
        self.rows.clear();
        self.terms.clear();
        for (cut, _) in &self.iterate.cuts {
            let first = self.terms.len();
            let pairs = cut
                .pairs()
                .filter(|&(u, v, _)| self.ceilings[u * n + v] > 0.0);
            self.terms
                .extend(pairs.map(|(u, v, product)| ((u * n + v) as u32, product as f64)));
            let squared_norm: f64 = self.terms[first..].iter().map(|term| term.1 * term.1).sum();
            let terms = first..self.terms.len();
            self.rows.push(Row {
                terms,
                least: cut.least(k) as f64,
                squared_norm: squared_norm.max(1.0),
            });
        }
    }

    /// The effort of one step without cuts, fitted to measured times.
    pub(super) fn step_effort(n: usize) -> Effort {
        (n.pow(3) / 100 + 5 * n * n + 100) as u64
    }

    /// Takes up to `steps` steps, and returns what it spent.
    pub(super) fn advance(&mut self, steps: usize, stop: &Stop) -> Effort {
        let each = Self::step_effort(self.kernel.vertex_count())
            + self.terms.len() as u64 / TERMS_PER_EFFORT;
        let mut spent = 0;
        for _ in 0..steps {
            if self.converged || stop.is_raised() {
                break;
            }
            self.step();
            spent += each;
        }
        spent
    }

    fn step(&mut self) {
        let n = self.kernel.vertex_count();
        let linear = self.project_on_constraints();
        let Iterate {
            primal,
            multiplier,
            step,
            ..
        } = &mut self.iterate;
        let sum = Mat::from_fn(n, n, |u, v| {
            OVERSHOOT * linear[(u, v)] + (1.0 - OVERSHOOT) * primal[(u, v)] + multiplier[(u, v)]
        });

        // Projecting on the cone takes off the part with negative eigenvalues, which becomes the
        // multiplier.
        let eigen = sum.self_adjoint_eigen(Side::Lower).ok();
        let Some(eigen) = eigen.filter(|eigen| eigen.S().column_vector().is_all_finite()) else {
            self.converged = true;
            return;
        };
        let values = eigen.S().column_vector();
        let negative = (0..n).take_while(|&at| values[at] < 0.0).count();
        self.roots = Mat::from_fn(n, negative, |v, at| {
            eigen.U()[(v, at)] * (-values[at]).sqrt()
        });
        *multiplier = -(&self.roots * self.roots.transpose());
        let previous = std::mem::replace(primal, sum - &*multiplier);

        self.steps += 1;
        if self.steps.is_multiple_of(REVIEW_STEPS) {
            let primal_residual = (&linear - &*primal).norm_l2();
            let dual_residual = *step * (&*primal - &previous).norm_l2();
            self.rebalance(primal_residual, dual_residual);
        }
    }

    /// The nearest X − J/k that meets the linear constraints, after a step along the penalties.
    fn project_on_constraints(&mut self) -> Mat<f64> {
        let n = self.kernel.vertex_count();
        let share = 1.0 / self.kernel.usable_colors() as f64;
        let Iterate {
            primal,
            multiplier,
            cuts,
            step,
            ..
        } = &mut self.iterate;
        let shifted = &mut self.shifted;
        let ceilings = &self.ceilings;

        // The point to project, with the cuts' multipliers as the last step left them.

        for u in 0..n {
            let primal = primal.col_as_slice(u);
            let multiplier = multiplier.col_as_slice(u);
            for v in u + 1..n {
                shifted[u * n + v] =
                    primal[v] + share - multiplier[v] - self.penalties[u * n + v] / *step;
            }
        }
        for (row, (_, weight)) in self
            .rows
            .iter()
            .zip(cuts.iter())
            .filter(|(_, cut)| cut.1 > 0.0)
        {
            for &(pair, coefficient) in &self.terms[row.terms.clone()] {
                shifted[pair as usize] += weight * coefficient;
            }
        }

        // Each cut in turn gets the multiplier that just meets it.
        for _ in 0..CUT_PASSES {
            for (row, (_, weight)) in self.rows.iter().zip(cuts.iter_mut()) {
                let terms = &self.terms[row.terms.clone()];
                let term = |&(pair, coefficient): &(u32, f64)| {
                    coefficient * shifted[pair as usize].clamp(0.0, 1.0)
                };
                let missing = row.least - terms.iter().map(term).sum::<f64>();
                let change = (missing / row.squared_norm).max(-*weight);
                if change != 0.0 {
                    *weight += change;
                    for &(pair, coefficient) in terms {
                        shifted[pair as usize] += change * coefficient;
                    }
                }
            }
        }

        Mat::from_fn(n, n, |u, v| {
            let pair = u.min(v) * n + u.max(v);
            (if u == v {
                1.0
            } else {
                shifted[pair].clamp(0.0, 1.0) * ceilings[pair]
            }) - share
        })
    }

    /// Keeps the two residuals within a factor of each other, as Boyd et al. advise.
    fn rebalance(&mut self, primal: f64, dual: f64) {
        self.converged = primal.max(dual) < TOLERANCE * self.roots.nrows() as f64;

        let primal = primal * PRIMAL_WEIGHT;
        let change: f64 = if primal > IMBALANCE * dual {
            STEP_FACTOR
        } else if dual > IMBALANCE * primal {
            1.0 / STEP_FACTOR
        } else {
            return;
        };

        // All that is scaled by the step follows it.
        self.iterate.step *= change;
        self.iterate.multiplier *= faer::Scale(1.0 / change);
        self.roots *= faer::Scale(1.0 / change.sqrt());
        for (_, weight) in &mut self.iterate.cuts {
            *weight /= change;
        }
    }

    pub(super) fn shares(&self) -> Shares {
        let n = self.kernel.vertex_count();
        let colors = self.kernel.usable_colors();
        let share =
            |at: usize| (self.iterate.primal[(at % n, at / n)] + 1.0 / colors as f64) as f32;
        Shares {
            n,
            colors,
            values: (0..n * n).map(|at| share(at).clamp(0.0, 1.0)).collect(),
        }
    }

    /// Drops the idle cuts and adds violated ones. Returns what it spent.
    pub(super) fn renew_cuts(&mut self, rng: &mut Xoshiro256PlusPlus) -> Effort {
        self.iterate.cuts.retain(|&(_, weight)| weight > 0.0);
        let present: Vec<_> = self.iterate.cuts.iter().map(|(cut, _)| cut).collect();
        let count = NEW_CUTS * self.kernel.vertex_count();
        let (new, spent) = self.shares().violated_cuts(&present, count, rng);
        self.converged &= new.is_empty();
        self.iterate
            .cuts
            .extend(new.into_iter().map(|cut| (cut, 0.0)));
        self.write_rows();
        spent + self.terms.len() as u64
    }

    pub(super) fn dual(&self) -> Dual<'_> {
        let factor = self.iterate.step * self.iterate.scale;
        let coordinate = |v, at| self.roots[(v, at)] * factor.sqrt();
        let active = self.iterate.cuts.iter().filter(|(_, weight)| *weight > 0.0);
        Dual {
            vectors: Mat::from_fn(self.roots.nrows(), self.roots.ncols(), coordinate),
            cuts: active.map(|(cut, weight)| (cut, weight * factor)).collect(),
        }
    }

    pub(super) fn into_iterate(mut self) -> Iterate {
        self.iterate.cuts.retain(|&(_, weight)| weight > 0.0);
        self.iterate
    }
}
