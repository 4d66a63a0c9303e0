//! An instance: a graph, a number of colors, and a penalty for each pair that is not an edge.
//!
//! Its numbers are in a [`Kernel`], to which it adds what a user gives: names, the unit, the
//! penalties as they were typed, and rules.

use std::borrow::Cow;

use crate::rounding::Unrounded;
use crate::search::Kernel;
use crate::{ClassSize, Cost, InstanceError, MAX_PAIRS, Rules, Unit, VertexSet};

/// A robust coloring problem. Vertices are numbered from 0, and files show them from 1 or by name.
///
/// Methods that take a vertex expect one below [`Instance::vertex_count`], as a slice would.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(crate) name: String,
    pub(crate) names: Option<Vec<String>>,
    pub(crate) numbering: Numbering,
    pub(crate) unit: Unit,
    /// The edges and the whole costs. It has no limits, since all rules are in `rules`.
    pub(crate) kernel: Kernel,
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
        self.kernel.vertex_count()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.kernel.edge_count()
    }

    /// The number of pairs among [`Instance::listed`].
    pub fn listed_count(&self) -> usize {
        self.kernel.listed_count()
    }

    /// At most this many pairs are [related](Instance::related).
    pub fn related_count(&self) -> usize {
        self.kernel.related_count()
    }

    /// k, the most colors that a coloring may use.
    pub fn colors(&self) -> usize {
        self.kernel.colors()
    }

    /// k, or n where that is less: no coloring has more classes than vertices.
    pub fn usable_colors(&self) -> usize {
        self.kernel.usable_colors()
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
        self.kernel.neighbors(v)
    }

    /// Every edge once, smaller end first, in order.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        self.kernel.edges()
    }

    /// Whether an edge joins the two.
    pub fn is_edge(&self, u: usize, v: usize) -> bool {
        self.kernel.is_edge(u, v)
    }

    /// The neighbors of each vertex as a bitset: n²/8 bytes.
    pub fn adjacency(&self) -> Vec<VertexSet> {
        self.kernel.adjacency()
    }

    /// The vertices that share an edge or a positive penalty with `v`.
    pub fn related(&self, v: usize) -> impl Iterator<Item = usize> + '_ {
        self.kernel.related(v)
    }

    /// The biconnected blocks of the graph of [`Instance::related`] pairs among `vertices`.
    /// Each block has at most one vertex in common with all the blocks before it.
    pub fn blocks(&self, vertices: &[usize]) -> Vec<Vec<usize>> {
        self.kernel.blocks(vertices)
    }

    /// What it costs to give the two one color. Zero for an edge.
    pub fn penalty(&self, u: usize, v: usize) -> Cost {
        self.kernel.penalty(u, v)
    }

    /// The pair's penalty, if it is among [`Instance::listed`].
    #[inline]
    pub fn listed_penalty(&self, u: usize, v: usize) -> Option<Cost> {
        self.kernel.listed_penalty(u, v)
    }

    /// The penalty of `v` with every vertex.
    pub fn penalty_row(&self, v: usize) -> Vec<Cost> {
        self.kernel.penalty_row(v)
    }

    /// The vertices that have a penalty with `v` that is not 0, in order.
    pub fn penalized(&self, v: usize) -> Vec<(usize, Cost)> {
        self.kernel.penalized(v)
    }

    /// The penalties of `v` that differ from [`Instance::unlisted_penalty`], in order.
    #[inline]
    pub fn listed(&self, v: usize) -> impl ExactSizeIterator<Item = (usize, Cost)> + '_ {
        self.kernel.listed(v)
    }

    /// What a pair costs when it is neither listed nor an edge.
    #[inline]
    pub fn unlisted_penalty(&self, u: usize, v: usize) -> Cost {
        self.kernel.unlisted_penalty(u, v)
    }

    /// The factor and the weights behind [`Instance::unlisted_penalty`].
    pub fn product(&self) -> (Cost, &[Cost]) {
        self.kernel.product()
    }

    /// Whether any pair is listed with a penalty of its own.
    pub fn has_listed_penalties(&self) -> bool {
        self.kernel.has_listed_penalties()
    }

    /// The total penalty of the pairs among `vertices`.
    pub fn class_cost(&self, vertices: &[usize]) -> Cost {
        self.kernel.class_cost(vertices)
    }

    /// The same problem with another k. A k of 0 counts as 1. Where [`Rules`] tell colors apart, a
    /// smaller k keeps the first ones, and a greater one adds colors that have no name or capacity
    /// of their own.
    pub fn with_colors(self, colors: usize) -> Self {
        Self {
            kernel: self.kernel.with_colors(colors),
            ..self
        }
    }

    /// The same graph and rules, with no penalties and no color costs.
    pub fn without_penalties(&self) -> Self {
        let mut free = self.with_costs(self.kernel.without_penalties());
        free.rules.color_costs.clear();
        free
    }

    /// The same problem with an edge between any two vertices of each list.
    pub fn with_apart(mut self, lists: &[Vec<usize>]) -> Result<Self, InstanceError> {
        let count = self.vertex_count();
        let edge_count = self.edge_count();
        let mut pairs = Vec::new();
        for list in lists {
            if pairs.len() + edge_count + list.len().pow(2) / 2 > MAX_PAIRS {
                return Err(InstanceError::TooManyPairs);
            }
            for (at, &v) in list.iter().enumerate() {
                if v >= count {
                    let vertex = v.saturating_add(1);
                    return Err(InstanceError::OutOfRange { vertex, count });
                }
                if list[..at].contains(&v) {
                    return Err(InstanceError::Loop(self.in_message(v)));
                }
                pairs.extend(list[..at].iter().map(|&u| (u, v)));
            }
        }
        if pairs.is_empty() {
            return Ok(self);
        }

        self.kernel = self.kernel.with_edges(&pairs);
        Ok(self.in_finest_unit())
    }

    /// The [rounded](Instance::rounded) problem with an edge for each listed penalty of at least
    /// `least`.
    pub fn hardened(&self, least: Cost) -> Self {
        self.with_costs(self.kernel.hardened(least))
    }

    /// The same problem with its penalties held as products, if every one of them is
    /// `factor · weights[u] · weights[v]`. Searches are much faster on that form.
    pub fn as_product(&self, factor: Cost, weights: &[Cost]) -> Option<Self> {
        let kernel = self.kernel.as_product(factor, weights)?;
        Some(Self {
            kernel,
            ..self.clone()
        })
    }

    /// The problem on distinct `vertices` alone, renumbered in the order given, without names. Unless
    /// they are all, its classes have no least size.
    pub fn induced(&self, vertices: &[usize]) -> Self {
        let mut rules = self.rules.for_groups(vertices.chunks(1));
        if vertices.len() < self.vertex_count() && rules.class_size.has_least() {
            rules.class_size = ClassSize::AtMost(*self.class_sizes().end());
        }

        Self {
            unrounded: self
                .unrounded
                .as_ref()
                .map(|all| Box::new(all.induced(vertices))),
            ..self.derived(self.kernel.induced(vertices), rules)
        }
    }

    /// The same vertices and rules, with the kernel's costs as its exact penalties.
    pub(crate) fn with_costs(&self, kernel: Kernel) -> Self {
        Self {
            names: self.names.clone(),
            ..self.derived(kernel, self.whole_rules().into_owned())
        }
    }

    /// An instance of the same name and unit, whose vertices are others and so have no names.
    pub(crate) fn derived(&self, kernel: Kernel, rules: Rules) -> Self {
        Self {
            name: self.name.clone(),
            names: None,
            numbering: self.numbering,
            unit: self.unit,
            kernel,
            unrounded: None,
            rules,
        }
    }
}
