//! What a method, a reduction or a rule of a proof takes for granted about classes.
//!
//! Each of those states its [`Need`], and is used only on a kernel that meets it. So a new limit on
//! classes turns off whatever does not know of it, and cannot make a proof unsound.

use super::Kernel;
use super::limits::Limits;

/// An assumption about which stable sets are valid classes. Each implies those before it. No subgraph
/// [inherits](Kernel::induced) a least size, so a bound on one needs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// None. A bound that leaves the limits out is still valid.
    Nothing,
    /// A stable set is a class just if it fits the capacity and the class size, and has the least
    /// size. All k classes must have that.
    OnlySizes,

    /// Every stable set is a class.
    NoLimits,
}

impl Kernel {
    /// Whether the assumption holds.
    pub fn meets(&self, need: Need) -> bool {
        // Every field is named, so that this does not compile until a new limit has been
        // considered.
        let Limits {
            capacity,
            class_size,
            least: _,
        } = &self.limits;
        match need {
            Need::Nothing | Need::OnlySizes => true,

            Need::NoLimits => capacity.is_none() && class_size.is_none(),
        }
    }
}
