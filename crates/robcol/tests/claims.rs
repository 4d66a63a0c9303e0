//! Whatever robcol claims or certifies is true by brute force, and passes its own `verify`: with
//! every method, whole or in parts, with and without rules, and with sizes and penalties at the
//! ends of their ranges.

use std::time::Duration;

use rand::RngExt;
use robcol::parts::{self, Join};
use robcol::{
    BoundSettings, Capacity, Certificate, Decimal, Error, Evidence, Instance, InstanceBuilder,
    MAX_SIZE, Method, Outcome, Rules, Settings, Status,
};
use robcol_testing::rules::{ruled_instances, sized_instances, with_random_rules};
use robcol_testing::structured::structured_instances;
use robcol_testing::{Penalties, brute_force, random_instance, rng, small_instances};

/// More instances of each kind than the usual run has, for a long search for faults.
fn rounds() -> u64 {
    std::env::var("ROBCOL_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.threads = Some(1);
    settings
}

/// Sizes and capacities near a billion, where one unit decides what fits.
fn with_huge_sizes(seed: u64) -> Instance {
    let mut rng = rng(seed);
    let kind = [Penalties::Sparse, Penalties::Uniform, Penalties::Huge][seed as usize % 3];
    let instance = random_instance(7, 3 + seed as usize % 2, 0.2, kind, seed);

    let sizes = [0, 1, 2, MAX_SIZE / 2, MAX_SIZE - 1, MAX_SIZE];
    let capacities = [MAX_SIZE, MAX_SIZE + 1, 2 * MAX_SIZE - 1, 2 * MAX_SIZE];
    let mut rules = Rules::default();
    rules.sizes = (0..7)
        .map(|_| sizes[rng.random_range(0..sizes.len())])
        .collect();
    let mut capacity = || capacities[rng.random_range(0..capacities.len())];
    rules.capacity = match seed % 3 {
        0 => Capacity::All(capacity()),
        _ => Capacity::Each((1..instance.colors()).map(|_| Some(capacity())).collect()),
    };
    instance.with_rules(rules).unwrap()
}

/// Small whole penalties beside a few that are far larger, so that only a cap can tell the small
/// ones apart.
fn with_huge_penalties(seed: u64) -> Instance {
    let mut rng = rng(seed);
    let exponent = [18, 25, 180][seed as usize % 3];
    let mut builder = InstanceBuilder::new(7).unwrap();
    builder.name(format!("huge penalties {seed}"));
    for (u, v) in (0..7).flat_map(|v| (0..v).map(move |u| (u, v))) {
        let digit = rng.random_range(0..8);
        builder
            .penalty(
                u,
                v,
                Decimal::new(digit, if rng.random_bool(0.2) { exponent } else { 0 }),
            )
            .unwrap();
    }
    builder.build(4).unwrap().0
}

fn instances() -> impl Iterator<Item = Instance> {
    let count = 24 * rounds();
    let plain = small_instances(count, 7).chain(ruled_instances(2 * count, 7));
    plain
        .chain(structured_instances(count / 2, 7))
        .chain(
            structured_instances(count / 2, 7)
                .zip(0..)
                .map(|(instance, seed)| with_random_rules(instance, seed)),
        )
        .chain(sized_instances(2 * count, 7))
        .chain((0..count).map(with_huge_sizes))
        .chain((0..count / 2).map(with_huge_penalties))
}

/// The least rigidity, which a cap leaves as it is.
fn optimum(instance: &Instance) -> Option<Decimal> {
    let capped = instance
        .capped(6)
        .ok()
        .filter(|_| instance.name().starts_with("huge"));
    let searched = capped.as_ref().unwrap_or(instance);
    Some(searched.unit().decimal(brute_force(searched)?))
}

#[track_caller]
fn assert_verified(instance: &Instance, outcome: &Outcome, certificate: Option<Certificate>) {
    let case = format!("{} by {}", instance.name(), outcome.method);
    let mut evidence = Evidence::from(outcome);
    let is_certified = certificate.is_some();
    match certificate {
        // As it is after a way through its file.
        Some(certificate) => {
            let mut file = Vec::new();
            certificate.write_json(&mut file).unwrap();
            evidence = evidence
                .with_certificate_file(&file[..], None, &settings())
                .unwrap();
        }
        None if outcome.coloring.is_none() => return,
        None => {}
    }
    let findings = robcol::verify(instance.clone().into(), &evidence, &settings()).unwrap();
    assert_eq!(findings.problems, [""; 0], "{case}");
    assert!(!is_certified || findings.status == outcome.status, "{case}");
}

/// An exact method must also end with a proof.
#[track_caller]
fn assert_true(instance: &Instance, outcome: &Outcome, optimum: Option<Decimal>, is_exact: bool) {
    let case = format!("{} by {}", instance.name(), outcome.method);
    let Some(optimum) = optimum else {
        assert!(
            outcome.coloring.is_none() && (!is_exact || outcome.status == Status::Infeasible),
            "{case}"
        );
        return;
    };
    assert!(
        outcome.status != Status::Infeasible && (!is_exact || outcome.status == Status::Optimal),
        "{case}"
    );
    // Brute force has the rounded penalties, and a cap can make them finer.
    let excess = outcome.exact_lower_bound().to_f64() - optimum.to_f64();
    assert!(
        excess
            <= if instance.is_rounded() {
                1e-9 * optimum.abs().to_f64()
            } else {
                0.0
            },
        "{case}"
    );
}

#[test]
fn every_method_claims_only_what_is_true_and_verifies() {
    let mut proved = 0;
    for (instance, seed) in instances().zip(0..) {
        let optimum = optimum(&instance);
        for &method in Method::ALL {
            let mut settings = settings();
            settings.method = method;
            settings.seed = seed;
            let is_exact = !matches!(method, Method::Heuristic(_));
            if is_exact {
                settings.warm_start = seed % 3 == 0;
            } else {
                settings.time_limit = Some(Duration::from_millis(3));
            }

            let problem = robcol::Problem::from(instance.clone());
            let solution = match problem.solve(&settings, method.can_certify().is_ok(), |_| {}) {
                Err(Error::Input(cause)) if cause.contains("cannot keep to a") => continue,
                solution => solution
                    .unwrap_or_else(|error| panic!("{} by {method:?}: {error}", instance.name())),
            };
            assert_true(&instance, &solution.outcome, optimum, is_exact);
            assert_verified(&instance, &solution.outcome, solution.certificate);
            proved += usize::from(solution.outcome.status == Status::Optimal);
        }
    }
    assert!(proved > 400, "{proved}");
}

#[test]
fn no_bound_is_above_the_optimum_even_after_root_cuts() {
    let mut settings = BoundSettings::within(&settings());
    settings.root_cuts = true;
    let mut cut = 0;
    let count = 24 * rounds();
    for instance in (0..count)
        .map(with_huge_sizes)
        .chain(sized_instances(count, 7))
    {
        let Some(optimum) = optimum(&instance) else {
            continue;
        };
        for report in robcol::bounds(&instance, &settings).unwrap().bounds {
            let highest = report.after_root_cuts.or(report.value).unwrap_or(f64::MIN);
            assert!(
                highest <= optimum.to_f64(),
                "{:?} on {}",
                report.bound,
                instance.name()
            );
            cut += usize::from(report.after_root_cuts.is_some());
        }
    }
    assert!(cut > 40, "{cut}");
}

/// The joined outcome, once it has been verified. The split has no time, so the jobs have all the
/// work.
fn joined(instance: &Instance, count: usize) -> Option<Outcome> {
    let mut hasty = settings();
    hasty.time_limit = Some(Duration::ZERO);
    let plan = match parts::split(instance, count, &hasty) {
        Err(Error::Input(cause)) if cause.contains("no coloring") => return None,
        plan => plan.unwrap(),
    };

    let mut join = Join::new(instance, &plan.whole, &settings()).unwrap();
    for job in &plan.jobs {
        let answer = parts::work(instance, job, None, &settings(), &mut ()).unwrap();
        assert_eq!(join.add(answer), Ok(true), "{}", instance.name());
    }
    let solution = join.solution().unwrap();
    assert_verified(instance, &solution.outcome, solution.certificate);
    Some(solution.outcome)
}

#[test]
fn a_proof_in_parts_is_true_and_verifies() {
    for (instance, count) in instances().zip((1..6).cycle()) {
        match joined(&instance, count) {
            Some(outcome) => assert_true(&instance, &outcome, optimum(&instance), true),
            None => assert_eq!(optimum(&instance), None),
        }
    }
}

/// At this size branch-and-price writes tables, and merged vertices no longer fit beside each
/// other.
#[test]
fn a_proof_in_parts_with_tight_capacities_verifies_and_agrees_with_a_whole_one() {
    let mut optimal = 0;
    for seed in 0..40 * rounds() {
        let mut instance = random_instance(15, 5, 0.2, Penalties::Uniform, seed);
        instance = with_random_rules(instance, 4 * seed + 1 + seed % 3);
        let whole = robcol::solve(&instance, &settings()).unwrap();
        if let Some(outcome) = joined(&instance, 4) {
            assert_eq!(
                (outcome.status, outcome.rigidity),
                (whole.status, whole.rigidity)
            );
            optimal += usize::from(outcome.status == Status::Optimal);
        }
    }
    assert!(optimal > 10, "{optimal}");
}
