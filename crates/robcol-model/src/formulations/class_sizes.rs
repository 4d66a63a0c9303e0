//! The rows that make both strong formulations strong. With only k colors many pairs must share
//! one, and these rows count them by the size of their class.
//!
//! A small class has a variable s(S) of its own. For larger ones, b(v) says that v is in one,
//! q(u, v) that two vertices share one, and f(v) is at least one over its size. The classes then
//! number Σ s + Σ f. All of these are continuous, and cost nothing.

use std::collections::BTreeMap;

use good_lp::{Expression, Variable};
use robcol_core::{Instance, VertexSet};

use super::{Added, Variant, cliques, non_edges};
use crate::Meaning;
use crate::program::Program;

/// Triples get variables only where classes average under this many vertices: else few are triples.
const FEW_MEMBERS: usize = 5;

struct ClassSizes<'a> {
    instance: &'a Instance,
    adjacency: Vec<VertexSet>,
    /// The least size of a large class.
    large: usize,
    s: Vec<(Vec<usize>, Variable)>,
    b: Vec<Variable>,
    f: Vec<Variable>,
    /// For each vertex, by the other vertex.
    q: Vec<BTreeMap<usize, Variable>>,
}

/// The least size of a class that has no variable of its own.
fn large_size(instance: &Instance) -> usize {
    if instance.vertex_count() < FEW_MEMBERS * instance.usable_colors() {
        4
    } else {
        3
    }
}

/// An upper estimate: every family has at most a few nonzeros for each path of two non-edges.
pub(super) fn nonzeros(instance: &Instance) -> u64 {
    let n = instance.vertex_count();
    (0..n)
        .map(|v| 3 * ((n - instance.neighbors(v).len()) as u64).pow(2))
        .sum()
}

/// Adds the rows. `together(u, v)` is the model's own z(u, v), for non-adjacent u < v.
pub(super) fn add(
    instance: &Instance,
    variant: &Variant,
    program: &mut Program,
    together: impl Fn(usize, usize) -> Expression,
) -> Added {
    if !variant.keeps("class-sizes") {
        return Ok(());
    }

    let sizes = ClassSizes::new(instance, program);
    if variant.keeps("within") {
        sizes.pairs_lie_in_classes(program, together)?;
    }
    if variant.keeps("class") {
        sizes.one_class_each(program)?;
    }
    if variant.keeps("count") {
        sizes.at_most_k_classes(program)?;
    }

    for v in 0..instance.vertex_count() {
        if variant.keeps("large") {
            sizes.large_classes_have_members(program, v)?;
        }
        if variant.keeps("share") {
            sizes.shares_follow_sizes(program, v)?;
        }
        if variant.keeps("mates") {
            sizes.one_classmate_per_clique(program, v)?;
        }
        if variant.keeps("third") {
            sizes.pairs_have_classmates(program, v)?;
        }
    }
    Ok(())
}

impl<'a> ClassSizes<'a> {
    fn new(instance: &'a Instance, program: &mut Program) -> Self {
        let n = instance.vertex_count();
        let large = large_size(instance);
        let adjacency = instance.adjacency();

        let mut small: Vec<_> = (0..n).map(|v| vec![v]).collect();
        let mut q = vec![BTreeMap::new(); n];
        for (u, v) in non_edges(instance) {
            small.push(vec![u, v]);
            if large > 3 {
                let thirds =
                    (v + 1..n).filter(|&w| !adjacency[u].contains(w) && !adjacency[v].contains(w));
                small.extend(thirds.map(|w| vec![u, v, w]));
            }
            let variable = program.continuous(Meaning::TogetherInLarge(u, v, large));
            q[u].insert(v, variable);
            q[v].insert(u, variable);
        }

        let with_variable = |class: Vec<usize>| {
            let variable = program.continuous(Meaning::Class(class.as_slice().into()));
            (class, variable)
        };
        let s = small.into_iter().map(with_variable).collect();
        let b = (0..n)
            .map(|v| program.continuous(Meaning::InLarge(v, large)))
            .collect();
        let f = (0..n)
            .map(|v| program.continuous(Meaning::Share(v, large)))
            .collect();
        Self {
            instance,
            adjacency,
            large,
            s,
            b,
            f,
            q,
        }
    }

    /// z(u, v) = q(u, v) + Σ_{S ∋ u, v} s(S)
    fn pairs_lie_in_classes(
        &self,
        program: &mut Program,
        together: impl Fn(usize, usize) -> Expression,
    ) -> Added {
        let mut sums: BTreeMap<_, Expression> = non_edges(self.instance)
            .map(|(u, v)| ((u, v), self.q[u][&v].into()))
            .collect();
        for (class, s) in &self.s {
            for (at, &v) in class.iter().enumerate() {
                for &u in &class[..at] {
                    *sums.entry((u, v)).or_default() += *s;
                }
            }
        }

        for ((u, v), sum) in sums {
            program.row("within", &[u, v], sum.eq(together(u, v)))?;
        }
        Ok(())
    }

    /// b(v) + Σ_{S ∋ v} s(S) = 1
    fn one_class_each(&self, program: &mut Program) -> Added {
        let mut sums: Vec<Expression> = self.b.iter().map(|&b| b.into()).collect();
        for (class, s) in &self.s {
            for &v in class {
                sums[v] += *s;
            }
        }
        for (v, sum) in sums.into_iter().enumerate() {
            program.row("class", &[v], sum.eq(1))?;
        }
        Ok(())
    }

    /// Σ s(S) + Σ f(v) ≤ k
    fn at_most_k_classes(&self, program: &mut Program) -> Added {
        let classes: Expression = self.s.iter().map(|(_, s)| s).chain(&self.f).sum();
        program.row(
            "count",
            &[],
            classes.leq(self.instance.usable_colors() as f64),
        )
    }

    /// (large − 1)·b(v) ≤ Σ_u q(u, v)
    fn large_classes_have_members(&self, program: &mut Program, v: usize) -> Added {
        let classmates: Expression = self.q[v].values().sum();
        program.row(
            "large",
            &[v],
            ((self.large - 1) as f64 * self.b[v]).leq(classmates),
        )
    }

    /// With d = Σ_u q(u, v) classmates, f(v) is above the chords of 1/(1 + d). That is
    /// j(j + 1)·f(v) ≥ 2j·b(v) − d, for sizes j up to twice the mean.
    fn shares_follow_sizes(&self, program: &mut Program, v: usize) -> Added {
        let classmates: Expression = self.q[v].values().sum();
        let mean = self.b.len().div_ceil(self.instance.usable_colors());
        for j in self.large..=(2 * mean).min(self.q[v].len() + 1).max(self.large) {
            let chord = (2 * j) as f64 * self.b[v] - classmates.clone();
            program.row(
                "share",
                &[v, j - 1],
                chord.leq((j * (j + 1)) as f64 * self.f[v]),
            )?;
        }
        Ok(())
    }

    /// Σ_{u ∈ K} q(u, v) ≤ b(v) for cliques K that cover the non-neighbors of v and their edges
    fn one_classmate_per_clique(&self, program: &mut Program, v: usize) -> Added {
        let others: Vec<_> = self.q[v].keys().copied().collect();
        for (number, clique) in cliques::edge_cover(&self.adjacency, &others, program)?
            .iter()
            .enumerate()
        {
            let members: Expression = clique.iter().map(|u| self.q[v][u]).sum();
            program.row("mates", &[v, number], members.leq(self.b[v]))?;
        }
        Ok(())
    }

    /// (large − 2)·q(u, v) ≤ Σ_w q(v, w), over the w that are adjacent to neither
    fn pairs_have_classmates(&self, program: &mut Program, v: usize) -> Added {
        for (&u, &q) in &self.q[v] {
            let thirds = self.q[v].iter().filter(|(w, _)| self.q[u].contains_key(w));
            let thirds: Expression = thirds.map(|(_, q)| q).sum();
            program.row("third", &[v, u], ((self.large - 2) as f64 * q).leq(thirds))?;
        }
        Ok(())
    }
}
