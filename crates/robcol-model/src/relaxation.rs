//! A model's LP relaxation, and its bound made safe. For any duals y, with y ≤ 0 on the ≤ rows,
//! every solution in [0, 1] costs at least y·b + Σ min(0, c − y·A). That is computed in integers
//! from rounded duals, so it holds even if HiGHS was cut short or was wrong.

use robcol_core::{Cost, Instance, Stop};

use crate::cutting::CuttingPlanes;
use crate::rows::WholeRow;
use crate::{Cuts, Model, ModelError, Row};

/// Duals are rounded to so fine a fraction of a unit that the greatest cost takes this many bits,
/// but to no more binary places than the second.
const COST_BITS: u32 = 90;
const MOST_PLACES: u32 = 60;
/// These keep every sum within 128 bits. A term is a dual times a number of its row.
const MAX_DUAL: f64 = 1e29;
const MAX_TERM: f64 = 1e32;
/// Bounds are shown to this many places past the unit,
const EXTRA_PLACES: i32 = 4;
/// which floats have room for up to this many units.
const FINE_BELOW: f64 = 1e11;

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

/// A solved relaxation. Its numbers are in the user's units. Only the bound is made safe, and the
/// others are HiGHS's own.
#[derive(Clone)]
#[non_exhaustive]
pub struct Relaxation<'a> {
    /// The model that was solved, with those cuts that are tight. The lists below follow its variables
    /// and rows.
    pub model: Model<'a>,
    /// No coloring that the model has costs less. `None` if the LP has no solution.
    pub bound: Option<f64>,
    /// A limit was reached. The bound is valid, but may be below the LP's optimum.
    pub cut_short: bool,
    /// One for each variable. This and the next two are empty unless an LP was solved to its optimum.
    pub values: Vec<f64>,
    /// For each variable, its cost less the duals times its coefficients.
    pub reduced_costs: Vec<f64>,
    /// For each row, how the optimum changes with its limit.
    pub duals: Vec<f64>,
    /// How often cuts were added.
    pub rounds: usize,
    /// How many were added in all.
    pub cuts: usize,
}

impl<'a> Model<'a> {
    /// The bound of the LP relaxation.
    pub fn lp_bound(&self, stop: &Stop) -> Result<LpBound, ModelError> {
        Ok(CuttingPlanes::new(self, stop)?.first_bound())
    }

    /// Solves the LP relaxation, and adds cuts of these families for as long as they raise the bound.
    pub fn relax(&self, cuts: &[Cuts], stop: &Stop) -> Result<Relaxation<'a>, ModelError> {
        self.relax_with(cuts, |_| Vec::new(), stop)
    }

    /// [`Model::relax`], with a separator of one's own as well. It is given the values of each round,
    /// and the loop goes on for as long as it returns a row that they break. Those count as
    /// [rows of one's own](Model::add_row).
    pub fn relax_with(
        &self,
        cuts: &[Cuts],
        mut separator: impl FnMut(&[f64]) -> Vec<Row>,
        stop: &Stop,
    ) -> Result<Relaxation<'a>, ModelError> {
        CuttingPlanes::new(self, stop)?
            .start()
            .run(cuts, &mut separator, stop)
    }

    /// The bound, in units, from a dual in units for each of some rows.
    pub(crate) fn safe_bound<'r>(&self, duals: impl Iterator<Item = (&'r WholeRow, f64)>) -> f64 {
        let costs = self.program.columns.iter().map(|column| column.cost);
        let floor = self.instance.rigidity_floor();
        let greatest = costs
            .clone()
            .chain([floor, 1])
            .map(Cost::abs)
            .max()
            .unwrap_or(1);
        let precision = 1i128 << (COST_BITS - greatest.ilog2()).min(MOST_PLACES);

        let mut reduced: Vec<_> = costs.map(|cost| i128::from(cost) * precision).collect();
        let mut bound = 0;
        for (row, dual) in duals.filter(|&(_, dual)| dual != 0.0) {
            let widest = row
                .terms
                .iter()
                .map(|term| term.1.abs())
                .fold(row.limit.abs().max(1), i64::max);
            let range = MAX_DUAL.min(MAX_TERM / widest as f64);
            let most = if row.is_equality { range } else { 0.0 };
            let dual = (dual * precision as f64).round().clamp(-range, most) as i128;

            bound += dual * i128::from(row.limit);
            for &(at, coefficient) in &row.terms {
                reduced[at] -= dual * i128::from(coefficient);
            }
        }

        bound += reduced.into_iter().map(|cost| cost.min(0)).sum::<i128>();
        bound.max(i128::from(floor) * precision) as f64 / precision as f64
    }
}

impl<'a> Relaxation<'a> {
    /// The same, with a copy of its instance.
    pub fn into_owned(self) -> Relaxation<'static> {
        Relaxation {
            model: self.model.into_owned(),
            bound: self.bound,
            cut_short: self.cut_short,
            values: self.values,
            reduced_costs: self.reduced_costs,
            duals: self.duals,
            rounds: self.rounds,
            cuts: self.cuts,
        }
    }

    /// From a bound in units, and any solution: its values, and its duals in units for the whole
    /// numbers of each row.
    #[doc(hidden)]
    pub fn new(model: Model<'a>, bound: LpBound, solution: Option<(Vec<f64>, Vec<f64>)>) -> Self {
        let (values, whole_duals) = solution.unwrap_or_default();
        let unit = model.instance.unit().to_f64(1);

        let columns = model.program.columns.iter().take(values.len());
        let mut reduced_costs: Vec<_> = columns.map(|column| column.cost as f64 * unit).collect();
        let mut duals = Vec::new();
        for (row, dual) in model.program.rows.iter().zip(whole_duals) {
            duals.push(dual * unit / row.factor + 0.0);
            for &(at, coefficient) in &row.terms {
                reduced_costs[at] -= dual * unit * coefficient as f64;
            }
        }

        Self {
            bound: match bound {
                LpBound::Optimal(units) | LpBound::CutShort(units) => {
                    Some(in_user_units(&model.instance, units))
                }
                LpBound::Infeasible => None,
            },
            cut_short: matches!(bound, LpBound::CutShort(_)),
            values: values
                .into_iter()
                .map(|value| value.clamp(0.0, 1.0) + 0.0)
                .collect(),
            reduced_costs,
            duals,
            rounds: 0,
            cuts: 0,
            model,
        }
    }
}

/// A bound in units, rounded to a few places past the unit. Rigidities are whole units, so that cannot
/// pass one; where floats are too coarse for it, the value is lowered instead.
#[doc(hidden)]
pub fn in_user_units(instance: &Instance, units: f64) -> f64 {
    let unit = instance.unit();
    if units.abs() < FINE_BELOW {
        let fine = (units * 10f64.powi(EXTRA_PLACES)).round() as Cost;
        return unit.decimal(fine).shifted(-EXTRA_PLACES).to_f64();
    }
    unit.to_f64((units - units.abs() * 4.0 * f64::EPSILON).ceil() as Cost)
}
