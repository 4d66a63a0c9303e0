//! `robcol convert`

use std::path::PathBuf;

use clap::ValueEnum;
use robcol::Instance;
use robcol::formats::{self, InstanceFormat};

use crate::exit::Exit;
use crate::input::InputFlags;
use crate::limits::LimitFlags;
use crate::output::{Destination, Files, by_extension};
use crate::streams::{is_standard_stream, tell};

/// Write an instance in another format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol convert graph.col -k 8 --penalty product -o graph.json
  robcol convert instances/exams.json --to matrix -o exams.csv")]
pub struct Convert {
    /// The instance, or - for standard input
    instance: PathBuf,
    #[command(flatten)]
    target: TargetFlags,
    /// Shuffle the vertices with this seed, and drop their names
    #[arg(long, value_name = "SEED")]
    renumber: Option<u64>,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    Json,
    Dimacs,
    Pairs,
    Matrix,
}

#[derive(clap::Args)]
pub struct TargetFlags {
    /// The file to write (.json, .col or .csv, gzipped with .gz after it), or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The format [default: by extension; .csv is pairs]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Target>,
}

pub struct InstanceFile(Destination, InstanceFormat);

impl TargetFlags {
    pub fn check<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> anyhow::Result<InstanceFile> {
        let known = [
            ("json", Target::Json),
            ("col", Target::Dimacs),
            ("dimacs", Target::Dimacs),
            ("csv", Target::Pairs),
        ];
        let stated = self
            .to
            .or(is_standard_stream(&self.output).then_some(Target::Json));
        let format = match stated.map_or_else(|| by_extension(&self.output, &known), Ok)? {
            Target::Json => InstanceFormat::Json,
            Target::Dimacs => InstanceFormat::Dimacs,
            Target::Pairs => InstanceFormat::Pairs,
            Target::Matrix => InstanceFormat::Matrix,
        };
        Ok(InstanceFile(
            Files::reading(inputs).destination(&self.output)?,
            format,
        ))
    }
}

impl InstanceFile {
    pub fn write(&self, instance: &Instance, from_probabilities: bool) -> anyhow::Result<Exit> {
        let Self(file, format) = self;
        let mut lost = Vec::new();
        file.write(|out| {
            lost = formats::write_instance(out, instance, from_probabilities, *format)?;
            Ok(())
        })?;
        for what in lost {
            tell(format_args!("warning: {}: {what}", file.path.display()));
        }
        Ok(Exit::Done)
    }
}

impl Convert {
    pub fn run(self) -> anyhow::Result<Exit> {
        let settings = self.limits.start()?;
        let file = self
            .target
            .check(self.input.rules_file().into_iter().chain([&self.instance]))?;
        let problem = self.input.settled_problem(&self.instance, &settings)?;
        let renumbered = self
            .renumber
            .map(|seed| formats::renumbered(&problem.instance, seed));
        file.write(
            renumbered.as_ref().unwrap_or(&problem.instance),
            problem.origin.from_probabilities,
        )
    }
}
