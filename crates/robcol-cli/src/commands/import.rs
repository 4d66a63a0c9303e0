//! `robcol import`

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, bail};
use robcol::{Formulation, ImportError, Outcome, Settings};
use serde_json::json;

use crate::arguments::formulation;
use crate::exit::Exit;
use crate::input::{InputFlags, read_text, shown};
use crate::interrupt;
use crate::output::{Files, print, printable, tell};
use crate::report::{Report, ResultFormat};

/// Read another solver's solution back into a coloring, check it and rescore it
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  robcol import instances/exams.json model.sol --formulation representatives -o result.json")]
pub struct Import {
    /// The instance that was exported
    instance: PathBuf,
    /// A solution file of CBC, CPLEX, GLPK, Gurobi, HiGHS or SCIP
    solution: PathBuf,
    /// The model that was exported
    #[arg(long, value_parser = formulation())]
    formulation: Formulation,
    /// Write the result by extension: .json, .csv, .dot, .svg or .html. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputFlags,
}

impl Import {
    pub fn run(self) -> anyhow::Result<Exit> {
        let (started, mut settings) = (Instant::now(), Settings::default());
        settings.stop = interrupt::install(None)?;
        let mut files = Files::reading([&self.instance, &self.solution]);
        let outputs = files.destinations(&self.output, ResultFormat::EXTENSIONS)?;
        let (problem, text) =
            (self.input.load(&self.instance, &settings)?, read_text(&self.solution)?);
        let model = self
            .formulation
            .build(&problem.instance, &settings.stop)
            .with_context(|| shown(&self.instance))?;
        let imported = match model.import(&text) {
            Ok(imported) => imported,
            Err(error @ (ImportError::Unreadable(_) | ImportError::NoSolution(_))) => {
                bail!("{}: {error}", shown(&self.solution))
            }
            Err(error) => {
                tell(format_args!("error: {}: {error}", shown(&self.solution)));
                return Ok(Exit::Wrong);
            }
        };
        let mut outcome = Outcome::new(&problem.instance, Some(imported.coloring), 0)?;
        (outcome.method, outcome.seconds) = ("import", started.elapsed().as_secs_f64());
        let mut report = Report::new(&problem, &outcome);
        let claim = json!({
            "solver": imported.format.name(),
            "status": imported.claimed_status,
            "optimal": imported.claims_optimal,
            "objective": imported.claimed_objective,
        });
        report.more.insert("claim".into(), claim);
        report.deliver(self.json, &outputs)?;
        if let Some(status) = imported.claimed_status.filter(|_| !self.json) {
            print(format!(
                "\n{} claims \"{}\"; robcol has checked only the coloring\n",
                imported.format.name(),
                printable(&status)
            ))?;
        }
        Ok(Exit::Done)
    }
}
