//! `robcol import`

use std::path::PathBuf;
use std::time::Instant;

use anyhow::bail;
use robcol::{Formulation, ImportError, Outcome};
use robcol_report::{Report, ResultFormat, printable};

use crate::arguments::formulation;
use crate::exit::Exit;
use crate::input::InputFlags;
use crate::limits::LimitFlags;
use crate::output::{Files, deliver_report};
use crate::streams::{about, print, read_text, shown, tell};
use crate::variant_flags::VariantFlags;

/// Read another solver's solution back into a coloring, check it and rescore it
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  robcol import instances/exams.json model.sol --formulation representatives -o result.json")]
pub struct Import {
    /// The instance that was exported
    instance: PathBuf,
    /// A solution file of CBC, CPLEX, GLPK, Gurobi, HiGHS or SCIP, or the answer to a .wcnf, .opb, .wcsp or .qubo
    solution: PathBuf,
    /// The model that was exported
    #[arg(long, default_value = "assignment", value_parser = formulation())]
    formulation: Formulation,
    /// The seed of a random order
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Write the result by extension: .json, .csv, .dot, .svg or .html. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    variant: VariantFlags,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Import {
    pub fn run(self) -> anyhow::Result<Exit> {
        let started = Instant::now();
        let settings = self.limits.start()?;
        let mut files = Files::reading([&self.instance, &self.solution]);
        files.protect(self.input.rules_file());
        files.protect(self.variant.files());
        let outputs = files.destinations(&self.output, ResultFormat::EXTENSIONS)?;

        let problem = self.input.settled_problem(&self.instance, &settings)?;
        let text = read_text(&self.solution)?;
        let variant = self.variant.variant(&problem.instance, self.seed)?;
        let model = robcol::model::build(&problem.instance, self.formulation, &variant, &settings)
            .map_err(|error| about(&self.instance, error))?;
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

        let claim = robcol_report::claim(&imported);
        let floor = problem.instance.rigidity_floor();
        let mut outcome = Outcome::new(&problem.instance, Some(imported.coloring), floor)?;
        outcome.method = "import";
        outcome.seconds = started.elapsed().as_secs_f64();
        let mut report = Report::new(&problem, &outcome);
        report.more.insert("claim".into(), claim);
        deliver_report(&report, &outputs, self.json)?;

        if !self.json
            && let Some(status) = imported.claimed_status
        {
            print(format!(
                "\n{} claims \"{}\"; robcol has checked only the coloring\n",
                imported.format.name(),
                printable(&status)
            ))?;
        }
        Ok(Exit::Done)
    }
}
