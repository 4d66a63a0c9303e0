//! `verify` with certificates: stored ones, oversized ones, and its limits.

use crate::Folder;

const TESTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests");

#[test]
fn certificates_of_format_version_2_still_check() {
    for name in ["table", "list", "semidefinite_cuts", "branching"] {
        let stem = format!("{TESTS}/stored/v2/{name}");
        let verify = format!(
            "gzip -dc '{stem}.proof.json.gz' | grep -c '\"{name}\"'
            robcol verify '{stem}.json' '{stem}.result.json' --certificate '{stem}.proof.json.gz'"
        );
        Folder::new().expect(&verify, 0, "proved optimal");
    }
}

#[test]
fn certificates_of_format_version_5_still_check_and_not_as_version_4() {
    for name in [
        "counts",
        "weights",
        "assemble",
        "equal_classes",
        "unsuitable",
    ] {
        let folder = Folder::new();
        let stem = format!("{TESTS}/stored/v5/{name}");
        let verify = format!("robcol verify '{stem}.json.gz' '{stem}.result.json' --certificate");
        folder.expect(
            &format!("{verify} '{stem}.proof.json.gz'"),
            0,
            "proved optimal",
        );

        let mut certificate = folder.json(&format!("gzip -dc '{stem}.proof.json.gz'"));
        assert!(certificate.to_string().contains(&format!("\"{name}\"")));
        certificate["version"] = 4.into();
        folder.write("older.json", certificate.to_string());
        folder.expect(&format!("{verify} older.json"), 1, "version 4 does not");
    }
}

#[test]
fn wrong_certificates_that_invite_huge_searches_are_refused_in_little_memory() {
    let names = [
        "mem-branches",
        "mem-enumeration",
        "mem-fix",
        "mem-list-copies",
        "time-close-50",
        "time-fix-4000",
    ];
    for name in names {
        let verify = format!(
            "cd '{TESTS}/oversized'; ulimit -v 2000000
            robcol verify {name}.json empty.result.json --certificate {name}.cert.json.gz --threads 2"
        );
        Folder::new().expect(&verify, 1, "the certificate fails");
    }
}

#[test]
fn a_check_that_reaches_a_limit_says_nothing_either_way() {
    // Listing the 2⁶⁰ sets of a graph without edges never ends.
    let duals = vec![0; 60];
    let steps = serde_json::json!([{"fix": duals}, {"close": duals}]);
    let part = serde_json::json!({
        "vertices": Vec::from_iter(0..60), "bound": 1,
        "rule": {"tree": {"exponent": 0, "steps": steps}}
    });
    let certificate = serde_json::json!({
        "version": 2, "vertices": 60, "colors": 2, "unit_exponent": 0,
        "claim": {"lower_bound": 1}, "parts": [part]
    });
    let folder = Folder::new();
    folder.write("free.json", r#"{"vertices": 60, "colors": 2}"#);
    folder.write("none.json", r#"{"coloring": null}"#);
    folder.write("proof.json", certificate.to_string());
    let verify = "robcol verify free.json none.json --certificate proof.json";
    folder.expect(
        &format!("{verify} --memory-limit 20M"),
        4,
        "raise --memory-limit",
    );
    folder.expect(&format!("{verify} --time-limit 0.05"), 4, "stopped");
}

#[test]
fn verbose_shows_what_each_method_was_given_and_gained() {
    let folder = Folder::new();
    let solve = "robcol solve instances/gnp-60-k20.json --threads 1";
    folder.expect(&format!("{solve} --verbose"), 0, "bound raised by");
    let result = folder.json(&format!("{solve} --verbose --json"));
    let work = result["work"].as_array().unwrap();
    let gained: f64 = work
        .iter()
        .map(|method| method["bound_gain"].as_f64().unwrap())
        .sum();
    assert!((gained - result["lower_bound"].as_f64().unwrap()).abs() < 1e-9);
    assert!(
        work.iter()
            .any(|method| method["method"] == "branch-and-price")
    );
    assert!(
        folder
            .json(&format!("{solve} --json"))
            .get("work")
            .is_none()
    );
}
