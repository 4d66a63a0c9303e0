//! A command that has less to write than a file holds leaves that file.

use crate::Folder;

#[test]
fn a_run_without_a_coloring_leaves_tables_and_pictures_that_have_one() {
    let folder = Folder::new();
    let files = ["t.csv", "t.csv.gz", "t.svg", "t.dot", "t.html"];
    let solve = format!(
        "robcol solve instances/exams.json -o r.json -o {}",
        files.join(" -o ")
    );
    let contents = || files.map(|name| std::fs::read(folder.path(name)).unwrap());

    // Files without a coloring are replaced.
    folder.expect(&format!("{solve} -k 1"), 3, "");
    assert_eq!(folder.run(&format!("{solve} -k 2")).err, "");

    folder.expect(&solve, 0, "");
    let before = contents();
    assert_eq!(
        folder
            .run(&format!("{solve} -k 2"))
            .err
            .matches("left as it was")
            .count(),
        files.len()
    );
    assert!(contents() == before && folder.read("r.json").contains("infeasible"));
}

#[test]
fn an_answer_that_is_too_large_to_read_is_not_taken_for_a_damaged_one() {
    let folder = Folder::new();
    let script = "robcol split instances/gnp-60-k20.json --parts 2 -o p --time-limit 0
        robcol part p/part-1.json
        cp p/part-1.answer.json.gz kept";
    folder.expect(script, 0, "finished");
    for command in [
        "part p/part-1.json",
        "split p/part-1.json --parts 2 -o p/part-1",
    ] {
        folder.expect(
            &format!("robcol {command} --memory-limit 2k"),
            4,
            "answer.json.gz",
        );
        folder.expect("cmp kept p/part-1.answer.json.gz", 0, "");
    }
}

#[test]
fn a_report_does_not_replace_a_suites_rules() {
    let folder = Folder::with("faults");
    let rules = folder.read("bench/summary.csv");
    folder.expect(
        "robcol bench bench/s.toml --report bench",
        2,
        "it is an input",
    );
    assert_eq!(folder.read("bench/summary.csv"), rules);
}
