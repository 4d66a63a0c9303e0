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
//! | to | use |
//! | --- | --- |
//! | read a file | [`formats::read_instance`], or [`Source`] for distances and the least k too |
//! | add capacities, fixed colors or groups | [`Rules`] and [`Instance::with_rules`], or [`formats::StatedRules`] |
//! | follow or end a solve | [`solve_with_progress`], [`Snapshot::stop`] and [`Settings::stop`] |
//! | prove a result, and check one | [`certify`], and [`verify`] or [`check`] |
//! | spread one proof over many machines | [`parts`] |
//! | explain a result | [`paid_pairs`] and [`Problem::survival`] |
//! | compare values of k, or lower bounds | [`sweep`] and [`bounds`] |
//! | hand a model to another solver | [`build_model`] |
//! | vary a model, or add rows and cuts to it | [`model`] |
//!
//! Solves share nothing, so any number can run at once. The crate `robcol-report` makes tables,
//! pictures and pages of the results.

#![forbid(unsafe_code)]

mod bounds;
mod cause;
mod cluster;
mod error;
mod export;
mod least_colors;
pub mod machine;
pub mod model;
mod paid_pairs;
pub mod parts;
mod prepared;
mod problem;
mod search;
mod settings;
mod snapshot;
mod solve;
mod source;
mod sweep;
mod ties;
mod verify;

mod watch;

pub use bounds::{Bound, BoundReport, BoundSettings, BoundsReport, bounds};
pub use cluster::{Clustering, cluster};
pub use error::Error;
pub use export::{build_model, start_for_model};
pub use least_colors::{LeastColors, least_colors};
pub use paid_pairs::{PaidPair, PaidPairs, paid_pairs};
pub use problem::{Problem, Threshold};
pub use robcol_check::{
    Case, Certificate, CheckError, Claim, Clauses, Core, Counter, Cut, Lemma,
    Limits as CheckLimits, Node, Part, Row, Rule, Step, TooFew, Variable, check, check_within,
};
pub use robcol_core::{
    Capacity, ClassLimit, ClassSize, Coloring, ColoringError, Cost, Decided, Decimal, DecimalError,
    Decision, Incumbent, Instance, InstanceBuilder, InstanceError, MAX_DISTINCT_COLORS, MAX_PAIRS,
    MAX_SIZE, MAX_VERTICES, MethodWork, ModelSize, Outcome, Plain, Progress, Rules, RulesError,
    Status, Stop, StopReason, Unit, VertexSet, relative_gap,
};
pub use robcol_formats as formats;
pub use robcol_heuristics::{Heuristic, Parameters};
pub use robcol_model::{
    Formulation, ImportError, Imported, LpBound, MipRun, MipSettings, Model, ModelError,
    ModelFormat, SolverFormat, highs_version,
};
/// The JSON values that [`formats::write_result`] takes.
pub use serde_json;
pub use settings::{Method, Settings};
pub use snapshot::Snapshot;
pub use solve::{Solution, certify, solve, solve_with_progress};
pub use source::{Colors, Origin, Source};
pub use sweep::{Sweep, SweepProgress, SweepRow, sweep};
pub use verify::{Evidence, Findings, verify};

/// The version of this library.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
