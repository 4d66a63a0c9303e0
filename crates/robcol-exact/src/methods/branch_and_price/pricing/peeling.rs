//! The exact search where classes have a least size.
//!
//! Take the sets of t groups. Share each group's price evenly among its t − 1 pairs, so that a
//! set's reduced cost is the *weight* of its pairs. A member's *degree* is the weight of its own
//! pairs. *Peel* a set by taking out the member of the highest degree, the later of two on a tie.
//! That never raises the mean weight of a pair. So every wanted set grows, in just one way, through
//! sets whose mean is as low as its own must be, and few sets are that low.
//!
//! Nothing here depends on the sign of a price, so a constant in all penalties does no harm. Weights
//! are rounded down and capped, so the search can find too much, but never too little.

use std::ops::RangeInclusive;

use multiversion::multiversion;
use robcol_core::search::{Effort, Load};

use super::super::groups::{Groups, Index};
use super::Pricing;

/// No degree is further from 0.
const MAX_DEGREE: i32 = 1 << 29;
/// What a group weighs with itself, and the padding with all. It keeps them from joining.
const MEMBER: i32 = 2 * MAX_DEGREE + 1;
/// A typical penalty, and every share, is at least this many times below the cap.
const HEADROOM: i64 = 4;
/// Degrees are added and compared in blocks of this many.
const BLOCK: usize = 16;
/// One unit of effort is this many steps. A block takes one, a candidate and a set so many more.
const STEPS_PER_EFFORT: u64 = 16;
const CANDIDATE_STEPS: u64 = 6;
const SET_STEPS: u64 = 10;

type Block = [i32; BLOCK];

/// The rounded weights under one vector of duals.
pub(super) struct Peeling {
    sizes: RangeInclusive<usize>,
    /// One rounded unit is 2 to this power working units.
    shift: u32,
    /// No penalty or share is above this.
    cap: i32,
    /// The number of blocks in a row.
    width: usize,
    /// Row by row.
    penalties: Vec<Block>,
}

/// The sets of `size` groups that grow from `chosen`, with a next member from `from` on.
pub(super) struct Branch {
    size: usize,
    chosen: Vec<Index>,
    from: usize,
}

/// One thread's way through a branch.
struct Walk<'a> {
    peeling: &'a Peeling,
    groups: &'a Groups,
    duals: &'a [i64],
    found: &'a mut dyn FnMut(&[Index], i64) -> i64,
    most: i64,
    size: usize,
    /// What each group adds to each of its pairs.
    shares: Vec<Block>,
    /// For each number of members, the most that they may weigh.
    limits: Vec<i64>,
    chosen: Vec<Index>,
    /// One for each beginning of `chosen`, from the empty one.
    levels: Vec<Level>,
    /// A row for each level: each group's penalties and shares with those members. Its degree also
    /// has theirs, which are the same for all.
    sums: Vec<Block>,
    /// The groups that are still to be tried, of one level after another. The last is next.
    untried: Vec<Index>,
    steps: u64,
}

#[derive(Clone, Copy)]
struct Level {
    weight: i64,
    /// The sum of the members' shares.
    shares: i32,
    room: Load,
    /// Where its own groups start in `untried`.
    first_untried: usize,
}

impl Peeling {
    pub(super) fn new(groups: &Groups, duals: &[i64]) -> Self {
        let count = groups.count();
        let sizes = sizes(groups);
        let cap = MAX_DEGREE / 3 / partners(*sizes.end()) as i32;

        let widest_price = (0..count).map(|g| (groups.inner[g] - duals[g]).abs()).max();
        let widest_share = widest_price.unwrap_or(0) / partners(*sizes.start());
        let widest = HEADROOM * widest_share.max(groups.typical_between);
        let shift = (widest / i64::from(cap))
            .checked_ilog2()
            .map_or(0, |bits| bits + 1);

        let width = count.div_ceil(BLOCK);
        let mut penalties = vec![[0; BLOCK]; count * width];
        for (g, row) in penalties.chunks_mut(width).enumerate() {
            let row = row.as_flattened_mut();
            for (rounded, penalty) in row.iter_mut().zip(groups.row(g)) {
                *rounded = (penalty >> shift).min(cap.into()) as i32;
            }
            row[g] = MEMBER;
        }

        Self {
            sizes,
            shift,
            cap,
            width,
            penalties,
        }
    }

    pub(super) fn branches(&self) -> Vec<Branch> {
        let whole = |size| Branch {
            size,
            chosen: Vec::new(),
            from: 0,
        };
        self.sizes.clone().rev().map(whole).collect()
    }

    /// Calls `found` on the branch's sets whose reduced cost may be wanted, and takes its answer as
    /// the new limit. Returns what it spent, and what is left of the branch once `effort` is spent.
    pub(super) fn search(
        &self,
        pricing: Pricing,
        branch: Branch,
        effort: Effort,
        found: &mut dyn FnMut(&[Index], i64) -> i64,
    ) -> (Effort, Vec<Branch>) {
        let Pricing {
            groups,
            duals,
            wanted,
        } = pricing;
        let mut shares = vec![[0; BLOCK]; self.width];
        for (g, share) in shares.as_flattened_mut()[..groups.count()]
            .iter_mut()
            .enumerate()
        {
            let exact = (groups.inner[g] - duals[g]).div_euclid(partners(branch.size));
            *share = (exact >> self.shift).min(self.cap.into()) as i32;
        }

        let mut sums = vec![[0; BLOCK]; self.width];
        sums.as_flattened_mut()[groups.count()..].fill(MEMBER);
        let empty = Level {
            weight: 0,
            shares: 0,
            room: groups.capacity,
            first_untried: 0,
        };
        let mut walk = Walk {
            peeling: self,
            groups,
            duals,
            found,
            most: wanted,
            size: branch.size,
            shares,
            limits: Vec::new(),
            chosen: Vec::new(),
            levels: vec![empty],
            sums,
            untried: Vec::new(),
            steps: groups.count() as u64,
        };
        walk.set_limits();

        let left = through(&mut walk, branch, effort.saturating_mul(STEPS_PER_EFFORT));
        (walk.steps / STEPS_PER_EFFORT + 1, left)
    }

    #[inline(always)]
    fn row(&self, group: usize) -> &[Block] {
        &self.penalties[group * self.width..][..self.width]
    }
}

/// The number of pairs that a member shares its price among.
fn partners(size: usize) -> i64 {
    (size as i64 - 1).max(1)
}

/// The numbers of groups that a class might have.
fn sizes(groups: &Groups) -> RangeInclusive<usize> {
    let all = 0..groups.count();
    let (anchors, others): (Vec<_>, Vec<_>) = all.partition(|&g| groups.loads[g].count == 0);
    let mut counts: Vec<_> = others.iter().map(|&g| groups.loads[g].count).collect();
    counts.sort_unstable();

    // The fewest are the largest ones, and the most the smallest.
    let running_total = |total: &mut i64, count: &i64| {
        *total += count;
        Some(*total)
    };
    let least = groups.capacity.count - groups.spare_places;
    let too_few = counts
        .iter()
        .rev()
        .scan(0, running_total)
        .filter(|&total| total < least);
    let fitting = counts
        .iter()
        .scan(0, running_total)
        .filter(|&total| total <= groups.capacity.count);

    // Anchors count for nothing, but a class has only one.
    too_few.count() + 1..=fitting.count() + anchors.len().min(1)
}

/// Searches for about `steps` more, and returns what is left.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl", "x86_64+avx2"))]
fn through(walk: &mut Walk, branch: Branch, steps: u64) -> Vec<Branch> {
    for &group in &branch.chosen {
        walk.add(group);
    }
    walk.list_followers(branch.from);

    let last_step = walk.steps.saturating_add(steps);
    while let Some(group) = walk.untried.pop() {
        // Back up to the level that it is from.
        while walk.level().first_untried > walk.untried.len() {
            walk.levels.pop();
            walk.chosen.pop();
        }

        if walk.chosen.len() + 1 == walk.size {
            walk.report(group);
        } else if walk.add(group) {
            walk.list_followers(0);
        }

        if walk.steps > last_step {
            return walk.unfinished();
        }
    }
    Vec::new()
}

impl Walk<'_> {
    fn set_limits(&mut self) {
        let pairs = |members: usize| (members * members.saturating_sub(1) / 2) as i128;
        let whole = i128::from(self.most >> self.peeling.shift);
        let limit = |members| (whole * pairs(members)).div_euclid(pairs(self.size).max(1)) as i64;
        self.limits = (0..=self.size).map(limit).collect();
    }

    #[inline(always)]
    fn level(&self) -> Level {
        self.levels[self.chosen.len()]
    }

    #[inline(always)]
    fn level_sums(&self) -> &[Block] {
        &self.sums[self.chosen.len() * self.peeling.width..][..self.peeling.width]
    }

    /// The highest sum of a next member.
    #[inline(always)]
    fn highest_sum(&self) -> i32 {
        let level = self.level();
        let degree = self.limits[self.chosen.len() + 1] - level.weight;
        let degree = degree.clamp((-MAX_DEGREE - 1).into(), MAX_DEGREE.into()) as i32;
        degree - level.shares
    }

    /// Adds a member, and tells whether any group is light enough to follow it.
    #[inline(always)]
    fn add(&mut self, group: Index) -> bool {
        let g = usize::from(group);
        let level = self.level();
        let degree = self.level_sums().as_flattened()[g] + level.shares;
        self.chosen.push(group);
        self.levels.push(Level {
            weight: level.weight + i64::from(degree),
            shares: level.shares + self.shares.as_flattened()[g],
            room: level.room - self.groups.loads[g],
            first_untried: self.untried.len(),
        });

        let width = self.peeling.width;
        let start = self.chosen.len() * width;
        if self.sums.len() == start {
            self.sums.resize(start + width, [0; BLOCK]);
        }
        let (earlier, own) = self.sums[start - width..].split_at_mut(width);
        let added = self.peeling.row(g).iter().zip(&self.shares);
        let mut lowest = [i32::MAX; BLOCK];
        for ((own, earlier), (penalties, shares)) in own.iter_mut().zip(&*earlier).zip(added) {
            let sum: Block = std::array::from_fn(|l| earlier[l] + penalties[l] + shares[l]);
            lowest = std::array::from_fn(|l| lowest[l].min(sum[l]));
            *own = sum;
        }
        self.steps += width as u64 + SET_STEPS;

        at_most(&lowest, self.highest_sum()) != 0
    }

    /// Puts the groups that can be the next member, from `from` on, among the untried ones.
    #[inline(always)]
    fn list_followers(&mut self, from: usize) {
        let highest = self.highest_sum();
        for block in (from / BLOCK..self.peeling.width).rev() {
            let mut light = at_most(&self.level_sums()[block], highest);
            while light != 0 {
                let lane = light.ilog2();
                light ^= 1 << lane;
                let group = block * BLOCK + lane as usize;
                self.steps += CANDIDATE_STEPS;
                if group >= from && self.can_follow(group) {
                    self.untried.push(group as Index);
                }
            }
        }
        self.steps += self.peeling.width as u64;
    }

    /// Whether the group can join, and would then be the first to be peeled.
    #[inline(always)]
    fn can_follow(&self, group: usize) -> bool {
        let sums = self.level_sums().as_flattened();
        let shares = self.shares.as_flattened();
        let width = self.peeling.width;
        let penalties = self.peeling.penalties.as_flattened();

        // Both degrees are compared without the sum of the members' shares. That and a member's own sum
        // each count its share once too often, and its pair with the group has it once.
        let mut is_heaviest = true;
        for &member in &self.chosen {
            let m = usize::from(member);
            let pair = penalties[m * width * BLOCK + group] + shares[group];
            let degree = sums[m] - MEMBER + pair - shares[m];
            is_heaviest &= degree + i32::from(m > group) <= sums[group];
        }

        let is_compatible =
            |&member: &Index| !self.groups.conflicts[usize::from(member)].contains(group);
        is_heaviest
            && self.groups.loads[group].fits(self.level().room)
            && self.chosen.iter().all(is_compatible)
    }

    /// Hands in the set with this last member, unless it is short.
    fn report(&mut self, last: Index) {
        if self
            .groups
            .is_short(self.level().room - self.groups.loads[usize::from(last)])
        {
            return;
        }

        self.chosen.push(last);
        let cost = self.groups.reduced_cost(&self.chosen, self.duals);
        let most = (self.found)(&self.chosen, cost);
        self.chosen.pop();
        self.steps += self.size.pow(2) as u64;

        if most != self.most {
            self.most = most;
            self.set_limits();
        }
    }

    /// A branch for each level that has untried groups. The deepest is last.
    fn unfinished(&self) -> Vec<Branch> {
        let mut left = Vec::new();
        for (members, level) in self.levels.iter().enumerate() {
            let deeper = self.levels.get(members + 1);
            let end = deeper.map_or(self.untried.len(), |deeper| deeper.first_untried);
            if let Some(&next) = self.untried[level.first_untried..end].last() {
                left.push(Branch {
                    size: self.size,
                    chosen: self.chosen[..members].to_vec(),
                    from: next.into(),
                });
            }
        }
        left
    }
}

/// A bit for each lane that is at most `highest`.
#[inline(always)]
fn at_most(block: &Block, highest: i32) -> u32 {
    let bits: [u32; BLOCK] = std::array::from_fn(|l| u32::from(block[l] <= highest) << l);
    bits.into_iter().sum()
}
