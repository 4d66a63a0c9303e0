//! Progress on standard error: one live line on a terminal, and plain lines in a log.

use std::io::IsTerminal;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use robcol::{Decimal, LeastColors, Snapshot};
use robcol_report::percent;

use crate::streams::tell;

/// A run shorter than this shows nothing.
pub const QUIET_SECONDS: f64 = 0.5;
/// A log gets a line at most this often.
const SECONDS_BETWEEN_CHANGES: f64 = 1.0;
/// With no change, it gets one this often.
const SECONDS_WITHOUT_CHANGE: f64 = 60.0;
/// The last of a gap can take far longer than all the rest. A run that is within this gap after this
/// long says once how to end it.
const SMALL_GAP: f64 = 1e-4;
const LONG_RUN_SECONDS: f64 = 5.0;
const NEARLY_PROVED: &str = "the best coloring is within 0.01% of the optimum, and the rest of the \
    proof may take long. Ctrl-C keeps this result, and so does --gap 0.0001";

pub struct Display {
    quiet: bool,
    started: Instant,
    line: Option<ProgressBar>,
    /// When the log got its last line, and the rigidity and the bound in it.
    logged: Option<(f64, (Option<Decimal>, Decimal))>,
    has_told_of_small_gap: bool,
}

impl Display {
    pub fn new(quiet: bool) -> Self {
        Self {
            quiet,
            started: Instant::now(),
            line: None,
            logged: None,
            has_told_of_small_gap: false,
        }
    }

    pub fn show_range(&self, least: &LeastColors) {
        if !self.quiet && self.started.elapsed().as_secs_f64() > QUIET_SECONDS {
            tell(format_args!(
                "the least k is from {} to {}",
                least.lower, least.upper
            ));
        }
    }

    pub fn show_timetable(&mut self, progress: &robcol_timetable::Progress) {
        if self.quiet || progress.seconds < QUIET_SECONDS {
            return;
        }

        let text = format!(
            "{:7.1} s   spacing {:.4}",
            progress.seconds, progress.spacing
        );
        if has_terminal() {
            self.line.get_or_insert_with(live_line).set_message(text);
        } else {
            tell(text);
        }
    }

    /// A log gets no lines, since the run is short.
    pub fn show_grouping(&mut self, progress: &robcol_group::Progress) {
        if !self.quiet && progress.seconds >= QUIET_SECONDS && has_terminal() {
            let text = format!("{:7.1} s   gap {}", progress.seconds, percent(progress.gap));
            self.line.get_or_insert_with(live_line).set_message(text);
        }
    }

    pub fn show(&mut self, snapshot: &Snapshot) {
        let seconds = snapshot.progress.seconds;
        if self.quiet || seconds < QUIET_SECONDS {
            return;
        }

        let rigidity = snapshot.exact_rigidity();
        let bound = snapshot.exact_lower_bound();
        let (best, gap) = match rigidity {
            Some(rigidity) => (rigidity.to_string(), percent(rigidity.gap_to(bound))),
            None => ("none".into(), "-".into()),
        };
        let text = format!("{seconds:7.1} s   best {best}   bound {bound}   gap {gap}");

        let is_nearly_proved =
            rigidity.is_some_and(|rigidity| is_nearly_proved(rigidity, bound, seconds));
        if is_nearly_proved && !self.has_told_of_small_gap {
            self.has_told_of_small_gap = true;
            match &self.line {
                Some(line) => line.suspend(|| tell(NEARLY_PROVED)),
                None => tell(NEARLY_PROVED),
            }
        }

        if has_terminal() {
            self.line.get_or_insert_with(live_line).set_message(text);
            return;
        }

        let is_due = self.logged.is_none_or(|(when, values)| {
            let has_changed = values != (rigidity, bound);
            seconds - when
                >= if has_changed {
                    SECONDS_BETWEEN_CHANGES
                } else {
                    SECONDS_WITHOUT_CHANGE
                }
        });
        if is_due {
            tell(text);
            self.logged = Some((seconds, (rigidity, bound)));
        }
    }
}

fn is_nearly_proved(rigidity: Decimal, bound: Decimal, seconds: f64) -> bool {
    let gap = rigidity.gap_to(bound);
    seconds >= LONG_RUN_SECONDS && gap > 0.0 && gap <= SMALL_GAP
}

fn has_terminal() -> bool {
    std::io::stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|kind| kind != "dumb")
}

fn live_line() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_msg}");
    ProgressBar::new_spinner()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
}

impl Drop for Display {
    fn drop(&mut self) {
        if let Some(line) = &self.line {
            line.finish_and_clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_run_with_a_small_gap_is_nearly_proved() {
        let is_nearly_proved =
            |bound: u64, seconds| is_nearly_proved(100_000.into(), bound.into(), seconds);
        assert!(is_nearly_proved(99_991, 6.0));
        assert!(!is_nearly_proved(99_991, 4.0));
        assert!(!is_nearly_proved(99_989, 6.0));
        assert!(!is_nearly_proved(100_000, 6.0));
    }
}
