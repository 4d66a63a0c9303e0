//! Choosing the pair to branch on. Strong branching tries the most promising pairs with a few
//! pivots, and what it sees becomes the pseudocosts that say which pairs are promising.

use std::collections::HashMap;
use std::sync::Mutex;

use super::groups::Index;
use super::sets::{PADDED, SetList};
use super::simplex::{Basis, Scratch};
use crate::workers::lock;

/// At most this many pairs are looked at, and none once this many in a row were no better.
const CANDIDATES: usize = 16;
const LOOKAHEAD: usize = 5;
/// The pivots that one side of a trial gets.
const TRIAL_PIVOTS: usize = 30;
/// A pair that has had this many trials is judged by its pseudocosts alone. That is about three
/// times as fast as always trying, for half as many nodes again.
const RELIABLE: f64 = 5.0;
/// A mean is over about this many of the latest trials.
const REMEMBERED: f64 = 1_000.0;

pub(super) type Pair = (Index, Index);

/// The pairs that a solution puts together only in part, with that part.
pub(super) fn fractional_pairs<'a>(
    solution: impl Iterator<Item = (&'a [Index], f64)>,
) -> Vec<(Pair, f64)> {
    let mut shares = Vec::new();
    for (set, value) in solution.filter(|&(_, value)| value < 1.0 - 1e-6) {
        for (at, &v) in set.iter().enumerate() {
            shares.extend(set[..at].iter().map(|&u| ((u.min(v), u.max(v)), value)));
        }
    }
    shares.sort_by_key(|&(pair, _)| pair);
    let totals = shares
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().map(|share| share.1).sum()));
    totals.filter(|&(_, total)| total < 1.0 - 1e-5).collect()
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
        (0..2).for_each(|side| self.rates[side] += weight * (rates[side] - self.rates[side]));
    }
}

/// What trials have shown. All threads and all trees of an instance share it.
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
}

/// One thread's buffers for trials.
#[derive(Default)]
pub(super) struct Brancher {
    probe: Basis,
    present: Vec<u8>,
}

impl Brancher {
    /// The best pair, and whether to search its `together` side first. `None` if the solution has
    /// no fractional pair that splits the list.
    pub(super) fn choose(
        &mut self,
        sets: &SetList,
        basis: &Basis,
        cutoff: f64,
        pseudocosts: &Mutex<Pseudocosts>,
        scratch: &mut Scratch,
    ) -> Option<(Pair, bool)> {
        let (objective, room) = (basis.objective(), cutoff - basis.objective());
        let floor = 1e-4 * room.abs() + 1e-9;
        let score =
            |rises: [f64; 2]| rises.iter().map(|rise| rise.min(room).max(floor)).product::<f64>();
        let (pairs, known) = (fractional_pairs(basis.solution(sets)), lock(pseudocosts));
        let mut ranked: Vec<_> = pairs
            .into_iter()
            .map(|(pair, share)| {
                let own = known.by_pair.get(&pair);
                let (rates, reliable) = (
                    own.unwrap_or(&known.overall).rates,
                    own.is_some_and(|own| own.count >= RELIABLE),
                );
                let unseen = if known.overall.count == 0.0 { room / 8.0 } else { 0.0 };
                (
                    score([(rates[0] + unseen) * share, (rates[1] + unseen) * (1.0 - share)]),
                    pair,
                    share,
                    reliable,
                )
            })
            .collect();
        drop(known);
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut best_score, mut since_best) = (None, 0.0, 0);
        let mut marks = [0u8; PADDED];
        self.present.resize(sets.len(), 0);
        for &(estimate, pair, share, reliable) in ranked.iter().take(CANDIDATES) {
            (marks[pair.0 as usize], marks[pair.1 as usize]) = (1, 1);
            sets.sum(&marks, 0, &mut self.present);
            (marks[pair.0 as usize], marks[pair.1 as usize]) = (0, 0);
            if !self.present.contains(&1) {
                continue;
            }
            if reliable {
                if estimate > best_score {
                    (best, best_score) = (Some((pair, share > 0.5)), estimate);
                }
                continue;
            }
            let rises = [2, 1].map(|banned| {
                self.probe.assign(basis);
                self.probe.ban(|set| self.present[set] == banned);
                self.probe.optimize(sets, cutoff, TRIAL_PIVOTS, scratch);
                scratch.work += (basis.bytes() / 600 + sets.len() / 10) as u64;
                self.probe.objective() - objective
            });
            let rates = [rises[0] / share, rises[1] / (1.0 - share)];
            lock(pseudocosts).learn(pair, rates);
            since_best += 1;
            if score(rises) > best_score {
                (best, best_score, since_best) =
                    (Some((pair, rises[1] <= rises[0])), score(rises), 0);
            }
            if since_best >= LOOKAHEAD || rises.iter().all(|&rise| rise >= 0.999 * room) {
                break;
            }
        }
        best
    }
}
