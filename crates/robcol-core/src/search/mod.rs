//! What searches and the checker work on.
//!
//! A user's [`Instance`](crate::Instance) has names, decimals and rules. A search takes a
//! [`Kernel`], which has only whole costs and the limits on a class. Each step from one problem to
//! a simpler one is a [`Mapping`], whether it comes from rules, twins, a block or a case.

mod blocks;
mod derived;
mod kernel;
mod limits;
mod load;
mod mapping;
mod merging;
mod need;
mod plain_form;

pub use kernel::Kernel;
pub use load::Load;
pub use mapping::Mapping;
pub use need::Need;

pub(crate) use self::kernel::Lists;
pub use crate::rounding::{CAP_EXPONENTS, with_whole_costs};

/// Where the searches on one kernel meet.
pub type Incumbent<'a> = crate::Incumbent<'a, Kernel>;

/// The budget of a search, in units of about one evaluated annealing move: some 25 ns. It is
/// counted and never timed, so that one thread and one seed give one result.
pub type Effort = u64;
