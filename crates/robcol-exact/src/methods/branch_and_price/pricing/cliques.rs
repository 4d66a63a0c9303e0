//! The exact search that needs no table. Prices only rise as a set grows, and a set takes at most
//! one candidate from a clique, so the best price of each clique in a cover bounds what a branch
//! can still save. Where penalties and not edges keep vertices apart, [`Chains`] do the same.

use std::ops::Range;

use robcol_core::VertexSet;
use robcol_core::search::Effort;

use super::super::groups::{Groups, Index};
use super::Pricing;
use super::chains::Chains;

/// What it takes to start on a branch, to rank a candidate, and to add a member.
const BRANCH_EFFORT: Effort = 10;
const RANK_EFFORT: Effort = 3;
const MEMBER_EFFORT: Effort = 2;
/// Pricing this many candidates, or trying this many chains, takes one unit of effort.
const CANDIDATES_PER_EFFORT: u64 = 3;
const CHAINS_PER_EFFORT: u64 = 4;

#[derive(Clone, Copy)]
pub(in super::super) enum Cover {
    Cliques,
    Chains,
}

/// The sets that add some of the `open` groups to `chosen`.
pub(super) struct Branch {
    pub(super) chosen: Vec<Index>,
    pub(super) open: Vec<Index>,
}

impl Branch {
    pub(super) fn all(groups: &Groups) -> Self {
        Self {
            chosen: Vec::new(),
            open: (0..groups.count() as Index).collect(),
        }
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    price: i64,
    /// The least that any set of this and the earlier candidates can add.
    outlook: i64,
    group: Index,
    clique: Index,
}

struct CoverSearch<'a> {
    groups: &'a Groups,
    cover: Cover,
    found: &'a mut dyn FnMut(&[Index], i64) -> i64,
    /// Sets with a reduced cost up to this are wanted.
    most: i64,
    /// A set of least reduced cost needs no candidate that saves nothing.
    only_saving: bool,
    effort: Effort,
    spent: Effort,
    chosen: Vec<Index>,
    /// The candidates of every level, one level after another.
    candidates: Vec<Candidate>,
    /// For each clique, the groups that could still join it.
    cliques: Vec<VertexSet>,
    outlooks: Vec<i64>,
    chains: Chains,
    /// What there was no effort for, deepest first.
    left: Vec<Branch>,
}

/// Calls `found` on the branch's sets whose reduced cost is wanted, and takes its answer as the
/// new limit. Returns what it spent, and what is left of the branch once `effort` is spent.
pub(super) fn search(
    Pricing {
        groups,
        duals,
        wanted,
    }: Pricing,
    cover: Cover,
    Branch { chosen, open }: Branch,
    only_saving: bool,
    effort: Effort,
    found: &mut dyn FnMut(&[Index], i64) -> i64,
) -> (u64, Vec<Branch>) {
    let candidate = |&group: &Index| Candidate {
        price: groups.price(group, &chosen, duals),
        outlook: 0,
        group,
        clique: 0,
    };
    let candidates = open
        .iter()
        .map(candidate)
        .filter(|c| c.price < 0 || !only_saving)
        .collect();
    let cost = groups.reduced_cost(&chosen, duals);

    let mut search = CoverSearch {
        groups,
        cover,
        found,
        most: wanted,
        only_saving,
        // Ranking the first candidates must leave effort for at least one of them.
        effort: effort + RANK_EFFORT * open.len() as u64,
        spent: 0,
        chosen,
        candidates,
        cliques: Vec::new(),
        outlooks: Vec::new(),
        chains: Chains::default(),
        left: Vec::new(),
    };

    search.branch(0, cost);
    search.left.reverse();
    (search.spent + BRANCH_EFFORT, search.left)
}

impl CoverSearch<'_> {
    /// Extends the chosen set, of reduced cost `cost`, with the candidates from `from` on.
    fn branch(&mut self, from: usize, cost: i64) {
        self.rank(from, self.most - cost);
        while let Some(&next) = self.candidates[from..].last()
            && cost + next.outlook <= self.most
        {
            if self.spent > self.effort {
                let open = self.candidates[from..]
                    .iter()
                    .map(|candidate| candidate.group)
                    .collect();
                self.left.push(Branch {
                    chosen: self.chosen.clone(),
                    open,
                });
                break;
            }

            self.candidates.pop();
            let end = self.candidates.len();
            let cost = cost + next.price;
            self.chosen.push(next.group);
            if cost <= self.most {
                self.most = (self.found)(&self.chosen, cost);
            }

            // The next level has the earlier candidates that can still join, at their new prices.
            let row = self.groups.row(next.group as usize);
            let conflicts = &self.groups.conflicts[next.group as usize];
            let dearest = if self.only_saving {
                -1
            } else {
                self.most - cost - next.outlook
            };
            let mut savings = 0;
            let room = self.groups.room(&self.chosen).unwrap_or_default();
            for at in from..end {
                let mut candidate = self.candidates[at];
                candidate.price += row[candidate.group as usize];
                if candidate.price <= dearest.max(-1)
                    && !conflicts.contains(candidate.group as usize)
                    && self.groups.loads[candidate.group as usize].fits(room)
                {
                    savings += candidate.price.min(0);
                    self.candidates.push(candidate);
                }
            }
            self.spent += MEMBER_EFFORT + (end - from) as u64 / CANDIDATES_PER_EFFORT;

            if self.candidates.len() > end && cost + savings <= self.most {
                self.branch(end, cost);
            }
            self.candidates.truncate(end);
            self.chosen.pop();
        }
        self.candidates.truncate(from);
    }

    /// Orders the candidates to be taken from the back, sets their outlooks, and drops those that
    /// cannot be in a set that adds at most `room`.
    fn rank(&mut self, from: usize, room: i64) {
        let level = &mut self.candidates[from..];
        level.sort_unstable_by_key(|candidate| (candidate.price, candidate.group));
        let saving = level.partition_point(|candidate| candidate.price < 0);
        self.spent += RANK_EFFORT * level.len() as u64;

        let total = match self.cover {
            Cover::Cliques => self.cover_with_cliques(from..from + saving),
            Cover::Chains => self.cover_with_chains(from..from + saving),
        };

        let others = &mut self.candidates[from + saving..];
        let affordable = others.partition_point(|candidate| candidate.price + total <= room);
        for candidate in others {
            candidate.outlook = total;
        }
        self.candidates.truncate(from + saving + affordable);
    }

    /// The greatest savings are decided first: the bound is weak on them, and good on the rest.
    /// Returns the outlook of them all.
    fn cover_with_chains(&mut self, saving: Range<usize>) -> i64 {
        let level = &mut self.candidates[saving];
        level.reverse();
        self.chains.clear();
        let mut total = 0;
        for candidate in level {
            let group = usize::from(candidate.group);
            total -= self
                .chains
                .add(group, -candidate.price, self.groups.row(group));
            candidate.outlook = total;
            self.spent += self.chains.len() as u64 / CHAINS_PER_EFFORT;
        }
        total
    }

    /// Returns the outlook of them all.
    fn cover_with_cliques(&mut self, saving: Range<usize>) -> i64 {
        let level = &mut self.candidates[saving];
        self.outlooks.clear();
        let mut total = 0;
        for candidate in level.iter_mut() {
            let group = usize::from(candidate.group);
            let used = self.outlooks.len();
            let conflicts = &self.groups.conflicts[group];
            let clique = self.cliques[..used]
                .iter()
                .position(|open| open.contains(group))
                .unwrap_or(used);

            if clique < used {
                self.cliques[clique].intersect(conflicts);
            } else {
                match self.cliques.get_mut(used) {
                    Some(open) => open.assign(conflicts),
                    None => self.cliques.push(conflicts.clone()),
                }
                // The cliques' best prices rise, and a set's j-th group pays for j − 1 others.
                total += (candidate.price + used as i64 * self.groups.least_between).min(0);
                self.outlooks.push(total);
            }
            candidate.clique = clique as Index;
            candidate.outlook = self.outlooks[clique];
        }

        level
            .sort_unstable_by_key(|candidate| (candidate.clique, candidate.price, candidate.group));
        total
    }
}
