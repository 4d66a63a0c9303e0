//! What a result states, held against what has been verified.

use robcol_core::{Decimal, Instance};
use robcol_formats::StatedResult;

use super::Findings;

/// A stated number has been through a float, so it may be off by this share.
const FLOAT_ERROR: f64 = 1e-13;
/// Results of version 1 may state the rigidity by the rounded penalties. That is accepted within
/// the share that `optimal` tolerates.
const ROUNDING_ERROR: f64 = 1e-8;

pub(super) fn contradicted(
    stated: &StatedResult,
    instance: &Instance,
    findings: &Findings,
) -> impl Iterator<Item = String> {
    let all = [
        rigidity(stated, instance, findings),
        lower_bound(stated, findings),
        needed_colors(stated, findings),
        status(stated, findings),
    ];
    all.into_iter().flatten()
}

fn agrees(stated: f64, actual: Decimal) -> bool {
    (stated - actual.to_f64()).abs() <= FLOAT_ERROR * actual.abs().to_f64()
}

fn rigidity(stated: &StatedResult, instance: &Instance, findings: &Findings) -> Option<String> {
    let (value, actual) = stated.rigidity.zip(findings.rigidity)?;
    let rounded = instance
        .unit()
        .decimal(instance.rigidity(stated.coloring.as_ref()?).ok()?);
    let is_right =
        agrees(value, actual) || agrees(value, rounded) && actual.gap_to(rounded) < ROUNDING_ERROR;
    (!is_right).then(|| format!("the stated rigidity is {value}, but the coloring's is {actual}"))
}

fn lower_bound(stated: &StatedResult, findings: &Findings) -> Option<String> {
    let (ceiling, what) = match findings.lower_bound {
        Some(bound) => (bound, "what the certificate proves"),
        None => (findings.rigidity?, "its own coloring's rigidity"),
    };
    let value = stated.lower_bound?;
    (value > ceiling.to_f64() && !agrees(value, ceiling))
        .then(|| format!("the stated lower bound {value} is above {what}, {ceiling}"))
}

fn needed_colors(stated: &StatedResult, findings: &Findings) -> Option<String> {
    let needed = stated.needed_colors?;
    let proved = findings
        .too_few_colors
        .map_or(1, |colors| colors.saturating_add(1));
    (findings.certificate_checked && needed > proved).then(|| {
        format!(
            "the file states that the graph needs at least {needed} colors, but the certificate \
             proves only {proved}"
        )
    })
}

fn status(stated: &StatedResult, findings: &Findings) -> Option<String> {
    let claimed = stated.status.as_deref()?;
    let shown = findings.status.name();
    let can_be_judged = match claimed {
        "infeasible" => findings.certificate_checked || findings.rigidity.is_some(),
        "optimal" => findings.certificate_checked,
        _ => false,
    };
    (can_be_judged && claimed != shown)
        .then(|| format!("the stated status is {claimed}, but what is shown is only: {shown}"))
}
