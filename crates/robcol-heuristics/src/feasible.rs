//! Reaching a valid coloring, whatever it costs: DSATUR, then tabu search on the conflicts.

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

/// Hertz and de Werra's tabu search, with Galinier and Hao's tenure. Returns the moves evaluated.
pub(crate) fn remove_conflicts(
    table: &mut MoveTable,
    effort: u64,
    rng: &mut Random,
    stop: &Stop,
) -> u64 {
    let (n, k) = (table.n, table.k);
    let mut tabu_until = vec![0u32; n * k];
    let (mut spent, mut fewest) = (0, table.conflicts());
    for iteration in 1..u32::MAX / 2 {
        if table.conflicts() == 0 || spent >= effort || stop.is_raised() {
            break;
        }
        let (mut best, mut best_change, mut ties, mut conflicted) = (None, i64::MAX, 0u32, 0);
        for (v, &own) in table.colors().iter().enumerate() {
            let blockers = i64::from(table.slot(v, own).blockers);
            if blockers == 0 {
                continue;
            }
            conflicted += 1;
            for color in (0..k).filter(|&color| color != own) {
                let change = i64::from(table.slot(v, color).blockers) - blockers;
                let allowed =
                    || tabu_until[v * k + color] < iteration || table.conflicts() + change < fewest;
                if change <= best_change && allowed() {
                    ties = if change < best_change { 1 } else { ties + 1 };
                    best_change = change;
                    if rng.random_range(0..ties) == 0 {
                        best = Some((v, color));
                    }
                }
            }
        }
        spent += (n + conflicted * k) as u64 / 4 + 1;
        if let Some((v, color)) = best {
            let tenure = rng.random_range(0..10) + conflicted as u32 * 6 / 10;
            tabu_until[v * k + table.colors()[v]] = iteration + tenure;
            table.recolor(v, color);
            fewest = fewest.min(table.conflicts());
        }
    }
    spent
}
