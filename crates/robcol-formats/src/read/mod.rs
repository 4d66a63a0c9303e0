//! Reading instances: which format a file has, and what is done alike for all of them.

mod dimacs;
mod enrolments;
mod graphs;
mod grid;
mod native;
mod pairs;
mod relations;
mod weights;

use std::path::Path;

use robcol_core::{Instance, InstanceBuilder, InstanceError};

use crate::error::{FormatError, Result, invalid};
use crate::json::Json;
use crate::table::Table;
use crate::workbook::is_workbook;
use crate::{DecimalMark, Distances, MAX_BYTES, decode, read_bytes};

/// A format in which instances can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// robcol's own JSON.
    Json,
    /// A DIMACS graph.
    Dimacs,
    /// Yáñez and Ramírez's matrix H.
    Matrix,
    /// A table of pairs with penalties or probabilities.
    Pairs,
    /// Students and their exams.
    Enrolments,
    /// A table of dissimilarities.
    Distances,
    /// GraphML.
    GraphMl,
    /// networkx's node-link JSON.
    NodeLink,
    /// One `u v weight` a line, where the weights are penalties. It is never guessed.
    Weights,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Json,
        Self::Dimacs,
        Self::Matrix,
        Self::Pairs,
        Self::Enrolments,
        Self::Distances,
        Self::GraphMl,
        Self::NodeLink,
        Self::Weights,
    ];

    /// Its name after `--from`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Dimacs => "dimacs",
            Self::Matrix => "matrix",
            Self::Pairs => "pairs",
            Self::Enrolments => "enrolments",
            Self::Distances => "distances",
            Self::GraphMl => "graphml",
            Self::NodeLink => "node-link",
            Self::Weights => "weights",
        }
    }
}

/// A rule that gives every pair its penalty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PenaltyRule {
    /// 1.
    Unit,
    /// The product of the two head counts, or else of the two vertex numbers.
    Product,
    /// 0.
    Zero,
    /// For enrolments: −ln(1 − p), where p is the pair's share of all products of head counts.
    Probability,
}

impl PenaltyRule {
    /// Every rule.
    pub const ALL: &[Self] = &[Self::Unit, Self::Product, Self::Zero, Self::Probability];

    /// Its name after `--penalty`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unit => "unit",
            Self::Product => "product",
            Self::Zero => "zero",
            Self::Probability => "probability",
        }
    }
}

/// What a file may leave open. `None` lets the file decide.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    pub format: Option<Format>,
    /// k, in place of the file's.
    pub colors: Option<usize>,
    /// The penalties, in place of the file's.
    pub penalty: Option<PenaltyRule>,
    /// A workbook's sheet, by name or by number from 1.
    pub sheet: Option<String>,
    /// A table's decimal mark.
    pub decimal: Option<DecimalMark>,
}

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// An instance.
    Instance(Instance),
    /// Dissimilarities, which give an instance for each threshold.
    Distances(Distances),
}

/// A file that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// What it holds.
    pub content: Content,
    /// The penalties are −ln(1 − probability), so exp(−rigidity) is the chance that a coloring survives.
    pub from_probabilities: bool,
    /// What was guessed, ignored or rounded.
    pub warnings: Vec<String>,
}

/// An instance as a reader leaves it.
struct Draft<'a> {
    builder: InstanceBuilder,
    name: Option<String>,
    colors: Option<usize>,
    /// The rule that applies if the user gives none; `None` where the file has penalties.
    default_rule: Option<PenaltyRule>,
    head_counts: Option<Vec<u32>>,
    from_probabilities: bool,
    /// Gives an error the place of the n-th penalty.
    locate: Box<dyn Fn(usize, FormatError) -> FormatError + 'a>,
}

impl Draft<'_> {
    fn new(builder: InstanceBuilder) -> Self {
        Self {
            builder,
            name: None,
            colors: None,
            default_rule: None,
            head_counts: None,
            from_probabilities: false,
            locate: Box::new(|_, error| error),
        }
    }

    fn finish(
        mut self,
        stem: &str,
        options: &ReadOptions,
        mut warnings: Vec<String>,
    ) -> Result<Loaded> {
        let colors = options
            .colors
            .or(self.colors)
            .ok_or_else(|| invalid("the file does not give the number of colors: add -k N"))?;
        self.builder.name(self.name.as_deref().unwrap_or(stem));
        if let Some(rule) = options.penalty.or(self.default_rule) {
            if self.builder.clear_penalties() {
                warnings
                    .push(format!("--penalty {} replaces the file's own penalties", rule.name()));
            }
            self.from_probabilities = rule == PenaltyRule::Probability;
            let numbers: Vec<_> = (1..=self.builder.vertex_count() as u32).collect();
            match (rule, &self.head_counts) {
                (PenaltyRule::Unit, _) => self.builder.default_penalty(1.into()),
                (PenaltyRule::Zero, _) => {}
                (PenaltyRule::Product, counts) => {
                    self.builder.product_penalty(counts.as_ref().unwrap_or(&numbers))?
                }
                (PenaltyRule::Probability, Some(counts)) => {
                    enrolments::add_probabilities(&mut self.builder, counts, &mut warnings)?
                }
                (PenaltyRule::Probability, None) => {
                    return Err(invalid(
                        "--penalty probability needs head counts, which only enrolments have",
                    ));
                }
            }
        }
        let (instance, more) = self.builder.build(colors).map_err(|error| match error {
            InstanceError::TwoPenalties { entry, .. } => (self.locate)(entry, error.into()),
            other => other.into(),
        })?;
        warnings.extend(more);
        Ok(Loaded {
            content: Content::Instance(instance),
            from_probabilities: self.from_probabilities,
            warnings,
        })
    }
}

/// Reads the instance at `path`, dropping any warnings.
pub fn read_instance(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Instance> {
    match read(std::fs::File::open(&path)?, path.as_ref(), options)?.content {
        Content::Instance(instance) => Ok(instance),
        Content::Distances(_) => {
            Err(invalid("the file holds distances, which need a threshold to become an instance"))
        }
    }
}

/// Reads an instance or distances. `path` only hints at the format and gives a default name.
pub fn read(source: impl std::io::Read, path: &Path, options: &ReadOptions) -> Result<Loaded> {
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let file_name = file_name.strip_suffix(".gz").unwrap_or(&file_name);
    let (stem, extension) = file_name.rsplit_once('.').unwrap_or((file_name, ""));
    let (bytes, mut warnings) = (read_bytes(source, MAX_BYTES)?, Vec::new());
    if is_workbook(&bytes) {
        let table = Table::from_workbook(&bytes, options.sheet.as_deref())?;
        return from_table(&table, options.format, stem, options, warnings);
    }
    let text = decode(bytes, &mut warnings)?;
    if text.trim().is_empty() {
        return Err(invalid("the file is empty"));
    }
    let draft = match options.format.or_else(|| recognize(&extension.to_lowercase(), &text)) {
        Some(Format::Json | Format::NodeLink) => {
            let root = Json::parse(&text)?.object("an object")?;
            let node_link = root.get("nodes").is_some_and(|nodes| nodes.text.starts_with('['))
                && root.get("vertices").is_none();
            if node_link || options.format == Some(Format::NodeLink) {
                graphs::node_link(&root, &mut warnings)?
            } else {
                native::read(&root)?
            }
        }
        Some(Format::Dimacs) => dimacs::read(&text, &mut warnings)?,
        Some(Format::GraphMl) => graphs::graphml(&text, &mut warnings)?,
        format => {
            let table = Table::from_text(&text)?;
            drop(text);
            return from_table(&table, format, stem, options, warnings);
        }
    };
    draft.finish(stem, options, warnings)
}

/// The format by the content, or else by the extension. `None` leaves it to the table's shape.
fn recognize(extension: &str, text: &str) -> Option<Format> {
    let is_table = ["csv", "tsv"].contains(&extension);
    match extension {
        _ if text.trim_start().starts_with('{') && !is_table => Some(Format::Json),
        _ if text.trim_start().starts_with('<') && !is_table => Some(Format::GraphMl),
        _ if dimacs::has_problem_line(text) => Some(Format::Dimacs),
        "json" => Some(Format::Json),
        "col" | "dimacs" => Some(Format::Dimacs),
        "graphml" => Some(Format::GraphMl),
        "stu" => Some(Format::Enrolments),
        _ => None,
    }
}

fn from_table(
    table: &Table,
    format: Option<Format>,
    stem: &str,
    options: &ReadOptions,
    mut warnings: Vec<String>,
) -> Result<Loaded> {
    let by_header = || {
        pairs::has_header(table)
            .then_some(Format::Pairs)
            .or(enrolments::has_header(table).then_some(Format::Enrolments))
    };
    let draft = match format.or_else(by_header) {
        Some(Format::Pairs) => pairs::read(table, options.decimal, &mut warnings)?,
        Some(Format::Weights) => weights::read(table, options.decimal, &mut warnings)?,
        Some(Format::Enrolments) => enrolments::read(table, &mut warnings)?,
        None | Some(Format::Matrix | Format::Distances) => {
            let grid = grid::Grid::read(table, options.decimal).map_err(|mut error| {
                if format.is_none() && error.kind == crate::ErrorKind::Invalid {
                    error.cause += " (the file was read as a matrix, since it has no header such as a,b,penalty or student,exam; --from names the format)";
                }
                error
            })?;
            if format
                .map_or_else(|| grid.holds_distances(), |format| Ok(format == Format::Distances))?
            {
                return Ok(Loaded {
                    content: Content::Distances(grid.into_distances(stem)?),
                    from_probabilities: false,
                    warnings,
                });
            }
            grid.into_matrix()?
        }
        Some(other) => {
            return Err(invalid(format!("a workbook cannot be read as {}", other.name())));
        }
    };
    draft.finish(stem, options, warnings)
}
