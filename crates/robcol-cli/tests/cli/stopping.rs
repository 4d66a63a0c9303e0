//! Signals, kills, full disks and closed pipes: nothing is lost.

use std::process::{Child, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::Folder;

/// Starts a solve that will not end by itself, and waits until it has saved a coloring.
fn endless(folder: &Folder, flags: &str) -> Child {
    folder.expect("rm -f r.json; robcol generate gnp -n 100 -k 8 -p 0.1 -o hard.json", 0, "");
    let script = format!(
        "exec robcol solve hard.json --json --threads 1 --time-limit 300 -o r.json {flags}"
    );
    let child = folder.shell(&script).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let saved = (0..6_000).any(|_| {
        std::thread::sleep(Duration::from_millis(20));
        folder.path("r.json").exists()
    });
    assert!(saved);
    child
}

#[test]
fn a_signal_ends_the_run_with_its_best_result() {
    let folder = Folder::new();
    for (signal, flags) in [("INT", "--certificate c.json"), ("TERM", "--method representatives")] {
        let child = endless(&folder, flags);
        folder.expect(&format!("kill -{signal} {}", child.id()), 0, "");
        let output = child.wait_with_output().unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(
            (output.status.code(), result["stopped"].as_str()),
            (Some(0), Some("cancelled"))
        );
        let proof = if signal == "INT" { flags } else { "" };
        folder.expect(&format!("robcol verify hard.json r.json {proof}"), 0, "valid coloring");
    }
}

#[test]
fn a_signal_that_arrives_twice_at_once_is_one_ctrl_c() {
    let folder = Folder::new();
    let child = endless(&folder, "");
    folder.expect(&format!("for _ in 1 2 3 4 5 6; do kill -INT {}; done", child.id()), 0, "");
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
}

#[test]
fn after_a_kill_the_result_is_whole_and_a_run_goes_on_from_it() {
    let folder = Folder::new();
    let mut child = endless(&folder, "");
    child.kill().unwrap();
    child.wait().unwrap();
    let saved = folder.json("robcol verify hard.json r.json --json")["rigidity"].as_f64();
    let resumed =
        folder.json("robcol solve hard.json --start r.json -o r.json --time-limit 0.2 --json");
    assert_eq!(resumed["warm_start"].as_f64(), saved);
    assert!(resumed["rigidity"].as_f64() <= saved);
}

#[test]
fn a_time_limit_ends_a_wait_for_input() {
    let folder = Folder::new();
    let mut child = folder
        .shell("exec robcol solve - --time-limit 0.1")
        .stdin(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let _kept_open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(4));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_and_the_result_is_still_printed() {
    let ran = Folder::new()
        .run("ln -s /dev/full full.json; robcol solve instances/exams.json -o full.json");
    assert_eq!(ran.code, 2);
    assert!(
        ran.out.contains("0.0775")
            && ran.err.contains("full.json: cannot be written: No space left")
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let ran = Folder::new().run("robcol generate gnp -n 400 -k 9 -o - | head -c 1");
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
}
