//! An LP's solution in terms of the graph: how far each pair shares a class, and how far each vertex is
//! in each class.

use std::collections::BTreeMap;

use robcol_core::{Stop, VertexSet};

use crate::rows::WholeRow;
use crate::{Meaning, Model};

/// A smaller value is 0.
const NOISE: f64 = 1e-7;

/// Where a model keeps those values. Each is the sum of some columns.
pub(crate) struct Layout {
    adjacency: Vec<VertexSet>,
    colors: usize,
    /// One for each vertex, with the others that share its class. Then one for each color or
    /// representative.
    classes: Vec<Class>,
}

/// Vertices that are stable in every coloring.
#[derive(Clone, Default)]
pub(super) struct Class {
    /// For each vertex that can be a member, the columns that say so.
    members: BTreeMap<usize, Vec<usize>>,
    /// The column that says whether the class is there at all, unless it always is.
    leader: Option<usize>,
}

pub(super) struct Point<'a> {
    layout: &'a Layout,
    values: &'a [f64],
    /// z(u, v), with zeros on the diagonal.
    pub(super) together: Vec<Vec<f64>>,
    pub(super) stop: &'a Stop,
}

impl Layout {
    pub(crate) fn new(model: &Model) -> Self {
        let modeled = model.modeled();
        let mut of_vertices = vec![Class::default(); modeled.vertex_count()];
        let mut of_colors = BTreeMap::<usize, Class>::new();

        for (at, column) in model.program.columns.iter().enumerate() {
            for (u, v) in column.pairs() {
                of_vertices[u].members.entry(v).or_default().push(at);
                of_vertices[v].members.entry(u).or_default().push(at);
            }
            match column.meaning {
                Meaning::Represents(r, v) if r == v => {
                    of_colors.entry(r).or_default().leader = Some(at)
                }
                Meaning::Color(v, class) | Meaning::Represents(class, v) => {
                    of_colors
                        .entry(class)
                        .or_default()
                        .members
                        .insert(v, vec![at]);
                }
                _ => {}
            }
        }

        Self {
            adjacency: modeled.adjacency(),
            colors: modeled.usable_colors(),
            classes: of_vertices
                .into_iter()
                .chain(of_colors.into_values())
                .collect(),
        }
    }
}

impl Class {
    /// The vertices that can be members.
    pub(super) fn candidates(&self) -> impl Iterator<Item = usize> {
        self.members.keys().copied()
    }

    /// The row that it has at most so many of these vertices. One that is given twice counts twice.
    pub(super) fn has_at_most(&self, most: i64, vertices: &[usize]) -> WholeRow {
        let columns = vertices.iter().flat_map(|v| &self.members[v]);
        let mut terms: Vec<_> = columns.map(|&at| (at, 1)).collect();
        let Some(leader) = self.leader else {
            return WholeRow::at_most(terms, most);
        };
        terms.push((leader, -most));
        WholeRow::at_most(terms, 0)
    }
}

impl<'a> Point<'a> {
    pub(super) fn new(layout: &'a Layout, values: &'a [f64], stop: &'a Stop) -> Self {
        let n = layout.adjacency.len();
        let mut point = Self {
            layout,
            values,
            together: vec![vec![0.0; n]; n],
            stop,
        };
        for (u, class) in layout.classes[..n].iter().enumerate() {
            for (v, share) in point.shares(class) {
                point.together[u][v] = share;
            }
        }
        point
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.together.len()
    }

    pub(super) fn colors(&self) -> usize {
        self.layout.colors
    }

    pub(super) fn neighbors(&self, v: usize) -> &'a VertexSet {
        &self.layout.adjacency[v]
    }

    /// They end at a stop.
    pub(super) fn classes(&self) -> impl Iterator<Item = &'a Class> {
        self.stop.during(&self.layout.classes)
    }

    /// How far the class is there.
    pub(super) fn presence(&self, class: &Class) -> f64 {
        class.leader.map_or(1.0, |at| self.values[at])
    }

    /// The vertices that are in the class at all, and how far.
    pub(super) fn shares(&self, class: &Class) -> Vec<(usize, f64)> {
        let share = |columns: &[usize]| columns.iter().map(|&at| self.values[at]).sum();
        let all = class
            .members
            .iter()
            .map(|(&v, columns)| (v, share(columns)));
        all.filter(|&(_, share)| share > NOISE).collect()
    }

    /// The terms of z(u, v) times a coefficient. An edge has none.
    pub(super) fn pair_terms(
        &self,
        u: usize,
        v: usize,
        coefficient: i64,
    ) -> impl Iterator<Item = (usize, i64)> {
        let columns = self.layout.classes[u].members.get(&v);
        columns
            .into_iter()
            .flatten()
            .map(move |&at| (at, coefficient))
    }
}
