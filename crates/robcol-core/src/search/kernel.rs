//! The problem as searches take it: a graph, k, a whole cost for each pair, and the limits on a
//! class.
//!
//! A pair that is not listed costs `factor · weight(u) · weight(v)`. That one rule covers sparse
//! files (factor 0), a default penalty (weights 1) and products, without storing n² numbers.

use std::sync::Arc;

use super::limits::{Limit, Limits};
use crate::{ClassSize, Coloring, Cost, Instance, VertexSet};

/// A robust coloring problem with no names, no decimals, and no rule but the limits on a class. Its
/// colors are all alike. A clone shares the lists, and so is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Kernel {
    pub(super) colors: usize,
    pub(super) neighbors: Arc<[Vec<u32>]>,
    pub(super) listed: Arc<[Vec<(u32, Cost)>]>,
    pub(super) factor: Cost,
    pub(super) weights: Arc<[Cost]>,
    pub(super) limits: Limits,
    /// By how much each coloring costs more than it does for the user, if negative penalties have
    /// been raised. Only an instance's own kernel has any that are negative, and none searches it.
    pub(super) raised_by: Option<Cost>,
}

/// A kernel's lists, while they are being made. Each has one entry for each vertex.
#[derive(Default)]
pub(crate) struct Lists {
    /// In increasing order.
    pub(crate) neighbors: Vec<Vec<u32>>,
    /// In increasing order. They hold no edge, and no pair that costs what it would cost unlisted.
    pub(crate) listed: Vec<Vec<(u32, Cost)>>,
    pub(crate) weights: Vec<Cost>,
}

impl Kernel {
    /// A kernel with no limit on a class.
    pub(crate) fn new(lists: Lists, factor: Cost, colors: usize) -> Self {
        Self {
            colors,
            neighbors: lists.neighbors.into(),
            listed: lists.listed.into(),
            factor,
            weights: lists.weights.into(),
            limits: Limits::default(),
            raised_by: None,
        }
    }

    /// The instance's edges and whole costs, its [class limit](Instance::class_limit) and its class
    /// size. Every other rule is left out. [`super::Mapping::of_rules`] keeps them all.
    pub fn relaxation_of(instance: &Instance) -> Self {
        let capacity = instance.class_limit().map(|limit| Limit {
            sizes: limit.sizes.into(),
            capacity: limit.capacity,
        });
        let (least, most) = instance.class_sizes().into_inner();
        let class_size = (instance.rules.class_size != ClassSize::Any).then(|| Limit {
            sizes: vec![1; instance.vertex_count()].into(),
            capacity: most as u64,
        });
        Self {
            limits: Limits {
                capacity,
                class_size,
                least: least as u64,
            },
            ..instance.kernel.clone()
        }
    }

    /// n, the number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.neighbors.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.neighbors.iter().map(Vec::len).sum::<usize>() / 2
    }

    /// The number of pairs among [`Kernel::listed`].
    pub fn listed_count(&self) -> usize {
        self.listed.iter().map(Vec::len).sum::<usize>() / 2
    }

    /// At most this many pairs are [related](Kernel::related).
    pub fn related_count(&self) -> usize {
        let n = self.vertex_count();
        if self.has_unlisted_penalties() {
            n * (n - 1) / 2
        } else {
            self.edge_count() + self.listed_count()
        }
    }

    /// k, the most colors that a coloring may use.
    #[inline]
    pub fn colors(&self) -> usize {
        self.colors
    }

    /// k, or n where that is less: no coloring has more classes than vertices.
    #[inline]
    pub fn usable_colors(&self) -> usize {
        self.colors.min(self.vertex_count())
    }

    /// The vertices that share an edge with `v`, in order.
    #[inline]
    pub fn neighbors(&self, v: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.neighbors[v].iter().map(|&u| u as usize)
    }

    /// Every edge once, smaller end first, in order.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        (0..self.vertex_count()).flat_map(|u| {
            self.neighbors(u)
                .filter(move |&v| v > u)
                .map(move |v| (u, v))
        })
    }

    /// Whether an edge joins the two.
    pub fn is_edge(&self, u: usize, v: usize) -> bool {
        self.neighbors[u].binary_search(&(v as u32)).is_ok()
    }

    /// The neighbors of each vertex as a bitset: n²/8 bytes.
    pub fn adjacency(&self) -> Vec<VertexSet> {
        let n = self.vertex_count();
        (0..n)
            .map(|v| VertexSet::of(n, self.neighbors(v)))
            .collect()
    }

    /// The vertices that share an edge or a positive penalty with `v`.
    pub fn related(&self, v: usize) -> impl Iterator<Item = usize> + '_ {
        let penalized = self.penalized(v).into_iter().map(|(u, _)| u);
        self.neighbors(v).chain(penalized)
    }

    /// What it costs to give the two one color. Zero for an edge.
    pub fn penalty(&self, u: usize, v: usize) -> Cost {
        if let Some(listed) = self.listed_penalty(u, v) {
            return listed;
        }
        if !self.has_unlisted_penalties() || u == v || self.is_edge(u, v) {
            return 0;
        }
        self.unlisted_penalty(u, v)
    }

    /// The pair's penalty, if it is among [`Kernel::listed`].
    #[inline]
    pub fn listed_penalty(&self, u: usize, v: usize) -> Option<Cost> {
        let at = self.listed[u]
            .binary_search_by_key(&(v as u32), |&(w, _)| w)
            .ok()?;
        Some(self.listed[u][at].1)
    }

    /// The penalty of `v` with every vertex.
    pub fn penalty_row(&self, v: usize) -> Vec<Cost> {
        let scale = self.factor * self.weights[v];
        let mut row: Vec<_> = self.weights.iter().map(|weight| scale * weight).collect();
        for (u, penalty) in self.listed(v) {
            row[u] = penalty;
        }
        for u in self.neighbors(v).chain([v]) {
            row[u] = 0;
        }
        row
    }

    /// The vertices that have a positive penalty with `v`, in order.
    pub fn penalized(&self, v: usize) -> Vec<(usize, Cost)> {
        let is_paid = |&(_, penalty): &(usize, Cost)| penalty != 0;
        if self.has_unlisted_penalties() {
            self.penalty_row(v)
                .into_iter()
                .enumerate()
                .filter(is_paid)
                .collect()
        } else {
            self.listed(v).filter(is_paid).collect()
        }
    }

    /// The penalties of `v` that differ from [`Kernel::unlisted_penalty`], in order.
    #[inline]
    pub fn listed(&self, v: usize) -> impl ExactSizeIterator<Item = (usize, Cost)> + '_ {
        self.listed[v]
            .iter()
            .map(|&(u, penalty)| (u as usize, penalty))
    }

    /// What a pair costs when it is neither listed nor an edge.
    #[inline]
    pub fn unlisted_penalty(&self, u: usize, v: usize) -> Cost {
        self.factor * self.weights[u] * self.weights[v]
    }

    /// The factor and the weights behind [`Kernel::unlisted_penalty`].
    pub fn product(&self) -> (Cost, &[Cost]) {
        (self.factor, &self.weights)
    }

    /// Whether any pair is listed with a penalty of its own.
    pub fn has_listed_penalties(&self) -> bool {
        self.listed.iter().any(|row| !row.is_empty())
    }

    /// Whether there is a default penalty or a product.
    #[inline]
    pub fn has_unlisted_penalties(&self) -> bool {
        self.factor != 0
    }

    /// The lowest penalty, or 0 if none is negative. A negative default counts even if no pair has it.
    pub(crate) fn lowest_penalty(&self) -> Cost {
        let listed = self.listed.iter().flatten().map(|&(_, penalty)| penalty);
        listed.fold(self.factor.min(0), Cost::min)
    }

    pub(crate) fn raised_by(&self) -> Option<Cost> {
        self.raised_by
    }

    /// The total penalty of the pairs among `vertices`.
    pub fn class_cost(&self, vertices: &[usize]) -> Cost {
        let mut cost = 0;
        for (at, &v) in vertices.iter().enumerate() {
            for &u in &vertices[..at] {
                cost += self.penalty(u, v);
            }
        }
        cost
    }

    /// The total penalty of the same-colored pairs, if the coloring is valid.
    pub fn rigidity(&self, coloring: &Coloring) -> Option<Cost> {
        self.is_valid(coloring).then(|| self.cost_of(coloring))
    }

    fn is_valid(&self, coloring: &Coloring) -> bool {
        let colors = coloring.colors();
        if colors.len() != self.vertex_count() || coloring.class_count() > self.colors {
            return false;
        }
        if self.edges().any(|(u, v)| colors[u] == colors[v]) {
            return false;
        }

        self.limits.are_met_by(coloring, self.colors)
    }

    /// The rigidity of a coloring that is known to be valid.
    pub(crate) fn cost_of(&self, coloring: &Coloring) -> Cost {
        let colors = coloring.colors();
        let mut class_weights = vec![0; coloring.class_count()];
        let mut rigidity = 0;

        for (v, &color) in colors.iter().enumerate() {
            // Each vertex pays its product with the class so far, corrected for the listed pairs.
            rigidity += self.factor * self.weights[v] * class_weights[color];
            class_weights[color] += self.weights[v];
            for (u, penalty) in self.listed(v).take_while(|&(u, _)| u < v) {
                if colors[u] == color {
                    rigidity += penalty - self.unlisted_penalty(u, v);
                }
            }
        }
        rigidity
    }
}
