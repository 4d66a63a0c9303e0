//! `-k`: a number of colors, or `min` for the least that has a coloring.

use std::time::Instant;

use robcol::{Instance, LeastColors, Settings};
use serde_json::{Value, json};

use crate::arguments::positive;
use crate::output::tell;

/// A search shorter than this shows no progress.
const QUIET_SECONDS: f64 = 0.5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Colors {
    Number(usize),
    Least,
}

pub fn colors(text: &str) -> Result<Colors, String> {
    match text {
        "min" => Ok(Colors::Least),
        _ => positive(text).map(Colors::Number).map_err(|error| format!("{error}; or give min")),
    }
}

/// Searches for the least k. Under a time limit, a quarter of the time is left for what follows.
pub fn search(
    instance: &Instance,
    settings: &Settings,
    with_proof: bool,
    quiet: bool,
) -> Result<LeastColors, robcol::Error> {
    let mut settings = settings.clone();
    settings.time_limit = settings.stop.remaining().map(|left| left / 4 * 3);
    let started = Instant::now();
    robcol::least_colors(instance, &settings, with_proof, |least| {
        if !quiet && started.elapsed().as_secs_f64() > QUIET_SECONDS {
            tell(format_args!("the least k is from {} to {}", least.lower, least.upper));
        }
    })
}

pub fn described(least: &LeastColors) -> String {
    let LeastColors { lower, upper, .. } = least;
    if lower == upper {
        format!("{upper} (proved)")
    } else {
        format!("from {lower} to {upper} (not settled; the rest is for k = {upper})")
    }
}

pub fn json(least: &LeastColors) -> Value {
    json!({"lower": least.lower, "upper": least.upper, "proved": least.lower == least.upper})
}
