//! What a progress callback is shown.

use robcol_core::{Coloring, Decimal, Instance, Outcome, Progress, StopReason};

use crate::watch::Watcher;
use crate::{Error, Settings};

/// A running solve, as its progress callback sees it about ten times a second.
#[non_exhaustive]
pub struct Snapshot<'a> {
    /// The time, and the bounds on the optimum in the instance's unit.
    pub progress: Progress,
    pub(crate) instance: &'a Instance,
    /// The form of the instance that is being searched.
    pub(crate) searched: &'a Instance,
    pub(crate) lower_bound: Decimal,
    pub(crate) coloring: &'a dyn Fn() -> Option<Coloring>,
    pub(crate) settings: &'a Settings,
    pub(crate) watcher: &'a Watcher,
}

impl Snapshot<'_> {
    /// The best coloring so far. It may be newer than [`Snapshot::progress`].
    pub fn coloring(&self) -> Option<Coloring> {
        (self.coloring)()
    }

    /// The best rigidity so far, in the user's units.
    pub fn exact_rigidity(&self) -> Option<Decimal> {
        if self.instance.is_rounded() {
            return self.instance.exact_rigidity(&self.coloring()?).ok();
        }
        self.progress
            .rigidity
            .map(|cost| self.instance.unit().decimal(cost))
    }

    /// The best lower bound so far, in the user's units.
    pub fn exact_lower_bound(&self) -> Decimal {
        self.lower_bound
    }

    /// The result so far, as one that is still [running](StopReason::Running).
    pub fn outcome(&self) -> Result<Outcome, Error> {
        let bound = self.searched.unit().floor(self.lower_bound);
        let mut outcome = Outcome::new(self.searched, self.coloring(), bound)
            .and_then(|outcome| outcome.restated_for(self.instance))
            .map_err(Error::internal)?;
        outcome.method = self.settings.method.name();
        outcome.seed = self.settings.seed;
        outcome.threads = self.settings.thread_count();
        outcome.stopped = StopReason::Running;
        outcome.seconds = self.progress.seconds;
        Ok(outcome)
    }

    /// Ends this solve, which then returns its best so far. Other solves that share
    /// [`Settings::stop`] go on.
    pub fn stop(&self) {
        self.watcher.halt();
    }
}
