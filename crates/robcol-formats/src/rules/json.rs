//! Rules in JSON. An instance and a file of rules have the same keys.

use std::io::{self, Write};

use robcol_core::{Capacity, Instance};
use serde_json::{Value, json};

use super::{StatedRules, Statement};
use crate::error::Result;
use crate::json::{Json, Object};

/// The keys besides `colors`.
pub(crate) const KEYS: [&str; 4] = ["sizes", "capacity", "allowed", "together"];

pub(crate) fn from_json(root: &Object) -> Result<StatedRules> {
    let mut rules = StatedRules::default();
    match root.get("colors") {
        Some(colors) if colors.text.starts_with('[') => {
            let all = names(colors, "a color's name")?;
            if all.is_empty() {
                return Err(colors.expected("at least one color"));
            }
            rules.name_colors(all);
        }
        Some(colors) => {
            rules.color_count = Some(colors.whole("a whole number of colors, or a list of names")?)
        }
        None => {}
    }

    let entries = |key, what| {
        let all = root
            .get(key)
            .map_or(Ok(Vec::new()), |value| value.object(what).map(|own| own.0));
        all.map(|all| all.into_iter().filter(|(_, value)| value.text != "null"))
    };
    let mut found = Vec::new();
    for (vertex, size) in entries("sizes", "an object with a size for each vertex")? {
        found.push((
            size,
            Statement::Size(vertex, size.whole("a size: a whole number from 0")? as u64),
        ));
    }

    let what = "a capacity: a whole number from 0";
    match root
        .get("capacity")
        .filter(|value| !value.text.starts_with('{'))
    {
        Some(all) => found.push((all, Statement::Capacity(None, all.whole(what)? as u64))),
        None => {
            for (color, own) in entries("capacity", what)? {
                found.push((
                    own,
                    Statement::Capacity(Some(color), own.whole(what)? as u64),
                ));
            }
        }
    }

    for (vertex, colors) in entries("allowed", "an object with a list of colors for each vertex")? {
        let all = if colors.text.starts_with('[') {
            names(colors, "a color")?
        } else {
            vec![colors.name("a list of colors")?]
        };
        found.push((colors, Statement::Allowed(vertex, all)));
    }
    let what = "a list of lists of vertices, such as [[1, 2]]";
    for group in root
        .get("together")
        .map_or(Ok(Vec::new()), |groups| groups.list(what))?
    {
        group.list(what)?;
        found.push((group, Statement::Together(names(group, "a vertex")?)));
    }

    if let Some((first, _)) = found.first() {
        let breaks: Vec<_> = first
            .document()
            .match_indices('\n')
            .map(|(at, _)| at)
            .collect();
        let line = |value: Json| 1 + breaks.partition_point(|&at| at < value.offset());
        rules.statements = found
            .into_iter()
            .map(|(value, rule)| (line(value), rule))
            .collect();
    }
    Ok(rules)
}

fn names(list: Json, what: &str) -> Result<Vec<String>> {
    list.list("a list")?
        .into_iter()
        .map(|item| item.name(what))
        .collect()
}

/// Writes the key `colors` and those of the rules, each on a line that ends in a comma.
pub(crate) fn write_json(out: &mut impl Write, instance: &Instance) -> io::Result<()> {
    let rules = instance.rules();
    let k = instance.colors();
    let has_names = !rules.color_names.is_empty();
    let color = |color: usize| {
        if has_names {
            json!(rules.color_label(color))
        } else {
            json!(color + 1)
        }
    };
    let vertex = |v: usize| {
        instance
            .names()
            .map_or_else(|| json!(v + 1), |names| json!(names[v]))
    };
    let mut write = |key: &str, value: Value| writeln!(out, "  \"{key}\": {value},");

    write(
        "colors",
        if has_names {
            (0..k).map(color).collect()
        } else {
            json!(k)
        },
    )?;
    let sizes = rules
        .sizes
        .iter()
        .enumerate()
        .filter(|&(_, &size)| size != 1);
    if sizes.clone().next().is_some() {
        write(
            "sizes",
            sizes.map(|(v, &size)| (instance.label(v), size)).collect(),
        )?;
    }
    match &rules.capacity {
        Capacity::Unlimited => {}
        Capacity::All(capacity) => write("capacity", json!(capacity))?,
        Capacity::Each(_) => {
            let entry = |color| Some((rules.color_label(color), rules.capacity_of(color)?));
            write("capacity", (0..k).filter_map(entry).collect())?;
        }
    }

    if !rules.allowed.is_empty() {
        let colors = |own: &Vec<usize>| {
            own.iter()
                .copied()
                .filter(|&own| own < k)
                .map(color)
                .collect::<Value>()
        };
        write(
            "allowed",
            rules
                .allowed
                .iter()
                .map(|(&v, own)| (instance.label(v), colors(own)))
                .collect(),
        )?;
    }
    if !rules.together.is_empty() {
        let group = |members: &Vec<usize>| members.iter().copied().map(vertex).collect::<Value>();
        write("together", rules.together.iter().map(group).collect())?;
    }
    Ok(())
}
