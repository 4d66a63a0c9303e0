//! Instances and distances: making them, and looking into them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use pyo3::prelude::*;
use robcol::formats::{
    self, Distances, ErrorKind, Family, FormatError, Gnp, InstanceFormat, RandomPenalty, Role,
    StatedRules,
};
use robcol::{ClassSize, Coloring, Colors, Decimal, DecimalError, Instance, InstanceBuilder};

use crate::errors::{bad_input, raised};
use crate::options::{self, KEYWORDS, named};
use crate::waiting::wait_for_whole;

/// Two vertices, and a number as text.
type Valued = (usize, usize, String);

/// A file of rules, and one capacity for all colors.
type GivenRules = (Option<Vec<u8>>, Option<u64>);

/// Rules in the instance's numbers: names, sizes, capacities, allowed colors and groups.
type ShownRules = (
    Vec<String>,
    Vec<u64>,
    Vec<Option<u64>>,
    BTreeMap<usize, Vec<usize>>,
    Vec<Vec<usize>>,
);

/// The parts of an instance, as the package has collected them.
#[derive(FromPyObject)]
pub struct Parts {
    name: String,
    names: Vec<String>,
    edges: Vec<(usize, usize)>,
    penalties: Vec<Valued>,
    probabilities: Vec<Valued>,
    default_penalty: String,
    edges_cost_one: bool,
    /// Penalties may be negative, since a class size will follow.
    is_signed: bool,
}

#[pyclass(frozen, module = "robcol._native")]
pub struct Source(pub robcol::Source);

/// `what` names the number for a message.
fn number(text: &str, what: impl FnOnce() -> String) -> PyResult<Decimal> {
    text.parse().map_err(|error| {
        let rule = match error {
            DecimalError::Negative => "it cannot be negative",
            DecimalError::NotFinite => "it must be 0, or between 1e-280 and 1e280",
            _ => "that is not a number",
        };
        bad_input(format!("{} is {text}, but {rule}", what()))
    })
}

impl Parts {
    fn about(&self, what: &str, (u, v, _): &Valued) -> String {
        let name = |end: &usize| self.names.get(*end).map_or("?", String::as_str);
        format!("the {what} of {} and {}", name(u), name(v))
    }

    fn penalty(&self, text: &str, what: impl FnOnce() -> String) -> PyResult<Decimal> {
        match Decimal::parse_signed(text) {
            Ok(penalty) if self.is_signed || !penalty.is_negative() => Ok(penalty),
            Ok(_) => Err(bad_input(format!(
                "{} is {text}, but it cannot be negative{}",
                what(),
                formats::unless_equal_sizes(KEYWORDS)
            ))),
            Err(_) => number(text, what),
        }
    }

    fn builder(&self) -> PyResult<InstanceBuilder> {
        let mut builder = InstanceBuilder::with_names(self.names.clone()).map_err(raised)?;
        builder.name(&self.name);
        builder.default_penalty(self.penalty(&self.default_penalty, || "default_penalty".into())?);
        for &(u, v) in &self.edges {
            builder.edge(u, v).map_err(raised)?;
        }
        if self.edges_cost_one {
            builder.soften_edges().map_err(raised)?;
        }

        for entry @ (u, v, text) in &self.penalties {
            let penalty = self.penalty(text, || self.about("penalty", entry))?;
            builder.penalty(*u, *v, penalty).map_err(raised)?;
        }
        for entry @ (u, v, text) in &self.probabilities {
            match number(text, || self.about("probability", entry))?.to_f64() {
                chance @ ..1.0 => builder.penalty(*u, *v, formats::penalty_of_probability(chance)),
                1.0 => builder.edge(*u, *v),
                _ => {
                    let u = &self.names[*u];
                    let v = &self.names[*v];
                    let cause =
                        format!("the probability of {u} and {v} is {text}, which is above 1");
                    return Err(bad_input(cause));
                }
            }
            .map_err(raised)?;
        }
        Ok(builder)
    }
}

impl Source {
    fn new(source: impl Into<robcol::Source>) -> Self {
        let mut source = source.into();
        source.origin.spelling = KEYWORDS;
        Self(source)
    }

    /// Nearly all floats that were computed have too many digits, and no result suffers from it.
    fn drop_rounding_warning(&mut self) -> PyResult<()> {
        let rounding = self.outline()?.rounding_warning();
        self.0
            .origin
            .warnings
            .retain(|warning| Some(warning) != rounding.as_ref());
        Ok(())
    }

    fn outline(&self) -> PyResult<Cow<'_, Instance>> {
        self.0.outline().map_err(raised)
    }
}

fn stated_rules((file, capacity): GivenRules) -> PyResult<Option<StatedRules>> {
    let rules = file
        .map(|file| StatedRules::read(&*file).map_err(in_rules))
        .transpose()?;
    Ok(match capacity {
        Some(capacity) => Some(rules.unwrap_or_default().with_capacity(capacity)),
        None => rules,
    })
}

fn in_rules(error: FormatError) -> PyErr {
    bad_input(format!(
        "rules{} {error}",
        if error.place.is_some() { "," } else { ":" }
    ))
}

/// 0 stands for the least k.
fn colors(count: usize) -> Colors {
    if count == 0 {
        Colors::Least
    } else {
        Colors::Number(count)
    }
}

#[pymethods]
impl Source {
    #[staticmethod]
    fn build(py: Python, parts: Parts) -> PyResult<Self> {
        let (instance, warnings) = py.detach(|| parts.builder()?.build(1).map_err(raised))?;
        let mut source = Self::new(instance);
        source.0.origin.warnings = warnings;
        source.drop_rounding_warning()?;
        source.0.origin.from_probabilities = !parts.probabilities.is_empty();
        Ok(source)
    }

    #[staticmethod]
    fn read(
        py: Python,
        data: &[u8],
        path: &str,
        keywords: &str,
        k: Option<usize>,
        is_computed: bool,
        rules: GivenRules,
    ) -> PyResult<Self> {
        let mut options = options::read_options(keywords)?;
        options.rules = stated_rules(rules)?;
        let read = py.detach(|| robcol::Source::read(data, path, &options, k.map(colors)));
        let mut source = Self(read.map_err(|error| match error {
            robcol::Error::Format(own) if own.kind == ErrorKind::Rules => in_rules(own),
            other => raised(other),
        })?);
        if is_computed {
            source.drop_rounding_warning()?;
        }
        Ok(source)
    }

    #[staticmethod]
    fn distances(name: &str, names: Vec<String>, condensed: Vec<String>) -> PyResult<Self> {
        let ends = names
            .iter()
            .enumerate()
            .flat_map(|(at, u)| names[at + 1..].iter().map(move |v| (u, v)));
        let distance =
            |(text, (u, v)): (&String, _)| number(text, || format!("the distance of {u} and {v}"));
        let values = condensed
            .iter()
            .zip(ends)
            .map(distance)
            .collect::<PyResult<Vec<_>>>()?;
        Ok(Self::new(
            Distances::from_condensed(names, &values)
                .map_err(raised)?
                .named(name),
        ))
    }

    #[staticmethod]
    fn generate(
        py: Python,
        size: (usize, usize),
        density: f64,
        penalty: &str,
        penalized: f64,
        seed: u64,
    ) -> PyResult<Self> {
        let mut family = Gnp::new(size.0, size.1);
        family.density = density;
        family.penalized = penalized;
        family.seed = seed;
        let rules = [
            ("uniform", RandomPenalty::Uniform),
            ("unit", RandomPenalty::Unit),
        ];
        family.penalty = named("penalty", penalty, &rules)?;
        py.detach(|| family.generate())
            .map(Self::new)
            .map_err(raised)
    }

    #[staticmethod]
    fn generate_structured(
        py: Python,
        family: &str,
        size: (usize, usize),
        seed: u64,
    ) -> PyResult<Self> {
        let family = named("family", family, Family::NAMED)?;
        py.detach(|| family.generate(size.0, size.1, seed))
            .map(Self::new)
            .map_err(raised)
    }

    fn with_colors(&self, k: usize) -> PyResult<Self> {
        self.0
            .clone()
            .with_colors(colors(k))
            .map(Self)
            .map_err(raised)
    }

    fn with_rules(&self, rules: GivenRules) -> PyResult<Self> {
        let rules = stated_rules(rules)?.unwrap_or_default();
        self.0
            .clone()
            .with_rules(&rules)
            .map(Self)
            .map_err(|error| match error {
                robcol::Error::Format(own) => in_rules(own),
                other => raised(other),
            })
    }

    /// There is one capacity for all colors, unless the rules tell them apart.
    fn rules(&self) -> ShownRules {
        let rules = self.0.rules().cloned().unwrap_or_default();
        let count = if rules.tells_colors_apart() {
            self.k().unwrap_or(0)
        } else {
            1
        };
        let capacities = (0..count).map(|color| rules.capacity_of(color)).collect();
        (
            rules.color_names,
            rules.sizes,
            capacities,
            rules.allowed,
            rules.together,
        )
    }

    /// Each is a vertex, a color and a cost.
    fn color_costs(&self) -> Vec<(usize, usize, f64)> {
        let costs = self
            .0
            .rules()
            .into_iter()
            .flat_map(|rules| &rules.color_costs);
        costs
            .map(|(&(v, color), cost)| (v, color, cost.to_f64()))
            .collect()
    }

    /// The least and the most, unless the sizes are equal or free.
    #[getter]
    fn class_size(&self) -> Option<(usize, usize)> {
        match self.0.rules()?.class_size {
            ClassSize::Between(least, most) => Some((least, most)),
            other => Some((0, other.most()?)),
        }
    }

    #[getter]
    fn has_equal_classes(&self) -> bool {
        self.0
            .rules()
            .is_some_and(|rules| rules.class_size == ClassSize::Equal)
    }

    #[getter]
    fn tells_colors_apart(&self) -> bool {
        self.0
            .rules()
            .is_some_and(robcol::Rules::tells_colors_apart)
    }

    fn with_threshold(&self, value: &str) -> PyResult<Self> {
        let value = number(value, || "threshold".into())?;
        self.0
            .clone()
            .with_threshold(value)
            .map(Self)
            .map_err(raised)
    }

    /// The same with its least k or threshold found.
    fn settled(&self, py: Python, keywords: &str) -> PyResult<Self> {
        let settings = options::settings(keywords)?;
        let problem = wait_for_whole(py, &settings.stop, || {
            self.0
                .clone()
                .problem(&settings)
                .and_then(robcol::Problem::settled)
                .map_err(raised)
        })?;
        let mut source = robcol::Source::from(problem.instance);
        source.origin = problem.origin;
        Ok(Self(source))
    }

    #[getter]
    fn k(&self) -> Option<usize> {
        self.0.colors().map(|colors| match colors {
            Colors::Number(count) => count,
            Colors::Least => 0,
        })
    }

    #[getter]
    fn is_distances(&self) -> bool {
        self.0.is_distances()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.origin.warnings.clone()
    }

    #[getter]
    fn reading(&self) -> Option<String> {
        self.0.origin.reading.as_ref().map(ToString::to_string)
    }

    /// The headings of the columns that the vertices were read from.
    #[getter]
    fn vertex_headings(&self) -> Vec<String> {
        let columns = self
            .0
            .origin
            .reading
            .iter()
            .flat_map(|reading| &reading.columns);
        let has_vertices = |role| matches!(role, Role::A | Role::B | Role::Exam | Role::Name);
        columns
            .filter(|(role, _)| has_vertices(*role))
            .map(|(_, heading)| heading.clone())
            .collect()
    }

    /// The instance's name, its number of vertices, and their names if they have any.
    fn vertices(&self) -> PyResult<(String, usize, Option<Vec<String>>)> {
        let instance = self.outline()?;
        Ok((
            instance.name().into(),
            instance.vertex_count(),
            instance.names().map(Into::into),
        ))
    }

    fn edges(&self) -> PyResult<Vec<(usize, usize)>> {
        Ok(self.outline()?.edges().collect())
    }

    fn penalties(&self) -> PyResult<Vec<(usize, usize, f64)>> {
        let instance = self.outline()?;
        let of_vertex = |u: usize| {
            let later = instance
                .exact_penalized(u)
                .into_iter()
                .filter(move |&(v, _)| v > u);
            later.map(move |(v, penalty)| (u, v, penalty.to_f64()))
        };
        Ok((0..instance.vertex_count()).flat_map(of_vertex).collect())
    }

    fn paid_pairs(&self, colors: Vec<usize>, limit: usize) -> PyResult<Vec<(usize, usize, f64)>> {
        let paid = robcol::paid_pairs(&*self.outline()?, &Coloring::new(colors), limit);
        Ok(paid
            .pairs
            .iter()
            .map(|pair| (pair.u, pair.v, pair.penalty.to_f64()))
            .collect())
    }

    /// Each vertex's color in a file, if it has a coloring, and the warnings on how it was read.
    fn read_coloring(&self, data: &[u8]) -> PyResult<(Option<Vec<usize>>, Vec<String>)> {
        let stated = self.0.read_result(data).map_err(raised)?;
        let warnings = stated
            .reading
            .map(|reading| reading.warnings)
            .unwrap_or_default();
        Ok((
            stated.coloring.map(|coloring| coloring.colors().to_vec()),
            warnings,
        ))
    }

    /// The file, and what its format could not hold.
    fn write(&self, py: Python, to: &str) -> PyResult<(Vec<u8>, Vec<String>)> {
        let formats = [
            ("json", InstanceFormat::Json),
            ("dimacs", InstanceFormat::Dimacs),
            ("pairs", InstanceFormat::Pairs),
            ("matrix", InstanceFormat::Matrix),
        ];
        let format = named("to", to, &formats)?;
        let instance = self.outline()?;
        let from_probabilities = self.0.origin.from_probabilities;
        let mut file = Vec::new();
        let lost =
            py.detach(|| formats::write_instance(&mut file, &instance, from_probabilities, format));
        Ok((file, lost.map_err(bad_input)?))
    }
}
