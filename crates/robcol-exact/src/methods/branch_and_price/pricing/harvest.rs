//! What a sweep has found. A list can have a million sets, so they are packed, and each thread
//! hands them in by batches.

use std::sync::Mutex;

use super::super::groups::Index;
use super::NO_SET_BELOW;
use crate::workers::lock;

/// A thread hands in the sets of a list once it has this many.
const BATCH: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// The least reduced cost. The threshold tightens after every `variety` sets.
    Least { variety: usize },
    /// Every set up to the threshold. That falls to keep them to about `limit`, and the sweep is
    /// given up if it falls below `floor`.
    List { limit: usize, floor: i64 },
}

/// Sets of groups, each with its reduced cost.
#[derive(Default)]
pub(super) struct PricedSets {
    members: Vec<Index>,
    sizes: Vec<Index>,
    costs: Vec<i64>,
}

impl PricedSets {
    fn push(&mut self, set: &[Index], cost: i64) {
        self.members.extend_from_slice(set);
        self.sizes.push(set.len() as Index);
        self.costs.push(cost);
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = (i64, &[Index])> + Clone {
        let mut rest = &self.members[..];
        self.costs
            .iter()
            .zip(&self.sizes)
            .map(move |(&cost, &size)| {
                let (set, later) = rest.split_at(size.into());
                rest = later;
                (cost, set)
            })
    }

    fn keep_up_to(&mut self, most: i64) {
        let all = std::mem::take(self);
        for (cost, set) in all.iter().filter(|&(cost, _)| cost <= most) {
            self.push(set, cost);
        }
    }
}

pub(super) struct Harvest {
    pub(super) aim: Aim,
    /// Sets with a reduced cost up to this are wanted.
    pub(super) most: i64,
    pub(super) least: i64,
    pub(super) sets: PricedSets,
}

impl Harvest {
    pub(super) fn new(aim: Aim, most: i64) -> Self {
        Self {
            aim,
            most,
            least: most + 1,
            sets: PricedSets::default(),
        }
    }

    /// Keeps the set if it is wanted.
    fn add(&mut self, set: &[Index], cost: i64) {
        if cost > self.most {
            return;
        }
        self.sets.push(set, cost);
        self.least = self.least.min(cost);

        let count = self.sets.costs.len();
        match self.aim {
            Aim::Least { variety } if count.is_multiple_of(variety) => {
                self.most = self.least - 1 + (self.most - self.least).max(0) / 2;
            }
            Aim::List { limit, floor } if count > limit + limit / 4 => {
                let first_dropped = *self.sets.costs.clone().select_nth_unstable(limit).1;
                self.most = if first_dropped > floor {
                    first_dropped - 1
                } else {
                    NO_SET_BELOW
                };
                self.sets.keep_up_to(self.most);
            }
            _ => {}
        }
    }
}

/// One thread's sets, on their way to the harvest.
pub(super) struct Batch<'a, 'b> {
    harvest: &'a Mutex<&'b mut Harvest>,
    sets: PricedSets,
    size: usize,
    /// The harvest's threshold, as last seen.
    pub(super) most: i64,
    /// How many sets it has been shown.
    pub(super) seen: u64,
}

impl<'a, 'b> Batch<'a, 'b> {
    pub(super) fn new(harvest: &'a Mutex<&'b mut Harvest>) -> Self {
        let Harvest { aim, most, .. } = **lock(harvest);
        Self {
            harvest,
            sets: PricedSets::default(),
            size: if matches!(aim, Aim::List { .. }) {
                BATCH
            } else {
                1
            },
            most,
            seen: 0,
        }
    }

    /// Keeps the set if it is wanted, and returns the new threshold.
    pub(super) fn add(&mut self, set: &[Index], cost: i64) -> i64 {
        self.seen += 1;
        if cost <= self.most {
            self.sets.push(set, cost);
        }
        if self.sets.costs.len() >= self.size {
            self.hand_in();
        }
        self.most
    }

    /// This must be called at the end.
    pub(super) fn hand_in(&mut self) {
        let mut harvest = lock(self.harvest);
        for (cost, set) in self.sets.iter() {
            harvest.add(set, cost);
        }
        self.most = harvest.most;

        self.sets.members.clear();
        self.sets.sizes.clear();
        self.sets.costs.clear();
    }
}
