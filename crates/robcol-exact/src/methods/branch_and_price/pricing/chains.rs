//! What candidates can save where most pairs are free, and the others are not edges.
//!
//! The candidates are dealt into *chains*, from the least saving to the greatest. Within a chain, a
//! set is charged only what each member pays to the one before it. So the most that a set ending
//! at a candidate saves is its own saving, plus the best of what an earlier one's set saves less
//! their penalty. The chains' greatest values add up to a bound.

use super::super::groups::Groups;

/// Chains suit if at least this share of the pairs that may share a class do so for free.
const FREE_SHARE: f64 = 0.4;

#[derive(Default)]
pub(super) struct Chains {
    /// The first `used` are in use.
    chains: Vec<Chain>,
    used: usize,
}

#[derive(Default)]
struct Chain {
    /// Each group, and the most that a set ending at it saves.
    members: Vec<(usize, i64)>,
    best: i64,
}

/// Whether some pairs cost something, and enough of them nothing.
pub(super) fn suit(groups: &Groups) -> bool {
    let mut free = 0;
    let mut all = 0;
    for (g, h) in groups.compatible_pairs() {
        free += usize::from(groups.row(g)[h] == 0);
        all += 1;
    }
    free < all && free as f64 >= FREE_SHARE * all as f64
}

impl Chains {
    pub(super) fn clear(&mut self) {
        self.used = 0;
    }

    pub(super) fn len(&self) -> usize {
        self.used
    }

    /// Adds a group, whose penalties are `row`, where it raises the bound least. Returns that rise.
    pub(super) fn add(&mut self, group: usize, saving: i64, row: &[i64]) -> i64 {
        // What a chain has already counted of the group's saving is its cover.
        let mut chosen = self.used;
        let mut cover = 0;
        for (at, chain) in self.chains[..self.used].iter().enumerate() {
            let carried = || {
                chain
                    .members
                    .iter()
                    .rev()
                    .map(|&(other, saved)| saved - row[other])
            };
            if chain.best > cover && carried().all(|carried| chain.best - carried > cover) {
                chosen = at;
                cover = chain.best - carried().fold(0, i64::max);
            }
        }

        // A new chain reuses an old one's memory.
        if chosen == self.used {
            self.used += 1;
            self.chains
                .resize_with(self.chains.len().max(self.used), Chain::default);
            self.chains[chosen].members.clear();
            self.chains[chosen].best = 0;
        }

        let chain = &mut self.chains[chosen];
        chain.members.push((group, saving + chain.best - cover));
        let rise = (saving - cover).max(0);
        chain.best += rise;
        rise
    }
}
