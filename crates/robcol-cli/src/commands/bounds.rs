//! `robcol bounds`

use std::path::PathBuf;
use std::time::Duration;

use robcol::{Bound, BoundReport, BoundSettings, Settings};
use serde_json::{Value, json};

use crate::arguments::{one_of, seconds};
use crate::exit::Exit;
use crate::input::InputFlags;
use crate::interrupt;
use crate::output::{Files, print, tell};
use crate::table::{Style, Table, cell, percent};

/// Compare the lower bounds of the formulations and of other relaxations
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol bounds instances/gnp-20-k7.json --root-cuts
  robcol bounds instances/gnp-*.json --only representatives,set-partitioning -o bounds.tex")]
pub struct Bounds {
    /// The instances
    #[arg(required = true)]
    instances: Vec<PathBuf>,
    /// The time for the whole command, shared evenly [default: 60 for each instance]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Only these bounds, separated by commas
    #[arg(long, value_name = "BOUNDS", value_delimiter = ',', value_parser = one_of(Bound::ALL, Bound::name))]
    only: Vec<Bound>,
    /// Also report each compact model's bound after HiGHS's root cuts
    #[arg(long)]
    root_cuts: bool,
    /// How to print the table
    #[arg(long, default_value = "table")]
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
}

const DEFAULT_TIME: Duration = Duration::from_secs(60);

struct Row {
    instance: String,
    vertices: usize,
    colors: usize,
    best: Option<f64>,
    bounds: Vec<BoundReport>,
}

impl Bounds {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut reading = Settings::default();
        reading.stop = interrupt::install(self.time_limit)?;
        let mut files = Files::reading(&self.instances);
        let outputs = files.destinations(&self.output, Style::EXTENSIONS)?;
        // Every file is read first, so that a bad one does not cost the work on the others.
        let problems: Vec<_> = self
            .instances
            .iter()
            .map(|path| self.input.load(path, &reading))
            .collect::<anyhow::Result<_>>()?;
        interrupt::take_over();
        let mut settings = BoundSettings::default();
        (settings.root_cuts, settings.stop) = (self.root_cuts, reading.stop);
        if !self.only.is_empty() {
            settings.bounds = self.only;
        }
        let mut rows = Vec::new();
        for (done, instance) in problems.iter().map(|problem| &problem.instance).enumerate() {
            if !self.quiet && problems.len() > 1 {
                tell(format_args!("[{}/{}] {}", done + 1, problems.len(), instance.name()));
            }
            settings.time_limit = Some(
                settings
                    .stop
                    .remaining()
                    .map_or(DEFAULT_TIME, |left| left / (problems.len() - done) as u32),
            );
            let report = robcol::bounds(instance, &settings)?;
            let best = report.best_rigidity.map(|best| instance.unit().to_f64(best));
            rows.push(Row {
                instance: instance.name().into(),
                vertices: instance.vertex_count(),
                colors: instance.colors(),
                best,
                bounds: report.bounds,
            });
        }
        let render = |style| match style {
            Style::Json => format!("{:#}\n", rows.iter().map(Row::json).collect::<Value>()),
            _ => table(&rows, self.root_cuts).render(style),
        };
        print(render(if self.json { Style::Json } else { self.format }))?;
        outputs.iter().try_for_each(|(file, style)| file.write_text(&render(*style)))?;
        Ok(Exit::Done)
    }
}

impl Row {
    fn gap(&self, bound: &BoundReport) -> Option<f64> {
        self.best
            .zip(bound.value)
            .map(|(best, value)| if best > 0.0 { (best - value) / best } else { 0.0 })
    }

    fn json(&self) -> Value {
        let bound = |bound: &BoundReport| {
            json!({
                "name": bound.bound.name(),
                "value": bound.value,
                "seconds": (bound.seconds * 1e6).round() / 1e6,
                "gap": self.gap(bound),
                "cut_short": bound.cut_short,
                "reason": bound.reason,
                "variables": bound.size.map(|size| size.variables),
                "rows": bound.size.map(|size| size.rows),
                "nonzeros": bound.size.map(|size| size.nonzeros),
                "after_root_cuts": bound.after_root_cuts,
            })
        };
        json!({"instance": self.instance, "vertices": self.vertices, "colors": self.colors, "best_rigidity": self.best, "bounds": self.bounds.iter().map(bound).collect::<Value>()})
    }
}

fn table(rows: &[Row], root_cuts: bool) -> Table {
    let header = [
        "instance",
        "k",
        "best",
        "bound",
        "variables",
        "rows",
        "nonzeros",
        "value",
        "gap",
        "seconds",
    ];
    let mut table = Table::new(
        header.into_iter().chain(root_cuts.then_some("after root cuts")).chain(["note"]),
    );
    for (row, bound) in rows.iter().flat_map(|row| row.bounds.iter().map(move |bound| (row, bound)))
    {
        let cells = [
            row.instance.clone(),
            row.colors.to_string(),
            cell(row.best),
            bound.bound.name().into(),
            cell(bound.size.map(|size| size.variables)),
            cell(bound.size.map(|size| size.rows)),
            cell(bound.size.map(|size| size.nonzeros)),
            cell(bound.value),
            cell(row.gap(bound).map(percent)),
            format!("{:.3}", bound.seconds),
        ];
        let note = cell(bound.reason.as_deref().or(bound.cut_short.then_some("cut short")));
        table.push(
            cells.into_iter().chain(root_cuts.then(|| cell(bound.after_root_cuts))).chain([note]),
        );
    }
    table
}
