//! A line of counts above a list of pairs: of the vertices, of the pairs, or of both.

use foldhash::HashSet;
use robcol_core::InstanceBuilder;

use super::body::Body;
use crate::error::{Result, invalid, quoted};
use crate::read::dimacs::distinct;
use crate::read::reading::Context;
use crate::read::relations::Relations;
use crate::read::{Format, Header};
use crate::table::Row;

#[derive(Clone, Copy)]
pub(super) struct Counts<'a> {
    row: Row<'a>,
    vertices: usize,
    pairs: Option<usize>,
    /// It cannot well be an edge.
    pub(super) is_sure: bool,
}

impl<'a> Counts<'a> {
    /// `n`, `n m`, or `n n m`.
    fn of(row: Row<'a>) -> Option<Self> {
        let numbers: Option<Vec<usize>> = row.filled().map(|cell| cell.parse().ok()).collect();
        let (vertices, pairs) = match numbers?[..] {
            [vertices] => (vertices, None),
            [vertices, pairs] => (vertices, Some(pairs)),
            [vertices, again, pairs] if vertices == again => (vertices, Some(pairs)),
            _ => return None,
        };
        Some(Self {
            row,
            vertices,
            pairs,
            is_sure: true,
        })
    }
}

/// The line of counts if there is one, and the pairs.
pub(super) fn split_counts<'a, 'b>(
    body: &'b Body<'a>,
    format: Format,
    header: Option<Header>,
) -> (Option<Counts<'a>>, &'b [Row<'a>]) {
    let all = &body.rows[..];
    if body.header.is_some() || header.is_some() {
        return (body.header.and_then(Counts::of), all);
    }
    let Some((counts, rows)) = all
        .split_first()
        .and_then(|(&first, rows)| Some((Counts::of(first)?, rows)))
    else {
        return (None, all);
    };
    let width = counts.row.filled().count();

    // The two counts may have a line each.
    if width == 1
        && let Some((&second, pairs)) = rows.split_first()
        && second.filled().eq([pairs.len().to_string().as_str()])
        && pairs.iter().all(|row| row.filled().count() > 1)
    {
        return (
            Some(Counts {
                pairs: Some(pairs.len()),
                ..counts
            }),
            pairs,
        );
    }

    let ends = || {
        rows.iter()
            .flat_map(|row| row.filled().take(2))
            .map(|end| end.parse::<usize>().ok())
    };
    let are_in_range = ends().all(|end| end.is_some_and(|end| end <= counts.vertices));
    let is_counted = counts
        .pairs
        .is_some_and(|pairs| pairs == rows.len() || pairs.saturating_mul(2) == rows.len());
    let stands_out = rows.iter().all(|row| row.filled().count() != width)
        && (format == Format::Weights || !rows.is_empty());
    let is_beyond = counts.pairs.is_some_and(|pairs| pairs > counts.vertices);
    let are_named = ends().all(|end| end.is_none());

    // It is no edge if its width is another, or if it counts the rows with a number that is no
    // vertex.
    let is_sure = match width {
        1 => stands_out && (are_in_range || are_named || counts.vertices == rows.len()),
        2 => stands_out || is_counted && (are_named || is_beyond && are_in_range),
        _ => is_counted && (are_in_range || are_named),
    };
    let is_cut_off = counts.pairs > Some(rows.len().max(counts.vertices.saturating_add(1)));
    let is_likely = are_in_range && !rows.is_empty() && (is_counted || is_cut_off);
    if is_sure || is_likely {
        (Some(Counts { is_sure, ..counts }), rows)
    } else {
        (None, all)
    }
}

/// With a line of counts, vertices that are numbers run from 1, or from 0 if there is a vertex 0.
pub(super) fn declare_counted(
    counts: Counts,
    rows: &[Row],
    ends: [usize; 2],
    relations: &mut Relations,
    context: &mut Context,
) -> Result<()> {
    let spelling = context.options.spelling;
    let count = counts.vertices;
    let line = counts.row.line();
    InstanceBuilder::shown_from_one(count).map_err(|error| counts.row.locate(error))?;
    if !counts.is_sure {
        context.warn(format!(
            "line {line} ({}) is taken for the numbers of vertices and edges; if it is an \
             edge, give {header_none}",
            counts.row.shown(),
            header_none = spelling.with("header", "none")
        ));
    }

    let pairs = || rows.iter().map(|row| ends.map(|column| row.text(column)));

    // A lone count is that of the pairs, if it fits them and not the vertices that they name.
    if counts.pairs.is_none()
        && count == rows.len()
        && pairs().flatten().collect::<HashSet<_>>().len() != count
    {
        context.warn(format!(
            "line {line} ({count}) is taken for the count of the edges, so only the vertices \
             that they name are \
             read; if it is the count of the vertices, write both counts on that line"
        ));
        return Ok(());
    }

    if let Some(announced) = counts.pairs {
        context.check_announced(announced, rows.len(), || distinct(pairs()));
    }
    if pairs().flatten().all(|end| end.parse::<usize>().is_err()) && !rows.is_empty() {
        let named = pairs().flatten().collect::<HashSet<_>>().len();
        if named != count {
            context.warn(format!(
                "line {line} announces {count} vertices, but the file names {named}"
            ));
        }
        return Ok(());
    }

    let first = usize::from(!pairs().flatten().any(|end| end == "0"));
    let is_in_range = |end: &str| {
        end.parse::<f64>().is_ok_and(|number| {
            number.fract() == 0.0 && (first as f64..(first + count) as f64).contains(&number)
        })
    };
    for (row, pair) in rows.iter().zip(pairs()) {
        if let Some(end) = pair.into_iter().find(|end| !is_in_range(end)) {
            let end = quoted(end);
            let last = first + count - 1;
            let cause = format!(
                "vertex {end} is out of range: line {line} says that the vertices are {first} \
                 to {last}"
            );
            return Err(row.locate(invalid(cause)));
        }
    }

    for number in first..first + count {
        relations.names.declare(number.to_string())?;
    }
    Ok(())
}
