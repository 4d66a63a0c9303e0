//! Branch-and-price alone, on instances that make it branch and price in the nodes.

use robcol_check::{Claim, check};
use robcol_core::{Cost, Incumbent, Instance, Status, Stop};
use robcol_exact::{Options, Reduction, Report, Search};
use robcol_testing::{Penalties, brute_force, random_instance};

/// Solves without heuristics or other bounds, checks the proof, and returns the optimum.
fn prove(instance: &Instance, list_limit: usize, threads: usize) -> (Option<Cost>, Report) {
    let (mut options, stop) = (Options::default(), Stop::new());
    (options.heuristics, options.all_bounds, options.certify) = (false, false, true);
    (options.list_limit, options.threads) = (list_limit, threads);
    let reduction = Reduction::new(instance, &stop);
    let search = Search::new(&reduction, None, 0.0, &stop);
    let report = search.run(&options).unwrap();
    let rigidity = search.coloring().map(|coloring| instance.rigidity(&coloring).unwrap());
    let claim = check(instance, report.certificate.as_ref().unwrap(), &stop);
    match (claim, rigidity) {
        (Ok(Claim::LowerBound(bound)), Some(rigidity)) => {
            assert_eq!(Status::of(rigidity, bound), Status::Optimal)
        }
        (claim, rigidity) => {
            assert_eq!((claim, rigidity), (Ok(Claim::Infeasible), None), "{}", instance.name())
        }
    }
    (rigidity, report)
}

#[test]
fn trees_that_branch_and_trees_that_price_in_the_nodes_match_brute_force() {
    let (mut branched, mut priced) = (0, 0);
    for seed in 0..160 {
        let kind = [Penalties::Uniform, Penalties::Product, Penalties::Exceptions, Penalties::Huge]
            [seed as usize % 4];
        let instance = random_instance(14, 4 + seed as usize % 3, 0.3, kind, seed);
        let (listing, pricing) = (prove(&instance, 10_000, 1), prove(&instance, 0, 1));
        assert_eq!(listing.0, brute_force(&instance), "{}", instance.name());
        assert_eq!(pricing.0, listing.0, "{}", instance.name());
        branched += usize::from(listing.1.nodes > 6);
        priced += usize::from(pricing.1.pricing_nodes > 1);
    }
    assert!(branched >= 10 && priced >= 10, "{branched} branched, {priced} priced");
}

#[test]
fn several_threads_prove_what_one_proves() {
    for seed in 0..4 {
        let instance = random_instance(70, 23, 0.5, Penalties::Uniform, seed);
        assert_eq!(prove(&instance, 10_000, 3).0, prove(&instance, 10_000, 1).0);
    }
}

#[test]
fn branch_and_price_agrees_with_backtracking_beyond_brute_force() {
    for seed in 0..12 {
        let kind = [Penalties::Uniform, Penalties::Sparse, Penalties::Zero][seed as usize % 3];
        let instance = random_instance(22, 5 + seed as usize % 2, 0.5, kind, seed);
        let incumbent = Incumbent::new(&instance, Stop::new(), 0.0);
        robcol_heuristics::backtrack(&incumbent, u64::MAX);
        assert_eq!(prove(&instance, 10_000, 1).0, incumbent.rigidity(), "{}", instance.name());
    }
}

#[test]
fn a_graph_with_no_large_clique_is_still_proved_to_need_more_colors() {
    // Grötzsch's graph has no triangle, a fractional chromatic number of 2.9, and needs 4 colors.
    let mut builder = robcol_core::InstanceBuilder::new(11).unwrap();
    for v in 0..5 {
        for (a, b) in [(v, (v + 1) % 5), (v + 5, (v + 1) % 5), (v + 5, (v + 4) % 5), (v + 5, 10)] {
            builder.edge(a, b).unwrap();
        }
    }
    let instance = builder.build(3).unwrap().0;
    for list_limit in [0, 1_000] {
        let (rigidity, report) = prove(&instance, list_limit, 1);
        assert_eq!((rigidity, report.bound_from), (None, vec!["branch-and-price"]));
    }
}
