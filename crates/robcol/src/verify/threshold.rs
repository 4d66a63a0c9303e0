//! The threshold at which a result for distances is verified.

use std::time::Duration;

use robcol_core::Decimal;
use robcol_formats::{Distances, StatedResult};

use crate::{Error, Settings, solve};

/// No certificate shows that a threshold is the least, so a search of this long tries to show that
/// it is not.
const REFUTATION_TIME: Duration = Duration::from_secs(1);

/// The result's own threshold, or else the greatest distance within its clusters.
pub(super) fn of_result(distances: &Distances, stated: Option<&StatedResult>) -> Decimal {
    let thresholds = distances.thresholds();
    let coloring = stated.and_then(|stated| stated.coloring.as_ref());
    let diameter = coloring.map(|coloring| distances.diameter(coloring.colors()));
    let Some(value) = stated.and_then(|stated| stated.threshold) else {
        return diameter.or(thresholds.last().copied()).unwrap_or_default();
    };
    // The stated value is a float, which several distances can share.
    let own = diameter.filter(|diameter| diameter.to_f64() == value);
    let within = thresholds
        .into_iter()
        .rfind(|threshold| threshold.to_f64() <= value);
    own.or(within).unwrap_or_default()
}

/// What is wrong with a threshold that is stated to be the least, if a short search shows it.
pub(super) fn refute_critical(
    distances: &Distances,
    colors: usize,
    stated: Option<&StatedResult>,
    settings: &Settings,
) -> Result<Option<String>, Error> {
    if !stated.is_some_and(|stated| stated.threshold_is_critical) {
        return Ok(None);
    }
    let value = of_result(distances, stated);
    let Some(lower) = distances
        .thresholds()
        .into_iter()
        .rfind(|&other| other < value)
    else {
        return Ok(None);
    };

    // At most half of the caller's time, so that the certificate has the rest.
    let half = settings
        .stop
        .remaining()
        .map_or(Duration::MAX, |left| left / 2);
    let short = Settings {
        time_limit: Some(REFUTATION_TIME.min(half)),
        ..settings.limits()
    };
    let outcome = solve(
        &distances.instance(lower, colors)?.without_penalties(),
        &short,
    )?;
    Ok(outcome.coloring.map(|found| {
        let diameter = distances.diameter(found.colors());
        format!(
            "the threshold {value} is stated to be the least, but {colors} clusters fit \
            within {diameter}"
        )
    }))
}
