//! The positive part of a symmetric matrix: what is left without its negative eigenvalues.
//!
//! Every step of the relaxation needs it, and its rank is mostly low. So only the eigenvectors of the
//! rarer sign are computed, which takes a fraction of the time of a whole decomposition. Reflections
//! make the matrix tridiagonal, bisection finds those eigenvalues, and inverse iteration their
//! vectors, each in a lane of its own.

mod reflections;
mod tridiagonal;
mod vectors;

use multiversion::multiversion;

use self::reflections::{reduce, reflect_back};
use self::vectors::add_products;
use super::square::Square;

/// Writes the positive part of `matrix` to `positive`, and tells whether its numbers were finite.
/// `work` is overwritten.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn positive_part(matrix: &Square, work: &mut Square, positive: &mut Square) -> bool {
    let mut tridiagonal = reduce(matrix, work);
    if !tridiagonal.is_finite() {
        return false;
    }

    if tridiagonal.is_zero() {
        positive.values.fill(0.0);
        return true;
    }

    // The positive part is also the matrix plus the positive part of its negative.
    let mut rank = tridiagonal.positive_values();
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

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::super::square::dot;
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
