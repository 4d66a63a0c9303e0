//! One file for each command: its flags, and what it does.

mod bench;
mod bounds;
mod convert;
mod export;
mod generate;
mod group;
mod import;
mod join;
mod part;
mod solve;
mod split;
mod sweep;
mod timetable;
mod verify;

pub use bench::Bench;
pub use bounds::Bounds;
pub use convert::Convert;
pub use export::Export;
pub use generate::Generate;
pub use group::Group;
pub use import::Import;
pub use join::Join;
pub use part::Part;
pub use solve::Solve;
pub use split::Split;
pub use sweep::Sweep;
pub use timetable::Timetable;
pub use verify::Verify;
