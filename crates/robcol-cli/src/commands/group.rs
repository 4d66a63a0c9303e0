//! `robcol group`

use std::path::{Path, PathBuf};

use anyhow::{anyhow, ensure};
use robcol::formats::{self, Column, Combine, DecimalMark, Filter, Header, ReadOptions};
use robcol_group::{
    DEFAULT_TIME_LIMIT, Error, File, Format, Input, Outcome, Problem, Size, Sources, Status,
};

use crate::arguments::{one_of, positive};
use crate::exit::Exit;
use crate::input::decimal_mark;
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::output::{Destination, Files, deliver, keeping_answers};
use crate::progress::Display;
use crate::spelling::FLAGS;
use crate::streams::{is_standard_stream, read_bytes, shown, tell};

/// Form groups that are each as mixed as can be, or each of one kind
///
/// It ends by itself, within ten seconds unless --time-limit says otherwise. Rules always hold. Then come
/// the fewest unmet wishes and repeated partners, and then the mix.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol group class.xlsx --size 4 -o teams.xlsx -o teams.html
  robcol group class.xlsx --size 4 --rules rules.csv --avoid teams.xlsx -o next.xlsx
  robcol group samples.csv --groups 6 --use Age --use Sex --use Treatment=2 -o batches.csv
  robcol group wines.csv --groups 3 --alike --size any -o clusters.csv")]
pub struct Group {
    /// A table with a row for each person or item, or distances; - for standard input
    file: PathBuf,
    /// So many groups
    #[arg(short = 'k', long, value_name = "K", value_parser = positive)]
    groups: Option<usize>,
    /// The fewest equal groups of at most S. With --alike also a range, such as 3..5 or 10.., or any
    #[arg(long, visible_alias = "class-size", value_name = "S")]
    size: Option<Size>,
    /// Put similar rows together
    #[arg(long)]
    alike: bool,
    /// Rules: who is apart, together or fixed to a group, and wishes. May be repeated
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
    /// Earlier groups, whose partners are not to be repeated. May be repeated
    #[arg(long, value_name = "FILE")]
    avoid: Vec<PathBuf>,
    /// Write the result by extension: .xlsx, .csv, .html or .json. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Table")]
struct TableFlags {
    /// Count only the columns that are named so, each perhaps with a weight, as in Grade=2. May be repeated
    #[arg(long = "use", value_name = "HEADING")]
    used: Vec<String>,
    /// Weight one column, and leave the others as they are; 0 leaves it out. May be repeated
    #[arg(long, value_name = "HEADING=WEIGHT")]
    weight: Vec<String>,
    /// A column whose numbers are only labels. May be repeated
    #[arg(long, value_name = "HEADING")]
    category: Vec<String>,
    /// The column that names the rows, as in name=Pupil, name=First+Last or name=none. Distances in a list
    /// have the roles a, b and distance
    #[arg(long, value_name = "ROLE=HEADING")]
    column: Vec<Column>,
    /// Read only the rows with this value; 'Status!=Absent' leaves rows out. May be repeated
    #[arg(long = "where", value_name = "HEADING=VALUE")]
    filters: Vec<Filter>,
    /// The line of the table's headings, or none
    #[arg(long, value_name = "LINE")]
    header: Option<Header>,
    /// A workbook's sheet, by name or number
    #[arg(long)]
    sheet: Option<String>,
    /// The table's decimal mark, where it is unclear
    #[arg(long, value_name = "MARK", value_parser = decimal_mark())]
    decimal: Option<DecimalMark>,
    /// The file has distances, even if it could be a table of traits
    #[arg(long, value_name = "FORMAT", value_parser = ["distances"])]
    from: Option<String>,
    /// Make one value of a distance that is given twice, as in both directions
    #[arg(long, value_name = "HOW", value_parser = one_of(Combine::ALL, Combine::name))]
    combine: Option<Combine>,
}

impl Group {
    pub fn run(self) -> anyhow::Result<Exit> {
        // Reading counts towards the ten seconds, but only a limit that was asked for can cut it off.
        let mut settings = self.limits.start()?;
        settings.seed = self.seed;
        if !self.limits.has_time_limit() {
            settings.stop = settings.stop.after(Some(DEFAULT_TIME_LIMIT));
        }

        let outputs = self.outputs()?;
        let problem = Problem::read(self.sources(settings.thread_count())?).map_err(explained)?;
        for warning in problem.warnings() {
            tell(format_args!("warning: {warning}"));
        }
        interrupt::take_over();

        let mut display = Display::new(self.quiet);
        let outcome = robcol_group::form(problem, &settings, |progress| {
            display.show_grouping(progress)
        });
        drop(display);
        let outcome = outcome.map_err(explained)?;

        self.deliver(&outcome, &outputs)?;
        Ok(match outcome.status() {
            Status::Optimal | Status::Feasible => Exit::Done,
            Status::Infeasible => Exit::Infeasible,
            Status::Unknown => Exit::Unknown,
        })
    }

    fn outputs(&self) -> anyhow::Result<Vec<(Destination, Format)>> {
        let inputs = self.rules.iter().chain(&self.avoid).chain([&self.file]);
        let piped = inputs.clone().filter(|path| is_standard_stream(path));
        ensure!(
            piped.count() <= 1,
            "only one file can come from standard input"
        );
        Files::reading(inputs).destinations(&self.output, Format::EXTENSIONS)
    }

    fn sources(&self, threads: usize) -> anyhow::Result<Sources> {
        let load_all = |paths: &[PathBuf]| {
            paths
                .iter()
                .map(|path| load(path))
                .collect::<anyhow::Result<_>>()
        };
        let table = &self.table;

        let mut sources = Sources::new(Input::File(load(&self.file)?));
        sources.groups = self.groups;
        sources.size = self.size.unwrap_or_default();
        sources.alike = self.alike;
        sources.used.clone_from(&table.used);
        sources.weights.clone_from(&table.weight);
        sources.categories.clone_from(&table.category);
        sources.rules = load_all(&self.rules)?;
        sources.avoid = load_all(&self.avoid)?;
        sources.options = table.options();
        sources.threads = threads;
        Ok(sources)
    }

    fn deliver(&self, outcome: &Outcome, outputs: &[(Destination, Format)]) -> anyhow::Result<()> {
        let mut written = Vec::from_iter(outputs);
        if outcome.labels().is_none() {
            written = keeping_answers(outputs, "grouping", Format::needs_grouping);
        }

        let printed = |out: &mut dyn std::io::Write| {
            if self.json {
                outcome.write(out, Format::Json)
            } else {
                out.write_all(outcome.summary().as_bytes())
            }
        };
        deliver(written, |out, format| outcome.write(out, format), printed)
    }
}

impl TableFlags {
    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.format = self.from.as_ref().map(|_| formats::Format::Distances);
        options.columns.clone_from(&self.column);
        options.filters.clone_from(&self.filters);
        options.header = self.header;
        options.sheet.clone_from(&self.sheet);
        options.decimal = self.decimal;
        options.combine = self.combine;
        options.spelling = FLAGS;
        options
    }
}

fn load(path: &Path) -> anyhow::Result<File> {
    Ok(File::new(shown(path), read_bytes(path)?))
}

/// The solver's own errors keep their exit codes.
fn explained(error: Error) -> anyhow::Error {
    match error {
        Error::Solver(error) => error.into(),
        other => anyhow!(other),
    }
}
