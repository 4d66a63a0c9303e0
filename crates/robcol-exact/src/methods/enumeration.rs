//! Backtracking over colors. It proves nothing until its end, but with few vertices, few colors or
//! few penalties that can come first.

use robcol_check::Rule;
use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_heuristics::{LocalSearch, backtrack, branching_order};
use robcol_model::ModelError;

use super::{Method, MethodReport, Request, Setup, State, Turn, restart_effort, target};
use crate::Budget;
use crate::proof::Proof;

/// With penalties on most pairs, it is fast up to about this many vertices.
const SMALL_VERTICES: usize = 20;
/// Edges cut its branches off early up to this many colors, if a vertex has several edges for each.
const FEW_COLORS: usize = 8;
/// Its first turn gets this fraction of the annealer's quick effort.
const FIRST_FRACTION: u64 = 4;

struct Enumeration {
    prior: f64,
    first_effort: Effort,
    budget: Budget,
    table_bytes: usize,
    certify: bool,
    spent: Effort,
    report: MethodReport,
}

pub(super) fn start(setup: &Setup) -> Option<Box<dyn Method>> {
    Some(Box::new(Enumeration {
        prior: prior(setup.kernel),
        first_effort: LocalSearch::quick_effort(setup.kernel) / FIRST_FRACTION,
        budget: setup.options.budget.clone(),
        table_bytes: LocalSearch::memory(setup.kernel),
        certify: setup.options.certify,
        spent: 0,
        report: MethodReport::default(),
    }))
}

/// The values rank these kinds of kernel by how often enumeration was the first to end on them.
fn prior(kernel: &Kernel) -> f64 {
    let n = kernel.vertex_count();
    let has_few_penalties = !kernel.has_unlisted_penalties() && 2 * kernel.listed_count() < n;
    let is_tight = kernel.edge_count() > n * kernel.colors() && kernel.colors() <= FEW_COLORS;
    match n {
        ..=SMALL_VERTICES if has_few_penalties => 1.0,
        ..=SMALL_VERTICES => 0.5,
        _ if has_few_penalties => 0.2,
        _ if is_tight => 0.1,
        _ => 0.02,
    }
}

impl Method for Enumeration {
    fn state(&self) -> State {
        if self.budget.tables_that_fit(self.table_bytes) == 0 {
            return State::OutOfMemory;
        }
        let least_effort = restart_effort(self.spent, self.first_effort);
        State::Ready(Request {
            prior: self.prior,
            least_effort,
            threads: 1,
        })
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let mut table = self.budget.lend_for_turn();
        if !table.try_resize(self.table_bytes) {
            return Ok(0);
        }

        let search = backtrack(turn.incumbent, turn.effort);
        self.spent += search.spent;
        self.report.nodes += search.nodes;
        if search.exhausted {
            self.prove_target(turn.incumbent);
        }
        Ok(search.spent)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        self.report
    }
}

impl Enumeration {
    fn prove_target(&mut self, incumbent: &Incumbent) {
        // The target may have fallen on the way, and a certificate needs a tree for the final one.
        let bound = target(incumbent);
        let mut order = Vec::new();
        if self.certify {
            let Some(recorded) = branching_order(incumbent, bound, Effort::MAX) else {
                return;
            };
            order = recorded;
        }

        self.report.proof = Proof::new(incumbent.kernel(), bound, Rule::Enumeration { order });
        incumbent.raise_bound(bound);
    }
}
