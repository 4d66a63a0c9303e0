//! `split`, its jobs, and `join`.

use serde_json::json;

use crate::{Folder, has_tools};

const INSTANCE: &str = "instances/gnp-60-k20.json";
const VERIFIED: &str = "robcol join p -o r.json --certificate c.gz >/dev/null
    robcol verify instances/gnp-60-k20.json r.json --certificate c.gz";

/// With no time to search, the proof is left to the jobs.
fn split() -> Folder {
    let folder = Folder::new();
    folder.expect(
        &format!("robcol split {INSTANCE} --parts 4 -o p --time-limit 0"),
        0,
        "4, in p/jobs.txt",
    );
    folder
}

#[test]
fn jobs_in_any_order_and_place_give_the_optimum_of_a_plain_solve() {
    let folder = split();
    let apart = r#"for line in 4 2 3 1; do
        cp -r p "copy $line"; (cd "copy $line"; sed -n "${line}p" jobs.txt | sh)
    done; cp copy*/*.answer.json.gz p"#;
    folder.expect(apart, 0, "part-1.json: finished");
    folder.expect(VERIFIED, 0, "proved optimal");
    let joined = folder.json("cat r.json");
    let solved = folder.json(&format!("robcol solve {INSTANCE} --json"));
    assert_eq!(joined["rigidity"], solved["rigidity"]);
    assert_eq!(joined["parts"], json!({"total": 4, "unfinished": []}));
}

#[test]
fn parts_that_are_missing_stopped_or_damaged_are_named_and_can_be_run_again() {
    let folder = split();
    folder.expect(
        "cd p; robcol part part-2.json --time-limit 0",
        4,
        "stopped at a limit",
    );
    folder.expect(
        "cd p; sed -n 3,4p jobs.txt | sh; truncate -s 200 part-3.answer.json.gz",
        0,
        "",
    );
    folder.expect(VERIFIED, 0, "robcol part part-3.json   # damaged, in p");
    let result = folder.json("cat r.json");
    let states = result["parts"]["unfinished"]
        .as_array()
        .unwrap()
        .iter()
        .map(|part| &part["state"]);
    assert_eq!(Vec::from_iter(states), ["missing", "stopped", "damaged"]);
    assert_eq!(result["status"], "feasible");
    folder.expect(
        &format!("(cd p; sh jobs.txt); {VERIFIED}"),
        0,
        "proved optimal",
    );
}

#[test]
fn a_part_can_be_split_again_within_its_folder() {
    let folder = split();
    let again = "robcol split p/part-1.json --parts 3 --time-limit 0 -o";
    folder.expect(&format!("{again} elsewhere"), 2, "give -o p/part-1");
    folder.expect(
        &format!("{again} p/part-1; cd p; sed 1d jobs.txt | sh"),
        0,
        "",
    );
    folder.expect(
        VERIFIED,
        0,
        "robcol part part-2.json   # missing, in p/part-1",
    );
    folder.expect(
        &format!("(cd p/part-1; sh jobs.txt); {VERIFIED}"),
        0,
        "proved optimal",
    );
    assert_eq!(folder.json("cat r.json")["parts"]["total"], 6);
}

#[test]
fn a_part_of_another_instance_is_refused_and_nothing_is_overwritten() {
    let folder = split();
    folder.expect(
        &format!("robcol split {INSTANCE} --parts 4 -o p"),
        2,
        "it is not empty",
    );
    folder.expect("robcol join p -o p/plan.json", 2, "it is an input");
    folder.expect("robcol join instances", 2, "robcol split did not make it");
    let other = format!("robcol split {INSTANCE} -k 21 --parts 4 -o q; robcol part q/part-1.json");
    folder.expect(
        &format!("{other}; cp q/part-1.answer.json.gz q/part-2.json p"),
        0,
        "",
    );
    folder.expect(
        "robcol join p",
        2,
        "p/part-1.answer.json.gz: it belongs to another instance",
    );
    folder.expect(
        "robcol part p/part-1.json",
        2,
        "belongs to another instance",
    );
    folder.expect(
        "robcol part p/part-2.json",
        2,
        "belongs to another instance",
    );
}

#[test]
fn the_certificate_is_for_the_file_as_it_was_given() {
    let inputs = [
        ("instances/enrolments.csv -k 3", 0),
        ("instances/enrolments.csv -k 3 --penalty product", 0),
        ("instances/term.csv --rules instances/term-rules.csv", 0),
        ("instances/exams.json -k 2", 3),
    ];
    for (input, code) in inputs {
        let (file, flags) = input.split_once(' ').unwrap();
        let folder = Folder::new();
        folder.expect(
            &format!("robcol split {input} --parts 3 -o p; cd p; sh jobs.txt"),
            0,
            "has ended the proof",
        );
        for _ in ["with the first search", "without it"] {
            folder.expect("robcol join p -o r.json --certificate c.json", code, "");
            let found = folder.json(&format!(
                "robcol verify {file} r.json {flags} --certificate c.json --json"
            ));
            assert_eq!(
                found["status"],
                if code == 0 { "optimal" } else { "infeasible" },
                "{input}"
            );
            folder.expect("rm -f p/start.json.gz", 0, "");
        }
    }
}

#[test]
fn the_array_script_and_gnu_parallel_run_the_jobs() {
    let folder = split();
    let task =
        |id: usize| format!("SLURM_ARRAY_TASK_ID={id} scripts/slurm-parts.sh p --time-limit 60");
    folder.expect(&task(2), 0, "part-2.json: finished");
    folder.expect(&task(5), 2, "no line 5");
    folder.expect(
        &format!("{} --offset 2 --threads 2", task(1)),
        0,
        "part-3.json: finished",
    );
    if has_tools() {
        folder.expect(
            &format!("(cd p; parallel < jobs.txt); {VERIFIED}"),
            0,
            "proved optimal",
        );
    }
}

/// A folder of format version 1, with one job still to run, and certificates of version 4.
#[test]
fn stored_parts_and_their_certificates_still_open() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/v4");
    let script = format!(
        "cp -r '{stored}'/* .; robcol part cases/part-2.json; robcol join cases | grep -x 'status *optimal'
        for name in by_cases factored; do
            gzip -dc $name.proof.json.gz | grep -c $name
            robcol verify $name.json.gz $name.result.json --certificate $name.proof.json.gz
        done"
    );
    Folder::new().expect(&script, 0, "proved optimal");
}
