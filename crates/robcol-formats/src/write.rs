//! Writes instances.

use std::io::{self, Write};

use robcol_core::{Decimal, Instance, MAX_PAIRS};

use crate::rules;
use crate::table::{RowWriter, spreadsheet_text};

/// JSON has this many edges or penalties on a line.
const ITEMS_PER_LINE: usize = 6;

/// A format in which instances can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstanceFormat {
    /// robcol's own JSON, which holds everything.
    Json,
    /// A DIMACS graph.
    Dimacs,
    /// A table of pairs.
    Pairs,
    /// The matrix H, with names.
    Matrix,
}

/// Writes the instance, and returns what the format could not hold. `from_probabilities` is as in
/// [`crate::Loaded`]. An instance too large to be read back is `FileTooLarge`. Only JSON holds
/// rules, and any other format for an instance that has some is `InvalidInput`.
pub fn write_instance(
    mut out: impl Write,
    instance: &Instance,
    from_probabilities: bool,
    format: InstanceFormat,
) -> io::Result<Vec<String>> {
    write_as(&mut out, instance, from_probabilities, format)
}

/// It is not generic, so that it is compiled and optimized here, and not in each caller.
fn write_as(
    out: &mut dyn Write,
    instance: &Instance,
    from_probabilities: bool,
    format: InstanceFormat,
) -> io::Result<Vec<String>> {
    if format != InstanceFormat::Json && !instance.rules().is_empty() {
        let cause = "this format cannot hold the instance's rules: only JSON does";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }

    instance
        .check_signs()
        .map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;

    let n = instance.vertex_count();
    let (factor, weights) = instance.exact_product();
    let constant = weights.iter().all(|&weight| weight == 1).then_some(factor);
    let entries = match format {
        InstanceFormat::Matrix => n * n,
        InstanceFormat::Json if constant.is_none() => n * n / 2,
        InstanceFormat::Pairs if !factor.is_zero() => n * n / 2,
        _ => 0,
    };
    if entries > MAX_PAIRS {
        let cause =
            format!("this format would list about {entries} entries, but the limit is {MAX_PAIRS}");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
    }

    match format {
        InstanceFormat::Json => json(out, instance, constant, from_probabilities)?,
        InstanceFormat::Dimacs => dimacs(out, instance)?,
        InstanceFormat::Pairs => pairs(out, instance)?,
        InstanceFormat::Matrix => matrix(out, instance)?,
    }
    Ok(lost(instance, constant, from_probabilities, format))
}

/// What the format cannot hold. `constant` is the penalty of every unlisted pair, if they have one.
fn lost(
    instance: &Instance,
    constant: Option<Decimal>,
    from_probabilities: bool,
    format: InstanceFormat,
) -> Vec<String> {
    if format == InstanceFormat::Json {
        return Vec::new();
    }

    let n = instance.vertex_count();
    let is_dimacs = format == InstanceFormat::Dimacs;
    let names = instance.names().unwrap_or_default();
    let has_listed = (0..n).any(|v| !instance.exact_listed(v).is_empty());

    let lost = [
        (
            true,
            format!(
                "the format does not hold k: give k = {} when reading it",
                instance.colors()
            ),
        ),
        (
            is_dimacs && (constant != Some(1.into()) || has_listed),
            "DIMACS holds no penalties: it is read with unit ones, or by a rule for penalties"
                .into(),
        ),
        (
            is_dimacs && !names.is_empty(),
            "DIMACS holds no names: they are only in its comments".into(),
        ),
        (
            !is_dimacs
                && names
                    .iter()
                    .any(|name| name.is_empty() || name.contains(['\0', '\r'])),
            "a table cannot hold a name that is empty, or has a carriage return or a NUL".into(),
        ),
        (
            !is_dimacs && from_probabilities,
            "the penalties are written, not the probabilities that they came from".into(),
        ),
    ];
    lost.into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, what)| what)
        .collect()
}

/// Each pair once, with its penalty from `row`.
fn each_pair<I: IntoIterator<Item = (usize, Decimal)>>(
    instance: &Instance,
    row: impl Fn(usize) -> I,
) -> impl Iterator<Item = (usize, usize, Decimal)> {
    (0..instance.vertex_count()).flat_map(move |u| {
        row(u)
            .into_iter()
            .filter(move |&(v, _)| v > u)
            .map(move |(v, p)| (u, v, p))
    })
}

fn json(
    mut out: impl Write,
    instance: &Instance,
    constant: Option<Decimal>,
    from_probabilities: bool,
) -> io::Result<()> {
    let n = instance.vertex_count();
    let quote = |text: &str| serde_json::Value::from(text).to_string();
    let labels: Vec<_> = (0..n)
        .map(|v| {
            instance
                .names()
                .map_or_else(|| (v + 1).to_string(), |names| quote(&names[v]))
        })
        .collect();
    let vertices = instance
        .names()
        .map_or_else(|| n.to_string(), |_| format!("[{}]", labels.join(", ")));

    let version = rules::version_for(instance.rules());
    writeln!(
        out,
        "{{\n  \"version\": {version},\n  \"name\": {},",
        quote(instance.name())
    )?;
    writeln!(out, "  \"vertices\": {vertices},")?;
    rules::write_json(&mut out, instance)?;
    if let Some(penalty) = constant.filter(|penalty| !penalty.is_zero()) {
        writeln!(out, "  \"default_penalty\": {penalty},")?;
    }
    if from_probabilities {
        writeln!(out, "  \"probabilities\": true,")?;
    }

    let mut list = |key: &str, items: &mut dyn Iterator<Item = String>, end: &str| {
        write!(out, "  \"{key}\": [")?;
        for (at, item) in items.enumerate() {
            write!(
                out,
                "{}{}{item}",
                if at > 0 { "," } else { "" },
                if at % ITEMS_PER_LINE == 0 {
                    "\n    "
                } else {
                    " "
                }
            )?;
        }
        writeln!(out, "\n  ]{end}")
    };
    list(
        "edges",
        &mut instance
            .edges()
            .map(|(u, v)| format!("[{},{}]", labels[u], labels[v])),
        ",",
    )?;
    let row = |u| {
        if constant.is_some() {
            instance.exact_listed(u)
        } else {
            instance.exact_penalized(u)
        }
    };
    list(
        "penalties",
        &mut each_pair(instance, row).map(|(u, v, p)| format!("[{},{},{p}]", labels[u], labels[v])),
        "\n}",
    )
}

fn dimacs(mut out: impl Write, instance: &Instance) -> io::Result<()> {
    writeln!(out, "c {:?}, k = {}", instance.name(), instance.colors())?;
    for (name, number) in instance.names().unwrap_or_default().iter().zip(1..) {
        writeln!(out, "c vertex {number} is {name:?}")?;
    }
    writeln!(
        out,
        "p edge {} {}",
        instance.vertex_count(),
        instance.edge_count()
    )?;
    for (u, v) in instance.edges() {
        writeln!(out, "e {} {}", u + 1, v + 1)?;
    }
    Ok(())
}

fn cells(instance: &Instance) -> Vec<String> {
    (0..instance.vertex_count())
        .map(|v| spreadsheet_text(&instance.label(v)).into_owned())
        .collect()
}

fn pairs(out: impl Write, instance: &Instance) -> io::Result<()> {
    let mut out = RowWriter::new(out)?;
    let names = cells(instance);
    out.row(["a", "b", "penalty"])?;
    for name in &names {
        out.row([name, "", ""])?;
    }
    for (u, v) in instance.edges() {
        out.row([&names[u], &names[v], "conflict"])?;
    }
    for (u, v, penalty) in each_pair(instance, |u| instance.exact_penalized(u)) {
        out.row([&names[u], &names[v], &penalty.to_string()])?;
    }
    out.finish()
}

fn matrix(out: impl Write, instance: &Instance) -> io::Result<()> {
    let mut out = RowWriter::new(out)?;
    let names = cells(instance);
    out.row(["H"].into_iter().chain(names.iter().map(String::as_str)))?;
    for (u, name) in names.iter().enumerate() {
        let entry = |(v, penalty): (usize, Decimal)| {
            if v < u {
                u8::from(instance.is_edge(u, v)).to_string()
            } else {
                penalty.to_string()
            }
        };
        out.row(
            [name.clone()].into_iter().chain(
                instance
                    .exact_penalty_row(u)
                    .into_iter()
                    .enumerate()
                    .map(entry),
            ),
        )?;
    }
    out.finish()
}
