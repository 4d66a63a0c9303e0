//! Running one child process, with a deadline.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use robcol::Stop;

use super::family::Family;

/// A short run is timed this finely; a long one is looked at less often.
const POLL: (Duration, Duration) = (Duration::from_micros(100), Duration::from_millis(20));

pub struct Finished {
    /// `None` if it was killed.
    pub code: Option<i32>,
    pub output: String,
    /// How it ended, with the last line of its standard error.
    pub complaint: String,
    pub seconds: f64,
}

/// Runs the command until it ends, `patience` has passed, or `stop` rises.
pub fn run(command: &mut Command, patience: Duration, stop: &Stop) -> std::io::Result<Finished> {
    // Files and not pipes, so that a child can neither block on its output nor hold us by it.
    let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let family = Family::of(command)?;
    let started = Instant::now();
    let mut child = command
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(errors.try_clone()?)
        .spawn()?;
    let mut overdue = false;
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        } else if stop.is_raised() || started.elapsed() > patience {
            overdue = true;
            family.kill(&mut child)?;
            break child.wait()?;
        }
        std::thread::sleep((started.elapsed() / 200).clamp(POLL.0, POLL.1));
    };
    let seconds = started.elapsed().as_secs_f64();
    let text = |mut file: std::fs::File| {
        let mut bytes = Vec::new();
        file.rewind()
            .and_then(|()| file.read_to_end(&mut bytes))
            .map(|_| String::from_utf8_lossy(&bytes).into_owned())
    };
    let errors = text(errors)?;
    let last = errors
        .lines()
        .find(|line| line.starts_with("error"))
        .or(errors.lines().next_back())
        .unwrap_or_default();
    let complaint = if overdue {
        "it was killed, long past its time limit".into()
    } else {
        format!("{status}: {last}")
    };
    Ok(Finished { code: status.code(), output: text(output)?, complaint, seconds })
}
