//! Signals, kills, full disks and closed pipes: nothing is lost.

use std::process::{Child, Stdio};
use std::time::Duration;

use rand::RngExt;
use serde_json::Value;

use crate::Folder;

/// Starts a solve that will not end by itself, and waits until it has saved a coloring.
fn endless(folder: &Folder, flags: &str) -> Child {
    folder.expect(
        "rm -f r.json; robcol generate gnp -n 100 -k 8 -p 0.1 -o hard.json",
        0,
        "",
    );
    let script = format!(
        "exec robcol solve hard.json --json --threads 1 --time-limit 300 -o r.json {flags}"
    );
    let child = folder
        .shell(&script)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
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
    for (signal, flags) in [
        ("INT", "--certificate c.json"),
        ("TERM", "--method representatives"),
    ] {
        let child = endless(&folder, flags);
        folder.expect(&format!("kill -{signal} {}", child.id()), 0, "");
        let output = child.wait_with_output().unwrap();
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(
            (output.status.code(), result["stopped"].as_str()),
            (Some(0), Some("cancelled"))
        );
        let proof = if signal == "INT" { flags } else { "" };
        folder.expect(
            &format!("robcol verify hard.json r.json {proof}"),
            0,
            "valid coloring",
        );
    }
}

#[test]
fn a_signal_that_arrives_twice_at_once_is_one_ctrl_c() {
    let folder = Folder::new();
    let child = endless(&folder, "");
    folder.expect(
        &format!("for _ in 1 2 3 4 5 6; do kill -INT {}; done", child.id()),
        0,
        "",
    );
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

/// A DIMACS graph of about this many random edges.
fn random_graph(n: usize, edges: usize) -> String {
    let mut rng = robcol_testing::rng(1);
    let pairs = (0..edges).map(|_| (rng.random_range(1..=n), rng.random_range(1..=n)));
    let lines: String = pairs
        .filter(|(u, v)| u != v)
        .map(|(u, v)| format!("e {u} {v}\n"))
        .collect();
    format!("p edge {n} {}\n{lines}", lines.lines().count())
}

/// Each command has a second, and far more than that to do. This measures no speed: the system ends
/// one that goes on for several seconds of its own processor time, which other load does not add
/// to.
#[test]
fn every_command_heeds_its_limit_on_a_large_input() {
    let folder = Folder::new();
    folder.write("sparse.col", random_graph(50_000, 500_000));
    folder.write("dense.col", random_graph(2_000, 250_000));
    let slots: Vec<_> = (0..2_000).map(|at| format!("s{at}")).collect();
    let capacities = slots
        .iter()
        .zip(0..)
        .map(|(slot, at)| format!("capacity,{slot},{}\n", 30 + at % 20));
    let allowed =
        (1..=10_000).map(|v| format!("allowed,{v},{}\n", slots[7 * v % 1_995..][..5].join(",")));
    folder.write(
        "rules.csv",
        format!(
            "colors,{}\n{}",
            slots.join(","),
            capacities.chain(allowed).collect::<String>()
        ),
    );
    let mut rng = robcol_testing::rng(2);
    let sittings = (0..60_000).map(|at| format!("s{},e{}\n", at / 4, rng.random_range(0..3_000)));
    folder.write(
        "term.csv",
        format!("student,exam\n{}", sittings.collect::<String>()),
    );
    let all_in_one: String = (0..3_000).map(|exam| format!("e{exam},1\n")).collect();
    folder.write("old.csv", format!("exam,slot\n{all_in_one}"));

    let people =
        (0..3_000).map(|_| format!("{:.3},{:.3}\n", rng.random::<f64>(), rng.random::<f64>()));
    folder.write("people.csv", format!("x,y\n{}", people.collect::<String>()));

    let instances = r#"[{ file = "dense.col", colors = [40] }]"#;
    let family = format!(
        r#"{{ name = "f", methods = ["auto"], time_limit = 99, threads = 1, instances = {instances} }}"#
    );
    folder.write("suite.toml", format!("families = [{family}]"));
    folder.expect(
        "robcol split dense.col -k 40 --parts 2 -o two --time-limit 3 -q",
        0,
        "",
    );

    let mut commands = [
        "solve sparse.col --rules rules.csv",
        "solve sparse.col -k 2000 --capacity 30",
        "solve sparse.col -k min --capacity 30",
        "sweep sparse.col -k 1990..2000",
        "bounds sparse.col -k 10 --only subgraphs",
        "bounds sparse.col --rules rules.csv",
        "bounds dense.col -k 40",
        "split dense.col -k 40 --parts 100 -o hundred",
        "split instances/gnp-120-k40.json --parts 10000 -o many",
        "part two/part-1.json",
        "split two/part-2.json --parts 100 -o two/part-2",
        "join many",
        "export dense.col -k 2 --formulation assignment -o model.lp.gz",
        "import dense.col rules.csv -k 2 --formulation assignment",
        "convert sparse.col -k 9 -o copy.json.gz",
        "generate gnp -n 7000 -k 9 -o random.json.gz",
        "bench suite.toml",
        "timetable term.csv -k 60",
        "timetable term.csv -k 12",
        "timetable term.csv -k 3",
        "timetable term.csv -k 10 --allow-clashes",
        "timetable term.csv -k 60 --keep old.csv",
        "group people.csv -k 10",
        "group people.csv -k 500 --alike --size any",
    ]
    .map(String::from)
    .to_vec();
    let large_methods = robcol::Method::ALL
        .iter()
        .filter(|method| !matches!(method, robcol::Method::Model(_)));
    commands.extend(
        large_methods.map(|method| format!("solve sparse.col -k 2000 --method {}", method.name())),
    );
    commands.push("solve dense.col -k 2 --method assignment".into());

    for command in commands {
        let ran = folder.run(&format!(
            "ulimit -t 4; robcol {command} --time-limit 1 --threads 1 || exit"
        ));
        assert!(
            [0, 3, 4].contains(&ran.code),
            "{command}: exit {}\n{}",
            ran.code,
            ran.err
        );
    }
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
            && ran
                .err
                .contains("full.json: cannot be written: No space left")
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let ran = Folder::new().run("robcol generate gnp -n 400 -k 9 -o - | head -c 1");
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
}
