//! What [`robcol::verify`] has found.

use robcol::{Decimal, Findings, Status};
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::{origin, percent, printable};

/// A line for each thing that is wrong, and for each that has been shown.
pub fn text(findings: &Findings) -> String {
    let wrong = |problem: &String| format!("wrong: {}", printable(problem));
    let mut lines: Vec<_> = findings.problems.iter().map(wrong).collect();
    if let Some(rigidity) = findings.rigidity {
        lines.push(format!("valid coloring, rigidity {rigidity}"));
    }
    lines.extend(proved(findings));
    if let Some(colors) = findings.too_few_colors {
        lines.push(no_coloring(findings, colors));
    }
    if let Some(threshold) = findings.threshold {
        lines.push(format!(
            "checked at the threshold {threshold}, which is not proved here to be the least"
        ));
    }
    if let Some(reading) = &findings.coloring_reading {
        lines.push(format!(
            "the coloring was read as: {}",
            printable(&reading.to_string())
        ));
    }
    lines.join("\n") + "\n"
}

fn no_coloring(findings: &Findings, colors: usize) -> String {
    let end = if findings.has_rules {
        "keeps the rules"
    } else {
        "exists"
    };
    format!("proved: no coloring with k = {colors} {end}")
}

fn proved(findings: &Findings) -> Option<String> {
    Some(match (findings.status, findings.lower_bound) {
        (Status::Infeasible, _) => no_coloring(findings, findings.colors),
        (Status::Optimal, Some(bound)) => {
            format!("proved optimal: no coloring has a rigidity below {bound}")
        }
        (_, Some(bound)) => {
            let gap = findings.gap().map(|gap| format!(" (gap {})", percent(gap)));
            format!(
                "proved: no coloring has a rigidity below {bound}{}",
                gap.unwrap_or_default()
            )
        }
        (Status::Feasible, None) if findings.is_valid() => {
            let option = findings.origin.spelling.of("certificate", None);
            format!("optimality was not checked: that needs {option}")
        }
        _ => return None,
    })
}

/// The keys of [`json`], in their order. Costs have all their digits, as in a result.
#[derive(Serialize)]
struct Keys<'a> {
    valid: bool,
    status: &'static str,
    rigidity: Option<Box<RawValue>>,
    lower_bound: Option<Box<RawValue>>,
    certificate_checked: bool,
    too_few_colors: Option<usize>,
    problems: &'a [String],
    input: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    threshold: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    coloring_input: Option<Value>,
}

/// The number as a float is written, with `.0` after a whole one, unless that would lose digits.
fn exact(value: Decimal) -> Option<Box<RawValue>> {
    let float = json!(value.to_f64()).to_string();
    let is_exact = float.parse() == Ok(value);
    RawValue::from_string(if is_exact { float } else { value.to_string() }).ok()
}

/// The same as one object.
pub fn json(findings: &Findings) -> String {
    let keys = Keys {
        valid: findings.is_valid(),
        status: findings.status.name(),
        rigidity: findings.rigidity.and_then(exact),
        lower_bound: findings.lower_bound.and_then(exact),
        certificate_checked: findings.certificate_checked,
        too_few_colors: findings.too_few_colors,
        problems: &findings.problems,
        input: origin::json(&findings.origin),
        threshold: findings.threshold.map(Decimal::to_f64),
        coloring_input: findings
            .coloring_reading
            .as_ref()
            .map(origin::coloring_json),
    };
    serde_json::to_string_pretty(&keys).unwrap_or_default() + "\n"
}
