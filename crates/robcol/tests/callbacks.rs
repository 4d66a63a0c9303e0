//! A progress callback can end a solve, in either way.

use std::panic::{AssertUnwindSafe, catch_unwind};

use robcol::formats::Gnp;
use robcol::*;

/// No solve of it ends by itself.
fn endless() -> Instance {
    let mut family = Gnp::new(120, 8);
    family.density = 0.1;
    family.generate().unwrap()
}

#[test]
fn a_callback_ends_its_own_solve_and_no_other() {
    let settings = Settings::default();
    let stop_once_colored = |snapshot: &Snapshot| {
        if snapshot.coloring().is_some() {
            snapshot.stop();
        }
    };
    let outcome = solve_with_progress(&endless(), &settings, stop_once_colored).unwrap();
    assert_eq!(
        (outcome.status, outcome.stopped),
        (Status::Feasible, StopReason::Cancelled)
    );
    assert!(!settings.stop.is_raised());
}

#[test]
fn a_panic_in_a_callback_reaches_the_caller() {
    let solve = || solve_with_progress(&endless(), &Settings::default(), |_| panic!("on purpose"));
    let payload = catch_unwind(AssertUnwindSafe(solve)).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"on purpose"));
}

#[test]
fn a_callback_ends_a_whole_sweep_which_keeps_a_row_for_every_k() {
    let swept = sweep(
        &endless().into(),
        8..=10,
        &Settings::default(),
        |progress| match progress {
            SweepProgress::Solving(_, snapshot) if snapshot.coloring().is_some() => snapshot.stop(),
            _ => {}
        },
    );
    let rows = swept.unwrap().rows;
    let searched: Vec<_> = rows.iter().map(|row| row.searched).collect();
    assert_eq!(searched, [true, false, false]);
    assert!(rows[2].rigidity == rows[0].rigidity && rows[2].lower_bound == Some(0.into()));
}
