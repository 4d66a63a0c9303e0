//! The sparse symmetric matrix of the dual, and its least eigenvalue.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Cost, Stop};

/// Lanczos takes this many steps. Its error falls with their square.
const LANCZOS_STEPS: usize = 300;
/// Working on this many entries takes about as long as one annealing move.
const ENTRIES_PER_MOVE: usize = 12;
/// In a step, a vertex counts as this many entries.
const ENTRIES_PER_VERTEX: usize = 8;
/// A shorter vector means that Lanczos has spanned all that it can.
const EXHAUSTED: f64 = 1e-9;
/// Bisection starts from here. A matrix whose eigenvalue is lower proves nothing anyway.
const LOWEST_EIGENVALUE: f64 = -1e6;
/// Enough for all the digits of a float.
const BISECTIONS: usize = 64;

/// The related pairs of a kernel.
pub(super) struct Pattern {
    /// For each vertex, the other end and the number of each of its pairs.
    pub(super) rows: Vec<Vec<(u32, u32)>>,
    /// The penalty of each pair. An edge has none.
    pub(super) penalties: Vec<Option<Cost>>,
}

pub(super) struct Matrix {
    /// All positive.
    pub(super) diagonal: Vec<f64>,
    /// One for each pair of the pattern, in units of cost.
    pub(super) entries: Vec<f64>,
}

impl Pattern {
    pub(super) fn new(kernel: &Kernel) -> Self {
        let mut rows = vec![Vec::new(); kernel.vertex_count()];
        let mut penalties = Vec::new();
        for v in 0..rows.len() {
            let edges = kernel.neighbors(v).map(|u| (u, None));
            let penalized = kernel.listed(v).map(|(u, penalty)| (u, Some(penalty)));
            for (u, penalty) in edges.chain(penalized).filter(|&(u, _)| u < v) {
                rows[v].push((u as u32, penalties.len() as u32));
                rows[u].push((v as u32, penalties.len() as u32));
                penalties.push(penalty);
            }
        }
        Self { rows, penalties }
    }

    pub(super) fn lanczos_effort(&self) -> Effort {
        let each = 2 * self.penalties.len() + ENTRIES_PER_VERTEX * self.rows.len();
        (LANCZOS_STEPS.min(2 * self.rows.len()) * each / ENTRIES_PER_MOVE) as u64
    }
}

impl Matrix {
    /// The bound, were the matrix positive semidefinite with its diagonal raised by the share
    /// `raise`.
    pub(super) fn value(&self, colors: usize, raise: f64) -> f64 {
        let k = colors as f64;
        let trace = (1.0 + raise) * self.diagonal.iter().sum::<f64>();
        (self.entries.iter().sum::<f64>() - (k - 1.0) * trace / 2.0) / k
    }

    /// About the share by which the diagonal must rise to make it positive semidefinite. That is
    /// the least eigenvalue of the matrix scaled to a diagonal of 1, with its sign turned.
    pub(super) fn deficit(
        &self,
        pattern: &Pattern,
        rng: &mut Xoshiro256PlusPlus,
        stop: &Stop,
    ) -> f64 {
        let n = self.diagonal.len();
        let scales: Vec<_> = self
            .diagonal
            .iter()
            .map(|entry| entry.sqrt().recip())
            .collect();

        // Lanczos's three-term recurrence, from a random vector.
        let mut next: Vec<f64> = (0..n).map(|_| rng.random_range(-1.0..1.0)).collect();
        let mut last = vec![0.0; n];
        let mut steps = Vec::new();
        while steps.len() < LANCZOS_STEPS.min(2 * n) && !stop.is_raised() {
            let length = next.iter().map(|x| x * x).sum::<f64>().sqrt();
            if length < EXHAUSTED {
                break;
            }

            let own: Vec<_> = next.iter().map(|x| x / length).collect();
            let scaled: Vec<_> = own
                .iter()
                .zip(&scales)
                .map(|(x, scale)| x * scale)
                .collect();
            for (v, row) in pattern.rows.iter().enumerate() {
                let term =
                    |&(u, pair): &(u32, u32)| self.entries[pair as usize] * scaled[u as usize];
                next[v] = own[v] + scales[v] * row.iter().map(term).sum::<f64>() - length * last[v];
            }

            let along: f64 = next.iter().zip(&own).map(|(a, b)| a * b).sum();
            for (x, own) in next.iter_mut().zip(&own) {
                *x -= along * own;
            }
            steps.push((along, length));
            last = own;
        }
        -least_eigenvalue(&steps).min(0.0)
    }
}

/// Of a tridiagonal matrix, given as each diagonal entry with the entry before it. A matrix less x
/// is positive definite just if all its pivots are positive, so bisection finds it.
fn least_eigenvalue(steps: &[(f64, f64)]) -> f64 {
    let is_below = |x: f64| {
        let mut pivot = f64::INFINITY;
        steps.iter().all(|&(diagonal, before)| {
            pivot = diagonal - x - before * before / pivot;
            pivot > 0.0
        })
    };

    let mut low = LOWEST_EIGENVALUE;
    let mut high = 1.0;
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if is_below(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}
