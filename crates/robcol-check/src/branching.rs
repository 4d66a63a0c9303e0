//! Branching on pairs. Two vertices share a class or they do not: merging them, or joining them by
//! an edge, gives two ordinary kernels, and other rules bound those at the leaves.

use robcol_core::Cost;
use robcol_core::search::{Kernel, Mapping};

use crate::exact::exact;
use crate::limits::Run;
use crate::outline::{Effect, Outline};
use crate::verdict::{Verdict, ensure, located};
use crate::{Node, Part, Rule, parts};

/// What a pair of vertices can take in a leaf's kernel, in a part of it, and while they are made.
const PAIR_BYTES: usize = 48;

pub(crate) fn check(kernel: &Kernel, bound: Cost, nodes: &[Node], run: &Run) -> Verdict {
    let effects = nodes.iter().map(|node| match *node {
        Node::Split(u, v) => Effect::Split(u, v),
        Node::Leaf(_) => Effect::Close,
    });
    let outline = Outline::new(effects, "node", kernel.vertex_count())?;

    run.all(nodes.len(), |index| match &nodes[index] {
        Node::Split(..) => Ok(()),
        Node::Leaf(parts) => located(
            check_leaf(kernel, bound, &outline, index, parts, run),
            "node",
            index,
        ),
    })
}

fn check_leaf(
    kernel: &Kernel,
    bound: Cost,
    outline: &Outline,
    index: usize,
    parts: &[Part],
    run: &Run,
) -> Verdict {
    let nested = parts.iter().any(|part| {
        matches!(
            part.rule,
            Rule::Branching { .. } | Rule::Reduced { .. } | Rule::Cases { .. }
        )
    });
    ensure(!nested, || {
        "a leaf cannot branch again, or be reduced".into()
    })?;

    let n = kernel.vertex_count();
    let _copies = run.reserve(exact(n) * n * PAIR_BYTES)?;

    // No coloring obeys decisions that put an edge inside a class.
    let Some(leaf) = Mapping::of_decisions(kernel, &outline.decisions(index)) else {
        return Ok(());
    };
    parts::check_sum(
        leaf.kernel(),
        (exact(bound) - leaf.paid()).get()?,
        parts,
        run,
    )
}
