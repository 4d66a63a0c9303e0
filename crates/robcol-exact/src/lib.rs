//! Reductions, the exact methods, and the scheduler that shares effort between them.
//!
//! A [`Search`] works on the blocks that a [`Reduction`] leaves of a kernel. Each block has a
//! scheduler, which gives turns to the methods in `methods/list.rs`.
//!
//! Floating-point numbers only guide: every bound is recomputed in integers, in the form that
//! `robcol-check` verifies. [Effort](robcol_core::search::Effort) is counted and never timed, so
//! that one thread and one seed give one result.

mod block;
mod bounds;
mod budget;
mod methods;
mod options;
mod products;
mod proof;
mod reduce;
mod scheduler;
mod search;
mod weight;
mod workers;

pub use bounds::{Computed, subgraph_bound};
pub use budget::Budget;
pub use methods::balance::balance_bound;
pub use methods::branch_and_price::{GeneratedLp, set_partitioning_bound};
pub use methods::method_names;
pub use methods::semidefinite::{semidefinite_bound, semidefinite_cuts_bound};
pub use options::{Options, Selection};
pub use proof::NO_COLORING;
pub use reduce::Reduction;
pub use search::{Report, Search};
pub use workers::in_parallel;
