//! The heuristics' parameters. Each is a field of [`Parameters`] and a row of [`Parameter::ALL`],
//! from which the command's flags, Python's keywords and the checks on them all follow.

use super::Heuristic::{self, Anneal, Genetic, Grasp, PartialEnumeration, Scatter, Tabu};

/// The most colorings that a heuristic may be asked to hold at once.
const MAX_POPULATION: usize = 1_000_000;
const POPULATION_RANGE: &str =
    "a population, a reference set and a path must have from 1 to 1000000 members";
const PROBABILITY_RANGE: &str = "a probability must be from 0 to 1";

/// The heuristics' parameters. What is `None` takes the value that the papers use.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// Anneal by the published schedule.
    pub published: bool,
    /// Independent runs, of which the best counts.
    pub restarts: Option<u64>,
    /// Tabu iterations, generations, or the moves of our annealer or of the enumeration.
    pub iterations: Option<u64>,
    /// μ: what an edge inside a class costs, in multiples of the largest penalty.
    pub conflict_weight: Option<f64>,
    /// The published annealer's factor from one temperature to the next, in (0, 1).
    pub cooling: Option<f64>,
    /// The published annealer's factor from one stage's length to the next, from 1.
    pub growth: Option<f64>,
    /// The iterations for which a vertex may not return to a color.
    pub tenure: Option<u64>,
    /// The colorings of GRASP, of scatter search's first pool, or of a generation.
    pub population: Option<usize>,
    /// The size of scatter search's reference set.
    pub reference_set: Option<usize>,
    /// The colorings that scatter search takes on the way from one parent to another.
    pub path_steps: Option<usize>,
    /// Decode an order with the lowest-numbered open colors, and not the cheapest.
    pub first_fit: bool,
    /// The probability that a couple is crossed.
    pub crossover: Option<f64>,
    /// The probability that an individual mutates.
    pub mutation: Option<f64>,
    /// The most times that partial enumeration passes over the cheapest color on a path.
    pub discrepancies: Option<usize>,
}

/// One parameter, as users name it.
pub struct Parameter {
    /// Its keyword. Its flag has hyphens for the underscores.
    pub name: &'static str,
    /// What help calls its value.
    pub value_name: &'static str,
    /// Its line of help.
    pub help: &'static str,
    /// Where its value goes.
    pub field: Field,
    is_read_by: fn(Heuristic, &Parameters) -> bool,
    /// What its value must be, if it is not.
    check: fn(&Parameters) -> Result<(), &'static str>,
}

/// A field of [`Parameters`], by its type.
#[derive(Clone, Copy)]
pub enum Field {
    /// A whole number.
    Count(fn(&mut Parameters) -> &mut Option<u64>),
    /// A number of things that are held in memory.
    Size(fn(&mut Parameters) -> &mut Option<usize>),
    /// Any number.
    Real(fn(&mut Parameters) -> &mut Option<f64>),
    /// One of two words. The second means true.
    Choice([&'static str; 2], fn(&mut Parameters) -> &mut bool),
}

impl Parameter {
    /// Every parameter, in the order of the help.
    pub const ALL: &[Self] = &[
        Self {
            name: "preset",
            value_name: "PRESET",
            help: "anneal: our tuned schedule, or the one published in 2011 [default: tuned]",
            field: Field::Choice(["tuned", "published"], |all| &mut all.published),
            is_read_by: |heuristic, _| heuristic == Anneal,
            check: any_value,
        },
        Self {
            name: "restarts",
            value_name: "N",
            help: "Independent runs, of which the best counts [default: 1]",
            field: Field::Count(|all| &mut all.restarts),
            is_read_by: |heuristic, _| heuristic != PartialEnumeration,
            check: |all| {
                require(
                    all.restarts,
                    |runs| runs > 0,
                    "there must be at least one run",
                )
            },
        },
        Self {
            name: "iterations",
            value_name: "N",
            help: "tabu: iterations [500]; genetic: generations [50]; anneal, \
                partial-enumeration: moves",
            field: Field::Count(|all| &mut all.iterations),
            is_read_by: |heuristic, all| {
                !is_published_anneal(heuristic, all) && !matches!(heuristic, Grasp | Scatter)
            },
            check: any_value,
        },
        Self {
            name: "conflict_weight",
            value_name: "MU",
            help: "What an edge inside a class costs, in largest penalties [published anneal \
                3, tabu 100, grasp 20, scatter 1]",
            field: Field::Real(|all| &mut all.conflict_weight),
            is_read_by: |heuristic, all| {
                is_published_anneal(heuristic, all) || matches!(heuristic, Tabu | Grasp | Scatter)
            },
            check: |all| {
                let is_positive = |weight: f64| weight > 0.0 && weight.is_finite();
                require(
                    all.conflict_weight,
                    is_positive,
                    "the conflict weight must be positive",
                )
            },
        },
        Self {
            name: "cooling",
            value_name: "FACTOR",
            help: "published anneal: the factor between temperatures [0.95]",
            field: Field::Real(|all| &mut all.cooling),
            is_read_by: is_published_anneal,
            check: |all| {
                let cools = |factor| factor > 0.0 && factor < 1.0;
                require(all.cooling, cools, "the cooling must be between 0 and 1")
            },
        },
        Self {
            name: "growth",
            value_name: "FACTOR",
            help: "published anneal: the factor between the lengths of stages [1.05]",
            field: Field::Real(|all| &mut all.growth),
            is_read_by: is_published_anneal,
            check: |all| {
                let grows = |factor| (1.0..=10.0).contains(&factor);
                require(all.growth, grows, "the growth must be from 1 to 10")
            },
        },
        Self {
            name: "tenure",
            value_name: "N",
            help: "tabu: iterations for which a vertex may not return to a color [10]",
            field: Field::Count(|all| &mut all.tenure),
            is_read_by: |heuristic, _| heuristic == Tabu,
            check: any_value,
        },
        Self {
            name: "population",
            value_name: "N",
            help: "grasp, scatter: colorings built [100]; genetic: individuals [20]",
            field: Field::Size(|all| &mut all.population),
            is_read_by: |heuristic, _| matches!(heuristic, Grasp | Scatter | Genetic),
            check: |all| require(all.population, is_population, POPULATION_RANGE),
        },
        Self {
            name: "reference_set",
            value_name: "N",
            help: "scatter: the size of the reference set [10]",
            field: Field::Size(|all| &mut all.reference_set),
            is_read_by: |heuristic, _| heuristic == Scatter,
            check: |all| require(all.reference_set, is_population, POPULATION_RANGE),
        },
        Self {
            name: "path_steps",
            value_name: "N",
            help: "scatter: colorings taken between two parents [5]",
            field: Field::Size(|all| &mut all.path_steps),
            is_read_by: |heuristic, _| heuristic == Scatter,
            check: |all| require(all.path_steps, is_population, POPULATION_RANGE),
        },
        Self {
            name: "decoder",
            value_name: "DECODER",
            help: "genetic: which open color each vertex of an order gets [default: cheapest]",
            field: Field::Choice(["cheapest", "first-fit"], |all| &mut all.first_fit),
            is_read_by: |heuristic, _| heuristic == Genetic,
            check: any_value,
        },
        Self {
            name: "crossover",
            value_name: "P",
            help: "genetic: the probability that a couple is crossed [0.6]",
            field: Field::Real(|all| &mut all.crossover),
            is_read_by: |heuristic, _| heuristic == Genetic,
            check: |all| require(all.crossover, is_probability, PROBABILITY_RANGE),
        },
        Self {
            name: "mutation",
            value_name: "P",
            help: "genetic: the probability that an individual mutates [0.1]",
            field: Field::Real(|all| &mut all.mutation),
            is_read_by: |heuristic, _| heuristic == Genetic,
            check: |all| require(all.mutation, is_probability, PROBABILITY_RANGE),
        },
        Self {
            name: "discrepancies",
            value_name: "N",
            help: "partial-enumeration: the most times that a path passes over the cheapest color",
            field: Field::Size(|all| &mut all.discrepancies),
            is_read_by: |heuristic, _| heuristic == PartialEnumeration,
            check: any_value,
        },
    ];

    /// The one of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|parameter| parameter.name == name)
    }

    /// Whether a run of the heuristic with these parameters depends on it.
    pub fn is_read_by(&self, heuristic: Heuristic, parameters: &Parameters) -> bool {
        (self.is_read_by)(heuristic, parameters)
    }

    /// What its value must be, if it is out of range.
    pub fn check(&self, parameters: &Parameters) -> Result<(), &'static str> {
        (self.check)(parameters)
    }
}

fn is_published_anneal(heuristic: Heuristic, parameters: &Parameters) -> bool {
    heuristic == Anneal && parameters.published
}

fn is_population(size: usize) -> bool {
    (1..=MAX_POPULATION).contains(&size)
}

fn is_probability(value: f64) -> bool {
    (0.0..=1.0).contains(&value)
}

fn any_value(_: &Parameters) -> Result<(), &'static str> {
    Ok(())
}

fn require<T>(
    value: Option<T>,
    is_in_range: impl Fn(T) -> bool,
    range: &'static str,
) -> Result<(), &'static str> {
    if value.is_none_or(is_in_range) {
        Ok(())
    } else {
        Err(range)
    }
}
