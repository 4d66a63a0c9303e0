//! Class sizes and negative penalties, through files and every command.

use crate::Folder;

/// In two classes of two, the best pays −2.5 − 1. With free sizes the negative penalties are refused.
const PAIRS: &str = "a,b,penalty\nA,B,-2.5\nA,C,-3\nA,D,1\nB,C,0.5\nB,D,4\nC,D,-1\n";
const EQUAL: &str = "pairs.csv -k 2 --class-size equal";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("pairs.csv", PAIRS);
    folder
}

#[test]
fn negative_penalties_need_equal_sizes() {
    let folder = folder();
    folder.expect("robcol solve pairs.csv -k 2", 2, "--class-size equal");
    folder.expect(
        "robcol solve pairs.csv -k 2 --class-size 1..3",
        2,
        "--class-size equal",
    );
}

#[test]
fn results_and_proofs_are_in_the_users_numbers() {
    let folder = folder();
    let result = folder.json(&format!(
        "robcol solve {EQUAL} --json -o r.json -o r.html -o r.svg --certificate c.json"
    ));
    assert!(
        result["rigidity"] == -3.5 && result["lower_bound"] == -3.5,
        "{result}"
    );

    folder.expect(&format!("robcol convert {EQUAL} -o stored.json"), 0, "");
    assert_eq!(folder.json("cat stored.json")["version"], 3);
    folder.expect(
        "robcol verify stored.json r.json --certificate c.json",
        0,
        "proved optimal",
    );
    folder.expect(
        "robcol split stored.json --parts 2 -o cases -q; robcol join cases",
        0,
        "-3.5",
    );
    for picture in ["r.html", "r.svg"] {
        let text = folder.read(picture);
        assert!(
            !text.contains("NaN") && !text.contains("width=\"-"),
            "{text}"
        );
    }

    for method in robcol::Method::ALL
        .iter()
        .filter(|own| matches!(own, robcol::Method::Model(_)))
    {
        let own = folder.json(&format!(
            "robcol solve stored.json --method {} --json",
            method.name()
        ));
        assert_eq!(own["rigidity"], -3.5, "{}", method.name());
    }
}

#[test]
fn an_imported_coloring_has_only_the_bound_that_takes_no_search() {
    let folder = folder();
    folder.write("poor.sol", "x_1_1 1\nx_4_1 1\nx_2_2 1\nx_3_2 1\n");
    let poor = folder.json(&format!(
        "robcol import {EQUAL} poor.sol --formulation assignment --json"
    ));
    assert!(
        poor["status"] == "feasible" && poor["lower_bound"].as_f64() == Some(-6.0),
        "{poor}"
    );
}

#[test]
fn a_least_size_decides_each_k_of_a_sweep_on_its_own() {
    let folder = Folder::new();
    folder.write("pairs.csv", PAIRS.replace('-', ""));
    let out = folder.expect(
        "robcol sweep pairs.csv -k 1..3 --class-size 2..",
        0,
        "no coloring with these sizes",
    );
    let statuses: Vec<_> = out
        .lines()
        .filter_map(|line| {
            line.split_whitespace()
                .find(|word| ["optimal", "infeasible"].contains(word))
        })
        .collect();
    assert_eq!(statuses[..3], ["optimal", "optimal", "infeasible"], "{out}");
}
