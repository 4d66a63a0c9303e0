//! Penalties with too many digits for one unit, against sums in 128 bits.

use rand::RngExt;
use robcol::formats::{Format, InstanceFormat, ReadOptions, write_instance};
use robcol::*;

/// Each pair with its penalty.
type Penalties = Vec<(usize, usize, u128)>;

fn build(n: usize, colors: usize, penalties: &Penalties) -> Instance {
    let mut builder = InstanceBuilder::new(n).unwrap();
    for &(u, v, penalty) in penalties {
        builder.penalty(u, v, decimal(penalty)).unwrap();
    }
    builder.build(colors).unwrap().0
}

fn decimal(whole: u128) -> Decimal {
    whole.to_string().parse().unwrap()
}

fn cost(penalties: &Penalties, colors: &[usize]) -> u128 {
    penalties
        .iter()
        .filter(|&&(u, v, _)| colors[u] == colors[v])
        .map(|pair| pair.2)
        .sum()
}

fn optimum(n: usize, k: usize, penalties: &Penalties) -> u128 {
    let colors = |code: usize| {
        (0..n as u32)
            .map(|v| code / k.pow(v) % k)
            .collect::<Vec<_>>()
    };
    (0..k.pow(n as u32))
        .map(|code| cost(penalties, &colors(code)))
        .min()
        .unwrap()
}

fn random_penalties(n: usize, seed: u64) -> Penalties {
    let mut rng = robcol_testing::rng(seed);
    let scales = [[0, 0, 0, 22], [0, 3, 12, 30], [0, 20, 20, 21]][seed as usize % 3];
    let pairs = (0..n).flat_map(|v| (0..v).map(move |u| (u, v)));
    let penalty = |(u, v)| {
        (
            u,
            v,
            rng.random_range(0..1000u128) * 10u128.pow(scales[rng.random_range(0..4)]),
        )
    };
    pairs.map(penalty).collect()
}

#[test]
fn one_huge_penalty_does_not_hide_the_others() {
    let instance = build(3, 2, &vec![(0, 1, 10u128.pow(20)), (0, 2, 1), (1, 2, 99)]);
    for &method in Method::ALL {
        let mut settings = Settings::default();
        settings.method = method;
        let outcome = solve(&instance, &settings).unwrap();
        assert_eq!(outcome.exact_rigidity(), Some(1.into()), "{method:?}");
        assert!(outcome.status == Status::Optimal || matches!(method, Method::Heuristic(_)));
    }
}

#[test]
fn rigidities_are_true_and_optima_are_certified() {
    let mut capped = 0;
    for seed in 0..150 {
        let n = 4 + seed as usize % 4;
        let k = 2 + seed as usize % 2;
        let penalties = random_penalties(n, seed);
        let instance = build(n, k, &penalties);
        let mut settings = Settings::default();
        settings.warm_start = seed % 5 > 0;
        let (outcome, certificate) = certify(&instance, &settings, |_| {}).unwrap();
        let paid = cost(&penalties, outcome.coloring.as_ref().unwrap().colors());
        let least = optimum(n, k, &penalties);
        assert_eq!(outcome.exact_rigidity(), Some(decimal(paid)), "seed {seed}");
        assert!(outcome.exact_lower_bound() <= decimal(least), "seed {seed}");
        assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
        assert!(
            paid == least || (paid - least) * 100_000_000 < paid,
            "seed {seed}"
        );
        capped += usize::from(certificate.cap_exponent.is_some());

        let mut forged = certificate.clone();
        forged.unit_exponent += 1;
        assert!(check(&instance, &forged, &Stop::new()).is_err());
        let evidence = Evidence::from(&outcome).with_certificate(certificate);
        let findings = verify(instance.into(), &evidence, &settings).unwrap();
        assert!(
            findings.is_valid() && findings.status == Status::Optimal,
            "{findings:?}"
        );
    }
    assert!(capped > 30, "{capped}");
}

#[test]
fn a_stated_rigidity_that_rounding_has_lost_is_wrong() {
    let source = Source::from(build(
        3,
        2,
        &vec![(0, 1, 10u128.pow(20)), (0, 2, 1), (1, 2, 99)],
    ));
    let file = r#"{"status": "optimal", "rigidity": 0, "coloring": {"1": 1, "2": 2, "3": 2}}"#;
    let evidence = source.read_result(file.as_bytes()).unwrap().into();
    let findings = verify(source, &evidence, &Settings::default()).unwrap();
    assert_eq!(
        findings.problems,
        ["the stated rigidity is 0, but the coloring's is 99"]
    );
}

#[test]
fn files_keep_the_penalties_as_they_were_given() {
    let instance = build(6, 2, &random_penalties(6, 1));
    assert!(instance.is_rounded());
    let mut options = ReadOptions::default();
    options.colors = Some(2);
    for (format, from) in [
        (InstanceFormat::Json, Format::Json),
        (InstanceFormat::Pairs, Format::Pairs),
        (InstanceFormat::Matrix, Format::Matrix),
    ] {
        options.format = Some(from);
        let mut file = Vec::new();
        write_instance(&mut file, &instance, false, format).unwrap();
        let source = Source::read(&*file, "copy", &options, None).unwrap();
        let copy = source.outline().unwrap();
        assert!((0..6).all(|v| copy.exact_penalty_row(v) == instance.exact_penalty_row(v)));
    }
}
