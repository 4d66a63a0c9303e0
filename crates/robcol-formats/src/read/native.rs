//! robcol's own JSON.

use std::collections::HashMap;

use robcol_core::{Decimal, DecimalError, InstanceBuilder, InstanceError};

use super::draft::Draft;
use super::penalties::{Origin, Penalties};
use super::reading::Context;
use crate::error::{Result, SHOWN_CHARACTERS, invalid, quoted};
use crate::json::{Json, Object};
use crate::{INSTANCE_VERSION, Spelling, rules, unless_equal_sizes};

const KEYS: [&str; 8] = [
    "version",
    "name",
    "vertices",
    "colors",
    "edges",
    "penalties",
    "default_penalty",
    "probabilities",
];

pub(super) fn read(root: &Object, context: &Context) -> Result<Draft> {
    root.check_version(INSTANCE_VERSION)?;
    root.check_keys(&[&KEYS[..], &rules::KEYS].concat())?;
    let rules = rules::from_json(root)?;

    let vertices = root.get("vertices").ok_or_else(|| {
        invalid("the key \"vertices\" is missing: give a count or a list of names")
    })?;
    let what = "a count of vertices or a list of names";
    let mut names = None;
    let builder = if vertices.text.starts_with('[') {
        let name = |item: Json| item.name("a vertex's name");
        let list = vertices.list(what)?;
        InstanceBuilder::shown_from_one(list.len()).map_err(|error| vertices.locate(error))?;
        let list: Vec<_> = list.into_iter().map(name).collect::<Result<_>>()?;
        names = Some(list.iter().cloned().zip(0..).collect::<HashMap<_, usize>>());
        InstanceBuilder::with_names(list)
    } else {
        InstanceBuilder::shown_from_one(vertices.whole(what)?)
    };
    let mut builder = builder.map_err(|error| vertices.locate(error))?;

    let count = builder.vertex_count();
    let vertex = |item: Json| match &names {
        Some(names) => names.get(&*item.label()).copied().ok_or_else(|| {
            item.locate(invalid(format!(
                "{} is not among the vertices",
                quoted(&item.label())
            )))
        }),
        None => item
            .whole("a vertex")
            .ok()
            .and_then(|number| number.checked_sub(1))
            .ok_or_else(|| {
                item.locate(invalid(format!(
                    "vertex {} is out of range: the vertices are 1 to {count}",
                    quoted(&item.label())
                )))
            }),
    };

    let entries = |key| {
        root.get(key)
            .map_or(Ok(Vec::new()), |list| list.list("a list"))
    };
    for entry in entries("edges")? {
        let what = "an edge such as [1, 2]";
        let [u, v] = entry.list(what)?[..] else {
            return Err(entry.expected(what));
        };
        builder
            .edge(vertex(u)?, vertex(v)?)
            .map_err(|error| entry.locate(error))?;
    }

    let is_signed = rules.has_class_size() || context.options.takes_negative_penalties();
    let spelling = context.options.spelling;
    let listed = entries("penalties")?;
    let mut penalties = Penalties::default();
    for (at, entry) in listed.iter().enumerate() {
        let what = "a penalty such as [1, 2, 0.5]";
        let [a, b, value] = entry.list(what)?[..] else {
            return Err(entry.expected(what));
        };
        let value = penalty(value, is_signed, spelling, || {
            format!("the penalty of {} and {}", a.label(), b.label())
        })?;
        let u = vertex(a)?;
        let v = vertex(b)?;
        if u.max(v) >= count {
            return Err(entry.locate(InstanceError::OutOfRange {
                vertex: u.max(v).saturating_add(1),
                count,
            }));
        }
        if u == v {
            return Err(entry.locate(InstanceError::Loop(a.label().into())));
        }
        penalties.push((u, v), value, false, at);
    }
    let origin = |at: usize| {
        let typed = listed[at].list("").unwrap_or_default();
        let [a, b, value] = [0, 1, 2].map(|at| {
            typed
                .get(at)
                .map(|item| item.label().into_owned())
                .unwrap_or_default()
        });
        Origin {
            place: listed[at].place(),
            ends: [a, b],
            value,
        }
    };
    penalties.add_to(&mut builder, |v| v, context.options, origin)?;

    if let Some(value) = root.get("default_penalty") {
        builder.default_penalty(penalty(value, is_signed, spelling, || {
            "the default penalty".into()
        })?);
    }
    let flag = |value: Json| {
        value
            .text
            .parse()
            .map_err(|_| value.expected("true or false"))
    };
    Ok(Draft {
        name: root.get("name").map(|name| name.label().into_owned()),
        colors: rules.color_count(),
        rules: Some(rules).filter(|rules| !rules.is_empty()),
        from_probabilities: root
            .get("probabilities")
            .map(flag)
            .transpose()?
            .unwrap_or(false),
        ..Draft::new(builder)
    })
}

fn penalty(
    value: Json,
    is_signed: bool,
    spelling: Spelling,
    what: impl Fn() -> String,
) -> Result<Decimal> {
    let text = value.label();
    let parsed = if is_signed {
        Decimal::parse_signed(&text)
    } else {
        text.parse()
    };

    parsed.map_err(|error| {
        let shown: String = value.text.chars().take(SHOWN_CHARACTERS).collect();
        let mut cause = format!("{} is {shown}, but {error}", what());
        if error == DecimalError::Negative {
            cause += &unless_equal_sizes(spelling);
        }
        value.locate(invalid(cause))
    })
}
