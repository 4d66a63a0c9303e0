//! Cluster analysis: the least threshold α(k) at which k clusters exist with no two members farther
//! apart than that. Each threshold is a plain coloring problem, and they are searched by halving.

use robcol_core::{Coloring, Decimal, Status};
use robcol_formats::Distances;

use crate::{Error, Method, Settings, solve};

/// Clusters of least diameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clustering {
    /// The greatest distance within a cluster.
    pub threshold: Decimal,
    /// Whether no k clusters have a smaller one, so that this is α(k). False only at a limit.
    pub proved: bool,
    /// The clusters.
    pub coloring: Coloring,
}

/// Finds α(`colors`). Of the settings it takes the limits, the threads and the seed.
pub fn cluster(
    distances: &Distances,
    colors: usize,
    settings: &Settings,
) -> Result<Clustering, Error> {
    let stop = settings.stop.after(settings.time_limit);
    let settings =
        Settings { method: Method::Auto, start: None, warm_start: true, stop, ..settings.clone() };
    let thresholds = distances.thresholds();
    let (mut low, mut high) = (0, thresholds.len() - 1);
    let mut coloring = Coloring::new(vec![0; distances.entity_count()]);
    while low < high {
        let middle = (low + high) / 2;
        let outcome =
            solve(&distances.instance(thresholds[middle], colors)?.without_penalties(), &settings)?;
        match outcome.coloring {
            Some(found) => {
                let diameter = distances.diameter(found.colors());
                (high, coloring) = (
                    thresholds
                        .iter()
                        .position(|&threshold| threshold == diameter)
                        .unwrap_or(middle),
                    found,
                );
            }
            None if outcome.status == Status::Infeasible => low = middle + 1,
            None => break,
        }
    }
    Ok(Clustering { threshold: thresholds[high], proved: low >= high, coloring })
}
