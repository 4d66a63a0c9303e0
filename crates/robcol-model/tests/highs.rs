//! HiGHS's side of the models: warm starts, and the solution files of each solver.

use robcol_core::{Coloring, Incumbent, Instance, InstanceBuilder, Stop};
use robcol_model::{Formulation, ImportError, MipSettings, ModelError, SolverFormat};
use robcol_testing::{Penalties, random_instance};

#[test]
fn highs_accepts_the_warm_start_of_every_formulation() {
    let instance = random_instance(12, 4, 0.0, Penalties::Uniform, 3);
    // So poor a coloring that HiGHS would not report it first by chance.
    let start = Coloring::new((0..12).map(|v| v.min(3)));
    for formulation in Formulation::ALL {
        let incumbent = Incumbent::new(&instance, Stop::new(), 0.0);
        incumbent.offer(start.clone());
        let mut settings = MipSettings::default();
        settings.root_only = true;
        let run = formulation
            .build(&instance, &Stop::new())
            .unwrap()
            .solve(&incumbent, &settings)
            .unwrap();
        assert_eq!(
            run.first_rigidity,
            instance.rigidity(&start).ok(),
            "{formulation:?}"
        );
    }
}

#[test]
fn models_that_are_too_large_are_refused_with_their_size() {
    let instance = InstanceBuilder::new(3_000).unwrap().build(50).unwrap().0;
    for formulation in Formulation::ALL {
        match formulation.build(&instance, &Stop::new()).err().unwrap() {
            ModelError::TooLarge {
                nonzeros, limit, ..
            } => assert!(nonzeros > limit),
            other => assert!(
                matches!(other, ModelError::TooManySets(1_000_000..)),
                "{other}"
            ),
        }
    }
}

/// A path 1 – 2 – 3 with two colors, where 1 and 3 cost 0.5 together.
fn path() -> Instance {
    let mut builder = InstanceBuilder::new(3).unwrap();
    builder.edge(0, 1).unwrap();
    builder.edge(1, 2).unwrap();
    builder.penalty(0, 2, "0.5".parse().unwrap()).unwrap();
    builder.build(2).unwrap().0
}

const GUROBI: &str = "# Solution for model robcol\n# Objective value = 5.0e-01\nx_1_1 1\nx_1_2 -0\nx_2_2 0.9999999\nx_3_1 1e+00\ny_1_3 1\n";
const CPLEX: &str = r#"<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header problemName="m.lp" objectiveValue="0.5" solutionStatusString="integer optimal solution"/>
 <linearConstraints><constraint name="assign_1" index="0" slack="0"/></linearConstraints>
 <variables>
  <variable name="x_1_1" index="0" value="1"/><variable name="x_2_2" index="3" value="1.0000000002"/>
  <variable name="x_3_1" index="4" value="1"/><variable name="y_1_3" index="6" value="1"/>
 </variables>
</CPLEXSolution>"#;

#[test]
fn gurobi_and_cplex_solutions_are_read_with_near_integers_rounded() {
    let instance = path();
    let model = Formulation::Assignment
        .build(&instance, &Stop::new())
        .unwrap();
    for (text, format, claims) in [
        (GUROBI, SolverFormat::Gurobi, false),
        (CPLEX, SolverFormat::Cplex, true),
    ] {
        let imported = model.import(text).unwrap();
        assert_eq!(imported.coloring.colors(), [0, 1, 0]);
        assert_eq!(
            (
                imported.format,
                imported.claims_optimal,
                imported.claimed_objective
            ),
            (format, claims, Some(0.5))
        );
    }
}

#[test]
fn wrong_solutions_say_what_is_wrong() {
    let instance = path();
    let model = Formulation::Assignment
        .build(&instance, &Stop::new())
        .unwrap();
    let error = |from: &str, to: &str| model.import(&GUROBI.replace(from, to)).unwrap_err();
    assert!(matches!(
        error("0.9999999", "0.5"),
        ImportError::Fractional { .. }
    ));
    assert!(matches!(
        error("0.9999999", "NaN"),
        ImportError::Fractional { .. }
    ));
    assert!(matches!(
        error("x_2_2", "x_2_7"),
        ImportError::OtherModel(_)
    ));
    assert!(matches!(
        error("0.9999999", "0"),
        ImportError::OtherModel(_)
    ));
    assert!(matches!(
        error("5.0e-01", "0.25"),
        ImportError::OtherModel(_)
    ));
    assert!(matches!(error("x_2_2", "x_2_1"), ImportError::Invalid(_)));
    assert!(matches!(
        error("y_1_3 1", "what is this"),
        ImportError::Unreadable(_)
    ));
    assert!(matches!(
        model.import("Infeasible - objective value 0\n0 x_1_1 1 0\n"),
        Err(ImportError::NoSolution(_))
    ));
}

#[test]
fn every_start_file_imports_back_and_no_damaged_one_panics() {
    let instance = random_instance(7, 7, 0.0, Penalties::Uniform, 1);
    let coloring = Coloring::new([0, 1, 1, 2, 1, 0, 1]);
    for formulation in Formulation::ALL {
        let model = formulation.build(&instance, &Stop::new()).unwrap();
        for &format in SolverFormat::ALL {
            let mut bytes = Vec::new();
            model.write_start(&mut bytes, &coloring, format).unwrap();
            let imported = model.import(&String::from_utf8_lossy(&bytes)).unwrap();
            assert_eq!((&imported.coloring, imported.format), (&coloring, format));
            let mut refused = 0;
            for seed in 0..60 {
                let damaged = model.import(&String::from_utf8_lossy(&robcol_testing::damaged(
                    &bytes, seed,
                )));
                refused += usize::from(damaged.is_err());
            }
            assert!(refused > 0, "{format:?}");
        }
    }
}

#[test]
fn a_solution_that_breaks_an_edge_is_refused_in_every_format() {
    let free = random_instance(7, 3, 0.0, Penalties::Uniform, 1);
    let dense = random_instance(7, 3, 0.5, Penalties::Uniform, 1);
    let one_class = Coloring::new([0; 7]);
    let [free, dense] =
        [&free, &dense].map(|own| Formulation::Assignment.build(own, &Stop::new()).unwrap());
    for &format in SolverFormat::ALL {
        let mut bytes = Vec::new();
        free.write_start(&mut bytes, &one_class, format).unwrap();
        assert!(
            dense.import(&String::from_utf8_lossy(&bytes)).is_err(),
            "{format:?}"
        );
    }
    let listed: String = (1..=7).map(|v| format!("x_{v}_1 1\n")).collect();
    assert!(matches!(
        dense.import(&listed),
        Err(robcol_model::ImportError::Invalid(_))
    ));
}
