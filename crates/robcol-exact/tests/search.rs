//! Each exact method alone and the default, on instances that make them branch, price and cut.

use robcol_check::{Certificate, Claim, Node, Rule, Step, check};
use robcol_core::search::{Incumbent, Kernel};
use robcol_core::{Cost, Instance, Plain, Status, Stop};
use robcol_exact::{Options, Reduction, Report, Search, Selection};
use robcol_testing::forgery::Forgeries;
use robcol_testing::rules::with_random_rules;
use robcol_testing::structured::structured_instances;
use robcol_testing::{Penalties, brute_force, random_instance};

/// No heuristic helps, so the method has to find its own colorings.
fn only(selection: Selection, threads: usize) -> Options {
    let mut options = Options::default();
    options.heuristics = false;
    options.certify = true;
    options.selection = selection;
    options.threads = threads;
    options
}

fn listing_up_to(list_limit: usize, threads: usize) -> Options {
    let mut options = only(Selection::BranchAndPrice, threads);
    options.list_limit = list_limit;
    options
}

/// It assembles colorings however cheap its sweeps are.
fn assembling(threads: usize) -> Options {
    let mut options = only(Selection::BranchAndPrice, threads);
    options.assembly_sweep = 0;
    options
}

fn has_assembled(report: &Report) -> bool {
    has_rule(
        report,
        |rule| matches!(rule, Rule::Tree { steps, .. } if matches!(steps.last(), Some(Step::Assemble { .. }))),
    )
}

/// Solves, checks the proof, and returns the optimum.
fn prove(instance: &Instance, options: &Options) -> (Option<Cost>, Report) {
    let stop = Stop::new();
    let reduction = Reduction::new(&Kernel::relaxation_of(instance), &stop);
    let search = Search::new(&reduction, None, 0.0, &stop);
    let report = search.run(options).unwrap();
    let rigidity = search
        .coloring()
        .map(|coloring| instance.rigidity(&coloring).unwrap());

    let certificate = Certificate::new(instance, report.claim, report.parts.clone());
    let claim = check(instance, &certificate, &stop);
    match (claim, rigidity) {
        (Ok(Claim::LowerBound(bound)), Some(rigidity)) => {
            assert_eq!(
                Status::of(rigidity, bound),
                Status::Optimal,
                "{}",
                instance.name()
            )
        }
        (claim, rigidity) => {
            assert_eq!(
                (claim, rigidity),
                (Ok(Claim::Infeasible), None),
                "{}",
                instance.name()
            )
        }
    }
    (rigidity, report)
}

fn has_rule(report: &Report, is_it: impl Fn(&Rule) -> bool) -> bool {
    let parts = &report.parts;
    let is_in_leaf = |node: &Node| match node {
        Node::Leaf(parts) => parts.iter().any(|part| is_it(&part.rule)),
        _ => false,
    };
    parts.iter().any(|part| {
        is_it(&part.rule)
            || matches!(&part.rule, Rule::Branching { nodes } if nodes.iter().any(is_in_leaf))
    })
}

const KINDS: [Penalties; 4] = [
    Penalties::Uniform,
    Penalties::Product,
    Penalties::Exceptions,
    Penalties::Huge,
];

#[test]
fn trees_that_branch_and_trees_that_price_in_the_nodes_match_brute_force() {
    let mut branched = 0;
    let mut priced = 0;
    for seed in 0..160 {
        let instance = random_instance(14, 4 + seed % 3, 0.3, KINDS[seed % 4], seed as u64);
        let threads = 1 + seed / 4 % 2;
        let listing = prove(&instance, &listing_up_to(10_000, threads));
        let pricing = prove(&instance, &listing_up_to(0, threads));
        assert_eq!(listing.0, brute_force(&instance), "{}", instance.name());
        assert_eq!(pricing.0, listing.0, "{}", instance.name());
        branched += usize::from(listing.1.nodes > 6);
        priced += usize::from(pricing.1.pricing_nodes > 1);
    }
    assert!(
        branched >= 10 && priced >= 10,
        "{branched} branched, {priced} priced"
    );
}

#[test]
fn trees_that_price_in_the_nodes_or_cut_match_brute_force_under_a_class_limit() {
    let mut priced = 0;
    let mut bound = 0;
    for seed in 0..240 {
        let free = random_instance(12, 3 + seed % 2, 0.1, KINDS[seed / 4 % 4], seed as u64);
        let ruled = with_random_rules(free.clone(), seed as u64);
        let Plain {
            instance,
            paid,
            clash,
            ..
        } = Plain::new(&ruled).unwrap();
        let Some(limit) = instance.class_limit().filter(|_| clash.is_none()) else {
            continue;
        };
        // Under both limits, a plain instance still has its groups as rules.
        if !limit.holds_each() || !instance.rules().together.is_empty() {
            continue;
        }
        let optimum = brute_force(&ruled);
        for options in [
            listing_up_to(0, 1 + seed % 2),
            assembling(1 + seed % 2),
            only(Selection::Semidefinite, 1),
        ] {
            let (rigidity, report) = prove(&instance, &options);
            assert_eq!(
                rigidity.map(|cost| cost + paid),
                optimum,
                "{}",
                instance.name()
            );
            priced += usize::from(report.pricing_nodes > 1);
        }
        bound += usize::from(optimum > brute_force(&free));
    }
    assert!(
        priced >= 10 && bound >= 50,
        "{priced} priced, {bound} bound"
    );
}

#[test]
fn semidefinite_trees_that_cut_and_branch_match_brute_force() {
    let mut cut = 0;
    let mut branched = 0;
    for seed in 0..80 {
        let instance = random_instance(14, 2 + seed % 5, 0.1, KINDS[seed % 4], seed as u64);
        let (optimum, report) = prove(&instance, &only(Selection::Semidefinite, 1 + seed / 4 % 2));
        assert_eq!(optimum, brute_force(&instance), "{}", instance.name());
        cut += usize::from(has_rule(&report, |rule| {
            matches!(rule, Rule::SemidefiniteCuts { .. })
        }));
        branched += usize::from(has_rule(&report, |rule| {
            matches!(rule, Rule::Branching { .. })
        }));
    }
    assert!(
        cut >= 10 && branched >= 10,
        "{cut} used cuts, {branched} branched"
    );
}

#[test]
fn the_methods_agree_beyond_brute_force_on_one_thread_and_on_two() {
    let kinds = [Penalties::Uniform, Penalties::Sparse, Penalties::Exceptions];
    for seed in 0..12 {
        let k = 2 + seed % 4;
        let density = 0.02 * (k - 2) as f64;
        let instance = random_instance(28, k, density, kinds[seed % 3], seed as u64);
        let mut default = only(Selection::All, 1);
        default.heuristics = true;
        let optimum = prove(&instance, &default).0;
        for selection in [
            Selection::All,
            Selection::BranchAndPrice,
            Selection::Semidefinite,
        ] {
            for threads in [1, 2] {
                let found = prove(&instance, &only(selection, threads)).0;
                assert_eq!(
                    found,
                    optimum,
                    "{} {selection:?} {threads}",
                    instance.name()
                );
            }
        }
    }
}

#[test]
fn a_long_thin_graph_is_proved_by_elimination_on_one_thread_and_on_two() {
    for (n, k, threads) in [(300, 2, 1), (200, 3, 2), (150, 4, 1)] {
        let mut builder = robcol_core::InstanceBuilder::new(n).unwrap();
        for (u, v) in (0..n).flat_map(|v| (v.saturating_sub(k + 6)..v).map(move |u| (u, v))) {
            builder
                .penalty(u, v, (1 + (u * v % 7) as u64).into())
                .unwrap();
        }
        let instance = builder.build(k).unwrap().0;
        assert_eq!(
            prove(&instance, &only(Selection::All, threads))
                .1
                .bound_from,
            ["elimination"]
        );
    }
}

#[test]
fn several_threads_prove_what_one_proves() {
    for seed in 0..4 {
        let instance = random_instance(70, 23, 0.5, Penalties::Uniform, seed);
        let [one, three] = [1, 3].map(|threads| prove(&instance, &listing_up_to(10_000, threads)));
        assert_eq!(one.0, three.0);
    }
}

#[test]
fn branch_and_price_agrees_with_backtracking_beyond_brute_force() {
    for seed in 0..12 {
        let kind = [Penalties::Uniform, Penalties::Sparse, Penalties::Zero][seed as usize % 3];
        let instance = random_instance(22, 5 + seed as usize % 2, 0.5, kind, seed);
        let kernel = Kernel::relaxation_of(&instance);
        let incumbent = Incumbent::on(&kernel, Stop::new(), 0.0);
        robcol_heuristics::backtrack(&incumbent, u64::MAX);
        let optimum = prove(&instance, &listing_up_to(10_000, 1)).0;
        assert_eq!(optimum, incumbent.rigidity(), "{}", instance.name());
    }
}

#[test]
fn a_graph_with_no_large_clique_is_still_proved_to_need_more_colors() {
    // Grötzsch's graph has no triangle, a fractional chromatic number of 2.9, and needs 4 colors.
    let mut builder = robcol_core::InstanceBuilder::new(11).unwrap();
    for v in 0..5 {
        for (a, b) in [
            (v, (v + 1) % 5),
            (v + 5, (v + 1) % 5),
            (v + 5, (v + 4) % 5),
            (v + 5, 10),
        ] {
            builder.edge(a, b).unwrap();
        }
    }
    let instance = builder.build(3).unwrap().0;
    for list_limit in [0, 1_000] {
        let (rigidity, report) = prove(&instance, &listing_up_to(list_limit, 1));
        assert_eq!(
            (rigidity, report.bound_from),
            (None, vec!["branch-and-price"])
        );
    }
}

#[test]
fn assembling_matches_brute_force_and_no_forgery_of_it_is_accepted() {
    let kinds = [
        Penalties::Uniform,
        Penalties::Product,
        Penalties::Mixed,
        Penalties::Long,
    ];
    let random = (0..240).map(|seed| {
        random_instance(
            14,
            3 + seed % 3,
            0.1 * (seed % 5) as f64,
            kinds[seed % 4],
            seed as u64,
        )
    });

    let mut rng = robcol_testing::rng(6);
    let mut forgeries = Forgeries::default();
    let mut assembled = 0;
    for (instance, at) in random.chain(structured_instances(80, 11)).zip(0..) {
        let (rigidity, report) = prove(&instance, &assembling(1 + at / 4 % 2));
        // With many digits, an optimum is proved only to within a tolerance.
        match (report.claim, brute_force(&instance)) {
            (Claim::LowerBound(bound), Some(optimum)) => assert!(
                bound <= optimum && Some(optimum) <= rigidity,
                "{}",
                instance.name()
            ),
            (_, optimum) => assert_eq!((rigidity, optimum), (None, None)),
        }

        assembled += usize::from(has_assembled(&report));
        if has_assembled(&report) && assembled <= 24 {
            let certificate = Certificate::new(&instance, report.claim, report.parts);
            forgeries.try_on(
                &instance,
                &serde_json::to_value(certificate).unwrap(),
                &mut rng,
            );
        }
    }
    assert!(assembled >= 15, "{assembled}");
    let Forgeries {
        accepted,
        false_refused,
    } = forgeries;
    assert!(
        accepted > 100 && false_refused > 100,
        "{accepted} accepted, {false_refused} refused"
    );
}

#[test]
fn assembling_long_lists_and_short_ones_agree_and_one_unit_more_is_refused() {
    let mut assembled = 0;
    for seed in 0..8 {
        let instance = random_instance(34, 4 + seed % 2, 0.1, Penalties::Uniform, seed as u64);
        let (optimum, mut report) = prove(&instance, &assembling(1 + seed / 2 % 2));
        for list_limit in [500, 1_000_000] {
            assert_eq!(
                prove(&instance, &listing_up_to(list_limit, 1)).0,
                optimum,
                "{seed}"
            );
        }
        assembled += usize::from(has_assembled(&report));

        // The checker must come upon the optimum itself.
        report.parts[0].bound += 1;
        let claim = Claim::LowerBound(optimum.unwrap() + 1);
        let certificate = Certificate::new(&instance, claim, report.parts);
        assert!(
            check(&instance, &certificate, &Stop::new()).is_err(),
            "{seed}"
        );
    }
    assert!(assembled >= 6, "{assembled}");
}
