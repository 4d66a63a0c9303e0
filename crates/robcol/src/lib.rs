//! An exact solver for the robust coloring problem: color a graph with at most k colors so that no
//! edge joins equal colors and the *rigidity*, the total penalty of same-colored pairs, is least.
//!
//! ```
//! use robcol::{InstanceBuilder, Settings, Status};
//!
//! // Four exams in two slots. Exams 0 and 1 share a student, and three pairs are better apart.
//! let mut builder = InstanceBuilder::new(4)?;
//! builder.edge(0, 1)?;
//! builder.penalty(0, 2, "0.5".parse()?)?;
//! builder.penalty(1, 2, "0.25".parse()?)?;
//! builder.penalty(1, 3, "0.75".parse()?)?;
//! let (instance, _warnings) = builder.build(2)?;
//!
//! let outcome = robcol::solve(&instance, &Settings::default())?;
//! assert_eq!(outcome.status, Status::Optimal);
//! assert_eq!(outcome.rigidity.map(|cost| instance.unit().to_f64(cost)), Some(0.25));
//! assert_eq!(outcome.coloring.unwrap().classes(), [[0, 3], [1, 2]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`formats::read_instance`] reads a file, [`solve_with_progress`] reports as it goes,
//! [`Settings::stop`] cancels, and [`certify`] gives a proof that [`check`] verifies. Solves share
//! nothing, so any number can run at once.

#![forbid(unsafe_code)]

mod bounds;
mod cluster;
mod least_colors;
mod settings;
mod solve;
mod watch;

pub use bounds::{Bound, BoundReport, BoundSettings, BoundsReport, bounds};
pub use cluster::{Clustering, cluster};
pub use least_colors::{LeastColors, least_colors};
pub use robcol_check::{
    Certificate, CheckError, Claim, Limits as CheckLimits, TooFew, check, check_within,
};
pub use robcol_core::{
    Coloring, ColoringError, Cost, Decimal, DecimalError, Instance, InstanceBuilder, InstanceError,
    MethodWork, ModelSize, Outcome, Progress, Status, Stop, StopReason, Unit, relative_gap,
};
pub use robcol_formats as formats;
pub use robcol_heuristics::{Heuristic, Parameters};
pub use robcol_model::{
    Formulation, ImportError, Imported, Model, ModelError, ModelFormat, SolverFormat, highs_version,
};
pub use settings::{Method, Settings};
pub use solve::{certify, solve, solve_with_progress};
pub use watch::Snapshot;

/// Why a solve gave no outcome.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of its range.
    #[error("{0}")]
    Setting(&'static str),
    /// The start is not a valid coloring of the instance.
    #[error("the start is not valid: {0}")]
    Start(ColoringError),
    /// The method gives no certificate.
    #[error(
        "{method} gives no certificate, because {reason}; auto and branch-and-price give one, as does semidefinite"
    )]
    NoCertificate {
        /// The method's name.
        method: &'static str,
        /// Why not.
        reason: &'static str,
    },
    /// An instance could not be made.
    #[error(transparent)]
    Instance(#[from] InstanceError),
    /// A model was too large, or HiGHS failed.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The solver caught itself in a contradiction, and claims nothing. This is a bug.
    #[error("internal error: {0}")]
    Internal(String),
}
