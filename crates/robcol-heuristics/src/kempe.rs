//! Kempe chains: a connected piece of two classes can trade colors and stay valid. They keep a
//! search moving when k is so tight that single vertices cannot.

use robcol_core::Cost;
use robcol_core::search::Effort;

use crate::table::MoveTable;

/// Longer chains mostly rename two classes, and cost much to find.
const MAX_LENGTH: usize = 48;
/// A look at this many neighbors or pairs is one unit of effort,
const LOOKS_PER_MOVE: u64 = 8;
/// and each vertex of a chain takes this much.
const VERTEX_EFFORT: Effort = 2;

#[derive(Default)]
pub(crate) struct Chain {
    vertices: Vec<usize>,
    colors: (usize, usize),
}

impl Chain {
    /// Becomes the chain that takes `start` to `color`. Returns the effort, and the change in
    /// rigidity unless the chain is too long, does not fit, or only renames the classes.
    pub(crate) fn grow(
        &mut self,
        table: &MoveTable,
        start: usize,
        color: usize,
    ) -> (Effort, Option<Cost>) {
        let colors = table.colors();
        self.colors = (colors[start], color);
        self.vertices.clear();
        self.vertices.push(start);
        let both_classes = table.class(color).len() + table.class(colors[start]).len();
        let longest = MAX_LENGTH.min(both_classes - 1);

        let mut spent = 1;
        let mut next = 0;
        while let Some(&v) = self.vertices.get(next) {
            next += 1;
            spent += VERTEX_EFFORT + self.add_blockers(table, v);
            if self.vertices.len() > longest {
                return (spent, None);
            }
        }

        if !table.can_trade(&self.vertices, self.colors) {
            return (spent, None);
        }
        spent += self.vertices.len().pow(2) as u64 / LOOKS_PER_MOVE;
        (spent, Some(self.change(table)))
    }

    /// Adds the neighbors of `v` in the other class, and returns the effort.
    #[inline]
    fn add_blockers(&mut self, table: &MoveTable, v: usize) -> Effort {
        let colors = table.colors();
        let other = self.other(colors[v]);
        let slot = table.slot(v, other);
        let mut add = |u: usize| {
            if !self.vertices.contains(&u) {
                self.vertices.push(u);
            }
        };

        match slot.blockers {
            0 => 0,
            1 => {
                add(slot.blocker as usize);
                0
            }
            count => {
                let neighbors = table.kernel.neighbors(v);
                let looks = neighbors.len() as u64;
                neighbors
                    .filter(|&u| colors[u] == other)
                    .take(count as usize)
                    .for_each(add);
                looks / LOOKS_PER_MOVE
            }
        }
    }

    /// Each move is priced as if it were alone; the pairs within the chain then correct that.
    #[inline]
    fn change(&self, table: &MoveTable) -> Cost {
        let colors = table.colors();
        let mut change = 0;
        for (at, &v) in self.vertices.iter().enumerate() {
            change += table.price(v, self.other(colors[v])) - table.paid(v);
            for &u in &self.vertices[..at] {
                change += table.pair(u, v) * if colors[u] == colors[v] { 2 } else { -2 };
            }
        }
        change
    }

    /// Trades the colors, and returns the table entries touched.
    pub(crate) fn flip(&self, table: &mut MoveTable) -> u64 {
        for &v in &self.vertices {
            table.recolor(v, self.other(table.colors()[v]));
        }
        self.vertices.iter().map(|&v| table.reach(v)).sum()
    }

    fn other(&self, color: usize) -> usize {
        self.colors.0 + self.colors.1 - color
    }
}
