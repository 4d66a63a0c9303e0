//! `robcol split`

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use robcol::parts::{self, Job, Plan};
use robcol::{Instance, Problem, Settings};

use crate::arguments::positive;
use crate::exit::{Exit, NoColoring};
use crate::folder::{Folder, Stored, answer_path, as_stored, read_json};
use crate::input::{ColoringFlags, InputFlags};
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::streams::{about, print, shown};

/// Cut one proof into jobs for many machines
///
/// It first searches for ten seconds, or for the time limit. That gives a coloring, and shows where
/// to cut.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol split hard.json --parts 16 -o proof
  (cd proof && parallel < jobs.txt)
  robcol join proof -o result.json --certificate proof.json.gz
  robcol split proof/part-07.json --parts 8 -o proof/part-07")]
pub struct Split {
    /// The instance, or the file of a part that is too hard
    instance: PathBuf,
    /// The number of jobs
    #[arg(long, value_name = "N", value_parser = positive)]
    parts: usize,
    /// A new folder. That for a part must be within the part's own folder
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Start from this coloring: a result, a table of vertices and colors, or a JSON dictionary
    #[arg(long, value_name = "COLORING")]
    start: Option<PathBuf>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Print nothing
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    coloring: ColoringFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Split {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut settings = self.limits.start()?;
        settings.seed = self.seed;
        let folder = Folder(self.output.clone());
        folder.ensure_empty()?;
        let (problem, plan) = if Folder::has_part(&self.instance) {
            self.split_part(settings)?
        } else {
            self.split_instance(settings)?
        };
        let summary = summary(&problem.instance, &plan, &self.output);
        folder.fill(&problem, plan)?;
        if !self.quiet {
            print(summary)?;
        }
        Ok(Exit::Done)
    }

    fn split_instance(&self, mut settings: Settings) -> anyhow::Result<(Problem, Plan)> {
        let source = self.input.read(&self.instance)?;
        settings.start = self.coloring.start(self.start.as_deref(), &source)?;

        let about = |error| about(&self.instance, error);
        let problem = source
            .problem(&settings)
            .and_then(Problem::settled)
            .map_err(about)?;
        settings.start = problem.start(settings.start.as_ref());

        if let Some(cause) = problem.cause_of_no_coloring().map_err(about)? {
            return Err(NoColoring(cause)).with_context(|| shown(&self.instance));
        }
        let stored = as_stored(&problem).with_context(|| shown(&self.instance))?;

        interrupt::take_over();
        let plan = parts::split_copy(&problem.instance, &stored.instance, self.parts, &settings);
        Ok((stored, plan.map_err(about)?))
    }

    fn split_part(&self, mut settings: Settings) -> anyhow::Result<(Problem, Plan)> {
        ensure!(
            self.input.are_all_absent(),
            "{}: a part is split with the instance in its folder, so the input flags do not apply",
            self.instance.display()
        );
        let around = Folder::around(&self.instance);
        let real = |path: &Path| {
            std::path::absolute(path)
                .ok()?
                .parent()?
                .canonicalize()
                .ok()
        };
        ensure!(
            real(&self.output) == real(&self.instance),
            "robcol join looks for the parts of a part within its folder: give -o {}",
            self.instance.with_extension("").display()
        );

        let problem = around.problem()?;
        let job: Job = read_json(&self.instance, &settings)?;
        let earlier = Stored::read(&answer_path(&self.instance), &settings)?.answer();
        settings.start = match &self.start {
            Some(path) => Some(
                self.coloring
                    .read_start(path, &problem.instance.clone().into())?,
            ),
            None => {
                // Jobs write the shared coloring, so it may be damaged.
                let shared = Stored::read(&around.best(), &settings)?.answer();
                let coloring = shared.and_then(|answer| answer.coloring());
                coloring.filter(|coloring| problem.instance.rigidity(coloring).is_ok())
            }
        };

        interrupt::take_over();
        let plan = parts::split_again(&problem.instance, &job, earlier, self.parts, &settings);
        Ok((problem, plan.map_err(|error| about(&self.instance, error))?))
    }
}

fn summary(instance: &Instance, plan: &Plan, folder: &Path) -> String {
    let rigidity = plan
        .start
        .coloring()
        .and_then(|own| instance.exact_rigidity(&own).ok());
    let rigidity = rigidity.map_or("no coloring yet".into(), |value| value.to_string());
    let jobs = folder.join("jobs.txt");
    let mut text = format!(
        "rigidity     {rigidity}\njobs         {}, in {}\n",
        plan.jobs.len(),
        jobs.display()
    );
    if plan.start.is_finished() {
        text += "note         the first search has ended the proof, so robcol join needs none \
            of them\n";
    }
    text
}
