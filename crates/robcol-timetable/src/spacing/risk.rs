//! The risk of the pairs in a slot, from three sums over its exams.
//!
//! A pair's probability is a product p = w(u)·w(v), and its penalty is p + p²/2 + p³/3 + …. The sum
//! of pʲ over a slot's pairs is ((Σ wʲ)² − Σ w²ʲ)/2. So the *moments* Σ w, Σ w² and Σ w³ give the
//! first three terms, and a move changes them in constant time. The third term's factor is raised
//! to cover all later ones, so the estimate is never too low. For other penalties it is exact.

use robcol::formats::PenaltyRule;

use crate::penalties::{ONE, Penalties};

pub(super) type Moments = [f64; 3];

/// Below this probability, the terms after the third are lost in a float's rounding.
const SMALL_PROBABILITY: f64 = 0.01;

pub(super) struct RiskEstimate {
    weights: Vec<f64>,
    factors: [f64; 3],
    /// What the squares of the moments have of exams paired with themselves.
    pub(super) of_single_exams: f64,
}

impl RiskEstimate {
    pub(super) fn new(penalties: &Penalties) -> Self {
        let head_counts = penalties
            .term
            .exams
            .iter()
            .map(|exam| exam.head_count() as f64);
        let scale = (penalties.total_product as f64).sqrt();
        let (weights, factors): (Vec<_>, _) = match penalties.rule {
            PenaltyRule::Probability => {
                let weights = head_counts.map(|count| count / scale).collect();
                (weights, [1.0, 0.5, third_factor(penalties)])
            }
            PenaltyRule::Product => (head_counts.collect(), [1.0, 0.0, 0.0]),
            PenaltyRule::Unit => (head_counts.map(|_| 1.0).collect(), [1.0, 0.0, 0.0]),
            _ => (head_counts.map(|_| 0.0).collect(), [0.0; 3]),
        };

        let mut estimate = Self {
            weights,
            factors,
            of_single_exams: 0.0,
        };
        let exams = 0..estimate.weights.len();
        estimate.of_single_exams = exams
            .map(|exam| estimate.of_slot(&estimate.moments_of(&[exam])))
            .sum();
        estimate
    }

    pub(super) fn moments_of(&self, exams: &[usize]) -> Moments {
        [1, 2, 3].map(|power| {
            exams
                .iter()
                .map(|&exam| self.weights[exam].powi(power))
                .sum()
        })
    }

    /// A slot's risk, with its share of [`RiskEstimate::of_single_exams`].
    #[inline]
    pub(super) fn of_slot(&self, moments: &Moments) -> f64 {
        let terms = self.factors.iter().zip(moments);
        terms
            .map(|(factor, moment)| factor * moment * moment)
            .sum::<f64>()
            / 2.0
    }
}

/// A factor f with which p + p²/2 + f·p³ is at least the penalty of every pair.
fn third_factor(penalties: &Penalties) -> f64 {
    let term = penalties.term;
    let mut by_size: Vec<_> = (0..term.exams.len()).collect();
    by_size.sort_by_key(|&exam| std::cmp::Reverse(term.exams[exam].head_count()));

    let mut greatest = 0;
    for (at, &u) in by_size.iter().enumerate() {
        if let Some(&v) = by_size[at + 1..].iter().find(|&&v| term.shared(u, v) == 0) {
            greatest = greatest.max(penalties.of_pair(u, v));
        }
    }

    let penalty = (greatest as f64 / ONE as f64).max(SMALL_PROBABILITY);
    let p = -(-penalty).exp_m1();
    (penalty - p - p * p / 2.0) / p.powi(3)
}
