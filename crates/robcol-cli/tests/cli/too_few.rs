//! The two questions when k is too few: how many colors are needed, and how few clashes will do.

use serde_json::json;

use crate::Folder;

#[test]
fn k_min_proves_the_least_k_and_then_the_least_rigidity() {
    let folder = Folder::new();
    let solve = "robcol solve instances/exams.json -k min";
    folder.expect(solve, 0, "least k      3 (proved)");
    let result = folder.json(&format!("{solve} -o r.json --certificate c.json --json"));
    assert_eq!(
        (&result["colors"], &result["rigidity"]),
        (&json!(3), &json!(0.5397))
    );
    assert_eq!(
        result["least_colors"],
        json!({"lower": 3, "upper": 3, "proved": true})
    );
    for colors in ["min", "3"] {
        let verify =
            format!("robcol verify instances/exams.json r.json -k {colors} --certificate c.json");
        folder.expect(&verify, 0, "no coloring with k = 2 exists");
        folder.expect(&verify, 0, "proved optimal");
    }
    folder.expect(
        "robcol verify instances/exams.json r.json -k min",
        0,
        "rigidity 0.5397",
    );
    folder.expect(&format!("{solve} --start r.json"), 0, "rigidity     0.5397");
    folder.expect(
        "robcol convert instances/exams.json -k min -o -",
        0,
        "\"colors\": 3",
    );
    folder.expect(
        "robcol solve instances/distances.csv -k min",
        2,
        "does not apply",
    );
}

#[test]
fn a_least_k_that_the_certificate_does_not_prove_is_wrong() {
    let folder = Folder::new();
    folder.expect(
        "robcol solve instances/exams.json -k min -o r.json --certificate c.json",
        0,
        "",
    );
    let verify = "robcol verify instances/exams.json r.json -k min --certificate forged.json";
    let whole: serde_json::Value = serde_json::from_str(&folder.read("c.json")).unwrap();
    let mut forged = whole.clone();
    forged.as_object_mut().unwrap().remove("too_few");
    folder.write("forged.json", forged.to_string());
    folder.expect(verify, 1, "needs at least 3 colors");
    for (key, value) in [
        ("colors", json!(3)),
        ("colors", json!(0)),
        ("parts", json!([])),
    ] {
        let mut forged = whole.clone();
        forged["too_few"][key] = value;
        folder.write("forged.json", forged.to_string());
        folder.expect(verify, 1, "the certificate fails");
    }
}

#[test]
fn at_a_time_limit_k_min_gives_a_range_and_certifies_its_lower_end() {
    let folder = Folder::new();
    folder.expect("robcol generate gnp -n 400 -k 9 -p 0.5 -o g.json", 0, "");
    let solve = "robcol solve g.json -k min --time-limit 1.5 -o r.json --certificate c.json --json";
    let least = folder.json(solve)["least_colors"].clone();
    assert!(least["proved"] == false && least["lower"].as_u64() < least["upper"].as_u64());
    let too_few = format!(
        "no coloring with k = {} exists",
        least["lower"].as_u64().unwrap() - 1
    );
    folder.expect(
        "robcol verify g.json r.json -k min --certificate c.json",
        0,
        &too_few,
    );
}

#[test]
fn too_few_colors_point_to_both_questions_and_clashes_count_students() {
    let folder = Folder::new();
    // Art and Law share 3 students, Law and Music 2, and Art and Music 4.
    let students = [("Art,Law", 3), ("Law,Music", 2), ("Art,Music", 4)];
    let rows = students
        .iter()
        .flat_map(|&(exams, count)| (0..count).map(move |at| format!("{count}-{at},{exams}\n")));
    folder.write(
        "taken.csv",
        format!("Student,Exam 1,Exam 2\n{}", rows.collect::<String>()),
    );
    folder.write(
        "clashes.csv",
        "Exam 1,Exam 2,Students\nArt,Law,3\nLaw,Music,2\nArt,Music,4\n",
    );
    folder.write(
        "triangle.col",
        "p edge 4 6\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 1 3\ne 3 1\n",
    );
    for advice in ["-k min", "--penalty clashes"] {
        folder.expect("robcol solve taken.csv -k 2", 3, advice);
    }
    for (file, colors, clashes) in [
        ("taken.csv", 2, 2),
        ("taken.csv", 1, 9),
        ("clashes.csv", 2, 2),
        ("triangle.col", 2, 1),
        ("triangle.col", 1, 3),
    ] {
        let result = folder.json(&format!(
            "robcol solve {file} -k {colors} --penalty clashes --json"
        ));
        assert_eq!(
            (&result["status"], &result["rigidity"]),
            (&json!("optimal"), &json!(clashes)),
            "{file}"
        );
        assert_eq!(result["input"]["warnings"], json!([]));
    }
}
