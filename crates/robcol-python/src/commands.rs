//! One function for each of the package's that does work. `keywords` are those of
//! `options::settings`.

use std::collections::HashMap;
use std::time::Duration;

use pyo3::prelude::*;
use robcol::formats::ErrorKind;
use robcol::model::Cuts;
use robcol::{BoundSettings, Coloring, Evidence, Problem, Settings, SweepProgress};
use robcol_report::bounds::{Property, Row};
use robcol_report::{Style, findings, work};
use serde::Deserialize;
use serde_json::Map;

use crate::errors::raised;
use crate::options::{self, VariantKeywords, choice};
use crate::solved::Solved;
use crate::source::Source;
use crate::waiting::{Waited, wait, wait_for_whole};

/// The time for each instance's bounds, if there is no limit.
const DEFAULT_BOUNDS_TIME: Duration = Duration::from_secs(60);

/// The text of each kind of file, by its extension.
type Rendered = HashMap<&'static str, String>;

fn in_every_style(render: impl Fn(Style) -> String) -> Rendered {
    Style::EXTENSIONS
        .iter()
        .map(|&(extension, style)| (extension, render(style)))
        .collect()
}

pub fn settled(source: &Source, settings: &Settings) -> PyResult<Problem> {
    source
        .0
        .clone()
        .problem(settings)
        .and_then(Problem::settled)
        .map_err(raised)
}

/// Its colors keep their numbers where the rules tell them apart.
pub fn coloring(rules: Option<&robcol::Rules>, colors: Vec<usize>) -> Coloring {
    if rules.is_some_and(robcol::Rules::tells_colors_apart) {
        Coloring::numbered(colors)
    } else {
        Coloring::new(colors)
    }
}

#[pyfunction]
pub fn solve(
    py: Python,
    source: &Source,
    keywords: &str,
    start: Option<Vec<usize>>,
    certify: bool,
    tick: Option<Py<PyAny>>,
) -> PyResult<Waited<Solved>> {
    let mut settings = options::settings(keywords)?;
    settings.start = start.map(|colors| coloring(source.0.rules(), colors));
    if certify {
        settings.method.can_certify().map_err(raised)?;
    }

    wait(py, &settings.stop, tick, |reporter| {
        let problem = source
            .0
            .clone()
            .problem_with_progress(&settings, certify, |_| {})
            .map_err(raised)?;
        let colors = problem.instance.colors();
        let solution = problem
            .solve(&settings, certify, |snapshot| {
                reporter.report(colors, snapshot)
            })
            .map_err(raised)?;

        let mut certificate = None;
        if let Some(proof) = &solution.certificate {
            proof.write_json(certificate.insert(Vec::new()))?;
        }
        let work = work::json(&solution.outcome, problem.instance.unit());
        let more = Map::from_iter([("work".into(), work)]);
        Ok(Solved {
            problem,
            outcome: solution.outcome,
            more,
            certificate,
        })
    })
}

/// A result's file, each vertex's color, or why there is no color for each.
#[derive(FromPyObject)]
pub struct Stated {
    file: Option<Vec<u8>>,
    colors: Option<Vec<usize>>,
    problem: Option<String>,
}

impl Stated {
    /// `keywords` say how to read the file, and come before those that the instance was read with.
    fn evidence(self, source: &Source, keywords: &str) -> PyResult<Evidence> {
        if let Some(colors) = self.colors {
            return Ok(Coloring::new(colors).into());
        }

        let given = options::read_options(keywords)?;
        let mut options = source.0.result_options();
        options
            .columns
            .retain(|old| given.columns.iter().all(|new| new.role != old.role));
        options.columns.extend(given.columns);
        options.filters.extend(given.filters);
        options.sheet = given.sheet.or(options.sheet);

        match self
            .file
            .map(|file| source.0.read_result_with(&*file, &options))
        {
            Some(Ok(stated)) => Ok(stated.into()),
            Some(Err(error)) if error.kind == ErrorKind::OtherVertices => {
                Ok(Evidence::wrong(error.to_string()))
            }
            Some(Err(error)) => Err(raised(error)),
            None => Ok(Evidence::wrong(self.problem.unwrap_or_default())),
        }
    }
}

/// The findings as JSON and as text, and the rigidity and the bound with all their digits.
#[pyfunction]
pub fn verify(
    py: Python,
    source: &Source,
    keywords: &str,
    stated: Stated,
    reading: &str,
    certificate: Option<&[u8]>,
) -> PyResult<(String, String, [Option<String>; 2])> {
    let settings = options::settings(keywords)?;
    wait_for_whole(py, &settings.stop, || {
        let mut evidence = stated.evidence(source, reading)?;
        if let Some(file) = certificate {
            evidence = evidence
                .with_certificate_file(file, None, &settings)
                .map_err(raised)?;
        }
        let found = robcol::verify(source.0.clone(), &evidence, &settings).map_err(raised)?;
        let exact = [found.rigidity, found.lower_bound].map(|value| Some(value?.to_string()));
        Ok((findings::json(&found), findings::text(&found), exact))
    })
}

#[derive(Deserialize)]
struct BoundKeywords {
    only: Option<Vec<String>>,
    root_cuts: bool,
    cuts: Vec<String>,
    /// One for each instance.
    variants: Vec<VariantKeywords>,
    /// The properties to group by, if a summary is wanted.
    summary: Option<Vec<String>>,
}

impl BoundKeywords {
    fn settings(&self, variant: &VariantKeywords, limits: &Settings) -> PyResult<BoundSettings> {
        let mut settings = BoundSettings::within(limits);
        settings.root_cuts = self.root_cuts;
        settings.cuts = Cuts::named(&self.cuts).map_err(raised)?;
        settings.orders = variant.orders()?;
        settings.without.clone_from(&variant.without);
        if let Some(names) = &self.only {
            let bound =
                |name: &String| choice("only", name, robcol::Bound::ALL, robcol::Bound::name);
            settings.bounds = names.iter().map(bound).collect::<PyResult<_>>()?;
        }
        Ok(settings)
    }
}

#[pyfunction]
pub fn bounds(
    py: Python,
    sources: Vec<Py<Source>>,
    keywords: &str,
    wanted: &str,
) -> PyResult<Waited<Rendered>> {
    let limits = options::settings(keywords)?;
    let wanted: BoundKeywords = options::parse(wanted)?;
    let property = |name: &String| choice("by", name, Property::ALL, Property::name);
    let by: Vec<_> = wanted
        .summary
        .iter()
        .flatten()
        .map(property)
        .collect::<PyResult<_>>()?;

    wait(py, &limits.stop, None, |_| {
        let mut rows = Vec::new();
        for (source, variant) in sources.iter().zip(&wanted.variants) {
            let left = (sources.len() - rows.len()) as u32;
            let mut own_limits = limits.clone();
            let share = limits
                .stop
                .remaining()
                .map_or(DEFAULT_BOUNDS_TIME, |time| time / left);
            own_limits.stop = limits.stop.after(Some(share));

            let settings = wanted.settings(variant, &own_limits)?;
            let instance = settled(source.get(), &own_limits)?.instance;
            rows.push(Row::new(
                &instance,
                robcol::bounds(&instance, &settings).map_err(raised)?,
            ));
        }

        let mut rendered = in_every_style(|style| match wanted.summary {
            Some(_) => robcol_report::bounds::summary(&rows, &by, style),
            None => robcol_report::bounds::render(&rows, wanted.root_cuts, style),
        });
        rendered.insert("svg", robcol_report::bounds::plot(&rows));
        Ok(rendered)
    })
}

#[pyfunction]
pub fn sweep(
    py: Python,
    source: &Source,
    keywords: &str,
    ends: (usize, usize),
    tick: Option<Py<PyAny>>,
) -> PyResult<Waited<Rendered>> {
    let settings = options::settings(keywords)?;
    wait(py, &settings.stop, tick, |reporter| {
        let observe = |progress: SweepProgress| {
            if let SweepProgress::Solving(colors, snapshot) = progress {
                reporter.report(colors, snapshot);
            }
        };
        let swept =
            robcol::sweep(&source.0, ends.0..=ends.1, &settings, observe).map_err(raised)?;
        let mut rendered = in_every_style(|style| robcol_report::sweep::render(&swept, style));
        rendered.insert("svg", robcol_report::sweep::plot(&swept));
        Ok(rendered)
    })
}
