//! Files as people really save them. `inputs/cases.tsv` has, for each: its flags; the refusal that
//! it gets, if any, and the advice in that; the warning that it gets, if any; and the right result.

use serde_json::json;

use crate::{Folder, has_tools};

/// `fact` is a part of the summary, such as `5 edges`, or a title and its number, such as
/// `rigidity 8`.
fn shows(summary: &str, fact: &str) -> bool {
    let Some((title @ ("rigidity" | "threshold"), expected)) = fact.split_once(' ') else {
        return summary.contains(fact);
    };
    let value = summary
        .split_once(title)
        .and_then(|(_, rest)| rest.split_whitespace().next());
    let value: f64 = value.unwrap().parse().unwrap();
    (value - expected.parse::<f64>().unwrap()).abs() < 1e-4
}

#[test]
fn every_case_is_read_rightly_or_refused_with_advice_that_works() {
    let folder = Folder::with("inputs");
    let cases = folder.read("cases.tsv");
    for case in cases.lines().skip(1) {
        let [file, flags, refusal, advice, warning, result] =
            case.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{case}")
        };
        let mut command = match flags.starts_with("verify") {
            true => format!("robcol {flags} {file}"),
            false => format!("robcol solve {file} {flags}"),
        };
        if !refusal.is_empty() {
            let refused = folder.run(&command);
            assert!(
                refused.code == 2 && refused.err.contains(refusal),
                "{file}: {}",
                refused.err
            );
            assert!(refused.err.contains(advice), "{file}: {}", refused.err);
            command = match refused.err.split_once("convert it with: ") {
                Some((_, conversion)) if has_tools() || conversion.starts_with("awk") => {
                    let converted = conversion.split_whitespace().next_back().unwrap();
                    format!("{conversion} robcol solve {converted} {flags}")
                }
                None if !advice.is_empty() => format!("{command} {advice}"),
                _ => continue,
            };
        }
        let ran = folder.run(&command);
        assert!(
            ran.code == 0 && ran.err.contains(warning),
            "{file}: {}",
            ran.err
        );
        let is_converted = advice == "convert";
        assert!(
            is_converted || ran.err.is_empty() == warning.is_empty(),
            "{file}: {}",
            ran.err
        );
        assert!(
            result.split(", ").all(|fact| shows(&ran.out, fact)),
            "{file}: {}",
            ran.out
        );
    }
    assert_eq!(cases.lines().count(), 123);
}

#[test]
fn the_summary_and_the_result_say_how_the_file_was_read() {
    let folder = Folder::with("inputs");
    let solve = "robcol solve enr-namesakes.csv -k 3";
    folder.expect(
        solve,
        0,
        "student = \"Roll No\", exam = \"Course\"; ignored: \"Student Name\"; rows: 11",
    );
    let expected = json!({
        "format": "enrolments",
        "layout": "one row for each student and exam",
        "sheet": null,
        "columns": [{"role": "student", "heading": "Roll No"}, {"role": "exam", "heading": "Course"}],
        "ignored_columns": ["Student Name"],
        "counts": {"rows": 11, "students": 6, "exams": 5, "enrolments": 11},
        "warnings": []
    });
    assert_eq!(folder.json(&format!("{solve} --json"))["input"], expected);
    let warned = folder.json("robcol solve g-loop.col -k 3 --json");
    assert!(
        warned["input"]["warnings"][0]
            .as_str()
            .unwrap()
            .contains("loops")
    );
    assert!(
        folder
            .expect("robcol solve g-loop.col -k 3", 0, "")
            .contains("\nwarning ")
    );
}

#[test]
fn a_coloring_may_know_a_graphs_nodes_by_their_names_or_their_ids() {
    let folder = Folder::with("inputs");
    folder.write(
        "ids.json",
        r#"{"coloring": {"n0": 1, "n1": 2, "n2": 3, "n3": 1, "n4": 2, "n5": 3}}"#,
    );
    folder.write("names.csv", "tree;height;Farbe\nAsh;1;rot\nBirch;1;grün\nCedar;2;blau\nElm;2;Rot\nFir;3;grün\nOak;3;blau\n");
    let verify = "robcol verify g-igraph-names.graphml -k 3";
    folder.expect(&format!("{verify} ids.json"), 0, "rigidity 3");
    folder.expect(&format!("{verify} names.csv"), 2, "--column color=3");
    folder.expect(
        &format!("{verify} names.csv --column color=Farbe"),
        0,
        "rigidity 3",
    );
    let start =
        "robcol solve g-igraph-names.graphml -k 3 --start names.csv --column color=3 --json";
    assert_eq!(folder.json(start)["warm_start"], 3);
}

#[test]
fn names_do_not_change_the_order_that_a_certificate_relies_on() {
    let folder = Folder::new();
    let node = |(id, name)| format!(r#"<node id="{id}"><data key="label">{name}</data></node>"#);
    let nodes = [(4, "d"), (1, "a"), (3, "c"), (2, "b")].map(node).concat();
    let edges =
        [(1, 2), (2, 3), (1, 3)].map(|(u, v)| format!(r#"<edge source="{u}" target="{v}"/>"#));
    let graph = format!(
        r#"<graphml><key id="label"/><graph>{nodes}{}</graph></graphml>"#,
        edges.concat()
    );
    folder.write("g.graphml", graph);
    folder.expect(
        "robcol solve g.graphml -k 2 --column name=id -o r.json --certificate c.json",
        3,
        "1, 2, 3",
    );
    folder.expect("robcol solve g.graphml -k 2", 3, "a, b, c");
    folder.expect(
        "robcol verify g.graphml r.json -k 2 --certificate c.json",
        0,
        "no coloring",
    );
}

#[test]
fn a_workbook_may_hold_its_own_rules_dates_and_errors() {
    let folder = Folder::with("faults");
    folder.expect(
        "robcol solve both.xlsx --sheet data -k 3",
        0,
        "the sheet \"rules\" is not read",
    );
    let ran = folder.run("robcol convert both.xlsx --rules both.xlsx -o -");
    assert!(
        ran.out.contains(r#"["Mon","Tue"]"#) && !ran.err.contains("not read"),
        "{}",
        ran.err
    );

    let slots = r#"["2025-01-06 09:00","2025-01-06 14:00"]"#;
    folder.expect(
        "robcol convert dateslots.xlsx --sheet data --rules dateslots.xlsx -o -",
        0,
        slots,
    );
    folder.expect(
        "robcol convert date56.xlsx -k 2 -o -",
        2,
        "cell C2 is a date",
    );
    folder.expect("robcol convert spill.xlsx -k 2 -o -", 0, "CHE");
    folder.expect(
        "robcol convert spill.xlsx -k 2 --column exam=3 -o -",
        2,
        "C3 is the error value #SPILL!",
    );
}

#[test]
fn a_graph_files_value_is_a_penalty_or_an_error() {
    let folder = Folder::with("faults");
    for file in ["nokey", "comment"] {
        let instance = folder.json(&format!("robcol convert {file}.graphml -k 2 -o -"));
        assert_eq!(
            (&instance["edges"], &instance["penalties"]),
            (&json!([]), &json!([["a", "b", 0.5]]))
        );
    }
    folder.expect(
        "robcol convert cut.mtx -k 2 --from weights -o -",
        2,
        "line 5: the entry's value is missing",
    );
    folder.expect(
        "robcol convert complex.mtx -k 2 --from weights -o -",
        2,
        "complex number",
    );
}
