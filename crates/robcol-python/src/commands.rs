//! One function for each of the package's that does work. `keywords` are those of
//! `options::settings`.

use std::collections::HashMap;
use std::time::Instant;

use pyo3::prelude::*;
use robcol::formats::ErrorKind;
use robcol::{
    BoundSettings, Coloring, Evidence, Formulation, ModelFormat, Outcome, Problem, Settings,
    SolverFormat, SweepProgress,
};
use robcol_report::{Style, findings, work};
use serde::Deserialize;
use serde_json::Map;

use crate::errors::{bad_input, raised};
use crate::options::{self, choice, named};
use crate::solved::Solved;
use crate::source::Source;
use crate::waiting::{Waited, wait, wait_for_whole};

/// The text of each kind of file, by its extension.
type Rendered = HashMap<&'static str, String>;

fn in_every_style(render: impl Fn(Style) -> String) -> Rendered {
    Style::EXTENSIONS
        .iter()
        .map(|&(extension, style)| (extension, render(style)))
        .collect()
}

fn settled(source: &Source, settings: &Settings) -> PyResult<Problem> {
    source
        .0
        .clone()
        .problem(settings)
        .and_then(Problem::settled)
        .map_err(raised)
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
    let keeps_numbers = source
        .0
        .rules()
        .is_some_and(robcol::Rules::tells_colors_apart);
    settings.start = start.map(if keeps_numbers {
        Coloring::numbered
    } else {
        Coloring::new
    });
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

#[pyfunction]
pub fn bounds(
    py: Python,
    source: &Source,
    keywords: &str,
    only: Option<Vec<String>>,
    root_cuts: bool,
) -> PyResult<Waited<Rendered>> {
    let limits = options::settings(keywords)?;
    let mut settings = BoundSettings::within(&limits);
    settings.root_cuts = root_cuts;
    if let Some(names) = only {
        let bound = |name: &String| choice("only", name, robcol::Bound::ALL, robcol::Bound::name);
        settings.bounds = names.iter().map(bound).collect::<PyResult<_>>()?;
    }
    wait(py, &limits.stop, None, |_| {
        let instance = settled(source, &limits)?.instance;
        let report = robcol::bounds(&instance, &settings).map_err(raised)?;
        let rows = [robcol_report::bounds::Row::new(&instance, report)];
        Ok(in_every_style(|style| {
            robcol_report::bounds::render(&rows, root_cuts, style)
        }))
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

#[derive(Deserialize)]
struct ExportKeywords {
    formulation: String,
    extension: String,
    relax: bool,
    scale: bool,
    /// Only if a start is wanted.
    start_format: Option<String>,
}

#[derive(IntoPyObject)]
pub struct Exported {
    model: Vec<u8>,
    start: Option<Vec<u8>>,
    variables: usize,
    rows: usize,
    nonzeros: usize,
    scale: i32,
    cost_under_tolerances: Option<f64>,
}

fn formulation(name: &str) -> PyResult<Formulation> {
    choice("formulation", name, Formulation::ALL, Formulation::name)
}

#[pyfunction]
pub fn export(py: Python, source: &Source, keywords: &str, wanted: &str) -> PyResult<Exported> {
    let settings = options::settings(keywords)?;
    let wanted: ExportKeywords = options::parse(wanted)?;
    let formulation = formulation(&wanted.formulation)?;
    let formats = [("lp", ModelFormat::Lp), ("mps", ModelFormat::Mps)];
    let format = named("the extension", &wanted.extension, &formats)?;
    let solver =
        |name: &String| choice("start_format", name, SolverFormat::ALL, SolverFormat::name);
    let solver = wanted.start_format.as_ref().map(solver).transpose()?;

    wait_for_whole(py, &settings.stop, || {
        let instance = settled(source, &settings)?.instance;
        let mut model = robcol::build_model(&instance, formulation, &settings).map_err(raised)?;
        if wanted.scale {
            model = model.scaled();
        }

        let size = model.size();
        let mut exported = Exported {
            model: Vec::new(),
            start: None,
            variables: size.variables,
            rows: size.rows,
            nonzeros: size.nonzeros,
            scale: model.scale(),
            cost_under_tolerances: model.cost_under_tolerances().map(|cost| cost.to_f64()),
        };
        model.write(&mut exported.model, format, wanted.relax)?;
        if let Some(solver) = solver {
            let coloring = robcol::start_for_model(&instance, &settings).map_err(raised)?;
            model.write_start(exported.start.insert(Vec::new()), &coloring, solver)?;
        }
        Ok(exported)
    })
}

#[pyfunction]
pub fn import_solution(
    py: Python,
    source: &Source,
    keywords: &str,
    name: &str,
    file: &[u8],
) -> PyResult<Solved> {
    let started = Instant::now();
    let settings = options::settings(keywords)?;
    let formulation = formulation(name)?;
    wait_for_whole(py, &settings.stop, || {
        let bytes =
            robcol::formats::read_bytes(file, robcol::formats::MAX_BYTES).map_err(raised)?;
        let text = robcol::formats::decode(bytes, &mut Vec::new()).map_err(raised)?;
        let problem = settled(source, &settings)?;
        let model =
            robcol::build_model(&problem.instance, formulation, &settings).map_err(raised)?;
        let imported = model.import(&text).map_err(bad_input)?;

        let more = Map::from_iter([("claim".into(), robcol_report::claim(&imported))]);
        let floor = problem.instance.rigidity_floor();
        let mut outcome =
            Outcome::new(&problem.instance, Some(imported.coloring), floor).map_err(bad_input)?;
        outcome.method = "import";
        outcome.seconds = started.elapsed().as_secs_f64();
        drop(model);
        Ok(Solved {
            problem,
            outcome,
            more,
            certificate: None,
        })
    })
}
