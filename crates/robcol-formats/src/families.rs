//! Random instances whose penalties have structure, as people's own do.
//!
//! Every draw is made from raw bits, so that no change to a library's sampling can change an
//! instance.

use std::collections::{BTreeMap, BTreeSet};

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{Decimal, Instance, InstanceBuilder, InstanceError, MAX_PAIRS};

use crate::numbers::penalty_of_probability;

/// Exams and talks each belong to one of this many topics.
const TOPICS: usize = 5;
/// There are this many students for each exam, who each take two.
const STUDENTS_PER_EXAM: usize = 40;
/// The share of the pairs of exams that a student may take together, within a topic and between two.
const OPEN_WITHIN_TOPIC: f64 = 0.7;
const OPEN_BETWEEN_TOPICS: f64 = 0.1;
/// There are this many attendees for each talk, who each tick this many.
const ATTENDEES_PER_TALK: usize = 4;
const TALKS_PER_ATTENDEE: usize = 8;
/// A talk of an attendee's own topic is this many times as likely to be ticked.
const OWN_TOPIC: f64 = 8.0;
/// The weights of noisy products, and the most by which noise changes a product.
const LIGHTEST: usize = 10;
const HEAVIEST: usize = 200;
const NOISE: f64 = 0.1;
/// The number of kinds of vertex, and the greatest penalty between two kinds.
const KINDS: usize = 5;
const MAX_KIND_PENALTY: usize = 20;
/// The number of values of each trait.
const TRAIT_VALUES: [usize; 3] = [2, 6, 4];
/// Transmitters within this distance interfere fully.
const RADIO_RANGE: f64 = 0.1;
/// Penalties that follow from distances have this many decimals.
const DECIMALS: i32 = 4;

/// A family of instances whose penalties have structure. Only exams have edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Exams that clash if they share a student, with the default penalties for enrolments.
    Exams,
    /// A pair of talks costs the attendees who want both.
    Talks,
    /// w(u)·w(v), changed by up to 10%.
    NoisyProducts,
    /// Five kinds of vertex, and a penalty from 1 to 20 for each pair of kinds.
    Types,
    /// The number of traits that two people share, of three with 2, 6 and 4 values.
    Traits,
    /// The distance between random points in a square.
    Clusters,
    /// The square's diagonal, less that distance.
    Anticlusters,
    /// The same in a cube of ten dimensions.
    Anticlusters10,
    /// min(1, (0.1 / distance)²), for random points in a square.
    Radio,
}

impl Family {
    /// Every family, with its name.
    pub const NAMED: &[(&str, Self)] = &[
        ("exams", Self::Exams),
        ("talks", Self::Talks),
        ("noisy-products", Self::NoisyProducts),
        ("types", Self::Types),
        ("traits", Self::Traits),
        ("clusters", Self::Clusters),
        ("anticlusters", Self::Anticlusters),
        ("anticlusters-10", Self::Anticlusters10),
        ("radio", Self::Radio),
    ];

    /// The family of this name.
    pub fn named(name: &str) -> Option<Self> {
        let found = Self::NAMED.iter().find(|(own, _)| *own == name);
        found.map(|&(_, family)| family)
    }

    /// Its name in [`Family::NAMED`].
    pub fn name(self) -> &'static str {
        let found = Self::NAMED.iter().find(|(_, family)| *family == self);
        found.map_or("", |&(name, _)| name)
    }

    /// Draws an instance. Its edges and penalties do not depend on k.
    pub fn generate(
        self,
        vertices: usize,
        colors: usize,
        seed: u64,
    ) -> Result<Instance, InstanceError> {
        let n = vertices;
        let mut builder = InstanceBuilder::shown_from_one(n)?;
        if n * (n - 1) / 2 > MAX_PAIRS {
            return Err(InstanceError::TooManyPairs);
        }
        builder.name(format!("{}-{n}-k{colors}-s{seed}", self.name()));

        let draws = &mut Draws(Xoshiro256PlusPlus::seed_from_u64(seed));
        let radio = |distance: f64| (RADIO_RANGE * RADIO_RANGE / (distance * distance)).min(1.0);
        match self {
            Self::Exams => exams(&mut builder, draws),
            Self::Talks => talks(&mut builder, draws),
            Self::NoisyProducts => noisy_products(&mut builder, draws),
            Self::Types => types(&mut builder, draws),
            Self::Traits => traits(&mut builder, draws),
            Self::Clusters => points(&mut builder, draws, 2, |distance| distance),
            Self::Anticlusters => anticlusters(&mut builder, draws, 2),
            Self::Anticlusters10 => anticlusters(&mut builder, draws, 10),
            Self::Radio => points(&mut builder, draws, 2, radio),
        }?;

        Ok(builder.build(colors)?.0)
    }
}

type Built = Result<(), InstanceError>;

struct Draws(Xoshiro256PlusPlus);

impl Draws {
    /// From 0 to just below 1.
    fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 32) as f64 / (1u64 << 32) as f64
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.fraction() * limit as f64) as usize
    }

    /// A position, with a chance in proportion to its weight. `None` if all weights are 0.
    fn position(&mut self, weights: &[f64]) -> Option<usize> {
        let mut rest = self.fraction() * weights.iter().sum::<f64>();
        weights.iter().position(|weight| {
            rest -= weight;
            rest < 0.0
        })
    }

    /// How popular an exam or a talk is. A few are many times as popular as most.
    fn popularity(&mut self) -> f64 {
        let fraction = self.fraction();
        0.03 + fraction * fraction
    }
}

fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(move |u| (u + 1..n).map(move |v| (u, v)))
}

fn penalize_all(
    builder: &mut InstanceBuilder,
    mut penalty: impl FnMut(usize, usize) -> Decimal,
) -> Built {
    for (u, v) in pairs(builder.vertex_count()) {
        let penalty = penalty(u, v);
        if !penalty.is_zero() {
            builder.penalty(u, v, penalty)?;
        }
    }
    Ok(())
}

fn exams(builder: &mut InstanceBuilder, draws: &mut Draws) -> Built {
    let n = builder.vertex_count();
    let popularities: Vec<_> = (0..n).map(|_| draws.popularity()).collect();

    // The exams that a student can take beside each exam.
    let mut partners = vec![Vec::new(); n];
    for (u, v) in pairs(n) {
        let is_one_topic = u % TOPICS == v % TOPICS;
        let chance = if is_one_topic {
            OPEN_WITHIN_TOPIC
        } else {
            OPEN_BETWEEN_TOPICS
        };
        if draws.fraction() < chance {
            partners[u].push(v);
            partners[v].push(u);
        }
    }

    // Every exam has one student who takes no other.
    let mut head_counts = vec![1.0; n];
    let mut clashes = BTreeSet::new();
    for _ in 0..STUDENTS_PER_EXAM * n {
        let first = draws.position(&popularities).unwrap_or(0);
        head_counts[first] += 1.0;

        let of_partners: Vec<_> = partners[first].iter().map(|&v| popularities[v]).collect();
        if let Some(at) = draws.position(&of_partners) {
            let second = partners[first][at];
            head_counts[second] += 1.0;
            clashes.insert((first.min(second), first.max(second)));
        }
    }

    let product = |(u, v): (usize, usize)| head_counts[u] * head_counts[v];
    let total: f64 = pairs(n)
        .filter(|pair| !clashes.contains(pair))
        .map(product)
        .sum();
    for (u, v) in pairs(n) {
        let probability = product((u, v)) / total;
        if clashes.contains(&(u, v)) || probability >= 1.0 {
            builder.edge(u, v)?;
        } else {
            builder.penalty(u, v, penalty_of_probability(probability))?;
        }
    }
    Ok(())
}

fn talks(builder: &mut InstanceBuilder, draws: &mut Draws) -> Built {
    let n = builder.vertex_count();
    let popularities: Vec<_> = (0..n).map(|_| draws.popularity()).collect();

    let mut wanted_by = BTreeMap::<(usize, usize), u64>::new();
    for _ in 0..ATTENDEES_PER_TALK * n {
        let mut appeals = popularities.clone();
        for appeal in appeals.iter_mut().skip(draws.below(TOPICS)).step_by(TOPICS) {
            *appeal *= OWN_TOPIC;
        }

        let mut ticked = Vec::new();
        while ticked.len() < TALKS_PER_ATTENDEE
            && let Some(talk) = draws.position(&appeals)
        {
            for &other in &ticked {
                *wanted_by
                    .entry((talk.min(other), talk.max(other)))
                    .or_default() += 1;
            }
            appeals[talk] = 0.0;
            ticked.push(talk);
        }
    }

    for ((u, v), attendees) in wanted_by {
        builder.penalty(u, v, attendees.into())?;
    }
    Ok(())
}

fn noisy_products(builder: &mut InstanceBuilder, draws: &mut Draws) -> Built {
    let weights: Vec<_> = (0..builder.vertex_count())
        .map(|_| LIGHTEST + draws.below(HEAVIEST - LIGHTEST + 1))
        .collect();

    penalize_all(builder, |u, v| {
        let noise = NOISE * (2.0 * draws.fraction() - 1.0);
        let penalty = (weights[u] * weights[v]) as f64 * (1.0 + noise);
        (penalty.round() as u64).into()
    })
}

fn types(builder: &mut InstanceBuilder, draws: &mut Draws) -> Built {
    let between: [[usize; KINDS]; KINDS] =
        std::array::from_fn(|_| std::array::from_fn(|_| 1 + draws.below(MAX_KIND_PENALTY)));
    let kinds: Vec<_> = (0..builder.vertex_count())
        .map(|_| draws.below(KINDS))
        .collect();

    penalize_all(builder, |u, v| {
        let lower = kinds[u].min(kinds[v]);
        let higher = kinds[u].max(kinds[v]);
        (between[lower][higher] as u64).into()
    })
}

fn traits(builder: &mut InstanceBuilder, draws: &mut Draws) -> Built {
    let people: Vec<_> = (0..builder.vertex_count())
        .map(|_| TRAIT_VALUES.map(|values| draws.below(values)))
        .collect();

    penalize_all(builder, |u, v| {
        let shared = people[u].iter().zip(&people[v]).filter(|(a, b)| a == b);
        (shared.count() as u64).into()
    })
}

fn anticlusters(builder: &mut InstanceBuilder, draws: &mut Draws, dimensions: usize) -> Built {
    let diagonal = (dimensions as f64).sqrt();
    points(builder, draws, dimensions, |distance| diagonal - distance)
}

/// Each vertex is a random point in the unit cube, and a pair's penalty follows from its distance.
fn points(
    builder: &mut InstanceBuilder,
    draws: &mut Draws,
    dimensions: usize,
    penalty: impl Fn(f64) -> f64,
) -> Built {
    let points: Vec<Vec<f64>> = (0..builder.vertex_count())
        .map(|_| (0..dimensions).map(|_| draws.fraction()).collect())
        .collect();

    penalize_all(builder, |u, v| {
        let squares = points[u]
            .iter()
            .zip(&points[v])
            .map(|(a, b)| (a - b) * (a - b));
        let distance = squares.sum::<f64>().sqrt();
        let digits = penalty(distance) * 10f64.powi(DECIMALS);
        Decimal::new(digits.round() as u64, -DECIMALS)
    })
}
