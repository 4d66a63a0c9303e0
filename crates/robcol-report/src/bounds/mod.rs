//! Lower bounds side by side, on one instance or several.

mod summary;

use robcol::model::Cuts;
use robcol::{Bound, BoundReport, BoundsReport, Formulation, Instance};
use serde_json::{Value, json};

pub use self::summary::{Property, plot, summary};
use crate::{Style, Table, cell, percent};

/// A bound that is more than this share of a unit above one rigidity proves the next.
const SURELY_ABOVE: f64 = 1e-3;
/// So does one with this gap, as for a solve.
const OPTIMAL_GAP: f64 = 1e-8;

/// The bounds on one instance.
pub struct Row {
    instance: String,
    vertices: usize,
    colors: usize,
    density: f64,
    /// All rigidities are multiples of this.
    unit: f64,
    best: Option<f64>,
    is_optimal: bool,
    bounds: Vec<BoundReport>,
}

impl Row {
    /// `report` is what [`robcol::bounds`] gave for the instance.
    pub fn new(instance: &Instance, report: BoundsReport) -> Self {
        let n = instance.vertex_count();
        Self {
            instance: instance.name().into(),
            vertices: n,
            colors: instance.colors(),
            best: report.exact_best_rigidity.map(|best| best.to_f64()),
            density: instance.edge_count() as f64 / (n * n.saturating_sub(1) / 2).max(1) as f64,
            unit: instance.unit().to_f64(1),
            is_optimal: report.best_is_optimal,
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

    /// Whether the bound proves the best coloring optimal.
    fn is_closed_by(&self, bound: &BoundReport) -> bool {
        let is_within_unit =
            |(best, value): (f64, f64)| best - value < (1.0 - SURELY_ABOVE) * self.unit;
        self.best.zip(bound.value).is_some_and(is_within_unit)
            || self.gap(bound).is_some_and(|gap| gap < OPTIMAL_GAP)
    }

    /// The bound's name, with what tells it from the others: its order, if there are several, and its cuts.
    fn name_of(&self, bound: &BoundReport) -> String {
        let mut name = bound.bound.name().to_owned();
        let has_other_order =
            |other: &BoundReport| other.bound == bound.bound && other.variant != bound.variant;
        if let Some(order) = &bound.variant.order
            && self.bounds.iter().any(has_other_order)
        {
            name += &format!(" ({})", order.name());
        }

        if bound.cuts == Cuts::ALL {
            return name + "+all";
        }
        for family in &bound.cuts {
            name += &format!("+{}", family.name());
        }
        name
    }

    fn json(&self) -> Value {
        let bound = |bound: &BoundReport| {
            let mut keys = json!({
                "name": self.name_of(bound),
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
            if let Some(order) = &bound.variant.order {
                keys["order"] = order.name().into();
            }
            if !bound.variant.without.is_empty() {
                keys["without"] = json!(bound.variant.without);
            }
            if !bound.cuts.is_empty() {
                keys["families"] = bound.cuts.iter().map(|family| family.name()).collect();
                keys["rounds"] = bound.rounds.into();
                keys["cuts"] = bound.added_cuts.into();
            }
            keys
        };

        json!({
            "instance": self.instance,
            "vertices": self.vertices,
            "colors": self.colors,
            "best_rigidity": self.best,
        "best_is_optimal": self.is_optimal,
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
    let has_cuts = rows
        .iter()
        .flat_map(|row| &row.bounds)
        .any(|bound| !bound.cuts.is_empty());
    let of_cuts = if has_cuts {
        &["rounds", "cuts"][..]
    } else {
        &[]
    };
    let mut table = Table::new(
        header
            .into_iter()
            .chain(of_cuts.iter().copied())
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
            row.name_of(bound),
            cell(bound.size.map(|size| size.variables)),
            cell(bound.size.map(|size| size.rows)),
            cell(bound.size.map(|size| size.nonzeros)),
            cell(bound.value),
            cell(row.gap(bound).map(percent)),
            format!("{:.3}", bound.seconds),
        ];
        let counts = [bound.rounds, bound.added_cuts]
            .map(|count| cell((!bound.cuts.is_empty()).then_some(count)));
        let note = note(bound);
        table.push(
            cells
                .into_iter()
                .chain(counts.into_iter().take(of_cuts.len()))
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

    let without = format!("without {}", bound.variant.without.join(" and "));
    let mut remarks = Vec::new();
    if !bound.variant.without.is_empty() {
        remarks.push(without.as_str());
    }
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
