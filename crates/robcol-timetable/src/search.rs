//! The time that a run has, and calls to the solver that take a share of it.

use std::time::{Duration, Instant};

use robcol::{Coloring, Instance, Outcome, Settings, Stop};

use crate::Timetable;
use crate::error::Result;

/// This leaves time to write the files within a minute.
pub const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(55);
/// Shares are taken of no more, so that they can be added to a clock.
const LONGEST_RUN: Duration = Duration::from_secs(365 * 24 * 3600);
/// The solver proves a term of this many exams at once. One thread then always gives one timetable.
const ONE_THREAD_EXAMS: usize = 20;

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Time since the start.
    pub seconds: f64,
    /// The best spacing cost so far.
    pub spacing: f64,
}

/// How long a solve goes on once it has a timetable, in shares of the whole run's time.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    pub(crate) in_all: f64,
    /// Without a better timetable.
    pub(crate) idle: f64,
}

/// One run's settings, clock and listener.
pub(crate) struct Search<'a> {
    /// Their stop has the deadline.
    settings: Settings,
    started: Instant,
    time: Duration,
    listener: &'a mut dyn FnMut(&Progress),
}

impl<'a> Search<'a> {
    /// Of the settings it takes the limits and the seed.
    pub(crate) fn start(given: &Settings, listener: &'a mut dyn FnMut(&Progress)) -> Result<Self> {
        given.validate()?;
        let stop = given.stop.after(given.time_limit);
        let has_limit = given.time_limit.is_some() || stop.remaining().is_some();
        let usual = if has_limit {
            LONGEST_RUN
        } else {
            DEFAULT_TIME_LIMIT
        };

        let mut settings = Settings::default();
        settings.stop = stop.after(Some(usual));
        settings.threads = given.threads;
        settings.seed = given.seed;
        settings.memory_limit = given.memory_limit;
        settings.process_memory_limit = given.process_memory_limit;
        Ok(Self {
            time: settings.stop.remaining().unwrap_or(usual),
            started: Instant::now(),
            settings,
            listener,
        })
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// The run's stop, which also rises once this share of its time has passed from now.
    pub(crate) fn stop_after(&self, share: f64) -> Stop {
        self.settings.stop.after(Some(self.time.mul_f64(share)))
    }

    pub(crate) fn tell(&mut self, spacing: f64) {
        let seconds = self.seconds();
        (self.listener)(&Progress { seconds, spacing });
    }

    /// Solves until it is proved, or until there is a timetable and the patience has run out.
    pub(crate) fn solve(
        &self,
        instance: &Instance,
        start: Option<&[usize]>,
        patience: Patience,
    ) -> Result<Outcome> {
        let mut settings = self.settings.clone();
        settings.start = start.map(|timetable| Coloring::numbered(timetable.iter().copied()));
        if instance.vertex_count() <= ONE_THREAD_EXAMS {
            settings.threads = Some(1);
        }

        let time = self.time.as_secs_f64();
        let mut best = None;
        let mut found_at = 0.0;
        let outcome = robcol::solve_with_progress(instance, &settings, |snapshot| {
            let progress = snapshot.progress;
            if progress.rigidity != best {
                best = progress.rigidity;
                found_at = progress.seconds;
            }

            let is_late = progress.seconds > patience.in_all * time;
            let is_idle = progress.seconds - found_at > patience.idle * time;
            if best.is_some() && (is_late || is_idle) {
                snapshot.stop();
            }
        });
        Ok(outcome?)
    }
}

/// What a search for a timetable ends with.
pub(crate) enum Found<T> {
    Timetable(T),
    /// It is proved that there is none.
    Impossible,
    Unknown,
}

impl Found<Timetable> {
    pub(crate) fn of(outcome: &Outcome) -> Self {
        match (&outcome.coloring, outcome.status) {
            (Some(coloring), _) => Self::Timetable(coloring.colors().to_vec()),
            (None, robcol::Status::Infeasible) => Self::Impossible,
            (None, _) => Self::Unknown,
        }
    }

    pub(crate) fn map<T>(self, change: impl FnOnce(Timetable) -> T) -> Found<T> {
        match self {
            Self::Timetable(timetable) => Found::Timetable(change(timetable)),
            Self::Impossible => Found::Impossible,
            Self::Unknown => Found::Unknown,
        }
    }
}
