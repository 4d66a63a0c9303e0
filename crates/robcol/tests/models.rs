//! Varied models, cuts and rows of one's own, against brute force.

use robcol::model::{self, Cuts, Order, Relaxation, Row, Sense, Variant};
use robcol::{ClassSize, Coloring, Formulation, Instance, Model, Settings, Status, Stop};
use robcol_testing::rules::{ruled_instances, sized_instances};
use robcol_testing::{Penalties, brute_force, random_instance};

const TOLERANCE: f64 = 1e-6;

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.threads = Some(1);
    settings
}

/// With and without rules, least sizes and negative penalties.
fn instances(count: u64) -> impl Iterator<Item = Instance> {
    let plain = (0..count)
        .map(|seed| random_instance(8, 2 + seed as usize % 3, 0.25, Penalties::Uniform, seed));
    plain
        .chain(ruled_instances(count, 7))
        .chain(sized_instances(count, 7))
}

fn built(instance: &Instance, formulation: Formulation) -> Model<'_> {
    formulation.build(instance, &Stop::new()).unwrap()
}

fn valid_colorings(instance: &Instance) -> Vec<Coloring> {
    let k = instance.colors();
    let n = instance.vertex_count() as u32;
    let all = (0..k.pow(n)).map(|code| Coloring::numbered((0..n).map(|v| code / k.pow(v) % k)));
    all.filter(|own| instance.rigidity(own).is_ok()).collect()
}

#[test]
fn every_variant_has_the_optimum() {
    for (instance, seed) in instances(20).zip(0..) {
        let optimum = brute_force(&instance);
        for &formulation in Formulation::ALL.iter().filter(|own| own.has_order()) {
            let last = instance.vertex_count() - 1;
            let orders = [
                Order::File,
                Order::Degree,
                Order::Clique,
                Order::Random(seed as u64),
                Order::Listed(vec![last]),
            ];
            let optional = formulation.optional_rows().iter().cycle();

            let mut variant = Variant::default();
            variant.order = Some(orders[seed % orders.len()].clone());
            variant.without = optional
                .skip(seed)
                .step_by(3)
                .take(1 + seed % 2)
                .map(|&rows| rows.into())
                .collect();
            let own = model::build(&instance, formulation, &variant, &settings()).unwrap();

            let mut cold = settings();
            cold.warm_start = false;
            let outcome = model::solve(&own, &cold, |_| {}).unwrap();
            let case = format!("{seed} {formulation:?} {variant:?}");
            assert_eq!(outcome.rigidity, optimum, "{case}");
            assert!(
                !outcome.is_about_model && outcome.coloring.is_none_or(|best| own.admits(&best)),
                "{case}"
            );
        }
    }
}

/// The values meet the rows, and with the duals prove the LP's optimum.
fn assert_is_optimal(relaxation: &Relaxation, case: &str) {
    let bound = relaxation.bound.unwrap();
    let model = &relaxation.model;
    let size = model
        .variables()
        .map(|own| own.cost.abs())
        .fold(1e-9, f64::max);
    let primal: f64 = model
        .variables()
        .zip(&relaxation.values)
        .map(|(own, value)| own.cost * value)
        .sum();

    let mut dual: f64 = relaxation
        .reduced_costs
        .iter()
        .map(|cost| cost.min(0.0))
        .sum();
    assert_eq!(relaxation.duals.len(), model.rows().len());
    for ((name, row), price) in model.rows().zip(&relaxation.duals) {
        let sum: f64 = row
            .terms
            .iter()
            .map(|&(at, own)| own * relaxation.values[at])
            .sum();
        let slack = TOLERANCE
            * row
                .terms
                .iter()
                .map(|term| term.1.abs())
                .fold(10.0, f64::max);
        assert!(
            row.sense == Sense::AtLeast || sum <= row.limit + slack,
            "{case} {name}"
        );
        assert!(
            row.sense == Sense::AtMost || sum >= row.limit - slack,
            "{case} {name}"
        );
        dual += price * row.limit;
    }
    assert!(
        (primal - dual).abs() <= 1e-4 * size,
        "{case}: {primal} {dual}"
    );
    assert!(
        bound >= dual - 1e-4 * size - model.instance().unit().to_f64(1) / 1e3,
        "{case}: {bound} {dual}"
    );
}

#[test]
fn no_cut_removes_a_coloring_and_no_bound_passes_the_optimum() {
    let mut raised = vec![0; Cuts::ALL.len() + 1];
    for (instance, seed) in instances(25).zip(0..).filter(|(own, _)| own.colors() <= 4) {
        let colorings = valid_colorings(&instance);
        let Some(optimum) = colorings
            .iter()
            .map(|own| instance.exact_rigidity(own).unwrap())
            .min()
        else {
            continue;
        };
        let optimum = optimum.to_f64();

        for &formulation in Formulation::ALL {
            let own = built(&instance, formulation);
            let plain = own.relax(&[], &Stop::new()).unwrap().bound.unwrap();
            for (at, cuts) in Cuts::ALL.chunks(1).chain([Cuts::ALL]).enumerate() {
                let case = format!("{seed} {formulation:?} {cuts:?}");
                let relaxation = own.relax(cuts, &Stop::new()).unwrap();
                assert_is_optimal(&relaxation, &case);

                let bound = relaxation.bound.unwrap();
                assert!(
                    bound <= optimum + 1e-12 * optimum.abs(),
                    "{case}: {bound} {optimum}"
                );
                assert!(relaxation.model.has_every_coloring());
                if relaxation.cuts > 0 {
                    let step = colorings.len().div_ceil(200);
                    assert!(
                        colorings
                            .iter()
                            .step_by(step)
                            .all(|own| relaxation.model.admits(own)),
                        "{case}"
                    );
                }
                raised[at] += usize::from(bound > plain + 1e-3 * optimum.abs());
            }
        }
    }
    assert!(raised.iter().all(|&count| count > 0), "{raised:?}");
}

#[test]
fn generated_columns_have_the_bound_and_the_duals_of_all() {
    for (instance, seed) in instances(25).zip(0..) {
        if brute_force(&instance).is_none() {
            continue;
        }
        let generated = model::generate_columns(&instance, &settings()).unwrap();
        let all = built(&instance, Formulation::SetPartitioning);
        let size = all
            .variables()
            .map(|own| own.cost.abs())
            .fold(1e-9, f64::max);

        // Column generation caps costs that are far above the optimum, which may lower its bound.
        let full = all.relax(&[], &Stop::new()).unwrap().bound.unwrap();
        let difference = generated.bound.unwrap() - full;
        assert!(
            difference.abs() <= 1e-3 * size + instance.unit().to_f64(1),
            "{seed}: {difference}"
        );

        // The model of all columns also has duals for its variables' upper bounds. A range of sizes is narrowed
        // before columns are generated, which leaves out some sets.
        let has_range = matches!(instance.rules().class_size, ClassSize::Between(..));
        if generated.model.has_every_coloring() || has_range {
            continue;
        }

        let mut reduced: Vec<_> = all.variables().map(|own| own.cost).collect();
        for ((_, row), dual) in all.rows().zip(&generated.duals) {
            for (at, coefficient) in row.terms {
                reduced[at] -= dual * coefficient;
            }
        }
        assert!(reduced.iter().all(|&cost| cost >= -1e-3 * size), "{seed}");
    }
}

#[test]
fn rows_of_ones_own_give_the_optimum_of_what_they_leave() {
    for (seed, weight) in (0..12).zip([1.0, 0.1 + 0.2, 1.0 / 3.0, 2f64.sqrt()].into_iter().cycle())
    {
        let instance = random_instance(7, 3, 0.2, Penalties::Uniform, seed);
        let Some(best) = robcol::solve(&instance, &settings()).unwrap().coloring else {
            continue;
        };

        // Two that the optimum has together are to be apart.
        let class = best
            .classes()
            .into_iter()
            .find(|class| class.len() > 1)
            .unwrap();
        let (u, v) = (class[0], class[1]);
        let left = valid_colorings(&instance)
            .into_iter()
            .filter(|own| own.colors()[u] != own.colors()[v]);
        let optimum = left.map(|own| instance.rigidity(&own).unwrap()).min();

        for &formulation in Formulation::ALL {
            let mut own = built(&instance, formulation);
            let terms = own.pair_variables()[&(u, v)]
                .iter()
                .map(|&at| (at, -weight))
                .collect::<Vec<_>>();
            let row = Row::new(
                terms,
                Sense::AtLeast,
                -weight / 2.0 * 3f64.sqrt().powi(seed as i32 % 2),
            );

            let separated = own
                .relax_with(&[], |_| vec![row.clone()], &Stop::new())
                .unwrap();
            assert_eq!(own.add_row(&row).unwrap(), "own_1");
            let relaxation = own.relax(&[], &Stop::new()).unwrap();
            if let Some(bound) = relaxation.bound {
                assert_is_optimal(&relaxation, "own");
                assert!((bound - separated.bound.unwrap()).abs() < TOLERANCE);
            }

            let outcome = model::solve(&own, &settings(), |_| {}).unwrap();
            assert!(outcome.is_about_model && outcome.status != Status::Feasible);
            assert_eq!(outcome.rigidity, optimum, "{seed} {formulation:?}");
        }
    }
}

#[test]
fn rows_that_cannot_be_kept_are_refused() {
    let instance = random_instance(4, 2, 0.0, Penalties::Uniform, 0);
    let mut own = built(&instance, Formulation::Assignment);
    for row in [
        Row::new([(0, f64::NAN)], Sense::AtMost, 1.0),
        Row::new([(999, 1.0)], Sense::AtMost, 1.0),
        Row::new(
            [(0, 2f64.sqrt()), (1, 3f64.sqrt()), (2, 5f64.sqrt())],
            Sense::Equal,
            1.0,
        ),
    ] {
        assert!(own.add_row(&row).is_err(), "{row:?}");
    }
    assert!(own.has_every_coloring());
}
