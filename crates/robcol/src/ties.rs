//! Settling by distance what the penalties of a clustering leave open.
//!
//! Those penalties tell only the greatest few distances apart, and all other pairs are free. So
//! most entities could go to any cluster at the same rigidity. Among such colorings, this looks for
//! one whose distances within clusters add up to little. That is a robust coloring problem again:
//! its penalties are the distances, and its edges and rules keep the threshold and the rigidity.

use std::time::{Duration, Instant};

use robcol_core::{Coloring, Decimal, Instance, InstanceBuilder, Outcome, Rules, Stop};
use robcol_formats::Distances;
use robcol_heuristics::LocalSearch;

use crate::prepared::Prepared;
use crate::{Error, Settings};

/// The greatest distance within a cluster costs this much, and the others their share of it.
const STEPS: f64 = 1e6;
/// Annealing runs this many times. Each run has the quick effort, a few milliseconds for 200
/// entities.
const RUNS: usize = 8;
/// A solve that has been stopped still gets this long, since its clusters are of little use
/// otherwise.
const LAST_MOMENT: Duration = Duration::from_millis(200);

/// The outcome with a coloring of the same rigidity, whose clusters are tight.
pub(crate) fn settle(
    mut outcome: Outcome,
    instance: &Instance,
    distances: &Distances,
    settings: &Settings,
) -> Result<Outcome, Error> {
    let started = Instant::now();
    let n = instance.vertex_count();
    let has_free_pairs = instance.related_count() < n * (n - 1) / 2;
    if !has_free_pairs {
        return Ok(outcome);
    }
    let Some(coloring) = outcome.coloring.take() else {
        return Ok(outcome);
    };

    let by_distance = tie_breaker(instance, &coloring, distances)?;
    let prepared = Prepared::new(&by_distance)?;
    let stop = if settings.stop.is_raised() {
        Stop::new().after(Some(LAST_MOMENT))
    } else {
        settings.stop.clone()
    };
    let incumbent = prepared.incumbent(Some(&coloring), stop, 0.0);
    let mut search = LocalSearch::new(settings.seed);
    for _ in 0..RUNS {
        outcome.moves += search.improve(&incumbent, LocalSearch::quick_effort(prepared.kernel()));
    }

    outcome.coloring = prepared.coloring(&incumbent).or(Some(coloring));
    outcome.seconds += started.elapsed().as_secs_f64();
    outcome.restated_for(instance).map_err(Error::internal)
}

/// The instance whose valid colorings pay, in `instance`, for just the pairs that `coloring` pays
/// for.
fn tie_breaker(
    instance: &Instance,
    coloring: &Coloring,
    distances: &Distances,
) -> Result<Instance, Error> {
    let colors = coloring.colors();
    let diameter = distances.diameter(colors).to_f64().max(f64::MIN_POSITIVE);

    let mut builder = InstanceBuilder::new(instance.vertex_count())?;
    let mut rules = Rules::default();
    for &(u, v, distance) in distances.pairs() {
        let share = distance.to_f64() / diameter;
        let is_penalized = instance.penalty(u, v) > 0;
        if is_penalized && colors[u] == colors[v] {
            rules.together.push(vec![u, v]);
        } else if is_penalized || share > 1.0 || instance.is_edge(u, v) {
            builder.edge(u, v)?;
        } else {
            builder.penalty(u, v, Decimal::from((share * STEPS).round() as u64))?;
        }
    }
    Ok(builder.build(instance.colors())?.0.with_rules(rules)?)
}
