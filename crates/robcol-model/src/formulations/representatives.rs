//! The asymmetric representatives model. The vertices are ordered, and x(r, v) says that r is the
//! first vertex of v's class; y(u, v) says that two others share a class. It is reconstructed from
//! the description by Yüceoğlu, Şahin and van Hoesel (2016). Where colors differ, their anchors
//! come first, and so are the only representatives.

use std::collections::BTreeMap;
use std::ops::Range;

use good_lp::{Expression, Variable};
use robcol_core::{ClassSize, Instance};

use super::{
    Added, Variant, class_sizes, cliques, colors_suffice, joined_pairs, non_edges,
    pairs_are_counted, size_limits,
};
use crate::Meaning;
use crate::program::Program;

/// Up to this many vertices the size is counted exactly, and beyond it from the degrees alone.
const COUNTED_VERTICES: usize = 2_000;

struct Representatives<'a> {
    instance: &'a Instance,
    /// For each vertex, the later vertices that it can represent, in increasing number.
    followers: Vec<Vec<usize>>,
    x: BTreeMap<(usize, usize), Variable>,
    y: BTreeMap<(usize, usize), Variable>,
}

fn followers(instance: &Instance, order: &[usize]) -> Vec<Vec<usize>> {
    let mut followers = vec![Vec::new(); order.len()];
    for (at, &r) in order.iter().enumerate() {
        followers[r].extend(order[at + 1..].iter().filter(|&&v| !instance.is_edge(r, v)));
        followers[r].sort_unstable();
    }
    followers
}

pub(super) fn nonzeros(instance: &Instance, order: &[usize]) -> u64 {
    let n = order.len();
    let of_representative =
        |count: u64, edges: u64| 2 + 3 * count + 2 * count * count.saturating_sub(1) - edges;
    if n > COUNTED_VERTICES {
        let count = |(at, &r): (usize, &usize)| {
            ((n - 1 - instance.neighbors(r).len()) * (n - at) / n) as u64
        };
        return order
            .iter()
            .enumerate()
            .map(|entry| of_representative(count(entry), 0))
            .sum();
    }

    let adjacency = instance.adjacency();
    let exact = |later: &Vec<usize>| {
        let set = robcol_core::VertexSet::of(n, later.iter().copied());
        let edges = later
            .iter()
            .map(|&v| adjacency[v].common(&set))
            .sum::<usize>()
            / 2;
        of_representative(later.len() as u64, edges as u64)
    };
    followers(instance, order).iter().map(exact).sum()
}

pub(super) fn published(
    instance: &Instance,
    order: &[usize],
    anchors: &Range<usize>,
    program: &mut Program,
) -> Added {
    let model = Representatives::new(instance, order, anchors, program);
    model.one_representative_each(program)?;
    model.at_most_k_classes(program)?;
    model.representatives_lead(program)?;
    model.edges_differ(program)?;
    model.shared_classes_are_paid(program)?;
    model.rules_hold(program)?;
    pairs_are_counted(instance, program, |u, v| model.together(u, v))
}

pub(super) fn strong(
    instance: &Instance,
    order: &[usize],
    anchors: &Range<usize>,
    variant: &Variant,
    program: &mut Program,
) -> Added {
    let model = Representatives::new(instance, order, anchors, program);
    model.one_representative_each(program)?;
    model.at_most_k_classes(program)?;
    if variant.keeps("clique") {
        model.cliques_differ(program)?;
    } else {
        model.representatives_lead(program)?;
        model.edges_differ(program)?;
    }
    model.shared_classes_are_paid(program)?;
    model.rules_hold(program)?;
    pairs_are_counted(instance, program, |u, v| model.together(u, v))?;
    class_sizes::add(instance, variant, program, |u, v| model.together(u, v))
}

impl<'a> Representatives<'a> {
    fn new(
        instance: &'a Instance,
        order: &[usize],
        anchors: &Range<usize>,
        program: &mut Program,
    ) -> Self {
        let mut followers = followers(instance, order);
        if !anchors.is_empty() {
            followers[..anchors.start].fill(Vec::new());
        }

        let mut x = BTreeMap::new();
        for (r, later) in followers.iter().enumerate() {
            for &v in [r].iter().chain(later) {
                x.insert(
                    (r, v),
                    program.binary(Meaning::Represents(r, v), instance.penalty(r, v)),
                );
            }
        }

        let y = |(u, v)| {
            (
                (u, v),
                program.binary(Meaning::Represented(u, v), instance.penalty(u, v)),
            )
        };
        Self {
            instance,
            followers,
            x,
            y: non_edges(instance).map(y).collect(),
        }
    }

    /// z(u, v): the two share a class.
    fn together(&self, u: usize, v: usize) -> Expression {
        [
            self.x.get(&(u, v)),
            self.x.get(&(v, u)),
            self.y.get(&(u, v)),
        ]
        .into_iter()
        .flatten()
        .sum()
    }

    /// Every representative with two of its followers, and x(r, u) + x(r, v) − x(r, r).
    fn triples(&self, adjacent: bool) -> impl Iterator<Item = ([usize; 3], Expression)> + '_ {
        let triples = self.followers.iter().enumerate().flat_map(|(r, later)| {
            (0..later.len())
                .flat_map(move |at| later[at + 1..].iter().map(move |&v| [r, later[at], v]))
        });
        triples
            .filter(move |&[_, u, v]| self.instance.is_edge(u, v) == adjacent)
            .map(|[r, u, v]| {
                (
                    [r, u, v],
                    self.x[&(r, u)] + self.x[&(r, v)] - self.x[&(r, r)],
                )
            })
    }

    /// Σ_r x(r, v) = 1
    fn one_representative_each(&self, program: &mut Program) -> Added {
        let mut sums = vec![Expression::default(); self.followers.len()];
        for (&(_, v), &x) in &self.x {
            sums[v] += x;
        }
        for (v, sum) in sums.into_iter().enumerate() {
            program.row("assign", &[v], sum.eq(1))?;
        }
        Ok(())
    }

    /// Σ_r x(r, r) ≤ k, or = k with a least size
    fn at_most_k_classes(&self, program: &mut Program) -> Added {
        let classes: Expression = (0..self.followers.len()).map(|r| self.x[&(r, r)]).sum();
        colors_suffice(self.instance, program, classes)
    }

    /// x(r, v) ≤ x(r, r)
    fn representatives_lead(&self, program: &mut Program) -> Added {
        for (&(r, v), &x) in self.x.iter().filter(|((r, v), _)| r != v) {
            program.row("lead", &[r, v], (x - self.x[&(r, r)]).leq(0))?;
        }
        Ok(())
    }

    /// x(r, u) + x(r, v) ≤ x(r, r) for an edge
    fn edges_differ(&self, program: &mut Program) -> Added {
        for (indices, both) in self.triples(true) {
            program.row("differ", &indices, both.leq(0))?;
        }
        Ok(())
    }

    /// Σ_{v ∈ K} x(r, v) ≤ x(r, r) for cliques K that cover the followers of r and their edges
    fn cliques_differ(&self, program: &mut Program) -> Added {
        let adjacency = self.instance.adjacency();
        for (r, later) in self.followers.iter().enumerate() {
            for (number, clique) in cliques::edge_cover(&adjacency, later, program)?
                .iter()
                .enumerate()
            {
                let members: Expression = clique.iter().map(|&v| self.x[&(r, v)]).sum();
                program.row("clique", &[r, number], members.leq(self.x[&(r, r)]))?;
            }
        }
        Ok(())
    }

    /// x(r, u) = x(r, v) for two that go together; least·x(r, r) ≤ Σ_v x(r, v) ≤ most·x(r, r); and
    /// Σ_v size(v)·x(r, v) ≤ capacity·x(r, r)
    fn rules_hold(&self, program: &mut Program) -> Added {
        let x = |r: usize, v: usize| self.x.get(&(r, v)).into_iter().sum::<Expression>();
        for [u, v] in joined_pairs(self.instance) {
            for r in 0..self.followers.len() {
                if self.x.contains_key(&(r, u)) || self.x.contains_key(&(r, v)) {
                    program.row("together", &[r, u, v], x(r, u).eq(x(r, v)))?;
                }
            }
        }

        if self.instance.rules().class_size != ClassSize::Any {
            let (least, most) = size_limits(self.instance);
            for (r, later) in self.followers.iter().enumerate() {
                let others: Expression = later.iter().map(|&v| x(r, v)).sum();
                if least > 1 {
                    program.row(
                        "least",
                        &[r],
                        ((least - 1) as f64 * x(r, r)).leq(others.clone()),
                    )?;
                }
                program.row("size", &[r], others.leq((most - 1) as f64 * x(r, r)))?;
            }
        }

        let Some(limit) = self.instance.class_limit() else {
            return Ok(());
        };
        for (r, later) in self.followers.iter().enumerate() {
            let load: Expression = [r]
                .iter()
                .chain(later)
                .map(|&v| limit.sizes[v] as f64 * x(r, v))
                .sum();
            program.row("capacity", &[r], load.leq(limit.capacity as f64 * x(r, r)))?;
        }
        Ok(())
    }

    /// x(r, u) + x(r, v) − x(r, r) ≤ y(u, v)
    fn shared_classes_are_paid(&self, program: &mut Program) -> Added {
        for ([r, u, v], both) in self.triples(false) {
            program.row("pair", &[r, u, v], both.leq(self.y[&(u, v)]))?;
        }
        Ok(())
    }
}
