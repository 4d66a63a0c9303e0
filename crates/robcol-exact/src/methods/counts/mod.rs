//! Branch-and-price on counts, for vertices of few kinds.
//!
//! A class is then just a count of each kind, and the set-partitioning LP has one row for each. A
//! branch on a pair of vertices would try every exchange of alike ones again. So a node says instead
//! how many classes lie in each of some *boxes* of counts, and a branch divides a box in two.

mod kinds;
mod node;
mod pricing;
mod tree;

use robcol_core::Cost;
use robcol_core::search::{Effort, Kernel};
use robcol_model::ModelError;

use self::kinds::Kinds;
use self::tree::Tree;
use super::{Method, MethodReport, Request, Setup, State, Turn};
use crate::budget::Loan;
use crate::proof::Proof;

/// Finding the kinds reads all n² penalties.
const MAX_VERTICES: usize = 4_000;
/// With more kinds than this, the LPs are no longer small.
const MAX_KINDS: usize = 64;
/// With up to 2 to this power likely classes, a search of them takes milliseconds.
const EASY_BITS: f64 = 30.0;
/// The prior halves with every so many bits beyond that, and the method is left out at the last.
const BITS_PER_HALVING: f64 = 4.0;
const MAX_BITS: f64 = 70.0;
/// The searches of a node get this effort at first, and twice as much whenever that is too little.
const FIRST_NODE_EFFORT: Effort = 200_000;

struct Counts {
    /// The vertices of each kind, until the first turn makes the tree.
    members: Vec<Vec<usize>>,
    tree: Option<Tree>,
    prior: f64,
    node_effort: Effort,
    bound: Cost,
    loan: Loan,
    is_full: bool,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    let kernel = setup.kernel;
    let n = kernel.vertex_count();
    if n > MAX_VERTICES {
        return None;
    }

    // It pays only if a good share of the vertices are like earlier ones.
    let members = kinds::find(kernel, MAX_KINDS.min(3 * n / 4))?;
    let bits = class_bits(&members, n.div_ceil(kernel.usable_colors()));
    if bits > MAX_BITS {
        return None;
    }

    Some(Box::new(Counts {
        members,
        tree: None,
        prior: (-(bits - EASY_BITS).max(0.0) / BITS_PER_HALVING).exp2(),
        node_effort: FIRST_NODE_EFFORT,
        bound: 0,
        loan: setup.options.budget.lend_for_keeping(),
        is_full: false,
    }))
}

/// log₂ of a limit on the number of classes of this size: by the choices for each kind, or by
/// those for each member.
fn class_bits(members: &[Vec<usize>], size: usize) -> f64 {
    let of_kind = |own: &Vec<usize>| (own.len().min(size) as f64 + 1.0).log2();
    let of_member = |i: usize| ((members.len() + i) as f64 / i as f64).log2();

    let by_kinds: f64 = members.iter().map(of_kind).sum();
    let by_members: f64 = (1..=size).map(of_member).sum();
    by_kinds.min(by_members)
}

impl Method for Counts {
    fn state(&self) -> State {
        if self.is_full || self.tree.as_ref().is_some_and(Tree::is_exhausted) {
            return State::Finished;
        }
        State::Ready(Request {
            prior: self.prior,
            least_effort: self.node_effort - FIRST_NODE_EFFORT,
            threads: 1,
        })
    }

    fn bound(&self) -> Option<Cost> {
        let has_root = self.tree.as_ref().is_some_and(|tree| tree.nodes > 0);
        has_root.then_some(self.bound)
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let incumbent = turn.incumbent;
        let Some(start) = incumbent.coloring() else {
            return Ok(0);
        };
        let tree = self.tree.get_or_insert_with(|| {
            let members = std::mem::take(&mut self.members);
            Tree::new(
                Kinds::new(incumbent.kernel(), members, incumbent.target()),
                &start,
            )
        });

        let mut spent = 0;
        while spent < turn.effort && !incumbent.is_done() && !tree.is_exhausted() {
            let (more, was_enough) = tree.advance(incumbent, self.node_effort)?;
            spent += more;
            if !was_enough {
                self.node_effort *= 2;
            }

            self.bound = self.bound.max(tree.bound().min(incumbent.target()));
            incumbent.raise_bound(self.bound);
        }

        self.is_full = !self.loan.try_resize(tree.bytes);
        Ok(spent)
    }

    fn finish(self: Box<Self>, kernel: &Kernel) -> MethodReport {
        let Some(tree) = self.tree else {
            return MethodReport::default();
        };
        MethodReport {
            nodes: tree.nodes,
            root_bound: Some(tree.root_bound()),
            proof: Proof::new(kernel, self.bound, tree.into_rule(self.bound)),
            ..MethodReport::default()
        }
    }
}
