//! Suites: resuming, shards, failures and peers.

use serde_json::Value;

use crate::Folder;

const SUITE: &str = r#"
[methods.certified]
certificate = true

[methods.crashing]
command = ["sh", "-c", "kill -9 $$"]

[[families]]
name = "small"
methods = ["certified", "grasp", "crashing", "bounds"]
time_limit = 100
threads = 1
seeds = [1, 2]
instances = [{ file = "instances/exams.json", colors = [3] }, { vertices = 16, colors = [7], seeds = [5] }]
"#;

/// What does not depend on the clock.
fn outcomes(folder: &Folder, file: &str) -> Vec<[Value; 5]> {
    let outcome = |line| {
        let record: Value = serde_json::from_str(line).unwrap();
        ["id", "status", "rigidity", "lower_bound", "moves"].map(|key| record[key].clone())
    };
    folder.read(file).lines().map(outcome).collect()
}

fn whole_run() -> Folder {
    let folder = Folder::new();
    folder.write("suite.toml", SUITE);
    folder.expect(
        "robcol bench suite.toml --records whole.jsonl --report out",
        0,
        "[16/16]",
    );
    folder
}

#[test]
fn a_crash_costs_one_record_and_the_report_is_written() {
    let folder = whole_run();
    let statuses: Vec<_> = outcomes(&folder, "whole.jsonl")
        .iter()
        .step_by(2)
        .take(4)
        .map(|outcome| outcome[1].clone())
        .collect();
    assert_eq!(statuses, ["optimal", "feasible", "failed", "computed"]);
    assert!(
        folder
            .read("out/runs.md")
            .contains("| 0.5397 | 0.5397 | 0.00% |")
            && folder.read("out/runs.md").contains("| yes |")
    );
    assert!(
        folder
            .read("out/excess.csv")
            .starts_with("case,grasp\nexams-k3,0.00%\n")
    );
    for file in [
        "summary.tex",
        "proved.svg",
        "excess.svg",
        "bound-shares.svg",
    ] {
        assert!(folder.read(&format!("out/{file}")).len() > 100);
    }
}

#[test]
fn an_interrupted_bench_resumes_with_nothing_lost_or_repeated() {
    let folder = whole_run();
    let whole = folder.read("whole.jsonl");
    let kept: String = whole.split_inclusive('\n').take(5).collect();
    folder.write("suite.jsonl", &whole[..kept.len() + 40]);
    folder.expect("robcol bench suite.toml", 0, "[6/16]");
    assert!(folder.read("suite.jsonl").starts_with(&kept));
    assert_eq!(
        outcomes(&folder, "suite.jsonl"),
        outcomes(&folder, "whole.jsonl")
    );
}

#[test]
fn merged_shards_equal_one_run() {
    let folder = whole_run();
    folder.expect(
        "robcol bench suite.toml --shard 2/3; robcol bench suite.toml --merge suite.2-of-3.jsonl",
        2,
        "11 of 16 runs have no record",
    );
    folder.expect("rm suite.jsonl suite.2-of-3.jsonl", 0, "");
    // Slurm gives each task of an array these variables. Tasks 1 and 3 are then submitted again.
    let slurm = "
        array() { SLURM_ARRAY_TASK_ID=$1 SLURM_ARRAY_TASK_COUNT=$2 SLURM_ARRAY_TASK_MAX=3 scripts/slurm-array.sh suite.toml; }
        array 2 3; array 1 2; array 3 2
        robcol bench suite.toml --merge suite.*-of-*.jsonl";
    folder.expect(slurm, 0, "");
    assert_eq!(
        outcomes(&folder, "suite.jsonl"),
        outcomes(&folder, "whole.jsonl")
    );
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn shards_under_gnu_parallel_equal_one_run() {
    let folder = whole_run();
    folder.expect("scripts/parallel.sh suite.toml 2", 0, "");
    assert_eq!(
        outcomes(&folder, "suite.jsonl"),
        outcomes(&folder, "whole.jsonl")
    );
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn peers_reach_our_optimum_through_the_same_suite() {
    let folder = Folder::new();
    folder.write("peers.toml", r#"
        methods.cbc = { formulation = "assignment", format = "mps", command = ["cbc", "{model}", "solve", "solution", "{solution}"] }
        methods.scip = { command = ["python3", "-B", "scripts/peers/scip_sparse.py", "{instance}", "{solution}", "{time_limit}", "{seed}"] }
        methods.cp-sat = { command = ["python3", "-B", "scripts/peers/cpsat.py", "{instance}", "{solution}", "{time_limit}", "{seed}", "{threads}"] }
        methods.cp-sat-sets = { formulation = "set-partitioning", format = "mps", command = ["python3", "-B", "scripts/peers/cpsat_model.py", "{model}", "{solution}", "{time_limit}", "{seed}", "{threads}"] }
        methods.toulbar2 = { command = ["python3", "-B", "scripts/peers/toulbar2.py", "{instance}", "{solution}", "{time_limit}", "{seed}"] }
        [[families]]
        name = "exams"
        methods = ["auto", "cbc", "scip", "cp-sat", "cp-sat-sets", "toulbar2"]
        time_limit = 100
        instances = [{ file = "instances/exams.json" }]"#);
    folder.expect("robcol bench peers.toml", 0, "[6/6]");
    for outcome in outcomes(&folder, "peers.jsonl") {
        assert!(
            outcome[1] == "optimal" && outcome[2] == 0.0775,
            "{outcome:?}"
        );
    }
}

#[test]
fn a_wrong_suite_is_refused_before_anything_runs() {
    let folder = Folder::new();
    for (from, to, expected) in [
        ("\"grasp\"", "\"grisp\"", "not one of robcol's methods"),
        ("seeds = [1, 2]", "seed = 1", "line 13"),
        ("exams", "none", "no such instance"),
    ] {
        folder.write("suite.toml", SUITE.replace(from, to));
        folder.expect("robcol bench suite.toml", 2, expected);
    }
}

/// A suite that runs `auto` and a shell script on the exams. The script's `$1` is `{solution}`.
fn with_peer(script: &str) -> Folder {
    let folder = Folder::new();
    folder.write("peer.sh", script);
    let suite = r#"
        methods.peer = { command = ["sh", "peer.sh", "{solution}"] }
        [[families]]
        name = "exams"
        methods = ["auto", "peer"]
        time_limit = 100
        instances = [{ file = "instances/exams.json" }]"#;
    folder.write("suite.toml", suite);
    folder
}

#[test]
fn an_optimum_above_another_runs_coloring_is_not_counted_as_proved() {
    let folder = with_peer(
        r#"case $1 in *.json) ;; *) exit 1;; esac
        robcol solve instances/exams.json -k 3 --json | grep -v lower_bound > "$1"
        echo '{"status": "optimal"}'"#,
    );
    let warning = "claims the optimum 0.5397, but auto has a coloring of 0.0775";
    folder.expect(
        "robcol bench suite.toml --report out --tables csv",
        0,
        warning,
    );
    assert!(
        folder
            .read("out/summary.csv")
            .contains("exams,peer,1,1,0,1,")
    );
    assert!(!folder.path("out/summary.md").exists());
}

#[test]
fn a_peer_that_writes_no_solution_is_pointed_out() {
    with_peer("true").expect("robcol bench suite.toml", 0, "wrote neither {solution}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_peers_own_children_end_with_the_bench() {
    for (signal, start) in [("INT", "timeout 600 sleep 600"), ("KILL", "sleep 600")] {
        let folder = with_peer(&format!("{start} & echo $! > new; mv new child; wait"));
        let script = format!(
            "set -m; robcol bench suite.toml & until [ -e child ]; do sleep 0.02; done; kill -{signal} $!
            for _ in $(seq 3000); do
              grep -qs 'State:.[RSD]' /proc/$(cat child)/status || exit 0; sleep 0.02
            done; exit 1"
        );
        folder.expect(&script, 0, "");
    }
}

#[test]
fn different_cases_have_different_names() {
    let folder = Folder::new();
    let suite = r#"
        [[families]]
        name = "f"
        methods = ["auto"]
        time_limit = 100
        instances = [
          { vertices = 12, colors = [5], penalized = 0.5 },
          { vertices = 12, colors = [5] },
          { file = "instances/exams.json" },
          { file = "exams.json" },
        ]"#;
    folder.write("suite.toml", suite);
    folder.write("exams.json", r#"{"vertices": 2, "colors": 2}"#);
    folder.expect("robcol bench suite.toml --report out", 0, "");
    let runs = folder.read("out/runs.csv");
    let cases: Vec<_> = runs
        .lines()
        .skip(1)
        .filter_map(|line| line.split(',').nth(1))
        .collect();
    assert_eq!(
        cases,
        [
            "gnp-12-k5-s0-penalized0.5",
            "gnp-12-k5-s0",
            "exams",
            "exams (2)"
        ]
    );
}

#[test]
fn neither_the_report_nor_the_records_replace_an_instance() {
    let folder = Folder::new();
    let instance = "a,b,penalty\nx,y,1\n";
    folder.write("runs.csv", instance);
    let suite = r#"families = [{ name = "f", methods = ["auto"], time_limit = 9, instances = [{ file = "runs.csv", colors = [2] }] }]"#;
    folder.write("suite.toml", suite);
    for flags in ["--report .", "--records runs.csv"] {
        folder.expect(
            &format!("robcol bench suite.toml {flags}"),
            2,
            "it is an input",
        );
        assert_eq!(folder.read("runs.csv"), instance);
    }
}

#[test]
fn the_report_says_what_each_method_gained_on_a_generated_family() {
    let folder = Folder::new();
    let instances = r#"[{ generator = "traits", vertices = 100, colors = [7], seeds = [1, 2] }]"#;
    folder.write("suite.toml", format!(r#"families = [{{ name = "f", methods = ["auto"], time_limit = 100, threads = 1, instances = {instances} }}]"#));
    folder.expect(
        "robcol bench suite.toml --report out",
        0,
        "traits-100-k7-s2",
    );

    let gains = folder.read("out/gains.csv");
    let of_terms = gains.lines().find(|line| line.starts_with("f,auto,terms,"));
    assert!(
        of_terms.is_some_and(|line| line.ends_with("%,2,0")),
        "{gains}"
    );
}
