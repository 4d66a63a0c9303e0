//! One exact search through all stable sets, for one vector of duals. All threads can work on it,
//! and it can be paused and taken up again.

use std::sync::Mutex;

use robcol_core::search::Effort;

use super::super::groups::{Groups, Index};
use super::dolls::{self, Query};
use super::lanes::{self, Lanes};
use super::{Allowance, Cover, ExactPricer, NO_SET_BELOW, Pricing, cliques, drain};
use crate::workers::lock;

/// The table is improved after at least this much of a sweep,
const FIRST_PIECE: Effort = 2_000;
/// and after this fraction of what the sweep has spent so far.
const PIECE_FRACTION: u64 = 4;
/// What it takes to score a set exactly, and to keep it.
const FOUND_EFFORT: Effort = 12;

/// A reduced cost, and a set of groups.
pub(in super::super) type PricedSet = (i64, Box<[Index]>);

pub(in super::super) struct Sweep {
    pub(in super::super) duals: Vec<i64>,
    harvest: Harvest,
    open: Open,
    pub(in super::super) spent: Effort,
}

enum Open {
    Cliques(Vec<cliques::Branch>),
    Dolls {
        prices: Vec<i32>,
        branches: Vec<dolls::Branch>,
    },
    Lanes {
        lanes: Lanes,
        branches: Vec<lanes::Branch>,
    },
}

impl Open {
    fn without_table(exact: &ExactPricer, groups: &Groups, duals: &[i64], aim: Aim) -> Self {
        if let (ExactPricer::Covering(Cover::Cliques), Aim::Least { .. }) = (exact, aim)
            && let Some(lanes) = Lanes::new(groups, duals)
        {
            return Self::Lanes {
                lanes,
                branches: vec![lanes::Branch::default()],
            };
        }
        Self::Cliques(vec![cliques::Branch::all(groups)])
    }
}

#[derive(Clone, Copy)]
enum Aim {
    /// The least reduced cost. The threshold tightens after every `variety` sets.
    Least { variety: usize },
    /// Every set up to the threshold. That falls to keep them to about `limit`, and the sweep is
    /// given up if it falls below `floor`.
    List { limit: usize, floor: i64 },
}

/// What has been found.
struct Harvest {
    aim: Aim,
    /// Sets with a reduced cost up to this are wanted.
    most: i64,
    least: i64,
    sets: Vec<PricedSet>,
}

impl Harvest {
    /// Keeps the set if it is wanted, and returns the new threshold.
    fn add(&mut self, set: &[Index], cost: i64) -> i64 {
        if cost > self.most {
            return self.most;
        }
        self.sets.push((cost, set.into()));
        self.least = self.least.min(cost);

        match self.aim {
            Aim::Least { variety } if self.sets.len().is_multiple_of(variety) => {
                self.most = self.least - 1 + (self.most - self.least).max(0) / 2;
            }
            Aim::List { limit, floor } if self.sets.len() > limit + limit / 4 => {
                let (_, (first_dropped, _), _) =
                    self.sets.select_nth_unstable_by_key(limit, |set| set.0);
                self.most = *first_dropped - 1;
                if self.most < floor {
                    self.most = NO_SET_BELOW;
                }
                self.sets.retain(|set| set.0 <= self.most);
            }
            _ => {}
        }
        self.most
    }
}

impl Sweep {
    /// Finds the least reduced cost, or `wanted` if that is less, and up to about `variety` other
    /// sets below `wanted`.
    pub(in super::super) fn for_least(
        exact: &ExactPricer,
        groups: &Groups,
        duals: Vec<i64>,
        wanted: i64,
        variety: usize,
    ) -> Self {
        Self::new(exact, groups, duals, Aim::Least { variety }, wanted - 1)
    }

    /// Lists the sets with a reduced cost up to `most`, or the lowest `limit` or so if they are
    /// more. It gives up if those do not reach to `floor`.
    pub(in super::super) fn for_list(
        exact: &ExactPricer,
        groups: &Groups,
        duals: Vec<i64>,
        floor: i64,
        most: i64,
        limit: usize,
    ) -> Self {
        Self::new(
            exact,
            groups,
            duals,
            Aim::List {
                limit: limit.max(groups.count()),
                floor,
            },
            most,
        )
    }

    fn new(exact: &ExactPricer, groups: &Groups, duals: Vec<i64>, aim: Aim, most: i64) -> Self {
        let open = match exact
            .dolls()
            .and_then(|dolls| dolls.prices(groups, &duals, most))
        {
            Some(prices) => {
                let all = dolls::Branch {
                    chosen: Vec::new(),
                    limit: groups.count(),
                };
                Open::Dolls {
                    prices,
                    branches: vec![all],
                }
            }
            None => Open::without_table(exact, groups, &duals, aim),
        };
        let harvest = Harvest {
            aim,
            most,
            least: most + 1,
            sets: Vec::new(),
        };
        Self {
            duals,
            harvest,
            open,
            spent: 0,
        }
    }

    pub(in super::super) fn is_complete(&self) -> bool {
        match &self.open {
            Open::Cliques(branches) => branches.is_empty(),
            Open::Dolls { branches, .. } => branches.is_empty(),
            Open::Lanes { branches, .. } => branches.is_empty(),
        }
    }

    /// Once a sweep for the least reduced cost is complete, no set is below this.
    pub(in super::super) fn least(&self) -> i64 {
        self.harvest.least
    }

    /// Once a sweep for a list is complete, it has every set up to this.
    pub(in super::super) fn reach(&self) -> i64 {
        self.harvest.most
    }

    pub(in super::super) fn sets(&self) -> &[PricedSet] {
        &self.harvest.sets
    }

    /// Searches on, and returns what it spent, with that of the table.
    pub(in super::super) fn advance(
        &mut self,
        exact: &mut ExactPricer,
        groups: &Groups,
        allowance: Allowance,
    ) -> Effort {
        let mut spent = 0;
        while !self.is_complete() && spent < allowance.effort && !allowance.stop.is_raised() {
            let piece = (self.spent / PIECE_FRACTION).max(FIRST_PIECE);
            let effort = piece.min((allowance.effort - spent).div_ceil(2));
            let swept = self.search(
                exact,
                groups,
                Allowance {
                    effort,
                    ..allowance
                },
            );
            self.spent += swept;
            spent += swept + exact.improve_table(swept, allowance);
        }
        spent
    }

    fn search(&mut self, exact: &ExactPricer, groups: &Groups, allowance: Allowance) -> u64 {
        let only_saving = matches!(self.harvest.aim, Aim::Least { .. });
        let harvest = Mutex::new(&mut self.harvest);
        let duals = &self.duals;
        let pricing = || Pricing {
            groups,
            duals,
            wanted: lock(&harvest).most,
        };

        match (&mut self.open, exact.dolls()) {
            (Open::Dolls { prices, branches }, Some(dolls)) => {
                let by_rank = dolls.order.iter().map(|&g| groups.loads[usize::from(g)]);
                let loads: Option<Vec<_>> = groups.is_limited().then(|| by_rank.collect());
                let limit = loads.as_deref().map(|loads| (loads, groups.capacity));
                drain(branches, allowance, |branch, effort| {
                    let most = dolls.rounded(lock(&harvest).most);
                    let query = Query {
                        prices,
                        most,
                        only_saving,
                        max_size: groups.count(),
                        limit,
                    };
                    let mut set = Vec::new();
                    let mut visits = 0;
                    let (spent, left) = dolls.search(query, branch, effort, &mut |ranks, _| {
                        visits += 1;
                        set.clear();
                        set.extend(ranks.iter().map(|&rank| dolls.order[usize::from(rank)]));
                        let cost = groups.reduced_cost(&set, duals);
                        dolls.rounded(lock(&harvest).add(&set, cost))
                    });
                    (spent + FOUND_EFFORT * visits, left)
                })
            }

            (Open::Cliques(branches), _) => drain(branches, allowance, |branch, effort| {
                let mut visits = 0;
                let mut found = |set: &[Index], cost| {
                    visits += 1;
                    lock(&harvest).add(set, cost)
                };
                let (spent, left) = cliques::search(
                    pricing(),
                    exact.cover(),
                    branch,
                    only_saving,
                    effort,
                    &mut found,
                );
                (spent + FOUND_EFFORT * visits, left)
            }),

            (Open::Lanes { lanes, branches }, _) => drain(branches, allowance, |branch, effort| {
                let mut visits = 0;
                let (spent, left) = lanes.search(pricing(), branch, effort, &mut |set| {
                    visits += 1;
                    let cost = groups
                        .can_be_class(set)
                        .then(|| groups.reduced_cost(set, duals));
                    lock(&harvest).add(set, cost.unwrap_or(i64::MAX))
                });
                (spent + FOUND_EFFORT * visits, left)
            }),

            (Open::Dolls { .. }, None) => {
                unreachable!("a sweep stays with the search that began it")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use robcol_core::Stop;
    use robcol_core::search::Kernel;

    use super::super::super::groups::Decision;
    use super::super::super::scale::Scale;
    use super::*;

    /// The reduced cost of every stable set of groups, in increasing order.
    fn by_trying_every_subset(groups: &Groups, duals: &[i64]) -> Vec<i64> {
        let mut sets: Vec<Vec<Index>> = vec![Vec::new()];
        for g in 0..groups.count() {
            let fits =
                |set: &&Vec<Index>| set.iter().all(|&h| !groups.conflicts[g].contains(h.into()));
            let longer: Vec<_> = sets
                .iter()
                .filter(fits)
                .map(|set| [set, &[g as Index][..]].concat())
                .collect();
            sets.extend(longer);
        }
        let mut costs: Vec<_> = sets[1..]
            .iter()
            .map(|set| groups.reduced_cost(set, duals))
            .collect();
        costs.sort_unstable();
        costs
    }

    /// Short turns, so that the sweep is paused many times.
    fn finished(mut sweep: Sweep, exact: &mut ExactPricer, groups: &Groups) -> Sweep {
        while !sweep.is_complete() {
            sweep.advance(
                exact,
                groups,
                Allowance {
                    effort: 60,
                    threads: 1,
                    stop: &Stop::new(),
                },
            );
        }
        sweep
    }

    #[test]
    fn all_searches_agree_with_trying_every_subset_at_the_root_and_below_it() {
        let mut rng = robcol_testing::rng(5);
        let wide = (0..6).map(|seed| {
            robcol_testing::random_instance(36, 8, 0.4, robcol_testing::Penalties::Uniform, seed)
        });
        for instance in robcol_testing::small_instances(200, 11).chain(wide) {
            let instance = Kernel::relaxation_of(&instance);
            let n = instance.vertex_count();
            let reference = instance.class_cost(&(0..n).collect::<Vec<_>>());
            let scale = Scale::new(reference, n);
            let singles = Groups::new(&instance, scale, &[]);
            let pair = singles.compatible_pairs().last();
            let merge = pair.map(|(u, v)| Decision {
                u: u as Index,
                v: v as Index,
                together: true,
            });
            let merged = Groups::new(&instance, scale, merge.as_slice());

            let mut root = ExactPricer::at_root(&instance, &singles, scale);
            root.improve_table(
                rng.random_range(0..4_000),
                Allowance {
                    effort: 0,
                    threads: 1,
                    stop: &Stop::new(),
                },
            );
            let below = root.below(&merged);

            for (mut exact, groups) in [
                (ExactPricer::Covering(Cover::Cliques), &merged),
                (ExactPricer::Covering(Cover::Chains), &merged),
                (below, &merged),
                (root, &singles),
            ] {
                let size = scale.working(reference) / n.pow(2) as i64 + 5;
                let duals: Vec<_> = (0..groups.count())
                    .map(|_| rng.random_range(-size..6 * size))
                    .collect();
                let mut costs = by_trying_every_subset(groups, &duals);

                let least = Sweep::for_least(&exact, groups, duals.clone(), 0, 3);
                assert_eq!(finished(least, &mut exact, groups).least(), costs[0].min(0));

                let median = costs[costs.len() / 2];
                let list = Sweep::for_list(&exact, groups, duals, costs[0] - 1, median, 300);
                let list = finished(list, &mut exact, groups);
                let mut listed: Vec<_> = list.sets().iter().map(|set| set.0).collect();
                listed.sort_unstable();
                assert!(list.reach() == median || costs.len() > 300);
                costs.retain(|&cost| cost <= list.reach());
                assert_eq!(listed, costs);
            }
        }
    }
}
