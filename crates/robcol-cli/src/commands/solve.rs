//! `robcol solve`

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, anyhow};
use robcol::{Coloring, Cost, Outcome, Settings, Snapshot, StopReason};

use crate::arguments::{HeuristicFlags, SearchFlags};
use crate::exit::Exit;
use crate::input::{InputFlags, Problem, in_file, open, shown};
use crate::output::{Destination, Files, tell};
use crate::progress::Display;
use crate::report::{Report, ResultFormat};
use crate::{colors, interrupt, machine, work};

/// A result file is rewritten at most this often while the search runs.
const CHECKPOINT_SECONDS: f64 = 0.5;

/// Find a coloring of least rigidity, and prove it optimal
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol solve instances/exams.json
  robcol solve enrolments.csv -k 12 -o timetable.csv -o report.html
  robcol solve graph.col -k 8 --penalty product --time-limit 60 --json
  robcol solve big.json --start result.json -o result.json --certificate proof.json.gz")]
pub struct Solve {
    /// The instance, or - for standard input
    instance: PathBuf,
    /// Write the result by extension: .json, .csv, .dot, .svg or .html. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Start from this coloring: a result, a table of vertices and colors, or a JSON dictionary
    #[arg(long, value_name = "COLORING")]
    start: Option<PathBuf>,
    /// Write a proof that `robcol verify` can check; gzipped if it ends in .gz
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Show what each method was given, and what it gained
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    heuristics: HeuristicFlags,
}

impl Solve {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut settings = self.search.settings();
        settings.stop = interrupt::install(self.search.time_limit)?;
        settings.parameters = self.heuristics.parameters(settings.method)?;
        // The start may be an output: a result only ever replaces it with one at least as good.
        let mut files = Files::reading([&self.instance]);
        let outputs = files.destinations(&self.output, ResultFormat::EXTENSIONS)?;
        let mut certificate_file = None;
        if let Some(path) = &self.certificate {
            settings.method.can_certify()?;
            Files::reading(&self.start).destination(path)?;
            certificate_file = Some(files.destination(path)?);
        }
        let mut problem = self.input.read(&self.instance, &settings)?;
        settings.start = self
            .start
            .as_deref()
            .map(|path| read_start(path, &problem))
            .transpose()?
            .or(problem.clusters());
        interrupt::take_over();
        let started = Instant::now();
        let mut too_few = None;
        if self.input.asks_for_least() {
            let with_proof = certificate_file.is_some();
            let mut least =
                colors::search(&problem.instance, &settings, with_proof, self.search.quiet)?;
            settings.start = Some(least.coloring.clone());
            too_few = least.too_few.take();
            problem = problem.with_least(least);
        }

        let display = Display::new(problem.instance.unit(), self.search.quiet);
        let mut monitor = Monitor {
            problem: &problem,
            settings: &settings,
            outputs: &outputs,
            display,
            saved: (0.0, None, 0),
            over_memory: false,
        };
        let observe = |snapshot: &Snapshot| monitor.observe(snapshot);
        let (mut outcome, certificate) = match certificate_file {
            Some(file) => robcol::certify(&problem.instance, &settings, observe)
                .map(|(outcome, proof)| (outcome, Some((file, proof)))),
            None => robcol::solve_with_progress(&problem.instance, &settings, observe)
                .map(|outcome| (outcome, None)),
        }?;
        if monitor.over_memory && outcome.stopped == StopReason::Cancelled {
            outcome.stopped = StopReason::MemoryLimit;
        }
        drop(monitor);
        if problem.least_colors.is_some() {
            outcome.seconds = started.elapsed().as_secs_f64();
        }
        let mut report = Report::new(&problem, &outcome);
        report.more.insert(
            "arguments".into(),
            std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect(),
        );
        if self.verbose {
            report.more.insert("work".into(), work::json(&outcome, problem.instance.unit()));
        }
        let delivered = report.deliver(self.json, &outputs);
        if self.verbose {
            work::table(&outcome, problem.instance.unit()).lines().for_each(tell);
        }
        if let Some((file, mut certificate)) = certificate {
            certificate.too_few = too_few;
            file.write(|out| certificate.write_json(out))?;
        }
        delivered.map(|()| outcome.status.into())
    }
}

fn read_start(path: &Path, problem: &Problem) -> anyhow::Result<Coloring> {
    let stated = problem.read_result(open(path)?).map_err(|error| in_file(path, &error))?;
    let coloring = stated
        .coloring
        .ok_or_else(|| anyhow!("{}: there is no coloring in it to start from", shown(path)))?;
    problem
        .instance
        .rigidity(&coloring)
        .with_context(|| format!("{}: not a valid start", shown(path)))?;
    Ok(coloring)
}

/// Shows progress, keeps the result files current, and watches the memory.
struct Monitor<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    outputs: &'a [(Destination, ResultFormat)],
    display: Display,
    /// When the files were last written, and the rigidity and bound in them.
    saved: (f64, Option<Cost>, Cost),
    over_memory: bool,
}

impl Monitor<'_> {
    fn observe(&mut self, snapshot: &Snapshot) {
        let progress = snapshot.progress;
        self.display.show(progress);
        if machine::memory_in_use().is_some_and(|bytes| bytes > self.settings.memory_limit) {
            self.over_memory = true;
            self.settings.stop.cancel();
        }
        let news = progress.rigidity.is_some()
            && (progress.rigidity, progress.lower_bound) != (self.saved.1, self.saved.2);
        if news && progress.seconds >= self.saved.0 + CHECKPOINT_SECONDS {
            self.saved = (progress.seconds, progress.rigidity, progress.lower_bound);
            if let Err(error) = self.save(snapshot) {
                tell(format_args!("warning: {error:#}; it will be tried again at the end"));
                self.saved.0 = f64::INFINITY;
            }
        }
    }

    fn save(&self, snapshot: &Snapshot) -> anyhow::Result<()> {
        let resumable = |(file, format): &&(Destination, ResultFormat)| {
            [ResultFormat::Json, ResultFormat::Csv].contains(format) && !file.is_device()
        };
        for (file, format) in self.outputs.iter().filter(resumable) {
            let mut outcome = Outcome::new(
                &self.problem.instance,
                snapshot.coloring(),
                snapshot.progress.lower_bound,
            )?;
            (outcome.method, outcome.seed) = (self.settings.method.name(), self.settings.seed);
            (outcome.stopped, outcome.seconds) = (StopReason::Running, snapshot.progress.seconds);
            outcome.threads = self.settings.thread_count();
            file.write(|out| Report::new(self.problem, &outcome).write(out, *format))?;
        }
        Ok(())
    }
}
