//! Small random terms with every kind of rule, against trying every timetable. The terms go in as
//! files and the results come out as JSON, so nothing here shares code with what it tests.

mod case;

use rand::RngExt;
use robcol_timetable::{File, Published};
use serde_json::Value;

use crate::case::{Case, Rule, json};

const TOLERANCE: f64 = 1e-9;
/// `optimal` allows a relative gap of 10⁻⁸, where penalties have as many digits as probabilities
/// do.
const OPTIMAL_GAP: f64 = 1e-7;

fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number"))
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, case: &Case) {
    assert!(
        (number(found) - expected).abs() < TOLERANCE,
        "{found} is not {expected} in {case:?}"
    );
}

fn planned(case: &Case) -> Value {
    json(&robcol_timetable::plan(case.term(), &case.goal(), &case.settings(), |_| {}).unwrap())
}

#[test]
fn a_plan_is_the_best_spaced_within_the_slack() {
    let mut gave_up_rigidity = 0;
    for case in (0..250).map(Case::random) {
        let valid = case.valid_timetables();
        let result = planned(&case);
        if valid.is_empty() {
            assert_eq!(result["status"], "infeasible", "{case:?}");
            continue;
        }

        let timetable = case.timetable_in(&result);
        assert!(valid.contains(&timetable), "{case:?}");
        assert_eq!(result["status"], "optimal", "{case:?}");
        assert_near(&result["rigidity"], case.rigidity(&timetable), &case);

        let robust = valid
            .iter()
            .min_by(|a, b| case.rigidity(a).total_cmp(&case.rigidity(b)))
            .unwrap();
        assert_near(&result["least_rigidity"], case.rigidity(robust), &case);
        let gap = case.rigidity(robust) - number(&result["lower_bound"]);
        assert!(
            (-TOLERANCE..OPTIMAL_GAP).contains(&gap),
            "{gap} in {case:?}"
        );
        gave_up_rigidity += usize::from(case.risk(&timetable) > case.risk(robust) + TOLERANCE);

        let cap = case.slack.map_or(f64::INFINITY, |slack| {
            (1.0 + slack) * case.risk(robust) + TOLERANCE
        });
        let is_within = |other: &&Vec<usize>| {
            case.risk(other) <= cap && case.unmet(other) <= case.unmet(robust)
        };
        assert!(is_within(&&timetable), "{case:?}");
        let best = least(
            valid
                .iter()
                .filter(is_within)
                .map(|other| case.spacing(other)),
        );
        assert_near(&result["spacing"]["cost"], case.spacing(&timetable), &case);
        assert_near(&result["spacing"]["cost"], best, &case);
        assert_near(&result["spacing"]["lower_bound"], best, &case);

        if case.has_days {
            let counts = ["same_day", "back_to_back", "three_in_a_day"]
                .map(|key| number(&result["spacing"][key]) as usize);
            assert_eq!(counts, case.student_counts(&timetable), "{case:?}");
        }
        if case.allows_clashes {
            assert_eq!(result["missed"], case.missed(&timetable), "{case:?}");
        }
    }
    assert!(gave_up_rigidity > 20, "{gave_up_rigidity}");
}

/// A random timetable, in which some exams are missing and some are in a slot that is gone.
fn random_old(case: &Case, seed: u64) -> (Vec<Option<usize>>, Published) {
    let mut rng = robcol_testing::rng(seed);
    let mut old: Vec<_> = (0..case.exams)
        .map(|_| {
            rng.random_bool(0.9)
                .then(|| rng.random_range(0..=case.slots))
        })
        .collect();
    old[0] = Some(0);

    let row = |(exam, slot): (usize, &Option<usize>)| slot.map(|slot| format!("P{slot},E{exam}\n"));
    let rows: String = old.iter().enumerate().filter_map(row).collect();
    let file = File::new("old.csv", format!("Slot,Exam\n{rows}").into());
    (old, Published::read(&file, &case.term()).unwrap())
}

#[test]
fn a_repair_has_the_fewest_moves() {
    let mut repaired = 0;
    for (case, seed) in (1_000..1_250).map(Case::random).zip(0..) {
        let (old, published) = random_old(&case, seed);
        let outcome = robcol_timetable::repair(
            case.term(),
            &published,
            &case.goal(),
            &case.settings(),
            |_| {},
        );
        let result = json(&outcome.unwrap());

        let moves = |new: &Vec<usize>| {
            old.iter()
                .zip(new)
                .filter(|(old, new)| old.is_some_and(|old| old != **new))
                .count()
        };
        let valid = case.valid_timetables();
        let Some(best) = valid
            .iter()
            .map(|other| (moves(other), case.unmet(other)))
            .min()
        else {
            assert_eq!(result["status"], "infeasible", "{case:?}");
            continue;
        };

        let timetable = case.timetable_in(&result);
        assert!(valid.contains(&timetable), "{case:?}");
        assert_eq!(
            (moves(&timetable), case.unmet(&timetable)),
            best,
            "{case:?}"
        );
        assert_eq!(result["status"], "optimal");
        assert_eq!(result["moved"].as_array().unwrap().len(), best.0);
        assert!(
            number(&result["lower_bound"])
                <= least(valid.iter().map(|other| case.rigidity(other))) + TOLERANCE
        );
        assert!(
            number(&result["spacing"]["lower_bound"])
                <= least(valid.iter().map(|other| case.spacing(other))) + TOLERANCE
        );
        repaired += 1;
    }
    assert!(repaired > 100, "{repaired}");
}

#[test]
fn a_check_finds_just_what_is_wrong() {
    let mut valid_count = 0;
    for (case, seed) in (2_000..2_300).map(Case::random).zip(0..) {
        // A valid timetable with one exam put anywhere is often valid too.
        let mut rng = robcol_testing::rng(seed);
        let valid = case.valid_timetables();
        let mut timetable = valid.first().cloned().unwrap_or(vec![0; case.exams]);
        timetable[rng.random_range(0..case.exams)] = rng.random_range(0..case.slots);

        let entries = timetable
            .iter()
            .enumerate()
            .map(|(exam, slot)| format!("\"E{exam}\": \"P{slot}\""));
        let file = File::new(
            "given.json",
            format!("{{{}}}", entries.collect::<Vec<_>>().join(",")).into(),
        );
        let given = Published::read(&file, &case.term()).unwrap();
        let result = json(
            &robcol_timetable::check(case.term(), &given, &case.goal(), &case.settings()).unwrap(),
        );
        assert_eq!(
            result["status"] == "valid",
            valid.contains(&timetable),
            "{case:?}"
        );
        valid_count += usize::from(result["status"] == "valid");

        let clashes = result["faults"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|fault| fault["rule"] == "clash");
        let named: usize = clashes
            .map(|clash| clash["students"].as_array().unwrap().len())
            .sum();
        assert_eq!(
            named,
            if case.allows_clashes {
                0
            } else {
                case.clashes(&timetable)
            },
            "{case:?}"
        );
    }
    assert!((50..250).contains(&valid_count), "{valid_count}");
}

#[test]
fn a_conflict_cannot_hold_and_has_nothing_to_spare() {
    let mut conflicts = 0;
    for case in (3_000..3_400)
        .map(Case::random)
        .filter(|case| case.valid_timetables().is_empty())
    {
        let result = planned(&case);
        assert_eq!(result["conflict_is_minimal"], true);

        // Each rule is on the line after its number, and a clash is like two exams that stay apart.
        let mut named = Vec::new();
        for entry in result["conflict"].as_array().unwrap() {
            let exam = |at: usize| entry["exams"][at].as_str().unwrap()[1..].parse().unwrap();
            match entry["rule"].as_str().unwrap() {
                "size" => {}
                "clash" => {
                    let students = case
                        .students
                        .iter()
                        .filter(|own| own.contains(&exam(0)) && own.contains(&exam(1)));
                    assert_eq!(
                        students.count(),
                        entry["students"].as_array().unwrap().len()
                    );
                    named.push(Rule::Apart(exam(0), exam(1)));
                }
                _ => named.push(case.rules[number(&entry["rows"][0]) as usize - 1].clone()),
            }
        }

        let can_hold = |rules: &[Rule]| {
            case.all_timetables()
                .any(|timetable| rules.iter().all(|rule| case.keeps_to(&timetable, rule)))
        };
        assert!(!can_hold(&named), "{named:?} in {case:?}");
        for at in 0..named.len() {
            let others = [&named[..at], &named[at + 1..]].concat();
            assert!(
                can_hold(&others),
                "{:?} of {named:?} in {case:?}",
                named[at]
            );
        }
        conflicts += 1;
    }
    assert!(conflicts > 60, "{conflicts}");
}
