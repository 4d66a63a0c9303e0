//! Rules in JSON. An instance and a file of rules have the same keys.

use std::collections::BTreeMap;
use std::io::{self, Write};

use robcol_core::{Capacity, ClassSize, Instance, Rules};
use serde_json::{Value, json};

use super::{EQUAL, StatedRules, Statement, class_size, ends_of};
use crate::error::{Result, invalid, quoted};
use crate::json::{Json, Object};

/// The keys besides `colors`.
pub(crate) const KEYS: [&str; 7] = [
    "sizes",
    "capacity",
    "allowed",
    "together",
    "apart",
    "color_costs",
    "class_size",
];

/// The earliest version of an instance that can hold the rules.
pub(crate) fn version_for(rules: &Rules) -> u64 {
    if rules.is_empty() {
        1
    } else if rules.color_costs.is_empty() && rules.class_size == ClassSize::Any {
        2
    } else {
        3
    }
}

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
    for (group, vertices) in lists_of_vertices(root, "together")? {
        found.push((group, Statement::Together(vertices)));
    }
    for (group, vertices) in lists_of_vertices(root, "apart")? {
        found.push((group, Statement::Apart(vertices)));
    }

    for (vertex, costs) in entries("color_costs", "an object with the costs of each vertex")? {
        found.extend(color_costs(&vertex, costs)?);
    }
    if let Some(range) = root.get("class_size") {
        found.push((range, Statement::ClassSize(class_size_of(range)?)));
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

fn lists_of_vertices<'a>(root: &Object<'a>, key: &str) -> Result<Vec<(Json<'a>, Vec<String>)>> {
    let what = "a list of lists of vertices, such as [[1, 2]]";
    let mut lists = Vec::new();
    for group in root.get(key).map_or(Ok(Vec::new()), |all| all.list(what))? {
        group.list(what)?;
        lists.push((group, names(group, "a vertex")?));
    }
    Ok(lists)
}

fn color_costs<'a>(vertex: &str, costs: Json<'a>) -> Result<Vec<(Json<'a>, Statement)>> {
    let mut found = Vec::new();
    for (color, value) in costs.object("an object with a cost for each color")?.0 {
        let cost = value.label().parse().map_err(|error| {
            value.locate(invalid(format!(
                "the cost of {} for {} is {}, but {error}",
                quoted(&color),
                quoted(vertex),
                quoted(&value.label())
            )))
        })?;
        found.push((value, Statement::Cost(vertex.into(), color, cost)));
    }
    Ok(found)
}

fn class_size_of(range: Json) -> Result<ClassSize> {
    if range.label() == EQUAL {
        return Ok(ClassSize::Equal);
    }

    let what = "the least and the most vertices in a class, such as [3, 4], or \"equal\"";
    let [least, most] = range.list(what)?[..] else {
        return Err(range.expected(what));
    };
    class_size(least.whole(what)?, most.whole(what)?).map_err(|error| range.locate(error))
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
    if rules.class_size != ClassSize::Any {
        write(
            "class_size",
            ends_of(rules.class_size).map_or(json!(EQUAL), |ends| json!(ends)),
        )?;
    }
    write_color_costs(out, instance)
}

/// They are written by hand, since a JSON value would make floats of them.
fn write_color_costs(out: &mut impl Write, instance: &Instance) -> io::Result<()> {
    let rules = instance.rules();
    let mut by_vertex = BTreeMap::<usize, Vec<String>>::new();
    for (&(v, color), cost) in &rules.color_costs {
        if color < instance.colors() {
            let entry = format!("{}: {cost}", json!(rules.color_label(color)));
            by_vertex.entry(v).or_default().push(entry);
        }
    }
    if by_vertex.is_empty() {
        return Ok(());
    }

    let line = |(v, costs): (usize, Vec<String>)| {
        format!("    {}: {{{}}}", json!(instance.label(v)), costs.join(", "))
    };
    let lines: Vec<_> = by_vertex.into_iter().map(line).collect();
    writeln!(out, "  \"color_costs\": {{\n{}\n  }},", lines.join(",\n"))
}
