//! Watching a search. The work runs on a thread of its own, and the caller's thread looks at it and
//! at the memory, so searches never call back and a slow callback cannot change a result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use robcol_core::{Stop, StopReason};

use crate::{Error, Settings, machine};

/// The first look comes after this long, and the pauses double up to [`LONGEST_PAUSE`].
const FIRST_PAUSE: Duration = Duration::from_millis(2);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);
/// Searches recurse once for each vertex of a class or a clique.
const STACK_BYTES: usize = 32 << 20;

pub(crate) struct Watcher {
    /// What the work should poll: the caller's signal and time limit, and the two flags below.
    pub(crate) stop: Stop,
    halted: Arc<AtomicBool>,
    over_memory: Arc<AtomicBool>,
    process_memory_limit: Option<usize>,
}

impl Watcher {
    pub(crate) fn new(settings: &Settings) -> Self {
        let halted = Arc::<AtomicBool>::default();
        let over_memory = Arc::<AtomicBool>::default();
        let stop = settings
            .stop
            .after(settings.time_limit)
            .or_when(halted.clone(), StopReason::Cancelled)
            .or_when(over_memory.clone(), StopReason::MemoryLimit);
        Self {
            stop,
            halted,
            over_memory,
            process_memory_limit: settings.process_memory_limit,
        }
    }

    /// Ends this work alone. The caller's signal may be shared with other solves.
    pub(crate) fn halt(&self) {
        self.halted.store(true, Ordering::Relaxed);
    }

    /// Runs `work` on a thread of its own, which HiGHS needs too: it fixes its settings for each
    /// thread.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        self.watch(work, || {})
    }

    /// [`Watcher::run`], calling `look` meanwhile.
    pub(crate) fn watch<T: Send>(
        &self,
        work: impl FnOnce() -> T + Send,
        mut look: impl FnMut(),
    ) -> Result<T, Error> {
        std::thread::scope(|scope| {
            // The channel closes when the work ends, even by a panic.
            let (alive, ended) = mpsc::channel::<()>();
            let work = move || {
                let _alive = alive;
                work()
            };
            let worker = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, work)
                .map_err(|error| Error::Internal(format!("no thread could be started: {error}")))?;

            let _guard = HaltOnPanic(self);
            let mut pause = FIRST_PAUSE;
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                self.check_memory();
                look();
                pause = LONGEST_PAUSE.min(2 * pause);
            }
            worker
                .join()
                .map_err(|_| Error::Internal("the search panicked".into()))
        })
    }

    fn check_memory(&self) {
        let Some(limit) = self.process_memory_limit else {
            return;
        };
        if machine::memory_in_use().is_some_and(|bytes| bytes > limit) {
            self.over_memory.store(true, Ordering::Relaxed);
        }
    }
}

/// A panic in a callback leaves the scope only once the work has ended, so it must end the work.
struct HaltOnPanic<'a>(&'a Watcher);

impl Drop for HaltOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.halt();
        }
    }
}
