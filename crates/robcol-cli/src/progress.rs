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

pub struct Display {
    quiet: bool,
    started: Instant,
    line: Option<ProgressBar>,
    /// When the log got its last line, and the rigidity and the bound in it.
    logged: Option<(f64, (Option<Decimal>, Decimal))>,
}

impl Display {
    pub fn new(quiet: bool) -> Self {
        Self {
            quiet,
            started: Instant::now(),
            line: None,
            logged: None,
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
