//! The table T(i, m): at most the penalty within any stable set of m among the first i vertices.
//!
//! A set among the first i + 1 lies among the first i, or has the last one. So an entry holds if it
//! is not above the one in the row before, and a search with the last vertex finds nothing cheaper.
//! That search uses only earlier rows, so all entries can be checked at once.

use robcol_core::search::{Kernel, Load};

use super::dolls::{MAX_VALUE, MAX_VERTICES, TableSearch};
use crate::exact::{Exact, exact, power_of_two};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, refusal};

/// The first entry of a row is for sets of this size.
const FIRST_SIZE: usize = 2;

pub(super) struct Table {
    /// One unit of the table, on the tree's scale.
    pub(super) unit: i128,
    /// Each vertex's place in the order.
    pub(super) places: Vec<usize>,
    /// `slopes[i][t]` is at most T(i, t + 1) − T(i, t), and at most [`MAX_VALUE`].
    pub(super) slopes: Vec<Vec<i32>>,
}

impl Table {
    pub(super) fn checked(
        kernel: &Kernel,
        exponent: i32,
        tree_exponent: i32,
        order: &[usize],
        rows: &[Vec<i64>],
        run: &Run,
    ) -> Verdict<Self> {
        let n = kernel.vertex_count();
        ensure(n <= MAX_VERTICES, || {
            format!("a table may have at most {MAX_VERTICES} vertices")
        })?;
        ensure(exponent >= tree_exponent, || {
            "its exponent is below the tree's".into()
        })?;

        let mut places: Vec<_> = (0..order.len()).collect();
        places.sort_by_key(|&place| order[place]);
        let is_order = places.iter().map(|&place| order[place]).eq(0..n);
        ensure(is_order && rows.len() == n, || {
            "it needs every vertex once, with a row".into()
        })?;
        check_rows_fall(rows)?;

        let (numerator, denominator) = power_of_two(exponent);
        let unit = (numerator * power_of_two(tree_exponent).1)
            .floor_div(denominator)
            .get()?;
        let earlier = [&[][..]].into_iter().chain(rows.iter().map(Vec::as_slice));
        let slopes = earlier.map(|row| slopes(row, n)).collect::<Verdict<_>>()?;
        let table = Self {
            unit,
            places,
            slopes,
        };

        // The search for each entry works in the table's own order and unit.
        let penalty = |a: usize, b: usize| {
            let [u, v] = [a, b].map(|place| order[place]);
            if !can_share_a_class(kernel, u, v) {
                return Ok(None);
            }
            let scaled = (denominator * kernel.penalty(u, v))
                .floor_div(numerator)
                .get()?;
            Ok(Some(scaled))
        };
        let search = TableSearch::new(&table, (0..n).collect(), penalty)?;

        let mut entries = Vec::new();
        for (last, row) in rows.iter().enumerate() {
            entries.extend(
                row.iter()
                    .zip(FIRST_SIZE..)
                    .map(|(&entry, size)| (last, size, entry)),
            );
        }
        run.all(entries.len(), |index| {
            let (last, size, entry) = entries[index];
            search.refute_entry(last, size, entry as i32, run)
        })?;
        Ok(table)
    }
}

/// No set in a tree has two vertices that exceed a limit together, so the table need not cover
/// them.
fn can_share_a_class(kernel: &Kernel, u: usize, v: usize) -> bool {
    let both: Load = [kernel.load(u), kernel.load(v)].into_iter().sum();
    both.fits(kernel.room()) && !kernel.is_edge(u, v)
}

/// Row i, from 0, has at most i entries. Each is in range, and is not above that of the row before,
/// unless that row has too few vertices for its size.
fn check_rows_fall(rows: &[Vec<i64>]) -> Verdict {
    let mut before: &[i64] = &[];
    for (last, row) in rows.iter().enumerate() {
        for ((column, &entry), size) in row.iter().enumerate().zip(FIRST_SIZE..) {
            let is_whole_prefix = size == last.saturating_add(1);
            let ceiling = if is_whole_prefix {
                Some(MAX_VALUE.into())
            } else {
                before.get(column).copied()
            };
            if ceiling.is_none_or(|ceiling| !(0..=ceiling).contains(&entry)) {
                return Err(refusal(
                    "an entry is out of range, or above that of the row before",
                ));
            }
        }
        before = row;
    }
    Ok(())
}

/// The rises of a row, continued to every size. Averaging over a set's subsets that lack one vertex
/// gives T(m) ≥ T(m − 1)·m / (m − 2).
fn slopes(row: &[i64], n: usize) -> Verdict<Vec<i32>> {
    let mut slopes = vec![0];
    let mut value = 0;
    for (column, size) in (FIRST_SIZE..=n).enumerate() {
        let averaged: Exact = (exact(value) * size).floor_div(column.max(1));
        let next = averaged
            .get()?
            .max(row.get(column).copied().unwrap_or(0).into());
        slopes.push((exact(next) - value).get()?.min(MAX_VALUE.into()) as i32);
        value = next;
    }
    Ok(slopes)
}
