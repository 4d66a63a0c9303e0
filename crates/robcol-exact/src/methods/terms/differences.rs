//! Two people who differ in just one trait show who has each of their two values. Their rows of
//! penalties are then equal but for one step up on the first set, and that step down on the second.

use std::cmp::Reverse;
use std::collections::HashMap;

use rand::seq::IteratorRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::Kernel;
use robcol_core::{Cost, Stop, VertexSet};

/// This many vertices are each compared with this many of those that they pay most with.
const SAMPLE: usize = 150;
const PARTNERS: usize = 4;
/// One difference in this many may be of another size, as where a few pairs have more to pay.
const STRAY_FRACTION: usize = 12;
/// Comparing two rows takes this many steps for each vertex.
const VERTEX_STEPS: usize = 8;

/// The sets that such pairs show, and the steps that it took.
pub(super) fn shown_sets(
    kernel: &Kernel,
    rng: &mut Xoshiro256PlusPlus,
    stop: &Stop,
) -> (Vec<VertexSet>, usize) {
    let n = kernel.vertex_count();
    let mut sets = Vec::new();
    let mut steps = 0;

    for u in stop.during((0..n).sample(rng, SAMPLE)) {
        let own = kernel.penalty_row(u);
        for v in partners(&own, rng) {
            steps += VERTEX_STEPS * n;
            for set in sides(kernel, &own, u, v).into_iter().flatten() {
                if !sets.contains(&set) {
                    sets.push(set);
                }
            }
        }
    }
    (sets, steps)
}

/// Some vertices of each of the highest penalties in a row. Those of the very highest may be alike
/// in every trait, and then show nothing.
fn partners(row: &[Cost], rng: &mut Xoshiro256PlusPlus) -> Vec<usize> {
    let mut falling: Vec<_> = (0..row.len()).filter(|&v| row[v] > 0).collect();
    falling.sort_by_key(|&v| Reverse(row[v]));

    let levels = falling.chunk_by(|&a, &b| row[a] == row[b]).take(PARTNERS);
    let drawn = levels.flat_map(|level| level.iter().copied().sample(rng, PARTNERS / 2));
    drawn.collect()
}

/// The vertices that pay one step more with `u` than with `v`, and those that pay one step less, if
/// nearly all others pay the same with both.
fn sides(kernel: &Kernel, of_u: &[Cost], u: usize, v: usize) -> Option<[VertexSet; 2]> {
    let mut differences = kernel.penalty_row(v);
    for (difference, own) in differences.iter_mut().zip(of_u) {
        *difference = own - *difference;
    }
    for unknown in kernel.neighbors(u).chain(kernel.neighbors(v)).chain([u, v]) {
        differences[unknown] = 0;
    }

    let mut counts = HashMap::<Cost, usize>::new();
    for run in differences.iter().filter(|&&difference| difference != 0) {
        *counts.entry(run.abs()).or_default() += 1;
    }
    let all: usize = counts.values().sum();
    let (step, count) = counts
        .into_iter()
        .max_by_key(|&(step, count)| (count, step))?;
    if (all - count) * STRAY_FRACTION > all {
        return None;
    }

    let n = differences.len();
    let side = |own: usize, step: Cost| {
        VertexSet::of(n, (0..n).filter(|&w| w == own || differences[w] == step))
    };
    Some([side(u, step), side(v, -step)])
}
