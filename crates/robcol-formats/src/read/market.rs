//! Matrix Market files. Each entry off the diagonal that is not 0 is an edge, or with
//! the format `weights` a penalty.

use robcol_core::{Decimal, DecimalError, InstanceBuilder};

use super::Format;
use super::dimacs::weights_ignored;
use super::draft::Draft;
use super::penalties::{Origin, Penalties};
use super::reading::Context;
use crate::error::{Result, invalid, quoted};
use crate::numbers::Numbers;

pub(super) fn has_banner(text: &str) -> bool {
    let name = text
        .strip_prefix('%')
        .map(|rest| rest.trim_start_matches('%'));
    name.and_then(|name| name.get(..12))
        .is_some_and(|name| name.eq_ignore_ascii_case("MatrixMarket"))
}

fn banner(text: &str) -> String {
    text.trim_start()
        .lines()
        .next()
        .unwrap_or_default()
        .to_lowercase()
}

/// The numbers that the banner promises for each entry.
fn values_for_each_entry(text: &str) -> usize {
    let banner = banner(text);
    if banner.contains("pattern") {
        0
    } else if banner.contains("complex") {
        2
    } else {
        1
    }
}

/// A penalty is one real number. In a pattern, which has none, it is 1.
fn penalty_text<'a>(values: &[&'a str], promised: usize) -> Result<&'a str> {
    let is_zero = |text: &str| text.parse::<f64>() == Ok(0.0);
    match (values, promised) {
        ([], 0) => Ok("1"),
        (&[real], 0 | 1) => Ok(real),
        (&[real, imaginary], 2) if is_zero(imaginary) => Ok(real),
        ([_, _], 2) => Err(invalid(
            "the entry is a complex number, and a penalty must be real",
        )),
        _ if values.len() < promised => Err(invalid(
            "the entry's value is missing: is the file cut off?",
        )),
        _ => Err(invalid(format!(
            "expected one value, but found {}",
            quoted(&values.join(" "))
        ))),
    }
}

/// A row and a column from 0, and the words of the value.
struct Entry<'a> {
    line: usize,
    pair: (usize, usize),
    values: Vec<&'a str>,
}

/// The number of vertices, the number of entries that there should be, and the entries.
fn entries(text: &str) -> Result<(usize, usize, impl Iterator<Item = Result<Entry<'_>>>)> {
    let banner = banner(text);
    let is_array = banner.contains(" array");
    let mut lines = text
        .lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('%'));

    let (size, line) = lines.next().unwrap_or(("", 1));
    let counts: Option<Vec<usize>> = size
        .split_whitespace()
        .map(|word| word.parse().ok())
        .collect();
    let (count, listed) = match (counts.as_deref(), is_array) {
        (Some(&[rows, columns, listed]), false) if rows == columns => (rows, Some(listed)),
        (Some(&[rows, columns]), true) if rows == columns => (rows, None),
        _ => {
            let cause = format!(
                "expected the size of a square matrix, but found {}",
                quoted(size)
            );
            return Err(invalid(cause).on_line(line));
        }
    };
    InstanceBuilder::shown_from_one(count).map_err(|error| invalid(error).on_line(line))?;

    // An array goes column by column, and a symmetric one has only its lower triangle.
    let is_whole = banner.contains("general");
    let skipped = usize::from(banner.contains("skew"));
    let top = move |column: usize| if is_whole { 0 } else { column + skipped };
    let mut cells =
        (0..count).flat_map(move |column| (top(column)..count).map(move |row| (row, column)));
    let expected = listed.unwrap_or_else(|| (0..count).map(|column| count - top(column)).sum());

    let entries = lines.map(move |(statement, line)| {
        let mut words = statement.split_whitespace();
        let mut index = || {
            words
                .next()?
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&v| v < count)
        };
        let pair = if is_array {
            cells.next()
        } else {
            index().zip(index())
        };
        let pair = pair.ok_or_else(|| {
            let cause = format!(
                "{} is not an entry of a matrix of {count} rows",
                quoted(statement)
            );
            invalid(cause).on_line(line)
        })?;
        Ok(Entry {
            line,
            pair,
            values: words.collect(),
        })
    });
    Ok((count, expected, entries))
}

pub(super) fn read(text: &str, context: &mut Context) -> Result<Draft> {
    let as_penalties = context.options.format == Some(Format::Weights);
    let (count, expected, all) = entries(text)?;
    let mut builder = InstanceBuilder::shown_from_one(count)?;
    let promised = values_for_each_entry(text);
    let mut penalties = Penalties::default();
    let numbers = Numbers::plain(context.options);
    let mut listed = 0;
    let mut loops = 0;
    let mut is_weighted = false;

    for entry in all {
        let Entry {
            line,
            pair: (u, v),
            values,
        } = entry?;
        listed += 1;
        let parsed: Vec<_> = values
            .iter()
            .map(|value| value.parse::<Decimal>())
            .collect();
        if parsed.contains(&Err(DecimalError::Malformed)) {
            return Err(
                invalid(format!("{} is not a number", quoted(&values.join(" ")))).on_line(line),
            );
        }
        if !values.is_empty() && parsed.iter().all(|value| value.is_ok_and(Decimal::is_zero)) {
            continue;
        }

        if u == v {
            loops += 1;
        } else if as_penalties {
            let what = || format!("the penalty of {} and {}", u + 1, v + 1);
            let penalty =
                penalty_text(&values, promised).and_then(|text| numbers.penalty(text, what));
            penalties.push(
                (u, v),
                penalty.map_err(|error| error.on_line(line))?,
                false,
                line,
            );
        } else {
            builder.edge(u, v)?;
            is_weighted |= parsed.first().is_some_and(|value| *value != Ok(1.into()));
        }
    }

    context.count("entries", listed);
    if listed != expected {
        context.warn(format!(
            "the header announces {expected} entries, but the file lists {listed}: is it cut off?"
        ));
    }
    context.warn_of_loops(loops);
    if is_weighted {
        context.warn(weights_ignored(context.options.spelling));
    }
    if !as_penalties {
        return Ok(Draft::of_graph(builder));
    }

    let origin = |line: usize| {
        let mut all = entries(text)
            .into_iter()
            .flat_map(|(.., all)| all.flatten());
        let found = all.find(|entry| entry.line == line);
        let ((u, v), value) = found
            .map(|entry| (entry.pair, entry.values.join(" ")))
            .unwrap_or_default();
        Origin {
            place: format!("line {line}"),
            ends: [u, v].map(|end| (end + 1).to_string()),
            value,
        }
    };
    penalties.add_to(&mut builder, |v| v, context.options, origin)?;
    Ok(Draft::new(builder))
}
