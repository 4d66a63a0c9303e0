//! Cluster analysis: the least threshold α(k) at which k clusters exist with no two members farther
//! apart than that. Each threshold is a plain coloring problem, and they are searched by halving.

use robcol_core::{Coloring, Decimal, Status};
use robcol_formats::Distances;

use crate::{Error, Settings, solve};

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

/// Finds α(`colors`). Of the settings it takes the limits, the threads and the seed, and the start
/// if that has few enough clusters.
pub fn cluster(
    distances: &Distances,
    colors: usize,
    settings: &Settings,
) -> Result<Clustering, Error> {
    let n = distances.entity_count();
    let fits = |start: &Coloring| start.colors().len() == n && start.class_count() <= colors;
    let start = settings.start.clone().filter(fits);
    let mut coloring = start.unwrap_or_else(|| Coloring::new(vec![0; n]));
    let settings = settings.limits().with_clock_started();

    let thresholds = distances.thresholds();
    let position = |coloring: &Coloring| {
        let diameter = distances.diameter(coloring.colors());
        thresholds.partition_point(|&threshold| threshold < diameter)
    };

    let mut low = 0;
    let mut high = position(&coloring);
    while low < high {
        let middle = (low + high) / 2;
        let outcome = solve(
            &distances
                .instance(thresholds[middle], colors)?
                .without_penalties(),
            &settings,
        )?;
        match outcome.coloring {
            Some(found) => {
                high = position(&found);
                coloring = found;
            }
            None if outcome.status == Status::Infeasible => low = middle + 1,
            None => break,
        }
    }
    Ok(Clustering {
        threshold: thresholds[high],
        proved: low >= high,
        coloring,
    })
}
