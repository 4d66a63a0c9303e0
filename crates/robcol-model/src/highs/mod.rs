//! The one module that talks to HiGHS, and so the only one with `unsafe`.

#![allow(unsafe_code)]

mod column_lp;
mod job;
mod row_lp;

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use highs_sys::*;
use robcol_core::Stop;

pub use self::column_lp::ColumnLp;
pub(crate) use self::job::Job;
pub(crate) use self::row_lp::{Basis, RowLp};
use crate::ModelError;

/// How long a stopped HiGHS gets to hand in its result. Its presolve heeds no interrupt, so after
/// this its thread is left to end by itself.
const GRACE: Duration = Duration::from_millis(300);
const POLL: Duration = Duration::from_millis(10);
/// HiGHS's presolve and its search for symmetries recurse.
const STACK_BYTES: usize = 32 << 20;
/// `HighsModelStatus::kMemoryLimit`, for which the C interface has no name.
const MODEL_STATUS_OUT_OF_MEMORY: HighsInt = 18;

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

/// What HiGHS tells while it runs.
pub(crate) enum Event {
    Solution(Vec<f64>),
    Bound { bound: f64, nodes: u64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Optimal,
    Infeasible,
    OutOfMemory,
    Limit,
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

    /// A cold start mends most numerical failures of a hot one.
    fn run_or_restart(&mut self) -> Result<Verdict, ModelError> {
        self.run().or_else(|_| {
            self.forget_basis();
            self.run()
        })
    }

    fn forget_basis(&mut self) {
        // SAFETY: the handle is live.
        unsafe { Highs_clearSolver(self.model.as_mut_ptr()) };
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

/// Runs `work` on a thread of its own, since HiGHS fixes its number of workers for each thread. It calls
/// `look` meanwhile and at the end. `None` if the work was stopped, and did not end in time.
fn on_own_thread<T: Send + 'static>(
    stop: &Stop,
    work: impl FnOnce() -> T + Send + 'static,
    mut look: impl FnMut(),
) -> Result<Option<T>, ModelError> {
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    let spawned = thread.spawn(move || drop(sender.send(work())));
    spawned.map_err(|error| ModelError::Highs(format!("no thread could be started: {error}")))?;

    let mut stopped_at = None;
    loop {
        let received = receiver.recv_timeout(POLL);
        look();
        match received {
            Ok(value) => return Ok(Some(value)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(ModelError::Highs("its thread died".into()));
            }
        }
        if stop.is_raised() && stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
            return Ok(None);
        }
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
