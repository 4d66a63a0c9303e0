//! Bounds from a pool's duals. Any duals give a bound, once a sweep has found their least reduced cost. Lower
//! duals make the best sets smaller, and the sweep far cheaper, while the bound falls only slowly. So the
//! sweeps climb a *ladder* of ever larger shares of the duals, and each rung has a better bound.

use super::super::groups::Groups;
use super::super::pricing::{Allowance, Exact, Sweep};
use super::super::scale::{Priced, Scale};
use super::Pool;

/// On the first rung, a mean dual is worth this many typical penalties.
const FIRST_RUNG: f64 = 1.2;
/// Each rung is this many times as high as the one before.
const RISE: f64 = 1.2;
/// The next rung is the top, if a sweep took this many times less than the pool has so far.
const CHEAP: u64 = 200;
/// The temperature at which the first rounds end, as a share of the reach; the factor from one centered
/// round to the next; and the last one. Cold duals fit the pool, and not the sets that it still lacks.
const COLD: (f64, f64, f64) = (0.06, 0.4, 1e-3);
/// The pool has this many centered rounds before the second rung.
const CENTERED_ROUNDS: usize = 6;
/// It has no more rounds than this.
const MAX_ROUNDS: usize = 24;

pub(in super::super) struct Ladder {
    pub(in super::super) pool: Pool,
    pool_work: u64,
    /// The mean dual of the last rung.
    level: Option<f64>,
    /// The sweep in hand, and whether it is the top rung's.
    sweep: Option<(Sweep, bool)>,
    pub(in super::super) is_climbed: bool,
}

impl Ladder {
    pub(in super::super) fn new(pool: Pool) -> Self {
        Self { pool, pool_work: 0, level: None, sweep: None, is_climbed: false }
    }

    /// Takes a round of the pool, or works on a rung. Returns the work, and the duals of a rung that has ended.
    pub(in super::super) fn advance(
        &mut self,
        exact: &mut Exact,
        groups: &Groups,
        allowance: Allowance,
    ) -> (u64, Option<Priced>) {
        let pool = &mut self.pool;
        let is_ready = pool.centered >= CENTERED_ROUNDS || pool.rounds >= MAX_ROUNDS;
        let (mut sweep, is_top) = match self.sweep.take() {
            Some(in_hand) => in_hand,
            None if is_ready || self.level.is_none() && pool.rounds > 0 => {
                self.next_rung(exact, groups)
            }
            None => {
                let coldest = (COLD.0 * COLD.1.powi(pool.centered as i32)).max(COLD.2);
                let work = pool.fill(groups, allowance) + pool.cool(coldest, allowance);
                self.pool_work += work;
                return (work, None);
            }
        };
        let work = sweep.advance(exact, groups, allowance);
        if !sweep.is_complete() {
            self.sweep = Some((sweep, is_top));
            return (work, None);
        }
        if is_ready && sweep.work < self.pool_work / CHEAP {
            self.level = Some(f64::INFINITY);
        }
        self.is_climbed = is_top && is_ready;
        self.pool.add(groups, sweep.sets().iter().map(|(_, set)| &**set));
        let least = sweep.least();
        (work, Some(Priced { duals: sweep.duals, least }))
    }

    fn next_rung(&mut self, exact: &Exact, groups: &Groups) -> (Sweep, bool) {
        let Pool { prices, columns, .. } = &self.pool;
        let first = FIRST_RUNG * (groups.typical_between as f64).max(1.0);
        let level = self.level.map_or(first, |level| (RISE * level).max(first));
        self.level = Some(level);
        let share = level / prices.mean_dual();
        // A rung just under the top would take nearly as long.
        let is_top = share * RISE.sqrt() >= 1.0;
        let share = if is_top { 1.0 } else { share };
        let duals: Vec<_> = prices.duals.iter().map(|dual| Scale::round(share * dual)).collect();
        let known = columns.iter().map(|column| groups.reduced_cost(&column.members, &duals));
        let wanted = known.fold(0, i64::min);
        (Sweep::for_least(exact, groups, duals, wanted, 1), is_top)
    }
}
