//! Each search at the size that it is meant for, where brute force cannot tell the optimum. The
//! instances have a hidden coloring whose rigidity is known to be the least.

use rand::RngExt;
use rand::seq::SliceRandom;
use robcol_core::search::{Incumbent, Kernel};
use robcol_core::{Cost, InstanceBuilder, Stop};

use crate::{Evolution, Exchange, LocalSearch, Propagation, first_fit};

/// A kernel with k hidden classes that cost nothing. Of the other pairs, these shares
/// are edges and have a penalty.
fn planted(n: usize, k: usize, edges: f64, penalties: f64) -> Kernel {
    let mut rng = robcol_testing::rng(n as u64);
    let mut hidden: Vec<_> = (0..n).map(|v| v % k).collect();
    hidden.shuffle(&mut rng);

    let mut builder = InstanceBuilder::new(n).unwrap();
    for (u, v) in (0..n).flat_map(|v| (0..v).map(move |u| (u, v))) {
        if hidden[u] == hidden[v] {
            continue;
        }
        if rng.random_bool(edges) {
            builder.edge(u, v).unwrap();
        } else if rng.random_bool(penalties) {
            builder
                .penalty(u, v, rng.random_range(5..10u64).into())
                .unwrap();
        }
    }
    Kernel::relaxation_of(&builder.build(k).unwrap().0)
}

/// The rigidity that the search reaches, which it must do without first fit's help.
fn reached(kernel: &Kernel, least: Cost, search: impl FnOnce(&Incumbent)) -> Option<Cost> {
    assert!(
        kernel
            .rigidity(&first_fit(kernel))
            .is_none_or(|rigidity| rigidity > least + 100)
    );

    let incumbent = Incumbent::on(kernel, Stop::new(), 0.0);
    incumbent.raise_bound(least);
    search(&incumbent);
    incumbent.rigidity()
}

fn anneal(incumbent: &Incumbent) {
    let mut search = LocalSearch::new(1);
    for doublings in 0..5 {
        search.improve(
            incumbent,
            LocalSearch::quick_effort(incumbent.kernel()) << doublings,
        );
    }
}

#[test]
fn annealing_finds_hidden_classes_that_are_large() {
    assert_eq!(reached(&planted(300, 6, 0.02, 0.5), 0, anneal), Some(0));
}

#[test]
fn annealing_through_partial_colorings_finds_hidden_classes_that_are_small() {
    assert_eq!(reached(&planted(200, 40, 0.5, 0.9), 0, anneal), Some(0));
}

#[test]
fn annealing_in_order_finds_hidden_classes_in_a_large_sparse_kernel() {
    assert_eq!(reached(&planted(2_000, 3, 0.0, 0.02), 0, anneal), Some(0));
}

#[test]
fn exchanging_finds_hidden_classes_among_dense_penalties_and_some_edges() {
    let exchange = |incumbent: &Incumbent| {
        LocalSearch::new(1).reach_valid(incumbent, 1_000_000);
        assert!(incumbent.rigidity() > Some(0));
        Exchange::new(1).improve(incumbent, 50_000_000);
    };
    assert_eq!(reached(&planted(200, 20, 0.02, 0.5), 0, exchange), Some(0));
}

#[test]
fn evolution_finds_hidden_classes_among_few_penalties() {
    let evolve = |incumbent: &Incumbent| {
        Evolution::new(1).improve(incumbent, 50_000_000);
    };
    assert_eq!(reached(&planted(200, 5, 0.0, 0.12), 0, evolve), Some(0));
}

#[test]
fn propagation_finds_hidden_classes_in_a_large_kernel_with_few_colors() {
    let propagate = |incumbent: &Incumbent| {
        Propagation::new(1).improve(incumbent, 50_000_000);
    };
    assert_eq!(
        reached(&planted(3_000, 3, 0.0, 0.005), 0, propagate),
        Some(0)
    );
}

#[test]
fn rebalancing_makes_hundreds_of_weights_even_to_the_last_unit() {
    let k = 20;
    let class_weight = 10_000;
    let mut rng = robcol_testing::rng(2);
    let mut weights = Vec::new();
    for _ in 0..k {
        let mut left = class_weight;
        while left > 0 {
            let weight = rng.random_range(1..2_000).min(left);
            weights.push(weight);
            left -= weight;
        }
    }

    let mut builder = InstanceBuilder::new(weights.len()).unwrap();
    builder.product_penalty(&weights).unwrap();
    let kernel = Kernel::relaxation_of(&builder.build(k).unwrap().0);
    let squares: Cost = weights
        .iter()
        .map(|&weight| Cost::from(weight).pow(2))
        .sum();
    let least = (k as Cost * Cost::from(class_weight).pow(2) - squares) / 2;
    assert_eq!(reached(&kernel, least, anneal), Some(least));
}
