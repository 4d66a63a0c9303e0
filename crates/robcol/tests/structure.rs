//! Instances with structure, at sizes where brute force cannot tell the optimum. Each has another
//! way to tell it.

use std::collections::HashMap;

use rand::RngExt;
use rand::seq::SliceRandom;
use robcol::formats::Family;
use robcol::*;
use robcol_testing::forgery::checked;
use robcol_testing::{brute_force, rng};

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.threads = Some(1);
    settings
}

/// The outcome, which must be optimal by a certificate that the checker accepts.
fn proved(instance: &Instance, settings: &Settings) -> Outcome {
    let (outcome, certificate) = certify(instance, settings, |_| {}).unwrap();
    assert_eq!(outcome.status, Status::Optimal, "{}", instance.name());

    let claim = checked(instance, &serde_json::to_value(certificate).unwrap());
    assert_eq!(
        claim,
        Ok(Claim::LowerBound(outcome.lower_bound)),
        "{}",
        instance.name()
    );
    outcome
}

fn with_penalties(n: usize, k: usize, mut penalty: impl FnMut(usize, usize) -> u64) -> Instance {
    let mut builder = InstanceBuilder::new(n).unwrap();
    for (u, v) in (0..n).flat_map(|v| (0..v).map(move |u| (u, v))) {
        builder.penalty(u, v, penalty(u, v).into()).unwrap();
    }
    builder.build(k).unwrap().0
}

#[test]
fn every_family_is_proved_at_the_optimum_of_brute_force() {
    for &(_, family) in Family::NAMED {
        for seed in 0..4 {
            let instance = family.generate(11, 4, seed).unwrap();
            match brute_force(&instance) {
                None => assert_eq!(
                    solve(&instance, &settings()).unwrap().status,
                    Status::Infeasible
                ),
                optimum => assert_eq!(proved(&instance, &settings()).rigidity, optimum),
            }
        }
    }
}

#[test]
fn a_familys_penalties_follow_from_the_seed_and_not_from_k() {
    for &(name, family) in Family::NAMED {
        let pairs = |k, seed| {
            let instance = family.generate(20, k, seed).unwrap();
            (1..20)
                .flat_map(|v| (0..v).map(|u| instance.penalty(u, v)).collect::<Vec<_>>())
                .collect::<Vec<_>>()
        };
        assert_eq!(pairs(3, 1), pairs(7, 1), "{name}");
        assert_ne!(pairs(3, 1), pairs(3, 2), "{name}");
    }
}

/// The fewest same-colored pairs among this many people.
fn fewest_pairs(people: usize, k: usize) -> usize {
    let in_class = |class: usize| (people + class) / k;
    (0..k)
        .map(|class| in_class(class) * in_class(class).saturating_sub(1) / 2)
        .sum()
}

#[test]
fn traits_that_can_be_spread_evenly_are_proved_at_the_sum_of_their_terms() {
    let values = [2, 7, 4, 3];
    let weights = [3, 1, 2, 5];
    for (n, k, seed) in [(150, 7, 0), (300, 11, 1), (240, 40, 2)] {
        // Dealing out each trait's values in their order hides a coloring that spreads them all.
        let mut rng = rng(seed);
        let mut people = vec![[0; 4]; n];
        let mut least = 0;
        for at in 0..4 {
            let mut own: Vec<_> = (0..n).map(|_| rng.random_range(0..values[at])).collect();
            own.sort_unstable();
            for same in own.chunk_by(|a, b| a == b) {
                least += weights[at] * fewest_pairs(same.len(), k);
            }
            for class in 0..k {
                let mut dealt: Vec<_> = own.iter().skip(class).step_by(k).collect();
                dealt.shuffle(&mut rng);
                for (person, &value) in people.iter_mut().skip(class).step_by(k).zip(dealt) {
                    person[at] = value;
                }
            }
        }
        people.shuffle(&mut rng);

        let shared = |u: usize, v: usize| {
            let same = (0..4).filter(|&at| people[u][at] == people[v][at]);
            same.map(|at| weights[at] as u64).sum()
        };
        let outcome = proved(&with_penalties(n, k, shared), &settings());
        assert_eq!(outcome.rigidity, Some(least as Cost), "{n} {k}");
        assert_eq!(outcome.bound_from, ["terms"]);
    }
}

/// The least rigidity of these numbers of three kinds, by dynamic programming over the classes.
fn least_by_counts(
    between: &[[u64; 3]; 3],
    left: [u64; 3],
    k: usize,
    known: &mut HashMap<([u64; 3], usize), u64>,
) -> u64 {
    let cost = |class: [u64; 3]| {
        let within: u64 = (0..3)
            .map(|a| between[a][a] * class[a] * class[a].saturating_sub(1) / 2)
            .sum();
        let across: u64 = [(0, 1), (0, 2), (1, 2)]
            .map(|(a, b)| between[a][b] * class[a] * class[b])
            .iter()
            .sum();
        within + across
    };
    if k == 1 {
        return cost(left);
    }
    if let Some(&least) = known.get(&(left, k)) {
        return least;
    }

    let mut least = u64::MAX;
    for a in 0..=left[0] {
        for b in 0..=left[1] {
            for c in 0..=left[2] {
                let rest = [left[0] - a, left[1] - b, left[2] - c];
                least = least.min(cost([a, b, c]) + least_by_counts(between, rest, k - 1, known));
            }
        }
    }
    known.insert((left, k), least);
    least
}

#[test]
fn vertices_of_few_kinds_are_proved_at_the_optimum_of_dynamic_programming() {
    let mut by_counts = 0;
    for seed in 0..12 {
        let mut rng = rng(seed);
        let k = 3 + seed as usize % 4;
        let between: [[u64; 3]; 3] =
            std::array::from_fn(|_| std::array::from_fn(|_| rng.random_range(1..=20)));
        let kinds: Vec<usize> = (0..42).map(|_| rng.random_range(0..3)).collect();
        let sizes = [0, 1, 2].map(|kind| kinds.iter().filter(|&&own| own == kind).count() as u64);

        let instance = with_penalties(42, k, |u, v| {
            between[kinds[u].min(kinds[v])][kinds[u].max(kinds[v])]
        });
        let outcome = proved(&instance, &settings());
        let least = least_by_counts(&between, sizes, k, &mut HashMap::new());
        assert_eq!(outcome.exact_rigidity(), Some(least.into()), "{seed}");
        by_counts += usize::from(outcome.bound_from == ["counts"]);
    }
    assert!(by_counts >= 6, "{by_counts}");
}

#[test]
fn a_skipped_method_gets_no_turn_and_the_others_prove_the_same() {
    let instance = Family::Types.generate(18, 3, 0).unwrap();
    let has_worked = |outcome: &Outcome| outcome.work.iter().any(|work| work.method == "counts");
    let usual = proved(&instance, &settings());

    let mut skipping = settings();
    skipping.skip = vec!["counts".into()];
    let without = proved(&instance, &skipping);
    assert!(has_worked(&usual) && !has_worked(&without));
    assert_eq!(usual.rigidity, without.rigidity);

    skipping.skip = vec!["luck".into()];
    let error = solve(&instance, &skipping).unwrap_err().to_string();
    assert!(error.starts_with("luck cannot be skipped"), "{error}");
}
