//! `robcol bounds`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use robcol::{Bound, BoundSettings, Problem, Settings};
use robcol_report::Style;
use robcol_report::bounds::{Row, render};

use crate::arguments::one_of;
use crate::exit::Exit;
use crate::input::InputFlags;
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::output::{Files, deliver};
use crate::streams::{about, shown, tell};

/// The time for each instance, if there is no limit.
const DEFAULT_TIME: Duration = Duration::from_secs(60);

/// Compare the lower bounds of the formulations and of other relaxations
#[derive(clap::Args)]
#[command(after_help = "\
--time-limit is shared evenly among the instances and their bounds. Without it, each instance has 60 s.

Examples:
  robcol bounds instances/gnp-20-k7.json --root-cuts
  robcol bounds instances/gnp-*.json --only representatives,set-partitioning -o bounds.tex")]
pub struct Bounds {
    /// The instances
    #[arg(required = true)]
    instances: Vec<PathBuf>,
    /// Only these bounds, separated by commas
    #[arg(long, value_name = "BOUNDS", value_delimiter = ',', value_parser = one_of(Bound::ALL, Bound::name))]
    only: Vec<Bound>,
    /// Also report each compact model's bound after HiGHS's root cuts
    #[arg(long)]
    root_cuts: bool,
    /// How to print the table
    #[arg(long, default_value = "table", value_parser = one_of(Style::ALL, Style::name))]
    format: Style,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Also write the table by extension: .json, .csv, .md, .tex or .txt. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Bounds {
    pub fn run(self) -> anyhow::Result<Exit> {
        let limits = self.limits.start()?;
        let outputs = Files::reading(self.instances.iter().chain(self.input.rules_file()))
            .destinations(&self.output, Style::EXTENSIONS)?;

        // Every file is read first, so that a bad one does not cost the work on the others.
        let problems = self
            .instances
            .iter()
            .map(|path| self.problem(path, &limits));
        let problems = problems.collect::<anyhow::Result<Vec<_>>>()?;
        interrupt::take_over();

        let mut settings = BoundSettings::within(&limits);
        settings.root_cuts = self.root_cuts;
        if !self.only.is_empty() {
            settings.bounds = self.only;
        }

        let mut rows = Vec::new();
        for (done, Problem { instance, .. }) in problems.iter().enumerate() {
            if !self.quiet && problems.len() > 1 {
                tell(format_args!(
                    "[{}/{}] {}",
                    done + 1,
                    problems.len(),
                    instance.name()
                ));
            }
            let share = settings
                .stop
                .remaining()
                .map(|left| left / (problems.len() - done) as u32);
            settings.time_limit = Some(share.unwrap_or(DEFAULT_TIME));
            rows.push(Row::new(instance, robcol::bounds(instance, &settings)?));
        }

        let write = |out: &mut dyn Write, style| {
            out.write_all(render(&rows, self.root_cuts, style).as_bytes())
        };
        let printed = if self.json { Style::Json } else { self.format };
        deliver(&outputs, write, |out| write(out, printed))?;
        Ok(Exit::Done)
    }

    fn problem(&self, path: &Path, limits: &Settings) -> anyhow::Result<Problem> {
        let problem = self
            .input
            .read(path)?
            .problem(limits)
            .map_err(|error| about(path, error))?;
        if let Some(what) = problem.unsettled() {
            tell(format_args!("warning: {}: {what}", shown(path)));
        }
        Ok(problem)
    }
}
