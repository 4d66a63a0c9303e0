//! A proof by cases. It branches on pairs as [`crate::Rule::Branching`] does, but each case has a
//! whole proof of its own, as a search that knows nothing of the others writes it.

use robcol_core::search::{Kernel, Mapping};
use robcol_core::{Cost, Decision};

use crate::exact::exact;
use crate::limits::Run;
use crate::outline::{Effect, Outline};
use crate::verdict::{Verdict, ensure, located};
use crate::{Case, Claim, Part, Rule, parts};

/// What a related pair can take in a case's kernel, in a part of it, and while they are made.
const PAIR_BYTES: usize = 96;

pub(crate) fn check(kernel: &Kernel, bound: Cost, cases: &[Case], run: &Run) -> Verdict {
    let effects = cases.iter().map(|case| match *case {
        Case::Split(u, v) => Effect::Split(u, v),
        Case::Bounded(_) | Case::Empty(_) => Effect::Close,
    });
    let n = kernel.vertex_count();
    let outline = Outline::new(effects, "case", n)?;

    run.all(cases.len(), |index| {
        let (claim, parts) = match &cases[index] {
            Case::Split(..) => return Ok(()),
            Case::Bounded(parts) => (Claim::LowerBound(bound), parts),
            Case::Empty(parts) => (Claim::Infeasible, parts),
        };
        located(
            check_leaf(kernel, &outline.decisions(index), claim, parts, run),
            "case",
            index,
        )
    })
}

fn check_leaf(
    kernel: &Kernel,
    decisions: &[Decision],
    claim: Claim,
    parts: &[Part],
    run: &Run,
) -> Verdict {
    let is_nested = parts
        .iter()
        .any(|part| matches!(part.rule, Rule::Cases { .. }));
    ensure(!is_nested, || "a case cannot have cases".into())?;

    let n = kernel.vertex_count();
    let pairs = if kernel.has_unlisted_penalties() {
        (exact(n) * n).floor_div(2i64)
    } else {
        exact(kernel.related_count()) + n
    };
    let _copies = run.reserve(pairs * PAIR_BYTES)?;

    // No coloring obeys decisions that put an edge inside a class.
    let Some(case) = Mapping::of_decisions(kernel, decisions) else {
        return Ok(());
    };
    parts::check_claim(case.kernel(), case.paid(), claim, parts, run)
}
