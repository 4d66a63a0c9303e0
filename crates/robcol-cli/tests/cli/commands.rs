//! Output, exit codes and messages of each command.

use serde_json::json;

use crate::Folder;

#[test]
fn solve_reports_the_optimum_as_text_and_as_json() {
    let folder = Folder::new();
    folder.expect(
        "robcol solve instances/exams.json",
        0,
        "status       optimal\nrigidity     0.0775\n",
    );
    let result = folder.json("robcol solve - -k 3 --json < instances/exams.json");
    let head =
        ["version", "status", "rigidity", "lower_bound", "gap"].map(|key| result[key].clone());
    assert_eq!(
        head,
        [
            json!(1),
            json!("optimal"),
            json!(0.5397),
            json!(0.5397),
            json!(0.0)
        ]
    );
    assert_eq!(result["coloring"].as_object().unwrap().len(), 6);
}

#[test]
fn too_few_colors_exit_3_and_name_the_clique_but_a_heuristic_exits_4() {
    let folder = Folder::new();
    folder.expect(
        "robcol solve instances/south-america.csv -k 3 -o r.json --certificate c.json",
        3,
        "Argentina, Bolivia, Brazil, Paraguay form a clique",
    );
    folder.expect(
        "robcol verify instances/south-america.csv r.json -k 3 --certificate c.json",
        0,
        "no coloring with k = 3 exists",
    );
    folder.expect(
        "robcol solve instances/exams.json -k 2 --method tabu --json",
        4,
        "\"coloring\": null",
    );
}

#[test]
fn verify_names_what_is_wrong() {
    let folder = Folder::new();
    folder.expect(
        "robcol solve instances/exams.json -o r.json -o r.csv --certificate c.json.gz",
        0,
        "",
    );
    folder.expect(
        "robcol verify instances/exams.json r.csv --certificate c.json.gz",
        0,
        "proved optimal",
    );
    let result = folder.read("r.json");
    for (from, to, expected) in [
        ("\"2\": 2", "\"2\": 1", "1 and 2 have the same color"),
        (
            "\"rigidity\": 0.0775",
            "\"rigidity\": 0.0774",
            "the stated rigidity is 0.0774",
        ),
        ("\"2\": 2,", "", "vertex \"2\" has no color"),
        (
            "\"2\": 2",
            "\"9\": 2",
            "vertex \"9\" is not in the instance",
        ),
        ("\"5\": 1", "\"5\": 5", "uses 5 colors"),
        (
            "\"lower_bound\": 0.0775",
            "\"lower_bound\": 0.08",
            "the stated lower bound",
        ),
    ] {
        folder.write("wrong.json", result.replace(from, to));
        folder.expect("robcol verify instances/exams.json wrong.json", 1, expected);
    }
    folder.expect("head -c 60 c.json.gz > cut.gz; robcol verify instances/exams.json r.json --certificate cut.gz", 1, "cut off");
    folder.expect(
        "robcol verify instances/exams.json r.json -k 5 --certificate c.json.gz",
        1,
        "another instance",
    );
    folder.write(
        "worse.json",
        r#"{"status": "optimal", "coloring": {"1": 1, "2": 2, "3": 3, "4": 2, "5": 1, "6": 3}}"#,
    );
    folder.expect(
        "robcol verify instances/exams.json worse.json --certificate c.json.gz",
        1,
        "the stated status is optimal",
    );
}

#[test]
fn bad_flags_and_files_exit_2_with_the_cause() {
    let folder = Folder::new();
    folder.write("bad.csv", "a,b,penalty\nAlgebra,Physics,-0.2\n");
    folder.write("start.csv", "name,color\n1,1\n2,1\n3,2\n4,2\n5,3\n6,4\n");
    folder.expect(
        "robcol solve bad.csv -k 2",
        2,
        "error: bad.csv, line 2: the penalty of Algebra and Physics is -0.2, but",
    );
    folder.expect(
        "robcol solve missing.json",
        2,
        "missing.json: cannot be read",
    );
    folder.expect(
        "robcol solve instances/clusters.json --start start.csv",
        2,
        "not in the instance",
    );
    for (flags, expected) in [
        ("-k 0", "a whole number from 1"),
        ("-k 99999999999999999999999", "too large"),
        ("--time-limit -1", "0 or more"),
        ("--time-limit NaN", "0 or more"),
        ("--gap 5", "a fraction"),
        ("--threads 0", "a whole number from 1"),
        ("--memory-limit lots", "a size"),
        ("--start start.csv", "not a valid start"),
        ("--tenure 4", "no effect"),
        ("--method genetic --mutation 2", "from 0 to 1"),
        ("--method assignment --certificate c.json", "HiGHS's own"),
        ("-o nowhere/r.json", "cannot be written"),
        ("-o r.pdf", "the extension must be"),
        ("-o instances/exams.json", "never overwritten"),
        ("-o r.json --certificate r.json", "two outputs"),
    ] {
        folder.expect(
            &format!("robcol solve instances/exams.json {flags}"),
            2,
            expected,
        );
    }
    for method in ["auto", "assignment", "anneal"] {
        folder.expect(&format!("robcol solve instances/exams.json -k 18446744073709551615 --time-limit inf --method {method}"), 0, "rigidity     0\n");
    }
}

#[test]
fn an_export_is_the_same_every_time_and_names_stay_in_comments() {
    let folder = Folder::new();
    folder.write(
        "odd.json",
        r#"{"name": "x\nEnd", "vertices": ["a\nMinimize", "é"], "colors": 1}"#,
    );
    folder.expect("robcol export odd.json --formulation assignment -o odd.lp; grep -c '^End\\|^Minimize' odd.lp", 0, "2\n");
    for extension in ["lp", "mps.gz"] {
        let export =
            "robcol export instances/gnp-20-k7.json --formulation representatives-strong -o";
        folder.expect(
            &format!(
                "{export} a.{extension}; {export} b.{extension}; cmp a.{extension} b.{extension}"
            ),
            0,
            "nonzeros",
        );
    }
    assert!(folder.read("a.lp").lines().all(|line| line.len() < 120));
}

#[test]
fn bounds_have_the_documented_shape_and_say_when_they_are_cut_short() {
    let folder = Folder::new();
    let all = folder.json("robcol bounds instances/exams.json instances/clusters.json --json");
    assert_eq!(
        (&all[1]["instance"], &all[1]["best_rigidity"]),
        (&json!("clusters"), &json!(65.0))
    );
    assert_eq!(
        (&all[0]["bounds"][0]["name"], &all[0]["bounds"][0]["value"]),
        (&json!("assignment"), &json!(0.0))
    );
    let hurried = folder.json("robcol bounds instances/gnp-120-k40.json --only representatives-strong --time-limit 0.2 --json");
    assert_eq!(hurried[0]["bounds"][0]["cut_short"], true);
}

#[test]
fn the_applications_give_the_papers_values() {
    let folder = Folder::new();
    for (colors, alpha) in [(2, 0.04), (3, 0.03)] {
        let result = folder.json(&format!(
            "robcol solve instances/distances.csv -k {colors} --json"
        ));
        assert_eq!(
            (&result["threshold"], &result["threshold_is_critical"]),
            (&json!(alpha), &json!(true))
        );
    }
    assert_eq!(
        folder.json("robcol solve instances/distances.csv -k 3 --threshold 0.05 --json")["rigidity"],
        65
    );
    let timetable = folder.json("robcol solve instances/enrolments.csv -k 4 --json");
    assert!((timetable["survival"].as_f64().unwrap() - 0.9254).abs() < 1e-4);
    assert_eq!(timetable["riskiest_pairs"][0]["b"], "Economics");
    // Thirteen countries in classes of 4, 3, 3 and 3.
    assert_eq!(
        folder.json("robcol solve instances/south-america.csv -k 4 --penalty unit --json")["rigidity"],
        15
    );
}

#[test]
fn a_sweep_marks_too_few_colors() {
    let steps = Folder::new().json("robcol sweep instances/exams.json --colors 2..6 --json");
    let column = |key: &str| {
        steps
            .as_array()
            .unwrap()
            .iter()
            .map(|step| step[key].clone())
            .collect::<serde_json::Value>()
    };
    assert_eq!(
        column("rigidity"),
        json!([null, 0.5397, 0.0775, 0.0128, 0.0])
    );
    assert_eq!(column("status")[0], "infeasible");
}

#[test]
fn files_of_format_version_1_still_open() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/v1");
    for (name, expected) in [
        ("tree", "proved optimal"),
        ("balance", "proved optimal"),
        ("clique", "exists"),
        ("enumeration", "exists"),
        ("semidefinite", "no coloring has a rigidity below"),
    ] {
        let verify = format!(
            "cd '{stored}'; robcol verify {name}.json {name}.result.json --certificate {name}.proof.json"
        );
        Folder::new().expect(&verify, 0, expected);
        assert!(
            std::fs::read_to_string(format!("{stored}/{name}.proof.json"))
                .unwrap()
                .contains(name)
        );
    }
    let folder = Folder::new();
    folder.write("newer.json", r#"{"version": 99, "coloring": null}"#);
    folder.expect(
        "robcol verify instances/exams.json newer.json",
        2,
        "use a newer robcol",
    );
    folder.expect(&format!("robcol verify '{stored}/tree.json' '{stored}/tree.result.json' --certificate newer.json"), 2, "use a newer robcol");
}

#[test]
fn help_version_completions_and_man_page_are_there() {
    let folder = Folder::new();
    folder.expect("robcol --version", 0, "(HiGHS 1.");
    folder.expect("robcol --version", 0, "), commit ");
    folder.expect("robcol solve --help", 0, "Examples:");
    folder.expect("robcol completions bash", 0, "--certificate");
    folder.expect("robcol man", 0, "ROBCOL SOLVE");
    assert!(
        !folder
            .expect("NO_COLOR=1 robcol --help", 0, "Exit codes")
            .contains('\x1b')
    );
}

#[test]
fn a_structured_family_is_generated_and_refuses_the_flags_of_gnp() {
    let folder = Folder::new();
    let result = folder
        .json("robcol generate types -n 60 -k 5 -o t.json; robcol solve t.json --threads 1 --json");
    assert_eq!(result["bound_from"][0], "counts");

    folder.expect(
        "robcol generate types -n 60 -k 5 -p 0.1 -o t.json",
        2,
        "only to gnp",
    );
    folder.expect("robcol solve t.json --skip count", 2, "counts");
}
