//! Watching a solve. The work runs on a thread of its own, and the caller's thread reports on it,
//! so searches never call back and a slow callback cannot change a result.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use robcol_core::{Coloring, Cost, Progress};

use crate::Error;

/// The first look comes after this long, and the pauses double up to [`LONGEST_PAUSE`].
const FIRST_PAUSE: Duration = Duration::from_millis(2);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);
/// Searches recurse once for each vertex of a class or a clique.
const STACK_BYTES: usize = 32 << 20;

/// A running solve, as its progress callback sees it about ten times a second.
#[non_exhaustive]
pub struct Snapshot<'a> {
    /// The time, and the bounds on the optimum.
    pub progress: Progress,
    coloring: &'a dyn Fn() -> Option<Coloring>,
}

impl Snapshot<'_> {
    /// The best coloring so far. It may be newer than [`Snapshot::progress`].
    pub fn coloring(&self) -> Option<Coloring> {
        (self.coloring)()
    }
}

pub(crate) struct Watcher<'a> {
    pub(crate) started: Instant,
    pub(crate) history: Vec<Progress>,
    callback: &'a mut dyn FnMut(&Snapshot),
}

impl<'a> Watcher<'a> {
    pub(crate) fn new(callback: &'a mut dyn FnMut(&Snapshot)) -> Self {
        Self { started: Instant::now(), history: Vec::new(), callback }
    }

    /// Runs `work`, and meanwhile reports what `bounds` and `coloring` say.
    pub(crate) fn watch<T: Send>(
        &mut self,
        work: impl FnOnce() -> T + Send,
        bounds: impl Fn() -> (Option<Cost>, Cost),
        coloring: impl Fn() -> Option<Coloring>,
    ) -> Result<T, Error> {
        std::thread::scope(|scope| {
            let (alive, ended) = mpsc::channel::<()>();
            let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(
                scope,
                move || {
                    let _alive = alive;
                    work()
                },
            );
            let worker = worker
                .map_err(|error| Error::Internal(format!("no thread could be started: {error}")))?;
            let mut pause = FIRST_PAUSE;
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let (rigidity, lower_bound) = bounds();
                let progress = Progress {
                    seconds: self.started.elapsed().as_secs_f64(),
                    rigidity,
                    lower_bound,
                };
                if self
                    .history
                    .last()
                    .is_none_or(|last| (last.rigidity, last.lower_bound) != (rigidity, lower_bound))
                {
                    self.history.push(progress);
                }
                (self.callback)(&Snapshot { progress, coloring: &coloring });
                pause = LONGEST_PAUSE.min(2 * pause);
            }
            worker.join().map_err(|_| Error::Internal("the search panicked".into()))
        })
    }
}

/// Runs `work` on a thread of its own, as HiGHS needs: it fixes its settings for each thread.
pub(crate) fn on_own_thread<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    Watcher::new(&mut |_| {}).watch(work, || (None, 0), || None)
}
