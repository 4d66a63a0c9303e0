//! Finds weights with p(u, v) ≥ r·w(u)·w(v) from the penalties alone, whatever file they came from.
//!
//! Logarithms turn a product into a sum, which least squares can fit. Whole weights make the
//! bound sharper, so the fit is also tried as small whole numbers. The ratio r is always computed
//! exactly afterwards, so a poor fit only weakens the bound.

use num_integer::gcd;
use robcol_core::search::Kernel;
use robcol_core::{Cost, Stop};

/// Fitting reads all n² penalties several times.
const MAX_VERTICES: usize = 5_000;
/// Sweeps of the least-squares fit. Each shrinks the error by a constant factor.
const SWEEPS: usize = 200;
/// The lightest vertex is tried with whole weights up to this.
const MAX_LIGHTEST: usize = 2_000;
/// The heaviest weight of a fit that is not whole.
const FINE_SCALE: f64 = (1 << 20) as f64;

/// A fit is whole if it is this near to whole numbers; failing that, this near is still worth a
/// try.
const EXACT_TOLERANCE: f64 = 1e-6;
const ROUGH_TOLERANCE: f64 = 0.1;
/// No whole weight is greater, so that products of two fit in a cost.
const MAX_WEIGHT: f64 = 1e9;
/// The fit has converged once no logarithm moves by this much.
const LEAST_STEP: f64 = 1e-12;
/// The powers by which each weight goes towards its greatest, in three passes. Going all the way at
/// once would leave the first vertices all the room.
const FINE_STEPS: [f64; 3] = [0.5, 0.5, 1.0];

/// The unit of chances is looked for on this many rectangles of pairs, down to 10 to minus this power.
const RECTANGLES: usize = 64;
const FINEST_UNIT: i32 = 20;
/// With the right one, the chances are this many times nearer to products than the penalties are.
const NEARER: f64 = 10.0;

/// No penalty is below `numerator / denominator` times its vertices' weights.
pub(crate) struct Weights {
    pub(crate) weights: Vec<Cost>,
    pub(crate) numerator: Cost,
    pub(crate) denominator: Cost,
}

/// A penalty of p units is −ln(1 − `factor`·w(u)·w(v)) over `unit`.
pub(crate) struct Chances {
    pub(crate) weights: Vec<Cost>,
    pub(crate) factor: f64,
    pub(crate) unit: f64,
}

/// The same kernel with its listed penalties held as products, if that is what they are.
pub(crate) fn product_form(kernel: &Kernel, stop: &Stop) -> Option<Kernel> {
    if !kernel.has_listed_penalties() {
        return None;
    }
    let weights = whole(&fit(kernel, as_it_is, stop)?, EXACT_TOLERANCE)?;
    let Weights {
        weights,
        numerator,
        denominator,
    } = with_ratio(kernel, weights, stop)?;
    kernel.as_product(numerator / denominator, &weights)
}

/// The weights worth trying.
pub(crate) fn candidates(kernel: &Kernel, stop: &Stop) -> Vec<Weights> {
    let (factor, weights) = kernel.product();
    if !kernel.has_listed_penalties() {
        let common = weights.iter().fold(0, |a, &b| gcd(a, b)).max(1);
        let weights = weights.iter().map(|weight| weight / common).collect();
        return vec![Weights {
            weights,
            numerator: factor * common * common,
            denominator: 1,
        }];
    }

    let Some(fit) = fit(kernel, as_it_is, stop) else {
        return Vec::new();
    };
    let alike = fit.iter().map(|&weight| Cost::from(weight > 0.0)).collect();
    let options = [
        Some(alike),
        whole(&fit, EXACT_TOLERANCE).or_else(|| whole(&fit, ROUGH_TOLERANCE)),
        Some(fine(kernel, fit, stop)),
    ];
    options
        .into_iter()
        .flatten()
        .filter_map(|weights| with_ratio(kernel, weights, stop))
        .collect()
}

/// The weights whose products come nearest to the penalties, and their share of those.
pub(crate) fn nearest(kernel: &Kernel, stop: &Stop) -> Option<(Weights, f64)> {
    let with_share = |fitted: Weights| {
        let mut products = 0.0;
        let mut penalties = 0.0;
        for v in 0..kernel.vertex_count() {
            for (u, penalty) in kernel.penalized(v) {
                products += fitted.weights[u] as f64 * fitted.weights[v] as f64;
                penalties += penalty as f64;
            }
        }
        let ratio = fitted.numerator as f64 / fitted.denominator as f64;
        (fitted, ratio * products / f64::max(penalties, 1.0))
    };

    let all = candidates(kernel, stop).into_iter().map(with_share);
    all.max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The whole weights whose products are the chances 1 − exp(−penalty), if there are any.
pub(crate) fn chance_weights(kernel: &Kernel, stop: &Stop) -> Option<Chances> {
    let unit = unit_of_chances(kernel)?;
    let chance = |penalty: Cost| -(-(penalty as f64) * unit).exp_m1();
    let fit = fit(kernel, chance, stop)?;
    let weights = whole(&fit, EXACT_TOLERANCE).or_else(|| whole(&fit, ROUGH_TOLERANCE))?;

    let mut chances = 0.0;
    let mut products = 0.0;
    for v in stop.during(0..weights.len()) {
        for (u, penalty) in kernel
            .listed(v)
            .filter(|&(u, _)| weights[u] * weights[v] > 0)
        {
            chances += chance(penalty);
            products += (weights[u] * weights[v]) as f64;
        }
    }
    (products > 0.0).then(|| Chances {
        weights,
        factor: chances / products,
        unit,
    })
}

/// A kernel does not know its unit, but that is a power of ten. Products have
/// q(a, c)·q(b, d) = q(a, d)·q(b, c), and the right unit makes that hold for the chances.
fn unit_of_chances(kernel: &Kernel) -> Option<f64> {
    let rectangles = rectangles(kernel);
    let error = |value: &dyn Fn(f64) -> f64| -> f64 {
        let each = |corners: &[f64; 4]| {
            let [ac, bd, ad, bc] = corners.map(value);
            let weight = corners.iter().copied().fold(f64::INFINITY, f64::min);
            weight * (ac * bd / (ad * bc)).ln().abs()
        };
        rectangles.iter().map(each).sum()
    };
    let error_with = |unit: f64| error(&|penalty| (-penalty * unit).exp_m1());

    // With a unit that is far too large, every chance is 1.
    let greatest = rectangles.iter().flatten().copied().reduce(f64::max)?;
    let units = (0..=FINEST_UNIT).map(|digits| 10f64.powi(-digits));
    let unit = units
        .filter(|unit| greatest * unit < 1.0)
        .min_by(|&a, &b| error_with(a).total_cmp(&error_with(b)))?;
    (NEARER * error_with(unit) < error(&|penalty| penalty)).then_some(unit)
}

/// The positive penalties p(a, c), p(b, d), p(a, d) and p(b, c) of some vertices a, b, c and d.
fn rectangles(kernel: &Kernel) -> Vec<[f64; 4]> {
    let mut found = Vec::new();
    for b in (1..kernel.vertex_count()).take(RECTANGLES) {
        let of_a = kernel.penalty_row(b - 1);
        let of_b = kernel.penalty_row(b);

        // The dearest partner and a middling one are far enough apart to tell.
        let mut partners: Vec<_> = (0..of_a.len())
            .filter(|&v| of_a[v] > 0 && of_b[v] > 0)
            .collect();
        partners.sort_by_key(|&v| of_a[v]);
        if let [_, .., c] = partners[..] {
            let d = partners[(partners.len() - 1) / 2];
            found.push([of_a[c], of_b[d], of_a[d], of_b[c]].map(|penalty| penalty as f64));
        }
    }
    found
}

fn as_it_is(penalty: Cost) -> f64 {
    penalty as f64
}

/// The least-squares weights for the `value` of each penalty. One end of every free pair gets 0, as
/// does a vertex adjacent to all.
fn fit(kernel: &Kernel, value: impl Fn(Cost) -> f64, stop: &Stop) -> Option<Vec<f64>> {
    let n = kernel.vertex_count();
    let non_edges = n * (n - 1) / 2 - kernel.edge_count();
    let is_mostly_free = !kernel.has_unlisted_penalties() && 2 * kernel.listed_count() < non_edges;
    if n > MAX_VERTICES || is_mostly_free {
        return None;
    }

    let LogSums {
        kept,
        sums,
        partners,
    } = LogSums::new(kernel, value, stop);
    if kept.is_empty() {
        return None;
    }

    // Gauss and Seidel's iteration on log w(u) + log w(v) = log p(u, v).
    let mut logs = vec![0.0; n];
    for &v in &kept {
        logs[v] = sums[v] / partners[v] / 2.0;
    }
    for _ in (0..SWEEPS).take_while(|_| !stop.is_raised()) {
        let mut total: f64 = logs.iter().sum();
        let mut largest_step = 0f64;
        for &v in &kept {
            let others = total - logs[v] - kernel.neighbors(v).map(|u| logs[u]).sum::<f64>();
            let step = (sums[v] - others) / partners[v] - logs[v];
            logs[v] += step;
            total += step;
            largest_step = largest_step.max(step.abs());
        }
        if largest_step < LEAST_STEP {
            break;
        }
    }

    Some(
        (0..n)
            .map(|v| {
                if partners[v] > 0.0 {
                    logs[v].exp()
                } else {
                    0.0
                }
            })
            .collect(),
    )
}

/// What the fit needs to know of the penalties.
struct LogSums {
    /// Vertices among which no pair is free, and which each have a penalty with another.
    kept: Vec<usize>,
    /// For each vertex, the sum of the logarithms of its penalties with those, and their number.
    sums: Vec<f64>,
    partners: Vec<f64>,
}

impl LogSums {
    fn new(kernel: &Kernel, value: impl Fn(Cost) -> f64, stop: &Stop) -> Self {
        let n = kernel.vertex_count();
        let mut by_free_pairs: Vec<_> = (0..n).collect();
        by_free_pairs.sort_by_cached_key(|&v| n - kernel.related(v).count());

        let mut kept: Vec<usize> = Vec::new();
        let mut sums = vec![0.0; n];
        let mut partners = vec![0.0; n];
        for v in by_free_pairs.into_iter().take_while(|_| !stop.is_raised()) {
            let row = kernel.penalty_row(v);
            if kept.iter().any(|&u| row[u] == 0 && !kernel.is_edge(u, v)) {
                continue;
            }
            for &u in kept.iter().filter(|&&u| row[u] > 0) {
                let log = value(row[u]).ln();
                for end in [u, v] {
                    sums[end] += log;
                    partners[end] += 1.0;
                }
            }
            kept.push(v);
        }

        kept.retain(|&v| partners[v] > 0.0);
        Self {
            kept,
            sums,
            partners,
        }
    }
}

/// The smallest whole numbers in the fit's proportions, each within `tolerance`.
fn whole(fit: &[f64], tolerance: f64) -> Option<Vec<Cost>> {
    let lightest = fit
        .iter()
        .copied()
        .filter(|&weight| weight > 0.0)
        .reduce(f64::min)?;
    let near_whole =
        |weight: f64| weight < MAX_WEIGHT && (weight - weight.round()).abs() <= tolerance;
    let mut scales = (1..=MAX_LIGHTEST).map(|whole| whole as f64 / lightest);
    let scale = scales.find(|scale| fit.iter().all(|weight| near_whole(weight * scale)))?;
    Some(
        fit.iter()
            .map(|weight| (weight * scale).round() as Cost)
            .collect(),
    )
}

/// The fit, lowered until it is under the penalties and raised again where there is room.
fn fine(kernel: &Kernel, mut fit: Vec<f64>, stop: &Stop) -> Vec<Cost> {
    for share in FINE_STEPS {
        for v in (0..fit.len()).take_while(|_| !stop.is_raised()) {
            let limits = kernel
                .penalized(v)
                .into_iter()
                .map(|(u, penalty)| penalty as f64 / fit[u]);
            let most = limits.fold(f64::INFINITY, f64::min);
            if fit[v] > 0.0 && most.is_finite() {
                fit[v] *= (most / fit[v]).powf(share);
            }
        }
    }

    let heaviest = fit.iter().copied().fold(0.0, f64::max);
    fit.iter()
        .map(|weight| (weight / heaviest * FINE_SCALE) as Cost)
        .collect()
}

/// The weights with the largest ratio that keeps them under every penalty.
fn with_ratio(kernel: &Kernel, weights: Vec<Cost>, stop: &Stop) -> Option<Weights> {
    // The ratio starts infinite, and falls to the least of penalty over product.
    let mut numerator: Cost = 1;
    let mut denominator: Cost = 0;
    for v in 0..weights.len() {
        if stop.is_raised() {
            return None;
        }
        for (u, &penalty) in kernel.penalty_row(v).iter().enumerate().take(v) {
            let product = weights[u] * weights[v];
            let lower = i128::from(penalty) * i128::from(denominator)
                < i128::from(numerator) * i128::from(product);
            if lower && !kernel.is_edge(u, v) {
                numerator = penalty;
                denominator = product;
            }
        }
    }

    let common = gcd(numerator, denominator);
    (denominator > 0).then(|| Weights {
        weights,
        numerator: numerator / common,
        denominator: denominator / common,
    })
}

#[cfg(test)]
mod tests {
    use robcol_testing::{Penalties, random_instance};

    use super::*;

    #[test]
    fn products_are_recognized_when_listed_pair_by_pair() {
        for seed in 0..20 {
            let kernel = |kind| Kernel::relaxation_of(&random_instance(30, 6, 0.4, kind, seed));
            let listed = kernel(Penalties::ListedProduct);
            let product = product_form(&listed, &Stop::new()).unwrap();
            assert!(!product.has_listed_penalties());
            assert!((0..30).all(|v| product.penalty_row(v) == listed.penalty_row(v)));
            assert!(product_form(&kernel(Penalties::Uniform), &Stop::new()).is_none());
        }
    }
}
