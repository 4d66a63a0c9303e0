//! The limits that every command takes.

use std::time::Duration;

use robcol::{Settings, machine};

use crate::arguments::{bytes, positive, seconds};
use crate::interrupt;

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// Stop the whole command after this long, with its best so far if it has one
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Threads to use; with 1, a seed fixes the result [default: all cores]
    #[arg(long, value_name = "N", value_parser = positive)]
    threads: Option<usize>,
    /// Economize, and then stop, at this much memory [default: 4G, or 3/4 of what there is]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory_limit: Option<usize>,
}

impl LimitFlags {
    pub fn has_time_limit(&self) -> bool {
        self.time_limit.is_some()
    }

    /// Starts the clock and takes over the signals. Both raise the settings' stop.
    pub fn start(&self) -> anyhow::Result<Settings> {
        let mut settings = Settings::default();
        settings.stop = interrupt::install(self.time_limit)?;
        settings.threads = self.threads;
        settings.memory_limit = self
            .memory_limit
            .unwrap_or_else(machine::usual_memory_limit);
        settings.process_memory_limit = Some(settings.memory_limit);
        Ok(settings)
    }
}
