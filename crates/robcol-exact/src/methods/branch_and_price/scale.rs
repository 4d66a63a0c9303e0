//! The integers in which duals and reduced costs are exact.
//!
//! Costs are multiplied by a power of two, so that rounding a dual loses far less than a unit, or
//! for huge costs divided by one and rounded down. Either way, and where a cost is capped, the
//! working cost is never above the true one, so every bound holds for the true costs.

use robcol_core::Cost;

use crate::proof::{in_working_units, proved_by};

/// The reference cost is below 2 to this power in working units. With the factors below and
/// 2,000 vertices, sums of duals and of penalties stay within 63 bits.
const REFERENCE_BITS: i32 = 44;
/// No dual is further from 0.
const MAX_DUAL: f64 = (1u64 << 50) as f64;
/// A scale is renewed once the best rigidity has fallen by this factor.
const STALE_FACTOR: Cost = 8;
/// Rounding all duals together loses no more than 2 to minus this power of a unit.
const SPARE_BITS: i32 = 8;
/// The finest scale is that of a kernel with this many vertices.
const FINEST_VERTICES: usize = 1 << 20;
/// The prohibitive cost is this many times the reference.
const PROHIBITIVE_FACTOR: i64 = 16;
/// A fifth of the relative gap that `optimal` allows with rounded costs.
const RELATIVE_GRAIN: f64 = 2e-10;
/// No set's reduced cost is further from 0.
const MAX_REDUCED_COST: i128 = 1 << 62;

#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    /// One working unit is 2 to this power units.
    pub(super) exponent: i32,
    /// No target is above this.
    reference: Cost,
}

impl Scale {
    pub(super) fn new(reference: Cost, vertices: usize) -> Self {
        let reference = reference.max(1);
        let fine_enough = -(vertices.ilog2() as i32 + SPARE_BITS);
        let fits = reference.ilog2() as i32 + 1 - REFERENCE_BITS;
        Self {
            exponent: fine_enough.max(fits),
            reference,
        }
    }

    /// The finest scale, for a bound that is reported to a fraction of a unit.
    pub(super) fn finest(reference: Cost) -> Self {
        Self::new(reference, FINEST_VERTICES)
    }

    pub(super) fn is_stale(self, target: Cost) -> bool {
        target < self.reference / STALE_FACTOR
    }

    fn uncapped(self, cost: Cost) -> i128 {
        in_working_units(cost.into(), self.exponent)
    }

    pub(super) fn working_reference(self) -> i64 {
        self.uncapped(self.reference) as i64
    }

    /// Far above any target: the cost of leaving a vertex uncovered, and the most that a pair
    /// costs.
    pub(super) fn prohibitive(self) -> i64 {
        PROHIBITIVE_FACTOR * self.working_reference()
    }

    pub(super) fn working(self, cost: Cost) -> i64 {
        self.uncapped(cost).min(self.prohibitive().into()) as i64
    }

    /// A working value above this proves the target.
    pub(super) fn threshold(self, target: Cost) -> i128 {
        self.uncapped(target - 1)
    }

    /// The bound that a working value proves.
    pub(super) fn proved(self, value: i128) -> Cost {
        proved_by(value, self.exponent)
    }

    /// The smallest difference that matters, in working units: one unit, or with huge costs a part
    /// of the gap that `optimal` allows.
    pub(super) fn grain(self) -> f64 {
        (self.reference as f64 * RELATIVE_GRAIN).max(1.0) * f64::from(-self.exponent).exp2()
    }

    pub(super) fn round(dual: f64) -> i64 {
        dual.round().clamp(-MAX_DUAL, MAX_DUAL) as i64
    }
}

/// Duals π with m, the least reduced cost of a set. The empty one counts too.
#[derive(Clone, Debug)]
pub(super) struct Priced {
    pub(super) duals: Vec<i64>,
    pub(super) least: i64,
}

impl Priced {
    /// A lower bound that holds for any duals, optimal or not: Σπ + k·m.
    pub(super) fn safe_bound(&self, colors: usize) -> i128 {
        self.duals
            .iter()
            .map(|&dual| i128::from(dual))
            .sum::<i128>()
            + colors as i128 * i128::from(self.least)
    }

    /// The highest reduced cost of a class in a coloring that is not above `threshold`.
    pub(super) fn admitted(&self, colors: usize, threshold: i128) -> i64 {
        (threshold - self.safe_bound(colors - 1)).clamp(-MAX_REDUCED_COST, MAX_REDUCED_COST) as i64
    }
}
