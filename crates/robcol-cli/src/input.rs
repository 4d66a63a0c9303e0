//! The flags that say how instances and colorings are read.

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use clap::Args;
use clap::builder::TypedValueParser;
use robcol::formats::{
    Column, Combine, DecimalMark, ErrorKind, Filter, Format, FormatError, Header, ListSeparator,
    PenaltyRule, ReadOptions, StatedResult, StatedRules,
};
use robcol::{Coloring, Colors, Decimal, Error, Problem, Settings, Source};

use crate::arguments::{colors, one_of};
use crate::spelling::FLAGS;
use crate::streams::{about, in_file, is_standard_stream, open, shown, tell};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct InputFlags {
    /// The number of colors, in place of the file's; or min, for the least that has a coloring
    #[arg(short = 'k', long, value_name = "N", value_parser = colors)]
    colors: Option<Colors>,
    #[command(flatten)]
    format: FormatFlags,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub struct FormatFlags {
    /// The format [default: by content and extension]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(Format::ALL, Format::name))]
    from: Option<Format>,
    /// The penalties, in place of the file's [default: unit for graphs, probability for enrolments]
    #[arg(long, value_name = "RULE", value_parser = one_of(PenaltyRule::ALL, PenaltyRule::name))]
    penalty: Option<PenaltyRule>,
    /// What a column holds, such as 'student=Roll No', exam=3, exam=2.. for all from the second, or
    /// exam=Dept+Number for two that make one name. The roles are student, exam, a, b, penalty,
    /// probability, weight, distance, conflict, shared and name, and in a coloring vertex and
    /// color. May be repeated
    #[arg(long, value_name = "ROLE=HEADING")]
    column: Vec<Column>,
    /// Read only the rows with this value, such as Status=Enrolled; 'Status!=Dropped' leaves rows
    /// out. May be repeated
    #[arg(long = "where", value_name = "HEADING=VALUE")]
    filters: Vec<Filter>,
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
    #[arg(long, value_name = "MARK", value_parser = decimal_mark())]
    decimal: Option<DecimalMark>,
    /// For distances: pairs farther apart than this are edges [default: the least that k colors
    /// allow]
    #[arg(long, value_name = "ALPHA")]
    threshold: Option<Decimal>,
    /// Add rules, from JSON or a table: names for the colors, sizes, capacities, allowed colors,
    /// costs for colors, and vertices that go together or stay apart
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// The most that the sizes in one color may add up to. A size is 1, or an exam's head count
    #[arg(long, value_name = "N")]
    capacity: Option<u64>,
    /// The least and the most vertices in each color, whatever their sizes, as in 3..4; or equal, under
    /// which penalties may be negative
    #[arg(long, value_name = "LEAST..MOST", value_parser = robcol::formats::parse_class_size)]
    class_size: Option<robcol::ClassSize>,
}

pub fn decimal_mark() -> impl TypedValueParser<Value = DecimalMark> {
    let name = |mark| {
        if mark == DecimalMark::Comma {
            "comma"
        } else {
            "point"
        }
    };
    one_of(&[DecimalMark::Point, DecimalMark::Comma], name)
}

/// For the commands that read a coloring beside the instance.
#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct ColoringFlags {
    /// The sheet of the coloring's workbook, by name or number [default: the one that has a
    /// coloring]
    #[arg(long, value_name = "SHEET")]
    coloring_sheet: Option<String>,
}

impl ColoringFlags {
    /// Reads a result or a coloring, and tells of its warnings. The outer error is that of opening
    /// it.
    pub fn read(
        &self,
        path: &Path,
        source: &Source,
    ) -> anyhow::Result<Result<StatedResult, FormatError>> {
        let mut options = source.result_options();
        options.sheet = self.coloring_sheet.clone().or(options.sheet);
        let stated = source.read_result_with(open(path)?, &options);

        let reading = stated.iter().flat_map(|stated| &stated.reading);
        for warning in reading.flat_map(|reading| &reading.warnings) {
            tell(format_args!("warning: {}: {warning}", shown(path)));
        }
        Ok(stated)
    }

    /// A valid coloring to start from, if there is a file.
    pub fn start(&self, path: Option<&Path>, source: &Source) -> anyhow::Result<Option<Coloring>> {
        path.map(|path| self.read_start(path, source)).transpose()
    }

    pub fn read_start(&self, path: &Path, source: &Source) -> anyhow::Result<Coloring> {
        let stated = self
            .read(path, source)?
            .map_err(|error| in_file(path, &error))?;
        let coloring = stated
            .coloring
            .ok_or_else(|| anyhow!("{}: there is no coloring in it to start from", shown(path)))?;
        if source.colors().is_some() {
            let invalid = || format!("{}: not a valid start", shown(path));
            source
                .outline_for(&coloring)?
                .rigidity(&coloring)
                .with_context(invalid)?;
        }
        Ok(coloring)
    }
}

impl InputFlags {
    pub fn read(&self, path: &Path) -> anyhow::Result<Source> {
        self.format.read(path, self.colors)
    }

    /// [`InputFlags::read`], where a filter may be for the coloring alone.
    pub fn read_beside_coloring(&self, path: &Path) -> anyhow::Result<Source> {
        let mut options = self.format.options();
        options.filters_may_miss = true;
        self.format.read_with(path, options, self.colors)
    }

    pub fn filters(&self) -> &[Filter] {
        &self.format.filters
    }

    pub fn are_all_absent(&self) -> bool {
        *self == Self::default()
    }

    pub fn rules_file(&self) -> Option<&PathBuf> {
        self.format.rules_file()
    }

    /// The problem, if any search for its k or its threshold ends within the limits.
    pub fn settled_problem(&self, path: &Path, settings: &Settings) -> anyhow::Result<Problem> {
        let problem = self.read(path)?.problem(settings);
        problem
            .and_then(Problem::settled)
            .map_err(|error| about(path, error))
    }
}

impl FormatFlags {
    pub fn read(&self, path: &Path, colors: Option<Colors>) -> anyhow::Result<Source> {
        self.read_with(path, self.options(), colors)
    }

    fn read_with(
        &self,
        path: &Path,
        mut options: ReadOptions,
        colors: Option<Colors>,
    ) -> anyhow::Result<Source> {
        let hint = if is_standard_stream(path) {
            Path::new("stdin")
        } else {
            path
        };
        options.rules = self.stated_rules(path)?;
        let source = Source::read(open(path)?, hint, &options, colors).map_err(|error| {
            match (&error, &self.rules) {
                (Error::Format(own), Some(rules)) if own.kind == ErrorKind::Rules => {
                    about(rules, error)
                }
                _ => about(path, error),
            }
        })?;

        for warning in &source.origin.warnings {
            tell(format_args!("warning: {}: {warning}", shown(path)));
        }
        match self.threshold {
            Some(value) => source
                .with_threshold(value)
                .map_err(|error| about(path, error)),
            None => Ok(source),
        }
    }

    /// The file of rules, which no output may replace.
    pub fn rules_file(&self) -> Option<&PathBuf> {
        self.rules.as_ref()
    }

    fn stated_rules(&self, instance: &Path) -> anyhow::Result<Option<StatedRules>> {
        let mut rules = None;
        if let Some(path) = &self.rules {
            ensure!(
                !(is_standard_stream(path) && is_standard_stream(instance)),
                "the instance and the rules cannot both come from standard input"
            );
            rules = Some(StatedRules::read(open(path)?).map_err(|error| in_file(path, &error))?);
        }
        if let Some(capacity) = self.capacity {
            rules = Some(rules.unwrap_or_default().with_capacity(capacity));
        }
        if let Some(class_size) = self.class_size {
            rules = Some(rules.unwrap_or_default().with_class_size(class_size));
        }
        Ok(rules)
    }

    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.format = self.from;
        options.penalty = self.penalty;
        options.columns.clone_from(&self.column);
        options.filters.clone_from(&self.filters);
        options.header = self.header;
        options.list = self.list;
        options.combine = self.combine;
        options.exact_names = self.exact_names;
        options.sheet.clone_from(&self.sheet);
        options.decimal = self.decimal;
        options.spelling = FLAGS;
        options
    }
}
