//! Exam timetables, from an office's workbook to the files that it publishes.
//!
//! A [`Term`] has exams, students, slots and rules. [`plan`] first has the solver find the least
//! rigidity, and then looks for the best spacing among the timetables that are nearly as robust.
//! [`repair`] moves the fewest exams of a published timetable, and [`check`] only judges one.
//!
//! ```
//! use robcol_timetable::{File, Goal, Sources, Status, Term};
//!
//! let enrolments = "student,exam\n1,Law\n1,Music\n2,Law\n2,Optics\n";
//! let mut sources = Sources::new(File::new("term.csv", enrolments.into()));
//! sources.slot_count = Some(3);
//! let term = Term::read(&sources)?;
//! let outcome = robcol_timetable::plan(term, &Goal::default(), &Default::default(), |_| {})?;
//! assert_eq!(outcome.status(), Status::Optimal);
//! # Ok::<(), robcol_timetable::Error>(())
//! ```
//!
//! This crate serves the command line and the Python package. Its own interface is no promise.

#![forbid(unsafe_code)]

mod conflict;
mod error;
mod faults;
mod fewest_moves;
mod finding;
mod goal;
mod groups;
mod least_rigidity;
mod outcome;
mod penalties;
mod read;
mod requirements;
mod rules;
mod search;
mod spacing;
mod student_load;
mod tasks;
mod term;
mod write;

pub use error::Error;
pub use goal::{DayWeights, Goal, PENALTY_RULES, Slack, Spacing};
pub use outcome::{Outcome, Status};
pub use read::{File, Published, Sources};
pub use search::{DEFAULT_TIME_LIMIT, Progress};
pub use tasks::{check, plan, repair};
pub use term::Term;
pub use write::{Format, template};

/// Each exam's slot.
type Timetable = Vec<usize>;
