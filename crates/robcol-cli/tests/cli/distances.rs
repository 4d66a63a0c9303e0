//! A threshold that is not proved to be the least is never passed off as if it were.

use crate::Folder;

/// Random distances between 150 entities, whose least threshold for 12 clusters is out of reach.
const HARD: &str = r#"awk 'BEGIN { srand(1); print "a,b,distance"
    for (u = 1; u <= 150; u++) for (v = 1; v < u; v++) printf "e%d,e%d,%.5f\n", u, v, rand() }' > hard.csv"#;

#[test]
fn a_result_is_verified_at_its_own_threshold() {
    let folder = Folder::new();
    folder.expect(HARD, 0, "");
    for (file, flags) in [
        ("instances/distances.csv -k 3", "0"),
        ("hard.csv -k 12", "0.3"),
    ] {
        let solve = format!("robcol solve {file} --time-limit {flags} -o r.json -o r.csv --json");
        let result = folder.json(&solve);
        assert_eq!(result["threshold_is_critical"], false);
        for coloring in ["r.json", "r.csv"] {
            let findings = folder.json(&format!("robcol verify {file} {coloring} --json"));
            assert_eq!(findings["threshold"], result["threshold"]);
            assert_eq!(findings["rigidity"].as_f64(), result["rigidity"].as_f64());
        }
    }
}

#[test]
fn a_threshold_that_is_wrongly_called_the_least_is_found_out() {
    let folder = Folder::new();
    folder.expect(
        "robcol solve instances/distances.csv -k 3 --threshold 0.05 -o r.json",
        0,
        "",
    );
    let verify = "robcol verify instances/distances.csv -k 3 r.json";
    folder.expect(verify, 0, "rigidity 65");
    folder.write(
        "r.json",
        folder
            .read("r.json")
            .replace("critical\": false", "critical\": true"),
    );
    folder.expect(verify, 1, "stated to be the least");
}

#[test]
fn no_file_is_made_at_an_unproved_threshold_or_k() {
    let folder = Folder::new();
    folder.expect(
        &format!("{HARD}; robcol generate gnp -n 200 -k 1 -o graph.json"),
        0,
        "",
    );
    for command in [
        "robcol convert hard.csv -k 12 --time-limit 0.2 -o made.json",
        "robcol convert graph.json -k min --time-limit 0.2 -o made.json",
        "robcol export hard.csv -k 12 --formulation assignment --time-limit 0.2 -o made.lp",
        "timeout --preserve-status -s INT 1 robcol convert hard.csv -k 12 -o made.json",
    ] {
        folder.expect(command, 4, "stopped");
        assert!(!folder.path("made.json").exists() && !folder.path("made.lp").exists());
    }
}

#[test]
fn a_sweep_without_time_has_every_row_and_marks_each() {
    let folder = Folder::new();
    let sweep = "robcol sweep instances/distances.csv -k 3..5";
    let table = folder.expect(&format!("{sweep} --time-limit 0"), 0, "");
    assert_eq!(table.matches("threshold not proved").count(), 3, "{table}");
    let rows = folder.json(&format!("{sweep} --json"));
    assert!(rows[0]["threshold"] == 0.03 && rows[0]["threshold_is_critical"] == true);
}

/// Three clouds lie side by side, and two far points decide the threshold and the rigidity.
#[test]
fn points_that_the_penalties_leave_free_go_to_their_nearest_cluster() {
    let cloud = |at: usize| (at % 3) as f64 * 10.0 + (at as f64).sqrt().fract();
    let mut points: Vec<_> = (0..60).map(|at| (cloud(at), at as f64 / 100.0)).collect();
    points.extend([(10.0, 40.0), (10.0, -40.0)]);
    let row = |a: &(f64, f64)| {
        let distances = points
            .iter()
            .map(|b| format!("{:.6}", (a.0 - b.0).hypot(a.1 - b.1)));
        distances.collect::<Vec<_>>().join(",") + "\n"
    };
    let folder = Folder::new();
    folder.write("d.csv", points.iter().map(row).collect::<String>());

    let result =
        folder.json("robcol solve d.csv -k 5 --threshold 30 -o r.json --certificate c.json --json");
    let color = |at: usize| &result["coloring"][(at + 1).to_string()];
    let is_mixed =
        |at: usize| (0..60).any(|other| color(other) == color(at) && other % 3 != at % 3);
    assert_eq!((0..60).filter(|&at| is_mixed(at)).count(), 0);
    folder.expect(
        "robcol verify d.csv r.json -k 5 --certificate c.json",
        0,
        "proved optimal",
    );
}
