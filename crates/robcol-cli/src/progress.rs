//! Progress on standard error: one live line on a terminal, and plain lines in a log.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressStyle};
use robcol::{Cost, Progress, Unit, relative_gap};

use crate::output::tell;
use crate::table::percent;

/// A run shorter than this shows nothing.
const QUIET_SECONDS: f64 = 0.5;
/// A log gets a line at most this often, and with no news at least once in this long.
const LOG_SECONDS: (f64, f64) = (1.0, 60.0);

pub struct Display {
    quiet: bool,
    unit: Unit,
    line: Option<ProgressBar>,
    logged: Option<Progress>,
}

impl Display {
    pub fn new(unit: Unit, quiet: bool) -> Self {
        Self { quiet, unit, line: None, logged: None }
    }

    pub fn show(&mut self, progress: Progress) {
        if self.quiet || progress.seconds < QUIET_SECONDS {
            return;
        }
        let cost = |cost: Cost| self.unit.decimal(cost).to_string();
        let Progress { seconds, rigidity, lower_bound } = progress;
        let gap =
            rigidity.map_or("-".into(), |rigidity| percent(relative_gap(rigidity, lower_bound)));
        let text = format!(
            "{seconds:7.1} s   best {}   bound {}   gap {gap}",
            rigidity.map_or("none".into(), cost),
            cost(lower_bound)
        );
        if std::io::stderr().is_terminal()
            && std::env::var_os("TERM").is_some_and(|kind| kind != "dumb")
        {
            let style = || {
                ProgressStyle::with_template("{wide_msg}")
                    .unwrap_or_else(|_| ProgressStyle::default_spinner())
            };
            self.line
                .get_or_insert_with(|| ProgressBar::new_spinner().with_style(style()))
                .set_message(text);
            return;
        }
        let due = self.logged.is_none_or(|last| {
            let news = (last.rigidity, last.lower_bound) != (rigidity, lower_bound);
            seconds - last.seconds >= if news { LOG_SECONDS.0 } else { LOG_SECONDS.1 }
        });
        if due {
            tell(text);
            self.logged = Some(progress);
        }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.line.iter().for_each(ProgressBar::finish_and_clear);
    }
}
