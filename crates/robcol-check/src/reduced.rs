//! Bounds on a simpler kernel. A coloring below the bound pays no penalty that reaches the bound,
//! so such pairs may be edges. Twins can all join the one that pays least, so they may be one
//! vertex.

use robcol_core::search::{Kernel, Mapping};
use robcol_core::{Cost, Decision};

use crate::exact::exact;
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, refusal};
use crate::{Part, Rule, parts};

/// What a related pair can take in the two kernels that are made.
const PAIR_BYTES: usize = 96;

pub(crate) fn check(
    kernel: &Kernel,
    bound: Cost,
    heavy: Option<Cost>,
    twins: &[Vec<usize>],
    parts: &[Part],
    run: &Run,
) -> Verdict {
    let nested = parts
        .iter()
        .any(|part| matches!(part.rule, Rule::Reduced { .. } | Rule::Cases { .. }));
    ensure(!nested, || {
        "it cannot be reduced again, or have cases".into()
    })?;
    ensure(heavy.is_none_or(|heavy| heavy >= bound), || {
        "its heavy penalty is below its bound".into()
    })?;

    let pairs = exact(kernel.edge_count()) + kernel.listed_count();
    let _copies = run.reserve(pairs * PAIR_BYTES)?;
    let hardened = kernel.hardened(heavy.unwrap_or(Cost::MAX));
    if twins.is_empty() {
        return parts::check_sum(&hardened, bound.into(), parts, run);
    }

    let decisions = checked_twins(&hardened, twins)?;
    let merged = Mapping::of_decisions(&hardened, &decisions)
        .ok_or_else(|| refusal("twins have an edge"))?;
    parts::check_sum(merged.kernel(), bound.into(), parts, run)
}

/// The decisions that merge each list, if its vertices are twins.
fn checked_twins(kernel: &Kernel, twins: &[Vec<usize>]) -> Verdict<Vec<Decision>> {
    ensure(!kernel.has_unlisted_penalties(), || {
        "twins need every penalty to be listed".into()
    })?;

    let mut is_seen = vec![false; kernel.vertex_count()];
    for &v in twins.iter().flatten() {
        let is_new = is_seen
            .get_mut(v)
            .is_some_and(|seen| !std::mem::replace(seen, true));
        ensure(is_new, || {
            "its twins have a vertex twice, or out of range".into()
        })?;
    }

    let mut decisions = Vec::new();
    for &[u, v] in twins.iter().flat_map(|group| group.array_windows()) {
        // No vertex is in its own lists, so equal lists also show that the two are not related.
        let are_twins =
            kernel.neighbors(u).eq(kernel.neighbors(v)) && kernel.listed(u).eq(kernel.listed(v));
        ensure(are_twins, || format!("positions {u} and {v} are not twins"))?;
        decisions.push(Decision {
            u,
            v,
            together: true,
        });
    }
    Ok(decisions)
}
