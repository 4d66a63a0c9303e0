//! From another solver's solution back to a coloring, which is checked and rescored.

use std::collections::HashSet;

use robcol_core::{Coloring, ColoringError};

use super::solutions::{self, Key, Listing};
use super::{SolverFormat, answers};
use crate::{Model, cuts};

/// How far from 0 or 1 a binary variable may be: ten times what solvers allow by default.
const INTEGRALITY: f64 = 1e-4;
/// Solvers print an objective to about this many units.
const PRINTED_ERROR: f64 = 1e-6;
/// A status with one of these says that there is no solution.
const UNSOLVED: [&str; 4] = ["infeasible", "undefined", "empty", "no integer"];
/// A status with one of these beside `optimal` claims less: CPLEX's `integer optimal, tolerance`
/// and CBC's `Optimal (within gap tolerance)` are stops at a gap.
const SHORT_OF_OPTIMAL: [&str; 5] = ["non-optimal", "suboptimal", "tolerance", "gap", "relax"];

/// Another solver's solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// A valid coloring.
    pub coloring: Coloring,
    /// Whose file it was.
    pub format: SolverFormat,
    /// The status in the file, in the solver's own words. Nothing here checks it.
    pub claimed_status: Option<String>,
    /// Whether that status says that the solution is optimal, and not only within a gap.
    pub claims_optimal: bool,
    /// The objective value in the file.
    pub claimed_objective: Option<f64>,
}

/// Why a file gives no coloring.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say it")]
pub enum ImportError {
    #[error(
        "{0}; the solution files of CBC, CPLEX, GLPK, Gurobi, HiGHS and SCIP can be read, and the answers for .wcnf, .opb, .wcsp and .qubo"
    )]
    Unreadable(String),
    #[error("the file holds no solution (its status: {0})")]
    NoSolution(String),
    #[error(
        "the solution is from another model: {0}; give the instance, k, formulation and order that \
         were exported"
    )]
    OtherModel(String),
    #[error("the solution is fractional: {name} is {value}; was the LP relaxation solved?")]
    Fractional { name: String, value: f64 },
    #[error("the solution is not a valid coloring: {0}")]
    Invalid(#[from] ColoringError),
}

impl Model<'_> {
    /// Reads a solver's solution of this model.
    pub fn import(&self, text: &str) -> Result<Imported, ImportError> {
        let listing = match answers::read(text, self)? {
            Some(listing) => listing,
            None => answers::renumbered(solutions::read(text)?, self),
        };
        let status = listing
            .status
            .as_deref()
            .unwrap_or("not given")
            .to_lowercase();
        let unsolved = UNSOLVED.iter().any(|word| status.contains(word));
        if unsolved || listing.values.is_empty() {
            return Err(ImportError::NoSolution(status));
        }

        let coloring = self.coloring(&self.values(&listing)?)?;
        let rigidity = self
            .instance
            .unit()
            .to_f64(self.instance.rigidity(&coloring)?);

        // An objective above the rigidity is possible, from a pair paid for needlessly.
        if let Some(claimed) = listing.objective
            && rigidity - claimed > PRINTED_ERROR + INTEGRALITY * rigidity.abs()
        {
            return Err(ImportError::OtherModel(format!(
                "its objective is {claimed}, but its coloring has rigidity {rigidity}"
            )));
        }

        Ok(Imported {
            coloring,
            format: listing.format,
            claims_optimal: (status.contains("optimal") || status.contains("optimum"))
                && !SHORT_OF_OPTIMAL.iter().any(|word| status.contains(word)),
            claimed_status: listing.status,
            claimed_objective: listing.objective,
        })
    }

    /// The valid coloring that a value for each variable stands for. It need not meet rows of one's own.
    pub fn coloring(&self, values: &[f64]) -> Result<Coloring, ImportError> {
        for (column, &value) in self.program.columns.iter().zip(values) {
            let is_binary = value.abs() <= INTEGRALITY || (value - 1.0).abs() <= INTEGRALITY;
            if column.integer && !is_binary {
                return Err(ImportError::Fractional {
                    name: column.name(),
                    value,
                });
            }
        }

        let coloring = self.decode(values).map_err(|v| {
            ImportError::OtherModel(match v.checked_sub(self.instance.vertex_count()) {
                None => format!(
                    "it gives vertex {} no color, or several",
                    self.instance.label(v)
                ),
                Some(color) => {
                    let color = self.instance.rules().color_label(color);
                    format!("it gives color {color} no class, or several")
                }
            })
        })?;
        self.instance.rigidity(&coloring)?;
        Ok(coloring)
    }

    fn values(&self, listing: &Listing) -> Result<Vec<f64>, ImportError> {
        let columns = &self.program.columns;
        if let Some(count) = listing.columns.filter(|&count| count != columns.len()) {
            return Err(ImportError::OtherModel(format!(
                "it has {count} variables, and this model {}",
                columns.len()
            )));
        }

        let positions = self.positions();
        let rows: HashSet<_> = self.program.rows.iter().map(|row| &row.name).collect();
        let mut values = vec![0.0; columns.len()];
        for (key, value) in &listing.values {
            let (at, name) = match key {
                // CBC can list the rows as well.
                Key::Name(name) if rows.contains(name) || name.starts_with(cuts::ROW_PREFIX) => {
                    continue;
                }
                Key::Name(name) => (positions.get(name).copied(), name.clone()),
                Key::Number(number) => (
                    number.checked_sub(1).filter(|&at| at < columns.len()),
                    number.to_string(),
                ),
            };
            let at = at.ok_or_else(|| {
                ImportError::OtherModel(format!("this model has no variable {name:?}"))
            })?;
            values[at] = *value;
        }
        Ok(values)
    }
}
