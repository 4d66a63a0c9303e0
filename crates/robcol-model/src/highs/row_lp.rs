//! An LP for cutting planes.

use highs_sys::*;
use robcol_core::Stop;

use super::{Highs, Listener, LpSolution, Setting, Verdict, checked, on_own_thread};
use crate::ModelError;
use crate::rows::WholeRow;

/// From this size on, the interior point method is the faster at a cold start.
const INTERIOR_POINT_ROWS: usize = 3_000;

/// A minimizing LP on [0, 1], whose rows come and go. Each solve starts from the last basis. A row has
/// the size that it was given with, and reads ≤ or =.
pub(crate) struct RowLp {
    /// `None` once a stopped run has been left behind.
    highs: Option<Highs>,
    stop: Stop,
    has_basis: bool,
}

/// The status of each column and row.
pub(crate) struct Basis {
    columns: Vec<HighsInt>,
    rows: Vec<HighsInt>,
}

impl Basis {
    /// Whether the row's slack is out of the basis.
    pub(crate) fn binds(&self, row: usize) -> bool {
        self.rows[row] != kHighsBasisStatusBasic
    }
}

impl RowLp {
    /// It has no rows yet.
    pub(crate) fn new(costs: &[f64], stop: &Stop) -> Result<Self, ModelError> {
        let mut problem = highs::RowProblem::default();
        for &cost in costs {
            problem.add_column(cost, 0.0..=1.0);
        }
        let model = problem.try_optimise(highs::Sense::Minimise);
        let model = model.map_err(|_| ModelError::Highs("it refused the columns".into()))?;

        let listener = Listener {
            stop: stop.clone(),
            events: None,
        };
        let mut highs = Highs::new(model, listener)?;
        highs.set("threads", Setting::Int(1))?;
        Ok(Self {
            highs: Some(highs),
            stop: stop.clone(),
            has_basis: false,
        })
    }

    fn highs(&mut self) -> Result<&mut Highs, ModelError> {
        self.highs.as_mut().ok_or(ModelError::Stopped)
    }

    pub(crate) fn add_rows<'r>(
        &mut self,
        rows: impl IntoIterator<Item = &'r WholeRow>,
    ) -> Result<(), ModelError> {
        let mut lower = Vec::new();
        let mut upper = Vec::new();
        let mut starts = Vec::new();
        let mut columns = Vec::new();
        let mut entries = Vec::new();
        for row in rows {
            let size = row.factor.abs();
            let limit = row.limit as f64 * size;
            lower.push(if row.is_equality {
                limit
            } else {
                f64::NEG_INFINITY
            });
            upper.push(limit);
            starts.push(columns.len() as HighsInt);
            for &(at, coefficient) in &row.terms {
                columns.push(at as HighsInt);
                entries.push(coefficient as f64 * size);
            }
        }

        let handle = self.highs()?.model.as_mut_ptr();
        // SAFETY: every buffer has the length that is passed for it. HiGHS checks the column indices.
        let status = unsafe {
            Highs_addRows(
                handle,
                starts.len() as HighsInt,
                lower.as_ptr(),
                upper.as_ptr(),
                columns.len() as HighsInt,
                starts.as_ptr(),
                columns.as_ptr(),
                entries.as_ptr(),
            )
        };
        checked(status, "add rows")
    }

    /// Keeps only the rows for which `keep` holds, in their order.
    pub(crate) fn retain_rows(&mut self, keep: impl Fn(usize) -> bool) -> Result<(), ModelError> {
        let model = &mut self.highs()?.model;
        let mut mask: Vec<HighsInt> = (0..model.num_rows()).map(|at| (!keep(at)).into()).collect();
        if !mask.contains(&1) {
            return Ok(());
        }
        // SAFETY: the mask has one entry for each row.
        checked(
            unsafe { Highs_deleteRowsByMask(model.as_mut_ptr(), mask.as_mut_ptr()) },
            "delete rows",
        )
    }

    /// That of the last solve, which has reached the optimum.
    pub(crate) fn basis(&mut self) -> Result<Basis, ModelError> {
        let model = &mut self.highs()?.model;
        let mut basis = Basis {
            columns: vec![0; model.num_cols()],
            rows: vec![0; model.num_rows()],
        };
        // SAFETY: the buffers have the model's dimensions.
        let status = unsafe {
            Highs_getBasis(
                model.as_mut_ptr(),
                basis.columns.as_mut_ptr(),
                basis.rows.as_mut_ptr(),
            )
        };
        checked(status, "give its basis")?;
        Ok(basis)
    }

    /// Starts from the basis of a larger LP, whose rows at these positions it has. No other may bind.
    pub(crate) fn start_from(
        &mut self,
        basis: &Basis,
        positions: &[usize],
    ) -> Result<(), ModelError> {
        let rows: Vec<_> = positions.iter().map(|&at| basis.rows[at]).collect();
        self.has_basis = true;
        let model = &mut self.highs()?.model;
        if (model.num_cols(), model.num_rows()) != (basis.columns.len(), rows.len()) {
            return Err(ModelError::Highs("a basis does not fit the LP".into()));
        }
        // SAFETY: the buffers have the model's dimensions.
        checked(
            unsafe { Highs_setBasis(model.as_mut_ptr(), basis.columns.as_ptr(), rows.as_ptr()) },
            "take a basis",
        )
    }

    /// Short of the optimum, the solution has whatever HiGHS had reached, or zeros.
    pub(crate) fn solve(&mut self) -> Result<(Verdict, LpSolution), ModelError> {
        let mut highs = self.highs.take().ok_or(ModelError::Stopped)?;
        if !self.has_basis && highs.model.num_rows() >= INTERIOR_POINT_ROWS {
            highs.set("solver", Setting::Text("ipm"))?;
        } else {
            highs.set("solver", Setting::Text("simplex"))?;
        }

        let work = move || (highs.run_or_restart(), highs);
        let (verdict, highs) =
            on_own_thread(&self.stop, work, || {})?.ok_or(ModelError::Stopped)?;
        self.has_basis = true;
        Ok((verdict?, self.highs.insert(highs).solution()))
    }
}
