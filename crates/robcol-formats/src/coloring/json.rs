//! A result in JSON, or a coloring alone: a dictionary of colors, a list of them in the vertices'
//! order, or the classes as lists.

use robcol_core::Coloring;

use super::StatedResult;
use super::assignment::Assignment;
use crate::RESULT_VERSION;
use crate::error::{Result, invalid};
use crate::json::Json;

pub(super) fn read(text: &str, assignment: Assignment) -> Result<StatedResult> {
    let whole = Json::parse(text)?;
    let alone = |coloring| StatedResult {
        coloring: Some(coloring),
        ..StatedResult::default()
    };
    if whole.text.starts_with('[') {
        return coloring(whole, assignment).map(alone);
    }

    let root = whole.object("a result")?;
    // A vertex may be called `coloring` too.
    let is_result = root.0.iter().any(|(key, value)| {
        key == "coloring" && (value.text == "null" || value.text.starts_with(['{', '[']))
    });
    if !is_result {
        let has_classes =
            !root.0.is_empty() && root.0.iter().all(|(_, value)| value.text.starts_with('['));
        if !has_classes && assignment.coverage(root.0.iter().map(|(key, _)| &**key)) == 0 {
            root.check_version(RESULT_VERSION)?;
            return Err(invalid(
                "the key \"coloring\" is missing, and no key is a vertex: this is neither a \
                 result nor a coloring",
            ));
        }
        return coloring(whole, assignment).map(alone);
    }

    root.check_version(RESULT_VERSION)?;
    let least = root
        .get("least_colors")
        .map(|least| least.object("an object"))
        .transpose()?;
    let needed = least.and_then(|least| least.get("lower"));
    let number = |key| {
        root.get(key)
            .map(|value| value.text.parse().map_err(|_| value.expected("a number")))
            .transpose()
    };
    Ok(StatedResult {
        coloring: root
            .get("coloring")
            .map(|colors| coloring(colors, assignment))
            .transpose()?,
        status: root.get("status").map(|status| status.label().into_owned()),
        rigidity: number("rigidity")?,
        lower_bound: number("lower_bound")?,
        needed_colors: needed
            .map(|lower| lower.whole("a number of colors"))
            .transpose()?,
        threshold: number("threshold")?,
        threshold_is_critical: root
            .get("threshold_is_critical")
            .is_some_and(|value| value.text == "true"),
        reading: None,
    })
}

fn coloring(colors: Json, mut assignment: Assignment) -> Result<Coloring> {
    let is_list = colors.text.starts_with('[');
    let entries = if is_list {
        colors
            .list("a list")?
            .into_iter()
            .enumerate()
            .map(|(at, item)| (at.to_string(), item))
            .collect()
    } else {
        colors.object("an object with a color for each vertex")?.0
    };

    let has_classes =
        !entries.is_empty() && entries.iter().all(|(_, value)| value.text.starts_with('['));
    if is_list && !has_classes {
        return in_order(&entries, assignment);
    }

    let mut all = Vec::new();
    if has_classes {
        for ((key, class), number) in entries.iter().zip(1usize..) {
            let color = if is_list || !assignment.has_palette() {
                assignment
                    .color_numbered(&number.to_string())
                    .map_err(|error| class.locate(error))?
            } else {
                key.clone()
            };
            for place in class.list("a class")? {
                all.push(Colored {
                    name: place.label().into_owned(),
                    color: color.clone(),
                    place,
                });
            }
        }
    } else {
        for (name, place) in entries {
            all.push(Colored {
                name,
                color: color(place, &assignment)?,
                place,
            });
        }
    }

    assignment.expect(all.iter().map(|entry| &*entry.name));
    for Colored { name, color, place } in &all {
        assignment
            .set(name, color)
            .map_err(|error| place.locate(error))?;
    }
    assignment.finish()
}

/// A vertex and its color.
struct Colored<'a> {
    name: String,
    color: String,
    /// The value that a message points at.
    place: Json<'a>,
}

/// A list with a color for each vertex.
fn in_order(entries: &[(String, Json)], mut assignment: Assignment) -> Result<Coloring> {
    let n = assignment.vertex_count();
    if entries.len() != n {
        let cause = format!("the list has {} colors, for {n} vertices", entries.len());
        return Err(invalid(cause).of_kind(crate::ErrorKind::OtherVertices));
    }

    for (v, &(_, value)) in entries.iter().enumerate() {
        assignment
            .set_vertex(v, &color(value, &assignment)?)
            .map_err(|error| value.locate(error))?;
    }
    assignment.finish()
}

fn color(value: Json, assignment: &Assignment) -> Result<String> {
    match value.text {
        "null" => Ok(String::new()),
        text if text.starts_with(['[', '{']) => Err(value.expected("a color: a number or a word")),
        text if text.starts_with('"') => Ok(value.label().into_owned()),
        number => assignment
            .color_numbered(number)
            .map_err(|error| value.locate(error)),
    }
}
