//! What the tests of every crate check against: brute force, on small seeded instances.

pub mod forgery;
pub mod rules;
pub mod structured;

use std::path::PathBuf;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{Cost, Decimal, Instance, InstanceBuilder};

/// The least rigidity, by trying every partition, or with rules every coloring; `None` if no
/// coloring is valid.
pub fn brute_force(instance: &Instance) -> Option<Cost> {
    fn extend(instance: &Instance, colors: &mut Vec<usize>, cost: Cost, best: &mut Option<Cost>) {
        let v = colors.len();
        let is_whole = v == instance.vertex_count();
        let is_no_better = best.is_some_and(|best| cost >= best);
        if is_no_better && (is_whole || !instance.has_negative_penalties()) {
            return;
        }
        if is_whole {
            if rules::has_full_classes(instance, colors) {
                *best = Some(cost);
            }
            return;
        }

        let used = colors.iter().max().map_or(0, |last| last + 1);
        // Without rules, unused colors are all alike.
        let choices = if instance.rules().is_empty() {
            used + 1
        } else {
            usize::MAX
        };
        for color in 0..instance.colors().min(choices) {
            colors.push(color);
            if rules::is_last_valid(instance, colors) {
                let class = (0..v).filter(|&u| colors[u] == color);
                let added: Cost = class.map(|u| instance.penalty(u, v)).sum();
                let for_color = instance.color_cost(v, color);
                extend(instance, colors, cost + added + for_color, best);
            }
            colors.pop();
        }
    }

    let mut best = None;
    extend(instance, &mut Vec::new(), 0, &mut best);
    best
}

/// How the penalties of a test instance are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Penalties {
    /// Four decimals in [0, 1].
    Uniform,
    /// None.
    Zero,
    /// A default penalty of 1.
    Unit,
    /// Products of weights, held as a rule.
    Product,
    /// Products of weights, listed pair by pair.
    ListedProduct,
    /// A few small whole numbers.
    Sparse,
    /// A default penalty, with exceptions above and below.
    Exceptions,
    /// Near 10⁻⁹.
    Tiny,
    /// Near 10⁶, differing in the last digits.
    Huge,
    /// Seventeen digits.
    Long,
    /// Some near 10⁻⁹ and some near 10⁶.
    Mixed,
}

const ALL_PENALTIES: [Penalties; 11] = {
    use Penalties::*;
    [
        Uniform,
        Zero,
        Unit,
        Product,
        ListedProduct,
        Sparse,
        Exceptions,
        Tiny,
        Huge,
        Long,
        Mixed,
    ]
};

/// The random numbers of a test.
pub fn rng(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// G(n, density) with k colors.
pub fn random_instance(n: usize, k: usize, density: f64, kind: Penalties, seed: u64) -> Instance {
    let mut rng = rng(seed);
    let mut builder = InstanceBuilder::new(n).unwrap();
    builder.name(format!("{kind:?}-{n}-{k}-{density}-{seed}"));
    let weights: Vec<u32> = (0..n)
        .map(|_| rng.random_range(1..5u32).pow(2) + 1)
        .collect();
    match kind {
        Penalties::Unit | Penalties::Exceptions => builder.default_penalty(1.into()),
        Penalties::Product => builder.product_penalty(&weights).unwrap(),
        _ => {}
    }

    for (u, v) in (0..n).flat_map(|v| (0..v).map(move |u| (u, v))) {
        if rng.random_bool(density) {
            builder.edge(u, v).unwrap();
            continue;
        }
        let digit = rng.random_range(0..10);
        let rarely = rng.random_bool(0.3);
        let penalty = match kind {
            Penalties::Uniform => Decimal::new(rng.random_range(0..=10_000), -4),
            Penalties::ListedProduct => Decimal::new(u64::from(3 * weights[u] * weights[v]), -1),
            Penalties::Sparse if rarely => digit.into(),
            Penalties::Exceptions if rarely => Decimal::new(3 * digit, -1),
            Penalties::Tiny => Decimal::new(rng.random_range(1..3_000), -12),
            Penalties::Huge => Decimal::new(10_000_000 + digit, -1),
            Penalties::Long => Decimal::new(rng.random_range(1..10u64.pow(17)), -17),
            Penalties::Mixed => Decimal::new(digit + 1, if rarely { 6 } else { -9 }),
            _ => continue,
        };
        builder.penalty(u, v, penalty).unwrap();
    }
    builder.build(k).unwrap().0
}

/// `count` instances of 1 to `most` vertices. They cycle through every kind of penalty, and
/// include empty and complete graphs, k = 1, k > n, and too few colors.
pub fn small_instances(count: u64, most: usize) -> impl Iterator<Item = Instance> {
    (0..count).map(move |seed| {
        let mut rng = rng(!seed);
        let n = rng.random_range(if seed % 4 == 0 { 1 } else { most.div_ceil(2) }..=most);
        let k = rng.random_range(if seed % 5 == 0 {
            1..=n + 2
        } else {
            2..=n / 2 + 2
        });
        let density = [0.0, 0.1, 0.2, 0.3, 0.3, 0.4, 0.5, 0.5, 0.7, 1.0][rng.random_range(0..10)];
        random_instance(
            n,
            k,
            density,
            ALL_PENALTIES[seed as usize % ALL_PENALTIES.len()],
            seed,
        )
    })
}

/// The folder of benchmark data, if `ROBCOL_DATA` names one.
pub fn data_folder() -> Option<PathBuf> {
    std::env::var_os("ROBCOL_DATA").map(PathBuf::from)
}

/// The bytes with a few random changes: cut off, a stretch dropped or repeated, or odd text put in.
pub fn damaged(bytes: &[u8], seed: u64) -> Vec<u8> {
    const ODD: [&str; 14] = [
        "0",
        "-1",
        "99999999999999999999",
        "1e999",
        "NaN",
        ",",
        ";",
        "\n",
        "\"",
        "[",
        "}",
        "é",
        "\r",
        " ",
    ];

    let mut rng = rng(seed);
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=bytes.len());
        let end = bytes.len().min(start + rng.random_range(0..12));
        let replacement = match rng.random_range(0..8) {
            0 => {
                bytes.truncate(end);
                Vec::new()
            }
            1 => Vec::new(),
            2 => bytes[start..end].repeat(2),
            3 => vec![rng.random()],
            _ => ODD[rng.random_range(0..ODD.len())].into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// The repository's root.
pub fn repository() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..")
}
