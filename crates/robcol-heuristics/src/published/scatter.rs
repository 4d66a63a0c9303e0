//! Scatter search as in Gutiérrez, Lara, López and Ramírez (2011). The reference set holds the best
//! valid colorings, and for diversity the cheapest that have one or two conflicts. Its members are
//! combined in twos and threes, and improved, until it stops changing.

use std::collections::HashSet;

use rand::RngExt;
use rand::seq::SliceRandom;
use robcol_core::{Coloring, Cost};

use super::{Parameters, Walk, grasp};

// The paper's values.
const CONFLICT_WEIGHT: f64 = 1.0;
const FIRST_POOL: usize = 100;
const REFERENCE_SET: usize = 10;
const PATH_STEPS: usize = 5;

#[derive(Clone)]
struct Member {
    /// Colors are named in order of first use, so renamings of one coloring are equal.
    coloring: Coloring,
    rigidity: Cost,
    conflicts: i64,
}

pub(super) fn run(walk: &mut Walk, parameters: &Parameters) {
    walk.conflict_weight = parameters.conflict_weight.unwrap_or(CONFLICT_WEIGHT);
    let size = parameters.reference_set.unwrap_or(REFERENCE_SET);

    let mut pool = Vec::new();
    for _ in 0..parameters.population.unwrap_or(FIRST_POOL) {
        if walk.incumbent.is_done() {
            return;
        }
        grasp::construct(walk);
        pool.push(improved(walk));
    }

    let mut reference: Vec<Member> = Vec::new();
    while !walk.incumbent.is_done() {
        let next = select(reference.iter().cloned().chain(pool).collect(), size);
        let known: HashSet<_> = reference.iter().map(|member| &member.coloring).collect();
        if next.iter().all(|member| known.contains(&member.coloring)) {
            return;
        }
        reference = next;
        pool = relink_pairs(
            walk,
            &reference,
            parameters.path_steps.unwrap_or(PATH_STEPS),
        );
        pool.extend(mix_trios(walk, &reference));
    }
}

fn improved(walk: &mut Walk) -> Member {
    grasp::descend(walk);
    let table = &walk.table;
    Member {
        coloring: table.coloring(),
        rigidity: table.rigidity(),
        conflicts: table.conflicts(),
    }
}

/// Half valid, half nearly valid, and what is missing from those with the fewest conflicts.
/// Earlier members win ties, so the set changes only for the better and the search ends.
fn select(mut pool: Vec<Member>, size: usize) -> Vec<Member> {
    let mut chosen: Vec<Member> = Vec::new();
    let mut known = HashSet::new();
    let mut take = |pool: &[Member], wanted: &dyn Fn(i64) -> bool, count: usize| {
        let end = size.min(chosen.len().saturating_add(count));
        for member in pool.iter().filter(|member| wanted(member.conflicts)) {
            if chosen.len() < end && known.insert(member.coloring.clone()) {
                chosen.push(member.clone());
            }
        }
    };

    pool.sort_by_key(|member| member.rigidity);
    take(&pool, &|conflicts| conflicts == 0, size.div_ceil(2));
    take(
        &pool,
        &|conflicts| conflicts == 1 || conflicts == 2,
        size / 2,
    );
    pool.sort_by_key(|member| member.conflicts);
    take(&pool, &|_| true, size);
    chosen
}

/// The improved colorings at some steps of a random path between each two members.
fn relink_pairs(walk: &mut Walk, reference: &[Member], steps: usize) -> Vec<Member> {
    let n = walk.table.n;
    let steps = steps.min(n);
    let mut order: Vec<_> = (0..n).collect();
    let mut pool = Vec::new();

    for (at, first) in reference.iter().enumerate() {
        for second in &reference[..at] {
            let mut colors = first.coloring.colors().to_vec();
            let guide = renamed(&second.coloring, &first.coloring);
            order.shuffle(&mut walk.rng);

            for stretch in order.chunks(n.div_ceil(steps + 1)).take(steps) {
                if walk.incumbent.is_done() {
                    return pool;
                }
                for &v in stretch {
                    colors[v] = guide[v];
                }
                walk.table.load(&colors);
                pool.push(improved(walk));
            }
        }
    }
    pool
}

/// Every three of the two best valid and the two best diverse members, with a third from each,
/// improved.
fn mix_trios(walk: &mut Walk, reference: &[Member]) -> Vec<Member> {
    let diverse = reference.len().div_ceil(2);
    let [Some(a), Some(b), Some(c), Some(d)] =
        [0, 1, diverse, diverse + 1].map(|at| reference.get(at))
    else {
        return Vec::new();
    };

    let mut pool = Vec::new();
    for trio in [[a, b, c], [a, b, d], [a, c, d], [b, c, d]] {
        if walk.incumbent.is_done() {
            break;
        }
        let parents = trio.map(|member| renamed(&member.coloring, &trio[0].coloring));
        let colors: Vec<_> = (0..walk.table.n)
            .map(|v| parents[walk.rng.random_range(0..3)][v])
            .collect();
        walk.table.load(&colors);
        pool.push(improved(walk));
    }
    pool
}

/// The colors of `coloring`, renamed to agree with `model`: the largest overlaps are matched first.
fn renamed(coloring: &Coloring, model: &Coloring) -> Vec<usize> {
    let mut pairs: Vec<_> = coloring.colors().iter().zip(model.colors()).collect();
    pairs.sort_unstable();
    let mut overlaps: Vec<_> = pairs.chunk_by(|a, b| a == b).collect();
    overlaps.sort_by_key(|overlap| std::cmp::Reverse(overlap.len()));

    let count = coloring.class_count().max(model.class_count());
    let mut names = vec![None; count];
    let mut taken = vec![false; count];
    for (&own, &theirs) in overlaps.iter().map(|overlap| overlap[0]) {
        if names[own].is_none() && !taken[theirs] {
            names[own] = Some(theirs);
            taken[theirs] = true;
        }
    }

    // The other colors get the names that are left.
    let mut free = (0..count).filter(|&color| !taken[color]);
    let names: Vec<_> = names
        .into_iter()
        .filter_map(|name| name.or_else(|| free.next()))
        .collect();
    coloring
        .colors()
        .iter()
        .map(|&color| names[color])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_set_has_each_partition_once() {
        let member = |colors: [usize; 4]| Member {
            coloring: Coloring::new(colors),
            rigidity: 1,
            conflicts: 0,
        };
        let pool = [[0, 1, 1, 2], [2, 0, 0, 1], [0, 0, 1, 2]].map(member);
        assert_eq!(select(pool.into(), 10).len(), 2);
    }
}
