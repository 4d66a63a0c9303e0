//! True certificates are accepted, and nothing false ever is.

use std::collections::BTreeSet;

use robcol::*;
use robcol_testing::forgery::{Forgeries, checked};
use robcol_testing::{Penalties, brute_force, random_instance, rng, small_instances};
use serde_json::{Value, json};

fn certified(instance: &Instance, method: Method, warm_start: bool) -> (Outcome, Value) {
    let mut settings = Settings::default();
    (settings.method, settings.warm_start, settings.threads) = (method, warm_start, Some(1));
    let (outcome, certificate) = certify(instance, &settings, |_| {}).unwrap();
    (outcome, serde_json::to_value(certificate).unwrap())
}

/// Instances with certificates. The solver's own use most rules; the others are written here.
fn samples() -> Vec<(Instance, Value)> {
    let branching = (0..30).map(|seed| {
        random_instance(
            11,
            4,
            0.25,
            [Penalties::Uniform, Penalties::Product, Penalties::Zero][seed as usize % 3],
            seed,
        )
    });
    let odd = (0..60).map(|seed| random_instance(10, 3, 0.35, Penalties::Zero, seed));
    let mut samples = Vec::new();
    for (instance, at) in small_instances(220, 9).chain(branching).chain(odd).zip(0..) {
        let certificate = certified(
            &instance,
            [Method::Auto, Method::BranchAndPrice][at % 2],
            at % 3 > 0,
        )
        .1;
        samples.push((instance, certificate));
    }
    for seed in 0..40 {
        let instance = random_instance(11, 2 + seed % 4, 0.1, Penalties::Uniform, seed as u64);
        let certificate = certified(&instance, Method::Semidefinite, true).1;
        samples.push((instance, certificate));
    }
    for instance in small_instances(66, 9) {
        let n = instance.vertex_count();
        let k = instance.colors();
        let bound = brute_force(&instance).unwrap_or(1);
        let order = Vec::from_iter((0..n).rev());
        let part = json!({"vertices": Vec::from_iter(0..n), "bound": bound, "rule": {"elimination": {"order": order}}});
        let exponent = instance.unit().exponent();
        samples.push((instance, json!({"version": 2, "vertices": n, "colors": k, "unit_exponent": exponent, "claim": {"lower_bound": bound}, "parts": [part]})));
    }
    for seed in 0..20 {
        // Six unit weights in two classes cost at least 6.
        let instance = random_instance(6, 2, 0.1, Penalties::Unit, seed);
        let part = json!({"vertices": [0, 1, 2, 3, 4, 5], "bound": 6, "rule": {"semidefinite": {"vectors": vec![[4, 0]; 6], "exponent": -4}}});
        samples.push((instance, json!({"version": 1, "vertices": 6, "colors": 2, "unit_exponent": 0, "claim": {"lower_bound": 6}, "parts": [part]})));
    }
    samples
}

#[test]
fn every_certificate_is_accepted_and_claims_what_brute_force_finds() {
    for instance in small_instances(440, 11) {
        for (method, warm_start) in [
            (Method::Auto, true),
            (Method::Auto, false),
            (Method::BranchAndPrice, true),
            (Method::Semidefinite, true),
        ] {
            let claim = checked(&instance, &certified(&instance, method, warm_start).1);
            match (claim, brute_force(&instance)) {
                (Ok(Claim::LowerBound(bound)), Some(optimum)) => {
                    assert!(bound <= optimum && Status::of(optimum, bound) == Status::Optimal)
                }
                other => assert_eq!(other, (Ok(Claim::Infeasible), None), "{}", instance.name()),
            }
        }
    }
}

#[test]
fn damaged_certificates_are_refused() {
    let refusal = |instance: &Instance, certificate: &Value, damage: &dyn Fn(&mut Value)| {
        let mut certificate = certificate.clone();
        damage(&mut certificate);
        checked(instance, &certificate).unwrap_err().to_string()
    };
    let with_tree = |seed| {
        let instance = random_instance(50, 17, 0.5, Penalties::Uniform, seed);
        let certificate = certified(&instance, Method::Auto, true).1;
        certificate
            .to_string()
            .contains("\"branch\"")
            .then_some((instance, certificate))
    };
    let (instance, tree) = (0..).find_map(with_tree).unwrap();
    let steps = |certificate: &mut Value| {
        certificate["parts"][0]["rule"]["tree"]["steps"]
            .take()
            .as_array()
            .unwrap()
            .clone()
    };
    let raised = tree["claim"]["lower_bound"].as_i64().unwrap() + 1;
    assert!(
        refusal(&instance, &tree, &|c| c["claim"]["lower_bound"] =
            raised.into())
        .contains("add up to")
    );
    let raise_both = |c: &mut Value| {
        c["claim"]["lower_bound"] = raised.into();
        c["parts"][0]["bound"] = raised.into();
    };
    assert!(refusal(&instance, &tree, &raise_both).contains("part 1: step"));
    let drop_branch = |c: &mut Value| {
        c["parts"][0]["rule"]["tree"]["steps"] = steps(c).split_last().unwrap().1.into()
    };
    assert!(refusal(&instance, &tree, &drop_branch).contains("still open"));
    assert!(refusal(&instance, &tree, &|c| c["parts"] = json!([])).contains("add up to 0"));
    assert!(
        refusal(&instance, &tree, &|c| c["parts"] =
            json!([c["parts"][0], c["parts"][0]]))
        .contains("both count")
    );
    assert!(
        refusal(
            &instance,
            &tree,
            &|c| c["parts"][0]["rule"]["tree"]["exponent"] = (-126).into()
        )
        .contains("overflow")
    );
    assert!(
        refusal(&instance, &tree, &|c| c["parts"][0]["rule"] =
            "clique".into())
        .contains("not a clique")
    );
    assert!(refusal(&instance, &tree, &|c| c["claim"] = "infeasible".into()).contains("part 1"));
    let newer = robcol_check::VERSION + 1;
    assert!(refusal(&instance, &tree, &|c| c["version"] = newer.into()).contains("newer robcol"));
    assert!(refusal(&instance, &tree, &|c| c["version"] = 1.into()).contains("version 1 does not"));
    let text = tree.to_string();
    assert!(matches!(
        Certificate::from_json(&text[..text.len() - 9]),
        Err(CheckError::Malformed(_))
    ));
}

#[test]
fn whatever_the_checker_accepts_is_true() {
    let mut rng = rng(7);
    let mut forgeries = Forgeries::default();
    let mut rules = BTreeSet::new();
    for (original, certificate) in samples() {
        assert!(
            checked(&original, &certificate).is_ok(),
            "{}",
            original.name()
        );
        for part in certificate["parts"].as_array().unwrap() {
            let keys = part["rule"]
                .as_object()
                .and_then(|rule| rule.keys().next().cloned());
            rules.insert(keys.unwrap_or("clique".into()));
        }
        forgeries.try_on(&original, &certificate, &mut rng);
    }
    let Forgeries {
        accepted,
        false_refused,
    } = forgeries;
    assert!(
        accepted > 1_000 && false_refused > 1_000,
        "{accepted} {false_refused}"
    );
    assert_eq!(
        Vec::from_iter(rules),
        [
            "balance",
            "branching",
            "clique",
            "elimination",
            "enumeration",
            "reduced",
            "semidefinite",
            "semidefinite_cuts",
            "tree"
        ]
    );
}

#[test]
fn a_run_that_a_limit_stops_certifies_the_bound_that_it_reached() {
    for (n, k, density, kind) in [
        (150, 33, 0.5, Penalties::Uniform),
        (60, 5, 0.1, Penalties::Uniform),
        (120, 3, 0.01, Penalties::Sparse),
    ] {
        let instance = random_instance(n, k, density, kind, 1);
        let mut settings = Settings::default();
        settings.time_limit = Some(std::time::Duration::from_millis(700));
        let (outcome, certificate) = certify(&instance, &settings, |_| {}).unwrap();
        assert_eq!(
            check(&instance, &certificate, &Stop::new()),
            Ok(Claim::LowerBound(outcome.lower_bound))
        );
    }
}

#[test]
fn stopping_at_a_gap_on_several_threads_certifies_the_bound() {
    for seed in 0..12 {
        let instance = random_instance(24, 3, 0.03, Penalties::Uniform, seed);
        let mut settings = Settings::default();
        (settings.gap, settings.threads, settings.warm_start) = (0.05, Some(3), seed % 2 == 0);
        let (outcome, certificate) = certify(&instance, &settings, |_| {}).unwrap();
        assert_eq!(
            check(&instance, &certificate, &Stop::new()),
            Ok(Claim::LowerBound(outcome.lower_bound))
        );
    }
}

#[test]
fn the_least_number_of_colors_is_that_of_brute_force_and_one_fewer_is_certified() {
    let odd = (0..60).map(|seed| random_instance(11, 3, 0.3, Penalties::Unit, seed));
    let mut beyond_cliques = 0;
    for instance in small_instances(110, 10).chain(odd) {
        let has_coloring =
            |&k: &usize| brute_force(&instance.without_penalties().with_colors(k)).is_some();
        let expected = (1..).find(has_coloring).unwrap();
        let least = least_colors(&instance, &Settings::default(), true, |_| {}).unwrap();
        assert_eq!(
            (least.lower, least.upper),
            (expected, expected),
            "{}",
            instance.name()
        );
        assert!(
            instance
                .clone()
                .with_colors(expected)
                .rigidity(&least.coloring)
                .is_ok()
        );
        assert_eq!(
            least.too_few.as_ref().map_or(0, |too_few| too_few.colors),
            expected - 1
        );
        let mut certificate = Certificate::new(&instance, Claim::LowerBound(0), Vec::new());
        certificate.too_few = least.too_few;
        assert!(check(&instance, &certificate, &Stop::new()).is_ok());
        if let Some(too_few) = &mut certificate.too_few {
            beyond_cliques += usize::from(too_few.parts[0].vertices.len() > expected);
            too_few.colors += 1;
            assert!(check(&instance, &certificate, &Stop::new()).is_err());
        }
    }
    assert!(beyond_cliques > 0);
}

#[test]
fn a_method_without_a_certificate_names_one_that_has() {
    let mut settings = Settings::default();
    settings.method = Method::Model(Formulation::Assignment);
    let message = certify(
        &random_instance(4, 2, 0.0, Penalties::Unit, 0),
        &settings,
        |_| {},
    )
    .unwrap_err()
    .to_string();
    assert!(message.contains("HiGHS's own") && message.contains("branch-and-price"));
}
