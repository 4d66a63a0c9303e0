//! A model as an object, and its relaxation. Variables are known by their positions.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use pyo3::prelude::*;
use robcol::model::{Cuts, Meaning, Relaxation, Row, Sense, Variable};
use robcol::{Formulation, Model, ModelFormat, Outcome, Problem, SolverFormat};
use serde::Deserialize;
use serde_json::Map;

use crate::commands::{coloring, settled};
use crate::errors::{bad_input, raised};
use crate::options::{self, VariantKeywords, choice, named};
use crate::solved::Solved;
use crate::source::Source;
use crate::waiting::{Waited, wait, wait_for_whole};

const SENSES: [(&str, Sense); 4] = [
    ("<=", Sense::AtMost),
    (">=", Sense::AtLeast),
    ("=", Sense::Equal),
    ("==", Sense::Equal),
];

/// The terms, the sense and the limit.
type GivenRow = (Vec<(usize, f64)>, String, f64);
/// The name, the kind, the indices, the cost, and whether it is whole.
type ListedVariable = (String, &'static str, Vec<usize>, f64, bool);

#[pyclass(frozen, module = "robcol._native")]
pub struct Built {
    problem: Arc<Problem>,
    /// Work takes a share of it and leaves the lock, so a separator can look at the model.
    model: Mutex<Arc<Model<'static>>>,
}

#[pyclass(frozen, module = "robcol._native")]
pub struct Relaxed {
    problem: Arc<Problem>,
    relaxation: Relaxation<'static>,
}

#[derive(Deserialize)]
struct ExportKeywords {
    extension: String,
    relax: bool,
    scale: bool,
    /// Only if a start is wanted.
    start_format: Option<String>,
}

#[derive(Default, IntoPyObject)]
struct Exported {
    model: Vec<u8>,
    start: Option<Vec<u8>>,
    scale: i32,
    cost_under_tolerances: Option<f64>,
    rounded_to: Option<String>,
}

#[derive(IntoPyObject)]
struct Numbers {
    bound: Option<f64>,
    cut_short: bool,
    rounds: usize,
    cuts: usize,
    values: Vec<f64>,
    reduced_costs: Vec<f64>,
    duals: Vec<f64>,
}

fn row((terms, sense, limit): GivenRow) -> PyResult<Row> {
    Ok(Row::new(terms, named("the sense", &sense, &SENSES)?, limit))
}

fn listed(variable: Variable) -> ListedVariable {
    let (kind, indices) = match variable.meaning {
        Meaning::Color(v, color) => ("color", vec![v, color + 1]),
        Meaning::Represents(r, v) => ("represents", vec![r, v]),
        Meaning::Together(u, v) => ("together", vec![u, v]),
        Meaning::Represented(u, v) => ("represented", vec![u, v]),
        Meaning::Class(class) => ("class", class.into()),
        Meaning::InLarge(v, size) => ("in large", vec![v, size]),
        Meaning::TogetherInLarge(u, v, size) => ("together in large", vec![u, v, size]),
        Meaning::Share(v, size) => ("share", vec![v, size]),
        _ => ("other", Vec::new()),
    };
    (
        variable.name,
        kind,
        indices,
        variable.cost,
        variable.is_integer,
    )
}

impl Built {
    fn model(&self) -> Arc<Model<'static>> {
        self.model
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    fn solved(&self, outcome: Outcome, more: Map<String, serde_json::Value>) -> Solved {
        Solved {
            problem: Problem::clone(&self.problem),
            outcome,
            more,
            certificate: None,
        }
    }
}

#[pymethods]
impl Built {
    #[new]
    fn new(
        py: Python,
        source: &Source,
        formulation: &str,
        variant: &str,
        keywords: &str,
    ) -> PyResult<Self> {
        let settings = options::settings(keywords)?;
        let formulation = choice(
            "formulation",
            formulation,
            Formulation::ALL,
            Formulation::name,
        )?;
        let variant = options::parse::<VariantKeywords>(variant)?.variant()?;
        wait_for_whole(py, &settings.stop, || {
            let problem = settled(source, &settings)?;
            let model = robcol::model::build(&problem.instance, formulation, &variant, &settings)
                .map_err(raised)?;
            Ok(Self {
                model: Mutex::new(model.into_owned().into()),
                problem: problem.into(),
            })
        })
    }

    fn size(&self) -> (usize, usize, usize) {
        let size = self.model().size();
        (size.variables, size.rows, size.nonzeros)
    }

    fn variables(&self) -> Vec<ListedVariable> {
        self.model().variables().map(listed).collect()
    }

    fn pair_variables(&self) -> BTreeMap<(usize, usize), Vec<usize>> {
        self.model().pair_variables()
    }

    fn row_names(&self) -> Vec<String> {
        self.model().rows().map(|(name, _)| name.into()).collect()
    }

    /// The rows in compressed form, and their limits. Each list has numbers of eight bytes.
    fn matrix(&self) -> HashMap<&'static str, Vec<u8>> {
        let mut starts = Vec::from(0i64.to_ne_bytes());
        let mut columns = Vec::new();
        let mut entries = Vec::new();
        let mut lower = Vec::new();
        let mut upper = Vec::new();
        let mut count = 0i64;

        for (_, row) in self.model().rows() {
            for (at, coefficient) in row.terms {
                columns.extend((at as i64).to_ne_bytes());
                entries.extend(coefficient.to_ne_bytes());
                count += 1;
            }
            starts.extend(count.to_ne_bytes());

            let (least, most) = match row.sense {
                Sense::AtMost => (f64::NEG_INFINITY, row.limit),
                Sense::Equal => (row.limit, row.limit),
                Sense::AtLeast => (row.limit, f64::INFINITY),
            };
            lower.extend(least.to_ne_bytes());
            upper.extend(most.to_ne_bytes());
        }
        HashMap::from([
            ("starts", starts),
            ("columns", columns),
            ("entries", entries),
            ("lower", lower),
            ("upper", upper),
        ])
    }

    fn add_row(&self, given: GivenRow) -> PyResult<String> {
        let mut model = self.model.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::make_mut(&mut model)
            .add_row(&row(given)?)
            .map_err(raised)
    }

    fn values_of(&self, colors: Vec<usize>) -> PyResult<Vec<f64>> {
        let coloring = coloring(Some(self.problem.instance.rules()), colors);
        self.model().values_of(&coloring).map_err(bad_input)
    }

    fn coloring(&self, values: Vec<f64>) -> PyResult<Vec<usize>> {
        Ok(self
            .model()
            .coloring(&values)
            .map_err(bad_input)?
            .colors()
            .to_vec())
    }

    /// An exception in the separator ends the loop, and is returned beside what that has reached.
    fn relax(
        &self,
        py: Python,
        cuts: Vec<String>,
        separator: Option<Py<PyAny>>,
        keywords: &str,
    ) -> PyResult<Waited<Relaxed>> {
        let stop = options::settings(keywords)?.stop;
        let cuts = Cuts::named(&cuts).map_err(raised)?;
        let rows_for = |values: &[f64]| -> PyResult<Vec<Row>> {
            let Some(separator) = &separator else {
                return Ok(Vec::new());
            };
            let given: Vec<GivenRow> =
                Python::attach(|py| separator.call1(py, (values,))?.extract(py))?;
            given.into_iter().map(row).collect()
        };

        let mut failure = None;
        let separate = |values: &[f64]| {
            rows_for(values).unwrap_or_else(|error| {
                failure = Some(error);
                stop.cancel();
                Vec::new()
            })
        };
        let model = self.model();
        let (mut relaxation, interruption) = wait(py, &stop, None, |_| {
            model.relax_with(&cuts, separate, &stop).map_err(raised)
        })?;

        relaxation.cut_short |= failure.is_some();
        let problem = self.problem.clone();
        Ok((
            Relaxed {
                problem,
                relaxation,
            },
            failure.or(interruption),
        ))
    }

    fn solve(
        &self,
        py: Python,
        keywords: &str,
        start: Option<Vec<usize>>,
        tick: Option<Py<PyAny>>,
    ) -> PyResult<Waited<Solved>> {
        let instance = &self.problem.instance;
        let mut settings = options::settings(keywords)?;
        settings.start = start.map(|colors| coloring(Some(instance.rules()), colors));

        wait(py, &settings.stop, tick, |reporter| {
            let report = |snapshot: &robcol::Snapshot| reporter.report(instance.colors(), snapshot);
            let outcome = robcol::model::solve(&self.model(), &settings, report).map_err(raised)?;
            Ok(self.solved(outcome, Map::new()))
        })
    }

    fn export(&self, py: Python, keywords: &str, wanted: &str) -> PyResult<Exported> {
        let settings = options::settings(keywords)?;
        let wanted: ExportKeywords = options::parse(wanted)?;
        let format = named("the extension", &wanted.extension, ModelFormat::EXTENSIONS)?;
        let solver =
            |name: &String| choice("start_format", name, SolverFormat::ALL, SolverFormat::name);
        let solver = wanted.start_format.as_ref().map(solver).transpose()?;
        if !format.is_linear() && (wanted.relax || wanted.scale || solver.is_some()) {
            return Err(bad_input(
                "relax, scale and write_start are only for .lp and .mps",
            ));
        }

        wait_for_whole(py, &settings.stop, || {
            let instance = &self.problem.instance;
            let mut model = Model::clone(&self.model());
            if wanted.scale {
                model = model.scaled();
            }

            let mut exported = Exported {
                scale: model.scale(),
                ..Exported::default()
            };
            match model.whole_unit(format).map_err(raised)? {
                None => {
                    exported.cost_under_tolerances =
                        model.cost_under_tolerances().map(|cost| cost.to_f64())
                }
                Some(unit) if unit != instance.unit().decimal(1) => {
                    exported.rounded_to = Some(unit.to_string())
                }
                Some(_) => {}
            }

            model.write(&mut exported.model, format, wanted.relax)?;
            if let Some(solver) = solver {
                let coloring = robcol::start_for_model(instance, &settings).map_err(raised)?;
                model.write_start(exported.start.insert(Vec::new()), &coloring, solver)?;
            }
            Ok(exported)
        })
    }

    fn import_solution(&self, py: Python, file: &[u8]) -> PyResult<Solved> {
        py.detach(|| {
            let started = Instant::now();
            let bytes =
                robcol::formats::read_bytes(file, robcol::formats::MAX_BYTES).map_err(raised)?;
            let text = robcol::formats::decode(bytes, &mut Vec::new()).map_err(raised)?;
            let imported = self.model().import(&text).map_err(bad_input)?;

            let instance = &self.problem.instance;
            let more = Map::from_iter([("claim".into(), robcol_report::claim(&imported))]);
            let mut outcome =
                Outcome::new(instance, Some(imported.coloring), instance.rigidity_floor())
                    .map_err(bad_input)?;
            outcome.method = "import";
            outcome.seconds = started.elapsed().as_secs_f64();
            Ok(self.solved(outcome, more))
        })
    }
}

#[pymethods]
impl Relaxed {
    fn numbers(&self) -> Numbers {
        let own = &self.relaxation;
        Numbers {
            bound: own.bound,
            cut_short: own.cut_short,
            rounds: own.rounds,
            cuts: own.cuts,
            values: own.values.clone(),
            reduced_costs: own.reduced_costs.clone(),
            duals: own.duals.clone(),
        }
    }

    fn model(&self) -> Built {
        Built {
            problem: self.problem.clone(),
            model: Mutex::new(self.relaxation.model.clone().into()),
        }
    }

    fn sharing(&self) -> Vec<Vec<f64>> {
        self.relaxation.model.sharing(&self.relaxation.values)
    }

    fn picture(&self) -> String {
        robcol_report::sharing(&self.relaxation)
    }
}

#[pyfunction]
pub fn generate_columns(py: Python, source: &Source, keywords: &str) -> PyResult<Relaxed> {
    let settings = options::settings(keywords)?;
    wait_for_whole(py, &settings.stop, || {
        let problem = settled(source, &settings)?;
        let relaxation =
            robcol::model::generate_columns(&problem.instance, &settings).map_err(raised)?;
        Ok(Relaxed {
            relaxation: relaxation.into_owned(),
            problem: problem.into(),
        })
    })
}
