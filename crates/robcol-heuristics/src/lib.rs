//! One incremental move table, and the searches on it.
//!
//! Every search offers its colorings to an [incumbent](robcol_core::search::Incumbent), and ends as
//! soon as that is done. Each counts its [effort](robcol_core::search::Effort), so that without a
//! time limit a seed fixes the result. A constant such as `LOOKS_PER_MOVE` says how much of a loop
//! is one unit of it.

#![forbid(unsafe_code)]

mod anneal;
mod backtrack;
mod clique;
mod draws;
mod evolution;
mod exchange;
mod feasible;
mod kempe;
mod local_search;
mod population;
mod propagation;
mod published;
mod rebalance;
mod table;
mod temperatures;
#[cfg(test)]
mod tests;
mod worm;

pub use backtrack::{Backtracking, backtrack, branching_order};
pub use clique::greedy_clique;
pub use evolution::Evolution;
pub use exchange::Exchange;
pub use feasible::{Crossover, Ejection, FirstColoring, Packing, first_fit};
pub use local_search::LocalSearch;
pub use propagation::Propagation;
pub use published::{Field, Heuristic, Parameter, Parameters, run};

/// The source of all random choices. Its stream is the same on every platform.
type Random = rand_xoshiro::Xoshiro256PlusPlus;
