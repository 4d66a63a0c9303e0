//! Bounds that take a few passes over the distances. On large tables they are all that is in reach.

use crate::problem::Problem;

/// Sums of floats are within this share of the true ones.
const FLOAT_ERROR: f64 = 1e-12;

/// No grouping's diversity, times the problem's sign, is less.
pub(super) fn plain(problem: &Problem) -> f64 {
    let mut bound = by_extreme_partners(problem);
    if !problem.alike && problem.distances.is_of_negative_type {
        bound = bound.max(-like_the_whole(problem));
    }
    bound - FLOAT_ERROR * bound.abs()
}

/// Each person has at best the nearest others as partners, or the farthest.
fn by_extreme_partners(problem: &Problem) -> f64 {
    let sizes = problem.sizes;
    let partners = if problem.alike {
        sizes.least
    } else {
        sizes.most
    } - 1;
    if partners == 0 {
        return 0.0;
    }

    let mut total = 0.0;
    let mut others = Vec::new();
    for person in 0..problem.people() {
        others.clear();
        others.extend(
            problem
                .distances
                .row(person)
                .iter()
                .map(|distance| problem.sign() * distance),
        );
        others.swap_remove(person);
        others.select_nth_unstable_by(partners - 1, f64::total_cmp);
        total += others[..partners].iter().sum::<f64>();
    }
    total / 2.0
}

/// The most diversity of equal groups, under distances of negative type: at best each group is a small
/// copy of the whole.
///
/// A group with the share s of all people, less s times everyone, adds up to 0. So its diversity is at
/// most s·Σ r − s²·T/2, where the r are its members' sums of distances, and T is the sum of all r.
fn like_the_whole(problem: &Problem) -> f64 {
    let people = problem.people();
    let groups = problem.sizes.groups;
    let mut sums: Vec<f64> = (0..people)
        .map(|person| problem.distances.row(person).iter().sum())
        .collect();
    let total: f64 = sums.iter().sum();

    // The larger groups do best with the highest sums.
    sums.sort_by(|a, b| b.total_cmp(a));
    let mut rest = &sums[..];
    let mut bound = 0.0;
    for group in 0..groups {
        let size = people / groups + usize::from(group < people % groups);
        let (own, later) = rest.split_at(size);
        let share = size as f64 / people as f64;
        bound += share * own.iter().sum::<f64>() - share * share * total / 2.0;
        rest = later;
    }
    bound
}
