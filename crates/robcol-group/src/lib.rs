//! Groups from a table of people or items: as mixed as can be, or each of its own kind.
//!
//! A [`Problem`] has the people, the distance of each two, the groups' sizes and the rules. [`form`]
//! has the solver find the fewest *misses*, which are unmet wishes and repeated partners, and among
//! those groupings the best *diversity*, which is the sum of the distances within groups.
//!
//! ```
//! use robcol_group::{File, Input, Problem, Sources, Status};
//!
//! let table = "Name,Age\nAda,10\nBo,11\nCy,16\nDee,17\n";
//! let mut sources = Sources::new(Input::File(File::new("club.csv", table.into())));
//! sources.groups = Some(2);
//! sources.alike = true;
//! let outcome = robcol_group::form(Problem::read(sources)?, &Default::default(), |_| {})?;
//! assert_eq!(outcome.status(), Status::Optimal);
//! assert_eq!(outcome.labels(), Some(&[0, 0, 1, 1][..]));
//! # Ok::<(), robcol_group::Error>(())
//! ```
//!
//! This crate serves the command line and the Python package. Its own interface is no promise.

#![forbid(unsafe_code)]

mod columns;
mod distances;
mod error;
mod outcome;
mod problem;
mod read;
mod rules;
mod search;
mod sizes;
mod write;

pub use error::Error;
pub use outcome::{Outcome, Status};
pub use problem::Problem;
pub use read::{File, Input, Sources};
pub use search::{DEFAULT_TIME_LIMIT, Progress, form};
pub use sizes::Size;
pub use write::Format;
