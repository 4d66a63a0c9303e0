//! What the caller of a search can choose.

use robcol_core::search::Effort;

use crate::Budget;

/// The budget where the caller sets none.
const DEFAULT_BYTES: usize = 1 << 30;
/// A list of this many sets takes some tens of megabytes.
const DEFAULT_LIST_LIMIT: usize = 1_000_000;
/// About 25 ms. Where sweeps are cheaper, a tree can afford its longer list.
const DEFAULT_ASSEMBLY_SWEEP: Effort = 1_000_000;
/// The seeds of threads differ from this bit on, which is far above those that users choose.
const THREAD_SEED_BIT: u32 = 40;

/// Which methods prove bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// Every method.
    All,
    /// Branch-and-price alone.
    BranchAndPrice,
    /// Semidefinite branch-and-cut alone.
    Semidefinite,
}

/// How to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// At least 1.
    pub threads: usize,
    /// The seed of all random choices.
    pub seed: u64,
    /// Whether heuristics look for colorings.
    pub heuristics: bool,
    /// Their share of the effort is this many times the usual one.
    pub heuristics_factor: f64,
    /// Which methods prove bounds.
    pub selection: Selection,
    /// The [names](crate::method_names) of methods that get no turns.
    pub skipped: Vec<String>,
    /// Whether to keep what a certificate needs.
    pub certify: bool,
    /// The memory that it may take.
    pub budget: Budget,
    /// A node lists its stable sets once they are no more than this, and prices until then.
    pub list_limit: usize,
    /// With few colors, colorings are assembled from a list if a sweep takes at least this much.
    pub assembly_sweep: Effort,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            threads: 1,
            seed: 0,
            heuristics: true,
            heuristics_factor: 1.0,
            selection: Selection::All,
            skipped: Vec::new(),
            certify: false,
            budget: Budget::new(DEFAULT_BYTES),
            list_limit: DEFAULT_LIST_LIMIT,
            assembly_sweep: DEFAULT_ASSEMBLY_SWEEP,
        }
    }
}

impl Options {
    /// A seed for each thread.
    pub(crate) fn seeds(&self) -> impl Iterator<Item = u64> {
        (0..self.threads as u64).map(|thread| self.seed.wrapping_add(thread << THREAD_SEED_BIT))
    }

    /// For a heuristic that has branch-and-price solve a small kernel, within this search's budget.
    pub(crate) fn for_small_kernel(&self) -> Self {
        Self {
            selection: Selection::BranchAndPrice,
            budget: self.budget.clone(),
            ..Self::default()
        }
    }
}
