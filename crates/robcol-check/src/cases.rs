//! A proof by cases. It branches on pairs as [`crate::Rule::Branching`] does, but each case has a whole
//! proof of its own, as a search that knows nothing of the others writes it.

use robcol_core::{Cost, Instance};

use crate::exact::exact;
use crate::limits::Run;
use crate::outline::{Effect, Outline};
use crate::verdict::{Verdict, ensure, located};
use crate::{Case, Claim, Rule, parts};

/// What a related pair can take in a case's instance, in a part of it, and while they are made.
const PAIR_BYTES: usize = 96;

pub(crate) fn check(instance: &Instance, bound: Cost, cases: &[Case], run: &Run) -> Verdict {
    let effects = cases.iter().map(|case| match *case {
        Case::Split(u, v) => Effect::Split(u, v),
        Case::Bounded(_) | Case::Empty(_) => Effect::Close,
    });
    let n = instance.vertex_count();
    let outline = Outline::new(effects, "case", n)?;
    let pairs = match instance.product() {
        (0, _) => exact(instance.related_count()) + n,
        _ => (exact(n) * n).floor_div(2i64),
    };
    let check_case = |index: usize| {
        let (Case::Bounded(own) | Case::Empty(own)) = &cases[index] else { return Ok(()) };
        let nested = own.iter().any(|part| matches!(part.rule, Rule::Cases { .. }));
        ensure(!nested, || "a case cannot have cases".into())?;
        let _copies = run.reserve(pairs * PAIR_BYTES)?;
        // No coloring obeys decisions that put an edge inside a class.
        let Some(case) = instance.decided(&outline.decisions(index)) else { return Ok(()) };
        let claim = match cases[index] {
            Case::Empty(_) => Claim::Infeasible,
            _ => Claim::LowerBound(bound),
        };
        parts::check_claim(&case.instance, case.paid, claim, own, run)
    };
    run.all(cases.len(), |index| located(check_case(index), "case", index))
}
