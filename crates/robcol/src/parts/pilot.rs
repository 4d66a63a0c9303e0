//! How to divide a case. A short search proves a lower bound than the whole proof will, by a
//! smaller tree of much the same shape. That tree, the *pilot tree*, says which pairs to branch on,
//! and how hard each side is.

use robcol_check::{Node, Part, Rule, Step};
use robcol_core::Decision;
use robcol_core::search::Kernel;

/// A case's share of the work is its leaves in the pilot tree to this power. It is below 1 since
/// subtrees that were cut off early grow the most.
const EVENING: f64 = 0.9;
/// Without a pilot tree, an edge weighs as much as this many mean penalties.
const EDGE_WEIGHT: f64 = 2.0;
/// A vertex counts as having no more colors to choose from. Cases with a pair together are harder
/// than their share.
const MAX_CHOICES: usize = 4;

/// A tree in depth-first order: a pair, together and then apart, or `None` for a leaf.
#[derive(Clone, Copy)]
pub(super) struct PilotTree<'a>(pub(super) &'a [Option<(usize, usize)>]);

impl PilotTree<'_> {
    pub(super) fn weight(self) -> f64 {
        (self.0.len().div_ceil(2).max(1) as f64).powf(EVENING)
    }

    /// The root's pair, and its two subtrees.
    pub(super) fn branch(self) -> Option<((usize, usize), [Self; 2])> {
        let (pair, rest) = self.0.split_first()?;
        let mut open = 1;
        let is_last = |node: &Option<_>| {
            open += if node.is_some() { 1 } else { -1 };
            open == 0
        };
        let (together, apart) = rest.split_at(rest.iter().position(is_last)? + 1);
        Some(((*pair)?, [Self(together), Self(apart)]))
    }
}

/// The largest tree in a proof. `names` gives each vertex of the proof's kernel its number in the
/// tree.
pub(super) fn largest_tree(parts: &[Part], names: &[usize]) -> Vec<Option<(usize, usize)>> {
    let tree = |part: &Part| {
        let names: Vec<_> = part.vertices.iter().map(|&v| names[v]).collect();
        let of_step = |step: &Step| match *step {
            Step::Branch(u, v) => Some(Some((names[u], names[v]))),
            Step::Close(_) | Step::Assemble { .. } => Some(None),
            _ => None,
        };
        let of_node = |node: &Node| match *node {
            Node::Split(u, v) => Some((names[u], names[v])),
            _ => None,
        };

        match &part.rule {
            Rule::Tree { steps, .. } => steps.iter().filter_map(of_step).collect(),
            Rule::Branching { nodes } => nodes.iter().map(of_node).collect(),
            Rule::Reduced { twins, parts, .. } => {
                let pairs = twins.iter().flat_map(|group| group.array_windows());
                let merges: Vec<_> = pairs
                    .map(|&[u, v]| Decision {
                        u,
                        v,
                        together: true,
                    })
                    .collect();
                let groups = Decision::groups(names.len(), &merges);
                largest_tree(
                    parts,
                    &Vec::from_iter(groups.iter().map(|group| names[group[0]])),
                )
            }
            _ => Vec::new(),
        }
    };
    parts
        .iter()
        .map(tree)
        .max_by_key(Vec::len)
        .unwrap_or_default()
}

/// A pair to branch on where there is no pilot tree, and the share of the colorings that have it
/// together. The weightiest vertices are made a clique, so each further one is tried in each of
/// their colors in turn.
pub(super) fn plain_pair(kernel: &Kernel) -> Option<((usize, usize), f64)> {
    let total = |v: usize| {
        kernel
            .penalized(v)
            .iter()
            .map(|&(_, p)| p as f64)
            .sum::<f64>()
    };
    let totals: Vec<_> = (0..kernel.vertex_count()).map(total).collect();
    let related = 2.0 * kernel.listed_count() as f64;
    let edge = EDGE_WEIGHT * (totals.iter().sum::<f64>() + 1.0) / (related + 1.0);
    let weight = |v: usize| totals[v] + edge * kernel.neighbors(v).len() as f64;

    let mut order: Vec<_> = (0..kernel.vertex_count()).collect();
    order.sort_by(|&u, &v| weight(v).total_cmp(&weight(u)));
    let mut clique = Vec::new();
    for &v in &order {
        if clique.iter().all(|&u| kernel.is_edge(u, v)) {
            clique.push(v);
        }
    }

    let blocked = |v: usize| clique.iter().filter(|&&u| kernel.is_edge(u, v)).count();
    let choices = |v: usize| kernel.colors().saturating_sub(blocked(v));
    // A vertex that has one color left gives a side with no coloring, and a side as hard as the
    // whole.
    let others = order.iter().copied().filter(|v| !clique.contains(v));
    let v = others.min_by_key(|&v| {
        if choices(v) > 1 {
            choices(v)
        } else {
            usize::MAX
        }
    })?;
    let u = clique.iter().copied().find(|&u| !kernel.is_edge(u, v))?;
    Some(((u, v), 1.0 / choices(v).clamp(2, MAX_CHOICES) as f64))
}

/// Up to `most` pairs that are no edges and share no vertex, those of the most related vertices
/// first. Branching on them needs no look at a case's own kernel.
pub(super) fn disjoint_pairs(kernel: &Kernel, most: usize) -> Vec<(usize, usize)> {
    let related = |&v: &usize| kernel.neighbors(v).len() + kernel.listed(v).len();
    let mut unpaired: Vec<_> = (0..kernel.vertex_count()).collect();
    unpaired.sort_by_key(related);

    let mut pairs = Vec::new();
    while pairs.len() < most
        && let Some(u) = unpaired.pop()
    {
        if let Some(at) = unpaired.iter().rposition(|&v| !kernel.is_edge(u, v)) {
            pairs.push((u, unpaired.remove(at)));
        }
    }
    pairs
}
