//! What is claimed at the ends of the ranges of sizes and penalties. Brute force gave each optimum.

use crate::Folder;

#[test]
fn a_formulation_is_right_with_sizes_near_a_billion_and_with_penalties_far_apart() {
    let folder = Folder::with("faults");
    for (file, optimum) in [
        ("big-sizes", 8),
        ("big-sizes-2", 800_000_010),
        ("highs-status-4", 0),
        ("wide", 0),
    ] {
        for method in [
            "assignment",
            "assignment-strong",
            "representatives",
            "representatives-strong",
        ] {
            let script = format!(
                "robcol solve {file}.json --method {method} --no-warm-start --threads 1 --json"
            );
            let result = folder.json(&script);
            assert!(
                result["status"] == "optimal" && result["rigidity"] == optimum,
                "{script}"
            );
        }
    }

    let bounds = folder.json(
        "robcol bounds big-sizes.json --root-cuts --only assignment-strong,set-partitioning --json",
    );
    assert_eq!(bounds[0]["bounds"][0]["after_root_cuts"], 8.0);
    assert_eq!(bounds[0]["bounds"][1]["generated_columns"], true);
}

#[test]
fn a_joined_proof_verifies_for_the_file_that_was_split() {
    let folder = Folder::with("faults");
    for (file, rigidity) in [
        ("join-capacity", "4.984\n"),
        ("heavy", "1\n"),
        ("unit", "1.30000030000000011\n"),
    ] {
        let script = format!(
            "robcol split {file}.json --parts 4 --time-limit 0 --threads 1 -o {file}
            (cd {file}; sh jobs.txt)
            robcol join {file} -o r.json --certificate c.json
            robcol verify {file}.json r.json --certificate c.json"
        );
        folder.expect(
            &script,
            0,
            &format!("valid coloring, rigidity {rigidity}proved optimal"),
        );
    }
}

#[test]
fn split_refuses_what_it_would_ignore_and_rules_without_a_coloring() {
    let folder = Folder::with("faults");
    folder.expect(
        "robcol split clash.json --parts 2 -o c",
        3,
        "must be together, but they clash",
    );
    folder.expect(
        "robcol split join-capacity.json --parts 2 -o p --time-limit 0",
        0,
        "",
    );
    folder.expect(
        "robcol split p/part-1.json --parts 2 -o p/part-1 -k 6",
        2,
        "input flags do not apply",
    );
    folder.write("start.json", format!("{:?}", [1; 15]));
    folder.expect(
        "robcol split p/part-1.json --parts 2 -o p/part-1 --start start.json",
        2,
        "not a valid start",
    );
}

#[test]
fn verify_gives_its_numbers_with_all_their_digits() {
    let script = "robcol verify long-bound.json long-bound.result.json --certificate long-bound.cert.json --json";
    let out = Folder::with("faults").expect(script, 0, r#""lower_bound": 995.51416806413079,"#);
    assert!(out.contains(r#""rigidity": 995.5141730417017612,"#));
}

/// The manual says so, and a second checker must do the same.
#[test]
fn within_a_case_a_default_penalty_counts_as_listed() {
    let folder = Folder::with("faults");
    let script = "robcol solve listed-in-case.json -o coloring.csv
        robcol verify listed-in-case.json coloring.csv --certificate listed-in-case.cert.json";
    folder.expect(
        script,
        0,
        "no coloring has a rigidity below 0.000496241347139",
    );
}

#[test]
fn survival_says_what_it_is_the_chance_of() {
    let folder = Folder::new();
    folder.expect(
        "robcol solve instances/enrolments.csv -k 3",
        0,
        "survives one new conflict",
    );
    folder.write("own.csv", "a,b,probability\nx,y,0.5\n");
    folder.expect(
        "robcol solve own.csv -k 1",
        0,
        "50.00% (the chance that no same-colored pair becomes",
    );
}
