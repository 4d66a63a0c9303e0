//! The files that other solvers read and write.

mod export;
mod import;
mod solutions;
mod start;

pub use export::ModelFormat;
pub use import::{ImportError, Imported};

/// A solver's own format for solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SolverFormat {
    /// CBC's `solution` and `mipstart`.
    Cbc,
    /// CPLEX's XML.
    Cplex,
    /// GLPK's report (`-o`) and its plain solution (`-w`).
    Glpk,
    /// Gurobi's `.sol` and `.mst`: a name and a value on each line.
    Gurobi,
    /// HiGHS's solution file.
    Highs,
    /// SCIP's `.sol`.
    Scip,
}

impl SolverFormat {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Cbc,
        Self::Cplex,
        Self::Glpk,
        Self::Gurobi,
        Self::Highs,
        Self::Scip,
    ];

    /// The solver's name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cbc => "cbc",
            Self::Cplex => "cplex",
            Self::Glpk => "glpk",
            Self::Gurobi => "gurobi",
            Self::Highs => "highs",
            Self::Scip => "scip",
        }
    }
}
