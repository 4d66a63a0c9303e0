//! Reductions, the exact methods, and the scheduler that shares effort between them.
//!
//! Floating-point numbers only guide: every bound is recomputed in integers, in the form that
//! `robcol-check` verifies. Effort is counted in units of about one annealing move and never in
//! time, so that one thread and one seed give one result.

mod block;
mod bounds;
mod methods;
mod proof;
mod reduce;
mod scheduler;
mod search;
mod weight;
mod workers;

pub use bounds::{Computed, subgraph_bound};
pub use methods::balance::balance_bound;
pub use methods::branch_and_price::set_partitioning_bound;
pub use methods::semidefinite::{semidefinite_bound, semidefinite_cuts_bound};
pub use reduce::Reduction;
pub use search::{Options, Report, Search, Selection};
