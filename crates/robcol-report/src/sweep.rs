//! What each number of colors buys, as a table and as a plot.

use robcol::{Decimal, Status, Sweep, SweepRow};
use serde_json::{Value, json};

use crate::{Plot, Series, Style, Table, cell, percent};

/// A line for each k.
pub fn render(sweep: &Sweep, style: Style) -> String {
    match style {
        Style::Json => format!("{:#}\n", sweep.rows.iter().map(json).collect::<Value>()),
        _ => table(&sweep.rows).render(style),
    }
}

fn float(value: Option<Decimal>) -> Option<f64> {
    value.map(Decimal::to_f64)
}

fn why_infeasible(row: &SweepRow) -> &'static str {
    if row.has_least_size {
        "no coloring with these sizes"
    } else {
        "too few colors"
    }
}

/// All that a reader should know beside the row's numbers.
fn note(row: &SweepRow) -> Option<String> {
    let mut notes = Vec::new();
    if row.status == Status::Infeasible {
        notes.push(why_infeasible(row).into());
    }
    if let Some(error) = &row.error {
        notes.push(format!("not solved: {error}"));
    } else if !row.searched {
        notes.push(format!("not reached ({})", row.stopped.name()));
    }
    if row.threshold_is_unsettled {
        notes.push("threshold not proved to be the least".into());
    }
    (!notes.is_empty()).then(|| notes.join("; "))
}

fn json(row: &SweepRow) -> Value {
    json!({
        "colors": row.colors,
        "status": row.status.name(),
        "rigidity": float(row.rigidity),
        "lower_bound": float(row.lower_bound),
        "gap": row.gap,
        "survival": row.survival,
        "threshold": float(row.threshold),
        "seconds": row.seconds,
        "threshold_is_critical": row.threshold.map(|_| row.threshold_is_critical),
        "stopped": row.stopped.name(),
        "note": note(row),
    })
}

fn table(rows: &[SweepRow]) -> Table {
    let mut table = Table::new([
        "k",
        "status",
        "threshold",
        "rigidity",
        "lower bound",
        "gap",
        "survival",
        "seconds",
        "note",
    ]);

    for row in rows {
        table.push([
            row.colors.to_string(),
            row.status.name().into(),
            cell(float(row.threshold)),
            cell(float(row.rigidity)),
            cell(float(row.lower_bound)),
            cell(row.gap.map(percent)),
            cell(row.survival.map(percent)),
            format!("{:.3}", row.seconds),
            cell(note(row)),
        ]);
    }
    table.without_empty_columns()
}

/// The rigidity and its bound against k as SVG, or for distances the threshold.
pub fn plot(sweep: &Sweep) -> String {
    let series = |label: &str, value: fn(&SweepRow) -> Option<Decimal>| {
        let point = |row: &SweepRow| Some((row.colors as f64, value(row)?.to_f64()));
        Series::new(label, sweep.rows.iter().filter_map(point))
    };
    let title = match sweep.name.as_str() {
        "" => "What each color buys".into(),
        name => format!("{name}: what each color buys"),
    };
    let mut plot = Plot::new(&title, "colors (k)", "rigidity");
    plot.whole_x = true;

    if sweep.rows.iter().any(|row| row.threshold.is_some()) {
        plot.y_title = "threshold".into();
        plot.series.push(series("threshold", |row| row.threshold));
        let unsettled = series("not proved the least", |row| {
            if row.threshold_is_unsettled {
                row.threshold
            } else {
                None
            }
        });
        plot.series.push(unsettled.unconnected());
    } else {
        plot.series
            .push(series("best coloring", |row| row.rigidity));
        plot.series
            .push(series("lower bound", |row| row.lower_bound));
    }
    let too_few = series(sweep.rows.first().map_or("", why_infeasible), |row| {
        (row.status == Status::Infeasible).then(Decimal::default)
    });
    plot.series.push(too_few.unconnected());
    plot.svg()
}
