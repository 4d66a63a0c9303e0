//! The exact search that counts what the added vertices pay each other.
//!
//! Groups have *ranks*, by their place in the order of a [`super::table::Table`], and a set grows
//! from high ranks to low ones. If it may still take groups below rank i, it can save no more than
//! the best, over t, of its t lowest prices plus the table's T(i, t).
//!
//! That bound is worked out for 15 children at once, one in each lane of a vector; lane 0 is for
//! taking none of them. Values are rounded down to 32 bits, so the search can find too much, but
//! never too little.

use std::array::from_fn;

use multiversion::multiversion;
use robcol_core::search::Effort;

use robcol_core::search::Load;

use super::super::groups::{Groups, Index};

/// With this many groups and [`MAX_VALUE`], any sum along a row is below [`BLOCKED`].
pub(super) const MAX_GROUPS: usize = 200;
/// No rounded penalty, slope or first price is further from 0.
pub(super) const MAX_VALUE: i32 = 1 << 21;
/// No threshold is higher, so that costs stay within 31 bits.
const MAX_THRESHOLD: i64 = 1 << 28;
/// The penalty of an edge, and the highest price.
const EDGE: i32 = 1 << 29;
/// Only an edge raises a price to this.
const BLOCKED: i32 = EDGE - MAX_VALUE;
/// A bit in `penalties` that keeps a group from being a candidate of children below it.
const ABOVE: i32 = 1 << 30;
const LANES: usize = 16;
/// One pass over the candidates finds this many of the lowest prices.
const PASS: usize = 4;
/// What it takes to start on a branch.
const BRANCH_EFFORT: Effort = 20;
/// A level takes this many vector steps besides one for each rank, and a pass this many besides one
/// for each candidate.
const LEVEL_STEPS: usize = 24;
const PASS_STEPS: usize = 8;
const STEPS_PER_EFFORT: u64 = 14;

type Lanes = [i32; LANES];

/// Lane 0 is treated apart by masks: a branch on the lane would keep the compiler from vectorizing.
const FIRST_LANE: Lanes = [!0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// A vector that does not straddle two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Lanes);

/// Rows are indexed by rank + [`LANES`], so that a vector can start below rank 0.
#[derive(Clone)]
pub(in super::super) struct Dolls {
    /// The group at each rank.
    pub(super) order: Vec<Index>,
    /// One rounded unit is 2 to this power working units.
    shift: u32,
    stride: usize,
    penalties: Vec<i32>,
    /// Row t has T(i, t + 1) − T(i, t) for the groups below each rank.
    slopes: Vec<i32>,
    /// Row t has the least slope from t on.
    least_slopes: Vec<i32>,
}

/// The sets that add some of the ranks below `limit` to `chosen`.
#[derive(Clone)]
pub(super) struct Branch {
    pub(super) chosen: Vec<Index>,
    pub(super) limit: usize,
}

pub(super) struct Query<'a> {
    /// Each rank's price in an empty set.
    pub(super) prices: &'a [i32],
    /// Sets with a reduced cost up to this are wanted.
    pub(super) most: i32,
    /// A set of least reduced cost needs no group that saves nothing.
    pub(super) only_saving: bool,
    pub(super) max_size: usize,
    /// Each rank's load, and the capacity, if sets must fit in one.
    pub(super) limit: Option<(&'a [Load], Load)>,
}

/// One level of the depth-first search.
struct Level {
    cost: i32,
    /// The children in hand are the 15 ranks below this.
    limit: usize,
    /// The lanes that are still to be searched.
    hopeful: u32,
}

impl Dolls {
    /// Its slopes are all 0 until they are set.
    pub(super) fn new(groups: &Groups, order: Vec<Index>, shift: u32) -> Self {
        let stride = order.len() + 2 * LANES;
        let mut penalties = vec![ABOVE; order.len() * stride];
        for (a, &g) in order.iter().enumerate() {
            let row = groups.row(g.into());
            let conflicts = &groups.conflicts[usize::from(g)];
            for (b, &h) in order.iter().enumerate() {
                let penalty = if g == h || conflicts.contains(h.into()) {
                    EDGE
                } else {
                    (row[usize::from(h)] >> shift).min(MAX_VALUE.into()) as i32
                };
                penalties[a * stride + b + LANES] = if a > b { penalty | ABOVE } else { penalty };
            }
        }

        let slopes = vec![0; (order.len() + PASS + 1) * stride];
        Self {
            order,
            shift,
            stride,
            penalties,
            least_slopes: slopes.clone(),
            slopes,
        }
    }

    /// Sets the table's slopes, from t = 0, for the groups below `rank`.
    pub(super) fn set_slopes(&mut self, rank: usize, slopes: &[i32]) {
        let mut least = MAX_VALUE;
        for t in (0..=self.order.len() + PASS).rev() {
            let slope = slopes.get(t).copied().unwrap_or(MAX_VALUE);
            least = least.min(slope);
            self.slopes[t * self.stride + rank + LANES] = slope;
            self.least_slopes[t * self.stride + rank + LANES] = least;
        }
    }

    /// Each rank's rounded price, unless one of them or the threshold `most` is out of range.
    pub(super) fn prices(&self, groups: &Groups, duals: &[i64], most: i64) -> Option<Vec<i32>> {
        if most >> self.shift > MAX_THRESHOLD {
            return None;
        }
        let price = |&group: &Index| {
            let price =
                (groups.inner[usize::from(group)] - duals[usize::from(group)]) >> self.shift;
            (price >= (-MAX_VALUE).into()).then_some(price.min(MAX_VALUE.into()) as i32)
        };
        self.order.iter().map(price).collect()
    }

    /// A threshold in rounded units.
    pub(super) fn rounded(&self, most: i64) -> i32 {
        (most >> self.shift).max((-EDGE).into()) as i32
    }

    /// Calls `found` on the wanted sets of ranks, with their rounded costs, and takes its answer as
    /// the new threshold. Returns what it spent, and what is left of the branch once `effort` is
    /// spent.
    pub(super) fn search(
        &self,
        query: Query,
        branch: Branch,
        effort: Effort,
        found: &mut dyn FnMut(&[Index], i32) -> i32,
    ) -> (Effort, Vec<Branch>) {
        search(self, query, branch, effort, found)
    }

    /// The prices of the ranks below `rank` once it has joined the set.
    #[inline(always)]
    fn raise(&self, prices: &[i32], rank: usize, raised: &mut [i32]) {
        let row = &self.penalties[rank * self.stride..];
        for at in (LANES..rank + LANES).step_by(LANES) {
            let prices = lanes(prices, at);
            let penalties = lanes(row, at);
            let sum: Lanes = from_fn(|l| (prices[l] + (penalties[l] & !ABOVE)).min(EDGE));
            raised[at..at + LANES].copy_from_slice(&sum);
        }
    }

    /// A level's entries of a table. Lane 0 keeps the rank that it stands on as a candidate, so it
    /// needs the entry of lane 1.
    #[inline(always)]
    fn level(&self, table: &[i32], t: usize, limit: usize) -> Lanes {
        let at = t * self.stride + limit;
        let entries = lanes(table, at);
        from_fn(|l| (entries[l] & !FIRST_LANE[l]) | (table[at + 1] & FIRST_LANE[l]))
    }

    /// A bit for each lane in which a set might be wanted, and the effort. Lane l adds the rank
    /// `limit` − 16 + l, and then up to `more` − 1 lower ones.
    #[inline(always)]
    fn hopeful_lanes(
        &self,
        query: &Query,
        prices: &[i32],
        &Level { cost, limit, .. }: &Level,
        more: usize,
        candidates: &mut [Aligned],
    ) -> (u32, u64) {
        let own = lanes(prices, limit);
        let own: Lanes = from_fn(|l| own[l] & !FIRST_LANE[l]);
        let ceiling = if query.only_saving { 0 } else { BLOCKED };
        let allowed = negative(from_fn(|l| own[l] - ceiling)) & !1 | u32::from(limit >= LANES);
        if allowed == 0 || more == 0 {
            return (0, 1);
        }

        // What each lower rank that saves something would save, in each lane.
        let counted: Lanes = from_fn(|l| ABOVE | !FIRST_LANE[l]);
        let mut count = 0;
        for (rank, &price) in prices[LANES..LANES + limit - 1].iter().enumerate() {
            let penalties = lanes(&self.penalties, rank * self.stride + limit);
            candidates[count].0 = from_fn(|l| (penalties[l] & counted[l]) + price.min(0));
            count += usize::from(price < 0);
        }

        // Add the lowest prices in turn, each with the table's slope, and keep the best total.
        let room: Lanes = from_fn(|l| more as i32 + !FIRST_LANE[l]);
        let mut sum: Lanes = from_fn(|l| cost + own[l]);
        let mut best = sum;
        let mut steps = LEVEL_STEPS + limit;
        for first in (0..more.min(count)).step_by(PASS) {
            // Each candidate sinks through the lowest so far, and what it displaces is left for the
            // next pass. The first ones displace only zeros.
            let mut lowest = [[0; LANES]; PASS];
            for Aligned(candidate) in &mut candidates[first..count] {
                let mut sinking = *candidate;
                for kept in &mut lowest {
                    let lower = from_fn(|l| kept[l].min(sinking[l]));
                    sinking = from_fn(|l| kept[l].max(sinking[l]));
                    *kept = lower;
                }
                *candidate = sinking;
            }
            steps += PASS_STEPS + count - first;

            for (t, price) in (first..).zip(&lowest) {
                let slope = self.level(&self.slopes, t, limit);
                sum = from_fn(|l| sum[l] + price[l] + slope[l]);
                best = from_fn(|l| {
                    if (t as i32) < room[l] {
                        best[l].min(sum[l])
                    } else {
                        best[l]
                    }
                });
            }

            let slope = self.level(&self.least_slopes, first + PASS, limit);
            // A lane is undecided if it is above the threshold, and can still fall.
            let undecided = negative(from_fn(|l| {
                (lowest[PASS - 1][l] + slope[l]) & (query.most - best[l])
            }));
            if allowed & undecided == 0 {
                break;
            }
        }
        (
            allowed & !negative(from_fn(|l| query.most - best[l])),
            steps as u64 / STEPS_PER_EFFORT,
        )
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl+lzcnt", "x86_64+avx2+lzcnt"))]
fn search<'a>(
    dolls: &Dolls,
    mut query: Query<'a>,
    Branch { mut chosen, limit }: Branch,
    effort: Effort,
    found: &mut dyn FnMut(&[Index], i32) -> i32,
) -> (u64, Vec<Branch>) {
    let stride = dolls.stride;
    // One row of prices for each size of set.
    let mut prices = vec![EDGE; (chosen.len() + 1) * stride];
    prices[LANES..][..query.prices.len()].copy_from_slice(query.prices);
    let mut cost = 0;
    for (depth, &rank) in chosen.iter().enumerate() {
        let (current, next) = prices[depth * stride..].split_at_mut(stride);
        cost += current[usize::from(rank) + LANES];
        dolls.raise(current, rank.into(), next);
        block_too_large(&query, &chosen[..=depth], next);
    }

    let mut candidates = vec![Aligned([0; LANES]); limit];
    let mut path: Vec<Level> = Vec::new();
    let mut level = Level {
        cost,
        limit,
        hopeful: 0,
    };
    let mut spent = BRANCH_EFFORT;
    let base = chosen.len();
    loop {
        let more = query.max_size - chosen.len();
        let current = &prices[chosen.len() * stride..];
        let (hopeful, steps) = dolls.hopeful_lanes(&query, current, &level, more, &mut candidates);
        level.hopeful = hopeful;
        spent += steps;

        // Back up to a level that has a hopeful lane, and take its highest.
        while level.hopeful == 0 {
            let Some(parent) = path.pop() else {
                return (spent, Vec::new());
            };
            level = parent;
            chosen.pop();
        }
        let lane = level.hopeful.ilog2() as usize;
        level.hopeful ^= 1 << lane;
        if lane == 0 {
            // None of these children: on to the next lower ones.
            level.limit -= LANES - 1;
            continue;
        }

        let rank = level.limit + lane - LANES;
        if prices.len() < (chosen.len() + 2) * stride {
            prices.resize(prices.len() + stride, EDGE);
        }
        let (current, next) = prices[chosen.len() * stride..].split_at_mut(stride);
        let cost = level.cost + current[rank + LANES];
        dolls.raise(current, rank, next);
        chosen.push(rank as Index);
        block_too_large(&query, &chosen, next);
        if cost <= query.most {
            query.most = found(&chosen, cost);
        }
        path.push(std::mem::replace(
            &mut level,
            Level {
                cost,
                limit: rank,
                hopeful: 0,
            },
        ));

        if spent > effort {
            // Each level has still to try the ranks below the one that it chose.
            let unfinished = path
                .iter()
                .zip(base..)
                .filter(|(level, _)| level.hopeful != 0);
            let mut left: Vec<_> = unfinished
                .map(|(_, size)| Branch {
                    chosen: chosen[..size].to_vec(),
                    limit: chosen[size].into(),
                })
                .collect();
            left.push(Branch {
                chosen,
                limit: rank,
            });
            return (spent, left);
        }
    }
}

/// Gives the price of an edge to the ranks for which the chosen ones leave no room.
#[inline(always)]
fn block_too_large(query: &Query, chosen: &[Index], prices: &mut [i32]) {
    let Some((loads, capacity)) = query.limit else {
        return;
    };
    let room = capacity
        - chosen
            .iter()
            .map(|&rank| loads[usize::from(rank)])
            .sum::<Load>();
    for (price, &load) in prices[LANES..].iter_mut().zip(loads) {
        *price = if load.fits(room) { *price } else { EDGE };
    }
}

#[inline(always)]
fn lanes(values: &[i32], at: usize) -> Lanes {
    let window = &values[at..at + LANES];
    from_fn(|l| window[l])
}

/// A bit for each lane that is negative.
#[inline(always)]
fn negative(values: Lanes) -> u32 {
    let bits: Lanes = from_fn(|l| (values[l] >> 31) & (1 << l));
    bits.into_iter().sum::<i32>() as u32
}
