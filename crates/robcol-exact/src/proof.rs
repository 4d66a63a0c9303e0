//! A lower bound together with its reason.

use robcol_check::{Part, Rule};
use robcol_core::Cost;
use robcol_core::search::{Kernel, Mapping};

/// Without penalties every coloring costs 0, so this bound says that there is none. Certificates
/// say it so too.
pub const NO_COLORING: Cost = 1;

#[derive(Clone, Debug, Default)]
pub(crate) struct Proof {
    pub(crate) bound: Cost,
    /// Complete only in a search that was asked for a certificate.
    pub(crate) parts: Vec<Part>,
}

impl Proof {
    /// A proof by one rule on all the vertices.
    pub(crate) fn new(kernel: &Kernel, bound: Cost, rule: Rule) -> Self {
        let vertices = (0..kernel.vertex_count()).collect();
        Self {
            bound,
            parts: vec![Part {
                vertices,
                bound,
                rule,
            }],
        }
    }

    /// The same parts, numbered as in the mapping's source. Each group stands for its first vertex,
    /// and those must be in increasing order.
    pub(crate) fn up(mut self, mapping: &Mapping) -> Self {
        for v in self.parts.iter_mut().flat_map(|part| &mut part.vertices) {
            *v = mapping.groups()[*v][0];
        }
        self
    }
}

/// 2 to this power, as a numerator and a denominator.
pub(crate) fn power_of_two(exponent: i32) -> (i128, i128) {
    (1 << exponent.max(0), 1 << (-exponent).max(0))
}

/// The least whole cost that is at least `value / denominator`, and not below 0.
pub(crate) fn rounded_up(value: i128, denominator: i128) -> Cost {
    (value + denominator - 1)
        .div_euclid(denominator)
        .clamp(0, (Cost::MAX / 2).into()) as Cost
}

/// A value in *working units*, which are 2^`exponent` units, rounded down.
pub(crate) fn in_working_units(value: i128, exponent: i32) -> i128 {
    value << (-exponent).max(0) >> exponent.max(0)
}

/// The bound that a value in such units proves.
pub(crate) fn proved_by(value: i128, exponent: i32) -> Cost {
    rounded_up(value << exponent.max(0), 1 << (-exponent).max(0))
}

/// The least that b(u)·b(v) can add up to over the same-colored pairs, for a whole vector b with
/// these entries. That is when the classes' sums of b are as even as can be.
pub(crate) fn least_products(entries: impl Iterator<Item = i64> + Clone, colors: usize) -> i128 {
    let total: i64 = entries.clone().sum();
    let level = i128::from(total.div_euclid(colors as i64));
    let heavier = i128::from(total.rem_euclid(colors as i64));

    let squared_sums = heavier * (level + 1).pow(2) + (colors as i128 - heavier) * level.pow(2);
    let squares: i128 = entries.map(|entry| i128::from(entry).pow(2)).sum();
    (squared_sums - squares) / 2
}
