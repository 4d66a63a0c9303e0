//! Parsers for the values of flags, and the flags that several commands share.

use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use robcol::{Formulation, Heuristic, Method, Parameters, Settings};

use crate::machine;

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
    let lower = text.to_lowercase();
    let (number, unit) = lower.split_at(lower.find(['k', 'm', 'g', 't']).unwrap_or(lower.len()));
    let shift = match unit.trim_end_matches('b').trim_end_matches('i') {
        "k" => Some(10),
        "" | "m" => Some(20),
        "g" => Some(30),
        "t" => Some(40),
        _ => None,
    };
    let size = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(shift)
        .map(|(number, shift)| number * (1u64 << shift) as f64);
    size.filter(|&size| size >= 1.0)
        .map(|size| size as usize)
        .ok_or("expected a size such as 500M or 8G; a bare number is megabytes")
}

/// The library's default, or three quarters of what the machine allows if that is less.
pub fn usual_memory_limit() -> usize {
    let default = Settings::default().memory_limit;
    machine::memory_allowed().map_or(default, |all| default.min(all / 4 * 3))
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchFlags {
    /// How to solve
    #[arg(long, default_value = "auto", value_parser = one_of(Method::ALL, Method::name))]
    pub method: Method,
    /// Stop after this long with the best coloring and a valid bound
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Stop once (rigidity - bound) / rigidity is this small
    #[arg(long, value_name = "FRACTION", default_value = "0", value_parser = fraction)]
    gap: f64,
    /// Threads to use; with 1, a seed fixes the result [default: all cores]
    #[arg(long, value_name = "N", value_parser = positive)]
    threads: Option<usize>,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Economize, and then stop, at this much memory [default: 4G, or 3/4 of what there is]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory_limit: Option<usize>,
    /// Do not anneal: the exact method finds its own colorings
    #[arg(long)]
    no_warm_start: bool,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
}

impl SearchFlags {
    /// The settings, without a time limit: each command has its own idea of when the clock starts.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.method = self.method;
        settings.gap = self.gap;
        settings.threads = self.threads;
        settings.seed = self.seed;
        settings.warm_start = !self.no_warm_start;
        settings.memory_limit = self.memory_limit.unwrap_or_else(usual_memory_limit);
        settings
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
    pub fn parameters(&self, method: Method) -> anyhow::Result<Parameters> {
        use Heuristic::*;
        let mut p = Parameters::default();
        p.published = self.preset.as_deref() == Some("published");
        p.first_fit = self.decoder.as_deref() == Some("first-fit");
        (p.restarts, p.iterations, p.conflict_weight, p.tenure) =
            (self.restarts, self.iterations, self.conflict_weight, self.tenure);
        (p.cooling, p.growth, p.crossover, p.mutation) =
            (self.cooling, self.growth, self.crossover, self.mutation);
        (p.population, p.reference_set, p.path_steps, p.discrepancies) =
            (self.population, self.reference_set, self.path_steps, self.discrepancies);
        let among = |heuristics: &[Heuristic]| matches!(method, Method::Heuristic(own) if heuristics.contains(&own));
        let flags = [
            ("preset", self.preset.is_some(), among(&[Anneal])),
            ("restarts", p.restarts.is_some(), among(&[Anneal, Tabu, Grasp, Scatter, Genetic])),
            (
                "iterations",
                p.iterations.is_some(),
                !p.published && among(&[Anneal, Tabu, Genetic, PartialEnumeration]),
            ),
            (
                "conflict-weight",
                p.conflict_weight.is_some(),
                p.published || among(&[Tabu, Grasp, Scatter]),
            ),
            ("cooling", p.cooling.is_some(), p.published),
            ("growth", p.growth.is_some(), p.published),
            ("tenure", p.tenure.is_some(), among(&[Tabu])),
            ("population", p.population.is_some(), among(&[Grasp, Scatter, Genetic])),
            ("reference-set", p.reference_set.is_some(), among(&[Scatter])),
            ("path-steps", p.path_steps.is_some(), among(&[Scatter])),
            ("decoder", self.decoder.is_some(), among(&[Genetic])),
            ("crossover", p.crossover.is_some(), among(&[Genetic])),
            ("mutation", p.mutation.is_some(), among(&[Genetic])),
            ("discrepancies", p.discrepancies.is_some(), among(&[PartialEnumeration])),
        ];
        match flags.iter().find(|(_, given, used)| *given && !used) {
            Some((flag, ..)) => anyhow::bail!(
                "--{flag} has no effect on this run of --method {}; --help says where it applies",
                method.name()
            ),
            None => Ok(p),
        }
    }
}
