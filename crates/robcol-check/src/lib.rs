//! Certificates of lower bounds and of infeasibility, and their checker.
//!
//! The checker believes nothing in a certificate: it recomputes every bound from the instance, in
//! integers that refuse to overflow. It shares no search code with the solver, and has no floats.
//! `docs/certificates.md` specifies the format and argues why each rule is sound.

#![forbid(unsafe_code)]
#![deny(clippy::arithmetic_side_effects, clippy::float_arithmetic)]

mod balance;
mod certificate;
mod enumeration;
mod exact;
mod semidefinite;
mod stable_sets;
mod tree;

pub use certificate::{Certificate, Claim, Part, Rule, Step, VERSION};
use exact::{Exact, Verdict, ensure};
use robcol_core::{Cost, Instance, Stop};

/// Why a certificate was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The text is not a certificate.
    #[error("not a whole certificate: {0}")]
    Malformed(String),
    /// The format is newer than this checker.
    #[error(
        "the certificate has format version {0}, but this robcol reads up to {VERSION}: use a newer robcol"
    )]
    NewerVersion(u64),
    /// The first step that fails.
    #[error("{0}")]
    Refused(String),
    /// The check was stopped, and says nothing either way.
    #[error("the check was stopped before its end")]
    Stopped,
}

/// Checks the certificate against the instance, and returns what it proves.
pub fn check(
    instance: &Instance,
    certificate: &Certificate,
    stop: &Stop,
) -> Result<Claim, CheckError> {
    match check_claim(instance, certificate, stop) {
        Ok(()) => Ok(certificate.claim),
        Err(_) if stop.is_raised() => Err(CheckError::Stopped),
        Err(reason) => Err(CheckError::Refused(reason)),
    }
}

fn check_claim(instance: &Instance, certificate: &Certificate, stop: &Stop) -> Verdict {
    // The header only gives a clearer message: no rule below relies on it.
    let stated = (certificate.vertices, certificate.colors, certificate.unit_exponent);
    let actual = (instance.vertex_count(), instance.colors(), instance.unit().exponent());
    ensure(stated == actual, || {
        format!(
            "it is for another instance: (vertices, colors, unit exponent) are {stated:?} there, and {actual:?} here"
        )
    })?;
    let parts = &certificate.parts;
    let check_parts = |instance: &Instance| {
        parts.iter().zip(1usize..).try_for_each(|(part, number)| {
            check_part(instance, part, stop).map_err(|reason| format!("part {number}: {reason}"))
        })
    };
    match certificate.claim {
        // Without penalties every coloring costs 0, so a positive bound leaves no coloring.
        Claim::Infeasible => {
            ensure(parts.iter().any(|part| part.bound > 0), || {
                "no part has a positive bound".into()
            })?;
            check_parts(&instance.without_penalties())
        }
        Claim::LowerBound(claimed) => {
            let total = Exact::sum(parts.iter().map(|part| part.bound.into())).get()?;
            ensure(total >= claimed.into(), || {
                format!("the parts' bounds add up to {total}, not to the claimed {claimed}")
            })?;
            check_parts(instance)?;
            check_no_shared_penalty(instance, parts, stop)
        }
    }
}

/// Bounds of parts may be added only if no penalty is counted twice.
fn check_no_shared_penalty(instance: &Instance, parts: &[Part], stop: &Stop) -> Verdict {
    let mut parts_of = vec![Vec::new(); instance.vertex_count()];
    for (part, number) in parts.iter().zip(1usize..) {
        part.vertices.iter().for_each(|&v| parts_of[v].push(number));
    }
    for (v, mine) in parts_of.iter().enumerate().filter(|(_, mine)| mine.len() > 1) {
        exact::poll(stop)?;
        for (u, _) in instance.penalized(v) {
            let mut shared = mine.iter().filter(|number| parts_of[u].binary_search(number).is_ok());
            if let (Some(a), Some(b)) = (shared.next(), shared.next()) {
                let (u, v) = (instance.label(u), instance.label(v));
                return Err(format!("parts {a} and {b} both count the penalty of {u} and {v}"));
            }
        }
    }
    Ok(())
}

/// Checks that every valid coloring of the part's vertices costs at least the part's bound.
fn check_part(instance: &Instance, part: &Part, stop: &Stop) -> Verdict {
    exact::poll(stop)?;
    let increasing = part.vertices.is_sorted_by(|u, v| u < v);
    let in_range = part.vertices.last().is_some_and(|&v| v < instance.vertex_count());
    ensure(increasing && in_range, || {
        "its vertices are none, out of order or out of range".into()
    })?;
    let (instance, bound): (_, Cost) = (&instance.induced(&part.vertices), part.bound);
    match &part.rule {
        Rule::Clique => {
            let (n, k) = (instance.vertex_count(), instance.colors());
            ensure(n > k, || format!("a clique of {n} vertices does not rule out {k} colors"))?;
            let complete = (0..n).all(|v| instance.neighbors(v).len() == n.saturating_sub(1));
            ensure(complete, || "its vertices are not a clique".into())
        }
        Rule::Balance { weights, numerator, denominator, level, confined } => balance::check(
            instance,
            bound,
            weights,
            (*numerator, *denominator),
            *level,
            confined,
            stop,
        ),
        Rule::Semidefinite { vectors, exponent } => {
            semidefinite::check(instance, bound, vectors, *exponent, stop)
        }
        Rule::Enumeration { order } => enumeration::check(instance, bound, order, stop),
        Rule::Tree { exponent, steps } => tree::check(instance, bound, *exponent, steps, stop),
    }
}
