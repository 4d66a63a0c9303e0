//! A proof in parts, against brute force.

use std::time::Duration;

use rand::RngExt;
use robcol::parts::{self, Answer, Join, Plan};
use robcol::{Claim, Error, Instance, Settings, Solution, Status, Stop, check, serde_json};
use robcol_testing::forgery::Forgeries;
use robcol_testing::rules::ruled_instances;
use robcol_testing::{Penalties, brute_force, random_instance, rng, small_instances};

fn settings(time_limit: Option<Duration>) -> Settings {
    let mut settings = Settings::default();
    settings.threads = Some(1);
    settings.time_limit = time_limit;
    settings
}

/// With no time to search, the jobs have to find the optimum themselves.
fn hasty() -> Settings {
    settings(Some(Duration::ZERO))
}

fn answers(instance: &Instance, plan: &Plan) -> Vec<Answer> {
    let work = |job| parts::work(instance, job, None, &settings(None), &mut ()).unwrap();
    plan.jobs.iter().map(work).collect()
}

/// The joined solution, whose certificate proves just what it claims.
fn joined(instance: &Instance, plan: &Plan, answers: &[Answer]) -> Solution {
    let mut join = Join::new(instance, &plan.whole, &settings(None)).unwrap();
    for answer in answers {
        assert_eq!(join.add(answer.clone()), Ok(true), "{}", instance.name());
    }
    let solution = join.solution().unwrap();
    let outcome = &solution.outcome;
    let certificate = solution.certificate.as_ref().unwrap();
    let claim = check(instance, certificate, &Stop::new()).unwrap();
    assert_eq!(
        claim == Claim::Infeasible,
        outcome.status == Status::Infeasible
    );
    assert_eq!(
        certificate.exact_lower_bound().unwrap_or_default(),
        outcome.exact_lower_bound()
    );
    solution
}

#[test]
fn all_parts_give_the_optimum_and_any_few_give_a_valid_bound() {
    let mut rng = rng(1);
    let mut optimal = 0;
    let mut infeasible = 0;
    for (at, instance) in small_instances(220, 9)
        .chain(ruled_instances(200, 7))
        .enumerate()
    {
        let optimum = brute_force(&instance);
        let first = if at % 2 == 0 { hasty() } else { settings(None) };
        let plan = match parts::split(&instance, rng.random_range(1..7), &first) {
            Err(Error::Input(cause)) if cause.contains("no coloring") && optimum.is_none() => {
                continue;
            }
            other => other.unwrap(),
        };
        let mut answers = answers(&instance, &plan);
        assert!(
            answers.iter().all(Answer::is_finished),
            "{}",
            instance.name()
        );
        let outcome = joined(&instance, &plan, &answers).outcome;
        match optimum {
            None => assert_eq!(outcome.status, Status::Infeasible),
            // Where penalties are rounded, the cap is chosen before the optimum is known.
            Some(_) if instance.is_rounded() && at % 2 == 0 => {}
            Some(optimum) => {
                assert_eq!(outcome.status, Status::Optimal, "{}", instance.name());
                assert_eq!(
                    Status::of(outcome.rigidity.unwrap(), optimum),
                    Status::Optimal
                );
            }
        }
        optimal += usize::from(outcome.status == Status::Optimal && answers.len() > 1);
        infeasible += usize::from(optimum.is_none() && answers.len() > 1);
        answers.push(plan.start.clone());
        answers.retain(|_| rng.random_bool(0.7));
        let some = joined(&instance, &plan, &answers).outcome;
        assert!(
            optimum.is_none_or(
                |optimum| some.status != Status::Infeasible && some.lower_bound <= optimum
            )
        );
    }
    assert!(
        optimal > 100 && infeasible > 10,
        "{optimal} and {infeasible}"
    );
}

#[test]
fn a_part_that_is_split_again_is_closed_by_its_own_parts() {
    for seed in 0..20 {
        let instance = random_instance(11, 3 + seed as usize % 2, 0.15, Penalties::Uniform, seed);
        let plan = parts::split(&instance, 3, &hasty()).unwrap();
        let inner = parts::split_again(&instance, &plan.jobs[0], None, 4, &hasty()).unwrap();
        assert!(inner.whole.has_cases_of(&plan.jobs[0]));
        let mut all = answers(&instance, &plan);
        all.splice(..1, answers(&instance, &inner));
        let outcome = joined(&instance, &plan, &all).outcome;
        assert_eq!(outcome.rigidity, brute_force(&instance));
        assert_eq!(outcome.lower_bound, outcome.rigidity.unwrap_or(0));
    }
}

#[test]
fn an_answer_that_claims_too_much_adds_nothing_and_a_foreign_one_is_refused() {
    let [instance, other] =
        [1, 2].map(|seed| random_instance(10, 3, 0.1, Penalties::Uniform, seed));
    let plan = parts::split(&instance, 2, &hasty()).unwrap();
    let mut join = Join::new(&instance, &plan.whole, &settings(None)).unwrap();
    for answer in answers(&instance, &plan) {
        let mut forged = serde_json::to_value(answer).unwrap();
        for proof in forged["proofs"].as_array_mut().unwrap() {
            proof["claim"] = serde_json::json!({"lower_bound": 1_000_000});
        }
        assert_eq!(join.add(serde_json::from_value(forged).unwrap()), Ok(false));
    }
    assert!(!plan.jobs.iter().any(|job| join.closes(job)));
    let foreign = parts::split(&other, 2, &hasty()).unwrap();
    let refusal = Error::Input("it belongs to another instance".into());
    assert_eq!(join.add(foreign.start), Err(refusal.clone()));
    assert_eq!(
        parts::work(&instance, &foreign.jobs[0], None, &hasty(), &mut ()),
        Err(refusal)
    );
    assert_eq!(join.solution().unwrap().outcome.lower_bound, 0);
}

#[test]
fn no_forgery_of_a_proof_by_cases_is_accepted() {
    let mut rng = rng(2);
    let mut forgeries = Forgeries::default();
    for seed in 0..40 {
        let instance = random_instance(8, 2 + seed as usize % 2, 0.25, Penalties::Uniform, seed);
        let plan = parts::split(&instance, 4, &hasty()).unwrap();
        let certificate = joined(&instance, &plan, &answers(&instance, &plan)).certificate;
        forgeries.try_on(
            &instance,
            &serde_json::to_value(certificate).unwrap(),
            &mut rng,
        );
    }
    assert!(forgeries.accepted > 100 && forgeries.false_refused > 100);
}
