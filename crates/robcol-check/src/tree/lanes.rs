//! The search for stable sets on large kernels whose duals are worth only a few penalties. Prices
//! only rise as a set grows, so a branch can save no more than the sum of its negative prices.
//!
//! Prices and penalties are rounded down to 16-bit *lanes*, which add fast. An edge counts as the
//! highest value, and so does a sum that is higher. So no price is ever above the true one, and no
//! set is missed.

use multiversion::multiversion;

use super::groups::{Found, Groups, Wanted};
use crate::exact::{Exact, exact};
use crate::limits::Run;
use crate::verdict::Verdict;

/// With fewer groups, a cover with cliques is fast enough.
const MANY_GROUPS: usize = 64;
/// It is the faster search while the mean saving is at most this many median penalties.
const PENALTIES_PER_SAVING: i64 = 5;
/// Where one pair in this many is free, the sum of the negative prices is too weak a bound.
const FREE_FRACTION: usize = 3;
/// Up to this depth, every node looks at the stop signal. Deeper ones are many and short.
const POLLING_DEPTH: usize = 3;
/// No price is below −2 to this power. A sum of 4,000 of them fits in 32 bits.
const SAVING_BITS: u32 = 12;
/// Rows are added in blocks of this many lanes.
const BLOCK: usize = 16;

pub(super) struct Lanes<'a> {
    groups: &'a Groups<'a>,
    /// The groups that save, by increasing price.
    order: Vec<usize>,
    prices: Vec<i16>,
    /// Each has the highest value up to its own lane.
    rows: Vec<Vec<i16>>,
    /// A lane counts 2 to this power.
    shift: u32,
}

impl<'a> Lanes<'a> {
    /// `None` where another search is likely to be faster.
    pub(super) fn new(groups: &'a Groups<'a>, wanted: Wanted) -> Verdict<Option<Self>> {
        let mut order: Vec<_> = (0..groups.prices.len())
            .filter(|&g| groups.prices[g] < 0)
            .collect();
        order.sort_by_key(|&g| groups.prices[g]);

        let pairs = order.iter().flat_map(|&g| (0..g).map(move |h| (g, h)));
        let mut penalties: Vec<_> = pairs.filter_map(|(g, h)| groups.between(g, h)).collect();
        let free = penalties.iter().filter(|&&penalty| penalty == 0).count();
        if !wanted.only_saving
            || order.len() < MANY_GROUPS
            || free >= penalties.len() / FREE_FRACTION
        {
            return Ok(None);
        }

        let middle = penalties.len() / 2;
        let median = exact(*penalties.select_nth_unstable(middle).1);
        let total = Exact::sum(order.iter().map(|&g| groups.prices[g].into()));
        if (median * PENALTIES_PER_SAVING * order.len() + total).get()? < 0 {
            return Ok(None);
        }

        // Round everything down to lanes.
        let bits = groups.prices[order[0]]
            .unsigned_abs()
            .ilog2()
            .saturating_add(1);
        let shift = bits.saturating_sub(SAVING_BITS);
        let rounded = |value: i128| i16::try_from(value >> shift).unwrap_or(i16::MAX);
        let width = order.len().next_multiple_of(BLOCK);
        let mut prices: Vec<_> = order.iter().map(|&g| rounded(groups.prices[g])).collect();
        prices.resize(width, i16::MAX);

        let row = |(lane, &g): (usize, &usize)| {
            let later = |other: usize| if other > lane { order.get(other) } else { None };
            let entry = |other| later(other).and_then(|&h| groups.between(g, h));
            (0..width)
                .map(|other| entry(other).map_or(i16::MAX, rounded))
                .collect()
        };
        let rows = order.iter().enumerate().map(row).collect();
        Ok(Some(Self {
            groups,
            order,
            prices,
            rows,
            shift,
        }))
    }

    /// Calls `found` on the wanted sets.
    pub(super) fn search(&self, wanted: Wanted, found: Found, run: &Run) -> Verdict {
        run.all(self.order.len(), |lane| {
            let mut walk = Walk {
                lanes: self,
                found,
                run,
                most: wanted.most,
                set: Vec::new(),
                spare: Vec::new(),
            };
            let savings = self.prices[lane..]
                .iter()
                .map(|&price| i32::from(price.min(0)))
                .sum();
            extend(
                &mut walk,
                &self.prices,
                lane..lane.saturating_add(1),
                0,
                savings,
            )
        })
    }
}

struct Walk<'a> {
    lanes: &'a Lanes<'a>,
    found: Found<'a>,
    run: &'a Run<'a>,
    most: i128,
    set: Vec<usize>,
    spare: Vec<Vec<i16>>,
}

impl Walk<'_> {
    #[inline(always)]
    fn may_be_wanted(&self, cost: i32, savings: i32) -> bool {
        i128::from(cost.saturating_add(savings)) <= self.most >> self.lanes.shift
    }

    fn report(&mut self) -> Verdict {
        let groups = self.lanes.groups;
        let is_free = |(at, &g): (usize, &usize)| {
            self.set[..at]
                .iter()
                .all(|&h| groups.between(g, h).is_some())
        };
        if self.set.iter().enumerate().all(is_free) {
            let cost = groups.reduced_cost(&self.set)?;
            if cost <= self.most {
                self.most = (self.found)(&self.set, cost)?;
            }
        }
        Ok(())
    }
}

/// Visits the sets whose next member is in one of the `choices`. The set in hand costs `cost`, and
/// the lanes from the first choice on can add no less than `savings`.
#[multiversion(targets("x86_64+avx2"))]
fn extend(
    walk: &mut Walk,
    prices: &[i16],
    choices: std::ops::Range<usize>,
    cost: i32,
    mut savings: i32,
) -> Verdict {
    let lanes = walk.lanes;
    if walk.set.len() < POLLING_DEPTH || choices.start.is_multiple_of(BLOCK) {
        walk.run.poll()?;
    }

    let mut next = walk.spare.pop().unwrap_or_else(|| vec![0; prices.len()]);
    let room = lanes.groups.room(walk.set.iter().copied());
    for lane in choices.filter(|&lane| prices[lane] < 0) {
        if !walk.may_be_wanted(cost, savings) {
            break;
        }
        savings = savings.saturating_sub(prices[lane].into());

        let group = lanes.order[lane];
        let cost = cost.saturating_add(prices[lane].into());
        let later = add(prices, &lanes.rows[lane], &mut next, lane / BLOCK);
        if walk.may_be_wanted(cost, later) && lanes.groups.loads[group].fits(room) {
            walk.set.push(group);
            if walk.may_be_wanted(cost, 0) {
                walk.report()?;
            }
            extend(
                walk,
                &next,
                lane.saturating_add(1)..prices.len(),
                cost,
                later,
            )?;
            walk.set.pop();
        }
    }
    walk.spare.push(next);
    Ok(())
}

/// Writes the sums to `next`, from a block on, and returns the total of the negative ones.
#[inline(always)]
fn add(prices: &[i16], row: &[i16], next: &mut [i16], first_block: usize) -> i32 {
    let (prices, _) = prices.as_chunks::<BLOCK>();
    let (row, _) = row.as_chunks::<BLOCK>();
    let inputs = prices[first_block..].iter().zip(&row[first_block..]);

    let mut totals = [0i32; BLOCK];
    for ((prices, row), next) in inputs.zip(&mut next.as_chunks_mut::<BLOCK>().0[first_block..]) {
        *next = std::array::from_fn(|at| prices[at].saturating_add(row[at]));
        totals = std::array::from_fn(|at| totals[at].wrapping_add(next[at].min(0).into()));
    }
    totals.into_iter().fold(0, i32::wrapping_add)
}
