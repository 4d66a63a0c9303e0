//! Column generation at one node: HiGHS solves the set-partitioning LP over the sets so far, hot
//! started, and pricing finds sets that it lacks.

use std::collections::HashSet;

use robcol_core::{ModelSize, Stop};
use robcol_model::{ColumnLp, ModelError};

use super::groups::{Groups, Index};
use super::pricing::{Abandoned, Pricer};
use super::scale::{Priced, Scale};
use super::sets::SetList;

/// Pricing uses this share of the previous duals, which damps the LP's swings (Neame's smoothing).
const SMOOTHING: f64 = 0.6;
/// At most this many sets for each group join the LP in a round.
const SETS_PER_ROUND: usize = 2;
/// Past this many sets for each group, those of the highest reduced cost leave the LP.
const SETS_KEPT: usize = 24;
/// The prohibitive cost, as HiGHS sees it. Its absolute tolerances are then far below a grain.
const LP_PROHIBITIVE: f64 = 1e7;

pub(super) struct Master {
    pub(super) groups: Groups,
    colors: usize,
    scale: Scale,
    /// Its first columns are artificial: each covers one group and uses no color.
    lp: ColumnLp,
    sets: Vec<Box<[Index]>>,
    known: HashSet<Box<[Index]>>,
    /// The last LP solution's value of each set.
    values: Vec<f64>,
    center: Vec<f64>,
    /// The duals of the best bound so far.
    pub(super) best: Priced,
    /// The LP's value when sets last left it. None leave again until it is lower.
    purged_at: f64,
    exact_work: u64,
    pub(super) converged: bool,
}

impl Master {
    /// Starts from the single groups and these sets of vertices, which obey the node's decisions.
    /// `guess` holds a rough dual for each vertex.
    pub(super) fn new<'a>(
        groups: Groups,
        colors: usize,
        scale: Scale,
        sets: impl Iterator<Item = &'a [Index]>,
        guess: &[i64],
        stop: &Stop,
    ) -> Result<Self, ModelError> {
        let count = groups.count();
        let mut rows = vec![(1.0, 1.0); count];
        rows.push((f64::NEG_INFINITY, colors as f64));
        let mut lp = ColumnLp::new(&rows, stop)?;
        lp.add_columns((0..count).map(|group| (LP_PROHIBITIVE, [group])))?;
        let to_groups = |set: &[Index]| set.iter().map(|&v| groups.group_of[v as usize]).collect();
        let start: Vec<_> =
            (0..count as Index).map(|group| vec![group]).chain(sets.map(to_groups)).collect();
        let center = groups
            .members
            .iter()
            .map(|own| own.iter().map(|&v| guess[v as usize] as f64).sum())
            .collect();
        let (sets, known, values) = Default::default();
        let best = Priced { duals: vec![0; count], least: 0 };
        let mut master = Self {
            groups,
            colors,
            scale,
            lp,
            sets,
            known,
            values,
            center,
            best,
            purged_at: f64::INFINITY,
            exact_work: 0,
            converged: false,
        };
        master.add(start)?;
        Ok(master)
    }

    fn per_working_unit(&self) -> f64 {
        LP_PROHIBITIVE / self.scale.prohibitive() as f64
    }

    /// Adds the sets that are new, and tells whether there were any.
    fn add(&mut self, sets: impl IntoIterator<Item = Vec<Index>>) -> Result<bool, ModelError> {
        let old = self.sets.len();
        for mut set in sets {
            set.sort_unstable();
            set.dedup();
            if self.known.insert(set.as_slice().into()) {
                self.sets.push(set.into());
            }
        }
        let (factor, groups) = (self.per_working_unit(), &self.groups);
        self.lp.add_columns(self.sets[old..].iter().map(|set| {
            (
                groups.cost(set) as f64 * factor,
                set.iter().map(|&group| group as usize).chain([groups.count()]),
            )
        }))?;
        Ok(self.sets.len() > old)
    }

    pub(super) fn size(&self) -> ModelSize {
        let nonzeros = self.sets.iter().map(|set| set.len() + 1).sum();
        ModelSize { variables: self.sets.len(), rows: self.groups.count() + 1, nonzeros }
    }

    pub(super) fn bound(&self) -> i128 {
        self.best.safe_bound(self.colors)
    }

    /// Generates columns until the LP is solved, the bound is above `threshold`, or the effort is
    /// spent. Returns the work done.
    pub(super) fn generate(
        &mut self,
        threshold: i128,
        effort: u64,
        stop: &Stop,
    ) -> Result<u64, ModelError> {
        let (count, mut spent) = (self.groups.count(), 0);
        while !self.converged && self.bound() <= threshold && spent < effort && !stop.is_raised() {
            let Some(solution) = self.lp.solve() else {
                // The bound so far holds, and branching will do what the LP could not.
                self.converged = !stop.is_raised();
                break;
            };
            let lp_work =
                5_000 + (solution.iterations + 10) * (8 * count + self.sets.len() / 4) as u64;
            spent += lp_work;
            self.values = solution.values[count..].to_vec();
            let duals: Vec<_> =
                solution.row_duals.iter().map(|dual| dual / self.per_working_unit()).collect();
            self.purge(&duals)?;
            // Sets that help at the smoothed duals may not help the LP: then use its own.
            let mut added = false;
            for smoothing in [SMOOTHING, 0.0] {
                self.center.iter_mut().zip(&duals).for_each(|(center, dual)| {
                    *center = smoothing * *center + (1.0 - smoothing) * dual
                });
                match self.price(&duals, lp_work, effort, &mut spent, stop) {
                    Ok(sets) => added = self.add(sets)?,
                    Err(Abandoned) => return Ok(spent),
                }
                if added {
                    break;
                }
            }
            self.converged = !added && !stop.is_raised();
        }
        Ok(spent)
    }

    fn reduced_cost(&self, set: &[Index], duals: &[f64]) -> f64 {
        self.groups.cost(set) as f64
            - duals[self.groups.count()]
            - set.iter().map(|&g| duals[g as usize]).sum::<f64>()
    }

    /// Prices at the center, and returns the best of the sets found that improve the LP. The
    /// search is exact when that is cheap beside the LP, or when greed finds nothing.
    fn price(
        &mut self,
        lp_duals: &[f64],
        lp_work: u64,
        effort: u64,
        spent: &mut u64,
        stop: &Stop,
    ) -> Result<Vec<Vec<Index>>, Abandoned> {
        let count = self.groups.count();
        let duals: Vec<_> = self.center.iter().map(|&dual| Scale::round(dual)).collect();
        let tolerance = self.scale.grain() * 1e-4 / self.colors as f64;
        // The dual of the row of colors is the reduced cost of the sets in the LP's solution.
        let in_lp = |set: &[Index]| {
            self.groups.cost(set) - set.iter().map(|&g| duals[g as usize]).sum::<i64>()
        };
        let used = self.sets.iter().zip(&self.values).filter(|(_, value)| **value > 1e-6);
        let wanted = used.map(|(set, _)| in_lp(set)).max().unwrap_or(0).min(0);
        let mut found = Vec::new();
        let note = |found: &mut Vec<_>, set: &[Index], cost: i64| {
            if self.reduced_cost(set, lp_duals) < -tolerance {
                let mut set = set.to_vec();
                set.sort_unstable();
                found.extend((!self.known.contains(set.as_slice())).then_some((cost, set)));
            }
        };
        let mut greedy = Pricer::new(&self.groups, &duals, u64::MAX, stop);
        greedy.greedy(wanted, |set, cost| note(&mut found, set, cost));
        *spent += greedy.work;
        let (needed, mut least, mut exact_work) = (found.is_empty(), None, self.exact_work / 2);
        if needed || self.exact_work <= 2 * lp_work {
            let mut pricer =
                Pricer::new(&self.groups, &duals, if needed { effort } else { 4 * lp_work }, stop);
            least = pricer
                .least(wanted, 2 * SETS_PER_ROUND * count, |set, cost| note(&mut found, set, cost))
                .ok();
            *spent += pricer.work;
            exact_work = pricer.work * if least.is_some() { 1 } else { 16 };
        }
        self.exact_work = exact_work;
        match least.map(|least| Priced { duals, least }) {
            Some(priced) if priced.safe_bound(self.colors) > self.bound() => self.best = priced,
            None if found.is_empty() => return Err(Abandoned),
            _ => {}
        }
        found.sort_unstable();
        found.dedup();
        // A few groups with high duals are in most of the best sets; the LP needs sets for all.
        let mut uses = vec![0; count];
        found.retain(|(_, set)| {
            let spreads = set.iter().map(|&g| uses[g as usize]).sum::<usize>()
                < 2 * SETS_PER_ROUND * set.len().pow(2);
            set.iter().for_each(|&g| uses[g as usize] += usize::from(spreads));
            spreads
        });
        Ok(found.into_iter().take(SETS_PER_ROUND * count).map(|(_, set)| set).collect())
    }

    fn purge(&mut self, duals: &[f64]) -> Result<(), ModelError> {
        let count = self.groups.count();
        let objective = duals[..count].iter().sum::<f64>() + self.colors as f64 * duals[count];
        if self.sets.len() <= SETS_KEPT * count
            || objective > self.purged_at - self.scale.grain() / 16.0
        {
            return Ok(());
        }
        self.purged_at = objective;
        let costs: Vec<_> = self.sets.iter().map(|set| self.reduced_cost(set, duals)).collect();
        let highest = costs
            .clone()
            .select_nth_unstable_by(SETS_KEPT * count / 2, f64::total_cmp)
            .1
            .max(self.scale.grain());
        let keep = |at: usize| costs[at] <= highest;
        self.lp.retain_columns(|column| column < count || keep(column - count))?;
        let all = std::mem::take(&mut self.sets).into_iter().zip(std::mem::take(&mut self.values));
        (self.sets, self.values) =
            all.enumerate().filter(|&(at, _)| keep(at)).map(|(_, kept)| kept).unzip();
        self.known = self.sets.iter().cloned().collect();
        Ok(())
    }

    /// The best duals, for vertices.
    pub(super) fn priced(&self) -> Priced {
        Priced { duals: self.groups.vertex_duals(&self.best.duals), least: self.best.least }
    }

    /// The LP's sets, of vertices.
    pub(super) fn sets(&self) -> Vec<Vec<Index>> {
        self.sets.iter().map(|set| self.groups.vertices(set).collect()).collect()
    }

    /// The sets of groups that the last LP solution uses, and how much.
    pub(super) fn solution(&self) -> impl Iterator<Item = (&[Index], f64)> + Clone {
        self.sets
            .iter()
            .map(|set| &**set)
            .zip(self.values.iter().copied())
            .filter(|&(_, value)| value > 1e-6)
    }

    /// Reduced-cost fixing: the sets that can be in a coloring not above `threshold`, unless there
    /// are more than `limit` or listing them takes more than `effort`.
    pub(super) fn list(
        &self,
        threshold: i128,
        limit: usize,
        effort: u64,
        spent: &mut u64,
        stop: &Stop,
    ) -> Option<SetList> {
        let mut pricer = Pricer::new(&self.groups, &self.best.duals, effort, stop);
        let mut sets = Vec::new();
        let listed = pricer.list(self.best.admitted(self.colors, threshold), |set, _| {
            sets.push((self.groups.vertices(set).collect(), self.groups.cost(set)));
            if sets.len() > limit.max(self.groups.count()) { Err(Abandoned) } else { Ok(()) }
        });
        *spent += pricer.work + 10 * sets.len() as u64;
        listed.ok().map(|()| SetList::new(sets))
    }
}
