//! robcol's own JSON.

use std::collections::HashMap;

use robcol_core::{Decimal, InstanceBuilder};

use super::Draft;
use crate::error::{Result, invalid, quoted};
use crate::json::{Json, Object};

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

pub(super) fn read<'a>(root: &Object<'a>) -> Result<Draft<'a>> {
    root.check_version()?;
    if let Some((key, value)) = root.0.iter().find(|(key, _)| !KEYS.contains(&key.as_str())) {
        return Err(value.locate(invalid(format!(
            "unknown key {}; the keys are {}",
            quoted(key),
            KEYS.join(", ")
        ))));
    }
    let vertices = root.get("vertices").ok_or_else(|| {
        invalid("the key \"vertices\" is missing: give a count or a list of names")
    })?;
    let what = "a count of vertices or a list of names";
    let mut names = None;
    let builder = if vertices.text.starts_with('[') {
        let name = |item: Json| match item.text.starts_with(['[', '{', 'n']) {
            true => Err(item.expected("a vertex's name")),
            false => Ok(item.label().into_owned()),
        };
        let list = vertices.list(what)?;
        InstanceBuilder::new(list.len()).map_err(|error| vertices.locate(error))?;
        let list: Vec<_> = list.into_iter().map(name).collect::<Result<_>>()?;
        names = Some(list.iter().cloned().zip(0..).collect::<HashMap<_, usize>>());
        InstanceBuilder::with_names(list)
    } else {
        InstanceBuilder::new(vertices.whole(what)?)
    };
    let mut builder = builder.map_err(|error| vertices.locate(error))?;
    let count = builder.vertex_count();
    let vertex = |item: Json| match &names {
        Some(names) => names.get(&*item.label()).copied().ok_or_else(|| {
            item.locate(invalid(format!("{} is not among the vertices", quoted(&item.label()))))
        }),
        None => {
            item.whole("a vertex").ok().and_then(|number| number.checked_sub(1)).ok_or_else(|| {
                item.locate(invalid(format!(
                    "vertex {} is out of range: the vertices are 1 to {count}",
                    quoted(&item.label())
                )))
            })
        }
    };
    let entries = |key| root.get(key).map_or(Ok(Vec::new()), |list| list.list("a list"));
    for entry in entries("edges")? {
        let what = "an edge such as [1, 2]";
        let [u, v] = entry.list(what)?[..] else { return Err(entry.expected(what)) };
        builder.edge(vertex(u)?, vertex(v)?).map_err(|error| entry.locate(error))?;
    }
    let penalties = entries("penalties")?;
    for entry in &penalties {
        let what = "a penalty such as [1, 2, 0.5]";
        let [u, v, value] = entry.list(what)?[..] else { return Err(entry.expected(what)) };
        let value = penalty(value, || format!("the penalty of {} and {}", u.label(), v.label()))?;
        builder.penalty(vertex(u)?, vertex(v)?, value).map_err(|error| entry.locate(error))?;
    }
    if let Some(value) = root.get("default_penalty") {
        builder.default_penalty(penalty(value, || "the default penalty".into())?);
    }
    let flag = |value: Json| value.text.parse().map_err(|_| value.expected("true or false"));
    Ok(Draft {
        name: root.get("name").map(|name| name.label().into_owned()),
        colors: root
            .get("colors")
            .map(|colors| colors.whole("a whole number of colors"))
            .transpose()?,
        from_probabilities: root.get("probabilities").map(flag).transpose()?.unwrap_or(false),
        locate: Box::new(move |entry, error| penalties[entry].locate(error)),
        ..Draft::new(builder)
    })
}

fn penalty(value: Json, what: impl Fn() -> String) -> Result<Decimal> {
    let shown = || value.text.chars().take(40).collect::<String>();
    value
        .label()
        .parse()
        .map_err(|error| value.locate(invalid(format!("{} is {}, but {error}", what(), shown()))))
}
