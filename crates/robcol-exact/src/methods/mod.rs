//! The methods, and what the scheduler knows of them. To add one, write its file and list it in
//! [`ALL`].

mod annealing;
pub(crate) mod balance;
pub(crate) mod branch_and_price;
mod clique;
mod elimination;
mod enumeration;
mod evolution;
mod first_coloring;
mod low_rank;
mod neighborhoods;
mod propagation;
mod sat;
pub(crate) mod semidefinite;
pub(crate) mod subgraphs;
#[cfg(test)]
mod tests;

use robcol_core::{Cost, Incumbent, Instance, ModelSize};
use robcol_model::ModelError;

use self::branch_and_price::diving;
use crate::Options;
use crate::proof::Proof;

/// Every method. Where two are equally due, or prove the same bound, the earlier one wins.
pub(crate) const ALL: &[Listing] = &[
    Listing { name: balance::NAME, role: Role::Bounds, opens: true, start: balance::start },
    Listing { name: annealing::NAME, role: Role::Colorings, opens: true, start: annealing::start },
    Listing { name: clique::NAME, role: Role::Bounds, opens: true, start: clique::start },
    Listing::of(first_coloring::CROSSOVER, Role::Colorings, first_coloring::start_crossover),
    Listing::of(first_coloring::EJECTION, Role::Colorings, first_coloring::start_ejection),
    Listing::of(first_coloring::PACKING, Role::Colorings, first_coloring::start_packing),
    Listing::of(branch_and_price::NAME, Role::Bounds, branch_and_price::start),
    Listing::of(semidefinite::NAME, Role::Bounds, semidefinite::start),
    Listing::of(low_rank::NAME, Role::Bounds, low_rank::start),
    Listing::of(elimination::NAME, Role::Bounds, elimination::start),
    Listing::of(enumeration::NAME, Role::Bounds, enumeration::start),
    Listing::of(sat::NAME, Role::Bounds, sat::start),
    Listing::of(subgraphs::NAME, Role::Bounds, subgraphs::start),
    Listing::of(evolution::NAME, Role::Colorings, evolution::start),
    Listing::of(propagation::NAME, Role::Colorings, propagation::start),
    Listing::of(diving::NAME, Role::Colorings, diving::start),
    Listing::of(neighborhoods::NAME, Role::Colorings, neighborhoods::start),
];

/// A way to work on one block, a turn at a time.
///
/// The block may have a [class limit](Instance::class_limit). A bound that leaves it out is still valid,
/// and the incumbent refuses a coloring that does not fit.
pub(crate) trait Method: Send {
    /// Whether it wants another turn, and of what kind.
    fn state(&self) -> State;

    /// Its own lower bound, once that is a fair sign of what it can do.
    fn bound(&self) -> Option<Cost> {
        None
    }

    /// Works for about the turn's effort, and returns what it spent. Colorings and bounds go to the
    /// incumbent, and it keeps the proofs of its bounds.
    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError>;

    /// Hands in what it has.
    fn finish(self: Box<Self>, instance: &Instance) -> Findings;
}

/// Makes a method, if it applies. This must be cheap: many blocks are settled in the opening turns.
type Start = fn(&Setting) -> Option<Box<dyn Method>>;

pub(crate) struct Listing {
    /// Its name in results.
    pub(crate) name: &'static str,
    pub(crate) role: Role,
    /// It has one turn before all others, which start from what it finds.
    pub(crate) opens: bool,
    pub(crate) start: Start,
}

impl Listing {
    const fn of(name: &'static str, role: Role, start: Start) -> Self {
        Self { name, role, opens: false, start }
    }
}

/// The side from which a method closes the gap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Colorings,
    Bounds,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    /// Is there any coloring? The instance has no penalties, and a bound of 1 says that there is none.
    Colorable,
    /// What is the least rigidity? After the opening turns, the incumbent has a coloring.
    Least,
}

/// Works on a smaller instance, on one thread and within an effort. Returns the proof of the
/// incumbent's bound, and the work. Without penalties, it proves 1 if there is no coloring.
pub(crate) type Solver = fn(&Incumbent, &Options, u64) -> Result<(Proof, u64), ModelError>;

/// What a method starts from.
pub(crate) struct Setting<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) question: Question,
    pub(crate) options: &'a Options,
    /// There is none within such a smaller instance.
    pub(crate) solver: Option<Solver>,
}

pub(crate) enum State {
    Ready(Request),
    Finished,
    OutOfMemory,
}

pub(crate) struct Request {
    /// How well the instance's structure suits the method, from 0 to 1. This is its weight until its
    /// results say more.
    pub(crate) guess: f64,
    /// A shorter turn would be of no use.
    pub(crate) least_effort: u64,
    /// The most threads that the turn could keep busy.
    pub(crate) threads: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Turn<'a> {
    pub(crate) incumbent: &'a Incumbent<'a>,
    /// For all its threads together.
    pub(crate) effort: u64,
    pub(crate) threads: usize,
}

#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) proof: Proof,
    /// Its bound before branching, if it branches.
    pub(crate) root_bound: Option<Cost>,
    pub(crate) nodes: u64,
    pub(crate) pricing_nodes: u64,
    pub(crate) moves: u64,
    pub(crate) model: Option<ModelSize>,
}

/// What there is to prove. With no coloring the question is whether there is one.
fn target(incumbent: &Incumbent) -> Cost {
    incumbent.rigidity().map_or(1, |_| incumbent.target())
}

/// The least effort of a method that starts afresh in each turn, and has `spent` so far. Turns that
/// grow like this waste a constant share.
fn restart_effort(spent: u64, first: u64) -> u64 {
    (spent / 5 * 3).max(first)
}
