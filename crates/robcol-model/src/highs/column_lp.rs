//! An LP for column generation.

use highs_sys::*;
use robcol_core::Stop;

use super::{Highs, Listener, LpSolution, Setting, Verdict, checked};
use crate::ModelError;

/// Values of the options `simplex_strategy` and `simplex_scale_strategy`.
const PRIMAL_SIMPLEX: i32 = 4;
const NO_SCALING: i32 = 0;

/// A minimizing LP with non-negative columns that come and go. Each solve starts from the last
/// basis.
pub struct ColumnLp(Highs);

impl ColumnLp {
    /// An LP with these (lower, upper) rows and no columns.
    pub fn new(rows: &[(f64, f64)], stop: &Stop) -> Result<Self, ModelError> {
        let mut problem = highs::ColProblem::default();
        for &(lower, upper) in rows {
            problem.add_row(lower..=upper);
        }
        let model = problem.try_optimise(highs::Sense::Minimise);
        let model = model.map_err(|_| ModelError::Highs("it refused the rows".into()))?;

        let mut highs = Highs::new(
            model,
            Listener {
                stop: stop.clone(),
                events: None,
            },
        )?;
        highs.set("presolve", Setting::Text("off"))?;
        highs.set("threads", Setting::Int(1))?;
        // New columns leave the basis primal feasible, so the primal simplex suits.
        highs.set("simplex_strategy", Setting::Int(PRIMAL_SIMPLEX))?;
        highs.set("simplex_scale_strategy", Setting::Int(NO_SCALING))?;
        Ok(Self(highs))
    }

    /// Appends columns, each a cost and the rows in which it has a 1.
    pub fn add_columns<R: IntoIterator<Item = usize>>(
        &mut self,
        columns: impl IntoIterator<Item = (f64, R)>,
    ) -> Result<(), ModelError> {
        let with_ones = |(cost, rows): (f64, R)| (cost, rows.into_iter().map(|row| (row, 1.0)));
        self.add_weighted_columns(columns.into_iter().map(with_ones))
    }

    /// Appends columns, each a cost and some rows with its entries in them.
    pub fn add_weighted_columns<R: IntoIterator<Item = (usize, f64)>>(
        &mut self,
        columns: impl IntoIterator<Item = (f64, R)>,
    ) -> Result<(), ModelError> {
        let mut costs = Vec::new();
        let mut starts = Vec::new();
        let mut rows = Vec::new();
        let mut entries = Vec::new();
        for (cost, own) in columns {
            costs.push(cost);
            starts.push(rows.len() as HighsInt);
            for (row, entry) in own {
                rows.push(row as HighsInt);
                entries.push(entry);
            }
        }

        let lower = vec![0.0; costs.len()];
        let upper = vec![f64::INFINITY; costs.len()];
        let handle = self.0.model.as_mut_ptr();
        // SAFETY: every buffer has the length that is passed for it. HiGHS checks the row indices.
        let status = unsafe {
            Highs_addCols(
                handle,
                costs.len() as HighsInt,
                costs.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                rows.len() as HighsInt,
                starts.as_ptr(),
                rows.as_ptr(),
                entries.as_ptr(),
            )
        };
        checked(status, "add columns")
    }

    /// Keeps only the columns for which `keep` holds, in their order.
    pub fn retain_columns(
        &mut self,
        mut keep: impl FnMut(usize) -> bool,
    ) -> Result<(), ModelError> {
        let mut mask: Vec<HighsInt> = (0..self.0.model.num_cols())
            .map(|at| (!keep(at)).into())
            .collect();
        // SAFETY: the mask has one entry for each column.
        checked(
            unsafe { Highs_deleteColsByMask(self.0.model.as_mut_ptr(), mask.as_mut_ptr()) },
            "delete columns",
        )
    }

    /// The optimum, or `None` if the run was stopped or the simplex lost its way.
    pub fn solve(&mut self) -> Option<LpSolution> {
        if self.0.run() != Ok(Verdict::Optimal) {
            // This LP always has an optimum, so any other verdict is worth a cold start.
            self.0.forget_basis();
            self.0
                .run()
                .ok()
                .filter(|&verdict| verdict == Verdict::Optimal)?;
        }
        Some(self.0.solution())
    }
}
