//! The assignment model of Yáñez and Ramírez (2003), section 4.1: x(v, c) says that v has color c,
//! and y(u, v) that two non-adjacent vertices share a color.

use std::collections::BTreeMap;

use good_lp::{Expression, Variable};
use robcol_core::{ClassSize, Instance};

use super::{
    Added, Variant, class_sizes, cliques, file_order, joined_pairs, non_edges, pairs_are_counted,
    size_limits,
};
use crate::Meaning;
use crate::program::Program;

pub(super) struct Assignment<'a> {
    instance: &'a Instance,
    /// `None` where the vertex may not have the color.
    x: Vec<Vec<Option<Variable>>>,
    y: BTreeMap<(usize, usize), Variable>,
}

pub(super) fn nonzeros(instance: &Instance) -> u64 {
    let n = instance.vertex_count() as u64;
    let m = instance.edge_count() as u64;
    let rules = instance.rules();
    let size_rows =
        usize::from(rules.class_size != ClassSize::Any) + usize::from(rules.class_size.has_least());
    let counted = size_rows * instance.vertex_count();
    let of_rules =
        rules.sizes.len() + counted + 2 * joined_pairs(instance).len() + rules.allowed.len();
    color_count(instance) as u64 * (n + 2 * m + 3 * (n * (n - 1) / 2 - m) + of_rules as u64)
}

/// Colors beyond n are needed only where rules tell them apart.
pub(crate) fn color_count(instance: &Instance) -> usize {
    if instance.rules().tells_colors_apart() {
        instance.colors()
    } else {
        instance.usable_colors()
    }
}

pub(super) fn published(instance: &Instance, program: &mut Program) -> Added {
    let model = Assignment::new(instance, program, |_, _| true)?;
    model.one_color_each(program)?;
    model.edges_differ(program)?;
    model.shared_colors_are_paid(program)?;
    model.rules_hold(program)?;
    pairs_are_counted(instance, program, |u, v| model.y[&(u, v)].into())
}

/// Colors are numbered by first use along an order that starts with a clique. So the clique's
/// colors are fixed, its neighbors cannot have them, and the i-th vertex has one of the first i.
/// Where rules tell colors apart, they keep their own numbers instead.
pub(super) fn strong(
    instance: &Instance,
    order: &[usize],
    variant: &Variant,
    program: &mut Program,
) -> Added {
    let clique = cliques::leading_clique(instance, order).min(instance.usable_colors());
    let mut rank = vec![0; order.len()];
    for (at, &v) in order.iter().enumerate() {
        rank[v] = at;
    }
    let breaks_symmetry = variant.keeps("symmetry") && !instance.rules().tells_colors_apart();
    let allowed = |v: usize, color: usize| {
        if !breaks_symmetry {
            return instance.rules().allows(v, color);
        }
        color <= rank[v] && (color >= clique || !instance.is_edge(v, order[color]))
    };

    let model = Assignment::new(instance, program, allowed)?;
    model.one_color_each(program)?;
    if variant.keeps("clique") {
        model.cliques_differ(program)?;
    } else {
        model.edges_differ(program)?;
    }
    model.shared_colors_are_paid(program)?;
    model.rules_hold(program)?;
    pairs_are_counted(instance, program, |u, v| model.y[&(u, v)].into())?;
    class_sizes::add(instance, variant, program, |u, v| model.y[&(u, v)].into())
}

impl<'a> Assignment<'a> {
    fn new(
        instance: &'a Instance,
        program: &mut Program,
        allowed: impl Fn(usize, usize) -> bool,
    ) -> Result<Self, crate::ModelError> {
        let mut model = Self::of_colors(instance, program, allowed);
        model.add_pairs(program)?;
        Ok(model)
    }

    /// The variables x alone.
    pub(super) fn of_colors(
        instance: &'a Instance,
        program: &mut Program,
        allowed: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let mut x = Vec::new();
        for v in 0..instance.vertex_count() {
            let variable = |c| {
                let cost = instance.color_cost(v, c);
                allowed(v, c).then(|| program.binary(Meaning::Color(v, c), cost))
            };
            x.push((0..color_count(instance)).map(variable).collect());
        }
        Self {
            instance,
            x,
            y: BTreeMap::new(),
        }
    }

    /// Adds the variables y.
    pub(super) fn add_pairs(&mut self, program: &mut Program) -> Added {
        for (u, v) in non_edges(self.instance) {
            program.poll()?;
            let y = program.binary(Meaning::Together(u, v), self.instance.penalty(u, v));
            self.y.insert((u, v), y);
        }
        Ok(())
    }

    /// x(v, c), or 0 where there is no such variable.
    pub(super) fn has_color(&self, v: usize, c: usize) -> Expression {
        self.x[v][c].into_iter().sum()
    }

    /// The colors that both may have, with their variables.
    fn common_colors(
        &self,
        u: usize,
        v: usize,
    ) -> impl Iterator<Item = (usize, Variable, Variable)> + '_ {
        self.x[u]
            .iter()
            .zip(&self.x[v])
            .enumerate()
            .filter_map(|(c, (&a, &b))| Some((c, a?, b?)))
    }

    /// Σ_c x(v, c) = 1
    pub(super) fn one_color_each(&self, program: &mut Program) -> Added {
        for (v, x) in self.x.iter().enumerate() {
            program.row("assign", &[v], x.iter().flatten().sum::<Expression>().eq(1))?;
        }
        Ok(())
    }

    /// x(u, c) + x(v, c) ≤ 1 for an edge
    fn edges_differ(&self, program: &mut Program) -> Added {
        for (u, v) in self.instance.edges() {
            for (c, a, b) in self.common_colors(u, v) {
                program.row("differ", &[u, v, c], (a + b).leq(1))?;
            }
        }
        Ok(())
    }

    /// Σ_{v ∈ K} x(v, c) ≤ 1 for cliques K that cover the edges
    pub(super) fn cliques_differ(&self, program: &mut Program) -> Added {
        let cover = cliques::edge_cover(
            &self.instance.adjacency(),
            &file_order(self.instance),
            program,
        )?;
        for (number, clique) in cover.iter().enumerate() {
            for c in 0..color_count(self.instance) {
                let members: Vec<_> = clique.iter().filter_map(|&v| self.x[v][c]).collect();
                if members.len() > 1 {
                    program.row(
                        "clique",
                        &[number, c],
                        members.iter().sum::<Expression>().leq(1),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Σ_{c not allowed} x(v, c) = 0; x(u, c) = x(v, c) for two that go together;
    /// Σ_v size(v)·x(v, c) ≤ capacity(c); and least ≤ Σ_v x(v, c) ≤ most
    pub(super) fn rules_hold(&self, program: &mut Program) -> Added {
        let rules = self.instance.rules();
        let colors = 0..color_count(self.instance);
        for &v in rules.allowed.keys() {
            let barred = colors.clone().filter(|&c| !rules.allows(v, c));
            let barred: Vec<_> = barred.filter_map(|c| self.x[v][c]).collect();
            if !barred.is_empty() {
                program.row("allowed", &[v], barred.iter().sum::<Expression>().eq(0))?;
            }
        }

        let x = |v, c| self.has_color(v, c);
        for [u, v] in joined_pairs(self.instance) {
            for c in colors
                .clone()
                .filter(|&c| self.x[u][c].or(self.x[v][c]).is_some())
            {
                program.row("together", &[u, v, c], x(u, c).eq(x(v, c)))?;
            }
        }

        let total: u64 = rules.sizes.iter().sum();
        let (least, most) = size_limits(self.instance);
        for c in colors {
            if let Some(capacity) = rules.capacity_of(c).filter(|&capacity| capacity < total) {
                let load: Expression = (0..self.x.len())
                    .map(|v| rules.size(v) as f64 * x(v, c))
                    .sum();
                program.row("capacity", &[c], load.leq(capacity as f64))?;
            }
            let count = || (0..self.x.len()).map(|v| x(v, c)).sum::<Expression>();
            if most < self.x.len() {
                program.row("size", &[c], count().leq(most as f64))?;
            }
            if least > 0 {
                program.row("least", &[c], (-count()).leq(-(least as f64)))?;
            }
        }
        Ok(())
    }

    /// x(u, c) + x(v, c) − 1 ≤ y(u, v)
    pub(super) fn shared_colors_are_paid(&self, program: &mut Program) -> Added {
        for (&(u, v), &y) in &self.y {
            for (c, a, b) in self.common_colors(u, v) {
                program.row("pair", &[u, v, c], (a + b - y).leq(1))?;
            }
        }
        Ok(())
    }
}
