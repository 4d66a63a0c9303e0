//! Reductions, lower bounds and branch-and-price, and the search that combines them.
//!
//! Floating-point numbers only guide: every bound is recomputed in integers, in the form that
//! `robcol-check` verifies. Effort is counted in units of about one annealing move and never in
//! time, so that one thread and one seed give one result.

mod bounds;
mod branch_and_price;
mod clique;
mod neighborhoods;
mod portfolio;
mod proof;
mod reduce;
mod search;
mod workers;

pub use bounds::{Computed, balance_bound, semidefinite_bound, subgraph_bound};
pub use branch_and_price::set_partitioning_bound;
pub use reduce::Reduction;
pub use search::{Options, Report, Search};
