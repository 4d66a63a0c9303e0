//! Choosing the pair to branch on. Strong branching tries the most promising pairs with a few
//! pivots, and what it sees becomes the pseudocosts that say which pairs are promising.

use std::collections::HashMap;
use std::sync::Mutex;

use robcol_core::search::Effort;

use super::groups::Index;
use super::sets::{PADDED, SetList};
use super::simplex::{Basis, Scratch};
use crate::workers::lock;

/// At most this many pairs are looked at,
const CANDIDATES: usize = 16;
/// and none once this many in a row were no better.
const LOOKAHEAD: usize = 5;
/// The pivots that one side of a trial gets.
const TRIAL_PIVOTS: usize = 30;
/// A pair that has had this many trials is judged by its pseudocosts alone. That is about three
/// times as fast as always trying, for half as many nodes again.
const RELIABLE: f64 = 5.0;
/// A mean is over about this many of the latest trials.
const REMEMBERED: f64 = 1_000.0;

/// A rise counts as at least this share of the gap, so that one flat side does not hide the other.
const LEAST_RISE: f64 = 1e-4;
/// Before any trial, a whole pair is taken to raise the objective by this share of the gap.
const FIRST_RATE: f64 = 0.125;
/// A side that rises by this share of the gap is as good as closed.
const CLOSING_RISE: f64 = 0.999;
/// A set's value, and a pair's sum of values, count as 1 from here on.
const WHOLE_SET: f64 = 1.0 - 1e-6;
const WHOLE_PAIR: f64 = 1.0 - 1e-5;
/// Copying this many bytes of a basis, or banning this many sets, takes one unit of effort.
const BYTES_PER_EFFORT: usize = 600;
const SETS_PER_EFFORT: usize = 10;

pub(super) type Pair = (Index, Index);

/// A pair to branch on, and the side to search first.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) pair: Pair,
    pub(super) together_first: bool,
}

/// The pairs that a solution puts together only in part, with that part.
pub(super) fn fractional_pairs<'a>(
    solution: impl Iterator<Item = (&'a [Index], f64)>,
) -> Vec<(Pair, f64)> {
    let mut shares = Vec::new();
    for (set, value) in solution.filter(|&(_, value)| value < WHOLE_SET) {
        for (at, &v) in set.iter().enumerate() {
            shares.extend(set[..at].iter().map(|&u| ((u.min(v), u.max(v)), value)));
        }
    }

    shares.sort_by_key(|&(pair, _)| pair);
    let totals = shares
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().map(|share| share.1).sum()));
    totals.filter(|&(_, total)| total < WHOLE_PAIR).collect()
}

/// The mean rise of the objective for each unit by which a pair is moved: apart, and together.
#[derive(Clone, Copy, Default)]
struct Pseudocost {
    rates: [f64; 2],
    count: f64,
}

impl Pseudocost {
    fn learn(&mut self, rates: [f64; 2]) {
        self.count += 1.0;
        let weight = 1.0 / self.count.min(REMEMBERED);
        for (mean, rate) in self.rates.iter_mut().zip(rates) {
            *mean += weight * (rate - *mean);
        }
    }
}

/// What trials have shown. All threads and all trees of a kernel share it.
#[derive(Default)]
pub(super) struct Pseudocosts {
    by_pair: HashMap<Pair, Pseudocost>,
    overall: Pseudocost,
}

impl Pseudocosts {
    fn learn(&mut self, pair: Pair, rates: [f64; 2]) {
        self.by_pair.entry(pair).or_default().learn(rates);
        self.overall.learn(rates);
    }

    /// The pairs, from the most promising down.
    fn rank(&self, pairs: Vec<(Pair, f64)>, gap: f64) -> Vec<Candidate> {
        let unseen = if self.overall.count == 0.0 {
            FIRST_RATE * gap
        } else {
            0.0
        };
        let mut ranked = Vec::new();
        for (pair, share) in pairs {
            let own = self.by_pair.get(&pair);
            let [apart, together] = own.unwrap_or(&self.overall).rates;
            let rises = [
                (apart + unseen) * share,
                (together + unseen) * (1.0 - share),
            ];
            let is_reliable = own.is_some_and(|own| own.count >= RELIABLE);
            ranked.push(Candidate {
                pair,
                share,
                estimate: score(rises, gap),
                is_reliable,
            });
        }
        ranked.sort_by(|a, b| b.estimate.total_cmp(&a.estimate));
        ranked
    }
}

/// A fractional pair, as the pseudocosts see it.
struct Candidate {
    pair: Pair,
    /// How far the solution puts it together.
    share: f64,
    estimate: f64,
    is_reliable: bool,
}

/// The product of the two sides' rises, of which no more than the `gap` counts.
fn score(rises: [f64; 2], gap: f64) -> f64 {
    let least = LEAST_RISE * gap.abs() + 1e-9;
    rises.iter().map(|rise| rise.min(gap).max(least)).product()
}

/// One thread's buffers for trials.
#[derive(Default)]
pub(super) struct Brancher {
    probe: Basis,
    /// For each set, how many of the pair in hand it has.
    present: Vec<u8>,
}

impl Brancher {
    /// The best pair. `None` if the solution has no fractional pair that splits the list.
    pub(super) fn choose(
        &mut self,
        sets: &SetList,
        basis: &Basis,
        cutoff: f64,
        pseudocosts: &Mutex<Pseudocosts>,
        scratch: &mut Scratch,
    ) -> Option<Choice> {
        let gap = cutoff - basis.objective();
        let pairs = fractional_pairs(basis.solution(sets));
        let ranked = lock(pseudocosts).rank(pairs, gap);

        let mut best = None;
        let mut best_score = 0.0;
        let mut since_best = 0;
        for &Candidate {
            pair,
            share,
            estimate,
            is_reliable,
        } in ranked.iter().take(CANDIDATES)
        {
            self.count_present(sets, pair);
            if !self.present.contains(&1) {
                continue;
            }

            if is_reliable {
                if estimate > best_score {
                    best = Some(Choice {
                        pair,
                        together_first: share > 0.5,
                    });
                    best_score = estimate;
                }
                continue;
            }

            let apart = self.rise_without(2, sets, basis, cutoff, scratch);
            let together = self.rise_without(1, sets, basis, cutoff, scratch);
            lock(pseudocosts).learn(pair, [apart / share, together / (1.0 - share)]);

            since_best += 1;
            let score = score([apart, together], gap);
            if score > best_score {
                best = Some(Choice {
                    pair,
                    together_first: together <= apart,
                });
                best_score = score;
                since_best = 0;
            }
            let closes = |rise: f64| rise >= CLOSING_RISE * gap;
            if since_best >= LOOKAHEAD || closes(apart) && closes(together) {
                break;
            }
        }
        best
    }

    fn count_present(&mut self, sets: &SetList, (u, v): Pair) {
        let mut marks = [0u8; PADDED];
        marks[usize::from(u)] = 1;
        marks[usize::from(v)] = 1;
        self.present.resize(sets.len(), 0);
        sets.sum(&marks, 0, &mut self.present);
    }

    /// One side of a trial: how far a few pivots raise the objective, without the sets that have
    /// `banned` of the pair.
    fn rise_without(
        &mut self,
        banned: u8,
        sets: &SetList,
        basis: &Basis,
        cutoff: f64,
        scratch: &mut Scratch,
    ) -> f64 {
        self.probe.assign(basis);
        self.probe.ban(|set| self.present[set] == banned);
        self.probe.optimize(sets, cutoff, TRIAL_PIVOTS, scratch);
        scratch.spent +=
            (basis.bytes() / BYTES_PER_EFFORT + sets.len() / SETS_PER_EFFORT) as Effort;
        self.probe.objective() - basis.objective()
    }
}
