//! The set-partitioning LP over a pool, smoothed by a temperature T. A set then has the value
//! exp(−reduced cost / T), and the best duals are those under which every group is covered once.
//! Sinkhorn's scaling finds them: each dual in turn is set so that its own row holds.

use super::{Column, Prices};

/// Sets this many temperatures above the LP's own have no value to speak of.
const NEGLIGIBLE: f64 = 16.0;
/// No step moves a dual by more temperatures than this, so that values stay finite.
const LONGEST_STEP: f64 = 4.0;
/// Values are cut off at e to this power.
const HIGHEST_POWER: f64 = 100.0;
/// Scaling this many entries takes about as long as one annealing move.
const ENTRIES_PER_MOVE: u64 = 8;

/// Makes `passes` passes over the rows, and keeps each dual within its `range`. Returns the work.
pub(super) fn scale(
    columns: &[Column],
    prices: &mut Prices,
    ranges: &[(f64, f64)],
    (temperature, passes): (f64, usize),
) -> u64 {
    let mut rows = vec![Vec::new(); ranges.len()];
    let (mut values, mut sizes) = (Vec::new(), Vec::new());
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
    let entries = sizes.iter().sum::<usize>() + 2 * values.len() + 12 * rows.len();
    (passes * entries) as u64 / ENTRIES_PER_MOVE + columns.len() as u64
}

/// Moves all duals together, and the dual of the colors against them, so that there are k sets of the
/// right mean size. Sets are nearly of one size, so single rows would take very long to do that.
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
    let mean_size = ranges.len() as f64 / prices.colors as f64;
    let moment = |shift: f64, power: i32| -> f64 {
        let term = |(size, total): (usize, &f64)| {
            let excess = size as f64 - mean_size;
            total * (shift * excess).exp() * excess.powi(power)
        };
        by_size.iter().enumerate().map(term).sum()
    };
    let newton = -moment(0.0, 1) / moment(0.0, 2).max(f64::MIN_POSITIVE);
    let mut room = (0.0, 0.0);
    for (dual, range) in prices.duals.iter().zip(ranges) {
        room = (room.0 + range.0 - dual, room.1 + range.1 - dual);
    }
    let in_temperatures = |total: f64| total / ranges.len() as f64 / temperature;
    let shift = newton.clamp(-1.0, 1.0).max(in_temperatures(room.0)).min(in_temperatures(room.1));
    let count = (prices.colors as f64 / moment(shift, 0)).ln().clamp(-LONGEST_STEP, LONGEST_STEP);
    // Fewer than k sets are allowed, so the dual of the colors is not positive.
    let color_step = (count - shift * mean_size).min(-prices.color_dual / temperature);
    prices.color_dual += temperature * color_step;
    for dual in &mut prices.duals {
        *dual += temperature * shift;
    }
    let factors: Vec<_> =
        (0..by_size.len()).map(|size| (color_step + shift * size as f64).exp()).collect();
    for (value, &size) in values.iter_mut().zip(sizes) {
        *value *= factors[size];
    }
}
