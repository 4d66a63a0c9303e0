//! `robcol export`

use std::path::PathBuf;

use anyhow::{Context, bail, ensure};
use robcol::model::Cuts;
use robcol::{Decimal, Formulation, Model, ModelFormat, Settings, SolverFormat};

use crate::arguments::{formulation, one_of};
use crate::exit::Exit;
use crate::input::InputFlags;
use crate::limits::LimitFlags;
use crate::output::{Files, by_extension};
use crate::streams::{about, tell};
use crate::variant_flags::VariantFlags;

/// Write a formulation for another solver: as LP, MPS, MaxSAT, pseudo-Boolean, WCSP or QUBO
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol export instances/exams.json --formulation representatives -o model.lp
  robcol export instances/exams.json --formulation representatives --order degree --cuts all -o model.lp
  robcol export instances/exams.json -o model.wcnf
  robcol export big.json --formulation assignment-strong -o model.mps.gz --write-start start.mst")]
pub struct Export {
    /// The instance, or - for standard input
    instance: PathBuf,
    /// The model to write. For other formats than LP and MPS, the default is assignment
    #[arg(long, value_parser = formulation())]
    formulation: Option<Formulation>,
    /// MODEL.lp, .mps, .wcnf, .opb, .wcsp or .qubo, gzipped with .gz after it
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Add the cuts that stay tight in a cutting-plane loop: all, or some of cliques, odd-cycles, triangles and
    /// partition
    #[arg(long, value_name = "FAMILIES", value_delimiter = ',')]
    cuts: Vec<String>,
    /// Write the LP relaxation
    #[arg(long)]
    relax: bool,
    /// Multiply the costs by a power of ten, so that small ones are above the solvers' tolerances
    #[arg(long)]
    scale: bool,
    /// Also write the annealer's coloring as a start for the solver
    #[arg(long, value_name = "FILE")]
    write_start: Option<PathBuf>,
    /// The solver that the start is for
    #[arg(long, value_name = "SOLVER", default_value = "gurobi", requires = "write_start", value_parser = one_of(SolverFormat::ALL, SolverFormat::name))]
    start_format: SolverFormat,
    /// The seed of the annealer, and of a random order
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    #[command(flatten)]
    variant: VariantFlags,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Export {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut settings = self.limits.start()?;
        settings.seed = self.seed;
        let format = by_extension(&self.output, ModelFormat::EXTENSIONS)?;
        let formulation = self.formulation_for(format)?;
        let cuts = Cuts::named(&self.cuts)?;

        let mut files = Files::reading([&self.instance]);
        files.protect(self.input.rules_file());
        files.protect(self.variant.files());
        let file = files.destination(&self.output)?;
        let start_file = self
            .write_start
            .as_ref()
            .map(|path| files.destination(path))
            .transpose()?;

        let instance = self
            .input
            .settled_problem(&self.instance, &settings)?
            .instance;
        let variant = self.variant.variant(&instance, self.seed)?;
        let mut model = robcol::model::build(&instance, formulation, &variant, &settings)
            .map_err(|error| about(&self.instance, error))?;
        if !cuts.is_empty() {
            model = self.with_cuts(&model, &cuts, &settings)?;
        }
        if self.scale {
            model = model.scaled();
        }

        let whole_unit = model.whole_unit(format)?;
        file.write(|out| model.write(out, format, self.relax))?;
        self.describe(&model, whole_unit);

        if let Some(file) = start_file {
            let coloring = robcol::start_for_model(&instance, &settings)
                .context("the model is written but no start")?;
            file.write(|out| model.write_start(out, &coloring, self.start_format))?;
        }
        Ok(Exit::Done)
    }

    /// Refuses the flags that do not go with the format.
    fn formulation_for(&self, format: ModelFormat) -> anyhow::Result<Formulation> {
        if !format.is_linear() {
            let has_linear_flag = self.relax || self.scale || self.write_start.is_some();
            ensure!(
                !has_linear_flag,
                "--relax, --scale and --write-start are only for .lp and .mps"
            );
            return Ok(self.formulation.unwrap_or(Formulation::Assignment));
        }

        let Some(formulation) = self.formulation else {
            let names: Vec<_> = Formulation::ALL.iter().map(|own| own.name()).collect();
            bail!(
                "--formulation is required for .lp and .mps: one of {}",
                names.join(", ")
            );
        };
        Ok(formulation)
    }

    fn with_cuts<'a>(
        &self,
        model: &Model<'a>,
        cuts: &[Cuts],
        settings: &Settings,
    ) -> anyhow::Result<Model<'a>> {
        // The other half of a time limit is for writing.
        let stop = settings
            .stop
            .after(settings.stop.remaining().map(|left| left / 2));
        let relaxation = model.relax(cuts, &stop)?;

        let name = self.output.display();
        let tight = relaxation.model.size().rows - model.size().rows;
        let bound = relaxation
            .bound
            .map_or("no solution".into(), |bound| format!("the bound {bound}"));
        tell(format_args!(
            "{name}: with {tight} cuts, the LP has {bound}"
        ));
        if relaxation.cut_short {
            tell(format_args!(
                "warning: {name}: the search for cuts was cut short"
            ));
        }
        Ok(relaxation.model)
    }

    fn describe(&self, model: &Model, whole_unit: Option<Decimal>) {
        let name = self.output.display();
        if let Some(unit) = whole_unit {
            tell(format_args!("{name}: a cost of 1 stands for {unit}"));
            if unit != model.instance().unit().decimal(1) {
                tell(format_args!(
                    "warning: {name}: the costs are rounded down to that, so that their sums are exact as floats"
                ));
            }
            return;
        }

        let size = model.size();
        tell(format_args!(
            "{name}: {} variables, {} rows, {} nonzeros",
            size.variables, size.rows, size.nonzeros
        ));
        if model.scale() != 0 {
            tell(format_args!(
                "{name}: the objective is the rigidity times 1e{}",
                model.scale()
            ));
        }
        if let Some(cost) = model.cost_under_tolerances() {
            let advice = if self.scale {
                ""
            } else {
                "; --scale lifts the costs"
            };
            tell(format_args!(
                "warning: {name}: costs as small as {:e} are under the tolerances of most solvers, \
                 which may call a worse coloring optimal{advice}",
                cost.to_f64()
            ));
        }
    }
}
