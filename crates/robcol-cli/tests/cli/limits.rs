//! Every command takes the same limits, and loses no finished work at one.

use crate::Folder;

#[test]
fn every_command_takes_the_same_limits() {
    let folder = Folder::new();
    folder.write("suite.toml", r#"families = [{ name = "f", methods = ["auto", "bounds"], time_limit = 9, threads = 1, instances = [{ file = "i.json" }] }]"#);
    for command in [
        "generate gnp -n 9 -k 6 -o i.json",
        "solve i.json -o r.json",
        "verify i.json r.json",
        "bounds i.json",
        "sweep i.json -k 6..8",
        "convert i.json -o i.col",
        "export i.json --formulation assignment -o m.lp --write-start s.sol",
        "import i.json s.sol --formulation assignment",
        "bench suite.toml",
    ] {
        let limits = "--time-limit 600 --threads 1 --memory-limit 1G";
        folder.expect(&format!("robcol {command} {limits}"), 0, "");
    }
    assert!(!folder.read("suite.jsonl").contains("failed"));
}

#[test]
#[cfg(target_os = "linux")]
fn solve_sweep_and_bounds_heed_the_memory_limit() {
    let folder = Folder::new();
    folder.expect("robcol generate gnp -n 100 -k 8 -p 0 -o hard.json", 0, "");
    let result = folder.json("robcol solve hard.json --memory-limit 3M --json");
    assert_eq!(result["stopped"], "memory-limit");
    let rows = folder.json("robcol sweep hard.json -k 8..9 --memory-limit 3M --json");
    assert!(rows[0]["stopped"] == "memory-limit" && rows[1]["stopped"] == "memory-limit");
    let in_job = "SLURM_MEM_PER_NODE=4 robcol bounds hard.json --only representatives";
    folder.expect(in_job, 0, "more memory than the limit");
    folder.write("wide.col", "p edge 50000 1\ne 1 2\n");
    let wide = "ulimit -v 1500000; robcol bounds wide.col -k 2100 --penalty product --only balance";
    folder.expect(wide, 0, "balance");
}

#[test]
#[cfg(target_os = "linux")]
fn a_sweep_keeps_its_rows_past_an_oversized_model_and_a_full_output() {
    let folder = Folder::new();
    folder.write(
        "free.json",
        r#"{"vertices": 300, "colors": 2, "default_penalty": 1}"#,
    );
    let sweep = "robcol sweep free.json -k 88..90 --method assignment --memory-limit 500M -o s.csv";
    folder.expect(sweep, 2, "k = 89 is not solved");
    let rows = folder.read("s.csv");
    assert!(
        rows.lines().count() == 4 && rows.contains("90,feasible"),
        "{rows}"
    );
    for command in [
        "sweep instances/exams.json -k 2..4",
        "bounds instances/exams.json",
    ] {
        let script = format!("rm s.csv; robcol {command} -o s.csv > /dev/full");
        folder.expect(&script, 2, "standard output");
        assert!(folder.read("s.csv").contains("0.0775"));
    }
}

#[test]
fn two_values_never_share_standard_output() {
    let script = "robcol solve instances/exams.json --json --certificate -";
    assert_eq!(
        Folder::new().expect(script, 2, "cannot share standard output"),
        ""
    );
}

#[test]
#[cfg(target_os = "linux")]
fn threads_keep_within_a_limit_on_address_space() {
    let folder = Folder::new();
    for (kilobytes, threads) in [(200_000, 2), (1_000_000, 16)] {
        let script = format!(
            "ulimit -v {kilobytes}
            robcol solve instances/gnp-120-k40.json --threads {threads} -o r.json --certificate c.json
            robcol verify instances/gnp-120-k40.json r.json --certificate c.json --threads {threads}"
        );
        folder.expect(&script, 0, "proved optimal");
    }
}
