//! What the scheduler gave each method, and what that gained.

use robcol::{MethodWork, Outcome, Unit};
use serde_json::{Value, json};

use crate::{Style, Table, percent};

/// A table for a terminal, with a row for each method that had a turn.
pub fn table(outcome: &Outcome, unit: Unit) -> String {
    if outcome.work.is_empty() {
        return "no effort was shared between methods in this run".into();
    }
    let total: u64 = outcome.work.iter().map(|work| work.effort).sum();
    let mut table = Table::new([
        "method",
        "turns",
        "effort",
        "share",
        "thread seconds",
        "bound raised by",
        "rigidity lowered by",
    ]);

    for work in &outcome.work {
        table.push([
            work.method.to_owned(),
            work.turns.to_string(),
            work.effort.to_string(),
            percent((work.effort as f64 / total as f64 * 1e4).round() / 1e4),
            format!("{:.3}", work.seconds),
            unit.decimal(work.bound_gain).to_string(),
            unit.decimal(work.rigidity_gain).to_string(),
        ]);
    }
    table.render(Style::Terminal)
}

/// The same as a list.
pub fn json(outcome: &Outcome, unit: Unit) -> Value {
    let entry = |work: &MethodWork| {
        json!({
            "method": work.method,
            "turns": work.turns,
            "effort": work.effort,
            "seconds": work.seconds,
            "bound_gain": unit.to_f64(work.bound_gain),
            "rigidity_gain": unit.to_f64(work.rigidity_gain),
        })
    };
    outcome.work.iter().map(entry).collect()
}
