//! Each reduction on instances that are made for it, against brute force.

use rand::RngExt;
use robcol_check::{Certificate, check};
use robcol_core::{Cost, Instance, InstanceBuilder};
use robcol_heuristics::first_fit;
use robcol_testing::{Penalties, brute_force, random_instance, rng};

use super::*;
use crate::{Options, Search};

/// What a pair is made into: an edge, or a penalty.
type Pair = Option<Cost>;

fn pair(instance: &Instance, u: usize, v: usize) -> Pair {
    (!instance.is_edge(u, v)).then(|| instance.penalty(u, v))
}

fn made(n: usize, k: usize, mut pair: impl FnMut(usize, usize) -> Pair) -> Instance {
    let mut builder = InstanceBuilder::new(n).unwrap();
    for (u, v) in (0..n).flat_map(|v| (0..v).map(move |u| (u, v))) {
        match pair(u, v) {
            Some(penalty) => builder.penalty(u, v, (penalty as u64).into()).unwrap(),
            None => builder.edge(u, v).unwrap(),
        }
    }
    builder.build(k).unwrap().0
}

/// The search finds and certifies the optimum, and a start is never made worse.
fn solved(instance: &Instance) -> Reduction {
    let stop = Stop::new();
    let kernel = Kernel::relaxation_of(instance);
    let reduction = Reduction::new(&kernel, &stop);
    let start = Some(first_fit(&kernel)).filter(|start| instance.rigidity(start).is_ok());
    let search = Search::new(&reduction, start.as_ref(), 0.0, &stop);
    if let Some(start) = &start {
        assert!(search.rigidity().unwrap() <= instance.rigidity(start).unwrap());
    }

    let report = search
        .run(&Options {
            certify: true,
            ..Options::default()
        })
        .unwrap();
    let optimum = brute_force(instance);
    let rigidity = search
        .coloring()
        .map(|coloring| instance.rigidity(&coloring).unwrap());
    assert_eq!(
        (rigidity, search.rigidity()),
        (optimum, optimum),
        "{instance:?}"
    );
    let claim = optimum.map_or(Claim::Infeasible, Claim::LowerBound);
    let certificate = Certificate::new(instance, report.claim, report.parts);
    assert_eq!(
        check(instance, &certificate, &stop),
        Ok(claim),
        "{instance:?}"
    );
    reduction
}

#[test]
fn halves_that_share_a_vertex_are_solved_apart() {
    let split = (0..800).filter(|&seed| {
        let whole = random_instance(12, 2 + seed as usize % 2, 0.2, Penalties::Sparse, seed);
        let half = |u, v| {
            if v <= 6 || u >= 6 {
                pair(&whole, u, v)
            } else {
                Some(0)
            }
        };
        solved(&made(12, whole.colors(), half)).blocks.len() > 1
    });
    assert!(split.count() > 50);
}

#[test]
fn sides_with_fewer_than_k_pairs_between_them_are_solved_apart() {
    let mut split = 0;
    for seed in 0..300 {
        let mut rng = rng(seed);
        let k = 2 + seed as usize % 3;
        let side = k + 1;
        let sides = if k == 4 { 2 } else { 3 };

        let mut crossing = 0;
        let instance = made(side * sides, k, |u, v| {
            let is_related = u / side == v / side || rng.random_bool(0.11);
            crossing += usize::from(is_related && u / side != v / side);
            if is_related {
                rng.random_bool(0.7).then(|| rng.random_range(1..9))
            } else {
                Some(0)
            }
        });
        let blocks = solved(&instance).blocks.len();
        assert!(crossing >= k || blocks == sides, "seed {seed}");
        split += usize::from(blocks > 1 && crossing > 1);
    }
    assert!(split > 50, "{split}");
}

#[test]
fn a_vertex_goes_if_another_has_an_edge_to_all_that_it_is_related_to() {
    for seed in 0..200 {
        let base = random_instance(10, 3, 0.35, Penalties::Sparse, seed);
        let with_shadow = |u, v| match v {
            10 if base.is_edge(0, u) => (u % 2 == 0).then_some(5),
            10 => Some(0),
            _ => pair(&base, u, v),
        };
        let instance = made(11, 3, with_shadow);
        solved(&instance);
        let kept = Removal::new(&Kernel::relaxation_of(&instance), &Stop::new()).kept;
        assert!(!kept.contains(&10) || !kept.contains(&0), "seed {seed}");
    }
}

#[test]
fn twins_become_one_vertex() {
    for seed in 0..200 {
        let base = random_instance(6, 2 + seed as usize % 2, 0.25, Penalties::Uniform, seed);
        let mut rng = rng(seed);
        let kinds: Vec<_> = (0..11).map(|_| rng.random_range(0..6)).collect();
        let instance = made(11, base.colors(), |u, v| pair(&base, kinds[u], kinds[v]));
        assert!(
            solved(&instance)
                .blocks
                .iter()
                .all(|block| block.groups().len() <= 6)
        );
    }
}

#[test]
fn heavy_pairs_become_edges_just_if_they_can_all_be_avoided() {
    let mut hardened = 0;
    let mut paid = 0;
    for seed in 0..200 {
        let kind = [Penalties::Uniform, Penalties::Unit][seed as usize % 2];
        let base = random_instance(10, 3, 0.35, kind, seed);
        let instance = made(10, 3, |u, v| {
            pair(&base, u, v).or(Some(10_000_000 + u as Cost))
        });
        let rewrite = solved(&instance).rewrite;
        let is_hardened = rewrite.is_some_and(|rewrite| rewrite.witness().is_some());
        assert_eq!(is_hardened, brute_force(&base).is_some(), "seed {seed}");
        hardened += usize::from(is_hardened);
        paid += usize::from(!is_hardened);
    }
    assert!(hardened > 30 && paid > 30, "{hardened} {paid}");
}
