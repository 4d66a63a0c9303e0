//! Beam search for the lowest sets around each group. It grows them a member at a time, and keeps
//! the lowest of each size. Every group gets its own, however wrong its dual is.
//!
//! A set that must reach a least size would be led astray by high duals, whose penalties come later.
//! So there a group's price is shared among the pairs that it has in a class of the mean size.

use std::borrow::Cow;

use multiversion::multiversion;
use robcol_core::search::Effort;

use super::super::groups::{Groups, Index};
use super::super::pricing::Allowance;
use crate::workers::in_parallel;

/// Each group gets this many sets.
pub(super) const SETS_PER_GROUP: usize = 64;
/// Up to this many members a class, the beam is as wide as that.
const SMALL_CLASS: f64 = 4.0;
/// It is this many sets wider for each further member, up to a limit.
const WIDTH_PER_MEMBER: f64 = 32.0;
const MAX_WIDTH: usize = 192;
/// The keys of 2 to this power sets are remembered. A set that is forgotten may be in the beam
/// twice.
const SEEN_BITS: u32 = 12;
/// Prices are compared in blocks of this many.
const BLOCK: usize = 16;
/// Adding and comparing this many prices takes about as long as one annealing move.
const PRICES_PER_MOVE: usize = 64;
/// What it takes to extend a set, besides its prices, and to look at one child.
const SET_EFFORT: usize = 8;
const CHILD_EFFORT: Effort = 2;

/// The sets of one group, by increasing reduced cost.
pub(super) type Found = Vec<(f32, Vec<Index>)>;

/// What does not depend on the duals.
pub(super) struct Beam {
    /// Infinite on the diagonal, for conflicts and in the padding.
    rows: Vec<f32>,
    padded: usize,
    width: usize,
    /// No set is larger.
    largest: usize,
    /// With a least size, the share of a group's price in each of its pairs.
    pair_share: Option<f32>,
}

/// What the sets are ranked by as they grow, under one vector of duals.
struct Ranking<'a> {
    /// Each group's price in an empty set. It is infinite in the padding.
    prices: Vec<f32>,
    /// What the first member counts, and what each pair adds.
    first: Vec<f32>,
    rows: Cow<'a, [f32]>,
}

/// A set that the beam may go on with: one of the last size, and one more member.
#[derive(Clone, Copy)]
struct Child {
    cost: f32,
    /// Equal for equal sets.
    key: u64,
    parent: usize,
    member: usize,
}

impl Beam {
    pub(super) fn new(groups: &Groups, colors: usize) -> Self {
        let count = groups.count();
        let padded = count.next_multiple_of(BLOCK);
        let mut rows = vec![f32::INFINITY; count * padded];
        for (g, h) in groups.compatible_pairs() {
            rows[g * padded + h] = groups.row(g)[h] as f32;
            rows[h * padded + g] = groups.row(g)[h] as f32;
        }

        let size = count as f64 / colors as f64;
        let width = SETS_PER_GROUP + (WIDTH_PER_MEMBER * (size - SMALL_CLASS).max(0.0)) as usize;
        // Far above the mean size, and yet a limit where growing never stops paying.
        let largest = 3 * size as usize + 4;
        Self {
            rows,
            padded,
            width: width.min(MAX_WIDTH),
            largest,
            pair_share: groups
                .has_least()
                .then(|| 1.0 / (size as f32 - 1.0).max(1.0)),
        }
    }

    fn ranking(&self, groups: &Groups, duals: &[f64]) -> Ranking<'_> {
        let price = |(&inner, dual): (&i64, &f64)| (inner as f64 - dual) as f32;
        let mut prices: Vec<_> = groups.inner.iter().zip(duals).map(price).collect();
        prices.resize(self.padded, f32::INFINITY);

        let mut first = prices.clone();
        let mut rows = Cow::Borrowed(&self.rows[..]);
        if let Some(share) = self.pair_share {
            first[..groups.count()].fill(0.0);
            for (row, own) in rows.to_mut().chunks_mut(self.padded).zip(&prices) {
                for (pair, other) in row.iter_mut().zip(&prices) {
                    *pair += share * (own + other);
                }
            }
        }
        Ranking {
            prices,
            first,
            rows,
        }
    }

    /// The reduced cost of a set of this rank, unless it is short.
    #[inline(always)]
    fn reduced_cost(
        &self,
        groups: &Groups,
        ranking: &Ranking,
        set: &[Index],
        rank: f32,
    ) -> Option<f32> {
        let Some(share) = self.pair_share else {
            return Some(rank);
        };
        let prices: f32 = set.iter().map(|&g| ranking.prices[usize::from(g)]).sum();
        let counted = share * (set.len() - 1) as f32;
        groups
            .has_right_size(set)
            .then_some(rank + (1.0 - counted) * prices)
    }

    /// The sets of every group, and the effort.
    pub(super) fn search(
        &self,
        groups: &Groups,
        duals: &[f64],
        allowance: Allowance,
    ) -> (Vec<Found>, Effort) {
        let ranking = self.ranking(groups, duals);

        let mut found = vec![Found::new(); groups.count()];
        let per_thread = groups.count().div_ceil(allowance.threads);
        let chunks = found.chunks_mut(per_thread).zip((0..).step_by(per_thread));
        let spent = in_parallel(chunks, allowance.threads, |(chunk, first)| {
            let mut levels = [0, 1].map(|_| vec![0.0; self.width * self.padded]);
            let mut spent = 0;
            for (found, start) in chunk.iter_mut().zip(first..) {
                if allowance.stop.is_raised() {
                    break;
                }
                spent += grow(self, groups, &ranking, start, &mut levels, found);
            }
            spent
        });
        (found, spent.into_iter().sum())
    }
}

/// Keeps the `count` lowest. Returns the cost that a new one would have to beat.
fn keep_lowest(children: &mut Vec<Child>, count: usize) -> f32 {
    if children.len() <= count {
        return f32::INFINITY;
    }
    let to_beat = children
        .select_nth_unstable_by(count, |a, b| a.cost.total_cmp(&b.cost))
        .1
        .cost;
    children.truncate(count);
    to_beat
}

/// A hash of one member. A set's key is the sum of its members'.
fn key(member: usize) -> u64 {
    let spread = (member as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (spread ^ spread >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

/// Fills `found` with the sets around `start`, and returns what it spent. `levels` has room for the
/// prices of the sets of two sizes.
#[multiversion(targets("x86_64+avx2"))]
fn grow(
    beam: &Beam,
    groups: &Groups,
    ranking: &Ranking,
    start: usize,
    levels: &mut [Vec<f32>; 2],
    found: &mut Found,
) -> Effort {
    let padded = beam.padded;
    let [parents_prices, own_prices] = levels;
    parents_prices[..padded].copy_from_slice(&ranking.first);
    let mut parents = vec![Vec::new()];
    let mut level = vec![Child {
        cost: ranking.first[start],
        key: 0,
        parent: 0,
        member: start,
    }];
    let mut spent = 0;
    let mut seen = vec![0; 1 << SEEN_BITS];
    let has_anchors = groups.loads.iter().any(|load| load.count == 0);

    for _ in 0..beam.largest {
        let with_member =
            |child: &Child| [&parents[child.parent], &[child.member as Index][..]].concat();
        let sets: Vec<Vec<Index>> = level.iter().map(with_member).collect();
        let worst = found
            .get(SETS_PER_GROUP - 1)
            .map_or(f32::INFINITY, |worst| worst.0);
        let mut is_paying = false;
        for (child, set) in level.iter().zip(&sets) {
            match beam.reduced_cost(groups, ranking, set, child.cost) {
                Some(cost) if cost >= worst => continue,
                Some(cost) => found.push((cost, set.clone())),
                None => {}
            }
            is_paying = true;
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.truncate(SETS_PER_GROUP);
        // Once growing has stopped paying, larger sets are only worse.
        if !is_paying {
            break;
        }

        let mut children = Vec::new();
        let mut to_beat = f32::INFINITY;
        for (parent, (state, own)) in level.iter().zip(own_prices.chunks_mut(padded)).enumerate() {
            let room = groups.room(&sets[parent]).unwrap_or_default();
            if groups.has_least() && room.count == 0 && !has_anchors {
                continue;
            }

            let before = &parents_prices[state.parent * padded..][..padded];
            let row = &ranking.rows[state.member * padded..][..padded];
            for ((price, before), penalty) in own.iter_mut().zip(before).zip(row) {
                *price = before + penalty;
            }

            for (block, first) in own.as_chunks::<BLOCK>().0.iter().zip((0..).step_by(BLOCK)) {
                let dearest = to_beat - state.cost;
                // Most blocks hold no child, and this first look vectorizes.
                if !block
                    .iter()
                    .fold(false, |any, &price| any | (price < dearest))
                {
                    continue;
                }
                for (member, &price) in (first..).zip(block).filter(|(_, price)| **price < dearest)
                {
                    let key = state.key.wrapping_add(key(member));
                    let slot = &mut seen[(key >> (u64::BITS - SEEN_BITS)) as usize];
                    if std::mem::replace(slot, key) != key && groups.loads[member].fits(room) {
                        children.push(Child {
                            cost: state.cost + price,
                            key,
                            parent,
                            member,
                        });
                    }
                    spent += CHILD_EFFORT;
                }
                if children.len() >= 2 * beam.width {
                    to_beat = to_beat.min(keep_lowest(&mut children, beam.width));
                }
            }
            spent += (SET_EFFORT + padded / PRICES_PER_MOVE) as u64;
        }

        keep_lowest(&mut children, beam.width);
        children.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
        std::mem::swap(parents_prices, own_prices);
        parents = sets;
        level = children;
    }
    spent
}
