//! Opening instances and colorings, with messages that name the file.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, anyhow, bail};
use clap::Args;
use robcol::formats::{
    self, Column, Combine, Content, DecimalMark, Format, FormatError, Header, ListSeparator,
    PenaltyRule, ReadOptions, Reading, ResultOptions, StatedResult,
};
use robcol::{Coloring, Decimal, Instance, LeastColors, Settings};
use serde_json::{Map, Value, json};

use crate::arguments::one_of;
use crate::colors::{self, Colors};
use crate::output::tell;

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct InputFlags {
    /// The number of colors, in place of the file's; or min, for the least that has a coloring
    #[arg(short = 'k', long, value_name = "N", value_parser = colors::colors)]
    colors: Option<Colors>,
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
    /// What a column holds, such as 'student=Roll No', exam=3 or exam=2.. for all from the second.
    /// The roles are student, exam, a, b, penalty, probability, weight, distance, conflict, shared and
    /// name, and in a coloring vertex and color. May be repeated
    #[arg(long, value_name = "ROLE=HEADING")]
    column: Vec<Column>,
    /// The line of a table's headings, or none
    #[arg(long, value_name = "LINE")]
    header: Option<Header>,
    /// What separates the exams or the students within a cell
    #[arg(long, value_name = "SEPARATOR", value_parser = one_of(ListSeparator::ALL, ListSeparator::name))]
    list: Option<ListSeparator>,
    /// Make one value of a pair that is given twice, as in both directions
    #[arg(long, value_name = "HOW", value_parser = one_of(Combine::ALL, Combine::name))]
    combine: Option<Combine>,
    /// Keep apart names that differ only in case or spacing, or as 1, 1.0 and 001 do
    #[arg(long)]
    exact_names: bool,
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
    pub input: Input,
    /// What the search for `-k min` found.
    pub least_colors: Option<LeastColors>,
}

/// How the instance's file was read.
#[derive(Clone)]
pub struct Input {
    pub reading: Reading,
    pub warnings: Vec<String>,
    columns: Vec<Column>,
}

impl Input {
    pub fn json(&self) -> Value {
        let reading = &self.reading;
        let columns = reading
            .columns
            .iter()
            .map(|(role, heading)| json!({"role": role.name(), "heading": heading}));
        let counts =
            reading.counts.iter().map(|&(what, count)| (what.replace(' ', "_"), count.into()));
        json!({
            "format": reading.format.name(),
            "layout": reading.layout,
            "sheet": reading.sheet,
            "columns": columns.collect::<Value>(),
            "ignored_columns": reading.ignored_columns,
            "counts": counts.collect::<Map<_, _>>(),
            "warnings": self.warnings,
        })
    }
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
    /// Reads the instance. Distances and `-k min` need a search, which obeys `settings`.
    pub fn load(&self, path: &Path, settings: &Settings) -> anyhow::Result<Problem> {
        let problem = self.read(path, settings)?;
        if !self.asks_for_least() {
            return Ok(problem);
        }
        let least = colors::search(&problem.instance, settings, false, true)?;
        if least.lower < least.upper {
            tell(format_args!(
                "warning: {}: the least k is {}",
                shown(path),
                colors::described(&least)
            ));
        }
        Ok(problem.with_least(least))
    }

    pub fn asks_for_least(&self) -> bool {
        self.colors == Some(Colors::Least)
    }

    /// [`InputFlags::load`], but with `-k min` there is a color for each vertex.
    pub fn read(&self, path: &Path, settings: &Settings) -> anyhow::Result<Problem> {
        let colors = match self.colors {
            Some(Colors::Least) => Some(1),
            Some(Colors::Number(colors)) => Some(colors),
            None => None,
        };
        let source = self.format.read(path, colors)?;
        match &source.content {
            _ if !self.asks_for_least() => source.problem(colors, settings),
            Content::Instance(instance) => {
                let colors = instance.vertex_count();
                source.problem(Some(colors), settings)
            }
            _ => bail!(
                "{}: distances have clusters for every k, so -k min does not apply",
                shown(path)
            ),
        }
    }
}

/// A file that has been read, and can give a problem for any k.
#[derive(Clone)]
pub struct Source {
    content: Content,
    from_probabilities: bool,
    threshold: Option<Decimal>,
    name: String,
    input: Input,
}

impl FormatFlags {
    pub fn read(&self, path: &Path, colors: Option<usize>) -> anyhow::Result<Source> {
        let mut options = ReadOptions::default();
        options.format = self.from;
        options.colors = colors;
        options.penalty = self.penalty;
        options.columns.clone_from(&self.column);
        options.header = self.header;
        options.list = self.list;
        options.combine = self.combine;
        options.exact_names = self.exact_names;
        options.sheet.clone_from(&self.sheet);
        options.decimal = self
            .decimal
            .as_deref()
            .map(|mark| if mark == "comma" { DecimalMark::Comma } else { DecimalMark::Point });
        let hint = if is_standard_stream(path) { Path::new("stdin") } else { path };
        let loaded =
            formats::read(open(path)?, hint, &options).map_err(|error| in_file(path, &error))?;
        let name = shown(path);
        for warning in &loaded.warnings {
            tell(format_args!("warning: {name}: {warning}"));
        }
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
                input: Input {
                    reading: loaded.reading,
                    warnings: loaded.warnings,
                    columns: options.columns,
                },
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
        Ok(Problem {
            instance,
            from_probabilities: self.from_probabilities,
            threshold,
            input: self.input,
            least_colors: None,
        })
    }
}

impl Problem {
    pub fn with_least(self, least: LeastColors) -> Self {
        Self { instance: self.instance.with_colors(least.upper), least_colors: Some(least), ..self }
    }

    /// Reads a result or a coloring of this instance.
    pub fn read_result(&self, source: impl Read) -> Result<StatedResult, FormatError> {
        let mut options = ResultOptions::default();
        options.columns.clone_from(&self.input.columns);
        options.ids.clone_from(&self.input.reading.ids);
        formats::read_result_with(source, &self.instance, &options)
    }

    /// The clusters that the search for the threshold found.
    pub fn clusters(&self) -> Option<Coloring> {
        self.threshold.as_ref()?.clusters.clone()
    }
}
