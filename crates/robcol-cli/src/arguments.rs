//! Parsers for the values of flags, and the flags that several commands share.

use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use robcol::{Colors, Formulation, Method, Settings};

/// Accepts the name of any of the values.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter().copied().find(|&value| name(value) == text).ok_or("unknown name")
    })
}

pub fn formulation() -> impl TypedValueParser<Value = Formulation> {
    one_of(Formulation::ALL, Formulation::name)
}

pub fn positive(text: &str) -> Result<usize, &'static str> {
    match text.parse::<usize>() {
        Ok(count @ 1..) => Ok(count),
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => {
            Err("that is too large")
        }
        _ => Err("expected a whole number from 1"),
    }
}

pub fn colors(text: &str) -> Result<Colors, String> {
    match text {
        "min" => Ok(Colors::Least),
        _ => positive(text).map(Colors::Number).map_err(|error| format!("{error}; or give min")),
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|&seconds| seconds >= 0.0)
        .ok_or("expected a number of seconds, 0 or more")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=1.0).contains(value))
        .ok_or("expected a fraction from 0 to 1, such as 0.01")
}

/// Megabytes, or a number with M, G or T after it.
pub fn bytes(text: &str) -> Result<usize, &'static str> {
    robcol::machine::parse_memory(text)
        .ok_or("expected a size such as 500M or 8G; a bare number is megabytes")
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// How to solve
    #[arg(long, default_value = "auto", value_parser = one_of(Method::ALL, Method::name))]
    method: Method,
    /// Stop once (rigidity - bound) / rigidity is this small
    #[arg(long, value_name = "FRACTION", default_value = "0", value_parser = fraction)]
    gap: f64,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Do not anneal: the exact method finds its own colorings
    #[arg(long)]
    no_warm_start: bool,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
}

impl SearchFlags {
    pub fn apply(&self, settings: &mut Settings) {
        settings.method = self.method;
        settings.gap = self.gap;
        settings.seed = self.seed;
        settings.warm_start = !self.no_warm_start;
    }
}

#[derive(Args)]
#[command(next_help_heading = "Heuristics")]
pub struct HeuristicFlags {
    /// anneal: our tuned schedule, or the one published in 2011 [default: tuned]
    #[arg(long, value_parser = ["tuned", "published"])]
    preset: Option<String>,
    /// Independent runs, of which the best counts [default: 1]
    #[arg(long, value_name = "N")]
    restarts: Option<u64>,
    /// tabu: iterations [500]; genetic: generations [50]; anneal, partial-enumeration: moves
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// What an edge inside a class costs, in largest penalties [published anneal 3, tabu 100, grasp 20, scatter 1]
    #[arg(long, value_name = "MU")]
    conflict_weight: Option<f64>,
    /// published anneal: the factor between temperatures [0.95]
    #[arg(long, value_name = "FACTOR")]
    cooling: Option<f64>,
    /// published anneal: the factor between the lengths of stages [1.05]
    #[arg(long, value_name = "FACTOR")]
    growth: Option<f64>,
    /// tabu: iterations for which a vertex may not return to a color [10]
    #[arg(long, value_name = "N")]
    tenure: Option<u64>,
    /// grasp, scatter: colorings built [100]; genetic: individuals [20]
    #[arg(long, value_name = "N")]
    population: Option<usize>,
    /// scatter: the size of the reference set [10]
    #[arg(long, value_name = "N")]
    reference_set: Option<usize>,
    /// scatter: colorings taken between two parents [5]
    #[arg(long, value_name = "N")]
    path_steps: Option<usize>,
    /// genetic: which open color each vertex of an order gets [default: cheapest]
    #[arg(long, value_parser = ["cheapest", "first-fit"])]
    decoder: Option<String>,
    /// genetic: the probability that a couple is crossed [0.6]
    #[arg(long, value_name = "P")]
    crossover: Option<f64>,
    /// genetic: the probability that an individual mutates [0.1]
    #[arg(long, value_name = "P")]
    mutation: Option<f64>,
    /// partial-enumeration: the most times that a path passes over the cheapest color
    #[arg(long, value_name = "N")]
    discrepancies: Option<usize>,
}

impl HeuristicFlags {
    /// Refuses a flag that the method would ignore: an experiment should run as it was typed.
    pub fn apply(&self, settings: &mut Settings) -> anyhow::Result<()> {
        let parameters = &mut settings.parameters;
        parameters.published = self.preset.as_deref() == Some("published");
        parameters.first_fit = self.decoder.as_deref() == Some("first-fit");
        parameters.restarts = self.restarts;
        parameters.iterations = self.iterations;
        parameters.conflict_weight = self.conflict_weight;
        parameters.cooling = self.cooling;
        parameters.growth = self.growth;
        parameters.tenure = self.tenure;
        parameters.population = self.population;
        parameters.reference_set = self.reference_set;
        parameters.path_steps = self.path_steps;
        parameters.crossover = self.crossover;
        parameters.mutation = self.mutation;
        parameters.discrepancies = self.discrepancies;
        let given = [
            ("preset", self.preset.is_some()),
            ("restarts", self.restarts.is_some()),
            ("iterations", self.iterations.is_some()),
            ("conflict_weight", self.conflict_weight.is_some()),
            ("cooling", self.cooling.is_some()),
            ("growth", self.growth.is_some()),
            ("tenure", self.tenure.is_some()),
            ("population", self.population.is_some()),
            ("reference_set", self.reference_set.is_some()),
            ("path_steps", self.path_steps.is_some()),
            ("decoder", self.decoder.is_some()),
            ("crossover", self.crossover.is_some()),
            ("mutation", self.mutation.is_some()),
            ("discrepancies", self.discrepancies.is_some()),
        ];
        for (name, is_given) in given {
            anyhow::ensure!(
                !is_given || settings.uses_parameter(name),
                "{} has no effect on this run of --method {}; --help says where it applies",
                crate::spelling::FLAGS.of(name, None),
                settings.method.name()
            );
        }
        Ok(())
    }
}
