//! The set-partitioning LP over the sets found so far. HiGHS solves it, hot started.

use std::collections::HashSet;

use robcol_core::search::Effort;
use robcol_core::{ModelSize, Stop};
use robcol_model::{ColumnLp, ModelError};

use super::groups::{Groups, Index};
use super::scale::Scale;

/// Past this many sets for each group, those of the highest reduced cost leave the LP.
const SETS_KEPT: usize = 24;
/// The prohibitive cost, as HiGHS sees it. Its absolute tolerances are then far below a grain.
const LP_PROHIBITIVE: f64 = 1e7;
/// A set is new to the LP if k of its kind would save this share of a grain.
const IMPROVING: f64 = 1e-4;
/// Sets leave only after the objective has fallen by this share of a grain, or they could come and
/// go forever.
const PROGRESS: f64 = 0.0625;
/// A solution uses the sets whose values are above this.
pub(super) const USED: f64 = 1e-6;
/// What a call of HiGHS takes besides its pivots: a fixed effort, and as much as this many more
/// pivots.
const CALL_EFFORT: Effort = 5_000;
const CALL_PIVOTS: u64 = 10;

/// The LP that column generation has come to, with its last solution.
pub struct GeneratedLp {
    /// Its sets, rows and nonzeros.
    pub size: ModelSize,
    /// Each in increasing order.
    pub sets: Vec<Vec<usize>>,
    /// One for each set.
    pub values: Vec<f64>,
    /// In units: one for each vertex, and then that of the row of colors.
    pub duals: Vec<f64>,
}

/// Values are in working units.
pub(super) struct Lp {
    /// Its first columns are artificial: each covers one group and uses no color, or the reverse.
    highs: ColumnLp,
    artificial: usize,
    colors: usize,
    scale: Scale,
    /// Each in increasing order.
    pub(super) sets: Vec<Box<[Index]>>,
    known: HashSet<Box<[Index]>>,
    /// The last solution's value of each set.
    values: Vec<f64>,
    /// The last solution's duals: one for each group, and then that of the row of colors.
    pub(super) duals: Vec<f64>,
    /// The objective when sets last left. None leave again until it is lower.
    purged_at: f64,
}

impl Lp {
    pub(super) fn new(
        groups: &Groups,
        colors: usize,
        scale: Scale,
        stop: &Stop,
    ) -> Result<Self, ModelError> {
        let count = groups.count();
        // Each group is covered once, and the last row counts the colors.
        let mut rows = vec![(1.0, 1.0); count];
        let mut artificial = count;
        if groups.has_least() && groups.spare_places > 0 {
            // Every color must be used. Where all sets are of one size, that follows anyway.
            rows.push((colors as f64, colors as f64));
            artificial += 1;
        } else {
            rows.push((f64::NEG_INFINITY, colors as f64));
        }
        let mut highs = ColumnLp::new(&rows, stop)?;
        highs.add_columns((0..artificial).map(|row| (LP_PROHIBITIVE, [row])))?;

        Ok(Self {
            highs,
            artificial,
            colors,
            scale,
            sets: Vec::new(),
            known: HashSet::new(),
            values: Vec::new(),
            duals: vec![0.0; count + 1],
            purged_at: f64::INFINITY,
        })
    }

    fn count(&self) -> usize {
        self.duals.len() - 1
    }

    fn per_working_unit(&self) -> f64 {
        LP_PROHIBITIVE / self.scale.prohibitive() as f64
    }

    pub(super) fn size(&self) -> ModelSize {
        let nonzeros = self.sets.iter().map(|set| set.len() + 1).sum();
        ModelSize {
            variables: self.sets.len(),
            rows: self.duals.len(),
            nonzeros,
        }
    }

    pub(super) fn generated(&self) -> GeneratedLp {
        let widened = |set: &[Index]| set.iter().map(|&v| v as usize).collect();
        let working_unit = f64::from(self.scale.exponent).exp2();
        let mut values = self.values.clone();
        values.resize(self.sets.len(), 0.0);
        GeneratedLp {
            size: self.size(),
            sets: self.sets.iter().map(|set| widened(set)).collect(),
            values,
            duals: self.duals.iter().map(|dual| dual * working_unit).collect(),
        }
    }

    pub(super) fn objective(&self) -> f64 {
        let count = self.count();
        self.duals[..count].iter().sum::<f64>() + self.colors as f64 * self.duals[count]
    }

    /// Adds the sets that are new and not short, and tells whether there were any.
    pub(super) fn add(
        &mut self,
        groups: &Groups,
        sets: impl IntoIterator<Item = Vec<Index>>,
    ) -> Result<bool, ModelError> {
        let old = self.sets.len();
        for mut set in sets {
            set.sort_unstable();
            set.dedup();
            let is_short = groups.has_least() && !groups.has_right_size(&set);
            if !is_short && self.known.insert(set.as_slice().into()) {
                self.sets.push(set.into());
            }
        }

        let factor = self.per_working_unit();
        self.highs.add_columns(self.sets[old..].iter().map(|set| {
            let rows = set
                .iter()
                .map(|&group| group as usize)
                .chain([groups.count()]);
            (groups.cost(set) as f64 * factor, rows)
        }))?;
        Ok(self.sets.len() > old)
    }

    /// Solves the LP, and returns what it spent. `None` if HiGHS was stopped or failed.
    pub(super) fn solve(&mut self, groups: &Groups) -> Result<Option<Effort>, ModelError> {
        let Some(solution) = self.highs.solve() else {
            return Ok(None);
        };
        // As measured, a pivot's time goes with the rows far more than with the columns.
        let pivot = (8 * self.count() + self.sets.len() / 4) as u64;

        self.values = solution.values[self.artificial..].to_vec();
        self.duals = solution
            .row_duals
            .iter()
            .map(|dual| dual / self.per_working_unit())
            .collect();
        self.purge(groups)?;
        Ok(Some(
            CALL_EFFORT + (solution.iterations + CALL_PIVOTS) * pivot,
        ))
    }

    fn reduced_cost(&self, groups: &Groups, set: &[Index]) -> f64 {
        let earned: f64 = set.iter().map(|&g| self.duals[g as usize]).sum();
        groups.cost(set) as f64 - self.duals[self.count()] - earned
    }

    /// The set in increasing order, if it is new and would lower the objective.
    pub(super) fn improving(&self, groups: &Groups, set: &[Index]) -> Option<Vec<Index>> {
        let tolerance = self.scale.grain() * IMPROVING / self.colors as f64;
        if self.reduced_cost(groups, set) >= -tolerance {
            return None;
        }
        let mut set = set.to_vec();
        set.sort_unstable();
        if self.known.contains(set.as_slice()) {
            None
        } else {
            Some(set)
        }
    }

    /// Drops about half the sets, once they are too many.
    fn purge(&mut self, groups: &Groups) -> Result<(), ModelError> {
        let count = self.count();
        let has_fallen = self.objective() <= self.purged_at - PROGRESS * self.scale.grain();
        if self.sets.len() <= SETS_KEPT * count || !has_fallen {
            return Ok(());
        }
        self.purged_at = self.objective();

        let costs: Vec<_> = self
            .sets
            .iter()
            .map(|set| self.reduced_cost(groups, set))
            .collect();
        let middle = *costs
            .clone()
            .select_nth_unstable_by(SETS_KEPT * count / 2, f64::total_cmp)
            .1;
        let highest = middle.max(self.scale.grain());
        let artificial = self.artificial;
        self.highs.retain_columns(|column| {
            column < artificial || costs[column - artificial] <= highest
        })?;

        let sets = std::mem::take(&mut self.sets);
        let values = std::mem::take(&mut self.values);
        for ((set, value), cost) in sets.into_iter().zip(values).zip(costs) {
            if cost <= highest {
                self.sets.push(set);
                self.values.push(value);
            }
        }
        self.known = self.sets.iter().cloned().collect();
        Ok(())
    }

    /// The sets that the last solution uses, and how much.
    pub(super) fn solution(&self) -> impl Iterator<Item = (&[Index], f64)> + Clone {
        let sets = self.sets.iter().map(|set| &**set);
        sets.zip(self.values.iter().copied())
            .filter(|&(_, value)| value > USED)
    }
}
