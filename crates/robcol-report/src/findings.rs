//! What [`robcol::verify`] has found.

use robcol::{Decimal, Findings, Status};
use serde_json::json;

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
    lines.join("\n") + "\n"
}

fn no_coloring(findings: &Findings, colors: usize) -> String {
    let end = if findings.has_rules { "keeps the rules" } else { "exists" };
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
            format!("proved: no coloring has a rigidity below {bound}{}", gap.unwrap_or_default())
        }
        (Status::Feasible, None) if findings.is_valid() => {
            let option = findings.origin.spelling.of("certificate", None);
            format!("optimality was not checked: that needs {option}")
        }
        _ => return None,
    })
}

/// The same as one object.
pub fn json(findings: &Findings) -> String {
    let mut all = json!({
        "valid": findings.is_valid(),
        "status": findings.status.name(),
        "rigidity": findings.rigidity.map(Decimal::to_f64),
        "lower_bound": findings.lower_bound.map(Decimal::to_f64),
        "certificate_checked": findings.certificate_checked,
        "too_few_colors": findings.too_few_colors,
        "problems": findings.problems,
        "input": origin::json(&findings.origin),
    });
    if let Some(threshold) = findings.threshold {
        all["threshold"] = threshold.to_f64().into();
    }
    format!("{all:#}\n")
}
