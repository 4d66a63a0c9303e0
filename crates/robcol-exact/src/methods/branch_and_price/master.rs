//! Column generation at one node: the LP gives duals, and pricing finds sets that it lacks.
//!
//! Only an exact sweep gives a bound. While sweeps are cheap, every round has one. Otherwise tabu
//! search prices until it finds nothing, so that about one sweep is enough. A large root is first
//! solved on a [pool](super::pool), which leaves the LP little to do.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{ModelSize, Stop};
use robcol_model::ModelError;

use super::groups::{Groups, Index};
use super::lp::Lp;
use super::pool::{Ladder, Pool};
use super::pricing::{Allowance, Exact, Moves, Sweep, greedy, tabu};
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

pub(super) struct Master {
    pub(super) groups: Groups,
    pub(super) exact: Exact,
    colors: usize,
    lp: Lp,
    /// It goes first, if there is one.
    ladder: Option<Ladder>,
    center: Vec<f64>,
    /// The duals of the best bound so far.
    best: Priced,
    /// The sweep that has to end before the next round, and whether it has the LP's own duals.
    pending: Option<(Sweep, bool)>,
    /// What the next sweep is expected to take.
    sweep_work: u64,
    /// The work so far, and the part of it in sweeps that were not yet needed.
    work: u64,
    early_work: u64,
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
        found.into_iter().take(SETS_PER_ROUND * uses.len()).map(|(_, set)| set).collect()
    }
}

impl Master {
    /// Starts from the single groups and these sets of vertices, which obey the node's decisions.
    /// `guess` holds a rough dual for each vertex.
    pub(super) fn new<'a>(
        groups: Groups,
        exact: Exact,
        colors: usize,
        scale: Scale,
        sets: impl Iterator<Item = &'a [Index]>,
        guess: &[i64],
        stop: &Stop,
    ) -> Result<Self, ModelError> {
        let count = groups.count();
        let mut lp = Lp::new(count, colors, scale, stop)?;
        let to_groups = |set: &[Index]| set.iter().map(|&v| groups.group_of[v as usize]).collect();
        lp.add(&groups, (0..count as Index).map(|group| vec![group]).chain(sets.map(to_groups)))?;
        let guessed =
            |members: &Vec<Index>| members.iter().map(|&v| guess[v as usize] as f64).sum();
        Ok(Self {
            center: groups.members.iter().map(guessed).collect(),
            groups,
            exact,
            colors,
            lp,
            ladder: None,
            best: Priced { duals: vec![0; count], least: 0 },
            pending: None,
            sweep_work: 0,
            work: 0,
            early_work: 0,
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
            negligible: NEGLIGIBLE,
            converged: false,
        })
    }

    /// Makes a root begin with a pool.
    pub(super) fn begin_with_pool(&mut self, guess: &[i64]) {
        self.ladder = Some(Ladder::new(Pool::new(&self.groups, guess, self.colors)));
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

    pub(super) fn bound(&self) -> i128 {
        self.best.safe_bound(self.colors)
    }

    /// Whether the work in hand is a sweep, which all threads can share.
    pub(super) fn is_sweeping(&self) -> bool {
        self.pending.is_some() || self.is_on_pool()
    }

    /// Generates columns until the LP is solved, the bound is above `threshold`, or the allowance
    /// is spent. Returns the work done.
    pub(super) fn generate(
        &mut self,
        threshold: i128,
        allowance: Allowance,
    ) -> Result<u64, ModelError> {
        let before = self.work;
        while !self.converged && self.bound() <= threshold && !allowance.stop.is_raised() {
            let effort = allowance.effort.saturating_sub(self.work - before);
            if effort == 0 {
                break;
            }
            if let Some(ladder) = self.ladder.take() {
                // Each rung's bound is handed on at once.
                self.continue_pool(ladder, Allowance { effort, ..allowance })?;
                break;
            } else if let Some((sweep, at_lp_duals)) = self.pending.take() {
                self.continue_sweep(
                    sweep,
                    at_lp_duals,
                    threshold,
                    Allowance { effort, ..allowance },
                )?;
            } else if let Some(lp_work) = self.lp.solve(&self.groups)? {
                self.work += lp_work;
                self.price(threshold, lp_work, allowance.stop)?;
            } else {
                // The bound so far holds, and branching will do what the LP could not.
                self.converged = !allowance.stop.is_raised();
            }
        }
        Ok(self.work - before)
    }

    fn continue_pool(
        &mut self,
        mut ladder: Ladder,
        allowance: Allowance,
    ) -> Result<(), ModelError> {
        let (work, priced) = ladder.advance(&mut self.exact, &self.groups, allowance);
        self.work += work;
        if let Some(priced) = priced.filter(|priced| priced.safe_bound(self.colors) > self.bound())
        {
            self.best = priced;
        }
        if !ladder.is_climbed() {
            self.ladder = Some(ladder);
            return Ok(());
        }
        let Pool { prices, columns, .. } = ladder.pool;
        let lowest = prices.lowest(&columns, SETS_FROM_POOL * self.groups.count());
        self.lp.add(&self.groups, lowest.iter().map(|column| column.members.to_vec()))?;
        self.center = prices.duals;
        Ok(())
    }

    /// Adds sets to the LP, or starts the sweep that is needed, or finds that it has converged.
    fn price(&mut self, threshold: i128, lp_work: u64, stop: &Stop) -> Result<(), ModelError> {
        let largest = self.lp.solution().map(|(set, _)| set.len()).max().unwrap_or(0);
        let mut was_swept = false;
        for (attempt, smoothing) in SMOOTHING.into_iter().enumerate() {
            let at_lp_duals = smoothing == 0.0;
            // With cheap sweeps there is no reason to approach the LP's duals slowly.
            if was_swept && !at_lp_duals {
                continue;
            }
            let mut round = self.move_center(smoothing);
            let (duals, wanted) = (round.duals.clone(), round.wanted);
            let note = |set: &[Index], cost| round.note(&self.lp, &self.groups, set, cost);
            self.work += greedy(&self.groups, &duals, wanted, stop, note);
            if attempt == 0 || was_swept {
                was_swept = self.try_early_sweep(&mut round, lp_work, stop);
            }
            if !was_swept && round.improving.len() < self.groups.count() / 4 {
                self.walk(&mut round, 1, stop);
            }
            let is_due = !was_swept && (at_lp_duals || self.is_enough(&round, threshold));
            if is_due && round.improving.is_empty() {
                self.walk(&mut round, THOROUGH, stop);
            }
            if self.lp.add(&self.groups, round.take_best())? || stop.is_raised() {
                return Ok(());
            }
            if is_due && (at_lp_duals || self.is_enough(&round, threshold)) {
                self.exact.expect_size(largest);
                self.pending = Some((self.needed_sweep(round, threshold), at_lp_duals));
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
        let used = self.lp.solution().map(|(set, _)| self.groups.reduced_cost(set, &duals));
        let wanted = used.max().unwrap_or(0).min(0);
        Round { duals, wanted, least: wanted, improving: Vec::new() }
    }

    /// Sweeps if that is cheap beside the LP or beside the work so far, and tells whether it ended.
    fn try_early_sweep(&mut self, round: &mut Round, lp_work: u64, stop: &Stop) -> bool {
        let effort = (self.work / EARLY_SWEEPS).saturating_sub(self.early_work).max(4 * lp_work);
        if self.sweep_work > effort / 2 {
            return false;
        }
        let variety = 2 * SETS_PER_ROUND * self.groups.count();
        let mut sweep =
            Sweep::for_least(&self.exact, &self.groups, round.duals.clone(), round.wanted, variety);
        let work = self.advance(&mut sweep, Allowance { effort, threads: 1, stop });
        self.work += work;
        self.early_work += work;
        self.sweep_work = if sweep.is_complete() { sweep.work } else { work };
        for (cost, set) in sweep.sets() {
            round.note(&self.lp, &self.groups, set, *cost);
        }
        self.record(&sweep);
        sweep.is_complete()
    }

    /// Tabu search from every group and from every set in the LP's solution, and if that finds
    /// little, with exchanges.
    fn walk(&mut self, round: &mut Round, length: usize, stop: &Stop) {
        let count = self.groups.count();
        let moves = length * MOVES_PER_MEMBER * (count / self.colors + 2);
        let singles: Vec<_> = (0..count as Index).collect();
        let starts = singles.chunks(1).chain(self.lp.solution().map(|(set, _)| set));
        let starts = starts.take_while(|_| !stop.is_raised());
        let (duals, wanted) = (round.duals.clone(), round.wanted);
        let note = |set: &[Index], cost| round.note(&self.lp, &self.groups, set, cost);
        self.work +=
            tabu(&self.groups, &duals, wanted, (starts, Moves::Flips(moves)), &mut self.rng, note);
        if round.improving.len() < count / 4 {
            let starts = self.lp.solution().map(|(set, _)| set).take_while(|_| !stop.is_raised());
            let note = |set: &[Index], cost| round.note(&self.lp, &self.groups, set, cost);
            self.work += tabu(
                &self.groups,
                &duals,
                wanted,
                (starts, Moves::Exchanges(moves)),
                &mut self.rng,
                note,
            );
        }
        if round.improving.is_empty() {
            let known = self.lp.sets.iter().map(|set| self.groups.reduced_cost(set, &duals));
            round.least = known.fold(round.least, i64::min);
        }
    }

    /// Whether a sweep that finds nothing new at this center would end column generation.
    fn is_enough(&self, round: &Round, threshold: i128) -> bool {
        let hoped = Priced { duals: round.duals.clone(), least: round.least };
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
        let wanted = closing.clamp(i128::from(i64::MIN / 4), round.least.into()) as i64;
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
        mut sweep: Sweep,
        at_lp_duals: bool,
        threshold: i128,
        allowance: Allowance,
    ) -> Result<(), ModelError> {
        self.work += self.advance(&mut sweep, allowance);
        if !sweep.is_complete() {
            self.pending = Some((sweep, at_lp_duals));
            return Ok(());
        }
        self.record(&sweep);
        self.sweep_work = sweep.work;
        let added = self.lp.add(&self.groups, sweep.sets().iter().map(|(_, set)| set.to_vec()))?;
        self.converged = self.is_final(self.bound(), threshold) || at_lp_duals && !added;
        Ok(())
    }

    fn record(&mut self, sweep: &Sweep) {
        let priced = Priced { duals: sweep.duals.clone(), least: sweep.least() };
        if sweep.is_complete() && priced.safe_bound(self.colors) > self.bound() {
            self.best = priced;
        }
    }

    /// The best duals, for vertices.
    pub(super) fn priced(&self) -> Priced {
        Priced { duals: self.groups.vertex_duals(&self.best.duals), least: self.best.least }
    }

    /// The LP's sets, of vertices.
    pub(super) fn sets(&self) -> Vec<Vec<Index>> {
        self.lp.sets.iter().map(|set| self.groups.vertices(set).collect()).collect()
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
    pub(super) fn listing(&self, range: (i64, i64), limit: usize) -> Sweep {
        Sweep::for_list(&self.exact, &self.groups, self.best.duals.clone(), range, limit)
    }

    /// Works on one of this node's sweeps, and returns the work.
    pub(super) fn advance(&mut self, sweep: &mut Sweep, allowance: Allowance) -> u64 {
        sweep.advance(&mut self.exact, &self.groups, allowance)
    }

    /// What the last sweep for the least reduced cost took.
    pub(super) fn sweep_work(&self) -> u64 {
        self.sweep_work
    }
}
