//! The signal that every search polls.

use std::iter::successors;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::StopReason;

/// A look at the clock takes as long as some tens of steps of a tight loop.
const ITEMS_BETWEEN_LOOKS: usize = 16;

/// Tells a run to stop and return its best. Clones share the signal, so one can be kept as a
/// handle and cancelled from another thread.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    cancelled: Arc<AtomicBool>,
    deadline: Option<Instant>,
    /// Further flags that raise this signal, but not the one that it was made from.
    alarms: Option<Arc<Alarm>>,
}

#[derive(Debug)]
struct Alarm {
    flag: Arc<AtomicBool>,
    reason: StopReason,
    next: Option<Arc<Alarm>>,
}

impl Stop {
    /// A signal that is not yet raised, and has no deadline.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same signal, which also rises once `limit` has passed from now.
    pub fn after(&self, limit: Option<Duration>) -> Self {
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        let deadline = deadline.into_iter().chain(self.deadline).min();
        Self {
            deadline,
            ..self.clone()
        }
    }

    /// The same signal, which also rises for `reason` while `flag` is set.
    pub fn or_when(&self, flag: Arc<AtomicBool>, reason: StopReason) -> Self {
        let alarm = Alarm {
            flag,
            reason,
            next: self.alarms.clone(),
        };
        Self {
            alarms: Some(Arc::new(alarm)),
            ..self.clone()
        }
    }

    /// Raises the signal, in every clone.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Why the run should stop, if it should.
    pub fn reason(&self) -> Option<StopReason> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Some(StopReason::Cancelled);
        }
        let mut alarms = successors(self.alarms.as_deref(), |alarm| alarm.next.as_deref());
        if let Some(alarm) = alarms.find(|alarm| alarm.flag.load(Ordering::Relaxed)) {
            return Some(alarm.reason);
        }
        let is_late = self.deadline.is_some_and(|end| Instant::now() >= end);
        is_late.then_some(StopReason::TimeLimit)
    }

    /// Whether the run should stop.
    pub fn is_raised(&self) -> bool {
        self.reason().is_some()
    }

    /// The items until the signal rises, which is looked at for every sixteenth. A long loop goes
    /// through this.
    pub fn during<I: IntoIterator>(&self, items: I) -> impl Iterator<Item = I::Item> + use<'_, I> {
        let in_time =
            |&(at, _): &(usize, I::Item)| at % ITEMS_BETWEEN_LOOKS != 0 || !self.is_raised();
        items
            .into_iter()
            .enumerate()
            .take_while(in_time)
            .map(|(_, item)| item)
    }

    /// The time until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline
            .map(|end| end.saturating_duration_since(Instant::now()))
    }
}

impl From<Arc<AtomicBool>> for Stop {
    /// A signal that rises when the flag is set, as a signal handler can do.
    fn from(cancelled: Arc<AtomicBool>) -> Self {
        Self {
            cancelled,
            deadline: None,
            alarms: None,
        }
    }
}
