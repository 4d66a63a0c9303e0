//! Rules as files state them: by the names of vertices and colors, in JSON or in a table.

mod json;
mod resolve;
mod table;

use std::io::Read;

use robcol_core::{ClassSize, Decimal, MAX_VERTICES};

pub(crate) use self::json::{KEYS, from_json, version_for, write_json};
use crate::error::{ErrorKind, FormatError, Result, invalid, quoted};
use crate::json::Json;
use crate::table::Table;
use crate::workbook::{RULES_SHEET, Sheet, is_workbook};
use crate::{INSTANCE_VERSION, MAX_BYTES, Spelling, decode, read_bytes};

/// Rules that have been read, and not yet matched with an instance. Give them to
/// [`crate::ReadOptions::rules`] or [`StatedRules::add_to`].
///
/// ```
/// use robcol_formats::{Gnp, StatedRules};
///
/// let table = "colors,Monday,Tuesday\ncapacity,3\nfixed,1,Tuesday\ntogether,2,4\n";
/// let rules = StatedRules::read(table.as_bytes())?;
/// let (instance, _warnings) = rules.add_to(Gnp::new(5, 2).generate()?, None)?;
/// assert_eq!(instance.rules().allowed[&0], [1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct StatedRules {
    color_names: Vec<String>,
    color_count: Option<usize>,
    /// Each with its line.
    statements: Vec<(usize, Statement)>,
    /// It replaces all other capacities.
    capacity: Option<u64>,
    /// It replaces any other class size.
    class_size: Option<ClassSize>,
    warnings: Vec<String>,
}

/// One rule. Each starts with the vertex or the color that it is about.
#[derive(Clone, Debug)]
enum Statement {
    Size(String, u64),
    /// Without a color, it is for all that have none of their own.
    Capacity(Option<String>, u64),
    /// Several of these for one vertex add up.
    Allowed(String, Vec<String>),
    Fixed(String, String),
    Barred(String, Vec<String>),
    Together(Vec<String>),
    Apart(Vec<String>),
    /// What a vertex pays for a color.
    Cost(String, String, Decimal),
    ClassSize(ClassSize),
}

/// The word for [`ClassSize::Equal`].
const EQUAL: &str = "equal";

/// Reads a class size as an option gives it: `3..4`, `..4`, `3..` or `equal`.
pub fn parse_class_size(text: &str) -> Result<ClassSize> {
    if text.trim().eq_ignore_ascii_case(EQUAL) {
        return Ok(ClassSize::Equal);
    }

    let malformed = || {
        invalid(format!(
            "expected the least and the most vertices in a class, such as 3..4, or {EQUAL}, but \
             found {}",
            quoted(text)
        ))
    };
    let (least, most) = text.split_once("..").ok_or_else(malformed)?;
    let end = |digits: &str, open: usize| match digits.trim() {
        "" => Ok(open),
        digits => digits.parse().map_err(|_| malformed()),
    };
    if least.trim().is_empty() && most.trim().is_empty() {
        return Err(malformed());
    }
    class_size(end(least, 0)?, end(most, MAX_VERTICES)?)
}

fn class_size(least: usize, most: usize) -> Result<ClassSize> {
    ClassSize::Between(least, most).checked().map_err(invalid)
}

/// The least and the most, as files have them. Equal sizes have a word instead.
fn ends_of(class_size: ClassSize) -> Option<[usize; 2]> {
    match class_size {
        ClassSize::Between(least, most) => Some([least, most]),
        other => Some([0, other.most()?]),
    }
}

impl StatedRules {
    /// Reads JSON, a table in text, or a workbook's sheet: the one called `rules`, or else its only
    /// one.
    pub fn read(source: impl Read) -> Result<Self> {
        let bytes = read_bytes(source, MAX_BYTES)?;
        let mut warnings = Vec::new();
        let rules = if is_workbook(&bytes) {
            let spelling = Spelling::default();
            let named = Sheet::read(&bytes, Some(RULES_SHEET), spelling, &mut warnings);
            let sheet = named
                .or_else(|_| Sheet::read(&bytes, None, spelling, &mut warnings))
                .map_err(|error| match error.kind {
                    ErrorKind::Ambiguous => invalid(
                        "the workbook has several sheets: call the one with the rules \"rules\"",
                    ),
                    _ => error,
                })?;
            table::read(&sheet.table)?
        } else {
            Self::from_text(&decode(bytes, &mut warnings)?)?
        };
        Ok(Self { warnings, ..rules })
    }

    fn from_text(text: &str) -> Result<Self> {
        if text.trim().is_empty() {
            return Err(invalid("the file is empty"));
        }
        if !text.trim_start().starts_with(['{', '[']) {
            return table::read(&Table::from_text(text)?);
        }
        let root = Json::parse(text)?.object("an object with rules")?;
        root.check_version(INSTANCE_VERSION)?;
        root.check_keys(&[&KEYS[..], &["colors", "version"]].concat())?;
        from_json(&root)
    }

    /// The same with one capacity for all colors, in place of any that they or the instance have.
    pub fn with_capacity(self, capacity: u64) -> Self {
        Self {
            capacity: Some(capacity),
            ..self
        }
    }

    /// The same with this class size, in place of any that they or the instance have.
    pub fn with_class_size(self, class_size: ClassSize) -> Self {
        Self {
            class_size: Some(class_size),
            ..self
        }
    }

    /// k, if they give it, as names for the colors do.
    pub fn color_count(&self) -> Option<usize> {
        self.color_count
    }

    /// Why distances take no rules.
    pub fn refusal_for_distances() -> FormatError {
        invalid(
            "distances cannot have rules: convert them to an instance first, which fixes the \
             threshold",
        )
    }

    /// Whether they give k at most.
    pub(crate) fn is_empty(&self) -> bool {
        self.color_names.is_empty()
            && self.statements.is_empty()
            && self.capacity.is_none()
            && self.class_size.is_none()
    }

    pub(crate) fn has_class_size(&self) -> bool {
        let states_it =
            |(_, statement): &(usize, Statement)| matches!(statement, Statement::ClassSize(_));
        self.class_size.is_some() || self.statements.iter().any(states_it)
    }

    /// Whether they come from a file, and are more than what options give.
    pub(crate) fn are_from_a_file(&self) -> bool {
        self.color_count.is_some() || !self.statements.is_empty()
    }

    /// The rules as a table would state them, each with its line.
    pub(crate) fn rows(&self) -> Vec<(usize, Vec<String>)> {
        let mut rows = Vec::new();
        if let Some(count) = self.color_count {
            let mut names = self.color_names.clone();
            if names.is_empty() {
                let numbers = 1..=count.min(robcol_core::MAX_DISTINCT_COLORS + 1);
                names = numbers.map(|number| number.to_string()).collect();
            }
            rows.push((1, [vec!["colors".into()], names].concat()));
        }

        for (line, statement) in &self.statements {
            rows.push((*line, table::row_of(statement)));
        }
        rows
    }

    fn name_colors(&mut self, names: impl IntoIterator<Item = String>) {
        self.color_names.extend(names);
        self.color_count = Some(self.color_names.len());
    }
}
