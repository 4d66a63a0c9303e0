//! Suites: resuming, shards, failures and peers.

use serde_json::Value;

use crate::{Folder, has_tools};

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
    folder.expect("robcol bench suite.toml --records whole.jsonl --report out", 0, "[16/16]");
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
        folder.read("out/runs.md").contains("| 0.5397 | 0.5397 | 0.00% |")
            && folder.read("out/runs.md").contains("| yes |")
    );
    assert!(folder.read("out/excess.csv").starts_with("case,grasp\nexams-k3,0.00%\n"));
    for file in ["summary.tex", "proved.svg", "excess.svg", "bound-shares.svg"] {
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
    assert_eq!(outcomes(&folder, "suite.jsonl"), outcomes(&folder, "whole.jsonl"));
}

#[test]
fn merged_shards_equal_one_run() {
    let folder = whole_run();
    folder.expect(
        "robcol bench suite.toml --shard 2/3; robcol bench suite.toml --merge suite.2-of-3.jsonl",
        2,
        "11 of 16 runs have no record",
    );
    // Slurm gives each task of an array these two variables.
    let slurm = "for task in 1 2 3; do SLURM_ARRAY_TASK_ID=$task SLURM_ARRAY_TASK_COUNT=3 scripts/slurm-array.sh suite.toml; done
        robcol bench suite.toml --merge suite.*-of-3.jsonl";
    for script in
        [slurm].into_iter().chain(has_tools().then_some("scripts/parallel.sh suite.toml 2"))
    {
        folder.expect(&format!("rm suite.jsonl; {script}"), 0, "");
        assert_eq!(outcomes(&folder, "suite.jsonl"), outcomes(&folder, "whole.jsonl"));
    }
}

#[test]
fn peers_reach_our_optimum_through_the_same_suite() {
    if has_tools() {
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
            assert!(outcome[1] == "optimal" && outcome[2] == 0.0775, "{outcome:?}");
        }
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
