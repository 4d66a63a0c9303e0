//! `robcol bounds`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{bail, ensure};
use robcol::model::Cuts;
use robcol::{Bound, BoundSettings, Formulation, Instance, Problem, Settings};
use robcol_report::Style;
use robcol_report::bounds::{Property, Row, plot, render, summary};

use crate::arguments::one_of;
use crate::exit::Exit;
use crate::input::InputFlags;
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::output::{Files, deliver};
use crate::streams::{about, shown, tell};
use crate::variant_flags::VariantFlags;

/// The time for each instance, if there is no limit.
const DEFAULT_TIME: Duration = Duration::from_secs(60);

/// Compare the lower bounds of the formulations and of other relaxations
#[derive(clap::Args)]
#[command(after_help = "\
--time-limit is shared evenly among the instances and their bounds. Without it, each instance has 60 s.

Examples:
  robcol bounds instances/gnp-20-k7.json --root-cuts
  robcol bounds instances/gnp-*.json --only representatives,set-partitioning -o bounds.tex
  robcol bounds instances/gnp-20-k7.json --only representatives --cuts all --draw solution.svg
  robcol bounds cases/*.json --order file,degree --summary -o summary.tex -o gaps.svg")]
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
    /// Also bound each compact model with cuts, each family alone and all together: all, or some of cliques,
    /// odd-cycles, triangles and partition
    #[arg(long, value_name = "FAMILIES", value_delimiter = ',')]
    cuts: Vec<String>,
    /// One row for each bound, over all the instances
    #[arg(long, conflicts_with = "root_cuts")]
    summary: bool,
    /// A summary of the mean gaps, with one row for each n, density or k, or for several of those
    #[arg(long, value_name = "PROPERTIES", value_delimiter = ',', conflicts_with = "root_cuts", value_parser = one_of(Property::ALL, Property::name))]
    by: Vec<Property>,
    /// Draw the fractional solution of one model on one instance, after any cuts
    #[arg(long, value_name = "FILE.svg")]
    draw: Option<PathBuf>,
    /// The seed of a random order
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// How to print the table
    #[arg(long, default_value = "table", value_parser = one_of(Style::ALL, Style::name))]
    format: Style,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Also write the table by extension: .json, .csv, .md, .tex or .txt; or .svg for a plot of gap against time.
    /// May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    variant: VariantFlags,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Bounds {
    pub fn run(self) -> anyhow::Result<Exit> {
        let limits = self.limits.start()?;
        let mut files = Files::reading(self.instances.iter().chain(self.input.rules_file()));
        files.protect(self.variant.files());

        // A plot has no style.
        let styles = Style::EXTENSIONS
            .iter()
            .map(|&(extension, style)| (extension, Some(style)));
        let outputs =
            files.destinations(&self.output, &Vec::from_iter(styles.chain([("svg", None)])))?;
        let pictures = files.destinations(self.draw.as_slice(), &[("svg", ())])?;

        // Every file is read first, so that a bad one does not cost the work on the others.
        let mut cases = Vec::new();
        for path in &self.instances {
            let instance = self.problem(path, &limits)?.instance;
            let settings = self.settings(&instance, &limits)?;
            cases.push((instance, settings));
        }
        interrupt::take_over();

        for (file, ()) in &pictures {
            file.write_text(&picture(&cases, &limits)?)?;
        }
        let rows = self.compute(cases)?;

        let write = |out: &mut dyn Write, style| out.write_all(self.text(&rows, style).as_bytes());
        let printed = if self.json { Style::Json } else { self.format };
        deliver(&outputs, write, |out| write(out, Some(printed)))?;
        Ok(Exit::Done)
    }

    fn settings(&self, instance: &Instance, limits: &Settings) -> anyhow::Result<BoundSettings> {
        let mut settings = BoundSettings::within(limits);
        settings.root_cuts = self.root_cuts;
        settings.orders = self.variant.orders(instance, self.seed)?;
        settings.without.clone_from(&self.variant.without);
        settings.cuts = Cuts::named(&self.cuts)?;
        if !self.only.is_empty() {
            settings.bounds.clone_from(&self.only);
        }
        Ok(settings)
    }

    fn compute(&self, cases: Vec<(Instance, BoundSettings)>) -> anyhow::Result<Vec<Row>> {
        let count = cases.len();
        let mut rows = Vec::new();
        for (done, (instance, mut settings)) in cases.into_iter().enumerate() {
            if !self.quiet && count > 1 {
                tell(format_args!("[{}/{count}] {}", done + 1, instance.name()));
            }
            let share = settings
                .stop
                .remaining()
                .map(|left| left / (count - done) as u32);
            settings.time_limit = Some(share.unwrap_or(DEFAULT_TIME));
            rows.push(Row::new(&instance, robcol::bounds(&instance, &settings)?));
        }
        Ok(rows)
    }

    fn text(&self, rows: &[Row], style: Option<Style>) -> String {
        match style {
            None => plot(rows),
            Some(style) if self.summary || !self.by.is_empty() => summary(rows, &self.by, style),
            Some(style) => render(rows, self.root_cuts, style),
        }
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

/// The fractional solution of the one model.
fn picture(cases: &[(Instance, BoundSettings)], limits: &Settings) -> anyhow::Result<String> {
    const WHAT_IT_NEEDS: &str =
        "--draw needs one instance, one formulation in --only, and at most one order";
    let [(instance, settings)] = cases else {
        bail!(WHAT_IT_NEEDS);
    };
    let [Bound::Relaxation(formulation)] = settings.bounds[..] else {
        bail!(WHAT_IT_NEEDS);
    };
    let variants = settings.variants(formulation);
    ensure!(variants.len() == 1, WHAT_IT_NEEDS);

    // The table gets the other half of the time.
    let mut limits = limits.clone();
    let share = limits
        .stop
        .remaining()
        .map_or(DEFAULT_TIME, |left| left / 2);
    limits.stop = limits.stop.after(Some(share));
    let relaxation = if formulation == Formulation::SetPartitioning {
        robcol::model::generate_columns(instance, &limits)?
    } else {
        robcol::model::build(instance, formulation, &variants[0], &limits)?
            .relax(&settings.cuts, &limits.stop)?
    };
    Ok(robcol_report::sharing(&relaxation))
}
