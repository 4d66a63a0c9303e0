//! Dense square matrices, with rows that are padded for vector instructions.

use std::array::from_fn;

use multiversion::multiversion;

/// Loops work on this many numbers at once. Nothing is fused or reordered, so every instruction set
/// computes the same numbers.
pub(super) const LANES: usize = 8;
pub(super) type Lanes = [f64; LANES];

/// A factor is of the matrix with this much added to its diagonal, in shares of its greatest entry
/// there. While that is too little, it is multiplied by the second number.
const FIRST_SHIFT: f64 = 1e-12;
const SHIFT_FACTOR: f64 = 100.0;
const SHIFTS: i32 = 7;

/// The padding is always 0.
#[derive(Clone)]
pub(super) struct Square {
    pub(super) n: usize,
    /// The length of a row with its padding.
    pub(super) stride: usize,
    pub(super) values: Vec<f64>,
}

impl Square {
    pub(super) fn zeros(n: usize) -> Self {
        let stride = n.next_multiple_of(LANES);
        Self {
            n,
            stride,
            values: vec![0.0; n * stride],
        }
    }

    pub(super) fn from_fn(n: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut square = Self::zeros(n);
        for u in 0..n {
            for (v, value) in square.row_mut(u).iter_mut().enumerate() {
                *value = entry(u, v);
            }
        }
        square
    }

    #[inline(always)]
    pub(super) fn row(&self, u: usize) -> &[f64] {
        &self.values[u * self.stride..][..self.n]
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, u: usize) -> &mut [f64] {
        &mut self.values[u * self.stride..][..self.n]
    }

    /// A row with its padding.
    #[inline(always)]
    pub(super) fn lanes(&self, u: usize) -> &[Lanes] {
        self.values[u * self.stride..][..self.stride].as_chunks().0
    }

    #[inline(always)]
    pub(super) fn lanes_mut(&mut self, u: usize) -> &mut [Lanes] {
        self.values[u * self.stride..][..self.stride]
            .as_chunks_mut()
            .0
    }

    pub(super) fn distance(&self, other: &Self) -> f64 {
        let pairs = self.values.iter().zip(&other.values);
        pairs.map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
    }

    /// Cholesky's factor of a matrix that is positive semidefinite but for rounding errors. Its rows
    /// are vectors whose inner products are the entries.
    pub(super) fn factor(&self) -> Option<Self> {
        let greatest = (0..self.n)
            .map(|v| self.row(v)[v])
            .fold(f64::MIN_POSITIVE, f64::max);
        let shift = |attempt: i32| greatest * FIRST_SHIFT * SHIFT_FACTOR.powi(attempt);
        (0..SHIFTS).find_map(|attempt| cholesky(self, shift(attempt)))
    }

    /// Vectors whose inner products are the entries, but for this share of the greatest. Each coordinate
    /// is for the row that has most left, so they are about as many as the rank.
    pub(super) fn short_factor(&self, neglected: f64) -> Vec<Vec<f64>> {
        let mut left: Vec<_> = (0..self.n).map(|v| self.row(v)[v]).collect();
        let small = neglected * left.iter().copied().fold(0.0, f64::max);

        let mut factor = Self::zeros(self.n);
        let mut rank = 0;
        while rank < self.n
            && let Some(pivot) = (0..self.n).max_by(|&u, &v| left[u].total_cmp(&left[v]))
            && left[pivot] > small
        {
            let own = factor.lanes(pivot)[..rank.div_ceil(LANES)].to_vec();
            let root = left[pivot].sqrt();
            for (v, left) in left.iter_mut().enumerate() {
                let entry = (self.row(pivot)[v] - dot(&own, factor.lanes(v))) / root;
                factor.row_mut(v)[rank] = entry;
                *left -= entry * entry;
            }
            rank += 1;
        }

        (0..self.n)
            .map(|v| factor.row(v)[..rank].to_vec())
            .collect()
    }
}

/// One value for each lane. This is for the body of a loop over [`Lanes`]: the barrier keeps the
/// compiler from vectorizing across the loop's turns instead, which is several times slower.
#[inline(always)]
pub(super) fn each_lane(value: impl FnMut(usize) -> f64) -> Lanes {
    std::hint::black_box(());
    from_fn(value)
}

/// The sum of the lanes.
#[inline(always)]
fn total(lanes: Lanes) -> f64 {
    // Without this barrier the sum makes the compiler split the vectors that lead to it.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(lanes);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

#[inline(always)]
pub(super) fn dot(first: &[Lanes], second: &[Lanes]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in first.iter().zip(second) {
        sums = each_lane(|l| sums[l] + a[l] * b[l]);
    }
    total(sums)
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn cholesky(matrix: &Square, shift: f64) -> Option<Square> {
    // Going by columns lets the entries of one be computed side by side.
    let mut factor = Square::zeros(matrix.n);
    for v in 0..matrix.n {
        let used = v.div_ceil(LANES);
        let own = factor.lanes(v)[..used].to_vec();
        let square = matrix.row(v)[v] + shift - dot(&own, &own);
        if square.is_nan() || square <= 0.0 {
            return None;
        }

        let root = square.sqrt();
        factor.row_mut(v)[v] = root;
        for u in v + 1..matrix.n {
            let entry = (matrix.row(v)[u] - dot(&own, factor.lanes(u))) / root;
            factor.row_mut(u)[v] = entry;
        }
    }
    Some(factor)
}
