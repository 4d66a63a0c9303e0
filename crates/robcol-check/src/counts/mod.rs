//! A proof by counts. Vertices of one *kind* are alike, so a class's cost follows from how many it
//! has of each. A node says how many of the k classes lie in each of some *boxes* of counts.
//!
//! For any duals π of the kinds, a coloring of the node costs the π of all vertices plus the reduced
//! costs of its classes, and each of those is at least the least one in its box.

mod boxes;
mod kinds;

use std::collections::HashMap;

use robcol_core::Cost;
use robcol_core::search::Kernel;

use self::boxes::CountBox;
use self::kinds::Kinds;
use crate::CountNode;
use crate::exact::{Exact, exact, power_of_two, reaches};
use crate::limits::{Reserved, Run};
use crate::verdict::{Verdict, ensure, located, refusal};

/// What a box takes for each kind, and once more besides.
const KIND_BYTES: usize = 64;

/// Each box, with the number of classes in it.
type Node = Vec<(CountBox, usize)>;

/// A node that has been divided, and whose children are still to come.
struct Divided<'a> {
    /// The next child. The upper half is its last box.
    child: Node,
    lower_half: usize,
    _memory: Reserved<'a>,
}

/// The least reduced costs under one list of duals. Siblings often have the same.
#[derive(Default)]
struct Known<'a> {
    duals: &'a [i64],
    least: HashMap<CountBox, Option<i128>>,
}

pub(crate) fn check(
    kernel: &Kernel,
    bound: Cost,
    kinds: &[Vec<usize>],
    exponent: i32,
    nodes: &[CountNode],
    run: &Run,
) -> Verdict {
    let kinds = Kinds::checked(kernel, kinds, power_of_two(exponent).1, run)?;

    let mut in_hand = Some(vec![(CountBox::whole(&kinds), kernel.usable_colors())]);
    let mut path = Vec::new();
    let mut known = Known::default();
    for (index, item) in nodes.iter().enumerate() {
        run.poll()?;
        let node = in_hand.ok_or_else(|| refusal("every branch is already closed"));
        let verdict = node.and_then(|node| match *item {
            CountNode::Close(ref duals) => {
                close(&kinds, &node, duals, exponent, bound, &mut known, run)
            }
            CountNode::Divide(at, kind, count) => {
                path.push(divide(node, at, kind, count, run)?);
                Ok(())
            }
        });
        located(verdict, "node", index)?;
        in_hand = next_child(&mut path);
    }

    ensure(in_hand.is_none(), || {
        "the nodes end with a branch still open".into()
    })
}

fn divide<'a>(
    mut node: Node,
    at: usize,
    kind: usize,
    count: u32,
    run: &'a Run,
) -> Verdict<Divided<'a>> {
    let (whole, classes) = node.get(at).ok_or_else(|| refusal("it has no such box"))?;
    let [lower, upper] = whole
        .halves(kind, count)
        .ok_or_else(|| refusal("it does not divide its box in two"))?;
    let _memory = run.reserve((exact(lower.kinds()) + 1i64) * node.len() * KIND_BYTES)?;

    node.push((upper, *classes));
    node[at] = (lower, 0);
    Ok(Divided {
        child: node,
        lower_half: at,
        _memory,
    })
}

/// Each child has one class more in the lower half than the one before.
fn next_child(path: &mut Vec<Divided>) -> Option<Node> {
    let Divided {
        child, lower_half, ..
    } = path.last_mut()?;
    let next = child.clone();

    let (_, in_upper_half) = child.last_mut()?;
    match in_upper_half.checked_sub(1) {
        Some(fewer) => {
            *in_upper_half = fewer;
            child[*lower_half].1 = child[*lower_half].1.saturating_add(1);
        }
        None => drop(path.pop()),
    }
    Some(next)
}

fn close<'a>(
    kinds: &Kinds,
    node: &Node,
    duals: &'a [i64],
    exponent: i32,
    bound: Cost,
    known: &mut Known<'a>,
    run: &Run,
) -> Verdict {
    ensure(duals.len() == kinds.sizes.len(), || {
        "it needs one dual a kind".into()
    })?;
    if known.duals != duals {
        *known = Known {
            duals,
            least: HashMap::new(),
        };
    }

    let (dual_scale, scale) = power_of_two(exponent);
    let scaled = duals.iter().map(|&dual| (dual_scale * dual).get());
    let scaled: Vec<_> = scaled.collect::<Verdict<_>>()?;

    let earned = scaled.iter().zip(&kinds.sizes);
    let mut value = Exact::sum(earned.map(|(&dual, &size)| exact(dual) * u64::from(size)));
    for (within, classes) in node.iter().filter(|(_, classes)| *classes > 0) {
        if !known.least.contains_key(within) {
            let least = within.least_reduced_cost(kinds, &scaled, run)?;
            known.least.insert(within.clone(), least);
        }

        // A box that has no class leaves the node no coloring.
        let Some(least) = known.least[within] else {
            return Ok(());
        };
        value = value + exact(least) * *classes;
    }
    reaches(value, scale, bound)
}
