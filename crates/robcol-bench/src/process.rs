//! Running one child process, with a deadline.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use robcol::Stop;

use crate::process_group::ProcessGroup;

/// The pause between looks at a run is this fraction of its time so far, so that it is timed to
/// half a percent,
const PAUSE_FRACTION: u32 = 200;
/// within these limits.
const SHORTEST_PAUSE: Duration = Duration::from_micros(100);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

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
    let output = tempfile::tempfile()?;
    let errors = tempfile::tempfile()?;
    let group = ProcessGroup::of(command)?;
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
        }
        if stop.is_raised() || started.elapsed() > patience {
            overdue = true;
            group.kill(&mut child)?;
            break child.wait()?;
        }
        std::thread::sleep(
            (started.elapsed() / PAUSE_FRACTION).clamp(SHORTEST_PAUSE, LONGEST_PAUSE),
        );
    };
    let seconds = started.elapsed().as_secs_f64();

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
    Ok(Finished {
        code: status.code(),
        output: text(output)?,
        complaint,
        seconds,
    })
}

fn text(mut file: std::fs::File) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
