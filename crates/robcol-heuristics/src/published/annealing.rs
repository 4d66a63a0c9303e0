//! The annealer of Gutiérrez, Lara, López and Ramírez (2011): single moves from a random coloring,
//! from a temperature of √n, until a whole stage accepts nothing.

use rand::RngExt;

use super::{Parameters, Walk};

/// Below this only moves that change nothing are accepted, and those never run out.
const FROZEN: f64 = 1e-4;

pub(super) fn run(walk: &mut Walk, parameters: &Parameters) {
    walk.conflict_weight = parameters.conflict_weight.unwrap_or(3.0);
    let (n, k) = (walk.table.n, walk.table.k);
    for v in walk.stop().during(0..n) {
        walk.table.recolor(v, walk.rng.random_range(0..k));
    }
    if walk.stop().is_raised() {
        return;
    }
    walk.offer();
    let (mut temperature, mut length) = ((n as f64).sqrt(), n as f64);
    while k > 1 && temperature > FROZEN {
        let mut accepted = false;
        for _ in 0..length as u64 {
            walk.moves += 1;
            if walk.moves.is_multiple_of(1024) && walk.incumbent.is_done() {
                return;
            }
            let (v, color) = walk.random_move();
            let change = walk.weigh(walk.table.move_change(v, color));
            if change <= 0.0 || walk.rng.random::<f64>() < (-change / temperature).exp() {
                walk.table.recolor(v, color);
                walk.offer();
                accepted = true;
            }
        }
        if !accepted {
            return;
        }
        temperature *= parameters.cooling.unwrap_or(0.95);
        length *= parameters.growth.unwrap_or(1.05);
    }
}
