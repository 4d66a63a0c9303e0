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
        all.iter()
            .copied()
            .find(|&value| name(value) == text)
            .ok_or("unknown name")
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
        _ => positive(text)
            .map(Colors::Number)
            .map_err(|error| format!("{error}; or give min")),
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
    /// Give one of auto's methods no turns, to see what it is worth. May be repeated
    #[arg(long, value_name = "METHOD", value_parser = PossibleValuesParser::new(Settings::skippable()), hide_possible_values = true)]
    skip: Vec<String>,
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
        settings.skip.clone_from(&self.skip);
    }
}
