//! The unit in which an instance's penalties and color costs are whole numbers.

use crate::{Cost, Decimal, Unit};

/// All costs together stay under this, which leaves room to add a few such sums in a `Cost`.
pub(crate) const MAX_TOTAL: u128 = 1 << 60;

/// A cost is at least 10 to its exponent, so a unit more than this many places finer cannot hold
/// it.
const MAX_PLACES: i32 = 19;

/// The unit of the finest digit typed, or else the finest in which all sums fit; and whether that
/// rounds. `listed` has every cost but the products.
pub(crate) fn choose_unit(
    listed: impl Iterator<Item = Decimal> + Clone,
    factor: Decimal,
    weights: &[Cost],
) -> (Unit, bool) {
    let all = listed.clone().chain([factor]);
    let exponents = all.filter(|cost| !cost.is_zero()).map(Decimal::exponent);
    let finest = exponents.clone().min().unwrap_or(0);
    let coarsest = exponents.max().unwrap_or(0);

    // Searches raise every penalty by what the least is below 0, and those sums must fit too.
    let raise = listed.clone().fold(factor, Decimal::min).min(0.into());
    let pairs = (weights.len() as u128).pow(2);
    let fits = |&exponent: &i32| {
        let size = |cost: Decimal| cost.floor_in(Unit(exponent)).unsigned_abs();
        let unlisted = product_total(size(factor), weights);
        let raised = size(raise).saturating_mul(pairs);
        let costs = listed.clone().map(size).chain([raised]);
        costs.fold(unlisted, u128::saturating_add) <= MAX_TOTAL
    };
    let first_try = finest.max(coarsest.saturating_sub(MAX_PLACES));
    let exponent = (first_try..).find(fits).unwrap_or(finest);
    (Unit(exponent), exponent > finest)
}

/// At least the sum of all products, and at least half of any one vertex's products with all.
pub(crate) fn product_total(factor: u128, weights: &[Cost]) -> u128 {
    let sum: u128 = weights.iter().map(|&weight| weight as u128).sum();
    factor.saturating_mul(sum.saturating_mul(sum).div_ceil(2).max(1))
}
