//! Rules, as a planner gives them and sees them.

use serde_json::json;

use crate::{Folder, has_tools};

const TERM: &str = "instances/term.csv --rules instances/term-rules.csv";

/// Instances of format version 2, with certificates of version 3.
const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/rules");

#[test]
fn enrolments_and_a_table_of_rules_give_a_proved_timetable_in_the_slots_own_names() {
    let folder = Folder::new();
    let outputs = "-o r.json -o r.csv -o r.svg -o r.dot -o r.html --certificate proof.json";
    folder.expect(&format!("robcol solve {TERM} {outputs}"), 0, " of 40");
    let result = folder.json("cat r.json");
    assert_eq!(result["color_names"][4], "Wed am");
    assert_eq!(result["capacities"], json!([80, 80, 80, 80, 40]));
    assert_eq!(result["coloring"]["Algebra"], 1);
    assert_eq!(result["coloring"]["French"], result["coloring"]["Spanish"]);
    let loads = result["loads"]
        .as_array()
        .unwrap()
        .iter()
        .map(|load| load.as_u64().unwrap());
    assert_eq!(
        loads.sum::<u64>() as usize,
        folder.read("instances/term.csv").lines().count() - 1
    );
    assert!(folder.read("r.csv").contains("Algebra,Mon am,34,"));
    for picture in ["r.svg", "r.dot", "r.html"] {
        assert!(
            ["Wed am", " of 40"]
                .iter()
                .all(|text| folder.read(picture).contains(text))
        );
    }
    for file in ["r.json", "r.csv"] {
        folder.expect(
            &format!("robcol verify {TERM} {file} --certificate proof.json"),
            0,
            "optimal",
        );
        folder.expect(&format!("robcol solve {TERM} --start {file}"), 0, "optimal");
    }
}

#[test]
fn only_an_instance_with_rules_is_written_as_version_2_and_only_as_json() {
    let folder = Folder::new();
    assert_eq!(
        folder.json("robcol convert instances/term.csv -k 5 -o -")["version"],
        1
    );
    let ruled = folder.json(&format!("robcol convert {TERM} -o -"));
    assert_eq!(
        (&ruled["version"], &ruled["sizes"]["Algebra"]),
        (&json!(2), &json!(34))
    );
    for target in ["x.col", "x.csv"] {
        folder.expect(
            &format!("robcol convert {TERM} -o {target}"),
            2,
            "cannot hold the instance's rules",
        );
        assert!(!folder.path(target).exists());
    }
}

#[test]
fn stored_files_with_rules_still_check() {
    for (name, expected) in [
        ("slots", "proved optimal"),
        ("tree", "proved optimal"),
        ("overfull", "keeps the rules"),
    ] {
        let verify = format!(
            "cd '{STORED}'; robcol verify {name}.json {name}.result.json --certificate \
             {name}.proof.json"
        );
        Folder::new().expect(&verify, 0, expected);
    }
}

#[test]
fn a_table_of_rules_reads_alike_as_a_spreadsheet_saves_it() {
    let folder = Folder::new();
    folder.write("plain.csv", "colors,A,B\ncapacity,200\nfixed,Law,B\n");
    let saved = "\u{feff}Winter term;;;;\r\n;Rule;Name;Value;Note\r\n;Slot;A;;\r\n;Slot;B;;\r\n;Seats;;200.0;the hall\r\n;;;;later\r\n;FIXED; law ;b;\r\n";
    folder.write("saved.csv", saved);
    let converted = |file| {
        folder.json(&format!(
            "robcol convert instances/term.csv --rules {file} -o -"
        ))
    };
    assert_eq!(converted("saved.csv"), converted("plain.csv"));
}

#[test]
fn verify_names_the_rule_that_is_broken() {
    let folder = Folder::new();
    folder.expect(&format!("cp '{STORED}/slots.json' i.json"), 0, "");
    for (slots, flags, code, expected) in [
        (["Mon am", "Tue am", "mon PM", "2"], "", 0, "valid"),
        (
            ["Tue am", "Mon am", "Mon pm", "Mon pm"],
            "",
            1,
            "Algebra has color Tue am, but is allowed only Mon am",
        ),
        (
            ["Mon am", "Mon pm", "Mon pm", "Tue am"],
            "",
            1,
            "Chemistry and Drama have different colors",
        ),
        (
            ["Mon am", "Mon pm", "Tue am", "Tue am"],
            "--capacity 100",
            1,
            "color Mon am has a load of 120, but its capacity is 100",
        ),
        (
            ["Mon am", "Mon pm", "Tue an", "Tue am"],
            "",
            1,
            "did you mean \"Tue am\"?",
        ),
    ] {
        let [a, b, c, d] = slots;
        folder.write(
            "c.csv",
            format!("exam,slot\nAlgebra,{a}\nBiology,{b}\nChemistry,{c}\nDrama,{d}\n"),
        );
        folder.expect(
            &format!("robcol verify i.json c.csv {flags}"),
            code,
            expected,
        );
    }
}

#[test]
fn slots_that_are_called_by_numbers_are_not_taken_for_positions() {
    let folder = Folder::new();
    folder.write(
        "i.json",
        r#"{"vertices": 2, "colors": ["2", "1"], "edges": [[1, 2]], "allowed": {"1": ["1"]}}"#,
    );
    let result = folder.json("robcol solve i.json --json -o r.json -o r.csv");
    assert_eq!(result["coloring"], json!({"1": 2, "2": 1}));
    assert!(folder.read("r.csv").contains("1,1\r\n2,2"));
    folder.expect(
        "robcol verify i.json r.json && robcol verify i.json r.csv",
        0,
        "valid",
    );
}

#[test]
fn a_slip_in_the_rules_is_an_error_that_names_its_line_and_the_nearest_name() {
    let folder = Folder::new();
    for (row, expected) in [
        (
            "fixed,Algebar,Mon",
            "r.csv, line 2: \"Algebar\" is not among the vertices; did you mean \"Algebra\"?",
        ),
        (
            "fixed,Algebra,Wedn",
            "\"Wedn\" is not among the colors; did you mean \"Wed\"?",
        ),
        ("togther,French,Spanish", "did you mean \"together\"?"),
        ("fixed,Algebra,Mon,Tue", "needs a vertex and one color"),
        (
            "fixed,Algebra,Mon\nfixed,Algebra,Tue",
            "line 3: \"Algebra\" is fixed to one color",
        ),
        ("capacity,Mon,1.000", "expected a whole number"),
        ("capacity,Mon,-5", "expected a whole number"),
        (
            "capacity,Mon,5\ncapacity,mon,6",
            "given twice, as 5 and as 6",
        ),
        ("not,Law,Mon,Tue,Wed", "Law is allowed no color"),
        ("slots,Mon", "two colors are called \"Mon\""),
    ] {
        folder.write("r.csv", format!("slots,Mon,Tue,Wed\n{row}\n"));
        folder.expect("robcol solve instances/term.csv --rules r.csv", 2, expected);
    }
    folder.write(
        "r.json",
        "{\"colors\": 5,\n\"together\": [[\"Frensh\", \"Law\"]]}",
    );
    folder.expect(
        "robcol solve instances/term.csv --rules r.json",
        2,
        "r.json, line 2: \"Frensh\"",
    );
}

#[test]
fn what_cannot_keep_to_a_rule_refuses_it() {
    let folder = Folder::new();
    folder.write("fixed.csv", "fixed,Algebra,2\n");
    for (command, expected) in [
        (
            format!("solve {TERM} --method tabu"),
            "tabu cannot keep to a capacity",
        ),
        (format!("solve {TERM} -k 4"), "there are names for 5 colors"),
        (format!("solve {TERM} -k min"), "-k min does not apply"),
        (
            format!("sweep {TERM} --colors 4..5"),
            "a sweep cannot vary k",
        ),
        (
            "sweep instances/term.csv --rules fixed.csv --colors 1..6".into(),
            "a sweep cannot vary k",
        ),
        (
            "solve instances/distances.csv -k 3 --capacity 2".into(),
            "distances cannot have rules",
        ),
        (
            "solve instances/term.csv -k 5 --rules fixed.csv -o fixed.csv".into(),
            "fixed.csv",
        ),
    ] {
        folder.expect(&format!("robcol {command}"), 2, expected);
    }
    assert_eq!(folder.read("fixed.csv"), "fixed,Algebra,2\n");
}

#[test]
fn one_capacity_goes_with_a_sweep_and_with_the_least_k() {
    let folder = Folder::new();
    let rows = folder.json("robcol sweep instances/term.csv --colors 4..6 --capacity 70 --json");
    let statuses: Vec<_> = (0..3).map(|at| rows[at]["status"].clone()).collect();
    assert_eq!(statuses, ["infeasible", "optimal", "optimal"]);
    assert_eq!(
        folder.json("robcol solve instances/term.csv -k min --capacity 70 --json")["colors"],
        5
    );
    folder.expect(
        "robcol solve instances/term.csv -k 4 --capacity 70",
        3,
        "the 4 colors hold only 280",
    );
}

#[test]
fn names_of_colors_stay_text() {
    let folder = Folder::new();
    folder.write(
        "i.json",
        r#"{"vertices": 2, "colors": ["=1+1", "<b>\"x\n"], "edges": [[1, 2]]}"#,
    );
    folder.expect(
        "robcol solve i.json -o r.csv -o r.html && robcol verify i.json r.csv",
        0,
        "valid",
    );
    assert!(folder.read("r.csv").contains(",'=1+1") && !folder.read("r.html").contains("<b>"));
    folder.expect(
        "robcol export i.json --formulation assignment -o m.lp && cat m.lp",
        0,
        r#"color 2: "<b>\"x\n""#,
    );
}

#[test]
#[ignore = "needs CBC"]
fn another_solver_finds_the_same_optimum_in_every_exported_model() {
    assert!(has_tools());
    let folder = Folder::new();
    folder.expect(&format!("cp '{STORED}/tree.json' i.json"), 0, "");
    let own = folder.json("robcol solve i.json --json");
    for name in robcol::Formulation::ALL
        .iter()
        .map(|formulation| formulation.name())
    {
        let model = format!("--formulation {name}");
        folder.expect(
            &format!("robcol export i.json {model} -o m.lp && cbc m.lp solve solution m.sol"),
            0,
            "",
        );
        let imported = folder.json(&format!("robcol import i.json m.sol {model} --json"));
        assert_eq!(imported["rigidity"], own["rigidity"], "{name}");
    }
}

/// Of four vertices with unit penalties in three colors, one pair shares a color. It is `c` and
/// `d`, since `a` pays less for `x` than for sharing, and `b` must stay apart from both.
#[test]
fn apart_costs_and_class_size_are_kept_certified_and_written_back() {
    let folder = Folder::new();
    folder.write(
        "plain.json",
        r#"{"vertices": ["a", "b", "c", "d"], "colors": 3, "default_penalty": 1}"#,
    );
    folder.write(
        "rules.csv",
        "colors,x,y,z\napart,a,b,c\napart,b,d\ncost,a,x,0.25\ncost,a,y,2\ncost,a,z,2\ncost,d,x,3\nclass size,0,2\n",
    );
    folder.expect(
        "robcol convert plain.json --rules rules.csv -o ruled.json",
        0,
        "",
    );
    assert!(folder.read("ruled.json").contains("\"version\": 3"));

    for input in ["plain.json --rules rules.csv", "ruled.json"] {
        let result = folder.json(&format!(
            "robcol solve {input} --json -o r.json --certificate c.json"
        ));
        assert_eq!(result["rigidity"], 1.25);
        assert_eq!(result["color_cost"], 0.25);
        assert_eq!(result["coloring"][2], result["coloring"][3]);
        folder.expect(
            &format!("robcol verify {input} r.json --certificate c.json"),
            0,
            "optimal",
        );
    }
    for method in [
        "assignment",
        "assignment-strong",
        "representatives",
        "representatives-strong",
    ] {
        let result = folder.json(&format!("robcol solve ruled.json --json --method {method}"));
        assert_eq!(result["rigidity"], 1.25, "{method}");
    }

    folder.expect("robcol solve plain.json --class-size 0..1", 3, "infeasible");
    folder.expect("robcol solve plain.json --class-size 2..3", 3, "infeasible");
    folder.write("full.csv", "name,color\na,1\nb,1\nc,1\nd,2\n");
    folder.expect("robcol verify plain.json full.csv --class-size 0..2", 1, "");
}
