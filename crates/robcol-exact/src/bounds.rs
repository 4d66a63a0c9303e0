//! Bounds computed on their own, for comparison.

use robcol_core::{Incumbent, Instance, Stop};

use crate::Options;
use crate::block::solve_within;
use crate::methods::subgraphs::Packing;
use crate::methods::{Method, Turn};

/// The effort after which [`subgraph_bound`] stops trying harder: a few seconds.
const SUBGRAPH_EFFORT: u64 = 200_000_000;

/// One bound, computed on its own.
#[derive(Clone, Debug, PartialEq)]
pub enum Computed {
    /// The bound, in units of cost.
    Complete(f64),
    /// A valid bound, which more time might have raised.
    CutShort(f64),
    /// Why there is no value.
    Unavailable(String),
}

impl Computed {
    /// The value as complete, or as cut short if `stop` is raised.
    pub fn unless_stopped(value: f64, stop: &Stop) -> Self {
        if stop.is_raised() { Self::CutShort(value) } else { Self::Complete(value) }
    }
}

/// The sum of bounds on dense subgraphs that share no penalized pair.
pub fn subgraph_bound(instance: &Instance, stop: &Stop) -> Computed {
    let incumbent = Incumbent::new(instance, stop.clone(), 0.0);
    let mut packing = Packing::new(instance, &Options::default(), solve_within);
    let most = SUBGRAPH_EFFORT.min(2_000 * instance.vertex_count().pow(2) as u64);
    for halvings in (0..8).rev().take_while(|_| !stop.is_raised()) {
        if let Err(error) =
            packing.work(&Turn { incumbent: &incumbent, effort: most >> halvings, threads: 1 })
        {
            return Computed::Unavailable(error.to_string());
        }
    }
    Computed::unless_stopped(incumbent.bound() as f64, stop)
}
