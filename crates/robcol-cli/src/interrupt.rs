//! Ctrl-C, SIGTERM and the time limit. All raise one stop signal; a second Ctrl-C quits at once.
//!
//! Searches poll the signal and return their best. Reading and converting have no best to return,
//! so a watchdog ends the process if a stop finds it in one of those for too long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use robcol::Stop;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::exit::Exit;
use crate::{output, streams};

/// How long a stopped command gets to reach work that heeds the signal.
const GRACE: Duration = Duration::from_millis(700);
/// A second Ctrl-C within this time is the same one: `timeout` signals its child and then its
/// group.
const ECHO: Duration = Duration::from_millis(250);
const POLL: Duration = Duration::from_millis(50);
/// What shells report for a process that Ctrl-C ended.
const QUIT_CODE: i32 = 130;

static HEEDED: AtomicBool = AtomicBool::new(false);

/// The command's stop signal, which also rises `time_limit` from now.
pub fn install(time_limit: Option<Duration>) -> anyhow::Result<Stop> {
    let signalled = Arc::<AtomicBool>::default();
    let may_quit = Arc::<AtomicBool>::default();
    // Schedulers may send SIGTERM twice, so only Ctrl-C has a second stage.
    signal_hook::flag::register_conditional_shutdown(SIGINT, QUIT_CODE, may_quit.clone())?;
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, signalled.clone())?;
    }
    let stop = Stop::from(signalled.clone()).after(time_limit);

    // A moment after the first signal, a second Ctrl-C may quit.
    std::thread::Builder::new().spawn(move || {
        while !signalled.load(Ordering::Relaxed) {
            std::thread::sleep(POLL);
        }
        std::thread::sleep(ECHO);
        may_quit.store(true, Ordering::Relaxed);
    })?;

    // The watchdog.
    let watched = stop.clone();
    std::thread::Builder::new().spawn(move || {
        while !watched.is_raised() {
            std::thread::sleep(POLL);
        }
        std::thread::sleep(GRACE);
        while HEEDED.load(Ordering::Relaxed) {
            std::thread::sleep(POLL);
        }
        output::abandon();
        streams::tell("error: stopped before there was a result");
        std::process::exit(Exit::Unknown as i32);
    })?;
    Ok(stop)
}

/// From here on the command heeds the signal itself, or has a result that must be written.
pub fn take_over() {
    HEEDED.store(true, Ordering::Relaxed);
}
