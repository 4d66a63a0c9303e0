//! The search for stable sets where classes have a least size.
//!
//! Take the sets of t groups. Share each group's price evenly among its t − 1 pairs, so that a
//! set's reduced cost is the *weight* of its pairs. *Peel* a set by taking out the member whose pairs
//! weigh most, the later of two on a tie. That never raises the mean weight of a pair. So every
//! wanted set grows, in just one way, through sets whose mean is as low as its own must be.
//!
//! Weights are rounded down and capped, so the search can find too much, but never too little.

use multiversion::multiversion;

use super::groups::{Found, Groups};
use crate::exact::exact;
use crate::limits::Run;
use crate::verdict::Verdict;

/// The pairs of one member weigh no more than this, either way.
const MAX_DEGREE: i32 = 1 << 29;
/// What a group weighs with itself, which keeps it from joining twice.
const MEMBER: i32 = 2 * MAX_DEGREE + 1;
/// The stop signal is polled after this many sets.
const SETS_PER_POLL: u32 = 1 << 10;

/// The weights for the sets of one size.
struct Weights {
    size: usize,
    /// A weight counts 2 to this power.
    shift: u32,
    rows: Vec<Vec<i32>>,
}

struct Walk<'a> {
    groups: &'a Groups<'a>,
    weights: &'a Weights,
    found: Found<'a>,
    run: &'a Run<'a>,
    most: i128,
    set: Vec<usize>,
    /// For each size up to the set's, what each group weighs with those first members.
    degrees: Vec<Vec<i32>>,
    visits: u32,
}

/// Calls `found` on each set that has the least size, fits, and has a reduced cost up to `most`.
pub(super) fn search(groups: &Groups, most: i128, found: Found, run: &Run) -> Verdict {
    let count = groups.prices.len();
    for size in sizes(groups) {
        run.poll()?;
        let weights = Weights::new(groups, size)?;
        run.all(count, |first| {
            let mut walk = Walk {
                groups,
                weights: &weights,
                found,
                run,
                most,
                set: Vec::new(),
                degrees: vec![vec![0; count]],
                visits: 0,
            };
            add(&mut walk, first, 0)
        })?;
    }
    Ok(())
}

/// The numbers of groups that a set might have.
#[expect(
    clippy::arithmetic_side_effects,
    reason = "there are at most 4,000 groups, and all loads together are under 2^46"
)]
fn sizes(groups: &Groups) -> impl Iterator<Item = usize> {
    let all = 0..groups.loads.len();
    let (weightless, others): (Vec<_>, Vec<_>) = all.partition(|&g| groups.loads[g].count == 0);
    let mut counts: Vec<_> = others.iter().map(|&g| groups.loads[g].count).collect();
    counts.sort_unstable();

    // The fewest are the largest ones, and the most the smallest.
    let mut total = 0;
    let too_few = counts.iter().rev().take_while(|&&count| {
        total += count;
        total < groups.least
    });
    let fewest = too_few.count() + 1;
    let mut total = 0;
    let fitting = counts.iter().take_while(|&&count| {
        total += count;
        total <= groups.capacity.count
    });
    let most = fitting.count();

    // Anchors count for nothing, but are a clique.
    let is_apart = |&g: &usize| {
        weightless
            .iter()
            .all(|&h| g == h || groups.between(g, h).is_none())
    };
    let mut further = weightless.len();
    if weightless.iter().all(is_apart) {
        further = further.min(1);
    }
    fewest..=most + further
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "a size is at most 4,000, and each of a weight's three terms is within the cap"
)]
impl Weights {
    fn new(groups: &Groups, size: usize) -> Verdict<Self> {
        let partners = (size - 1).max(1);
        let cap = i128::from(MAX_DEGREE) / 3 / partners as i128;
        let share = |&price: &i128| exact(price).floor_div(partners).get();
        let shares: Vec<_> = groups.prices.iter().map(share).collect::<Verdict<_>>()?;

        // No share may be capped from below. Penalties lose little if the mean one is in range.
        let count = shares.len();
        let pairs = (0..count).flat_map(|g| (0..g).filter_map(move |h| groups.between(g, h)));
        let mean = pairs.fold(0, i128::saturating_add) / (count as i128).pow(2).max(1);
        let widest = shares
            .iter()
            .map(|share| share.unsigned_abs())
            .max()
            .unwrap_or(0);
        let widest = widest.max(mean.unsigned_abs()).saturating_mul(4);
        let shift = (widest / cap as u128)
            .checked_ilog2()
            .map_or(0, |bits| bits + 1);

        let rounded = |value: i128| (value >> shift).min(cap) as i32;
        let weight = |g: usize, h: usize| {
            if g == h {
                return MEMBER;
            }
            let penalty = groups.between(g, h).map_or(cap as i32, rounded);
            penalty + rounded(shares[g]) + rounded(shares[h])
        };
        let row = |g| (0..count).map(|h| weight(g, h)).collect();
        Ok(Self {
            size,
            shift,
            rows: (0..count).map(row).collect(),
        })
    }

    /// The most that the first `members` of a set with a reduced cost up to `most` weigh.
    fn limit(&self, members: usize, most: i128) -> i64 {
        let pairs = |size: usize| (size * (size - 1) / 2) as i128;
        let whole = (most >> self.shift).clamp(i64::MIN.into(), i64::MAX.into());
        (whole * pairs(members)).div_euclid(pairs(self.size)) as i64
    }
}

impl Walk<'_> {
    /// Whether the group can join the set, and would then be the first to be peeled.
    #[inline(always)]
    fn can_follow(&self, group: usize, degrees: &[i32]) -> bool {
        let row = &self.weights.rows[group];
        let is_lighter = |&member: &usize| {
            let own = degrees[member]
                .wrapping_sub(MEMBER)
                .wrapping_add(row[member]);
            (own, member) < (degrees[group], group)
        };
        let is_compatible = |&member: &usize| self.groups.between(group, member).is_some();

        self.set.iter().all(is_lighter)
            && self.set.iter().all(is_compatible)
            && self.groups.loads[group].fits(self.groups.room(self.set.iter().copied()))
    }

    fn report(&mut self) -> Verdict {
        let count: i64 = self.set.iter().map(|&g| self.groups.loads[g].count).sum();
        let cost = self.groups.reduced_cost(&self.set)?;
        if count >= self.groups.least && cost <= self.most {
            self.most = (self.found)(&self.set, cost)?;
        }
        Ok(())
    }
}

/// Adds a group to the set, which then has this weight, and visits all that grows from there.
#[multiversion(targets("x86_64+avx2"))]
fn add(walk: &mut Walk, group: usize, weight: i64) -> Verdict {
    walk.visits = walk.visits.wrapping_add(1);
    if walk.visits.is_multiple_of(SETS_PER_POLL) {
        walk.run.poll()?;
    }

    let before = walk.set.len();
    walk.set.push(group);
    let members = walk.set.len();
    if members == walk.weights.size {
        walk.report()?;
        walk.set.pop();
        return Ok(());
    }

    if walk.degrees.len() == members {
        walk.degrees.push(vec![0; walk.weights.rows.len()]);
    }
    let mut degrees = std::mem::take(&mut walk.degrees[members]);
    let inputs = walk.degrees[before].iter().zip(&walk.weights.rows[group]);
    let mut lowest = i32::MAX;
    for (degree, (earlier, added)) in degrees.iter_mut().zip(inputs) {
        *degree = earlier.wrapping_add(*added);
        lowest = lowest.min(*degree);
    }

    let limit = walk.weights.limit(members.saturating_add(1), walk.most);
    let highest = limit.saturating_sub(weight).min(MAX_DEGREE.into());
    let mut followers = Vec::new();
    if i64::from(lowest) <= highest {
        let low = (0..degrees.len()).filter(|&next| i64::from(degrees[next]) <= highest);
        followers.extend(low.filter(|&next| walk.can_follow(next, &degrees)));
    }
    walk.degrees[members] = degrees;

    for next in followers {
        let added = walk.degrees[members][next];
        add(walk, next, weight.saturating_add(added.into()))?;
    }
    walk.set.pop();
    Ok(())
}
