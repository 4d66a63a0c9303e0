//! Distances in the long form: one pair a row, in one direction or both.

use robcol_core::Decimal;

use super::advice::seen;
use super::body::Body;
use super::pairs::origin;
use crate::Distances;
use crate::error::{Result, invalid, quoted};
use crate::numbers::{Numbers, is_missing};
use crate::read::draft::Found;
use crate::read::grid::Noise;
use crate::read::names::Names;
use crate::read::penalties::two_values;
use crate::read::reading::Context;
use crate::read::{Format, ReadOptions, Role};
use crate::table::Row;

pub(super) fn has_headings(rows: &[Row], options: &ReadOptions) -> bool {
    Body::find(rows, options).is_ok_and(|body| body.roles.ends().is_some() && fits(&body))
}

/// Whether the table is a list and no matrix.
pub(super) fn fits(body: &Body) -> bool {
    columns(body).is_some()
        && (body.roles.ends().is_some() || body.rows.iter().all(|row| row.width() == body.width))
}

/// The two ends and the distance.
fn columns(body: &Body) -> Option<([usize; 2], usize)> {
    let stated = body
        .roles
        .one(Role::Distance)
        .or(body.roles.one(Role::Weight));
    let mut others = body.data_columns();
    others.retain(|&column| {
        Some(column) != stated
            && body
                .header
                .is_none_or(|header| !header.text(column).is_empty() || body.width == 3)
    });
    let ends = body
        .roles
        .ends()
        .or_else(|| others.first_chunk().copied())?;
    others.retain(|column| !ends.contains(column));
    Some((
        ends,
        stated.or_else(|| <[usize; 1]>::try_from(others).ok().map(|[only]| only))?,
    ))
}

pub(super) fn read(body: &Body, context: &mut Context) -> Result<Found> {
    context.read_as(Format::Distances, "one pair a row");
    let (ends, value) = columns(body).ok_or_else(|| {
        let options =
            body.spelling
                .columns(&[(Role::A, "1"), (Role::B, "2"), (Role::Distance, "3")]);
        invalid(format!(
            "expected two names and a distance in each row, but {}. Name the columns, as in \
             {options}",
            seen(body)
        ))
    })?;
    body.report(
        &[
            (Role::A, ends[0]),
            (Role::B, ends[1]),
            (Role::Distance, value),
        ],
        context,
    )?;

    let numbers = Numbers::of(context.options, body.rows.iter().map(|row| row.cell(value)));
    let mut noise = Noise::of(
        body.rows
            .iter()
            .filter_map(|row| numbers.parse(row.cell(value), String::new).ok()),
    );
    let mut names = Names::of_vertices(context);
    let mut listed: Vec<((usize, usize), usize, Decimal)> = Vec::new();
    for (entry, &row) in body.rows.iter().enumerate() {
        let mut add = || {
            let a = row.name(ends[0])?;
            let b = row.name(ends[1])?;
            let cell = row.value(value)?;
            if a.is_empty() || b.is_empty() {
                return Err(invalid("a pair needs two names, but one is missing"));
            }
            let (u, v) = names.pair(a.into(), b.into())?;
            if is_missing(cell.text) {
                return Ok(());
            }

            let distance = noise.parse(cell, numbers, || format!("the distance of {a} and {b}"))?;
            if u == v {
                return noise.check_diagonal(distance, a, &cell.shown());
            }
            listed.push(((u.min(v), u.max(v)), entry, distance));
            Ok(())
        };
        add().map_err(|error| row.locate(error))?;
    }

    // A pair may be there in both directions.
    listed.sort_unstable();
    let mut pairs = Vec::new();
    for all in listed.chunk_by(|a, b| a.0 == b.0) {
        let ((u, v), first, mut distance) = all[0];
        if let Some(combine) = context.options.combine {
            distance = combine.of(all.iter().map(|entry| entry.2));
        } else {
            for &(_, other, again) in &all[1..] {
                let origin = |entry: usize| origin(body.rows[entry], ends, value);
                distance = noise.either(distance, again).ok_or_else(|| {
                    two_values("distances", origin(first), origin(other), body.spelling)
                })?;
            }
        }
        pairs.push((u, v, distance));
    }

    check_complete(&pairs, &names)?;
    noise.warn(context);
    let (builder, vertices) = names.into_builder(context)?;
    let pairs = pairs
        .into_iter()
        .map(|(u, v, distance)| (vertices[u], vertices[v], distance));
    Ok(Found::Distances(Distances::new(builder, pairs.collect())))
}

/// `pairs` are in order, each with its lower end first.
fn check_complete(pairs: &[(usize, usize, Decimal)], names: &Names) -> Result<()> {
    let n = names.len();
    let mut listed = pairs.iter().map(|&(u, v, _)| (u, v));
    let Some((u, v)) = (0..n)
        .flat_map(|u| (u + 1..n).map(move |v| (u, v)))
        .find(|&pair| listed.next() != Some(pair))
    else {
        return Ok(());
    };
    Err(invalid(format!(
        "the distance of {} and {} is missing, and every pair needs one ({} of {} are missing)",
        quoted(names.name(u)),
        quoted(names.name(v)),
        n * (n - 1) / 2 - pairs.len(),
        n * (n - 1) / 2
    )))
}
