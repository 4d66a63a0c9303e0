//! Instances with rules, and a check for brute force that reads the rules for itself.

use rand::RngExt;
use rand::seq::index::sample;
use robcol_core::{Capacity, ClassSize, Decimal, Instance, InstanceBuilder, Rules};

use crate::{ALL_PENALTIES, random_instance, rng};

/// Whether the last of these first vertices breaks no edge or rule with the others.
pub(crate) fn is_last_valid(instance: &Instance, colors: &[usize]) -> bool {
    let rules = instance.rules();
    let v = colors.len() - 1;
    let class: Vec<_> = (0..=v).filter(|&u| colors[u] == colors[v]).collect();

    let load: u64 = class
        .iter()
        .map(|&u| *rules.sizes.get(u).unwrap_or(&1))
        .sum();
    let capacity = match &rules.capacity {
        Capacity::Unlimited => None,
        Capacity::All(capacity) => Some(*capacity),
        Capacity::Each(each) => each.get(colors[v]).copied().flatten(),
    };
    let has_room = capacity.is_none_or(|capacity| load <= capacity)
        && rules
            .class_size
            .most()
            .is_none_or(|most| class.len() <= most);

    let allowed = rules.allowed.get(&v);
    let is_allowed = allowed.is_none_or(|allowed| allowed.contains(&colors[v]));

    let groups = rules.together.iter().filter(|group| group.contains(&v));
    let is_with_partners = groups.flatten().all(|&u| u > v || colors[u] == colors[v]);

    let has_neighbor = class.iter().any(|&u| instance.is_edge(u, v));
    has_room && is_allowed && is_with_partners && !has_neighbor
}

/// Whether a coloring of all vertices keeps to a least class size, or to equal sizes.
pub(crate) fn has_full_classes(instance: &Instance, colors: &[usize]) -> bool {
    let count = |color| colors.iter().filter(|&&own| own == color).count();
    let counts = || (0..instance.colors()).map(count);
    match instance.rules().class_size {
        ClassSize::Between(least, _) => counts().all(|count| count >= least),
        ClassSize::Equal => counts().all(|count| counts().all(|other| count <= other + 1)),
        _ => true,
    }
}

/// The instance with random rules. The seed chooses which kinds it has.
pub fn with_random_rules(instance: Instance, seed: u64) -> Instance {
    let n = instance.vertex_count();
    let k = instance.colors();
    let mut rng = rng(seed ^ 0x5EA7);
    let mut rules = Rules::default();

    let largest = [1, 5, 9, 100_000_000][rng.random_range(0..4)];
    rules.sizes = (0..n)
        .map(|_| rng.random_range(u64::from(!seed.is_multiple_of(7))..=largest))
        .collect();
    let mean = rules.sizes.iter().sum::<u64>() as f64 / k as f64;

    match seed % 4 {
        0 => rules.color_names = (0..k).map(|color| format!("slot {}", k - color)).collect(),
        1 | 2 => {
            let capacity = (mean * rng.random_range(0.97..1.25)).ceil() as u64;
            rules.capacity = Capacity::All(capacity.max(largest * (seed % 3).min(1)));
        }
        _ => {
            let mut capacity = |_| {
                rng.random_bool(0.85)
                    .then(|| (mean * rng.random_range(0.5..1.8)) as u64)
            };
            rules.capacity = Capacity::Each((0..k).map(&mut capacity).collect());
        }
    }

    let restricted = if seed & 4 == 0 {
        0
    } else {
        rng.random_range(1..=n.div_ceil(2))
    };
    for _ in 0..restricted {
        let count = rng.random_range(1..=k.min(2));
        rules.allowed.insert(
            rng.random_range(0..n),
            sample(&mut rng, k, count).into_vec(),
        );
    }
    let groups = if seed & 8 == 0 {
        0
    } else {
        rng.random_range(1..3)
    };
    for _ in 0..groups {
        let count = rng.random_range(2..4).min(n);
        rules.together.push(sample(&mut rng, n, count).into_vec());
    }

    if seed % 5 < 2 {
        rules.class_size = ClassSize::AtMost(n.div_ceil(k) + rng.random_range(0..2));
    }
    if seed % 3 == 1 {
        // They are about as large as a penalty, and some have a finer digit than any.
        let typical = (0..n)
            .flat_map(|v| instance.exact_penalty_row(v))
            .max()
            .unwrap_or_default();
        for _ in 0..rng.random_range(1..=2 * n) {
            let placed = (rng.random_range(0..n), rng.random_range(0..k));
            let cost = Decimal::new(rng.random_range(0..300), typical.magnitude() - 2);
            rules.color_costs.insert(placed, cost);
        }
    }
    instance.with_rules(rules).unwrap()
}

/// `count` instances of up to `most` vertices, with every kind of penalty and every mix of rules.
pub fn ruled_instances(count: u64, most: usize) -> impl Iterator<Item = Instance> {
    (0..count).map(move |seed| {
        let mut rng = rng(!seed);
        let n = rng.random_range(if seed % 13 == 0 { 1 } else { most - 3 }..=most);
        let k = rng.random_range(if seed % 9 == 0 { 1..=5 } else { 3..=4 });
        let density = [0.0, 0.1, 0.1, 0.2, 0.3][rng.random_range(0..5)];
        let kind = ALL_PENALTIES[seed as usize % ALL_PENALTIES.len()];
        with_random_rules(random_instance(n, k, density, kind, seed), seed)
    })
}

/// `count` instances of up to `most` vertices whose classes have a least size, or equal sizes. Some
/// have other rules too, and of those with equal sizes half have negative penalties.
pub fn sized_instances(count: u64, most: usize) -> impl Iterator<Item = Instance> {
    (0..count).map(move |seed| {
        let mut rng = rng(seed ^ 0x512E);
        let n = rng.random_range(if seed % 13 == 0 { 1 } else { most - 3 }..=most);
        let k = rng.random_range(if seed % 9 == 0 { 1..=5 } else { 2..=4 });
        let density = [0.0, 0.0, 0.1, 0.2, 0.3][rng.random_range(0..5)];
        let kind = ALL_PENALTIES[seed as usize % ALL_PENALTIES.len()];
        let mut instance = random_instance(n, k, density, kind, seed);

        let least = rng.random_range(1..=(n / k).max(1)) + usize::from(seed % 17 == 0);
        let class_size = match seed % 4 {
            0 | 1 => ClassSize::Equal,
            _ => ClassSize::Between(least, least.max(n.div_ceil(k)) + rng.random_range(0..4)),
        };
        if seed % 4 == 0 {
            instance = with_negative_penalties(&instance, seed);
        }
        if seed % 3 == 0 {
            instance = with_random_rules(instance, rng.random());
        }

        let mut rules = instance.rules().clone();
        rules.class_size = class_size;
        instance.with_rules(rules).unwrap()
    })
}

/// The instance with the signs of some penalties changed.
fn with_negative_penalties(instance: &Instance, seed: u64) -> Instance {
    let n = instance.vertex_count();
    let mut rng = rng(seed);
    let mut builder = InstanceBuilder::new(n).unwrap();
    builder.name(format!("signed-{}", instance.name()));

    let (factor, weights) = instance.exact_product();
    if weights.iter().all(|&weight| weight == 1) {
        builder.default_penalty(if seed.is_multiple_of(8) {
            factor.negated()
        } else {
            factor
        });
    } else {
        let weights: Vec<_> = weights.iter().map(|&weight| weight as u32).collect();
        builder.product_penalty(&weights).unwrap();
    }

    let share = [0.1, 0.5, 1.0][rng.random_range(0..3)];
    for v in 0..n {
        for (u, penalty) in instance
            .exact_penalty_row(v)
            .into_iter()
            .enumerate()
            .take(v)
        {
            if instance.is_edge(u, v) {
                builder.edge(u, v).unwrap();
            } else if rng.random_bool(share) {
                builder.penalty(u, v, penalty.negated()).unwrap();
            } else if penalty != instance.exact_unlisted_penalty(u, v) {
                builder.penalty(u, v, penalty).unwrap();
            }
        }
    }
    builder.build(instance.colors()).unwrap().0
}
