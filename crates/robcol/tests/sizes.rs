//! A least class size, equal sizes and negative penalties, on instances that give every method
//! work. The least must hold at each k for itself, and in no subgraph.

use robcol::{
    ClassSize, Colors, Decimal, Error, Evidence, Instance, InstanceBuilder, Method, Rules,
    RulesError, Settings, Source, Status,
};
use robcol_testing::forgery::Forgeries;
use robcol_testing::rules::sized_instances;
use robcol_testing::structured::structured_instances;
use robcol_testing::{Penalties, brute_force, random_instance, rng};

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.threads = Some(1);
    settings
}

/// Only this method proves, and only annealing finds colorings besides.
fn only(method: &str) -> Settings {
    let mut settings = settings();
    let others = Settings::skippable().into_iter();
    let skipped = others.filter(|name| ![method, "annealing", "packing"].contains(name));
    settings.skip = skipped.map(String::from).collect();
    settings
}

fn sized(instance: Instance, class_size: ClassSize) -> Instance {
    let mut rules = instance.rules().clone();
    rules.class_size = class_size;
    instance.with_rules(rules).unwrap()
}

/// The least rigidity, once its certificate has been checked.
#[track_caller]
fn proved(instance: &Instance, settings: &Settings) -> Option<Decimal> {
    let (outcome, certificate) = robcol::certify(instance, settings, |_| {}).unwrap();
    let evidence = Evidence::from(&outcome).with_certificate(certificate);
    let findings = robcol::verify(instance.clone().into(), &evidence, settings).unwrap();

    let case = format!("{} without {:?}", instance.name(), settings.skip);
    assert_eq!(findings.problems, [""; 0], "{case}");
    assert!(
        matches!(findings.status, Status::Optimal | Status::Infeasible),
        "{case}"
    );
    outcome.exact_rigidity()
}

#[test]
fn branch_and_price_agrees_with_backtracking() {
    let mut pricing = settings();
    pricing.method = Method::BranchAndPrice;
    let mut feasible = 0;
    for instance in sized_instances(120, 13).filter(|instance| instance.unit().exponent() > -9) {
        pricing.warm_start = !pricing.warm_start;
        let optimum = proved(&instance, &only("enumeration"));
        assert_eq!(proved(&instance, &pricing), optimum, "{}", instance.name());
        feasible += usize::from(optimum.is_some());
    }
    assert!(feasible > 40, "{feasible}");
}

#[test]
fn counting_alike_vertices_keeps_to_the_least() {
    let mut counted = 0;
    for (instance, seed) in structured_instances(90, 10).zip(0..) {
        let mean = instance.vertex_count() / instance.colors();
        let class_size = match seed % 2 {
            0 => ClassSize::Equal,
            _ => ClassSize::Between(mean.max(1), mean + 3),
        };
        let instance = sized(instance, class_size);
        let Some(optimum) = brute_force(&instance) else {
            continue;
        };

        // Backtracking ends the search where there are too many kinds to count.
        let mut settings = only("counts");
        settings.skip.retain(|name| name != "enumeration");
        assert_eq!(
            proved(&instance, &settings),
            Some(instance.unit().decimal(optimum))
        );
        let outcome = robcol::solve(&instance, &settings).unwrap();
        counted += usize::from(outcome.bound_from == ["counts"]);
    }
    assert!(counted > 10, "{counted}");
}

#[test]
fn no_forged_certificate_proves_too_much() {
    let mut forgeries = Forgeries::default();
    for (instance, seed) in sized_instances(150, 8).zip(0..) {
        if instance.is_rounded() {
            continue;
        }
        let mut settings = only(["branch-and-price", "enumeration"][seed as usize % 2]);
        settings.warm_start = seed % 3 == 0;
        let (_, certificate) = robcol::certify(&instance, &settings, |_| {}).unwrap();
        let certificate = robcol::serde_json::to_value(certificate).unwrap();
        forgeries.try_on(&instance, &certificate, &mut rng(seed));
    }
    assert!(forgeries.accepted > 1_000 && forgeries.false_refused > 1_000);
}

#[test]
fn the_bound_for_equal_classes_is_true_with_any_rules_and_cannot_be_forged() {
    let mut forgeries = Forgeries::default();
    let mut certified = 0;
    for (instance, seed) in sized_instances(240, 8).zip(0..) {
        let Some(optimum) = brute_force(&instance).filter(|_| !instance.is_rounded()) else {
            continue;
        };

        // The search ends at the first bound that closes half the gap, or else at its time limit.
        let mut settings = only("equal-classes");
        settings.gap = 0.5;
        settings.time_limit = Some(std::time::Duration::from_millis(40));
        let (outcome, certificate) = robcol::certify(&instance, &settings, |_| {}).unwrap();
        assert!(outcome.lower_bound <= optimum, "{}", instance.name());
        robcol::check(&instance, &certificate, &settings.stop).unwrap();

        certified += usize::from(outcome.bound_from == ["equal-classes"]);
        let certificate = robcol::serde_json::to_value(certificate).unwrap();
        forgeries.try_on(&instance, &certificate, &mut rng(seed));
    }
    assert!(
        certified > 20 && forgeries.false_refused > 200,
        "{certified}"
    );
}

/// K(3, 3) has equal classes with 2 colors and from 4 on, but not with 3.
fn bipartite() -> Instance {
    let mut builder = InstanceBuilder::new(6).unwrap();
    builder.default_penalty(1.into());
    for (u, v) in (0..3).flat_map(|u| (3..6).map(move |v| (u, v))) {
        builder.edge(u, v).unwrap();
    }
    sized(builder.build(2).unwrap().0, ClassSize::Equal)
}

#[test]
fn a_sweep_judges_each_k_for_itself() {
    let sweep = robcol::sweep(&bipartite().into(), 1..=4, &settings(), |_| {}).unwrap();
    let rigidities: Vec<_> = sweep.rows.iter().map(|row| row.rigidity).collect();
    assert_eq!(rigidities, [None, Some(6.into()), None, Some(2.into())]);
    assert_eq!(sweep.rows[1].status, Status::Optimal);

    for instance in sized_instances(40, 7).filter(|own| !own.rules().tells_colors_apart()) {
        let sweep = robcol::sweep(&instance.clone().into(), 1..=5, &settings(), |_| {}).unwrap();
        for row in sweep.rows {
            let optimum = brute_force(&instance.clone().with_colors(row.colors));
            let found = (row.rigidity.is_some(), row.status == Status::Infeasible);
            let expected = (optimum.is_some(), optimum.is_none());
            assert_eq!(found, expected, "{} at {}", instance.name(), row.colors);
        }
    }
}

#[test]
fn the_least_k_is_the_first_that_has_a_coloring_and_its_proof_verifies() {
    let graphs = (0..60).map(|seed| {
        let graph = random_instance(7, 2, [0.2, 0.4][seed as usize % 2], Penalties::Sparse, seed);
        let sizes = [
            ClassSize::Equal,
            ClassSize::Between(2, 3),
            ClassSize::Between(1, 7),
        ];
        sized(graph, sizes[seed as usize % 3])
    });
    // A star's center is alone in its class, so no other may have more than two.
    let mut star = InstanceBuilder::new(7).unwrap();
    (1..7).for_each(|leaf| star.edge(0, leaf).unwrap());
    let star = sized(star.build(2).unwrap().0, ClassSize::Equal);

    let mut skipped = 0;
    for instance in graphs.chain([star]) {
        let has_coloring = |&k: &usize| brute_force(&instance.clone().with_colors(k)).is_some();
        let source = Source::from(instance.clone())
            .with_colors(Colors::Least)
            .unwrap();
        let problem = source
            .clone()
            .problem_with_progress(&settings(), true, |_| {});
        let Some(least) = (1..=7).find(has_coloring) else {
            assert!(matches!(problem, Err(Error::Input(cause)) if cause.starts_with("no k")));
            continue;
        };

        let solution = problem.unwrap().solve(&settings(), true, |_| {}).unwrap();
        let certificate = solution.certificate.unwrap();
        assert_eq!(certificate.colors, least);
        skipped += certificate.unsuitable.len();

        let evidence = Evidence::from(&solution.outcome);
        assert!(
            robcol::verify(source.clone(), &evidence, &settings())
                .unwrap()
                .is_valid()
        );
        let findings = robcol::verify(source, &evidence.with_certificate(certificate), &settings());
        assert_eq!(findings.unwrap().too_few_colors.unwrap_or(0), least - 1);
    }
    assert!(skipped >= 2, "{skipped}");
}

/// One pair is worth a great deal, but cannot share a class.
fn with_vain_reward() -> Instance {
    let given = random_instance(12, 4, 0.0, Penalties::Sparse, 5);
    let mut builder = InstanceBuilder::new(12).unwrap();
    for (u, v) in (2..12).flat_map(|v| (0..v).map(move |u| (u, v))) {
        builder
            .penalty(u, v, (given.penalty(u, v) as u64 + 1).into())
            .unwrap();
    }
    builder
        .penalty(0, 1, Decimal::new(1, 10).negated())
        .unwrap();

    let mut rules = Rules::default();
    rules.allowed.insert(0, vec![0, 1]);
    rules.allowed.insert(1, vec![1]);
    rules.together = vec![vec![1, 2, 3]];
    builder.build(4).unwrap().0.with_rules(rules).unwrap()
}

#[test]
fn optimal_is_judged_in_the_users_own_numbers() {
    let instance = sized(with_vain_reward(), ClassSize::Equal);
    let optimum = proved(&instance, &settings()).unwrap();
    assert_eq!(Some(optimum), proved(&instance, &only("enumeration")));
    assert!(optimum < 100.into() && optimum > 0.into());

    // The raised rigidity is within any gap from the start.
    let mut settings = settings();
    settings.gap = 0.01;
    let outcome = robcol::solve(&instance, &settings).unwrap();
    assert!(outcome.gap().unwrap() <= 0.01);
}

#[test]
fn negative_penalties_need_equal_sizes() {
    let solve = |class_size| robcol::solve(&sized(with_vain_reward(), class_size), &settings());
    for class_size in [
        ClassSize::Any,
        ClassSize::AtMost(4),
        ClassSize::Between(2, 4),
    ] {
        assert_eq!(
            solve(class_size).err(),
            Some(RulesError::NegativePenalty.into())
        );
    }
    for class_size in [
        ClassSize::AtMost(3),
        ClassSize::Between(3, 9),
        ClassSize::Between(2, 3),
    ] {
        assert_eq!(solve(class_size).unwrap().status, Status::Optimal);
    }
}
