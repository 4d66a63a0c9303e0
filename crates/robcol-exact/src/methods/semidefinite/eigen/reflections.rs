//! Householder's reflections, which make a symmetric matrix tridiagonal and keep its eigenvalues.

use std::array::from_fn;

use super::super::square::{LANES, Lanes, Square, dot, each_lane};
use super::tridiagonal::Tridiagonal;
use super::vectors::{products_with, take_off};

/// A reflection changes a matrix by −h·qᵀ − q·hᵀ.
struct Update {
    h: Vec<Lanes>,
    q: Vec<Lanes>,
}

/// One row of a *strip*, which is as many columns as there are lanes. It fills one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Lanes);

/// Householder's reduction, from the last row up. Row i of `reflections` begins with the h of
/// the reflection I − h·hᵀ that clears all but the last of its entries before the diagonal.
#[inline(always)]
pub(super) fn reduce(matrix: &Square, reflections: &mut Square) -> Tridiagonal {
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

    Tridiagonal::new(diagonal, beside)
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

/// Turns eigenvectors of the tridiagonal matrix into those of the first one.
#[inline(always)]
pub(super) fn reflect_back(reflections: &Square, group: &mut [Lanes]) {
    for i in 1..group.len() {
        let h = &reflections.row(i)[..i];
        take_off(group, products_with(group, h), h);
    }
}
