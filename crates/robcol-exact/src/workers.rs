//! Running tasks side by side. Each call has just the threads that it is granted, for as long as it
//! lasts, which a shared pool such as rayon's would not allow.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Searches recurse once for each vertex of a class or a clique.
const STACK_BYTES: usize = 16 << 20;

/// One thread's state, in cache lines of its own. Two threads that write to one line slow each
/// other down several times.
#[repr(align(128))]
pub(crate) struct Padded<T>(pub(crate) T);

/// A panic in another thread reaches the caller through its scope, so poison can be ignored.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What `work` makes of each item. They are started in order, on up to `threads` threads, of which
/// this is one.
pub fn in_parallel<Item: Send, Done: Send>(
    items: impl IntoIterator<Item = Item>,
    threads: usize,
    work: impl Fn(Item) -> Done + Sync,
) -> Vec<Done> {
    let items: Vec<_> = items.into_iter().collect();
    let mut results: Vec<_> = items.iter().map(|_| None).collect();

    let work = &work;
    let mut tasks: Vec<Task> = Vec::new();
    for (item, result) in items.into_iter().zip(&mut results) {
        tasks.push(Box::new(move || *result = Some(work(item))));
    }
    run_all(tasks, threads);
    results.into_iter().flatten().collect()
}

fn run_all(tasks: Vec<Task>, threads: usize) {
    let helpers = threads.min(tasks.len()).saturating_sub(1);
    let queue = Mutex::new(tasks.into_iter());
    let next = || lock(&queue).next();
    let work = || {
        while let Some(task) = next() {
            task();
        }
    };

    std::thread::scope(|scope| {
        for _ in 0..helpers {
            // If no thread can be had, this one does the effort.
            let _ = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, work);
        }
        work();
    });
}

/// Works off a pool of items, which can make more items, with one thread for each worker. `take`
/// and `put` run under a lock, and `work` outside it. It ends once `take` has nothing for anyone.
pub(crate) fn share<Pool: Send, Worker: Send, Item, Done>(
    pool: &mut Pool,
    workers: &mut [Worker],
    take: impl Fn(&mut Pool) -> Option<Item> + Sync,
    work: impl Fn(&mut Worker, Item) -> Done + Sync,
    put: impl Fn(&mut Pool, &mut Worker, Done) + Sync,
) {
    let shared = Shared {
        state: Mutex::new((pool, 0)),
        changed: Condvar::new(),
    };

    // While another thread is busy, it may still make an item.
    let next = || {
        let mut state = lock(&shared.state);
        loop {
            let (pool, busy) = &mut *state;
            if let Some(item) = take(pool) {
                *busy += 1;
                return Some((item, Busy(&shared)));
            }
            if *busy == 0 {
                return None;
            }
            state = shared
                .changed
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
        }
    };

    let threads = workers.len();
    in_parallel(workers, threads, |worker| {
        while let Some((item, _busy)) = next() {
            let done = work(worker, item);
            put(lock(&shared.state).0, worker, done);
        }
    });
}

struct Shared<Pool> {
    /// The pool, and the number of threads that hold an item.
    state: Mutex<(Pool, usize)>,
    changed: Condvar,
}

/// A thread holds an item. Ending that on drop means that a panic leaves no other thread waiting.
struct Busy<'a, Pool>(&'a Shared<Pool>);

impl<Pool> Drop for Busy<'_, Pool> {
    fn drop(&mut self) {
        lock(&self.0.state).1 -= 1;
        self.0.changed.notify_all();
    }
}
