//! Groups. Every table comes as a file's name and bytes, also one that was a Python object.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use robcol_group::{Error, File, Format, Input, Outcome, Problem, Sources};
use serde::Deserialize;

use crate::errors::{bad_input, raised};
use crate::options::{self, named};
use crate::waiting::{Waited, wait};

type NamedBytes = (String, Vec<u8>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Files {
    table: NamedBytes,
    /// The table's bytes are distances as `pdist` gives them, in floats of this machine.
    is_condensed: bool,
    rules: Vec<NamedBytes>,
    avoid: Vec<NamedBytes>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keywords {
    row_names: Vec<String>,
    groups: Option<usize>,
    size: Option<String>,
    alike: bool,
    used: Vec<String>,
    weights: Vec<String>,
    categories: Vec<String>,
}

/// An outcome, and the warnings of reading its files.
#[pyclass(frozen, module = "robcol._native")]
pub struct Grouped {
    outcome: Outcome,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Grouped {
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
pub fn group(
    py: Python,
    files: Files,
    keywords: &str,
    reading: &str,
    search: &str,
    tick: Option<Py<PyAny>>,
) -> PyResult<Waited<Grouped>> {
    let mut settings = options::settings(search)?;
    let mut sources = sources(files, options::parse(keywords)?)?;
    sources.options = options::read_options(reading)?;
    sources.threads = settings.thread_count();

    // Reading counts towards the time.
    if settings.stop.remaining().is_none() {
        settings.time_limit = settings
            .time_limit
            .or(Some(robcol_group::DEFAULT_TIME_LIMIT));
    }
    let settings = settings.with_clock_started();
    wait(py, &settings.stop, tick, |_| {
        let problem = Problem::read(sources).map_err(explained)?;
        Ok(Grouped {
            warnings: problem.warnings().to_vec(),
            outcome: robcol_group::form(problem, &settings, |_| {}).map_err(explained)?,
        })
    })
}

fn sources(files: Files, keywords: Keywords) -> PyResult<Sources> {
    let file = |(name, bytes): NamedBytes| File::new(name, bytes);
    let input = if files.is_condensed {
        let (floats, _) = files.table.1.as_chunks();
        Input::Condensed(floats.iter().copied().map(f64::from_ne_bytes).collect())
    } else {
        Input::File(file(files.table))
    };

    let mut sources = Sources::new(input);
    sources.row_names = keywords.row_names;
    sources.groups = keywords.groups;
    if let Some(size) = keywords.size {
        sources.size = size
            .parse()
            .map_err(|error| bad_input(format!("size: {error}")))?;
    }
    sources.alike = keywords.alike;
    sources.used = keywords.used;
    sources.weights = keywords.weights;
    sources.categories = keywords.categories;
    sources.rules = files.rules.into_iter().map(file).collect();
    sources.avoid = files.avoid.into_iter().map(file).collect();
    Ok(sources)
}

fn explained(error: Error) -> PyErr {
    match error {
        Error::Solver(error) => raised(error),
        other => bad_input(other),
    }
}
