//! Waiting for the library without holding the interpreter.
//!
//! The work runs on a thread of its own. The calling thread comes back to Python many times a
//! second, to run signal handlers and to call the package's `tick`. An exception from either stops
//! the work, which still returns its best.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use pyo3::prelude::*;
use robcol::{Snapshot, Stop};

use crate::errors::SolverError;

const TICK: Duration = Duration::from_millis(50);
/// As much as a main thread has, which the library's callers usually are.
const STACK_BYTES: usize = 8 << 20;

/// k, the seconds, the rigidity, the lower bound, and each vertex's color.
type Update = (usize, f64, Option<String>, String, Option<Vec<usize>>);

/// The work's way to tell Python of its progress.
pub struct Reporter {
    sender: Sender<Update>,
    is_heard: bool,
}

impl Reporter {
    pub fn report(&self, colors: usize, snapshot: &Snapshot) {
        if self.is_heard {
            let rigidity = snapshot.exact_rigidity().map(|value| value.to_string());
            let bound = snapshot.exact_lower_bound().to_string();
            let coloring = snapshot
                .coloring()
                .map(|coloring| coloring.colors().to_vec());
            let _ =
                self.sender
                    .send((colors, snapshot.progress.seconds, rigidity, bound, coloring));
        }
    }
}

/// What the work returned, and the exception that stopped it, if one did.
pub type Waited<T> = (T, Option<PyErr>);

/// `tick` takes the latest progress or `None`, and returns whether to stop.
pub fn wait<T: Send>(
    py: Python,
    stop: &Stop,
    tick: Option<Py<PyAny>>,
    work: impl FnOnce(&Reporter) -> PyResult<T> + Send,
) -> PyResult<Waited<T>> {
    let (result, interruption) = py.detach(|| {
        let (sender, receiver) = mpsc::channel();
        let reporter = Reporter {
            sender,
            is_heard: tick.is_some(),
        };
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || work(&reporter))?;

            let mut interruption = None;
            while interruption.is_none() {
                let update = match receiver.recv_timeout(TICK) {
                    Err(RecvTimeoutError::Disconnected) => break,
                    first => receiver.try_iter().last().or(first.ok()),
                };
                match Python::attach(|py| should_stop(py, tick.as_ref(), update)) {
                    Ok(false) => continue,
                    Ok(true) => {}
                    Err(error) => interruption = Some(error),
                }
                stop.cancel();
            }

            let result = worker
                .join()
                .map_err(|_| SolverError::new_err("internal error: a panic"))?;
            PyResult::Ok((result, interruption))
        })
    })?;

    match (result, interruption) {
        (Ok(value), interruption) => Ok((value, interruption)),
        (Err(error), interruption) => Err(interruption.unwrap_or(error)),
    }
}

/// [`wait`], for work that has no best so far: an exception that stops it is raised.
pub fn wait_for_whole<T: Send>(
    py: Python,
    stop: &Stop,
    work: impl FnOnce() -> PyResult<T> + Send,
) -> PyResult<T> {
    match wait(py, stop, None, |_| work())? {
        (value, None) => Ok(value),
        (_, Some(interruption)) => Err(interruption),
    }
}

fn should_stop(py: Python, tick: Option<&Py<PyAny>>, update: Option<Update>) -> PyResult<bool> {
    py.check_signals()?;
    match tick {
        Some(tick) => tick.call1(py, (update,))?.is_truthy(py),
        None => Ok(false),
    }
}
