//! How an instance's file was read, for JSON.

use robcol::Origin;
use serde_json::{Map, Value, json};

pub(crate) fn json(origin: &Origin) -> Value {
    let Some(reading) = &origin.reading else {
        return json!({"format": null, "warnings": origin.warnings});
    };
    let columns = reading
        .columns
        .iter()
        .map(|(role, heading)| json!({"role": role.name(), "heading": heading}));
    let counts = reading.counts.iter().map(|&(what, count)| (what.replace(' ', "_"), count.into()));
    json!({
        "format": reading.format.name(),
        "layout": reading.layout,
        "sheet": reading.sheet,
        "columns": columns.collect::<Value>(),
        "ignored_columns": reading.ignored_columns,
        "counts": counts.collect::<Map<_, _>>(),
        "warnings": origin.warnings,
    })
}
