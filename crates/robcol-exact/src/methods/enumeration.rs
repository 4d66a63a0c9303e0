//! Backtracking over colors. It proves nothing until its end, but with few vertices, few colors or
//! few penalties that can come first.

use robcol_check::Rule;
use robcol_core::Instance;
use robcol_heuristics::{LocalSearch, backtrack, branching_order};
use robcol_model::ModelError;

use super::{Findings, Method, Question, Request, Setting, State, Turn};
use super::{branch_and_price, restart_effort, semidefinite, target};
use crate::Selection;
use crate::proof::Proof;

pub(super) const NAME: &str = "enumeration";

/// With penalties on most pairs, it is fast up to about this many vertices.
const SMALL_VERTICES: usize = 20;

struct Enumeration {
    guess: f64,
    first_effort: u64,
    fits: bool,
    certify: bool,
    spent: u64,
    findings: Findings,
}

pub(super) fn start(setting: &Setting) -> Option<Box<dyn Method>> {
    let (instance, options) = (setting.instance, setting.options);
    let n = instance.vertex_count();
    // It also stands in for a selected method that cannot answer the question.
    let is_wanted = match options.selection {
        Selection::All => true,
        Selection::BranchAndPrice => n > branch_and_price::MAX_VERTICES,
        Selection::Semidefinite => {
            n > semidefinite::MAX_VERTICES || setting.question == Question::Colorable
        }
    };
    if !is_wanted {
        return None;
    }
    let listed = 2 * instance.listed_count();
    let is_plain = instance.product().0 == 0 && listed < n;
    // Edges cut branches off early if a vertex has more of them than there are colors.
    let is_tight = instance.edge_count() > n * instance.colors();
    let guess = match n {
        ..=SMALL_VERTICES if is_plain => 1.0,
        ..=SMALL_VERTICES => 0.5,
        _ if is_plain => 0.2,
        _ if is_tight && instance.colors() <= 8 => 0.1,
        _ => 0.02,
    };
    Some(Box::new(Enumeration {
        guess,
        first_effort: LocalSearch::quick_effort(instance) / 4,
        fits: LocalSearch::memory(instance) <= options.memory / 2,
        certify: options.certify,
        spent: 0,
        findings: Findings::default(),
    }))
}

impl Method for Enumeration {
    fn state(&self) -> State {
        if !self.fits {
            return State::OutOfMemory;
        }
        let least_effort = restart_effort(self.spent, self.first_effort);
        State::Ready(Request { guess: self.guess, least_effort, threads: 1 })
    }

    fn work(&mut self, turn: &Turn) -> Result<u64, ModelError> {
        let incumbent = turn.incumbent;
        let search = backtrack(incumbent, turn.effort);
        self.spent += search.work;
        self.findings.nodes += search.nodes;
        if search.exhausted {
            // The target may have fallen on the way, and a certificate needs a tree for the final one.
            let bound = target(incumbent);
            let order = if self.certify {
                branching_order(incumbent, bound, u64::MAX)
            } else {
                Some(Vec::new())
            };
            if let Some(order) = order {
                self.findings.proof =
                    Proof::new(incumbent.instance(), bound, Rule::Enumeration { order });
                incumbent.raise_bound(bound);
            }
        }
        Ok(search.work)
    }

    fn finish(self: Box<Self>, _: &Instance) -> Findings {
        self.findings
    }
}
