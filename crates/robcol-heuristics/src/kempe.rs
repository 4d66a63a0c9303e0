//! Kempe chains: a connected piece of two classes can trade colors and stay valid. They keep a
//! search moving when k is so tight that single vertices cannot.

use robcol_core::Cost;

use crate::table::MoveTable;

/// Longer chains mostly rename two classes, and cost much to find.
const MAX_LENGTH: usize = 48;

#[derive(Default)]
pub(crate) struct Chain {
    vertices: Vec<usize>,
    colors: (usize, usize),
}

impl Chain {
    /// Becomes the chain that takes `start` to `color`, and returns the work that took and the
    /// change in rigidity, unless the chain is too long, does not fit, or only renames the classes.
    pub(crate) fn grow(
        &mut self,
        table: &MoveTable,
        start: usize,
        color: usize,
    ) -> (u64, Option<Cost>) {
        let colors = table.colors();
        self.colors = (colors[start], color);
        self.vertices.clear();
        self.vertices.push(start);
        let whole = table.class(color).len() + table.class(colors[start]).len();
        let (mut work, mut next) = (1, 0);
        while let Some(&v) = self.vertices.get(next) {
            next += 1;
            let other = self.other(colors[v]);
            let slot = table.slot(v, other);
            let mut add = |u: usize| {
                if !self.vertices.contains(&u) {
                    self.vertices.push(u);
                }
            };
            if slot.blockers == 1 {
                add(slot.blocker as usize);
            } else if slot.blockers > 1 {
                work += table.instance.neighbors(v).len() as u64 / 8;
                let blockers = table.instance.neighbors(v).filter(|&u| colors[u] == other);
                blockers.take(slot.blockers as usize).for_each(add);
            }
            work += 2;
            if self.vertices.len() > MAX_LENGTH.min(whole - 1) {
                return (work, None);
            }
        }
        if !table.can_trade(&self.vertices, self.colors) {
            return (work, None);
        }
        // Each move is priced as if it were alone; the pairs within the chain then correct that.
        let mut change = 0;
        for (at, &v) in self.vertices.iter().enumerate() {
            change += table.price(v, self.other(colors[v])) - table.paid(v);
            for &u in &self.vertices[..at] {
                change += table.pair(u, v) * if colors[u] == colors[v] { 2 } else { -2 };
            }
        }
        (work + self.vertices.len().pow(2) as u64 / 8, Some(change))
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
