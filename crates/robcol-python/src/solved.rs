//! A result, which the package turns into its own values and files.

use pyo3::prelude::*;
use robcol::{Outcome, Problem};
use robcol_report::{Report, ResultFormat};
use serde_json::{Map, Value};

use crate::options::named;

#[pyclass(frozen, module = "robcol._native")]
pub struct Solved {
    pub problem: Problem,
    pub outcome: Outcome,
    /// Further keys for the JSON.
    pub more: Map<String, Value>,
    /// As JSON.
    #[pyo3(get)]
    pub certificate: Option<Vec<u8>>,
}

#[pymethods]
impl Solved {
    /// The file with this extension. `txt` is the summary.
    fn render(&self, py: Python, extension: &str) -> PyResult<Vec<u8>> {
        let mut report = Report::new(&self.problem, &self.outcome);
        report.more.clone_from(&self.more);
        if extension == "txt" {
            return Ok(report.summary().into());
        }
        let format = named("the extension", extension, ResultFormat::EXTENSIONS)?;
        let mut file = Vec::new();
        py.detach(|| report.write(&mut file, format))?;
        Ok(file)
    }

    /// The threshold, with all its digits.
    #[getter]
    fn threshold(&self) -> Option<String> {
        self.problem
            .threshold
            .as_ref()
            .map(|threshold| threshold.value.to_string())
    }
}
