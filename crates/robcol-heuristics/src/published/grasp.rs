//! GRASP as in Gutiérrez, Lara, López and Ramírez (2011): color in a random order with random open
//! colors, then make improving moves until none is left.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Parameters, Walk};
use crate::table::UNCOLORED;

// The paper's values.
const CONFLICT_WEIGHT: f64 = 20.0;
const COLORINGS: usize = 100;

pub(super) fn run(walk: &mut Walk, parameters: &Parameters) {
    walk.conflict_weight = parameters.conflict_weight.unwrap_or(CONFLICT_WEIGHT);
    for _ in 0..parameters.population.unwrap_or(COLORINGS) {
        if walk.incumbent.is_done() {
            return;
        }
        construct(walk);
        descend(walk);
    }
}

fn shuffled(walk: &mut Walk, count: usize) -> Vec<usize> {
    let mut order: Vec<_> = (0..count).collect();
    order.shuffle(&mut walk.rng);
    order
}

/// Colors anew. A vertex with no open color takes any.
pub(super) fn construct(walk: &mut Walk) {
    let n = walk.table.n;
    let k = walk.table.k;

    walk.table.load(&vec![UNCOLORED; n]);
    for v in walk.stop().during(shuffled(walk, n)) {
        let open: Vec<_> = walk.table.open_colors(v).map(|(_, color)| color).collect();
        let color = match open.len() {
            0 => walk.rng.random_range(0..k),
            count => open[walk.rng.random_range(0..count)],
        };
        walk.table.recolor(v, color);
    }

    walk.moves += (n * k) as u64;
    walk.offer();
}

/// Makes improving moves, in random order, until none is left.
pub(super) fn descend(walk: &mut Walk) {
    let n = walk.table.n;
    let k = walk.table.k;

    let mut improved = true;
    while improved && !walk.incumbent.is_done() {
        improved = false;
        let colors = shuffled(walk, k);
        for v in walk.stop().during(shuffled(walk, n)) {
            let (front, back) = colors.split_at(walk.rng.random_range(0..k));
            for &color in back.iter().chain(front) {
                if color != walk.table.colors()[v]
                    && walk.weigh(walk.table.move_change(v, color)) < 0.0
                {
                    walk.table.recolor(v, color);
                    improved = true;
                }
            }
        }

        walk.moves += (n * k) as u64;
        walk.offer();
    }
}
