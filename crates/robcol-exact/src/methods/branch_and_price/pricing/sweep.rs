//! One exact search through all stable sets, for one vector of duals. All threads can work on it,
//! and it can be paused and taken up again.

use std::sync::Mutex;

use robcol_core::search::Effort;

use super::super::groups::{Groups, Index};
use super::dolls::{self, Query};
use super::harvest::{Aim, Batch, Harvest};
use super::lanes::{self, Lanes};
use super::peeling::{self, Peeling};
use super::{Allowance, Cover, ExactPricer, Pricing, cliques, drain, weights};

/// The table is improved after at least this much of a sweep,
const FIRST_PIECE: Effort = 2_000;
/// and after this fraction of what the sweep has spent so far.
const PIECE_FRACTION: u64 = 4;
/// What it takes to score a set exactly, and to keep it.
const FOUND_EFFORT: Effort = 4;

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
    Weights {
        weights: Vec<i64>,
        branches: Vec<cliques::Branch>,
    },
    Peeling {
        peeling: Peeling,
        branches: Vec<peeling::Branch>,
    },
}

impl Open {
    fn without_table(exact: &ExactPricer, groups: &Groups, duals: &[i64], aim: Aim) -> Self {
        if let ExactPricer::Peeling = exact {
            let peeling = Peeling::new(groups, duals);
            return Self::Peeling {
                branches: peeling.branches(),
                peeling,
            };
        }
        if let ExactPricer::Weighing(of_vertices) = exact {
            return Self::Weights {
                weights: weights::of_groups(of_vertices, groups),
                branches: vec![cliques::Branch::all(groups)],
            };
        }
        if matches!(exact, ExactPricer::Covering(Cover::Cliques))
            && matches!(aim, Aim::Least { .. })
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
        Self {
            duals,
            harvest: Harvest::new(aim, most),
            open,
            spent: 0,
        }
    }

    pub(in super::super) fn is_complete(&self) -> bool {
        match &self.open {
            Open::Cliques(branches) | Open::Weights { branches, .. } => branches.is_empty(),
            Open::Dolls { branches, .. } => branches.is_empty(),
            Open::Lanes { branches, .. } => branches.is_empty(),
            Open::Peeling { branches, .. } => branches.is_empty(),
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

    pub(in super::super) fn sets(&self) -> impl ExactSizeIterator<Item = (i64, &[Index])> + Clone {
        self.harvest.sets.iter()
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

    fn search(&mut self, exact: &ExactPricer, groups: &Groups, allowance: Allowance) -> Effort {
        let only_saving = matches!(self.harvest.aim, Aim::Least { .. });
        let harvest = &Mutex::new(&mut self.harvest);
        let duals = &self.duals;
        let pricing = |batch: &Batch| Pricing {
            groups,
            duals,
            wanted: batch.most,
        };

        match (&mut self.open, exact.dolls()) {
            (Open::Dolls { prices, branches }, Some(dolls)) => {
                let by_rank = dolls.order.iter().map(|&g| groups.loads[usize::from(g)]);
                let loads: Option<Vec<_>> = groups.is_limited().then(|| by_rank.collect());
                let limit = loads.as_deref().map(|loads| (loads, groups.capacity));

                gather(harvest, branches, allowance, |branch, effort, batch| {
                    let most = dolls.rounded(batch.most);
                    let query = Query {
                        prices,
                        most,
                        only_saving,
                        max_size: groups.count(),
                        limit,
                    };
                    let mut scored = ScoredSet::new(groups, duals);
                    dolls.search(query, branch, effort, &mut |ranks, _| {
                        let cost =
                            scored.score(ranks.iter().map(|&rank| dolls.order[usize::from(rank)]));
                        dolls.rounded(batch.add(&scored.set, cost))
                    })
                })
            }
            (Open::Cliques(branches), _) => {
                gather(harvest, branches, allowance, |branch, effort, batch| {
                    let pricing = pricing(batch);
                    let found = &mut |set: &[Index], cost| batch.add(set, cost);
                    cliques::search(pricing, exact.cover(), branch, only_saving, effort, found)
                })
            }
            (Open::Weights { weights, branches }, _) => {
                gather(harvest, branches, allowance, |branch, effort, batch| {
                    let pricing = pricing(batch);
                    let found = &mut |set: &[Index], cost| batch.add(set, cost);
                    weights::search(pricing, weights, branch, only_saving, effort, found)
                })
            }
            (Open::Lanes { lanes, branches }, _) => {
                gather(harvest, branches, allowance, |branch, effort, batch| {
                    lanes.search(pricing(batch), branch, effort, &mut |set| {
                        let cost = groups
                            .can_be_class(set)
                            .then(|| groups.reduced_cost(set, duals));
                        batch.add(set, cost.unwrap_or(i64::MAX))
                    })
                })
            }
            (Open::Peeling { peeling, branches }, _) => {
                gather(harvest, branches, allowance, |branch, effort, batch| {
                    let pricing = pricing(batch);
                    let found = &mut |set: &[Index], cost| batch.add(set, cost);
                    peeling.search(pricing, branch, effort, found)
                })
            }
            (Open::Dolls { .. }, None) => {
                unreachable!("a sweep stays with the search that began it")
            }
        }
    }
}

/// [`drain`], with a batch for what each search finds.
fn gather<Branch: Send>(
    harvest: &Mutex<&mut Harvest>,
    open: &mut Vec<Branch>,
    allowance: Allowance,
    search: impl Fn(Branch, Effort, &mut Batch) -> (Effort, Vec<Branch>) + Sync,
) -> Effort {
    drain(open, allowance, |branch, effort| {
        let mut batch = Batch::new(harvest);
        let (spent, left) = search(branch, effort, &mut batch);
        batch.hand_in();
        (spent + FOUND_EFFORT * batch.seen, left)
    })
}

/// The last set that was scored. The next mostly begins with the same groups.
struct ScoredSet<'a> {
    groups: &'a Groups,
    duals: &'a [i64],
    set: Vec<Index>,
    /// The reduced cost of each beginning, from the empty one.
    costs: Vec<i64>,
}

impl<'a> ScoredSet<'a> {
    fn new(groups: &'a Groups, duals: &'a [i64]) -> Self {
        Self {
            groups,
            duals,
            set: Vec::new(),
            costs: vec![0],
        }
    }

    /// Becomes this set, and returns its reduced cost.
    fn score(&mut self, set: impl Iterator<Item = Index> + Clone) -> i64 {
        let shared = set
            .clone()
            .zip(&self.set)
            .take_while(|(new, old)| new == *old)
            .count();
        self.set.truncate(shared);
        self.costs.truncate(shared + 1);

        let mut cost = self.costs[shared];
        for group in set.skip(shared) {
            let g = usize::from(group);
            let row = self.groups.row(g);
            let paid: i64 = self.set.iter().map(|&h| row[usize::from(h)]).sum();
            cost = cost.saturating_add(self.groups.inner[g] - self.duals[g] + paid);
            self.set.push(group);
            self.costs.push(cost);
        }
        cost
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use robcol_core::Stop;
    use robcol_core::search::Kernel;
    use robcol_testing::structured::{Structure, structured_instance};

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
        let near_products =
            (0..30).map(|seed| structured_instance(12, 3, Structure::NoisyProducts, seed));
        let mut weighed = 0;
        for instance in robcol_testing::small_instances(200, 11)
            .chain(wide)
            .chain(near_products)
        {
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

            let mut root = ExactPricer::at_root(&instance, &singles, scale, &Stop::new());
            root.improve_table(
                rng.random_range(0..4_000),
                Allowance {
                    effort: 0,
                    threads: 1,
                    stop: &Stop::new(),
                },
            );
            let below = root.below(&merged);
            weighed += usize::from(matches!(root, ExactPricer::Weighing(_)));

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
                let mut listed: Vec<_> = list.sets().map(|set| set.0).collect();
                listed.sort_unstable();
                assert!(list.reach() == median || costs.len() > 300);
                costs.retain(|&cost| cost <= list.reach());
                assert_eq!(listed, costs);
            }
        }
        assert!(weighed >= 20, "{weighed}");
    }
}
