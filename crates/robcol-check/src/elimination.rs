//! Vertex elimination. The certificate gives the order, and the checker fills all the tables.
//!
//! Each vertex takes over the pairs and the tables in which it is the first to go. It leaves one
//! table on their other vertices: for each partition of those, the least total over its own colors.
//! Costs saturate, which can only lower them, and an edge within a class costs the most there is.

use rayon::prelude::*;
use robcol_core::Cost;
use robcol_core::search::Kernel;

use crate::exact::exact;
use crate::limits::{Reserved, Run};
use crate::verdict::{Verdict, both, ensure};

/// No table is on more vertices.
const MAX_SCOPE: usize = 32;
/// A thread fills this many entries at a time.
const BATCH: usize = 4_096;

struct Table<'a> {
    /// The turns of its vertices, the last to go first.
    scope: Vec<usize>,
    /// One for each partition, in the order of [`Counts`].
    entries: Vec<Cost>,
    _memory: Reserved<'a>,
}

/// A partition is a list of classes, numbered as they first occur, and lists are ordered as in a
/// dictionary. Row r has, for each number of classes in use, the ways to go on for r more vertices.
struct Counts(Vec<Vec<usize>>);

impl Counts {
    fn new(k: usize) -> Self {
        let mut rows = vec![vec![1usize; MAX_SCOPE.saturating_add(2)]];
        for previous in 0..MAX_SCOPE {
            // The next vertex joins one of the classes in use, or opens one if k allows.
            let row = &rows[previous];
            let ways = |used: usize| {
                let after_opening = match row.get(used.saturating_add(1)) {
                    Some(&ways) if used < k => ways,
                    _ => 0,
                };
                row[used].saturating_mul(used).saturating_add(after_opening)
            };
            rows.push((0..row.len()).map(ways).collect());
        }
        Self(rows)
    }

    /// The partition of `size` vertices that has this place in the order.
    fn partition(&self, size: usize, mut index: usize) -> Vec<usize> {
        let mut classes = Vec::new();
        let mut used = 0;
        for row in self.0[..size].iter().rev() {
            let class = index.checked_div(row[used]).unwrap_or(used).min(used);
            index = index.saturating_sub(class.saturating_mul(row[used]));
            used = used.max(class.saturating_add(1));
            classes.push(class);
        }
        classes
    }
}

/// Makes the classes those of the next partition.
fn advance(classes: &mut [usize], k: usize) {
    let Some((last, before)) = classes.split_last_mut() else {
        return;
    };
    if last.saturating_add(1) < k && before.contains(last) {
        *last = last.saturating_add(1);
    } else {
        *last = 0;
        advance(before, k);
    }
}

pub(crate) fn check(kernel: &Kernel, bound: Cost, order: &[usize], run: &Run) -> Verdict {
    let n = kernel.vertex_count();
    let k = kernel.usable_colors();
    let mut turns: Vec<_> = (0..order.len()).collect();
    turns.sort_by_key(|&turn| order[turn]);
    ensure(turns.iter().map(|&turn| order[turn]).eq(0..n), || {
        "its order needs every vertex once".into()
    })?;

    let counts = Counts::new(k);
    let mut handed: Vec<Vec<Table>> = (0..n).map(|_| Vec::new()).collect();
    let mut total: Cost = 0;
    for (turn, &v) in order.iter().enumerate() {
        let edges = kernel.neighbors(v).map(|u| (u, Cost::MAX));
        let related = edges
            .chain(kernel.penalized(v))
            .map(|(u, cost)| (turns[u], cost));
        let pairs: Vec<_> = related.filter(|&(later, _)| later > turn).collect();

        // The table goes to the first of its vertices to be eliminated. One without any is a
        // constant.
        let table = eliminate(
            turn,
            &pairs,
            std::mem::take(&mut handed[turn]),
            &counts,
            k,
            run,
        )?;
        match table.scope.last() {
            Some(&first) => handed[first].push(table),
            None => total = total.saturating_add(table.entries[0]),
        }
    }
    ensure(total >= bound, || {
        format!("it proves {total} units, not {bound}")
    })
}

/// The table that the vertex of this turn leaves. `pairs` are its costs with the vertices of later
/// turns.
fn eliminate<'a>(
    turn: usize,
    pairs: &[(usize, Cost)],
    tables: Vec<Table>,
    counts: &Counts,
    k: usize,
    run: &'a Run,
) -> Verdict<Table<'a>> {
    let others = tables
        .iter()
        .flat_map(|table| &table.scope)
        .filter(|&&other| other != turn);
    let mut scope: Vec<_> = others
        .copied()
        .chain(pairs.iter().map(|&(other, _)| other))
        .collect();
    scope.sort_unstable_by(|a, b| b.cmp(a));
    scope.dedup();
    ensure(scope.len() <= MAX_SCOPE, || {
        format!("a table would have more than {MAX_SCOPE} vertices")
    })?;

    let place = |other: usize| scope.iter().position(|&own| own == other);
    let places = |table: &Table| {
        table
            .scope
            .iter()
            .filter_map(|&other| place(other))
            .collect()
    };
    let terms = Terms {
        pairs: pairs
            .iter()
            .filter_map(|&(other, cost)| Some((place(other)?, cost)))
            .collect(),
        tables: tables
            .iter()
            .map(|table| (places(table), &table.entries[..]))
            .collect(),
        counts,
        k,
    };

    let size = counts.0[scope.len()][0];
    let _memory = run.reserve(exact(size) * size_of::<Cost>())?;
    let mut entries = vec![0; size];
    let fill = |(batch, entries): (usize, &mut [Cost])| {
        run.poll()?;
        terms.fill(
            entries,
            counts.partition(scope.len(), batch.saturating_mul(BATCH)),
        );
        Ok(())
    };
    entries
        .par_chunks_mut(BATCH)
        .enumerate()
        .map(fill)
        .reduce(|| Ok(()), both)?;
    Ok(Table {
        scope,
        entries,
        _memory,
    })
}

/// All that depends on the color of the vertex that goes. Other vertices are places in the new
/// scope.
struct Terms<'a> {
    pairs: Vec<(usize, Cost)>,
    /// The places of each table's vertices, but for its last, which is the one that goes; and its
    /// entries.
    tables: Vec<(Vec<usize>, &'a [Cost])>,
    counts: &'a Counts,
    k: usize,
}

impl Terms<'_> {
    /// Fills the entries of successive partitions, from that into `classes` on.
    fn fill(&self, entries: &mut [Cost], mut classes: Vec<usize>) {
        let mut totals: Vec<Cost> = Vec::new();
        let mut renumbered = Vec::new();
        for entry in entries {
            // The vertex joins a class, or one that is not in use.
            let choices = classes
                .iter()
                .max()
                .map_or(1, |last| last.saturating_add(2))
                .min(self.k);
            totals.clear();
            totals.resize(choices, 0);
            for &(place, cost) in &self.pairs {
                totals[classes[place]] = totals[classes[place]].saturating_add(cost);
            }

            for (places, table) in &self.tables {
                // The table numbers the classes as they first occur among its own vertices.
                renumbered.clear();
                renumbered.resize(choices, usize::MAX);
                let mut index = 0usize;
                let mut used = 0;
                for (&place, row) in places
                    .iter()
                    .zip(self.counts.0[..=places.len()].iter().rev())
                {
                    let class = renumbered[classes[place]].min(used);
                    renumbered[classes[place]] = class;
                    index = index.saturating_add(class.saturating_mul(row[used]));
                    used = used.max(class.saturating_add(1));
                }

                for (total, &class) in totals.iter_mut().zip(&renumbered) {
                    *total = total.saturating_add(table[index.saturating_add(class.min(used))]);
                }
            }

            *entry = totals.iter().copied().fold(Cost::MAX, Cost::min);
            advance(&mut classes, self.k);
        }
    }
}
