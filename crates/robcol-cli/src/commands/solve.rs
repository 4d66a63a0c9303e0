//! `robcol solve`

use std::ffi::OsString;
use std::path::PathBuf;

use robcol::{Decimal, Problem, Snapshot, Solution};
use robcol_report::{Report, ResultFormat, work};

use crate::arguments::SearchFlags;
use crate::exit::Exit;
use crate::heuristic_flags::HeuristicFlags;
use crate::input::{ColoringFlags, InputFlags};
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::output::{Destination, Files, deliver_report};
use crate::progress::Display;
use crate::streams::{about, tell};
use crate::variant_flags::VariantFlags;

/// A result file is rewritten at most this often while the search runs.
const CHECKPOINT_SECONDS: f64 = 0.5;

/// Find a coloring of least rigidity, and prove it optimal
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol solve instances/exams.json
  robcol solve enrolments.csv -k 12 -o timetable.csv -o report.html
  robcol solve enrolments.csv --rules slots.csv -o timetable.csv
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
    coloring: ColoringFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    variant: VariantFlags,
    #[command(flatten)]
    limits: LimitFlags,
    #[command(flatten)]
    heuristics: HeuristicFlags,
}

impl Solve {
    /// `arguments` go into the result, so that it says how it was made.
    pub fn run(self, arguments: &[OsString]) -> anyhow::Result<Exit> {
        let mut settings = self.limits.start()?;
        self.search.apply(&mut settings);
        self.heuristics.apply(&mut settings)?;

        // The start may be an output: a result only ever replaces it with one at least as good.
        let mut files = Files::reading([&self.instance]);
        files.protect(self.input.rules_file());
        files.protect(self.variant.files());
        let outputs = files.destinations(&self.output, ResultFormat::EXTENSIONS)?;
        let mut certificate_file = None;
        if let Some(path) = &self.certificate {
            settings.method.can_certify()?;
            Files::reading(&self.start).destination(path)?;
            certificate_file = Some(files.certificate_destination(path, self.json)?);
        }
        let certify = certificate_file.is_some();

        let source = self.input.read(&self.instance)?;
        settings.start = self.coloring.start(self.start.as_deref(), &source)?;

        interrupt::take_over();

        let mut display = Display::new(self.search.quiet);
        let problem = source
            .problem_with_progress(&settings, certify, |least| display.show_range(least))
            .map_err(|error| about(&self.instance, error))?;
        settings.variant = self.variant.variant(&problem.instance, settings.seed)?;
        let mut checkpoints = Checkpoints::new(&problem, &outputs);
        let solved = problem.solve(&settings, certify, |snapshot| {
            display.show(snapshot);
            checkpoints.update(snapshot);
        });
        drop(display);
        let Solution {
            outcome,
            certificate,
            ..
        } = solved?;

        let mut report = Report::new(&problem, &outcome);
        let arguments = arguments
            .iter()
            .map(|word| word.to_string_lossy().into_owned());
        report.more.insert("arguments".into(), arguments.collect());
        if self.verbose {
            report
                .more
                .insert("work".into(), work::json(&outcome, problem.instance.unit()));
        }

        // The certificate is written even if a result's file could not be.
        let delivered = deliver_report(&report, &outputs, self.json);
        if self.verbose {
            work::table(&outcome, problem.instance.unit())
                .lines()
                .for_each(tell);
        }
        if let Some((file, certificate)) = certificate_file.zip(certificate) {
            file.write(|out| certificate.write_json(out))?;
        }
        delivered.map(|()| outcome.status.into())
    }
}

/// Keeps the result files current while the search runs, so that a kill loses little.
struct Checkpoints<'a> {
    problem: &'a Problem,
    /// Those that a run can start from.
    files: Vec<&'a (Destination, ResultFormat)>,
    next_seconds: f64,
    /// The rigidity and the bound in the files.
    saved: Option<(Decimal, Decimal)>,
}

impl<'a> Checkpoints<'a> {
    fn new(problem: &'a Problem, outputs: &'a [(Destination, ResultFormat)]) -> Self {
        let is_resumable = |(file, format): &&(Destination, ResultFormat)| {
            [ResultFormat::Json, ResultFormat::Csv].contains(format) && !file.is_device()
        };
        let files = outputs.iter().filter(is_resumable).collect();
        Self {
            problem,
            files,
            next_seconds: CHECKPOINT_SECONDS,
            saved: None,
        }
    }

    fn update(&mut self, snapshot: &Snapshot) {
        let seconds = snapshot.progress.seconds;
        if self.files.is_empty() || seconds < self.next_seconds {
            return;
        }
        let current = snapshot
            .exact_rigidity()
            .map(|best| (best, snapshot.exact_lower_bound()));
        if current == self.saved {
            return;
        }

        self.saved = current;
        self.next_seconds = seconds + CHECKPOINT_SECONDS;
        if let Err(error) = self.save(snapshot) {
            tell(format_args!(
                "warning: {error:#}; it will be tried again at the end"
            ));
            self.files.clear();
        }
    }

    fn save(&self, snapshot: &Snapshot) -> anyhow::Result<()> {
        let outcome = snapshot.outcome()?;
        let report = Report::new(self.problem, &outcome);
        self.files
            .iter()
            .try_for_each(|(file, format)| file.write(|out| report.write(out, *format)))
    }
}
