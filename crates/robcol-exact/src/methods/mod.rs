//! The methods, and what the scheduler knows of them. To add one, write its file and give it a row
//! in `list.rs`.

mod annealing;
pub(crate) mod balance;
pub(crate) mod branch_and_price;
mod clique;
mod counts;
mod elimination;
mod enumeration;
mod evolution;
mod exchange;
mod first_coloring;
mod list;
mod low_rank;
mod neighborhoods;
mod propagation;
mod runs;
mod sat;
pub(crate) mod semidefinite;
pub(crate) mod subgraphs;
pub(crate) mod terms;
#[cfg(test)]
mod tests;

use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_core::{Cost, ModelSize};
use robcol_model::ModelError;

pub use self::list::method_names;
pub(crate) use self::list::{ALL, Listing, Role};
pub(crate) use self::terms::FoundTerms;
use crate::Options;
use crate::proof::{NO_COLORING, Proof};

/// A way to work on one block, a turn at a time. What takes much memory is borrowed from the
/// [budget](crate::Budget).
pub(crate) trait Method: Send {
    /// Whether it wants another turn, and of what kind.
    fn state(&self) -> State;

    /// Its own lower bound, once that is a fair sign of what it can do.
    fn bound(&self) -> Option<Cost> {
        None
    }

    /// Works for about the turn's effort, and returns what it spent. Colorings and bounds go to the
    /// incumbent, and it keeps the proofs of its bounds.
    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError>;

    /// Hands in what it has.
    fn finish(self: Box<Self>, kernel: &Kernel) -> MethodReport;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    /// Is there any coloring? The kernel has no penalties, and the bound [`NO_COLORING`] says no.
    Colorable,
    /// What is the least rigidity? After the opening turns, the incumbent has a coloring.
    Least,
}

/// A nested search: it works on a smaller kernel, on one thread and within an effort. It returns
/// the proof of the incumbent's bound, and what it spent. Without penalties, that bound can be
/// [`NO_COLORING`].
pub(crate) type Solver = fn(&Incumbent, &Options, Effort) -> Result<(Proof, Effort), ModelError>;

/// What a method starts from.
pub(crate) struct Setup<'a> {
    pub(crate) kernel: &'a Kernel,
    pub(crate) question: Question,
    pub(crate) options: &'a Options,
    /// There is none within a nested search.
    pub(crate) solver: Option<Solver>,
    pub(crate) terms: FoundTerms,
}

#[derive(Clone, Copy)]
pub(crate) enum State {
    Ready(Request),
    Finished,
    /// This ends the search, unless another method has a better bound.
    OutOfMemory,
}

#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// How well the kernel's structure suits the method, from 0 to 1. This is its weight until its
    /// results say more.
    pub(crate) prior: f64,
    /// For each thread. A shorter turn would be of no use.
    pub(crate) least_effort: Effort,
    /// The most threads that the turn could keep busy.
    pub(crate) threads: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    pub(crate) incumbent: &'a Incumbent<'a>,
    /// For all its threads together.
    pub(crate) effort: Effort,
    pub(crate) threads: usize,
}

impl Turn<'_> {
    fn effort_per_thread(&self) -> Effort {
        self.effort / self.threads as u64
    }
}

/// What a method hands in.
#[derive(Default)]
pub(crate) struct MethodReport {
    pub(crate) proof: Proof,
    /// Its bound before branching, if it branches.
    pub(crate) root_bound: Option<Cost>,
    pub(crate) nodes: u64,
    pub(crate) pricing_nodes: u64,
    pub(crate) moves: u64,
    pub(crate) model: Option<ModelSize>,
}

impl MethodReport {
    fn of_proof(proof: Proof) -> Self {
        Self {
            proof,
            ..Self::default()
        }
    }
}

/// What there is to prove. With no coloring the question is whether there is one.
fn target(incumbent: &Incumbent) -> Cost {
    if incumbent.rigidity().is_some() {
        incumbent.target()
    } else {
        NO_COLORING
    }
}

/// The least effort of a method that starts afresh in each turn, and has `spent` so far. Turns that
/// add three fifths each time waste a constant share.
fn restart_effort(spent: Effort, first: Effort) -> Effort {
    (spent / 5 * 3).max(first)
}

/// About the share of the pairs that are edges.
fn edge_density(kernel: &Kernel) -> f64 {
    let n = kernel.vertex_count() as f64;
    2.0 * kernel.edge_count() as f64 / (n * n)
}

/// The chance that a vertex has no neighbor in a class of the mean size, in a random graph of the
/// kernel's density.
fn open_share(kernel: &Kernel) -> f64 {
    let n = kernel.vertex_count() as f64;
    (1.0 - edge_density(kernel)).powf(n / kernel.usable_colors() as f64)
}
