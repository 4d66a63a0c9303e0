//! Exported models in the real CBC, GLPK, SCIP and HiGHS, and their solutions back again.

use robcol::formats::{InstanceFormat, write_instance};
use robcol::{Formulation, Instance};
use robcol_testing::{Penalties, brute_force, random_instance};

use crate::Folder;

/// Commands that each solve `MODEL` and write the file `solution`.
const SOLVERS: [&str; 6] = [
    "cbc MODEL solve solution solution",
    "glpsol GLPK MODEL -o solution",
    "glpsol GLPK MODEL -w solution",
    "python3 -B scripts/peers/scip.py MODEL solution 100 0",
    "python3 -B scripts/peers/highs.py MODEL solution 100 0",
    "python3 -B scripts/peers/highs.py MODEL solution 100 1",
];

pub fn folder_with(instance: &Instance) -> Folder {
    let folder = Folder::new();
    let mut bytes = Vec::new();
    write_instance(&mut bytes, instance, false, InstanceFormat::Json).unwrap();
    folder.write("instance.json", bytes);
    folder
}

/// Exports with these flags, and runs the solver on the model.
fn solve(
    folder: &Folder,
    formulation: Formulation,
    model: &str,
    flags: &str,
    solver: &str,
) -> String {
    let solver = solver
        .replace(
            "GLPK",
            if model.contains(".lp") {
                "--lp"
            } else {
                "--freemps"
            },
        )
        .replace("MODEL", model);
    folder.expect(&format!("rm -f solution; robcol export instance.json --formulation {} -o {model} {flags}; {solver}", formulation.name()), 0, "")
}

fn import(formulation: Formulation) -> String {
    format!(
        "robcol import instance.json solution --formulation {} --json",
        formulation.name()
    )
}

fn every_solver_reaches_the_optimum(instance: &Instance, models: &[&str], solvers: &[&str]) {
    let folder = folder_with(instance);
    let optimum = instance.unit().to_f64(brute_force(instance).unwrap());
    for &formulation in Formulation::ALL {
        for (model, solver) in models
            .iter()
            .flat_map(|model| solvers.iter().map(move |solver| (model, solver)))
        {
            solve(&folder, formulation, model, "", solver);
            let result = folder.json(&import(formulation));
            let case = format!("{formulation:?} {model} {solver}");
            assert_eq!(result["rigidity"].as_f64(), Some(optimum), "{case}");
            // pyscipopt writes no status.
            assert_eq!(
                result["claim"]["optimal"],
                !solver.contains("scip.py"),
                "{case}"
            );
            assert!(
                (result["claim"]["objective"].as_f64().unwrap() - optimum).abs() < 1e-5,
                "{case}"
            );
            assert_eq!(
                result["status"] == "optimal",
                optimum == 0.0,
                "a claim is not a proof"
            );
        }
    }
}

/// An instance on which every formulation's relaxation is below the optimum.
fn with_gap() -> Instance {
    let has_gap = |instance: &Instance| {
        let mut settings = robcol::BoundSettings::default();
        settings.bounds = vec![robcol::Bound::Relaxation(Formulation::SetPartitioning)];
        let report = robcol::bounds(instance, &settings).unwrap();
        report
            .best_rigidity
            .zip(report.bounds[0].value)
            .is_some_and(|(best, bound)| bound < instance.unit().to_f64(best) - 0.02)
    };
    (0..)
        .map(|seed| random_instance(9, 3, 0.3, Penalties::Uniform, seed))
        .find(has_gap)
        .unwrap()
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn every_solver_reads_every_model_and_its_solution_imports_back() {
    every_solver_reaches_the_optimum(&with_gap(), &["model.lp", "model.mps"], &SOLVERS);
    every_solver_reaches_the_optimum(
        &with_gap(),
        &["model.lp.gz", "model.mps.gz"],
        &SOLVERS[1..2],
    );
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn an_empty_objective_and_a_lone_vertex_trip_no_reader() {
    for instance in [
        random_instance(5, 3, 0.3, Penalties::Zero, 1),
        random_instance(1, 1, 0.0, Penalties::Zero, 1),
    ] {
        every_solver_reaches_the_optimum(
            &instance,
            &["model.lp", "model.mps"],
            &[SOLVERS[0], SOLVERS[1], SOLVERS[3], SOLVERS[4]],
        );
    }
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn an_infeasible_model_with_an_empty_row_is_infeasible_to_every_solver() {
    let folder = folder_with(&random_instance(4, 2, 1.0, Penalties::Zero, 1));
    for (model, solver) in ["model.lp", "model.mps"]
        .into_iter()
        .flat_map(|model| [0, 1, 2, 4].map(|at| (model, SOLVERS[at])))
    {
        solve(&folder, Formulation::AssignmentStrong, model, "", solver);
        folder.expect(
            &import(Formulation::AssignmentStrong),
            2,
            "holds no solution",
        );
    }
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn glpk_finds_our_lp_bounds_and_its_fractional_solutions_are_refused() {
    let folder = folder_with(&with_gap());
    for &formulation in Formulation::ALL {
        solve(&folder, formulation, "model.lp", "--relax", SOLVERS[2]);
        let theirs: f64 = folder
            .expect("awk '$1 == \"s\" {printf $NF}' solution", 0, "")
            .parse()
            .unwrap();
        let ours = folder.json(&format!(
            "robcol bounds instance.json --only {} --json",
            formulation.name()
        ));
        assert!(
            (ours[0]["bounds"][0]["value"].as_f64().unwrap() - theirs).abs() < 1e-6,
            "{formulation:?}"
        );
        folder.expect(&import(formulation), 1, "fractional");
    }
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn the_solvers_accept_our_start_files() {
    let folder = folder_with(&with_gap());
    for (format, solver, sign) in [
        (
            "cbc",
            "cbc MODEL mipstart start.sol solve",
            "MIPStart provided solution",
        ),
        (
            "glpk",
            "glpsol GLPK MODEL --use start.sol",
            "INTEGER OPTIMAL",
        ),
        (
            "scip",
            "python3 -B scripts/peers/scip.py MODEL solution 100 0 start.sol",
            "optimal",
        ),
        (
            "highs",
            "python3 -B scripts/peers/highs.py MODEL solution 100 0 start.sol",
            "optimal",
        ),
    ] {
        let log = solve(
            &folder,
            Formulation::RepresentativesStrong,
            "model.lp",
            &format!("--write-start start.sol --start-format {format}"),
            solver,
        );
        assert!(log.contains(sign), "{format}: {log}");
    }
}
