//! Greedy colorings.

use std::collections::BinaryHeap;

use rand::RngExt;
use robcol_core::{Coloring, Instance, Stop};

use crate::Random;
use crate::table::{MoveTable, UNCOLORED};

/// A coloring that needs no table: each vertex takes the next open color in rotation. It may use
/// more than k colors.
pub fn first_fit(instance: &Instance) -> Coloring {
    let (k, mut colors) = (instance.usable_colors(), Vec::new());
    let mut blocked_for = vec![usize::MAX; k + 1];
    for v in 0..instance.vertex_count() {
        instance.neighbors(v).take_while(|&u| u < v).for_each(|u| blocked_for[colors[u]] = v);
        colors.push(
            (v..v + k).map(|color| color % k).find(|&color| blocked_for[color] != v).unwrap_or(k),
        );
    }
    Coloring::new(colors)
}

/// Colors every vertex, the most constrained first. With `thrifty` each takes its first open
/// color, which saves colors, and otherwise its cheapest. One with no open color gets conflicts.
pub(crate) fn dsatur(table: &mut MoveTable, thrifty: bool, rng: &mut Random, stop: &Stop) {
    let instance = table.instance;
    table.load(&vec![UNCOLORED; table.n]);
    let mut saturation = vec![0usize; table.n];
    let mut entry =
        |v: usize, saturation| (saturation, instance.neighbors(v).len(), rng.random::<u32>(), v);
    let mut queue: BinaryHeap<_> = (0..table.n).map(|v| entry(v, 0)).collect();
    while let Some((.., v)) = queue.pop() {
        if table.colors()[v] != UNCOLORED {
            continue;
        } else if stop.is_raised() {
            return;
        }
        let open = if thrifty { table.open_colors(v).next() } else { table.open_colors(v).min() };
        let least_blocked = || (0..table.k).min_by_key(|&color| table.slot(v, color).blockers);
        let color = open.map(|(_, color)| color).or_else(least_blocked).unwrap_or(0);
        table.recolor(v, color);
        for u in instance.neighbors(v) {
            if table.colors()[u] == UNCOLORED && table.slot(u, color).blockers == 1 {
                saturation[u] += 1;
                queue.push(entry(u, saturation[u]));
            }
        }
    }
}

/// A color for each vertex by the thrifty [`dsatur`], with conflicts where k is too tight for it.
pub(super) fn thrifty_colors(instance: &Instance, rng: &mut Random, stop: &Stop) -> Vec<usize> {
    let graph = instance.without_penalties();
    let mut table = MoveTable::new(&graph);
    dsatur(&mut table, true, rng, stop);
    table.colors().iter().map(|&color| if color == UNCOLORED { 0 } else { color }).collect()
}
