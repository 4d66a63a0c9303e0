//! The terms of penalties −ln(1 − c·w(u)·w(v)), which exams have by default. The series of the
//! logarithm gives one for each power of w, with the multiplier cʲ/j.

use robcol_core::search::Kernel;
use robcol_core::{Cost, Stop};

use super::sum::Term;
use crate::products::chance_weights;

/// The series is cut off after this many terms, or at the first that is below a unit on every pair.
const MAX_POWER: i32 = 8;
/// The greatest entry of a power above the first.
const FINE_SCALE: f64 = (1 << 24) as f64;
/// The greatest multiplier is below 2 to this power,
const MULTIPLIER_BITS: f64 = 60.0;
/// and has at most this many bits of fractions, so that sums stay within 128 bits.
const MAX_FRACTION_BITS: f64 = 44.0;

/// The terms and their bits of fractions, if the penalties have this form.
pub(super) fn terms(kernel: &Kernel, stop: &Stop) -> Option<(Vec<Term>, u32)> {
    let chances = chance_weights(kernel, stop)?;
    let heaviest = *chances.weights.iter().max()? as f64;
    let greatest_chance = chances.factor * heaviest * heaviest;

    // Each power's entries, and its multiplier in units.
    let mut powers = vec![(chances.weights.clone(), chances.factor / chances.unit)];
    for power in 2..=MAX_POWER {
        let on_heaviest = greatest_chance.powi(power) / f64::from(power) / chances.unit;
        if on_heaviest < 1.0 {
            break;
        }
        let entry = |&weight: &Cost| ((weight as f64 / heaviest).powi(power) * FINE_SCALE) as i64;
        let entries = chances.weights.iter().map(entry).collect();
        powers.push((entries, on_heaviest / FINE_SCALE / FINE_SCALE));
    }

    let greatest = powers
        .iter()
        .map(|&(_, multiplier)| multiplier)
        .fold(1.0, f64::max);
    let fraction_bits = (MULTIPLIER_BITS - greatest.log2()).clamp(0.0, MAX_FRACTION_BITS) as u32;
    let term = |(entries, multiplier): (Vec<i64>, f64)| Term {
        multiplier: (multiplier * f64::from(fraction_bits).exp2()) as i64,
        entries: capped(&entries, kernel.usable_colors()),
    };
    Some((powers.into_iter().map(term).collect(), fraction_bits))
}

/// The positive entries. One that outweighs an even share of the rest is lowered to that share: its
/// vertex could have a class to itself, and the excess would only weaken the bound.
fn capped(entries: &[i64], colors: usize) -> Vec<(usize, i64)> {
    let mut falling = entries.to_vec();
    falling.sort_unstable_by(|a, b| b.cmp(a));

    let mut rest: i64 = entries.iter().sum();
    let mut classes = colors as i64;
    for &entry in &falling {
        if entry <= rest / classes || classes == 1 {
            break;
        }
        rest -= entry;
        classes -= 1;
    }

    let cap = (rest + classes - 1) / classes;
    let lowered = entries.iter().map(|&entry| entry.min(cap)).enumerate();
    lowered.filter(|&(_, entry)| entry > 0).collect()
}
