//! One file for each command: its flags, and what it does.

mod bounds;
mod convert;
mod export;
mod generate;
mod import;
mod solve;
mod sweep;
mod verify;

pub use bounds::Bounds;
pub use convert::Convert;
pub use export::Export;
pub use generate::Generate;
pub use import::Import;
pub use solve::Solve;
pub use sweep::Sweep;
pub use verify::Verify;
