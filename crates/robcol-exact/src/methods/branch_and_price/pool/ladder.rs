//! Bounds from a pool's duals. Any duals give a bound, once a sweep has found their least reduced
//! cost. Lower duals make the best sets smaller, and the sweep far cheaper, while the bound falls
//! only slowly. So the sweeps climb a *ladder* of ever larger shares of the duals, and each rung
//! has a better bound. With a least size the sets cannot shrink, and there is only the top rung.

use robcol_core::search::Effort;

use super::super::groups::Groups;
use super::super::pricing::{Allowance, ExactPricer, Sweep};
use super::super::scale::{Priced, Scale};
use super::Pool;

/// On the first rung, a mean dual is worth this many typical penalties.
const FIRST_RUNG: f64 = 1.2;
/// Each rung is this many times as high as the one before.
const RISE: f64 = 1.2;
/// A rung from this share of the duals on would take nearly as long as the top, and is the top
/// instead.
const NEAR_TOP: f64 = 0.8;
/// While the duals are still moving, sweeps get one part of effort for this many that the pool
/// gets.
const POOL_PER_SWEEPS: u64 = 3;
/// The temperatures at which the first rounds, the centered ones and the last end, as shares of the
/// reach. Cold duals fit the pool, and not the sets that it still lacks.
const COLDEST_AT_FIRST: f64 = 0.06;
const COLDEST_WHEN_CENTERED: f64 = 0.02;
const COLDEST_AT_LAST: f64 = 1e-3;
/// A sweep sets up this many pairs in one unit of effort.
const PAIRS_PER_EFFORT: u64 = 8;
/// The pool is full once a round finds no set lower than this share of the reach below the others,
const FULL: f64 = 0.1;
/// or after this many rounds.
const MAX_ROUNDS: usize = 14;

pub(in super::super) struct Ladder {
    pub(in super::super) pool: Pool,
    /// The duals move no more.
    is_full: bool,
    spent_on_pool: Effort,
    spent_on_sweeps: Effort,
    /// The mean dual of the last rung.
    level: Option<f64>,
    /// The present duals have had the top rung.
    is_at_top: bool,
    sweep: Option<Sweep>,
}

impl Ladder {
    pub(in super::super) fn new(pool: Pool) -> Self {
        Self {
            pool,
            is_full: false,
            spent_on_pool: 0,
            spent_on_sweeps: 0,
            level: None,
            is_at_top: false,
            sweep: None,
        }
    }

    pub(in super::super) fn is_climbed(&self) -> bool {
        self.is_full && self.is_at_top && self.sweep.is_none()
    }

    /// Takes a round of the pool, or works on a rung. Returns what it spent, and the duals of a
    /// rung that has ended.
    pub(in super::super) fn advance(
        &mut self,
        exact: &mut ExactPricer,
        groups: &Groups,
        allowance: Allowance,
    ) -> (Effort, Option<Priced>) {
        let spare = (self.spent_on_pool / POOL_PER_SWEEPS).saturating_sub(self.spent_on_sweeps);
        if !self.is_full && (spare == 0 || self.is_at_top && self.sweep.is_none()) {
            return (self.take_round(groups, allowance), None);
        }

        let mut sweep = self
            .sweep
            .take()
            .unwrap_or_else(|| self.next_rung(exact, groups));
        let effort = if self.is_full {
            allowance.effort
        } else {
            allowance.effort.min(spare)
        };
        let setting_up = groups.count().pow(2) as u64 / PAIRS_PER_EFFORT;
        let spent = setting_up
            + sweep.advance(
                exact,
                groups,
                Allowance {
                    effort,
                    ..allowance
                },
            );
        self.spent_on_sweeps += spent;
        if !sweep.is_complete() {
            self.sweep = Some(sweep);
            return (spent, None);
        }

        self.pool.add(groups, sweep.sets().map(|(_, set)| set));
        let least = sweep.least();
        (
            spent,
            Some(Priced {
                duals: sweep.duals,
                least,
            }),
        )
    }

    fn take_round(&mut self, groups: &Groups, allowance: Allowance) -> u64 {
        let pool = &mut self.pool;
        let mut spent = pool.fill(groups, allowance);
        let has_all = pool.centered > 1 && -pool.least_height() <= FULL * pool.prices.reach;
        self.is_full = has_all || pool.rounds + 1 >= MAX_ROUNDS;

        let coldest = if self.is_full {
            COLDEST_AT_LAST
        } else if pool.centered == 0 {
            COLDEST_AT_FIRST
        } else {
            COLDEST_WHEN_CENTERED
        };
        spent += pool.cool(coldest, allowance);
        self.spent_on_pool += spent;

        // The top rung is worth its effort only at the newest duals.
        if std::mem::take(&mut self.is_at_top) {
            self.sweep = None;
        }
        spent
    }

    fn next_rung(&mut self, exact: &ExactPricer, groups: &Groups) -> Sweep {
        let Pool {
            prices, columns, ..
        } = &self.pool;
        let first = FIRST_RUNG * (groups.typical_between as f64).max(1.0);
        let level = self.level.map_or(first, |level| (RISE * level).max(first));
        self.level = Some(level.min(prices.mean_dual()));

        let share = level / prices.mean_dual();
        self.is_at_top = share >= NEAR_TOP || groups.has_least();
        let share = if self.is_at_top { 1.0 } else { share };
        let duals: Vec<_> = prices
            .duals
            .iter()
            .map(|dual| Scale::round(share * dual))
            .collect();

        let known = columns
            .iter()
            .map(|column| groups.reduced_cost(&column.members, &duals));
        let wanted = known.fold(groups.empty_cost, i64::min);
        Sweep::for_least(exact, groups, duals, wanted, 1)
    }
}
