//! Backtracking. The certificate names the vertex to color at each node; the checker tries every
//! color in use and one new one. A node is cut off once its cost, plus the least that each
//! uncolored vertex must add, reaches the bound.

use robcol_core::Cost;
use robcol_core::search::{Kernel, Load};

use crate::exact::{Exact, exact};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, refusal};

/// A coloring of some of the vertices.
struct Partial<'a> {
    kernel: &'a Kernel,
    colored: Vec<bool>,
    /// The number of vertices in each class.
    counts: Vec<i128>,
    /// What each class has left.
    rooms: Vec<Load>,
    /// For each vertex and color.
    against: Vec<Vec<Against>>,
    cost: i128,
}

/// What a class holds against a vertex.
#[derive(Clone, Default)]
struct Against {
    neighbors: i128,
    penalties: i128,
}

/// One vertex on the way from the root.
struct Level {
    vertex: usize,
    color: Option<usize>,
    untried: Vec<usize>,
}

pub(crate) fn check(kernel: &Kernel, bound: Cost, order: &[u32], run: &Run) -> Verdict {
    let n = kernel.vertex_count();
    // Each node opens at most one color, and one unused color stands for all the others.
    let k = kernel.usable_colors().min(order.len().saturating_add(1));
    let _table = run.reserve(exact(n) * k * size_of::<(Against, usize)>())?;
    let mut partial = Partial {
        kernel,
        colored: vec![false; n],
        counts: vec![0; k],
        rooms: vec![kernel.room(); k],
        against: vec![vec![Against::default(); k]; n],
        cost: 0,
    };

    let mut order = order.iter().map(|&v| v as usize);
    let mut path = Vec::new();
    loop {
        run.poll()?;
        if !partial.is_cut_off(bound)? {
            let next = order.next().filter(|&v| v < n && !partial.colored[v]);
            let vertex = next.ok_or_else(|| {
                refusal("a node below the bound has no uncolored vertex to branch on")
            })?;
            path.push(Level {
                vertex,
                color: None,
                untried: partial.choices(vertex),
            });
        }

        if !partial.go_to_next_node(&mut path)? {
            return ensure(order.next().is_none(), || {
                "it goes on after the search ends".into()
            });
        }
    }
}

impl Partial<'_> {
    /// Gives the deepest vertex that has one its next color, and tells whether there was any.
    fn go_to_next_node(&mut self, path: &mut Vec<Level>) -> Verdict<bool> {
        while let Some(level) = path.last_mut() {
            if let Some(color) = level.color {
                self.apply(level.vertex, color, -1)?;
            }
            level.color = level.untried.pop();
            if let Some(color) = level.color {
                self.apply(level.vertex, color, 1)?;
                return Ok(true);
            }
            path.pop();
        }
        Ok(false)
    }

    /// The colors worth trying for `v`, last first. Unused colors are all alike.
    fn choices(&self, v: usize) -> Vec<usize> {
        let fresh = self.counts.iter().position(|&count| count == 0);
        let open = |&c: &usize| (self.counts[c] > 0 || Some(c) == fresh) && self.is_open(v, c);
        (0..self.counts.len()).rev().filter(open).collect()
    }

    /// Whether the class has no neighbor of `v`, and room for it.
    fn is_open(&self, v: usize, color: usize) -> bool {
        self.against[v][color].neighbors == 0 && self.kernel.load(v).fits(self.rooms[color])
    }

    /// Whether the uncolored vertices are enough to give all k classes the least size.
    fn can_be_filled(&self) -> Verdict<bool> {
        let kernel = self.kernel;
        if kernel.least_size() == 0 {
            return Ok(true);
        }

        // The colors that have no entry are still empty.
        let mut short = exact(kernel.colors()) - self.rooms.len();
        let mut missing = short * kernel.least_size();
        for room in &self.rooms {
            if room.count > kernel.spare_places() {
                short = short + 1i64;
                missing = missing + room.count - kernel.spare_places();
            }
        }

        for v in (0..kernel.vertex_count()).filter(|&v| !self.colored[v]) {
            short = short - 1i64;
            missing = missing - kernel.load(v).count;
        }
        Ok(short.get()? <= 0 && missing.get()? <= 0)
    }

    fn is_cut_off(&self, bound: Cost) -> Verdict<bool> {
        if !self.can_be_filled()? {
            return Ok(true);
        }

        let mut least = Exact::from(self.cost);
        for (v, row) in self
            .against
            .iter()
            .enumerate()
            .filter(|&(v, _)| !self.colored[v])
        {
            let open = row
                .iter()
                .enumerate()
                .filter(|&(color, _)| self.is_open(v, color));
            match open.map(|(_, against)| against.penalties).min() {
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
        let load = self.kernel.load(v);

        self.colored[v] = sign > 0;
        add(&mut self.counts[color], 1)?;
        #[expect(
            clippy::arithmetic_side_effects,
            reason = "all loads together are under 2^46"
        )]
        let room = if sign > 0 {
            self.rooms[color] - load
        } else {
            self.rooms[color] + load
        };
        self.rooms[color] = room;
        add(&mut self.cost, self.against[v][color].penalties)?;

        for u in self.kernel.neighbors(v) {
            add(&mut self.against[u][color].neighbors, 1)?;
        }
        for (u, penalty) in self.kernel.penalized(v) {
            add(&mut self.against[u][color].penalties, penalty.into())?;
        }
        Ok(())
    }
}
