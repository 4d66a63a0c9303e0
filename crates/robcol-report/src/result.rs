//! The result of a solve: its summary, and its file in each format.

use std::fmt::Write as _;
use std::io::{self, Read, Write};

use robcol::{Imported, Instance, Outcome, PaidPair, PaidPairs, Problem, formats, machine};
use serde_json::{Map, Value, json};

use crate::facts::{Digits, facts};
use crate::text::readable;
use crate::{origin, percent, pictures, printable};

/// The summary and the JSON name this many of the most expensive same-colored pairs.
const RISKIEST_SHOWN: usize = 10;
/// The summary's values start in this column.
const TITLE_WIDTH: usize = 13;
/// A picture has this in its title just if it has a coloring.
const BEFORE_RIGIDITY: &str = ", rigidity ";

/// A format in which a result can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResultFormat {
    /// Everything, with all its digits.
    Json,
    /// Each vertex and its color.
    Csv,
    /// The graph, for Graphviz.
    Dot,
    /// A picture of the classes.
    Svg,
    /// A page with the summary, the picture, the riskiest pairs and the bounds over time.
    Html,
}

impl ResultFormat {
    /// Each format's extension.
    pub const EXTENSIONS: &[(&str, Self)] = &[
        ("json", Self::Json),
        ("csv", Self::Csv),
        ("dot", Self::Dot),
        ("svg", Self::Svg),
        ("html", Self::Html),
    ];

    /// Whether a file of this format, gzipped or not, is a table or a picture of a coloring. A
    /// report without a coloring should not replace it. A result in JSON is neither: it is the
    /// record of one run.
    pub fn shows_coloring(self, file: impl Read) -> bool {
        // What cannot be read may be one.
        let Ok(bytes) = formats::read_bytes(file, formats::MAX_BYTES) else {
            return true;
        };
        let text = String::from_utf8_lossy(&bytes);
        match self {
            Self::Json => false,
            Self::Csv => text.trim().contains(['\n', '\r']),
            Self::Dot | Self::Svg | Self::Html => text.contains(BEFORE_RIGIDITY),
        }
    }
}

/// The versions of robcol and HiGHS, as results and records have them.
pub fn versions() -> Value {
    json!({"robcol": robcol::VERSION, "highs": robcol::highs_version()})
}

/// What another solver says of its own solution, for the key `claim` of a result.
pub fn claim(imported: &Imported) -> Value {
    json!({
        "solver": imported.format.name(),
        "status": imported.claimed_status,
        "optimal": imported.claims_optimal,
        "objective": imported.claimed_objective,
    })
}

/// An outcome, with the problem that it is for.
pub struct Report<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) outcome: &'a Outcome,
    /// Further keys for the JSON.
    pub more: Map<String, Value>,
}

impl<'a> Report<'a> {
    /// `outcome` must be one of the problem's instance.
    pub fn new(problem: &'a Problem, outcome: &'a Outcome) -> Self {
        Self {
            problem,
            outcome,
            more: Map::new(),
        }
    }

    /// Whether the outcome has a coloring.
    pub fn has_coloring(&self) -> bool {
        self.outcome.coloring.is_some()
    }

    /// A few lines for a terminal: the facts, the classes, and the riskiest pairs.
    pub fn summary(&self) -> String {
        let mut text = String::new();
        for (title, value) in facts(self, Digits::All) {
            let _ = writeln!(text, "{title:TITLE_WIDTH$}{}", printable(&value));
        }
        if self.outcome.coloring.is_some() {
            text.push('\n');
        }

        let classes = self.classes();
        let titles: Vec<_> = (0..classes.len())
            .map(|color| printable(&self.title(color)))
            .collect();
        let loads: Vec<_> = classes
            .iter()
            .enumerate()
            .map(|(color, class)| self.load(color, class))
            .collect();
        let title_width = titles
            .iter()
            .map(|title| title.chars().count() + 2)
            .fold(TITLE_WIDTH, usize::max);
        let load_width = loads.iter().flatten().map(String::len).max().unwrap_or(0);
        for ((class, title), load) in classes.iter().zip(titles).zip(loads) {
            let load = load
                .map(|load| format!("{load:>load_width$}  "))
                .unwrap_or_default();
            let line = format!(
                "{title:title_width$}{load}{}",
                printable(&self.names(class))
            );
            let _ = writeln!(
                text,
                "{}",
                if class.is_empty() {
                    line.trim_end()
                } else {
                    &line
                }
            );
        }

        let riskiest = self.riskiest();
        if !riskiest.is_empty() {
            text += "\nriskiest pairs\n";
        }
        for (pair, probability) in riskiest {
            let names = printable(&self.names(&[pair.u, pair.v]));
            let _ = writeln!(text, "{:>11}  {names}", percent(probability));
        }
        text
    }

    /// Writes the result.
    pub fn write(&self, out: &mut dyn Write, format: ResultFormat) -> io::Result<()> {
        match format {
            ResultFormat::Json => self.write_json(out),
            ResultFormat::Csv => {
                formats::write_coloring_csv(out, self.instance(), self.outcome.coloring.as_ref())
            }
            ResultFormat::Dot => pictures::write_dot(out, self),
            ResultFormat::Svg => out.write_all(pictures::classes(self).as_bytes()),
            ResultFormat::Html => out.write_all(pictures::page(self).as_bytes()),
        }
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let problem = self.problem;
        let instance = self.instance();
        let mut more = self.more.clone();
        if let Some(chance) = problem.survival(self.outcome) {
            let pair = |(pair, probability): (PaidPair, f64)| {
                json!({
                    "a": instance.label(pair.u),
                    "b": instance.label(pair.v),
                    "probability": (probability * 1e10).round() / 1e10,
                })
            };
            more.insert("survival".into(), chance.into());
            more.insert(
                "riskiest_pairs".into(),
                self.riskiest().into_iter().map(pair).collect(),
            );
        }

        if let Some(least) = &problem.least_colors {
            let range =
                json!({"lower": least.lower, "upper": least.upper, "proved": least.is_proved()});
            more.insert("least_colors".into(), range);
        }
        if let Some(threshold) = &problem.threshold {
            more.insert("threshold".into(), threshold.value.to_f64().into());
            more.insert("threshold_is_critical".into(), threshold.critical.into());
        }

        if self.outcome.is_about_model {
            more.insert("is_about_model".into(), true.into());
        }

        let peak = machine::peak_memory().map(|bytes| bytes >> 20);
        more.insert("peak_memory_mb".into(), peak.into());
        more.insert("versions".into(), versions());
        more.insert("input".into(), origin::json(&problem.origin));
        formats::write_result(out, instance, self.outcome, &more)
    }

    /// The most expensive pairs with their probabilities, if the penalties came from those.
    fn riskiest(&self) -> Vec<(PaidPair, f64)> {
        if !self.problem.origin.from_probabilities {
            return Vec::new();
        }
        let with_probability =
            |pair: PaidPair| Some((pair, self.problem.probability(pair.penalty)?));
        self.paid_pairs(RISKIEST_SHOWN)
            .pairs
            .into_iter()
            .filter_map(with_probability)
            .collect()
    }

    pub(crate) fn instance(&self) -> &'a Instance {
        &self.problem.instance
    }

    pub(crate) fn name(&self) -> &'a str {
        Some(self.instance().name())
            .filter(|name| !name.is_empty())
            .unwrap_or("unnamed")
    }

    /// The status and the rigidity, for the title of a picture.
    pub(crate) fn headline(&self) -> String {
        let status = self.outcome.status.name();
        match self.outcome.exact_rigidity() {
            Some(rigidity) => format!("{status}{BEFORE_RIGIDITY}{}", readable(rigidity)),
            None => status.into(),
        }
    }

    pub(crate) fn paid_pairs(&self, limit: usize) -> PaidPairs {
        let paid = |coloring| robcol::paid_pairs(self.instance(), coloring, limit);
        self.outcome.coloring.as_ref().map(paid).unwrap_or_default()
    }

    pub(crate) fn classes(&self) -> Vec<Vec<usize>> {
        self.outcome
            .coloring
            .as_ref()
            .map(|own| self.instance().classes(own))
            .unwrap_or_default()
    }

    /// The color's name, or else `color` and its number.
    pub(crate) fn title(&self, color: usize) -> String {
        let name = self.instance().rules().color_names.get(color);
        name.cloned()
            .unwrap_or_else(|| format!("color {}", color + 1))
    }

    /// The class's load against its capacity, if vertices have sizes.
    pub(crate) fn load(&self, color: usize, class: &[usize]) -> Option<String> {
        let rules = self.instance().rules();
        rules.has_loads().then(|| match rules.capacity_of(color) {
            Some(capacity) => format!("{} of {capacity}", rules.load(class)),
            None => format!("{}, no limit", rules.load(class)),
        })
    }

    pub(crate) fn names(&self, vertices: &[usize]) -> String {
        vertices
            .iter()
            .map(|&v| self.instance().label(v))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
