//! How a check says no.

use crate::CheckError;

/// Success, or why there was none.
pub(crate) type Verdict<T = ()> = Result<T, CheckError>;

#[cold]
pub(crate) fn refusal(reason: &str) -> CheckError {
    CheckError::Refused(reason.into())
}

pub(crate) fn ensure(holds: bool, reason: impl FnOnce() -> String) -> Verdict {
    if holds {
        Ok(())
    } else {
        Err(CheckError::Refused(reason()))
    }
}

/// Says in which part, step or node a refusal came about. Messages count them from 1.
pub(crate) fn located<T>(verdict: Verdict<T>, kind: &str, index: usize) -> Verdict<T> {
    verdict.map_err(|error| match error {
        CheckError::Refused(reason) => {
            CheckError::Refused(format!("{kind} {}: {reason}", index.saturating_add(1)))
        }
        other => other,
    })
}

/// The outcome of two checks that ran side by side. One that fails stops the other, so a stop says
/// the least.
pub(crate) fn both(first: Verdict, second: Verdict) -> Verdict {
    match first {
        Ok(()) => second,
        Err(CheckError::Stopped) => second.and(first),
        Err(_) => first,
    }
}
