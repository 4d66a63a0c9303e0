//! `robcol verify`

use std::path::PathBuf;

use anyhow::ensure;
use robcol::formats::{ErrorKind, StatedResult};
use robcol::{CheckError, Error, Evidence, Settings, Source};
use robcol_report::findings;

use crate::exit::Exit;
use crate::input::{ColoringFlags, InputFlags};
use crate::limits::LimitFlags;
use crate::streams::{about, in_file, open, print, shown};

/// Rescore a coloring from the instance alone, and check a certificate
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol verify instances/exams.json result.json
  robcol verify graph.col timetable.csv -k 8 --certificate proof.json.gz")]
pub struct Verify {
    /// The instance, or - for standard input
    instance: PathBuf,
    /// A result, a table of vertices and colors, a timetable as a grid, or a JSON dictionary
    coloring: PathBuf,
    /// Also check this proof of a lower bound, or of infeasibility
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    coloring_flags: ColoringFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Verify {
    pub fn run(self) -> anyhow::Result<Exit> {
        let settings = self.limits.start()?;
        let source = self.input.read_beside_coloring(&self.instance)?;
        let evidence = self.evidence(&source, &settings)?;
        let found = robcol::verify(source, &evidence, &settings).map_err(|error| {
            match (&error, &self.certificate) {
                (Error::Check(CheckError::NewerVersion(_)), Some(path)) => about(path, error),
                (Error::Input(_), _) => about(&self.instance, error),
                _ => error.into(),
            }
        })?;
        print(if self.json {
            findings::json(&found)
        } else {
            findings::text(&found)
        })?;
        Ok(if found.is_valid() {
            Exit::Done
        } else {
            Exit::Wrong
        })
    }

    /// Rows that were to be left out must not be read in silence.
    fn check_filters_applied(&self, source: &Source, stated: &StatedResult) -> anyhow::Result<()> {
        let of_instance = source
            .origin
            .reading
            .iter()
            .flat_map(|reading| &reading.filters);
        let of_coloring = stated.reading.iter().flat_map(|reading| &reading.filters);
        let applied: Vec<_> = of_instance.chain(of_coloring).collect();
        for filter in self.input.filters() {
            ensure!(
                applied.contains(&filter),
                "--where names the column {:?}, and neither file has it",
                filter.heading
            );
        }
        Ok(())
    }

    fn evidence(&self, source: &Source, settings: &Settings) -> anyhow::Result<Evidence> {
        let evidence = match self.coloring_flags.read(&self.coloring, source)? {
            Ok(stated) => {
                self.check_filters_applied(source, &stated)?;
                Evidence::from(stated)
            }
            Err(error) if error.kind == ErrorKind::OtherVertices => {
                Evidence::wrong(in_file(&self.coloring, &error).to_string())
            }
            Err(error) => return Err(in_file(&self.coloring, &error)),
        };
        let Some(path) = &self.certificate else {
            return Ok(evidence);
        };
        evidence
            .with_certificate_file(open(path)?, Some(shown(path)), settings)
            .map_err(|error| in_file(path, &error))
    }
}
