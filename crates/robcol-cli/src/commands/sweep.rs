//! `robcol sweep`

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use robcol::{Colors, Settings, SweepProgress};
use robcol_report::{Style, sweep};

use crate::arguments::{SearchFlags, positive};
use crate::exit::Exit;
use crate::input::FormatFlags;
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::output::{Files, deliver};
use crate::progress::{Display, QUIET_SECONDS};
use crate::streams::tell;

/// Solve for each k in a range: what does one more color buy?
#[derive(clap::Args)]
#[command(after_help = "\
--time-limit is for the whole sweep, and is shared evenly among the values of k that are left.

Example:
  robcol sweep instances/exams.json --colors 2..6 -o sweep.svg -o sweep.csv")]
pub struct Sweep {
    /// The instance, or - for standard input
    instance: PathBuf,
    /// The values of k, both ends included
    #[arg(short = 'k', long, value_name = "A..B", value_parser = range)]
    colors: RangeInclusive<usize>,
    /// Write the plot (.svg) or the table (.json, .csv, .md, .tex, .txt). May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Print the table as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    format: FormatFlags,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

fn range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text
        .split_once("..")
        .ok_or("expected a range such as 3..8")?;
    let first = positive(first)?;
    let last = positive(last.trim_start_matches('='))?;
    if first > last {
        return Err("the smaller end comes first".into());
    }
    Ok(first..=last)
}

#[derive(Clone, Copy)]
enum Output {
    Table(Style),
    Plot,
}

impl Sweep {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut settings = self.limits.start()?;
        self.search.apply(&mut settings);
        let tables = Style::EXTENSIONS
            .iter()
            .map(|&(name, style)| (name, Output::Table(style)));
        let kinds: Vec<_> = tables.chain([("svg", Output::Plot)]).collect();
        let inputs = self.format.rules_file().into_iter().chain([&self.instance]);
        let outputs = Files::reading(inputs).destinations(&self.output, &kinds)?;

        let swept = self.solve_each(&settings)?;
        let write = |out: &mut dyn Write, output| match output {
            Output::Table(style) => out.write_all(sweep::render(&swept, style).as_bytes()),
            Output::Plot => out.write_all(sweep::plot(&swept).as_bytes()),
        };
        let printed = Output::Table(if self.json {
            Style::Json
        } else {
            Style::Terminal
        });
        deliver(&outputs, write, |out| write(out, printed))?;

        if let Some((colors, error)) = swept
            .rows
            .iter()
            .find_map(|row| Some((row.colors, row.error.clone()?)))
        {
            return Err(anyhow::Error::new(error).context(format!("k = {colors} is not solved")));
        }

        // With a least class size, the greatest k can be too many while a smaller one has a coloring.
        let mut statuses = swept.rows.iter().rev().map(|row| row.status);
        let possible = statuses.find(|&status| status != robcol::Status::Infeasible);
        Ok(possible.map_or(Exit::Infeasible, Exit::from))
    }

    fn solve_each(&self, settings: &Settings) -> anyhow::Result<robcol::Sweep> {
        let last = Colors::Number(*self.colors.end());
        let source = self.format.read(&self.instance, Some(last))?;
        interrupt::take_over();

        let quiet = self.search.quiet;
        let mut display = Display::new(quiet);
        let observe = |progress: SweepProgress| match progress {
            SweepProgress::Solving(_, snapshot) => display.show(snapshot),
            SweepProgress::Solved(row) => {
                display = Display::new(quiet);
                if !quiet && row.seconds > QUIET_SECONDS {
                    tell(format_args!("k = {}: {}", row.colors, row.status.name()));
                }
            }
            _ => {}
        };
        Ok(robcol::sweep(
            &source,
            self.colors.clone(),
            settings,
            observe,
        )?)
    }
}
