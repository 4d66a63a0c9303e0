//! The semidefinite bound for a sparse matrix. The vectors are not written down: they are the rows
//! of the matrix's Cholesky factor, with every coordinate rounded down. So no inner product is
//! above the matrix's entry, and no entry above its penalty. A class then pays at least (‖Σ w‖² − Σ
//! ‖w‖²)/2, and the k classes' ‖Σ w‖² add up to at least ‖Σ all w‖²/k.

use multiversion::multiversion;
use robcol_core::Cost;
use robcol_core::search::Kernel;

use crate::Row;
use crate::exact::{Exact, exact, power_of_two, reaches};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, located, refusal};

/// No entry is further from 0. No vector is then longer than 2³⁰, so by Cauchy and Schwarz an entry
/// less any part of an inner product fits in 64 bits.
const MAX_ENTRY: u64 = 1 << 60;

/// One coordinate of all vectors so far.
#[derive(Default)]
struct Column {
    /// The coordinate of the vector that has no later one. It is positive.
    pivot: i64,
    /// Those of later vectors that are not 0.
    values: Vec<i32>,
    /// The places of those vectors, as ranges.
    ranges: Vec<(usize, usize)>,
}

pub(crate) fn check(
    kernel: &Kernel,
    bound: Cost,
    exponent: i32,
    rows: &[Row],
    run: &Run,
) -> Verdict {
    let n = kernel.vertex_count();
    let k = kernel.usable_colors();
    let mut vertices: Vec<_> = rows.iter().map(|row| row.vertex).collect();
    vertices.sort_unstable();
    ensure(vertices.into_iter().eq(0..n), || {
        "its rows must have every vertex once".into()
    })?;
    for place in 0..n {
        located(check_entries(kernel, exponent, rows, place), "row", place)?;
    }

    // Factor the matrix, and add up ‖w‖².
    let mut memory = run.reserve(exact(n) * size_of::<Column>())?;
    let mut columns = Vec::new();
    let mut unmet = vec![0; n];
    let mut squares = exact(0i64);
    for (place, row) in rows.iter().enumerate() {
        run.poll()?;
        let (square, bytes) = located(add_vector(row, &mut columns, &mut unmet), "row", place)?;
        squares = squares + square;
        // A vector that grows can be half empty.
        memory.grow(exact(bytes) * 2i64)?;
    }

    // ‖Σ all w‖², one coordinate at a time.
    let sum = |column: &Column| {
        Exact::sum(column.values.iter().map(|&value| i64::from(value).into())) + column.pivot
    };
    let whole = Exact::sum(columns.iter().map(sum).map(|sum| sum * sum));
    let (numerator, denominator) = power_of_two(exponent);
    reaches(
        (whole - squares * k) * numerator,
        denominator * k * 2i64,
        bound,
    )
}

fn check_entries(kernel: &Kernel, exponent: i32, rows: &[Row], place: usize) -> Verdict {
    let Row {
        vertex,
        diagonal,
        entries,
    } = &rows[place];
    let increasing = entries.is_sorted_by(|a, b| a.0 < b.0);
    let are_earlier = entries.last().is_none_or(|&(other, _)| other < place);
    ensure(increasing && are_earlier, || {
        "its entries must be of earlier rows, in order".into()
    })?;

    let mut values = entries.iter().map(|(_, value)| value).chain([diagonal]);
    ensure(
        values.all(|value| value.unsigned_abs() <= MAX_ENTRY),
        || "an entry is too large".into(),
    )?;

    let (numerator, denominator) = power_of_two(exponent);
    for &(other, value) in entries {
        let u = rows[other].vertex;
        let v = *vertex;
        if !kernel.is_edge(u, v) {
            let unpaid = (numerator * value - denominator * kernel.penalty(u, v)).get()?;
            ensure(unpaid <= 0, || "an entry is above its penalty".into())?;
        }
    }
    Ok(())
}

/// Makes the next vector. `unmet` is all 0 before and after, and in between has what each inner
/// product may still rise by. Returns the vector's squared length, and the bytes that it takes.
#[multiversion(targets("x86_64+avx2"))]
fn add_vector(row: &Row, columns: &mut Vec<Column>, unmet: &mut [i64]) -> Verdict<(i64, usize)> {
    let place = columns.len();
    for &(other, value) in &row.entries {
        unmet[other] = value;
    }

    // What the coordinates so far leave of the squared length.
    let mut left = row.diagonal;
    let mut bytes = 0usize;
    let too_small = || refusal("its diagonal entry is too small");
    for at in row.entries.first().map_or(place, |entry| entry.0)..place {
        if unmet[at] == 0 {
            continue;
        }

        let column = &mut columns[at];
        let value = std::mem::take(&mut unmet[at]).checked_div_euclid(column.pivot);
        let value = value
            .and_then(|value| i32::try_from(value).ok())
            .ok_or_else(too_small)?;
        left = left.saturating_sub(i64::from(value).pow(2));
        if left <= 0 {
            return Err(too_small());
        }
        if value == 0 {
            continue;
        }

        // The coordinate counts towards the inner product with each later vector that has it too.
        let mut others = &column.values[..];
        for &(first, end) in &column.ranges {
            let targets = &mut unmet[first..end];
            let (own, rest) = others.split_at(targets.len());
            others = rest;
            for (target, &other) in targets.iter_mut().zip(own) {
                *target = target.wrapping_sub(i64::from(value).wrapping_mul(other.into()));
            }
        }

        column.values.push(value);
        bytes = bytes.saturating_add(size_of::<i32>());
        match column.ranges.last_mut().filter(|(_, end)| *end == place) {
            Some((_, end)) => *end = place.saturating_add(1),
            None => {
                column.ranges.push((place, place.saturating_add(1)));
                bytes = bytes.saturating_add(size_of::<(usize, usize)>());
            }
        }
    }

    let pivot = left
        .checked_isqrt()
        .filter(|&pivot| pivot > 0)
        .ok_or_else(too_small)?;
    columns.push(Column {
        pivot,
        ..Column::default()
    });
    Ok((
        (exact(row.diagonal) - left + exact(pivot) * pivot).get()? as i64,
        bytes,
    ))
}
