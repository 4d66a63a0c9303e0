//! The same-colored pairs that make up a rigidity.

use std::cmp::Reverse;

use robcol_core::{Coloring, Decimal, Instance};

/// Pairs are sorted and cut back once they are this many times the limit.
const SORTING_SLACK: usize = 4;

/// Two vertices of one color, and what that costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PaidPair {
    /// The smaller vertex.
    pub u: usize,
    /// The greater vertex.
    pub v: usize,
    /// Their penalty, which is not 0.
    pub penalty: Decimal,
}

/// The most expensive of the pairs that a coloring pays for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PaidPairs {
    /// The most expensive first.
    pub pairs: Vec<PaidPair>,
    /// How many are paid for in all.
    pub count: usize,
}

impl PaidPairs {
    fn keep_most_expensive(&mut self, limit: usize) {
        self.pairs
            .sort_by_key(|pair| (Reverse(pair.penalty), pair.u, pair.v));
        self.pairs.truncate(limit);
    }

    fn push(&mut self, u: usize, v: usize, penalty: Decimal) {
        if !penalty.is_zero() {
            self.pairs.push(PaidPair {
                u: u.min(v),
                v: u.max(v),
                penalty,
            });
        }
    }
}

/// Up to `limit` of the pairs that a valid coloring pays for. It does not visit every pair of a
/// class.
pub fn paid_pairs(instance: &Instance, coloring: &Coloring, limit: usize) -> PaidPairs {
    let mut paid = PaidPairs::default();
    let colors = coloring.colors();
    if colors.len() != instance.vertex_count() {
        return paid;
    }
    let (factor, weights) = instance.exact_product();
    for mut class in coloring.classes() {
        // Unlisted penalties grow with the weights, so a vertex's most expensive are with the
        // heaviest.
        class.sort_by_key(|&v| Reverse(weights[v]));
        let weighty = class
            .iter()
            .filter(|&&v| !factor.is_zero() && weights[v] > 0)
            .count();
        paid.count += weighty * weighty.saturating_sub(1) / 2;

        for (at, &u) in class.iter().enumerate() {
            let listed = instance.exact_listed(u);
            let is_unlisted = |v: &&usize| listed.binary_search_by_key(*v, |own| own.0).is_err();
            for &v in class[..at.min(weighty)]
                .iter()
                .filter(is_unlisted)
                .take(limit)
            {
                paid.push(u, v, instance.exact_unlisted_penalty(u, v));
            }

            // A listed pair takes the place of the product that was counted for it.
            for &(v, penalty) in listed
                .iter()
                .filter(|&&(v, _)| v < u && colors[v] == colors[u])
            {
                paid.count += usize::from(!penalty.is_zero());
                paid.count -= usize::from(!instance.exact_unlisted_penalty(u, v).is_zero());
                paid.push(u, v, penalty);
            }

            if paid.pairs.len() / SORTING_SLACK > limit {
                paid.keep_most_expensive(limit);
            }
        }
    }
    paid.keep_most_expensive(limit);
    paid
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_expensive_pairs_are_those_of_a_full_scan() {
        for instance in robcol_testing::small_instances(200, 14) {
            let outcome = crate::solve(&instance, &crate::Settings::default()).unwrap();
            let Some(coloring) = outcome.coloring else {
                continue;
            };
            let n = instance.vertex_count();
            let colors = coloring.colors();
            let mut expected: Vec<_> = (0..n)
                .flat_map(|v| (0..v).map(move |u| (u, v)))
                .filter(|&(u, v)| colors[u] == colors[v])
                .map(|(u, v)| instance.exact_penalty_row(u)[v])
                .filter(|penalty| !penalty.is_zero())
                .collect();
            expected.sort_unstable_by(|a, b| b.cmp(a));
            for limit in [1, 3, usize::MAX] {
                let paid = paid_pairs(&instance, &coloring, limit);
                assert_eq!(paid.count, expected.len());
                let found = paid.pairs.iter().map(|pair| &pair.penalty);
                assert!(found.eq(expected.iter().take(limit)), "{}", instance.name());
            }
        }
    }
}
