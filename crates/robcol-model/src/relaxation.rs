//! The bound of a model's LP relaxation, made safe. For any duals y, with y ≤ 0 on the ≤ rows,
//! every solution in [0, 1] costs at least y·b + Σ min(0, c − y·A). That is computed in integers
//! from rounded duals, so it holds even if HiGHS was cut short or was wrong.

use robcol_core::{Cost, Stop};

use crate::highs::{Job, Setting, Verdict};
use crate::{Model, ModelError};

/// Duals are rounded to this fraction of a unit.
const PRECISION: i128 = 1 << 30;
/// These keep every sum within 128 bits. A term is a dual times a number of its row.
const MAX_DUAL: f64 = 1e29;
const MAX_TERM: f64 = 1e32;
/// From this size on, the interior point method is the faster.
const INTERIOR_POINT_ROWS: usize = 3_000;

/// What an LP relaxation says.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LpBound {
    /// The LP's optimum, in units of cost.
    Optimal(f64),
    /// A valid bound that may be below the LP's optimum.
    CutShort(f64),
    /// HiGHS found that the LP has no solution.
    Infeasible,
}

impl Model<'_> {
    /// Solves the LP relaxation.
    pub fn lp_bound(&self, stop: &Stop) -> Result<LpBound, ModelError> {
        let (costs, scale) = self.scaled_costs(Cost::MAX);
        let solver = if self.program.rows.len() >= INTERIOR_POINT_ROWS {
            "ipm"
        } else {
            "simplex"
        };
        let settings = vec![
            ("solver", Setting::Text(solver)),
            ("threads", Setting::Int(1)),
        ];
        let job = Job {
            program: self.program.clone(),
            costs,
            relaxed: true,
            start: None,
            settings,
        };
        let ending = job.run(stop, drop)?;
        let bound = || self.safe_bound(&ending.row_duals, scale);
        Ok(match ending.verdict {
            Verdict::Optimal => LpBound::Optimal(bound()),
            Verdict::Limit | Verdict::OutOfMemory => LpBound::CutShort(bound()),
            Verdict::Infeasible => LpBound::Infeasible,
        })
    }

    fn safe_bound(&self, duals: &[f64], scale: f64) -> f64 {
        let program = &self.program;
        let mut reduced: Vec<_> = program
            .columns
            .iter()
            .map(|column| i128::from(column.cost) * PRECISION)
            .collect();
        let mut bound = 0;

        for (row, dual) in program
            .rows
            .iter()
            .zip(duals)
            .filter(|(_, dual)| **dual != 0.0)
        {
            let (terms, limit) = program.terms(row);
            let widest = terms
                .iter()
                .map(|term| term.1.abs())
                .fold(limit.abs().max(1), i64::max);
            let range = MAX_DUAL.min(MAX_TERM / widest as f64);
            let most = if row.is_equality() { range } else { 0.0 };
            let dual = (dual / scale * PRECISION as f64)
                .round()
                .clamp(-range, most) as i128;
            bound += dual * i128::from(limit);
            for (at, coefficient) in terms {
                reduced[at] -= dual * i128::from(coefficient);
            }
        }

        bound += reduced.into_iter().map(|cost| cost.min(0)).sum::<i128>();
        let floor = i128::from(self.instance.rigidity_floor()) * PRECISION;
        bound.max(floor) as f64 / PRECISION as f64
    }
}
