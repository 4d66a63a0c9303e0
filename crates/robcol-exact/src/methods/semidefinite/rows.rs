//! The cuts as linear constraints, and the projection on them.
//!
//! The nearest point that meets them is the given one, moved along each cut by its multiplier and
//! then clamped to [0, 1]. Coordinate ascent finds the multipliers (Hildreth's method).

use std::ops::Range;

use robcol_core::search::Kernel;

use super::cuts::Cut;

/// Passes over the cuts in one projection. Their multipliers carry over, so few are needed.
const PASSES: usize = 2;

/// A place above the diagonal of a matrix, and its coefficient.
type Nonzero = (u32, f32);

/// A cut, on the pairs that are not edges.
struct Row {
    nonzeros: Range<usize>,
    least: f64,
    squared_norm: f64,
}

/// There is one row for each cut, in their order.
#[derive(Default)]
pub(super) struct Rows {
    rows: Vec<Row>,
    nonzeros: Vec<Nonzero>,
    /// The last point that was given, and what the multipliers make of it.
    given: Vec<f64>,
    moved: Vec<f64>,
}

impl Rows {
    /// Becomes these cuts, for matrices whose rows have this stride.
    pub(super) fn write(&mut self, cuts: &[(Cut, f64)], kernel: &Kernel, stride: usize) {
        self.rows.clear();
        self.nonzeros.clear();

        let adjacency = kernel.adjacency();

        for (cut, _) in cuts {
            let first = self.nonzeros.len();
            let mut squared_norm = 0;
            cut.pairs().for_each(|(u, v, product)| {
                if !adjacency[u].contains(v) {
                    self.nonzeros
                        .push(((u * stride + v) as u32, product as f32));
                    squared_norm += product * product;
                }
            });
            self.rows.push(Row {
                nonzeros: first..self.nonzeros.len(),
                least: cut.least(kernel.usable_colors()) as f64,
                squared_norm: squared_norm.max(1) as f64,
            });
        }

        self.given.resize(kernel.vertex_count() * stride, 0.0);
        self.moved.resize(self.given.len(), 0.0);
        self.take_multipliers(cuts);
    }

    pub(super) fn nonzeros(&self) -> usize {
        self.nonzeros.len()
    }

    /// For each place above the diagonal, the sum of the cuts' coefficients times their multipliers.
    pub(super) fn along_cuts(&self) -> impl Fn(usize) -> f64 {
        |pair| self.moved[pair] - self.given[pair]
    }

    /// The sum of the cuts' least values times their multipliers.
    pub(super) fn earned(&self, cuts: &[(Cut, f64)]) -> f64 {
        let rows = self.rows.iter().zip(cuts);
        rows.map(|(row, (_, multiplier))| row.least * multiplier)
            .sum()
    }

    /// This must follow any change to the multipliers from outside.
    pub(super) fn take_multipliers(&mut self, cuts: &[(Cut, f64)]) {
        self.given.fill(0.0);
        self.moved.fill(0.0);
        for (row, &(_, multiplier)) in self.rows.iter().zip(cuts) {
            shift(
                &mut self.moved,
                &self.nonzeros[row.nonzeros.clone()],
                multiplier,
            );
        }
    }

    /// Improves the multipliers, and returns the point once they have moved it. That is only right
    /// above the diagonal, and is still to be clamped.
    #[inline(always)]
    pub(super) fn project(
        &mut self,
        point: impl Iterator<Item = f64>,
        cuts: &mut [(Cut, f64)],
    ) -> &[f64] {
        for ((moved, given), entry) in self.moved.iter_mut().zip(&mut self.given).zip(point) {
            *moved += entry - *given;
            *given = entry;
        }

        // Each cut in turn gets the multiplier that just meets it.
        let moved = &mut self.moved[..];
        for _ in 0..PASSES {
            for (row, (_, multiplier)) in self.rows.iter().zip(cuts.iter_mut()) {
                let nonzeros = &self.nonzeros[row.nonzeros.clone()];
                let product = |&(pair, coefficient): &Nonzero| {
                    f64::from(coefficient) * moved[pair as usize].clamp(0.0, 1.0)
                };
                let missing = row.least - nonzeros.iter().map(product).sum::<f64>();
                let change = (missing / row.squared_norm).max(-*multiplier);
                *multiplier += change;
                shift(moved, nonzeros, change);
            }
        }
        moved
    }
}

/// Moves the point along a cut.
#[inline(always)]
fn shift(point: &mut [f64], nonzeros: &[Nonzero], amount: f64) {
    if amount != 0.0 {
        for &(pair, coefficient) in nonzeros {
            point[pair as usize] += amount * f64::from(coefficient);
        }
    }
}
