//! Every method, and when it runs. A method's own `start` then says only whether it suits the
//! kernel.

use robcol_core::search::Need;

use super::Question::{Colorable, Least};
use super::branch_and_price::{self, diving};
use super::semidefinite::equal_classes;
use super::{
    Method, Question, Setup, annealing, balance, clique, counts, elimination, enumeration,
    evolution, exchange, first_coloring, low_rank, neighborhoods, propagation, sat, semidefinite,
    subgraphs, terms,
};
use crate::Selection;

/// Where two are equally due, or prove the same bound, the earlier one wins.
pub(crate) const ALL: &[Listing] = &[
    bounds("balance", Need::Nothing, balance::start)
        .only_for(Least)
        .opening(),
    heuristic("annealing", Need::OnlySizes, annealing::start).opening(),
    bounds("clique", Need::Nothing, clique::start)
        .only_for(Colorable)
        .selected(always)
        .opening(),
    heuristic("crossover", Need::NoLimits, first_coloring::start_crossover).only_for(Colorable),
    heuristic("ejection", Need::NoLimits, first_coloring::start_ejection).only_for(Colorable),
    heuristic("packing", Need::OnlySizes, first_coloring::start_packing).only_for(Colorable),
    bounds("terms", Need::Nothing, terms::start).only_for(Least),
    bounds("counts", Need::OnlySizes, counts::start).only_for(Least),
    bounds("branch-and-price", Need::OnlySizes, branch_and_price::start)
        .selected(with_branch_and_price),
    bounds("semidefinite", Need::OnlySizes, semidefinite::start)
        .only_for(Least)
        .selected(with_semidefinite),
    bounds("equal-classes", Need::OnlySizes, equal_classes::start)
        .only_for(Least)
        .selected(with_semidefinite),
    bounds("low-rank", Need::Nothing, low_rank::start)
        .only_for(Least)
        .selected(with_semidefinite),
    bounds("elimination", Need::Nothing, elimination::start),
    bounds("enumeration", Need::OnlySizes, enumeration::start).selected(as_stand_in),
    bounds("sat", Need::Nothing, sat::start),
    bounds("subgraphs", Need::Nothing, subgraphs::start),
    heuristic("exchange", Need::OnlySizes, exchange::start),
    heuristic("evolution", Need::NoLimits, evolution::start),
    heuristic("propagation", Need::NoLimits, propagation::start),
    heuristic("diving", Need::OnlySizes, diving::start).selected(with_branch_and_price),
    heuristic("neighborhoods", Need::OnlySizes, neighborhoods::start)
        .selected(with_branch_and_price),
];

/// The name of every method, as results give it.
pub fn method_names() -> Vec<&'static str> {
    ALL.iter().map(|listing| listing.name).collect()
}

/// Makes a method, if it suits. This must be cheap: many blocks are settled in the opening turns.
type Start = fn(&Setup) -> Option<Box<dyn Method>>;

#[derive(Clone, Copy)]
pub(crate) struct Listing {
    /// Its name in results.
    pub(crate) name: &'static str,
    pub(crate) role: Role,
    /// It has one turn before all others, which start from what it finds.
    pub(crate) opens: bool,
    /// The only one that it answers, unless it answers both.
    pub(crate) question: Option<Question>,
    pub(crate) need: Need,
    /// Whether the caller's [`Selection`] has it.
    pub(crate) is_selected: fn(&Setup) -> bool,
    pub(crate) start: Start,
}

/// The side from which a method closes the gap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Colorings,
    Bounds,
}

/// A method that answers both questions, and runs unless another is selected alone.
const fn bounds(name: &'static str, need: Need, start: Start) -> Listing {
    Listing {
        name,
        role: Role::Bounds,
        opens: false,
        question: None,
        need,
        is_selected: by_default,
        start,
    }
}

/// A method that looks for the least rigidity, beside any selected one.
const fn heuristic(name: &'static str, need: Need, start: Start) -> Listing {
    Listing {
        role: Role::Colorings,
        ..bounds(name, need, start)
    }
    .only_for(Least)
    .selected(always)
}

impl Listing {
    const fn only_for(self, question: Question) -> Self {
        Self {
            question: Some(question),
            ..self
        }
    }

    const fn selected(self, is_selected: fn(&Setup) -> bool) -> Self {
        Self {
            is_selected,
            ..self
        }
    }

    const fn opening(self) -> Self {
        Self {
            opens: true,
            ..self
        }
    }

    pub(crate) fn start_if_it_applies(&self, setup: &Setup) -> Option<Box<dyn Method>> {
        let applies = self.question.is_none_or(|own| own == setup.question)
            && setup.kernel.meets(self.need)
            && (self.role == Role::Bounds || setup.options.heuristics)
            && !setup.options.skipped.iter().any(|name| name == self.name)
            && (self.is_selected)(setup);
        if applies { (self.start)(setup) } else { None }
    }
}

fn always(_: &Setup) -> bool {
    true
}

fn by_default(setup: &Setup) -> bool {
    setup.options.selection == Selection::All
}

fn with_branch_and_price(setup: &Setup) -> bool {
    setup.options.selection != Selection::Semidefinite
}

fn with_semidefinite(setup: &Setup) -> bool {
    setup.options.selection != Selection::BranchAndPrice
}

/// By default, and for a selected method that cannot answer the question.
fn as_stand_in(setup: &Setup) -> bool {
    let n = setup.kernel.vertex_count();
    match setup.options.selection {
        Selection::All => true,
        Selection::BranchAndPrice => n > branch_and_price::MAX_VERTICES,
        Selection::Semidefinite => n > semidefinite::MAX_VERTICES || setup.question == Colorable,
    }
}
