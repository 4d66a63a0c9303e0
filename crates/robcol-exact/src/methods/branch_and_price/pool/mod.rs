//! Column generation without a simplex, for large kernels.
//!
//! In each round, beam search fills a *pool* with the lowest sets. Scaling then finds better duals
//! for the pool, within a box around the old ones, since the pool says nothing about duals far
//! away. All of this is a heuristic: the bounds come from the [`Ladder`].

mod beam;
mod ladder;
mod scaling;

use robcol_core::search::Effort;

use self::beam::{Beam, SETS_PER_GROUP};
pub(super) use self::ladder::Ladder;
use super::groups::{Groups, Index};
use super::pricing::Allowance;

/// While the duals are far off, a round may move them by this share.
const FIRST_GROWTH: f64 = 0.4;
/// The box is at least this share of the pool's reach.
const BOX: f64 = 0.25;
/// Cooling ends once this share of the duals is at the edge of the box.
const CONFINED: f64 = 0.2;
/// The first temperature, as a share of the reach, and the factor from each to the next.
const HOTTEST: f64 = 0.125;
const COOLING: f64 = 0.7;
/// The passes at each temperature.
const PASSES: usize = 60;
/// After a centered round, cooling starts this many times colder.
const CENTERED_COOLING: f64 = 4.0;
/// It starts hot enough that no set is more than this many temperatures below the others.
const DEEPEST: f64 = 8.0;
/// The first duals are this many times the estimate. From above, the beam finds large sets too.
const OVERESTIMATE: f64 = 1.5;
/// The reach is at least this share of a mean dual. Where penalties have few values, a group's sets
/// may all tie.
const LEAST_REACH: f64 = 0.125;
/// With a least size, a constant in all duals means nothing, and so neither does a mean dual. This
/// many reaches stand in for it, and the reach is at least this share of it.
const REACHES_PER_DUAL: f64 = 4.0;
const LEAST_REACH_WITH_LEAST: f64 = 1e-4;
/// What it takes to rank, sort and keep a set.
const SET_EFFORT: Effort = 16;

/// A stable set of groups, and its working cost.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Column {
    pub(super) members: Box<[Index]>,
    pub(super) cost: i64,
}

/// A rough solution of the dual, in working units.
#[derive(Clone)]
pub(super) struct Prices {
    pub(super) colors: usize,
    pub(super) duals: Vec<f64>,
    pub(super) color_dual: f64,
    /// It is no higher than the cost of an unused color.
    pub(super) highest_color_dual: f64,
    /// How far apart a typical group's lowest and highest set in the pool are. It is the scale of
    /// all boxes and temperatures.
    pub(super) reach: f64,
}

impl Prices {
    /// The set's reduced cost, with the dual of the colors: 0 for the sets of the LP's solution.
    pub(super) fn height(&self, column: &Column) -> f64 {
        let earned: f64 = column
            .members
            .iter()
            .map(|&g| self.duals[usize::from(g)])
            .sum();
        column.cost as f64 - earned - self.color_dual
    }

    /// The `count` lowest of the sets.
    pub(super) fn lowest<'a>(&self, columns: &'a [Column], count: usize) -> Vec<&'a Column> {
        let mut ranked: Vec<_> = columns
            .iter()
            .map(|column| (self.height(column), column))
            .collect();
        if count < ranked.len() {
            ranked.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
            ranked.truncate(count);
        }
        ranked.into_iter().map(|(_, column)| column).collect()
    }

    fn mean_dual(&self) -> f64 {
        self.duals.iter().map(|dual| dual.abs()).sum::<f64>() / self.duals.len() as f64 + 1.0
    }
}

pub(super) struct Pool {
    beam: Beam,
    pub(super) prices: Prices,
    pub(super) columns: Vec<Column>,
    /// The share of a dual by which a round may move it, where that is more than the least box.
    growth: f64,
    /// The latest rounds in a row that have cooled all the way within their boxes.
    pub(super) centered: usize,
    pub(super) rounds: usize,
    has_least: bool,
}

impl Pool {
    /// Starts from a rough estimate of the duals.
    pub(super) fn new(groups: &Groups, estimate: &[i64], colors: usize) -> Self {
        let factor = if groups.has_least() {
            1.0
        } else {
            OVERESTIMATE
        };
        let duals = estimate.iter().map(|&dual| factor * dual as f64).collect();
        let prices = Prices {
            colors,
            duals,
            color_dual: 0.0,
            highest_color_dual: groups.empty_cost as f64,
            reach: 0.0,
        };
        Self {
            growth: FIRST_GROWTH,
            ..Self::near(groups, prices)
        }
    }

    /// Starts from prices that are about right.
    pub(super) fn near(groups: &Groups, prices: Prices) -> Self {
        let beam = Beam::new(groups, prices.colors);
        let growth = FIRST_GROWTH / 2.0;
        Self {
            beam,
            prices,
            columns: Vec::new(),
            growth,
            centered: 0,
            rounds: 0,
            has_least: groups.has_least(),
        }
    }

    /// Adds the lowest sets under the present duals, and drops old ones that are high. Returns what
    /// it spent.
    pub(super) fn fill(&mut self, groups: &Groups, allowance: Allowance) -> Effort {
        let (found, spent) = self.beam.search(groups, &self.prices.duals, allowance);
        let kept = self
            .prices
            .lowest(&self.columns, SETS_PER_GROUP * groups.count() / 2);
        self.columns = kept.into_iter().cloned().collect();
        self.add(
            groups,
            found.iter().flatten().map(|(_, set)| set.as_slice()),
        );

        // Over all groups, of a value of their lowest and highest set.
        let median = |value: fn(f32, f32) -> f32| {
            let ends = found
                .iter()
                .filter_map(|sets| Some(value(sets.first()?.0, sets.last()?.0)));
            let mut values: Vec<_> = ends.collect();
            values.sort_by(f32::total_cmp);
            f64::from(values.get(values.len() / 2).copied().unwrap_or(0.0))
        };
        let least_share = if self.has_least {
            LEAST_REACH_WITH_LEAST
        } else {
            LEAST_REACH
        };
        let least_reach = least_share * self.prices.mean_dual();
        self.prices.reach = median(|low, high| high - low).max(least_reach);
        if self.centered == 0 {
            self.prices.color_dual = median(|low, _| low).min(self.prices.highest_color_dual);
        }
        spent + SET_EFFORT * self.columns.len() as u64
    }

    fn add<'a>(&mut self, groups: &Groups, sets: impl Iterator<Item = &'a [Index]>) {
        for set in sets {
            let mut members: Box<[Index]> = set.into();
            members.sort_unstable();
            self.columns.push(Column {
                members,
                cost: groups.cost(set),
            });
        }
        self.columns.sort_unstable();
        self.columns.dedup();
    }

    /// The least height of a set, or 0.
    fn least_height(&self) -> f64 {
        self.columns
            .iter()
            .map(|column| self.prices.height(column))
            .fold(0.0, f64::min)
    }

    /// Moves the duals, at temperatures that fall to `coldest` times the reach. Returns what it
    /// spent.
    pub(super) fn cool(&mut self, coldest: f64, allowance: Allowance) -> Effort {
        let shortfall = -self.least_height();
        let prices = &mut self.prices;
        let mean = prices.mean_dual();
        let range = |&dual: &f64| {
            let size = if self.has_least {
                REACHES_PER_DUAL * prices.reach
            } else {
                (dual.abs() + mean) / 2.0
            };
            let width = (self.growth * size).max(BOX * prices.reach);
            (dual - width, dual + width)
        };
        let ranges: Vec<_> = prices.duals.iter().map(range).collect();

        let coldest = coldest * prices.reach;
        let first = HOTTEST * prices.reach
            / if self.centered > 0 {
                CENTERED_COOLING
            } else {
                1.0
            };
        let mut temperature = first.max(shortfall / DEEPEST).max(coldest);
        let mut spent = 0;
        self.rounds += 1;
        let many = CONFINED * ranges.len() as f64;

        while !allowance.stop.is_raised() {
            spent += scaling::scale(&self.columns, prices, &ranges, temperature, PASSES);

            let pairs = prices.duals.iter().zip(&ranges);
            let at_top = pairs
                .clone()
                .filter(|(dual, range)| **dual >= range.1)
                .count() as f64;
            let at_bottom = pairs.filter(|(dual, range)| **dual <= range.0).count() as f64;
            if at_top + at_bottom > many {
                // Duals that press both ways are near the optimum on the whole.

                if (at_top - at_bottom).abs() < many {
                    self.growth /= 2.0;
                }
                self.centered = 0;
                break;
            }
            if temperature <= coldest {
                self.growth /= 2.0;
                self.centered += 1;
                break;
            }
            temperature = (temperature * COOLING).max(coldest);
        }
        spent
    }
}
