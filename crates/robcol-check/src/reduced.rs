//! Bounds on a simpler instance. A coloring below the bound pays no penalty that reaches the bound,
//! so such pairs may be edges. Twins can all join the one that pays least, so they may be one vertex.

use robcol_core::{Cost, Decision, Instance};

use crate::exact::exact;
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, refusal};
use crate::{Part, Rule, parts};

/// What a related pair can take in the two instances that are made.
const PAIR_BYTES: usize = 96;

pub(crate) fn check(
    instance: &Instance,
    bound: Cost,
    heavy: Option<Cost>,
    twins: &[Vec<usize>],
    parts: &[Part],
    run: &Run,
) -> Verdict {
    let nested =
        parts.iter().any(|part| matches!(part.rule, Rule::Reduced { .. } | Rule::Cases { .. }));
    ensure(!nested, || "it cannot be reduced again, or have cases".into())?;
    ensure(heavy.is_none_or(|heavy| heavy >= bound), || {
        "its heavy penalty is below its bound".into()
    })?;
    let _copies =
        run.reserve((exact(instance.edge_count()) + instance.listed_count()) * PAIR_BYTES)?;
    let mut reduced = instance.hardened(heavy.unwrap_or(Cost::MAX));
    if !twins.is_empty() {
        ensure(reduced.product().0 == 0, || "twins need every penalty to be listed".into())?;
        ensure(reduced.class_limit().is_none(), || "twins may not fit in one class".into())?;
        let mut is_seen = vec![false; instance.vertex_count()];
        for &v in twins.iter().flatten() {
            let is_new = is_seen.get_mut(v).is_some_and(|seen| !std::mem::replace(seen, true));
            ensure(is_new, || "its twins have a vertex twice, or out of range".into())?;
        }
        let mut decisions = Vec::new();
        for &[u, v] in twins.iter().flat_map(|group| group.array_windows()) {
            // No vertex is in its own lists, so equal lists also show that the two are not related.
            let are_twins = reduced.neighbors(u).eq(reduced.neighbors(v))
                && reduced.listed(u).eq(reduced.listed(v));
            ensure(are_twins, || format!("positions {u} and {v} are not twins"))?;
            decisions.push(Decision { u, v, together: true });
        }
        reduced =
            reduced.decided(&decisions).ok_or_else(|| refusal("twins have an edge"))?.instance;
    }
    parts::check_sum(&reduced, bound.into(), parts, run)
}
