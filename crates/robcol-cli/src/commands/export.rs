//! `robcol export`

use std::path::PathBuf;

use anyhow::Context;
use robcol::{Formulation, Model, ModelFormat, SolverFormat};

use crate::arguments::{formulation, one_of};
use crate::exit::Exit;
use crate::input::InputFlags;
use crate::limits::LimitFlags;
use crate::output::{Files, by_extension};
use crate::streams::{about, tell};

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
    /// Multiply the costs by a power of ten, so that small ones are above the solvers' tolerances
    #[arg(long)]
    scale: bool,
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
    #[command(flatten)]
    limits: LimitFlags,
}

impl Export {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut settings = self.limits.start()?;
        settings.seed = self.seed;
        let format = by_extension(
            &self.output,
            &[("lp", ModelFormat::Lp), ("mps", ModelFormat::Mps)],
        )?;

        let mut files = Files::reading([&self.instance]);
        files.protect(self.input.rules_file());
        let file = files.destination(&self.output)?;
        let start_file = self
            .write_start
            .as_ref()
            .map(|path| files.destination(path))
            .transpose()?;

        let instance = self
            .input
            .settled_problem(&self.instance, &settings)?
            .instance;
        let mut model = robcol::build_model(&instance, self.formulation, &settings)
            .map_err(|error| about(&self.instance, error))?;
        if self.scale {
            model = model.scaled();
        }
        file.write(|out| model.write(out, format, self.relax))?;
        self.describe(&model);

        if let Some(file) = start_file {
            let coloring = robcol::start_for_model(&instance, &settings)
                .context("the model is written but no start")?;
            file.write(|out| model.write_start(out, &coloring, self.start_format))?;
        }
        Ok(Exit::Done)
    }

    fn describe(&self, model: &Model) {
        let name = self.output.display();
        let size = model.size();
        tell(format_args!(
            "{name}: {} variables, {} rows, {} nonzeros",
            size.variables, size.rows, size.nonzeros
        ));
        if model.scale() != 0 {
            tell(format_args!(
                "{name}: the objective is the rigidity times 1e{}",
                model.scale()
            ));
        }
        if let Some(cost) = model.cost_under_tolerances() {
            let advice = if self.scale {
                ""
            } else {
                "; --scale lifts the costs"
            };
            tell(format_args!(
                "warning: {name}: costs as small as {:e} are under the tolerances of most solvers, \
                 which may call a worse coloring optimal{advice}",
                cost.to_f64()
            ));
        }
    }
}
