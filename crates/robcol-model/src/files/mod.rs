//! The files that other solvers read and write.

mod answers;
mod clauses;
mod export;
mod import;
mod linear;
mod opb;
mod qubo;
mod solutions;
mod start;
mod wcnf;
mod wcsp;
mod whole_costs;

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
    /// What a MaxSAT solver prints.
    MaxSat,
    /// What a pseudo-Boolean solver prints.
    PseudoBoolean,
    /// toulbar2's solution file, or what it prints with `-s`.
    Toulbar2,
    /// A sample of a QUBO: its bits, or dimod's JSON.
    Qubo,
}

impl SolverFormat {
    /// Every format in which a start can be written.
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
            Self::MaxSat => "maxsat",
            Self::PseudoBoolean => "pseudo-boolean",
            Self::Toulbar2 => "toulbar2",
            Self::Qubo => "qubo",
        }
    }
}
