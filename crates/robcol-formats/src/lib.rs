//! Reads and writes instances and results, and generates instances.
//!
//! Every reader gets its text from one decoder and its rows from one table reader, so a file as
//! people really save it reads like a clean one in every format.

#![forbid(unsafe_code)]

mod coloring;
mod columns;
mod delimited;
mod distances;
mod error;
mod families;
mod filter;
mod generate;
mod json;
mod listing;
mod naming;
mod numbers;
mod read;
mod result;
mod rules;
#[doc(hidden)]
pub mod sheets;
mod spelling;
mod table;
mod text;
mod workbook;
mod write;

pub use coloring::{
    ColoringReading, ResultOptions, StatedResult, read_result, read_result_with, write_coloring_csv,
};
pub use distances::Distances;
pub use error::{ErrorKind, FormatError};
pub use families::Family;
pub use filter::Filter;
pub use generate::{Gnp, RandomPenalty, renumbered};
pub use numbers::{DecimalMark, penalty_of_probability, unless_equal_sizes};
pub use read::{
    Column, Combine, Content, Format, Header, ListSeparator, Loaded, PenaltyRule, ReadOptions,
    Reading, Role, read, read_instance,
};
pub use result::write_result;
pub use rules::{StatedRules, parse_class_size};
pub use spelling::{Advice, Spelling};
pub use table::spreadsheet_text;
pub use text::{MAX_BYTES, decode, read_bytes, read_bytes_within};
pub use write::{InstanceFormat, write_instance};

/// The newest version of an instance's JSON. Each is written in the earliest that can hold it.
const INSTANCE_VERSION: u64 = 3;
/// The version of a result's JSON.
const RESULT_VERSION: u64 = 1;
