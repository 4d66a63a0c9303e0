//! Finds weights with p(u, v) ≥ r·w(u)·w(v) from the penalties alone, whatever file they came from.
//!
//! Logarithms turn a product into a sum, which least squares can fit. Whole weights make the
//! bound sharper, so the fit is also tried as small whole numbers. The ratio r is always computed
//! exactly afterwards, so a poor fit only weakens the bound.

use robcol_core::{Cost, Instance, Stop};

/// Fitting reads all n² penalties several times.
const MAX_VERTICES: usize = 5_000;
/// Sweeps of the least-squares fit. Each shrinks the error by a constant factor.
const SWEEPS: usize = 200;
/// The lightest vertex is tried with whole weights up to this.
const MAX_LIGHTEST: usize = 2_000;
/// The heaviest weight of a fit that is not whole.
const FINE_SCALE: f64 = (1 << 20) as f64;

/// No penalty is below `numerator / denominator` times its vertices' weights.
pub(crate) struct Weights {
    pub(crate) weights: Vec<Cost>,
    pub(crate) numerator: Cost,
    pub(crate) denominator: Cost,
}

/// The same instance with its listed penalties held as products, if that is what they are.
pub(crate) fn product_form(instance: &Instance, stop: &Stop) -> Option<Instance> {
    let fit = Some(instance)
        .filter(|instance| instance.has_listed_penalties())
        .and_then(|instance| fit(instance, stop))?;
    let Weights { weights, numerator, denominator } =
        with_ratio(instance, whole(&fit, 1e-6)?, stop)?;
    instance.as_product(numerator / denominator, &weights)
}

/// The weights worth trying.
pub(crate) fn candidates(instance: &Instance, stop: &Stop) -> Vec<Weights> {
    let (factor, weights) = instance.product();
    if !instance.has_listed_penalties() {
        let common = weights.iter().fold(0, |a, &b| gcd(a, b)).max(1);
        let weights = weights.iter().map(|weight| weight / common).collect();
        return vec![Weights { weights, numerator: factor * common * common, denominator: 1 }];
    }
    let Some(fit) = fit(instance, stop) else { return Vec::new() };
    let alike = fit.iter().map(|&weight| Cost::from(weight > 0.0)).collect();
    let options = [
        Some(alike),
        whole(&fit, 1e-6).or_else(|| whole(&fit, 0.1)),
        Some(fine(instance, fit, stop)),
    ];
    options
        .into_iter()
        .flatten()
        .filter_map(|weights| with_ratio(instance, weights, stop))
        .collect()
}

fn gcd(a: Cost, b: Cost) -> Cost {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The least-squares weights. One end of every free pair gets 0, as does a vertex adjacent to all.
fn fit(instance: &Instance, stop: &Stop) -> Option<Vec<f64>> {
    let n = instance.vertex_count();
    let listed = 2 * instance.listed_count();
    if n > MAX_VERTICES
        || instance.product().0 == 0 && 2 * listed < n * (n - 1) - 2 * instance.edge_count()
    {
        return None;
    }
    let mut by_free_pairs: Vec<_> = (0..n).collect();
    by_free_pairs.sort_by_cached_key(|&v| n - instance.related(v).count());
    let mut kept = Vec::<usize>::new();
    let (mut log_sums, mut partners) = (vec![0.0; n], vec![0.0; n]);
    for v in by_free_pairs.into_iter().take_while(|_| !stop.is_raised()) {
        let row = instance.penalty_row(v);
        if kept.iter().all(|&u| row[u] > 0 || instance.is_edge(u, v)) {
            for &u in kept.iter().filter(|&&u| row[u] > 0) {
                let log = (row[u] as f64).ln();
                for end in [u, v] {
                    log_sums[end] += log;
                    partners[end] += 1.0;
                }
            }
            kept.push(v);
        }
    }
    kept.retain(|&v| partners[v] > 0.0);
    let mut logs = vec![0.0; n];
    kept.iter().for_each(|&v| logs[v] = log_sums[v] / partners[v] / 2.0);
    for _ in (0..SWEEPS).take_while(|_| !stop.is_raised()) {
        let (mut total, mut largest_step) = (logs.iter().sum::<f64>(), 0f64);
        for &v in &kept {
            let others = total - logs[v] - instance.neighbors(v).map(|u| logs[u]).sum::<f64>();
            let step = (log_sums[v] - others) / partners[v] - logs[v];
            (logs[v], total, largest_step) =
                (logs[v] + step, total + step, largest_step.max(step.abs()));
        }
        if largest_step < 1e-12 {
            break;
        }
    }
    (!kept.is_empty())
        .then(|| (0..n).map(|v| if partners[v] > 0.0 { logs[v].exp() } else { 0.0 }).collect())
}

/// The smallest whole numbers in the fit's proportions, each within `tolerance`.
fn whole(fit: &[f64], tolerance: f64) -> Option<Vec<Cost>> {
    let lightest = fit.iter().copied().filter(|&weight| weight > 0.0).reduce(f64::min)?;
    let near_whole = |weight: f64| weight < 1e9 && (weight - weight.round()).abs() <= tolerance;
    let mut scales = (1..=MAX_LIGHTEST).map(|whole| whole as f64 / lightest);
    let scale = scales.find(|scale| fit.iter().all(|weight| near_whole(weight * scale)))?;
    Some(fit.iter().map(|weight| (weight * scale).round() as Cost).collect())
}

/// The fit, lowered until it is under the penalties and raised again where there is room.
fn fine(instance: &Instance, mut fit: Vec<f64>, stop: &Stop) -> Vec<Cost> {
    for share in [0.5, 0.5, 1.0] {
        for v in (0..fit.len()).take_while(|_| !stop.is_raised()) {
            let limits =
                instance.penalized(v).into_iter().map(|(u, penalty)| penalty as f64 / fit[u]);
            let most = limits.fold(f64::INFINITY, f64::min);
            if fit[v] > 0.0 && most.is_finite() {
                fit[v] *= (most / fit[v]).powf(share);
            }
        }
    }
    let heaviest = fit.iter().copied().fold(0.0, f64::max);
    fit.iter().map(|weight| (weight / heaviest * FINE_SCALE) as Cost).collect()
}

/// The weights with the largest ratio that keeps them under every penalty.
fn with_ratio(instance: &Instance, weights: Vec<Cost>, stop: &Stop) -> Option<Weights> {
    let (mut numerator, mut denominator): (Cost, Cost) = (1, 0);
    for v in 0..weights.len() {
        if stop.is_raised() {
            return None;
        }
        for (u, &penalty) in instance.penalty_row(v).iter().enumerate().take(v) {
            let product = weights[u] * weights[v];
            let lower = i128::from(penalty) * i128::from(denominator)
                < i128::from(numerator) * i128::from(product);
            if lower && !instance.is_edge(u, v) {
                (numerator, denominator) = (penalty, product);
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
            let instance = random_instance(30, 6, 0.4, Penalties::ListedProduct, seed);
            let product = product_form(&instance, &Stop::new()).unwrap();
            assert!(!product.has_listed_penalties());
            assert!((0..30).all(|v| product.penalty_row(v) == instance.penalty_row(v)));
            assert!(
                product_form(&random_instance(30, 6, 0.4, Penalties::Uniform, seed), &Stop::new())
                    .is_none()
            );
        }
    }
}
