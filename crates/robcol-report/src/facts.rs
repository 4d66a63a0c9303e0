//! The lines at the head of a summary or a page.

use robcol::{Capacity, ClassSize, Decimal, LeastColors, Rules, Status, StopReason, Threshold};

use crate::text::{readable, readable_bound};
use crate::{Report, percent};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Digits {
    All,
    Readable,
}

impl Digits {
    fn show(self, value: Decimal) -> Decimal {
        if self == Self::All {
            value
        } else {
            readable(value)
        }
    }
}

/// Titles and values.
pub(crate) fn facts(report: &Report, digits: Digits) -> Vec<(&'static str, String)> {
    let Report {
        problem, outcome, ..
    } = report;
    let instance = report.instance();
    let n = instance.vertex_count();
    let m = instance.edge_count();
    let k = instance.colors();
    let is_infeasible = outcome.status == Status::Infeasible;

    let facts = [
        (
            "instance",
            Some(format!(
                "{} ({n} vertices, {m} edges, k = {k})",
                report.name()
            )),
        ),
        (
            "read as",
            problem.origin.reading.as_ref().map(ToString::to_string),
        ),
        ("rules", rules(instance.rules())),
        ("status", Some(status(report))),
        (
            "claim",
            outcome.is_about_model.then(|| {
                "the status and the bound are about this model, and not the instance".into()
            }),
        ),
        ("next", advice(report)),
        ("least k", problem.least_colors.as_ref().map(least_colors)),
        (
            "threshold",
            problem.threshold.as_ref().map(|own| threshold(own, digits)),
        ),
        (
            "rigidity",
            outcome
                .exact_rigidity()
                .map(|value| digits.show(value).to_string()),
        ),
        ("for colors", color_cost(report, digits)),
        (
            "lower bound",
            (!is_infeasible).then(|| lower_bound(report, digits)),
        ),
        ("gap", outcome.gap().map(percent)),
        (
            "survival",
            problem
                .survival(outcome)
                .map(|chance| survival(report, chance)),
        ),
        ("time", Some(format!("{:.3} s", outcome.seconds))),
    ];
    let warnings = problem
        .origin
        .warnings
        .iter()
        .map(|warning| ("warning", warning.clone()));
    facts
        .into_iter()
        .filter_map(|(title, value)| Some((title, value?)))
        .chain(warnings)
        .collect()
}

/// The part of the rigidity that is paid for colors, if any have a cost.
fn color_cost(report: &Report, digits: Digits) -> Option<String> {
    let rules = report.instance().rules();
    if rules.color_costs.is_empty() {
        return None;
    }
    let cost = rules.color_cost_of(report.outcome.coloring.as_ref()?);
    Some(format!("{} of the rigidity", digits.show(cost)))
}

/// The probabilities that robcol derives from enrolments add up to 1, and so stand for one new
/// conflict. A user's own stand for whatever they were estimated for.
fn survival(report: &Report, chance: f64) -> String {
    let reading = report.problem.origin.reading.as_ref();
    let meaning = if reading.is_some_and(|reading| !reading.head_counts.is_empty()) {
        "the chance that the coloring survives one new conflict; each further one lowers it"
    } else {
        "the chance that no same-colored pair becomes a conflict, by the probabilities given"
    };
    format!("{} ({meaning})", percent(chance))
}

fn status(report: &Report) -> String {
    let outcome = report.outcome;
    let k = report.instance().colors();

    let why = match (outcome.status, outcome.stopped) {
        (Status::Optimal | Status::Infeasible, _) if outcome.is_about_model => {
            "in this model, which may lack some colorings".into()
        }
        (Status::Optimal, _) => return "optimal".into(),
        (Status::Infeasible, _) if let Some(cause) = &outcome.cause => cause.clone(),
        (Status::Infeasible, _) if !report.instance().rules().is_empty() => format!(
            "no coloring with k = {k} keeps the rules, as {} proved",
            outcome.bound_from.join(" and ")
        ),
        (Status::Infeasible, _) => match &outcome.clique {
            Some(clique) => format!(
                "k = {k} is too few, since {} form a clique of {}",
                report.names(clique),
                clique.len()
            ),
            None => format!(
                "no coloring with k = {k} exists, as {} proved",
                outcome.bound_from.join(" and ")
            ),
        },
        (_, StopReason::GapLimit) => "stopped at the gap asked for".into(),
        (_, StopReason::TimeLimit) => "stopped at the time limit".into(),
        (_, StopReason::MemoryLimit) => {
            let option = report.problem.origin.spelling.of("memory_limit", None);
            format!("stopped at the memory limit; {option} raises it")
        }
        (_, StopReason::Cancelled) => "interrupted".into(),
        (Status::Unknown, _) => "no valid coloring was found".into(),
        _ => "not proved optimal".into(),
    };
    format!("{} ({why})", outcome.status.name())
}

/// What there are of each kind, so that a user sees that they were taken in.
fn rules(rules: &Rules) -> Option<String> {
    let counted = |count: usize, one: &str, many: &str| {
        (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { many }))
    };
    let fixed = rules
        .allowed
        .values()
        .filter(|colors| colors.len() == 1)
        .count();

    let parts = [
        rules
            .has_loads()
            .then(|| format!("total size {}", rules.sizes.iter().sum::<u64>())),
        match &rules.capacity {
            Capacity::Unlimited => None,
            Capacity::All(capacity) => Some(format!("capacity {capacity}")),
            Capacity::Each(all) => counted(all.iter().flatten().count(), "capacity", "capacities"),
        },
        class_size(rules.class_size),
        counted(fixed, "vertex fixed", "vertices fixed"),
        counted(
            rules.allowed.len() - fixed,
            "held to some colors",
            "held to some colors",
        ),
        counted(rules.together.len(), "group together", "groups together"),
        counted(rules.color_costs.len(), "color cost", "color costs"),
    ];
    let parts: Vec<_> = parts.into_iter().flatten().collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}

fn class_size(size: ClassSize) -> Option<String> {
    Some(match size {
        ClassSize::Equal => "equal class sizes".into(),
        ClassSize::Between(least, robcol::MAX_VERTICES..) => format!("at least {least} in a class"),
        ClassSize::Between(least, most) if least == most => format!("{most} in each class"),
        ClassSize::Between(least, most) => format!("{least} to {most} in a class"),
        other => format!("at most {} in a class", other.most()?),
    })
}

/// What to try where there is no coloring, unless the rules are at fault or fix k.
fn advice(report: &Report) -> Option<String> {
    let is_proved = report.outcome.status == Status::Infeasible && !report.outcome.is_about_model;
    if !is_proved || report.problem.threshold.is_some() {
        return None;
    }
    let rules = report.instance().rules();
    let is_about_k = !report.outcome.bound_from.contains(&"rules") && !rules.tells_colors_apart();
    is_about_k.then(|| too_few_advice(report))
}

fn too_few_advice(report: &Report) -> String {
    let spelling = report.problem.origin.spelling;
    let least = format!(
        "{} finds the least k that will do",
        spelling.of("colors", Some("min"))
    );
    if report.problem.origin.reading.is_none() {
        return least;
    }
    let clashes = spelling.of("penalty", Some("clashes"));
    format!("{least}, and {clashes} the fewest clashes at this k")
}

fn least_colors(least: &LeastColors) -> String {
    let LeastColors { lower, upper, .. } = least;
    if least.is_proved() {
        format!("{upper} (proved)")
    } else {
        format!("from {lower} to {upper} (not settled; the rest is for k = {upper})")
    }
}

fn threshold(threshold: &Threshold, digits: Digits) -> String {
    let note = if threshold.critical {
        "critical: the least for this k"
    } else {
        "not proved to be the least"
    };
    format!("{} ({note})", digits.show(threshold.value))
}

fn lower_bound(report: &Report, digits: Digits) -> String {
    let outcome = report.outcome;
    let bound = outcome.exact_lower_bound();
    let value = if digits == Digits::All {
        bound.to_string()
    } else if outcome.exact_rigidity() == Some(bound) && readable(bound) > bound {
        // Rounded down, it would look as if there were a gap.
        "the same".into()
    } else {
        readable_bound(bound).to_string()
    };
    if outcome.bound_from.is_empty() {
        return value;
    }
    format!("{value} ({})", outcome.bound_from.join(", "))
}
