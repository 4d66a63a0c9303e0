//! The package's keywords, as the library's settings.

use std::time::Duration;

use pyo3::PyResult;
use robcol::formats::{
    Advice, Column, Combine, DecimalMark, Format, ListSeparator, PenaltyRule, ReadOptions, Role,
    Spelling,
};
use robcol::model::{Order, Variant};
use robcol::{Method, Settings, machine};
use robcol_heuristics::{Field, Parameter};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::errors::{bad_input, raised};

pub const KEYWORDS: Spelling = Spelling(as_keywords);

/// Such as `from_="enrolments", column={"student": "1", "exam": "2.."}`.
fn as_keywords(all: &[Advice]) -> String {
    let mut keywords = Vec::new();
    let mut columns: Vec<(&str, Vec<&str>)> = Vec::new();
    for advice in all {
        let name = if advice.option == "from" {
            "from_"
        } else {
            advice.option
        };
        match (name, advice.value) {
            ("column", Some(value)) => {
                let (role, heading) = value.split_once('=').unwrap_or((value, ""));
                match columns.iter_mut().find(|(own, _)| *own == role) {
                    Some((_, headings)) => headings.push(heading),
                    None => columns.push((role, vec![heading])),
                }
            }
            ("exact_names" | "certificate" | "alike", None) => {
                keywords.push(format!("{name}=True"))
            }
            (_, None) => keywords.push(format!("the keyword {name}")),
            (_, Some(value)) if value == "N" || value.parse::<u64>().is_ok() => {
                keywords.push(format!("{name}={value}"));
            }
            (_, Some(value)) => keywords.push(format!("{name}={value:?}")),
        }
    }

    if !columns.is_empty() {
        let entry = |(role, headings): &(&str, Vec<&str>)| match headings[..] {
            [only] => format!("{role:?}: {}", Value::from(only)),
            _ => format!("{role:?}: {}", Value::from(&headings[..])),
        };
        let entries: Vec<_> = columns.iter().map(entry).collect();
        keywords.push(format!("column={{{}}}", entries.join(", ")));
    }
    keywords.join(", ")
}

pub fn parse<T: DeserializeOwned>(json: &str) -> PyResult<T> {
    serde_json::from_str(json).map_err(bad_input)
}

/// The one of `all` that is called `given`.
pub fn choice<T: Copy>(
    keyword: &str,
    given: &str,
    all: &[T],
    name: impl Fn(T) -> &'static str,
) -> PyResult<T> {
    all.iter()
        .copied()
        .find(|&own| name(own) == given)
        .ok_or_else(|| {
            let names: Vec<_> = all.iter().map(|&own| name(own)).collect();
            bad_input(format!(
                "{keyword} is {given:?}, but must be one of {}",
                names.join(", ")
            ))
        })
}

/// What `given` stands for among named values.
pub fn named<T: Copy>(keyword: &str, given: &str, all: &[(&'static str, T)]) -> PyResult<T> {
    Ok(choice(keyword, given, all, |own| own.0)?.1)
}

fn optional<T: Copy>(
    keyword: &str,
    given: &Option<String>,
    all: &[T],
    name: fn(T) -> &'static str,
) -> PyResult<Option<T>> {
    given
        .as_ref()
        .map(|given| choice(keyword, given, all, name))
        .transpose()
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SearchKeywords {
    time_limit: Option<f64>,
    threads: Option<usize>,
    memory_limit: Option<String>,
    method: Option<String>,
    gap: f64,
    seed: u64,
    no_warm_start: bool,
    skip: Vec<String>,
    parameters: Map<String, Value>,
    variant: VariantKeywords,
}

/// `order` and `without`.
#[derive(Default, Deserialize)]
pub struct VariantKeywords {
    orders: Vec<OrderKeyword>,
    pub without: Vec<String>,
    seed: u64,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum OrderKeyword {
    Named(String),
    Listed(Vec<usize>),
}

impl VariantKeywords {
    pub fn orders(&self) -> PyResult<Vec<Order>> {
        let order = |given: &OrderKeyword| {
            match given { OrderKeyword::Listed(vertices) => Ok(Order::Listed(vertices.clone())), OrderKeyword::Named(name) => Order::named(name, self.seed).ok_or_else(|| bad_input(format!("order is {name:?}, but must be file, degree, clique, random, or a list of vertices"))) }
        };
        self.orders.iter().map(order).collect()
    }

    pub fn variant(&self) -> PyResult<Variant> {
        if self.orders.len() > 1 {
            return Err(bad_input("only bounds takes more than one order"));
        }
        let mut variant = Variant::default();
        variant.order = self.orders()?.pop();
        variant.without.clone_from(&self.without);
        Ok(variant)
    }
}

/// The settings, with their clock started.
pub fn settings(json: &str) -> PyResult<Settings> {
    let given: SearchKeywords = parse(json)?;
    let mut settings = Settings::default();
    let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
    settings.time_limit = given.time_limit.map(duration);
    settings.threads = given.threads;

    settings.memory_limit = match &given.memory_limit {
        None => machine::usual_memory_limit(),
        Some(size) => machine::parse_memory(size).ok_or_else(|| {
            bad_input(format!(
                "memory_limit is {size}, but must be megabytes, or such as \"8G\""
            ))
        })?,
    };
    // What the caller's process holds already is not the solver's.
    settings.process_memory_limit =
        machine::memory_in_use().map(|held| held.saturating_add(settings.memory_limit));

    settings.method =
        optional("method", &given.method, Method::ALL, Method::name)?.unwrap_or_default();
    settings.gap = given.gap;
    settings.seed = given.seed;
    settings.warm_start = !given.no_warm_start;
    settings.skip.clone_from(&given.skip);
    settings.variant = given.variant.variant()?;

    for (name, value) in &given.parameters {
        set_parameter(&mut settings, name, value)?;
    }
    if let Some(name) = given
        .parameters
        .keys()
        .find(|name| !settings.uses_parameter(name))
    {
        let method = settings.method.name();
        return Err(bad_input(format!(
            "{name} has no effect on this run of the method {method}"
        )));
    }
    settings.validate().map_err(raised)?;
    Ok(settings.with_clock_started())
}

fn set_parameter(settings: &mut Settings, name: &str, value: &Value) -> PyResult<()> {
    fn read<T: DeserializeOwned>(name: &str, value: &Value) -> PyResult<T> {
        T::deserialize(value).map_err(|error| bad_input(format!("{name}: {error}")))
    }
    let Some(parameter) = Parameter::named(name) else {
        return Err(pyo3::exceptions::PyTypeError::new_err(format!(
            "there is no keyword {name}"
        )));
    };

    let parameters = &mut settings.parameters;
    match parameter.field {
        Field::Count(field) => *field(parameters) = read(name, value)?,
        Field::Size(field) => *field(parameters) = read(name, value)?,
        Field::Real(field) => *field(parameters) = read(name, value)?,
        Field::Choice([first, second], field) => {
            let word: String = read(name, value)?;
            *field(parameters) = named(name, &word, &[(first, false), (second, true)])?;
        }
    }
    Ok(())
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ReadKeywords {
    from: Option<String>,
    penalty: Option<String>,
    column: Vec<(String, String)>,
    #[serde(rename = "where")]
    filters: Vec<String>,
    header: Option<String>,
    list: Option<String>,
    combine: Option<String>,
    exact_names: bool,
    negative_penalties: bool,
    sheet: Option<String>,
    decimal: Option<String>,
}

pub fn read_options(json: &str) -> PyResult<ReadOptions> {
    const MARKS: [(&str, DecimalMark); 2] =
        [("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
    let given: ReadKeywords = parse(json)?;
    let mut options = ReadOptions::default();
    options.format = optional("from_", &given.from, Format::ALL, Format::name)?;
    options.penalty = optional(
        "penalty",
        &given.penalty,
        PenaltyRule::ALL,
        PenaltyRule::name,
    )?;

    for (role, heading) in given.column {
        let role = choice("a column's role", &role, Role::ALL, Role::name)?;
        options.columns.push(Column::new(role, heading));
    }
    for filter in given.filters {
        options.filters.push(
            filter
                .parse()
                .map_err(|error| bad_input(format!("where: {error}")))?,
        );
    }

    let header = given.header.map(|line| line.parse()).transpose();
    options.header = header.map_err(|error| bad_input(format!("header: {error}")))?;
    options.list = optional("list", &given.list, ListSeparator::ALL, ListSeparator::name)?;
    options.combine = optional("combine", &given.combine, Combine::ALL, Combine::name)?;
    options.exact_names = given.exact_names;
    options.negative_penalties = given.negative_penalties;
    options.sheet = given.sheet;
    options.decimal = given
        .decimal
        .map(|mark| named("decimal", &mark, &MARKS))
        .transpose()?;
    options.spelling = KEYWORDS;
    Ok(options)
}
