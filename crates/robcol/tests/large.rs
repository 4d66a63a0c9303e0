//! The methods for large instances, against others that must give the same.

use rand::RngExt;
use robcol::formats::Gnp;
use robcol::{Certificate, Claim, Instance, InstanceBuilder, Part, Rule, Settings, Step, Stop};
use robcol_core::search::Kernel;
use robcol_exact::{Computed, semidefinite_bound, set_partitioning_bound};
use robcol_testing::{Penalties, random_instance, rng};

fn value(computed: Computed) -> f64 {
    let Computed::Complete(value) = computed else {
        panic!("{computed:?}")
    };
    value
}

#[test]
fn column_generation_from_a_pool_ends_at_the_same_lp_value_as_without_one() {
    let instance = Gnp::new(260, 87).generate().unwrap();
    let mut settings = Settings::default();
    settings.threads = Some(1);
    settings.gap = 0.05;
    let (outcome, certificate) = robcol::certify(&instance, &settings, |_| {}).unwrap();
    let proved = robcol::check(&instance, &certificate, &Stop::new());
    assert_eq!(proved, Ok(Claim::LowerBound(outcome.lower_bound)));
    assert!(
        outcome
            .work
            .iter()
            .any(|work| work.method == "diving" && work.rigidity_gain > 0)
    );
    // There is a pool only where there is a coloring to guess the duals from.
    let [with, without] = [outcome.coloring.as_ref(), None].map(|start| {
        value(
            set_partitioning_bound(&Kernel::relaxation_of(&instance), start, &Stop::new())
                .unwrap()
                .0,
        )
    });
    assert!((with - without).abs() < 1e-6 * with, "{with} and {without}");
}

/// The least reduced cost of any stable set that adds vertices from `from` on.
fn least_reduced_cost(
    instance: &Instance,
    duals: &[i64],
    set: &mut Vec<usize>,
    from: usize,
) -> i64 {
    let mut least = instance.class_cost(set) - set.iter().map(|&v| duals[v]).sum::<i64>();
    for v in from..duals.len() {
        if set.iter().all(|&u| !instance.is_edge(u, v)) {
            set.push(v);
            least = least.min(least_reduced_cost(instance, duals, set, v + 1));
            set.pop();
        }
    }
    least
}

#[test]
fn on_many_vertices_the_checker_accepts_just_the_bound_that_duals_prove() {
    let mut rng = rng(4);
    for seed in 0..30 {
        let n = rng.random_range(70..100);
        let k = rng.random_range(15..25);
        let instance = random_instance(n, k, 0.6, Penalties::Uniform, seed);
        let level = rng.random_range(2_000..9_000);
        let duals: Vec<i64> = (0..n)
            .map(|_| level + rng.random_range(0..level / 4))
            .collect();
        let least = least_reduced_cost(&instance, &duals, &mut Vec::new(), 0);
        let proved = duals.iter().sum::<i64>() + k as i64 * least;
        let accepts = |bound| {
            let rule = Rule::Tree {
                exponent: 0,
                steps: vec![Step::Close(duals.clone())],
            };
            let parts = vec![Part {
                vertices: (0..n).collect(),
                bound,
                rule,
            }];
            let certificate = Certificate::new(&instance, Claim::LowerBound(bound), parts);
            robcol::check(&instance, &certificate, &Stop::new()).is_ok()
        };
        assert!(accepts(proved) && !accepts(proved + 1), "seed {seed}");
    }
}

/// Copies of a random instance with edges, with nothing between them.
fn copies(count: usize, colors: usize) -> Instance {
    let one = random_instance(30, colors, 0.02, Penalties::Uniform, 5);
    let mut builder = InstanceBuilder::new(30 * count).unwrap();
    for first in (0..count).map(|copy| 30 * copy) {
        for (u, v) in (0..30).flat_map(|v| (0..v).map(move |u| (u, v))) {
            match one.is_edge(u, v) {
                true => builder.edge(first + u, first + v).unwrap(),
                false => builder
                    .penalty(first + u, first + v, one.unit().decimal(one.penalty(u, v)))
                    .unwrap(),
            }
        }
    }
    builder.build(colors).unwrap().0
}

#[test]
fn the_low_rank_bound_of_many_copies_is_that_many_times_the_full_bound_of_one() {
    for colors in [2, 3, 5] {
        let [one, many] = [1, 27].map(|count| {
            value(semidefinite_bound(
                &Kernel::relaxation_of(&copies(count, colors)),
                &Stop::new(),
            ))
        });
        let ratio = many / (27.0 * one);
        assert!((0.995..1.001).contains(&ratio), "k = {colors}: {ratio}");
    }
}
