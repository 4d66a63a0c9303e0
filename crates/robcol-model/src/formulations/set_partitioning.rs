//! Set partitioning, in full: s(S) says that the stable set S is a class. Only sets that obey the
//! rules have a variable.

use std::ops::Range;

use good_lp::Expression;
use robcol_core::Instance;

use super::{Added, colors_suffice, file_order, joined_pairs, size_limits};
use crate::Meaning;
use crate::ModelError;
use crate::program::Program;

/// The most stable sets that a model may have.
const MAX_SETS: usize = 1_000_000;

pub(super) fn all_sets(
    instance: &Instance,
    anchors: &Range<usize>,
    program: &mut Program,
) -> Added {
    let order = file_order(instance);

    // The sets are counted first, so that a model that is too large takes no memory.
    let mut count = 0;
    visit(instance, &mut Vec::new(), &order, &mut |set| {
        count += 1;
        // A set's subsets are stable too, so a large one shows at once that there are too many.
        let known = count.max((1 << set.len()) - 1);
        if known > MAX_SETS {
            Err(ModelError::TooManySets(known))
        } else {
            program.poll()
        }
    })?;

    let joined = joined_pairs(instance);
    let (least, _) = size_limits(instance);
    let obeys = |set: &[usize]| {
        let has_color = anchors.is_empty() || set.iter().any(|v| anchors.contains(v));
        has_color
            && set.len() >= least
            && joined
                .iter()
                .all(|[u, v]| set.contains(u) == set.contains(v))
    };
    visit(instance, &mut Vec::new(), &order, &mut |set| {
        if obeys(set) {
            add_set(instance, set, program);
        }
        program.poll()
    })?;
    add_rows(instance, program)
}

pub(super) fn add_set(instance: &Instance, set: &[usize], program: &mut Program) {
    program.binary(Meaning::Class(set.into()), instance.class_cost(set));
}

/// Σ_{S ∋ v} s(S) = 1, and at most k sets, over those that the program has.
pub(super) fn add_rows(instance: &Instance, program: &mut Program) -> Added {
    let mut covers = vec![Expression::default(); instance.vertex_count()];
    let mut classes = Expression::default();
    for column in &program.columns {
        if let Meaning::Class(set) = &column.meaning {
            for &v in set {
                covers[v] += column.variable;
            }
            classes += column.variable;
        }
    }
    if program.columns.is_empty() {
        // No file format has a model without variables. This one's rows still have no solution.
        program.binary(Meaning::Class([0].into()), 0);
    }

    for (v, cover) in covers.into_iter().enumerate() {
        program.row("cover", &[v], cover.eq(1))?;
    }
    colors_suffice(instance, program, classes)
}

/// Calls `found` on every stable set that fits in a class, and extends `set` with some of the
/// `candidates`.
fn visit(
    instance: &Instance,
    set: &mut Vec<usize>,
    candidates: &[usize],
    found: &mut impl FnMut(&[usize]) -> Result<(), ModelError>,
) -> Result<(), ModelError> {
    if *instance.class_sizes().end() == set.len() {
        return Ok(());
    }

    for (at, &v) in candidates.iter().enumerate() {
        if instance
            .class_limit()
            .is_some_and(|limit| limit.load(set) + limit.sizes[v] > limit.capacity)
        {
            continue;
        }
        set.push(v);
        found(set)?;
        let rest: Vec<_> = candidates[at + 1..]
            .iter()
            .copied()
            .filter(|&u| !instance.is_edge(u, v))
            .collect();
        visit(instance, set, &rest, found)?;
        set.pop();
    }
    Ok(())
}
