//! Every method and command keeps to the rules or refuses them, and agrees with trying all
//! colorings.

use robcol::formats::{self, InstanceFormat, ReadOptions, StatedRules};
use robcol::*;
use robcol_testing::forgery::{Forgeries, checked};
use robcol_testing::rules::{ruled_instances, with_random_rules};
use robcol_testing::{Penalties, brute_force, random_instance, rng};

fn settings(method: Method, warm_start: bool, threads: usize) -> Settings {
    let mut settings = Settings::default();
    settings.method = method;
    settings.warm_start = warm_start;
    settings.threads = Some(threads);
    settings
}

#[track_caller]
fn assert_agrees(instance: &Instance, outcome: &Outcome, optimum: Option<Cost>) {
    let case = format!(
        "{} on {} with {:?}",
        outcome.method,
        instance.name(),
        instance.rules()
    );
    let Some(optimum) = optimum else {
        return assert_eq!(outcome.status, Status::Infeasible, "{case}");
    };
    assert_eq!(outcome.status, Status::Optimal, "{case}");
    let rigidity = instance
        .rigidity(outcome.coloring.as_ref().unwrap())
        .unwrap();
    assert!(
        outcome.lower_bound <= optimum && optimum <= rigidity,
        "{case}"
    );
    assert_eq!(Status::of(rigidity, optimum), Status::Optimal, "{case}");
}

#[test]
fn the_samples_have_rules_that_change_the_optimum_and_rules_that_leave_no_coloring() {
    let mut changed = 0;
    let mut emptied = 0;
    for instance in ruled_instances(200, 9) {
        let ruled = brute_force(&instance);
        let free = brute_force(&instance.clone().without_rules());
        changed += usize::from(ruled > free);
        emptied += usize::from(ruled.is_none() && free.is_some());
    }
    assert!(changed > 50 && emptied > 30, "{changed} and {emptied}");
}

#[test]
fn methods_with_certificates_agree_with_brute_force_and_are_checked() {
    for (instance, at) in ruled_instances(900, 10).zip(0..) {
        let optimum = brute_force(&instance);
        for method in [Method::Auto, Method::BranchAndPrice, Method::Semidefinite] {
            let settings = settings(method, at % 3 > 0, 1 + at % 2);
            let (outcome, certificate) = certify(&instance, &settings, |_| {}).unwrap();
            assert_agrees(&instance, &outcome, optimum);
            let claim = checked(&instance, &serde_json::to_value(certificate).unwrap());
            let expected = optimum.map_or(Claim::Infeasible, |_| {
                Claim::LowerBound(outcome.lower_bound)
            });
            assert_eq!(claim, Ok(expected), "{method:?} on {}", instance.name());
        }
    }
}

#[test]
fn formulations_agree_with_brute_force_from_a_warm_start_and_without() {
    for (instance, at) in ruled_instances(130, 7).zip(0..) {
        let optimum = brute_force(&instance);
        for &formulation in Formulation::ALL {
            let settings = settings(Method::Model(formulation), at % 3 == 0, 1);
            assert_agrees(&instance, &solve(&instance, &settings).unwrap(), optimum);
            // The solve has a first look of its own, which must not cover for the rows.
            if optimum.is_none() {
                let incumbent = Incumbent::new(&instance, Stop::new(), 0.0);
                let model = build_model(&instance, formulation, &settings).unwrap();
                assert!(
                    model
                        .solve(&incumbent, &MipSettings::default())
                        .unwrap()
                        .infeasible
                );
            }
        }
    }
}

#[test]
fn branch_and_price_agrees_with_highs_beyond_brute_force() {
    for seed in 0..32 {
        let instance =
            with_random_rules(random_instance(17, 6, 0.35, Penalties::Uniform, seed), seed);
        let by_highs = solve(
            &instance,
            &settings(Method::Model(Formulation::SetPartitioning), false, 1),
        )
        .unwrap();
        let (outcome, proof) = certify(
            &instance,
            &settings(Method::BranchAndPrice, seed % 2 == 0, 2),
            |_| {},
        )
        .unwrap();
        assert_agrees(&instance, &outcome, by_highs.rigidity);
        check(&instance, &proof, &Stop::new()).unwrap();
    }
}

#[test]
fn no_forged_certificate_for_rules_is_accepted() {
    let mut rng = rng(8);
    let mut forgeries = Forgeries::default();
    for (instance, at) in ruled_instances(260, 8)
        .filter(|own| !own.is_rounded())
        .zip(0..)
    {
        let method = [Method::Auto, Method::BranchAndPrice, Method::Semidefinite][at % 3];
        let (_, certificate) = certify(&instance, &settings(method, true, 1), |_| {}).unwrap();
        forgeries.try_on(
            &instance,
            &serde_json::to_value(certificate).unwrap(),
            &mut rng,
        );
    }
    assert!(forgeries.accepted > 1_000 && forgeries.false_refused > 1_000);
}

#[test]
fn a_certificate_holds_for_more_rules_and_not_for_fewer() {
    let changes = |own: &Instance| brute_force(own) > brute_force(&own.clone().without_rules());
    let ruled = ruled_instances(50, 8).find(changes).unwrap();
    let free = ruled.clone().without_rules();
    let proof = |instance| certify(instance, &Settings::default(), |_| {}).unwrap().1;
    // Costs for colors can make the unit finer.
    let optimum = free.unit().decimal(brute_force(&free).unwrap());
    assert_eq!(
        check(&ruled, &proof(&free), &Stop::new()),
        Ok(robcol::Claim::LowerBound(ruled.unit().floor(optimum)))
    );
    assert!(check(&free, &proof(&ruled), &Stop::new()).is_err());
    let version = |instance| serde_json::to_value(proof(instance)).unwrap()["version"].clone();
    assert_eq!((version(&free), version(&ruled)), (2.into(), 3.into()));
}

#[test]
fn heuristics_keep_to_the_rules_or_refuse_a_capacity() {
    for instance in ruled_instances(70, 8) {
        let optimum = brute_force(&instance);
        for &method in Method::ALL
            .iter()
            .filter(|method| matches!(method, Method::Heuristic(_)))
        {
            let is_ours = matches!(method.name(), "anneal" | "partial-enumeration");
            match solve(&instance, &settings(method, true, 1)) {
                Ok(outcome) => {
                    assert!(is_ours || instance.rules().capacity == Capacity::Unlimited);
                    assert!(is_ours || instance.rules().class_size == robcol::ClassSize::Any);
                    assert!(
                        !is_ours || outcome.rigidity.is_some() == optimum.is_some(),
                        "{}",
                        instance.name()
                    );
                    assert!(optimum.is_none_or(|optimum| outcome.lower_bound <= optimum));
                    assert!(
                        outcome
                            .rigidity
                            .is_none_or(|own| optimum.is_some_and(|least| least <= own))
                    );
                }
                Err(error) => {
                    assert!(!is_ours && error.to_string().contains("cannot keep to a"))
                }
            }
        }
    }
}

#[test]
fn every_bound_is_below_the_optimum_and_the_rules_raise_some() {
    let mut raised = 0;
    for instance in ruled_instances(50, 7).filter(|own| !own.is_rounded()) {
        let Some(optimum) = brute_force(&instance) else {
            continue;
        };
        let in_units = |cost| instance.unit().to_f64(cost) * (1.0 + 1e-9);
        let free = in_units(brute_force(&instance.clone().without_rules()).unwrap());
        for report in bounds(&instance, &BoundSettings::default()).unwrap().bounds {
            assert!(
                report.value.unwrap() <= in_units(optimum),
                "{report:?} on {}",
                instance.name()
            );
            raised += usize::from(report.value.unwrap() > free);
        }
    }
    assert!(raised > 30, "{raised}");
}

#[test]
fn the_least_k_and_a_sweep_keep_to_one_capacity_and_to_groups() {
    for instance in ruled_instances(160, 7).filter(|own| !own.is_rounded()) {
        let source = Source::from(instance.clone());
        let n = instance.vertex_count();
        let swept = sweep(&source, 1..=n, &Settings::default(), |_| {});
        if instance.rules().tells_colors_apart() {
            assert!(swept.is_err() && source.with_colors(Colors::Least).is_err());
            continue;
        }
        let optima: Vec<_> = (1..=n)
            .map(|k| brute_force(&instance.clone().with_colors(k)))
            .collect();
        for (row, optimum) in swept.unwrap().rows.iter().zip(&optima) {
            assert_eq!(row.rigidity.is_some(), optimum.is_some());
            assert!(
                row.lower_bound
                    .zip(*optimum)
                    .is_none_or(|(own, least)| own <= instance.unit().decimal(least))
            );
        }
        let source = source.with_colors(Colors::Least).unwrap();
        let problem = source
            .problem_with_progress(&Settings::default(), true, |_| {})
            .unwrap();
        let solution = problem.solve(&Settings::default(), true, |_| {}).unwrap();
        let least = optima.iter().position(Option::is_some);
        assert_eq!(
            problem.least_colors.as_ref().map(|own| own.upper - 1),
            least
        );
        assert_agrees(
            &problem.instance,
            &solution.outcome,
            least.and_then(|at| optima[at]),
        );
        check(
            &problem.instance,
            &solution.certificate.unwrap(),
            &Stop::new(),
        )
        .unwrap();
    }
}

#[test]
fn instances_and_their_results_come_back_from_files_as_they_were() {
    for instance in ruled_instances(120, 7) {
        let mut file = Vec::new();
        formats::write_instance(&mut file, &instance, false, InstanceFormat::Json).unwrap();
        let source = Source::read(&*file, "x.json", &ReadOptions::default(), None).unwrap();
        assert_eq!(source.rules(), Some(instance.rules()));
        let outcome = solve(&instance, &Settings::default()).unwrap();
        let mut json = Vec::new();
        let mut table = Vec::new();
        formats::write_result(&mut json, &instance, &outcome, &Default::default()).unwrap();
        formats::write_coloring_csv(&mut table, &instance, outcome.coloring.as_ref()).unwrap();
        for file in [json, table] {
            assert_eq!(
                source.read_result(&*file).unwrap().coloring,
                outcome.coloring
            );
        }
    }
}

#[test]
fn renumbering_keeps_the_optimum() {
    for (instance, seed) in ruled_instances(100, 7).zip(0..) {
        assert_eq!(
            brute_force(&formats::renumbered(&instance, seed)),
            brute_force(&instance)
        );
    }
}

/// Four exams of 10, 20, 30 and 40 students, of which the first three clash, in three slots.
fn cause(rules: &str) -> String {
    let mut builder =
        InstanceBuilder::with_names(["A", "B", "C", "D"].map(Into::into).into()).unwrap();
    for (u, v) in [(0, 1), (0, 2), (1, 2)] {
        builder.edge(u, v).unwrap();
    }
    let table = format!("colors,Mon,Tue,Wed\nsize,A,10\nsize,B,20\nsize,C,30\nsize,D,40\n{rules}");
    let rules = StatedRules::read(table.as_bytes()).unwrap();
    let (instance, _) = rules.add_to(builder.build(3).unwrap().0, None).unwrap();
    let (outcome, proof) = certify(&instance, &Settings::default(), |_| {}).unwrap();
    assert_eq!(
        check(&instance, &proof, &Stop::new()),
        Ok(Claim::Infeasible)
    );
    outcome.cause.unwrap()
}

#[test]
fn a_simple_cause_is_given_in_words() {
    for (rules, expected) in [
        (
            "capacity,39",
            "D has size 40, but no color that it may have holds more than 39",
        ),
        (
            "capacity,Mon,35\nfixed,D,Mon",
            "D has size 40, but no color that it may have holds more than 35",
        ),
        ("together,A,B", "A and B must be together, but they clash"),
        (
            "together,A,D\ntogether,D,C",
            "A, C and D must be together, but A and C clash",
        ),
        (
            "together,A,D\nfixed,A,Mon\nnot,D,Mon",
            "A and D must be together, but no color is allowed for them all",
        ),
        (
            "capacity,45\ntogether,A,D",
            "A and D must be together, and have size 50 in all, but no color that they may have \
             holds more than 45",
        ),
        (
            "capacity,25\ncapacity,Wed,45",
            "the sizes add up to 100, but the 3 colors hold only 95",
        ),
        (
            "capacity,Mon,45\nfixed,A,Mon\nfixed,D,Mon",
            "A and D have size 50 in all, but can go only to Mon, with room for 45",
        ),
        (
            "not,A,Wed\nnot,B,Wed\nnot,C,Wed",
            "no two of A, B and C can share a color, but between them they have only Mon and Tue",
        ),
    ] {
        assert_eq!(cause(rules), expected);
    }
}

#[test]
fn the_balance_bound_knows_that_a_small_color_stays_light() {
    let mut rules = Rules::default();
    rules.capacity = Capacity::Each(vec![Some(2), Some(3)]);
    let instance = random_instance(45, 4, 0.0, Penalties::Unit, 0)
        .with_rules(rules)
        .unwrap();
    let (outcome, proof) = certify(&instance, &settings(Method::Auto, true, 1), |_| {}).unwrap();
    // Classes of 2, 3, 20 and 20.
    assert_eq!(
        check(&instance, &proof, &Stop::new()),
        Ok(Claim::LowerBound(1 + 3 + 190 + 190))
    );
    assert_eq!(outcome.bound_from, ["balance"]);
}
