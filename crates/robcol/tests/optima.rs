//! Every method against brute force, the papers, and the reference values.

use std::time::Duration;

use robcol::formats::{PenaltyRule, ReadOptions, read_instance};
use robcol::*;
use robcol_testing::{
    Penalties, brute_force, data_folder, random_instance, repository, small_instances,
};

fn settings(method: Method) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.threads) = (method, Some(1));
    settings
}

fn exact_methods() -> impl Iterator<Item = Method> {
    Method::ALL
        .iter()
        .copied()
        .filter(|method| !matches!(method, Method::Heuristic(_)))
}

#[test]
fn every_exact_method_matches_brute_force_on_small_instances() {
    for method in exact_methods() {
        let instances = if matches!(method, Method::Model(_)) {
            small_instances(110, 7)
        } else {
            small_instances(660, 11)
        };
        let mut infeasible = 0;
        for (instance, warm_start) in
            instances.flat_map(|instance| [(instance.clone(), true), (instance, false)])
        {
            let mut settings = settings(method);
            settings.warm_start = warm_start;
            let outcome = solve(&instance, &settings).unwrap();
            let case = format!("{} {method:?} {warm_start}", instance.name());
            let Some(optimum) = brute_force(&instance) else {
                assert_eq!(outcome.status, Status::Infeasible, "{case}");
                infeasible += 1;
                continue;
            };
            assert_eq!(outcome.status, Status::Optimal, "{case}");
            assert!(outcome.lower_bound <= optimum, "{case}");
            assert_eq!(
                Status::of(outcome.rigidity.unwrap(), optimum),
                Status::Optimal,
                "{case}"
            );
            assert_eq!(
                instance.rigidity(&outcome.coloring.unwrap()).ok(),
                outcome.rigidity
            );
        }
        assert!(infeasible > 10);
    }
}

#[test]
fn the_papers_examples_have_their_optima() {
    for (file, colors, expected) in [
        ("exams", 4, "0.0775"),
        ("exams", 3, "0.5397"),
        ("clusters", 3, "65"),
    ] {
        let instance = read_instance(
            repository().join(format!("instances/{file}.json")),
            &ReadOptions::default(),
        )
        .unwrap()
        .with_colors(colors);
        for method in exact_methods() {
            let outcome = solve(&instance, &settings(method)).unwrap();
            assert_eq!(outcome.status, Status::Optimal);
            assert_eq!(
                instance.unit().decimal(outcome.lower_bound).to_string(),
                expected
            );
        }
    }
}

#[test]
fn heuristics_give_valid_colorings_and_claim_only_what_a_bound_shows() {
    let heuristics = Method::ALL
        .iter()
        .filter(|method| matches!(method, Method::Heuristic(_)));
    let mut all: Vec<_> = heuristics.map(|&method| settings(method)).collect();
    all.push(settings(Method::Heuristic(Heuristic::Anneal)));
    all[0].parameters.published = true;
    for settings in all {
        let mut colorable = 0;
        let mut best = 0;
        for instance in small_instances(66, 9) {
            let outcome = solve(&instance, &settings).unwrap();
            let optimum = brute_force(&instance);
            assert_ne!(outcome.status, Status::Infeasible);
            assert_eq!(
                outcome
                    .coloring
                    .as_ref()
                    .map(|coloring| instance.rigidity(coloring).unwrap()),
                outcome.rigidity
            );
            assert!(optimum.is_none_or(|optimum| outcome.lower_bound <= optimum));
            assert_eq!(
                outcome.coloring,
                solve(&instance, &settings).unwrap().coloring,
                "a seed fixes the result"
            );
            colorable += usize::from(optimum.is_some());
            best += usize::from(optimum.is_some() && outcome.rigidity == optimum);
        }
        assert!(
            2 * best > colorable,
            "{:?} found {best} of {colorable} optima",
            settings.method
        );
    }
}

#[test]
fn only_the_cheapest_decoder_gives_the_genetic_algorithm_its_published_value() {
    // Table 5 of the 2003 paper has 46 for unit penalties on G(50, 0.5) with 18 colors.
    let instance = random_instance(50, 18, 0.5, Penalties::Unit, 1);
    let mut settings = settings(Method::Heuristic(Heuristic::Genetic));
    assert_eq!(solve(&instance, &settings).unwrap().rigidity, Some(46));
    settings.parameters.first_fit = true;
    assert!(solve(&instance, &settings).unwrap().rigidity > Some(60));
}

#[test]
fn one_thread_and_one_seed_give_one_result() {
    let instance = random_instance(80, 27, 0.5, Penalties::Uniform, 2);
    let [first, second] = [(); 2].map(|()| solve(&instance, &settings(Method::Auto)).unwrap());
    assert_eq!(
        (first.coloring, first.nodes, first.moves),
        (second.coloring, second.nodes, second.moves)
    );
}

#[test]
fn stopping_at_a_gap_is_feasible_and_its_bound_is_true() {
    let instance = random_instance(90, 30, 0.5, Penalties::Uniform, 4);
    let mut loose = settings(Method::Auto);
    loose.gap = 0.3;
    let outcome = solve(&instance, &loose).unwrap();
    let optimum = solve(&instance, &settings(Method::Auto)).unwrap();
    assert_eq!(
        (outcome.status, outcome.stopped),
        (Status::Feasible, StopReason::GapLimit)
    );
    assert!(outcome.gap().unwrap() <= 0.3 && outcome.lower_bound <= optimum.lower_bound);
}

#[test]
fn every_method_can_be_cancelled_while_others_run_and_keeps_its_start() {
    let instance = random_instance(90, 9, 0.1, Penalties::Uniform, 1);
    let mut quick = settings(Method::Heuristic(Heuristic::Grasp));
    quick.parameters.population = Some(3);
    let start = solve(&instance, &quick).unwrap();
    std::thread::scope(|scope| {
        for &method in Method::ALL {
            let mut settings = settings(method);
            (settings.start, settings.parameters.restarts) =
                (start.coloring.clone(), Some(u64::MAX));
            (settings.time_limit, settings.threads) = (Some(Duration::from_secs(600)), Some(2));
            let instance = &instance;
            let start = &start;
            scope.spawn(move || {
                let cancel_soon = |snapshot: &Snapshot| {
                    if snapshot.progress.seconds > 0.3 {
                        assert!(instance.rigidity(&snapshot.coloring().unwrap()).is_ok());
                        settings.stop.cancel();
                    }
                };
                let outcome = solve_with_progress(instance, &settings, cancel_soon).unwrap();
                assert_eq!(
                    (outcome.status, outcome.stopped),
                    (Status::Feasible, StopReason::Cancelled),
                    "{method:?}"
                );
                assert!(outcome.rigidity <= start.rigidity);
            });
        }
    });
}

#[test]
fn too_little_memory_ends_the_search_with_what_it_has() {
    for method in [Method::Auto, Method::Model(Formulation::Assignment)] {
        let mut settings = settings(method);
        settings.memory_limit = 1_000;
        let outcome = solve(
            &random_instance(40, 20, 0.3, Penalties::Uniform, 1),
            &settings,
        )
        .unwrap();
        assert_eq!(
            (outcome.status, outcome.stopped),
            (Status::Feasible, StopReason::MemoryLimit)
        );
    }
}

#[test]
fn no_bound_is_above_the_optimum() {
    for instance in small_instances(88, 8) {
        let Some(optimum) = brute_force(&instance).map(|cost| instance.unit().to_f64(cost)) else {
            continue;
        };
        let mut settings = BoundSettings::default();
        settings.root_cuts = instance.vertex_count() < 7;
        for bound in bounds(&instance, &settings).unwrap().bounds {
            assert!(
                bound
                    .value
                    .unwrap()
                    .max(bound.after_root_cuts.unwrap_or(0.0))
                    <= optimum,
                "{} {bound:?}",
                instance.name()
            );
        }
    }
}

fn relaxation(instance: &Instance, formulation: Formulation) -> f64 {
    let mut settings = BoundSettings::default();
    settings.bounds = vec![Bound::Relaxation(formulation)];
    bounds(instance, &settings).unwrap().bounds[0]
        .value
        .unwrap()
}

#[test]
fn the_strong_formulations_have_higher_bounds_and_set_partitioning_the_highest() {
    use Formulation::*;
    let instance = random_instance(20, 7, 0.5, Penalties::Uniform, 1);
    let [plain, strong, representatives, stronger, sets] = [
        Assignment,
        AssignmentStrong,
        Representatives,
        RepresentativesStrong,
        SetPartitioning,
    ]
    .map(|f| relaxation(&instance, f));
    assert!(
        plain == 0.0
            && strong > representatives
            && stronger > representatives
            && sets >= stronger.max(strong) - 1e-6
    );
}

#[test]
#[ignore = "needs the benchmark data in ROBCOL_DATA"]
fn results_match_the_reference_values() {
    let folder = data_folder().expect("ROBCOL_DATA is not set");
    let table = std::fs::read_to_string(folder.join("reference.csv")).unwrap();
    for row in table
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect::<Vec<_>>())
    {
        let mut options = ReadOptions::default();
        (options.colors, options.penalty) = (
            row[1].parse().ok(),
            (row[2] == "product").then_some(PenaltyRule::Product),
        );
        let instance = read_instance(folder.join(row[0]), &options).unwrap();
        let [lower, upper, lp] = [3, 4, 5].map(|column| row[column].parse::<f64>().ok());
        let random = row[0].starts_with("random") && lower == upper;
        let mut settings = Settings::default();
        settings.time_limit = (!random).then_some(Duration::from_millis(300));
        let (outcome, certificate) = certify(&instance, &settings, |_| {}).unwrap();
        let value = |cost| instance.unit().to_f64(cost);
        assert!(
            upper.is_none_or(|upper| value(outcome.lower_bound) <= upper + 1e-4),
            "{row:?}"
        );
        assert!(
            outcome
                .rigidity
                .zip(lower)
                .is_none_or(|(found, lower)| value(found) >= lower - 1e-4),
            "{row:?}"
        );
        assert_eq!(
            check(&instance, &certificate, &Stop::new()),
            Ok(Claim::LowerBound(outcome.lower_bound)),
            "{row:?}"
        );
        if random {
            assert_eq!(
                (outcome.status, outcome.rigidity.map(value)),
                (Status::Optimal, upper),
                "{row:?}"
            );
            assert!(
                (relaxation(&instance, Formulation::SetPartitioning) - lp.unwrap()).abs() < 1e-4,
                "{row:?}"
            );
        }
    }
    for (file, expected) in [
        ("gnp-15-k5", 3.41836),
        ("gnp-20-k7", 3.38735),
        ("gnp-30-k10", 3.762),
    ] {
        let instance = read_instance(
            folder.join(format!("random/{file}.json")),
            &ReadOptions::default(),
        )
        .unwrap();
        assert!((relaxation(&instance, Formulation::Representatives) - expected).abs() < 1e-5);
    }
}

#[test]
fn the_critical_threshold_is_the_least_diameter_by_brute_force() {
    use rand::RngExt;
    let mut rng = robcol_testing::rng(1);
    for k in (1..5usize).cycle().take(20) {
        let rows: Vec<Vec<u32>> = (1..7)
            .map(|v| (0..v).map(|_| rng.random_range(2..20)).collect())
            .collect();
        let text: String = rows
            .iter()
            .map(|row| format!("{row:?}\n").replace(['[', ']'], ""))
            .collect();
        let loaded =
            formats::read(text.as_bytes(), "t.csv".as_ref(), &ReadOptions::default()).unwrap();
        let formats::Content::Distances(distances) = loaded.content else {
            unreachable!()
        };
        let diameter = |code: usize| {
            let color = |v: usize| code / k.pow(v as u32) % k;
            (1..7)
                .flat_map(|v| (0..v).map(move |u| (u, v)))
                .filter(|&(u, v)| color(u) == color(v))
                .map(|(u, v)| rows[v - 1][u])
                .max()
        };
        let least = (0..k.pow(7)).map(diameter).min().flatten().unwrap_or(0);
        let found = cluster(&distances, k, &Settings::default()).unwrap();
        assert_eq!(
            (found.threshold, found.proved),
            (u64::from(least).into(), true)
        );
    }
}
