//! `robcol export`

use std::path::PathBuf;

use anyhow::Context;
use robcol::{Formulation, Heuristic, Method, ModelFormat, Settings, SolverFormat};

use crate::arguments::{formulation, one_of};
use crate::exit::Exit;
use crate::input::{InputFlags, shown};
use crate::interrupt;
use crate::output::{Files, by_extension, tell};

/// Write a formulation as an LP or MPS file for another solver
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol export instances/exams.json --formulation representatives -o model.lp
  robcol export big.json --formulation assignment-strong -o model.mps.gz --write-start start.mst")]
pub struct Export {
    /// The instance, or - for standard input
    instance: PathBuf,
    /// The model to write
    #[arg(long, value_parser = formulation())]
    formulation: Formulation,
    /// MODEL.lp or MODEL.mps, gzipped with .gz after it
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write the LP relaxation
    #[arg(long)]
    relax: bool,
    /// Also write the annealer's coloring as a start for the solver
    #[arg(long, value_name = "FILE")]
    write_start: Option<PathBuf>,
    /// The solver that the start is for
    #[arg(long, value_name = "SOLVER", default_value = "gurobi", requires = "write_start", value_parser = one_of(SolverFormat::ALL, SolverFormat::name))]
    start_format: SolverFormat,
    /// The annealer's seed
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    #[command(flatten)]
    input: InputFlags,
}

impl Export {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut settings = Settings::default();
        (settings.stop, settings.method, settings.seed) =
            (interrupt::install(None)?, Method::Heuristic(Heuristic::Anneal), self.seed);
        let format =
            by_extension(&self.output, &[("lp", ModelFormat::Lp), ("mps", ModelFormat::Mps)])?;
        let mut files = Files::reading([&self.instance]);
        let file = files.destination(&self.output)?;
        let start_file = self.write_start.map(|path| files.destination(&path)).transpose()?;
        let instance = self.input.load(&self.instance, &settings)?.instance;
        let model = self
            .formulation
            .build(&instance, &settings.stop)
            .with_context(|| shown(&self.instance))?;
        file.write(|out| model.write(out, format, self.relax))?;
        let size = model.size();
        tell(format_args!(
            "{}: {} variables, {} rows, {} nonzeros",
            self.output.display(),
            size.variables,
            size.rows,
            size.nonzeros
        ));
        if let Some(file) = start_file {
            let Some(coloring) = robcol::solve(&instance, &settings)?.coloring else {
                tell(
                    "error: the annealer found no valid coloring, so the model is written but no start",
                );
                return Ok(Exit::Unknown);
            };
            file.write(|out| model.write_start(out, &coloring, self.start_format))?;
        }
        Ok(Exit::Done)
    }
}
