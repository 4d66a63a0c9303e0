//! Orders, optional rows, cuts and summaries.

use serde_json::Value;

use crate::Folder;

const CASE: &str = "instances/gnp-20-k7.json";

fn bounds(folder: &Folder, flags: &str) -> Vec<Value> {
    let mut all = folder.json(&format!("robcol bounds {CASE} {flags} --json"));
    serde_json::from_value(all[0]["bounds"].take()).unwrap()
}

fn value(bound: &Value) -> f64 {
    bound["value"].as_f64().unwrap()
}

#[test]
fn an_order_is_that_of_a_renumbered_instance() {
    let folder = Folder::new();
    let edges = r#""colors": 2, "edges": [["a", "b"]], "default_penalty": 1"#;
    folder.write(
        "one.json",
        format!(r#"{{"vertices": ["a", "b", "c", "d"], {edges}}}"#),
    );
    folder.write("order.txt", "D\nc\n");
    for order in ["d,c", "order.txt", "d,c,a,b"] {
        folder.expect(
            &format!(
                "robcol export one.json --formulation representatives --order {order} -o m.lp"
            ),
            0,
            "",
        );
        let model = folder.read("m.lp");
        assert!(
            model.contains("x_4_3") && model.contains("x_3_1") && !model.contains("x_1_3"),
            "{model}"
        );
    }

    folder.write("m.sol", "x_4_4 1\nx_4_1 1\nx_3_3 1\nx_3_2 1\n");
    let import = "robcol import one.json m.sol --formulation representatives";
    assert_eq!(
        folder.json(&format!("{import} --order d,c --json"))["rigidity"],
        2
    );
    folder.expect(import, 1, "formulation and order");
}

#[test]
fn choices_that_do_not_suit_are_refused() {
    let folder = Folder::new();
    for (command, cause) in [
        ("solve --order degree", "needs a formulation"),
        (
            "solve --method representatives --order degre",
            "file, degree, clique, random",
        ),
        ("solve --method representatives --order 1,2,1", "twice"),
        (
            "solve --method representatives --order file,degree",
            "only bounds",
        ),
        (
            "solve --method representatives --without lead",
            "needs all its rows",
        ),
        ("bounds --without assign", "its optional rows are"),
        ("bounds --cuts wheels", "odd-cycles"),
        ("bounds --draw x.svg", "one formulation"),
    ] {
        folder.expect(&format!("robcol {command} {CASE}"), 2, cause);
    }
}

#[test]
fn rows_left_out_weaken_a_bound_and_keep_the_optimum() {
    let folder = Folder::new();
    let only = "--only representatives,representatives-strong";
    let usual = bounds(&folder, only);
    let weaker = bounds(&folder, &format!("{only} --without count"));
    assert!(value(&weaker[0]) == value(&usual[0]) && value(&weaker[1]) < value(&usual[1]));

    let solve = "robcol solve instances/exams.json --method assignment-strong --order random --without symmetry,mates";
    assert_eq!(folder.json(&format!("{solve} --json"))["rigidity"], 0.0775);
}

#[test]
fn each_family_has_a_row_and_all_together_are_the_highest() {
    let folder = Folder::new();
    let all = bounds(
        &folder,
        "--only representatives,set-partitioning --cuts all",
    );
    let names: Vec<_> = all
        .iter()
        .map(|own| own["name"].as_str().unwrap().replace("representatives", ""))
        .collect();
    assert_eq!(
        names,
        [
            "",
            "+cliques",
            "+odd-cycles",
            "+triangles",
            "+partition",
            "+all",
            "set-partitioning"
        ]
    );
    assert!(
        all[..5]
            .iter()
            .all(|own| value(own) <= value(&all[5]) + 1e-7)
    );
    assert!(value(&all[0]) < value(&all[5]) && value(&all[5]) <= value(&all[6]) + 1e-6);
    assert!(all[5]["rounds"].as_u64() > Some(0) && all[5]["cuts"].as_u64() > Some(0));
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn another_solver_finds_the_bound_of_the_exported_cuts_and_the_optimum() {
    let folder = Folder::new();
    let export = format!("robcol export {CASE} --formulation representatives --cuts partition");
    let bound = value(&bounds(&folder, "--only representatives --cuts partition")[1]);
    let first = folder.expect(
        &format!("{export} --relax -o m.lp; cbc m.lp solve solution m.sol >log; head -1 m.sol"),
        0,
        "",
    );
    let found: f64 = first.split_whitespace().last().unwrap().parse().unwrap();
    assert!((found - bound).abs() < 1e-6, "{found} {bound}");

    folder.expect(
        &format!("{export} -o m.mps; cbc m.mps solve printingOptions all solution m.sol"),
        0,
        "",
    );
    let imported = folder.json(&format!(
        "robcol import {CASE} m.sol --formulation representatives --json"
    ));
    assert_eq!(
        imported["rigidity"],
        folder.json(&format!("robcol solve {CASE} --json"))["rigidity"]
    );
}

#[test]
fn a_summary_has_the_means_of_the_rows() {
    let folder = Folder::new();
    let command = format!(
        "robcol bounds {CASE} instances/exams.json --only representatives,set-partitioning --order file,degree -q"
    );
    let rows = folder.json(&format!("{command} --json"));
    let summary = folder.json(&format!("{command} --summary --json -o s.tex -o s.svg"));
    assert_eq!(summary[1]["name"], "representatives (degree)");

    for at in 0..3 {
        let gaps = [0, 1].map(|case| rows[case]["bounds"][at]["gap"].as_f64().unwrap());
        let own = &summary[at];
        assert!((own["mean_gap"].as_f64().unwrap() - (gaps[0] + gaps[1]) / 2.0).abs() < 1e-12);
        assert_eq!(own["worst_gap"], gaps[0].max(gaps[1]));
        assert_eq!(
            own["closed"],
            gaps.iter().filter(|&&gap| gap < 1e-6).count()
        );
        assert_eq!(own["unproved"], 0);
    }
    assert!(
        folder.read("s.tex").contains("mean gap")
            && folder.read("s.svg").contains("set-partitioning")
    );

    let by = folder.expect(
        &format!("{command} --by n,k --format csv"),
        0,
        "n,k,cases,representatives (file),",
    );
    assert!(by.lines().nth(2).unwrap().starts_with("20,7,1,"), "{by}");
}

#[test]
fn a_gap_to_an_unproved_coloring_is_marked() {
    let script = "robcol generate gnp -n 150 -k 9 -p 0.1 -o hard.json; robcol bounds hard.json --only balance --summary --time-limit 1";
    Folder::new().expect(script, 0, "1 to an unproved coloring");
}

#[test]
fn a_fractional_solution_is_drawn_with_names_as_text() {
    let folder = Folder::new();
    folder.write(
        "odd.json",
        r#"{"vertices": ["<a>", "b", "c"], "colors": 2, "default_penalty": 1}"#,
    );
    for only in ["representatives --cuts all", "set-partitioning"] {
        folder.expect(
            &format!("robcol bounds odd.json --only {only} --draw p.svg"),
            0,
            "",
        );
        let picture = folder.read("p.svg");
        assert!(
            picture.contains("bound 1<")
                && picture.contains("&lt;a&gt;")
                && !picture.contains("<a>"),
            "{picture}"
        );
    }
}
