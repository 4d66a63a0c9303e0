//! Distances as the solver's whole costs.

use robcol::Cost;

use crate::problem::Problem;

/// A mean distance is at most this many units. Rounding then loses about a billionth.
const MEAN_UNITS: f64 = 1e10;
/// All costs together stay under this, even once the solver has raised them.
const TOTAL_UNITS: f64 = 1e17;
/// Distances that were typed have up to this many decimals, and are then not rounded at all.
const TYPED_DECIMALS: i32 = 8;
/// A float that is this near a whole number, for its size, stands for it.
const FLOAT_ERROR: f64 = 1e-14;

#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The units in a distance of 1. It is a power of ten.
    factor: f64,
    is_exact: bool,
    /// The most pairs within groups.
    pairs: Cost,
}

impl Scale {
    /// A miss is to cost `miss_price`, as a distance.
    pub(super) fn new(problem: &Problem, miss_price: f64) -> Self {
        let distances = problem.distances.all();
        let count = distances.len() as f64;
        let mean = distances
            .iter()
            .map(|distance| distance / count)
            .sum::<f64>();
        let longest = distances.iter().copied().fold(0.0, f64::max);

        // Two wishes can be for one pair, and fillers can make many more pairs.
        let most_misses = problem
            .preferences
            .partners
            .values()
            .fold(2, |most, &times| times.max(most));
        let dearest = longest + miss_price * most_misses as f64;
        let mut all_pairs = count;
        if miss_price > 0.0 {
            all_pairs = ((problem.sizes.groups * problem.sizes.most) as f64).powi(2);
        }
        let finest = (MEAN_UNITS / mean).min(TOTAL_UNITS / all_pairs / dearest);
        let places = finest.log10().floor().min(f64::MAX_10_EXP.into()) as i32;

        // A coarse unit lets the solver round its bounds up.
        let makes_whole = |&places: &i32| {
            let factor = 10f64.powi(places);
            distances.iter().all(|distance| is_whole(distance * factor))
        };
        let is_fine_enough = |places: &i32| mean * 10f64.powi(*places) >= FLOAT_ERROR;
        let typed = (0..=places.min(TYPED_DECIMALS))
            .filter(is_fine_enough)
            .find(makes_whole);
        Self {
            factor: 10f64.powi(typed.unwrap_or(places)),
            is_exact: typed.is_some(),
            pairs: (problem.people() * problem.sizes.most / 2) as Cost,
        }
    }

    /// It is never above the true value, so that the solver's bounds hold.
    #[inline]
    pub(super) fn cost(self, value: f64) -> Cost {
        let units = value * self.factor;
        if self.is_exact {
            return (units + 0.5f64.copysign(units)) as Cost;
        }
        let cut = units as Cost;
        cut - Cost::from(cut as f64 > units)
    }

    pub(super) fn value(self, cost: Cost) -> f64 {
        cost as f64 / self.factor
    }

    /// More than this price, whatever rounding does to the distances within groups.
    pub(super) fn miss_cost(self, price: f64) -> Cost {
        let rounding = if self.is_exact { 0 } else { self.pairs };
        (price * self.factor).ceil() as Cost + rounding + 1
    }
}

fn is_whole(number: f64) -> bool {
    (number - number.round()).abs() <= FLOAT_ERROR * number
}
