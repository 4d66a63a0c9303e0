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
    let alone = |coloring| StatedResult { coloring: Some(coloring), ..StatedResult::default() };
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
                "the key \"coloring\" is missing, and no key is a vertex: this is neither a result nor a coloring",
            ));
        }
        return coloring(whole, assignment).map(alone);
    }
    root.check_version(RESULT_VERSION)?;
    let least = root.get("least_colors").map(|least| least.object("an object")).transpose()?;
    let needed = least.and_then(|least| least.get("lower"));
    let number = |key| {
        root.get(key)
            .map(|value| value.text.parse().map_err(|_| value.expected("a number")))
            .transpose()
    };
    Ok(StatedResult {
        coloring: root.get("coloring").map(|colors| coloring(colors, assignment)).transpose()?,
        status: root.get("status").map(|status| status.label().into_owned()),
        rigidity: number("rigidity")?,
        lower_bound: number("lower_bound")?,
        needed_colors: needed.map(|lower| lower.whole("a number of colors")).transpose()?,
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
    let color = |value: Json<'_>, assignment: &Assignment| match value.text {
        "null" => Ok(String::new()),
        text if text.starts_with(['[', '{']) => Err(value.expected("a color: a number or a word")),
        text if text.starts_with('"') => Ok(value.label().into_owned()),
        number => assignment.color_numbered(number).map_err(|error| value.locate(error)),
    };
    // Each a vertex, its color, and the value that a message points at.
    let mut all = Vec::new();
    if !entries.is_empty() && entries.iter().all(|(_, value)| value.text.starts_with('[')) {
        for ((key, class), number) in entries.iter().zip(1usize..) {
            let color = match is_list || !assignment.has_palette() {
                true => assignment
                    .color_numbered(&number.to_string())
                    .map_err(|error| class.locate(error))?,
                false => key.clone(),
            };
            all.extend(
                class
                    .list("a class")?
                    .into_iter()
                    .map(|item| (item.label().into_owned(), color.clone(), item)),
            );
        }
    } else if is_list {
        if entries.len() != assignment.vertex_count() {
            let cause = format!(
                "the list has {} colors, for {} vertices",
                entries.len(),
                assignment.vertex_count()
            );
            return Err(invalid(cause).of_kind(crate::ErrorKind::OtherVertices));
        }
        for (v, &(_, value)) in entries.iter().enumerate() {
            assignment
                .set_vertex(v, &color(value, &assignment)?)
                .map_err(|error| value.locate(error))?;
        }
    } else {
        for (name, value) in entries {
            all.push((name, color(value, &assignment)?, value));
        }
    }
    assignment.expect(all.iter().map(|(name, ..)| &**name));
    for (name, color, value) in &all {
        assignment.set(name, color).map_err(|error| value.locate(error))?;
    }
    assignment.finish()
}
