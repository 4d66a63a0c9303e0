//! Certificates of lower bounds and of infeasibility, and their checker.
//!
//! The checker believes nothing in a certificate: it recomputes every bound from the instance, in
//! integers that refuse to overflow. It shares no search code with the solver, and has no floats.
//! `docs/certificates.md` specifies the format and argues why each rule is sound.

#![forbid(unsafe_code)]
#![deny(clippy::arithmetic_side_effects, clippy::float_arithmetic)]

mod balance;
mod branching;
mod cases;
mod certificate;
mod clauses;
mod elimination;
mod enumeration;
mod exact;
mod factored;
mod limits;
mod outline;
mod overfull;
mod parts;
mod reduced;
mod semidefinite;
mod shape;
mod tree;
mod verdict;

pub use certificate::{
    Case, Certificate, Claim, Clauses, Core, Counter, Cut, Lemma, Node, Part, Row, Rule, Step,
    TooFew, VERSION, Variable,
};
pub use limits::Limits;
use limits::Run;
use robcol_core::{Cost, Instance, Plain, Stop};
use verdict::{Verdict, ensure, refusal};

/// Every penalty and every rigidity is within these powers of ten.
const CAP_EXPONENTS: std::ops::RangeInclusive<i32> = -300..=300;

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
    /// A step that fails.
    #[error("{0}")]
    Refused(String),
    /// The check was stopped, and says nothing either way.
    #[error("the check was stopped before its end")]
    Stopped,
    /// The check needs more memory than it may take, and says nothing either way.
    #[error("the check needs more memory than its limit")]
    OutOfMemory,
}

/// Checks the certificate against the instance, within the default [`Limits`], and returns what it
/// proves, in the instance's unit. Its [`Certificate::exact_lower_bound`] and
/// [`Certificate::too_few`] are then proved too.
pub fn check(
    instance: &Instance,
    certificate: &Certificate,
    stop: &Stop,
) -> Result<Claim, CheckError> {
    check_within(instance, certificate, &Limits::default(), stop)
}

/// [`check`], with limits of the caller's choice. A limit on time is a deadline of `stop`.
pub fn check_within(
    instance: &Instance,
    certificate: &Certificate,
    limits: &Limits,
    stop: &Stop,
) -> Result<Claim, CheckError> {
    let Some(exponent) = certificate.cap_exponent else {
        Run::start(limits, stop, |run| check_claim(&instance.rounded(), certificate, run))?;
        return Ok(certificate.claim);
    };
    ensure(CAP_EXPONENTS.contains(&exponent), || "cap_exponent is out of range".into())?;
    let capped = instance.capped(exponent).map_err(|error| refusal(&error.to_string()))?;
    Run::start(limits, stop, |run| check_claim(&capped.rounded(), certificate, run))?;
    Ok(match certificate.exact_lower_bound() {
        Some(bound) => Claim::LowerBound(instance.unit().floor(bound)),
        None => Claim::Infeasible,
    })
}

/// Checks a claim about the instance of one case, just as the rule [`Rule::Cases`] will. That instance's
/// only rule is a class limit. This is for joining a proof in parts, and is no part of the promised interface.
#[doc(hidden)]
pub fn check_case(
    instance: &Instance,
    claim: Claim,
    parts: &[Part],
    limits: &Limits,
    stop: &Stop,
) -> Result<(), CheckError> {
    Run::start(limits, stop, |run| parts::check_claim(instance, 0, claim, parts, run))
}

fn check_claim(instance: &Instance, certificate: &Certificate, run: &Run) -> Verdict {
    let stated = (certificate.vertices, certificate.colors, certificate.unit_exponent);
    let actual = (instance.vertex_count(), instance.colors(), instance.unit().exponent());
    ensure(stated == actual, || {
        format!(
            "it is for another instance: (vertices, colors, unit exponent) are {stated:?} there, and {actual:?} here"
        )
    })?;
    if instance.rules().is_empty() {
        ensure(!certificate.rules, || {
            "it is for an instance with rules, and this one has none".into()
        })?;
        return check_parts(instance, 0, certificate, run);
    } else if !certificate.rules {
        // What holds for every coloring holds for those that obey the rules.
        return check_parts(&instance.clone().without_rules(), 0, certificate, run);
    }
    let plain = Plain::new(instance).map_err(|error| refusal(&error.to_string()))?;
    if plain.clash.is_some() {
        // No k has a coloring, so every claim is true.
        return Ok(());
    }
    ensure(certificate.too_few.is_none() || !instance.rules().tells_colors_apart(), || {
        "too_few cannot change k where the rules tell colors apart".into()
    })?;
    check_parts(&plain.instance, plain.paid, certificate, run)
}

/// Every coloring costs `paid` more than it does in `instance`, whose only rule is a class limit.
fn check_parts(instance: &Instance, paid: Cost, certificate: &Certificate, run: &Run) -> Verdict {
    if let Some(TooFew { colors, parts }) = &certificate.too_few {
        ensure(*colors > 0, || "too_few needs at least one color".into())?;
        parts::check_no_coloring(&instance.without_penalties().with_colors(*colors), parts, run)?;
    }
    parts::check_claim(instance, paid, certificate.claim, &certificate.parts, run)
}
