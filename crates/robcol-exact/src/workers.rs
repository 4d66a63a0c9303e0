//! Running jobs side by side.

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Searches recurse once for each vertex of a class or a clique.
const STACK_BYTES: usize = 16 << 20;

/// A panic in another thread reaches the caller through its scope, so poison can be ignored.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs the jobs, in order, on up to `threads` threads, of which this is one.
pub(crate) fn run_all(jobs: Vec<Job>, threads: usize) {
    let helpers = threads.min(jobs.len()).saturating_sub(1);
    let queue = Mutex::new(jobs.into_iter());
    let next = || lock(&queue).next();
    let work = || std::iter::from_fn(next).for_each(|job| job());
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            // If no thread can be had, this one does the work.
            let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        }
        work();
    });
}
