//! `robcol sweep`

use std::ops::RangeInclusive;
use std::path::PathBuf;

use robcol::{Coloring, Outcome, Settings, Status};
use serde_json::{Value, json};

use crate::arguments::{SearchFlags, positive};
use crate::exit::Exit;
use crate::input::{FormatFlags, Problem};
use crate::interrupt;
use crate::output::{Files, print, tell};
use crate::pictures::{Plot, Series};
use crate::progress::Display;
use crate::table::{Style, Table, cell, percent};

/// The most values of k in one sweep.
const MAX_STEPS: usize = 10_000;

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
}

fn range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once("..").ok_or("expected a range such as 3..8")?;
    let (first, last) = (positive(first)?, positive(last.trim_start_matches('='))?);
    match last.checked_sub(first) {
        Some(..MAX_STEPS) => Ok(first..=last),
        Some(_) => Err(format!("a sweep may have at most {MAX_STEPS} values of k")),
        None => Err("the smaller end comes first".into()),
    }
}

/// What one k gave, in the user's units.
struct Step {
    colors: usize,
    status: Status,
    rigidity: Option<f64>,
    lower_bound: Option<f64>,
    gap: Option<f64>,
    survival: Option<f64>,
    threshold: Option<f64>,
    seconds: f64,
}

impl Step {
    fn new(problem: &Problem, outcome: &Outcome) -> Self {
        let value = |cost| problem.instance.unit().to_f64(cost);
        let rigidity = outcome.rigidity.map(value);
        Self {
            colors: problem.instance.colors(),
            status: outcome.status,
            rigidity,
            lower_bound: (outcome.status != Status::Infeasible).then(|| value(outcome.lower_bound)),
            gap: outcome.gap(),
            survival: rigidity
                .filter(|_| problem.from_probabilities)
                .map(|rigidity| (-rigidity).exp()),
            threshold: problem.threshold.as_ref().map(|threshold| threshold.value.to_f64()),
            seconds: outcome.seconds,
        }
    }

    fn json(&self) -> Value {
        json!({
            "colors": self.colors, "status": self.status.name(), "rigidity": self.rigidity, "lower_bound": self.lower_bound,
            "gap": self.gap, "survival": self.survival, "threshold": self.threshold, "seconds": self.seconds,
        })
    }
}

impl Sweep {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut settings = self.search.settings();
        settings.stop = interrupt::install(self.search.time_limit)?;
        let mut files = Files::reading([&self.instance]);
        let kinds: Vec<_> = Style::EXTENSIONS
            .iter()
            .map(|&(extension, style)| (extension, Some(style)))
            .chain([("svg", None)])
            .collect();
        let outputs = files.destinations(&self.output, &kinds)?;
        let (name, steps) = self.solve_each(settings)?;
        let render = |style| match style {
            Some(Style::Json) => format!("{:#}\n", steps.iter().map(Step::json).collect::<Value>()),
            Some(style) => table(&steps).render(style),
            None => plot(&name, &steps),
        };
        print(render(Some(if self.json { Style::Json } else { Style::Terminal })))?;
        outputs.iter().try_for_each(|(file, style)| file.write_text(&render(*style)))?;
        Ok(match steps.last() {
            _ if steps.iter().any(|step| step.rigidity.is_some()) => Exit::Done,
            Some(last) if last.colors == *self.colors.end() => last.status.into(),
            _ => Exit::Unknown,
        })
    }

    /// Goes upward, since a coloring with fewer colors is a valid start for more.
    fn solve_each(&self, mut settings: Settings) -> anyhow::Result<(String, Vec<Step>)> {
        let source = self.format.read(&self.instance, Some(*self.colors.start()))?;
        interrupt::take_over();
        let (whole, mut name, mut steps, mut previous) =
            (settings.stop.clone(), String::new(), Vec::<Step>::new(), None::<Coloring>);
        for colors in self.colors.clone() {
            settings.stop = whole.after(
                whole.remaining().map(|left| left / (self.colors.end() - colors + 1) as u32),
            );
            let problem = source.clone().problem(Some(colors), &settings)?;
            settings.start = problem.clusters().or(previous.take());
            let mut display = Display::new(problem.instance.unit(), self.search.quiet);
            let outcome = robcol::solve_with_progress(&problem.instance, &settings, |snapshot| {
                display.show(snapshot.progress)
            })?;
            drop(display);
            if outcome.status == Status::Infeasible {
                steps.iter_mut().for_each(|fewer| {
                    (fewer.status, fewer.lower_bound) = (Status::Infeasible, None)
                });
            }
            if !self.search.quiet && outcome.seconds > 0.5 {
                tell(format_args!("k = {colors}: {}", outcome.status.name()));
            }
            steps.push(Step::new(&problem, &outcome));
            (name, previous) = (problem.instance.name().into(), outcome.coloring);
            if whole.is_raised() {
                break;
            }
        }
        Ok((name, steps))
    }
}

fn table(steps: &[Step]) -> Table {
    let mut table = Table::new([
        "k",
        "status",
        "threshold",
        "rigidity",
        "lower bound",
        "gap",
        "survival",
        "seconds",
        "note",
    ]);
    for step in steps {
        table.push([
            step.colors.to_string(),
            step.status.name().into(),
            cell(step.threshold),
            cell(step.rigidity),
            cell(step.lower_bound),
            cell(step.gap.map(percent)),
            cell(step.survival.map(percent)),
            format!("{:.3}", step.seconds),
            cell((step.status == Status::Infeasible).then_some("too few colors")),
        ]);
    }
    table.without_empty_columns()
}

fn plot(name: &str, steps: &[Step]) -> String {
    let series = |label: &str, value: &dyn Fn(&Step) -> Option<f64>| {
        Series::new(label, steps.iter().filter_map(|step| Some((step.colors as f64, value(step)?))))
    };
    let mut plot = Plot::new(&format!("{name}: what each color buys"), "colors (k)", "rigidity");
    plot.whole_x = true;
    if steps.iter().any(|step| step.threshold.is_some()) {
        plot.y_title = "threshold".into();
        plot.series.push(series("threshold", &|step| step.threshold));
    } else {
        plot.series.push(series("best coloring", &|step| step.rigidity));
        plot.series.push(series("lower bound", &|step| step.lower_bound));
    }
    plot.series.push(
        series("too few colors", &|step| (step.status == Status::Infeasible).then_some(0.0))
            .unconnected(),
    );
    plot.svg()
}
