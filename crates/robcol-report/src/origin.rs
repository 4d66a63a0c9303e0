//! How a file was read, for JSON.

use robcol::Origin;
use robcol::formats::{ColoringReading, Filter, Role};
use serde_json::{Map, Value, json};

pub(crate) fn json(origin: &Origin) -> Value {
    let Some(reading) = &origin.reading else {
        return json!({"format": null, "warnings": origin.warnings});
    };
    let counts = reading
        .counts
        .iter()
        .map(|&(what, count)| (what.replace(' ', "_"), count.into()));
    let keys = json!({
        "format": reading.format.name(),
        "layout": reading.layout,
        "sheet": reading.sheet,
        "columns": columns(&reading.columns),
        "ignored_columns": reading.ignored_columns,
        "counts": counts.collect::<Map<_, _>>(),
        "warnings": origin.warnings,
    });
    with_filters(keys, &reading.filters)
}

pub(crate) fn coloring_json(reading: &ColoringReading) -> Value {
    let keys = json!({
        "layout": reading.layout,
        "sheet": reading.sheet,
        "columns": columns(&reading.columns),
        "ignored_columns": reading.ignored_columns,
        "warnings": reading.warnings,
    });
    with_filters(keys, &reading.filters)
}

fn columns(used: &[(Role, String)]) -> Value {
    used.iter()
        .map(|(role, heading)| json!({"role": role.name(), "heading": heading}))
        .collect()
}

fn with_filters(mut keys: Value, filters: &[Filter]) -> Value {
    if !filters.is_empty() {
        keys["where"] = filters.iter().map(Filter::to_string).collect();
    }
    keys
}
