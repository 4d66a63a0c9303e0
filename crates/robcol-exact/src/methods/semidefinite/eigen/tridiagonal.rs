//! The greatest eigenvalues of a tridiagonal matrix, by bisection, and their vectors, by inverse
//! iteration.

use std::array::from_fn;

use super::super::square::{LANES, Lanes, each_lane};
use super::vectors::{Vectors, normalize, scattered, take_off_later_ones};

/// Each halves the range of every eigenvalue. The vectors then give the last digits.
const BISECTIONS: usize = 26;
/// Each shrinks a vector's error by about the share of that range in the gap to the next eigenvalue.
const INVERSE_ITERATIONS: usize = 2;
/// No pivot is nearer to 0 than this share of the greatest eigenvalue.
const SMALLEST_PIVOT: f64 = 1e-15;
/// Eigenvalues that differ by less than this share of the greatest are too close for inverse
/// iteration to tell their vectors apart.
const CLOSE: f64 = 2e-4;
/// Determinants are scaled back to 1 after this many rows, long before they could underflow.
const ROWS_BETWEEN_SCALINGS: usize = 8;

pub(super) struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Entry i is between rows i − 1 and i. The first is 0.
    beside: Vec<f64>,
    /// No eigenvalue is further from 0.
    radius: f64,
}

impl Tridiagonal {
    pub(super) fn new(diagonal: Vec<f64>, beside: Vec<f64>) -> Self {
        // By Gershgorin's theorem.
        let radius = greatest_size(&diagonal) + 2.0 * greatest_size(&beside);
        Self {
            diagonal,
            beside,
            radius,
        }
    }

    pub(super) fn is_finite(&self) -> bool {
        let mut entries = self.diagonal.iter().chain(&self.beside);
        entries.all(|entry| entry.is_finite())
    }

    /// Whether its entries are too small to be squared.
    pub(super) fn is_zero(&self) -> bool {
        self.radius < f64::MIN_POSITIVE.sqrt()
    }

    #[inline(always)]
    pub(super) fn positive_values(&self) -> usize {
        self.count_above([0.0; LANES])[0] as usize
    }

    #[inline(always)]
    pub(super) fn negate(&mut self) {
        for entry in self.diagonal.iter_mut().chain(&mut self.beside) {
            *entry = -*entry;
        }
    }

    /// The next pivots in factoring the matrix less each shift.
    #[inline(always)]
    fn next_pivots(&self, i: usize, shifts: Lanes, pivots: Lanes) -> Lanes {
        let square = self.beside[i] * self.beside[i];
        let smallest = SMALLEST_PIVOT * self.radius + f64::MIN_POSITIVE;
        let next: Lanes = from_fn(|l| self.diagonal[i] - shifts[l] - square / pivots[l]);
        from_fn(|l| {
            if next[l].abs() < smallest {
                -smallest
            } else {
                next[l]
            }
        })
    }

    /// As many eigenvalues are above a shift as there are changes of sign among the determinants of
    /// the leading blocks of the shift less the matrix (Sturm's theorem).
    #[inline(always)]
    fn count_above(&self, shifts: Lanes) -> Lanes {
        let scale = 1.0 / self.radius;
        let shifts: Lanes = from_fn(|l| shifts[l] * scale);

        let mut counts = [0.0; LANES];
        let mut earlier = [0.0; LANES];
        let mut latest = [1.0; LANES];
        for (i, (diagonal, beside)) in self.diagonal.iter().zip(&self.beside).enumerate() {
            // With a square of 0, one determinant of 0 would make all later ones 0.
            let square = (beside * scale).powi(2) + SMALLEST_PIVOT.powi(2);
            let next =
                each_lane(|l| (shifts[l] - diagonal * scale) * latest[l] - square * earlier[l]);
            let changes = |l: usize| (next[l] < 0.0) != (latest[l] < 0.0);
            counts = from_fn(|l| counts[l] + if changes(l) { 1.0 } else { 0.0 });
            earlier = latest;
            latest = next;

            if (i + 1).is_multiple_of(ROWS_BETWEEN_SCALINGS) {
                let factors: Lanes = from_fn(|l| 1.0 / (earlier[l].abs() + latest[l].abs()));
                earlier = from_fn(|l| earlier[l] * factors[l]);
                latest = from_fn(|l| latest[l] * factors[l]);
            }
        }
        counts
    }

    /// The greatest `rank` eigenvalues, roughly.
    #[inline(always)]
    fn greatest_values(&self, rank: usize) -> Vec<Lanes> {
        let mut step = self.radius / 2.0;
        let mut middles = vec![[step; LANES]; rank.div_ceil(LANES)];
        for _ in 0..BISECTIONS {
            step /= 2.0;
            for (group, middles) in middles.iter_mut().enumerate() {
                let counts = self.count_above(*middles);
                for (lane, middle) in middles.iter_mut().enumerate() {
                    let greater = (group * LANES + lane) as f64;
                    *middle += if counts[lane] > greater { step } else { -step };
                }
            }
        }
        middles
    }

    /// The eigenvectors of the greatest `rank` eigenvalues, each times the root of its own. Other
    /// lanes are 0.
    #[inline(always)]
    pub(super) fn scaled_vectors(&self, rank: usize) -> Vectors {
        let values = self.greatest_values(rank);
        let mut vectors = scattered(self.diagonal.len(), rank);
        for _ in 0..INVERSE_ITERATIONS {
            for (group, &shifts) in vectors.iter_mut().zip(&values) {
                self.solve(shifts, group);
            }

            // Vectors of nearly equal eigenvalues would otherwise become the same.
            for (at, pair) in values.as_flattened()[..rank].windows(2).enumerate() {
                if pair[0] - pair[1] <= CLOSE * self.radius {
                    take_off_later_ones(&mut vectors, at);
                }
            }
            for group in &mut vectors {
                normalize(group);
            }
        }

        for group in &mut vectors {
            let roots = self
                .rayleigh_quotients(group)
                .map(|value| value.max(0.0).sqrt());
            for entry in group {
                *entry = each_lane(|l| entry[l] * roots[l]);
            }
        }
        vectors
    }

    /// Multiplies each vector by the inverse of the matrix less its shift.
    #[inline(always)]
    fn solve(&self, shifts: Lanes, group: &mut [Lanes]) {
        let mut inverses = Vec::with_capacity(group.len());
        let mut pivots = [1.0; LANES];
        let mut before = [0.0; LANES];
        for (i, entry) in group.iter_mut().enumerate() {
            pivots = self.next_pivots(i, shifts, pivots);
            let inverse: Lanes = from_fn(|l| 1.0 / pivots[l]);
            before = from_fn(|l| (entry[l] - self.beside[i] * before[l]) * inverse[l]);
            *entry = before;
            inverses.push(inverse);
        }

        for i in (1..group.len()).rev() {
            group[i - 1] =
                from_fn(|l| group[i - 1][l] - self.beside[i] * inverses[i - 1][l] * group[i][l]);
        }
    }

    #[inline(always)]
    fn rayleigh_quotients(&self, group: &[Lanes]) -> Lanes {
        let mut sums = [0.0; LANES];
        let mut before = [0.0; LANES];
        for (i, entry) in group.iter().enumerate() {
            let twice = 2.0 * self.beside[i];
            sums = each_lane(|l| {
                sums[l] + entry[l] * (self.diagonal[i] * entry[l] + twice * before[l])
            });
            before = *entry;
        }
        sums
    }
}

fn greatest_size(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).fold(0.0, f64::max)
}
