//! The genetic algorithm of Yáñez and Ramírez (2003), section 4.2. An individual is an order of
//! the vertices, decoded by giving each its "least feasible color". We read that as the cheapest:
//! the lowest-numbered one makes lopsided classes, and cannot give the paper's Table 5.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Parameters, Walk};
use crate::table::UNCOLORED;

/// The paper's P_I, added to the rigidity of an order that needs more than k colors.
const INVALID_PENALTY: f64 = 1e4;

/// Fitness is one over the value, so a value of 0 counts as this.
const LEAST_VALUE: f64 = 1e-30;

// The paper's values.
const POPULATION: usize = 20;
const GENERATIONS: u64 = 50;
const CROSSOVER: f64 = 0.6;
const MUTATION: f64 = 0.1;

pub(super) fn run(walk: &mut Walk, parameters: &Parameters) {
    let n = walk.table.n;
    let size = parameters.population.unwrap_or(POPULATION);
    let mut population = Vec::new();
    while population.len() < size && !walk.incumbent.is_done() {
        let mut order: Vec<_> = (0..n).collect();
        order.shuffle(&mut walk.rng);
        population.push(order);
    }

    for _ in 0..=parameters.iterations.unwrap_or(GENERATIONS) {
        let Some(selected) = select(walk, &population, parameters.first_fit) else {
            return;
        };
        population = selected;

        for [first, second] in population.as_chunks_mut().0 {
            if walk.rng.random::<f64>() < parameters.crossover.unwrap_or(CROSSOVER) {
                let cut = walk.rng.random_range(1..=n);
                let child = cross(first, second, cut);
                *second = cross(second, first, cut);
                *first = child;
            }
        }

        for order in &mut population {
            if walk.rng.random::<f64>() < parameters.mutation.unwrap_or(MUTATION) {
                order.swap(walk.rng.random_range(0..n), walk.rng.random_range(0..n));
            }
        }
    }
}

/// As many individuals again, drawn by roulette wheel. `None` if the incumbent is done first.
fn select(walk: &mut Walk, population: &[Vec<usize>], first_fit: bool) -> Option<Vec<Vec<usize>>> {
    let mut wheel = Vec::new();
    let mut total = 0.0;
    for order in population {
        if walk.incumbent.is_done() {
            return None;
        }
        total += 1.0 / decode(walk, order, first_fit).max(LEAST_VALUE);
        wheel.push(total);
    }

    let last = wheel.len().checked_sub(1)?;
    let mut spin = || {
        let drawn = walk.rng.random::<f64>() * total;
        population[wheel.partition_point(|&sum| sum < drawn).min(last)].clone()
    };
    Some(population.iter().map(|_| spin()).collect())
}

/// The value of the order's greedy coloring. Vertices that no color fits stay uncolored.
fn decode(walk: &mut Walk, order: &[usize], first_fit: bool) -> f64 {
    walk.table.load(&vec![UNCOLORED; order.len()]);
    let mut valid = true;
    for &v in walk.stop().during(order) {
        let open = if first_fit {
            walk.table.open_colors(v).next()
        } else {
            walk.table.open_colors(v).min()
        };
        valid &= open.is_some();
        walk.table
            .recolor(v, open.map_or(UNCOLORED, |(_, color)| color));
    }
    walk.moves += order.len() as u64;

    if !valid {
        return walk.value() + INVALID_PENALTY;
    }
    walk.offer();
    walk.value()
}

/// The first `cut` vertices of `head`, and then the others as `tail` has them from `cut` on,
/// wrapping around.
fn cross(head: &[usize], tail: &[usize], cut: usize) -> Vec<usize> {
    let mut taken = vec![false; head.len()];
    for &v in &head[..cut] {
        taken[v] = true;
    }
    let rest = tail[cut..]
        .iter()
        .chain(&tail[..cut])
        .filter(|&&v| !taken[v]);
    head[..cut].iter().chain(rest).copied().collect()
}

#[cfg(test)]
mod tests {
    use super::cross;

    #[test]
    fn crossover_gives_the_offspring_of_the_papers_example() {
        let from_one = |order: [usize; 10]| order.map(|v| v - 1);
        let first = from_one([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
        let second = from_one([7, 3, 9, 1, 4, 6, 2, 8, 10, 5]);
        assert_eq!(
            cross(&first, &second, 3),
            from_one([1, 2, 3, 4, 6, 8, 10, 5, 7, 9])
        );
        assert_eq!(
            cross(&second, &first, 3),
            from_one([7, 3, 9, 4, 5, 6, 8, 10, 1, 2])
        );
    }
}
