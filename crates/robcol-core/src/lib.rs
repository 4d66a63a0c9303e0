//! The vocabulary of robcol: instances, colorings, exact costs, and the state that searches share.

#![forbid(unsafe_code)]

mod builder;
mod class_size;
mod coloring;
mod cost;
mod decision;
mod incumbent;
mod instance;
mod outcome;
mod plain;
mod rounding;
mod rules;
pub mod search;
mod stop;
mod unit_choice;
mod vertex_set;
pub mod words;

pub use builder::{InstanceBuilder, InstanceError, MAX_PAIRS, MAX_VERTICES};
pub use class_size::ClassSize;
pub use coloring::{Coloring, ColoringError};
pub use cost::{Cost, Decimal, DecimalError, Unit};
pub use decision::{Decided, Decision};
pub use incumbent::Incumbent;
pub use instance::Instance;
pub use outcome::{MethodWork, ModelSize, Outcome, Progress, Status, StopReason, relative_gap};
pub use plain::Plain;
pub use rules::{Capacity, ClassLimit, MAX_DISTINCT_COLORS, MAX_SIZE, Rules, RulesError};
pub use stop::Stop;
pub use vertex_set::VertexSet;
