//! Every listed method on its own, with no other to cover for it.

use robcol_check::{Certificate, Claim, check};
use robcol_core::{ClassLimit, ClassSize, Cost, Instance, Plain, Rules, Stop};
use robcol_heuristics::first_fit;
use robcol_testing::forgery::Forgeries;
use robcol_testing::rules::{ruled_instances, sized_instances, with_random_rules};
use robcol_testing::structured::{Structure, structured_instance, structured_instances};
use robcol_testing::{Penalties, brute_force, random_instance, rng, small_instances};

use super::*;
use crate::block::solve_within;

const TURNS: usize = 12;
const TURN_EFFORT: Effort = 50_000;

/// The bound, the best rigidity and the certificate after some turns, if the method applies.
fn alone(
    listing: &Listing,
    instance: &Instance,
    question: Question,
    threads: usize,
) -> Option<(Cost, Option<Cost>, Certificate)> {
    let options = Options {
        certify: true,
        threads,
        ..Options::default()
    };
    let solver = Some(solve_within as Solver);
    let kernel = &Kernel::relaxation_of(instance);
    let mut method = listing.start_if_it_applies(&Setup {
        kernel,
        question,
        options: &options,
        solver,
        terms: FoundTerms::default(),
    })?;
    let incumbent = Incumbent::on(kernel, Stop::new(), 0.0);
    if question == Question::Least {
        incumbent.offer(first_fit(kernel));
        incumbent.rigidity()?;
    }

    for _ in 0..TURNS {
        let State::Ready(request) = method.state() else {
            break;
        };
        if incumbent.is_done() || incumbent.bound() >= target(&incumbent) {
            break;
        }
        let threads = threads.min(request.threads);
        let effort = if listing.role == Role::Bounds {
            TURN_EFFORT
        } else {
            TURN_EFFORT / 10
        };
        // One that solves subproblems needs enough for those to start.
        let solves_subproblems = listing.name == "neighborhoods";
        let effort = if solves_subproblems {
            8 * TURN_EFFORT
        } else {
            effort
        };
        method
            .work(&Turn {
                incumbent: &incumbent,
                effort,
                threads,
            })
            .unwrap();
        if solves_subproblems {
            break;
        }
    }

    let proof = method.finish(kernel).proof;
    assert_eq!(
        proof.bound,
        incumbent.bound(),
        "{} keeps the proof of its bound",
        listing.name
    );
    let claim = Claim::LowerBound(proof.bound);
    let certificate = Certificate::new(instance, claim, proof.parts);
    let verdict = check(instance, &certificate, &Stop::new());
    assert_eq!(
        verdict,
        Ok(claim),
        "{} on {}",
        listing.name,
        instance.name()
    );
    Some((proof.bound, incumbent.rigidity(), certificate))
}

#[test]
fn every_method_alone_stays_on_its_side_of_the_optimum_and_often_comes_near_it() {
    let tight = (0..).map(|seed| random_instance(15, 3, 0.28, Penalties::Uniform, seed));
    let has_first_fit = |instance: &Instance| {
        instance
            .rigidity(&first_fit(&Kernel::relaxation_of(instance)))
            .is_ok()
    };
    let has_only_equal_sizes = |instance: &Instance| {
        let mut rules = Rules::default();
        rules.class_size = ClassSize::Equal;
        *instance.rules() == rules
            && !instance.has_negative_penalties()
            && instance.vertex_count() > 2 * instance.colors()
    };
    let instances = small_instances(220, 10)
        .chain(structured_instances(60, 10))
        .chain(tight.filter(has_first_fit).take(40))
        .chain(sized_instances(240, 10).filter(has_only_equal_sizes));
    let solved = instances.filter_map(|instance| {
        brute_force(&instance)
            .filter(|&optimum| optimum > 0)
            .map(|optimum| (instance, optimum))
    });
    let solved: Vec<_> = solved.collect();

    for listing in ALL
        .iter()
        .filter(|listing| listing.question != Some(Question::Colorable))
    {
        for threads in [1, 2] {
            let mut reached = 0;
            for (instance, optimum) in &solved {
                let Some((bound, Some(rigidity), _)) =
                    alone(listing, instance, Question::Least, threads)
                else {
                    continue;
                };
                let case = format!("{} on {}", listing.name, instance.name());
                assert!(bound <= *optimum && *optimum <= rigidity, "{case}");
                reached += usize::from(match listing.role {
                    Role::Bounds => 2 * bound >= *optimum,
                    // It starts from first fit, and gets no credit for what that reaches.
                    Role::Colorings => {
                        rigidity == *optimum
                            && instance.rigidity(&first_fit(&Kernel::relaxation_of(instance)))
                                != Ok(*optimum)
                    }
                });
            }
            assert!(reached >= 10, "{} came near {reached} optima", listing.name);
        }
    }
}

#[test]
fn every_method_that_is_asked_for_any_coloring_answers_as_brute_force_does() {
    let graph = |seed| {
        let k = 2 + seed as usize % 3;
        let graph = random_instance(13, k, 0.16 * k as f64 - 0.15, Penalties::Zero, seed);
        (brute_force(&graph).is_some(), graph)
    };
    let graphs: Vec<_> = (0..90).map(graph).collect();
    let mut asked = Vec::new();
    for listing in ALL {
        let mut answers = Vec::new();
        for ((has_coloring, graph), threads) in graphs.iter().zip([1, 2].into_iter().cycle()) {
            if let Some((bound, rigidity, _)) = alone(listing, graph, Question::Colorable, threads)
            {
                assert!(
                    bound == 0 || !has_coloring,
                    "{} on {}",
                    listing.name,
                    graph.name()
                );
                answers.push(bound > 0 || rigidity.is_some());
            }
        }
        let answered = answers.iter().filter(|&&is_answered| is_answered).count();
        assert!(
            answers.is_empty() || answered >= 10,
            "{} answered {answered}",
            listing.name
        );
        if listing.name == "sat" {
            assert_eq!(answered, graphs.len());
        }
        asked.extend(answers.first().map(|_| listing.name));
    }
    assert!(asked.len() >= 6, "{asked:?}");
}

#[test]
fn every_method_alone_stays_on_its_side_of_the_optimum_under_a_class_limit() {
    // Under both limits, a plain instance still has its groups as rules.
    let is_searchable = |instance: &Instance| {
        instance.class_limit().is_some_and(ClassLimit::holds_each)
            && instance.rules().together.is_empty()
    };
    let structured = structured_instances(160, 8)
        .zip(0..)
        .map(|(instance, seed)| with_random_rules(instance, seed));
    let plain = ruled_instances(400, 8)
        .chain(structured)
        .map(|instance| Plain::new(&instance).unwrap().instance);
    let mut bounded = 0;
    for instance in plain.filter(is_searchable) {
        let graph = instance.without_penalties();
        let optimum = brute_force(&instance);
        for listing in ALL {
            if let Some((bound, ..)) = alone(listing, &graph, Question::Colorable, 1) {
                assert!(
                    bound == 0 || optimum.is_none(),
                    "{} on {}",
                    listing.name,
                    graph.name()
                );
            }
            if let Some((bound, rigidity, _)) = alone(listing, &instance, Question::Least, 1) {
                let is_right = Some(bound) <= optimum && optimum <= rigidity;
                assert!(is_right, "{} on {}", listing.name, instance.name());
                bounded += usize::from(bound > 0);
            }
        }
    }
    assert!(bounded > 50, "{bounded}");
}

/// On instances this small, other methods are faster, so the solver's own certificates have no
/// clauses.
#[test]
fn no_forgery_of_a_proof_by_clauses_is_accepted() {
    let listing = ALL.iter().find(|listing| listing.name == "sat").unwrap();
    let mut rng = rng(3);
    let mut forgeries = Forgeries::default();
    let mut with_counters = 0;
    for seed in 0..90 {
        let (question, kind, density) = [
            (Question::Colorable, Penalties::Zero, 0.5),
            (Question::Least, Penalties::Sparse, 0.1),
            (Question::Least, Penalties::Unit, 0.1),
        ][seed as usize % 3];
        let n = if kind == Penalties::Unit { 6 } else { 9 };
        let instance = random_instance(n, 2 + seed as usize % 2, density, kind, seed);
        if let Some((1.., _, certificate)) = alone(listing, &instance, question, 1) {
            let certificate = serde_json::to_value(certificate).unwrap();
            with_counters += usize::from(certificate.to_string().contains("at_least"));
            forgeries.try_on(&instance, &certificate, &mut rng);
        }
    }
    let Forgeries {
        accepted,
        false_refused,
    } = forgeries;
    assert!(with_counters > 5 && accepted > 200 && false_refused > 200);
}

#[test]
fn no_forgery_of_a_factored_bound_is_accepted() {
    let listing = ALL
        .iter()
        .find(|listing| listing.name == "low-rank")
        .unwrap();
    let mut rng = rng(4);
    let mut forgeries = Forgeries::default();
    for seed in 0..60 {
        let kind = [Penalties::Sparse, Penalties::Uniform][seed as usize % 2];
        let instance = random_instance(8, 2 + seed as usize % 3 / 2, 0.1, kind, seed);
        if let Some((1.., _, certificate)) = alone(listing, &instance, Question::Least, 1) {
            forgeries.try_on(
                &instance,
                &serde_json::to_value(certificate).unwrap(),
                &mut rng,
            );
        }
    }
    assert!(forgeries.accepted > 200 && forgeries.false_refused > 200);
}

/// Forges the certificates that one method writes for a structure, of which many must have `key`.
fn assert_no_forgery_is_accepted(name: &str, structure: Structure, key: &str) {
    let listing = ALL.iter().find(|listing| listing.name == name).unwrap();
    let mut rng = rng(5);
    let mut forgeries = Forgeries::default();
    let mut with_key = 0;
    for seed in 0..80 {
        let instance = structured_instance(9, 2 + seed as usize % 3, structure, seed);
        if let Some((1.., _, certificate)) = alone(listing, &instance, Question::Least, 1) {
            let certificate = serde_json::to_value(certificate).unwrap();
            with_key += usize::from(certificate.to_string().contains(key));
            forgeries.try_on(&instance, &certificate, &mut rng);
        }
    }
    assert!(with_key >= 5, "{with_key} have {key}");
    assert!(forgeries.accepted > 200 && forgeries.false_refused > 200);
}

#[test]
fn no_forgery_of_a_proof_by_counts_is_accepted() {
    assert_no_forgery_is_accepted("counts", Structure::Kinds, "divide");
}

#[test]
fn no_forgery_of_a_sum_of_terms_is_accepted() {
    assert_no_forgery_is_accepted("terms", Structure::Traits, "multiplier");
}

#[test]
fn no_forgery_of_a_tree_with_weights_is_accepted() {
    assert_no_forgery_is_accepted("branch-and-price", Structure::NoisyProducts, "weights");
}
