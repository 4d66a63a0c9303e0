//! Running jobs side by side.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

pub(crate) type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Searches recurse once for each vertex of a class or a clique.
const STACK_BYTES: usize = 16 << 20;

/// One thread's state, in cache lines of its own. Two threads that write to one line slow each other
/// down several times.
#[repr(align(128))]
pub(crate) struct Padded<T>(pub(crate) T);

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

/// Works off a pool of tasks, which can make more tasks, with one thread for each worker. `take` and
/// `put` run under a lock, and `work` outside it. It ends once `take` has nothing for anyone.
pub(crate) fn share<Pool: Send, Worker: Send, Task, Done>(
    pool: &mut Pool,
    workers: &mut [Worker],
    take: impl Fn(&mut Pool) -> Option<Task> + Sync,
    work: impl Fn(&mut Worker, Task) -> Done + Sync,
    put: impl Fn(&mut Pool, &mut Worker, Done) + Sync,
) {
    let shared = Shared { state: Mutex::new((pool, 0)), changed: Condvar::new() };
    let next = || {
        let mut state = lock(&shared.state);
        loop {
            let (pool, busy) = &mut *state;
            if let Some(task) = take(pool) {
                *busy += 1;
                return Some((task, Busy(&shared)));
            }
            if *busy == 0 {
                return None;
            }
            state = shared.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
    };
    let serve = |worker: &mut Worker| {
        while let Some((task, _busy)) = next() {
            let done = work(worker, task);
            put(lock(&shared.state).0, worker, done);
        }
    };
    let threads = workers.len();
    run_all(workers.iter_mut().map(|worker| Box::new(|| serve(worker)) as Job).collect(), threads);
}

struct Shared<Pool> {
    /// The pool, and the number of threads that hold a task.
    state: Mutex<(Pool, usize)>,
    changed: Condvar,
}

/// A thread holds a task. Ending that on drop means that a panic leaves no other thread waiting.
struct Busy<'a, Pool>(&'a Shared<Pool>);

impl<Pool> Drop for Busy<'_, Pool> {
    fn drop(&mut self) {
        lock(&self.0.state).1 -= 1;
        self.0.changed.notify_all();
    }
}
