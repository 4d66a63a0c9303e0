//! Tabu search as in Gutiérrez, Lara, López and Ramírez (2011). Each iteration makes the best swap
//! that is not tabu, and then recolors a random vertex at random, which changes the class sizes.

use super::{Parameters, Walk, grasp};

pub(super) fn run(walk: &mut Walk, parameters: &Parameters) {
    walk.conflict_weight = parameters.conflict_weight.unwrap_or(100.0);
    let (n, k) = (walk.table.n, walk.table.k);
    let tenure = parameters.tenure.unwrap_or(10);
    let mut tabu_until = vec![0; n * k];
    grasp::construct(walk);
    let mut best_value = walk.value();
    for iteration in 1..=parameters.iterations.unwrap_or(500) {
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
        if k > 1 && walk.table.move_change(v, color).1 <= 0 {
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
    let (table, aspiration) = (&walk.table, best_value - walk.value());
    let colors = table.colors();
    let (mut best, mut best_change) = (None, f64::INFINITY);
    let mut adjacent = vec![false; table.n];
    for v in (0..table.n).take_while(|_| !walk.incumbent.stop().is_raised()) {
        table.instance.neighbors(v).for_each(|u| adjacent[u] = true);
        for u in (0..v).filter(|&u| colors[u] != colors[v]) {
            let added = table.move_change(u, colors[v]).1 + table.move_change(v, colors[u]).1;
            let change = walk.weigh((table.swap_change(u, v), added - 2 * i64::from(adjacent[u])));
            if change < best_change
                && (change < aspiration || !is_tabu(u, colors[v]) && !is_tabu(v, colors[u]))
            {
                (best, best_change) = (Some((u, v)), change);
            }
        }
        table.instance.neighbors(v).for_each(|u| adjacent[u] = false);
        walk.moves += v as u64;
    }
    best
}
