//! The annealer and the exact search cover for each other in a whole run, so here each works alone.

use rand::RngExt;
use robcol::formats::PenaltyRule;
use robcol::{Settings, Stop};

use super::annealer::{Run, Strategy, anneal};
use super::{Limits, Nearness, Problem, Solution, exact};
use crate::goal::{Goal, Slack};
use crate::least_rigidity;
use crate::penalties::Penalties;
use crate::read::{File, Placement, Sources};
use crate::requirements::Requirements;
use crate::search::{Found, Patience, Search};
use crate::term::Term;

/// Each exam has a student of its own, and `pairs` further students sit two.
fn random_term(exams: usize, slots: usize, pairs: usize, seed: u64) -> Term {
    let mut rng = robcol_testing::rng(seed);
    let mut enrolments = String::from("student,exam\n");
    enrolments.extend((0..exams).map(|exam| format!("A{exam},E{exam}\n")));
    for student in 0..pairs {
        let [u, v] = [(); 2].map(|()| rng.random_range(1..exams));
        enrolments += &format!("B{student},E{u}\nB{student},E{v}\n");
    }

    let seats = 3 * (exams + 2 * pairs) / (2 * slots);
    let rules = format!(
        "seats,{seats}\ntogether,E0,E1\napart,E2,E3\nnot,E2,1\npreferred,E3,2,3\ncost,E4,1,0.01\n"
    );
    let mut sources = Sources::new(File::new("term.csv", enrolments.into()));
    sources.slot_count = Some(slots);
    sources.rules.push(File::new("rules.csv", rules.into()));
    Term::read(&sources).unwrap()
}

/// Calls `test` with the term's problem and the solver's timetable, if there is one.
fn with_problem(
    term: &Term,
    seed: u64,
    test: impl FnOnce(&Problem, Solution, &dyn Fn(&Solution) -> bool),
) {
    let goal = Goal {
        allow_clashes: seed.is_multiple_of(3),
        slack: Some([Slack::Unlimited, Slack::Fraction(0.3)][seed as usize % 2]),
        ..Goal::default()
    };
    let goal = goal.settled(term).unwrap();
    let penalties = Penalties::new(term, goal.penalty);
    let requirements = Requirements::of(term, goal.allows_clashes());

    let mut listener = |_: &_| {};
    let search = Search::start(&Settings::default(), &mut listener).unwrap();
    let at_once = Patience {
        in_all: 0.0,
        idle: 0.0,
    };
    let Found::Timetable(robust) =
        least_rigidity::find(&penalties, &requirements, None, at_once, &search).unwrap()
    else {
        return;
    };

    let limits = Limits::around(&robust.timetable, &penalties, goal.slack, None);
    let nearness = Nearness::new(&term.slots, &goal);
    let problem = Problem::new(&penalties, &requirements, &nearness, &limits);
    let is_allowed = |solution: &Solution| {
        let timetable = problem.timetable(&solution.slots);
        let placements: Vec<_> = timetable
            .iter()
            .map(|&slot| Placement::Slot(slot))
            .collect();
        let unmet = |timetable: &[usize]| penalties.unmet_preferences(timetable).len();
        crate::faults::all(term, &placements, goal.penalty == PenaltyRule::Clashes).is_empty()
            && problem.is_within_cap(&solution.slots)
            && unmet(&timetable) <= unmet(&robust.timetable)
    };
    test(
        &problem,
        problem.solution(problem.slots_in(&robust.timetable)),
        &is_allowed,
    );
}

#[test]
fn the_exact_search_and_each_strategy_reach_the_optimum_of_trying_all() {
    let mut cases = 0;
    let mut reached = 0;
    for seed in 0..40 {
        with_problem(
            &random_term(7, 5, 12, seed),
            seed,
            |problem, start, is_allowed| {
                let digits =
                    |number: usize| (0..6).map(|group| number / 5usize.pow(group) % 5).collect();
                let all = (0..5usize.pow(6)).map(|number| problem.solution(digits(number)));
                let optimum = all
                    .filter(is_allowed)
                    .map(|solution| solution.cost)
                    .min()
                    .unwrap();

                let mut best = start.clone();
                assert_eq!(
                    exact::search(problem, &mut best, &Stop::new()),
                    optimum,
                    "seed {seed}"
                );
                assert!(best.cost == optimum && is_allowed(&best), "seed {seed}");

                for strategy in [Strategy::Staged, Strategy::Whole, Strategy::Strict] {
                    let run = Run {
                        strategy,
                        sweeps: 5_000,
                        time: None,
                        seed,
                    };
                    let found = anneal(problem, &start, run, &Stop::new());
                    assert!(found.as_ref().is_none_or(is_allowed), "seed {seed}");
                    reached += usize::from(found.is_some_and(|found| found.cost == optimum));
                    cases += 1;
                }
            },
        );
    }
    assert!(
        cases >= 60 && 10 * reached >= 8 * cases,
        "{reached} of {cases}"
    );
}

/// Here a slot's positions take two words and more.
#[test]
fn crowded_slots_keep_to_every_rule_and_are_spaced_better() {
    let mut cases = 0;
    for (exams, seed) in [300, 300, 700, 700].into_iter().zip(0..) {
        with_problem(
            &random_term(exams, 8, 2 * exams, seed),
            seed,
            |problem, start, is_allowed| {
                for strategy in [Strategy::Staged, Strategy::Whole] {
                    let run = Run {
                        strategy,
                        sweeps: 1_000,
                        time: None,
                        seed,
                    };
                    if let Some(found) = anneal(problem, &start, run, &Stop::new()) {
                        assert!(
                            is_allowed(&found) && 2 * found.cost < start.cost,
                            "seed {seed}"
                        );
                        cases += 1;
                    }
                }
            },
        );
    }
    assert!(cases >= 6, "{cases}");
}
