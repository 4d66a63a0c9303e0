//! Checking a result from the instance alone: its coloring, its certificate, and all that it
//! states.

mod evidence;
mod statements;
mod threshold;

use robcol_check::{Certificate, CheckError, Claim};
use robcol_core::{Coloring, ColoringError, Decimal, Instance, Status};
use robcol_formats::{ColoringReading, StatedResult};

pub use self::evidence::Evidence;
use crate::source::{Data, with_colors_of};
use crate::{Colors, Error, Origin, Settings, Source};

/// Findings list this many broken edges, and as many broken rules.
const MAX_LISTED: usize = 100;

/// What [`verify`] has established, and what it has found wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// The status that has been verified. Without a certificate, only a rigidity of 0 is optimal.
    pub status: Status,
    /// The coloring's rigidity, if it is valid.
    pub rigidity: Option<Decimal>,
    /// The lower bound that the certificate proves.
    pub lower_bound: Option<Decimal>,
    /// Whether there is a certificate, and it holds.
    pub certificate_checked: bool,
    /// The k that all this is for.
    pub colors: usize,
    /// Whether the instance has rules, which all this is subject to.
    pub has_rules: bool,
    /// Another number of colors, which the certificate proves too few.
    pub too_few_colors: Option<usize>,
    /// For distances, the threshold that all this is for.
    pub threshold: Option<Decimal>,
    /// What is wrong. That includes the first 100 broken edges, and the first 100 broken rules.
    pub problems: Vec<String>,
    /// Where the instance came from.
    pub origin: Origin,
    /// How the coloring was read, if it came from a table.
    pub coloring_reading: Option<ColoringReading>,
}

impl Findings {
    /// Whether nothing is wrong.
    pub fn is_valid(&self) -> bool {
        self.problems.is_empty()
    }

    /// The gap between the coloring and the proved bound.
    pub fn gap(&self) -> Option<f64> {
        Some(self.rigidity?.gap_to(self.lower_bound?))
    }
}

/// Rescores the coloring, checks the certificate, and holds what the result states against both.
/// What is wrong is among the findings. An error, such as a check that reached a limit of
/// `settings`, says nothing either way.
///
/// Neither the least k nor a threshold is searched for: they are those of the certificate and the
/// result.
///
/// ```
/// use robcol::{Evidence, Settings, Status, formats::Gnp};
///
/// let instance = Gnp::new(20, 7).generate()?;
/// let (outcome, certificate) = robcol::certify(&instance, &Settings::default(), |_| {})?;
/// let evidence = Evidence::from(&outcome).with_certificate(certificate);
/// let findings = robcol::verify(instance.into(), &evidence, &Settings::default())?;
/// assert!(findings.is_valid() && findings.status == Status::Optimal);
/// # Ok::<(), robcol::Error>(())
/// ```
pub fn verify(source: Source, evidence: &Evidence, settings: &Settings) -> Result<Findings, Error> {
    settings.validate()?;
    let settings = settings.with_clock_started();
    let stated = evidence.result.as_ref().ok();
    let certificate = evidence
        .certificate
        .as_ref()
        .and_then(|read| read.as_ref().ok());
    let coloring = stated.and_then(|stated| stated.coloring.as_ref());
    let clusters = source.number_of_clusters();

    let mut problems = Vec::new();
    let (instance, threshold) = match (source.data, certificate) {
        (Data::Instance(instance), Some(proof)) if source.colors == Some(Colors::Least) => {
            (instance.with_colors(proof.colors), None)
        }
        (Data::Instance(instance), None) if source.colors == Some(Colors::Least) => {
            (with_colors_of(instance, coloring), None)
        }
        (Data::Instance(instance), _) => (instance, None),
        (
            Data::Distances {
                distances,
                threshold,
            },
            _,
        ) => {
            let colors = clusters?;
            let value = threshold.unwrap_or_else(|| threshold::of_result(&distances, stated));
            problems.extend(threshold::refute_critical(
                &distances, colors, stated, &settings,
            )?);
            (distances.instance(value, colors)?, Some(value))
        }
    };

    source.origin.check_signs(&instance)?;
    let rigidity = coloring.and_then(|coloring| instance.exact_rigidity(coloring).ok());
    let proved = match &evidence.certificate {
        None => None,
        Some(read) => {
            let read = read.as_ref().map_err(Clone::clone);
            match read.and_then(|proof| check(proof, &instance, rigidity, &settings)) {
                Ok(proof) => Some(proof),
                Err(error @ (CheckError::Refused(_) | CheckError::Malformed(_))) => {
                    let name = evidence
                        .certificate_name
                        .as_ref()
                        .map(|name| format!("{name}: "));
                    problems.push(format!(
                        "{}the certificate fails: {error}",
                        name.unwrap_or_default()
                    ));
                    None
                }
                Err(undecided) => return Err(undecided.into()),
            }
        }
    };

    let lower_bound = proved.and_then(Certificate::exact_lower_bound);
    let mut findings = Findings {
        status: match (proved.map(|proof| proof.claim), rigidity) {
            (Some(Claim::Infeasible), _) => Status::Infeasible,
            (_, Some(rigidity)) => instance.status(
                rigidity,
                lower_bound.unwrap_or_else(|| instance.exact_rigidity_floor()),
            ),
            _ => Status::Unknown,
        },
        rigidity,
        lower_bound,
        certificate_checked: proved.is_some(),
        colors: instance.colors(),
        has_rules: !instance.rules().is_empty(),
        too_few_colors: proved.and_then(too_few_colors),
        threshold,
        problems,
        origin: source.origin,
        coloring_reading: stated.and_then(|stated| stated.reading.clone()),
    };

    let wrong = match &evidence.result {
        Ok(stated) => wrong_in(stated, &instance, &findings, evidence.certificate.is_some()),
        Err(problem) => vec![problem.clone()],
    };
    findings.problems.extend(wrong);
    Ok(findings)
}

/// The greatest k up to which the certificate shows every one to have no coloring.
fn too_few_colors(certificate: &Certificate) -> Option<usize> {
    let mut colors = certificate
        .too_few
        .as_ref()
        .map_or(0, |too_few| too_few.colors);
    let is_unsuitable = |k: usize| certificate.unsuitable.iter().any(|proof| proof.colors == k);
    while colors < usize::MAX && is_unsuitable(colors + 1) {
        colors += 1;
    }
    (colors > 0).then_some(colors)
}

fn wrong_in(
    stated: &StatedResult,
    instance: &Instance,
    findings: &Findings,
    has_certificate: bool,
) -> Vec<String> {
    let mut wrong = Vec::new();
    match &stated.coloring {
        Some(coloring) if findings.rigidity.is_none() => return violations(instance, coloring),
        None if !has_certificate => wrong.push(format!(
            "the result has no coloring; a proof that there is none needs {}",
            findings.origin.spelling.of("certificate", None)
        )),
        _ => {}
    }
    wrong.extend(statements::contradicted(stated, instance, findings));
    wrong
}

/// Each broken edge and rule, up to a limit for each of the two, and how many more there are.
fn violations(instance: &Instance, coloring: &Coloring) -> Vec<String> {
    let mut listed = Vec::new();
    let mut edges = 0;
    let mut rules = 0;
    for violation in instance.violations(coloring) {
        let is_edge = matches!(violation, ColoringError::Conflict { .. });
        let count = if is_edge { &mut edges } else { &mut rules };
        *count += 1;
        if *count > MAX_LISTED {
            continue;
        }
        listed.push(match violation {
            // The first says how many there are.
            ColoringError::Conflict { u, v, .. } if edges > 1 => {
                format!("{u} and {v} have the same color, but an edge joins them")
            }
            other => other.to_string(),
        });
    }

    for (count, what) in [(edges, "edges"), (rules, "rules")] {
        if count > MAX_LISTED {
            listed.push(format!(
                "{count} {what} are broken, and only the first {MAX_LISTED} are listed"
            ));
        }
    }
    listed
}

/// `rigidity` is that of a valid coloring, if there is one.
fn check<'a>(
    certificate: &'a Certificate,
    instance: &Instance,
    rigidity: Option<Decimal>,
    settings: &Settings,
) -> Result<&'a Certificate, CheckError> {
    // The coloring refutes such a claim at once, where the check could search for long.
    let denies_colors = certificate
        .too_few
        .as_ref()
        .is_some_and(|too_few| too_few.colors >= instance.colors());
    let is_refuted = rigidity.is_some_and(|rigidity| {
        denies_colors
            || certificate
                .exact_lower_bound()
                .is_none_or(|bound| bound > rigidity)
    });
    if is_refuted && certificate.is_for(instance) {
        return Err(CheckError::Refused(
            "the coloring is valid, and below what it claims".into(),
        ));
    }
    robcol_check::check_within(
        instance,
        certificate,
        &evidence::limits(settings),
        &settings.stop,
    )?;
    Ok(certificate)
}
