//! `robcol timetable`

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use robcol::formats::{Column, Filter, Header, ListSeparator, PenaltyRule, ReadOptions};
use robcol_timetable::{
    DEFAULT_TIME_LIMIT, DayWeights, Error, File, Format, Goal, Outcome, PENALTY_RULES, Published,
    Slack, Sources, Spacing, Status, Term,
};

use crate::arguments::{one_of, positive};
use crate::exit::Exit;
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::output::{Destination, Files, by_extension, deliver, keeping_answers};
use crate::progress::Display;
use crate::spelling::FLAGS;
use crate::streams::{is_standard_stream, print, read_bytes, shown, tell};

/// Make an exam timetable that is robust and well spaced, or check or repair one
///
/// It ends by itself, within a minute unless --time-limit says otherwise. Rooms within a slot are
/// not assigned.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol timetable --template term.xlsx
  robcol timetable term.xlsx -o timetable.xlsx -o timetable.html -o timetable.ics
  robcol timetable enrolments.csv --slots slots.csv --rules rules.csv -o timetable.csv
  robcol timetable term.xlsx --check timetable.xlsx
  robcol timetable term.xlsx --keep timetable.xlsx -o repaired.xlsx
  robcol timetable ticks.csv -k 6 --per-slot 3 --allow-clashes")]
pub struct Timetable {
    /// The enrolments, or a workbook that also has the slots and the rules; - for standard input
    #[arg(required_unless_present = "template")]
    file: Option<PathBuf>,
    /// Write the result by extension: .xlsx, .csv, .ics, .html or .json; or the model of its
    /// spacing, as .lp or .mps. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Repair this timetable with the fewest moves
    #[arg(long, value_name = "OLD")]
    keep: Option<PathBuf>,
    /// Only judge this timetable, and list its clashes and broken rules
    #[arg(long, value_name = "TIMETABLE", conflicts_with = "keep")]
    check: Option<PathBuf>,
    /// Only write a small workbook to start from
    #[arg(long, value_name = "FILE.xlsx", exclusive = true)]
    template: Option<PathBuf>,
    #[command(flatten)]
    term: TermFlags,
    #[command(flatten)]
    goal: GoalFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Term")]
struct TermFlags {
    /// A table of slots, with headings such as Slot, Date, Start and Seats
    #[arg(long, value_name = "FILE")]
    slots: Option<PathBuf>,
    /// So many slots, named 1 to N
    #[arg(short = 'k', long = "colors", value_name = "N", value_parser = positive, conflicts_with = "slots")]
    slot_count: Option<usize>,
    /// Rules, or a list of exams with their titles. May be repeated
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    /// The most exams in a slot
    #[arg(long, value_name = "N", value_parser = positive)]
    per_slot: Option<usize>,
    /// The sheet that has the enrolments, by name or number
    #[arg(long)]
    sheet: Option<String>,
    /// What a column of the enrolments holds, such as 'student=Roll No' or exam=Dept+Number. May be
    /// repeated
    #[arg(long, value_name = "ROLE=HEADING")]
    column: Vec<Column>,
    /// Read only the enrolments with this value; 'Status!=Dropped' leaves rows out. May be repeated
    #[arg(long = "where", value_name = "HEADING=VALUE")]
    filters: Vec<Filter>,
    /// The line of the enrolments' headings, or none
    #[arg(long, value_name = "LINE")]
    header: Option<Header>,
    /// What separates the exams or the students within a cell
    #[arg(long, value_name = "SEPARATOR", value_parser = one_of(ListSeparator::ALL, ListSeparator::name))]
    list: Option<ListSeparator>,
    /// Keep apart names that differ only in case or spacing, or as 1, 1.0 and 001 do
    #[arg(long)]
    exact_names: bool,
    /// The reader's advice may name this, though there is no other format here.
    #[arg(long, hide = true, value_parser = ["enrolments"])]
    from: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Goal")]
struct GoalFlags {
    /// Let a person's exams or talks share a slot, as seldom as can be
    #[arg(long)]
    allow_clashes: bool,
    /// How spacing is measured [default: days if the slots have them, else carter]
    #[arg(long, value_name = "MEASURE", value_parser = one_of(Spacing::ALL, Spacing::name))]
    spacing: Option<Spacing>,
    /// What two exams cost back to back, otherwise on one day, and on days that follow each other
    /// [default: 8,4,1]
    #[arg(long, value_name = "A,B,C")]
    day_weights: Option<DayWeights>,
    /// How far the rigidity may be above the least, for better spacing; or none, for any amount
    /// [default: 0.05, or 0 with --allow-clashes]
    #[arg(long, value_name = "FRACTION")]
    slack: Option<Slack>,
    /// What two exams in one slot add to the rigidity [default: probability]
    #[arg(long, value_name = "RULE", value_parser = one_of(PENALTY_RULES, PenaltyRule::name))]
    penalty: Option<PenaltyRule>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

impl Timetable {
    pub fn run(self) -> anyhow::Result<Exit> {
        let Some(path) = &self.file else {
            return write_template(self.template.as_deref().unwrap_or(Path::new("")));
        };

        // Reading counts towards the minute, but only a limit that was asked for can cut it off.
        let mut settings = self.limits.start()?;
        settings.seed = self.goal.seed;
        if !self.limits.has_time_limit() {
            settings.stop = settings.stop.after(Some(DEFAULT_TIME_LIMIT));
        }
        let outputs = self.outputs(path)?;

        let term = Term::read(&self.term.sources(path)?).map_err(explained)?;
        warn(term.warnings());
        for (file, format) in &outputs {
            format
                .check(&term)
                .with_context(|| file.path.display().to_string())?;
        }
        let given = self.keep.as_ref().or(self.check.as_ref());
        let given = given.map(|path| read_timetable(path, &term)).transpose()?;

        interrupt::take_over();
        let goal = self.goal.goal();
        let mut display = Display::new(self.goal.quiet);
        let show = |progress: &_| display.show_timetable(progress);
        let outcome = match &given {
            None => robcol_timetable::plan(term, &goal, &settings, show),
            Some(old) if self.keep.is_some() => {
                robcol_timetable::repair(term, old, &goal, &settings, show)
            }
            Some(given) => robcol_timetable::check(term, given, &goal, &settings),
        };
        drop(display);

        let outcome = outcome.map_err(explained)?;
        self.deliver(&outcome, &outputs)?;
        Ok(match outcome.status() {
            Status::Optimal | Status::Feasible | Status::Valid => Exit::Done,
            Status::Invalid => Exit::Wrong,
            Status::Infeasible => Exit::Infeasible,
            Status::Unknown => Exit::Unknown,
        })
    }

    /// A published timetable is an input too, so a repair never replaces it.
    fn outputs(&self, path: &PathBuf) -> anyhow::Result<Vec<(Destination, Format)>> {
        let optional = [&self.term.slots, &self.keep, &self.check]
            .into_iter()
            .flatten();
        let inputs: Vec<_> = optional.chain(&self.term.rules).chain([path]).collect();
        ensure!(
            inputs
                .iter()
                .filter(|path| is_standard_stream(path))
                .count()
                <= 1,
            "only one file can come from standard input"
        );

        let outputs = Files::reading(inputs).destinations(&self.output, Format::EXTENSIONS)?;
        let has_model = outputs
            .iter()
            .any(|(_, format)| matches!(format, Format::Model(_)));
        ensure!(
            !(has_model && self.check.is_some()),
            "--check has no model to write"
        );
        Ok(outputs)
    }

    fn deliver(&self, outcome: &Outcome, outputs: &[(Destination, Format)]) -> anyhow::Result<()> {
        let mut written = Vec::from_iter(outputs);
        if !outcome.has_timetable() {
            written = keeping_answers(outputs, "timetable", Format::needs_timetable);
        }

        deliver(
            written,
            |out, format| outcome.write(out, format),
            |out| {
                if self.json {
                    outcome.write(out, Format::Json)
                } else {
                    out.write_all(outcome.summary().as_bytes())
                }
            },
        )
    }
}

impl TermFlags {
    fn sources(&self, enrolments: &Path) -> anyhow::Result<Sources> {
        let mut options = ReadOptions::default();
        options.sheet.clone_from(&self.sheet);
        options.columns.clone_from(&self.column);
        options.filters.clone_from(&self.filters);
        options.header = self.header;
        options.list = self.list;
        options.exact_names = self.exact_names;
        options.spelling = FLAGS;

        let mut sources = Sources::new(load(enrolments)?);
        sources.slots = self.slots.as_deref().map(load).transpose()?;
        sources.slot_count = self.slot_count;
        sources.rules = self
            .rules
            .iter()
            .map(|path| load(path))
            .collect::<Result<_, _>>()?;
        sources.per_slot = self.per_slot;
        sources.options = options;
        Ok(sources)
    }
}

impl GoalFlags {
    fn goal(&self) -> Goal {
        let mut goal = Goal::default();
        goal.allow_clashes = self.allow_clashes;
        goal.penalty = self.penalty;
        goal.spacing = self.spacing;
        goal.day_weights = self.day_weights;
        goal.slack = self.slack;
        goal
    }
}

fn load(path: &Path) -> anyhow::Result<File> {
    Ok(File::new(shown(path), read_bytes(path)?))
}

fn read_timetable(path: &Path, term: &Term) -> anyhow::Result<Published> {
    let published = Published::read(&load(path)?, term).map_err(explained)?;
    warn(published.warnings());
    Ok(published)
}

/// Someone may have filled in the file that is there, so it is never replaced.
fn write_template(path: &Path) -> anyhow::Result<Exit> {
    by_extension(path, &[("xlsx", ())])?;
    let file = Files::reading::<&Path>([]).destination(path)?;
    let is_taken = std::fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() > 0);
    ensure!(
        !is_taken,
        "{}: it exists already, and a template replaces no file",
        path.display()
    );

    let bytes = robcol_timetable::template().map_err(explained)?;
    file.write(|out| out.write_all(&bytes))?;
    print(format!(
        "wrote {0}; to solve it: robcol timetable {0} -o timetable.xlsx\n",
        path.display()
    ))?;
    Ok(Exit::Done)
}

fn warn(warnings: &[String]) {
    for warning in warnings {
        tell(format_args!("warning: {warning}"));
    }
}

/// The solver's own errors keep their exit codes.
fn explained(error: Error) -> anyhow::Error {
    match error {
        Error::Solver(error) => error.into(),
        other => anyhow!(other),
    }
}
