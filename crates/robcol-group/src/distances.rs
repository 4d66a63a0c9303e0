//! The distance of each two people.

use robcol_exact::in_parallel;

use crate::columns::{Trait, Values, standardized};

/// A square of them, which is symmetric and has zeros on its diagonal.
pub(crate) struct Distances {
    count: usize,
    values: Vec<f64>,
    /// Whether they are known to be of *negative type*: Σ x(u)·x(v)·d(u, v) ≤ 0 wherever Σ x = 0.
    /// Euclidean distances are, and so is a count of differences, and any sum of such.
    pub(crate) is_of_negative_type: bool,
}

impl Distances {
    /// The Euclidean distance over the standardized numbers, each times its weight, plus the weight of
    /// each category in which two differ.
    pub(crate) fn of_traits(count: usize, traits: &[&Trait], threads: usize) -> Self {
        let mut numbers = Vec::new();
        let mut categories = Vec::new();
        for own in traits {
            match &own.values {
                Values::Numbers { all, .. } => {
                    let scores = standardized(all).into_iter();
                    numbers.push(Vec::from_iter(scores.map(|score| own.weight * score)));
                }
                Values::Categories { all, .. } => categories.push((all, own.weight)),
            }
        }

        let fill = |(person, row): (usize, &mut [f64])| {
            for scores in &numbers {
                let own = scores[person];
                for (sum, other) in row.iter_mut().zip(scores) {
                    *sum += (own - other).powi(2);
                }
            }
            for distance in row.iter_mut() {
                *distance = distance.sqrt();
            }
            for &(all, weight) in &categories {
                let own = all[person];
                for (distance, &other) in row.iter_mut().zip(all) {
                    *distance += if own == other { 0.0 } else { weight };
                }
            }
        };
        let mut values = vec![0.0; count * count];
        in_parallel(values.chunks_mut(count).enumerate(), threads, fill);

        Self {
            count,
            values,
            is_of_negative_type: true,
        }
    }

    pub(crate) fn of_pairs(count: usize, pairs: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let mut values = vec![0.0; count * count];
        for (u, v, distance) in pairs {
            values[u * count + v] = distance;
            values[v * count + u] = distance;
        }
        Self {
            count,
            values,
            is_of_negative_type: false,
        }
    }

    pub(crate) fn row(&self, person: usize) -> &[f64] {
        &self.values[person * self.count..][..self.count]
    }

    pub(crate) fn all(&self) -> &[f64] {
        &self.values
    }

    /// The sum of the distances among these people.
    pub(crate) fn within(&self, members: &[usize]) -> f64 {
        let to_earlier = |(at, &person): (usize, &usize)| {
            let row = self.row(person);
            members[..at].iter().map(|&other| row[other]).sum::<f64>()
        };
        // Adding 0 turns the −0 of an empty sum into 0.
        members.iter().enumerate().map(to_earlier).sum::<f64>() + 0.0
    }
}
