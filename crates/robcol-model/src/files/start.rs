//! Start files: a coloring as a value for every variable of a model.

use std::io::{self, Write};

use robcol_core::{Coloring, Decimal};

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
        let values = self.encode(coloring);
        self.write_start_head(&mut out, &values, self.written(rigidity), format)?;

        for (at, (column, value)) in self.program.columns.iter().zip(&values).enumerate() {
            let name = column.name();
            match format {
                SolverFormat::Cbc => writeln!(out, "{at} {name} {value}")?,
                SolverFormat::Cplex => writeln!(
                    out,
                    "<variable name=\"{name}\" index=\"{at}\" value=\"{value}\"/>"
                )?,
                SolverFormat::Glpk => writeln!(out, "j {} {value}", at + 1)?,
                _ => writeln!(out, "{name} {value}")?,
            }
        }

        match format {
            SolverFormat::Cplex => {
                writeln!(out, "</variables>\n</CPLEXSolution>\n</CPLEXSolutions>")
            }
            SolverFormat::Glpk => writeln!(out, "e o f"),
            _ => Ok(()),
        }
    }

    /// All that comes before the variables.
    fn write_start_head(
        &self,
        out: &mut dyn Write,
        values: &[f64],
        objective: Decimal,
        format: SolverFormat,
    ) -> io::Result<()> {
        let rows = &self.program.rows;
        let count = values.len();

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
                for (row, number) in rows.iter().zip(1..) {
                    writeln!(out, "i {number} {}", row.activity(values))?;
                }
                Ok(())
            }
            SolverFormat::Gurobi => writeln!(out, "# Objective value = {objective}"),
            SolverFormat::Highs => writeln!(
                out,
                "Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective \
                 {objective}\n# Columns {count}"
            ),
            SolverFormat::Scip => writeln!(out, "objective value: {objective}"),
            SolverFormat::MaxSat
            | SolverFormat::PseudoBoolean
            | SolverFormat::Toulbar2
            | SolverFormat::Qubo => {
                let cause = format!("no start can be written for {}", format.name());
                Err(io::Error::new(io::ErrorKind::InvalidInput, cause))
            }
        }
    }
}
