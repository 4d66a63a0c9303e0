//! The set-partitioning LP over a pool, smoothed by a temperature T. A set then has the value
//! exp(−reduced cost / T), and the best duals are those under which every group is covered once.
//! Sinkhorn's scaling finds them: each dual in turn is set so that its own row holds.

use robcol_core::search::Effort;

use super::{Column, Prices};

/// Sets this many temperatures above the LP's own have no value to speak of.
const NEGLIGIBLE: f64 = 16.0;
/// No step moves a dual by more temperatures than this, so that values stay finite.
const LONGEST_STEP: f64 = 4.0;
/// Values are cut off at e to this power.
const HIGHEST_POWER: f64 = 100.0;
/// Scaling this many entries takes about as long as one annealing move.
const ENTRIES_PER_MOVE: u64 = 8;
/// In a pass, a set counts as this many more entries, and a row, with its logarithm, as this many.
const ENTRIES_PER_SET: usize = 2;
const ENTRIES_PER_ROW: usize = 12;

/// Makes `passes` passes over the rows, and keeps each dual within its `range`. Returns what it
/// spent.
pub(super) fn scale(
    columns: &[Column],
    prices: &mut Prices,
    ranges: &[(f64, f64)],
    temperature: f64,
    passes: usize,
) -> Effort {
    let mut rows = vec![Vec::new(); ranges.len()];
    let mut values = Vec::new();
    let mut sizes = Vec::new();
    for column in columns {
        let height = prices.height(column) / temperature;
        if height < NEGLIGIBLE {
            for &g in &column.members {
                rows[usize::from(g)].push(values.len() as u32);
            }
            values.push((-height).min(HIGHEST_POWER).exp());
            sizes.push(column.members.len());
        }
    }

    for _ in 0..passes {
        scale_sizes(&mut values, &sizes, prices, ranges, temperature);
        for ((row, dual), range) in rows.iter().zip(&mut prices.duals).zip(ranges) {
            let cover: f64 = row.iter().map(|&at| values[at as usize]).sum();
            let step = (-cover.ln()).clamp(-LONGEST_STEP, LONGEST_STEP);
            let moved = (*dual + temperature * step).clamp(range.0, range.1);
            let factor = ((moved - *dual) / temperature).exp();
            *dual = moved;
            for &at in row {
                values[at as usize] *= factor;
            }
        }
    }

    let entries =
        sizes.iter().sum::<usize>() + ENTRIES_PER_SET * values.len() + ENTRIES_PER_ROW * rows.len();
    (passes * entries) as u64 / ENTRIES_PER_MOVE + columns.len() as u64
}

/// Moves all duals together, and the dual of the colors against them, so that there are k sets of
/// the right mean size. Sets are nearly of one size, so single rows would take very long to do
/// that.
fn scale_sizes(
    values: &mut [f64],
    sizes: &[usize],
    prices: &mut Prices,
    ranges: &[(f64, f64)],
    temperature: f64,
) {
    let mut by_size = vec![0.0; sizes.iter().max().map_or(0, |largest| largest + 1)];
    for (value, &size) in values.iter().zip(sizes) {
        by_size[size] += value;
    }

    // One step of Newton's method for the shift, in temperatures, that makes the mean excess 0.
    let mean_size = ranges.len() as f64 / prices.colors as f64;
    let moment = |shift: f64, power: i32| -> f64 {
        let term = |(size, total): (usize, &f64)| {
            let excess = size as f64 - mean_size;
            total * (shift * excess).exp() * excess.powi(power)
        };
        by_size.iter().enumerate().map(term).sum()
    };
    let newton = -moment(0.0, 1) / moment(0.0, 2).max(f64::MIN_POSITIVE);

    // The duals must stay within their ranges on average.
    let mut downward = 0.0;
    let mut upward = 0.0;
    for (dual, &(lowest, highest)) in prices.duals.iter().zip(ranges) {
        downward = downward + lowest - dual;
        upward = upward + highest - dual;
    }
    let in_temperatures = |total: f64| total / ranges.len() as f64 / temperature;
    let shift = newton
        .clamp(-1.0, 1.0)
        .max(in_temperatures(downward))
        .min(in_temperatures(upward));

    let count = (prices.colors as f64 / moment(shift, 0))
        .ln()
        .clamp(-LONGEST_STEP, LONGEST_STEP);
    let headroom = prices.highest_color_dual - prices.color_dual;
    let color_step = (count - shift * mean_size).min(headroom / temperature);
    prices.color_dual += temperature * color_step;
    for dual in &mut prices.duals {
        *dual += temperature * shift;
    }

    let factors: Vec<_> = (0..by_size.len())
        .map(|size| (color_step + shift * size as f64).exp())
        .collect();
    for (value, &size) in values.iter_mut().zip(sizes) {
        *value *= factors[size];
    }
}
