//! `robcol verify`

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::bail;
use robcol::formats::{self, ErrorKind, StatedResult};
use robcol::{
    Certificate, CheckError, CheckLimits, Claim, Cost, Instance, Settings, Status, relative_gap,
};
use serde_json::json;

use crate::arguments::{bytes, positive, seconds, usual_memory_limit};
use crate::exit::Exit;
use crate::input::{Input, InputFlags, in_file, open, shown};
use crate::interrupt;
use crate::output::{print, printable, tell};
use crate::table::percent;

/// A stated number has been through a float, so it may be off by this share.
const FLOAT_ERROR: f64 = 1e-13;
/// A certificate's text may take this fraction of the memory limit. Its parsed form may take twice
/// as much, and so may the tables and lists of the check, which start once the text is gone.
const TEXT_FRACTION: usize = 4;

/// Rescore a coloring from the instance alone, and check a certificate
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol verify instances/exams.json result.json
  robcol verify graph.col timetable.csv -k 8 --certificate proof.json.gz")]
pub struct Verify {
    /// The instance, or - for standard input
    instance: PathBuf,
    /// A result, a table of vertices and colors, or a JSON dictionary
    coloring: PathBuf,
    /// Also check this proof of a lower bound, or of infeasibility
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    /// Give up the check after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Give up a check that needs more memory [default: 4G, or 3/4 of what there is]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory_limit: Option<usize>,
    /// Threads to check with [default: all cores]
    #[arg(long, value_name = "N", value_parser = positive)]
    threads: Option<usize>,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(Default)]
struct Findings {
    rigidity: Option<Cost>,
    proved: Option<Claim>,
    /// A number of colors that the certificate also proves too few.
    too_few: Option<usize>,
    problems: Vec<String>,
}

impl Verify {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut settings = Settings::default();
        settings.stop = interrupt::install(self.time_limit)?;
        settings.threads = self.threads;
        settings.memory_limit = self.memory_limit.unwrap_or_else(usual_memory_limit);
        let problem = self.input.read(&self.instance, &settings)?;
        let stated = problem.read_result(open(&self.coloring)?);
        let mut instance = problem.instance;
        let mut findings = Findings::default();
        let stated = match stated {
            Err(error) if error.kind == ErrorKind::OtherVertices => {
                Err(in_file(&self.coloring, &error).to_string())
            }
            other => Ok(other.map_err(|error| in_file(&self.coloring, &error))?),
        };
        if let Some(path) = &self.certificate {
            let coloring = stated.as_ref().ok().and_then(|stated| stated.coloring.as_ref());
            let certificate = read_certificate(path, &settings)?;
            // With `-k min`, k is the one that the search arrived at.
            if let (Ok(certificate), true) = (&certificate, self.input.asks_for_least()) {
                instance = instance.with_colors(certificate.colors.max(1));
            }
            let rigidity = coloring.and_then(|coloring| instance.rigidity(coloring).ok());
            let checked = |certificate| {
                check(&certificate, &instance, rigidity, &settings).map(|()| certificate)
            };
            match certificate.and_then(checked) {
                Ok(certificate) => {
                    findings.proved = Some(certificate.claim);
                    findings.too_few = certificate.too_few.map(|too_few| too_few.colors);
                }
                Err(error @ CheckError::Stopped) => {
                    tell(format_args!("error: {error}"));
                    return Ok(Exit::Unknown);
                }
                Err(error @ CheckError::OutOfMemory) => {
                    tell(format_args!("error: {error}: raise --memory-limit"));
                    return Ok(Exit::Unknown);
                }
                Err(error @ CheckError::NewerVersion(_)) => bail!("{}: {error}", shown(path)),
                Err(error) => findings
                    .problems
                    .push(format!("{}: the certificate fails: {error}", shown(path))),
            }
        }
        match stated {
            Ok(stated) => findings.compare(&instance, &stated, self.certificate.is_some()),
            Err(problem) => findings.problems.push(problem),
        }
        print(if self.json {
            findings.json(&instance, &problem.input)
        } else {
            findings.text(&instance)
        })?;
        Ok(if findings.problems.is_empty() { Exit::Done } else { Exit::Wrong })
    }
}

fn limits(settings: &Settings) -> CheckLimits {
    let mut limits = CheckLimits::default();
    limits.threads = Some(settings.thread_count());
    limits.memory = 2 * (settings.memory_limit / TEXT_FRACTION);
    limits
}

/// A file that cannot be read is an error; one that is damaged is a certificate that fails.
fn read_certificate(
    path: &Path,
    settings: &Settings,
) -> anyhow::Result<Result<Certificate, CheckError>> {
    let bytes =
        formats::read_bytes_within(open(path)?, (settings.memory_limit / TEXT_FRACTION) as u64);
    let text = bytes
        .and_then(|bytes| bytes.map(|bytes| formats::decode(bytes, &mut Vec::new())).transpose());
    Ok(match text {
        Ok(Some(text)) => Certificate::from_json_within(&text, &limits(settings)),
        Ok(None) => Err(CheckError::OutOfMemory),
        Err(error) if error.kind == ErrorKind::Io => return Err(in_file(path, &error)),
        Err(error) => Err(CheckError::Malformed(error.to_string())),
    })
}

/// `rigidity` is that of a valid coloring, if there is one.
fn check(
    certificate: &Certificate,
    instance: &Instance,
    rigidity: Option<Cost>,
    settings: &Settings,
) -> Result<(), CheckError> {
    // The coloring refutes such a claim at once, where the check could search for long.
    let denies_coloring =
        certificate.too_few.as_ref().is_some_and(|too_few| too_few.colors >= instance.colors());
    let is_refuted = rigidity.is_some_and(|rigidity| match certificate.claim {
        Claim::LowerBound(bound) => bound > rigidity || denies_coloring,
        Claim::Infeasible => true,
    });
    let is_this_instance = (certificate.vertices, certificate.colors, certificate.unit_exponent)
        == (instance.vertex_count(), instance.colors(), instance.unit().exponent());
    if is_refuted && is_this_instance {
        return Err(CheckError::Refused("the coloring is valid, and below what it claims".into()));
    }
    robcol::check_within(instance, certificate, &limits(settings), &settings.stop).map(drop)
}

impl Findings {
    fn bound(&self) -> Option<Cost> {
        match self.proved {
            Some(Claim::LowerBound(bound)) => Some(bound.max(0)),
            _ => None,
        }
    }

    /// The status that has been verified.
    fn status(&self) -> Status {
        match (self.proved, self.rigidity) {
            (Some(Claim::Infeasible), _) => Status::Infeasible,
            (_, Some(rigidity)) => Status::of(rigidity, self.bound().unwrap_or(0)),
            _ => Status::Unknown,
        }
    }

    /// Holds everything that the file states against what has been found.
    fn compare(&mut self, instance: &Instance, stated: &StatedResult, certified: bool) {
        let unit = instance.unit();
        match stated.coloring.as_ref().map(|coloring| instance.rigidity(coloring)) {
            Some(Ok(rigidity)) => self.rigidity = Some(rigidity),
            Some(Err(error)) => return self.problems.push(error.to_string()),
            None if !certified => self.problems.push(
                "the file has no coloring; a proof that there is none needs --certificate".into(),
            ),
            None => {}
        }
        let differs = |&(stated, cost): &(f64, Cost)| {
            (stated - unit.to_f64(cost)).abs() > FLOAT_ERROR * unit.to_f64(cost)
        };
        if let Some((stated, rigidity)) = stated.rigidity.zip(self.rigidity).filter(differs) {
            self.problems.push(format!(
                "the stated rigidity is {stated}, but the coloring's is {}",
                unit.decimal(rigidity)
            ));
        }
        let (ceiling, what) =
            self.bound().map_or((self.rigidity, "its own coloring's rigidity"), |bound| {
                (Some(bound), "what the certificate proves")
            });
        if let Some((stated, ceiling)) = stated
            .lower_bound
            .zip(ceiling)
            .filter(|pair| differs(pair) && pair.0 > unit.to_f64(pair.1))
        {
            self.problems.push(format!(
                "the stated lower bound {stated} is above {what}, {}",
                unit.decimal(ceiling)
            ));
        }
        let proved_needed = self.too_few.map_or(1, |colors| colors.saturating_add(1));
        if let Some(needed) =
            stated.needed_colors.filter(|&needed| self.proved.is_some() && needed > proved_needed)
        {
            self.problems.push(format!("the file states that the graph needs at least {needed} colors, but the certificate proves only {proved_needed}"));
        }
        let claimed = stated.status.as_deref().filter(|&status| {
            status == "infeasible" && self.rigidity.is_some()
                || self.proved.is_some() && ["optimal", "infeasible"].contains(&status)
        });
        if let Some(claimed) = claimed.filter(|&claimed| claimed != self.status().name()) {
            self.problems.push(format!(
                "the stated status is {claimed}, but what is shown is only: {}",
                self.status().name()
            ));
        }
    }

    fn text(&self, instance: &Instance) -> String {
        let unit = instance.unit();
        let mut lines: Vec<_> =
            self.problems.iter().map(|problem| format!("wrong: {}", printable(problem))).collect();
        lines.extend(
            self.rigidity
                .map(|rigidity| format!("valid coloring, rigidity {}", unit.decimal(rigidity))),
        );
        lines.extend(match (self.status(), self.bound()) {
            (Status::Infeasible, _) => {
                Some(format!("proved: no coloring with k = {} exists", instance.colors()))
            }
            (Status::Optimal, Some(bound)) => Some(format!(
                "proved optimal: no coloring has a rigidity below {}",
                unit.decimal(bound)
            )),
            (_, Some(bound)) => {
                let gap = self
                    .rigidity
                    .map(|rigidity| format!(" (gap {})", percent(relative_gap(rigidity, bound))));
                Some(format!(
                    "proved: no coloring has a rigidity below {}{}",
                    unit.decimal(bound),
                    gap.unwrap_or_default()
                ))
            }
            (Status::Feasible, None) if self.problems.is_empty() => {
                Some("optimality was not checked: that needs --certificate".into())
            }
            _ => None,
        });
        lines.extend(
            self.too_few.map(|colors| format!("proved: no coloring with k = {colors} exists")),
        );
        lines.join("\n") + "\n"
    }

    fn json(&self, instance: &Instance, input: &Input) -> String {
        let number = |cost: Option<Cost>| cost.map(|cost| instance.unit().to_f64(cost));
        let findings = json!({
            "valid": self.problems.is_empty(),
            "status": self.status().name(),
            "rigidity": number(self.rigidity),
            "lower_bound": number(self.bound()),
            "certificate_checked": self.proved.is_some(),
            "too_few_colors": self.too_few,
            "problems": self.problems,
            "input": input.json(),
        });
        format!("{findings:#}\n")
    }
}
