//! Greedy colorings.

use std::collections::BinaryHeap;

use rand::RngExt;
use robcol_core::search::Kernel;
use robcol_core::{Coloring, Stop};

use crate::Random;
use crate::table::{MoveTable, UNCOLORED};

/// A coloring that needs no table: each vertex takes the next open color in rotation. It may use
/// more than k colors.
pub fn first_fit(kernel: &Kernel) -> Coloring {
    let k = kernel.usable_colors();
    let mut colors = Vec::new();
    // For each color, and for the one beyond k, the last vertex that had a neighbor in it.
    let mut blocked_for = vec![usize::MAX; k + 1];

    for v in 0..kernel.vertex_count() {
        for u in kernel.neighbors(v).take_while(|&u| u < v) {
            blocked_for[colors[u]] = v;
        }
        let mut rotation = (v..v + k).map(|color| color % k);
        colors.push(rotation.find(|&color| blocked_for[color] != v).unwrap_or(k));
    }
    Coloring::new(colors)
}

/// Which open color a vertex takes.
#[derive(Clone, Copy)]
pub(crate) enum Preference {
    /// This saves colors.
    First,
    /// Among the classes that are short of the least size, if any is open.
    Cheapest,
}

/// Colors every vertex, the most constrained first. One with no open color gets conflicts.
pub(crate) fn dsatur(table: &mut MoveTable, preference: Preference, rng: &mut Random, stop: &Stop) {
    let kernel = table.kernel;
    table.load(&vec![UNCOLORED; table.n]);

    // A vertex's saturation is the number of colors among its neighbors. It is queued anew as that
    // rises.
    let mut saturation = vec![0usize; table.n];
    let mut entry = |v: usize, saturation| {
        (
            saturation,
            kernel.neighbors(v).len(),
            rng.random::<u32>(),
            v,
        )
    };
    let mut queue: BinaryHeap<_> = (0..table.n).map(|v| entry(v, 0)).collect();

    while let Some((.., v)) = queue.pop() {
        if table.colors()[v] != UNCOLORED {
            continue;
        }
        if stop.is_raised() {
            return;
        }

        let open = match preference {
            Preference::First => table.open_colors(v).next(),
            Preference::Cheapest => table
                .open_colors(v)
                .min_by_key(|&(price, color)| (!table.is_short(color), price)),
        };
        let least_blocked = || (0..table.k).min_by_key(|&color| table.slot(v, color).blockers);
        let color = open
            .map(|(_, color)| color)
            .or_else(least_blocked)
            .unwrap_or(0);
        table.recolor(v, color);

        for u in kernel.neighbors(v) {
            if table.colors()[u] == UNCOLORED && table.slot(u, color).blockers == 1 {
                saturation[u] += 1;
                queue.push(entry(u, saturation[u]));
            }
        }
    }
}

/// A color for each vertex by the [`dsatur`] that saves colors, with conflicts where k is too tight
/// for it.
pub(super) fn thrifty_colors(kernel: &Kernel, rng: &mut Random, stop: &Stop) -> Vec<usize> {
    let graph = kernel.without_penalties();
    let mut table = MoveTable::new(&graph);
    dsatur(&mut table, Preference::First, rng, stop);
    table
        .colors()
        .iter()
        .map(|&color| if color == UNCOLORED { 0 } else { color })
        .collect()
}
