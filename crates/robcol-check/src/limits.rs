//! The threads, memory and time of one check.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use robcol_core::Stop;

use crate::CheckError;
use crate::exact::Exact;
use crate::verdict::{Verdict, both};

/// Searches recurse once for each vertex of a stable set.
const STACK_BYTES: usize = 32 << 20;

/// What a check may use. Start from the default, and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The number of threads; `None` uses every core.
    pub threads: Option<usize>,
    /// The bytes that tables and lists may take, beside the instance and the certificate.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            threads: None,
            memory: (4u64 << 30).try_into().unwrap_or(usize::MAX),
        }
    }
}

/// What all threads of one check share.
pub(crate) struct Run<'a> {
    stop: &'a Stop,
    /// Some thread has failed, so the others need not go on.
    failed: AtomicBool,
    free_bytes: AtomicUsize,
}

/// Memory that counts against the limit until this is dropped.
pub(crate) struct Reserved<'a> {
    free_bytes: &'a AtomicUsize,
    bytes: usize,
}

impl<'a> Run<'a> {
    pub(crate) fn start(
        limits: &Limits,
        stop: &'a Stop,
        check: impl FnOnce(&Self) -> Verdict + Send,
    ) -> Verdict {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let pool = |threads: usize| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .stack_size(STACK_BYTES)
                .build()
        };
        let pool = pool(limits.threads.unwrap_or_else(cores).max(1))
            .or_else(|_| pool(1))
            .map_err(|_| CheckError::OutOfMemory)?;

        let run = Self {
            stop,
            failed: false.into(),
            free_bytes: limits.memory.into(),
        };
        pool.install(|| check(&run))
    }

    /// Fails once there is no point in going on.
    pub(crate) fn poll(&self) -> Verdict {
        let is_over = self.failed.load(Relaxed) || self.stop.is_raised();
        if is_over {
            Err(CheckError::Stopped)
        } else {
            Ok(())
        }
    }

    /// Passes on a verdict, and stops the other threads if it is a failure.
    pub(crate) fn share(&self, verdict: Verdict) -> Verdict {
        verdict.inspect_err(|_| self.failed.store(true, Relaxed))
    }

    /// Checks `0..count` on all threads.
    pub(crate) fn all(&self, count: usize, check: impl Fn(usize) -> Verdict + Sync) -> Verdict {
        let one = |index| self.poll().and_then(|()| self.share(check(index)));
        // Items differ in their work by many powers of ten, so each can go to another thread.
        (0..count)
            .into_par_iter()
            .with_max_len(1)
            .map(one)
            .reduce(|| Ok(()), both)
    }

    pub(crate) fn reserve(&self, bytes: Exact) -> Verdict<Reserved<'_>> {
        let mut reserved = Reserved {
            free_bytes: &self.free_bytes,
            bytes: 0,
        };
        reserved.grow(bytes)?;
        Ok(reserved)
    }
}

impl Reserved<'_> {
    pub(crate) fn grow(&mut self, bytes: Exact) -> Verdict {
        let bytes = usize::try_from(bytes.get()?).map_err(|_| CheckError::OutOfMemory)?;
        self.free_bytes
            .fetch_update(Relaxed, Relaxed, |free| free.checked_sub(bytes))
            .map_err(|_| CheckError::OutOfMemory)?;
        self.bytes = self.bytes.saturating_add(bytes);
        Ok(())
    }
}

impl Drop for Reserved<'_> {
    fn drop(&mut self) {
        self.free_bytes.fetch_add(self.bytes, Relaxed);
    }
}
