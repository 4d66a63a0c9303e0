//! Pricing: the stable sets of low reduced cost c(S) − π(S). A group's *price* is what it would add
//! to a set's reduced cost.
//!
//! [`greedy`] and [`tabu`] find such sets fast. A [`Sweep`] finds them all, by one of five exact
//! searches. They bound a branch by a cover with cliques or with chains, by a table of what the
//! added vertices must pay each other, by their weight, or by the plain sum of the savings. Where
//! classes have a least size, a branch is bounded by the mean of its pairs.

mod chains;
mod cliques;
mod dolls;
mod harvest;
mod lanes;
mod local;
mod peeling;
mod sweep;
mod table;
mod weights;

use std::sync::Arc;

pub(super) use local::{Moves, greedy, tabu};
use robcol_check::Step;
use robcol_core::Stop;
use robcol_core::search::{Effort, Kernel};
pub(super) use sweep::Sweep;

use self::cliques::Cover;
use self::dolls::Dolls;
use self::table::Table;
use super::groups::Groups;
use super::scale::Scale;
use crate::workers::share;

/// A thread works this long on a branch, and then hands what is left of it back to all.
const BRANCH_EFFORT: Effort = 30_000;
/// The table gets one part of effort for this many that the sweeps get.
const SWEEPS_PER_TABLE: u64 = 2;

/// Below the reduced cost of any set, and far from overflow.
pub(super) const NO_SET_BELOW: i64 = i64::MIN / 4;

/// What a search for sets is asked.
#[derive(Clone, Copy)]
pub(super) struct Pricing<'a> {
    pub(super) groups: &'a Groups,
    pub(super) duals: &'a [i64],
    /// The reduced cost that limits the sets of interest.
    pub(super) wanted: i64,
}

/// What one call may use.
#[derive(Clone, Copy)]
pub(super) struct Allowance<'a> {
    pub(super) effort: Effort,
    pub(super) threads: usize,
    pub(super) stop: &'a Stop,
}

/// The exact search that one node uses.
pub(super) enum ExactPricer {
    Covering(Cover),
    /// The root makes the table, a piece at a time, as its sweeps show the need for it.
    Root {
        table: Arc<Table>,
        swept: u64,
    },
    Below {
        table: Arc<Table>,
        dolls: Dolls,
    },
    /// The weight of each vertex.
    Weighing(Arc<[i64]>),
    /// The only one that knows a least size.
    Peeling,
}

impl ExactPricer {
    /// `groups` are the single vertices.
    pub(super) fn at_root(kernel: &Kernel, groups: &Groups, scale: Scale, stop: &Stop) -> Self {
        if groups.has_least() {
            return Self::Peeling;
        }
        if let Some(weights) = weights::of_vertices(kernel, groups, scale, stop) {
            return Self::Weighing(weights.into());
        }
        if chains::suit(groups) {
            return Self::Covering(Cover::Chains);
        }
        if groups.count() > dolls::MAX_GROUPS {
            return Self::Covering(Cover::Cliques);
        }
        Self::Root {
            table: Arc::new(Table::new(groups, kernel.usable_colors(), scale)),
            swept: 0,
        }
    }

    /// The search for a node below this one.
    pub(super) fn below(&self, groups: &Groups) -> Self {
        match self {
            Self::Covering(cover) => Self::Covering(*cover),
            Self::Root { table, .. } | Self::Below { table, .. } => Self::Below {
                table: table.clone(),
                dolls: table.dolls_for(groups),
            },
            Self::Weighing(weights) => Self::Weighing(weights.clone()),
            Self::Peeling => Self::Peeling,
        }
    }

    /// Cliques also serve where the table does not suit the duals.
    fn cover(&self) -> Cover {
        match self {
            Self::Covering(cover) => *cover,
            Self::Root { .. } | Self::Below { .. } | Self::Weighing(_) | Self::Peeling => {
                Cover::Cliques
            }
        }
    }

    fn dolls(&self) -> Option<&Dolls> {
        match self {
            Self::Covering(_) | Self::Weighing(_) | Self::Peeling => None,
            Self::Root { table, .. } => Some(table.dolls()),
            Self::Below { dolls, .. } => Some(dolls),
        }
    }

    /// Tells the table that classes of this size are in use.
    pub(super) fn expect_size(&mut self, size: usize) {
        if let Self::Root { table, .. } = self {
            Arc::make_mut(table).expect_size(size);
        }
    }

    /// Gives the table its share for what a sweep has `spent`. Returns what the table spent.
    fn improve_table(&mut self, spent: Effort, allowance: Allowance) -> u64 {
        let Self::Root { table, swept } = self else {
            return 0;
        };
        *swept += spent;
        let effort = (*swept / SWEEPS_PER_TABLE).saturating_sub(table.spent);
        Arc::make_mut(table).extend(Allowance {
            effort,
            ..allowance
        })
    }

    /// What a checker needs to search in the same way, as the first step of a certificate.
    pub(super) fn step(&self, scale: Scale) -> Option<Step> {
        match self {
            Self::Covering(_) | Self::Peeling => None,
            Self::Root { table, .. } | Self::Below { table, .. } => Some(table.step(scale)),
            Self::Weighing(weights) => Some(Step::Weights(weights.to_vec())),
        }
    }
}

/// Searches the open branches until none is left or the allowance is spent, and returns what it
/// spent. `search` takes a branch and an effort, and returns its effort and the branches that it
/// left.
fn drain<Branch: Send>(
    open: &mut Vec<Branch>,
    allowance: Allowance,
    search: impl Fn(Branch, u64) -> (Effort, Vec<Branch>) + Sync,
) -> u64 {
    // The branches, and what has been spent on them.
    let mut pool = (open, 0);

    // Most searches end before another thread could have started.
    for (threads, effort) in [(1, BRANCH_EFFORT), (allowance.threads, allowance.effort)] {
        if pool.0.is_empty() {
            break;
        }
        let effort = effort.min(allowance.effort);
        share(
            &mut pool,
            &mut vec![(); threads],
            |(open, spent)| open.pop_if(|_| *spent < effort && !allowance.stop.is_raised()),
            |(), branch| search(branch, effort.min(BRANCH_EFFORT)),
            |(open, spent), (), (more, left)| {
                *spent += more;
                open.extend(left);
            },
        );
    }
    pool.1
}
