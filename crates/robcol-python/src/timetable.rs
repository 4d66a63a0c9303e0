//! Timetables. Every table comes as a file's name and bytes, also one that was a Python object.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use robcol::formats::{Advice, PenaltyRule, Spelling};
use robcol_timetable::{
    Error, File, Format, Goal, Outcome, PENALTY_RULES, Published, Sources, Spacing, Term,
};
use serde::Deserialize;

use crate::errors::{bad_input, raised};
use crate::options::{self, KEYWORDS, choice, named};
use crate::waiting::{Waited, wait};

type NamedBytes = (String, Vec<u8>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Files {
    enrolments: NamedBytes,
    slots: Option<NamedBytes>,
    rules: Vec<NamedBytes>,
    keep: Option<NamedBytes>,
    check: Option<NamedBytes>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keywords {
    slot_count: Option<usize>,
    per_slot: Option<usize>,
    allow_clashes: bool,
    penalty: Option<String>,
    spacing: Option<String>,
    day_weights: Option<String>,
    slack: Option<String>,
}

/// An outcome, and the warnings of reading its files.
#[pyclass(frozen, module = "robcol._native")]
pub struct Planned {
    outcome: Outcome,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Planned {
    fn summary(&self) -> String {
        self.outcome.summary()
    }

    /// The content of a file with this extension.
    fn render<'py>(&self, py: Python<'py>, extension: &str) -> PyResult<Bound<'py, PyBytes>> {
        let format = named("the extension", extension, Format::EXTENSIONS)?;
        let mut bytes = Vec::new();
        py.detach(|| self.outcome.write(&mut bytes, format))
            .map_err(bad_input)?;
        Ok(PyBytes::new(py, &bytes))
    }
}

/// `reading` and `search` are the keywords that other functions have too.
#[pyfunction]
pub fn timetable(
    py: Python,
    files: Files,
    keywords: &str,
    reading: &str,
    search: &str,
    tick: Option<Py<PyAny>>,
) -> PyResult<Waited<Planned>> {
    let keywords: Keywords = options::parse(keywords)?;
    let goal = keywords.goal()?;
    let settings = options::settings(search)?;

    let file = |(name, bytes): NamedBytes| File::new(name, bytes);
    let mut sources = Sources::new(file(files.enrolments));
    sources.slots = files.slots.map(file);
    sources.slot_count = keywords.slot_count;
    sources.rules = files.rules.into_iter().map(file).collect();
    sources.per_slot = keywords.per_slot;
    sources.options = options::read_options(reading)?;
    sources.options.spelling = Spelling(as_keywords);

    let is_repair = files.keep.is_some();
    let given = files.keep.or(files.check).map(file);
    wait(py, &settings.stop, tick, |_| {
        let term = Term::read(&sources).map_err(explained)?;
        let given = given
            .map(|file| Published::read(&file, &term))
            .transpose()
            .map_err(explained)?;
        let warnings = [
            term.warnings(),
            given.as_ref().map_or(&[], Published::warnings),
        ]
        .concat();

        let outcome = match &given {
            None => robcol_timetable::plan(term, &goal, &settings, |_| {}),
            Some(old) if is_repair => robcol_timetable::repair(term, old, &goal, &settings, |_| {}),
            Some(given) => robcol_timetable::check(term, given, &goal, &settings),
        };
        Ok(Planned {
            outcome: outcome.map_err(explained)?,
            warnings,
        })
    })
}

/// The bytes of a small workbook to start from.
#[pyfunction]
pub fn timetable_template(py: Python) -> PyResult<Bound<PyBytes>> {
    Ok(PyBytes::new(
        py,
        &robcol_timetable::template().map_err(explained)?,
    ))
}

impl Keywords {
    fn goal(&self) -> PyResult<Goal> {
        let mut goal = Goal::default();
        goal.allow_clashes = self.allow_clashes;
        if let Some(name) = &self.penalty {
            goal.penalty = Some(choice("penalty", name, PENALTY_RULES, PenaltyRule::name)?);
        }
        if let Some(name) = &self.spacing {
            goal.spacing = Some(choice("spacing", name, Spacing::ALL, Spacing::name)?);
        }
        if let Some(text) = &self.day_weights {
            goal.day_weights = Some(
                text.parse()
                    .map_err(|error| bad_input(format!("day_weights: {error}")))?,
            );
        }
        if let Some(text) = &self.slack {
            goal.slack = Some(
                text.parse()
                    .map_err(|error| bad_input(format!("slack: {error}")))?,
            );
        }
        Ok(goal)
    }
}

/// Here the keyword `slots` also takes their number.
fn as_keywords(all: &[Advice]) -> String {
    let mut all = all.to_vec();
    for advice in all.iter_mut().filter(|advice| advice.option == "colors") {
        advice.option = "slots";
    }
    (KEYWORDS.0)(&all)
}

fn explained(error: Error) -> PyErr {
    match error {
        Error::Solver(error) => raised(error),
        other => bad_input(other),
    }
}
