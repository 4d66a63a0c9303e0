//! Lower bounds side by side, on one instance or several.

use robcol::{Bound, BoundReport, BoundsReport, Formulation, Instance};
use serde_json::{Value, json};

use crate::{Style, Table, cell, percent};

/// The bounds on one instance.
pub struct Row {
    instance: String,
    vertices: usize,
    colors: usize,
    best: Option<f64>,
    bounds: Vec<BoundReport>,
}

impl Row {
    /// `report` is what [`robcol::bounds`] gave for the instance.
    pub fn new(instance: &Instance, report: BoundsReport) -> Self {
        Self {
            instance: instance.name().into(),
            vertices: instance.vertex_count(),
            colors: instance.colors(),
            best: report.exact_best_rigidity.map(|best| best.to_f64()),
            bounds: report.bounds,
        }
    }

    fn gap(&self, bound: &BoundReport) -> Option<f64> {
        let (best, value) = self.best.zip(bound.value)?;
        Some(if best == 0.0 {
            f64::from(value < 0.0)
        } else {
            (best - value) / best.abs()
        })
    }

    fn json(&self) -> Value {
        let bound = |bound: &BoundReport| {
            let mut keys = json!({
                "name": bound.bound.name(),
                "value": bound.value,
                "seconds": (bound.seconds * 1e6).round() / 1e6,
                "gap": self.gap(bound),
                "cut_short": bound.cut_short,
                "reason": bound.reason,
                "variables": bound.size.map(|size| size.variables),
                "rows": bound.size.map(|size| size.rows),
                "nonzeros": bound.size.map(|size| size.nonzeros),
                "after_root_cuts": bound.after_root_cuts,
            });
            if is_generated(bound) {
                keys["generated_columns"] = true.into();
            }
            if bound.omits_capacity {
                keys["omits_capacity"] = true.into();
            }
            keys
        };

        json!({
            "instance": self.instance,
            "vertices": self.vertices,
            "colors": self.colors,
            "best_rigidity": self.best,
            "bounds": self.bounds.iter().map(bound).collect::<Value>(),
        })
    }
}

/// A line for each bound. With `root_cuts`, there is a column for those.
pub fn render(rows: &[Row], root_cuts: bool, style: Style) -> String {
    match style {
        Style::Json => format!("{:#}\n", rows.iter().map(Row::json).collect::<Value>()),
        _ => table(rows, root_cuts).render(style),
    }
}

fn table(rows: &[Row], root_cuts: bool) -> Table {
    let header = [
        "instance",
        "k",
        "best",
        "bound",
        "variables",
        "rows",
        "nonzeros",
        "value",
        "gap",
        "seconds",
    ];
    let mut table = Table::new(
        header
            .into_iter()
            .chain(root_cuts.then_some("after root cuts"))
            .chain(["note"]),
    );

    for (row, bound) in rows
        .iter()
        .flat_map(|row| row.bounds.iter().map(move |bound| (row, bound)))
    {
        let cells = [
            row.instance.clone(),
            row.colors.to_string(),
            cell(row.best),
            bound.bound.name().into(),
            cell(bound.size.map(|size| size.variables)),
            cell(bound.size.map(|size| size.rows)),
            cell(bound.size.map(|size| size.nonzeros)),
            cell(bound.value),
            cell(row.gap(bound).map(percent)),
            format!("{:.3}", bound.seconds),
        ];
        let note = note(bound);
        table.push(
            cells
                .into_iter()
                .chain(root_cuts.then(|| cell(bound.after_root_cuts)))
                .chain([note]),
        );
    }
    table
}

/// Whether the size is not the whole model's, but that of the columns which were generated.
fn is_generated(bound: &BoundReport) -> bool {
    bound.size.is_some() && bound.bound == Bound::Relaxation(Formulation::SetPartitioning)
}

/// Why there is no value, or else what to know about it.
fn note(bound: &BoundReport) -> String {
    if let Some(reason) = &bound.reason {
        return reason.clone();
    }

    let mut remarks = Vec::new();
    if bound.cut_short {
        remarks.push("cut short");
    }
    if bound.omits_capacity {
        remarks.push("omits the capacity");
    }
    if is_generated(bound) {
        remarks.push("size of the generated columns");
    }
    cell((!remarks.is_empty()).then(|| remarks.join(", ")))
}
