//! Opening instances and colorings, with messages that name the file.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, anyhow, bail};
use clap::Args;
use robcol::formats::{self, Content, DecimalMark, Format, FormatError, PenaltyRule, ReadOptions};
use robcol::{Coloring, Decimal, Instance, Settings};

use crate::arguments::{one_of, positive};
use crate::output::tell;

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct InputFlags {
    /// The number of colors, in place of the file's
    #[arg(short = 'k', long, value_name = "N", value_parser = positive)]
    colors: Option<usize>,
    #[command(flatten)]
    format: FormatFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct FormatFlags {
    /// The format [default: by content and extension]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(Format::ALL, Format::name))]
    from: Option<Format>,
    /// The penalties, in place of the file's [default: unit for graphs, probability for enrolments]
    #[arg(long, value_name = "RULE", value_parser = one_of(PenaltyRule::ALL, PenaltyRule::name))]
    penalty: Option<PenaltyRule>,
    /// A workbook's sheet, by name or number
    #[arg(long)]
    sheet: Option<String>,
    /// A table's decimal mark, where it is unclear
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// For distances: pairs farther apart than this are edges [default: the least that k colors allow]
    #[arg(long, value_name = "ALPHA")]
    threshold: Option<Decimal>,
}

/// An instance, and what its file adds to its meaning.
pub struct Problem {
    pub instance: Instance,
    pub from_probabilities: bool,
    pub threshold: Option<Threshold>,
}

/// How distances became an instance.
pub struct Threshold {
    pub value: Decimal,
    /// It is proved to be α(k).
    pub critical: bool,
    /// Clusters within it, if it was searched for.
    pub clusters: Option<Coloring>,
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn shown(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn open(path: &Path) -> anyhow::Result<Box<dyn Read>> {
    if is_standard_stream(path) {
        return Ok(Box::new(std::io::stdin()));
    }
    Ok(Box::new(
        std::fs::File::open(path).with_context(|| format!("{}: cannot be read", shown(path)))?,
    ))
}

pub fn in_file(path: &Path, error: &FormatError) -> anyhow::Error {
    anyhow!("{}{} {error}", shown(path), if error.place.is_some() { "," } else { ":" })
}

pub fn read_text(path: &Path) -> anyhow::Result<String> {
    let bytes = formats::read_bytes(open(path)?, formats::MAX_BYTES);
    bytes
        .and_then(|bytes| formats::decode(bytes, &mut Vec::new()))
        .map_err(|error| in_file(path, &error))
}

impl InputFlags {
    /// Reads the instance. Distances need a search for their threshold, which obeys `settings`.
    pub fn load(&self, path: &Path, settings: &Settings) -> anyhow::Result<Problem> {
        self.format.read(path, self.colors)?.problem(self.colors, settings)
    }
}

/// A file that has been read, and can give a problem for any k.
#[derive(Clone)]
pub struct Source {
    content: Content,
    from_probabilities: bool,
    threshold: Option<Decimal>,
    name: String,
}

impl FormatFlags {
    pub fn read(&self, path: &Path, colors: Option<usize>) -> anyhow::Result<Source> {
        let mut options = ReadOptions::default();
        (options.format, options.colors, options.penalty) = (self.from, colors, self.penalty);
        options.sheet.clone_from(&self.sheet);
        options.decimal = self
            .decimal
            .as_deref()
            .map(|mark| if mark == "comma" { DecimalMark::Comma } else { DecimalMark::Point });
        let hint = if is_standard_stream(path) { Path::new("stdin") } else { path };
        let (loaded, name) = (
            formats::read(open(path)?, hint, &options).map_err(|error| in_file(path, &error))?,
            shown(path),
        );
        loaded.warnings.iter().for_each(|warning| tell(format_args!("warning: {name}: {warning}")));
        match (&loaded.content, self.threshold, self.penalty) {
            (Content::Distances(_), _, Some(_)) => {
                bail!("{name}: distances have penalties of their own, so --penalty does not apply")
            }
            (Content::Instance(_), Some(_), _) => {
                bail!("{name}: --threshold applies only to distances")
            }
            _ => Ok(Source {
                content: loaded.content,
                from_probabilities: loaded.from_probabilities,
                threshold: self.threshold,
                name,
            }),
        }
    }
}

impl Source {
    pub fn problem(self, colors: Option<usize>, settings: &Settings) -> anyhow::Result<Problem> {
        let (instance, threshold) = match (self.content, colors) {
            (Content::Instance(instance), Some(colors)) => (instance.with_colors(colors), None),
            (Content::Instance(instance), None) => (instance, None),
            (Content::Distances(distances), Some(colors)) => {
                let threshold = match self.threshold {
                    Some(value) => Threshold { value, critical: false, clusters: None },
                    None => {
                        let found = robcol::cluster(&distances, colors, settings)?;
                        Threshold {
                            value: found.threshold,
                            critical: found.proved,
                            clusters: Some(found.coloring),
                        }
                    }
                };
                (distances.instance(threshold.value, colors)?, Some(threshold))
            }
            _ => bail!("{}: the file does not give the number of clusters: add -k N", self.name),
        };
        Ok(Problem { instance, from_probabilities: self.from_probabilities, threshold })
    }
}

impl Problem {
    /// The clusters that the search for the threshold found.
    pub fn clusters(&self) -> Option<Coloring> {
        self.threshold.as_ref()?.clusters.clone()
    }
}
