//! The search for the least reduced cost on large kernels whose duals are worth only a few
//! penalties. A set's candidates are then soon few, so it bounds a branch by the plain sum of their
//! savings. All prices are one row of 16-bit *lanes*, and adding a group adds its row of penalties:
//! a few vector instructions.
//!
//! Prices and penalties are rounded down, so no set is missed. Those found are scored again
//! exactly.

use multiversion::multiversion;
use robcol_core::search::Effort;

use super::super::groups::{Groups, Index};
use super::Pricing;

/// It suits while the mean saving is at most this many typical penalties.
const PENALTIES_PER_SAVING: f64 = 5.0;
/// The greatest saving is below 2 to this power, so that an edge's lane stays far above 0.
const SAVING_BITS: u32 = 12;
/// Rows are added in blocks of this many lanes.
const BLOCK: usize = 16;
/// Adding this many blocks takes about as long as one annealing move.
const BLOCKS_PER_MOVE: u64 = 8;
/// Besides its row, a step takes as long as this many blocks.
const STEP_BLOCKS: u64 = 16;
/// Looking through this many lanes takes as long as one.
const LANES_PER_SCAN: u64 = 4;
/// What it takes to start on a branch.
const BRANCH_EFFORT: Effort = 20;

pub(super) struct Lanes {
    /// The groups, by increasing price.
    order: Vec<Index>,
    prices: Vec<i16>,
    /// Each has the highest value up to its own lane, and for conflicts.
    rows: Vec<i16>,
    /// A lane counts 2 to this power working units.
    shift: u32,
}

/// The sets that add some lanes from `from` on to the `chosen` ones.
#[derive(Default)]
pub(super) struct Branch {
    chosen: Vec<usize>,
    from: usize,
}

impl Lanes {
    /// `None` where another search is likely to be faster.
    pub(super) fn new(groups: &Groups, duals: &[i64]) -> Option<Self> {
        let count = groups.count();
        let price = |g: usize| groups.inner[g] - duals[g];
        let savings = (0..count).map(|g| (-price(g)).max(0));
        let mean = savings.clone().map(|saving| saving as f64).sum::<f64>() / count as f64;
        if mean > PENALTIES_PER_SAVING * groups.typical_between as f64 {
            return None;
        }

        let shift = (savings.max()?.max(1).ilog2() + 1).saturating_sub(SAVING_BITS);
        let rounded = |value: i64| (value >> shift).min(i16::MAX.into()) as i16;
        let mut order: Vec<_> = (0..count as Index).collect();
        order.sort_by_key(|&g| price(g.into()));
        let width = count.next_multiple_of(BLOCK);
        let mut prices: Vec<_> = order.iter().map(|&g| rounded(price(g.into()))).collect();
        prices.resize(width, i16::MAX);

        let mut rows = vec![i16::MAX; count * width];
        for (lane, (row, &g)) in rows.chunks_mut(width).zip(&order).enumerate() {
            let penalties = groups.row(g.into());
            let conflicts = &groups.conflicts[usize::from(g)];
            for (entry, &h) in row.iter_mut().zip(&order).skip(lane + 1) {
                if !conflicts.contains(h.into()) {
                    *entry = rounded(penalties[usize::from(h)]);
                }
            }
        }
        Some(Self {
            order,
            prices,
            rows,
            shift,
        })
    }

    /// Calls `found` on the branch's sets that may be wanted, and takes its answer as the new
    /// limit. Returns what it spent, and what is left of the branch once `effort` is spent.
    pub(super) fn search(
        &self,
        Pricing { groups, wanted, .. }: Pricing,
        branch: Branch,
        effort: Effort,
        found: &mut dyn FnMut(&[Index]) -> i64,
    ) -> (u64, Vec<Branch>) {
        let mut search = LaneSearch {
            lanes: self,
            groups,
            found,
            most: wanted >> self.shift,
            set: branch.chosen.iter().map(|&lane| self.order[lane]).collect(),
            chosen: branch.chosen,
            levels: Vec::new(),
            blocks: 0,
            allowed_blocks: effort.saturating_mul(BLOCKS_PER_MOVE),
            left: Vec::new(),
        };

        let mut prices = self.prices.clone();
        let mut cost = 0;
        for &lane in &search.chosen {
            cost += i64::from(prices[lane]);
            for (price, &penalty) in prices.iter_mut().zip(self.row(lane)) {
                *price = price.saturating_add(penalty);
            }
        }

        let savings = prices[branch.from..]
            .iter()
            .map(|&price| i64::from(price.min(0)))
            .sum();
        extend(&mut search, &prices, branch.from, cost, savings);
        search.left.reverse();
        (search.blocks / BLOCKS_PER_MOVE + BRANCH_EFFORT, search.left)
    }

    #[inline(always)]
    fn row(&self, lane: usize) -> &[i16] {
        &self.rows[lane * self.prices.len()..][..self.prices.len()]
    }
}

struct LaneSearch<'a> {
    lanes: &'a Lanes,
    groups: &'a Groups,
    found: &'a mut dyn FnMut(&[Index]) -> i64,
    /// Rounded as the lanes are.
    most: i64,
    chosen: Vec<usize>,
    /// The groups of the chosen lanes.
    set: Vec<Index>,
    /// Spare rows of prices.
    levels: Vec<Vec<i16>>,
    blocks: u64,
    allowed_blocks: u64,
    /// What there was no effort for, deepest first.
    left: Vec<Branch>,
}

/// Extends the chosen set, of reduced cost `cost`. The lanes from `from` on can add no less than
/// `savings`.
#[multiversion(targets("x86_64+avx2"))]
fn extend(search: &mut LaneSearch, prices: &[i16], from: usize, cost: i64, mut savings: i64) {
    let lanes = search.lanes;
    let mut next = search.levels.pop().unwrap_or_else(|| vec![0; prices.len()]);
    let room = search.groups.room(&search.set).unwrap_or_default();

    for (lane, &price) in prices.iter().enumerate().skip(from) {
        if price >= 0 {
            continue;
        }
        if cost + savings > search.most {
            break;
        }
        if search.blocks > search.allowed_blocks {
            search.left.push(Branch {
                chosen: search.chosen.clone(),
                from: lane,
            });
            break;
        }

        // A first bound takes the later savings as they are.
        savings -= i64::from(price);
        let cost = cost + i64::from(price);
        let group = lanes.order[lane];
        if cost + savings > search.most || !search.groups.loads[usize::from(group)].fits(room) {
            continue;
        }

        // A second takes them with this group's penalties.
        let first = lane / BLOCK * BLOCK;
        let later = add(
            &prices[first..],
            &lanes.row(lane)[first..],
            &mut next[first..],
        );
        search.blocks += STEP_BLOCKS + ((prices.len() - first) / BLOCK) as u64;
        if cost + later > search.most {
            continue;
        }

        search.chosen.push(lane);
        search.set.push(group);
        if cost <= search.most {
            search.most = (search.found)(&search.set) >> lanes.shift;
        }
        search.blocks += STEP_BLOCKS + (prices.len() - first) as u64 / LANES_PER_SCAN;
        extend(search, &next, lane + 1, cost, later);
        search.chosen.pop();
        search.set.pop();
    }
    search.levels.push(next);
}

/// Writes the sums to `next`, and returns the total of the negative ones.
#[inline(always)]
fn add(prices: &[i16], row: &[i16], next: &mut [i16]) -> i64 {
    let mut totals = [0i32; BLOCK];
    let inputs = prices
        .as_chunks::<BLOCK>()
        .0
        .iter()
        .zip(row.as_chunks::<BLOCK>().0);
    for ((prices, row), next) in inputs.zip(next.as_chunks_mut::<BLOCK>().0) {
        *next = std::array::from_fn(|at| prices[at].saturating_add(row[at]));
        totals = std::array::from_fn(|at| totals[at].wrapping_add(next[at].min(0).into()));
    }
    totals.into_iter().fold(0, i32::wrapping_add).into()
}
