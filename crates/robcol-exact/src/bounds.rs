//! Bounds computed on their own, for comparison.

use robcol_core::Stop;
use robcol_core::search::{Effort, Incumbent, Kernel};

use crate::Options;
use crate::block::solve_within;
use crate::methods::subgraphs::SubgraphBound;
use crate::methods::{Method, Turn};

/// The last turn of [`subgraph_bound`] has this effort for each pair of vertices,
const EFFORT_PER_PAIR: Effort = 2_000;
/// and at most a few seconds' worth.
const MAX_EFFORT: Effort = 200_000_000;
/// It has this many turns, each twice as long as the one before.
const TURNS: u32 = 8;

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
    /// The same with a constant added.
    pub fn plus(self, constant: f64) -> Self {
        match self {
            Self::Complete(value) => Self::Complete(value + constant),
            Self::CutShort(value) => Self::CutShort(value + constant),
            Self::Unavailable(_) => self,
        }
    }

    /// The value as complete, or as cut short if `stop` is raised.
    pub fn unless_stopped(value: f64, stop: &Stop) -> Self {
        if stop.is_raised() {
            Self::CutShort(value)
        } else {
            Self::Complete(value)
        }
    }
}

/// The sum of bounds on dense subgraphs that share no penalized pair.
pub fn subgraph_bound(kernel: &Kernel, stop: &Stop) -> Computed {
    let incumbent = Incumbent::on(kernel, stop.clone(), 0.0);
    let mut method = SubgraphBound::new(kernel, &Options::default(), solve_within);
    let last_effort = MAX_EFFORT.min(EFFORT_PER_PAIR * kernel.vertex_count().pow(2) as u64);

    for halvings in (0..TURNS).rev().take_while(|_| !stop.is_raised()) {
        let turn = Turn {
            incumbent: &incumbent,
            effort: last_effort >> halvings,
            threads: 1,
        };
        if let Err(error) = method.work(&turn) {
            return Computed::Unavailable(error.to_string());
        }
    }
    Computed::unless_stopped(incumbent.bound() as f64, stop)
}
