//! Tabu search as in Gutiérrez, Lara, López and Ramírez (2011). Each iteration makes the best swap
//! that is not tabu, and then recolors a random vertex at random, which changes the class sizes.

use super::{Parameters, Walk, grasp};
use crate::table::Change;

// The paper's values.
const CONFLICT_WEIGHT: f64 = 100.0;
const TENURE: u64 = 10;
const ITERATIONS: u64 = 500;

pub(super) fn run(walk: &mut Walk, parameters: &Parameters) {
    walk.conflict_weight = parameters.conflict_weight.unwrap_or(CONFLICT_WEIGHT);
    let tenure = parameters.tenure.unwrap_or(TENURE);
    let k = walk.table.k;
    let mut tabu_until = vec![0; walk.table.n * k];

    grasp::construct(walk);
    let mut best_value = walk.value();
    for iteration in 1..=parameters.iterations.unwrap_or(ITERATIONS) {
        let is_tabu = |v: usize, color: usize| tabu_until[v * k + color] >= iteration;
        let swap = best_swap(walk, is_tabu, best_value);
        if walk.incumbent.is_done() {
            return;
        }

        let mut forbid_return = |walk: &Walk, v: usize| {
            tabu_until[v * k + walk.table.colors()[v]] = iteration.saturating_add(tenure);
        };
        if let Some((u, v)) = swap {
            forbid_return(walk, u);
            forbid_return(walk, v);
            walk.table.swap(u, v);
            best_value = best_value.min(walk.value());
            walk.offer();
        }

        // A random color mostly conflicts, and one swap cannot keep up with mending that. So the
        // step is made only where it adds no conflict.
        let (v, color) = walk.random_move();
        if k > 1 && walk.table.move_change(v, color).conflicts <= 0 {
            forbid_return(walk, v);
            walk.table.recolor(v, color);
            walk.offer();
        }
    }
}

/// A tabu swap is allowed if it leads below `best_value`.
fn best_swap(
    walk: &mut Walk,
    is_tabu: impl Fn(usize, usize) -> bool,
    best_value: f64,
) -> Option<(usize, usize)> {
    let table = &walk.table;
    let colors = table.colors();
    let aspiration = best_value - walk.value();
    let mut best = None;
    let mut best_change = f64::INFINITY;
    let mut is_adjacent = vec![false; table.n];

    for v in (0..table.n).take_while(|_| !walk.incumbent.stop().is_raised()) {
        for u in table.kernel.neighbors(v) {
            is_adjacent[u] = true;
        }

        for u in (0..v).filter(|&u| colors[u] != colors[v]) {
            // An edge between the two is counted by both, and stays between their classes.
            let conflicts = table.move_change(u, colors[v]).conflicts
                + table.move_change(v, colors[u]).conflicts
                - 2 * i64::from(is_adjacent[u]);
            let change = walk.weigh(Change {
                rigidity: table.swap_change(u, v),
                conflicts,
            });
            let is_allowed =
                || change < aspiration || !is_tabu(u, colors[v]) && !is_tabu(v, colors[u]);
            if change < best_change && is_allowed() {
                best = Some((u, v));
                best_change = change;
            }
        }

        for u in table.kernel.neighbors(v) {
            is_adjacent[u] = false;
        }
        walk.moves += v as u64;
    }
    best
}
