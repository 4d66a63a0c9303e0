//! Kernels that are made from another by changing its penalties or k, or by leaving vertices out.

use std::collections::HashMap;

use super::limits::Limits;
use super::{Kernel, Lists};
use crate::Cost;
use crate::unit_choice::{MAX_TOTAL, product_total};

/// A subgraph with fewer than one vertex in this many finds them in a map. A table of all vertices
/// is faster to use, but too slow to make for each of many small blocks.
const SMALL_SUBGRAPH_FRACTION: usize = 64;

impl Kernel {
    /// The same with another k. A k of 0 counts as 1.
    pub fn with_colors(self, colors: usize) -> Self {
        Self {
            colors: colors.max(1),
            ..self
        }
    }

    /// The same graph and limits, with no penalties.
    pub fn without_penalties(&self) -> Self {
        Self {
            raised_by: None,
            ..self.with_only_products(0, &vec![1; self.vertex_count()])
        }
    }

    /// The same with `amount` added to the penalty of every pair that is no edge.
    pub(super) fn raised(&self, amount: Cost) -> Self {
        // A constant can be added to a default penalty, but not to a product.
        let is_product = self.weights.iter().any(|&weight| weight != 1);
        let base = if is_product {
            self.clone().with_all_listed()
        } else {
            self.clone()
        };

        let raised_row = |row: &Vec<(u32, Cost)>| {
            row.iter()
                .map(|&(u, penalty)| (u, penalty + amount))
                .collect()
        };
        base.with_penalties(
            base.listed.iter().map(raised_row).collect(),
            base.factor + amount,
        )
    }

    /// The same graph and penalties, with no limit on a class.
    pub(crate) fn without_limits(&self) -> Self {
        Self {
            limits: Limits::default(),
            ..self.clone()
        }
    }

    /// The same with an edge for each listed penalty of at least `least`.
    pub fn hardened(&self, least: Cost) -> Self {
        let mut lists = self.to_lists();
        for (neighbors, listed) in lists.neighbors.iter_mut().zip(&mut lists.listed) {
            let heavy = listed.extract_if(.., |(_, penalty)| *penalty >= least);
            neighbors.extend(heavy.map(|(u, _)| u));
            neighbors.sort_unstable();
        }
        Self {
            limits: self.limits.clone(),
            ..Self::new(lists, self.factor, self.colors)
        }
    }

    /// The same with an edge for each of these pairs, whose penalties are then gone.
    pub(crate) fn with_edges(&self, pairs: &[(usize, usize)]) -> Self {
        let mut lists = self.to_lists();
        for &(u, v) in pairs {
            lists.neighbors[u].push(v as u32);
            lists.neighbors[v].push(u as u32);
        }

        for (neighbors, listed) in lists.neighbors.iter_mut().zip(&mut lists.listed) {
            neighbors.sort_unstable();
            neighbors.dedup();
            listed.retain(|(u, _)| neighbors.binary_search(u).is_err());
        }
        Self {
            limits: self.limits.clone(),
            ..Self::new(lists, self.factor, self.colors)
        }
    }

    /// The same graph and weights, with other penalties.
    pub(crate) fn with_penalties(&self, listed: Vec<Vec<(u32, Cost)>>, factor: Cost) -> Self {
        Self {
            listed: listed.into(),
            factor,
            ..self.clone()
        }
    }

    /// The same with its penalties held as products, if every one of them is
    /// `factor · weights[u] · weights[v]`. Searches are much faster on that form.
    pub fn as_product(&self, factor: Cost, weights: &[Cost]) -> Option<Self> {
        let n = self.vertex_count();
        if weights.len() != n || factor < 0 || weights.iter().any(|&weight| weight < 0) {
            return None;
        }
        if product_total(factor as u128, weights) > MAX_TOTAL {
            return None;
        }

        let row_matches = |v: usize| {
            let row = self.penalty_row(v);
            (0..v).all(|u| row[u] == factor * weights[u] * weights[v] || self.is_edge(u, v))
        };
        (0..n)
            .all(row_matches)
            .then(|| self.with_only_products(factor, weights))
    }

    fn with_only_products(&self, factor: Cost, weights: &[Cost]) -> Self {
        let listed = vec![Vec::new(); self.vertex_count()].into();
        Self {
            listed,
            factor,
            weights: weights.into(),
            ..self.clone()
        }
    }

    /// The same penalties, with every positive one listed.
    pub(super) fn with_all_listed(self) -> Self {
        let n = self.vertex_count();
        let weights = vec![1; n].into();
        if !self.has_unlisted_penalties() {
            return Self { weights, ..self };
        }

        let row = |v| {
            self.penalized(v)
                .into_iter()
                .map(|(u, cost)| (u as u32, cost))
                .collect()
        };
        let listed = (0..n).map(row).collect();
        Self {
            listed,
            factor: 0,
            weights,
            ..self
        }
    }

    /// The kernel on distinct `vertices` alone, numbered in the order given. Unless they are all, its
    /// classes have no least size. So each coloring of the whole colors it, and its bounds hold there.
    pub fn induced(&self, vertices: &[usize]) -> Self {
        if vertices.iter().copied().eq(0..self.vertex_count()) {
            return self.clone();
        }

        let positions = Positions::new(vertices, self.vertex_count());
        let mut lists = Lists::default();
        for &v in vertices {
            let mut neighbors: Vec<_> = self.neighbors(v).filter_map(|u| positions.of(u)).collect();
            neighbors.sort_unstable();
            lists.neighbors.push(neighbors);

            let kept = self
                .listed(v)
                .filter_map(|(u, cost)| Some((positions.of(u)?, cost)));
            let mut listed: Vec<_> = kept.collect();
            listed.sort_unstable();
            lists.listed.push(listed);

            lists.weights.push(self.weights[v]);
        }

        let mut limits = self.limits.for_groups(vertices.chunks(1));
        if vertices.len() < self.vertex_count() {
            limits.least = 0;
        }
        Self {
            limits,
            ..Self::new(lists, self.factor, self.colors)
        }
    }

    /// The kernel on the vertices of `colors` whole classes, whose colorings can take their place.
    pub fn of_classes(&self, vertices: &[usize], colors: usize) -> Self {
        let mut kernel = self.induced(vertices).with_colors(colors);
        kernel.limits.least = self.limits.least;
        kernel
    }

    pub(super) fn to_lists(&self) -> Lists {
        Lists {
            neighbors: self.neighbors.to_vec(),
            listed: self.listed.to_vec(),
            weights: self.weights.to_vec(),
        }
    }
}

/// Where each vertex stands in a list of some of them.
enum Positions {
    Table(Vec<Option<u32>>),
    Map(HashMap<usize, u32>),
}

impl Positions {
    fn new(vertices: &[usize], vertex_count: usize) -> Self {
        let numbered = vertices.iter().copied().zip(0..);
        if vertices.len() * SMALL_SUBGRAPH_FRACTION < vertex_count {
            return Self::Map(numbered.collect());
        }

        let mut table = vec![None; vertex_count];
        for (v, position) in numbered {
            table[v] = Some(position);
        }
        Self::Table(table)
    }

    #[inline]
    fn of(&self, v: usize) -> Option<u32> {
        match self {
            Self::Table(table) => table[v],
            Self::Map(map) => map.get(&v).copied(),
        }
    }
}
