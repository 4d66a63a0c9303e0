//! ADMM on the relaxation: X − J/k ⪰ 0, X ≥ 0, a diagonal of 1, zeros on the edges, and X·c = n/k
//! for the counts c. The last says that X − J/k is *centered*: it has c in its null space.

use robcol_core::search::Kernel;

use super::super::eigen::positive_part;
use super::super::square::Square;

/// The weight of the difference between the two iterates, in standard deviations of the centered
/// penalties. From 2 to 5 it matters little.
const WEIGHT: f64 = 4.0;
/// Each step goes this far past the projection, as is usual for ADMM.
const OVERSHOOT: f64 = 1.6;
/// A dual's vectors leave out this share of the greatest squared length.
const NEGLECTED: f64 = 1e-9;

pub(super) struct Relaxation {
    counts: Vec<f64>,
    /// 1/k.
    share: f64,
    /// The penalties, divided by `weight`.
    costs: Square,
    weight: f64,
    edges: Vec<(usize, usize)>,
    /// The iterate that keeps to the limits on its entries, and the multipliers of those limits.
    entries: Square,
    multipliers: Square,
    /// The matrix that was last projected on the cone, and its projection.
    given: Square,
    projected: Square,
    work: Square,
}

/// The penalties are about the vectors' inner products, plus the potentials, plus what is not
/// negative.
pub(super) struct Dual {
    pub(super) vectors: Vec<Vec<f64>>,
    pub(super) potentials: Vec<f64>,
}

impl Relaxation {
    pub(super) fn new(kernel: &Kernel) -> Self {
        let n = kernel.vertex_count();
        let counts: Vec<_> = (0..n).map(|v| kernel.load(v).count as f64).collect();

        // The costs of the edges and of the diagonal are free to choose. An edge costs as its ends do on
        // average, and a vertex pays most with itself, as the nearest do among diverse groups.
        let mut costs = Square::zeros(n);
        let mut means = Vec::new();
        for v in 0..n {
            let row = costs.row_mut(v);
            for (cost, penalty) in row.iter_mut().zip(kernel.penalty_row(v)) {
                *cost = penalty as f64;
            }
            let others = n - 1 - kernel.neighbors(v).len();
            means.push(row.iter().sum::<f64>() / others.max(1) as f64);
        }
        for v in 0..n {
            for u in kernel.neighbors(v) {
                costs.row_mut(v)[u] = (means[u] + means[v]) / 2.0;
            }
            costs.row_mut(v)[v] = costs.row(v).iter().copied().fold(0.0, f64::max);
        }

        let mut centered = costs.clone();
        center(&mut centered, &counts);
        let deviation = centered.distance(&Square::zeros(n)) / n as f64;
        let weight = WEIGHT
            * deviation
                .max(f64::EPSILON * means.iter().sum::<f64>())
                .max(f64::EPSILON);
        for cost in &mut costs.values {
            *cost /= weight;
        }

        let share = 1.0 / kernel.colors() as f64;
        let by_chance = (n as f64 * share - 1.0) / (n as f64 - 1.0);
        Self {
            counts,
            share,
            costs,
            weight,
            edges: kernel.edges().collect(),
            entries: Square::from_fn(n, |u, v| if u == v { 1.0 } else { by_chance }),
            multipliers: Square::zeros(n),
            given: centered,
            projected: Square::zeros(n),
            work: Square::zeros(n),
        }
    }

    /// Takes one step, and tells whether its numbers stayed finite.
    pub(super) fn step(&mut self) -> bool {
        let n = self.counts.len();
        for v in 0..n {
            let costs = self.costs.row(v).iter().zip(self.multipliers.row(v));
            let terms = self.entries.row(v).iter().zip(costs);
            for (given, (entry, (cost, multiplier))) in self.given.row_mut(v).iter_mut().zip(terms)
            {
                *given = entry - self.share - cost - multiplier;
            }
        }
        center(&mut self.given, &self.counts);
        if !positive_part(&self.given, &mut self.work, &mut self.projected) {
            return false;
        }

        // What the limits cut off an entry is its multiplier.
        for v in 0..n {
            let states = self
                .entries
                .row_mut(v)
                .iter_mut()
                .zip(self.multipliers.row_mut(v));
            for ((entry, multiplier), projected) in states.zip(self.projected.row(v)) {
                let wanted =
                    OVERSHOOT * (projected + self.share) + (1.0 - OVERSHOOT) * *entry + *multiplier;
                *entry = wanted.max(0.0);
                *multiplier = wanted - *entry;
            }
            self.fix(v, v, 1.0);
        }
        for at in 0..self.edges.len() {
            let (u, v) = self.edges[at];
            self.fix(u, v, 0.0);
            self.fix(v, u, 0.0);
        }
        true
    }

    fn fix(&mut self, u: usize, v: usize, value: f64) {
        let entry = std::mem::replace(&mut self.entries.row_mut(u)[v], value);
        self.multipliers.row_mut(u)[v] += entry - value;
    }

    /// The dual of the last step. Its vectors are for what the projection took off.
    pub(super) fn dual(&self) -> Dual {
        let n = self.counts.len();
        let taken = |u: usize, v: usize| self.projected.row(u)[v] - self.given.row(u)[v];
        let gram = Square::from_fn(n, |u, v| self.weight * taken(u, v));
        let rest = Square::from_fn(n, |u, v| {
            self.weight * (self.costs.row(u)[v] + self.multipliers.row(u)[v])
        });

        Dual {
            vectors: gram.short_factor(NEGLECTED),
            potentials: potentials(&rest, &self.counts),
        }
    }
}

/// The y for which the matrix less c·yᵀ + y·cᵀ is centered.
fn potentials(matrix: &Square, counts: &[f64]) -> Vec<f64> {
    let dot = |row: &[f64]| row.iter().zip(counts).map(|(a, b)| a * b).sum::<f64>();
    let norm = dot(counts);
    let means: Vec<_> = (0..matrix.n).map(|v| dot(matrix.row(v)) / norm).collect();
    let overall = dot(&means) / norm;

    let potential = |(mean, count): (&f64, &f64)| mean - overall * count / 2.0;
    means.iter().zip(counts).map(potential).collect()
}

fn center(matrix: &mut Square, counts: &[f64]) {
    let potentials = potentials(matrix, counts);
    for v in 0..matrix.n {
        for (u, entry) in matrix.row_mut(v).iter_mut().enumerate() {
            *entry -= counts[u] * potentials[v] + counts[v] * potentials[u];
        }
    }
}
