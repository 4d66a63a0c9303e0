//! From the relaxation's floating-point solutions to an exact bound, and to a coloring.
//!
//! Any vectors w(v), and any cuts b with multipliers y ≥ 0, prove that the rigidity is at least
//!
//! (‖Σ w‖²/k − Σ ‖w‖²)/2 + Σ y·least(b) + Σ min(0, p(u, v) − w(u)·w(v) − Σ y·b(u)·b(v)),
//!
//! with the last sum over the non-edges. So they can be rounded to whole numbers in any way.

use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_check::Rule;
use robcol_core::Cost;
use robcol_core::search::Kernel;

use super::cuts::Shares;
use super::relaxation::{Dual, Relaxation};
use crate::proof::{power_of_two, rounded_up};

/// The largest rounded coordinate is about 2 to this power, which keeps certificates short.
const COORDINATE_BITS: f64 = 24.0;
/// It has these bits where the loss by that rounding may be all that keeps a bound from its target.
const FINE_COORDINATE_BITS: f64 = 30.0;
/// The loss is below this share of a bound.
const ROUNDING_LOSS: f64 = 1e-5;
/// Vectors are scaled by no higher or lower power of two, so that all sums fit in 128 bits.
const MAX_SHIFT: f64 = 24.0;

pub(super) struct ExactBound {
    /// Before it is rounded up to a whole cost. It can be negative.
    pub(super) value: f64,
    pub(super) bound: Cost,
    pub(super) rule: Rule,
}

/// The bound that the relaxation's dual proves, unless its numbers have gone wrong.
pub(super) fn exact_bound(relaxation: &Relaxation, target: Cost) -> Option<ExactBound> {
    let kernel = &relaxation.kernel;
    let dual = &relaxation.dual()?;

    let rough = rounded_to(kernel, dual, COORDINATE_BITS)?;
    let is_near = rough.bound < target && rough.value * (1.0 + ROUNDING_LOSS) >= target as f64;
    if is_near && let Some(fine) = rounded_to(kernel, dual, FINE_COORDINATE_BITS) {
        return Some(fine);
    }
    Some(rough)
}

fn rounded_to(kernel: &Kernel, dual: &Dual, bits: f64) -> Option<ExactBound> {
    let n = kernel.vertex_count();
    let k = kernel.usable_colors();
    let of_cuts = dual.cuts.iter().map(|cut| cut.1.sqrt());
    let of_vectors = dual.vectors.values.iter().map(|x| x.abs());
    let largest = of_cuts.chain(of_vectors).fold(0.0, f64::max);
    let shift = (bits - largest.log2()).floor().min(MAX_SHIFT);
    if !largest.is_finite() || shift < -MAX_SHIFT {
        return None;
    }
    let factor = shift.exp2();
    let row = |v| {
        dual.vectors
            .row(v)
            .iter()
            .map(|x| (x * factor + 0.5f64.copysign(*x)) as i64)
            .collect()
    };
    let vectors: Vec<Vec<i64>> = (0..n).map(row).collect();

    // Multipliers are scaled as inner products are.
    let mut shifts = vec![0i128; n * n];
    let mut from_cuts = 0;
    let mut cuts = Vec::new();
    for &(cut, weight) in &dual.cuts {
        let multiplier = (weight * factor * factor).round() as i64;
        from_cuts += i128::from(multiplier) * i128::from(cut.least(k));
        for (u, v, product) in cut.pairs() {
            shifts[v * n + u] += i128::from(multiplier) * i128::from(product);
        }
        let entries = cut
            .0
            .iter()
            .map(|&(v, entry)| (v.into(), entry.into()))
            .collect();
        cuts.push(robcol_check::Cut {
            multiplier,
            entries,
        });
    }

    // The three sums of the module's formula.
    let exponent = -2 * shift as i32;
    let (numerator, denominator) = power_of_two(exponent);
    // Vector u has no coordinate beyond its own place.
    let inner = |u: usize, v: usize| {
        vectors[u][..=u]
            .iter()
            .zip(&vectors[v])
            .map(|(a, b)| i128::from(a * b))
            .sum::<i128>()
    };
    let mut squares = 0;
    let mut pairs = 0;
    let mut shortfall = 0;
    for v in 0..n {
        squares += inner(v, v);
        for (u, &penalty) in kernel.penalty_row(v).iter().enumerate().take(v) {
            let product = inner(u, v);
            pairs += product;
            let unpaid =
                numerator * (product + shifts[v * n + u]) - denominator * i128::from(penalty);
            if unpaid > 0 && !kernel.is_edge(v, u) {
                shortfall += unpaid;
            }
        }
    }

    let k = k as i128;
    let total =
        numerator * (squares + 2 * pairs + k * (2 * from_cuts - squares)) - 2 * k * shortfall;
    let rule = if cuts.is_empty() {
        Rule::Semidefinite { vectors, exponent }
    } else {
        Rule::SemidefiniteCuts {
            vectors,
            exponent,
            cuts,
        }
    };
    let divisor = 2 * k * denominator;
    Some(ExactBound {
        value: total as f64 / divisor as f64,
        bound: rounded_up(total, divisor),
        rule,
    })
}

/// Gives each vertex, in a random order, the color whose class it shares most with. `None` if a
/// vertex is left with no color.
pub(super) fn colors(
    kernel: &Kernel,
    shares: &Shares,
    rng: &mut Xoshiro256PlusPlus,
) -> Option<Vec<usize>> {
    let mut order: Vec<_> = (0..shares.n).collect();
    order.shuffle(rng);
    let mut colors = vec![None; shares.n];
    let mut classes: Vec<Vec<usize>> = vec![Vec::new(); shares.colors];

    for v in order {
        let mean = |class: &Vec<usize>| {
            class.iter().map(|&u| shares.row(v)[u]).sum::<f32>() / class.len().max(1) as f32
        };
        let mut affinities: Vec<_> = classes.iter().map(mean).collect();
        // A new class gets what the vertex shares with no other.
        if let Some(unused) = classes.iter().position(Vec::is_empty) {
            affinities[unused] = 1.0 - affinities.iter().sum::<f32>();
        }
        for color in kernel.neighbors(v).filter_map(|u| colors[u]) {
            affinities[color] = f32::NEG_INFINITY;
        }

        let open = (0..shares.colors).filter(|&color| affinities[color].is_finite());
        let color = open.max_by(|&a, &b| affinities[a].total_cmp(&affinities[b]))?;
        classes[color].push(v);
        colors[v] = Some(color);
    }
    colors.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use robcol_core::Stop;
    use robcol_testing::{Penalties, random_instance};

    use super::super::relaxation::Iterate;
    use super::*;

    #[test]
    fn the_exact_bound_is_what_the_floating_point_value_promises() {
        let mut rng = robcol_testing::rng(1);
        for seed in 0..6 {
            let instance = random_instance(
                25,
                2 + seed % 3,
                0.03 * seed as f64,
                Penalties::Uniform,
                seed as u64,
            );
            let kernel = Kernel::relaxation_of(&instance);
            let start = Iterate::cold(&kernel, Cost::MAX);
            let mut relaxation = Relaxation::new(kernel, start, Cost::MAX);

            for steps in [10, 7, 13, 10] {
                relaxation.renew_cuts(Vec::new(), &mut rng);
                relaxation.advance(steps, &Stop::new());
                let exact = exact_bound(&relaxation, Cost::MAX).unwrap().value;
                let value = relaxation.dual_value();
                assert!(
                    (value - exact).abs() < 1e-4 * exact.abs(),
                    "{value} {exact}"
                );
            }
        }
    }
}
