//! Writes a result as JSON. Costs are written with all their digits, never through a float.

use std::io::{self, Write};

use robcol_core::{Coloring, Cost, Decimal, Instance, ModelSize, Outcome, Status};
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use crate::RESULT_VERSION;

type Number = Option<Box<RawValue>>;

#[derive(Serialize)]
struct ResultFile<'a> {
    version: u64,
    status: &'static str,
    rigidity: Number,
    lower_bound: Number,
    gap: Option<f64>,
    coloring: Option<Map<String, Value>>,
    seconds: f64,
    instance: &'a str,
    vertices: usize,
    colors: usize,
    method: &'static str,
    seed: u64,
    threads: usize,
    stopped: &'static str,
    bound_from: &'a [&'static str],
    clique: Option<Vec<String>>,
    warm_start: Number,
    root_bound: Number,
    nodes: u64,
    moves: u64,
    model: Option<Value>,
    #[serde(flatten)]
    of_rules: Map<String, Value>,
    #[serde(flatten)]
    more: &'a Map<String, Value>,
}

/// The keys that only an instance with rules has. Each list has an entry for each color.
fn of_rules(instance: &Instance, outcome: &Outcome) -> Map<String, Value> {
    let rules = instance.rules();
    let mut keys = Map::new();
    if !rules.color_names.is_empty() {
        keys.insert("color_names".into(), json!(rules.color_names));
    }

    if let Some(coloring) = &outcome.coloring
        && rules.has_loads()
    {
        let classes = instance.classes(coloring);
        let loads = classes.iter().map(|class| rules.load(class));
        let capacities = (0..classes.len()).map(|color| rules.capacity_of(color));
        keys.insert("loads".into(), loads.collect());
        keys.insert("capacities".into(), capacities.collect());
    }

    if let Some(coloring) = &outcome.coloring
        && !rules.color_costs.is_empty()
    {
        let cost = rules.color_cost_of(coloring);
        keys.insert("color_cost".into(), cost.to_f64().into());
    }

    if let Some(cause) = &outcome.cause {
        keys.insert("cause".into(), json!(cause));
    }
    keys
}

/// Writes the outcome, and after its own keys those of `more`.
pub fn write_result(
    mut out: impl Write,
    instance: &Instance,
    outcome: &Outcome,
    more: &Map<String, Value>,
) -> io::Result<()> {
    let exact = |value: Option<Decimal>| RawValue::from_string(value?.to_string()).ok();
    let number = |cost: Option<Cost>| exact(cost.map(|cost| instance.unit().decimal(cost)));
    let label = |v: usize| instance.label(v).into_owned();
    let colors = |coloring: &Coloring| {
        let colors = coloring.colors().iter().enumerate();
        colors
            .map(|(v, color)| (label(v), json!(color + 1)))
            .collect()
    };
    let size = |size: ModelSize| {
        json!({
            "variables": size.variables,
            "rows": size.rows,
            "nonzeros": size.nonzeros,
        })
    };
    let root_bound = if outcome.status == Status::Infeasible {
        None
    } else {
        outcome.root_bound
    };

    let file = ResultFile {
        version: RESULT_VERSION,
        status: outcome.status.name(),
        rigidity: exact(outcome.exact_rigidity()),
        lower_bound: exact(Some(outcome.exact_lower_bound())),
        gap: outcome.gap(),
        coloring: outcome.coloring.as_ref().map(colors),
        seconds: (outcome.seconds * 1e6).round() / 1e6,
        instance: instance.name(),
        vertices: instance.vertex_count(),
        colors: instance.colors(),
        method: outcome.method,
        seed: outcome.seed,
        threads: outcome.threads,
        stopped: outcome.stopped.name(),
        bound_from: &outcome.bound_from,
        clique: outcome
            .clique
            .as_ref()
            .map(|clique| clique.iter().map(|&v| label(v)).collect()),
        warm_start: number(outcome.warm_start),
        root_bound: number(root_bound),
        nodes: outcome.nodes,
        moves: outcome.moves,
        model: outcome.model.map(size),
        of_rules: of_rules(instance, outcome),
        more,
    };
    serde_json::to_writer_pretty(&mut out, &file)?;
    writeln!(out)
}
