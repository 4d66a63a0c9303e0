//! The positive part of a symmetric matrix: what is left without its negative eigenvalues.
//!
//! Every step of the relaxation needs it, and its rank is mostly low. So only the eigenvectors of the
//! rarer sign are computed, which takes a fraction of the time of a whole decomposition. Reflections
//! make the matrix tridiagonal, bisection finds those eigenvalues, and inverse iteration their
//! vectors, each in a lane of its own.

use std::array::from_fn;

use multiversion::multiversion;

use super::square::{LANES, Lanes, Square, dot, each_lane};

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

struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Entry i is between rows i − 1 and i. The first is 0.
    beside: Vec<f64>,
    /// No eigenvalue is further from 0.
    radius: f64,
}

/// A reflection changes a matrix by −h·qᵀ − q·hᵀ.
struct Update {
    h: Vec<Lanes>,
    q: Vec<Lanes>,
}

/// One row of a *strip*, which is as many columns as there are lanes. It fills one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Lanes);

/// Some vectors side by side: for each group of lanes, one entry for each coordinate.
type Vectors = Vec<Vec<Lanes>>;

/// Writes the positive part of `matrix` to `positive`, and tells whether its numbers were finite.
/// `work` is overwritten.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn positive_part(matrix: &Square, work: &mut Square, positive: &mut Square) -> bool {
    let mut tridiagonal = Tridiagonal::by_reflections(matrix, work);
    if !tridiagonal
        .diagonal
        .iter()
        .chain(&tridiagonal.beside)
        .all(|entry| entry.is_finite())
    {
        return false;
    }

    if tridiagonal.radius < f64::MIN_POSITIVE.sqrt() {
        positive.values.fill(0.0);
        return true;
    }

    // The positive part is also the matrix plus the positive part of its negative.
    let mut rank = tridiagonal.count_above([0.0; LANES])[0] as usize;
    if 2 * rank > matrix.n {
        tridiagonal.negate();
        rank = matrix.n - rank;
        positive.values.copy_from_slice(&matrix.values);
    } else {
        positive.values.fill(0.0);
    }

    let mut vectors = tridiagonal.scaled_vectors(rank);
    for group in &mut vectors {
        reflect_back(work, group);
        add_products(group, positive);
    }
    true
}

impl Tridiagonal {
    /// Householder's reduction, from the last row up. Row i of `reflections` begins with the h of
    /// the reflection I − h·hᵀ that clears all but the last of its entries before the diagonal.
    #[inline(always)]
    fn by_reflections(matrix: &Square, reflections: &mut Square) -> Self {
        let n = matrix.n;
        let mut diagonal = vec![0.0; n];
        let mut beside = vec![0.0; n];

        let strip = |at: usize| (0..n).map(|u| Aligned(matrix.lanes(u)[at])).collect();
        let mut strips: Vec<Vec<Aligned>> = (0..n.div_ceil(LANES)).map(strip).collect();

        // Each reflection is applied in the same pass as the next one's product with the matrix.
        let zeros = vec![[0.0; LANES]; strips.len()];
        let mut last = Update {
            h: zeros.clone(),
            q: zeros.clone(),
        };
        let mut next = Update {
            h: zeros.clone(),
            q: zeros,
        };
        for i in (0..n).rev() {
            let width = i / LANES + 1;
            let Update { h, q } = &mut next;
            let h = &mut h[..width];
            for (at, entries) in h.iter_mut().enumerate() {
                *entries = last.of_entries(strips[at][i].0, i, at);
            }

            let row = h.as_flattened_mut();
            diagonal[i] = row[i];
            row[i..].fill(0.0);
            beside[i] = into_reflection(row, i);
            reflections.lanes_mut(i)[..width].copy_from_slice(h);

            for (at, strip) in strips[..width].iter_mut().enumerate() {
                q[at] = last.apply_and_multiply(&mut strip[..i], at, h.as_flattened());
            }
            let half = dot(h, q) / 2.0;
            for (q, h) in q.iter_mut().zip(h) {
                *q = each_lane(|l| q[l] - half * h[l]);
            }
            std::mem::swap(&mut last, &mut next);
        }

        // By Gershgorin's theorem.
        let radius = greatest_size(&diagonal) + 2.0 * greatest_size(&beside);
        Self {
            diagonal,
            beside,
            radius,
        }
    }

    #[inline(always)]
    fn negate(&mut self) {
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
    fn scaled_vectors(&self, rank: usize) -> Vectors {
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

impl Update {
    /// What becomes of the entries of a row in the strip `at`.
    #[inline(always)]
    fn of_entries(&self, entries: Lanes, row: usize, at: usize) -> Lanes {
        let own_h = self.h.as_flattened()[row];
        let own_q = self.q.as_flattened()[row];
        let h = self.h[at];
        let q = self.q[at];
        each_lane(|l| entries[l] - (own_h * q[l] + own_q * h[l]))
    }

    /// Updates the strip `at`, and returns the product of each of its columns with `vector`.
    #[inline(always)]
    fn apply_and_multiply(&self, strip: &mut [Aligned], at: usize, vector: &[f64]) -> Lanes {
        let h = self.h[at];
        let q = self.q[at];
        let of_rows = self
            .h
            .as_flattened()
            .iter()
            .zip(self.q.as_flattened())
            .zip(vector);

        let mut sums = [0.0; LANES];
        for (Aligned(entries), ((own_h, own_q), factor)) in strip.iter_mut().zip(of_rows) {
            let new = each_lane(|l| entries[l] - (own_h * q[l] + own_q * h[l]));
            sums = from_fn(|l| sums[l] + new[l] * factor);
            *entries = new;
        }
        sums
    }
}

/// Turns a vector with `length` entries into the h whose reflection clears all but its last, and
/// returns what that becomes.
#[inline(always)]
fn into_reflection(vector: &mut [f64], length: usize) -> f64 {
    let lanes = vector.as_chunks().0;
    let norm = dot(lanes, lanes).sqrt();
    if norm < f64::MIN_POSITIVE.sqrt() {
        vector.fill(0.0);
        return 0.0;
    }

    let last = vector[length - 1];
    let image = -norm.copysign(last);
    vector[length - 1] -= image;
    let scale = 1.0 / (norm * (norm + last.abs())).sqrt();
    for entry in vector {
        *entry *= scale;
    }
    image
}

/// Vectors that are as good as random, and the same each time.
#[inline(always)]
fn scattered(n: usize, rank: usize) -> Vectors {
    let mut state = 1u64;
    let mut vectors = vec![vec![[0.0; LANES]; n]; rank.div_ceil(LANES)];
    for at in 0..rank {
        for entry in &mut vectors[at / LANES] {
            // Marsaglia's xorshift.
            state ^= state << 13;
            state ^= state >> 7;
            state ^= state << 17;
            entry[at % LANES] = f64::from(state as i32);
        }
    }
    vectors
}

/// One step of Gram and Schmidt's method: all later vectors become orthogonal to this one.
#[inline(always)]
fn take_off_later_ones(vectors: &mut Vectors, at: usize) {
    let lane = at % LANES;
    let own: Vec<_> = vectors[at / LANES]
        .iter()
        .map(|entry| entry[lane])
        .collect();

    let mut square = 1.0;
    for (later, group) in vectors[at / LANES..].iter_mut().enumerate() {
        let mut products = products_with(group, &own);
        if later == 0 {
            square = products[lane].max(f64::MIN_POSITIVE);
            products[..=lane].fill(0.0);
        }
        take_off(group, from_fn(|l| products[l] / square), &own);
    }
}

#[inline(always)]
fn normalize(group: &mut [Lanes]) {
    let mut squares = [f64::MIN_POSITIVE; LANES];
    for entry in group.iter() {
        squares = each_lane(|l| squares[l] + entry[l] * entry[l]);
    }

    let factors: Lanes = from_fn(|l| 1.0 / squares[l].sqrt());
    for entry in group {
        *entry = each_lane(|l| entry[l] * factors[l]);
    }
}

/// Turns eigenvectors of the tridiagonal matrix into those of the first one.
#[inline(always)]
fn reflect_back(reflections: &Square, group: &mut [Lanes]) {
    for i in 1..group.len() {
        let h = &reflections.row(i)[..i];
        take_off(group, products_with(group, h), h);
    }
}

/// The inner product of each vector with another, which may be shorter.
#[inline(always)]
fn products_with(group: &[Lanes], other: &[f64]) -> Lanes {
    let (entries, odd_entry) = group[..other.len()].as_chunks();
    let (factors, odd_factor) = other.as_chunks();

    // Two entries at a time halve the wait for the sum.
    let mut sums = [0.0; LANES];
    for ([a, b], [x, y]) in entries.iter().zip(factors) {
        sums = each_lane(|l| sums[l] + (a[l] * x + b[l] * y));
    }
    if let ([a], [x]) = (odd_entry, odd_factor) {
        sums = from_fn(|l| sums[l] + a[l] * x);
    }
    sums
}

/// Takes a multiple of another vector off each.
#[inline(always)]
fn take_off(group: &mut [Lanes], multiples: Lanes, other: &[f64]) {
    for (entry, other) in group.iter_mut().zip(other) {
        *entry = each_lane(|l| entry[l] - multiples[l] * other);
    }
}

/// Adds v·vᵀ for each vector of the group.
#[inline(always)]
fn add_products(group: &[Lanes], sum: &mut Square) {
    // For each stretch of coordinates, those of each vector.
    let mut stretches = vec![[[0.0; LANES]; LANES]; sum.stride / LANES];
    for (v, entry) in group.iter().enumerate() {
        for (vector, &value) in entry.iter().enumerate() {
            stretches[v / LANES][vector][v % LANES] = value;
        }
    }

    for (u, own) in group.iter().enumerate() {
        for (entries, stretch) in sum.lanes_mut(u).iter_mut().zip(&stretches) {
            *entries = each_lane(|l| {
                let term = |vector: usize| own[vector] * stretch[vector][l];
                entries[l]
                    + (((term(0) + term(1)) + (term(2) + term(3)))
                        + ((term(4) + term(5)) + (term(6) + term(7))))
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    /// A part P of A is the positive one just if P and P − A are positive semidefinite, and their
    /// product is 0.
    fn assert_is_split(matrix: &Square) {
        let n = matrix.n;
        let mut positive = Square::zeros(n);
        assert!(positive_part(matrix, &mut Square::zeros(n), &mut positive));

        let negative = Square::from_fn(n, |u, v| positive.row(u)[v] - matrix.row(u)[v]);
        for part in [&positive, &negative] {
            let raised =
                Square::from_fn(n, |u, v| part.row(u)[v] + if u == v { 1e-6 } else { 0.0 });
            let factor = raised.factor().unwrap();
            let product = Square::from_fn(n, |u, v| dot(factor.lanes(u), factor.lanes(v)));
            assert!(product.distance(&raised) < 1e-7, "{n}");
        }
        let product = Square::from_fn(n, |u, v| dot(positive.lanes(u), negative.lanes(v)));
        assert!(product.distance(&Square::zeros(n)) < 1e-5, "{n}");
    }

    #[test]
    fn random_matrices_are_split() {
        let mut rng = robcol_testing::rng(1);
        for n in 1..60 {
            let half = Square::from_fn(n, |_, _| rng.random_range(-1.0..1.0));
            for shift in [-5.0, 0.0, 3.0] {
                let on_diagonal = |u, v| if u == v { shift } else { 0.0 };
                assert_is_split(&Square::from_fn(n, |u, v| {
                    half.row(u)[v] + half.row(v)[u] + on_diagonal(u, v)
                }));
            }
        }
    }

    #[test]
    fn matrices_with_equal_eigenvalues_are_split() {
        let entries: [fn(usize, usize) -> bool; 6] = [
            |_, _| false,
            |u, v| u == v,
            |u, v| u != v,
            |u, v| u % 5 == v % 5 && u != v,
            |u, v| (u ^ v).is_power_of_two(),
            |u, v| u != v && (u / 6 == v / 6 || u % 6 == v % 6),
        ];
        for entry in entries {
            for n in [2, 9, 32, 36, 64] {
                assert_is_split(&Square::from_fn(n, |u, v| f64::from(entry(u, v))));
                assert_is_split(&Square::from_fn(n, |u, v| -f64::from(entry(u, v))));
            }
        }
    }

    #[test]
    fn a_matrix_that_is_not_finite_is_refused() {
        for bad in [f64::NAN, f64::INFINITY] {
            let matrix = Square::from_fn(5, |u, v| if u + v == 3 { bad } else { 1.0 });
            assert!(!positive_part(
                &matrix,
                &mut Square::zeros(5),
                &mut Square::zeros(5)
            ));
        }
    }
}
