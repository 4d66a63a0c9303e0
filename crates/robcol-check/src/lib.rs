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
mod counts;
mod elimination;
mod enumeration;
mod equal_classes;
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

use std::borrow::Cow;

pub use certificate::{
    Case, Certificate, Claim, Clauses, Core, CountNode, Counter, Cut, Lemma, Node, Part, Row, Rule,
    Step, TooFew, VERSION, Variable,
};
pub use limits::Limits;
use limits::Run;
use robcol_core::search::{CAP_EXPONENTS, Kernel, Mapping, with_whole_costs};
use robcol_core::{Instance, Stop};
use verdict::{Verdict, ensure, refusal};

/// Why a certificate was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The text is not a certificate.
    #[error("not a whole certificate: {0}")]
    Malformed(String),
    /// The format is newer than this checker.
    #[error(
        "the certificate has format version {0}, but this robcol reads up to {VERSION}: use a \
         newer robcol"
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
/// [`Certificate::too_few`] are then proved too, and so is each of [`Certificate::unsuitable`].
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
    let cap_exponent = certificate.cap_exponent;
    ensure(
        cap_exponent.is_none_or(|exponent| CAP_EXPONENTS.contains(&exponent)),
        || "cap_exponent is out of range".into(),
    )?;

    let is_for_signs = certificate.rules && certificate.is_signed();
    ensure(is_for_signs || !instance.has_negative_penalties(), || {
        "it is not for an instance with negative penalties".into()
    })?;

    // What holds for every coloring holds for those that obey the rules, and color costs only add
    // to a rigidity.
    let mut certified = Cow::Borrowed(instance);
    if !certificate.rules && !instance.rules().is_empty() {
        certified = Cow::Owned(instance.clone().without_rules());
    }
    let certified =
        with_whole_costs(&certified, cap_exponent).map_err(|error| refusal(&error.to_string()))?;

    check_header(&certified, certificate)?;
    Run::start(limits, stop, |run| {
        check_claims(&certified, certificate, run)
    })?;

    // A cap has a unit of its own, and so may the instance without its color costs.
    Ok(match certificate.exact_lower_bound() {
        Some(bound) if certified.unit() != instance.unit() => {
            Claim::LowerBound(instance.unit().floor(bound))
        }
        _ => certificate.claim,
    })
}

/// Checks a claim about the kernel of one case, just as the rule [`Rule::Cases`] will. This is for
/// joining a proof in parts, and is no part of the promised interface.
#[doc(hidden)]
pub fn check_case(
    kernel: &Kernel,
    claim: Claim,
    parts: &[Part],
    limits: &Limits,
    stop: &Stop,
) -> Result<(), CheckError> {
    Run::start(limits, stop, |run| {
        parts::check_claim(kernel, 0, claim, parts, run)
    })
}

fn check_header(instance: &Instance, certificate: &Certificate) -> Verdict {
    let stated = (
        certificate.vertices,
        certificate.colors,
        certificate.unit_exponent,
    );
    let actual = (
        instance.vertex_count(),
        instance.colors(),
        instance.unit().exponent(),
    );
    ensure(stated == actual, || {
        format!(
            "it is for another instance: (vertices, colors, unit exponent) are {stated:?} \
             there, and {actual:?} here"
        )
    })?;

    ensure(!certificate.rules || !instance.rules().is_empty(), || {
        "it is for an instance with rules, and this one has none".into()
    })
}

/// Checks the claim, and any proof that another k is too few.
fn check_claims(instance: &Instance, certificate: &Certificate, run: &Run) -> Verdict {
    let plain = plain_form(instance)?;
    if plain.clash(instance).is_some() {
        // No k has a coloring, so every claim is true.
        return Ok(());
    }

    let varies_k = certificate.too_few.is_some() || !certificate.unsuitable.is_empty();
    ensure(!varies_k || !instance.rules().tells_colors_apart(), || {
        "too_few cannot change k where the rules tell colors apart".into()
    })?;
    if let Some(too_few) = &certificate.too_few {
        let graph = instance.without_penalties().without_least_size();
        check_other_k(graph, too_few, run)?;
    }
    for unsuitable in &certificate.unsuitable {
        check_other_k(instance.without_penalties(), unsuitable, run)?;
    }

    parts::check_claim(
        plain.kernel(),
        plain.paid(),
        certificate.claim,
        &certificate.parts,
        run,
    )
}

fn check_other_k(graph: Instance, TooFew { colors, parts }: &TooFew, run: &Run) -> Verdict {
    ensure(*colors > 0, || "too_few needs at least one color".into())?;
    let plain = plain_form(&graph.with_colors(*colors))?;
    parts::check_no_coloring(&plain.kernel().without_penalties(), parts, run)
}

fn plain_form(instance: &Instance) -> Verdict<Mapping> {
    Mapping::of_rules(instance).map_err(|error| refusal(&error.to_string()))
}
