//! The annealer of Gutiérrez, Lara, López and Ramírez (2011): single moves from a random coloring,
//! from a temperature of √n, until a whole stage accepts nothing.

use rand::RngExt;

use super::{Parameters, Walk};

/// Below this only moves that change nothing are accepted, and those never run out.
const FROZEN: f64 = 1e-4;

/// The incumbent is looked at once in this many moves.
const POLL_MOVES: u64 = 1024;

// The paper's values.
const CONFLICT_WEIGHT: f64 = 3.0;
const COOLING: f64 = 0.95;
const GROWTH: f64 = 1.05;

pub(super) fn run(walk: &mut Walk, parameters: &Parameters) {
    walk.conflict_weight = parameters.conflict_weight.unwrap_or(CONFLICT_WEIGHT);
    let n = walk.table.n;
    let k = walk.table.k;

    for v in walk.stop().during(0..n) {
        walk.table.recolor(v, walk.rng.random_range(0..k));
    }
    if walk.stop().is_raised() {
        return;
    }
    walk.offer();

    let mut temperature = (n as f64).sqrt();
    let mut length = n as f64;
    while k > 1 && temperature > FROZEN {
        let mut accepted = false;
        for _ in 0..length as u64 {
            walk.moves += 1;
            if walk.moves.is_multiple_of(POLL_MOVES) && walk.incumbent.is_done() {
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
        temperature *= parameters.cooling.unwrap_or(COOLING);
        length *= parameters.growth.unwrap_or(GROWTH);
    }
}
