//! Whether lines of numbers make a square or a triangle, and what its entities are called.

use super::lines::{Line, Parts};
use crate::error::{Result, invalid, quoted};
use crate::table::{Cell, restored};
use crate::text::loosened;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Square,
    Lower {
        diagonal: bool,
    },
    Upper {
        diagonal: bool,
    },
    /// The upper triangle without its diagonal, all in one row or column.
    Condensed,
}

impl Shape {
    /// The shape and the number of entities. `is_zero` says whether a cell could be on a diagonal.
    pub(super) fn of(lines: &[Line], is_zero: impl Fn(Cell) -> bool) -> Result<(Self, usize)> {
        if lines.iter().all(|line| line.cells.is_empty()) {
            return Err(invalid("there are no rows of numbers"));
        }
        let count = lines.len();
        let first = lines[0].cells.len();
        if lines.iter().all(|line| line.cells.len() == count) {
            return Ok((Self::Square, count));
        }

        // The first two lines say which triangle it would be, and all others must follow.
        let second = lines.get(1).map(|line| line.cells.len());
        let is_lower = second > Some(first);
        let is_triangle = second.is_none_or(|second| second.abs_diff(first) == 1)
            && if is_lower {
                first <= 1
            } else {
                first == count || first + 1 == count
            };
        let expected = |at: usize| match (is_triangle, is_lower) {
            (false, _) => count,
            (true, true) => first + at,
            (true, false) => first.saturating_sub(at),
        };
        if let Some((_, line)) = lines
            .iter()
            .enumerate()
            .find(|&(at, line)| line.cells.len() != expected(at))
        {
            let length = line.cells.len();
            let cause = format!(
                "this row has {length} numbers, which fits neither a square nor a triangle of \
                 {count} rows"
            );
            return Err(line.row.locate(invalid(cause)));
        }

        let on_diagonal = |line: &Line<'_>| {
            let cell = if is_lower {
                line.cells.last()
            } else {
                line.cells.first()
            };
            cell.is_some_and(|&cell| is_zero(cell))
        };
        let diagonal = lines.iter().all(on_diagonal);
        let has_empty_line = lines.iter().any(|line| line.cells.is_empty());
        let n = count + usize::from(!diagonal && !has_empty_line);
        Ok((
            if is_lower {
                Self::Lower { diagonal }
            } else {
                Self::Upper { diagonal }
            },
            n,
        ))
    }

    /// The line and the position in it of the entry in row `u` and column `v`, if it is written.
    pub(super) fn place(
        self,
        n: usize,
        lines: usize,
        u: usize,
        v: usize,
    ) -> Option<(usize, usize)> {
        match self {
            Self::Square => Some((u, v)),
            Self::Lower { diagonal } => (v < u || v == u && diagonal).then(|| (u - (n - lines), v)),
            Self::Upper { diagonal } => {
                (v > u || v == u && diagonal).then(|| (u, v - u - usize::from(!diagonal)))
            }
            Self::Condensed => (v > u).then(|| (0, u * n - u * (u + 1) / 2 + v - u - 1)),
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Square => "square",
            Self::Lower { .. } => "lower triangle",
            Self::Upper { .. } => "upper triangle",
            Self::Condensed => "condensed",
        }
    }
}

/// Whether a heading is the label, also as R rewrites it: `Red.Ash`, `X101`, `V1` or `[,1]`.
fn is_same(heading: &str, label: &str) -> bool {
    let letters = |text: &str| {
        loosened(text)
            .chars()
            .filter(|character| character.is_alphanumeric())
            .collect::<String>()
    };
    let heading = letters(heading);
    let label = letters(label);
    heading == label || heading.strip_prefix(['x', 'v']) == Some(&label)
}

/// The entities' names, and whether the header had a part in them.
pub(super) fn names(parts: &Parts, shape: Shape, n: usize) -> Result<(Vec<String>, bool)> {
    let labels: Vec<_> = parts
        .lines
        .iter()
        .filter_map(|line| line.label.clone())
        .collect();
    let header: Vec<_> = parts
        .header
        .iter()
        .flatten()
        .map(|name| restored(name).to_owned())
        .collect();

    // A triangle without its diagonal needs no row for one entity, and no column for another.
    let (first_row, first_column) = match shape {
        Shape::Lower { diagonal: false } => (n - parts.lines.len(), 0),
        Shape::Upper { diagonal: false } => (0, 1),
        _ => (0, 0),
    };
    let is_short = !labels.is_empty()
        && matches!(
            shape,
            Shape::Lower { diagonal: false } | Shape::Upper { diagonal: false }
        );

    // The ways to lay the header over the columns, with or without a corner: each its first column,
    // and the names.
    let mut headings = Vec::new();
    if header.len() == n || header.len() == n + 1 {
        headings.push((0, &header[header.len() - n..]));
    }
    if is_short && (header.len() + 1 == n || header.len() == n) {
        headings.push((first_column, &header[header.len() + 1 - n..]));
    }

    let mut mismatch = None;
    for &(first, heads) in &headings {
        let mut names = vec![None; n];
        for (name, head) in names[first..].iter_mut().zip(heads) {
            *name = Some(head);
        }
        let differs = |(name, label): &(&Option<&String>, &String)| {
            name.is_some_and(|head| !is_same(head, label))
        };
        if let Some((head, label)) = names[first_row..].iter().zip(&labels).find(differs) {
            mismatch = mismatch.or(head.map(|head| (head, label)));
            continue;
        }
        for (name, label) in names[first_row..].iter_mut().zip(&labels) {
            *name = Some(label);
        }
        if let Some(names) = names.into_iter().map(|name| name.cloned()).collect() {
            return Ok((names, true));
        }
    }

    if let Some((head, label)) = mismatch {
        return Err(parts.lines[0].row.locate(invalid(format!(
            "the rows and the columns must have the same names, in the same order, but the row \
             {} meets the column {}",
            quoted(label),
            quoted(head)
        ))));
    }
    match labels.len() {
        0 => Ok(((1..=n).map(|number| number.to_string()).collect(), false)),
        count if count == n => Ok((labels, false)),
        _ => Err(invalid(
            "a triangle without its diagonal needs a row of all the names above it",
        )),
    }
}
