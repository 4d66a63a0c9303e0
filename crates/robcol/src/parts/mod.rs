//! One proof in parts, for many machines.
//!
//! A *case* is a list of decisions, each of which puts two vertices together or apart. [`split`]
//! finds a good coloring, and divides all colorings into cases, which it deals out to [`Job`]s.
//! [`work`] proves for each case of a job that it has no better coloring, and gives an [`Answer`].
//! A [`Join`] checks the answers, and makes one outcome and one certificate of them. Jobs and
//! answers can be stored with serde.
//!
//! ```
//! use robcol::parts::{self, Join};
//! use robcol::{Settings, Status, formats::Gnp};
//!
//! let instance = Gnp::new(20, 7).generate()?;
//! let settings = Settings::default();
//! let plan = parts::split(&instance, 4, &settings)?;
//! let mut join = Join::new(&instance, &plan.whole, &settings)?;
//! for job in &plan.jobs {
//!     join.add(parts::work(&instance, job, None, &settings, &mut ())?)?;
//! }
//! assert_eq!(join.solution()?.outcome.status, Status::Optimal);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod join;
mod messages;
mod pieces;
mod pilot;
mod shared;
mod split;
mod work;

pub use join::Join;
pub use messages::{Answer, Job};
pub use split::{MAX_PARTS, Plan, split, split_again, split_copy};
pub use work::{Exchange, work};
