//! The formulations in good_lp, the files that other solvers read and write, and HiGHS.
//!
//! A [`Formulation`] builds a [`Model`] once. Solving, exporting, importing and bounding all work
//! on that one model, so they cannot drift apart.

mod cuts;
mod cutting;
mod digits;
mod files;
mod formulations;
mod highs;
mod mip;
mod model;
mod program;
mod relaxation;
mod rows;
mod variables;

pub use cuts::Cuts;
pub use cutting::{CuttingPlanes, Loop};
pub use files::{ImportError, Imported, ModelFormat, SolverFormat};
pub use formulations::{Formulation, Nearness, Order, Variant};
pub use highs::{ColumnLp, LpSolution, highs_version};
pub use mip::{MipRun, MipSettings};
pub use model::{Model, Objective};
pub use relaxation::{LpBound, Relaxation, in_user_units};
pub use rows::{Row, Sense};
pub use variables::{Meaning, Variable};

/// Why a model could not be built or solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The model was refused before it was built.
    #[error(
        "the {formulation} model would have about {nonzeros} nonzeros, but the limit is {limit}"
    )]
    TooLarge {
        /// The formulation's name.
        formulation: &'static str,
        /// Exact for the published formulations, and an upper estimate for the strong ones.
        nonzeros: u64,
        /// The most that is allowed.
        limit: u64,
    },
    /// There are more stable sets than a model may have variables.
    #[error(
        "there are too many stable sets for the set-partitioning model: counting stopped at {0}"
    )]
    TooManySets(usize),
    /// The stop signal rose while the model was being built.
    #[error("stopped while the model was being built")]
    Stopped,
    /// The rules are beyond a limit.
    #[error(transparent)]
    Rules(#[from] robcol_core::RulesError),
    /// HiGHS reported an error.
    #[error("HiGHS failed: {0}")]
    Highs(String),
    /// An order, a row or a format does not suit the model.
    #[error("{0}")]
    Choice(String),
}
