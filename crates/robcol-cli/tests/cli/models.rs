//! What other solvers claim, and the costs that they can tell apart.

use crate::Folder;

const IMPORT: &str = "robcol import i.json s.sol --formulation assignment --json";

/// Two vertices with one color, so that the only solution has these three variables at 1.
fn pair_in_one_color(penalty: &str) -> Folder {
    let folder = Folder::new();
    let instance = format!(r#"{{"vertices": 2, "colors": 1, "penalties": [[1, 2, {penalty}]]}}"#);
    folder.write("i.json", instance);
    folder
}

#[test]
fn a_stop_at_a_gap_is_no_claim_of_optimality() {
    let folder = pair_in_one_color("1");
    let cplex = |status: &str| {
        format!(
            r#"<CPLEXSolution><header solutionStatusString="{status}"/><variables>
            <variable name="x_1_1" value="1"/><variable name="x_2_1" value="1"/></variables></CPLEXSolution>"#
        )
    };
    let cbc = |status: &str| format!("{status} - objective value 1\n0 x_1_1 1 0\n1 x_2_1 1 0\n");
    let gurobi = |gap: &str| {
        format!(
            r#"{{"SolutionInfo": {{"Status": 2, "ObjVal": 1, "MIPGap": {gap}}},
            "Vars": [{{"VarName": "x_1_1", "X": 1}}, {{"VarName": "x_2_1", "X": "1"}}]}}"#
        )
    };
    for (file, is_optimal) in [
        (cplex("integer optimal solution"), true),
        (cplex("integer optimal, tolerance"), false),
        (cbc("Optimal"), true),
        (cbc("Optimal (within gap tolerance)"), false),
        (gurobi("0"), true),
        (gurobi("0.2"), false),
    ] {
        folder.write("s.sol", &file);
        assert_eq!(
            folder.json(IMPORT)["claim"]["optimal"],
            is_optimal,
            "{file}"
        );
    }
}

#[test]
fn a_file_that_says_infeasible_holds_no_solution() {
    let folder = pair_in_one_color("1");
    for file in [
        "Columns\n Index Status Lower Upper Primal Dual Type Name\n 0 0 1 Integer x_1_1\nRows\n\nModel status: Infeasible\n",
        r#"{"SolutionInfo": {"Status": 3}}"#,
    ] {
        folder.write("s.sol", file);
        folder.expect(IMPORT, 2, "holds no solution (its status: infeasible)");
    }
}

#[test]
fn small_costs_get_a_warning_and_can_be_scaled() {
    let folder = pair_in_one_color("4.5e-8");
    let export = "robcol export i.json --formulation assignment -o m.lp";
    folder.expect(export, 0, "--scale");
    let scaled = folder.run(&format!("{export} --scale --write-start s.sol"));
    assert!(
        scaled.err.contains("times 1e8") && !scaled.err.contains("warning"),
        "{}",
        scaled.err
    );
    assert!(folder.read("m.lp").contains("+ 4.5 y_1_2"));
    assert_eq!(folder.json(IMPORT)["rigidity"], 4.5e-8);
}
