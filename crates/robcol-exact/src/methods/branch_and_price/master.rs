//! Column generation at one node: the LP gives duals, and pricing finds sets that it lacks.
//!
//! Only an exact sweep gives a bound. While sweeps are cheap, every round has one. Otherwise tabu
//! search prices until it finds nothing, so that about one sweep is enough. A large root is first
//! solved on a [pool](super::pool), which leaves the LP little to do.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::Effort;
use robcol_core::{ModelSize, Stop};
use robcol_model::ModelError;

use super::groups::{Groups, Index};
use super::lp::{GeneratedLp, Lp};
use super::pool::{Ladder, Pool};
use super::pricing::{Allowance, ExactPricer, Moves, NO_SET_BELOW, Pricing, Sweep, greedy, tabu};
use super::scale::{Priced, Scale};

/// Pricing uses the *center*, which keeps this share of its previous value and takes the rest from
/// the LP's duals. That damps their swings (Neame's smoothing). While nothing is found, the center
/// goes through the later shares, and so ends at the LP's duals.
const SMOOTHING: [f64; 6] = [0.6, 0.5, 0.5, 0.4, 0.3, 0.0];
/// At most this many sets for each group join the LP in a round.
const SETS_PER_ROUND: usize = 2;
/// Sweeps that are not yet needed get one part in this many of the effort, for early bounds.
const EARLY_SWEEPS: u64 = 12;
/// A tabu walk makes this many moves for each group in a class, and as many for its start.
const MOVES_PER_MEMBER: usize = 5;
/// Walks are this many times as long just before a sweep, which is wasted if they missed a set.
const THOROUGH: usize = 8;
/// One more expensive sweep is not worth this share of the gap.
const NEGLIGIBLE: f64 = 0.02;
/// The LP starts with this many of a pool's sets for each group.
const SETS_FROM_POOL: usize = 6;
/// A round that has less than one set for this many groups goes on looking.
const GROUPS_PER_SET: usize = 4;
/// An early sweep may always take as long as this many LP solves.
const SOLVES_PER_SWEEP: u64 = 4;

/// A sweep that has to end before the next round.
struct Pending {
    sweep: Sweep,
    /// It has the LP's own duals, and not a center on the way to them.
    at_lp_duals: bool,
}

pub(super) struct Master {
    pub(super) groups: Groups,
    pub(super) exact: ExactPricer,
    colors: usize,
    lp: Lp,
    /// It goes first, if there is one.
    ladder: Option<Ladder>,
    center: Vec<f64>,
    /// The duals of the best bound so far.
    best: Priced,
    pending: Option<Pending>,
    /// What the next sweep is expected to take.
    sweep_effort: Effort,
    /// The effort so far, and the part of it in sweeps that were not yet needed.
    spent: Effort,
    spent_early: Effort,
    rng: Xoshiro256PlusPlus,
    /// The share of the gap that the bound may fall short of the LP's value by.
    negligible: f64,
    pub(super) converged: bool,
}

/// What pricing has found at one center.
struct Round {
    duals: Vec<i64>,
    /// The reduced cost of the sets in the LP's solution. Only lower ones are of interest.
    wanted: i64,
    /// The least reduced cost seen.
    least: i64,
    improving: Vec<(i64, Vec<Index>)>,
}

impl Round {
    fn note(&mut self, lp: &Lp, groups: &Groups, set: &[Index], cost: i64) {
        self.least = self.least.min(cost);
        if let Some(set) = lp.improving(groups, set) {
            self.improving.push((cost, set));
        }
    }

    /// The best sets found. A few groups with high duals are in most of them, but the LP needs sets
    /// for all groups.
    fn take_best(&mut self) -> Vec<Vec<Index>> {
        let mut found = std::mem::take(&mut self.improving);
        found.sort_unstable();
        found.dedup();

        let mut uses = vec![0; self.duals.len()];
        found.retain(|(_, set)| {
            let used: usize = set.iter().map(|&g| uses[g as usize]).sum();
            let spreads = used < 2 * SETS_PER_ROUND * set.len().pow(2);
            for &g in set {
                uses[g as usize] += usize::from(spreads);
            }
            spreads
        });
        found
            .into_iter()
            .take(SETS_PER_ROUND * uses.len())
            .map(|(_, set)| set)
            .collect()
    }
}

impl Master {
    /// Starts from the single groups and these sets of vertices, which obey the node's decisions.
    /// `estimate` holds a rough dual for each vertex.
    pub(super) fn new<'a>(
        groups: Groups,
        exact: ExactPricer,
        colors: usize,
        scale: Scale,
        sets: impl Iterator<Item = &'a [Index]>,
        estimate: &[i64],
        stop: &Stop,
    ) -> Result<Self, ModelError> {
        let count = groups.count();
        let mut lp = Lp::new(&groups, colors, scale, stop)?;

        let to_groups = |set: &[Index]| set.iter().map(|&v| groups.group_of[v as usize]).collect();
        lp.add(
            &groups,
            (0..count as Index)
                .map(|group| vec![group])
                .chain(sets.map(to_groups)),
        )?;

        let estimated =
            |members: &Vec<Index>| members.iter().map(|&v| estimate[v as usize] as f64).sum();
        Ok(Self {
            center: groups.members.iter().map(estimated).collect(),
            groups,
            exact,
            colors,
            lp,
            ladder: None,
            best: Priced {
                duals: vec![0; count],
                least: 0,
            },
            pending: None,
            sweep_effort: 0,
            spent: 0,
            spent_early: 0,
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
            negligible: NEGLIGIBLE,
            converged: false,
        })
    }

    /// Makes a root begin with a pool.
    pub(super) fn begin_with_pool(&mut self, estimate: &[i64]) {
        self.ladder = Some(Ladder::new(Pool::new(&self.groups, estimate, self.colors)));
    }

    pub(super) fn is_on_pool(&self) -> bool {
        self.ladder.is_some()
    }

    /// Makes column generation go on to the LP's very optimum.
    pub(super) fn neglect_nothing(&mut self) {
        self.negligible = 0.0;
    }

    pub(super) fn size(&self) -> ModelSize {
        self.lp.size()
    }

    pub(super) fn generated(&self) -> GeneratedLp {
        self.lp.generated()
    }

    pub(super) fn bound(&self) -> i128 {
        self.best.safe_bound(self.colors)
    }

    /// Whether the effort in hand is a sweep, which all threads can share.
    pub(super) fn is_sweeping(&self) -> bool {
        self.pending.is_some() || self.is_on_pool()
    }

    /// Generates columns until the LP is solved, the bound is above `threshold`, or the allowance
    /// is spent. Returns what it spent.
    pub(super) fn generate(
        &mut self,
        threshold: i128,
        allowance: Allowance,
    ) -> Result<Effort, ModelError> {
        let before = self.spent;
        while !self.converged && self.bound() <= threshold && !allowance.stop.is_raised() {
            let effort = allowance.effort.saturating_sub(self.spent - before);
            if effort == 0 {
                break;
            }

            let allowance = Allowance {
                effort,
                ..allowance
            };
            if let Some(ladder) = self.ladder.take() {
                // Each rung's bound is handed on at once.
                self.continue_pool(ladder, allowance)?;
                break;
            } else if let Some(pending) = self.pending.take() {
                self.continue_sweep(pending, threshold, allowance)?;
            } else if let Some(lp_effort) = self.lp.solve(&self.groups)? {
                self.spent += lp_effort;
                self.price(threshold, lp_effort, allowance.stop)?;
            } else {
                // The bound so far holds, and branching will do what the LP could not.
                self.converged = !allowance.stop.is_raised();
            }
        }
        Ok(self.spent - before)
    }

    fn continue_pool(
        &mut self,
        mut ladder: Ladder,
        allowance: Allowance,
    ) -> Result<(), ModelError> {
        let (spent, priced) = ladder.advance(&mut self.exact, &self.groups, allowance);
        self.spent += spent;
        if let Some(priced) = priced
            && priced.safe_bound(self.colors) > self.bound()
        {
            self.best = priced;
        }
        if !ladder.is_climbed() {
            self.ladder = Some(ladder);
            return Ok(());
        }

        let Pool {
            prices, columns, ..
        } = ladder.pool;
        let lowest = prices.lowest(&columns, SETS_FROM_POOL * self.groups.count());
        self.lp.add(
            &self.groups,
            lowest.iter().map(|column| column.members.to_vec()),
        )?;
        self.center = prices.duals;
        Ok(())
    }

    /// Adds sets to the LP, or starts the sweep that is needed, or finds that it has converged.
    fn price(&mut self, threshold: i128, lp_effort: Effort, stop: &Stop) -> Result<(), ModelError> {
        let largest = self
            .lp
            .solution()
            .map(|(set, _)| set.len())
            .max()
            .unwrap_or(0);
        let mut was_swept = false;
        for (attempt, smoothing) in SMOOTHING.into_iter().enumerate() {
            let at_lp_duals = smoothing == 0.0;
            // With cheap sweeps there is no reason to approach the LP's duals slowly.
            if was_swept && !at_lp_duals {
                continue;
            }

            // The cheap ways first.
            let mut round = self.move_center(smoothing);
            let duals = round.duals.clone();
            let pricing = Pricing {
                groups: &self.groups,
                duals: &duals,
                wanted: round.wanted,
            };
            let note = |set: &[Index], cost| round.note(&self.lp, &self.groups, set, cost);
            self.spent += greedy(pricing, stop, note);
            if attempt == 0 || was_swept {
                was_swept = self.try_early_sweep(&mut round, lp_effort, stop);
            }
            if !was_swept && round.improving.len() < self.groups.count() / GROUPS_PER_SET {
                self.walk(&mut round, 1, stop);
            }

            // Only if a thorough walk finds nothing is it time for the sweep.
            let is_due = !was_swept && (at_lp_duals || self.is_enough(&round, threshold));
            if is_due && round.improving.is_empty() {
                self.walk(&mut round, THOROUGH, stop);
            }
            if self.lp.add(&self.groups, round.take_best())? || stop.is_raised() {
                return Ok(());
            }
            if is_due && (at_lp_duals || self.is_enough(&round, threshold)) {
                self.exact.expect_size(largest);
                let sweep = self.needed_sweep(round, threshold);
                self.pending = Some(Pending { sweep, at_lp_duals });
                return Ok(());
            }
        }

        self.exact.expect_size(largest);
        self.converged = true;
        Ok(())
    }

    fn move_center(&mut self, smoothing: f64) -> Round {
        for (center, dual) in self.center.iter_mut().zip(&self.lp.duals) {
            *center = smoothing * *center + (1.0 - smoothing) * dual;
        }
        let duals: Vec<_> = self.center.iter().map(|&dual| Scale::round(dual)).collect();
        let used = self
            .lp
            .solution()
            .map(|(set, _)| self.groups.reduced_cost(set, &duals));
        let of_empty = self.groups.empty_cost;
        let of_colors = Scale::round(self.lp.duals[self.groups.count()]);
        let unused = if self.groups.has_least() {
            of_colors
        } else {
            0
        };
        let wanted = used.max().unwrap_or(unused).min(of_empty);
        Round {
            duals,
            wanted,
            least: wanted,
            improving: Vec::new(),
        }
    }

    /// Sweeps if that is cheap beside the LP or beside the effort so far, and tells whether it
    /// ended.
    fn try_early_sweep(&mut self, round: &mut Round, lp_effort: Effort, stop: &Stop) -> bool {
        let saved_up = (self.spent / EARLY_SWEEPS).saturating_sub(self.spent_early);
        let effort = saved_up.max(SOLVES_PER_SWEEP * lp_effort);
        if self.sweep_effort > effort / 2 {
            return false;
        }

        let variety = 2 * SETS_PER_ROUND * self.groups.count();
        let mut sweep = Sweep::for_least(
            &self.exact,
            &self.groups,
            round.duals.clone(),
            round.wanted,
            variety,
        );
        let spent = self.advance(
            &mut sweep,
            Allowance {
                effort,
                threads: 1,
                stop,
            },
        );
        self.spent += spent;
        self.spent_early += spent;
        self.sweep_effort = if sweep.is_complete() {
            sweep.spent
        } else {
            spent
        };

        for (cost, set) in sweep.sets() {
            round.note(&self.lp, &self.groups, set, cost);
        }
        self.record(&sweep);
        sweep.is_complete()
    }

    /// Tabu search from every group and from every set in the LP's solution, and if that finds
    /// little, with exchanges.
    fn walk(&mut self, round: &mut Round, length: usize, stop: &Stop) {
        let count = self.groups.count();
        let moves = length * MOVES_PER_MEMBER * (count / self.colors + 2);
        let duals = round.duals.clone();
        let pricing = Pricing {
            groups: &self.groups,
            duals: &duals,
            wanted: round.wanted,
        };
        let used = self.lp.solution().map(|(set, _)| set);

        let singles: Vec<_> = (0..count as Index).collect();

        // Single flips get nowhere between a least and a most.
        if !self.groups.has_least() {
            let starts = singles.chunks(1).chain(used.clone());
            let note = |set: &[Index], cost| round.note(&self.lp, &self.groups, set, cost);
            self.spent += tabu(
                pricing,
                starts,
                Moves::Flips(moves),
                &mut self.rng,
                stop,
                note,
            );
        }
        if round.improving.len() < count / GROUPS_PER_SET {
            let note = |set: &[Index], cost| round.note(&self.lp, &self.groups, set, cost);
            self.spent += tabu(
                pricing,
                used,
                Moves::Exchanges(moves),
                &mut self.rng,
                stop,
                note,
            );
        }

        // A sweep comes next, and is faster the lower it starts.
        if round.improving.is_empty() {
            let known = self
                .lp
                .sets
                .iter()
                .map(|set| self.groups.reduced_cost(set, &duals));
            round.least = known.fold(round.least, i64::min);
        }
    }

    /// Whether a sweep that finds nothing new at this center would end column generation.
    fn is_enough(&self, round: &Round, threshold: i128) -> bool {
        let hoped = Priced {
            duals: round.duals.clone(),
            least: round.least,
        };
        self.is_final(hoped.safe_bound(self.colors), threshold)
    }

    fn is_final(&self, bound: i128, threshold: i128) -> bool {
        let objective = self.lp.objective();
        bound > threshold
            || objective - bound as f64 <= self.negligible * (threshold as f64 - objective)
    }

    /// It proves the least reduced cost seen, or a lower one if that is enough to close the node.
    fn needed_sweep(&self, round: Round, threshold: i128) -> Sweep {
        let total: i128 = round.duals.iter().map(|&dual| i128::from(dual)).sum();
        let closing = (threshold - total).div_euclid(self.colors as i128) + 1;
        let wanted = closing.clamp(NO_SET_BELOW.into(), round.least.into()) as i64;
        Sweep::for_least(
            &self.exact,
            &self.groups,
            round.duals,
            wanted,
            self.groups.count().div_ceil(2),
        )
    }

    fn continue_sweep(
        &mut self,
        mut pending: Pending,
        threshold: i128,
        allowance: Allowance,
    ) -> Result<(), ModelError> {
        self.spent += self.advance(&mut pending.sweep, allowance);
        if !pending.sweep.is_complete() {
            self.pending = Some(pending);
            return Ok(());
        }

        let Pending { sweep, at_lp_duals } = pending;
        self.record(&sweep);
        self.sweep_effort = sweep.spent;
        let added = self
            .lp
            .add(&self.groups, sweep.sets().map(|(_, set)| set.to_vec()))?;
        self.converged = self.is_final(self.bound(), threshold) || at_lp_duals && !added;
        Ok(())
    }

    fn record(&mut self, sweep: &Sweep) {
        let priced = Priced {
            duals: sweep.duals.clone(),
            least: sweep.least(),
        };
        if sweep.is_complete() && priced.safe_bound(self.colors) > self.bound() {
            self.best = priced;
        }
    }

    /// The best duals, for vertices.
    pub(super) fn priced(&self) -> Priced {
        Priced {
            duals: self.groups.vertex_duals(&self.best.duals),
            least: self.best.least,
        }
    }

    /// The LP's sets, of vertices.
    pub(super) fn sets(&self) -> Vec<Vec<Index>> {
        self.lp
            .sets
            .iter()
            .map(|set| self.groups.vertices(set).collect())
            .collect()
    }

    /// The sets of groups that the last LP solution uses, and how much.
    pub(super) fn solution(&self) -> impl Iterator<Item = (&[Index], f64)> + Clone {
        self.lp.solution()
    }

    /// Under the best duals, the highest reduced cost of a class in a coloring that is not above
    /// `threshold`.
    pub(super) fn admitted(&self, threshold: i128) -> i64 {
        self.best.admitted(self.colors, threshold)
    }

    /// A sweep that lists sets under the best duals; see [`Sweep::for_list`].
    pub(super) fn listing(&self, floor: i64, most: i64, limit: usize) -> Sweep {
        Sweep::for_list(
            &self.exact,
            &self.groups,
            self.best.duals.clone(),
            floor,
            most,
            limit,
        )
    }

    /// Works on one of this node's sweeps, and returns what it spent.
    pub(super) fn advance(&mut self, sweep: &mut Sweep, allowance: Allowance) -> Effort {
        sweep.advance(&mut self.exact, &self.groups, allowance)
    }

    /// What the last sweep for the least reduced cost took.
    pub(super) fn sweep_effort(&self) -> Effort {
        self.sweep_effort
    }
}
