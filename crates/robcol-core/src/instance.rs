//! An instance: a graph, a number of colors, and a penalty for each pair that is not an edge.
//!
//! A pair that is not listed costs `factor · weight(u) · weight(v)`. That one rule covers sparse
//! files (factor 0), a default penalty (weights 1) and products, without storing n² numbers.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::rounding::Unrounded;
use crate::{Cost, Rules, Unit, VertexSet};

/// A robust coloring problem. Vertices are numbered from 0, and files show them from 1 or by name.
///
/// Methods that take a vertex expect one below [`Instance::vertex_count`], as a slice would.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(crate) name: String,
    pub(crate) names: Option<Vec<String>>,
    pub(crate) numbering: Numbering,
    pub(crate) colors: usize,
    pub(crate) unit: Unit,
    pub(crate) neighbors: Vec<Vec<u32>>,
    /// Sorted by vertex. Holds no edge, and no pair that costs what it would cost unlisted.
    pub(crate) listed: Vec<Vec<(u32, Cost)>>,
    pub(crate) factor: Cost,
    pub(crate) weights: Vec<Cost>,
    /// The penalties as they were given, if the unit is too coarse for them.
    pub(crate) unrounded: Option<Box<Unrounded>>,
    pub(crate) rules: Rules,
}

/// How messages number the vertices that have no names.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) enum Numbering {
    FromZero,
    FromOne,
}

impl Numbering {
    pub(crate) fn in_message(self, names: Option<&[String]>, v: usize) -> String {
        match (names, self) {
            (Some(names), _) => names[v].clone(),
            (None, Self::FromZero) => v.to_string(),
            (None, Self::FromOne) => (v + 1).to_string(),
        }
    }
}

impl PartialEq for Numbering {
    /// It is no part of the problem: an instance equals itself when read back from a file.
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Instance {
    /// The instance's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// n, the number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.neighbors.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.neighbors.iter().map(Vec::len).sum::<usize>() / 2
    }

    /// The number of pairs among [`Instance::listed`].
    pub fn listed_count(&self) -> usize {
        self.listed.iter().map(Vec::len).sum::<usize>() / 2
    }

    /// At most this many pairs are [related](Instance::related).
    pub fn related_count(&self) -> usize {
        let n = self.vertex_count();
        if self.factor > 0 { n * (n - 1) / 2 } else { self.edge_count() + self.listed_count() }
    }

    /// k, the most colors that a coloring may use.
    pub fn colors(&self) -> usize {
        self.colors
    }

    /// k, or n where that is less: no coloring has more classes than vertices.
    pub fn usable_colors(&self) -> usize {
        self.colors.min(self.vertex_count())
    }

    /// What one [`Cost`] stands for.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// The vertices' names, unless they are only numbered.
    pub fn names(&self) -> Option<&[String]> {
        self.names.as_deref()
    }

    /// What files call the vertex: its name, or its number from 1.
    pub fn label(&self, v: usize) -> Cow<'_, str> {
        match &self.names {
            Some(names) => Cow::Borrowed(&names[v]),
            None => Cow::Owned((v + 1).to_string()),
        }
    }

    pub(crate) fn in_message(&self, v: usize) -> String {
        self.numbering.in_message(self.names(), v)
    }

    /// The vertices that share an edge with `v`, in order.
    #[inline]
    pub fn neighbors(&self, v: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.neighbors[v].iter().map(|&u| u as usize)
    }

    /// Every edge once, smaller end first, in order.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        (0..self.vertex_count())
            .flat_map(|u| self.neighbors(u).filter(move |&v| v > u).map(move |v| (u, v)))
    }

    /// Whether an edge joins the two.
    pub fn is_edge(&self, u: usize, v: usize) -> bool {
        self.neighbors[u].binary_search(&(v as u32)).is_ok()
    }

    /// The neighbors of each vertex as a bitset: n²/8 bytes.
    pub fn adjacency(&self) -> Vec<VertexSet> {
        let n = self.vertex_count();
        (0..n).map(|v| VertexSet::of(n, self.neighbors(v))).collect()
    }

    /// What it costs to give the two one color. Zero for an edge.
    pub fn penalty(&self, u: usize, v: usize) -> Cost {
        self.listed_penalty(u, v).unwrap_or_else(|| {
            let free = self.factor == 0 || u == v || self.is_edge(u, v);
            if free { 0 } else { self.unlisted_penalty(u, v) }
        })
    }

    /// The pair's penalty, if it is among [`Instance::listed`].
    #[inline]
    pub fn listed_penalty(&self, u: usize, v: usize) -> Option<Cost> {
        let at = self.listed[u].binary_search_by_key(&(v as u32), |&(w, _)| w).ok()?;
        Some(self.listed[u][at].1)
    }

    /// The penalty of `v` with every vertex.
    pub fn penalty_row(&self, v: usize) -> Vec<Cost> {
        let mut row: Vec<_> =
            (0..self.vertex_count()).map(|u| self.unlisted_penalty(u, v)).collect();
        self.listed(v).for_each(|(u, penalty)| row[u] = penalty);
        self.neighbors(v).chain([v]).for_each(|u| row[u] = 0);
        row
    }

    /// The vertices that have a positive penalty with `v`, in order.
    pub fn penalized(&self, v: usize) -> Vec<(usize, Cost)> {
        let positive = |&(_, penalty): &(usize, Cost)| penalty > 0;
        if self.factor == 0 {
            self.listed(v).filter(positive).collect()
        } else {
            self.penalty_row(v).into_iter().enumerate().filter(positive).collect()
        }
    }

    /// The penalties of `v` that differ from [`Instance::unlisted_penalty`], in order.
    #[inline]
    pub fn listed(&self, v: usize) -> impl ExactSizeIterator<Item = (usize, Cost)> + '_ {
        self.listed[v].iter().map(|&(u, penalty)| (u as usize, penalty))
    }

    /// What a pair costs when it is neither listed nor an edge.
    #[inline]
    pub fn unlisted_penalty(&self, u: usize, v: usize) -> Cost {
        self.factor * self.weights[u] * self.weights[v]
    }

    /// The factor and the weights behind [`Instance::unlisted_penalty`].
    pub fn product(&self) -> (Cost, &[Cost]) {
        (self.factor, &self.weights)
    }

    /// Whether any pair is listed with a penalty of its own.
    pub fn has_listed_penalties(&self) -> bool {
        self.listed.iter().any(|row| !row.is_empty())
    }

    /// The total penalty of the pairs among `vertices`.
    pub fn class_cost(&self, vertices: &[usize]) -> Cost {
        let with_earlier = |(at, &v): (usize, &usize)| -> Cost {
            vertices[..at].iter().map(|&u| self.penalty(u, v)).sum()
        };
        vertices.iter().enumerate().map(with_earlier).sum()
    }

    /// The same problem with another k. A k of 0 counts as 1. Where [`Rules`] tell colors apart, a
    /// smaller k keeps the first ones, and a greater one adds colors that have no name or capacity of their own.
    pub fn with_colors(mut self, colors: usize) -> Self {
        self.colors = colors.max(1);
        self
    }

    /// The same graph and rules, with no penalties.
    pub fn without_penalties(&self) -> Self {
        self.relisted(0, vec![1; self.vertex_count()])
    }

    /// The [rounded](Instance::rounded) problem with an edge for each listed penalty of at least `least`.
    pub fn hardened(&self, least: Cost) -> Self {
        let mut hardened = self.rounded().into_owned();
        for (neighbors, listed) in hardened.neighbors.iter_mut().zip(&mut hardened.listed) {
            let heavy = listed.extract_if(.., |(_, penalty)| *penalty >= least);
            neighbors.extend(heavy.map(|(u, _)| u));
            neighbors.sort_unstable();
        }
        hardened
    }

    /// The same problem with its penalties held as products, if every one of them is
    /// `factor · weights[u] · weights[v]`. Searches are much faster on that form.
    pub fn as_product(&self, factor: Cost, weights: &[Cost]) -> Option<Self> {
        let n = self.vertex_count();
        if weights.len() != n || factor < 0 || weights.iter().any(|&weight| weight < 0) {
            return None;
        }
        let total = crate::builder::product_total(factor as u128, weights);
        let matches = |v: usize| {
            let row = self.penalty_row(v);
            (0..v).all(|u| row[u] == factor * weights[u] * weights[v] || self.is_edge(u, v))
        };
        if total > crate::builder::MAX_TOTAL || !(0..n).all(matches) {
            return None;
        }
        Some(Self { unrounded: self.unrounded.clone(), ..self.relisted(factor, weights.to_vec()) })
    }

    fn relisted(&self, factor: Cost, weights: Vec<Cost>) -> Self {
        Self {
            name: self.name.clone(),
            names: self.names.clone(),
            neighbors: self.neighbors.clone(),
            listed: vec![Vec::new(); self.vertex_count()],
            factor,
            weights,
            unrounded: None,
            rules: self.rules.clone(),
            ..*self
        }
    }

    /// The problem on distinct `vertices` alone, renumbered in the order given, without names.
    pub fn induced(&self, vertices: &[usize]) -> Self {
        // A table of all vertices is fastest, but too expensive to make for each of many small blocks.
        let small = vertices.len() * 64 < self.vertex_count();
        let (mut table, mut map) =
            (vec![None; if small { 0 } else { self.vertex_count() }], HashMap::new());
        for (&v, at) in vertices.iter().zip(0u32..) {
            match table.get_mut(v) {
                Some(entry) => *entry = Some(at),
                None => drop(map.insert(v, at)),
            }
        }
        let position = |v: usize| table.get(v).copied().unwrap_or_else(|| map.get(&v).copied());
        fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
            let mut items: Vec<_> = items.collect();
            items.sort_unstable();
            items
        }
        // Searches often take all vertices as they are, and then a copy is many times faster.
        let is_whole = vertices.iter().copied().eq(0..self.vertex_count());
        let neighbors = |&v: &usize| {
            if is_whole {
                self.neighbors[v].clone()
            } else {
                sorted(self.neighbors(v).filter_map(position))
            }
        };
        let listed =
            |&v: &usize| sorted(self.listed(v).filter_map(|(u, p)| Some((position(u)?, p))));
        Self {
            name: self.name.clone(),
            names: None,
            neighbors: vertices.iter().map(neighbors).collect(),
            listed: vertices.iter().map(listed).collect(),
            weights: vertices.iter().map(|&v| self.weights[v]).collect(),
            unrounded: self.unrounded.as_ref().map(|all| Box::new(all.induced(vertices, position))),
            rules: self.rules.for_groups(vertices.chunks(1)),
            ..*self
        }
    }
}
