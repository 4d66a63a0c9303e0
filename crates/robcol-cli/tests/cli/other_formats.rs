//! MaxSAT, pseudo-Boolean, WCSP and QUBO files in real solvers, and their answers back again.

use robcol::Instance;
use robcol_testing::rules::{ruled_instances, sized_instances};
use robcol_testing::{Penalties, brute_force, random_instance};

use crate::Folder;
use crate::solvers::folder_with;

const MAXSAT: &str = "python3 -B scripts/peers/maxsat.py model.wcnf solution";
const SCIP: &str = "python3 -B scripts/peers/scip.py model.opb solution 100 0 >log";
/// dimod's exact solver lists every sample of so many bits in a moment.
const MOST_BITS: usize = 18;

/// With and without rules, least sizes and negative penalties, and some with no coloring.
fn instances(count: u64, most: usize) -> impl Iterator<Item = Instance> {
    let plain = random_instance(most, 3, 0.3, Penalties::Uniform, 1);
    let ruled = ruled_instances(count, most).chain(sized_instances(count, most));
    [plain]
        .into_iter()
        .chain(ruled)
        .filter(|own| !own.is_rounded())
}

/// Exports, solves and imports. Tells whether the format could hold the instance with all its digits.
fn round_trip(instance: &Instance, model: &str, flags: &str, solver: &str) -> bool {
    let folder = folder_with(instance);
    let exported = folder.run(&format!("robcol export instance.json -o {model} {flags}"));
    if exported.err.contains("too large") || exported.err.contains("rounded down") {
        return false;
    }
    assert_eq!(exported.code, 0, "{}", exported.err);

    let bits = folder
        .run("grep '^p qubo' model.qubo | cut -d ' ' -f 4")
        .out;
    if bits
        .trim()
        .parse()
        .is_ok_and(|count: usize| count > MOST_BITS)
    {
        return false;
    }

    let imported = folder.run(&format!(
        "{solver}; robcol import instance.json solution {flags} --json"
    ));
    let case = format!(
        "{model} {flags} {solver}\n{}\n{}",
        folder.read("instance.json"),
        imported.err
    );
    let Some(optimum) = brute_force(instance) else {
        assert!(
            imported.code != 0 && imported.err.starts_with("error: "),
            "{case}"
        );
        return true;
    };

    let optimum = instance.unit().to_f64(optimum);
    let result: serde_json::Value = serde_json::from_str(&imported.out).expect(&case);
    assert_eq!(result["rigidity"].as_f64(), Some(optimum), "{case}");
    if let Some(claimed) = result["claim"]["objective"].as_f64() {
        assert!(
            (claimed - optimum).abs() <= 1e-6 * optimum.abs(),
            "{claimed} {case}"
        );
    }
    true
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn maxsat_and_pseudo_boolean_solvers_reach_the_optimum_of_each_binary_model() {
    let models = [
        "",
        "--formulation representatives --order degree",
        "--formulation assignment-strong --without class-sizes",
        "--formulation set-partitioning",
    ];
    for (model, solver) in [("model.wcnf", MAXSAT), ("model.opb", SCIP)] {
        let cases = instances(10, 6).zip(models.iter().cycle());
        let held = cases.filter(|(instance, flags)| round_trip(instance, model, flags, solver));
        assert!(held.count() >= 14);
    }
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn toulbar2_reaches_the_optimum() {
    let solvers = [
        "toulbar2 model.wcsp -s >solution",
        "touch solution; toulbar2 model.wcsp -w=solution >log",
    ];
    let cases = instances(25, 7).zip(solvers.iter().cycle());
    let held = cases.filter(|(instance, solver)| round_trip(instance, "model.wcsp", "", solver));
    assert!(held.count() >= 30);
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn the_minimum_of_a_qubo_is_an_optimal_coloring() {
    let solver = "python3 -B scripts/peers/qubo.py model.qubo solution";
    let held = instances(15, 5).filter(|instance| round_trip(instance, "model.qubo", "", solver));
    assert!(held.count() >= 10);
}

#[test]
fn answers_in_each_spelling_are_read() {
    let folder = Folder::new();
    folder.write(
        "path.json",
        r#"{"vertices": 3, "colors": 2, "edges": [[1, 2], [2, 3]], "penalties": [[1, 3, 0.5]]}"#,
    );
    for (answer, solver) in [
        (
            "c a comment\no 9\no 5\ns OPTIMUM FOUND\nv 1001101\n",
            "maxsat",
        ),
        ("s SATISFIABLE\nv 1 -2 -3 4\nv 5 -6 7 -8 0\n", "maxsat"),
        (
            "o 5\ns OPTIMUM FOUND\nv x1 -x2 -x3 x4 x5 -x6 x7\n",
            "pseudo-boolean",
        ),
        ("1 0 1\n0 1 0\n", "toulbar2"),
        ("100110\n", "qubo"),
        ("[1, 0, 0, 1, 1, 0]", "qubo"),
        (
            r#"{"5": 0, "0": 1, "1": 0, "2": 0, "3": 1, "4": 1}"#,
            "qubo",
        ),
    ] {
        folder.write("answer", answer);
        let result = folder.json("robcol import path.json answer --json");
        assert!(
            result["rigidity"] == 0.5 && result["claim"]["solver"] == solver,
            "{answer}\n{result}"
        );
    }

    for (answer, code, cause) in [
        ("s UNSATISFIABLE\n", 2, "no solution"),
        (
            "o 1\ns OPTIMUM FOUND\nv 1001101\n",
            1,
            "its objective is 0.1",
        ),
        ("1 0 1 0\n", 1, "has 4 variables"),
        ("0 0 0\n", 1, "not a valid coloring"),
    ] {
        folder.write("answer", answer);
        folder.expect("robcol import path.json answer", code, cause);
    }
}

#[test]
fn what_a_format_cannot_hold_is_refused_and_no_file_is_left() {
    let folder = Folder::new();
    for (flags, cause) in [
        (
            "-o m.opb --formulation representatives-strong",
            "continuous variables",
        ),
        (
            "-o m.wcsp --formulation representatives",
            "only for the assignment model",
        ),
        ("-o m.qubo --cuts partition", "no cuts"),
        ("-o m.wcnf --relax", "only for .lp and .mps"),
    ] {
        folder.expect(
            &format!("robcol export instances/gnp-20-k7.json {flags}"),
            2,
            cause,
        );
    }
    folder.expect("! ls m.*", 0, "");
}
