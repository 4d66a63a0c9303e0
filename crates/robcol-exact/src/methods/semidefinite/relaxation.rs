//! The semidefinite relaxation. X(u, v) is 1 where two vertices share a color. Minimize the penalty
//! of X with X − J/k ⪰ 0, 0 ≤ X ≤ 1, a diagonal of 1, zeros on the edges, and some cuts.
//!
//! ADMM solves that roughly. It projects in turn on the linear constraints, by a little coordinate
//! ascent on the cuts' multipliers, and on the cone, by [eigenvectors](super::eigen). Its dual gives the
//! vectors and multipliers from which [`super::rounding`] makes an exact bound.

use multiversion::multiversion;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Cost, Stop};

use super::cuts::{Cut, Shares};
use super::eigen::positive_part;
use super::rows::Rows;
use super::square::Square;

/// Steps between looks at the balance of the residuals.
const REVIEW_STEPS: usize = 10;
/// The method has converged when both residuals, per vertex, are below this.
const TOLERANCE: f64 = 1e-9;
/// The bound comes from the dual, so the primal residual counts for less in that balance.
const PRIMAL_WEIGHT: f64 = 0.35;
/// Over-relaxation, in the range that Boyd et al. advise.
const OVERSHOOT: f64 = 1.6;

/// A round adds up to so many cuts for each vertex. They are more on larger kernels, where the
/// eigenvectors take most of a step anyway.
const FEWEST_NEW_CUTS: usize = 4;
const MOST_NEW_CUTS: usize = 8;
const VERTICES_PER_NEW_CUT: usize = 20;
/// Once one residual is this many times the other, the step changes by the second factor.
const IMBALANCE: f64 = 2.0;
const STEP_FACTOR: f64 = 1.5;
/// About what a cut takes in memory.
const CUT_BYTES: usize = 72;
/// A step gets through this many nonzeros of cuts in one unit of effort.
const NONZEROS_PER_EFFORT: u64 = 5;

/// What one relaxation hands to another that starts from it.
#[derive(Clone)]
pub(super) struct Iterate {
    /// The positive semidefinite side, X − J/k.
    primal: Square,
    /// The scaled multiplier: −step × this is the dual matrix.
    multiplier: Square,
    /// Each with its multiplier, divided by the step.
    cuts: Vec<(Cut, f64)>,
    step: f64,
    /// A typical penalty. All others are divided by it.
    scale: f64,
}

pub(super) struct Relaxation {
    pub(super) kernel: Kernel,
    iterate: Iterate,
    penalties: Square,
    /// 1 for a pair, and 0 for an edge.
    ceilings: Square,
    /// For a step's own use.
    linear: Square,
    sum: Square,
    work: Square,
    rows: Rows,
    steps: usize,
    /// The residuals are negligible, or the numbers have gone wrong.
    pub(super) converged: bool,
}

/// A solution of the dual, in units of cost.
pub(super) struct Dual<'a> {
    /// One row for each vertex.
    pub(super) vectors: Square,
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
            primal: Square::zeros(n),
            multiplier: Square::zeros(n),
            cuts: Vec::new(),
            step: 1.0,
            scale,
        }
    }

    /// The start for the kernel in which `v` is merged into an earlier vertex `u`.
    pub(super) fn merged(&self, u: usize, v: usize) -> Self {
        let n = self.primal.n - 1;
        let summed = merged(&self.primal, u, v);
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
            primal: Square::from_fn(n, |a, b| summed.row(a)[b] * half(a) * half(b)),
            multiplier: merged(&self.multiplier, u, v),
            cuts: cuts.filter(|(cut, _)| cut.0.len() > 2).collect(),
            ..*self
        }
    }

    pub(super) fn bytes(&self) -> usize {
        2 * size_of::<f64>() * self.primal.values.len() + CUT_BYTES * self.cuts.len()
    }
}

/// The matrix with row and column `v` added to the earlier `u`, and then taken out.
fn merged(matrix: &Square, u: usize, v: usize) -> Square {
    let mut sums = matrix.clone();
    for (sum, entry) in sums.row_mut(u).iter_mut().zip(matrix.row(v)) {
        *sum += entry;
    }
    for w in 0..sums.n {
        sums.row_mut(w)[u] += sums.row(w)[v];
    }

    let old = |w: usize| w + usize::from(w >= v);
    Square::from_fn(sums.n - 1, |a, b| sums.row(old(a))[old(b)])
}

impl Relaxation {
    /// Penalties count as no more than `ceiling`: one that is above the target is as good as an
    /// edge, and would drown the others.
    pub(super) fn new(kernel: Kernel, iterate: Iterate, ceiling: Cost) -> Self {
        let n = kernel.vertex_count();
        let mut penalties = Square::zeros(n);
        let mut ceilings = Square::from_fn(n, |_, _| 1.0);
        for v in 0..n {
            for (u, penalty) in kernel.penalized(v) {
                penalties.row_mut(v)[u] = penalty.min(ceiling) as f64 / iterate.scale;
            }
            for u in kernel.neighbors(v) {
                ceilings.row_mut(v)[u] = 0.0;
            }
        }

        let mut relaxation = Self {
            kernel,
            iterate,
            penalties,
            ceilings,
            linear: Square::zeros(n),
            sum: Square::zeros(n),
            work: Square::zeros(n),
            rows: Rows::default(),

            steps: 0,
            converged: false,
        };
        relaxation.write_rows();
        relaxation
    }

    fn write_rows(&mut self) {
        // Loops of one length in a row are far faster, since the processor foresees their ends.
        let cuts = &mut self.iterate.cuts;
        cuts.sort_by_key(|(cut, _)| cut.0.len());
        self.rows.write(cuts, &self.kernel, self.linear.stride);
    }

    /// The effort of one step without cuts, fitted to measured times.
    pub(super) fn step_effort(n: usize) -> Effort {
        (n.pow(3) / 150 + n * n / 2 + 200) as u64
    }

    /// Takes up to `steps` steps, and returns what it spent.
    pub(super) fn advance(&mut self, steps: usize, stop: &Stop) -> Effort {
        let each = Self::step_effort(self.kernel.vertex_count())
            + self.rows.nonzeros() as u64 / NONZEROS_PER_EFFORT;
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
        project_on_constraints(self);

        let Iterate {
            primal,
            multiplier,
            step,
            ..
        } = &mut self.iterate;
        let sides = self
            .linear
            .values
            .iter()
            .zip(&primal.values)
            .zip(&multiplier.values);
        for (sum, ((linear, primal), multiplier)) in self.sum.values.iter_mut().zip(sides) {
            *sum = OVERSHOOT * linear + (1.0 - OVERSHOOT) * primal + multiplier;
        }
        self.steps += 1;
        let previous = self
            .steps
            .is_multiple_of(REVIEW_STEPS)
            .then(|| primal.clone());

        // Projecting on the cone takes off the part with negative eigenvalues, which becomes the
        // multiplier.
        if !positive_part(&self.sum, &mut self.work, primal) {
            self.converged = true;
            return;
        }
        let parts = self.sum.values.iter().zip(&primal.values);
        for (negative, (sum, positive)) in multiplier.values.iter_mut().zip(parts) {
            *negative = sum - positive;
        }

        if let Some(previous) = previous {
            let primal_residual = self.linear.distance(primal);
            let dual_residual = *step * primal.distance(&previous);
            self.rebalance(primal_residual, dual_residual);
        }
    }

    /// Keeps the two residuals within a factor of each other, as Boyd et al. advise.
    fn rebalance(&mut self, primal: f64, dual: f64) {
        self.converged = primal.max(dual) < TOLERANCE * self.sum.n as f64;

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
        for entry in &mut self.iterate.multiplier.values {
            *entry /= change;
        }
        for (_, weight) in &mut self.iterate.cuts {
            *weight /= change;
        }
        self.rows.take_multipliers(&self.iterate.cuts);
    }

    pub(super) fn shares(&self) -> Shares {
        let n = self.kernel.vertex_count();
        let colors = self.kernel.usable_colors();
        let share = |entry: &f64| ((entry + 1.0 / colors as f64) as f32).clamp(0.0, 1.0);
        let mut values = Vec::with_capacity(n * n);
        for v in 0..n {
            values.extend(self.iterate.primal.row(v).iter().map(share));
        }
        Shares { n, colors, values }
    }

    /// Drops the idle cuts and adds violated ones, among which may be the `offered` ones. Returns
    /// what it spent.
    pub(super) fn renew_cuts(&mut self, offered: Vec<Cut>, rng: &mut Xoshiro256PlusPlus) -> Effort {
        self.iterate.cuts.retain(|&(_, weight)| weight > 0.0);
        let present: Vec<_> = self.iterate.cuts.iter().map(|(cut, _)| cut).collect();
        let n = self.kernel.vertex_count();
        let count = n * (n / VERTICES_PER_NEW_CUT).clamp(FEWEST_NEW_CUTS, MOST_NEW_CUTS);
        let (new, spent) = self.shares().violated_cuts(&present, offered, count, rng);
        self.converged &= new.is_empty();
        self.iterate
            .cuts
            .extend(new.into_iter().map(|cut| (cut, 0.0)));
        self.write_rows();
        spent + self.rows.nonzeros() as u64
    }

    /// The value that [`super::rounding`] would make exact, at a fraction of its cost.
    pub(super) fn dual_value(&self) -> f64 {
        let Iterate {
            multiplier,
            cuts,
            step,
            scale,
            ..
        } = &self.iterate;
        let k = self.kernel.usable_colors();
        let along_cuts = self.rows.along_cuts();

        let mut value = 0.0;
        for u in 0..multiplier.n {
            value += multiplier.row(u)[u] * (1.0 - 1.0 / k as f64) / 2.0;
            for pair in u * multiplier.stride + u + 1..u * multiplier.stride + multiplier.n {
                let product = -multiplier.values[pair];
                let surplus = self.penalties.values[pair] / step - product - along_cuts(pair);
                value += product / k as f64 + surplus.min(0.0) * self.ceilings.values[pair];
            }
        }
        (value + self.rows.earned(cuts)) * step * scale
    }

    /// `None` if the numbers have gone wrong.
    pub(super) fn dual(&self) -> Option<Dual<'_>> {
        let factor = self.iterate.step * self.iterate.scale;
        let multiplier = &self.iterate.multiplier;
        let matrix = Square::from_fn(multiplier.n, |u, v| -factor * multiplier.row(u)[v]);

        let active = self.iterate.cuts.iter().filter(|(_, weight)| *weight > 0.0);
        Some(Dual {
            vectors: matrix.factor()?,
            cuts: active.map(|(cut, weight)| (cut, weight * factor)).collect(),
        })
    }

    pub(super) fn into_iterate(mut self) -> Iterate {
        self.iterate.cuts.retain(|&(_, weight)| weight > 0.0);
        self.iterate
    }
}

/// Sets `linear` to the nearest X − J/k that meets the linear constraints, after a step along the
/// penalties.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn project_on_constraints(relaxation: &mut Relaxation) {
    let share = 1.0 / relaxation.kernel.usable_colors() as f64;
    let Iterate {
        primal,
        multiplier,
        cuts,
        step,
        ..
    } = &mut relaxation.iterate;

    let per_penalty = 1.0 / *step;
    let parts = primal
        .values
        .iter()
        .zip(&multiplier.values)
        .zip(&relaxation.penalties.values);
    let stepped = parts
        .map(|((primal, multiplier), penalty)| primal + share - multiplier - penalty * per_penalty);
    let point = relaxation.rows.project(stepped, cuts);

    // The cuts have worked above the diagonal alone.
    let Square {
        n,
        stride,
        values: linear,
    } = &mut relaxation.linear;
    for u in 0..*n {
        linear[u * *stride + u] = 1.0 - share;
        for v in u + 1..*n {
            let pair = u * *stride + v;
            linear[pair] = point[pair].clamp(0.0, 1.0) * relaxation.ceilings.values[pair] - share;
            linear[v * *stride + u] = linear[pair];
        }
    }
}
