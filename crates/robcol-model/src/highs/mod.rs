//! The one module that talks to HiGHS, and so the only one with `unsafe`.
//!
//! good_lp's own `solve` gives no dual bound and drops a timed-out run, so models go through it
//! only to be loaded. Options, the start and the callbacks are set on the inner model.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use good_lp::{Expression, SolverModel};
use highs_sys::*;
use robcol_core::Stop;

use crate::ModelError;
use crate::digits::{SmallNumbers, is_wide};
use crate::model::Program;

/// How long a stopped HiGHS gets to hand in its result. Its presolve heeds no interrupt, so after
/// this its thread is left to end by itself.
const GRACE: Duration = Duration::from_millis(300);
const POLL: Duration = Duration::from_millis(10);
/// HiGHS's presolve and its search for symmetries recurse.
const STACK_BYTES: usize = 32 << 20;
/// `HighsModelStatus::kMemoryLimit`, for which the C interface has no name.
const MODEL_STATUS_OUT_OF_MEMORY: HighsInt = 18;
/// Values of the options `simplex_strategy` and `simplex_scale_strategy`.
const PRIMAL_SIMPLEX: i32 = 4;
const NO_SCALING: i32 = 0;

/// The version of the HiGHS that is compiled in.
pub fn highs_version() -> String {
    // SAFETY: these take no arguments and return constants.
    unsafe {
        format!(
            "{}.{}.{}",
            Highs_versionMajor(),
            Highs_versionMinor(),
            Highs_versionPatch()
        )
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Setting {
    Int(i32),
    Float(f64),
    Text(&'static str),
}

/// One run of HiGHS on a program.
pub(crate) struct Job {
    pub(crate) program: Arc<Program>,
    pub(crate) costs: Vec<f64>,
    pub(crate) relaxed: bool,
    pub(crate) start: Option<Vec<f64>>,
    pub(crate) settings: Vec<(&'static str, Setting)>,
}

/// What HiGHS tells while it runs.
pub(crate) enum Event {
    Solution(Vec<f64>),
    Bound { bound: f64, nodes: u64 },
    Ended(Result<Ending, ModelError>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Verdict {
    Optimal,
    Infeasible,
    OutOfMemory,
    #[default]
    Limit,
}

#[derive(Default)]
pub(crate) struct Ending {
    pub(crate) verdict: Verdict,
    /// Any numbers are safe to use as duals, so these are zeros where HiGHS has none.
    pub(crate) row_duals: Vec<f64>,
}

/// What the callback may touch.
struct Listener {
    stop: Stop,
    events: Option<Sender<Event>>,
}

impl Listener {
    fn send(&self, event: Event) {
        // Nobody listens to a run that was left behind.
        let _ = self.events.as_ref().map(|events| events.send(event));
    }
}

unsafe extern "C" fn callback(
    kind: c_int,
    _message: *const c_char,
    out: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: `Highs` keeps the listener alive for as long as its model, and HiGHS passes
    // pointers that are null or valid during the call.
    let listener = unsafe { &*listener.cast::<Listener>() };
    // SAFETY: as above.
    let (out, input) = unsafe { (out.as_ref(), input.as_mut()) };
    let Some(out) = out else { return };

    if kind == kHighsCallbackMipSolution {
        if !out.mip_solution.is_null() {
            // SAFETY: HiGHS gives the solution's length beside it.
            let values = unsafe {
                std::slice::from_raw_parts(out.mip_solution, out.mip_solution_size as usize)
            };
            listener.send(Event::Solution(values.to_vec()));
        }
        return;
    }

    if kind == kHighsCallbackMipInterrupt {
        listener.send(Event::Bound {
            bound: out.mip_dual_bound,
            nodes: out.mip_node_count as u64,
        });
    }
    if let Some(input) = input {
        input.user_interrupt = listener.stop.is_raised().into();
    }
}

/// A HiGHS model that heeds a stop signal.
struct Highs {
    // Declared first so that it is dropped before the listener that it points to.
    model: highs::Model,
    listener: Arc<Listener>,
}

// SAFETY: a HiGHS instance belongs to no thread between calls, and `&mut self` keeps calls apart.
unsafe impl Send for Highs {}

fn checked(status: HighsInt, doing: &str) -> Result<(), ModelError> {
    if status == STATUS_ERROR {
        Err(ModelError::Highs(format!("it could not {doing}")))
    } else {
        Ok(())
    }
}

impl Highs {
    fn new(mut model: highs::Model, listener: Listener) -> Result<Self, ModelError> {
        model.make_quiet();
        let mut highs = Self {
            model,
            listener: Arc::new(listener),
        };
        let handle = highs.model.as_mut_ptr();
        let listener = Arc::as_ptr(&highs.listener);

        // SAFETY: the handle is live, and the callback only reads the listener.
        checked(
            unsafe { Highs_setCallback(handle, Some(callback), listener.cast_mut().cast()) },
            "take a callback",
        )?;
        for kind in [
            kHighsCallbackSimplexInterrupt,
            kHighsCallbackIpmInterrupt,
            kHighsCallbackMipInterrupt,
            kHighsCallbackMipSolution,
        ] {
            // SAFETY: the handle is live.
            checked(
                unsafe { Highs_startCallback(handle, kind) },
                "start a callback",
            )?;
        }
        Ok(highs)
    }

    fn set(&mut self, name: &str, setting: Setting) -> Result<(), ModelError> {
        let done = match setting {
            Setting::Int(value) => self.model.try_set_option(name, value),
            Setting::Float(value) => self.model.try_set_option(name, value),
            Setting::Text(value) => self.model.try_set_option(name, value),
        };
        done.map_err(|_| ModelError::Highs(format!("it refused the option {name}")))
    }

    fn run(&mut self) -> Result<Verdict, ModelError> {
        let handle = self.model.as_mut_ptr();
        // SAFETY: the handle is live. The model's status says more than the call's.
        let status = unsafe {
            Highs_run(handle);
            Highs_getModelStatus(handle)
        };
        match status {
            MODEL_STATUS_OPTIMAL => Ok(Verdict::Optimal),
            // No variable is unbounded in the direction of its cost.
            MODEL_STATUS_INFEASIBLE | MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => {
                Ok(Verdict::Infeasible)
            }
            MODEL_STATUS_REACHED_TIME_LIMIT..=MODEL_STATUS_REACHED_INTERRUPT => Ok(Verdict::Limit),
            MODEL_STATUS_OUT_OF_MEMORY => Ok(Verdict::OutOfMemory),
            other => Err(ModelError::Highs(format!(
                "it ended with model status {other}"
            ))),
        }
    }

    fn solution(&mut self) -> LpSolution {
        let mut values = vec![0.0; self.model.num_cols()];
        let mut row_duals = vec![0.0; self.model.num_rows()];
        let none = std::ptr::null_mut();
        // SAFETY: the buffers have the model's dimensions, and HiGHS skips those that are null.
        unsafe {
            Highs_getSolution(
                self.model.as_mut_ptr(),
                values.as_mut_ptr(),
                none,
                none,
                row_duals.as_mut_ptr(),
            )
        };
        let iterations = self.count(c"simplex_iteration_count");
        LpSolution {
            values,
            row_duals,
            iterations,
        }
    }

    fn count(&mut self, name: &CStr) -> u64 {
        let mut value = 0;
        // SAFETY: the handle is live, and the value stays 0 if HiGHS does not have it.
        unsafe { Highs_getIntInfoValue(self.model.as_mut_ptr(), name.as_ptr(), &raw mut value) };
        value.max(0) as u64
    }

    /// The last bound and solution of a MIP, which no callback reports.
    fn report_mip(&mut self) {
        let handle = self.model.as_mut_ptr();
        let mut bound = f64::NEG_INFINITY;
        let mut nodes = 0;
        // SAFETY: the handle is live, and the values stay as they are if HiGHS does not have them.
        unsafe {
            Highs_getDoubleInfoValue(handle, c"mip_dual_bound".as_ptr(), &raw mut bound);
            Highs_getInt64InfoValue(handle, c"mip_node_count".as_ptr(), &raw mut nodes);
        }
        if self.count(c"primal_solution_status") == SOLUTION_STATUS_FEASIBLE as u64 {
            let values = self.solution().values;
            self.listener.send(Event::Solution(values));
        }
        self.listener.send(Event::Bound {
            bound,
            nodes: nodes.max(0) as u64,
        });
    }
}

impl Job {
    /// Runs HiGHS on a thread of its own, since it fixes its number of workers for each thread.
    /// Solutions and bounds go to `heard` as they come.
    pub(crate) fn run(
        self,
        stop: &Stop,
        mut heard: impl FnMut(Event),
    ) -> Result<Ending, ModelError> {
        let (sender, events) = mpsc::channel();
        let listener = Listener {
            stop: stop.clone(),
            events: Some(sender.clone()),
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let spawned = thread.spawn(move || drop(sender.send(Event::Ended(self.solve(listener)))));
        spawned
            .map_err(|error| ModelError::Highs(format!("no thread could be started: {error}")))?;

        let mut stopped_at = None;
        loop {
            match events.recv_timeout(POLL) {
                Ok(Event::Ended(ending)) => return ending,
                Ok(event) => heard(event),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(ModelError::Highs("its thread died".into()));
                }
            }
            if stop.is_raised() && stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
                return Ok(Ending::default());
            }
        }
    }

    fn solve(self, listener: Listener) -> Result<Ending, ModelError> {
        let program = &*self.program;
        let objective: Expression = (program.columns.iter().zip(&self.costs))
            .map(|(column, &cost)| cost * column.variable)
            .sum();

        // A relaxation keeps its rows, since its bound is worked out again from their duals.
        let SmallNumbers {
            variables,
            start,
            rows: written_out,
        } = if self.relaxed {
            SmallNumbers {
                variables: program.variables.clone(),
                start: None,
                rows: Vec::new(),
            }
        } else {
            SmallNumbers::new(program, self.start)
        };
        let kept = program
            .rows
            .iter()
            .filter(|row| self.relaxed || !is_wide(row));

        let mut problem = variables.minimise(objective).using(good_lp::highs);
        for row in kept.cloned().chain(written_out) {
            if listener.stop.is_raised() {
                return Ok(Ending::default());
            }
            problem.add_constraint(row);
        }

        let model = problem
            .try_into_inner()
            .map_err(|error| ModelError::Highs(error.to_string()))?;

        let mut highs = Highs::new(model, listener)?;
        for &(name, setting) in &self.settings {
            highs.set(name, setting)?;
        }
        if let Some(left) = highs.listener.stop.remaining() {
            highs.set("time_limit", Setting::Float(left.as_secs_f64()))?;
        }
        if self.relaxed {
            // SAFETY: the handle is live.
            checked(
                unsafe { Highs_clearIntegrality(highs.model.as_mut_ptr()) },
                "relax the model",
            )?;
        }
        if let Some(start) = &start {
            let taken = highs.model.try_set_solution(Some(start), None, None, None);
            taken.map_err(|_| ModelError::Highs("it refused the warm start".into()))?;
        }

        let verdict = highs.run()?;
        if !self.relaxed && verdict != Verdict::Infeasible {
            highs.report_mip();
        }
        Ok(Ending {
            verdict,
            row_duals: highs.solution().row_duals,
        })
    }
}

/// An LP's solution. It only guides a search: no bound should be taken from it unchecked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LpSolution {
    /// The value of each column.
    pub values: Vec<f64>,
    /// The dual of each row.
    pub row_duals: Vec<f64>,
    /// The simplex iterations that it took.
    pub iterations: u64,
}

/// A minimizing LP with non-negative columns that come and go. Each solve starts from the last
/// basis.
pub struct ColumnLp(Highs);

impl ColumnLp {
    /// An LP with these (lower, upper) rows and no columns.
    pub fn new(rows: &[(f64, f64)], stop: &Stop) -> Result<Self, ModelError> {
        let mut problem = highs::ColProblem::default();
        for &(lower, upper) in rows {
            problem.add_row(lower..=upper);
        }
        let model = problem.try_optimise(highs::Sense::Minimise);
        let model = model.map_err(|_| ModelError::Highs("it refused the rows".into()))?;

        let mut highs = Highs::new(
            model,
            Listener {
                stop: stop.clone(),
                events: None,
            },
        )?;
        highs.set("presolve", Setting::Text("off"))?;
        highs.set("threads", Setting::Int(1))?;
        // New columns leave the basis primal feasible, so the primal simplex suits.
        highs.set("simplex_strategy", Setting::Int(PRIMAL_SIMPLEX))?;
        highs.set("simplex_scale_strategy", Setting::Int(NO_SCALING))?;
        Ok(Self(highs))
    }

    /// Appends columns, each a cost and the rows in which it has a 1.
    pub fn add_columns<R: IntoIterator<Item = usize>>(
        &mut self,
        columns: impl IntoIterator<Item = (f64, R)>,
    ) -> Result<(), ModelError> {
        let with_ones = |(cost, rows): (f64, R)| (cost, rows.into_iter().map(|row| (row, 1.0)));
        self.add_weighted_columns(columns.into_iter().map(with_ones))
    }

    /// Appends columns, each a cost and some rows with its entries in them.
    pub fn add_weighted_columns<R: IntoIterator<Item = (usize, f64)>>(
        &mut self,
        columns: impl IntoIterator<Item = (f64, R)>,
    ) -> Result<(), ModelError> {
        let mut costs = Vec::new();
        let mut starts = Vec::new();
        let mut rows = Vec::new();
        let mut entries = Vec::new();
        for (cost, own) in columns {
            costs.push(cost);
            starts.push(rows.len() as HighsInt);
            for (row, entry) in own {
                rows.push(row as HighsInt);
                entries.push(entry);
            }
        }

        let lower = vec![0.0; costs.len()];
        let upper = vec![f64::INFINITY; costs.len()];
        let handle = self.0.model.as_mut_ptr();
        // SAFETY: every buffer has the length that is passed for it. HiGHS checks the row indices.
        let status = unsafe {
            Highs_addCols(
                handle,
                costs.len() as HighsInt,
                costs.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                rows.len() as HighsInt,
                starts.as_ptr(),
                rows.as_ptr(),
                entries.as_ptr(),
            )
        };
        checked(status, "add columns")
    }

    /// Keeps only the columns for which `keep` holds, in their order.
    pub fn retain_columns(
        &mut self,
        mut keep: impl FnMut(usize) -> bool,
    ) -> Result<(), ModelError> {
        let mut mask: Vec<HighsInt> = (0..self.0.model.num_cols())
            .map(|at| (!keep(at)).into())
            .collect();
        // SAFETY: the mask has one entry for each column.
        checked(
            unsafe { Highs_deleteColsByMask(self.0.model.as_mut_ptr(), mask.as_mut_ptr()) },
            "delete columns",
        )
    }

    /// The optimum, or `None` if the run was stopped or the simplex lost its way.
    pub fn solve(&mut self) -> Option<LpSolution> {
        if self.0.run() != Ok(Verdict::Optimal) {
            // SAFETY: the handle is live. A cold start mends most numerical failures.
            unsafe { Highs_clearSolver(self.0.model.as_mut_ptr()) };
            self.0
                .run()
                .ok()
                .filter(|&verdict| verdict == Verdict::Optimal)?;
        }
        Some(self.0.solution())
    }
}
