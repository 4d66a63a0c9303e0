//! Start files: a coloring as a value for every variable of a model.

use std::io::{self, Write};

use robcol_core::Coloring;

use super::SolverFormat;
use crate::Model;

impl Model<'_> {
    /// Writes a valid coloring as a start for the solver. Any other is `InvalidInput`.
    pub fn write_start(
        &self,
        mut out: impl Write,
        coloring: &Coloring,
        format: SolverFormat,
    ) -> io::Result<()> {
        let rigidity = self.instance.rigidity(coloring);
        let rigidity =
            rigidity.map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
        let (objective, values) = (self.written(rigidity), self.encode(coloring));
        let (rows, count) = (&self.program.rows, values.len());
        match format {
            SolverFormat::Cbc => {
                writeln!(out, "Stopped on iterations - objective value {objective}")
            }
            SolverFormat::Cplex => writeln!(
                out,
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<CPLEXSolutions version=\"1.2\">\n\
                 <CPLEXSolution version=\"1.2\">\n<header solutionName=\"robcol\"/>\n<variables>"
            ),
            SolverFormat::Glpk => {
                writeln!(out, "s mip {} {count} f {objective}", rows.len())?;
                rows.iter().zip(1..).try_for_each(|(row, number)| {
                    let terms = self.program.terms(row).0.into_iter();
                    writeln!(
                        out,
                        "i {number} {}",
                        terms.fold(0.0, |sum, (at, a)| sum + values[at] * a as f64)
                    )
                })
            }
            SolverFormat::Gurobi => writeln!(out, "# Objective value = {objective}"),
            SolverFormat::Highs => writeln!(
                out,
                "Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective {objective}\n# Columns {count}"
            ),
            SolverFormat::Scip => writeln!(out, "objective value: {objective}"),
        }?;
        for (at, (column, value)) in self.program.columns.iter().zip(&values).enumerate() {
            let name = column.name();
            match format {
                SolverFormat::Cbc => writeln!(out, "{at} {name} {value}"),
                SolverFormat::Cplex => {
                    writeln!(out, "<variable name=\"{name}\" index=\"{at}\" value=\"{value}\"/>")
                }
                SolverFormat::Glpk => writeln!(out, "j {} {value}", at + 1),
                _ => writeln!(out, "{name} {value}"),
            }?;
        }
        match format {
            SolverFormat::Cplex => {
                writeln!(out, "</variables>\n</CPLEXSolution>\n</CPLEXSolutions>")
            }
            SolverFormat::Glpk => writeln!(out, "e o f"),
            _ => Ok(()),
        }
    }
}
