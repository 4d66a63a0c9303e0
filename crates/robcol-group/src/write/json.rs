//! An outcome for programs.

use serde_json::{Value, json};

use super::facts;
use crate::columns::{Column, Role, Values};
use crate::outcome::{Answer, Grouping, Outcome, gap};
use crate::problem::Problem;

const VERSION: u64 = 1;

pub(super) fn of(outcome: &Outcome) -> Value {
    let problem = &outcome.problem;
    let grouping = outcome.grouping();
    let groups = |grouping: &Grouping| {
        let groups = problem.groups(&grouping.labels);
        Vec::from_iter(groups.iter().map(|members| facts::names(problem, members)))
    };

    let mut all = json!({
        "version": VERSION,
        "status": outcome.status().name(),
        "groups": grouping.map(groups),
        "diversity": grouping.map(|own| own.diversity),
        "bound": grouping.map(|own| own.bound),
        "gap": grouping.map(|own| gap(own.diversity, own.bound)),
        "labels": grouping.map(|own| Vec::from_iter(own.labels.iter().map(|label| label + 1))),
        "alike": problem.alike,
        "seconds": (outcome.seconds * 1e6).round() / 1e6,
        "columns": problem.columns.iter().map(column).collect::<Value>(),
    });
    if !problem.group_names.is_empty() {
        all["group_names"] = json!(problem.group_names);
    }
    match &outcome.answer {
        Answer::Grouping(grouping) => add_misses(&mut all, problem, grouping),
        Answer::Conflict(rules) => {
            all["conflict"] = rules
                .iter()
                .map(|rule| facts::rule(problem, rule))
                .collect()
        }
        Answer::Unknown => {}
    }
    all
}

fn add_misses(all: &mut Value, problem: &Problem, grouping: &Grouping) {
    let preferences = &problem.preferences;
    let labels = &grouping.labels;
    let pair = |u: usize, v: usize| json!(facts::names(problem, &[u, v]));

    all["unmet_wishes"] = preferences
        .unmet_wishes(labels)
        .map(|wish| pair(wish.by, wish.with))
        .collect();
    all["repeated_partners"] = preferences
        .repeats(labels)
        .map(|((u, v), _)| pair(u, v))
        .collect();
    all["misses"] = preferences.misses(labels).into();
    all["least_misses"] = grouping.least_misses.into();
}

fn column(column: &Column) -> Value {
    let role = match &column.role {
        Role::Name => "name",
        Role::Identifier => "identifier",
        Role::Trait(own) if matches!(own.values, Values::Numbers { .. }) => "number",
        Role::Trait(_) => "category",
        Role::Wishes => "wishes",
        Role::Apart => "apart",
        Role::Unused(_) => "unused",
    };

    let mut keys = json!({"heading": column.title, "role": role});
    if let Some(own) = column.as_trait() {
        keys["weight"] = own.weight.into();
        keys["empty_cells"] = own.empty_cells.into();
    }
    if let Some(reason) = facts::why_unused(&column.role) {
        keys["reason"] = reason.into();
    }
    keys
}
