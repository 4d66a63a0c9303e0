//! Backtracking. The certificate names the vertex to color at each node; the checker tries every
//! color in use and one new one. A node is cut off once its cost, plus the least that each
//! uncolored vertex must add, reaches the bound.

use robcol_core::{ClassLimit, Cost, Instance};

use crate::exact::{Exact, exact};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, refusal};

struct Partial<'a> {
    instance: &'a Instance,
    colored: Vec<bool>,
    sizes: Vec<i128>,
    loads: Vec<i128>,
    /// For each vertex and color: the neighbors in that class, and the penalties with it.
    against: Vec<Vec<(i128, i128)>>,
    cost: i128,
}

pub(crate) fn check(instance: &Instance, bound: Cost, order: &[u32], run: &Run) -> Verdict {
    let n = instance.vertex_count();
    // Each node opens at most one color, and one unused color stands for all the others.
    let k = instance.usable_colors().min(order.len().saturating_add(1));
    let _table = run.reserve(exact(n) * k * size_of::<(i128, i128, usize)>())?;
    let mut partial = Partial {
        instance,
        colored: vec![false; n],
        sizes: vec![0; k],
        loads: vec![0; k],
        against: vec![vec![(0, 0); k]; n],
        cost: 0,
    };
    let mut order = order.iter().map(|&v| v as usize);
    // Each level holds a vertex, the color it has now, and the colors left to try.
    let mut path: Vec<(usize, Option<usize>, Vec<usize>)> = Vec::new();
    loop {
        run.poll()?;
        if !partial.is_cut_off(bound)? {
            let v = order.next().filter(|&v| v < n && !partial.colored[v]);
            let v = v.ok_or_else(|| {
                refusal("a node below the bound has no uncolored vertex to branch on")
            })?;
            path.push((v, None, partial.choices(v)));
        }
        loop {
            let Some((v, current, untried)) = path.last_mut() else {
                return ensure(order.next().is_none(), || {
                    "it goes on after the search ends".into()
                });
            };
            if let Some(color) = current.take() {
                partial.apply(*v, color, -1)?;
            }
            *current = untried.pop();
            if let Some(color) = *current {
                partial.apply(*v, color, 1)?;
                break;
            }
            path.pop();
        }
    }
}

impl Partial<'_> {
    /// The colors worth trying for `v`, last first. Unused colors are all alike.
    fn choices(&self, v: usize) -> Vec<usize> {
        let fresh = self.sizes.iter().position(|&size| size == 0);
        let open = |&c: &usize| (self.sizes[c] > 0 || Some(c) == fresh) && self.is_open(v, c);
        (0..self.sizes.len()).rev().filter(open).collect()
    }

    /// Whether the class has no neighbor of `v`, and room for it.
    fn is_open(&self, v: usize, color: usize) -> bool {
        let fits = |limit: ClassLimit| {
            self.loads[color].saturating_add(limit.sizes[v].into()) <= limit.capacity.into()
        };
        self.against[v][color].0 == 0 && self.instance.class_limit().is_none_or(fits)
    }

    fn is_cut_off(&self, bound: Cost) -> Verdict<bool> {
        let mut least = Exact::from(self.cost);
        for (v, row) in self.against.iter().enumerate().filter(|&(v, _)| !self.colored[v]) {
            let open = row.iter().enumerate().filter(|&(color, _)| self.is_open(v, color));
            match open.map(|(_, &(_, cost))| cost).min() {
                Some(cost) => least = least + cost,
                None => return Ok(true),
            }
        }
        Ok(least.get()? >= bound.into())
    }

    /// Gives `v` the color (sign 1), or takes it back (sign −1).
    fn apply(&mut self, v: usize, color: usize, sign: i64) -> Verdict {
        let add = |total: &mut i128, term: i128| {
            (exact(sign) * term + *total).get().map(|sum| *total = sum)
        };
        self.colored[v] = sign > 0;
        add(&mut self.sizes[color], 1)?;
        add(&mut self.loads[color], self.instance.rules().size(v).into())?;
        add(&mut self.cost, self.against[v][color].1)?;
        for u in self.instance.neighbors(v) {
            add(&mut self.against[u][color].0, 1)?;
        }
        for (u, penalty) in self.instance.penalized(v) {
            add(&mut self.against[u][color].1, penalty.into())?;
        }
        Ok(())
    }
}
